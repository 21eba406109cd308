from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

from reliagrowth_kit import InputError, redesign
from reliagrowth_kit.redesign import _homework, published, textbook
from reliagrowth_kit.redesign._solver.ladder import budget_ladder
from reliagrowth_kit.redesign._solver.lattice import interpolation, lattice
from reliagrowth_kit.redesign.published import example
from tests.redesign import cases


@pytest.mark.parametrize("seed", range(16))
def test_small_programs_match_the_plain_recursion(seed):
    program = cases.random_program(seed, moves=8)
    plan, exact = redesign.solve(program), textbook.action_values(program)
    assert plan.action_values == pytest.approx(exact, rel=1e-9)
    assert exact[plan.first_action] == pytest.approx(max(exact.values()), rel=1e-9)
    assert redesign.certify(plan, resolution=3).upper >= max(exact.values())


@pytest.mark.parametrize("seed", range(10))
def test_the_search_matches_an_exhaustive_solution(seed, monkeypatch):
    program = cases.random_program(seed, moves=12)
    exact = redesign.solve(program).action_values
    monkeypatch.setattr("reliagrowth_kit.redesign.plan.every_belief", lambda *_: None)
    assert redesign.solve(program).action_values == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize(
    ("states", "improve", "known", "resolution", "bound"),
    [
        (3, 0.25, 769.407, 200, 769.465),
        (3, 0.75, 847.783, 400, 847.912),
        (4, 0.25, 724.662, 60, 725.361),
        (4, 0.75, 833.751, 60, 834.509),
        (5, 0.25, 698.017, 40, 701.555),
        (8, 0.25, 660.466, 12, 694.785),
    ],
)
def test_known_values_and_bounds(states, improve, known, resolution, bound):
    plan = redesign.solve(example(states, improve=improve))
    assert known * (1 - 1e-4) <= plan.value <= bound
    assert redesign.certify(plan, resolution=resolution).upper == pytest.approx(bound, abs=1e-3)


def test_the_default_certificate():
    seen, program = [], replace(example(), budget=100)
    certificate = redesign.certify(redesign.solve(program), progress=seen.append)
    assert 0 < certificate.gap <= 1e-4
    assert seen == sorted(seen)
    assert seen[-1] == 1


@pytest.mark.parametrize(
    ("program", "resolution"),
    [
        (redesign.Program(1000, 3.7, 5.3, [0.2, 0.9], [[0.8, 0.2], [0.6, 0.4]], [1, 0]), 2000),
        (redesign.Program(1e4, 1, 50, [0.8, 0.9], [[0.6, 0.4], [0.6, 0.4]], [0.5, 0.5]), 5000),
        (redesign.Program(1e4, 5, 5, [0.1, 0.9], [[0.99, 0.01], [0.1, 0.9]], [0.9, 0.1]), 5000),
        (replace(published.accelerated_example(), prior=[0.2, 0.5, 0.3]), 200),
    ],
)
def test_every_first_action_is_near_its_upper_bound(program, resolution):
    def bound(move):
        return redesign.certify(redesign.solve(program.after([move])), resolution=resolution).upper

    chance, values = program.pass_probability, redesign.solve(program).action_values
    testing = chance * bound("pass") + (1 - chance) * bound("fail")
    for action, upper in {"redesign": bound("redesign"), "test": testing}.items():
        assert upper * (1 - 1e-4) <= values[action] <= upper


def test_a_gain_that_takes_thousands_of_redesigns_is_found():
    program = redesign.Program(2e4, 1e5, 1, [0, 1], [[0.9999, 0.0001], [0, 1]], [1, 0])
    n = np.arange(20_001)
    best = ((2e4 - n) * (1 - 0.9999**n)).max()
    assert best * (1 - 1e-4) <= redesign.solve(program).value <= best * (1 + 1e-12)


def test_the_paper_reproduces():
    plans, gains = published.compare()
    assert plans.agrees and gains.agrees
    assert "simulation results from 25,000 trials" in plans.summary
    rows = plans.table
    assert (abs(rows.value - rows.printed_value) < 2 * rows.standard_error).all()
    runs = redesign.simulate(redesign.solve(example()), runs=25_000, seed=1)
    assert rows.standard_error[0] == pytest.approx(runs.working.sem(), rel=0.03)


@given(cases.programs())
def test_a_plan_is_consistent(program):
    plan = redesign.solve(program)
    spent = (
        plan.expected_tests * program.test_cost + plan.expected_redesigns * program.redesign_cost
    )
    assert -1e-9 <= program.budget - spent - plan.expected_built < 1
    assert sum(plan.final_belief) == pytest.approx(1)
    assert tuple(plan.action_values) == program.actions
    assert plan.action_losses[plan.first_action] == 0 == min(plan.action_losses.values())
    assert (
        program.build_value - 1e-9
        <= plan.value
        <= redesign.certify(plan, resolution=3).upper + 1e-300
    )
    outcome = redesign.outcome_distribution(plan)
    assert outcome.working.sum() == pytest.approx(1)
    assert outcome.mean == pytest.approx(plan.value)


