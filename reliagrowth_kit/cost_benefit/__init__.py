"""How many hours of reliability growth test? After Quigley and Walls.

A design holds a Poisson number of faults. A test costs money by the hour, and each fault that it
shows is fixed; each fault that it misses costs a penalty in the field. `optimize` finds the
duration t of least expected cost, valued at release::

    TC(t) = C (exp(d t) - 1) / d  +  V lambda exp(d t) G(t)  +  k V L lambda S(t)

=======  ==========================================================================
C        ``hourly_cost``
V        ``fix_cost``
k        ``penalty_ratio``
lambda   ``expected_faults``
g        ``faults_shape``: lambda is the mean of a gamma law of this shape
d        ``annual_rate`` / ``hours_a_year``
L        ``field_discount``, or 1 / (1 + d ``field_mean_hours``)
S, f     survival and density of ``detection``
G(t)     the integral of exp(-d x) f(x) from 0 to t
=======  ==========================================================================
"""

from reliagrowth_kit.cost_benefit.case import MAX_FAULT_TIMES, Case, MixedCase
from reliagrowth_kit.cost_benefit.costs import CostParts, FaultClass
from reliagrowth_kit.cost_benefit.detection import (
    Detection,
    Exponential,
    HazardRate,
    Lomax,
    Weibull,
    hazard_rate,
)
from reliagrowth_kit.cost_benefit.evidence import FaultCount, fault_range, fit_prior, weigh
from reliagrowth_kit.cost_benefit.limits import MAX_CLASSES, MAX_FAULTS, MAX_HOURS
from reliagrowth_kit.cost_benefit.optimum import (
    BreakEven,
    CostSurface,
    Optimum,
    PlanReview,
    break_even,
    class_table,
    cost_surface,
    hours_to_show,
    optimize,
    review,
    sensitivity,
    sensitivity_tables,
)
from reliagrowth_kit.cost_benefit.simulation import MAX_RUNS, Spread, cost_spread, simulate

__all__ = [
    "MAX_CLASSES",
    "MAX_FAULTS",
    "MAX_FAULT_TIMES",
    "MAX_HOURS",
    "MAX_RUNS",
    "BreakEven",
    "Case",
    "CostParts",
    "CostSurface",
    "Detection",
    "Exponential",
    "FaultClass",
    "FaultCount",
    "HazardRate",
    "Lomax",
    "MixedCase",
    "Optimum",
    "PlanReview",
    "Spread",
    "Weibull",
    "break_even",
    "class_table",
    "cost_spread",
    "cost_surface",
    "fault_range",
    "fit_prior",
    "hazard_rate",
    "hours_to_show",
    "optimize",
    "review",
    "sensitivity",
    "sensitivity_tables",
    "simulate",
    "weigh",
]
