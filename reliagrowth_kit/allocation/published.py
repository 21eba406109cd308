"""The two examples of Ramirez-Marquez, Coit and Jin (2004), and their printed plans."""

import csv
from importlib.resources import files
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._published import Comparison
from reliagrowth_kit.allocation import textbook
from reliagrowth_kit.allocation.runs import History, Run, replay
from reliagrowth_kit.allocation.system import System
from reliagrowth_kit.allocation.table import from_table

__all__ = ["budgets", "compare", "example", "example_rows", "history", "printed_runs"]

_BUDGETS = {1: (600.0, 200.0, 200.0, 200.0), 2: (500.0, 250.0, 250.0, 250.0)}
_ERRATA = {
    1: (
        "Table 2, run 1, component 4.2: the variance 0.0080 has lost a zero, and is 0.00080.",
        "Table 2, run 0: the variance of 4.2 is 0.00173, not 0.00168, and that of 1.2 is 0.00207, "
        "not 0.00208. Component 3.3 has reliability 0.857 and variance 0.00350, not 0.860 and "
        "0.00344.",
        "Table 2, runs 0 and 1: component 4.1 has reliability 0.933 and variance 0.00138, not "
        "0.930 and 0.00145.",
        "Step 3 of the procedure asks for at least one test of each component, yet the problem "
        "statement and every printed plan allow none. The kit allows none.",
        "Step 3 stops when k = g, before the last run is made. It should stop when k > g.",
        "Where the text points to Section 3.1, it means Section 4.1.",
        "The indices of the expanded general objective (Lambda) do not match one another. The kit "
        "works gate by gate, and does not use it.",
    ),
    2: (
        "The text quotes Table 4 for estimates that go from 0.933, 0.8, 0.9 and 0.93 to 0.925, "
        "0.776, 0.947 and 0.906. Four of those (0.93, 0.925, 0.776, 0.906) are from Table 2. In "
        "Table 4 they go from 0.933, 0.800, 0.900 and 0.911 to 0.951, 0.824, 0.947 and 0.913.",
    ),
}


def _number(number: int) -> int:
    return check.whole("number", number, at_least=1, at_most=2)


def _printed(number: int, run: int) -> list[dict[str, Any]]:
    name = f"allocation_example{_number(number)}.csv"
    text = files("reliagrowth_kit.allocation").joinpath("tables", name).read_text("utf-8")
    return [
        {
            "subsystem": row["subsystem"],
            "component": row["component"],
            "unit_cost": float(row["unit_cost"]),
            "tested": int(row["tested"]),
            "failed": int(row["tested"]) - int(row["survived"]),
        }
        for row in csv.DictReader(text.splitlines())
        if int(row["run"]) == run
    ]


def budgets(number: int = 1) -> tuple[float, ...]:
    """Return the budgets of runs 0 to 3 in example 1 or 2."""
    return _BUDGETS[_number(number)]


def example_rows(number: int = 1, *, after_run: int = 0) -> list[dict[str, Any]]:
    """Return example 1 or 2 as rows for `from_table`, with the results up to a run (0 to 3)."""
    rows = _printed(number, 0)
    for run in range(check.whole("after_run", after_run, at_most=3)):
        for row, more in zip(rows, _printed(number, run + 1), strict=True):
            row["tested"] += more["tested"]
            row["failed"] += more["failed"]
    return rows


def example(number: int = 1, *, after_run: int = 0) -> System:
    """Return the system of example 1 or 2, with the results up to a run (0 to 3)."""
    return from_table(example_rows(number, after_run=after_run))


def printed_runs(number: int = 1) -> tuple[Run, ...]:
    """Return runs 1 to 3 of example 1 or 2, as printed."""
    tables = [_printed(number, run) for run in (1, 2, 3)]
    return tuple(
        Run(tuple(row["tested"] for row in rows), tuple(row["failed"] for row in rows), budget)
        for rows, budget in zip(tables, budgets(number)[1:], strict=True)
    )


def history(number: int = 1, *, smooth: bool = False) -> History:
    """Return an example run by run: each step's printed `tests` beside the optimal `plan`."""
    return replay(example(number), printed_runs(number), smooth=smooth)


def compare() -> list[Comparison]:
    """Recompute both examples: the runs' costs, and the printed plans beside the optimal ones."""
    return [_compare(1, "Tables 1 and 2"), _compare(2, "Tables 3 and 4")]


def _compare(number: int, tables: str) -> Comparison:
    steps, rows = history(number).steps, []
    agrees = sum(r["unit_cost"] * r["tested"] for r in example_rows(number)) == budgets(number)[0]
    for step in steps:
        plan = step.plan
        groups = [part.components for part in plan.system.parts if isinstance(part, System)]
        halves = [[(round(2 * c.unit_cost), c.tested, c.failed) for c in each] for each in groups]
        _, checked = textbook.allocate(halves, round(2 * plan.budget))  # some tests cost 0.5
        agrees &= step.cost == plan.budget and plan.optimal and step.excess >= 0
        agrees &= abs(plan.variance / checked - 1) < 1e-9
        for source, made in (("printed", step), ("optimal", plan)):
            tests = " ".join(map(str, made.tests.values()))
            rows.append((step.number, source, tests, made.cost, f"{made.variance:.6e}"))
    excess = [step.excess for step in steps]
    return Comparison(
        title=f"Ramirez-Marquez, Coit and Jin (2004), example {number}, {tables}",
        table=pd.DataFrame(rows, columns=["run", "plan", "tests", "cost", "variance"]),
        agrees=bool(agrees),
        summary=(
            "Each printed run must cost exactly its budget, and each optimal plan must match a "
            "dynamic program over the whole budget to 1e-9. The printed plans leave "
            f"{min(excess):.1%} to {max(excess):.1%} more variance than the optimal ones; "
            "the authors do not claim a global optimum."
        ),
        errata=_ERRATA[number],
    )
