"""From the belief about the design in hand to every other design, in the symbols of `mixture`.

Forwards, Q_{k+1} = Q_k Beta(B_{k+1}, a_{k+1}). Backwards, given the counts c before a fix and d
after it, R_l = R_{l+1} Beta(x, y) with x = A_l + T_l - c and y = a_{l+1} + c - d. In both, the
Beta factor is independent of what it multiplies.
"""

import numpy as np

from reliagrowth_kit._lazy import special
from reliagrowth_kit.bayes_stopping._solver.mixture import Array, History, Mixture

_HALVINGS = 42  # leaves a quantile within 1.2e-13


def future_failure_moments(now: Mixture, power: int) -> Array:
    """Return E[Q^power] for the design in hand and each later one."""
    tail = now.shapes.tail[now.design :]
    ratios = [(tail + k) / (tail[0] + k) for k in range(power)]
    return now.failure_moment(power)[..., None] * np.prod(ratios, axis=0)


def future_lengths(now: Mixture) -> Array:
    """Return the items expected in what is left of this stage and in each later one."""
    ahead = slice(now.design, now.shapes.stages)
    tail, finite = now.shapes.tail[ahead], ~now.shapes.endless[ahead]
    multiples = np.full(len(tail), np.inf)
    multiples[finite] = (tail[:1] - 1) / (tail[finite] - 1)
    return now.expected_length()[..., None] * multiples


def moments(history: History) -> Array:
    """Return the rows E[R], E[Q] and E[Q²], with a column for each design."""
    now = history.now
    shapes, j = now.shapes, now.design
    result = np.empty((3, shapes.stages + 1))
    result[1, j:] = future_failure_moments(now, 1)
    result[2, j:] = future_failure_moments(now, 2)

    # Each vector is a moment split by count: u of 1, r of R, v of Q and h of Q².
    u = now.weights
    r, v = u * now.p / now.total, u * now.q / now.total
    h = v * (now.q + 1) / (now.total + 1)
    result[0, j:] = r.sum() + v.sum() * np.append(0, shapes.gain[j:].cumsum()) / shapes.tail[j]
    for design in reversed(range(j)):
        stage = history.finished[design]
        counts = np.arange(len(u))
        x = stage.failed.p[:, None]
        y = shapes.gain[design] + np.maximum(counts[:, None] - counts, 0)
        share = stage.back / (x + y)
        h = (share / (x + y + 1) * (y * (y + 1) * u + 2 * x * y * v + x * (x + 1) * h)).sum(1)
        v = (share * (y * u + x * v)).sum(1)
        r = (share * x) @ r
        u = stage.back @ u
        result[:, design] = r.sum(), v.sum(), h.sum()
        # Undo this stage's failure, which had raised the count by one.
        u, r, v, h = u[1:], r[1:], v[1:], h[1:]
    return np.minimum(result, 1)


def future_mixtures(now: Mixture) -> list[Mixture]:
    """Return the beliefs about the design in hand and each later one."""
    mixtures = [now]
    while mixtures[-1].design < now.shapes.stages:
        mixtures.append(mixtures[-1].after_fix()[0])
    return mixtures


def quantiles(mixtures: list[Mixture], chances: Array) -> Array:
    """Return exact quantiles of R, as [chance, design]."""
    weights = np.array([mixture.weights for mixture in mixtures])
    p = np.array([mixture.p for mixture in mixtures])
    q = np.array([mixture.q for mixture in mixtures])
    # All components that matter, of all designs, in one flat list.
    design, c = (weights > 1e-18).nonzero()
    weights, p, q = weights[design, c], p[design, c], q[design, c]
    firsts = design.searchsorted(np.arange(len(mixtures)))
    middle = np.full((len(chances), len(mixtures)), 0.5)
    for halving in range(_HALVINGS):
        below = np.add.reduceat(weights * special.betainc(p, q, middle[:, design]), firsts, axis=1)
        step = 0.5 ** (halving + 2)
        middle += np.where(below < chances[:, None], step, -step)
    return middle


def draw_counts(now: Mixture, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Draw the component of the mixture that each sample comes from."""
    return rng.choice(len(now.q), size=draws, p=now.weights / now.weights.sum())


def draw_past(history: History, draws: int, rng: np.random.Generator) -> Array:
    """Draw R exactly, as [design, draw], from the first design to the one in hand."""
    now = history.now
    result = np.empty((now.design + 1, draws))
    d = draw_counts(now, draws, rng)
    result[-1] = rng.beta(now.p[d], now.q[d])
    for design in reversed(range(now.design)):
        stage = history.finished[design]
        size = len(stage.back)
        # Column d's cumulative chances are laid on [d, d + 1], so one search serves all draws.
        cumulative = stage.back.cumsum(0)
        ladder = (cumulative / cumulative[-1] + np.arange(size)).T.ravel()
        found = ladder.searchsorted(d + rng.random(draws), side="right")
        c = np.minimum(found - d * size, size - 1)
        factor = rng.beta(stage.failed.p[c], now.shapes.gain[design] + (c - d))
        result[design] = result[design + 1] * factor
        d = c - 1
    return result


def draw_future(now: Mixture, failure: Array, rng: np.random.Generator) -> Array:
    """Carry draws of Q for the design in hand through every later fix, as [design, draw]."""
    tail, gain = now.shapes.tail[now.design + 1 :], now.shapes.gain[now.design :]
    factors = rng.beta(tail[:, None], gain[:, None], size=(len(gain), len(failure)))
    return np.vstack([failure, factors]).cumprod(0)
