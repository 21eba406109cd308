"""The power law that Crow-AMSAA and Duane both fit: N(t) = lambda t^beta failures by time t.

It is evaluated as N(T) (t / T)^beta, from the test's end T, so that no unit can overflow it.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.limits import MAX_TIME, Array, points, unwrap, within
from reliagrowth_kit._crow.search import bisect, gamma_grid
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result, readable

_SLOPES = 2000


class Curve(Result):
    """What follows from a power law's `beta`, its `end` and the failures it expects by then."""

    beta: float
    end: float

    @property
    def _count(self) -> float:
        raise NotImplementedError

    @property
    def scale(self) -> float:
        """Lambda. It rounds to 0 or infinity where beta is extreme; nothing else relies on it."""
        return float(self.expected_failures(1))

    @property
    def cumulative_mtbf(self) -> float:
        """The mean time between failures over the whole test."""
        return self.end / self._count

    @property
    def mtbf(self) -> float:
        """The current mean time between failures: that of the design as the test leaves it."""
        return self.cumulative_mtbf / self.beta

    def expected_failures(self, times: ArrayLike) -> Any:
        """Return the cumulative failures by these times: a float, or an array for a list."""
        return self._power(times, self._count, self.beta)

    def mtbf_at(self, times: ArrayLike) -> Any:
        """Return the current MTBF at these times."""
        return self._power(times, self.mtbf, 1 - self.beta)

    def cumulative_mtbf_at(self, times: ArrayLike) -> Any:
        """Return the cumulative MTBF at these times: the line of a Duane plot."""
        return self._power(times, self.cumulative_mtbf, 1 - self.beta)

    def time_to(self, target: float) -> float:
        """Return the total test time at which the current MTBF reaches the target.

        It is at most `end` if the target is already met (0 if it was from the start), and
        infinite if it never will be.
        """
        shortfall = math.log(within("target", target)) - math.log(self.mtbf)
        if self.beta >= 1:
            return math.inf if shortfall > 0 else 0.0
        with np.errstate(over="ignore"):
            time = float(self.end * np.exp(shortfall / (1 - self.beta)))
        return time if time <= MAX_TIME else math.inf

    def target_verdict(self, target: float) -> str:
        """Return "already met", "never reached", or when the target is reached."""
        time = self.time_to(target)
        if time <= self.end:
            return "already met"
        if time == math.inf:
            return "never reached"
        return f"reached at {readable(time)}, after {readable(time - self.end)} more"

    def _power(self, times: ArrayLike, at_end: float, exponent: float) -> Any:
        with np.errstate(over="ignore", divide="ignore"):
            return unwrap(at_end * (points("times", times) / self.end) ** exponent)


@dataclass(frozen=True, repr=False, kw_only=True)
class PowerLaw(Curve):
    """A known truth, from which to simulate a test of length `end`.

    `growth_rate` is 1 - beta, from -4 to 0.9. One failure is expected by the time `first_failure`.
    """

    growth_rate: float
    first_failure: float
    end: float

    _shown = ("growth_rate", "first_failure", "end", "mtbf")

    def __post_init__(self) -> None:
        ranges = {"growth_rate": (-4, 0.9), "first_failure": (1e-9, 1e15), "end": (1e-9, 1e15)}
        for name, (low, high) in ranges.items():
            value = _checks.number(name, getattr(self, name), at_least=low, at_most=high)
            object.__setattr__(self, name, value)

    @property
    def beta(self) -> float:  # type: ignore[override]
        """The exponent of time in the expected number of failures."""
        return 1 - self.growth_rate

    @property
    def _count(self) -> float:
        return (self.end / self.first_failure) ** self.beta


class RecordFit(Curve):
    """A power law fitted to a record that ended at `end`, whose rows are failures or intervals."""

    @property
    def _rows(self) -> tuple[Array, Array]:
        raise NotImplementedError

    @property
    def growth_rate(self) -> float:
        """1 - beta, the slope of a Duane plot: positive when reliability grows."""
        return 1 - self.beta

    @property
    def cumulative_failures(self) -> Array:
        """The failures seen by the time of each row."""
        return self._rows[1]

    @property
    def observed_mtbf(self) -> Array:
        """The cumulative MTBF seen at each row: a Duane plot. Infinite until the first failure."""
        with np.errstate(divide="ignore"):
            return np.divide(*self._rows)

    @cached_property
    def _count(self) -> float:
        return float(self.cumulative_failures[-1])


