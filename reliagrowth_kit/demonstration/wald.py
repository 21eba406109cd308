"""Wald's sequential test, cut off by the fixed plan, with its exact risks."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._crow.limits import Array, unwrap
from reliagrowth_kit._lazy import special
from reliagrowth_kit.demonstration.fixed import _within, fixed_length
from reliagrowth_kit.demonstration.judging import Demonstration

MAX_SEQUENTIAL = 1000  # failures allowed


@dataclass(frozen=True, repr=False)
class Sequential(Demonstration):
    """With r failures by time t, accept once r <= h_0 + k t, and reject once r >= h_1 + k t.

    The `intercepts` are h_0 and h_1, and the `slope` is k.
    """

    intercepts: tuple[float, float]
    slope: float

    def chance_of_passing(self, truth: Any) -> Any:
        """Return the exact operating characteristic at a true level, or at several."""
        return unwrap(self._carry(self._truths(truth))[0])

    def expected_length(self, truth: Any) -> Any:
        """Return the mean time, or trials, until the decision."""
        return unwrap(self._carry(self._truths(truth))[1])

    def limits(self) -> tuple[Array, Array]:
        """Return when r failures accept, and until when they reject: r = 0 .. `allowed` + 1."""
        r = np.arange(self.allowed + 2)
        accept, reject = ((r - h) / self.slope for h in self.intercepts)
        if self.one_shot:
            accept, reject = np.ceil(accept * (1 - 1e-12)), np.floor(reject * (1 + 1e-12))
        accept, reject = np.minimum(accept, self.length), np.minimum(reject, self.length)
        accept[-1], reject[-1] = np.inf, self.length
        return accept, reject

    @cached_property
    def _pieces(self) -> tuple[Array, Any, Any]:
        """Cut time at every limit: the widths, the count that rejects, and the first left open."""
        accept, reject = self.limits()
        ends = np.unique([*accept[:-1], *reject[reject > 0]])
        ends = ends[ends <= accept[-2]]
        still_open = np.searchsorted(accept, ends, "right")
        return np.diff(ends, prepend=0), np.searchsorted(reject, ends), still_open

    def _carry(self, truths: Array) -> tuple[Array, Array]:
        """Carry the chances of the undecided counts from piece to piece."""
        widths, rejecting, still_open = self._pieces
        lowest = np.append(0, still_open[:-1])
        rates = np.maximum(1 - truths if self.one_shot else 1 / truths, 1e-200).reshape(-1, 1, 1)
        # The lines are parallel, so the same few widths come again and again.
        _, firsts, kinds = np.unique((widths / self.length).round(14), True, True)
        i, w = np.arange(1, max(rejecting - lowest) + 1), widths[firsts].reshape(-1, 1, 1, 1)
        if self.one_shot:
            at_least = np.where(i <= w, special.betainc(i, np.maximum(w - i + 1, 1), rates), 0)
        else:
            at_least = special.gammainc(i, w * rates)
        exactly = -np.diff(at_least, prepend=1)[:, :, 0]
        # By width, truth, count before and count after.
        moves = np.ascontiguousarray(np.triu(exactly[..., i - i[:, None]]))

        chances, accepted, failures = np.ones((rates.size, 1, 1)), *np.zeros((2, rates.size))
        for kind, low, reject, keep in zip(kinds, lowest, rejecting, still_open, strict=True):
            held, room = chances.shape[2], reject - low
            failures += reject * (chances * at_least[kind][..., room - i[:held]]).sum(axis=(1, 2))
            chances = chances @ moves[kind, :, :held, :room]
            leaving, chances = chances[:, 0, : keep - low], chances[..., keep - low :]
            accepted += leaving.sum(axis=1)
            failures += leaving @ np.arange(low, low + leaving.shape[1])
        # Wald's identity: the mean failures at the decision are the rate times the mean length.
        lengths = failures / rates.ravel()
        return accepted.clip(0, 1).reshape(truths.shape), lengths.reshape(truths.shape)

    def _rate(self, chance: float) -> float:
        logs = math.log(super()._rate(chance)) + np.array([-12, 3])
        for _ in range(4):
            grid = np.linspace(logs[0], logs[1], 17)
            found = self._carry(_acceptance.from_rate(np.exp(grid), self.one_shot))[0]
            past = int(np.clip(np.sum(found > chance), 1, 16))
            logs, ends = grid[past - 1 : past + 1], found[past - 1 : past + 1]
        return math.exp(np.interp(-chance, -ends, logs))


def sequential(
    requirement: float,
    design: float,
    consumer_risk: float = 0.2,
    producer_risk: float = 0.2,
    one_shot: bool = False,
    *,
    handbook: bool = False,
) -> Sequential:
    """Return Wald's test. Its true risks are near those asked for, and may be above them.

    With `handbook`, the reject line is lowered as in MIL-HDBK-781A, which is for an MTBF only.
    """
    fixed = fixed_length(requirement, design, consumer_risk, producer_risk, one_shot)
    c = _within(fixed.allowed, MAX_SEQUENTIAL)
    low, high, u, v = fixed.requirement, fixed.design, float(consumer_risk), float(producer_risk)
    # The log likelihood ratio gains `drift` in each unit of length, and loses `step` at a failure.
    drift = math.log(high / low) if one_shot else 1 / low - 1 / high
    step = math.log(high / low) + (math.log((1 - low) / (1 - high)) if one_shot else 0)
    odds = (1 - u) / v
    if _checks.flag("handbook", handbook):
        odds *= (high + low) / (2 * high)
        if one_shot:
            _checks.complain("handbook", "lines are for an MTBF, not for one-shot items.")
        if odds <= 1:
            _checks.complain("handbook", "lines would reject at once, at these risks.")
    intercepts = math.log(u / (1 - v)) / step, math.log(odds) / step
    # It ends at the longest length at which the fixed plan keeps the producer's risk.
    length = fixed.length if one_shot else high * float(special.gammaincinv(c + 1, v))
    test = Sequential(low, high, length, c, fixed.one_shot, intercepts, drift / step)
    # A short plan's line may accept even c failures before that.
    return replace(test, length=(int if one_shot else float)(test.limits()[0][c]))
