from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from reliagrowth_kit import InputError, redesign
from reliagrowth_kit.redesign.published import accelerated_example, example
from tests.redesign.cases import programs


@pytest.mark.parametrize("program", [example(2), example(3), example(5), accelerated_example()])
def test_the_map_agrees_with_solving_point_by_point(program):
    chart = redesign.policy_map(program)
    for i in np.random.default_rng(0).choice(len(chart.actions), 20):
        plan = redesign.solve(replace(program, budget=chart.budgets[i], prior=chart.beliefs[i]))
        assert chart.values[i] == pytest.approx(plan.value, rel=2e-4)
        assert plan.action_losses[chart.actions[i]] <= 1e-4 * plan.value
    assert (redesign.policy_map(program, quick=True).actions == chart.actions).mean() > 0.995


@settings(max_examples=12)
@given(programs(most=80))
def test_maps_pass_through_the_prior(program):
    chart = redesign.policy_map(program, resolution=4)
    assert chart.prior_weights @ chart.corners == pytest.approx(program.prior)
    assert len(chart.corner_labels) == len(chart.corners)
    assert chart.beliefs.sum(axis=1) == pytest.approx(1)
    assert chart.budgets[-1] == program.budget
    assert chart.actions[-1] == "build"  # the best state, for certain
    assert chart.to_frame().notna().all(axis=None)
    assert redesign.acceleration_gain(program, resolution=2).gains.min() >= 0


def test_gain_is_the_difference_of_two_solutions():
    program = accelerated_example()
    gain = redesign.acceleration_gain(replace(program, acceleration=1))
    assert gain.program == program
    assert len(gain.to_frame()) == 66
    for belief, gained in zip(gain.beliefs[::7], gain.gains[::7], strict=True):
        slow, fast = (
            redesign.solve(replace(program, prior=belief, acceleration=a)) for a in (1, 10)
        )
        assert gained == pytest.approx(fast.value - slow.value, abs=0.05)
    assert gain.gain_at_prior == pytest.approx(gain.gains[0], abs=0.05)
    assert redesign.acceleration_gain(program, acceleration=1).largest_gain == 0


def test_uninformative_tests_show_a_loss():
    blind = replace(example(), test_reliabilities=[0.5, 0.5, 0.5])
    assert redesign.acceleration_gain(blind).gain_at_prior < -100


@pytest.mark.parametrize("function", [redesign.policy_map, redesign.acceleration_gain])
def test_resolution_is_limited(function):
    with pytest.raises(InputError, match="resolution"):
        function(example(), resolution=401)
