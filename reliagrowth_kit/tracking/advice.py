"""What to do next, given a fit and a target. It is a rule of thumb, and weighs no costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.curve import SteadyFit
from reliagrowth_kit._crow.times import CrowFit
from reliagrowth_kit._crow.verdicts import Verdict
from reliagrowth_kit._evidence import exact_bounds
from reliagrowth_kit._results import Result
from reliagrowth_kit.tracking.grouped import GroupedFit
from reliagrowth_kit.tracking.stages import StageCurve, gompertz

FAR = 10  # times the test so far: a forecast beyond this is no basis for a plan
FEW = 5  # failures, under which approximate bounds are rough
_stage_bounds = lru_cache(4)(StageCurve.reliability_bounds)  # a new target leaves them as they are

# fmt: off
_STEPS = {
    "misfit": ("investigate", "Find out what changed. The record does not follow one curve, so its "
               "estimates may mislead. Look for a batch of fixes, a new load or a new fault."),
    "worse": ("investigate", "Find out why failures are coming faster. Look for wear, a harsher "
              "test or a fix that did harm. More of the same test will not raise reliability."),
    "shown": ("stop", "You can stop: even the lower bound meets the target."),
    "met": ("confirm", "Confirm it before you claim it: the truth could still lie below the "
            "target. Test on, or run a demonstration test of the design as it stands."),
    "flat": ("review", "Review the fixes, and do not plan on growth yet. The record cannot be told "
             "from one with no growth: the fixes are not working, or there are too few failures."),
    "short": ("review", "Review the design or the target. More of the same test is unlikely to "
              "close the gap."),
    "growing": ("continue", "Go on testing and fixing. The growth is unlikely to be chance, and "
                "the fitted curve reaches the target. Fit again as the failures come in."),
    "clean": ("continue", "Test on. The record is good, but too short to prove the target."),
}
# fmt: on


@dataclass(frozen=True, repr=False)
class Advice(Result):
    """The next step, and the evidence for it.

    Attributes
    ----------
    action, reason, finding
        "stop", "confirm", "continue", "review" or "investigate"; why; and why in one word.
    estimate, bounds
        Of the current MTBF, or of the last stage's reliability by likelihood. A `SteadyFit` has
        no current MTBF, so its lower bound stands in.
    reached, remaining, reached_bounds
        The time or the stage at which the fit meets the target, how far off that is, and bounds
        on it. Infinite is never. A rejected fit makes no forecast: they are NaN, NaN and None.
        For a `SteadyFit`, it is when the target is proven if nothing more fails.
    recent
        Where a power law is rejected, the latest failures by themselves.
    """

    action: str
    reason: str
    estimate: float
    reached: float
    remaining: float
    bounds: tuple[float, float]
    trend: Verdict
    goodness_of_fit: Verdict | None
    finding: str = ""
    reached_bounds: tuple[float, float] | None = None
    recent: SteadyFit | None = None

    _shown = ("action", "estimate", "bounds", "remaining", "reason")


def advise(
    fit: CrowFit | GroupedFit | StageCurve | SteadyFit,
    target: float,
    *,
    confidence: float = 0.9,
    significance: float = 0.1,
) -> Advice:
    """Judge failures in time against a target MTBF, or stages against a target reliability."""
    if isinstance(fit, SteadyFit):
        return _without_a_trend(fit, limits.within("target", target), confidence)
    if isinstance(fit, StageCurve):
        fit = fit._likeliest
        estimate, now = float(fit.reliability[-1]), float(fit.trials.size)
        reached, bounds = fit.stage_to(target), _stage_bounds(fit, limits.confidence(confidence))
        span = fit.stage_to_bounds(target, confidence)
        lower = _proven(fit, confidence) if bounds[0] >= target else bounds[0]
    elif isinstance(fit, CrowFit | GroupedFit):
        estimate, now, reached = fit.mtbf, fit.end, fit.time_to(target)
        bounds, span = fit.mtbf_bounds(confidence), fit.time_to_bounds(target, confidence)
        lower = bounds[0]
    else:
        _checks.refuse("fit", fit, "a Crow-AMSAA, Lloyd-Lipow, Gompertz or steady fit")
    trend, goodness = (test(significance=significance) for test in (fit.trend, fit.goodness_of_fit))

    if goodness.significant:
        step = "misfit"
    elif trend.verdict == "getting worse":
        step = "worse"
    elif reached <= now:
        step = "shown" if lower >= target else "met"
    elif not trend.significant:
        step = "flat"
    else:
        step = "short" if reached > FAR * now else "growing"
    reached = math.nan if goodness.significant else reached
    remaining = float(np.maximum(reached - now, 0))
    advice = Advice(*_STEPS[step], estimate, reached, remaining, bounds, trend, goodness, step)
    if goodness.significant:
        return advice if isinstance(fit, StageCurve) else replace(advice, recent=_recent(fit))
    return replace(advice, reached_bounds=(min(span[0], now + remaining), max(span[1], reached)))


def planned(plan: Sequence[tuple[float, float]], now: float, goal: float) -> float:
    """Return the level that a plan of (end, level) phases expects now; after them, its goal."""
    return next((level for end, level in plan if now <= end), goal)


@lru_cache(4)
def _proven(fit: StageCurve, confidence: float) -> float:
    """Return the reliability that is shown even if the curve's own bounds are too hopeful."""
    n, f, lowers = fit.trials, fit.failures, [_stage_bounds(fit, confidence)[0]]
    if f.sum() < FEW:
        lowers.append(exact_bounds(int(n.sum() - f.sum()), int(n.sum()), confidence)[0])
    elif n.size >= 3:  # Lloyd-Lipow goes on rising after one great fix, and Gompertz need not
        lowers.append(gompertz(n, f, "likelihood").reliability_bounds(confidence)[0])
    if n[-1] >= 2 * FEW:  # no curve can follow a relapse
        lowers.append(fit.observed[-1])
    return min(lowers)


def _without_a_trend(fit: SteadyFit, target: float, confidence: float) -> Advice:
    lower, upper = bounds = fit.mtbf_bounds(confidence)
    proven = fit.end
    if lower < target:  # a test that goes on no longer ends at a failure
        proven *= target / SteadyFit(fit.failures, fit.end).mtbf_bounds(confidence)[0]
    step = "shown" if lower >= target else "clean" if target <= upper else "short"
    trend = Verdict("None", None, None, False, "too few failures to judge a trend")
    return Advice(*_STEPS[step], lower, proven, proven - fit.end, bounds, trend, None, step)


def _recent(fit: CrowFit | GroupedFit) -> SteadyFit:
    """Return the stretch that holds the last fifth of the failures, or the last five."""
    times = np.append(0, fit._rows[0])
    later = fit._count - np.append(0, fit.cumulative_failures)
    wanted = max(min(FEW, fit._count // 2), fit._count // 5)
    start = np.flatnonzero((later >= wanted) & (times < fit.end))[-1]
    at_failure = isinstance(fit, CrowFit) and fit.ended_at_failure
    return SteadyFit(int(later[start]), fit.end - times[start], at_failure)
