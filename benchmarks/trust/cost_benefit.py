"""The advice of cost_benefit part-way through a test, against designs that it is not told."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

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
    """Return the whole cost over that of knowing the truth, and the range's coverage.

    Faults show `speed` times as fast as the prior says. With None their mean is drawn from it.
    """
    rng = np.random.default_rng(1)
    paid = least = held = 0.0
    for _ in range(runs):
        mean = rng.exponential(7) if faults is None else faults
        seen, hidden, truth = _design(mean, speed * rng.gamma(13) / 41_183, rng)
        later = _later(case, seen, refit=refit)
        spent = HOURS * case.hourly_cost + seen.size * case.fix_cost
        paid += spent + truth.total_cost(cb.optimize(later).hours)
        least += spent + cb.optimize(truth).cost
        low, high = cb.fault_range(later)
        held += low <= hidden <= high
    return paid / least - 1, held / runs


def _record_alone() -> Coverage:
    counts, held = np.arange(1200), {}
    lower, upper = np.transpose([cb.FaultCount(1, n, 1, 1, 1, False).bounds() for n in counts])
    for mean in (0.1, 1, 3, 10, 100, 1000):
        chances = poisson.pmf(counts, mean)[(lower <= mean) & (mean <= upper)]
        held[f"{mean} faults expected"] = float(chances.sum())
    where = min(held, key=held.__getitem__)
    return Coverage("cost_benefit: bounds from the record alone", 0.9, held[where], where)


def run(quick: bool) -> list[Coverage | Loss]:
    runs = 25 if quick else 400
    grid = {f"{n:,} faults where 7 were expected": (n, 1.0) for n in (2, 7, 20, 60, 1000)}
    for n, speed in product((7, 60), (0.25, 4)):
        grid[f"{n} faults that show {speed} times as fast as believed"] = n, speed
    losses, held = np.transpose([judge(PAGE, *truth, runs, refit=True) for truth in grid.values()])
    paper = float(np.mean([judge(KNOWN, *truth, runs)[0] for truth in grid.values()]))
    names, what = list(grid), "cost_benefit: range of the faults left"
    warned = "The page says that the range leans on how soon a fault is believed to show."
    advice = f"cost_benefit: further hours, prior far off (with a known mean: {paper:.0%})"
    return [
        Coverage(
            f"{what}, prior right", 0.9, judge(PAGE, None, 1, 5 * runs)[1], "the page's prior"
        ),
        Coverage(f"{what}, prior far off", 0.9, float(held.min()), names[held.argmin()], warned),
        _record_alone(),
        Loss(advice, float(losses.mean()), float(losses.max()), names[losses.argmax()], paper),
    ]
