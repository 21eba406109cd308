"""The page's presets."""

from __future__ import annotations

import random
from typing import Any

from reliagrowth_kit.allocation import published
from reliagrowth_kit.allocation.dashboard import _settings, _sheets
from reliagrowth_kit.allocation.dashboard._sheets import Row
from reliagrowth_kit.ui.controls import Values, sheet_text


def _table(rows: list[Row], component: str, index: int = 0, **more: Any) -> Values:
    """Return the values for a table, with the sliders on one of its rows."""
    cells = {name: rows[index][name] for name in _settings.CELLS}
    return {"components": _sheets.table_text(rows), "component": component, **cells, **more}


def _rows(*cells: tuple[Any, ...]) -> list[Row]:
    return [dict(zip(_sheets.COMPONENTS, row, strict=True)) for row in cells]


def _entering_run_2() -> Values:
    """Return example 1 with its printed run 1 added, and its run 2 waiting in the form."""
    names = published.example(1).names
    first, second = (
        [row for row in zip(names, run.tests, run.failures, strict=True) if row[1]]
        for run in published.printed_runs(1)[:2]
    )
    return {
        "runs": sheet_text(_sheets.RUNS, [(1, *row) for row in first]),
        "results": sheet_text(_sheets.RESULTS, second),
    }


def _large() -> list[Row]:
    """Make up 50 subsystems of two to five components."""
    draw = random.Random(1).random
    sizes = [4, 3, 5, 4, 2, 5, 4, 5, 3, 5] * 5
    return _rows(
        *(
            (group, part, round(20 + 400 * draw()), 10 + int(40 * draw()), 1 + int(9 * draw()))
            for group, size in enumerate(sizes, 1)
            for part in range(1, size + 1)
        )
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

PRESETS: dict[str, Values] = {
    "The paper's example 1": {},
    "The paper's example 2": _table(_SECOND, "1.1", **_SECOND_BUDGETS),
    "Example 1 after run 1": _entering_run_2(),
    "The zero-failure trap": _table(_TRAPPED, "2.1", 2, smooth=False, **_SECOND_BUDGETS),
    "A nested system": _table(_PUMPS, "Controller", structure=_NESTED),
    "200 components": _table(
        _large(), "1.1", budget=1_000_000, first_budget=1_000_000, campaigns=20
    ),
}
