"""The cheapest duration, and how a planned one compares.

The cost can have several local minima: with wear-out faults it first rises, and may or may not
fall back below the cost of no test. So every change of its slope from falling to rising is found,
and the cheapest of these, of no test and of the longest allowed test is the answer.

The cost is linear in the penalty ratio k, so each break-even ratio is a quotient.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._results import Result
from reliagrowth_kit.cost_benefit.case import Case, MixedCase, check_case
from reliagrowth_kit.cost_benefit.costs import CostParts, Costs
from reliagrowth_kit.cost_benefit.limits import MAX_RATIO, Array

_STEPS = 17


@dataclass(frozen=True, repr=False)
class Optimum(Result):
    """The cheapest test, the cost of releasing now, and the hours of every local minimum."""

    case: Case | MixedCase
    hours: float
    cost: float
    cost_untested: float
    local_minima: tuple[float, ...]

    _shown = ("hours", "cost", "saving", "faults_found", "faults_left")

    @property
    def saving(self) -> float:
        """What the test saves over releasing now."""
        return self.cost_untested - self.cost

    @property
    def parts(self) -> CostParts:
        """The cost in its three parts."""
        return self.case.cost_parts(self.hours)

    @property
    def faults_left(self) -> float:
        """The faults expected to reach the field."""
        return self.case.faults_left(self.hours)

    @property
    def faults_found(self) -> float:
        """The faults expected to show on test."""
        return float(self.case._finds(np.array(self.hours)))

    @property
    def at_limit(self) -> bool:
        """Whether the test is as long as `max_hours` allows."""
        return self.hours == self.case.max_hours

    def flat_range(self, share: float = 0.01) -> tuple[float, float]:
        """Return the durations to each side of the best between which it costs `share` more."""
        level = self.cost * (1 + _checks.number("share", share, above=0))
        grid = np.append(0, _grid(self.case))
        shorter, longer = (
            _crossing(lambda t: self.case.total_cost(t) - level, np.append(self.hours, side))
            for side in (grid[grid < self.hours][::-1], grid[grid > self.hours])
        )
        return shorter, longer


@dataclass(frozen=True, repr=False)
class PlanReview(Result):
    """A planned duration (`hours`, `cost`) beside the `best` one."""

    hours: float
    cost: float
    best: Optimum

    _shown = ("hours", "cost", "extra_cost", "saving")

    @property
    def extra_cost(self) -> float:
        """What the plan costs over the best duration."""
        return max(self.cost - self.best.cost, 0.0)

    @property
    def saving(self) -> float:
        """What the plan saves over releasing now; negative if it is worse than no test."""
        return self.best.cost_untested - self.cost


@dataclass(frozen=True, repr=False)
class BreakEven(Result):
    """The penalty ratios at which the decision turns; None where none up to `MAX_RATIO` does.

    Above `testing_pays` some test is cheaper than none, and above `plan_pays` a test of the
    planned `hours` is. At `plan_is_best` those hours are the cheapest duration.
    """

    case: Case
    hours: float | None
    testing_pays: float | None
    plan_pays: float | None
    plan_is_best: float | None

    _shown = ("testing_pays", "hours", "plan_pays", "plan_is_best")


def optimize(case: Case | MixedCase) -> Optimum:
    """Return the duration of least expected total cost; of equals, the shortest.

    A cost that falls without end, as when testing is free, needs `max_hours`.
    """
    best = _search(check_case(case))
    if case.max_hours is None and best.hours == case._priced_hours:
        trouble = f"its cost is still falling after {best.hours:,.0f} hours."
        _checks.complain("max_hours", f"must be given for this case: {trouble}")
    return best


def review(case: Case | MixedCase, hours: float) -> PlanReview:
    """Return what a planned duration costs, and how much of that the best one would save."""
    hours = _checks.number("hours", hours, at_least=0, at_most=_longest(check_case(case)))
    return PlanReview(hours, case.total_cost(hours), optimize(case))


def break_even(case: Case, hours: float | None = None) -> BreakEven:
    """Return the penalty ratios at which any test, and one of the planned `hours`, start to pay."""
    _checks.instance("case", case, Case)
    plan_pays = plan_is_best = None
    if hours is not None:
        hours = _checks.number("hours", hours, at_least=0, at_most=_longest(case))
    if hours:
        plan_pays = _ratio(_ratio_to_pay(case, np.array([hours]))[0])
        plan_is_best = _ratio_to_be_best(case, hours)
    grid, lowest = _grid(case), np.inf
    for _ in range(6 if grid.size else 0):
        ratios = _ratio_to_pay(case, grid)
        i = int(ratios.argmin())
        lowest = ratios[i]
        grid = np.linspace(grid[max(i - 1, 0)], grid[min(i + 1, grid.size - 1)], _STEPS)
    return BreakEven(case, hours, _ratio(lowest), plan_pays, plan_is_best)


def _longest(case: Costs) -> float:
    return case._priced_hours if case.max_hours is None else case.max_hours


def _grid(case: Costs) -> Array:
    """Return the positive hours at which to look, ending at the longest test."""
    end = _longest(case)
    hours = np.append(case._knots[case._knots < end], end)
    return hours[hours > 1e-100]


def _search(case: Case | MixedCase) -> Optimum:
    grid = _grid(case)
    rising = case._slope(grid) > 0
    turns = np.flatnonzero(~rising[:-1] & rising[1:])
    minima = [_crossing(case._slope, np.linspace(grid[i], grid[i + 1], _STEPS)) for i in turns]
    candidates = [0.0, *minima, *grid[-1:][~rising[-1:]]]
    costs = case.total_cost(np.array(candidates))
    i = costs.argmin()
    return Optimum(case, float(candidates[i]), float(costs[i]), float(costs[0]), tuple(minima))


def _crossing(function: Callable[[Array], Array], hours: Array) -> float:
    """Return where a function first rises above 0 along these hours, or else the last of them."""
    for _ in range(5):  # narrow the bracket sixteen-fold at a time, then interpolate
        values = function(hours)
        if not (positive := values[1:] > 0).any():
            return float(hours[-1])
        i = positive.argmax()
        low, high, below, above = hours[i], hours[i + 1], values[i], values[i + 1]
        hours = np.linspace(low, high, _STEPS)
    return float(low + (high - low) * (below / (below - above)) if below < 0 else low)


def _ratio(value: float) -> float | None:
    return float(value) if 0 <= value <= MAX_RATIO else None


def _ratio_to_pay(case: Case, t: Array) -> Array:
    """Return what a test spends, over the penalty that it avoids for each unit of the ratio."""
    parts = case.cost_parts(t)
    avoided = case.detection._found(t)
    if case.valued == "today":
        avoided = avoided - np.expm1(-case._interest * t) * case.detection._survival(t)
    avoided = avoided * case.fix_cost * case.discount * case.expected_faults
    with np.errstate(all="ignore"):
        return np.where(avoided > 0, (parts.testing + parts.fixing) / avoided, np.inf)


def _ratio_to_be_best(case: Case, hours: float) -> float | None:
    """Return the ratio that makes the slope zero at `hours`, if nothing else is then cheaper."""
    at_0, at_max = (replace(case, penalty_ratio=k).marginal_cost(hours) for k in (0, MAX_RATIO))
    ratio = _ratio(MAX_RATIO * (at_0 / (at_0 - at_max))) if at_0 > at_max else None
    if ratio is None:
        return None
    level = replace(case, penalty_ratio=ratio)
    return ratio if level.total_cost(hours) <= _search(level).cost * (1 + 1e-12) else None
