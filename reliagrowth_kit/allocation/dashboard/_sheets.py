"""The page's tables: the components, what their subsystems need, the runs made and the next."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit import allocation, records
from reliagrowth_kit._words import listed
from reliagrowth_kit.allocation.dashboard import _examples
from reliagrowth_kit.allocation.dashboard._examples import Row
from reliagrowth_kit.allocation.table import unique_names
from reliagrowth_kit.ui.controls import Sheet, Values, number_or_text, sheet_text

Counts = dict[str, int]

# fmt: off
_NEEDS = records.Table("subsystems", [
    records.Column("subsystem", type="text"),
    records.Column("needs", "Needs: all, or one", type="word", optional=True, words={
        "all": "series, all needed, all are needed", "one": "parallel, any, one is enough",
        "not said": ""}),
], example=[("Pumps", "one"), ("Hydraulics", "all")])
_COUNTS = [
    records.Column("component", type="text", names="name, part, item"),
    records.Column("tests", type="count", names="tested, trials, n"),
    records.Column("failures", type="count", names="failed, fails", optional=True),
]
_RESULTS = records.Table("results", _COUNTS, example=[("Duty pump", 12, 1)])
_RUNS = records.Table("runs", [records.Column("run", type="count", optional=True), *_COUNTS],
                      example=[(1, "Duty pump", 12, 1), (1, "Relay", 40, 0), (2, "Relay", 25, 1)])

COMPONENTS = Sheet(
    "components", "Components, with their results so far (run 0)", _examples.FIRST,
    record="components", examples=tuple(_examples.TABLES),
    new_row=("Subsystem {}", "Part {}", "1", "0", "0"),
    tip="One row for each component: the cost of a test, the tests so far and the failures.")
NEEDS = Sheet(
    "needs", "What each subsystem needs (all its components, or one)", "", record=_NEEDS,
    when=lambda values: bool(values["needs"]) and not values["structure"].strip(),
    tip="Type all or one. All: they are in series. One: they back each other up.")
RUNS = Sheet(
    "runs", "Results of later runs", "", record=_RUNS, examples=(_examples.RUN_1,),
    new_row=("1", "", "0", "0"), tip="These are added to the components' results before planning.")
RESULTS = Sheet(
    "results", "Results of this run (change the tests if you left the plan)", "", record=_RESULTS,
    new_row=("", "0", "0"), when=lambda values: bool(values["results"]),
    tip="They count once you add them.")
# fmt: on


def named_rows(values: Values) -> dict[str, Row]:
    """Return each component's row by name, even while a cell is wrong, so that it can be mended."""
    rows: list[Row] = []
    with suppress(check.InputError):
        if isinstance(found := COMPONENTS.attempt(values), records.Reading):
            rows = list(found.data)
        else:
            cells = COMPONENTS.rows(values["components"])
            rows = [dict(zip(COMPONENTS.columns, row, strict=True)) for row in cells]
            rows = [row | {k: number_or_text(row[k]) for k in _examples.CELLS} for row in rows]
    keys = [(row["subsystem"], row["component"]) for row in rows]
    if len(set(keys)) < len(keys) or len(keys) > allocation.MAX_COMPONENTS:
        return {}
    names = unique_names(keys)
    return {names[key]: row for key, row in zip(keys, rows, strict=True)}


def needs(values: Values) -> dict[str, str | None]:
    """Return "all" or "one" for each subsystem of several components; None if nobody has said."""
    rows = named_rows(values).values()
    sizes = Counter(row["subsystem"] for row in rows)
    said = {row["subsystem"]: row.get("needs") or None for row in rows}
    if not COMPONENTS.own(values):
        said = dict.fromkeys(said, "one")
    if found := NEEDS.read(values):
        said |= {r["subsystem"]: r["needs"] for r in found.data if r["needs"] in ("all", "one")}
    return {name: said[name] for name, size in sizes.items() if size > 1}


