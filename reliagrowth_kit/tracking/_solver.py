"""The searches that fit the curves for stages, and the profile likelihood that bounds them.

The profile l(y) is the largest binomial log-likelihood among the allowed curves that give one
stage the level y. A level is 1 - R, or for Gompertz -ln R. In those terms Lloyd-Lipow and Gompertz
are both y + gain * v_k, with v_k fixed by the pace, and the likelihood is concave in the gain.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._crow.search import highest

FARTHEST = 30.0  # the log odds of failure that stand for never and always
DEEPEST = 25.0  # -ln(initial / limit) for a Gompertz curve that starts from nothing
LOG_BETAS = (np.log(1e-6), np.log(1e3))


def chance(log_odds: Any) -> Any:
    return 1 / (1 + np.exp(-log_odds))


def log_likelihood(n: Array, f: Array, failing: Array) -> Any:
    """Return the binomial log-likelihood of chances of failure, a stage in each last index."""
    failing = np.clip(failing, 1e-300, 1 - 1e-16)
    return np.log(failing) @ f + np.log1p(-failing) @ (n - f)


def best_curve(n: Array, f: Array, log_odds: Any, stage: Any, pace: Any = None) -> tuple[Any, ...]:
    """Return l, and the first and limiting reliability of the best curve: Gompertz given a pace."""
    k, stage = np.arange(1.0, n.size + 1), np.asarray(stage, float)
    if pace is None:
        y, weights, weight = chance(log_odds), 1 / k, 1 / stage
    else:
        y = np.log1p(np.exp(log_odds))
        weights, weight = pace[..., None] ** (k - 1), pace ** (stage - 1)
    v = (weights - weight[..., None]) / (1 - weight[..., None])
    rest = np.maximum(weight / (1 - weight), 1e-200)  # the level in the limit is y - gain * rest
    high = np.minimum(1 - y if pace is None else DEEPEST, y / rest) * (1 - 1e-12)
    low = np.maximum(-y, (y - 1) / rest) * (1 - 1e-12) if pace is None else 0 * high

    def slopes(gain: Array) -> tuple[Array, Array]:
        levels = np.maximum(y[..., None] + gain[..., None] * v, 1e-100)
        if pace is None:
            a, b = 1 / levels, 1 / np.maximum(1 - levels, 1e-100)
            return (v * a) @ f - (v * b) @ (n - f), (v * a) ** 2 @ f + (v * b) ** 2 @ (n - f)
        odds = v / np.expm1(levels)
        return odds @ f - v @ (n - f), (odds * (odds + v)) @ f

    # Newton's method, kept inside a bracket that is closed at once where an end is best.
    at_low, at_high = slopes(np.stack([low, high]))[0]
    low, high = np.where(at_high > 0, high, low), np.where(at_low <= 0, low, high)
    gain = np.clip(f[0] / n[0] - y, 0.95 * low + 0.05 * high, 0.05 * low + 0.95 * high)
    for _ in range(60):
        slope, bend = slopes(gain)
        low, high = np.where(slope > 0, gain, low), np.where(slope > 0, high, gain)
        old, gain = gain, gain + slope / (bend + 1e-100)
        gain = np.where((low <= gain) & (gain <= high), gain, (low + high) / 2)
        if np.abs(slope * (gain - old)).max() < 1e-7:
            break
    levels, ends = y[..., None] + gain[..., None] * v, np.maximum([y + gain, y - gain * rest], 0)
    if pace is None:
        return log_likelihood(n, f, levels), *np.maximum(1 - ends, 0)
    return log_likelihood(n, f, -np.expm1(-levels)), *np.exp(-ends)


def profile(
    n: Array, f: Array, log_odds: Any, stage: Any, gompertz: bool, zooms: int = 3
) -> tuple[Any, ...]:
    """Return l, and then the parameters of the best curve that gives a stage these log odds."""
    if not gompertz:
        return best_curve(n, f, log_odds, stage)

    def heights(speeds: Array) -> Array:  # squares put more points near a pace of 1
        return best_curve(n, f, log_odds, stage, 1 - speeds**2)[0]

    zeros = 0 * (log_odds + stage)
    pace = 1 - highest(heights, zeros + 1e-4, zeros + 1, 16, zooms) ** 2
    return *best_curve(n, f, log_odds, stage, pace), pace


def likeliest(n: Array, f: Array, gompertz: bool) -> list[float]:
    """Return the initial reliability, the limit and any pace, by maximum likelihood."""
    log_odds = highest(lambda x: profile(n, f, x, n.size, gompertz)[0], -FARTHEST, FARTHEST, 24)
    height, *parameters = profile(n, f, log_odds, n.size, gompertz)
    failing = float(f.sum() / n.sum())
    if height <= log_likelihood(n, f, failing + 0 * n) + 1e-9:
        return [1 - failing, 1 - failing, *[1.0] * gompertz]
    return [float(round(float(x)) if min(x, 1 - x) < 1e-11 else x) for x in parameters]


def closest(n: Array, f: Array, gompertz: bool) -> list[float]:
    """Return the same parameters by least squares."""
    k, seen = np.arange(1.0, n.size + 1), 1 - f / n
    if not gompertz:
        early, late = 1 / k, 1 - 1 / k  # the weights of initial and of limit in each stage
        # The best point of a square is the free solution, or else the best along one of its edges.
        pairs = [np.linalg.lstsq(np.column_stack([early, late]), seen)[0].tolist()]
        for edge in (0, 1):
            pairs.append([edge, late @ (seen - edge * early) / (late @ late)])
            pairs.append([early @ (seen - edge * late) / (early @ early), edge])
        allowed = np.clip(pairs, 0, 1)
        return allowed[np.sum((allowed @ [early, late] - seen) ** 2, axis=1).argmin()].tolist()

    # The errors can have several minima, so pace and depth = ln(limit / initial) are both scanned,
    # one within the other; the limit is then a quotient. Scanning powers of 0..1 puts more points
    # where the curve is sensitive: at a pace near 1 and a depth near 0.
    def best_limits(speeds: Array, roots: Array) -> tuple[Array, Array]:
        decay = (1 - speeds[..., None] ** 2) ** (k - 1)
        shapes = np.exp(-DEEPEST * roots[..., None] ** 4 * decay)
        limits = np.minimum(shapes @ seen / np.sum(shapes**2, axis=-1), 1)
        return limits, -np.sum((limits[..., None] * shapes - seen) ** 2, axis=-1)

    def best_roots(speeds: Array) -> Array:
        return highest(lambda roots: best_limits(speeds, roots)[1], 0 * speeds, 0 * speeds + 1)

    speed = highest(lambda speeds: best_limits(speeds, best_roots(speeds))[1], 0, 1)
    root = best_roots(speed)
    limit, height = best_limits(speed, root)
    if np.ptp(seen) == 0 or -height >= n.size * seen.var() * (1 - 1e-10):
        return [float(seen.mean()), float(seen.mean()), 1.0]
    return [float(limit * np.exp(-DEEPEST * root**4)), float(limit), float(1 - speed**2)]


def crow_shapes(n: Array, log_betas: Array) -> Array:
    """Return ln(chance of failure) of each stage under discrete Crow, but for a constant."""
    total, betas = np.cumsum(n), np.exp(log_betas)[..., None]
    logs = betas * np.log(total / total[-1]) - np.log(n)
    logs[..., 1:] += np.log(-np.expm1(-betas * np.log1p(n[1:] / total[:-1])))
    return logs


def likeliest_crow(n: Array, f: Array) -> tuple[float, Array]:
    """Return ln(beta), and ln(chance of failure) of each stage, by maximum likelihood."""
    failed, passed = f > 0, f < n
    successes, failures = (n - f)[passed], f.sum()

    def at_best_scale(log_betas: Array) -> Array:
        logs = crow_shapes(n, log_betas)
        logs -= logs.max(axis=1, keepdims=True)
        # The worst stage's chance c solves sum(successes * odds of failure) = failures, or is 1.
        # That sum is convex in c, so Newton's method falls steadily to the root from above it.
        shape = np.exp(logs[:, passed])
        worst = 1 / np.maximum((shape * (1 + successes / failures)).max(axis=1), 1)
        for _ in range(100):
            odds = worst[:, None] * shape / (1 - worst[:, None] * shape)
            excess = np.maximum(odds @ successes - failures, 0)
            step = excess / np.maximum((odds * (1 + odds)) @ successes, failures)
            worst *= 1 - step
            if step.max() < 1e-14:
                break
        return logs + np.log(worst)[:, None]

    def heights(log_betas: Array) -> Array:
        logs = at_best_scale(log_betas)
        return logs[:, failed] @ f[failed] + np.log(-np.expm1(logs[:, passed])) @ successes

    # With failures in the first stage alone, or the last, the likelihood rises to the very end.
    log_beta = float(highest(heights, *LOG_BETAS)) if f[:-1].any() else LOG_BETAS[1]
    return log_beta, at_best_scale(np.array([log_beta]))[0]


def crow_profile(n: Array, f: Array, log_odds: Array) -> Array:
    def heights(log_betas: Array) -> Array:
        logs = crow_shapes(n, log_betas)
        logs += np.log(chance(log_odds))[..., None] - logs[..., -1:]
        allowed = log_likelihood(n, f, np.exp(np.minimum(logs, 0)))
        return np.where(logs.max(axis=-1) > 0, -np.inf, allowed)

    return heights(highest(heights, *(0 * log_odds + end for end in LOG_BETAS)))


def bounds(heights: Callable[[Array], Array], estimate: float, floor: float) -> tuple[float, float]:
    """Return the reliabilities on each side of the estimate where the profile falls to `floor`."""
    odds = np.log(max(1 - estimate, 1e-20) / max(estimate, 1e-20)).clip(-FARTHEST, FARTHEST)
    inside, outside = np.array([odds, odds]), np.array([FARTHEST, -FARTHEST])
    for _ in range(5):
        step = (outside - inside) / 16
        grid = inside + step * np.arange(1, 16)[:, None]
        inside = inside + step * (heights(grid) >= floor).sum(axis=0)
        outside = inside + step
    lower, upper = np.where(abs(outside) > FARTHEST - 1e-9, outside < 0, chance(step / 2 - outside))
    return float(lower), float(upper)
