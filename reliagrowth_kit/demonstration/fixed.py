"""The classical plan: run for a set length, and pass with at most so many failures."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import Any

import numpy as np

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._acceptance import MAX_ALLOWED, passing
from reliagrowth_kit._lazy import special
from reliagrowth_kit._words import amount, typed
from reliagrowth_kit.demonstration.judging import Demonstration

_SLACK = 1 + 1e-12  # so that a tie counts, whichever way it was rounded


def fixed_length(
    requirement: float,
    design: float,
    consumer_risk: float = 0.2,
    producer_risk: float = 0.2,
    one_shot: bool = False,
    *,
    length: float | None = None,
    allowed: int | None = None,
) -> Demonstration:
    """Return the shortest test that keeps both risks.

    Given a `length`, it allows as many failures as the consumer's risk bears. Given the failures
    `allowed`, it is as short as that risk bears. The producer's risk is then whatever results.
    """
    one_shot = _checks.flag("one_shot", one_shot)
    low, high, u, v = _terms(requirement, design, consumer_risk, producer_risk, one_shot)

    def unrounded(c: Any) -> Any:
        return (
            c + special.btdtria(u, c + 1.0, low)
            if one_shot
            else low * special.gammainccinv(c + 1, u)
        )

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
        c = bisect_right(range(MAX_ALLOWED + 2), length * _SLACK, key=shortest) - 1
        if c < 0:
            needs = amount(shortest(0), 4 if shortest(0) > 1.001 * length else 8, whole=True)
            trouble = f"is too short even with no failures; it needs {needs}."
            _checks.complain("length", f"of {typed(length)} {trouble}")
        if c > MAX_ALLOWED:
            _checks.complain("length", f"would allow over the limit of {MAX_ALLOWED:,} failures.")
    elif allowed is not None:
        c = _checks.whole("allowed", allowed, at_most=MAX_ALLOWED)
    else:
        c = _fewest(lambda c: keeps_both(c, unrounded))
        if one_shot:  # rounding up to whole trials can lose the producer's risk again, for a while
            blocks = (np.arange(c, c + size) for size in (16, 256, 8192))
            works = (int(x) for block in blocks for x in block[keeps_both(block, shortest)])
            c = _within(next(works, MAX_ALLOWED + 1))
    length = length or (int if one_shot else float)(shortest(c))
    return Demonstration(low, high, length, c, one_shot)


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
    return _within(bisect_left(range(MAX_ALLOWED + 1), True, lo=32, key=enough))


def _within(allowed: int, limit: int = MAX_ALLOWED) -> int:
    if allowed > limit:
        trouble = f"no test was found within the limit of {limit:,} failures"
        _checks.complain("design", f"is too close to the requirement for these risks: {trouble}.")
    return allowed
