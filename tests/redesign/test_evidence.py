"""The record against the prior."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import beta

from reliagrowth_kit import redesign
from reliagrowth_kit.redesign.published import accelerated_example, example
from tests.redesign import cases

SURE = replace(example(), prior=[0, 0, 1])


def test_ten_failures_contradict_a_sure_prior():
    weighing = redesign.weigh(SURE, ["fail"] * 10)
    assert weighing.ratio == pytest.approx(1 / 11 / 0.1**10) and weighing.conflict
    assert (weighing.successes, weighing.trials) == (0, 10)
    assert not redesign.weigh(SURE, ["pass"] * 10).conflict
    assert redesign.weigh(SURE, []).ratio == redesign.weigh(SURE, ["redesign"]).ratio == 1
    assert redesign.weigh(accelerated_example(), ["pass"]).ratio == math.inf


def test_each_design_and_kind_of_test_has_its_own_rival():
    moves = ["fail", "bench pass", "fail", "overhaul", "pass", "fail", "pass"]
    r, bench = np.array([0.1, 0.5, 0.9]), np.array([0.3, 0.7, 0.99])
    before = np.array([0.4, 0.3, 0.3]) * (1 - r) ** 2 * bench
    evidence = before @ np.array(cases.OVERHAUL.transition) @ (r**2 * (1 - r))
    weighing = redesign.weigh(cases.CHOICE, moves)
    assert weighing.ratio == pytest.approx(beta(1, 3) * beta(2, 1) * beta(3, 2) / evidence)
    assert (weighing.successes, weighing.trials) == (2, 3)


@pytest.mark.parametrize(
    ("program", "moves", "changed"),
    [
        (SURE, ["fail"] * 10, []),
        (example(), ["pass"] * 10, []),
        (accelerated_example(), ["pass"], []),
        (replace(SURE, reliabilities=[0.8, 0.85, 0.9]), ["fail"] * 10, ["reliabilities"]),
        (SURE, ["pass"] * 105 + ["fail"] * 45, ["reliabilities"]),
        (SURE, ["pass"] * 190, ["reliabilities"]),
        (replace(SURE, transition=[[0, 0, 1]] * 3), ["redesign", *["fail"] * 8], ["transition"]),
        (cases.CHOICE, ["bench fail"] * 16, ["extra_moves"]),
    ],
)
def test_the_fitted_prior_ends_the_conflict_and_changes_no_more(program, moves, changed):
    assert redesign.weigh(program, moves).conflict
    fitted = redesign.fit_prior(program, moves)
    assert redesign.weigh(fitted, moves).ratio < 3
    names = ("reliabilities", "transition", "extra_moves")
    assert [name for name in names if getattr(fitted, name) != getattr(program, name)] == changed


@pytest.mark.parametrize("seed", range(20))
def test_a_failure_never_raises_the_estimate(seed):
    program = cases.random_program(seed, moves=60)
    moves = np.random.default_rng(seed).choice(["redesign", "pass", "fail"], 12).tolist()
    before, after = (program.after(record) for record in (moves, [*moves, "fail"]))
    assert after.expected_reliability <= before.expected_reliability + 1e-12
