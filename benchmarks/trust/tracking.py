"""tracking's bounds and advice against simulated truths: growth, none and decline.

Records come from a scrambled Sobol sequence, which needs fewer of them than plain draws do.
Every test in time has length 1.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import InputError, tracking

_Held = Iterator[tuple[str, float]]
_FEW = "Under 5 failures, the page says that the bounds are rough."
_CURVE = "The page says that bounds are only as good as the curve, and gives the last stage alone."
_STOPS = "chance of “stop” with the truth just short of the target"
_ENDS = np.arange(1, 7) / 6


def _levels(dimensions: int, runs: int) -> Any:
    return stats.qmc.Sobol(dimensions, seed=1).random(runs)


def _inside(truth: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= truth <= bounds[1]


def _fits(kind: str, beta: float, expected: float, runs: int) -> Iterator[Any]:
    if kind == "counts":
        means = expected * np.diff(_ENDS**beta, prepend=0)
        for counts in stats.poisson.ppf(_levels(6, runs), means):
            with suppress(InputError):  # all in the first interval, or in the last
                yield tracking.crow_amsaa_grouped(_ENDS, counts)
        return
    levels, random = _levels(2, runs), np.random.default_rng(1)
    counts = stats.poisson.ppf(levels[:, 0], expected).astype(int)
    for n, total in zip(counts, stats.gamma.ppf(levels[:, 1], counts) / beta, strict=True):
        if n >= 2:  # given their sum, the ln(T / t_i) are Dirichlet
            yield tracking.crow_amsaa(np.sort(np.exp(-total * random.dirichlet([1] * n))), 1)


def _in_time(kind: str, beta: float, expected: float, runs: int) -> _Held:
    mtbf, more = 1 / (expected * beta), stats.poisson(expected * (2**beta - 1))
    reached = 1.3 ** (1 / (1 - beta)) if beta < 1 else math.inf
    for run, fit in enumerate(_fits(kind, beta, expected, runs)):
        yield f"current MTBF, from {kind}", _inside(mtbf, fit.mtbf_bounds())
        yield f"beta, from {kind}", _inside(beta, fit.beta_bounds())
        if run < max(runs // 4, 128):
            yield f"time to a target, from {kind}", _inside(reached, fit.time_to_bounds(1.3 * mtbf))
        proven = fit.mtbf_bounds()[0] > mtbf and tracking.advise(fit, 1.01 * mtbf).action == "stop"
        yield _STOPS, proven
        if run < 64 and runs > 256 and beta == 0.5 and expected <= 100:
            found = fit.forecast(2)
            yield (
                f"further failures, from {kind}",
                more.cdf(found.upper) - more.cdf(found.lower - 1),
            )


def _clean(expected: float) -> _Held:
    counts = np.arange(60)
    held = [_inside(1 / expected, tracking.SteadyFit(n, 1).mtbf_bounds()) for n in counts]
    yield "MTBF of a clean test", stats.poisson.pmf(counts, expected) @ held


def _in_stages(what: str, fitter: Any, truth: Any, trials: int, runs: int) -> _Held:
    for failures in stats.binom.ppf(_levels(6, runs), trials, 1 - truth):
        fit = fitter([trials] * 6, failures, "likelihood")
        bounds = fit.reliability_bounds()
        yield what, _inside(truth[-1], bounds)
        target = 1 - 0.99 * (1 - truth[-1])
        yield _STOPS, bounds[0] > target and tracking.advise(fit, target).action == "stop"


def _cases(quick: bool) -> Iterator[tuple[str, _Held]]:
    grid = ((0.5,), (30,)) if quick else ((0.5, 1, 1.5), (5, 20, 100, 1000))
    for kind, beta, expected in product(("times", "counts"), *grid):
        where = f"{kind}, beta {beta}, {expected:,} failures expected"
        yield where, _in_time(kind, beta, expected, 256 if quick else 512)
    for expected in (0.1, 1, 3.1, 4.8):
        yield f"{expected} failures expected", _clean(expected)
    curves = [
        (0.5, 0.9, 25),
        (0.3, 0.6, 10),
        (0.8, 0.8, 25),
        (0.9, 0.6, 25),
        (0.999, 0.9999, 20_000),
    ]
    what, few = "last stage's reliability, ", [(0.95, 0.99, 10), (0.99, 0.9999, 100)]
    for name, fitter, pace, truths, runs in (
        ("Lloyd-Lipow", tracking.lloyd_lipow, None, curves[: 1 if quick else None], 256),
        ("under 5 failures", tracking.lloyd_lipow, None, few, 128),
        ("Gompertz", tracking.gompertz, 0.5, curves[:1], 128),
        ("the wrong curve", tracking.lloyd_lipow, 0.8, [(0.3, 0.95, 50)], 128),
        ("the wrong curve", tracking.lloyd_lipow, 0, [(0.4, 0.85, 25)], 128),
    )[: 1 if quick else None]:
        for initial, limit, trials in truths:
            truth = tracking.stage_curve(6, initial=initial, limit=limit, pace=pace)
            where = f"six stages of {trials:,}, from {initial} towards {limit}"
            yield where, _in_stages(what + name, fitter, truth, trials, runs)


def run(quick: bool) -> list[Coverage | Loss]:
    found: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for where, held in _cases(quick):
        for what, hit in held:
            found[what][where].append(hit)
    rows: list[Coverage | Loss] = []
    for what, cells in found.items():
        shares = sorted((float(np.mean(hits)), where) for where, hits in cells.items())
        if what == _STOPS:
            rows.append(Loss(what, float(np.mean([x for x, _ in shares])), *shares[-1], limit=0.05))
        else:
            warned = _FEW if "under 5" in what else _CURVE if "wrong" in what else ""
            rows.append(Coverage(what, 0.9, *shares[0], warned))
    return sorted(rows, key=lambda row: isinstance(row, Loss))
