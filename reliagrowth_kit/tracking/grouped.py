"""Crow-AMSAA for counts of failures in intervals that end at t_1 < ... < t_K = T.

The counts f_i are Poisson with means lambda (t_i^beta - t_(i-1)^beta). At the maximum of the
likelihood lambda T^beta is their total, and with w_i = ln(t_i / t_(i-1)) beta is the one root of

    sum f_i (ln(t_i / T) + w_i / (exp(beta w_i) - 1)) = 0,

in which the first interval, starting at 0, has no second term.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit._checks import InputError
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.curve import FittedCurve
from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._crow.search import bisect
from reliagrowth_kit._crow.verdicts import Verdict, normal_trend

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class GroupedFit(FittedCurve):
    """The Crow-AMSAA fit to the `failures` of intervals with these `ends`."""

    ends: Array
    failures: Array

    _shown = ("beta", "scale", "mtbf", "cumulative_mtbf")

    @property
    def cumulative_failures(self) -> Array:
        """The failures seen by each of `ends`."""
        return np.cumsum(self.failures)

    @property
    def observed_mtbf(self) -> Array:
        """The cumulative MTBF seen at each of `ends`; infinite until the first failure."""
        with np.errstate(divide="ignore"):
            return self.ends / self.cumulative_failures

    def trend(self, *, significance: float = 0.1) -> Verdict:
        """Return the likelihood-ratio test of beta = 1, as a signed root."""
        gain = self.failures @ (_log_shares(self.ends, self.beta) - _log_shares(self.ends, 1))
        z = math.copysign(math.sqrt(max(2 * float(gain), 0)), self.beta - 1)
        return normal_trend("Likelihood ratio", z, significance)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each interval, with the fit beside what was seen."""
        import pandas as pd

        return pd.DataFrame(
            {
                "end": self.ends,
                "failures": self.failures.astype(np.int64),
                "fitted_failures": self._count * np.exp(_log_shares(self.ends, self.beta)),
                "fitted_current_mtbf": self.mtbf_at(self.ends),
            }
        )

    @property
    def _count(self) -> float:
        return float(self.failures.sum())


def crow_amsaa_grouped(ends: ArrayLike, failures: ArrayLike) -> GroupedFit:
    """Fit the Crow-AMSAA model to the failures counted in 2 to `MAX_INTERVALS` intervals.

    The first interval starts at 0, and each other where the one before it ends.
    """
    t, f = limits.intervals(ends, failures)
    if not f.any():
        raise InputError("failures are all 0, so there is no growth rate to estimate.")
    for which, others in (("first", f[1:]), ("last", f[:-1])):
        if not others.any():
            raise InputError(
                f"failures all lie in the {which} interval, which sets no limit to the rate of "
                "change. Split that interval, or use the failure times."
            )
    widths, earliness = _widths(t), -f @ np.log(t / t[-1])

    def too_large(log_beta: float) -> bool:
        return f[1:] @ (widths / np.expm1(np.minimum(math.exp(log_beta) * widths, 700))) < earliness

    return GroupedFit(math.exp(bisect(too_large, -60, 60)), float(t[-1]), t, f)


def _widths(ends: Array) -> Array:
    return np.log1p(np.diff(ends) / ends[:-1])


def _log_shares(ends: Array, beta: float) -> Array:
    """Return the logarithm of the share of all failures that each interval expects."""
    return beta * np.log(ends / ends[-1]) + np.append(0, np.log(-np.expm1(-beta * _widths(ends))))
