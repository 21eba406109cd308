"""The look-ahead rule: learn which growth curves fit, and go on while some further tests pay.

The prior is an even spread of growth curves, from gradual to step-like::

    R(k) = Ri - (Ri - R1) / (1 + ((k - 1) / H)^p)

A small `GUARD` of the weight lies on flat curves and on very reliable ones, so that a long record
can speak for itself. After m failures a curve stands at R(m + 1). By Bayes' rule, a success
multiplies its weight by that, and a failure by one minus that. With chance `UPSET`, the fix then
moves the design to a curve drawn afresh from the prior, so that growth which follows none of them
can be tracked. Where 1 - R is under `FRAGILE` that chance shrinks with it, so that a reliable
design keeps the credit of its record.

A curve's expected reliability h tests after stage k is::

    A_0(k) = R(k),    A_h(k) = R(k) A_{h-1}(k) + (1 - R(k)) A_{h-1}(k + 1)

With means taken over the weights, testing goes on if for some h in 1, 2, 4, ..., 64::

    (N - t - h) λ mean(A_h - R)  >  h mean(R)

The left side is the working units gained among those kept; the right, those destroyed. The factor
λ stands for what the tests would also teach. The rule is a heuristic.

R1 is `initial`, Ri `limit`, H the half-life in failures, p the steepness, λ `PATIENCE`, N
`lot_size` and t the tests so far.
"""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit.taaf.rules import Rule

CURVES = 512
HORIZONS = (1, 2, 4, 8, 16, 32, 64)
_HORIZONS = np.array(HORIZONS, float)
PATIENCE = 1.1
GUARD = 0.008
UPSET = 0.01
FRAGILE = 0.1
BLOCK = 64
"""Stages are tabulated in blocks, as records reach them."""
LAST_STAGE = 16 * BLOCK - 1
"""Counted from 0. The curves are flat from here on."""
FLOOR = 1e-200
"""Keeps a weight from underflowing in a long run of successes."""


def _logistic(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-x))


# The guard's starts: growing curves from 0.9 to 0.99995, and flat ones from 0.001 to 0.999999.
_RELIABLE, _FLAT = _logistic(np.linspace(2.2, 10, 128)), _logistic(np.linspace(-7, 14, 64))
# Multiples of four irrationals fill the unit cube evenly, with no seed to depend on.
_COUNT = np.arange(1, CURVES + len(_RELIABLE) + len(_FLAT) + 1)
_EVEN = (0.5 + np.outer(1.1673039782614187 ** -np.arange(1.0, 5), _COUNT)) % 1
# In the middle of the broad prior, reliability starts at 0.45 and closes 76% of its gap to 1, half
# of that within two failures. Each of these four has a logistic spread.
_START, _REACH, _PACE, _BEND = np.log(_EVEN / (1 - _EVEN))
_HALF_LIFE, _STEEPNESS = np.exp(0.7 + 0.56 * _PACE), np.exp(0.09 + 0.45 * _BEND)


@dataclass(frozen=True, kw_only=True)
class LookAhead(Rule):
    """Go on while some number of further tests is expected to pay. The recommended rule.

    Parameters
    ----------
    initial, limit
        Your belief about reliability before any fix, and after very many. Leave either out to
        keep the broad prior for it. Each is the mean of its prior, from 0.001 to 0.999999.
    strength
        How many tests each belief is worth, 1 to 1,000,000. A belief of r counts for at least
        0.3 / (r (1 - r)) tests, which matters only near 0 and 1.
    """

    initial: float | None = None
    limit: float | None = None
    strength: float = 20

    def __post_init__(self) -> None:
        strength = check.number("strength", self.strength, at_least=1, at_most=1e6)
        object.__setattr__(self, "strength", strength)
        for name in ("initial", "limit"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check.number(name, value, at_least=0, at_most=1))
        if self.initial is not None and self.limit is not None and self.limit < self.initial:
            check.refuse("limit", self.limit, f"at least initial, {self.initial:.12g}")

    @property
    def name(self) -> str:
        broad = self.initial is None and self.limit is None
        return "Look-ahead" if broad else "Look-ahead (your prior)"

    def curves(self, stages: int) -> np.ndarray:
        """Return the prior's 512 equally likely growth curves as columns, to 1,024 stages."""
        stages = check.whole("stages", stages, at_least=1, at_most=LAST_STAGE + 1)
        blocks = [levels(self, index) for index in range(math.ceil(stages / BLOCK))]
        return np.vstack(blocks)[:stages, :CURVES]


