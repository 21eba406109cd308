"""Wald's test, and the verdict of any plan on a log."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reliagrowth_kit import InputError
from reliagrowth_kit.demonstration import fixed_length, sequential

S = sequential(100, 200, 0.1, 0.1, handbook=True)


def test_the_handbooks_example():
    assert S.intercepts == approx((-3.17, 2.75), abs=5e-3) and round(S.slope, 5) == 0.00721
    assert (S.allowed + 1, round(S.length)) == (15, 2060)
    assert (S.consumer_risk, S.producer_risk) == approx((0.11479, 0.12788), abs=5e-6)
    assert S.expected_length([100, 200]) == approx([823.88, 1050.05], abs=5e-3)
    assert fixed_length(100, 200, 0.1, 0.1).length == approx(2012.80, abs=5e-3)


def test_walds_own_lines():
    test = sequential(100, 200, 0.1, 0.1)
    assert test.intercepts[1] == approx(3.16993, abs=5e-6)
    assert (test.consumer_risk, test.producer_risk) == approx((0.11912, 0.11028), abs=5e-6)
    assert test.expected_length([100, 200]) == approx([915.83, 1086.31], abs=5e-3)
    assert test.expected_length(1e30) == approx(test.limits()[0][0])
    assert test.expected_length(1e-3) == approx(4e-3)


def test_one_shot_items():
    test = sequential(0.8, 0.9, 0.2, 0.2, one_shot=True)
    assert (*test.intercepts, test.slope) == approx((-1.70951, 1.70951, 0.145244), abs=5e-6)
    assert (test.consumer_risk, test.producer_risk) == approx((0.22350, 0.19263), abs=5e-6)
    assert test.expected_length([0.8, 0.9, 0, 1]) == approx([19.817, 22.504, 2, 12], abs=5e-4)


def trial_by_trial(test, reliability):
    (h0, h1), undecided, accepted, length = test.intercepts, {0: 1.0}, 0, 0
    for t in range(1, test.length + 1):
        length += sum(undecided.values())
        before, undecided = undecided, {}
        for r in range(test.allowed + 1):
            chance = before.get(r, 0) * reliability + before.get(r - 1, 0) * (1 - reliability)
            if r < h1 + test.slope * t - 1e-9:
                if r <= h0 + test.slope * t + 1e-9 or t == test.length:
                    accepted += chance
                else:
                    undecided[r] = chance
    return accepted, length


def test_one_shot_plans_agree_with_a_count_trial_by_trial():
    random = np.random.default_rng(4)
    cases = [(0.2, 0.8, 0.2, 0.2), (1 / 3, 2 / 3, 0.2, 0.2), (0.5, 0.99, 0.45, 0.45)]
    for _ in range(40):
        low = random.uniform(0.05, 0.97)
        cases.append(
            (low, low + (1 - low) * random.uniform(0.3, 0.9), *random.uniform(0.05, 0.4, 2))
        )
    for case in cases:
        test = sequential(*case, one_shot=True)
        for truth in case[:2]:
            found = test.chance_of_passing(truth), test.expected_length(truth)
            assert found == approx(trial_by_trial(test, truth)), case


@pytest.mark.parametrize(
    "terms", [(100, 300, 0.3, 0.05), (100, 150, 0.1, 0.3), (100, 900, 0.4, 0.4)]
)
def test_simulated_logs_are_judged_as_the_exact_figures_say(terms):
    test, random = sequential(*terms), np.random.default_rng(1)
    logs = random.exponential(140, (3000, test.allowed + 1)).cumsum(axis=1)
    verdicts = [test.judge(log) for log in logs]
    accepted = [verdict.decision == "accept" for verdict in verdicts]
    lengths = [verdict.at for verdict in verdicts]
    assert np.mean(accepted) == approx(test.chance_of_passing(140), abs=3.5 * stats.sem(accepted))
    assert np.mean(lengths) == approx(test.expected_length(140), abs=3.5 * stats.sem(lengths))


@pytest.mark.parametrize("test", [S, sequential(0.999, 0.9999, one_shot=True), sequential(1, 50)])
@pytest.mark.parametrize("chance", [0.01, 0.8, 0.999])
def test_the_level_to_grow_to_passes_with_that_chance(test, chance):
    assert test.chance_of_passing(test.grow_to(chance)) == approx(chance, abs=1e-5)


@pytest.mark.parametrize(
    ("log", "end", "decision", "at"),
    [
        (range(450, 457), None, "accept", 439.44),
        ([5, 10, 30], None, "reject", 30),
        ([5, 10, 30], 5000, "reject", 30),
        ([5, 10, 40], None, "continue", 855.33),
        ([5, 10, 40], 860, "accept", 855.33),
        ([], None, "continue", 439.44),
    ],
)
def test_the_first_decision_stands(log, end, decision, at):
    verdict = S.judge(log, end)
    assert (verdict.decision, verdict.at) == (decision, approx(at, abs=5e-3))


def test_a_fixed_plan_judges_trials():
    test = fixed_length(0.8, 0.9, one_shot=True)
    logs = {
        "F" * 5 + "S" * 33: ("continue", 39, 5),
        "F" * 5 + "S" * 34 + "F": ("accept", 39, 5),
        "F" * 5 + "S" * 33 + "F": ("reject", 39, 6),
        "F" * 9: ("reject", 6, 6),
    }
    for log, expected in logs.items():
        verdict = test.judge(log)
        assert (verdict.decision, verdict.at, verdict.failures) == expected


def test_what_a_log_says_alone():
    lower, upper = S.judge([5, 10, 40], 1000).bounds()
    assert (lower, upper) == approx(
        (2000 / stats.chi2.ppf(0.95, 8), 2000 / stats.chi2.ppf(0.05, 6))
    )
    assert S.judge([], 1000).bounds()[1] == np.inf


@pytest.mark.parametrize(
    ("call", "parameter"),
    [
        (lambda: sequential(100, 1000, 0.45, 0.45, handbook=True), "handbook"),
        (lambda: sequential(0.8, 0.9, one_shot=True, handbook=True), "handbook"),
        (lambda: sequential(100, 101), "design"),
        (lambda: S.judge([10, 5]), "log"),
        (lambda: S.judge([10, 50], 40), "end"),
        (lambda: S.judge("SSF"), "log"),
        (lambda: S.chance_of_passing(0), "truth"),
        (lambda: sequential(0.8, 0.9, one_shot=True).chance_of_passing(85), "truth"),
    ],
)
def test_refusals(call, parameter):
    with pytest.raises(InputError) as caught:
        call()
    assert caught.value.parameter == parameter


@pytest.mark.parametrize("make", [fixed_length, sequential])
def test_one_more_failure_never_helps_and_a_change_of_unit_changes_nothing(make):
    random, order = np.random.default_rng(2), ["reject", "continue", "accept"]
    for _ in range(60):
        design, risks = random.uniform(1.3, 4), random.uniform(0.05, 0.4, 2)
        hours, minutes = make(1, design, *risks), make(60, 60 * design, *risks)
        end = hours.length * random.uniform(0.2, 1.2)
        times = random.uniform(0, end, 1 + random.poisson(end / random.uniform(0.7, design)))
        fewer, more = (hours.judge(np.sort(log), end) for log in (times[1:], times))
        assert order.index(more.decision) <= order.index(fewer.decision)
        assert more.bounds()[0] < end / times.size < more.bounds()[1] < fewer.bounds()[1]
        assert minutes.judge(np.sort(60 * times), 60 * end).decision == more.decision
        assert make(1, design, risks[0] / 2, risks[1]).length >= hours.length
