from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import betaincinv

from reliagrowth_kit import InputError, allocation
from reliagrowth_kit.allocation import (
    Component,
    Run,
    estimate,
    first_run,
    parallel,
    published,
    series,
)
from reliagrowth_kit.allocation._solver.budget import Prices
from tests.allocation import oracle


def untested(number):
    rows = published.example_rows(number)
    return allocation.from_table([row | {"tested": 0, "failed": 0} for row in rows])


@given(
    st.lists(st.tuples(st.integers(1, 99), st.integers(1, 9)), min_size=1, max_size=6),
    st.integers(600, 9999),
)
def test_the_simple_splits_follow_their_formulas(rows, tenths):
    system = series(*(Component(f"c{i}", c / 10, 1) for i, (c, _) in enumerate(rows)))
    costs, weights = zip(*rows, strict=True)

    def plan(**options):
        return list(first_run(system, tenths / 10, **options).tests.values())

    assert plan() == [tenths // sum(costs)] * len(rows)
    assert plan(method="equal_spend") == [tenths // (len(rows) * c) for c in costs]
    total = sum(c * w for c, w in rows)
    assert plan(method="judgement", weights=weights) == [tenths * w // total for w in weights]


def test_splits_pass_on_what_a_limit_frees():
    system = series(
        Component("a", 1, max_tests=5), Component("b", 1, min_tests=50), Component("c", 1)
    )
    assert first_run(system, 75).tests == {"a": 5, "b": 50, "c": 20}
    assert first_run(system, 205).tests == {"a": 5, "b": 100, "c": 100}


@given(oracle.small_systems(), st.integers(0, 60))
def test_splits_keep_to_the_budget_and_limits(system, spare):
    budget = round(oracle.least_cost(system) + spare, 2)
    for method in ("equal_counts", "equal_spend"):
        plan = first_run(system, budget, method=method)
        assert plan.cost <= budget
        for c in system.components:
            assert c.min_tests <= plan.tests[c.name] <= (c.max_tests or 1000)


def test_a_first_run_must_reach_every_component():
    with pytest.raises(InputError, match=r"'1\.1' with no test"):
        first_run(untested(1), 10)


def test_planning_from_priors():
    a, b, c, d = map(Component, "ABCD", [1, 1, 2, 3])
    priors = [(9, 1), (4, 2), (3, 1), (18, 2)]
    plan = first_run(series(parallel(a, series(b, c)), d), 12, method="prior", priors=priors)
    assert plan.tests == {"A": 6, "B": 0, "C": 0, "D": 2}
    assert plan.posterior_variance == pytest.approx(5.088969472e-3, rel=1e-9)
    plan = first_run(untested(2), 500, method="prior", priors=(9, 1))
    assert plan.posterior_variance == pytest.approx(2.230671e-4, rel=1e-6)
    assert (plan.gap, plan.cost, plan.to_frame().shape) == (0, 500, (8, 3))


@given(oracle.small_systems(), st.integers(0, 8), st.data())
def test_planning_from_priors_agrees_with_enumeration(system, spare, data):
    budget = round(oracle.least_cost(system) + spare, 2)
    priors = {n: data.draw(st.tuples(st.integers(1, 20), st.integers(1, 4))) for n in system.names}
    plans = oracle.full_plans(system.components, budget)
    best = min(oracle.exact_posterior_variance(system, tests, priors) for tests in plans)
    plan = first_run(system, budget, method="prior", priors=priors)
    assert plan.posterior_variance == pytest.approx(float(best), rel=1e-10, abs=0)


def test_a_coarse_grid_brackets_the_best_plan_from_priors():
    system = parallel(Component("a", 1.0001), Component("b", 2.7183))
    priors = {"a": (9, 1), "b": (3, 2)}
    assert Prices(system).purse(400).budget > 1e6
    plans = oracle.full_plans(system.components, 400)
    best = min(oracle.exact_posterior_variance(system, tests, priors) for tests in plans)
    plan = first_run(system, 400, method="prior", priors=priors)
    assert plan.cost <= 400
    assert plan.gap < 0.01
    assert plan.posterior_variance * (1 - plan.gap) <= best * (1 + 1e-12)


@pytest.mark.parametrize(
    ("number", "run", "reliability", "variance"),
    [
        (1, 0, 0.9872123, 4.541885e-5),
        (1, 3, 0.9813155, 2.610554e-5),
        (2, 0, 0.9529340, 4.035879e-4),
        (2, 3, 0.9541965, 8.220553e-5),
    ],
)
def test_the_examples_estimates(number, run, reliability, variance):
    found = published.history(number).estimates[run]
    assert found.reliability == pytest.approx(reliability, abs=5e-8)
    assert found.variance == pytest.approx(variance, rel=1e-6)


@pytest.mark.parametrize(
    ("number", "drawn", "closed"),
    [(1, (0.9698, 0.9873), (0.96987, 0.98755)), (2, (0.9334, 0.9648), (0.93554, 0.96618))],
)
def test_the_examples_intervals(number, drawn, closed):
    system = published.example(number, after_run=3)
    found = estimate(system, method="draws", draws=200_000)
    assert (found.lower, found.upper) == pytest.approx(drawn, abs=3e-4)
    found = estimate(system, method="lognormal")
    assert (found.lower, found.upper) == pytest.approx(closed, abs=1e-5)


@pytest.mark.parametrize(("tested", "failed"), [(20, 3), (20, 0), (20, 20), (0, 0), (10**6, 1)])
def test_one_component_has_the_jeffreys_interval(tested, failed):
    found = estimate(
        Component("a", 1, tested, failed), confidence=0.8, method="draws", draws=400_000
    )
    exact = betaincinv(failed + 0.5, tested - failed + 0.5, [0.9, 0.1])
    assert [1 - found.lower, 1 - found.upper] == pytest.approx(exact, rel=0.03)
    assert found.unreliability == (failed / tested if tested else 0.5)
    assert bool(found.warnings) == (failed in (0, tested))


@given(oracle.small_systems())
def test_the_point_estimate_is_unsmoothed(system):
    mean, _ = oracle.moments(system, lambda c: (1 - Fraction(c.failed, c.tested), 0))
    found = estimate(system, draws=100)
    assert found.reliability == pytest.approx(float(mean), rel=1e-12, abs=0)
    assert found.unreliability == pytest.approx(float(1 - mean), rel=1e-12, abs=0)
    assert any("estimate is 1" in sentence for sentence in found.warnings) == (mean == 1)
    assert found == estimate(system, draws=100)


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        np.array,
        lambda x: pd.Series(x, [7, 3]),
        lambda x: pd.Series(x[::-1], ["b", "a"]),
        lambda x: {"b": x[1], "a": x[0]},
    ],
)
def test_results_are_added_in_any_form(form):
    system = series(Component("a", 1, 10, 1), parallel(Component("b", 2, 5, 0)))
    expected = series(Component("a", 1, 14, 3), parallel(Component("b", 2, 11, 1)))
    assert system.after(form([4, 6]), form([2, 1])) == expected


def test_a_sequence_of_runs():
    assert allocation.split_budget(1200, runs=3) == published.budgets(1)
    assert allocation.split_budget(1250, runs=3, first_fraction=0.4) == published.budgets(2)
    system = untested(2)
    runs = [Run(first_run(system, 500).tests, {"1.1": 2}), Run({"2.1": 9}, {"2.1": 1}, 50)]
    history = allocation.replay(system, runs)
    assert [(c.tested, c.failed) for c in history.system.components[:3]] == [
        (37, 2),
        (37, 0),
        (46, 1),
    ]
    assert history.cost == 37 * 13.5 + 18
    assert history.to_frame()["run"].tolist() == [1, 2]
    assert allocation.replay(system, []).system == system
    with pytest.raises(InputError, match=r"Run 2: failures of '1\.1'"):
        allocation.replay(system, [runs[0], Run({"1.1": 1}, {"1.1": 2})])


def test_simulating_one_component_gives_the_binomial_error():
    seen = []
    found = allocation.simulate(
        Component("a", 1, 10, 5), [30], truth=[0.8], campaigns=400, progress=seen.append
    )
    assert seen[-1] == 1
    assert found.trapped == pytest.approx(0.8**10, abs=0.05)
    for name in ("smoothed", "equal_counts", "equal_spend"):
        outcome = found.outcomes[name]
        assert abs(outcome.rmse - 0.004**0.5 / 0.2) < 4 * outcome.rmse_standard_error
        assert abs(outcome.bias) < 4 * outcome.bias_standard_error
        assert outcome.mean_tests == {"a": 30}
    assert found.outcomes["paper"].never_failed == found.trapped


def test_smoothing_escapes_the_trap():
    found = allocation.simulate(published.example(), [200] * 3, failure_scale=0.25, campaigns=150)
    paper, smoothed = found.outcomes["paper"], found.outcomes["smoothed"]
    assert smoothed.rmse < min(paper.rmse, found.rmse["equal_counts"])
    assert paper.bias < -0.35 < -0.2 < smoothed.bias
    assert smoothed.coverage > 0.8
    assert found.to_frame()["strategy"].tolist() == list(allocation.STRATEGIES)


def test_a_seed_repeats_a_simulation():
    system = published.example()
    a, b, c = (allocation.simulate(system, [50], campaigns=5, seed=s).rmse for s in (1, 1, 2))
    assert a == b != c
