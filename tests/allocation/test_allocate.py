import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliagrowth_kit import allocation
from reliagrowth_kit.allocation import Component, allocate, parallel, published, series
from reliagrowth_kit.allocation._solver import search
from reliagrowth_kit.allocation._solver.budget import Prices
from reliagrowth_kit.allocation._solver.grid import solve_on_grid
from reliagrowth_kit.allocation._solver.tree import tree_of
from tests.allocation import oracle


def close(value, rel=1e-10):
    return pytest.approx(float(value), rel=rel, abs=0)


def counts(plan):
    return list(plan.tests.values())


def random_system(rng, size, cost):
    tested = [rng.randint(2, 80) for _ in range(size)]
    parts = [Component(f"c{i}", cost(), n, rng.randint(0, n // 3)) for i, n in enumerate(tested)]
    return oracle.random_tree(parts, rng)


@pytest.mark.parametrize(
    ("number", "run", "printed", "tests", "variance"),
    [
        (1, 1, 2.475055e-5, [12, 69, 0, 0, 36, 0, 0, 0, 0, 20, 49], 2.259734e-5),
        (1, 2, 2.398935e-5, [30, 0, 13, 4, 38, 0, 0, 0, 0, 38, 11], 2.352890e-5),
        (1, 3, 2.508992e-5, [12, 0, 0, 23, 60, 0, 0, 0, 0, 26, 48], 2.174464e-5),
        (2, 1, 1.611096e-4, [0, 0, 65, 58, 2, 0, 0, 0], 1.608582e-4),
        (2, 2, 1.258030e-4, [0, 12, 50, 60, 6, 4, 0, 0], 1.252829e-4),
        (2, 3, 8.636464e-5, [0, 10, 68, 41, 1, 4, 0, 14], 8.220673e-5),
    ],
)
def test_the_six_published_runs(number, run, printed, tests, variance):
    step = published.history(number).steps[run - 1]
    assert step.plan.system == published.example(number, after_run=run - 1)
    assert counts(step.plan) == tests
    assert step.plan.optimal
    assert step.plan.variance == close(variance, 1e-6)
    assert step.variance == close(printed, 1e-6)


def test_compare_agrees_and_lists_errata():
    assert [(c.agrees, bool(c.errata)) for c in published.compare()] == [(True, True)] * 2


def test_smoothing_is_the_default():
    one, two = allocate(published.example(1), 200), allocate(published.example(2), 250)
    assert counts(one) == [15, 68, 0, 0, 34, 0, 0, 0, 0, 19, 47]
    assert counts(two) == [0, 2, 63, 56, 5, 0, 0, 0]
    assert [one.variance, two.variance] == [close(3.310066e-5, 1e-6), close(1.995325e-4, 1e-6)]
    assert one.warnings == ()


def test_the_zero_failure_trap():
    rows = published.example_rows(2)
    rows[2]["failed"] = 0
    paper, smoothed = (allocate(allocation.from_table(rows), 250, smooth=s) for s in (False, True))
    assert counts(paper) == [7, 50, 0, 0, 35, 50, 0, 41]
    assert counts(smoothed) == [0, 38, 35, 0, 29, 40, 0, 24]
    assert "'2.1'" in smoothed.warnings[0]
    assert "plan no tests" in paper.warnings[0]


def test_series_and_parallel_swapped():
    system = parallel(*(series(*group.parts) for group in published.example(2).parts))
    plan = allocate(system, 250, smooth=False)
    assert counts(plan) == [8, 57, 7, 0, 43, 10, 24, 14]
    assert plan.variance == close(2.258317e-7, 1e-6)


def test_very_reliable_components_do_not_cancel():
    rows = [row | {"tested": 300_000, "failed": 3} for row in published.example_rows(2)]
    assert allocation.variance(allocation.from_table(rows), smooth=False) == close(3.1110755537e-20)


@settings(max_examples=100)
@given(oracle.small_systems(), st.integers(0, 9), st.booleans())
def test_agrees_with_enumeration(system, spare, smooth):
    budget = round(oracle.least_cost(system) + spare, 2)
    plan = allocate(system, budget, smooth=smooth)
    plans = oracle.full_plans(system.components, budget)
    best = min(oracle.exact_variance(system, tests, smooth) for tests in plans)
    assert plan.variance == close(best)
    assert oracle.exact_variance(system, plan.tests, smooth) == close(best)
    assert plan.optimal
    assert plan.cost <= budget
    assert sum(plan.spend.values()) == close(plan.cost)
    for c in system.components:
        assert c.min_tests <= plan.tests[c.name] <= (c.max_tests or math.inf)


@pytest.mark.parametrize("seed", range(40))
def test_the_search_and_its_bounds_agree_with_the_grid(seed, monkeypatch):
    monkeypatch.setattr(search, "_GRID_WORK", 0)
    rng = random.Random(seed)
    system = random_system(rng, rng.randint(5, 40), lambda: round(10 ** rng.uniform(0, 3.3)))
    tree, purse = tree_of(system, seed % 2 == 0), Prices(system).purse(rng.randint(500, 5000))
    best = tree.variance(solve_on_grid(tree, purse, purse.budget)[0])
    for tolerance in (0, 1e-3, 0.1):
        tests, gap = search.solve(tree, purse, tolerance, effort=0)
        assert gap <= tolerance
        assert tests @ purse.cost <= purse.budget
        assert tree.variance(tests) * (1 - gap) <= best * (1 + 1e-11)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("decades", [(0, 2), (-2, 5.5), (4, 5.5)])
def test_200_components_and_a_million(seed, decades):
    rng = random.Random(seed)
    system = random_system(rng, 200, lambda: 10 ** rng.uniform(*decades))
    plan = allocate(system, 1e6)
    assert plan.gap <= 1e-3
    assert sum(Fraction(c.unit_cost) * plan.tests[c.name] for c in system.components) <= 1e6
    assert plan.variance == close(oracle.exact_variance(system, plan.tests, True))


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(search, "_MOST_EFFORT", 1)
    rng = random.Random(1)
    system = random_system(rng, 100, lambda: 10 ** rng.uniform(-2, 5.5))
    plan = allocate(system, 1e6, tolerance=0)
    assert not plan.optimal
    assert "reached its limit" in plan.warnings[-1]
    monkeypatch.undo()
    assert plan.lower_bound <= allocate(system, 1e6).variance


def test_identical_components_share_alike():
    plan = allocate(series(*(Component(f"c{i}", 3, 20, 1) for i in range(200))), 3 * 1100 + 2)
    assert sorted(counts(plan)) == [5] * 100 + [6] * 100
    assert plan.optimal


def test_a_variance_too_small_for_a_float_is_still_minimised():
    plan = allocate(parallel(*(Component(f"c{i}", 1, 1000, 1) for i in range(100))), 300)
    assert counts(plan) == [3] * 100
    assert "1e-308" in plan.warnings[0]


@pytest.mark.parametrize(
    ("cost", "budget", "tests"),
    [
        (0.1, 0.3, 3),
        (0.1, 0.29, 2),
        (2, 0, 0),
        (2, 1e-308, 0),
        (1e15, 1e15, 1),
        (1e-9, 1e3, 10**12),
    ],
)
def test_a_single_component_takes_what_the_budget_buys(cost, budget, tests):
    plan = allocate(Component("a", cost, 10, 2), budget, smooth=False)
    assert plan.tests == {"a": tests}
    assert plan.variance == close(0.16 / (10 + tests))


def test_a_cost_of_many_digits_does_not_round_a_plain_one():
    system = series(Component("a", 1e6, 2, 1), Component("b", 1 / 3, 10**11, 1))
    assert allocate(system, 3e6).tests == {"a": 3, "b": 0}


@pytest.mark.parametrize("failed", [0, 9])
def test_no_variance_in_paper_mode_plans_the_least(failed):
    system = series(Component("a", 1, 9, failed, min_tests=2), Component("b", 1, 9, failed))
    plan = allocate(system, 50, smooth=False)
    assert (counts(plan), plan.variance, plan.reduction) == ([2, 0], 0, 0)
    assert plan.shares_after == {"a": 0, "b": 0}
    assert "variance of 0" in plan.warnings[-1]
    assert counts(allocate(system, 50)) == [25, 25]


@given(oracle.small_systems())
def test_a_share_is_the_variance_that_certainty_would_remove(system):
    none = dict.fromkeys(system.names, 0)
    now = oracle.exact_variance(system, none, True)
    gone = [now - oracle.exact_variance(system, none | {n: 10**40}, True) for n in system.names]
    shares = allocation.variance_shares(system)
    assert list(shares.values()) == [close(x / sum(gone)) for x in gone]


def test_the_budget_curve_falls_and_beats_equal_splits():
    system, seen = published.example(), []
    curve = allocation.budget_curve(system, 400, progress=seen.append)
    assert curve.allocated[10] == allocate(system, 200).variance
    assert curve.equal_counts[10] == allocation.variance(system, [12] * 11)
    assert (np.diff(curve.allocated) < 0).all()
    assert (curve.allocated <= np.minimum(curve.equal_counts, curve.equal_spend)).all()
    assert (curve.to_frame().shape, curve.gap, seen[-1]) == ((21, 4), 0, 1)


def test_the_table_of_a_plan():
    frame = allocate(published.example(), 200).to_frame()
    assert frame[["spend", "share_before", "share_after"]].sum().tolist() == pytest.approx(
        [200, 1, 1]
    )


@pytest.mark.parametrize("seed", range(3))
def test_tiny_samples_in_one_wide_gate_reach_the_tolerance(seed):
    rng = random.Random(seed)
    parts = [Component(f"c{i}", 10 ** rng.uniform(-2, 6), rng.randint(1, 3), 0) for i in range(200)]
    assert allocate(parallel(*parts), 1e6).gap <= 1e-3
