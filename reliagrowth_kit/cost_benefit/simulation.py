"""The spread of the total cost, by playing the test many times.

Each run draws the number of faults and when each shows. Under a Lomax law the faults of a run share
one drawn rate, and with ``faults_shape`` their mean number is drawn too: both leave the expected
cost as it is and widen the spread. A fault left for the field costs its penalty, discounted over a
drawn time if ``field_mean_hours`` is given, and otherwise by ``field_discount``.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.cost_benefit.case import Case, MixedCase, check_case
from reliagrowth_kit.cost_benefit.limits import Array

MAX_RUNS = 1_000_000
MAX_SIMULATED_FAULTS = 200_000_000
"""The limit on runs times expected faults."""


@dataclass(frozen=True, repr=False, eq=False)
class Spread(Result):
    """Simulated tests of `hours` hours: for each run, the faults found and left, and the costs."""

    case: Case | MixedCase
    hours: float
    found: Array
    left: Array
    testing: float
    fixing: Array
    penalty: Array

    _shown = ("hours", "runs", "mean", "standard_error", "standard_deviation")

    @property
    def total(self) -> Array:
        """The total cost of each run."""
        return self.testing + self.fixing + self.penalty

    @property
    def runs(self) -> int:
        """The number of simulated tests."""
        return self.found.size

    @property
    def mean(self) -> float:
        """The mean total cost, which estimates ``case.total_cost(hours)``."""
        return float(self.total.mean())

    @property
    def standard_deviation(self) -> float:
        """The standard deviation of the total cost of one test."""
        unit = self.mean or 1.0  # squares of the largest costs would overflow
        return unit * float((self.total / unit).std(ddof=min(1, self.runs - 1)))

    @property
    def standard_error(self) -> float:
        """The standard error of `mean`."""
        return self.standard_deviation / math.sqrt(self.runs)

    def quantile(self, level: float) -> float:
        """Return the cost that this share of the runs stays within."""
        return float(np.quantile(self.total, _checks.number("level", level, at_least=0, at_most=1)))

    def chance_above(self, budget: float) -> float:
        """Return the share of the runs that cost more than the budget."""
        return float(np.mean(self.total > _checks.number("budget", budget, at_least=0)))

    def to_frame(self) -> pd.DataFrame:
        """Return one row a run: found, left, testing, fixing, penalty, total."""
        names = ("found", "left", "testing", "fixing", "penalty", "total")
        frame = pd.DataFrame({name: getattr(self, name) for name in names})
        return frame.astype({"found": int, "left": int})


def simulate(
    case: Case | MixedCase,
    hours: float,
    *,
    runs: int = 10_000,
    seed: int = 1,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Return the runs of `cost_spread` as a table: found, left, testing, fixing, penalty, total."""
    return cost_spread(case, hours, runs=runs, seed=seed, progress=progress).to_frame()


def cost_spread(
    case: Case | MixedCase,
    hours: float,
    *,
    runs: int = 10_000,
    seed: int = 1,
    progress: Progress | None = None,
) -> Spread:
    """Simulate a test of `hours` hours, up to `MAX_RUNS` times and `MAX_SIMULATED_FAULTS` faults.

    One seed draws the same designs for every duration, so durations can be compared run by run.
    """
    hours = _checks.number("hours", hours, at_least=0, at_most=check_case(case)._priced_hours)
    runs = _checks.whole("runs", runs, at_least=1, at_most=MAX_RUNS)
    rng = np.random.default_rng(_checks.seed(seed))
    if runs * case.expected_faults > MAX_SIMULATED_FAULTS:
        most = f"at most {int(MAX_SIMULATED_FAULTS / case.expected_faults):,}"
        _checks.refuse("runs", runs, f"{most} with {case.expected_faults:,.6g} expected faults")
    report = _checks.progress(progress)
    block = int(500_000 / (case.expected_faults + 1))
    outcomes = np.empty((4, runs))
    for first in range(0, runs, block):
        last = min(first + block, runs)
        outcomes[:, first:last] = _play(case, hours, last - first, rng)
        report(last / runs)
    found, left, fixing, penalty = outcomes
    return Spread(case, hours, found, left, case.cost_parts(hours).testing, fixing, penalty)


def _play(case: Case | MixedCase, hours: float, runs: int, rng: np.random.Generator) -> Array:
    """Return the rows found, left, fixing and penalty, with a column for each run."""
    d = case._interest
    fix = case.fix_cost * float(case._to_date(np.array(hours)))
    outcomes = np.zeros((4, runs))
    g = case.faults_shape
    factors = rng.standard_gamma(g, runs) / g if g else np.ones(runs)
    for kind in case._classes:
        counts, times = kind.detection._draw(rng, kind.expected_faults * factors)
        run = np.repeat(np.arange(runs), counts)
        found = times < hours
        discount: float | Array = case.discount
        if case.field_mean_hours:
            discount = np.exp(-d * rng.exponential(case.field_mean_hours, times.size))
        fixing = found * fix * np.exp(d * np.maximum(hours - times, 0))
        penalty = ~found * fix * kind.penalty_ratio * discount
        outcomes += [np.bincount(run, x, runs) for x in (found, ~found, fixing, penalty)]
    return outcomes