def unsaid(values: Values) -> list[str]:
    """Return the subsystems that the page has yet to ask about."""
    if values["structure"].strip():
        return []
    return [name for name, word in needs(values).items() if not word]


def needs_text(words: Mapping[str, str | None]) -> str:
    return _NEEDS.write((name, x or "not said") for name, x in words.items()) if words else ""


def first_system(values: Values, **overrides: Any) -> allocation.System:
    """Return the system of the component table, with any `overrides` in each of its rows."""
    if not (found := COMPONENTS.read(values)):
        check.complain("components", "is empty. Add a row or load a table, under Your data.")
    words = {name: word or "all" for name, word in needs(values).items()}
    rows = [row | {"needs": words.get(row["subsystem"])} | overrides for row in found.data]
    return allocation.from_table(rows, structure=values["structure"])


def runs(values: Values, system: allocation.System) -> list[tuple[Counts, Counts]]:
    """Return the tests and failures of each run entered, in order."""
    grouped: dict[int, list[Row]] = {}
    for row in found.data if (found := RUNS.read(values)) else ():
        run = 1 if row["run"] is None else row["run"]
        check.whole("runs: a run's number", run, at_least=1, at_most=allocation.MAX_RUNS)
        grouped.setdefault(run, []).append(row)
    return [_results(f"runs, run {run}:", grouped[run], system) for run in sorted(grouped)]


def systems(values: Values) -> list[allocation.System]:
    """Return the system after run 0, which is the component table, and after each later run."""
    found = [first_system(values)]
    for tests, failures in runs(values, found[0]):
        found.append(found[-1].after(tests, failures))
    return found


def _results(where: str, rows: Iterable[Row], system: allocation.System) -> tuple[Counts, Counts]:
    known = set(system.names)
    tests: Counts = {}
    failures: Counts = {}
    for row in rows:
        name, n, f = row["component"], row["tests"], row["failures"]
        if name not in known:
            names = listed(map(check.brief, system.names), 3)
            check.complain(where, f"{check.brief(name)} is not a component. They are {names}.")
        of = f"failures of {check.brief(name)}"
        if n and f is None:
            check.complain(where, f"enter the {of}, or 0 if there were none.")
        if (f or 0) > n:
            check.refuse(f"{where} {of}", f, f"at most its {n:,} tests")
        tests[name], failures[name] = tests.get(name, 0) + n, failures.get(name, 0) + (f or 0)
    return tests, failures


def begin_run(_: Values, plan: allocation.Allocation) -> Values:
    """Open a form for the results of the planned run."""
    planned = {name: n for name, n in plan.tests.items() if n} or {plan.system.names[0]: 0}
    return {"results": sheet_text(RESULTS.columns, ((*entry, "") for entry in planned.items()))}


def add_run(values: Values, plan: allocation.Allocation) -> Values:
    """Move the results in the form to the runs made."""
    entered = RESULTS.read(values)
    tests, failures = _results("results:", entered.data if entered else (), plan.system)
    if not any(tests.values()):
        check.complain("results", "holds no test. Enter some, or cancel.")
    made = [*runs(values, plan.system), ({name: n for name, n in tests.items() if n}, failures)]
    check.items("runs", made, most=allocation.MAX_RUNS)
    return {"runs": _runs_text(made), "results": ""}


def undo_run(values: Values, plan: allocation.Allocation) -> Values:
    """Move the last run back to the form."""
    *earlier, (tests, failures) = runs(values, plan.system) or [({}, {})]
    rows = [(name, n, failures[name]) for name, n in tests.items()]
    return {"runs": _runs_text(earlier), "results": sheet_text(RESULTS.columns, rows)}


def _runs_text(made: list[tuple[Counts, Counts]]) -> str:
    rows = [
        (run, name, n, failures[name])
        for run, (tests, failures) in enumerate(made, 1)
        for name, n in tests.items()
    ]
    return _RUNS.write(rows) if rows else ""
