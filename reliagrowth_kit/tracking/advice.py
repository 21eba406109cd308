"""What to do next, given a fit and a target. It is a rule of thumb, and weighs no costs."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.times import CrowFit
from reliagrowth_kit._crow.verdicts import Verdict
from reliagrowth_kit._results import Result
from reliagrowth_kit.tracking.grouped import GroupedFit
from reliagrowth_kit.tracking.stage_results import StageCurve

_STEPS = {
    "misfit": (
        "investigate",
        "Find out what changed. The failures do not follow one power law, so its estimates may "
        "mislead. Look for a batch of fixes, a new load or a new kind of failure.",
    ),
    "worse": (
        "investigate",
        "Find out why failures are coming faster. Look for wear, a harsher test or a fix that "
        "did harm. More of the same test will not raise reliability.",
    ),
    "shown": ("stop", "You can stop: even the lower bound on the current MTBF meets the target."),
    "met": (
        "confirm",
        "Confirm it before you claim it. The estimate meets the target, but the truth could still "
        "lie below. Test on, or run a demonstration test of the design as it stands.",
    ),
    "flat": (
        "review",
        "Review the fixes, and do not plan on growth yet. The record cannot be told from one "
        "with no growth: either the fixes are not working, or there are too few failures to say.",
    ),
    "short": (
        "review",
        "Review the design or the target. Reliability has grown, but the fitted curve never "
        "reaches the target.",
    ),
    "growing": (
        "continue",
        "Go on testing and fixing. The growth is unlikely to be chance, and the fitted curve "
        "reaches the target. Fit again as the failures come in.",
    ),
}


@dataclass(frozen=True, repr=False)
class Advice(Result):
    """The next step, and the evidence for it.

    Attributes
    ----------
    action, reason
        "stop", "confirm", "continue", "review" or "investigate", and why.
    estimate
        The current MTBF, or the reliability of the last stage.
    reached, remaining
        The time or the stage at which the fit meets the target, and how far off that is.
        Both are infinite if it never does.
    bounds, goodness_of_fit
        None unless the record is of failure times.
    """

    action: str
    reason: str
    estimate: float
    reached: float
    remaining: float
    bounds: tuple[float, float] | None
    trend: Verdict
    goodness_of_fit: Verdict | None

    _shown = ("action", "estimate", "remaining", "reason")


def advise(
    fit: CrowFit | GroupedFit | StageCurve,
    target: float,
    *,
    confidence: float = 0.9,
    significance: float = 0.1,
) -> Advice:
    """Judge a Crow-AMSAA fit against a target MTBF, or stages against a target reliability.

    Only failure times have bounds, so only they can lead to "stop".
    """
    confidence = limits.confidence(confidence)
    if isinstance(fit, StageCurve):
        estimate, now = float(fit.reliability[-1]), float(fit.trials.size)
        reached = fit.stage_to(target)
    elif isinstance(fit, CrowFit | GroupedFit):
        estimate, now, reached = fit.mtbf, fit.end, fit.time_to(target)
    else:
        _checks.refuse("fit", fit, "a Crow-AMSAA, Lloyd-Lipow or Gompertz fit")
    trend, bounds, goodness = fit.trend(significance=significance), None, None
    if isinstance(fit, CrowFit):
        bounds = fit.mtbf_bounds(confidence)
        goodness = fit.goodness_of_fit(significance=significance)

    if goodness and goodness.significant:
        step = "misfit"
    elif trend.verdict == "getting worse":
        step = "worse"
    elif reached <= now:
        step = "shown" if bounds and bounds[0] >= target else "met"
    elif not trend.significant:
        step = "flat"
    else:
        step = "short" if reached == math.inf else "growing"
    return Advice(*_STEPS[step], estimate, reached, max(reached - now, 0), bounds, trend, goodness)
