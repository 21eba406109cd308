"""The answer in words: what the record shows, what it does not, and where it stands to the plan."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from reliagrowth_kit import _words
from reliagrowth_kit._evidence import exact_bounds, passed
from reliagrowth_kit._words import counted, percent, typed
from reliagrowth_kit.tracking import Advice, CrowFit, SteadyFit
from reliagrowth_kit.tracking.advice import FAR, FEW, planned
from reliagrowth_kit.tracking.dashboard import _record
from reliagrowth_kit.tracking.dashboard._settings import PLAN, RECORDS, TARGET, logged_unit, unit
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.spec import Answer, Offer

amount = partial(_words.amount, whole=True)
_TRENDS = {
    "improving": "Reliability is growing.",
    "getting worse": "Reliability is getting worse.",
    "no clear trend": "There is no clear trend.",
}
_EMPTY = Answer(
    "There is no record yet.",
    "Type, paste or upload it under Your data. If nothing failed, give the end of the test.",
    measure="Failures entered",
    value=0,
    decision="no record",
    basis="No data",
    offers=[Offer("Back to a simulated test", {"source": "simulated"})],
)


def answer(values: Values, fit: Any) -> Answer:
    if fit is None:
        return _EMPTY
    found, staged = _record.advice(values, fit), values["record"] == "stages"
    headline = _TRENDS.get(found.trend.verdict, "No trend can be judged.")
    if found.finding == "misfit":
        headline = "The growth model does not fit."
    elif found.finding == "shown":
        headline = f"{headline if found.trend.significant else ''} The target is proven.".strip()
    measure = "Lower bound on the MTBF" if isinstance(fit, SteadyFit) else "Current MTBF"
    doubts = list(_doubts(values, fit, found))
    return Answer(
        headline,
        " ".join(filter(None, (say(values, fit, found) for say in (_state, _outlook, _progress)))),
        measure="Reliability in the last stage" if staged else f"{measure} ({unit(values)})",
        value=found.estimate,
        format=".4f" if staged else ",.0f" if 100 <= found.estimate < 1e12 else ".3g",
        decision=found.action,
        cautions=[doubt for doubt in doubts if isinstance(doubt, str)],
        offers=[doubt for doubt in doubts if isinstance(doubt, Offer)],
        basis=_basis(values, fit),
    )


def _basis(values: Values, fit: Any) -> str:
    if values["source"] != "own":
        return "A simulated example, not your data"
    control = RECORDS[values["record"]]
    if control.read(values) and not control.own(values):
        return "A made-up example, not your data"
    if values["record"] == "stages":
        return f"Your {fit.trials.sum():,.0f} trials in {fit.trials.size:,} stages"
    return f"Your test of {amount(fit.end)} {unit(values)}"


def _level(values: Values, x: float, bounds: tuple[float, float] | None = None) -> str:
    """Write an MTBF with its unit, or a reliability, and then any bounds."""
    write: Any = percent if values["record"] == "stages" else amount
    words = write(x) if write is percent else f"{write(x)} {unit(values)}"
    return f"{words} ({sure(values)} {' to '.join(map(write, bounds))})" if bounds else words


def sure(values: Values) -> str:
    return f"{percent(values['confidence'], None)} bounds"


def _state(values: Values, fit: Any, found: Advice) -> str:
    bounded = found.finding != "misfit" and not isinstance(fit, SteadyFit)
    level = _level(values, found.estimate, found.bounds if bounded else None)
    if values["record"] == "stages":
        alone = passed(int(fit.trials[-1] - fit.failures[-1]), int(fit.trials[-1]))
        says = "is rejected" if found.finding == "misfit" else f"puts the reliability at {level}"
        return f"The {fit.name} curve {says}. In the last stage by itself, {alone}."
    count = fit.failures if isinstance(fit, SteadyFit) else int(fit.cumulative_failures[-1])
    seen = f"{counted(count, 'failure')} in {amount(fit.end)} {unit(values)} of test"
    if getattr(fit, "ended_at_failure", False):
        seen += ", ended by the last failure"
    if isinstance(fit, SteadyFit):
        one_sided = f"{percent((1 + values['confidence']) / 2, None)} one-sided confidence"
        return f"With {seen}, a steady MTBF is at least {level}, at {one_sided}."
    if recent := found.recent:
        own = _level(values, recent.cumulative_mtbf, recent.mtbf_bounds(values["confidence"]))
        return (
            f"Its current MTBF of {level}, from {seen}, is not to be relied on. The recent "
            f"{counted(recent.failures, 'failure')} alone give an MTBF of {own}."
        )
    return f"The current MTBF is {level}, from {seen}."


def _outlook(values: Values, fit: Any, found: Advice) -> str:
    target, staged = _record.goal(values)["target"], values["record"] == "stages"
    now, units = (fit.trials.size, "stages") if staged else (fit.end, unit(values))
    goal = "target of " + (percent(target, None) if staged else f"{typed(target)} {units}")
    if found.finding == "misfit":
        return "No forecast is made."
    if not found.remaining:
        if found.finding == "met" or found.bounds[0] < target:
            return f"The {goal} is met by the estimate, but not yet shown at this confidence."
        return f"At present, even the lower bound meets the {goal}."
    if not found.reached_bounds:
        return f"Proving the {goal} takes {amount(found.remaining)} more {units} with no failure."
    first, last = (
        "now"
        if x <= now
        else f"{'over ' * (x > FAR * now)}{_words.amount(min(x, FAR * now))} {units}"
        for x in found.reached_bounds
    )
    if found.reached <= FAR * now:
        when = f"in stage {found.reached:,}" if staged else f"at {amount(found.reached)} {units}"
        span = f"{sure(values)}: from {first} to {last}"
        return f"The fit reaches the {goal} {when}, after {amount(found.remaining)} more ({span})."
    soon = found.reached_bounds[0] < FAR * now
    hope = f" The earliest within the {sure(values)} is {first}." if soon else ""
    if found.reached == math.inf:
        return f"The fit never reaches the {goal}.{hope}"
    return f"The {goal} may come, but not at this pace: it needs over ten times this test.{hope}"


def _progress(values: Values, fit: Any, found: Advice) -> str:
    """Set the present level against the plan's step; for a rejected fit, the record's own level."""
    if not (plan := _record.plan(values)):
        return ""
    staged = values["record"] == "stages"
    step = planned(plan, fit.trials.sum() if staged else fit.end, _record.goal(values)["target"])
    level, (lower, upper) = found.estimate, found.bounds
    if alone := fit if isinstance(fit, SteadyFit) else found.recent:
        level, (lower, upper) = alone.cumulative_mtbf, alone.mtbf_bounds(values["confidence"])
    elif found.finding == "misfit":
        trials, failures = int(fit.trials[-1]), int(fit.failures[-1])
        level = fit.observed[-1]
        lower, upper = exact_bounds(trials - failures, trials, values["confidence"])
    doubt = "though that could be chance" if lower <= step <= upper else "by more than chance"
    side = "ahead of" if level >= step else "behind"
    return f"You are {side} the plan, which expects {_level(values, step)} now, {doubt}."


def _doubts(values: Values, fit: Any, found: Advice) -> Iterator[str | Offer]:
    """Yield the cautions, and the offers that go with them."""
    own, kind = values["source"] == "own", values["record"]
    if found.finding == "misfit" and kind == "stages":
        if values["curve"] == "lloyd_lipow" and fit.trials.size > 3:
            yield Offer("Try the Gompertz curve", {"curve": "gompertz"})
    elif found.finding == "misfit" and not own:
        yield "This record was drawn from that very model, so the verdict is a false alarm."
    elif found.finding in ("flat", "worse") and 0 < found.remaining < math.inf:
        yield "The record does not establish growth, so do not plan on that forecast."
    elif found.finding == "growing" and found.reached > 3 * (found.reached - found.remaining):
        yield "The target lies far beyond the record, so that forecast is a weak guide."
    if own and found.finding == "shown" and kind != "stages" and values["target"] == TARGET:
        yield "That target is the one that the page opens with. Check that it is yours."
    if kind == "stages":
        if fit.failures.sum() < FEW:
            whole = passed(int(fit.trials.sum() - fit.failures.sum()), int(fit.trials.sum()))
            yield f"With under {FEW} failures the curve's bounds are rough. In all, {whole}."
        elif found.finding == "met" and found.bounds[0] >= values["target_reliability"]:
            yield "The Gompertz bound or the last stage falls short, so these bounds prove nothing."
        elif found.finding != "misfit":
            yield f"The bounds are only as good as the curve. {fit.note}".strip()
        if PLAN.read(values) and not _record.plan(values):
            yield "The plan is left out: it holds MTBFs, and this record is of one-shot trials."
        return
    if not isinstance(fit, SteadyFit) and fit.cumulative_failures[-1] < FEW:
        yield f"With under {FEW} failures the estimate is rough, and so are the verdicts."
    if (logged := logged_unit(values)) and logged != unit(values):
        yield f"The record is in {logged}, but you set {unit(values)}. Nothing is converted."
        yield Offer("Use the record's unit", {"unit": ""})
    if not (own and kind == "times" and (log := RECORDS[kind].read(values))):
        return
    if log.end and log.end != fit.end:
        yield f"The log ends at {typed(log.end)} {unit(values)}, but the end that you gave is used."
        yield Offer("End the test as the log says", {"ending": "failure"})
    if isinstance(fit, CrowFit) and fit.times[0] > 0.6 * fit.end and fit.times.size >= FEW:
        yield "Nothing failed in most of the test. Where did the meter stand when the test began?"
    elif found.finding == "misfit" and len(log.form.header) < 2 and fit.beta < 1:
        yield (
            "Are these the gaps between failures, sorted by size? Then their order is lost, and "
            f"all that they give is their mean, {_level(values, fit.times.mean())}."
        )