@lru_cache(maxsize=8)
def _ends(rule: LookAhead) -> np.ndarray:
    """Return every curve's R1 and Ri, as two rows."""
    initial, closed = _logistic(-0.18 + 0.75 * _START[:CURVES]), _logistic(1.14 + 1.13 * _REACH)
    # A belief takes exact quantiles, in the same order, so that no stray curve carries its mean.
    ranks = np.argsort(np.argsort([_START[:CURVES], _REACH[:CURVES]])) + 0.5
    start, reach = np.log(ranks / (CURVES - ranks))
    if rule.initial is not None:
        initial = _with_mean(_possible(rule.initial), _spread(rule.initial, rule.strength) * start)
    if rule.limit is not None:
        spread, gap = _spread(rule.limit, rule.strength) * reach, 1 - initial
        if rule.initial is None:
            limit = _with_mean(_possible(rule.limit), spread)
            initial = initial * limit
            closed[:CURVES] = (limit - initial) / (1 - initial)
        else:
            closed[:CURVES] = _with_mean(1 - (1 - _possible(rule.limit)) / gap.mean(), spread, gap)
    closed[-len(_FLAT) :] = 0
    initial = np.concatenate([initial, _RELIABLE, _FLAT])
    return np.array([initial, initial + (1 - initial) * closed])


def _possible(belief: float) -> float:
    """Keep a belief off 0 and 1, of which no number of tests can make one certain."""
    return min(max(belief, 0.001), 0.999999)


def _spread(belief: float, strength: float) -> float:
    """Return the logistic scale of the log-odds that `strength` tests would leave.

    Past a scale of 1, a handful of curves would carry all of the chance of a failure.
    """
    p = _possible(belief)
    return min(math.sqrt(3 / (strength * p * (1 - p))) / math.pi, 1.0)


