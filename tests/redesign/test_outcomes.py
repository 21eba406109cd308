from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from reliagrowth_kit import redesign
from reliagrowth_kit.redesign.published import accelerated_example, example


@pytest.mark.parametrize(
    "program", [example(), accelerated_example(), replace(example(5), test_cost=3.5)]
)
def test_simulation_agrees_with_the_exact_statistics(program):
    plan = redesign.solve(program)
    runs = redesign.simulate(plan, runs=50_000, seed=1)
    exact = [plan.value, plan.expected_built, plan.expected_tests, plan.expected_redesigns]
    assert list(runs) == ["working", "built", "tests", "redesigns"]
    assert (abs(runs.mean() - exact) < 4 * runs.sem()).all()
    spent = runs.tests * program.test_cost + runs.redesigns * program.redesign_cost
    assert (runs.built == (program.budget - spent) // 1).all()
    chances = redesign.outcome_distribution(plan).to_frame()
    for column in chances:
        shares = np.bincount(runs[column], minlength=len(chances)) / len(runs)
        assert abs(shares.cumsum() - chances[column].cumsum()).max() < 0.01


def test_a_long_simulation_reports_its_progress():
    seen = []
    redesign.simulate(redesign.solve(example()), runs=50_000, progress=seen.append)
    assert seen == [0.4, 0.8, 1]


def test_the_seed_decides_the_runs():
    first, again, other = (redesign.simulate(redesign.solve(example()), 50, s) for s in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("reliability", [1e-9, 0.3, 0.999999, 1])
@pytest.mark.parametrize("budget", [0, 1, 50, 10**6])
def test_building_at_once_is_binomial(reliability, budget):
    program = redesign.Program(budget, 1e7, 1e7, [0, reliability], np.eye(2), [0, 1])
    outcome, exact = (
        redesign.outcome_distribution(redesign.solve(program)),
        binom(budget, reliability),
    )
    assert abs(outcome.working - exact.pmf(np.arange(budget + 1))).max() < 1e-12
    assert outcome.quantile(0.1) == exact.ppf(0.1)
    assert outcome.chance_of_at_least(0.5) == pytest.approx(exact.sf(0))
    assert outcome.standard_deviation == pytest.approx(exact.std())


def test_the_tree_follows_the_rules_of_probability():
    program = example()
    tree = redesign.decision_tree(redesign.solve(program), depth=6)
    assert tree.action == "redesign"
    assert len(tree.to_frame()) == len(list(tree.walk()))
    assert sum(b.probability for b in tree.walk() if not b.children) == pytest.approx(1)
    for branch in tree.walk():
        there = program.after(branch.moves)
        assert (branch.budget, *branch.belief) == pytest.approx((there.budget, *there.prior))
        assert redesign.solve(there).action_losses[branch.action] < 0.05
        if branch.action == "test" and branch.children:
            assert branch.children[0].chance == pytest.approx(there.pass_probability)


def test_the_launcher_can_compile_ahead():
    from reliagrowth_kit.redesign._solver import backup, beliefs, ladder, lattice, walks

    redesign._warm_up()
    loops = [backup._back_up, backup._best_nodes, beliefs.wander, beliefs._histories]
    for loop in [*loops, ladder._merge, lattice.sweep, walks.follow, walks.run, walks.thin]:
        assert len(loop.signatures) == 1
