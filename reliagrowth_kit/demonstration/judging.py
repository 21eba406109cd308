"""What every plan has: its true risks, the limits at which it decides, and a verdict on a log."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reliagrowth_kit import _acceptance, _checks, _evidence
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.limits import MAX_FAILURES, Array, column, points, unwrap
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import typed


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
        r, tail = len(self.times), (1 - limits.confidence(confidence)) / 2
        if self.one_shot:
            return _evidence.exact_bounds(int(self.end) - r, int(self.end), confidence)
        upper = self.end / float(special.gammaincinv(r, tail)) if r else math.inf
        return self.end / float(special.gammainccinv(r + 1, tail)), upper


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
        truths = self._truths(truth)
        return unwrap(_acceptance.passing(self.allowed, self.length, truths, self.one_shot))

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
        times, end = _trials(log, end) if self.one_shot else _times(log, end)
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


def _trials(log: Any, end: Any) -> tuple[tuple[float, ...], float]:
    record = _checks.letters("log", log)
    if end is not None:
        _checks.refuse("end", end, "left out, since the trials count themselves")
    return tuple(i for i, letter in enumerate(record, 1) if letter == "F"), len(record)


def _times(log: Any, end: Any) -> tuple[tuple[float, ...], float]:
    times = column("log", log, fewest=0, most=MAX_FAILURES, low=0, high=_acceptance.MAX_LENGTH)
    for i in np.flatnonzero(np.diff(times) < 0)[:1] + 1:
        _checks.refuse(f"log (row {i + 1})", times[i], "at least the time before it")
    last = float(times.max(initial=0))
    end = last if end is None else _acceptance.length("end", end, False, at_least=0)
    if end < last:
        _checks.refuse("end", end, f"at least the time of the last failure, {typed(last)}")
    return tuple(times.tolist()), end
