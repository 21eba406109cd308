"""How sure a record is of the future, if growth goes on as before; or if there is no trend.

After n failures by T, the slope B is distributed as Gamma(k) / S and, independently, the failures
expected by T as Gamma(n). From failure times, S = sum ln(T / t_i), and k is n, or n - 1 if a
failure ended the test. From counts, k and S match the mean and the variance of the estimate.
Given B, the further failures by T_2 are NegativeBinomial(n, (T / T_2)^B).
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.curve import RecordFit
from reliagrowth_kit._crow.search import bisect, gamma_grid
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result

_SLOPES = 2000


@dataclass(frozen=True, repr=False)
class Forecast(Result):
    """The further failures `expected` by `until`. A bound past 10^15 is infinite."""

    until: float
    expected: float
    lower: float
    upper: float

    _shown = ("until", "expected", "lower", "upper")


class Outlook(RecordFit):
    """What the fits to failure times and to counts can both say about further testing."""

    @property
    def _slope_law(self) -> tuple[float, float]:
        """Return k and S."""
        raise NotImplementedError

    @property
    def _plain_beta(self) -> float:
        return self.beta

    def forecast(self, until: float, confidence: float = 0.9) -> Forecast:
        """Return the further failures by a total test time, with bounds on their count."""
        until = limits.within("until", until, low=self.end)
        tail, (k, total), n = limits.tail(confidence), self._slope_law, self._count
        ahead = math.log(until / self.end)
        chances = np.exp(
            -ahead * special.gammaincinv(k, (np.arange(_SLOPES) + 0.5) / _SLOPES) / total
        )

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
        room = math.log(self.end / limits.within("target", target)) - log_slopes
        growth = np.maximum(-np.expm1(log_slopes), 0)
        farthest = min(math.log(limits.MAX_TIME / self.end), 200)

        def quantile(level: float, count: float) -> float:
            v, chances = gamma_grid(count, 2000)
            logs, below = v + math.log(count), chances.cumsum() - chances / 2

            def met(x: float) -> bool:
                return bool(weights @ np.interp(room + growth * x, logs, below) >= level)

            if met(0) or not met(farthest):
                return self.end if met(0) else math.inf
            return self.end * math.exp(bisect(met, 0, farthest))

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
        object.__setattr__(self, "end", limits.within("end", self.end))

    @property
    def cumulative_mtbf(self) -> float:
        """The test time over the failures; infinite if there were none."""
        return self.end / self.failures if self.failures else math.inf

    def mtbf_bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return the exponential (chi-square) bounds on the MTBF."""
        tail, n = limits.tail(confidence), self.failures
        lower = self.end / float(special.gammainccinv(n + (not self.ended_at_failure), tail))
        return lower, self.end / float(special.gammaincinv(n, tail)) if n else math.inf
