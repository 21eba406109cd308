"""Crow's exact bounds on the current MTBF, as factors on its uncorrected estimate.

With n failures and a = (1 - confidence) / 2:

* Ended at a set time. Let J = 1, 2, ... have chances proportional to z^(2j) / ((j - 1)! j!).
  The factor is (n / z)^2: the lower where P(J <= n) = a, the upper where P(J >= n) = a.
  Because J is a count, these bounds cover at least as often as stated, not exactly as often.
* Ended at a failure. True over estimated MTBF is distributed as n^2 / (G G'), for independent
  G ~ Gamma(n) and G' ~ Gamma(n - 1).
"""

import math
from functools import lru_cache

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.search import bisect, gamma_grid
from reliagrowth_kit._lazy import special


def bound_factors(
    failures: int, confidence: float = 0.9, *, ended_at_failure: bool = False
) -> tuple[float, float]:
    """Return the two-sided (lower, upper) factors, for 2 to `MAX_FAILURES` failures."""
    n = _checks.whole("failures", failures, at_least=2, at_most=limits.MAX_FAILURES)
    tail = limits.tail(confidence)
    if _checks.flag("ended_at_failure", ended_at_failure):
        return _at_a_failure(n, tail)
    return _at_a_set_time(n, tail)


@lru_cache  # the answer, the bounds and the band all need the same factors
def _at_a_set_time(n: int, tail: float) -> tuple[float, float]:
    # At either root J has a standard deviation near sqrt(n / 2), so this window holds all of it,
    # and its sum takes the place of the Bessel function in Crow's formula.
    reach = int(12 * math.sqrt(n)) + 60
    j = np.arange(max(n - reach, 1), n + reach, dtype=float)
    logs_at_one = np.cumsum(np.log(n * n / (j * np.maximum(j - 1, 1))))

    def share(log_factor: float, part: slice) -> float:
        logs = logs_at_one - (j - n) * log_factor
        weights = np.exp(logs - logs.max())
        return weights[part].sum() / weights.sum()

    at_n = n - int(j[0])
    lower = bisect(lambda x: share(x, slice(at_n + 1)) > tail, -30, 30)
    upper = bisect(lambda x: share(x, slice(at_n, None)) < tail, -30, 30)
    return math.exp(lower), math.exp(upper)


@lru_cache
def _at_a_failure(n: int, tail: float) -> tuple[float, float]:
    u, weights = gamma_grid(n - 1)
    g = n * n / (n - 1) * np.exp(-u)  # the G that gives a factor of 1, for each G'
    lower = bisect(lambda x: weights @ special.gammaincc(n, g * math.exp(-x)) > tail, -30, 30)
    upper = bisect(lambda x: weights @ special.gammainc(n, g * math.exp(-x)) < tail, -30, 30)
    return math.exp(lower), math.exp(upper)
