"""The system's interval, and what an engineer would hold the estimate to."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import betaincinv

from reliagrowth_kit._evidence import exact_bounds
from reliagrowth_kit.allocation import Component, allocate, estimate, parallel, published, series
from tests.allocation import oracle


def parts(tested, *failed):
    return [Component(f"c{i}", 1, tested, f) for i, f in enumerate(failed)]


def ends(system, **options):
    found = estimate(system, **options)
    return found.lower, found.upper


@pytest.mark.parametrize(
    ("system", "interval"),
    [
        (series(*parts(20, 2)), (0.717, 0.982)),
        (series(*parts(50, 1, *[0] * 9)), (0.909, 0.999)),
        (series(*parts(50, *[0] * 9, 1)), (0.909, 0.999)),
        (series(*parts(50, *[0] * 10)), (0.942, 1)),
        (parallel(*parts(20, 0, 1)), (0.984, 1)),
    ],
)
def test_known_intervals(system, interval):
    assert ends(system, draws=400_000) == pytest.approx(interval, abs=0.002)


@pytest.mark.parametrize(("tested", "failed"), [(20, 3), (20, 0), (20, 20), (1, 1), (10**9, 1)])
def test_one_component_has_the_exact_interval(tested, failed):
    found = ends(Component("a", 1, tested, failed), confidence=0.8, draws=200_000)
    exact = exact_bounds(tested - failed, tested, 0.8)
    assert 1 - np.array(found) == pytest.approx(1 - np.array(exact), rel=0.03)


def test_a_clean_series_is_as_sure_as_its_least_tested_part():
    system = series(Component("a", 1, 500), Component("b", 1, 8), Component("c", 1, 90))
    assert ends(system, draws=200_000) == pytest.approx((0.05 ** (1 / 8), 1), abs=0.003)


def test_an_untested_component_may_be_anything():
    new, old = Component("new", 1), Component("old", 1, 20, 2)
    assert ends(new) == (0, 1)
    assert ends(series(old, new), draws=200_000) == pytest.approx((0, 0.982), abs=0.002)
    assert ends(parallel(old, new), draws=200_000) == pytest.approx((0.717, 1), abs=0.002)


def test_the_limits_match_plain_beta_draws_on_a_nested_system():
    system = series(Component("a", 1, 200, 2), parallel(*parts(10, 1, 3)))
    beta = lambda s, f: np.random.default_rng([s, f]).beta(s, f, 400_000)  # noqa: E731
    # The pair falls from 0.970 to 0.934, which is more than the lone component does.
    worse = beta(198, 2) * (1 - (1 - beta(9, 2)) * (1 - beta(7, 4)))
    better = beta(199, 2) * (1 - (1 - beta(10, 1)) * (1 - beta(8, 3)))
    expected = np.quantile(worse, 0.05), np.quantile(better, 0.95)
    assert ends(system, draws=400_000) == pytest.approx(expected, abs=0.001)


def test_the_interval_to_expect_is_that_of_results_at_the_same_rates():
    system = series(*parts(20, 2, 0, 5))
    expected = estimate(system, planned=[30, 10, 4])
    assert ends(system.after([30, 10, 4], [3, 0, 1])) == (expected.lower, expected.upper)
    assert expected.reliability == pytest.approx(estimate(system).reliability)
    lower, _ = ends(Component("a", 1, 20, 1), planned=[10], draws=200_000)
    assert lower == pytest.approx(betaincinv(28.5, 2.5, 0.05), abs=0.002)


@settings(max_examples=60)
@given(oracle.small_systems(), st.sampled_from([0.05, 0.9]), st.data())
def test_the_estimate_lies_in_its_interval_and_a_failure_never_raises_it(system, level, data):
    now = estimate(system, confidence=level, draws=200)
    assert now.lower - 1e-15 <= now.reliability <= now.upper + 1e-15
    one = {data.draw(st.sampled_from(system.names)): 1}
    assert estimate(system.after(one, one), draws=100).reliability <= now.reliability + 1e-15


@pytest.mark.parametrize("rate", [1e-6, 0.37, 145, 1e9])
def test_the_currency_changes_no_plan(rate):
    system = published.example(1)
    dear = system._with(replace(c, unit_cost=c.unit_cost * rate) for c in system.components)
    assert allocate(dear, 200 * rate).tests == allocate(system, 200).tests
