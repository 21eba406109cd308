"""The simulated programs, against exact moments and against a system of separate modes."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reliagrowth_kit import InputError, planning

PLAN = planning.pm2(100, 200, 0.95, 0.7, [1000, 2500, 4000], 500)
RUNS = 200_000


def test_the_example():
    programs = planning.simulate(PLAN, RUNS)
    assert programs.chance_of_goal == approx(0.5301, abs=3 * programs.standard_error)
    assert programs.quantiles(0.1, 0.5, 0.9)[:, -1] == approx([155, 203, 273], abs=1)
    final = programs.final_test(2000, 12, loss=0.1)
    assert final.chance == approx(0.659, abs=5e-4 + 3 * final.standard_error)
    assert final.on_the_curve == approx(0.6765, abs=5e-5)


def test_fixes_that_are_worse_than_planned():
    programs = planning.simulate(PLAN, RUNS, effectiveness=0.6)
    assert programs.chance_of_goal == approx(0.314, abs=5e-4 + 3 * programs.standard_error)
    assert programs.final_test(2000, 12, loss=0.1).chance == approx(0.517, abs=0.003)


@pytest.mark.parametrize(("k", "deviation"), [(None, 0.00109593), (10, 0.00116121)])
def test_the_mean_and_the_variance_are_the_exact_ones(k, deviation):
    rates = planning.simulate(PLAN, RUNS, concentration=k).rates
    assert 1 / rates.mean(axis=1) == approx(PLAN.steps, rel=0.002)
    w, square = 1 / (1 + PLAN.pace * 3500) ** 2, 0.09 + (0.21 / (k + 1) if k else 0)
    assert math.sqrt(0.0095 * PLAN.pace * (w + (1 - w) * square)) == approx(deviation, abs=5e-9)
    assert rates[-1].std() == approx(deviation, rel=0.006)


def test_a_system_of_a_thousand_separate_modes_ends_alike():
    random = np.random.default_rng(2)
    modes = random.gamma(PLAN.fixable / PLAN.pace / 1000, PLAN.pace, (3000, 1000))
    exposure = random.exponential(size=modes.shape)
    drawn = planning.simulate(PLAN).rates
    for step, cutoff in enumerate((0, *PLAN.cutoffs)):
        rates = 0.0005 + (modes * np.where(exposure < modes * cutoff, 0.3, 1)).sum(axis=1)
        assert stats.ks_2samp(rates, drawn[step]).pvalue > 0.001


def test_one_shot_programs_face_a_binomial_test():
    plan = planning.pm2(0.8, 0.92, 0.95, 0.8, [20, 50, 80], 5, one_shot=True)
    programs = planning.simulate(plan, 50_000)
    assert np.exp(-programs.rates.mean(axis=1)) == approx(plan.steps, abs=0.002)
    final = programs.final_test(39, 5, loss=0.1)
    failures = np.random.default_rng(1).binomial(39, -np.expm1(-programs.rates[-1] / 0.9))
    assert final.chance == approx(np.mean(failures <= 5), abs=0.005)
    assert final.on_the_curve == approx(stats.binom.cdf(5, 39, 1 - 0.92 ** (1 / 0.9)))


@pytest.mark.parametrize("ends", [[1e-6], [1e10]])
def test_very_few_modes_and_very_many(ends):
    programs = planning.simulate(planning.pm2(100, 200, 1, 1, ends), 2000)
    assert 0.4 < programs.chance_of_goal <= 1 and 0 <= programs.final_test(2000, 12).chance <= 1
    assert not np.isnan(programs.quantiles(0.1, 0.9)).any()


def test_a_seed_fixes_the_draws():
    first, again, other = (planning.simulate(PLAN, 100, seed).rates for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize(
    ("arguments", "parameter"),
    [
        ({"runs": 10**9}, "runs"),
        ({"runs": 10**6, "concentration": 10}, "runs"),
        ({"runs": 0}, "runs"),
        ({"effectiveness": 60}, "effectiveness"),
        ({"concentration": 0}, "concentration"),
        ({"seed": -1}, "seed"),
    ],
)
def test_refusals(arguments, parameter):
    with pytest.raises(InputError) as caught:
        planning.simulate(PLAN, **arguments)
    assert caught.value.parameter == parameter
