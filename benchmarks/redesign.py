"""The plan graph against the paper's lattice, and the quality of its plans."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from benchmarks.measure import Finding, Growth, Race, growth, medians, peak_megabytes
from reliagrowth_kit import redesign
from reliagrowth_kit.redesign._solver.lattice import interpolation, lattice
from reliagrowth_kit.redesign.published import example

BEST_KNOWN_FOR_FIVE_STATES = 698.017


def lattice_value(program: redesign.Program, resolution: int) -> float:
    """The paper's method for equal costs: one sparse product per move and budget level."""
    r, q = np.array(program.reliabilities), np.array(program.pass_probabilities)
    points = lattice(program.states, resolution)

    def operator(beliefs: np.ndarray) -> sparse.csr_array:
        corners, weights = interpolation(beliefs, resolution)
        rows = np.arange(0, corners.size + 1, program.states, dtype=np.int32)
        entries = weights.ravel(), corners.ravel().astype(np.int32), rows
        return sparse.csr_array(entries, shape=(len(beliefs), len(points)))

    testing = operator(points * q) + operator(points * (1 - q))
    redesigning = operator(points @ np.array(program.transition))
    reliability, values = points @ r, np.zeros(len(points))
    for left in np.arange(program.budget, 0, -program.test_cost)[::-1]:
        values = np.maximum(
            left // 1 * reliability, np.maximum(testing @ values, redesigning @ values)
        )
    return float((operator(np.array([program.prior])) @ values)[0])


def race(states: int, resolution: int, needed: float) -> Race:
    program = example(states)
    kit, paper = partial(redesign.solve, program), partial(lattice_value, program, resolution)
    return Race(
        f"redesign.solve, {states} states, exact statistics included",
        f"the paper's lattice as sparse products, M = {resolution}, set-up included",
        *medians(kit, paper),
        needed=needed,
        note=f"plan worth {kit().value:.3f}; the lattice's upper bound is {paper():.3f}",
    )


def four_moves(name: str, two: redesign.Program, bench: float, overhaul: float) -> Race:
    extra = [
        redesign.Test("bench", bench, [0.3, 0.7, 0.99]),
        redesign.Redesign("overhaul", overhaul, [[0.2, 0.3, 0.5], [0, 0.4, 0.6], [0, 0, 1]]),
    ]
    solvers = (partial(redesign.solve, p) for p in (replace(two, extra_moves=extra), two))
    work = f"redesign.solve, four moves, {name}"
    return Race(work, "the same with two moves", *medians(*solvers, repeats=9), needed=1 / 5)


def certificate(states: int, widest: float) -> Finding:
    plan = redesign.solve(example(states))
    start = time.perf_counter()
    gap = redesign.certify(plan).gap
    seconds = time.perf_counter() - start
    megabytes = peak_megabytes(partial(redesign.certify, plan))
    return Finding(
        f"redesign.certify, {states} states",
        f"gap {gap:.4%} in {seconds:.1f} s and {megabytes:.0f} MB",
        f"at most {widest:.2%}, 5 s and 500 MB",
        gap <= widest and seconds <= 5 and megabytes <= 500,
    )


def random_programs(count: int = 12) -> Finding:
    """Certify plans for two and three states, where the upper bound is tight enough to judge by."""
    random, gaps = np.random.default_rng(1), []
    for i in range(count):
        states = 2 + i % 2
        test_cost, redesign_cost = random.uniform(2, 12, 2).round(1)
        program = redesign.Program(
            budget=500,
            test_cost=test_cost,
            redesign_cost=redesign_cost,
            reliabilities=np.sort(random.random(states)),
            transition=random.dirichlet(np.ones(states), states),
            prior=random.dirichlet(1 / np.arange(1, states + 1)),
        )
        gaps.append(
            redesign.certify(redesign.solve(program), resolution=200 if i % 2 else 5000).gap
        )
    what = f"redesign.solve, {count} random programs with fractional costs, 2 and 3 states"
    return Finding(
        what, f"widest certified gap {max(gaps):.4%}", "at most 0.05%", max(gaps) <= 5e-4
    )


def run() -> list[Race | Growth | Finding]:
    five, eight = (redesign.solve(example(states)).value for states in (5, 8))
    small, large = example(), replace(example(), budget=10_000)
    fractional = [replace(p, test_cost=3.7, redesign_cost=5.3) for p in (small, large)]
    plans = redesign.solve(small), redesign.solve(large)
    money = replace(small, budget=2.4e6, unit_cost=8000, test_cost=35_000, redesign_cost=120_000)
    linear = "at most linear in the budget"
    return [
        race(3, 200, needed=1),
        race(5, 40, needed=20),
        # The costs 3 and 13 leave five times as many budget levels as 5 and 5 alone.
        four_moves("the paper's example", small, bench=3, overhaul=13),
        four_moves("real money", money, bench=21_000, overhaul=260_000),
        Finding(
            "redesign.solve, value with 5 states",
            f"{five:.3f}",
            f"within 0.01% of {BEST_KNOWN_FOR_FIVE_STATES}",
            abs(five / BEST_KNOWN_FOR_FIVE_STATES - 1) <= 1e-4,
        ),
        Finding(
            "redesign.solve, value with 8 states", f"{eight:.3f}", "at least 660.3", eight >= 660.3
        ),
        certificate(3, 0.0005),
        certificate(4, 0.0015),
        certificate(5, 0.006),
        random_programs(),
        growth(
            "redesign.solve, budget 1,000",
            linear,
            *(partial(redesign.solve, p) for p in (small, large)),
        ),
        growth(
            "redesign.solve, budget 1,000, costs 3.7 and 5.3",
            linear,
            *(partial(redesign.solve, p) for p in fractional),
        ),
        growth(
            "redesign.certify at M = 200, budget 1,000",
            linear,
            *(partial(redesign.certify, plan, resolution=200) for plan in plans),
        ),
    ]
