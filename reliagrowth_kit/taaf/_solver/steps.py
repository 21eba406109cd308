"""One run, a test at a time: the truth, and the one-step rules in the symbols of `rules`.

This is plain Python, which is quick enough for one record and spares a page the start-up of
numba. `compiled` compiles the very same functions for many runs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

U_MAX, U_EXP, GOAL, COUNT = range(4)
NO_SIGNAL = -1

Estimates = tuple[float, float, float]
"""The reliability now (e), after one more failure (f) and after one more success (s)."""


class Settings(NamedTuple):
    """A rule in plain values. The `target` is a reliability for GOAL, and tests for COUNT."""

    kind: int
    fries: bool = False
    weight: float = 0.7
    as_written: bool = False
    target: float = 0.0


class Tally(NamedTuple):
    """All that the estimators remember: t tests, m failures, c successes since, P and L / m."""

    t: int
    m: int
    c: int
    smoothed: float
    mean_log: float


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


def logarithms(tests: int) -> np.ndarray:
    """Return ln t at index t, as far as a record of so many tests needs."""
    return np.log(np.arange(tests + 3.0).clip(1))


def after(tally: Tally, passed: bool, rule: Settings, ln: Any) -> Tally:
    """Return the tally one test on."""
    t, m, c, smoothed, mean_log = tally
    if passed:
        return Tally(t + 1, m, c + 1, smoothed, mean_log)
    if rule.fries:
        return Tally(t + 1, m + 1, 0, smoothed, (m * mean_log + ln[t + 1]) / (m + 1))
    # P = a (c + 1) / (c + 3) + (1 - a) P, with a = 1 at the first failure
    a = rule.weight if m else 1.0
    return Tally(t + 1, m + 1, 0, a * ((c + 1) / (c + 3)) + (1 - a) * smoothed, mean_log)


def smoothing(c: int, smoothed: float, a: float, as_written: bool) -> Estimates:
    """Lloyd and Lipow's estimate: the present run of successes, blended with P."""
    e = a * (c + 1) / (c + 2) + (1 - a) * smoothed if c else smoothed
    s = a * (c + 2) / (c + 3) + (1 - a) * smoothed
    if as_written:
        return e, a * (c + 1) / (c + 3) + (1 - a) * smoothed, s
    return e, a * ((c + 1) / (c + 3) if c else 0.5) + (1 - a) * e, s


def fries(t: int, m: int, b: float, ln: Any) -> float:
    """Fries's estimate, 1 - 1 / (t ((1 + 1 / m)^b - 1))."""
    return 1 - 1 / (t * (math.exp(b * (ln[m + 1] - ln[m])) - 1))


def estimates(tally: Tally, rule: Settings, ln: Any) -> Estimates:
    """Return e, f and s. Until an estimator is defined, the rule of succession stands in."""
    t, m, c, smoothed, mean_log = tally
    if m == 0:
        return (t + 1) / (t + 2), (t + 1) / (t + 3), (t + 2) / (t + 3)
    if not rule.fries:
        return smoothing(c, smoothed, rule.weight, rule.as_written)
    # b = ln t - L / m, now and one test on. A failure there scales it by m / (m + 1).
    b, next_b = ln[t] - mean_log, ln[t + 1] - mean_log
    e = t / (t + 2) if m == 1 and c == 0 else fries(t, m, b, ln)
    return e, fries(t + 1, m + 1, next_b * m / (m + 1), ln), fries(t + 1, m, next_b, ln)


def u_max(n: int, e: float, f: float, s: float, as_written: bool) -> bool:
    """Stop if n max(f, s) <= (n + 1) e. The thesis's equation has f alone."""
    return n * (f if as_written else max(f, s)) <= (n + 1) * e


def u_exp(n: int, e: float, f: float, s: float, as_written: bool) -> bool:
    """Stop if n (f (1 - e) + s e) < (n + 1) e. The thesis's equation stops at a tie too."""
    expected = n * (f * (1 - e) + s * e)
    return expected <= (n + 1) * e if as_written else expected < (n + 1) * e


def stops(tally: Tally, lot_size: int, rule: Settings, e: float, f: float, s: float) -> bool:
    """Return the rule's verdict."""
    n = lot_size - tally.t - 1
    if n < 0:
        return True
    if rule.kind == COUNT:
        return tally.t >= rule.target
    if rule.kind == GOAL:
        return tally.t > 0 and e >= rule.target - 1e-12
    # The program first checks at the test after the first failure; the equations, at it.
    just_begun = tally.m == 1 and tally.c == 0 and (rule.fries or not rule.as_written)
    if tally.m == 0 or just_begun or e <= 0:
        return False
    if rule.kind == U_MAX:
        return u_max(n, e, f, s, rule.as_written)
    return u_exp(n, e, f, s, rule.as_written)


def fries_surely_goes_on(tally: Tally, n: int, ln: Any) -> bool:
    """Settle most of U-max's checks without an exponential, which is most of their cost.

    It goes on if n s > (n + 1) e. With D = 1 / (1 - e) = t (exp(x) - 1), and D' for s, that is
    n (1 - D / D') > D - 1. Now D / D' <= t b / ((t + 1) b'), and D <= t x (1 + x) for x < 1.7.
    """
    t, m, _, _, mean_log = tally
    b, next_b = ln[t] - mean_log, ln[t + 1] - mean_log
    x, scale = b * (ln[m + 1] - ln[m]), (t + 1) * next_b
    return n > 0 and x < 1.7 and n * (scale - t * b) > (t * x * (1 + x) - 1) * scale


def first_signal(passed: Any, lot_size: int, rule: Settings, ln: Any) -> int:
    """Return the number of tests after which the rule first says stop, or `NO_SIGNAL`."""
    shortcut = rule.fries and rule.kind == U_MAX and not rule.as_written
    tally = Tally(0, 0, 0, 0.0, 0.0)
    for t in range(len(passed) + 1):
        if t:
            tally = after(tally, passed[t - 1], rule, ln)
        if shortcut and fries_surely_goes_on(tally, lot_size - t - 1, ln):
            continue
        e, f, s = estimates(tally, rule, ln)
        if stops(tally, lot_size, rule, e, f, s):
            return t
    return NO_SIGNAL


def trace(record: str, lot_size: int, rule: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of e, f and s, and the verdicts, after 0, 1, 2, ... tests of a record."""
    ln, rows = logarithms(len(record)).data, np.empty((len(record) + 1, 4))
    tally = Tally(0, 0, 0, 0.0, 0.0)
    for t in range(len(record) + 1):
        if t:
            tally = after(tally, record[t - 1] == "S", rule, ln)
        e, f, s = estimates(tally, rule, ln)
        rows[t] = e, f, s, stops(tally, lot_size, rule, e, f, s)
    return rows[:, :3], rows[:, 3] > 0
