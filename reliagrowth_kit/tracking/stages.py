"""Fits to one-shot trials: n_k trials and f_k failures in stage k, and N_k trials so far.

=============  ===========================================
Model          Reliability in stage k
=============  ===========================================
Discrete Crow  1 - lambda (N_k^beta - N_(k-1)^beta) / n_k
Lloyd-Lipow    limit - (limit - initial) / k
Gompertz       limit (initial / limit)^(pace^(k - 1))
=============  ===========================================

All can be fitted by binomial likelihood. The last two default to the handbooks' least squares on
1 - f_k / n_k, which counts a stage of one trial like a stage of fifty. Curves stay within 0 to 1.
The searches narrow a bracket, so they cannot fail to converge; they can end on a bound, and say so.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits as _limits
from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._crow.search import highest
from reliagrowth_kit.tracking._solver import DEEPEST, LOG_BETAS, crow_shapes
from reliagrowth_kit.tracking.stage_results import (
    DiscreteCrowFit,
    GompertzFit,
    LloydLipowFit,
    StageFit,
    curve,
)


def discrete_crow(trials: ArrayLike, failures: ArrayLike) -> DiscreteCrowFit:
    """Fit the discrete Crow model to the trials and failures of 2 to `MAX_STAGES` stages."""
    n, f = _limits.stages(trials, failures, fewest=2)
    if not f.any() or np.array_equal(f, n):
        return DiscreteCrowFit(n, f, 1 - f / n, True, 1.0, float(f.any()))
    failed, passed = f > 0, f < n

    def log_likelihood(log_betas: Array) -> Array:
        logs = _log_failure_chances(n, f, log_betas)
        return logs[:, failed] @ f[failed] + np.log(-np.expm1(logs[:, passed])) @ (n - f)[passed]

    # With failures in the first stage alone, or the last, the likelihood rises to the very end.
    log_beta = float(highest(log_likelihood, *LOG_BETAS)) if f[:-1].any() else LOG_BETAS[1]
    beta = math.exp(log_beta)
    logs = _log_failure_chances(n, f, np.array([log_beta]))[0]
    on_bound = min(abs(log_beta - end) for end in LOG_BETAS) < 1e-6 or logs.max() > -1e-12
    scale = math.exp(logs[0] + (1 - beta) * math.log(n[0]))
    return DiscreteCrowFit(n, f, 1 - np.exp(logs), bool(on_bound), beta, scale)


def _log_failure_chances(n: Array, f: Array, log_betas: Array) -> Array:
    """Return ln(chance of failure), a row for each beta at its best lambda, a column a stage."""
    logs = crow_shapes(n, log_betas)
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


def lloyd_lipow(
    trials: ArrayLike, failures: ArrayLike, method: str = "least_squares"
) -> LloydLipowFit:
    """Fit the Lloyd-Lipow curve to 2 to `MAX_STAGES` stages. It may rise or fall.

    `method` is "least_squares" or "likelihood".
    """
    n, f = _limits.stages(trials, failures, fewest=2)
    if _is_likelihood(method):
        return LloydLipowFit._by_likelihood(n, f)
    k, seen = np.arange(1.0, n.size + 1), 1 - f / n
    early, late = 1 / k, 1 - 1 / k  # the weights of initial and of limit in each stage
    # The best point of a square is the free solution, or else the best along one of its edges.
    candidates = [np.linalg.lstsq(np.column_stack([early, late]), seen)[0]]
    for edge in (0, 1):
        candidates.append(np.array([edge, late @ (seen - edge * early) / (late @ late)]))
        candidates.append(np.array([early @ (seen - edge * late) / (early @ early), edge]))
    pairs = np.clip(candidates, 0, 1).tolist()
    initial, limit = min(pairs, key=lambda p: np.sum((curve(k, *p) - seen) ** 2))
    return LloydLipowFit._of(n, f, initial, limit)


def gompertz(trials: ArrayLike, failures: ArrayLike, method: str = "least_squares") -> GompertzFit:
    """Fit the Gompertz curve to 3 to `MAX_STAGES` stages. It cannot fall: at worst it is flat."""
    n, f = _limits.stages(trials, failures, fewest=3)
    if _is_likelihood(method):
        return GompertzFit._by_likelihood(n, f)
    k, seen = np.arange(1.0, n.size + 1), 1 - f / n

    # The errors can have several minima, so pace and depth = ln(limit / initial) are both scanned,
    # one within the other; the limit is then a quotient. Scanning powers of 0..1 puts more points
    # where the curve is sensitive: at a pace near 1 and a depth near 0.
    def profile(speeds: Array, roots: Array) -> tuple[Array, Array]:
        decay = (1 - speeds[..., None] ** 2) ** (k - 1)
        shapes = np.exp(-DEEPEST * roots[..., None] ** 4 * decay)
        limits = np.minimum(shapes @ seen / np.sum(shapes**2, axis=-1), 1)
        return limits, -np.sum((limits[..., None] * shapes - seen) ** 2, axis=-1)

    def best_roots(speeds: Array) -> Array:
        return highest(lambda roots: profile(speeds, roots)[1], 0 * speeds, 0 * speeds + 1)

    speed = highest(lambda speeds: profile(speeds, best_roots(speeds))[1], 0, 1)
    root = best_roots(speed)
    level, height = profile(speed, root)
    limit, pace = float(level), float(1 - speed**2)
    initial = limit * math.exp(-DEEPEST * root**4)
    if np.ptp(seen) == 0 or -height >= n.size * seen.var() * (1 - 1e-10):
        initial, limit, pace = float(seen.mean()), float(seen.mean()), 1.0
    return GompertzFit._of(n, f, initial, limit, pace)


def stage_fits(
    trials: ArrayLike, failures: ArrayLike, method: str = "least_squares"
) -> dict[str, StageFit]:
    """Return the three fits by name, to set side by side; with two stages, all but Gompertz."""
    fits: list[StageFit] = [discrete_crow(trials, failures), lloyd_lipow(trials, failures, method)]
    if fits[0].trials.size >= 3:
        fits.append(gompertz(trials, failures, method))
    return {fit.name: fit for fit in fits}


def _is_likelihood(method: str) -> bool:
    return _checks.choice("method", method, ("least_squares", "likelihood")) == "likelihood"
