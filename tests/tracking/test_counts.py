import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, special, stats

from reliagrowth_kit import InputError, tracking
from reliagrowth_kit.tracking import published


def test_grouped_fit_maximises_the_poisson_likelihood():
    ends, failures = np.array([50, 120, 400, 410, 900]), [0, 9, 11, 0, 7]

    def loss(x):
        return -stats.poisson.logpmf(
            failures, np.diff(np.exp(x[0]) * ends ** x[1], prepend=0)
        ).sum()

    best = optimize.minimize(loss, [0, 0.5], method="Nelder-Mead", tol=1e-10)
    fit = tracking.crow_amsaa_grouped(ends, failures)
    assert (np.log(fit.scale), fit.beta) == approx(best.x, rel=1e-6)
    assert fit.trend().statistic == approx(-np.sqrt(2 * (loss([np.log(0.03), 1]) - best.fun)))
    assert fit.to_frame().fitted_failures.sum() == approx(27)
    assert tracking.crow_amsaa_grouped(ends * 1e100, failures).beta == approx(fit.beta)


def test_narrow_intervals_give_the_fit_to_times():
    grouped = tracking.crow_amsaa_grouped(
        *tracking.simulate_intervals(published.example_truth(), tracking.MAX_INTERVALS, seed=6)
    )
    assert grouped.beta == approx(published.example().beta, rel=1e-3)


@pytest.mark.parametrize(
    ("fit", "first", "failures", "cause"),
    [
        (tracking.crow_amsaa_grouped, [1, 2], [0, 0], "all 0"),
        (tracking.crow_amsaa_grouped, [1, 2], [3, 0], "first interval"),
        (tracking.crow_amsaa_grouped, [1, 2], [0, 3], "last interval"),
        (tracking.crow_amsaa_grouped, [2, 2], [1, 3], r"row 2.*later"),
        (tracking.crow_amsaa_grouped, [1, 2], [1, 0.5], r"row 2.*whole"),
        (tracking.crow_amsaa_grouped, [1], [1], "at least 2"),
        (tracking.discrete_crow, [5, 5], [1, 6], r"row 2.*5 trials"),
        (tracking.discrete_crow, [5, 0], [1, 0], r"trials \(row 2"),
        (tracking.lloyd_lipow, [5, 5], [1], "must have 2 rows"),
        (tracking.lloyd_lipow, [5, 5], [1, -1], r"failures \(row 2"),
        (tracking.gompertz, [5, 5], [1, 1], "at least 3"),
        (tracking.gompertz, [5] * 1001, [1] * 1001, "limit is 1,000"),
    ],
)
def test_unusable_counts_are_refused(fit, first, failures, cause):
    with pytest.raises(InputError, match=cause):
        fit(first, failures)


@pytest.mark.parametrize(("initial", "limit"), [(0.4, 0.9), (0.9999, 0.999999)])
def test_each_curve_recovers_its_own_truth(initial, limit):
    trials = np.full(8, 10**9)
    for fit, pace in ((tracking.lloyd_lipow, None), (tracking.gompertz, 0.6)):
        truth = tracking.stage_curve(12, initial=initial, limit=limit, pace=pace)
        found = fit(trials, np.round(trials * (1 - truth[:8])))
        assert 1 - found.reliability_at(range(1, 13)) == approx(1 - truth, rel=1e-3)
        assert not found.on_bound and found.note == ""
        assert found.trend().verdict == "improving"
    crow = tracking.discrete_crow(trials, np.diff(0.6 * trials.cumsum() ** 0.8, prepend=0).round())
    assert (crow.scale, crow.beta) == approx((0.6, 0.8), rel=1e-5)


@pytest.mark.parametrize(("failures", "reliability"), [(0, 1), (7, 0)])
def test_no_failures_and_all_failures(failures, reliability):
    for fit in tracking.stage_fits([7] * 4, [failures] * 4).values():
        assert fit.reliability == approx([reliability] * 4, abs=1e-12)
        assert "rests on a bound" in fit.note
        assert fit.trend().verdict == "no clear trend"


def test_a_falling_record():
    fits = tracking.stage_fits([50] * 4, [5, 15, 20, 25])
    assert fits["discrete Crow"].beta > 1
    assert fits["Lloyd-Lipow"].limit < fits["Lloyd-Lipow"].initial
    assert fits["Gompertz"].on_bound and fits["Gompertz"].reliability == approx([0.675] * 4)
    trend = fits["Gompertz"].trend()
    outcomes = np.concatenate([np.arange(50) < f for f in (5, 15, 20, 25)])
    assert trend.statistic == approx(200**0.5 * np.corrcoef(np.arange(200) // 50, outcomes)[0, 1])
    assert trend.verdict == "getting worse"


def test_two_stages_leave_gompertz_out():
    assert list(tracking.stage_fits([9, 9], [4, 2])) == ["discrete Crow", "Lloyd-Lipow"]


def test_the_example_is_an_ordinary_case():
    assert not any(f.on_bound for f in tracking.stage_fits(*published.example_stages()).values())


stage = st.integers(1, 30).flatmap(lambda n: st.tuples(st.just(n), st.integers(0, n)))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(stage, min_size=3, max_size=8))
@example([(9, 7), (4, 3), (13, 3), (24, 0), (9, 6), (22, 5), (10, 4), (20, 1)])
@example([(23, 23), (4, 4), (13, 3), (3, 3), (16, 15)])
@example([(10**9, 0), (1, 0), (1, 1)])
@example([(1, 1), (10**9, 0), (10**9, 0)])
def test_no_curve_on_a_grid_fits_better(stages):
    n, f = np.array(stages).T
    k, seen = np.arange(1, n.size + 1), 1 - f / n
    crow, lloyd, gompertz = fits = tracking.stage_fits(n, f).values()
    for fit in fits:
        assert np.all((fit.reliability >= 0) & (fit.reliability <= 1))
    line = optimize.lsq_linear(np.column_stack([1 / k, 1 - 1 / k]), seen, (0, 1), method="bvls")
    assert lloyd.squared_error == approx(2 * line.cost, abs=1e-10)

    grid = np.linspace(0, 1, 120)[:, None, None]
    shapes = np.geomspace(1e-10, 1, 200)[:, None] ** (grid ** (k - 1))
    limits = np.minimum(shapes @ seen / (shapes**2).sum(-1), 1)[..., None]
    assert gompertz.squared_error <= ((limits * shapes - seen) ** 2).sum(-1).min() + 1e-9

    def likelihood(p):
        return (special.xlogy(f, p) + special.xlog1py(n - f, -p)).sum(-1)

    shapes = np.diff(n.cumsum() ** np.geomspace(0.01, 20, 200)[:, None], prepend=0) / n
    best = likelihood(grid * shapes / shapes.max(axis=1, keepdims=True)).max()
    assert likelihood(1 - crow.reliability) >= best - 1e-7


time = st.floats(1e-150, 1e150) | st.sampled_from([1, 1 + 2e-16, 1e-150, 1e150])


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.dictionaries(time, st.sampled_from([1, 4, 10**9]), min_size=2, max_size=6))
def test_any_intervals_give_finite_results(record):
    fit = tracking.crow_amsaa_grouped(*zip(*sorted(record.items()), strict=True))
    assert np.isfinite([fit.beta, fit.mtbf, fit.trend().statistic]).all()
    assert fit.to_frame().fitted_failures.sum() == approx(sum(record.values()))
