"""A plan's band and its chance of the goal, against systems of separate modes.

The truths break the model as real systems do: they have only so many modes, their fixes vary,
and a one-shot item's modes show trial by trial. The plan's inputs are right on average.
"""

from __future__ import annotations

import itertools

import numpy as np

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import planning

_WARNED = "The band is too narrow if fixes vary too."
_PLANS = {
    "MTBF 100 to 200": (100, 200, 0.95, 0.7, [1000, 2500, 4000], 500),
    "MTBF 100 to 260": (100, 260, 0.95, 0.7, [4000, 9000], 1000),
    "MTBF 100 to 130": (100, 130, 0.8, 0.6, [600, 1200], 100),
    "MTBF 10 to 20": (10, 20, 0.95, 0.7, [500, 1500], 100),
    "reliability 0.3 to 0.6": (0.3, 0.6, 0.95, 0.8, [10, 20], 2, True),
    "reliability 0.8 to 0.92": (0.8, 0.92, 0.95, 0.8, [20, 50, 80], 5, True),
    "reliability 0.9998 to 0.9999": (0.9998, 0.9999, 0.95, 0.7, [200_000], 0, True),
}


def _final_rates(plan: planning.Plan, count: int, varied: bool, runs: int) -> np.ndarray:
    random, d, shape = np.random.default_rng(1), plan.effectiveness, (runs, count)
    rates = random.gamma(plan.fixable / plan.pace / count, plan.pace, shape)
    if plan.one_shot:
        first = random.geometric(np.maximum(-np.expm1(-rates), 1e-15))
        seen = first <= plan.cutoffs[-1]
    else:
        seen = random.poisson(rates * plan.cutoffs[-1]) > 0
    rates[seen] *= 1 - (random.beta(10 * d, 10 * (1 - d), seen.sum()) if varied else d)
    return plan.fixable * (1 / plan.strategy - 1) + rates.sum(axis=1)


def run(quick: bool) -> list[Coverage | Loss]:
    held, gaps = {}, {}
    for (name, terms), varied in itertools.product(_PLANS.items(), (False, True)):
        plan = planning.pm2(*terms)
        programs = planning.simulate(plan)
        rates = _final_rates(plan, int(20 * plan.modes), varied, 1500 if quick else 10_000)
        levels = np.exp(-rates) if plan.one_shot else 1 / rates
        low, high = programs.quantiles(0.1, 0.9)[:, -1]
        where = f"{name}, fixes {'vary' if varied else 'alike'}"
        held[where] = float(np.mean((low <= levels) & (levels <= high)))
        gaps[where] = abs(float(np.mean(levels >= plan.goal)) - programs.chance_of_goal)
    worst, far = min(held, key=held.__getitem__), max(gaps, key=gaps.__getitem__)
    mean = float(np.mean(list(gaps.values())))
    return [
        Coverage("planning: band on the final level", 0.8, held[worst], worst, _WARNED),
        Loss("planning: error in the chance of the goal", mean, gaps[far], far, 0.05),
    ]
