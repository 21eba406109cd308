"""Real currency, and a choice of moves."""

from dataclasses import replace

import numpy as np
import pytest

from reliagrowth_kit import InputError, redesign
from reliagrowth_kit.redesign import textbook
from reliagrowth_kit.redesign.published import example
from tests.redesign import cases
from tests.redesign.cases import BENCH, CHOICE, MONEY, OVERHAUL, PRICED


def test_the_worked_values():
    two = {"build": 46, "redesign": 28.1988, "test": 40.02}
    four = {"build": 46, "redesign": 36.2817, "test": 47.88, "overhaul": 49.58, "bench": 49.9296}
    for program, values, first in ((PRICED, two, "build"), (CHOICE, four, "bench")):
        assert redesign.solve(program).action_values == pytest.approx(values, abs=5e-5)
        assert redesign.solve(program).first_action == first
    assert textbook.action_values(PRICED) == pytest.approx(two, abs=5e-5)
    plan = redesign.solve(MONEY)
    assert (round(plan.value, 2), plan.rounding_loss, plan.cautions) == (137.93, 0, ())


@pytest.mark.parametrize("rate", [0.001, 0.07, 3, 1.1e7])
def test_the_currency_changes_nothing(rate):
    names = ("budget", "unit_cost", "test_cost", "redesign_cost")
    changed = replace(
        MONEY, **{name: float(f"{getattr(MONEY, name) * rate:.12g}") for name in names}
    )
    assert redesign.solve(changed).action_values == redesign.solve(MONEY).action_values


def test_a_quotient_loses_no_system():
    program = replace(example(), budget=0.7, unit_cost=0.1, test_cost=0.1, redesign_cost=0.2)
    assert (program.systems, program.after(["redesign", "fail"]).systems) == (7, 4)
    assert redesign.solve(program).action_values == pytest.approx(textbook.action_values(program))


@pytest.mark.parametrize("seed", range(10))
def test_extra_moves_match_the_plain_recursion(seed):
    kinds = (4, 4) if seed < 2 else (seed % 3, 1 + seed % 2)
    plain = replace(cases.random_program(seed, moves=4 if seed < 2 else 6), unit_cost=0.07)
    program = cases.with_extras(plain, seed, *kinds)
    plan, exact = redesign.solve(program), textbook.action_values(program)
    assert plan.action_values == pytest.approx(exact, rel=1e-9)
    assert redesign.certify(plan, resolution=2).upper >= max(exact.values())


@pytest.mark.parametrize("seed", range(4))
def test_a_long_plan_with_extra_moves_meets_its_certificate(seed):
    plain = replace(example(2 + seed % 2), budget=200, test_cost=1.5, redesign_cost=3)
    plan = redesign.solve(cases.with_extras(plain, seed, tests=2))
    assert 0 <= redesign.certify(plan, resolution=100 if seed % 2 else 2000).gap < 5e-4
    assert plan.value >= redesign.solve(plain).value * (1 - 1e-4)


