"""The idealized curve: an MTBF that grows as a power of the test time, after a first phase."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._crow.bounds import bound_factors
from reliagrowth_kit._crow.limits import points, unwrap
from reliagrowth_kit._crow.search import bisect
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import amount

MAX_FAILURES = 50_000  # expected, in a growth test that is to show a requirement


@dataclass(frozen=True, repr=False)
class Idealized(Result):
    """M(t) = M_I (t / t_1)^g / (1 - g), once the `first_phase` t_1 is over.

    `initial` is M_I, the mean MTBF of that phase, and `growth_rate` is g.
    """

    initial: float
    first_phase: float
    growth_rate: float

    _shown = ("initial", "first_phase", "growth_rate")

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        settle("initial", _acceptance.level("initial", self.initial, False))
        settle("first_phase", _acceptance.level("first_phase", self.first_phase, False))
        settle("growth_rate", _acceptance.share("growth_rate", self.growth_rate, above=0, below=1))

    def mtbf(self, time: Any) -> Any:
        """Return the MTBF at a time, or at each of several."""
        x, g = points("time", time) / self.first_phase, self.growth_rate
        return unwrap(self.initial * np.where(x > 1, x**g / (1 - g), 1))

    def failures(self, time: Any) -> Any:
        """Return the failures expected by a time: N(t) = (t_1 / M_I) (t / t_1)^(1 - g)."""
        x, g = points("time", time) / self.first_phase, self.growth_rate
        return unwrap(self.first_phase / self.initial * np.minimum(x, x ** (1 - g)))

    def steps(self, ends: Sequence[float]) -> tuple[float, ...]:
        """Return the mean MTBF of each phase: its length over its failures."""
        times = [0, *_checks.numbers("ends", ends, fewest=1, most=10_000, above=0)]
        gains = np.diff(self.failures(times))
        for i in np.flatnonzero(gains <= 0)[:1]:
            _checks.refuse(f"ends (row {i + 1})", times[i + 1], "later than the one before it")
        return tuple((np.diff(times) / gains).tolist())

    def time_to(self, goal: float) -> float:
        """Return when a goal is first met: at t_1, if the jump to M_I / (1 - g) passes it."""
        gain = _acceptance.level("goal", goal, False) / self.initial
        if gain <= 1:
            return 0.0
        power = max(math.log(gain * (1 - self.growth_rate)) / self.growth_rate, 0)
        return self.first_phase * math.exp(power) if power < 600 else math.inf

    def chance_of_showing(self, requirement: float, end: float, confidence: float = 0.8) -> float:
        """Return the chance that Crow's one-sided bound at the `end` meets a requirement."""
        end = _checks.number("end", end, above=self.first_phase)
        margin = self.mtbf(end) / _acceptance.level("requirement", requirement, False)
        both_sides = 2 * _acceptance.share("confidence", confidence, above=0.5, at_most=0.9999) - 1
        if (m := self.failures(end)) > MAX_FAILURES:
            _checks.complain("end", f"expects over the limit of {amount(MAX_FAILURES)} failures.")
        # The terms are smooth in n, so a few to each standard deviation give the whole sum.
        stride = max(int(math.sqrt(m) / 3), 1)
        first = max(int(m - 6 * math.sqrt(m)) // stride * stride, 2)
        n = np.arange(first, int(m + 6 * math.sqrt(m)) + 8, stride)
        lower = np.array([bound_factors(int(count), both_sides)[0] for count in n])
        poisson = np.exp(n * math.log(m) - m - special.gammaln(n + 1))
        return min(float(stride * poisson @ special.gammaincc(n, n**2 / (lower * m * margin))), 1)


def growth_rate_for(initial: float, first_phase: float, goal: float, end: float) -> float:
    """Return the growth rate that meets a goal at the `end`; 0 if no growth is needed."""
    start = Idealized(initial, first_phase, 0.5)
    gain = math.log(_acceptance.level("goal", goal, False) / start.initial)
    span = math.log(_checks.number("end", end, above=start.first_phase) / start.first_phase)
    return bisect(lambda g: g * span - math.log1p(-g) > gain, 0, 1) if gain > 0 else 0.0
