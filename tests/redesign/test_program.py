from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from reliagrowth_kit import InputError, redesign
from reliagrowth_kit.redesign.published import example
from tests.redesign.cases import programs

JUNK = [
    float("nan"),
    float("inf"),
    -1,
    None,
    "5",
    [],
    {},
    True,
    [[1]],
    10**400,
    np.zeros((3, 3, 3)),
]


def test_transition_matrix_by_hand():
    expected = [[0.7, 0.15, 0.15], [0.5, 0.2, 0.3], [0.25, 0.25, 0.5]]
    assert redesign.transition_matrix(3, stay=0.2, improve=0.375) == pytest.approx(
        np.array(expected)
    )


def test_after_is_bayes_rule():
    later = example().after(["redesign", "pass", "fail"])
    weights = np.array([0.7625 * 0.09, 0.11875 * 0.25, 0.11875 * 0.09])
    assert later.budget == 985
    assert later.prior == pytest.approx(weights / weights.sum())
    assert example().after([]) == example()


@pytest.mark.parametrize(("cost", "moves", "left"), [(0.1, 30, 7), (2 / 3, 9, 4), (1 / 3, 30, 0)])
def test_money_does_not_drift(cost, moves, left):
    program = replace(example(), budget=10, test_cost=cost)
    assert program.after(["fail"] * moves).budget == left
    for _ in range(moves):
        program = program.after(["fail"])
    assert program.budget == left


def test_a_long_record_does_not_rule_a_state_out():
    program = redesign.Program(1e4, 1, 1, [0.1, 1], np.eye(2), [0.5, 0.5])
    assert program.after(["pass"] * 2000 + ["fail"]).prior == (1, 0)


@pytest.mark.parametrize("worst", [0.1, 0.3, 0.7, 0.8, 0.9, 0.99, 0.999999, 0.999999999])
def test_full_acceleration_makes_a_pass_impossible(worst):
    for factor in (1 / (1 - worst), redesign.max_acceleration([worst, 1])):
        program = redesign.Program(100, 1, 1, [worst, 1], np.eye(2), [1, 0], factor)
        assert program.pass_probabilities == (0, 1)
        with pytest.raises(
            InputError, match=r"entry 2.*impossible.*state 1, where every test fails"
        ):
            program.after(["fail", "pass"])
        with pytest.raises(InputError, match="acceleration must be at most"):
            replace(program, acceleration=factor * 1.001)


@pytest.mark.parametrize("moves", [["build"], "pass", [None], ["fail"] * 201, None])
def test_bad_moves(moves):
    with pytest.raises(InputError, match="moves"):
        example().after(moves)


@pytest.mark.parametrize(
    "name",
    [
        "budget",
        "test_cost",
        "redesign_cost",
        "unit_cost",
        "reliabilities",
        "transition",
        "prior",
        "acceleration",
    ],
)
def test_junk_is_refused_by_name(name):
    for junk in JUNK:
        with pytest.raises(InputError, match=name) as refusal:
            replace(example(), **{name: junk})
        assert refusal.value.parameter == name


@pytest.mark.parametrize(
    "change",
    [
        {"prior": [0.5, 0.4, 0]},
        {"prior": [1.5, -0.5, 0]},
        {"prior": [0.5, 0.5]},
        {"reliabilities": [0.9, 0.5, 0.1]},
        {"reliabilities": np.linspace(0, 1, 9)},
        {"transition": np.ones((3, 3))},
        {"test_cost": 0},
        {"budget": 1e308},
        {"acceleration": 1e308},
        {"test_reliabilities": [0.5, 0.4, 0.9]},
        {"acceleration": 1.1, "test_reliabilities": [0, 0.4, 0.9]},
    ],
)
def test_impossible_programs(change):
    with pytest.raises(InputError, match=next(iter(change))):
        replace(example(), **change)


def test_any_container_gives_the_same_program():
    program = example()
    assert program == replace(
        program,
        reliabilities=pd.Series([0.1, 0.5, 0.9], index=[2, 1, 0]),
        transition=pd.DataFrame(program.transition, columns=list("abc")),
        prior=np.array([1, 0, 0]),
    )


@given(programs())
def test_a_test_moves_the_belief_but_not_its_mean(program):
    program = replace(program, budget=10, test_cost=1)
    chance = program.pass_probability
    if 1e-9 < chance < 1 - 1e-9:
        passed, failed = (np.array(program.after([move]).prior) for move in ("pass", "fail"))
        assert chance * passed + (1 - chance) * failed == pytest.approx(program.prior, abs=1e-9)
        assert passed[-1] + 1e-9 >= program.prior[-1] >= failed[-1] - 1e-9
        assert passed[0] - 1e-9 <= program.prior[0] <= failed[0] + 1e-9


def test_where_many_redesigns_lead():
    assert example(improve=1).after(["redesign"] * 50).prior == pytest.approx([0, 0, 1], abs=1e-12)
    settled = np.array(example().after(["redesign"] * 50).prior)
    assert settled @ example().transition == pytest.approx(settled)


def test_redesigns_without_tests_approach_the_stationary_reliability():
    program = redesign.Program(1, 1, 1, (0.2, 0.7), ((0.7, 0.3), (0.1, 0.9)), (1, 0))
    for count in (0, 1, 5, redesign.MAX_MOVES):
        good = 0.75 * (1 - 0.6**count)
        assert program.reliability_after_redesigns(count) == pytest.approx(0.2 + 0.5 * good)
    with pytest.raises(InputError, match="count"):
        program.reliability_after_redesigns(-1)
