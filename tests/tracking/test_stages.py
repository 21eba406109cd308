"""Stages by likelihood, and the properties that an engineer would expect of any fit."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from reliagrowth_kit import InputError, tracking


def likeliest(trials, failures):
    return tracking.stage_fits(trials, failures, "likelihood")


@pytest.mark.parametrize(
    ("more", "expected"), [((), 0.8716), (((1, 1),), 0.8642), (((1, 0),), 0.8834)]
)
def test_one_trial_counts_as_one_trial(more, expected):
    fit = tracking.lloyd_lipow(
        *zip((50, 10), (50, 8), (50, 6), *more, strict=True), method="likelihood"
    )
    assert fit.reliability[-1] == approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "trials", "failures", "bounds"),
    [
        ("Gompertz", [20] * 4, [10, 4, 1, 0], (0.9312, 0.9983)),
        ("Lloyd-Lipow", [20] * 4, [10, 4, 1, 0], (0.8606, 0.9358)),
        ("Lloyd-Lipow", [10] * 3, [0] * 3, (0.9253, 1)),
    ],
)
def test_bounds(name, trials, failures, bounds):
    for method in ("likelihood", "least_squares"):
        fit = tracking.stage_fits(trials, failures, method)[name]
        assert fit.reliability_bounds(0.9) == approx(bounds, abs=5e-5)


def test_the_deviance():
    test = tracking.lloyd_lipow([30] * 6, [20, 3, 2, 1, 1, 9], "likelihood").goodness_of_fit()
    assert (test.statistic, test.degrees_of_freedom) == approx((27.14, 4), abs=5e-3)
    assert test.p_value == approx(stats.chi2.sf(test.statistic, 4)) and test.significant
    assert tracking.lloyd_lipow([9, 9], [4, 1]).goodness_of_fit().p_value is None


@pytest.mark.parametrize("trials", [1, 3])
def test_small_stages_raise_few_false_alarms(trials):
    truth = tracking.stage_curve(30, initial=0.3, limit=0.7)
    records = (tracking.simulate_stages(truth, trials, seed=seed) for seed in range(40))
    assert np.mean([tracking.lloyd_lipow(*x).goodness_of_fit().significant for x in records]) < 0.2


def allowed_curves(name, n, stages):
    k, grid = np.arange(1, stages + 1), np.linspace(0, 1, 301)
    if name == "Lloyd-Lipow":
        return (grid[:, None, None] / k + grid[:, None] * (1 - 1 / k)).reshape(-1, stages)
    if name == "Gompertz":
        limit, share, pace = (x[..., None] for x in np.ix_(grid[::2], grid[2::6], grid[::10]))
        return (limit * share ** (pace ** (k - 1))).reshape(-1, stages)
    shapes = np.diff(n.cumsum() ** np.geomspace(0.02, 8, 300)[:, None], prepend=0) / n
    return (1 - grid[:, None, None] * shapes / shapes.max(axis=1)[:, None]).reshape(-1, stages)


@pytest.mark.parametrize("seed", range(3))
def test_estimates_and_bounds_against_a_grid_of_all_curves(seed):
    random = np.random.default_rng(seed)
    n = random.integers(1, 25, 4)
    f = random.binomial(n, random.uniform(0, 1, 4) ** (1 + seed % 3))

    def likelihood(curves):
        return (special.xlog1py(f, -curves[..., :4]) + special.xlogy(n - f, curves[..., :4])).sum(
            -1
        )

    for name, fit in likeliest(n, f).items():
        curves = allowed_curves(name, n, 4).clip(0, 1)
        heights, peak = likelihood(curves), likelihood(fit.reliability)
        assert heights.max() - 1e-6 <= peak < heights.max() + 0.2
        inside = heights >= peak - stats.chi2.ppf(0.9, 1) / 2
        last, (lower, upper) = curves[inside, -1], fit.reliability_bounds()
        assert lower - 1e-5 <= last.min() < lower + 0.015
        assert upper - 0.015 < last.max() <= upper + 1e-5


def test_the_stage_that_reaches_a_target_against_that_grid():
    n, f = np.array([200] * 4), np.array([100, 58, 47, 40])
    fit, curves = tracking.lloyd_lipow(n, f, "likelihood"), allowed_curves("Lloyd-Lipow", n, 40)
    heights = stats.binom.logpmf(f, n, 1 - curves[:, :4].clip(0, 1)).sum(axis=1)
    inside = curves[heights >= heights.max() - stats.chi2.ppf(0.9, 1) / 2]
    first = 1 + (inside >= 0.83).argmax(axis=1)
    assert fit.stage_to_bounds(0.83) == approx((first.min(), first.max()), abs=1)


@pytest.mark.parametrize(("initial", "limit"), [(0.4, 0.9), (0.999, 0.99999)])
def test_likelihood_recovers_a_truth(initial, limit):
    for fit, pace in ((tracking.lloyd_lipow, None), (tracking.gompertz, 0.6)):
        failing = 1 - tracking.stage_curve(8, initial=initial, limit=limit, pace=pace)
        found = fit([10**8] * 8, np.round(1e8 * failing), "likelihood")
        assert 1 - found.reliability == approx(failing, rel=2e-3)


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="method"):
        tracking.gompertz([5] * 3, [1] * 3, "guess")


@pytest.mark.parametrize("seed", range(6))
def test_one_more_failure_never_raises_an_estimate_and_its_bounds_hold_it(seed):
    random = np.random.default_rng(seed)
    n = random.integers(1, 10 ** random.integers(1, 5), random.integers(2, 7))
    f, last = random.binomial(n, random.uniform(0, 1, n.size) ** 4), np.arange(n.size) == n.size - 1
    before, after = likeliest(n, f), likeliest(n + last, f + last)
    for name in ("Lloyd-Lipow", "Gompertz")[: n.size - 1]:
        lower, upper = before[name].reliability_bounds()
        assert after[name].reliability[-1] - 1e-6 <= before[name].reliability[-1]
        assert lower <= before[name].reliability[-1] <= upper

    times = np.sort(1000 * random.uniform(size=random.integers(3, 30)) ** random.uniform(0.2, 5))
    for corrected in (False, True):
        fewer, more = (tracking.crow_amsaa(x, 1000, corrected).mtbf for x in (times[:-1], times))
        assert more < fewer
    ends, counts = np.cumsum(n + 1), np.minimum(f, 50) + 1
    fewer, more = (tracking.crow_amsaa_grouped(ends, x) for x in (counts, counts + last))
    assert more.mtbf < fewer.mtbf and fewer.mtbf_bounds()[0] < fewer.mtbf < fewer.mtbf_bounds()[1]


@pytest.mark.parametrize("seed", range(4))
def test_a_change_of_unit_changes_no_advice(seed):
    truth = tracking.PowerLaw(growth_rate=0.3, first_failure=20, end=2000)
    times, (ends, counts) = (
        tracking.simulate_times(truth, seed=seed),
        tracking.simulate_intervals(truth, seed=seed),
    )
    for fit in (
        lambda x: tracking.crow_amsaa(times * x, 2000 * x),
        lambda x: tracking.crow_amsaa_grouped(ends * x, counts),
    ):
        hours, minutes = (tracking.advise(fit(x), 150 * x) for x in (1, 60))
        assert hours.action == minutes.action
        assert np.divide(minutes.reached_bounds or 60, 60) == approx(hours.reached_bounds or 1)
