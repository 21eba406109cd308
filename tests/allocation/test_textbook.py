"""The plain version of the paper's method, as an oracle for the fast one."""

import random

import numpy as np
import pytest

from reliagrowth_kit import allocation
from reliagrowth_kit.allocation import Component, published, textbook


def plain(system, scale=1):
    return [
        [(round(scale * c.unit_cost), c.tested, c.failed) for c in group.components]
        for group in system.parts
    ]


def test_it_finds_the_optimum_of_the_papers_first_run():
    system = plain(published.example(1), scale=2)
    tests, variance = textbook.allocate(system, 400)
    assert tests == [12, 69, 0, 0, 36, 0, 0, 0, 0, 20, 49]
    assert variance == pytest.approx(2.259734e-5, rel=1e-6)
    printed = published.printed_runs(1)[0].tests
    assert textbook.variance(system, printed) == pytest.approx(2.475055e-5, rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_the_fast_solver_agrees(seed):
    draw = random.Random(seed).randint
    groups = [
        [Component(f"{g}.{i}", draw(1, 7), draw(8, 40), draw(0, 7)) for i in range(draw(1, 3))]
        for g in range(draw(1, 5))
    ]
    system = allocation.series(*(allocation.parallel(*group) for group in groups))
    plan = allocation.allocate(system, budget := draw(0, 90), smooth=False)
    assert plan.variance == pytest.approx(textbook.allocate(plain(system), budget)[1], rel=1e-9)
    by_moments = textbook.variance(plain(system), list(plan.tests.values()))
    assert plan.variance == pytest.approx(by_moments, abs=1e-14)


def test_a_campaign_is_the_librarys_sequence_of_runs():
    system, truth, draws = published.example(2), np.full(8, 0.85), np.random.default_rng(1)
    expected = textbook.campaign(plain(system, 2), [100, 100], truth)
    for _ in range(2):
        tests = list(allocation.allocate(system, 50, smooth=False).tests.values())
        system = system.after(tests, draws.binomial(tests, 1 - truth))
    assert plain(system, 2) == expected
