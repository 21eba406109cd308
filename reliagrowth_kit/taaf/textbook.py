"""Maillart's (1997) stopping rules, slow and obvious. Equation numbers are the thesis's.

A record is a string of S (success) and F (failure). N is `lot_size`, and t the tests so far.
"""

from collections.abc import Callable, Sequence

import numpy as np

Estimates = tuple[float, float, float]
"""The reliability now (e), and its forecasts after one more failure (f) or success (s)."""


def smoothing(record: str, a: float = 0.7) -> float:
    """Lloyd and Lipow's estimate. A stage is a run of tests that ends at a failure, or now."""
    *finished, present = record.split("F")
    # (3.14)  X = (successes + 1) / (trials + 2), in each stage
    x = [(len(successes) + 1) / (len(successes) + 3) for successes in finished]
    if present:
        x.append((len(present) + 1) / (len(present) + 2))
    estimate = x[0]
    for stage in x[1:]:
        # (3.13)  R(k) = a X(k) + (1 - a) R(k - 1)
        estimate = a * stage + (1 - a) * estimate
    return estimate


def smoothing_forecasts(record: str, a: float = 0.7) -> Estimates:
    """Return e, f and s as the thesis's program does."""
    e, c = smoothing(record, a), len(record.split("F")[-1])
    # The program blends the failed stage with e, where (3.13) has the last finished stage's
    # estimate. So this f is not smoothing(record + "F"), and is mostly higher.
    f = a * ((c + 1) / (c + 3) if c else 1 / 2) + (1 - a) * e
    return e, f, smoothing(record + "S", a)


def fries(record: str) -> float:
    """Fries's estimate, from the numbers T of the m trials that failed."""
    t, failed = len(record), np.flatnonzero([letter == "F" for letter in record]) + 1
    m = len(failed)
    # (3.17)  b = mean of ln(t / T)
    b = np.mean(np.log(t / failed))
    # (3.16)  R = 1 - (m^b / t) / ((m + 1)^b - m^b), with the constants of the program
    return float(1 - m**b / t / ((m + 1) ** b - m**b))


def fries_forecasts(record: str) -> Estimates:
    """Return e, f and s."""
    return fries(record), fries(record + "F"), fries(record + "S")


def u_max(left: int, e: float, f: float, s: float) -> bool:
    """Stop if neither outcome of one more test would pay. N - t units are `left`."""
    # (3.2)  U(t + 1 | failure) <= U(t), to which the program adds U(t + 1 | success) <= U(t)
    return (left - 1) * max(f, s) <= left * e


def u_exp(left: int, e: float, f: float, s: float) -> bool:
    """Stop if one more test would not pay on average."""
    # (3.7)  U(t + 1 | failure) P(failure) + U(t + 1 | success) P(success) < U(t)
    return (left - 1) * (f * (1 - e) + s * e) < left * e


def stops(
    record: str,
    lot_size: int,
    rule: Callable[..., bool] = u_max,
    forecasts: Callable[[str], Estimates] = smoothing_forecasts,
) -> bool:
    """Return the verdict. Checks begin at the test after the first failure, once e is positive."""
    if len(record) == lot_size:
        return True
    if "F" not in record[:-1]:
        return False
    e, f, s = forecasts(record)
    return e > 0 and rule(lot_size - len(record), e, f, s)


def utility_lost(
    curve: Sequence[float],
    lot_size: int,
    fix_probability: float,
    stop: Callable[[str, int], bool],
    random: np.random.Generator,
) -> float:
    """Test one lot to its end on the true curve R(1), R(2), ..., and judge a rule's first stop."""
    record, r = "", curve[0]
    utility = [lot_size * r]
    for t in range(1, lot_size + 1):
        record += "S" if random.random() < r else "F"
        if record[-1] == "F" and random.random() < fix_probability:
            r = curve[record.count("F")]
        # (3.1)  U(t) = (N - t) R(t)
        utility.append((lot_size - t) * r)
    signal = next(t for t in range(lot_size + 1) if stop(record[:t], lot_size))
    # (section 3.4)  utility lost = (peak - utility at the signal) / peak
    return 1 - utility[signal] / max(utility)