@given(cases.programs(most=10))
def test_value_is_convex_and_rises_with_the_budget(program):
    value = redesign.solve(program).value
    knowing = [redesign.solve(replace(program, prior=s)).value for s in np.eye(program.states)]
    assert value <= np.dot(program.prior, knowing) + 1e-7
    assert value <= redesign.solve(replace(program, budget=program.budget + 0.5)).value + 1e-7


def test_ties_go_to_building():
    plan = redesign.solve(redesign.Program(10.9, 0.1, 0.1, [0.3, 0.7], np.eye(2), [0.4, 0.6]))
    assert plan.first_action == "build"
    assert plan.action_losses == pytest.approx({"build": 0, "redesign": 0, "test": 0})


def test_solving_is_repeatable():
    first, second = (redesign.solve(example(4)) for _ in range(2))
    assert first.to_frame().equals(second.to_frame())


@pytest.mark.parametrize("costs", [(3.7, 5.3), (0.1, 0.3), (np.pi, np.e), (5, 5)])
def test_budget_levels_are_exact(costs):
    ladder = budget_ladder(
        replace(example(), budget=30, test_cost=costs[0], redesign_cost=costs[1])
    )
    t, d = (Fraction(f"{cost:.15g}") for cost in costs)
    left = {30 - a * t - b * d for a in range(30 // t + 1) for b in range((30 - a * t) // d + 1)}
    assert ladder.systems.tolist() == [m // 1 for m in sorted(left, reverse=True)]


@pytest.mark.parametrize("states", range(2, 9))
def test_interpolation_recovers_the_belief(states):
    points = lattice(states, 5)
    beliefs = np.vstack([np.random.default_rng(0).dirichlet(np.ones(states), 50) / 3, points])
    corners, weights = interpolation(beliefs, 5)
    assert weights.min() >= 0
    assert np.einsum("bc,bci->bi", weights, points[corners]) == pytest.approx(beliefs)


def test_limits():
    plan = redesign.solve(example())
    for name, call in {
        "resolution": lambda: redesign.certify(plan, resolution=5000),
        "runs": lambda: redesign.simulate(plan, runs=10**9),
        "depth": lambda: redesign.decision_tree(plan, depth=13),
        "program": lambda: redesign.solve(plan),
        "plan": lambda: redesign.certify(example()),
        "budget": lambda: replace(example(), unit_cost=1e-7),
        "progress": lambda: redesign.solve(example(), progress=1),
    }.items():
        with pytest.raises(InputError, match=name) as refusal:
            call()
        assert refusal.value.parameter == name


def test_a_rare_but_long_branch_is_not_cut_short():
    sticky = [[0.98, 0, 0.02], [0.11, 0.86, 0.03], [0.16, 0.04, 0.8]]
    program = redesign.Program(1000, 2.7, 5.3, [0.1, 0.21, 0.9], sticky, [0.015, 0.01, 0.975])
    assert redesign.certify(redesign.solve(program), resolution=150).gap < 1e-4


@pytest.mark.parametrize("budget", [0, 1e-308, 1e-14, 0.5, 1, 123.456789012345678])
@pytest.mark.parametrize("costs", [(5e-324, 1e-15), (1e308, 1e308), (0.5, 1e308), (1 / 3, 2**0.5)])
def test_extreme_amounts_give_a_plan(budget, costs):
    program = replace(example(), budget=budget, test_cost=costs[0], redesign_cost=costs[1])
    plan = redesign.solve(program)
    assert program.build_value <= plan.value <= 0.9 * budget
    assert tuple(plan.action_values) == program.actions


def test_the_textbooks_lattice_bounds_the_plan_as_the_certificate_does():
    program = replace(example(2), budget=60, test_cost=2, redesign_cost=3, prior=[0.6, 0.4])
    plan, bound = redesign.solve(program), textbook.lattice_value(program, 50)
    assert redesign.certify(plan, resolution=50).upper == pytest.approx(bound)
    assert plan.value <= bound < 1.002 * plan.value


def test_homework_can_be_answered_from_its_data():
    drawn = [_homework.draw(np.random.default_rng(seed)) for seed in range(6)]
    assert len({homework.data for homework in drawn}) == 6
    for homework in drawn:
        exec(homework.data, {}, case := {})
        program, answers = redesign.Program(**case), {q.name: q.answer for q in homework.questions}
        r, u, s = (np.array(case[name]) for name in ("reliabilities", "transition", "prior"))
        joint = s * (1 - r) @ u * r
        assert answers["chance_good"] == pytest.approx(joint[2] / joint.sum())
        assert answers["build_now"] == pytest.approx(case["budget"] // case["unit_cost"] * s @ r)
        assert answers["best_value"] == redesign.solve(program).value
