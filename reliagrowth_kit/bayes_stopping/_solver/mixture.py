"""The stable filter: the belief about the design in hand, as a mixture with positive weights.

With a = β α, A_j = a_1 + ... + a_j and B_j = a_{j+1} + ... + a_{m+2}, after T items

    R_j ~ Σ_c w_c Beta(p_c, q_c),    p_c = A_j + T - c,    q_c = B_j + c.

Think of c as the number of past failures whose causes are still in the design. A failure raises
it by one, and a fix thins it from c to d with the beta-binomial probability

    H(d | c) = binom(c, d) (B_{j+1})_d (a_{j+1})_{c-d} / (B_j)_c,

where (x)_n = x (x + 1) ... (x + n - 1). Nothing is subtracted, so nothing cancels, and i stages
cost O(i³) whatever their lengths. The paper's sum has 2^i terms of alternating sign.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


def log_sum(logs: Array, axis: int = -1) -> Array:
    """Return log Σ exp(logs), keeping the axis."""
    top = logs.max(axis, keepdims=True)
    return top + np.log(np.exp(logs - top).sum(axis, keepdims=True))


def _log_rising(x: float, n: float) -> float:
    """Return log (x)_n; for large x by Stirling's series, as two lgammas would cancel."""
    if x < 100:
        return math.lgamma(x + n) - math.lgamma(x)

    def remainder(y: float) -> float:
        return (1 / 12 - (1 / 360 - 1 / (1260 * y * y)) / (y * y)) / y

    leading = (x - 0.5) * math.log1p(n / x) + n * (math.log(x + n) - 1)
    return leading + remainder(x + n) - remainder(x)


def log_run(p: float, q: float, successes: float) -> float:
    """Return log E[R^successes] for R ~ Beta(p, q)."""
    # The ratio is symmetric in q and successes, and the smaller one gives smaller terms.
    small, large = sorted((q, successes))
    return _log_rising(p, small) - _log_rising(p + large, small)


class Shapes:
    """The Dirichlet parameters by design, counted from 0: `head` A, `tail` B and `gain` a_{j+1}."""

    def __init__(self, strength: float, increments: Sequence[float]) -> None:
        a = np.array(increments) * (strength / math.fsum(increments))
        self.strength = strength
        self.stages = len(a) - 2
        self.head: Array = a.cumsum()[:-1]
        # Summed from the far end: strength - head would lose a small tail.
        self.tail: Array = a[::-1].cumsum()[-2::-1]
        self.gain: Array = a[1:-1]
        # A tail that is 1 but for rounding would give 1e16 items in place of infinity.
        self.endless = self.tail <= 1 + 1e-12

    @cached_property
    def _log_series(self) -> tuple[Array, Array]:
        """Tables of log((x)_n / n!) for every tail and every gain; H is a ratio of these."""
        n = np.arange(self.stages)
        x = np.concatenate([self.tail, self.gain])[:, None]
        table = np.zeros((len(x), self.stages + 1))
        table[:, 1:] = np.log((x + n) / (n + 1)).cumsum(1)
        return table[: len(self.tail)], table[len(self.tail) :]

    def log_thinning(self, design: int, size: int) -> Array:
        """Return log H(d | c), indexed [c, d], for the fix that follows this design."""
        tails, gains = self._log_series
        removed = np.arange(size)[:, None] - np.arange(size)
        logs = tails[design + 1, :size] + gains[design][removed] - tails[design, :size, None]
        logs[removed < 0] = -np.inf
        return logs


class Mixture:
    """The belief about one design, counted from 0.

    It can hold many programs at once: `log_weights` then has a row for each, and `tried` is a
    column.
    """

    def __init__(
        self, shapes: Shapes, design: int, tried: float | Array, log_weights: Array
    ) -> None:
        self.shapes, self.design, self.tried, self.log_weights = shapes, design, tried, log_weights
        c = np.arange(log_weights.shape[-1])
        self.p: Array = shapes.head[design] + (tried - c)
        self.q: Array = shapes.tail[design] + c
        self.total = shapes.strength + tried

    @cached_property
    def weights(self) -> Array:
        return np.exp(self.log_weights)

    def failure_moment(self, power: int) -> Array:
        """Return E[Q^power]."""
        terms = self.weights
        for k in range(power):
            terms = terms * ((self.q + k) / (self.total + k))
        return terms.sum(-1)

    def expected_length(self) -> Array:
        """Return E[1/Q], the items expected up to and including the next failure."""
        if self.shapes.endless[self.design]:
            return np.full(self.log_weights.shape[:-1], np.inf)
        return (self.weights * ((self.total - 1) / (self.q - 1))).sum(-1)

    def _tilted(self, successes: float | Array) -> Array:
        """Return log w_c plus the log chance of the successes under c, relative to c = 0."""
        falls = np.log1p(successes / self.p[..., 1:]).cumsum(-1)
        logs = self.log_weights + np.zeros((*falls.shape[:-1], 1))
        logs[..., 1:] -= falls
        return logs

    def after_successes(self, successes: float | Array) -> Mixture:
        logs = self._tilted(successes)
        return Mixture(self.shapes, self.design, self.tried + successes, logs - log_sum(logs))

    def log_chance_of_run(self, successes: float) -> float:
        """Return the log chance that so many items in a row succeed (one program only)."""
        first = log_run(float(self.p[0]), float(self.q[0]), successes)
        return first + log_sum(self._tilted(successes)).item()

    def after_failure(self) -> Mixture:
        """Return the belief about the design that has just failed, before it is fixed."""
        logs = self.log_weights + np.log(self.q)
        shifted = np.full((*logs.shape[:-1], logs.shape[-1] + 1), -np.inf)
        shifted[..., 1:] = logs - log_sum(logs)
        return Mixture(self.shapes, self.design, self.tried + 1, shifted)

    def after_fix(self) -> tuple[Mixture, Array]:
        """Return the belief about the next design, and P(c | d) as [c, d] (one program only)."""
        joint = self.log_weights[:, None] + self.shapes.log_thinning(self.design, len(self.q))
        logs = log_sum(joint, axis=0)
        return Mixture(self.shapes, self.design + 1, self.tried, logs[0]), np.exp(joint - logs)


@dataclass(frozen=True)
class Stage:
    """A finished stage: the belief at its start and at its failure, and P(c | d) over its fix."""

    start: Mixture
    failed: Mixture
    back: Array


@dataclass(frozen=True)
class History:
    """Everything that the forward pass leaves behind."""

    finished: list[Stage]
    last_start: Mixture
    now: Mixture
    log_evidence: float


def run_filter(shapes: Shapes, stage_lengths: Sequence[int], successes_since: int) -> History:
    """Take in the finished stages one by one, then the unfinished one."""
    belief = Mixture(shapes, 0, 0.0, np.zeros(1))
    finished = []
    log_evidence = 0.0
    for length in stage_lengths:
        survived = belief.after_successes(length - 1)
        log_evidence += belief.log_chance_of_run(length - 1) + math.log(survived.failure_moment(1))
        failed = survived.after_failure()
        fixed, back = failed.after_fix()
        finished.append(Stage(belief, failed, back))
        belief = fixed
    log_evidence += belief.log_chance_of_run(successes_since)
    return History(finished, belief, belief.after_successes(successes_since), log_evidence)
