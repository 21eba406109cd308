"""Is there a trend, and does the power law fit? Tests whose answers are put in words.

For m failure times t_i before the end T (a failure that ends the test is left out):

* Laplace: (mean t_i - T / 2) / (T / sqrt(12 m)) is standard normal without a trend.
* Cramér-von Mises: 1 / (12 m) + sum ((t_i / T)^b - (2i - 1) / (2m))^2, with the unbiased
  b = (m - 1) / sum ln(T / t_i). Under a power law its distribution depends on m alone.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result

_NULL_RUNS = 10_000
# By this many failures the distribution has settled to within the error of the simulation.
_NULL_FAILURES = 40


@dataclass(frozen=True, repr=False)
class Verdict(Result):
    """The outcome of a statistical `test`, with its `verdict` in words.

    It is `significant` if it found a trend ("improving", "getting worse") or a lack of fit ("this
    model does not fit"). `statistic` and `p_value` are None if the record is too short for it.
    """

    test: str
    statistic: float | None
    p_value: float | None
    significant: bool
    verdict: str
    degrees_of_freedom: int | None = None

    _shown = ("test", "statistic", "p_value", "verdict")


def normal_trend(test: str, z: float, significance: float) -> Verdict:
    """Judge a standard normal statistic, two-sided; it is positive when failures come late."""
    p_value = math.erfc(abs(z) / math.sqrt(2))
    found = p_value < limits.significance(significance)
    words = ("getting worse" if z > 0 else "improving") if found else "no clear trend"
    return Verdict(test, float(z), p_value, found, words)


def laplace(fractions: Array, significance: float) -> Verdict:
    """Test failure times, as fractions of the test's length, for a trend."""
    z = (fractions.mean() - 0.5) * math.sqrt(12 * fractions.size)
    return normal_trend("Laplace", z, significance)


def cramer_von_mises(fractions: Array, significance: float, seed: int) -> Verdict:
    """Test failure times, as fractions of the test's length, against the power law."""
    name, seed = "Cramér-von Mises", _checks.seed(seed)
    if fractions.size < 2:
        return _of_fit(name, 0, None, significance)
    statistic = float(_distance(-np.log(fractions)[:, None])[0])
    null = _null_distances(min(fractions.size, _NULL_FAILURES), seed)
    p_value = (1 + int(np.count_nonzero(null >= statistic))) / (1 + null.size)
    return _of_fit(name, statistic, p_value, significance)


def chi_square(test: str, misfit: float, freedom: int, level: float, scale: float = 1) -> Verdict:
    """Judge a measure of misfit that is `scale` times a chi-square, if it has any freedom."""
    p_value = float(special.chdtrc(freedom, misfit / scale)) if freedom > 0 else None
    return _of_fit(test, misfit, p_value, level, freedom)


def _of_fit(test: str, misfit: float, p_value: Any, level: float, freedom: Any = None) -> Verdict:
    level = limits.significance(level)
    if p_value is None:
        return Verdict(test, None, None, False, "too few failures to test the fit")
    words = "this model does not fit" if p_value < level else "no evidence against this model"
    return Verdict(test, misfit, p_value, p_value < level, words, freedom)


def _distance(logs: Any) -> Any:
    """Return the statistic for each column of ln(T / t_i), earliest failure first."""
    m = len(logs)
    gaps = np.exp(logs * ((1 - m) / logs.sum(axis=0)))
    gaps -= ((np.arange(m, dtype=logs.dtype) + 0.5) / m)[:, None]
    return 1 / (12 * m) + np.einsum("ij,ij->j", gaps, gaps)


@lru_cache(maxsize=_NULL_FAILURES)  # a table of critical values, which no record changes
def _null_distances(m: int, seed: int) -> Any:
    # Under a power law the ln(T / t_i) are sorted exponentials. These are running sums of scaled
    # exponentials (Rényi), so no sort is needed; single precision is ample for counting.
    logs = np.random.default_rng(seed).standard_exponential((m, _NULL_RUNS), dtype=np.float32)
    logs /= np.arange(1, m + 1, dtype=np.float32)[:, None]
    for i in range(m - 2, -1, -1):
        logs[i] += logs[i + 1]
    return _distance(logs)
