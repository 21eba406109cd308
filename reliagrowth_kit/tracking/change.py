"""A change of slope at time c, with n_1 failures up to it and n_2 after. The clock runs on.

With S = sum ln(T / t_i), and S_1 = sum ln(c / t_i) over the first n_1, the slopes are n_1 / S_1
and n_2 / (S - S_1). Against one slope, the likelihood ratio is

    LR = 2 (n_1 ln beta_1 + n_2 ln beta_2 - n ln(n / S)).

For a c known beforehand it is about chi-square with one degree of freedom. The largest LR of a
search is far larger, and grows with n, so its law is simulated for the record's own n.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.curve import Curve

MAX_SEARCHED = 2000
_SIDE = 5  # the fewest failures on each side of a change that is searched for
_RUNS, _BATCH = 10_000, 250


@dataclass(frozen=True, repr=False, eq=False)
class Segment(Curve):
    """A power law that expects so many `failures` by its `end`."""

    beta: float
    end: float
    failures: int

    _shown = ("beta", "scale", "end", "mtbf")

    @property
    def _count(self) -> float:
        return self.failures


@dataclass(frozen=True, repr=False, eq=False)
class ChangeOfSlope(Segment):
    """The power law after a change `at` some time, and the one `before` it.

    `mtbf` is the current MTBF, to which Crow's bounds do not apply. `statistic` is LR.
    """

    at: float
    before: Segment
    statistic: float
    p_value: float
    significant: bool

    _shown = ("at", "p_value", "verdict", "mtbf")

    @property
    def verdict(self) -> str:
        """Either "the slope changed" or "no clear change"."""
        return "the slope changed" if self.significant else "no clear change"


def change_of_slope(
    times: ArrayLike,
    end: float | None = None,
    *,
    at: float | None = None,
    significance: float = 0.1,
    seed: int = 1,
) -> ChangeOfSlope:
    """Fit two slopes to failure times, which are as for `crow_amsaa`, and test them against one.

    Give `at` only if that time was known before the failures were seen. Without it the change is
    searched for, among 10 to 2,000 failures. A failure that ends the test is left out of the test.
    """
    t, stop = limits.failure_times(times, end)
    level, seed = limits.significance(significance), _checks.seed(seed)
    free = t[:-1] if end is None else t
    n, total = free.size, float(np.log(stop / free).sum())
    if at is None:
        if n < 2 * _SIDE or t.size > MAX_SEARCHED:
            size = "few" if n < 2 * _SIDE else "many"
            needs = f"a search needs {2 * _SIDE + t.size - n} to {MAX_SEARCHED:,}, not {t.size:,}"
            _checks.complain("times", f"has too {size} failures: {needs}.")
        places = np.tile(free, 2)
        counts = np.concatenate([free.searchsorted(free, "right"), free.searchsorted(free)])
        sums = np.tile(np.append(0, np.cumsum(np.arange(1, n) * np.log(free[1:] / free[:-1]))), 2)
        usable = (np.minimum(counts, n - counts) >= _SIDE) & (sums > 0) & (places < stop)
        if not usable.any():
            _checks.complain("times", f"has too many ties to leave {_SIDE} failures on each side.")
        best = np.flatnonzero(usable)[_ratio(n, counts[usable], sums[usable] / total).argmax()]
        place, first, early = float(places[best]), int(counts[best]), float(sums[best])
    else:
        place = limits.within("at", at)
        if not free[0] < place < free[-1]:
            _checks.refuse("at", place, f"between the failures at {free[0]:g} and {free[-1]:g}")
        first = int(free.searchsorted(place, "right"))
        early = float(np.log(place / free[:first]).sum())
    statistic = max(float(_ratio(n, first, early / total)), 0)
    if at is None:
        p_value = (1 + int(np.count_nonzero(_null(n, seed) >= statistic))) / (1 + _RUNS)
    else:
        p_value = math.erfc(math.sqrt(statistic / 2))
    before = Segment(first / early, place, first)
    beta = (t.size - first) / max(total - early, 1e-15 * total)
    return ChangeOfSlope(beta, stop, t.size, place, before, statistic, p_value, p_value < level)


def _ratio(n: int, first: Any, share: Any) -> Any:
    """Return LR, given n_1 and S_1 / S."""
    rest, left = n - first, np.maximum(1 - share, 1e-15)
    return 2 * (first * np.log(first / n / share) + rest * np.log(rest / n / left))


@lru_cache(maxsize=16)  # a table of critical values, which no record changes
def _null(n: int, seed: int) -> Any:
    # S_1 adds up the terms i ln(t_(i+1) / t_i). Under one slope they are independent exponentials.
    random, largest = np.random.default_rng(seed), []
    first = np.arange(_SIDE, n - _SIDE + 1, dtype=np.float32)  # ample for counting, and quick
    for _ in range(_RUNS // _BATCH):
        sums = random.standard_exponential((_BATCH, n), np.float32).cumsum(axis=1)
        shares = sums[:, _SIDE - 2 : -_SIDE] / sums[:, -1:]
        sides = _ratio(n, first, shares[:, :-1]), _ratio(n, first, shares[:, 1:])
        largest.append(np.maximum(*sides).max(axis=1))
    return np.concatenate(largest)
