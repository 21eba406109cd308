"""The page's controls, and what follows when one of them moves."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from reliagrowth_kit import allocation
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.allocation import published
from reliagrowth_kit.allocation.dashboard import _sheets
from reliagrowth_kit.ui import controls
from reliagrowth_kit.ui.controls import (
    Action,
    Choice,
    Flag,
    Number,
    NumberList,
    Sheet,
    Text,
    Values,
)
from reliagrowth_kit.ui.spec import Group

CELLS = ("unit_cost", "tested", "failed")
"""The sliders that edit the chosen component's row of the table."""


def largest_budget(values: Values) -> float:
    """Return a round budget that buys some tens of tests of every component."""
    costs = [row["unit_cost"] for row in _sheets.named_rows(values["components"]).values()]
    amount = min(max(35 * sum(x for x in costs if not isinstance(x, str)), 50), 1e14)
    unit = 10 ** math.floor(math.log10(amount))
    return unit * math.ceil(amount / unit)


def _names(values: Values) -> dict[str, str]:
    return {name: name for name in _sheets.named_rows(values["components"])} or {"": "None"}


def _entering(values: Values) -> bool:
    return bool(values["results"])


def _has_runs(values: Values) -> bool:
    return "\n" in values["runs"].strip()


_EXAMPLE = published.example_rows(1)

# fmt: off
GROUPS = [
    Group("The next run", [
        Number("budget", "Budget", 200, symbol="C", low=0, high=largest_budget, step=5,
               tip="The most that the next run may cost, in the currency of the unit costs."),
        Flag("smooth", "Smooth the estimates (the paper does not)", True,
             tip="Plan as if every component had half a failure and half a pass more."),
    ]),
    Group("Change one row of the component table", [
        Choice("component", "Component", "1.1", options=_names,
               tip="The three sliders below edit this component. The Components tab has them all."),
        Number("unit_cost", "Cost of one of its tests", _EXAMPLE[0]["unit_cost"], symbol="c",
               low=0.5, high=500, log=True, tip="The unit tested, the rig and the staff."),
        Number("tested", "Its past tests", _EXAMPLE[0]["tested"], symbol="n", log=True,
               low=lambda values: min(max(values["failed"], 1), 1e12), high=5000, whole=True,
               tip="Those in the component table, which counts as run 0."),
        Number("failed", "Its failures", _EXAMPLE[0]["failed"], symbol="f", low=0,
               high=lambda values: min(values["tested"], 1e12), whole=True,
               tip="Take it to 0, without smoothing, to see the zero-failure trap."),
    ]),
    Group("How the components are joined", [
        Text("structure", "Structure", "", rows=3,
             placeholder="Blank: the table's subsystems in series. Or type, for example:\n"
                         "series(pump, parallel(a, b))",
             tip="Name each component once. Quote a name that has commas or brackets."),
    ]),
    Group("Runs entered since run 0", [
        Sheet("runs", "Their results", "", columns=_sheets.RUNS, new_row=("1", "", "0", "0"),
              when=_has_runs, tip="These are added to the component table before planning."),
    ], folded=True),
    Group("Beliefs, for the Run 0 tab", [
        NumberList("weights", "Weights (blank: the table's tests)", [],
                   tip="One number for all, or one for each component in the plan's order."),
        NumberList("prior_passes", "Each prior is worth this many passes", [9],
                   tip="A Beta prior. One number for all, or one for each component in order."),
        NumberList("prior_failures", "and this many failures", [1],
                   tip="A Beta prior. One number for all, or one for each component in order."),
    ], folded=True),
    Group("The truth, for the Campaigns tab", [
        NumberList("truth", "True reliabilities (blank: as in the table)", [],
                   tip="One number for all, or one for each component in the plan's order."),
    ], folded=True),
]

COMPONENTS = Sheet(
    "components", "Component table", _sheets.table_text(_EXAMPLE), columns=_sheets.COMPONENTS,
    new_row=("Subsystem {}", "Part {}", "1", "0", "0"), record="components",
    tip="One row for each component: the cost of a test, the tests so far and the failures.",
)

WHAT_NOW: list[Sheet | Action] = [
    Sheet("results", "Results of the run (change the tests if you left the plan)", "",
          columns=_sheets.RESULTS, new_row=("", "0", "0"), when=_entering,
          tip="They count once you add them."),
    Action("Enter this run's results", _sheets.begin_run, when=lambda v: not _entering(v),
           tip="Open a form with the planned tests filled in"),
    Action("Add them and plan the next run", _sheets.add_run, when=_entering,
           tip="Add these results to all the earlier ones"),
    Action("Cancel", lambda *_: {"results": ""}, when=_entering, tip="Drop these results"),
    Action("Take back the last run", _sheets.undo_run, tip="Return its results to the form",
           when=lambda values: _has_runs(values) and not _entering(values)),
]

FIRST_BUDGET = Number("first_budget", "Budget of run 0", 600, low=0, step=5,
                      high=lambda values: 2 * largest_budget(values),
                      tip="The paper gives run 0 from 40% to 50% of all the money.")

CAMPAIGNS = [
    Number("failure_scale", "Scale the failure chances", 0.25, low=0.05, high=3, log=True,
           tip="Under 1, the components are better than the truth given, and fail less often."),
    Number("later_runs", "Runs after run 0", 3, low=1, high=8, whole=True,
           tip="Each has the budget on the left."),
    Number("campaigns", "Campaigns", 300, low=20, high=1000, log=True, whole=True,
           tip="More is surer, and slower."),
    controls.seed(),
]

EXAMPLE = Choice("example", "The paper's example", "1", tip="This tab ignores the other controls.",
                 options={"1": "Example 1: 11 components", "2": "Example 2: 8 components"})
# fmt: on


def follow(name: str, values: Values) -> Values:
    """Keep the three sliders and the chosen component's row of the table in step."""
    if name not in ("components", "component", *CELLS):
        return {}
    rows = _sheets.named_rows(values["components"])
    if not rows:
        return {}
    chosen = values["component"] if values["component"] in rows else next(iter(rows))
    if name in CELLS:
        if rows[chosen][name] == values[name]:
            return {}
        rows[chosen] = rows[chosen] | {name: values[name]}
        return {"components": _sheets.table_text(rows.values())}
    changes = {"component": chosen}
    changes |= {cell: x for cell in CELLS if not isinstance(x := rows[chosen][cell], str)}
    with suppress(InputError):  # the computation names the trouble
        made = _sheets.run_rows(values)
        if name == "components" and made and not any(row[1] in rows for row in made):
            changes |= {"runs": "", "results": ""}  # they belong to another system
    return changes


def each(values: Values, name: str, system: allocation.System) -> list[Any]:
    """Return a list's number for every component, where a single number stands for all."""
    given, count = values[name], len(system.components)
    if len(given) not in (1, count):
        raise InputError(
            f"{name} has {len(given):,} numbers. Give one for all the components, or one for each "
            f"of the {count:,}."
        )
    return given * (count // len(given))
