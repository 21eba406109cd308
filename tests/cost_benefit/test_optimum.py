from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from reliagrowth_kit import InputError
from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit.cost_benefit import published

BASE = published.example()
WEAR = replace(BASE, detection=cb.Weibull(2, 4000))


@pytest.mark.parametrize(
    ("change", "hours", "cost"),
    [
        ({}, 1442.740891599, 2730294.240250),
        ({"penalty_ratio": 25}, 4517.804474280, 4451384.088521),
        ({"penalty_ratio": 5}, 0, 1470000),
        ({"field_discount": None, "field_mean_hours": 30000}, 1497.949952382, 2760908.406870),
        ({"valued": "today"}, 1536.430381761, 2707183.133516),
        ({"valued": "today", "penalty_ratio": 25}, 4680.131576540, 4336074.293968),
        ({"detection": WEAR.detection}, 0, 2940000),
        ({"detection": WEAR.detection, "penalty_ratio": 15}, 5069.089462, 3739972.6656),
    ],
)
def test_known_optima(change, hours, cost):
    best = cb.optimize(replace(BASE, **change))
    assert (best.hours, best.cost) == approx((hours, cost), rel=1e-9)
    assert best.faults_found + best.faults_left == approx(7)


def test_the_printed_tables_reproduce():
    (comparison,) = published.compare()
    assert comparison.agrees and len(comparison.table) == 63
    for figure in ("0.8538", "+21.6%", "-12.8%", "+17.1%", "-16.0%", "+84.9%", "6.58", "7.56"):
        assert figure in " ".join(comparison.errata)


def test_a_local_minimum_can_lose_to_no_test():
    assert cb.optimize(WEAR).local_minima == approx((3672.896423,))
    assert WEAR.total_cost(3672.896423) == approx(3322102.4127, rel=1e-9)


def test_break_even_ratios():
    ratios = cb.break_even(BASE, 1000)
    found = (ratios.testing_pays, ratios.plan_pays, ratios.plan_is_best)
    assert found == approx((6.578100471, 7.559463998, 8.779961851), rel=1e-9)
    jump = cb.break_even(WEAR, 4000)
    assert jump.testing_pays == approx(11.9998, abs=5e-5)
    assert jump.plan_is_best is None
    above = replace(WEAR, penalty_ratio=jump.testing_pays * (1 + 1e-8))
    assert cb.optimize(above).hours == approx(4441.09, abs=0.01)
    assert cb.break_even(replace(BASE, expected_faults=0), 10).testing_pays is None


def test_a_plan_is_priced_against_the_best():
    assert cb.review(BASE, 1000).extra_cost == approx(2747748.389589 - 2730294.240250)


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 3.5, 40])
@pytest.mark.parametrize("hours", [3, 3900, 60_000])
def test_fixing_cost_against_mpmath(shape, hours):
    case = replace(BASE, annual_rate=0.9, detection=cb.Weibull(shape, 4000))
    d, top = 0.9 / 8760, min((hours / 4000) ** shape, 60)
    # In terms of the cumulative hazard z, the density is exp(-z).
    exact = mpmath.quad(
        lambda z: mpmath.exp(d * (hours - 4000 * (z * top) ** (1 / shape)) - z * top),
        np.linspace(0, 1, 21).tolist(),
    )
    assert case.cost_parts(hours).fixing == approx(350_000 * top * float(exact), rel=1e-9, abs=0)


def test_zero_interest_has_a_closed_form():
    case = replace(BASE, annual_rate=0, field_discount=None, detection=cb.Exponential(3000))
    assert cb.optimize(case).hours == approx(3000 * np.log(7 * 450_000 / 3000 / 500), rel=1e-11)


@pytest.mark.parametrize(
    "change",
    [
        {"hourly_cost": 0, "annual_rate": 0},
        {"hourly_cost": 0, "annual_rate": 0, "detection": cb.Exponential(1000)},
        {"hourly_cost": 0, "valued": "today"},
    ],
)
def test_a_cost_that_falls_for_ever_needs_a_limit(change):
    with pytest.raises(InputError, match="max_hours"):
        cb.optimize(replace(BASE, **change))
    best = cb.optimize(replace(BASE, max_hours=9000, **change))
    assert best.hours == 9000 and best.at_limit


laws = st.one_of(
    st.builds(cb.Lomax, st.floats(0.2, 50), st.floats(100, 1e5)),
    st.builds(cb.Exponential, st.floats(10, 1e4)),
    st.builds(cb.Weibull, st.floats(0.3, 30), st.floats(10, 1e4)),
)
faults = st.tuples(st.floats(0, 40), laws, st.floats(0, 60))
prices = st.fixed_dictionaries(
    {
        "hourly_cost": st.floats(1, 2000),
        "annual_rate": st.floats(0, 1),
        "valued": st.sampled_from(["release", "today"]),
        "max_hours": st.just(20_000),
    }
)


@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.lists(faults, min_size=1, max_size=4), prices)
def test_no_duration_on_a_fine_grid_is_cheaper(kinds, prices):
    classes = [cb.FaultClass(str(i), *kind) for i, kind in enumerate(kinds)]
    case = cb.MixedCase(classes=classes, fix_cost=50_000, field_discount=0.84, **prices)
    best = cb.optimize(case)
    assert best.cost <= case.total_cost(np.linspace(0, 20_000, 4001)).min() * (1 + 1e-10)
    table = cb.class_table(case, best.hours)
    assert best.parts.testing + table.fixing.sum() + table.penalty.sum() == approx(best.cost)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(laws, prices)
def test_the_decision_turns_at_the_break_even_ratio(law, prices):
    case = replace(BASE, detection=law, **prices)
    ratio = cb.break_even(case).testing_pays
    assert cb.optimize(replace(case, penalty_ratio=ratio * 0.999)).hours == 0
    assert cb.optimize(replace(case, penalty_ratio=ratio * 1.001)).hours > 0


@pytest.mark.parametrize("valued", ["release", "today"])
def test_intensity_meets_the_threshold_at_the_optimum(valued):
    case = replace(BASE, valued=valued)
    hours = cb.optimize(case).hours
    assert case.fault_intensity(hours) == approx(case.stopping_threshold(hours), rel=1e-10)
    step = (case.total_cost(700.01) - case.total_cost(699.99)) / 0.02
    assert case.marginal_cost(700) == approx(step, rel=1e-7)
    assert replace(case, penalty_ratio=1).stopping_threshold(5) == np.inf


def test_surface_and_tables():
    surface = cb.cost_surface(BASE, [0, 1000], [10, 25])
    assert surface.to_frame().loc[10].tolist() == approx([2940000, 2747748.389589])
    assert surface.best_hours == approx([1442.740891599, 4517.804474280])
    tables = cb.sensitivity_tables(BASE, penalty_ratios=[10])
    assert tables["hourly_cost"].hours.round().tolist() == [3556, 1443, 250]
    assert tables["fix_cost"].hours.round().tolist() == [0, 1443, 2668]
    assert tables["expected_faults"].hours.round().tolist() == [450, 1443, 2198]
    held = cb.sensitivity(BASE, "fix_cost", [25e3, 75e3], penalty_ratios=[10], hold_penalty=True)
    assert held.hours.tolist() == approx([1640.79, 1232.50], abs=0.005)
    field = cb.sensitivity(BASE, "field_mean_hours", [15e3, 45e3], penalty_ratios=[10])
    assert field.hours.tolist() == approx([1754.53, 1258.57], abs=0.005)
