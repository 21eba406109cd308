"""The limits of the fits, and the checks of each kind of record."""

import contextlib
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliagrowth_kit import InputError, _checks

Array = NDArray[np.float64]

MAX_FAILURES = 100_000
MAX_INTERVALS = 100_000
MAX_STAGES = 1_000
MAX_COUNT = 10**9
MIN_TIME = 1e-150
MAX_TIME = 1e150
_PLAIN = {int, float, np.int64, np.float64}


def column(name: str, values: Any, *, fewest: int, most: int, low: float, high: float) -> Array:
    """Return a read-only array of numbers from `low` to `high`, or name the row at fault."""
    if getattr(values, "ndim", 1) != 1:
        _checks.refuse(name, values, "one column of numbers")
    entries = _checks.items(name, values, most=most)
    array = None
    if set(map(type, entries)) <= _PLAIN:
        with contextlib.suppress(OverflowError):
            array = np.array(entries, dtype=float)
    if array is None or not np.all((array >= low) & (array <= high)):
        rows = enumerate(entries, 1)
        array = np.array([within(f"{name} (row {i})", x, low, high) for i, x in rows])
    if array.size < fewest:
        _checks.complain(name, f"needs at least {fewest} rows, but has {array.size}.")
    array.flags.writeable = False
    return array


def within(name: str, value: Any, low: float = MIN_TIME, high: float = MAX_TIME) -> float:
    """Return one number from `low` to `high`; by default, a time."""
    if low > 0:
        _checks.number(name, value, above=0)  # the usual mistake gets the plainer message
    return _checks.number(name, value, at_least=low, at_most=high)


def counts(name: str, values: Any, *, fewest: int, most: int, low: int) -> Array:
    """Return a column of whole numbers."""
    array = column(name, values, fewest=fewest, most=most, low=low, high=MAX_COUNT)
    for i in np.flatnonzero(array % 1)[:1]:
        _checks.refuse(f"{name} (row {i + 1})", array[i], "a whole number")
    return array


def counts_beside(other: str, rows: int, name: str, values: Any, *, low: int = 0) -> Array:
    """Return a column of whole numbers that has as many `rows` as some `other` column."""
    array = counts(name, values, fewest=0, most=MAX_INTERVALS, low=low)
    if array.size != rows:
        _checks.complain(name, f"must have {rows:,} rows, as {other} has, not {array.size:,}.")
    return array


def points(name: str, values: Any, *, low: float = 0) -> Array:
    """Return a number or a list of numbers at which to evaluate a curve, in the same shape."""
    if isinstance(values, np.ndarray) and values.ndim == 0:
        values = values.item()
    if isinstance(values, str) or not hasattr(values, "__len__"):
        return np.array(within(name, values, low))
    return column(name, values, fewest=0, most=10 * MAX_FAILURES, low=low, high=MAX_TIME)


def unwrap(values: Array) -> Any:
    """Return a float where a single number was given, and otherwise the array."""
    return float(values) if np.ndim(values) == 0 else values


def failure_times(times: Any, end: Any = None) -> tuple[Array, float]:
    """Return at least two cumulative failure times, and the end of the test."""
    t = column("times", times, fewest=2, most=MAX_FAILURES, low=MIN_TIME, high=MAX_TIME)
    for i in np.flatnonzero(np.diff(t) < 0)[:1]:
        _checks.complain(
            "times",
            f"must be in order, but row {i + 2} ({t[i + 1]:.12g}) is earlier than row "
            f"{i + 1} ({t[i]:.12g}). Sort them or, if they are gaps between failures, add them up.",
        )
    stop = float(t[-1]) if end is None else within("end", end)
    for i in np.flatnonzero(t > stop)[:1]:
        raise InputError(
            f"A failure lies after the end: times (row {i + 1}) is {t[i]:.12g}, but end is "
            f"{stop:.12g}. The end must be at least {t[-1]:.12g}.",
            parameter="end",
        )
    if t[0] == stop:
        _checks.complain(
            "times",
            f"are all the same ({stop:.12g}, rows 1 to {t.size}), so they show no trend. "
            "At least one must be earlier than the last.",
        )
    return t, stop


def stages(trials: Any, failures: Any, *, fewest: int) -> tuple[Array, Array]:
    n = counts("trials", trials, fewest=fewest, most=MAX_STAGES, low=1)
    f = counts_beside("trials", n.size, "failures", failures)
    for i in np.flatnonzero(f > n)[:1]:
        _checks.refuse(f"failures (row {i + 1})", f[i], f"at most that stage's {n[i]:,.0f} trials")
    return n, f


def confidence(value: Any) -> float:
    return _checks.number("confidence", value, above=0, at_most=0.999999)


def tail(level: Any) -> float:
    """Return the chance that two-sided bounds at a confidence level leave on each side."""
    return (1 - confidence(level)) / 2


def normal_point(level: Any) -> float:
    """Return the standard normal point that leaves that chance above it."""
    return -NormalDist().inv_cdf(tail(level))


def significance(value: Any) -> float:
    return _checks.number("significance", value, at_least=0.001, at_most=0.5)
