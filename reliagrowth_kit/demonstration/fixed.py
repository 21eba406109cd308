"""The classical plan: run for a set length, and pass with at most so many failures."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._acceptance import MAX_ALLOWED, passing
from reliagrowth_kit._words import amount, typed
from reliagrowth_kit.demonstration.judging import Demonstration

_SLACK = 1 + 1e-12  # so that a tie counts, whichever way it was rounded


@dataclass(frozen=True, repr=False)
class FixedLength(Demonstration):
    """A plan of set length.

    `longest` is the most that it could run and still keep the producer's risk that was asked for.
    Where the length or the failures were set, that may be less than the `length`.
    """

    longest: float


def fixed_length(
    requirement: float,
    design: float,
    consumer_risk: float = 0.2,
    producer_risk: float = 0.2,
    one_shot: bool = False,
    *,
    length: float | None = None,
    allowed: int | None = None,
) -> FixedLength:
    """Return the shortest test that keeps both risks.

    Given a `length`, it allows as many failures as the consumer's risk bears. Given the failures
    `allowed`, it is as short as that risk bears. The producer's risk is then whatever results.
    """
    from scipy.special import btdtria, gammainccinv, gammaincinv

    one_shot = _checks.flag("one_shot", one_shot)
    low, high, u, v = _terms(requirement, design, consumer_risk, producer_risk, one_shot)

    def unrounded(c: Any) -> Any:
        return c + btdtria(u, c + 1.0, low) if one_shot else low * gammainccinv(c + 1, u)

    def shortest(c: Any) -> Any:
        if not one_shot:
            return unrounded(c)
        n = np.ceil(unrounded(c)) - 1  # the inverse may be a hair out, so the chances decide
        for _ in range(2):
            n = n + (passing(c, n, low, True) > u * _SLACK)
        return n

    def keeps_both(c: Any, length_for: Callable[[Any], Any]) -> Any:
        return passing(c, length_for(c), high, one_shot) * _SLACK >= 1 - v

    if length is not None:
        if allowed is not None:
            _checks.refuse("allowed", allowed, "left out when the length is given")
        length = _acceptance.length("length", length, one_shot, above=0)
        c = (
            bisect_left(range(MAX_ALLOWED + 2), True, key=lambda c: shortest(c) > length * _SLACK)
            - 1
        )
        if c < 0:
            needs = amount(shortest(0), 4, whole=True)
            trouble = f"is too short even with no failures; it needs {needs}."
            _checks.complain("length", f"of {typed(length)} {trouble}")
        if c > MAX_ALLOWED:
            _checks.complain("length", f"would allow over the limit of {MAX_ALLOWED:,} failures.")
    elif allowed is not None:
        c = _checks.whole("allowed", allowed, at_most=MAX_ALLOWED)
    else:
        c = _fewest(lambda c: keeps_both(c, unrounded))
        if one_shot:  # rounding up to whole trials can lose the producer's risk again, for a while
            c = _next(lambda c: keeps_both(c, shortest), c)
    if one_shot:
        longest = math.floor((c + btdtria(1 - v, c + 1.0, high)) * _SLACK)
        return FixedLength(low, high, length or int(shortest(c)), c, True, longest)
    longest = high * float(gammaincinv(c + 1, v))
    return FixedLength(low, high, length or float(shortest(c)), c, False, longest)


def _terms(
    requirement: Any, design: Any, consumer_risk: Any, producer_risk: Any, one_shot: bool
) -> tuple[float, float, float, float]:
    low = _acceptance.level("requirement", requirement, one_shot)
    high = _acceptance.level("design", design, one_shot)
    u = _acceptance.share("consumer_risk", consumer_risk, at_least=1e-6, below=1)
    v = _acceptance.share("producer_risk", producer_risk, at_least=1e-6, below=1)
    if high <= low:
        why = "no test can tell a design from a requirement that it does not beat"
        _checks.refuse("design", design, f"above the requirement of {typed(low)} ({why})")
    if u + v >= 1 - 1e-12:
        why = "a coin would do as well as a test"
        _checks.complain("producer_risk", f"and consumer_risk must sum to under 1, or {why}.")
    return low, high, u, v


def _fewest(enough: Callable[[Any], Any]) -> int:
    """Return the fewest failures that are `enough`. Past the first few, more always are too."""
    if (first := np.flatnonzero(enough(np.arange(32)))).size:
        return int(first[0])
    c = bisect_left(range(MAX_ALLOWED + 1), True, lo=32, key=lambda c: bool(enough(c)))
    return c if c <= MAX_ALLOWED else _too_close()


def _next(enough: Callable[[Any], Any], start: int) -> int:
    """Return the first count from `start` that is `enough`, trying each in turn."""
    for size in (16, 256, 8192):
        counts = np.arange(start, min(start + size, MAX_ALLOWED + 1))
        if (first := np.flatnonzero(enough(counts))).size:
            return start + int(first[0])
    return _too_close()


def _too_close(limit: int = MAX_ALLOWED) -> NoReturn:
    _checks.complain(
        "design",
        f"is too close to the requirement for these risks: no test was found within the limit of "
        f"{limit:,} failures. Raise it, or take larger risks.",
    )
