"""The live page of `cost_benefit`: its answer, with the reasons to doubt it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit._words import amount, counted, percent, typed
from reliagrowth_kit.cost_benefit.costs import HOURS_A_YEAR
from reliagrowth_kit.cost_benefit.dashboard import _settings, _views
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Offer, Refusal, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> cb.Optimum:
    case, (hours, times) = _settings.first_case(values), _settings.record(values)
    if times and not case.expected_faults:
        trouble, offers = "Faults have shown, but none is expected.", _settings.fitted(values)
        raise Refusal(trouble, parameter="expected_faults", offers=offers)
    return cb.optimize(case.after(hours, times) if hours or times else case)


def _longer(values: Values, best: cb.Optimum, hours: float) -> float | None:
    """Return a longer limit, if the present one cuts the best test short."""
    longer = min(4 * max(values["max_hours"], hours) or 50_000, best.case._priced_hours)
    if not best.at_limit or longer <= max(values["max_hours"], hours):
        return None
    freed = cb.optimize(replace(best.case, max_hours=longer - hours))
    return longer if freed.hours > best.hours else None


def _steady(hours: float, times: tuple[float, ...]) -> bool:
    return len(times) >= 3 and sum(times) >= len(times) * hours / 2


def _cautions(values: Values, best: cb.Optimum, count: cb.FaultCount) -> Iterator[str]:
    unit, log, case = _settings.unit(values), _settings.LOG.read(values), best.case
    hours, times = _settings.record(values)
    ratio = min(kind.penalty_ratio for kind in case._classes)
    saved = sum(time > hours / 2 for time in times) * case.fix_cost * (ratio * case.discount - 1)
    if _steady(hours, times) and not best.hours and saved > case.hourly_cost * hours / 2:
        yield "Faults are not slowing down, and at their recent pace a longer test would pay."
    elif _steady(hours, times) and (count.seen >= 10 or not best.hours):
        yield "Faults are not slowing down, so many more may be left than the prior allows."
    elif count.mistimed:
        yield "The faults' times do not fit the belief about how soon a fault shows."
    if log and re.search(r"(?i)\bmodes?\b", " ".join(log.form.header)):
        yield "Each failure counts as a new fault. If one fault recurs, keep only its first row."
    if log and log.end and values["hours"] not in (0, log.end):
        yield f"The log ends at {typed(log.end)}, so your {typed(values['hours'])} is not used."
    if hours and not (values["hours"] or (log and log.end)):
        yield "The test is taken to end at its last fault. If it ran on, fill in “Tested so far”."
    if unit != "hours" and values["annual_rate"] and values["hours_a_year"] == HOURS_A_YEAR:
        yield f"Interest assumes 8,760 {unit} of test a year: see “Interest and dates”."


def _outlook(best: cb.Optimum, unit: str, *, begun: bool) -> str:
    left, (fewest, most) = best.case.expected_faults, cb.fault_range(best.case)
    faults, spread = f"{amount(left, 2, whole=True)} faults", f"(90% range {fewest:,} to {most:,})"
    if not fewest <= left <= most:
        spread = f"(skewed: the median is {cb.fault_range(best.case, 1e-9)[0]:,})"
    if not best.hours and 0 < left < 0.001:
        return "The model expects under 0.001 faults in the field."
    if not best.hours:
        return f"Expect {faults} in the field {spread}, at a cost of {amount(best.cost)}."
    low, high = best.flat_range()
    place = 2 - math.floor(math.log10(high or 1))
    low, high = round(low, place) or float(f"{low:.1g}"), round(high, place)
    return (
        f"Anything from about {amount(low)} to {amount(high)} {unit} costs within 1% of the best. "
        f"Expect a total cost of {amount(best.cost)}, which is {amount(best.saving, 2)} less than "
        f"if you released now, and to find {amount(best.faults_found, 2, whole=True)} of the "
        f"{faults}{' that remain' * begun} {spread}."
    )


def _conflict(count: cb.FaultCount, seen: str) -> str:
    side, chance = ("many", count.at_least) if count.at_least < 0.5 else ("few", count.at_most)
    return (
        f"The record contradicts the prior: {seen}, where it expected {amount(count.expected, 2)}. "
        f"The chance of so {side} was {percent(max(chance, 1e-300))}."
    )


def _alone(count: cb.FaultCount, times: tuple[float, ...], unit: str) -> str:
    slowest, fastest = count.bounds()
    if not count.seen:
        return f"The record alone: at least {amount(1 / fastest)} {unit} to a fault (95% bound)."
    late = sum(time > count.hours / 2 for time in times)
    return (
        f"The record alone: a fault every {amount(count.hours / count.seen)} {unit} (90% bounds "
        f"{amount(1 / fastest)} to {amount(1 / slowest)}), with {late:,} in the later half."
    )


def _answer(values: Values, best: cb.Optimum) -> Answer:
    (hours, times), unit = _settings.record(values), _settings.unit(values)
    count = cb.weigh(_settings.first_case(values), hours, times)
    seen = f"{counted(len(times), 'fault')} in {amount(hours, whole=True)} {unit}"
    basis = "No test yet: this rests on the prior alone"
    if hours or times:
        whose = "An example of" if times and not _settings.LOG.own(values) else "Your"
        leaning = "The faults left, and their range, lean on how soon a fault is believed to show"
        basis = f"{whose} {seen}. {leaning}"
    if values["detection"] == "classes":
        basis += ". The classes are " + ("yours" if _settings.CLASSES.own(values) else "an example")
    mendable = count.conflict or (count.mistimed and isinstance(best.case, cb.Case))
    offers = _settings.fitted(values) if mendable else []
    cautions = list(_cautions(values, best, count))
    if longer := _longer(values, best, hours):
        offers.append(Offer("Allow a longer test", {"max_hours": longer}))
        cautions.append("This is the longest test allowed; a longer one would cost less.")
    detail = _outlook(best, unit, begun=hours > 0)
    if best.hours:
        headline = f"Test for {amount(best.hours, whole=True)}{' more' * (hours > 0)} {unit}."
    elif longer:
        headline = "The longest test allowed is used up."
    elif _steady(hours, times) or (count.mistimed and max(times) > hours / 2):
        headline = "The model would release, but is in doubt."
        detail = f"On its prior, no further test pays for itself. {detail}"
    else:
        headline, detail = "Release now.", f"No further test pays for itself. {detail}"
    return Answer(
        headline,
        detail,
        measure=f"Best {unit} of test",
        value=best.hours,
        format=",.0f" if not 0 < best.hours < 100 else ".3g",
        decision="test" if best.hours else "release",
        cautions=cautions,
        basis=basis,
        alone=_alone(count, times, unit) if hours else "",
        conflict=_conflict(count, seen) if count.conflict else None,
        offers=offers,
    )


def _code(values: Values) -> str:
    hours, times = _settings.record(values)
    lines = [f"case = {source.of(_settings.first_case(values))}"]
    if hours or times:
        own = _settings.LOG.own(values)
        lines += [
            f"fault_times = {_settings.LOG.code(values) + '.data' if own else source.of(times)}",
            f"conflict = cost_benefit.weigh(case, {source.of(hours)}, fault_times).conflict",
            f"case = case.after({source.of(hours)}, fault_times)",
        ]
    lines.append("best = cost_benefit.optimize(case)")
    return source.script("cost_benefit", *lines, answer="best.hours")


_SPEC = Spec(
    model="cost_benefit",
    title="How many hours of growth test?",
    groups=_settings.GROUPS,
    presets={
        "The paper's example": {},
        "Severe field penalty": {"penalty_ratio": 25},
        "Testing does not pay": {"penalty_ratio": 5},
        "Wear-out faults": {"detection": "weibull", "penalty_ratio": 15},
        "1,000 hours into the test": {"hours": 1000, "fault_times": _settings.EXAMPLE_TIMES},
        "Far more faults than expected": {"hours": 3000, "fault_times": _settings.MANY_TIMES},
        "Three classes of fault": {"detection": "classes"},
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
    follow=_settings.follow,
    version=2,
    older={1: {"faults_sure": "known", "faults_shape": 1, "unit": "", "hours_a_year": 8760}},
    example="the paper's",
    assumptions=[
        "The number of faults is Poisson, with a mean that may itself be uncertain.",
        "All faults of a class share one law of detection.",
        "A fault that shows on test is fixed at once and for good, and the fix adds no new fault.",
        "A fault left for the field costs its penalty once.",
        "A late release costs nothing, up to the longest test allowed.",
        "The best test is the one of least expected cost; the spread plays no part in the choice.",
        "The model is Quigley and Walls's. Updating, valuing today and the spread are additions.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on the paper's example but for any controls set by name."""
    return Page(_SPEC, **settings)