def _with_mean(mean: float, log_odds: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """Shift all the log-odds together until their chances have this mean, by bisection."""
    shares = np.full(CURVES, 1 / CURVES) if weights is None else weights / weights.sum()
    shift = 0.0
    for step in 20 / 2.0 ** np.arange(45):
        shift += step if shares @ _logistic(shift + log_odds) < mean else -step
    return _logistic(shift + log_odds)


def prior(rule: LookAhead) -> np.ndarray:
    """Return the weight of every curve before the first test."""
    guard = np.ones(len(_RELIABLE) + len(_FLAT))
    if rule.initial is not None:
        # Balance the guard's curves above the belief against those below, to keep its mean.
        excess = _ends(rule)[0, CURVES:] - _possible(rule.initial)
        guard = np.where(excess > 0, -excess[excess <= 0].sum(), excess[excess > 0].sum())
    return np.concatenate([np.full(CURVES, (1 - GUARD) / CURVES), GUARD * guard / guard.sum()])


@lru_cache(maxsize=48)
def levels(rule: LookAhead, index: int) -> np.ndarray:
    """Tabulate R by stage and curve, with the guard's curves last."""
    initial, limit = _ends(rule)
    failures = np.minimum(index * BLOCK + np.arange(BLOCK), LAST_STAGE)
    progress = (failures[:, None] / _HALF_LIFE) ** _STEEPNESS
    return np.clip(limit - (limit - initial) / (1 + progress), 1e-12, 1 - 1e-12)


@lru_cache(maxsize=16)
def block(rule: LookAhead, index: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the `levels`, and A_h - R by stage, horizon and curve."""
    now = np.vstack([levels(rule, index), levels(rule, index + 1)])
    table = np.empty((BLOCK, len(HORIZONS), now.shape[1]))
    ahead, fails = now.copy(), 1 - now
    for h in range(1, HORIZONS[-1] + 1):
        # A_h(k) = A_{h-1}(k) + (1 - R(k)) (A_{h-1}(k + 1) - A_{h-1}(k)), in place
        rows = len(now) - h
        change = ahead[1 : rows + 1] - ahead[:rows]
        change *= fails[:rows]
        ahead[:rows] += change
        if h in HORIZONS:
            table[:, HORIZONS.index(h)] = ahead[:BLOCK] - now[:BLOCK]
    return levels(rule, index), table


class Belief:
    """The weights on the curves, as one record unfolds, and the record's `log_evidence`."""

    def __init__(self, rule: LookAhead, *, guarded: bool = True) -> None:
        self.rule, self.prior, self.log_evidence = rule, prior(rule), 0.0
        if not guarded:
            self.prior = (np.arange(len(self.prior)) < CURVES) / CURVES
        self.weights, self._floor = self.prior, FLOOR * (self.prior > 0)
        self._enter(0)

    def _enter(self, stage: int) -> None:
        self.stage = min(stage, LAST_STAGE)
        self.levels = levels(self.rule, self.stage // BLOCK)[self.stage % BLOCK]
        self._sorted: tuple[np.ndarray, np.ndarray] | None = None

    def observe(self, letter: str) -> Belief:
        """Take in a test, "S" or "F", or a string of them, a stage at a time."""
        for i, successes in enumerate(letter.split("F")):
            if i:
                self.fail()
            if successes:
                self.succeed(len(successes))
        return self

    def succeed(self, times: int = 1) -> None:
        """Take in a run of successes."""
        # Powers are taken relative to the best curve in play, so that they cannot all underflow.
        best = self.levels[self.prior > 0].max() if times > 1 else 1.0
        chance = np.minimum(self.levels / best, 1) ** times if times > 1 else self.levels
        weights = self.weights * chance
        total = weights.sum()
        self.weights = weights / total + self._floor
        self.log_evidence += math.log(total) + times * math.log(best)

    def fail(self) -> None:
        """Take in a failure, and move to the next stage."""
        fails = 1 - self.levels
        weights = self.weights * fails
        total = weights.sum()
        upset = np.minimum(fails * (UPSET / FRAGILE), UPSET) * weights
        self.weights = (weights - upset + upset.sum() * self.prior) / total
        self.log_evidence += math.log(total)
        self._enter(self.stage + 1)

    def mean(self) -> float:
        """Return the expected reliability now."""
        return float(self.weights @ self.levels)

    def mean_curve(self) -> np.ndarray:
        """Return the expected R(1), R(2), ..., for 256 stages."""
        return np.concatenate([levels(self.rule, index) @ self.weights for index in range(4)])

    def forecasts(self) -> tuple[float, float]:
        """Return the expected reliability after one more failure, and after one more success."""
        return copy(self).observe("F").mean(), copy(self).observe("S").mean()

    def band(self, level: float) -> tuple[float, float]:
        """Return the credible interval for the reliability now. It always holds the mean."""
        if self._sorted is None:
            self._sorted = (order := self.levels.argsort()), self.levels[order]
        weights = self.weights[self._sorted[0]]
        # Each curve stands for its neighbourhood, so the ends fall between curves.
        middles = weights.cumsum() - weights / 2
        tails = (1 - level) / 2, (1 + level) / 2
        lower, upper = np.interp(tails, middles, self._sorted[1]).tolist()
        # The few curves that survive a long record understate the doubt. So widen the odds by up
        # to three times the error that so many failures leave, the more the fewer they are.
        wider = math.exp(3 * float(weights @ weights) / math.sqrt(self.stage + 1))
        lower, upper = lower / (lower + (1 - lower) * wider), upper / (upper + (1 - upper) / wider)
        if self.stage == 0 and self.log_evidence < 0 and self.rule.initial is None:
            upper = float(_FLAT[-1])  # successes alone give no ground for an upper limit
        mean = self.mean()
        return min(lower, mean), max(upper, mean)

    def growth(self) -> np.ndarray:
        """Return mean(A_h - R) for each horizon."""
        return block(self.rule, self.stage // BLOCK)[1][self.stage % BLOCK] @ self.weights

    def margins(self, left: int, mean: float) -> np.ndarray:
        """Return, for each horizon, the units gained less the units destroyed."""
        return np.maximum(left - _HORIZONS, 0) * PATIENCE * self.growth() - _HORIZONS * mean


def failed(record: str) -> np.ndarray:
    """Return the numbers of the tests that failed."""
    return np.flatnonzero(np.frombuffer(record.encode(), "S1") == b"F") + 1


def sketch(record: str, rule: Rule) -> np.ndarray:
    """Return t, the mean and the 90% band as rows, at enough points of a record to draw it."""
    belief, last = Belief(check.instance("rule", rule, LookAhead)), failed(record)[-20:]
    even = np.r_[np.linspace(0, len(record), 60), np.arange(min(len(record), 8))]
    points, rows = np.unique(np.r_[even.round(), last - 1, last]).astype(int).tolist(), []
    for before, t in pairwise([0, *points]):
        rows.append((t, belief.observe(record[before:t]).mean(), *belief.band(0.9)))
    return np.transpose(rows)
