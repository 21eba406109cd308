"""Is reliability growing? The classical fits: Crow-AMSAA, Duane and their one-shot kin.

For a system tested over time, the failures expected by time t are N(t) = lambda t^beta.
Reliability grows when beta is below 1.

==================  =====================================================
lambda              ``scale``
beta                ``beta``; ``growth_rate`` and Duane's ``slope`` are 1 - beta
T                   ``end``
T / N(T)            ``cumulative_mtbf``
T / (beta N(T))     ``mtbf``, the current mean time between failures
==================  =====================================================

Failure times go to `crow_amsaa` and `duane`, counts per interval to `crow_amsaa_grouped`, and
stages of one-shot trials to `discrete_crow`, `lloyd_lipow` and `gompertz`. A record too clean to
show a trend is a `SteadyFit`. `advise` says what to do about a fit, given a target.
"""

from reliagrowth_kit._crow.bounds import bound_factors
from reliagrowth_kit._crow.curve import Forecast, PowerLaw, SteadyFit
from reliagrowth_kit._crow.limits import MAX_FAILURES, MAX_INTERVALS, MAX_STAGES
from reliagrowth_kit._crow.times import CrowFit, DuaneFit, crow_amsaa, duane
from reliagrowth_kit._crow.verdicts import Verdict
from reliagrowth_kit.tracking.advice import Advice, advise
from reliagrowth_kit.tracking.change import ChangeOfSlope, change_of_slope
from reliagrowth_kit.tracking.grouped import GroupedFit, crow_amsaa_grouped
from reliagrowth_kit.tracking.simulation import (
    MAX_RUNS,
    Study,
    simulate_intervals,
    simulate_stages,
    simulate_times,
    stage_curve,
    study,
)
from reliagrowth_kit.tracking.stages import (
    DiscreteCrowFit,
    GompertzFit,
    LloydLipowFit,
    StageFit,
    discrete_crow,
    gompertz,
    lloyd_lipow,
    stage_fits,
)

__all__ = [
    "MAX_FAILURES",
    "MAX_INTERVALS",
    "MAX_RUNS",
    "MAX_STAGES",
    "Advice",
    "ChangeOfSlope",
    "CrowFit",
    "DiscreteCrowFit",
    "DuaneFit",
    "Forecast",
    "GompertzFit",
    "GroupedFit",
    "LloydLipowFit",
    "PowerLaw",
    "StageFit",
    "SteadyFit",
    "Study",
    "Verdict",
    "advise",
    "bound_factors",
    "change_of_slope",
    "crow_amsaa",
    "crow_amsaa_grouped",
    "discrete_crow",
    "duane",
    "gompertz",
    "lloyd_lipow",
    "simulate_intervals",
    "simulate_stages",
    "simulate_times",
    "stage_curve",
    "stage_fits",
    "study",
]
