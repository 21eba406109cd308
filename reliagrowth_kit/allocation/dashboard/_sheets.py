"""The page's tables, held as text: the components, the runs made and the run being entered."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit import allocation
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.allocation.table import unique_names
from reliagrowth_kit.ui import controls
from reliagrowth_kit.ui.controls import Values

COMPONENTS = ("subsystem", "component", "unit_cost", "tested", "failed")
RESULTS = ("component", "tests", "failures")
RUNS = ("run", "name", "tests", "failures")

Row = dict[str, Any]
Counts = dict[str, int]


def table_text(rows: Iterable[Mapping[str, Any]]) -> str:
    """Write a table of components."""
    cells = ([f"{x:.15g}" if isinstance(x, float) else x for x in row.values()] for row in rows)
    return controls.sheet_text(COMPONENTS, cells)


def named_rows(text: str) -> dict[str, Row]:
    """Return each component's row by name, even while a cell is wrong, so that it can be mended."""
    try:
        found = controls.reading("components", text)
        rows = list(found.data) if found else []
    except InputError:
        ours = text.startswith(",".join(COMPONENTS)) and "\0" not in text
        try:
            cells = controls.sheet_rows("components", text, len(COMPONENTS)) if ours else []
        except InputError:
            cells = []
        rows = [dict(zip(COMPONENTS, row, strict=True)) for row in cells]
    keys = [(row["subsystem"], row["component"]) for row in rows]
    if len(set(keys)) < len(keys) or len(keys) > allocation.MAX_COMPONENTS:
        return {}
    names = unique_names(keys)
    return {names[key]: row for key, row in zip(keys, rows, strict=True)}


def first_system(values: Values, **overrides: Any) -> allocation.System:
    """Return the system of the component table, with any `overrides` in each of its rows."""
    try:
        found = controls.reading("components", values["components"])
    except InputError as error:
        raise InputError(f"components cannot be used. {error}") from None
    if not found:
        raise InputError("components is empty. Add a row or load a table, on the Components tab.")
    rows = [row | overrides for row in found.data]
    return allocation.from_table(rows, structure=values["structure"])


def run_rows(values: Values) -> list[list[str]]:
    """Return the cells of the runs entered."""
    return controls.sheet_rows("runs", values["runs"], len(RUNS))


def runs(values: Values, system: allocation.System) -> list[tuple[Counts, Counts]]:
    """Return the tests and failures of each run entered, in order."""
    grouped: dict[int, list[list[str]]] = {}
    for number, *cells in run_rows(values):
        run = controls.number_or_text(number)
        run = check.whole("runs: a run's number", run, at_least=1, at_most=allocation.MAX_RUNS)
        grouped.setdefault(run, []).append(cells)
    return [_results(f"runs, run {run}", grouped[run], system) for run in sorted(grouped)]


def systems(values: Values) -> list[allocation.System]:
    """Return the system after run 0, which is the component table, and after each later run."""
    found = [first_system(values)]
    for tests, failures in runs(values, found[0]):
        found.append(found[-1].after(tests, failures))
    return found


def _results(where: str, rows: list[list[str]], system: allocation.System) -> tuple[Counts, Counts]:
    known = set(system.names)
    tests: Counts = {}
    failures: Counts = {}
    for cell, made, failed in rows:
        name = cell if cell in known else cell.strip()
        if name not in known:
            raise InputError(f"{where}: {check.brief(name)} is not a component of the table.")
        of = f" of {check.brief(name)}"
        n = check.whole(f"{where}: tests{of}", controls.number_or_text(made))
        if n and not failed.strip():
            raise InputError(f"{where}: enter the failures{of}, or 0 if there were none.")
        f = controls.number_or_text(failed.strip() or "0")
        f = check.whole(f"{where}: failures{of}", f)
        if f > n:
            check.refuse(f"{where}: failures{of}", f, f"at most its {n:,} tests")
        tests[name], failures[name] = tests.get(name, 0) + n, failures.get(name, 0) + f
    return tests, failures


def begin_run(_: Values, plan: allocation.Allocation) -> Values:
    """Open a form for the results of the planned run."""
    planned = {name: n for name, n in plan.tests.items() if n} or {plan.system.names[0]: 0}
    return {"results": controls.sheet_text(RESULTS, ((*entry, "") for entry in planned.items()))}


def add_run(values: Values, plan: allocation.Allocation) -> Values:
    """Move the results in the form to the runs made."""
    entered = controls.sheet_rows("results", values["results"], len(RESULTS))
    tests, failures = _results("results", entered, plan.system)
    if not any(tests.values()):
        raise InputError("results holds no test. Enter some, or cancel.")
    made = [*runs(values, plan.system), ({name: n for name, n in tests.items() if n}, failures)]
    check.items("runs", made, most=allocation.MAX_RUNS)
    return {"runs": _runs_text(made), "results": ""}


def undo_run(values: Values, plan: allocation.Allocation) -> Values:
    """Move the last run back to the form."""
    *earlier, (tests, failures) = runs(values, plan.system)
    rows = ((name, n, failures[name]) for name, n in tests.items())
    return {"runs": _runs_text(earlier), "results": controls.sheet_text(RESULTS, rows)}


def _runs_text(made: list[tuple[Counts, Counts]]) -> str:
    """Write the tests and failures of some runs."""
    rows = [
        (run, name, n, failures[name])
        for run, (tests, failures) in enumerate(made, 1)
        for name, n in tests.items()
    ]
    return controls.sheet_text(RUNS, rows) if rows else ""
