"""Fits to one-shot trials: n_k trials and f_k failures in stage k, and N_k trials so far.

=============  ========================================================  ===================
Model          Reliability in stage k                                    Fitted by
=============  ========================================================  ===================
Discrete Crow  1 - lambda (N_k^beta - N_(k-1)^beta) / n_k                binomial likelihood
Lloyd-Lipow    limit - (limit - initial) / k                             least squares
Gompertz       limit (initial / limit)^(pace^(k - 1))                    least squares
=============  ========================================================  ===================

Least squares is on the observed 1 - f_k / n_k, unweighted. Every curve is kept within 0 to 1.
The searches narrow a bracket, so they cannot fail to converge; they can end on a bound, and say so.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit._crow import limits as _limits
from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._crow.search import highest
from reliagrowth_kit.tracking.stage_results import (
    DiscreteCrowFit,
    GompertzFit,
    LloydLipowFit,
    StageFit,
    gompertz_curve,
    lloyd_lipow_curve,
)

_LOG_BETAS = (math.log(1e-6), math.log(1e3))
_DEEPEST = 25.0  # -ln(initial / limit) for a Gompertz curve that starts from nothing
_NEAR = 1e-6


def discrete_crow(trials: ArrayLike, failures: ArrayLike) -> DiscreteCrowFit:
    """Fit the discrete Crow model to the trials and failures of 2 to `MAX_STAGES` stages."""
    n, f = _limits.stages(trials, failures, fewest=2)
    if not f.any() or np.array_equal(f, n):
        return DiscreteCrowFit(n, f, 1 - f / n, True, 1.0, float(f.any()))
    failed, passed = f > 0, f < n

    def log_likelihood(log_betas: Array) -> Array:
        logs = _log_failure_chances(n, f, np.exp(log_betas))
        return logs[:, failed] @ f[failed] + np.log(-np.expm1(logs[:, passed])) @ (n - f)[passed]

    # With failures in the first stage alone, or the last, the likelihood rises to the very end.
    log_beta = float(highest(log_likelihood, *_LOG_BETAS)) if f[:-1].any() else _LOG_BETAS[1]
    beta = math.exp(log_beta)
    logs = _log_failure_chances(n, f, np.array([beta]))[0]
    on_bound = min(abs(log_beta - end) for end in _LOG_BETAS) < _NEAR or logs.max() > -1e-12
    scale = math.exp(logs[0] + (1 - beta) * math.log(n[0]))
    return DiscreteCrowFit(n, f, 1 - np.exp(logs), bool(on_bound), beta, scale)


def _log_failure_chances(n: Array, f: Array, betas: Array) -> Array:
    """Return ln(chance of failure), a row for each beta at its best lambda, a column a stage."""
    total = np.cumsum(n)
    logs = np.outer(betas, np.log(total / total[-1])) - np.log(n)
    logs[:, 1:] += np.log(-np.expm1(-np.outer(betas, np.log1p(n[1:] / total[:-1]))))
    logs -= logs.max(axis=1, keepdims=True)
    # The worst stage's chance c solves sum(successes * odds of failure) = failures, or is 1. That
    # sum is convex in c, so Newton's method falls steadily to the root from any point above it.
    shape, successes, failures = np.exp(logs[:, f < n]), (n - f)[f < n], f.sum()
    worst = 1 / np.maximum((shape * (1 + successes / failures)).max(axis=1), 1)
    for _ in range(100):
        odds = worst[:, None] * shape / (1 - worst[:, None] * shape)
        excess = np.maximum(odds @ successes - failures, 0)
        step = excess / np.maximum((odds * (1 + odds)) @ successes, failures)
        worst *= 1 - step
        if step.max() < 1e-14:
            break
    return logs + np.log(worst)[:, None]


def lloyd_lipow(trials: ArrayLike, failures: ArrayLike) -> LloydLipowFit:
    """Fit the Lloyd-Lipow curve to 2 to `MAX_STAGES` stages. It may rise or fall."""
    n, f = _limits.stages(trials, failures, fewest=2)
    k, seen = np.arange(1.0, n.size + 1), 1 - f / n
    early, late = 1 / k, 1 - 1 / k  # the weights of initial and of limit in each stage
    # The best point of a square is the free solution, or else the best along one of its edges.
    candidates = [np.linalg.lstsq(np.column_stack([early, late]), seen)[0]]
    for edge in (0, 1):
        candidates.append(np.array([edge, late @ (seen - edge * early) / (late @ late)]))
        candidates.append(np.array([early @ (seen - edge * late) / (early @ early), edge]))
    pairs = np.clip(candidates, 0, 1).tolist()
    initial, limit = min(pairs, key=lambda p: np.sum((lloyd_lipow_curve(k, *p) - seen) ** 2))
    on_bound = min(initial, limit, 1 - initial, 1 - limit) < 1e-12
    return LloydLipowFit(n, f, lloyd_lipow_curve(k, initial, limit), on_bound, initial, limit)


def gompertz(trials: ArrayLike, failures: ArrayLike) -> GompertzFit:
    """Fit the Gompertz curve to 3 to `MAX_STAGES` stages. It cannot fall: at worst it is flat."""
    n, f = _limits.stages(trials, failures, fewest=3)
    k, seen = np.arange(1.0, n.size + 1), 1 - f / n

    # The errors can have several minima, so pace and depth = ln(limit / initial) are both scanned,
    # one within the other; the limit is then a quotient. Scanning powers of 0..1 puts more points
    # where the curve is sensitive: at a pace near 1 and a depth near 0.
    def profile(speeds: Array, roots: Array) -> tuple[Array, Array]:
        decay = (1 - speeds[..., None] ** 2) ** (k - 1)
        shapes = np.exp(-_DEEPEST * roots[..., None] ** 4 * decay)
        limits = np.minimum(shapes @ seen / np.sum(shapes**2, axis=-1), 1)
        return limits, -np.sum((limits[..., None] * shapes - seen) ** 2, axis=-1)

    def best_roots(speeds: Array) -> Array:
        return highest(lambda roots: profile(speeds, roots)[1], 0 * speeds, 0 * speeds + 1)

    speed = highest(lambda speeds: profile(speeds, best_roots(speeds))[1], 0, 1)
    root = best_roots(speed)
    level, height = profile(speed, root)
    limit, pace = float(level), float(1 - speed**2)
    initial = limit * math.exp(-_DEEPEST * root**4)
    if np.ptp(seen) == 0 or -height >= n.size * seen.var() * (1 - 1e-10):
        initial, limit, pace = float(seen.mean()), float(seen.mean()), 1.0
    on_bound = min(initial, pace, 1 - pace) < _NEAR or 1 - limit < 1e-9
    return GompertzFit(
        n, f, gompertz_curve(k, initial, limit, pace), on_bound, initial, limit, pace
    )


def stage_fits(trials: ArrayLike, failures: ArrayLike) -> dict[str, StageFit]:
    """Return the three fits by name, to set side by side; with two stages, all but Gompertz."""
    fits: list[StageFit] = [discrete_crow(trials, failures), lloyd_lipow(trials, failures)]
    if fits[0].trials.size >= 3:
        fits.append(gompertz(trials, failures))
    return {fit.name: fit for fit in fits}
