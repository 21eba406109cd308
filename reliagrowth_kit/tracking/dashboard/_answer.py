"""The answer in words: what the record shows, what it does not, and where it stands to the plan."""

from __future__ import annotations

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
from reliagrowth_kit.tracking.dashboard._settings import PLAN, RECORDS, logged_unit, unit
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
    "Type, paste or upload yours on the Your data tab. If nothing failed, give the end of the test.",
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
        headline = "The target is proven." + f" {headline}" * found.trend.significant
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


def _failures(fit: Any) -> int:
    return fit.failures if isinstance(fit, SteadyFit) else int(fit.cumulative_failures[-1])


def _basis(values: Values, fit: Any) -> str:
    if values["source"] != "own":
        return "A simulated example, not your data"
    control = RECORDS[values["record"]]
    if control.read(values) and not control.own(values):
        return "A made-up example, not your data"
    if values["record"] == "stages":
        return f"Your {fit.trials.sum():,.0f} trials in {fit.trials.size:,} stages"
    return (
        f"Your {amount(fit.end)} {unit(values)} of test, with {counted(_failures(fit), 'failure')}"
    )


def _level(values: Values, x: float, bounds: tuple[float, float] | None = None) -> str:
    """Write an MTBF with its unit, or a reliability, and then any bounds."""
    staged = values["record"] == "stages"
    write: Any = percent if staged else amount
    span = f"{percent(values['confidence'], None)} bounds {' to '.join(map(write, bounds or ()))}"
    return write(x) + f" {unit(values)}" * (not staged) + f" ({span})" * bool(bounds)


def _state(values: Values, fit: Any, found: Advice) -> str:
    level = _level(values, found.estimate, None if found.finding == "misfit" else found.bounds)
    if values["record"] == "stages":
        alone = passed(int(fit.trials[-1] - fit.failures[-1]), int(fit.trials[-1]))
        if found.finding == "misfit":
            return f"The {fit.name} curve is rejected. In the last stage by itself, {alone}."
        return f"The {fit.name} curve puts the last stage's reliability at {level}. In that stage by itself, {alone}."
    ending = ", ended by the last failure" * getattr(fit, "ended_at_failure", False)
    seen = (
        f"{counted(_failures(fit), 'failure')} in {amount(fit.end)} {unit(values)} of test{ending}"
    )
    if isinstance(fit, SteadyFit):
        return (
            f"With {seen}, a steady MTBF is at least {_level(values, found.estimate)}, at "
            f"{percent((1 + values['confidence']) / 2, None)} one-sided confidence."
        )
    if recent := found.recent:
        own = _level(values, recent.cumulative_mtbf, recent.mtbf_bounds(values["confidence"]))
        return (
            f"Its current MTBF, {level}, from {seen}, is not to be relied on. The recent "
            f"{counted(recent.failures, 'failure')} alone give an MTBF of {own}."
        )
    return f"The current MTBF is {level}, from {seen}."


def _outlook(values: Values, fit: Any, found: Advice) -> str:
    target, staged = _record.goal(values)["target"], values["record"] == "stages"
    goal = f"target of {percent(target, None) if staged else f'{typed(target)} {unit(values)}'}"
    if found.finding == "misfit":
        return "No forecast is made."
    if not found.remaining:
        if found.finding == "met" or found.bounds[0] < target:
            return f"The {goal} is met by the estimate, but not yet shown at this confidence."
        return f"{'For now, even' if found.finding == 'worse' else 'Even'} the lower bound meets the {goal}."
    if not found.reached_bounds:
        more = f"{amount(found.remaining)} more {unit(values)}"
        return f"Proving the {goal} takes {more} without a failure."
    now, (first, last) = fit.trials.size if staged else fit.end, found.reached_bounds
    units, confidence = "stages" if staged else unit(values), percent(values["confidence"], None)
    earliest = "now" if first <= now else _words.amount(first)
    if found.reached > FAR * now:
        total = "" if first <= now else f" {units} in all"
        hope = f" The earliest within the {confidence} bounds is {earliest}{total}." * (
            first <= FAR * now
        )
        if found.reached == math.inf:
            return f"The fit never reaches the {goal}.{hope}"
        return f"The {goal} may come, but not at this pace: it would take over ten times the test so far.{hope}"
    latest = f"over {_words.amount(FAR * now)}" if last > FAR * now else _words.amount(last)
    when = f"in stage {found.reached:,}" if staged else f"at {amount(found.reached)} {units}"
    return (
        f"The fit reaches the {goal} {when}, after {amount(found.remaining)} more "
        f"({confidence} bounds: from {earliest} to {latest} {units} in all)."
    )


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
    if kind == "stages":
        if fit.failures.sum() < FEW:
            whole = passed(int(fit.trials.sum() - fit.failures.sum()), int(fit.trials.sum()))
            yield f"With under {FEW} failures the curve's bounds are rough. In all, {whole}."
        elif found.finding != "misfit":
            yield f"The bounds are only as good as the curve. {fit.note}".strip()
        if PLAN.read(values) and not _record.plan(values):
            yield "The plan is left out: it holds MTBFs, and this record is of one-shot trials."
        return
    if not isinstance(fit, SteadyFit) and _failures(fit) < FEW:
        yield f"With under {FEW} failures the estimate is rough, and so are the verdicts."
    if (logged := logged_unit(values)) and logged != unit(values):
        yield f"The record is in {logged}, but the unit set is {unit(values)}. Nothing is converted."
        yield Offer("Use the record's unit", {"unit": ""})
    if not (own and kind == "times" and (log := RECORDS[kind].read(values))):
        return
    if log.end and log.end != fit.end:
        yield f"The log ends at {typed(log.end)} {unit(values)}, but the end that you gave is used."
        yield Offer("End the test as the log says", {"ending": "failure"})
    if isinstance(fit, CrowFit) and fit.times[0] > 0.6 * fit.end and fit.times.size >= FEW:
        yield "Nothing failed in most of the test. Where did the meter stand when the test began?"
    elif found.finding == "misfit" and not log.end and fit.beta < 1:
        yield (
            "Are these the gaps between failures, sorted by size? Then their order is lost, and "
            f"all that they give is their mean, {_level(values, fit.times.mean())}."
        )
