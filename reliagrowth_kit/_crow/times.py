"""Fits to failure times t_1 <= ... <= t_n from a test that ended at T.

* Crow-AMSAA, by maximum likelihood: beta = n / sum ln(T / t_i) and lambda = n / T^beta.
  Correcting the bias multiplies beta by (n - 1) / n, or by (n - 2) / n if a failure ended the test.
  The bounds use S = sum ln(T / t_i), whose k terms leave out a failure that ended the test.
* Duane, by least squares of ln(t_i / i) on ln t_i: the slope is the growth rate, 1 - beta.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits, verdicts
from reliagrowth_kit._crow.bounds import bound_factors
from reliagrowth_kit._crow.curve import Outlook, RecordFit
from reliagrowth_kit._crow.limits import Array, unwrap
from reliagrowth_kit._lazy import pd, special
from reliagrowth_kit._results import readable


@dataclass(frozen=True, repr=False, eq=False)
class _TimesFit(RecordFit):
    beta: float
    end: float
    times: Array

    @property
    def _rows(self) -> tuple[Array, Array]:
        return self.times, np.arange(1.0, self.times.size + 1)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each failure, with the fitted curves beside what was seen."""
        table = {
            "time": self.times,
            "cumulative_failures": self.cumulative_failures.astype(int),
            "fitted_failures": self.expected_failures(self.times),
            "cumulative_mtbf": self.observed_mtbf,
            "fitted_cumulative_mtbf": self.cumulative_mtbf_at(self.times),
            "fitted_current_mtbf": self.mtbf_at(self.times),
        }
        return pd.DataFrame(table)


@dataclass(frozen=True, repr=False, eq=False)
class CrowFit(_TimesFit, Outlook):
    """The Crow-AMSAA fit to failure `times`. Its bounds and forecasts ignore `bias_corrected`."""

    ended_at_failure: bool
    bias_corrected: bool

    _shown = ("beta", "scale", "mtbf", "cumulative_mtbf", "ending", "bias_corrected")

    @property
    def ending(self) -> str:
        """Which kind of ending was assumed, in words."""
        kind = "its last failure" if self.ended_at_failure else "a set time"
        return f"ended at {kind}, {readable(self.end)}"

    def mtbf_bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return Crow's exact (lower, upper) bounds on the current MTBF."""
        n, plain = self.times.size, self.cumulative_mtbf / self._plain_beta
        lower, upper = bound_factors(n, confidence, ended_at_failure=self.ended_at_failure)
        return plain * lower, plain * upper

    def mtbf_band(self, times: ArrayLike, confidence: float = 0.9) -> tuple[Any, Any]:
        """Return (lower, upper) bounds on the current MTBF at each time: exact only at `end`.

        Elsewhere Crow's bounds are carried along the fitted curve, and their width follows the
        large-sample variance of ln MTBF(t), which is (1 + (1 + beta ln(t / T))^2) / n.
        """
        n, beta = self.times.size, self._plain_beta
        low, high = np.log(bound_factors(n, confidence, ended_at_failure=self.ended_at_failure))
        log_time = np.log(limits.points("times", times, low=limits.MIN_TIME) / self.end)
        lever = 1 + beta * log_time
        # The bounds lean upward because beta tends to be overestimated; early on that reverses.
        centre = math.log(self.cumulative_mtbf / beta) + (1 - beta) * log_time
        centre = centre + lever * (high + low) / 2
        half = (high - low) / 2 * np.sqrt((1 + lever**2) / 2)
        lower, upper = np.exp(np.clip([centre - half, centre + half], -700, 700))
        return unwrap(lower), unwrap(upper)

    def beta_bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return exact (lower, upper) bounds on beta."""
        tail, (k, total) = limits.tail(confidence), self._slope_law
        lower, upper = special.gammaincinv(k, tail), special.gammainccinv(k, tail)
        return float(lower) / total, float(upper) / total

    def next_failure(self, chance: float = 0.5) -> float:
        """Return the total test time by which the next failure comes, with this chance."""
        chance, (k, _) = _checks.number("chance", chance, above=0, below=1), self._slope_law
        with np.errstate(over="ignore"):
            return float(self.end * np.exp(((1 - chance) ** (-1 / k) - 1) / self._plain_beta))

    def trend(self, *, significance: float = 0.1) -> verdicts.Verdict:
        """Return the Laplace test: is the time between failures changing at all?"""
        return verdicts.laplace(self._fractions, significance)

    def goodness_of_fit(self, *, significance: float = 0.1, seed: int = 1) -> verdicts.Verdict:
        """Return the Cramér-von Mises test of the power law, with a simulated p-value."""
        return verdicts.cramer_von_mises(self._fractions, significance, seed)

    @property
    def _plain_beta(self) -> float:
        return self.times.size / self._slope_law[1]

    @property
    def _slope_law(self) -> tuple[float, float]:
        return self._fractions.size, -float(np.log(self.times / self.end).sum())

    @property
    def _fractions(self) -> Array:
        return (self.times[:-1] if self.ended_at_failure else self.times) / self.end


@dataclass(frozen=True, repr=False, eq=False)
class DuaneFit(_TimesFit):
    """Duane's line through the failure `times`; its MTBFs are those at the last failure."""

    fitted_failures: float

    _shown = ("slope", "mtbf", "cumulative_mtbf")

    @property
    def slope(self) -> float:
        """The slope of ln(cumulative MTBF) on ln(time), which is the growth rate."""
        return self.growth_rate

    @property
    def _count(self) -> float:
        return self.fitted_failures


def crow_amsaa(times: ArrayLike, end: float | None = None, bias_corrected: bool = False) -> CrowFit:
    """Fit the Crow-AMSAA model to failure times.

    `times` are 2 to `MAX_FAILURES` cumulative times, in order and in any unit; ties are fine.
    `end` is the set time at which the test ended. Without it, the test ended at its last failure.
    `bias_corrected` removes the upward bias of beta.
    """
    t, stop = limits.failure_times(times, end)
    corrected, n = _checks.flag("bias_corrected", bias_corrected), t.size
    free = n - (2 if end is None else 1) if corrected else n
    if free == 0:
        _checks.complain("bias_corrected", "needs 3 times if a failure ended the test, not 2.")
    beta = free / -float(np.log(t / stop).sum())
    return CrowFit(beta, stop, t, end is None, corrected)


def duane(times: ArrayLike) -> DuaneFit:
    """Fit Duane's line to failure times, which are as for `crow_amsaa`."""
    t, stop = limits.failure_times(times)
    # ln(t / i) on ln t has the slope 1 - beta, where beta is that of ln i on ln t.
    x, y = np.log(t / stop), np.log(np.arange(1, t.size + 1))
    across = x - x.mean()
    beta = float(across @ (y - y.mean()) / (across @ across))
    return DuaneFit(beta, stop, t, math.exp(y.mean() - beta * x.mean()))
