"""The advice of cost_benefit part-way through a test, against designs that it is not told."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.stats import poisson

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit.cost_benefit import published

HOURS = 2000
PAGE = replace(published.example(), annual_rate=0, field_discount=None, faults_shape=1)
KNOWN = replace(PAGE, faults_shape=None)


def _design(
    faults: float, rate: float, rng: np.random.Generator
) -> tuple[np.ndarray, int, cb.Case]:
    """Return the fault times seen, the number hidden, and the case of one who knows the truth."""
    times = rng.exponential(1 / rate, rng.poisson(faults))
    left = faults * np.exp(-rate * HOURS)
    truth = replace(KNOWN, expected_faults=left, detection=cb.Exponential(1 / rate))
    return times[times <= HOURS], int((times > HOURS).sum()), truth


def _later(case: cb.Case, seen: np.ndarray, *, refit: bool) -> cb.Case:
    if refit and ((count := cb.weigh(case, HOURS, seen)).conflict or count.mistimed):
        case = cb.fit_prior(case, HOURS, seen)
    return case.after(HOURS, seen)


def judge(
    case: cb.Case, faults: float | None, speed: float, runs: int, *, refit: bool = False
) -> tuple[float, float]:
    """Return the cost to come over that of knowing the truth, and the range's coverage.

    Faults show `speed` times as fast as the prior says. With None their mean is drawn from it.
    """
    rng = np.random.default_rng(1)
    paid = least = held = 0.0
    for _ in range(runs):
        mean = rng.exponential(7) if faults is None else faults
        seen, hidden, truth = _design(mean, speed * rng.gamma(13) / 41_183, rng)
        later = _later(case, seen, refit=refit)
        paid += truth.total_cost(cb.optimize(later).hours)
        least += cb.optimize(truth).cost
        low, high = cb.fault_range(later)
        held += low <= hidden <= high
    return paid / least - 1, held / runs


def run(quick: bool) -> list[Coverage | Loss]:
    runs = 20 if quick else 300
    grids = {
        "number of faults far off": {f"{n} faults for 7": (n, 1) for n in (2, 7, 20, 60, 1000)},
        "their rate far off too": {
            f"{n} faults for 7, showing {speed} times as fast": (n, speed)
            for n in (7, 60)
            for speed in (0.25, 4)
        },
    }
    right = judge(PAGE, None, 1, 4 * runs)[1]
    what = "cost_benefit: range of the faults left"
    rows: list[Coverage | Loss] = [Coverage(f"{what}, prior right", 0.9, right, "the page's prior")]
    for title, grid in grids.items():
        found = {name: judge(PAGE, *truth, runs, refit=True) for name, truth in grid.items()}
        paper = float(np.mean([judge(KNOWN, *truth, runs // 4)[0] for truth in grid.values()]))
        dearest, loosest = (
            max(found, key=lambda n: found[n][0]),
            min(found, key=lambda n: found[n][1]),
        )
        warned = "The page says that the range leans on how soon faults are believed to show."
        mean = float(np.mean([loss for loss, _ in found.values()]))
        advice = f"cost_benefit: further hours, {title} (with a known mean: {paper:.0%})"
        rows += [
            Coverage(f"{what}, {title}", 0.9, found[loosest][1], loosest, warned),
            Loss(advice, mean, found[dearest][0], dearest, paper),
        ]
    counts, held = np.arange(1200), {}
    bounds = np.array([cb.FaultCount(1, n, 1, 1, 1, False).bounds() for n in counts])
    for mean in (0.1, 1, 3, 10, 100, 1000):
        inside = (bounds[:, 0] <= mean) & (mean <= bounds[:, 1])
        held[f"{mean} faults expected"] = float(poisson.pmf(counts, mean)[inside].sum())
    where = min(held, key=held.__getitem__)
    return [*rows, Coverage("cost_benefit: bounds from the record alone", 0.9, held[where], where)]
