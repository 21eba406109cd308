"""The page's tabs."""

from __future__ import annotations

from functools import partial
from typing import Any

from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit.cost_benefit import plots
from reliagrowth_kit.cost_benefit.dashboard import _settings
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import seed
from reliagrowth_kit.ui.spec import Run, View

_MONEY = ",.0f"
_ONE_CLASS = Note("This view needs a single class of fault. Choose another time to detection.")
_INPUTS = {
    "hourly_cost": ("C", "the cost of an hour"),
    "fix_cost": ("V", "the cost of a fix (the penalty k × V moves with it)"),
    "expected_faults": ("λ", "the faults expected"),
}


def _planned(run: Run) -> float:
    return max(run.values["planned_hours"] - run.values["hours"], 0)


def _costs(run: Run) -> list[Block]:
    best, planned = run.result, _planned(run)
    plan = cb.review(best.case, planned)
    hours = [0, planned, best.hours]
    parts = best.case.cost_parts(hours)
    table = {
        "Choice": ["Release now", "Your plan", "Best"],
        "Hours": hours,
        "Testing": parts.testing,
        "Fixes on test": parts.fixing,
        "Field penalty": parts.penalty,
        "Total": parts.total,
        "Over the best": [best.saving, plan.extra_cost, 0],
    }
    draw = partial(plots.costs, best, planned=planned, pinned=run.pinned)
    return [
        Figure(draw, "Testing and fixing cost more with every hour, and the penalty less."),
        Table(table, "Expected costs of three choices.", dict.fromkeys(table, _MONEY), [2]),
    ]


def _what_now(run: Run) -> list[Block]:
    best, first = run.result, _settings.first_case(run.values)
    text = (
        f"{best.case.expected_faults:,.2f} faults are expected to remain, and the best further "
        f"test is {best.hours:,.0f} hours."
    )
    law = getattr(first, "detection", None)
    if not isinstance(law, cb.Lomax):
        known = "The rate is taken as known, so only the hours count, not the faults' times."
        return [Note(f"{text} {known}"), _intensity(run)[0]]
    before = cb.hazard_rate(law) if _settings.progress(run.values) else None
    draw = partial(plots.hazard, cb.hazard_rate(best.case.detection), before=before)
    caption = "What is believed about how fast a fault shows. Early faults move it to the right."
    return [Note(text), Figure(draw, caption, height=290)]


def _intensity(run: Run) -> list[Block]:
    case = run.result.case
    if not isinstance(case, cb.Case):
        caption = "Each class has its own penalty, so no single rate is the one needed to pay."
    elif case.fix_cost * (case.penalty_ratio * case.discount - 1) <= 0:
        caption = "No rate would pay: a fault left for the field costs no more than its fix."
    else:
        caption = (
            "One more hour pays while faults are found faster than the green line (shaded). With "
            "wear-out faults, hours that do not pay may be worth it for those that follow."
        )
    return [Figure(partial(plots.intensity, run.result), caption)]


def _ratios(run: Run) -> list[Block]:
    case, planned = run.result.case, _planned(run)
    if not isinstance(case, cb.Case):
        return [_ONE_CLASS]
    even = cb.break_even(case, planned)
    table = {
        "Break-even": [
            "Some test is cheaper than none, above",
            f"Your {planned:,.0f} hours are cheaper than none, above",
            f"Your {planned:,.0f} hours are the best length, at",
        ],
        "Penalty ratio, k": [even.testing_pays, even.plan_pays, even.plan_is_best],
    }
    unit = case.penalty_ratio or 10
    surface = cb.cost_surface(case, penalty_ratios=[unit * i / 2 for i in range(1, 6)])
    caption = "One line for each penalty ratio k. The green dots are the best lengths of test."
    return [
        Figure(partial(plots.surface, surface), caption, height=330),
        Table(
            table,
            "Where the decision turns; a dash if it never does.",
            {"Penalty ratio, k": ",.2f"},
        ),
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
            table[f"Hours, {symbol} = {value:,.6g}"] = rows["hours"]
            table[f"Cost, {symbol} = {value:,.6g}"] = rows["cost"]
        formats = dict.fromkeys(list(table)[1:], _MONEY)
        shown.append(Table(table, f"The best test at each value of {symbol}, {meaning}.", formats))
    return shown


def _spread(run: Run) -> list[Block]:
    best, runs = run.result, {name: run.values[name] for name in ("runs", "seed")}
    untested, tested = (cb.cost_spread(best.case, hours, **runs) for hours in (0, best.hours))
    both = (untested, tested)
    table = {
        "Choice": ["Release now", "Best"],
        "Mean": [spread.mean for spread in both],
        "Its standard error": [spread.standard_error for spread in both],
        "Standard deviation": [spread.standard_deviation for spread in both],
        **{f"{p:.0%} stay under": [s.quantile(p) for s in both] for p in (0.05, 0.5, 0.95)},
    }
    draw = partial(plots.spread, tested, untested=untested if best.hours else None)
    return [
        Figure(draw, "Each run draws the faults and when they show. Lower is better.", height=310),
        Table(table, "The total cost over the runs.", dict.fromkeys(table, _MONEY)),
    ]


def _classes(run: Run) -> list[Block]:
    best = run.result
    names = ["Class", "Faults found", "Faults left", "Fixes on test", "Field penalty"]
    table = cb.class_table(best.case, best.hours).set_axis(names, axis=1)
    formats = dict(zip(names[1:], (",.2f", ",.2f", _MONEY, _MONEY), strict=True))
    if isinstance(best.case, cb.Case):
        note = 'To enter your own classes, set the time to detection to "Several classes of fault".'
    else:
        note = (
            "By its scale, 63% of a class has shown. A shape of 1 is a constant rate; more is wear."
        )
    return [Note(note), Table(table, f"Expected in a test of {best.hours:,.0f} hours.", formats)]


VIEWS = [
    View("Costs", _costs),
    View("What now?", _what_now, _settings.SO_FAR),
    View("Fault rate", _intensity),
    View("Penalty ratio", _ratios),
    View("Tables", _sensitivity),
    View("Spread", _spread, [_settings.RUNS, seed()]),
    View("Classes", _classes, [_settings.CLASSES]),
]
