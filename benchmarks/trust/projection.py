"""projection's bounds and its choice of fixes against simulated tests."""

from __future__ import annotations

import itertools
from contextlib import suppress

import numpy as np

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import InputError, projection

# The share of the rate that can be fixed, the mean effectiveness, and the share of BC modes.
_FIXES = (0.6, 0.5, 0), (0.95, 0.7, 0), (1, 0.9, 0), (0.9, 0.7, 0.4)
_WARNED = {
    "Crow's bounds": "the page says beside them that they often miss, and leads with Stein's",
    "Stein's bounds": "",
    "Stein's bounds with under 15 BD failures": "the page says that the projections are rough",
}


def _best_knowing(test: projection.SimulatedTest, prices: dict[str, float], budget: float) -> float:
    """Return the highest true MTBF that the budget buys. Simulated costs are whole thousands."""
    gained = np.zeros(int(budget // 1000) + 1)
    for name, price in prices.items():
        if (k := int(price // 1000)) < len(gained):
            gained[k:] = np.maximum(gained[k:], gained[:-k] + test.gains[name])
    return 1 / (test.rate - gained[-1])


def _trials(point: tuple, seeds: range):
    """Yield simulated tests that saw two BD modes or more, each with its projection."""
    failures, repeats, (strategy, effectiveness, early) = point
    for seed in seeds:
        test = projection.simulate(
            mtbf=2000 / failures,
            strategy=strategy,
            modes=max(200, 4 * failures),
            repeats=repeats,
            effectiveness=effectiveness,
            fixed_at_once=early,
            seed=seed,
        )
        if len(test.gains) > 1:
            with suppress(InputError):  # BD modes that outrun the curve get no projection
                yield test, projection.project(test.log, test.end)


def _coverage(point: tuple, seeds: range) -> dict[str, float]:
    held: dict[str, list[bool]] = {what: [] for what in _WARNED}
    for test, result in _trials(point, seeds):
        rough = any("rough" in sentence or "unproven" in sentence for sentence in result.cautions)
        crow, stein, few = held.values()
        for found, (lower, upper) in (
            (crow, result.mtbf_bounds()),
            (few if rough else stein, result.stein_bounds()),
        ):
            found.append(lower <= test.true_mtbf() <= upper)
    return {what: float(np.mean(x)) for what, x in held.items() if len(x) > len(seeds) / 3}


def _loss(point: tuple, seeds: range) -> float:
    """Return the MTBF lost, on a third of the money, against knowing each mode's true rate."""
    losses = [0.0]
    for test, result in _trials(point, seeds):
        curve = projection.fix_curve(result)
        budget = curve.costs[-1] / 3
        got = test.true_mtbf(curve.within(budget).modes)
        losses.append(1 - got / _best_knowing(test, curve.prices, budget))
    return float(np.mean(losses[1:] or losses))


def _where(point: tuple) -> str:
    failures, repeats, (strategy, effectiveness, early) = point
    return (
        f"{failures:,} failures, x = {repeats}, {strategy:.0%} of the rate fixable, effectiveness "
        f"{effectiveness}" + ", with BC modes" * bool(early)
    )


def run(quick: bool) -> list[Coverage | Loss]:
    """Measure over 10 to 1,000 failures, few and many repeats, and weak and strong fixes.

    The lowest coverage of a grid is partly bad luck, so that point is measured again, afresh.
    """
    counts, repeats = ((10, 50), (4,)) if quick else ((10, 50, 200, 1000), (1, 4, 20))
    grid = list(itertools.product(counts, repeats, _FIXES))
    first = {
        point: _coverage(point, range(60 if quick or point[0] > 200 else 200)) for point in grid
    }
    rows: list[Coverage | Loss] = []
    for what, warned in _WARNED.items():
        point = min((p for p in grid if what in first[p]), key=lambda p: first[p][what])
        seeds = range(1000, 1200 if warned and quick else 1600 if quick or warned else 2000)
        worst = _coverage(point, seeds).get(what, first[point][what])
        rows.append(Coverage(f"projection: {what}", 0.9, worst, _where(point), warned))
    lost = {point: _loss(point, range(10 if quick else 30)) for point in grid if point[0] <= 200}
    point, mean = max(lost, key=lost.get), float(np.mean(list(lost.values())))
    return [
        *rows,
        Loss("projection: MTBF from the chosen fixes", mean, lost[point], _where(point), 0.06),
    ]
