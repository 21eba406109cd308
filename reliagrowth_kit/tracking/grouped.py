"""Crow-AMSAA for counts of failures in intervals that end at t_1 < ... < t_K = T.

The counts f_i are Poisson with means lambda (t_i^beta - t_(i-1)^beta). At the maximum of the
likelihood lambda T^beta is their total, and with w_i = ln(t_i / t_(i-1)) beta is the one root of

    sum f_i (ln(t_i / T) + w_i / (exp(beta w_i) - 1)) = 0,

in which the first interval, starting at 0, has no second term. With q_i = (t_i / T)^beta and N
failures, ln beta has a variance near 1 / (A N), and ln MTBF near (1 + 1 / A) / N, where

    A = sum (q_i ln q_i - q_(i-1) ln q_(i-1))^2 / (q_i - q_(i-1)).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.curve import Outlook
from reliagrowth_kit._crow.limits import MAX_INTERVALS, MAX_TIME, MIN_TIME, Array
from reliagrowth_kit._crow.search import bisect
from reliagrowth_kit._crow.verdicts import Verdict, chi_square, normal_trend
from reliagrowth_kit._lazy import pd


@dataclass(frozen=True, repr=False, eq=False)
class GroupedFit(Outlook):
    """The Crow-AMSAA fit to the `failures` of intervals with these `ends`."""

    beta: float
    end: float
    ends: Array
    failures: Array

    _shown = ("beta", "scale", "mtbf", "cumulative_mtbf")

    def beta_bounds(self, confidence: float = 0.9, *, method: str = "log") -> tuple[float, float]:
        """Return approximate bounds on beta: normal in its "log", or in beta itself by "crow"."""
        return _normal_bounds(self.beta, 1 / self._slope_law[0], confidence, method)

    def mtbf_bounds(self, confidence: float = 0.9, *, method: str = "log") -> tuple[float, float]:
        """Return such bounds on the current MTBF. Where Crow's lower one is negative, it is 0."""
        variance = 1 / self._count + 1 / self._slope_law[0]
        return _normal_bounds(self.mtbf, variance, confidence, method)

    def goodness_of_fit(self, *, significance: float = 0.1) -> Verdict:
        """Return Pearson's test, on groups of intervals that each expect at least 5 failures."""
        lasts, expected = [], 0.0
        for i, more in enumerate(self._expected.tolist()):
            if (expected := expected + more) >= 5 - 1e-9:
                lasts.append(i)
                expected = 0
        if len(lasts) < 3:
            return chi_square("Chi-square", 0, 0, significance)
        lasts[-1] = -1
        ends, seen = self.ends[lasts], np.diff(self.cumulative_failures[lasts], prepend=0)
        refit = crow_amsaa_grouped(ends, seen) if seen[1:].any() and seen[:-1].any() else self
        means = self._count * np.exp(_log_shares(ends, refit.beta))
        pearson = float(np.sum((seen - means) ** 2 / means))
        return chi_square("Chi-square", pearson, len(lasts) - 2, significance)

    def trend(self, *, significance: float = 0.1) -> Verdict:
        """Return the likelihood-ratio test of beta = 1, as a signed root."""
        gain = self.failures @ (_log_shares(self.ends, self.beta) - _log_shares(self.ends, 1))
        z = math.copysign(math.sqrt(max(2 * float(gain), 0)), self.beta - 1)
        return normal_trend("Likelihood ratio", z, significance)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each interval, with the fit beside what was seen."""
        seen = {"end": self.ends, "failures": self.failures.astype(np.int64)}
        fitted = {"fitted_failures": self._expected, "fitted_current_mtbf": self.mtbf_at(self.ends)}
        return pd.DataFrame(seen | fitted)

    @property
    def _rows(self) -> tuple[Array, Array]:
        return self.ends, np.cumsum(self.failures)

    @property
    def _expected(self) -> Array:
        return self._count * np.exp(_log_shares(self.ends, self.beta))

    @property
    def _slope_law(self) -> tuple[float, float]:
        # The Gamma law of that variance has k = A N. This form suits narrow intervals too.
        widths = np.minimum(self.beta * _widths(self.ends), 700)
        scores = self.beta * np.log(self.ends / self.end) + np.append(0, widths / np.expm1(widths))
        shape = max(float(self._expected @ scores**2), 1e-3)
        return shape, shape / self.beta


def crow_amsaa_grouped(ends: ArrayLike, failures: ArrayLike) -> GroupedFit:
    """Fit the Crow-AMSAA model to the failures counted in adjoining intervals, from time 0."""
    t = limits.column("ends", ends, fewest=2, most=MAX_INTERVALS, low=MIN_TIME, high=MAX_TIME)
    for i in np.flatnonzero(np.diff(t) <= 0)[:1]:
        _checks.refuse(f"ends (row {i + 2})", t[i + 1], f"later than the {t[i]:.12g} before it")
    f = limits.counts_beside("ends", t.size, "failures", failures)
    if not f.any():
        _checks.complain("failures", "are all 0, so there is no growth rate to estimate.")
    for which, others in (("first", f[1:]), ("last", f[:-1])):
        if not others.any():
            _checks.complain(
                "failures",
                f"all lie in the {which} interval, which sets no limit to the rate of "
                "change. Split that interval, or use the failure times.",
            )
    widths, earliness = _widths(t), -f @ np.log(t / t[-1])

    def too_large(log_beta: float) -> bool:
        return f[1:] @ (widths / np.expm1(np.minimum(math.exp(log_beta) * widths, 700))) < earliness

    return GroupedFit(math.exp(bisect(too_large, -60, 60)), float(t[-1]), t, f)


def _normal_bounds(x: float, variance: float, level: float, method: str) -> tuple[float, float]:
    reach = limits.normal_point(level) * math.sqrt(variance)
    if _checks.choice("method", method, ("log", "crow")) == "crow":
        return x * max(1 - reach, 0), x * (1 + reach)
    return x * math.exp(-reach), x * math.exp(reach)


def _widths(ends: Array) -> Array:
    return np.log1p(np.diff(ends) / ends[:-1])


def _log_shares(ends: Array, beta: float) -> Array:
    """Return the logarithm of the share of all failures that each interval expects."""
    return beta * np.log(ends / ends[-1]) + np.append(0, np.log(-np.expm1(-beta * _widths(ends))))
