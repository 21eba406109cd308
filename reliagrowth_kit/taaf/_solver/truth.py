"""What really happens in a run. Plain Python for one run; `compiled` compiles it for many."""

from typing import Any

import numpy as np


def uniforms(key: np.uint64, out: np.ndarray) -> None:
    """Fill `out` with the start of one run's own stream (SplitMix64), which no rule can shift."""
    for i in range(len(out)):
        z = key + np.uint64(i + 1) * np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        out[i] = np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


def grow(
    draws: np.ndarray, truth: Any, lot_size: int, passed: np.ndarray, reliability: np.ndarray
) -> tuple[float, int]:
    """Make one test for each draw, and return the peak utility so far and its trial.

    `passed[t - 1]` receives the outcome of test t, and `reliability[t]` the truth after it.
    """
    curve, now, _, fix_probability, as_published = truth
    peak, peak_trial = lot_size * curve[0], 1 if as_published else 0
    reliability[0] = now
    failures = 0
    for t in range(1, len(draws) + 1):
        # The thesis's program neither fixes nor seeks the peak until its first failure has passed.
        counts = failures > 0 or not as_published
        draw = draws[t - 1]
        passed[t - 1] = draw < now
        if draw >= now:
            failures += 1
            # Given a failure the draw is uniform above `now`, so it can settle the fix too.
            if counts and draw - now < fix_probability * (1 - now):
                now = curve[failures]
        reliability[t] = now
        # Lloyd-Lipow curves give exact ties, which rounding must not settle: the first one holds.
        if counts and (lot_size - t) * now > peak * (1 + 1e-13):
            peak, peak_trial = (lot_size - t) * now, t
    return peak, peak_trial
