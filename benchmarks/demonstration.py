"""The search for a plan, and the exact risks of a sequential one."""

from __future__ import annotations

import itertools

from scipy.stats import gamma, poisson

from benchmarks.measure import Growth, Race, growth, medians
from reliagrowth_kit import demonstration as demo


def _one_by_one(design: float) -> int:
    """Try each number of failures in turn, as the lesson does."""
    lengths = ((c, 100 * gamma.ppf(0.8, c + 1)) for c in itertools.count())
    return next(c for c, length in lengths if poisson.cdf(c, length / design) >= 0.8)


def run() -> list[Race | Growth]:
    assert demo.fixed_length(100, 110).allowed == _one_by_one(110)
    kit, plain = medians(lambda: demo.fixed_length(100, 110), lambda: _one_by_one(110))
    return [
        Race(
            "demonstration.fixed_length, 100 against 110", "SciPy, count by count", kit, plain, 10
        ),
        growth(
            "demonstration.sequential's exact risk, about 17 and 170 failures allowed",
            "at most quadratic",
            lambda: demo.sequential(100, 150).consumer_risk,
            lambda: demo.sequential(100, 113.8).consumer_risk,
        ),
    ]
