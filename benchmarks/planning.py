"""The simulation of a plan: against drawing every mode, and as it grows."""

from __future__ import annotations

import numpy as np

from benchmarks.measure import Growth, Race, growth, medians
from reliagrowth_kit import planning


def _plan(stretch: int) -> planning.Plan:
    return planning.pm2(100, 200, 0.95, 0.7, stretch * np.array([1000, 2500, 4000]), stretch * 500)


def _mode_by_mode(plan: planning.Plan, runs: int = 20_000) -> float:
    """Return the chance of the goal in plain NumPy, with one draw for each mode that is seen."""
    random, b = np.random.default_rng(1), plan.pace
    reach = 1 + b * plan.cutoffs[-1]
    run = np.repeat(np.arange(runs), random.poisson(plan.modes, runs))
    seen = np.bincount(run, random.exponential(b / reach ** random.random(run.size)), runs)
    rest = (1 - plan.strategy) / plan.initial + random.gamma(plan.fixable / b, b / reach, runs)
    return float(np.mean(rest + (1 - plan.effectiveness) * seen <= 1 / plan.goal))


def run() -> list[Race | Growth]:
    small, large = _plan(1), _plan(10)
    kit, plain = medians(lambda: planning.simulate(large), lambda: _mode_by_mode(large))
    return [
        Race("planning.simulate, 150 modes", "NumPy, a draw for each mode", kit, plain, 3),
        growth(
            "planning.simulate, 15 and 150 modes",
            "constant",
            lambda: planning.simulate(small),
            lambda: planning.simulate(large),
        ),
    ]
