"""The page's controls, and what follows when one of them moves."""

import math
from contextlib import suppress
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit import allocation
from reliagrowth_kit.allocation.dashboard import _examples, _sheets
from reliagrowth_kit.allocation.dashboard._examples import CELLS
from reliagrowth_kit.ui import controls
from reliagrowth_kit.ui.controls import Action, Choice, Flag, Number, NumberList, Text, Values
from reliagrowth_kit.ui.spec import Group


def largest_budget(values: Values) -> float:
    """Return a round budget that buys some tens of tests of every component."""
    costs = [row["unit_cost"] for row in _sheets.named_rows(values).values()]
    amount = min(35 * sum(x for x in costs if not isinstance(x, str) and x > 1e-9) or 50, 1e14)
    unit = 10.0 ** math.floor(math.log10(amount))
    return float(f"{unit * math.ceil(amount / unit):.3g}")


def _money(values: Values, runs: int = 1) -> dict[str, float]:
    """Fit a slider of money to the components' costs."""
    high = largest_budget(values)
    return {"high": runs * high, "step": 10.0 ** math.floor(math.log10(high / 2)) / 20}


def _cell(values: Values) -> dict[str, None]:
    """A cell of the user's own table is never "still the paper's", even if it is the same."""
    return {"default": None} if _sheets.COMPONENTS.own(values) else {}


def _entering(values: Values) -> bool:
    return bool(values["results"])


# fmt: off
GROUPS = [
    Group("The next run", [
        Number("budget", "Budget", 200, symbol="C", low=0, high=600, varies=_money,
               tip="The most that the next run may cost, in the currency of the unit costs."),
        Flag("smooth", "Smooth the estimates (the paper does not)", True,
             tip="Plan as if every component had half a failure and half a pass more."),
    ]),
    Group("Change one component", [
        Choice("component", "Component", "1.1",
               options=lambda v: {name: name for name in _sheets.named_rows(v)} or {"": "None"},
               tip="The three sliders below edit this component. Your data has them all."),
        Number("unit_cost", "Cost of one of its tests", 2, symbol="c", varies=_cell,
               low=0.5, high=500, log=True, tip="The unit tested, the rig and the staff."),
        Number("tested", "Its past tests", 50, symbol="n", log=True, varies=_cell,
               low=lambda values: min(max(values["failed"], 1), 1e12), high=5000, whole=True,
               tip="Those in the component table, which counts as run 0."),
        Number("failed", "Its failures", 4, symbol="f", low=0, varies=_cell,
               high=lambda values: min(values["tested"], 1e12), whole=True,
               tip="Take it to 0, without smoothing, to see the zero-failure trap."),
    ]),
]

DATA: list[controls.Control | Action] = [
    _sheets.COMPONENTS,
    _sheets.NEEDS,
    Text("structure", "Structure, if the subsystems do not describe it", "", rows=1,
         placeholder="For example: series(pump, parallel(a, b))",
         tip="Name each component once. Quote a name that has commas or brackets."),
    _sheets.RUNS,
    _sheets.RESULTS,
    Action("Enter this run's results", _sheets.begin_run, when=lambda v: not _entering(v),
           tip="Open a form with the planned tests filled in"),
    Action("Add them and plan the next run", _sheets.add_run, when=_entering,
           tip="Add these results to all the earlier ones"),
    Action("Cancel", lambda *_: {"results": ""}, when=_entering, tip="Drop these results"),
    Action("Take back the last run", _sheets.undo_run, tip="Return its results to the form",
           when=lambda values: "\n" in values["runs"].strip() and not _entering(values)),
]

_EACH = "One number for all, or one for each component in the plan's order."
RUN_0 = [
    Number("first_budget", "Budget of run 0", 600, low=0, high=1200, varies=lambda v: _money(v, 2),
           tip="The paper gives run 0 from 40% to 50% of all the money."),
    NumberList("weights", "Weights (blank: the table's tests)", [], tip=_EACH),
    NumberList("prior_passes", "Each prior is worth this many passes", [9], tip=_EACH),
    NumberList("prior_failures", "and this many failures", [1], tip=_EACH),
]

CAMPAIGNS = [
    Number("failure_scale", "Scale the failure chances", 0.25, low=0.05, high=3, log=True,
           tip="Under 1, the components are better than the truth given, and fail less often."),
    Number("later_runs", "Runs after run 0", 3, low=1, high=8, whole=True,
           tip="Each has the budget on the left."),
    Number("campaigns", "Campaigns", 300, low=20, high=1000, log=True, whole=True,
           tip="More is surer, and slower."),
    controls.seed(),
    NumberList("truth", "True reliabilities (blank: as in the table)", [], tip=_EACH),
]

EXAMPLE = Choice("example", "The paper's example", "1", tip="This tab ignores the other controls.",
                 options={"1": "Example 1: 11 components", "2": "Example 2: 8 components"})
# fmt: on


def follow(name: str, values: Values) -> Values:
    """Keep the sliders, the question of structure and the runs in step with the component table."""
    if name not in ("components", "components_choices", "component", *CELLS):
        return {}
    rows, own = _sheets.named_rows(values), _sheets.COMPONENTS.own(values)
    if not rows:
        return {}
    chosen = values["component"] if values["component"] in rows else next(iter(rows))
    if name in CELLS:
        if rows[chosen][name] == values[name]:
            return {}
        rows[chosen] = rows[chosen] | {name: values[name]}
        table = list(rows.values())
        text = _sheets.COMPONENTS.owned(_examples.table_text(table))
        if not own or _examples.origin(table):  # an example's structure goes with it
            text = _examples.table_text({k: row[k] for k in _examples.COLUMNS} for row in table)
            if text not in _examples.TABLES:
                said = _sheets.needs(values)
                table = [row | {"needs": said.get(row["subsystem"], "all")} for row in table]
                text = _examples.table_text(table)
        return {"components": text, "components_choices": {}}
    changes = {"component": chosen}
    changes |= {cell: x for cell in CELLS if not isinstance(x := rows[chosen][cell], str)}
    if _examples.stray_structure(values["structure"], rows):
        changes["structure"] = ""
    with suppress(check.InputError):  # the computation names the trouble
        if name != "component":
            told = {row["subsystem"] for row in rows.values() if row.get("needs") or not own}
            asked = {key: x for key, x in _sheets.needs(values).items() if key not in told}
            changes["needs"] = _sheets.needs_text(asked)
            made = _sheets.RUNS.read(values)
            fits = made and any(row["component"] in rows for row in made.data)
            if made and not (fits and (_sheets.RUNS.own(values) or not own)):
                changes |= {"runs": "", "results": ""}  # they belong to another system
    return changes


def from_version_1(values: Values) -> Values:
    """Say what version 1 took for granted: one component of each subsystem is enough."""
    known = {"components": _examples.FIRST, **values, "needs": ""}
    groups = _sheets.needs(known) if _sheets.COMPONENTS.own(known) else {}
    return {**values, "needs": _sheets.needs_text(dict.fromkeys(groups, "one"))}


def each(values: Values, name: str, system: allocation.System) -> list[Any]:
    """Return a list's number for every component, where a single number stands for all."""
    given, count = values[name], len(system.components)
    if len(given) not in (1, count):
        each_one = f"Give one for all the components, or one for each of the {count:,}."
        check.complain(name, f"has {len(given):,} numbers. {each_one}")
    return given * (count // len(given))
