"""Look-ahead's interval and advice against simulated lots, from 0.3 to 0.9999."""

from __future__ import annotations

from itertools import product

import numpy as np

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import taaf

GROWING = [(0.3, 0.9), (0.65, 0.85), (0.9, 0.99), (0.99, 0.999), (0.999, 0.9999)]
OTHERS = [(0.3, 0.3), (0.7, 0.7), (0.99, 0.99), (0.9999, 0.9999), (0.9, 0.6), (0.99, 0.95)]
WARNING = "that with so few failures reliability may be higher, or that growth is not proven"


def record(start: float, limit: float, tests: int, random: np.random.Generator):
    """Return a record on a Gompertz curve whose fixes work nine times in ten, and the truth."""
    text, truth, failures = "", start, 0
    while len(text) + (stage := random.geometric(1 - truth)) <= tests:
        text, failures = text + "S" * (stage - 1) + "F", failures + 1
        if random.random() < 0.9:
            truth = limit * (start / limit) ** 0.8**failures
    return text.ljust(tests, "S"), truth


def coverage(quick: bool) -> list[Coverage]:
    random, held, unwarned = np.random.default_rng(1), {}, {}
    lengths, runs = ((5, 100), 60) if quick else ((5, 20, 100, 1000, 10_000), 250)
    for (start, limit), tests in product(GROWING + OTHERS, lengths):
        if tests * (1 - min(start, limit)) > 1000:
            continue
        found = []
        for _ in range(runs):
            text, truth = record(start, limit, tests, random)
            advice = taaf.advise(text, tests)
            found.append((advice.band[0] <= truth <= advice.band[1], bool(advice.cautions)))
        where = f"{start} to {limit}, {tests:,} tests"
        held[where], unwarned[where] = np.mean(found, 0)[0], np.any(found, 1).mean()
    what, worst = "Look-ahead's interval, broad prior", min(held, key=held.get)
    silent = min(unwarned, key=unwarned.get)
    return [
        Coverage(what, 0.9, held[worst], worst, WARNING),
        Coverage(f"{what}: it holds, or the page cautions", 0.9, unwarned[silent], silent),
    ]


def loss(what: str, belief, limit: float, runs: int) -> Loss:
    """The loss is against each lot's peak in hindsight, which knowing the curve cannot beat."""
    lost = {}
    for (start, end), lot in product(GROWING + OTHERS, (50, 500, 5000)):
        case = taaf.Scenario("gompertz", 0.8, lot, start, end, 0.9)
        found = taaf.compare_rules(case, belief(start, max(start, end)), runs=runs)
        lost[f"{start} to {end}, a lot of {lot:,}"] = found.mean["utility_lost"][0]
    worst = max(lost, key=lost.get)
    return Loss(f"Look-ahead, {what}", np.mean(list(lost.values())), lost[worst], worst, limit)


def far_off(start: float, _: float) -> taaf.LookAhead:
    initial, limit = (0.3, 0.95) if start > 0.6 else (0.9, 0.99)
    return taaf.LookAhead(initial=initial, limit=limit)


def run(quick: bool) -> list[Coverage | Loss]:
    runs = 50 if quick else 1000
    return [
        *coverage(quick),
        loss("broad prior", lambda *_: taaf.LookAhead(), 0.08, runs),
        loss("a true belief", lambda a, b: taaf.LookAhead(initial=a, limit=b), 0.02, runs),
        loss("a belief far off, its conflict unheeded", far_off, 0.15, runs),
    ]