@dataclass(frozen=True, repr=False)
class Forecast(Result):
    """The further failures `expected` by `until`. A bound past 10^15 is infinite."""

    until: float
    expected: float
    lower: float
    upper: float

    _shown = ("until", "expected", "lower", "upper")


class Outlook(RecordFit):
    """How sure a record of failure times, or of counts, is of the future if growth goes on.

    After n failures by T, the slope B is distributed as Gamma(k) / S and, independently, the
    failures expected by T as Gamma(n). Given B, the further failures by T_2 are
    NegativeBinomial(n, (T / T_2)^B).
    """

    @property
    def _slope_law(self) -> tuple[float, float]:  # k and S
        raise NotImplementedError

    @property
    def _plain_beta(self) -> float:
        return self.beta

    def forecast(self, until: float, confidence: float = 0.9) -> Forecast:
        """Return the further failures by a total test time, with bounds on their count."""
        until = within("until", until, low=self.end)
        tail, (k, total), n = limits.tail(confidence), self._slope_law, self._count
        ahead = math.log(until / self.end)
        slopes = special.gammaincinv(k, (np.arange(_SLOPES) + 0.5) / _SLOPES) / total
        chances = np.exp(-ahead * slopes)

        def quantile(level: float) -> float:
            def reaches(count: int) -> bool:
                return bool(special.betainc(n, count + 1, chances).mean() >= level)

            top = next((8**power for power in range(18) if reaches(8**power)), None)
            return bisect_left(range(top), True, key=reaches) if top else math.inf

        with np.errstate(over="ignore"):
            expected = float(n * np.expm1(self._plain_beta * ahead))
        return Forecast(until, expected, quantile(tail), quantile(1 - tail))

    def time_to_bounds(self, target: float, confidence: float = 0.9) -> tuple[float, float]:
        """Return bounds on the total test time at which the current MTBF reaches the target.

        A bound is `end` if the target may be met already, and infinite if it may never be.
        """
        tail, (k, total) = limits.tail(confidence), self._slope_law
        u, weights = gamma_grid(k, 400)
        log_slopes = u + math.log(k / total)
        # The target is met at T e^x if fewer than T e^((1 - B) x) / (B target) were expected by T.
        room = math.log(self.end / within("target", target)) - log_slopes
        growth = np.maximum(-np.expm1(log_slopes), 0)
        farthest = min(math.log(MAX_TIME / self.end), 200)

        def quantile(level: float, count: float) -> float:
            v, chances = gamma_grid(count, 2000)
            logs, below = v + math.log(count), chances.cumsum() - chances / 2

            def met(x: float) -> bool:
                return bool(weights @ np.interp(room + growth * x, logs, below) >= level)

            if met(0):
                return self.end
            return self.end * math.exp(bisect(met, 0, farthest)) if met(farthest) else math.inf

        # In a test of set length, the next failure may have been just about to come.
        spare = not getattr(self, "ended_at_failure", False)
        return quantile(tail, self._count), quantile(1 - tail, self._count + spare)


@dataclass(frozen=True, repr=False)
class SteadyFit(Result):
    """So many `failures`, or none, in a test of length `end`, taken to come at a steady rate."""

    failures: int
    end: float
    ended_at_failure: bool = False

    _shown = ("failures", "end", "cumulative_mtbf")

    def __post_init__(self) -> None:
        fewest = int(_checks.flag("ended_at_failure", self.ended_at_failure))
        count = _checks.whole("failures", self.failures, at_least=fewest)
        object.__setattr__(self, "failures", count)
        object.__setattr__(self, "end", within("end", self.end))

    @property
    def cumulative_mtbf(self) -> float:
        """The test time over the failures; infinite if there were none."""
        return self.end / self.failures if self.failures else math.inf

    def mtbf_bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return the exponential (chi-square) bounds on the MTBF."""
        tail, n = limits.tail(confidence), self.failures
        lower = self.end / float(special.gammainccinv(n + (not self.ended_at_failure), tail))
        return lower, self.end / float(special.gammaincinv(n, tail)) if n else math.inf
