"""The cheapest duration, how a planned one compares, and how both move with the inputs.

The cost can have several local minima: with wear-out faults it first rises, and may or may not
fall back below the cost of no test. So every change of its slope from falling to rising is found,
and the cheapest of these, of no test and of the longest allowed test is the answer.

The cost is linear in the penalty ratio k, so each break-even ratio is a quotient.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.cost_benefit.case import Case, MixedCase, check_case
from reliagrowth_kit.cost_benefit.costs import CostParts, Costs
from reliagrowth_kit.cost_benefit.limits import MAX_FAULTS, MAX_MONEY, MAX_RATIO, Array, points

MAX_RATIOS = 200
MAX_VALUES = 50
MAX_SURFACE_HOURS = 5_000
PAPER_RATIOS = (5, 7.5, 10, 12.5, 15, 17.5, 20, 22.5, 25)
_PARAMETERS: tuple[str, ...] = ("hourly_cost", "fix_cost", "expected_faults", "annual_rate")
_PARAMETERS += ("field_discount", "field_mean_hours")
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


@dataclass(frozen=True, repr=False, eq=False)
class CostSurface(Result):
    """Total `costs`, a row for each penalty ratio and a column for each duration.

    `best_hours` and `best_costs` give the exact optimum of each row, on the grid or off it.
    """

    case: Case
    hours: Array
    penalty_ratios: Array
    costs: Array
    best_hours: Array
    best_costs: Array

    _shown = ("penalty_ratios", "best_hours", "best_costs")

    def to_frame(self) -> pd.DataFrame:
        """Return the costs, indexed by penalty ratio, with a column for each duration."""
        rows = pd.Index(self.penalty_ratios, name="penalty_ratio")
        return pd.DataFrame(self.costs, rows, pd.Index(self.hours, name="hours"))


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
    hours = _checks.number("hours", hours, at_least=0, at_most=check_case(case)._longest)
    return PlanReview(hours, case.total_cost(hours), optimize(case))


def break_even(case: Case, hours: float | None = None) -> BreakEven:
    """Return the penalty ratios at which any test, and one of the planned `hours`, start to pay."""
    _checks.instance("case", case, Case)
    plan_pays = plan_is_best = None
    if hours is not None:
        hours = _checks.number("hours", hours, at_least=0, at_most=case._longest)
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


def hours_to_show(case: Case | MixedCase, *, planned: float = 0) -> Array:
    """Return 201 even durations for a figure, taking in every minimum and the planned hours."""
    best = optimize(case)
    planned = _checks.number("planned", planned, at_least=0, at_most=case._priced_hours)
    medians = [float(c.detection._hours_at(np.log([2.0]))[0]) for c in case._classes]
    # The test alone costs more than all the penalties from here on, so nothing of note follows.
    hopeless = 2 * best.cost_untested / case.hourly_cost if case.hourly_cost else np.inf
    typical = min(2 * max(medians), hopeless) or 2 * max(medians)
    end = min(max(typical, 2 * max((best.hours, *best.local_minima))), case._longest or np.inf)
    end = min(max(end, 1.25 * planned), case._priced_hours)
    return np.linspace(0, end if end > 1e-100 else 1.0, 201)


def cost_surface(
    case: Case, hours: ArrayLike | None = None, penalty_ratios: ArrayLike = PAPER_RATIOS
) -> CostSurface:
    """Return the total cost over up to `MAX_SURFACE_HOURS` durations and `MAX_RATIOS` ratios."""
    _checks.instance("case", case, Case)
    ratios = _ratios(penalty_ratios)
    if hours is None:
        hours = hours_to_show(replace(case, penalty_ratio=ratios.max()))
    t = np.atleast_1d(points("hours", hours, at_most=case._priced_hours, most=MAX_SURFACE_HOURS))
    unit = replace(case, penalty_ratio=1).cost_parts(t)
    costs = unit.testing + unit.fixing + np.outer(ratios, unit.penalty)
    best = [optimize(replace(case, penalty_ratio=k)) for k in ratios]
    best_hours, best_costs = np.array([(b.hours, b.cost) for b in best]).T
    return CostSurface(case, t, ratios, costs, best_hours, best_costs)


def sensitivity(
    case: Case,
    parameter: str,
    values: ArrayLike,
    *,
    penalty_ratios: ArrayLike = PAPER_RATIOS,
    hold_penalty: bool = False,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Return the optimum for each of up to `MAX_VALUES` values of an input, at each penalty ratio.

    The columns are the `parameter` (a cost, expected_faults, annual_rate or either field_ input),
    penalty_ratio, hours and cost. The paper holds the ratio, so that a dearer fix means a dearer
    field fault too. With `hold_penalty` the ratios refer to the case's own `fix_cost`.
    """
    _checks.instance("case", case, Case)
    _checks.choice("parameter", parameter, _PARAMETERS)
    hold = _checks.flag("hold_penalty", hold_penalty) and parameter == "fix_cost"
    levels = _checks.numbers("values", values, fewest=1, most=MAX_VALUES, above=0 if hold else None)
    ratios, report = _ratios(penalty_ratios), _checks.progress(progress)
    rows = []
    for done, value in enumerate(levels, 1):
        change: dict[str, Any] = {parameter: value}
        if parameter.startswith("field_"):
            change = {"field_discount": None, "field_mean_hours": None} | change
        for ratio in ratios.tolist():
            change["penalty_ratio"] = ratio * case.fix_cost / value if hold else ratio
            best = optimize(replace(case, **change))
            rows.append((value, ratio, best.hours, best.cost))
        report(done / len(levels))
    return pd.DataFrame(rows, columns=[parameter, "penalty_ratio", "hours", "cost"])


def sensitivity_tables(
    case: Case, *, penalty_ratios: ArrayLike = PAPER_RATIOS
) -> dict[str, pd.DataFrame]:
    """Return the paper's three `sensitivity` tables for any case, by the name of the input.

    As in the paper, each cost moves by a half either way, and the faults by two sevenths.
    """
    _checks.instance("case", case, Case)
    tables = {}
    for name, step, limit in (
        ("hourly_cost", 1 / 2, MAX_MONEY),
        ("fix_cost", 1 / 2, MAX_MONEY),
        ("expected_faults", 2 / 7, MAX_FAULTS),
    ):
        base = getattr(case, name)
        values = sorted({base - base * step, base, min(base + base * step, limit)})
        tables[name] = sensitivity(case, name, values, penalty_ratios=penalty_ratios)
    return tables


def class_table(case: Case | MixedCase, hours: float) -> pd.DataFrame:
    """Return each class's expected faults found and left, and its fixing and penalty costs."""
    hours, rows = _checks.number("hours", hours), []
    for kind in check_case(case)._classes:
        alone = replace(case, classes=[kind]) if isinstance(case, MixedCase) else case
        parts, left = alone.cost_parts(hours), alone.faults_left(hours)
        rows.append((kind.name, kind.expected_faults - left, left, parts.fixing, parts.penalty))
    return pd.DataFrame(rows, columns=["name", "found", "left", "fixing", "penalty"])


def _ratios(values: ArrayLike) -> Array:
    bounds = {"at_least": 0, "at_most": MAX_RATIO}
    return np.array(_checks.numbers("penalty_ratios", values, fewest=1, most=MAX_RATIOS, **bounds))


def _grid(case: Costs) -> Array:
    """Return the positive hours at which to look, ending at the longest test."""
    hours = np.append(case._knots[case._knots < case._longest], case._longest)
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
