"""The page's example tables, and the presets that open them."""

import random
from collections.abc import Iterable
from typing import Any

from reliagrowth_kit.allocation import published
from reliagrowth_kit.ui.controls import Values, sheet_text

Row = dict[str, Any]
CELLS = ("unit_cost", "tested", "failed")
"""The columns of which three sliders edit one row."""
COLUMNS = ("subsystem", "component", *CELLS)


def table_text(rows: Iterable[Row]) -> str:
    """Write a table of components."""
    table = list(rows)
    cells = ([f"{x:.15g}" if isinstance(x, float) else x for x in row.values()] for row in table)
    return sheet_text(list(table[0]), cells)


def _table(rows: list[Row], component: str, index: int = 0, **more: Any) -> Values:
    """Return the values for a table, with the sliders on one of its rows."""
    cells = {name: rows[index][name] for name in CELLS}
    return {"components": table_text(rows), "component": component, **cells, **more}


def _rows(*cells: tuple[Any, ...]) -> list[Row]:
    return [dict(zip(COLUMNS, row, strict=True)) for row in cells]


def _printed(run: int) -> list[tuple[Any, ...]]:
    """Return the name, tests and failures of each component in a printed run of example 1."""
    made = published.printed_runs(1)[run - 1]
    rows = zip(published.example(1).names, made.tests, made.failures, strict=True)
    return [row for row in rows if row[1]]


def _large() -> list[Row]:
    """Make up 50 subsystems of two to five components."""
    draw = random.Random(1).random
    sizes = [4, 3, 5, 4, 2, 5, 4, 5, 3, 5] * 5
    parts = [(group, part + 1) for group, size in enumerate(sizes, 1) for part in range(size)]
    return _rows(
        *((*p, round(20 + 400 * draw()), 10 + int(40 * draw()), 1 + int(9 * draw())) for p in parts)
    )


_SECOND = published.example_rows(2)
_TRAPPED = [row | {"failed": 0} if i == 2 else row for i, row in enumerate(_SECOND)]
_SECOND_BUDGETS: Values = {"budget": 250, "first_budget": 500, "example": "2"}
_PUMPS = _rows(
    ("Control", "Controller", 1, 120, 2),
    ("Duty", "Electric pump", 4, 30, 3),
    ("Standby", "Starter", 0.5, 40, 4),
    ("Standby", "Diesel pump", 6, 20, 3),
    ("Outlet", "Valve", 2, 80, 1),
)
_NESTED = "series(Controller,\n  parallel(Electric pump,\n    series(Starter, Diesel pump)), Valve)"

_ALL_NEEDED = "subsystem,needs\nStandby,all\n"
_LARGE = _table(_large(), "1.1", budget=1_000_000, first_budget=1_000_000, campaigns=20)

FIRST = table_text(published.example_rows(1))
RUN_1 = sheet_text(("run", "name", "tests", "failures"), [(1, *row) for row in _printed(1)])
TABLES = {
    FIRST: "The paper's example 1",
    table_text(_SECOND): "The paper's example 2",
    table_text(_TRAPPED): "The paper's example 2 with the failures of 2.1 taken out",
    table_text(_PUMPS): "A made-up example",
    _LARGE["components"]: "A made-up example",
}
PRESETS: dict[str, Values] = {
    "The paper's example 1": {"components": FIRST},
    "The paper's example 2": _table(_SECOND, "1.1", **_SECOND_BUDGETS),
    "Example 1 after run 1": {
        "runs": RUN_1,
        "results": sheet_text(("component", "tests", "failures"), _printed(2)),
    },
    "The zero-failure trap": _table(_TRAPPED, "2.1", 2, smooth=False, **_SECOND_BUDGETS),
    "A nested system": _table(_PUMPS, "Controller", structure=_NESTED),
    "The same parts, all needed": _table(_PUMPS, "Controller", needs=_ALL_NEEDED),
    "200 components": _LARGE,
}


def origin(rows: Iterable[Row]) -> str:
    """Return the name of the example that a table is, but for a few rows moved by the sliders."""
    table = list(rows)
    if all(row.get("needs") for row in table):
        lines = table_text({key: row[key] for key in COLUMNS} for row in table).splitlines()
        for text, name in TABLES.items():
            if 2 * len(set(lines) & set(text.splitlines())) > max(len(lines), text.count("\n")):
                return name
    return ""


def stray_structure(structure: str, names: Iterable[str]) -> bool:
    """Whether this is the example's structure, left behind by a table of other components."""
    shared = {row["component"] for row in _PUMPS}.intersection(names)
    return structure == _NESTED and 2 * len(shared) < len(_PUMPS)
