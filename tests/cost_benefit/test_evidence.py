"""Learning how many faults there are, and weighing the faults seen against the prior."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from benchmarks.trust.cost_benefit import judge
from reliagrowth_kit import InputError
from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit.cost_benefit import _homework, published, textbook

PAPER = published.example()
ROUGH = replace(PAPER, annual_rate=0, field_discount=None, faults_shape=1)
MANY, THREE = 85 * np.arange(1, 36), [150, 420, 800]


@pytest.mark.parametrize(
    ("hours", "times", "left", "further", "chance"),
    [
        (3000, MANY, 18.8826, 5352.4, 0.00081),
        (1000, THREE, 7.1984, 2129.8, 0.273),
        (3000, [], 0.6040, 0, 1),
    ],
)
def test_a_rough_guess_learns_from_the_count(hours, times, left, further, chance):
    later, count = ROUGH.after(hours, times), cb.weigh(ROUGH, hours, times)
    assert later.expected_faults == approx(left, abs=5e-5)
    assert cb.optimize(later).hours == approx(further, abs=0.05)
    assert count.at_least == approx(chance, rel=3e-3)
    assert count.conflict == (len(times) == 35) and not count.mistimed


@pytest.mark.parametrize("shape", [1e7, 1e15, None])
def test_a_large_shape_is_the_known_mean(shape):
    later = replace(ROUGH, faults_shape=shape).after(1000, THREE)
    assert later.expected_faults == approx(5.0149, abs=5e-5)
    assert cb.optimize(later).hours == approx(1147.2, abs=0.05)


def test_the_shape_changes_nothing_before_the_test():
    assert PAPER.faults_shape is None
    assert cb.optimize(replace(PAPER, faults_shape=0.3)).cost == cb.optimize(PAPER).cost
    assert cb.fault_range(ROUGH) == stats.nbinom(1, 1 / 8).interval(0.9)
    assert cb.fault_range(PAPER, 0.8) == stats.poisson(7).interval(0.8)


@pytest.mark.parametrize(
    ("a", "b", "faults", "g", "hours", "n"),
    [
        (0.05, 100, 7, 2, 900, 0),
        (1, 4e4, 3, 0.5, 2e5, 2),
        (1e5, 3e8, 40, 3, 500, 300),
        (2, 10, 20, 9, 50, 12),
    ],
)
def test_the_quadrature_against_a_sum_over_the_faults_left(a, b, faults, g, hours, n):
    times = np.linspace(0, hours, n)
    later = replace(ROUGH, expected_faults=faults, faults_shape=g, detection=cb.Lomax(a, b))
    later = later.after(hours, times)
    # Given j faults left the rate is Gamma(a + n, b_j), and their number is negative binomial.
    j = np.arange(20_000)
    scales = b + times.sum() + j * hours
    logs = stats.nbinom.logpmf(j, g + n, g / (g + faults)) - (a + n) * np.log(scales / scales[0])
    chances = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    hidden = [chances * j @ (1 + u / scales) ** -(a + n) for u in (0, hours / 7, hours)]
    assert later.faults_left([0, hours / 7, hours]) == approx(hidden, rel=1e-8)
    assert cb.fault_range(later) == tuple(chances.cumsum().searchsorted([0.05, 0.95]))
    if n < 100:
        assert later.detection.chances[:20] == approx(chances[:20], rel=1e-7, abs=1e-14)


@pytest.mark.parametrize("law", [PAPER.detection, cb.Exponential(3000), cb.Weibull(2, 4000)])
def test_two_updates_equal_one_and_the_simulation_agrees(law):
    case = replace(ROUGH, detection=law)
    once, twice = case.after(1000, THREE), case.after(300, [150]).after(700, [120, 500])
    assert twice.total_cost([0, 4000]) == approx(once.total_cost([0, 4000]), rel=1e-10)
    spread = cb.cost_spread(once, 1500, runs=20_000)
    assert abs(spread.mean - once.total_cost(1500)) < 4 * spread.standard_error
    drawn = np.quantile(spread.found + spread.left, [0.05, 0.95])
    assert drawn == approx(cb.fault_range(once), abs=1)


def test_classes_share_one_uncertain_factor():
    kinds = [
        cb.FaultClass("a", 4, cb.Exponential(1000), 5),
        cb.FaultClass("b", 2, cb.Weibull(2, 1000), 9),
    ]
    case = cb.MixedCase(classes=kinds, hourly_cost=1, fix_cost=1, faults_shape=2)
    found = 6 * (1 - np.exp(-1))
    assert case.after(1000, THREE).expected_faults == approx(6 / np.e * 5 / (2 + found))
    assert case.after(1000, {"a": [1, 2], "b": [3]}) == case.after(1000, THREE)
    assert cb.weigh(case, 1000, THREE).at_most == approx(stats.nbinom.cdf(3, 2, 2 / (2 + found)))
    with pytest.raises(InputError, match="faults_shape"):
        replace(case, classes=[cb.FaultClass("a", 4, PAPER.detection, 5)])


@pytest.mark.parametrize(
    ("faults", "seen", "conflict"), [(7, 13, True), (7, 11, False), (30, 0, True)]
)
def test_both_tails_against_high_precision(faults, seen, conflict):
    def chance(count):
        def given_rate(x):
            mean = faults * -mpmath.expm1(-x * 3000 / 41_183)
            return x**12 * mpmath.exp(-x - mean) * mean**count / mpmath.factorial(count)

        return float(
            mpmath.quad(given_rate, [0, 13, 90], method="gauss-legendre") / mpmath.gamma(13)
        )

    count = cb.weigh(replace(PAPER, expected_faults=faults), 3000, np.linspace(1, 3000, seen))
    assert count.at_most + count.at_least - 1 == approx(chance(seen), rel=1e-6)
    assert count.conflict == conflict


def test_times_that_belie_a_known_rate_are_noticed():
    case, steady = replace(ROUGH, detection=cb.Exponential(200)), np.linspace(400, 2900, 7)
    assert cb.optimize(case.after(3000, steady)).hours == 0
    count = cb.weigh(case, 3000, steady)
    assert count.mistimed and not count.conflict
    assert cb.optimize(cb.fit_prior(case, 3000, steady).after(3000, steady)).hours > 1000


laws = st.one_of(
    st.builds(cb.Lomax, st.floats(0.5, 50), st.floats(100, 1e5)),
    st.builds(cb.Exponential, st.floats(10, 1e4)),
    st.builds(cb.Weibull, st.floats(0.5, 5), st.floats(100, 1e4)),
)
cases = st.builds(
    lambda law, faults, shape: replace(
        PAPER, detection=law, expected_faults=faults, faults_shape=shape
    ),
    laws,
    st.floats(0.5, 300),
    st.sampled_from([None, 0.5, 1, 20]),
)
records = st.lists(st.floats(1, 2000), max_size=60)
quick = settings(max_examples=40, deadline=None, derandomize=True)


@quick
@given(cases, records)
def test_a_fitted_prior_is_in_no_conflict(case, times):
    assert not cb.weigh(cb.fit_prior(case, 2000, times), 2000, times).conflict


@quick
@given(cases, records, st.floats(1.01, 10))
def test_dearer_tests_never_lengthen_a_test(case, times, factor):
    later = case.after(2000, times[:8])
    dearer = replace(later, hourly_cost=later.hourly_cost * factor)
    assert cb.optimize(dearer).hours <= cb.optimize(later).hours


@quick
@given(st.floats(-6, 6), st.floats(-3, 3), records)
def test_unit_and_currency_change_no_decision(money, length, times):
    money, length, case = 10**money, 10**length, replace(PAPER, faults_shape=1)
    other = replace(
        case,
        hourly_cost=500 * money / length,
        fix_cost=50_000 * money,
        hours_a_year=8760 * length,
        detection=cb.Lomax(13, 41_183 * length),
    )
    records = (2000, times), (2000 * length, np.multiply(times, length))
    ours, theirs = cb.optimize(case.after(*records[0])), cb.optimize(other.after(*records[1]))
    assert (theirs.hours / length, theirs.cost / money) == approx((ours.hours, ours.cost), rel=1e-6)
    counts = cb.weigh(case, *records[0]), cb.weigh(other, *records[1])
    assert len({(count.conflict, count.mistimed) for count in counts}) == 1


@pytest.mark.parametrize(("faults", "most"), [(2, 0.01), (7, 0.02), (20, 0.05), (60, 0.09)])
def test_a_rough_guess_costs_little_whatever_the_truth(faults, most):
    loss = judge(ROUGH, faults, 1, 150)[0]
    assert round(loss, 2) <= most
    assert faults < 20 or judge(replace(ROUGH, faults_shape=None), faults, 1, 60)[0] > 3 * loss


def test_the_flat_range_ends_at_one_percent():
    for case in (PAPER, replace(PAPER, detection=cb.Weibull(2, 4000), penalty_ratio=15)):
        best = cb.optimize(case)
        low, high = best.flat_range()
        assert low < best.hours < high
        assert case.total_cost([low, high]) == approx(1.01 * best.cost, rel=1e-6)
    assert cb.optimize(replace(PAPER, max_hours=1500)).flat_range(0.5) == (0, 1500)


def test_the_textbook_agrees():
    t = np.arange(0, 4000, 2.0)
    costs = textbook.total_costs(t, 7 * textbook.survival(t, 13, 41_183), 500, 5e4, 10, 0.05, 0.84)
    assert costs == approx(PAPER.total_cost(t), rel=1e-8)
    assert textbook.best_hours(t, costs) == 1442
    hidden = textbook.faults_hidden(t[::100], 7, 1, 13, 41_183, 3000, MANY)
    assert hidden == approx(ROUGH.after(3000, MANY).faults_left(t[::100]), rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_homework_can_be_done_by_hand(seed):
    work, given = _homework.draw(np.random.default_rng(seed)), {}
    exec(work.data, given)
    faults, hourly, fix, ratio = given["given"].values()
    mean, n = given["mean_hours"], len(given["fault_times"])
    hidden = np.exp(-given["hours"] / mean)
    left = (1 + n) / (1 / faults + 1 - hidden) * hidden
    best = [max(mean * np.log(x * (ratio - 1) * fix / hourly / mean), 0) for x in (faults, left)]
    key = {question.name: question.answer for question in work.questions}
    assert [key["best_hours"], key["more_hours"], key["faults_left"]] == approx([*best, left])


def test_refusals_name_their_parameter():
    for name, call in [
        ("faults_shape", lambda: replace(PAPER, faults_shape=0)),
        ("faults_shape", lambda: replace(ROUGH.after(10), faults_shape=3).after(10)),
        ("fault_times", lambda: cb.weigh(ROUGH, 100, [101])),
        ("fault_times", lambda: ROUGH.after(1, np.ones(100_000))),
        ("hours", lambda: cb.fit_prior(ROUGH, 0)),
        ("hours_a_year", lambda: replace(PAPER, hours_a_year=0)),
    ]:
        with pytest.raises(InputError) as refusal:
            call()
        assert refusal.value.parameter == name
