"""The page's tabs."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit._words import amount
from reliagrowth_kit.cost_benefit import plots
from reliagrowth_kit.cost_benefit.dashboard import _settings
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Number, seed
from reliagrowth_kit.ui.spec import YOUR_DATA, Run, View

_ONE_CLASS = Note("This view needs a single class of fault. Choose another time to detection.")
_INPUTS = {
    "hourly_cost": ("C", "the cost of running the test"),
    "fix_cost": ("V", "the cost of a fix (the penalty k × V moves with it)"),
    "expected_faults": ("λ", "the faults expected"),
}


def _planned(run: Run) -> float:
    return max(run.values["planned_hours"] - _settings.record(run.values)[0], 0)


def _table(run: Run, columns: dict[str, Any], caption: str, marked: Sequence[int] = ()) -> Table:
    """Round the costs to the fourth digit of the best, in any currency, and lengths likewise."""
    places = {}
    for name in list(columns)[1:]:
        size = run.result.cost
        if name.startswith((_unit(run).capitalize(), "Faults")):
            size = min(max(columns[name]), 1000)
        places[name] = min(3 - math.floor(math.log10(size or 1000)), 12)
    return Table(columns, caption, places, marked)


def _unit(run: Run) -> str:
    return _settings.unit(run.values)


def _costs(run: Run) -> list[Block]:
    best, planned = run.result, _planned(run)
    hours = [0, planned, best.hours]
    parts = best.case.cost_parts(hours)
    table = {
        "Choice": ["Release now", "Your plan", "Best"],
        _unit(run).capitalize(): hours,
        "Testing": parts.testing,
        "Fixes on test": parts.fixing,
        "Field penalty": parts.penalty,
        "Total": parts.total,
        "Over the best": parts.total - parts.total[-1],
    }
    draw = partial(plots.costs, best, planned=planned, pinned=run.pinned, unit=_unit(run))
    caption = "Testing and fixing cost more as the test goes on, and faults in the field less."
    return [Figure(draw, caption), _table(run, table, "Expected costs of three choices.", [2])]


def _your_data(run: Run) -> list[Block]:
    first, (hours, times) = _settings.first_case(run.values), _settings.record(run.values)
    draw = partial(plots.faults, first, hours=hours, fault_times=times, unit=_unit(run))
    caption = "Faults found: as expected before the test, as seen, and as expected from here on."
    more: Block = Note("For a table of classes, choose “Several classes of fault” on the left.")
    if isinstance(first, cb.MixedCase):
        names = ["Class", "Faults found", "Faults left", "Fixes on test", "Field penalty"]
        table = cb.class_table(run.result.case, run.result.hours).set_axis(names, axis=1)
        more = _table(run, dict(table), "What each class is expected to bring in the best test.")
    return [Figure(draw, caption, height=260), more]


def _hazard(run: Run) -> list[Block]:
    law = _settings.first_case(run.values)._classes[0].detection
    if not isinstance(law, cb.Lomax):
        return []
    before = cb.hazard_rate(law) if _settings.record(run.values)[0] else None
    now = cb.hazard_rate(run.result.case.detection)
    caption = "What is believed about how fast a fault shows. Early faults move it to the right."
    return [Figure(partial(plots.hazard, now, before=before, unit=_unit(run)), caption, height=240)]


def _intensity(run: Run) -> list[Block]:
    case = run.result.case
    if not isinstance(case, cb.Case):
        caption = "Each class has its own penalty, so no single rate is the one needed to pay."
    elif case.fix_cost * (case.penalty_ratio * case.discount - 1) <= 0:
        caption = "No rate would pay: a fault left for the field costs no more than its fix."
    else:
        caption = (
            "Testing pays while faults are found faster than the green line (shaded). With "
            "wear-out faults, a start that does not pay may be worth it for what follows."
        )
    return [Figure(partial(plots.intensity, run.result, unit=_unit(run)), caption), *_hazard(run)]


def _ratios(run: Run) -> list[Block]:
    case, planned = run.result.case, _planned(run)
    if not isinstance(case, cb.Case):
        return [_ONE_CLASS]
    allowed = planned <= (case.max_hours or 0)
    even = cb.break_even(case, planned if allowed else None)
    turns = {"Some test is cheaper than none, above": even.testing_pays}
    if planned:
        yours = f"Your {amount(planned, whole=True)} {_unit(run)}"
        turns[f"{yours} are cheaper than none, above"] = even.plan_pays
        turns[f"{yours} are the best length, at"] = even.plan_is_best
    table = {"Break-even": list(turns), "Penalty ratio, k": list(turns.values())}
    title = "Where the decision turns, if it does."
    title += "" if allowed else " Your plan is past the longest test allowed, so it has no figures."
    ratio = case.penalty_ratio or 10
    surface = cb.cost_surface(case, penalty_ratios=[ratio * i / 2 for i in range(1, 6)])
    caption = "One line for each penalty ratio k. The green dots are the best lengths of test."
    return [
        Figure(partial(plots.surface, surface, unit=_unit(run)), caption, height=330),
        Table(table, title, {"Penalty ratio, k": ",.2f"}),
    ]


def _sensitivity(run: Run) -> list[Block]:
    if not isinstance(run.result.case, cb.Case):
        return [_ONE_CLASS]
    # Once faults have been seen, their expected number is no longer an input to vary.
    shown: list[Block] = [Note("The paper's tables, for your case before any test.")]
    first: Any = _settings.first_case(run.values)
    for name, found in cb.sensitivity_tables(first).items():
        table = {"Penalty ratio, k": found["penalty_ratio"].unique()}
        symbol, meaning = _INPUTS[name]
        for value, rows in found.groupby(name):
            table[f"{_unit(run).capitalize()}, {symbol} = {value:,.6g}"] = rows["hours"]
            table[f"Cost, {symbol} = {value:,.6g}"] = rows["cost"]
        shown.append(_table(run, table, f"The best test at each value of {symbol}, {meaning}."))
    return shown


def _spread(run: Run) -> list[Block]:
    best, runs = run.result, {name: run.values[name] for name in ("runs", "seed")}
    untested, tested = both = [cb.cost_spread(best.case, t, **runs) for t in (0, best.hours)]
    table = {
        "Choice": ["Release now", "Best"],
        "Mean": [spread.mean for spread in both],
        "Its standard error": [spread.standard_error for spread in both],
        "Standard deviation": [spread.standard_deviation for spread in both],
        **{f"{p:.0%} stay under": [s.quantile(p) for s in both] for p in (0.05, 0.5, 0.95)},
    }
    draw = partial(plots.spread, tested, untested=untested if best.hours else None, unit=_unit(run))
    return [
        Figure(draw, "Each run draws the faults and when they show. Lower is better.", height=310),
        _table(run, table, "The total cost over the runs."),
    ]


# fmt: off
_RUNS = Number("runs", "Simulated tests", 10_000, low=100, high=100_000, log=True, whole=True,
               tip="More runs make the figures surer.")
# fmt: on

VIEWS = [
    View("Costs", _costs),
    View(YOUR_DATA, _your_data, _settings.DATA, formerly=["What now?", "Classes"]),
    View("Fault rate", _intensity),
    View("Penalty ratio", _ratios),
    View("Tables", _sensitivity, more=True),
    View("Spread", _spread, [_RUNS, seed()], more=True),
]
