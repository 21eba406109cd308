"""The classical plan of fixed length, from which the others inherit their risks and verdicts."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reliagrowth_kit import _acceptance, _checks, _evidence
from reliagrowth_kit._acceptance import MAX_ALLOWED, passing
from reliagrowth_kit._crow.limits import MAX_FAILURES, Array, column, points, tail, unwrap
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import amount, typed

_SLACK = 1 + 1e-12  # so that a tie counts, whichever way it was rounded


@dataclass(frozen=True, repr=False)
class Verdict(Result):
    """A log, replayed in order until its first decision.

    The `decision` is "accept", "reject" or "continue". It fell `at` a time, after some `failures`;
    for "continue", that is when it will accept if nothing else fails. `times` and `end` are the
    whole log: the time, or the trial, of each failure, and how far the test has run.
    """

    decision: str
    at: float
    failures: int
    times: tuple[float, ...]
    end: float
    one_shot: bool

    _shown = ("decision", "at", "failures")

    def bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return two-sided bounds on the MTBF or the reliability, from the whole log alone."""
        r, beyond = len(self.times), tail(confidence)
        if self.one_shot:
            return _evidence.exact_bounds(int(self.end) - r, int(self.end), confidence)
        upper = self.end / float(special.gammaincinv(r, beyond)) if r else math.inf
        return self.end / float(special.gammainccinv(r + 1, beyond)), upper


@dataclass(frozen=True, repr=False)
class Demonstration(Result):
    """A test that accepts at its `length`, and rejects past `allowed` failures."""

    requirement: float
    design: float
    length: float
    allowed: int
    one_shot: bool

    _shown = ("length", "allowed", "consumer_risk", "producer_risk")

    @cached_property
    def consumer_risk(self) -> float:
        """The true chance of passing a design that only just meets the requirement."""
        return self.chance_of_passing(self.requirement)

    @cached_property
    def producer_risk(self) -> float:
        """The true chance of failing a design that is as good as it is thought to be."""
        return 1 - self.chance_of_passing(self.design)

    def chance_of_passing(self, truth: Any) -> Any:
        """Return the operating characteristic at a true MTBF or reliability, or at several."""
        return unwrap(passing(self.allowed, self.length, self._truths(truth), self.one_shot))

    def grow_to(self, chance: float = 0.8, loss: float = 0) -> float:
        """Return the level that passes with this `chance`, after a share `loss` of its MTBF."""
        chance = _acceptance.share("chance", chance, at_least=0.001, at_most=0.9999)
        rate = self._rate(chance) if self.length else math.inf
        return _acceptance.from_rate(rate * (1 - _acceptance.loss(loss)), self.one_shot)

    def limits(self) -> tuple[Array, Array]:
        """Return when r failures accept, and until when they reject: r = 0 .. `allowed` + 1."""
        last = np.arange(self.allowed + 2) > self.allowed
        return np.where(last, np.inf, self.length), np.where(last, self.length, -np.inf)

    def judge(self, log: Any, end: float | None = None) -> Verdict:
        """Judge cumulative failure times up to an `end`, or trials written as ``"SSFS"``."""
        times, end = _read(log, end, self.one_shot)
        accept, reject = self.limits()
        r = 0
        while r < len(times) and times[r] <= accept[r]:
            r += 1
            if times[r - 1] <= reject[r]:
                return Verdict("reject", times[r - 1], r, times, end, self.one_shot)
        decision = "accept" if accept[r] <= end else "continue"
        return Verdict(decision, float(accept[r]), r, times, end, self.one_shot)

    def _truths(self, truth: Any) -> Array:
        found = points("truth", truth, low=0 if self.one_shot else 1e-100)
        if self.one_shot and np.any(found > 1):
            _checks.refuse("truth", found.max(), "a reliability of at most 1")
        return found

    def _rate(self, chance: float) -> float:
        """Return the failure rate that passes with a chance."""
        c = self.allowed
        if self.one_shot:
            return -math.log1p(-special.betainccinv(c + 1, self.length - c, chance))
        return float(special.gammainccinv(c + 1, chance)) / self.length


def _read(log: Any, end: Any, one_shot: bool) -> tuple[tuple[float, ...], float]:
    if one_shot:
        record = _checks.letters("log", log)
        if end is not None:
            _checks.refuse("end", end, "left out, since the trials count themselves")
        return tuple(i for i, letter in enumerate(record, 1) if letter == "F"), len(record)
    times = column("log", log, fewest=0, most=MAX_FAILURES, low=0, high=_acceptance.MAX_LENGTH)
    for i in np.flatnonzero(np.diff(times) < 0)[:1] + 1:
        _checks.refuse(f"log (row {i + 1})", times[i], "at least the time before it")
    last = float(times.max(initial=0))
    end = last if end is None else _acceptance.length("end", end, False, at_least=0)
    if end < last:
        _checks.refuse("end", end, f"at least the time of the last failure, {typed(last)}")
    return tuple(times.tolist()), end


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
        if one_shot:
            return c + special.btdtria(u, c + 1.0, low)
        return low * special.gammainccinv(c + 1, u)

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
            trouble = f"is too short even with no failures; it needs {needs}, not {typed(length)}."
            _checks.complain("length", trouble)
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
