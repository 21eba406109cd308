"""Bounds on beta and on counts, forecasts, and the change of slope."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reliagrowth_kit import InputError, tracking
from reliagrowth_kit.tracking import change, published

B = [10, 40, 100, 220, 400]
BURSTS = [2, 4, 6, 8, 10, 12, 950, 960, 970, 980, 990, 995]


@pytest.mark.parametrize("corrected", [False, True])
def test_bounds_on_beta_and_forecasts(corrected):
    timed, ended = (tracking.crow_amsaa(B, end, corrected) for end in (1000, None))
    assert timed.beta_bounds(0.9) == approx((0.15690, 0.72895), abs=5e-6)
    assert ended.beta_bounds(0.9) == approx((0.17131, 0.97217), abs=5e-6)
    for fit, until, expected in (
        (timed, 10_000, (7.50699, 1, 25)),
        (ended, 800, (2.72128, 0, 7)),
        (ended, 400, (0, 0, 0)),
    ):
        found = fit.forecast(until=until, confidence=0.9)
        assert (found.expected, found.lower, found.upper) == approx(expected, abs=5e-6)
    nexts = [timed.next_failure(chance) for chance in (0.05, 0.5, 0.95)]
    assert nexts == approx([1026.23, 1452.73, 7852.04], abs=5e-3)


def test_a_forecast_looks_ahead_and_may_be_endless():
    with pytest.raises(InputError, match="at least 400") as refusal:
        tracking.crow_amsaa(B).forecast(300)
    assert refusal.value.parameter == "until"
    assert tracking.crow_amsaa([999, 999.5, 1000]).forecast(1e6).upper == math.inf


@pytest.mark.parametrize(
    ("times", "target"), [(B, 600), (B, 2400), (published.example_times(), 400)]
)
def test_the_time_to_a_target_against_draws_of_its_pivots(times, target):
    fit, random, n = tracking.crow_amsaa(times), np.random.default_rng(1), len(times)
    beta = random.gamma(n - 1, fit.beta / n, 200_000)
    shortfall = np.log(target * beta * random.gamma(n, 1, beta.size) / fit.end)
    logs = np.where(shortfall <= 0, 0, np.where(beta < 1, shortfall / (1 - beta), np.inf))
    bounds = np.log(np.divide(fit.time_to_bounds(target, 0.8), fit.end))
    assert [np.mean(logs <= x) for x in bounds] == approx([0.1, 0.9], abs=0.004)


def test_a_time_to_a_target_agrees_with_the_bounds_on_the_mtbf():
    fit = tracking.crow_amsaa(B)
    for side, bound in zip((1, 0), fit.mtbf_bounds(), strict=True):
        assert (
            fit.time_to_bounds(0.99 * bound)[side] == 400 < fit.time_to_bounds(1.01 * bound)[side]
        )
    assert tracking.crow_amsaa([200, 300, 360, 390, 400]).time_to_bounds(500)[1] == math.inf


def test_bounds_from_few_counts():
    fit = tracking.crow_amsaa_grouped([100, 400, 900], [2, 1, 1])
    assert fit.mtbf_bounds(0.9) == approx((168.79, 2915.14), abs=5e-3)
    assert fit.mtbf_bounds(method="crow") == approx((0, 2 * fit.mtbf + 297.8), abs=0.05)
    assert fit.goodness_of_fit().verdict == "too few failures to test the fit"
    q = (np.array([100, 400, 900]) / 900) ** fit.beta
    a = np.sum(np.diff(q * np.log(q), prepend=0) ** 2 / np.diff(q, prepend=0))
    e = stats.norm.ppf(0.95) / math.sqrt(4 * a)
    assert fit.beta_bounds() == approx(fit.beta * np.exp([-e, e]))
    assert fit.beta_bounds(method="crow") == approx(
        (max(fit.beta * (1 - e), 0), fit.beta * (1 + e))
    )


def test_counts_are_grouped_by_what_they_expect():
    ends = [100, 200, 300, 400, 500]
    test = tracking.crow_amsaa_grouped(ends, [20, 0, 0, 0, 20]).goodness_of_fit()
    assert (test.statistic, test.degrees_of_freedom) == approx((25.340, 2), abs=5e-4)
    assert test.p_value == approx(stats.chi2.sf(test.statistic, 2)) and test.significant
    even = tracking.crow_amsaa_grouped(ends, [5] * 5).goodness_of_fit()
    assert (even.statistic, even.degrees_of_freedom) == approx((0, 3), abs=1e-9)


def test_narrow_intervals_give_the_forecast_from_times():
    counts = tracking.simulate_intervals(published.example_truth(), 100_000, seed=6)
    grouped, exact = tracking.crow_amsaa_grouped(*counts), published.example()
    assert grouped.forecast(9000).upper == approx(exact.forecast(9000).upper, abs=1)


def test_two_bursts_change_slope():
    found = tracking.change_of_slope(BURSTS, 1000)
    assert (found.at, found.before.failures, found.verdict) == (950, 6, "the slope changed")
    assert (found.before.beta, found.beta, found.statistic) == approx(
        (0.197364, 12.8866, 33.876), rel=1e-5
    )
    assert found.mtbf == approx(1000 / 12 / found.beta)
    assert found.before.expected_failures(950) == approx(6)
    assert tracking.change_of_slope(np.multiply(BURSTS, 1e100), 1e103).mtbf == approx(
        found.mtbf * 1e100
    )


def likelihood_ratio(times, end, at, first):
    total, early, n = np.log(end / times).sum(), np.log(at / times[:first]).sum(), times.size
    slopes = np.log([first / early, (n - first) / (total - early), n / total])
    return 2 * slopes @ [first, n - first, -n]


@pytest.mark.parametrize("end", [None, 3000])
def test_the_search_against_trying_every_failure(end):
    times = np.ceil(published.example_times() / 20) * 20  # with ties
    free, stop = (times, end) if end else (times[:-1], times[-1])
    tried = [
        (likelihood_ratio(free, stop, at, first), at)
        for at in free
        for first in (np.sum(free <= at), np.sum(free < at))
        if 5 <= first <= free.size - 5 and at > free[0]
    ]
    found = tracking.change_of_slope(times, end)
    assert (found.statistic, found.at) == approx(max(tried))
    assert found.verdict == "no clear change"
    known = tracking.change_of_slope(times, end, at=777)
    ratio = likelihood_ratio(free, stop, 777, np.sum(free <= 777))
    assert (known.statistic, known.p_value) == approx((ratio, stats.chi2.sf(ratio, 1)))
    assert known.before.expected_failures(777) == approx(np.sum(times <= 777))


@pytest.mark.parametrize(
    ("n", "point", "alarms"), [(10, 4.6, 0.23), (20, 7.1, 0.54), (50, 8.2, 0.72), (200, 9, 0.87)]
)
def test_the_null_law_rises_with_the_record(n, point, alarms):
    null = change._null(n, 1)
    assert np.quantile(null, 0.9) == approx(point, abs=0.2)
    assert np.mean(null > 2.71) == approx(alarms, abs=0.02)


def test_the_p_value_of_a_search_is_honest():
    truth = published.example_truth()
    records = (tracking.simulate_times(truth, failures=25, seed=seed) for seed in range(600))
    alarms = np.mean([tracking.change_of_slope(times).significant for times in records])
    assert alarms == approx(0.1, abs=0.035)


@pytest.mark.parametrize(
    ("times", "options", "cause"),
    [
        (B, {"end": 1000}, "too few failures.*10 to"),
        (range(1, 11), {}, "too few failures.*11 to"),
        (range(1, 2002), {}, "too many.*2,000"),
        ([5] * 12, {"end": 9}, "ties"),
        (B, {"at": 5}, "between the failures"),
        (B, {"at": 500, "end": 1000}, "between the failures"),
    ],
)
def test_a_change_that_cannot_be_tested_is_refused(times, options, cause):
    with pytest.raises(InputError, match=cause):
        tracking.change_of_slope(times, **options)
