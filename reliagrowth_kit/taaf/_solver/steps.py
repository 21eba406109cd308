"""A run test by test: what happens, and what an estimating rule makes of it.

These loops are plain Python, which is quick enough for one record and spares a page the start-up
of numba. `compiled` compiles the very same functions for many runs, so they call nothing of ours.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

U_MAX, U_EXP, GOAL, COUNT = range(4)
"""The kinds of rule that `watch` knows."""

NO_SIGNAL = -1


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
        awake = failures > 0 or not as_published
        draw = draws[t - 1]
        passed[t - 1] = draw < now
        if draw >= now:
            failures += 1
            # Given a failure the draw is uniform above `now`, so it can settle the fix too.
            if awake and draw - now < fix_probability * (1 - now):
                now = curve[failures]
        reliability[t] = now
        # Lloyd-Lipow curves give exact ties, which rounding must not settle: the first one holds.
        if awake and (lot_size - t) * now > peak * (1 + 1e-13):
            peak, peak_trial = (lot_size - t) * now, t
    return peak, peak_trial


def logarithms(tests: int) -> np.ndarray:
    """Return ln t at index t, as far as `watch` needs for so many tests."""
    return np.log(np.arange(tests + 3.0).clip(1))


def watch(passed: Any, lot_size: int, settings: Any, logs: Any, trace: np.ndarray) -> int:
    """Return the trial of the first signal, in the symbols of `rules`.

    If `trace` has rows, go through the whole record instead, and write e, f, s and the verdict
    after t tests into row t.
    """
    kind, fries, a, target, as_written = settings
    m = c = first_failure = 0
    smoothed = log_sum = log_mean = step = 0.0
    skim = kind == U_MAX and not as_written and len(trace) == 0
    for t in range(len(passed) + 1):
        n = lot_size - t - 1
        if t > 0 and passed[t - 1]:
            c += 1
        elif t > 0:
            x = (c + 1) / (c + 3)
            smoothed = a * x + (1 - a) * smoothed if m else x
            first_failure = first_failure if m else t
            m, c = m + 1, 0
            if fries:
                log_sum += logs[t]
                log_mean, step = log_sum / m, logs[m + 1] - logs[m]

        if m == 0:
            e, f, s = (t + 1) / (t + 2), (t + 1) / (t + 3), (t + 2) / (t + 3)
        elif fries:
            b, next_b = logs[t] - log_mean, logs[t + 1] - log_mean
            x = b * step
            # U-max goes on if n s > (n + 1) e. With D = 1 / (1 - e) = t (exp(x) - 1), and D' for s,
            # that is n (1 - D / D') > D - 1. Since D / D' <= t b / ((t + 1) b') and, for x < 1.7,
            # D <= t x (1 + x), most tests are settled without an exponential.
            scale = (t + 1) * next_b
            if skim and n > 0 and x < 1.7 and n * (scale - t * b) > (t * x * (1 + x) - 1) * scale:
                continue
            e = 1 - 1 / (t * (math.exp(x) - 1)) if t > first_failure else t / (t + 2)
            s = 1 - 1 / ((t + 1) * (math.exp(next_b * step) - 1))
            power = next_b * m / (m + 1) * (logs[m + 2] - logs[m + 1])
            f = 1 - 1 / ((t + 1) * (math.exp(power) - 1))
        else:
            e = a * (c + 1) / (c + 2) + (1 - a) * smoothed if c else smoothed
            s = a * (c + 2) / (c + 3) + (1 - a) * smoothed
            if as_written:
                f = a * (c + 1) / (c + 3) + (1 - a) * smoothed
            else:
                f = a * ((c + 1) / (c + 3) if c else 0.5) + (1 - a) * e

        if n < 0:
            stop = True
        elif kind == COUNT:
            stop = t >= target
        elif kind == GOAL:
            stop = t > 0 and e >= target - 1e-12
        elif m == 0 or e <= 0 or (t == first_failure and (fries or not as_written)):
            stop = False
        elif kind == U_MAX:
            stop = n * (f if as_written else max(f, s)) <= (n + 1) * e
        else:
            expected = n * (f * (1 - e) + s * e)
            stop = expected <= (n + 1) * e if as_written else expected < (n + 1) * e

        if len(trace):
            trace[t, 0], trace[t, 1], trace[t, 2], trace[t, 3] = e, f, s, stop
        elif stop:
            return t
    return NO_SIGNAL