def test_statistics_simulation_tree_and_map_know_the_extra_moves():
    plan = redesign.solve(CHOICE)
    runs = redesign.simulate(plan, runs=40_000, seed=1)
    means = [plan.value, plan.expected_built, plan.expected_tests, plan.expected_redesigns]
    means += [plan.expected_moves["bench"], plan.expected_moves["overhaul"]]
    assert (abs(runs.mean() - means) <= 4 * runs.sem() + 1e-12).all()
    assert (runs.built == (800 - 60 * runs.bench - 260 * runs.overhaul) // 8).all()
    assert redesign.outcome_distribution(plan).mean == pytest.approx(plan.value)
    tree = redesign.decision_tree(plan)
    assert [child.moves for child in tree.children] == [("bench pass",), ("bench fail",)]
    for branch in tree.walk():
        there = CHOICE.after(branch.moves)
        assert (branch.budget, *branch.belief) == pytest.approx((there.budget, *there.prior))
    chart = redesign.policy_map(CHOICE, resolution=4)
    for belief, action in zip(chart.beliefs, chart.actions, strict=True):
        assert action == redesign.solve(replace(CHOICE, prior=belief)).first_action
    game = redesign.play(CHOICE, ["bench", "overhaul", "build"], seed=1)
    assert game.debrief.built == 60 and game.moves[0] in BENCH.outcomes


def test_a_test_that_costs_no_system_is_not_made_for_nothing():
    sure = redesign.Redesign("cure", 40, [[0, 0, 1]] * 3)
    program = replace(PRICED, budget=807, test_cost=1, extra_moves=[sure])
    plan = redesign.solve(replace(program, prior=[1, 0, 0]))
    assert (plan.first_action, plan.expected_tests) == ("cure", 0)


@pytest.mark.parametrize(
    "prices",
    [
        (1e7, 500, 1234.56, 25_000),
        (15e6, 8000, 50, 1e6),
        (1e8, 25, 50, 200),
        (5e6, 39.99, 975.01, 12_345.67),
    ],
)
def test_awkward_prices_are_rounded_up_at_a_stated_loss(prices):
    money = dict(zip(("budget", "unit_cost", "test_cost", "redesign_cost"), prices, strict=True))
    plan = redesign.solve(program := replace(example(2), **money))
    costs = {move.name: move.cost for move in program.options}
    assert plan.rounded_costs and all(x > costs[name] for name, x in plan.rounded_costs.items())
    assert 0 < plan.rounding_loss < 0.002 * plan.value and "at most" in plan.cautions[0]
    assert 0 <= redesign.certify(plan, resolution=100).gap < 0.002
    runs = redesign.simulate(plan, runs=2000)
    spent = runs.tests * costs["test"] + runs.redesigns * costs["redesign"]
    assert (spent + runs.built * program.unit_cost <= program.budget).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_loss_and_the_certificate_cover_the_true_optimum(seed, monkeypatch):
    program = replace(cases.random_program(seed, moves=10), unit_cost=0.013)
    program = replace(
        program, test_cost=program.test_cost + 0.0137, prior=np.eye(program.states)[0]
    )
    exact = redesign.solve(program).value
    monkeypatch.setattr("reliagrowth_kit.redesign._solver.ladder._DENSEST", 14)
    plan = redesign.solve(program)
    assert plan.rounded_costs
    assert plan.value <= exact <= plan.value + plan.rounding_loss + 1e-9
    assert exact <= redesign.certify(plan, resolution=4).upper + 1e-9


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("bench", "a list"),
        (["bench"], "a Test or a Redesign"),
        ([BENCH, replace(OVERHAUL, name="Bench")], "taken"),
        ([BENCH, replace(OVERHAUL, name="bench pass")], "taken"),
        ([replace(BENCH, name="build")], "taken"),
        ([replace(BENCH, pass_probabilities=[0.1, 0.9])], "2 states"),
        ([replace(BENCH, name=f"bench {i}") for i in range(5)], "limit of 4"),
    ],
)
def test_impossible_extra_moves(extra, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        replace(PRICED, extra_moves=extra)
    assert refusal.value.parameter == "extra_moves"


@pytest.mark.parametrize(
    ("move", "change"),
    [
        (BENCH, {"name": " "}),
        (BENCH, {"name": 5}),
        (BENCH, {"cost": 0}),
        (BENCH, {"pass_probabilities": [0.1, 0.5, 1.5]}),
        (OVERHAUL, {"transition": np.ones((3, 3))}),
        (OVERHAUL, {"transition": [[1, 0, 0], [0, 1, 0]]}),
    ],
)
def test_impossible_moves(move, change):
    with pytest.raises(InputError) as refusal:
        replace(move, **change)
    assert [refusal.value.parameter] == list(change)


def test_rounding_does_not_let_a_poor_plan_pass_for_the_best(monkeypatch):
    program = replace(example(5), budget=5e5, unit_cost=500, test_cost=2500.01, redesign_cost=2500)
    monkeypatch.setattr("reliagrowth_kit.redesign._solver.ladder._DENSEST", 100)
    good = redesign.solve(program)
    monkeypatch.setattr("reliagrowth_kit.redesign._solver.search.MOST_PASSES", 1)
    poor = redesign.solve(program)
    assert poor.rounded_costs and poor.value + poor.rounding_loss < good.value
    assert redesign.certify(poor, resolution=4).upper >= good.value
