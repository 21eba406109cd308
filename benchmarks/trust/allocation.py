"""allocation's interval and plans against simulated truths."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import allocation
from reliagrowth_kit.allocation import Component, System, parallel, series
from reliagrowth_kit.allocation._solver.budget import Prices
from reliagrowth_kit.allocation._solver.search import solve
from reliagrowth_kit.allocation._solver.tree import fold, grow
from reliagrowth_kit.allocation.estimation import point_estimate

# The size of each parallel group in a series.
_SHAPES = {
    "one component": [1],
    "10 in series": [1] * 10,
    "40 in series": [1] * 40,
    "2 in parallel": [2],
    "6 in parallel": [6],
    "a mixed system of 11": [1, 2, 3, 4, 1],
}
_QUICK = [("10 in series", 1e-4, 50), ("10 in series", 0.01, 50), ("6 in parallel", 0.7, 5)]


class _World:
    """A system with uneven costs, tests and true failure chances, and a run as dear as run 0."""

    def __init__(self, shape: str, chance: float, tests: int) -> None:
        self.name = f"{shape}, failure chances near {chance:g}, about {tests:,} tests each"
        self.random = random = np.random.default_rng([len(shape), tests, round(1 / chance)])

        def component(name: str) -> Component:
            return Component(
                name, int(random.integers(1, 9)), round(tests * random.uniform(0.6, 1.4))
            )

        sizes = enumerate(_SHAPES[shape])
        self.system = series(
            *(parallel(*(component(f"{g}.{i}") for i in range(n))) for g, n in sizes)
        )
        self.tested = np.array([c.tested for c in self.system.components])
        self.q = chance * random.uniform(0.6, 1.4, len(self.tested))
        self.budget = sum(c.unit_cost * c.tested for c in self.system.components)

    def record(self) -> System:
        failed = self.random.binomial(self.tested, self.q).tolist()
        pairs = zip(self.system.components, failed, strict=True)
        return self.system._with(replace(c, failed=f) for c, f in pairs)

    def plan(self, seen: System) -> np.ndarray:
        return np.array(list(allocation.allocate(seen, self.budget).tests.values()))

    def coverage(self, records: int, planned: bool) -> float:
        truth, held = point_estimate(self.system, 1 - self.q, self.q)[0], 0
        for seed in range(records):
            seen = self.record()
            if planned:
                more = self.plan(seen)
                seen = seen.after(more, self.random.binomial(more, self.q))
            found = allocation.estimate(seen, draws=1000, seed=seed)
            held += found.lower - 1e-15 <= truth <= found.upper + 1e-15
        return held / records

    def loss(self, records: int) -> float:
        """Return the standard error that plans leave, over that of a plan that knows the truth."""
        tree = grow(fold(self.system), self.tested * (1 - self.q), self.tested * self.q)
        best = tree.variance(solve(tree, Prices(self.system).purse(self.budget))[0])
        left = [tree.variance(self.plan(self.record())) for _ in range(records)]
        return float(np.mean(np.sqrt(np.array(left) / best))) - 1


def run(quick: bool) -> list[Coverage | Loss]:
    """Measure the interval's coverage, and what the plans lose against knowing the truth.

    The lowest coverage of a grid is partly bad luck, so that point is measured again, afresh.
    """
    grid = [(s, q, n) for s in _SHAPES for q in (0.7, 0.1, 0.01, 1e-4) for n in (5, 50, 1000)]
    worlds = [_World(*point) for point in (_QUICK if quick else grid)]
    rows: list[Coverage | Loss] = []
    for planned in (False, True):
        tried = [world for world in worlds if not planned or len(world.q) < 20]
        worst = min(tried, key=lambda world: world.coverage(40 if quick else 80, planned))
        what = "allocation: system reliability" + ", after a planned run" * planned
        rows.append(
            Coverage(what, 0.9, worst.coverage(200 if quick else 1500, planned), worst.name)
        )
    lost = {world.name: world.loss(10) for world in worlds}
    where, mean = max(lost, key=lost.get), float(np.mean(list(lost.values())))
    return [*rows, Loss("allocation: standard error after the run", mean, lost[where], where, 0.1)]
