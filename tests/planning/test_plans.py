"""PM2, its risk ratios and the idealized curve."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reliagrowth_kit import InputError, planning
from reliagrowth_kit._crow.bounds import bound_factors

P = {"initial": 100, "goal": 200, "strategy": 0.95, "effectiveness": 0.7}
P |= {"ends": [1000, 2500, 4000], "lags": 500}
SHOTS = {"initial": 0.8, "goal": 0.92, "effectiveness": 0.8, "ends": [20, 50, 80], "lags": 5}
SHOTS |= {"one_shot": True}


def plan(**changes):
    return planning.pm2(**P | changes)


def test_the_example():
    found = plan()
    assert found.pace == approx(0.000865801, abs=5e-10)
    assert found.potential == approx(298.507, abs=5e-4)
    assert found.steps == approx((100, 125.142, 172.877, 200), abs=5e-4)
    assert found.modes == approx(15.2939, abs=5e-5) and found.credible
    assert found.failures == approx((10, 11.9864, 8.6767), abs=5e-5)
    assert list(found.to_frame().cutoff) == [500, 2000, 3500]


def test_one_shot_items():
    found = plan(**SHOTS)
    assert 1 / found.pace == approx(16.0061, abs=5e-5)
    assert found.potential == approx(0.947854, abs=5e-7)
    assert found.steps == approx((0.8, 0.86840, 0.90660, 0.92), abs=5e-6)
    assert found.modes == approx(5.98543, abs=5e-6)
    assert found.failures[0] == approx(4)


def test_one_shot_modes_keep_their_digits_when_the_pace_is_tiny():
    assert plan(**SHOTS | {"goal": 0.8 + 1e-14}).modes == approx(-0.95 * math.log(0.8) * 75)


def test_a_goal_past_the_potential_says_what_it_needs():
    with pytest.raises(InputError, match=r"298\.5.*0\.7018.*0\.9524.*100\.5") as caught:
        plan(goal=300)
    assert caught.value.parameter == "goal"


@pytest.mark.parametrize("goal", [100, 60])
def test_no_growth_is_needed(goal):
    found = plan(goal=goal)
    assert (found.pace, found.modes, found.steps) == (0, 0, (100,) * 4)
    assert planning.simulate(found, runs=10).chance_of_goal == 1


def test_a_plan_that_finds_few_modes_is_not_credible():
    short, greedy = plan(ends=[40], lags=0), plan(goal=298)
    assert short.steps == (100, 200) and short.modes == approx(0.175, abs=5e-4)
    assert greedy.modes == approx(0.202, abs=5e-4)
    assert not short.credible and not greedy.credible
    reach = greedy.risks()[0]
    assert (reach.value, reach.risk) == (approx(0.998, abs=5e-4), "high")


def test_lags():
    assert plan(lags=0).pace == approx(0.000757576, abs=5e-10)
    assert plan(lags=0).steps == approx((100, 140.181, 177.057, 200), abs=5e-4)
    assert plan(lags=[1200, 0, 2000]).steps == (100, 100, 200, 200)


def test_perfect_fixes_have_no_ceiling():
    found = plan(strategy=1, effectiveness=1, ends=[1000], lags=0)
    assert (found.potential, found.pace) == (math.inf, approx(0.001))
    assert found.modes == approx(6.93147, abs=5e-6)


def test_minutes_change_nothing():
    hours = plan()
    minutes = plan(initial=6000, goal=12_000, ends=np.array(P["ends"]) * 60, lags=30_000)
    assert minutes.modes == approx(hours.modes)
    assert minutes.risks() == hours.risks()
    first, second = (planning.simulate(x, runs=2000) for x in (hours, minutes))
    assert first.chance_of_goal == second.chance_of_goal
    assert first.final_test(2000, 12).chance == approx(second.final_test(120_000, 12).chance)


@pytest.mark.parametrize(
    ("changes", "parameter", "words"),
    [
        ({"lags": [1000, 2500, 4000]}, "lags", "row 3"),
        ({"ends": [1000, 900, 4000]}, "ends", "row 2"),
        ({"ends": [1000, 1000]}, "ends", "row 2"),
        ({"ends": []}, "ends", "at least 1"),
        ({"ends": range(1, 10**9)}, "ends", "limit is 100"),
        ({"ends": [1e14]}, "ends", "limit"),
        ({"lags": [1, 2]}, "lags", "2 entries"),
        ({"lags": [0, -1, 0]}, "lags", "row 2"),
        ({"lags": None}, "lags", "a number"),
        ({"strategy": 95}, "strategy", "no percentage"),
        ({"effectiveness": 70}, "effectiveness", "no percentage"),
        ({"effectiveness": 0}, "effectiveness", "at least"),
        ({"initial": math.nan}, "initial", "finite"),
        ({"initial": 0}, "initial", "above 0"),
        ({"one_shot": "no"}, "one_shot", "True or False"),
        (SHOTS | {"goal": 1}, "goal", "below 1"),
        (SHOTS | {"ends": [20.5]}, "ends", "whole"),
    ],
)
def test_refusals(changes, parameter, words):
    with pytest.raises(InputError, match=words) as caught:
        plan(**changes)
    assert caught.value.parameter == parameter


def test_the_words_at_the_edges_of_each_band():
    def risks(*final, **changes):
        return [ratio.risk for ratio in plan(**changes).risks(*final)]

    assert risks(0.2, 0.3) == ["low", "medium", "medium", "low", "low", "medium"]
    assert risks(goal=250, strategy=0.9, effectiveness=0.8) == ["medium"] * 4
    assert risks(0.31, 0.31, goal=480, strategy=0.97, effectiveness=0.85) == ["high"] * 6
    assert risks(goal=150, strategy=0.89) == ["low"] * 4


def test_any_plan_climbs_to_its_goal_and_stays_under_its_potential():
    random = np.random.default_rng(1)
    for _ in range(200):
        s, d, q = random.uniform(0.05, 1, 3)
        ends = np.cumsum(random.uniform(1, 1000, random.integers(1, 8)))
        lags = np.append(random.uniform(0, 1.5, ends.size - 1), 0.5) * ends
        found = planning.pm2(7, 7 / (1 - s * d * q), s, d, ends, lags)
        assert found.curve(found.cutoffs[-1]) == approx(found.goal)
        assert all(np.diff(found.steps) >= 0) and found.steps[-1] < found.potential
        assert 0 < found.modes < sum(found.failures) * found.goal / 7


def test_the_idealized_curve():
    curve = planning.Idealized(50, 1000, 0.23)
    assert curve.mtbf([0, 1000, 10_000]) == approx([50, 50, 110.276], abs=5e-4)
    steps = curve.steps([1000, 2500, 5000, 7000, 10_000])
    assert steps == approx((50, 73.174, 87.527, 97.922, 106.072), abs=5e-4)
    assert curve.time_to(110) == approx(9891.8, abs=0.05)
    assert planning.growth_rate_for(50, 1000, 110, 10_000) == approx(0.229305, abs=5e-7)
    assert curve.time_to(60) == 1000 and curve.mtbf(1000.000001) == approx(64.94, abs=5e-3)
    assert curve.time_to(50) == 0 == planning.growth_rate_for(50, 1000, 40, 2000)
    assert planning.Idealized(50, 1000, 1e-4).time_to(500) == math.inf


def test_the_handbooks_idealized_example():
    curve = planning.Idealized(48, 500, 0.3)
    assert (curve.mtbf(5375), curve.failures(5375)) == approx((139.8, 54.9), abs=0.05)
    assert curve.chance_of_showing(100, 5375) == approx(0.8133, abs=5e-5)


@pytest.mark.parametrize(("end", "requirement"), [(520, 40), (3100, 100), (12_000, 160)])
def test_the_chance_of_showing_is_the_whole_sum(end, requirement):
    curve = planning.Idealized(48, 500, 0.3)
    m, margin = curve.failures(end), curve.mtbf(end) / requirement
    n = np.arange(2, 170)
    lower = np.array([bound_factors(int(count), 0.6)[0] for count in n])
    whole = stats.poisson.pmf(n, m) @ stats.gamma.sf(n * n / (lower * m * margin), n)
    assert curve.chance_of_showing(requirement, end) == approx(whole, abs=1e-7)


@pytest.mark.parametrize(
    ("call", "parameter"),
    [
        (lambda: planning.Idealized(50, 1000, 1), "growth_rate"),
        (lambda: planning.Idealized(50, 0, 0.3), "first_phase"),
        (lambda: planning.Idealized(50, 1000, 0.3).steps([2000, 1500]), "ends"),
        (lambda: planning.Idealized(50, 1000, 0.3).chance_of_showing(100, 1e13), "end"),
        (lambda: planning.growth_rate_for(50, 1000, 110, 1000), "end"),
    ],
)
def test_idealized_refusals(call, parameter):
    with pytest.raises(InputError) as caught:
        call()
    assert caught.value.parameter == parameter
