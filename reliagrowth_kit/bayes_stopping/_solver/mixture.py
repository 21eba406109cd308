"""The stable filter: the belief about the design in hand, as a mixture with positive weights.

With a = β α, A_j = a_1 + ... + a_j and B_j = a_{j+1} + ... + a_{m+2}, after T items

    R_j ~ Σ_c w_c Beta(p_c, q_c),    p_c = A_j + T - c,    q_c = B_j + c.

Think of c as the number of past failures whose causes are still in the design. A failure raises
it by one, and a fix thins it from c to d with the beta-binomial probability

    H(d | c) = binom(c, d) (B_{j+1})_d (a_{j+1})_{c-d} / (B_j)_c,

where (x)_n = x (x + 1) ... (x + n - 1). Nothing is subtracted, so nothing cancels, and i stages
cost O(i³) whatever their lengths. The paper's sum has 2^i terms of alternating sign.

The other designs follow. Forwards, Q_{k+1} = Q_k Beta(B_{k+1}, a_{k+1}). Backwards, given the
counts c before a fix and d after it, R_l = R_{l+1} Beta(x, y) with x = A_l + T_l - c and
y = a_{l+1} + c - d. In both, the Beta factor is independent of what it multiplies.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliagrowth_kit._lazy import special

Array = NDArray[np.float64]
_HALVINGS = 42  # leaves a quantile within 1.2e-13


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
        self.finite = self.tail > 1 + 1e-12

    def log_thinning(self, design: int, size: int) -> Array:
        """Return log H(d | c), indexed [c, d], for the fix that follows this design."""
        # H is a ratio of three terms (x)_n / n!, whose logarithms are tabled by n.
        x = np.array([[self.tail[design + 1]], [self.gain[design]], [self.tail[design]]])
        n, table = np.arange(size), np.zeros((3, size))
        table[:, 1:] = np.log((x + n[:-1]) / n[1:]).cumsum(1)
        kept, gone, whole = table
        removed = n[:, None] - n
        return np.where(removed < 0, -np.inf, kept + gone[removed] - whole[:, None])


class Mixture:
    """The belief about one design; or many, with rows of `log_weights` and a column `tried`."""

    def __init__(self, shapes: Shapes, design: int, tried: Any, log_weights: Array) -> None:
        self.shapes, self.design, self.tried, self.log_weights = shapes, design, tried, log_weights
        c = np.arange(log_weights.shape[-1])
        self.p: Array = shapes.head[design] + (tried - c)
        self.q: Array = shapes.tail[design] + c
        self.total = shapes.strength + tried

    def __getitem__(self, rows: np.ndarray) -> Mixture:
        return Mixture(self.shapes, self.design, self.tried[rows], self.log_weights[rows])

    @cached_property
    def weights(self) -> Array:
        return np.exp(self.log_weights)

    def failure_moment(self, power: int) -> Array:
        """Return E[Q^power]."""
        factors = ((self.q + k) / (self.total + k) for k in range(power))
        return math.prod(factors, start=self.weights).sum(-1)

    def future_failure_moments(self, power: int) -> Array:
        """Return E[Q^power] for this design and each later one."""
        tail = self.shapes.tail[self.design :]
        ratios = [(tail + k) / (tail[0] + k) for k in range(power)]
        return self.failure_moment(power)[..., None] * np.prod(ratios, axis=0)

    def future_lengths(self) -> Array:
        """Return E[1/Q], the items up to the next failure, for this design and each later one."""
        tail, finite = self.shapes.tail[self.design :], self.shapes.finite[self.design :]
        lengths = np.full((*self.weights.shape[:-1], len(tail)), np.inf)
        if finite[0]:
            first = (self.weights * ((self.total - 1) / (self.q - 1))).sum(-1, keepdims=True)
            lengths[..., finite] = first * ((tail[0] - 1) / (tail[finite] - 1))
        return lengths

    def _tilted(self, successes: float | Array) -> Array:
        """Return log w_c plus the log chance of the successes under c, relative to c = 0."""
        falls = np.log1p(successes / self.p)
        falls[..., 0] = 0
        return self.log_weights - falls.cumsum(-1)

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

    def future_mixtures(self) -> list[Mixture]:
        """Return the beliefs about this design and each later one."""
        mixtures = [self]
        while mixtures[-1].design < self.shapes.stages:
            mixtures.append(mixtures[-1].after_fix()[0])
        return mixtures

    def draw_counts(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        return rng.choice(len(self.q), size=draws, p=self.weights / self.weights.sum())

    def draw_future(self, failure: Array, rng: np.random.Generator) -> Array:
        """Carry draws of Q for this design through every later fix, as [design, draw]."""
        tail, gain = self.shapes.tail[self.design + 1 :], self.shapes.gain[self.design :]
        factors = rng.beta(tail[:, None], gain[:, None], size=(len(gain), len(failure)))
        return np.vstack([failure, factors]).cumprod(0)


def quantiles(mixtures: list[Mixture], chances: Array) -> Array:
    """Return exact quantiles of R, as [chance, design]."""
    weights, p, q = np.stack([(each.weights, each.p, each.q) for each in mixtures], axis=1)
    # All components that matter, of all designs, in one flat list.
    design, c = (weights > 1e-18).nonzero()
    weights, p, q = weights[design, c], p[design, c], q[design, c]
    firsts = design.searchsorted(np.arange(len(mixtures)))
    middle = np.full((len(chances), len(mixtures)), 0.5)
    for step in 0.25 / 2.0 ** np.arange(_HALVINGS):
        below = np.add.reduceat(weights * special.betainc(p, q, middle[:, design]), firsts, axis=1)
        middle += np.where(below < chances[:, None], step, -step)
    return middle


class History:
    """The filter's pass over a record, which ends in the belief `now`, and the way back from it."""

    def __init__(self, shapes: Shapes, stage_lengths: Sequence[int], successes_since: int) -> None:
        belief = Mixture(shapes, 0, 0.0, np.zeros(1))
        self.starts = [belief]  # of each stage, the present one included
        self.fixes: list[tuple[Array, Array]] = []  # x by c, and P(c | d)
        self.log_evidence = 0.0
        for length in stage_lengths:
            survived = belief.after_successes(length - 1)
            then_fails = math.log(survived.failure_moment(1))
            self.log_evidence += belief.log_chance_of_run(length - 1) + then_fails
            failed = survived.after_failure()
            belief, back = failed.after_fix()
            self.starts.append(belief)
            self.fixes.append((failed.p, back))
        self.log_evidence += belief.log_chance_of_run(successes_since)
        self.now = belief.after_successes(successes_since)

    @cached_property
    def moments(self) -> Array:
        """The rows E[R], E[Q] and E[Q²], with a column for each design."""
        now, shapes, j = self.now, self.now.shapes, self.now.design
        result = np.empty((3, shapes.stages + 1))
        result[1:, j:] = now.future_failure_moments(1), now.future_failure_moments(2)

        # Each vector is a moment split by count: u of 1, r of R, v of Q and h of Q².
        u = now.weights
        r, v = u * now.p / now.total, u * now.q / now.total
        h = v * (now.q + 1) / (now.total + 1)
        result[0, j:] = r.sum() + v.sum() * np.append(0, shapes.gain[j:].cumsum()) / shapes.tail[j]
        for design in reversed(range(j)):
            (p, back), counts = self.fixes[design], np.arange(len(u))
            x, y = p[:, None], shapes.gain[design] + np.maximum(counts[:, None] - counts, 0)
            share = back / (x + y)
            h = (share / (x + y + 1) * (y * (y + 1) * u + 2 * x * y * v + x * (x + 1) * h)).sum(1)
            v = (share * (y * u + x * v)).sum(1)
            r = (share * x) @ r
            u = back @ u
            result[:, design] = r.sum(), v.sum(), h.sum()
            # Undo this stage's failure, which had raised the count by one.
            u, r, v, h = u[1:], r[1:], v[1:], h[1:]
        result = np.minimum(result, 1)
        result.flags.writeable = False
        return result

    def draw_past(self, draws: int, rng: np.random.Generator) -> Array:
        """Draw R exactly, as [design, draw], from the first design to the one in hand."""
        now = self.now
        result = np.empty((now.design + 1, draws))
        d = now.draw_counts(draws, rng)
        result[-1] = rng.beta(now.p[d], now.q[d])
        for design in reversed(range(now.design)):
            x, back = self.fixes[design]
            # Column d's cumulative chances are laid on [d, d + 1], so one search serves all draws.
            cumulative, size = back.cumsum(0), len(back)
            ladder = (cumulative / cumulative[-1] + np.arange(size)).T.ravel()
            found = ladder.searchsorted(d + rng.random(draws), side="right")
            c = np.minimum(found - d * size, size - 1)
            result[design] = result[design + 1] * rng.beta(x[c], now.shapes.gain[design] + (c - d))
            d = c - 1
        return result
