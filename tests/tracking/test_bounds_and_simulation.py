import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from reliagrowth_kit import InputError, tracking
from reliagrowth_kit.tracking import published

TRUTH = published.example_truth()


def test_reference_factors_reproduce():
    (comparison,) = published.compare()
    assert comparison.agrees and len(comparison.table) == 4


def crow_sum(factor, n, terms):
    x = 2 * n / mpmath.sqrt(factor)
    total = sum(
        (x / 2) ** (2 * j - 1) / mpmath.factorial(j - 1) / mpmath.factorial(j)
        for j in range(1, terms + 1)
    )
    return total / mpmath.besseli(1, x)


@pytest.mark.parametrize("confidence", [0.01, 0.9, 0.999999])
@pytest.mark.parametrize("n", [2, 3, 23, 1000])
def test_factors_solve_crows_equations(n, confidence):
    tail = (1 - confidence) / 2
    with mpmath.workdps(30):
        lower, upper = tracking.bound_factors(n, confidence)
        assert float(crow_sum(lower, n, n)) == approx(tail, rel=1e-8)
        assert float(1 - crow_sum(upper, n, n - 1)) == approx(tail, rel=1e-8)

    # The square root of G G' has a density in the Bessel function K_1.
    def density(r):
        log = (2 * n - 2) * math.log(r) - 2 * r - math.lgamma(n) - math.lgamma(n - 1)
        return 4 * math.exp(log) * special.k1e(2 * r)

    far, near = n / np.sqrt(tracking.bound_factors(n, confidence, ended_at_failure=True))
    for limits in ((0, near), (far, 2 * far + 40)):
        assert integrate.quad(density, *limits, epsabs=0)[0] == approx(tail, rel=1e-7)


@pytest.mark.parametrize("at_failure", [False, True])
def test_the_longest_record(at_failure):
    times = tracking.simulate_times(TRUTH, failures=tracking.MAX_FAILURES)
    fit = tracking.crow_amsaa(times, None if at_failure else times[-1] + 1)
    assert fit.beta == approx(0.6, abs=0.008)
    half = 1.644854 * math.sqrt(2 / times.size)
    assert np.log(np.divide(fit.mtbf_bounds(), fit.mtbf)) == approx([-half, half], rel=0.01)


@pytest.mark.parametrize("failures", [3, 30])
def test_bounds_cover_90_percent_when_ended_at_a_failure(failures):
    study = tracking.study(TRUTH, failures=failures, runs=2000)
    assert abs(study.coverage - 0.9) < 3.5 * study.coverage_error


@pytest.mark.parametrize("end", [1000])
def test_bounds_cover_at_least_90_percent_when_ended_at_a_set_time(end):
    study = tracking.study(replace(TRUTH, end=end), runs=5000)
    assert study.coverage > 0.9
    # The whole excess comes from the count being discrete: breaking its ties at random removes it.
    n, rng = study.failures[:, None], np.random.default_rng(0)
    z = n * np.sqrt(study.mtbf / study.true_mtbf)[:, None]
    j = np.arange(1, 100)
    chances = special.softmax(2 * j * np.log(z) - special.gammaln(j) - special.gammaln(j + 1), 1)
    below, at = (chances * (j < n)).sum(1), (chances * (j == n)).sum(1)
    assert np.array_equal(study.covered, (below + at >= 0.05) & (below <= 0.95))
    level = below + at * rng.random(study.runs)
    assert np.mean((level > 0.05) & (level < 0.95)) == approx(0.9, abs=0.015)


def test_the_band_covers_away_from_the_end():
    hits = []
    for seed in range(400):
        fit = tracking.crow_amsaa(tracking.simulate_times(TRUTH, seed=seed), TRUTH.end)
        times = [100, 1000, 9000]
        lower, upper = fit.mtbf_band(times)
        hits.append((lower < TRUTH.mtbf_at(times)) & (TRUTH.mtbf_at(times) < upper))
    assert np.mean(hits, axis=0).min() > 0.88


@pytest.mark.parametrize("failures", [6, 400])
def test_p_values_are_uniform_when_nothing_is_wrong(failures):
    steady = replace(TRUTH, growth_rate=0)
    records = (tracking.simulate_times(steady, failures=failures, seed=s) for s in range(300))
    fits = [tracking.crow_amsaa(times) for times in records]
    for test in ("trend", "goodness_of_fit"):
        p_values = [getattr(fit, test)().p_value for fit in fits]
        assert stats.kstest(p_values, "uniform").pvalue > 0.01


@pytest.mark.parametrize("failures", [None, 12])
def test_the_correction_removes_the_bias(failures):
    done = []
    study = tracking.study(TRUTH, failures=failures, runs=2000, progress=done.append)
    plain, corrected, _ = study.summary()["bias"]
    error = stats.sem(study.corrected_growth_rate)
    assert abs(corrected) < 3 * error < -plain
    assert study.failures.mean() == approx(failures or 300**0.6, rel=0.01)
    assert len(study.to_frame()) == 2000 and done[-1] == 1


def test_one_seed_is_one_test():
    times = published.example_times()
    longer = tracking.simulate_times(replace(TRUTH, end=9000), seed=6)
    assert np.array_equal(longer[: times.size], times) and longer[times.size] > 3000
    ends, failures = published.example_intervals()
    assert failures.tolist() == np.histogram(times, [0, *ends])[0].tolist()
    assert not np.array_equal(tracking.simulate_times(TRUTH, seed=2)[:3], times[:3])


def test_simulated_stages_follow_their_truth():
    trials, failures = tracking.simulate_stages([0, 0.7, 1], 1_000_000)
    assert (failures / trials).tolist() == [1, approx(0.3, abs=0.002), 0]


def test_short_tests_are_counted_and_long_ones_refused():
    assert tracking.study(replace(TRUTH, end=10)).skipped == approx(2000 / math.e, abs=50)
    for call in (
        lambda: tracking.study(replace(TRUTH, end=1e-9)),
        lambda: tracking.simulate_times(replace(TRUTH, end=1e15)),
        lambda: tracking.study(TRUTH, failures=100_000, runs=1000),
        lambda: tracking.study(None),
        lambda: replace(TRUTH, growth_rate=1),
        lambda: tracking.simulate_intervals(TRUTH, 0),
        lambda: tracking.simulate_stages([0.5, 1.1], 5),
        lambda: tracking.simulate_stages([0.5, 0.6], [5]),
        lambda: tracking.stage_curve(5, initial=0.9, limit=0.5, pace=0.5),
    ):
        with pytest.raises(InputError):
            call()
