import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.special import betaincinv

from reliagrowth_kit.bayes_stopping import Prior, published
from tests.bayes_stopping import oracle

PRIOR = published.example_prior()


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def test_the_example_after_eight_stages():
    posterior = published.example()
    assert posterior.log_evidence == close(-16.85340839531217)
    assert posterior.mean[[0, 3, 8]] == close([0.3236143267176, 0.840186141381, 0.9345595722823])
    assert posterior.mean_square_failure[8] == close(0.005526956987658)
    assert posterior.expected_lengths[0] == close(24.83222858482)
    assert posterior.length_probability(10) == close(0.0312579999372)
    band = posterior.band()
    assert (band.lower[8], band.upper[8]) == close((0.869628741626, 0.983793331651))


def test_an_unfinished_stage():
    posterior = PRIOR.update_from_record(published.RECORD + "\n" + "s" * 12)
    assert posterior == PRIOR.update(published.STAGE_LENGTHS, successes_since=12)
    assert posterior.items_tried == 40
    assert posterior.log_evidence == close(-17.58077425026694)
    assert posterior.reliability == close(0.9481562306054)
    assert posterior.expected_lengths[0] == close(33.459478691)


def test_sixty_long_stages():
    prior = Prior(64, [1 / 2, *[1 / 128] * 60, 1 / 32])
    posterior = prior.update([100 * j for j in range(1, 61)])
    assert posterior.log_evidence == close(-682.5258284765807)
    expected = [0.01528665488667, 5.509796084035e-4, 7.549118432974e-5]
    assert posterior.mean_failure[[0, 29, 60]] == close(expected)
    assert posterior._history.now.future_lengths()[0] == close(19049.99464578)


def test_the_weights_of_a_case_small_enough_to_work_by_hand():
    assert PRIOR.update([1, 1])._history.now.weights.round(3).tolist() == [0.238, 0.544, 0.218]


def test_stepping_back_forgets_later_data():
    earlier = published.example().as_of(4)
    assert earlier == PRIOR.update([1, 1, 1, 1])
    assert earlier.mean[[0, 4, 10]] == pytest.approx([0.33333, 0.88536, 0.98413], abs=5e-6)
    assert PRIOR.mean == close(np.cumsum(published.INCREMENTS)[:-1])


@pytest.mark.parametrize(
    ("strength", "increments", "lengths", "since"),
    [
        (50, [0.4, 0.3, 0.1, 0.1, 0.1], [3, 1], 4),
        (50, [0.4, 0.3, 0.1, 0.1, 0.1], [1, 1, 1], 0),
        (50, [0.4, 0.3, 0.1, 0.1, 0.1], [], 10**6),
        (50, [0.4, 0.3, 0.1, 0.1, 0.1], [10**6, 1, 10**9], 10**9),
        (1e9, [0.4, 0.3, 0.1, 0.1, 0.1], [2, 7], 1),
        (1e-6, [0.4, 0.3, 0.1, 0.1, 0.1], [1, 5], 2),
        (1e7, [0.999999, 4e-7, 3e-7, 3e-7], [10**6], 10**6),
        (3, [1e-30, 0.5, 1e-30, 0.5, 1e-30], [2, 1, 9], 3),
    ],
)
def test_every_moment_agrees_with_high_precision(strength, increments, lengths, since):
    posterior = Prior(strength, increments).update(lengths, since)
    designs = range(len(increments) - 1)
    assert posterior.log_evidence == close(oracle.log_evidence(posterior))
    assert posterior.mean == close([oracle.moment(posterior, k, successes=1) for k in designs])
    for power, ours in [(1, posterior.mean_failure), (2, posterior.mean_square_failure)]:
        assert ours == close([oracle.moment(posterior, k, failures=power) for k in designs])
    chance = oracle.moment(posterior, designs[-1], successes=4, failures=1)
    assert posterior.length_probability(5, stage=len(designs)) == close(chance)


def test_prior_bands_are_beta_quantiles():
    band, p = PRIOR.band(0.8), 50 * PRIOR.mean
    assert band.lower == close(betaincinv(p, 50 - p, 0.1))
    assert band.upper == close(betaincinv(p, 50 - p, 0.9))


def test_bands_and_draws_agree_with_reweighted_draws_from_the_prior():
    increments = np.array([0.3, 0.2, 0.15, 0.1, 0.1, 0.15])
    posterior = Prior(4, increments).update([2, 1, 4], 2)
    curves = np.random.default_rng(0).dirichlet(4 * increments, 400_000).cumsum(1)[:, :-1]
    successes, failures = oracle.counts(posterior)
    weights = (curves**successes * (1 - curves) ** failures).prod(1)
    weights /= weights.sum()
    band = posterior.band(draws=200_000)
    assert weights @ (curves < band.lower) == pytest.approx(0.05, abs=0.004)
    assert weights @ (curves > band.upper) == pytest.approx(0.05, abs=0.004)
    sample = posterior.sample(100_000)
    assert np.cov(sample.T) == pytest.approx(np.cov(curves.T, aweights=weights), abs=6e-4)
    assert sample.mean(0) == pytest.approx(posterior.mean, abs=0.002)


def test_the_default_band_is_as_close_as_its_docstring_says():
    posterior = published.example()
    fine, spread = posterior.band(draws=200_000), posterior.sample(20_000).std(0)
    errors = [(posterior.band(seed=seed).lower - fine.lower) / spread for seed in range(2, 12)]
    assert np.sqrt(np.mean(np.square(errors)[:, :8])) < 0.05
    assert np.array_equal(posterior.band(seed=3).lower, posterior.band(seed=3).lower)


@pytest.mark.parametrize(
    ("rate", "curve"), [(0, [0.2, 0.5, 0.8]), (0.5, [0.2, 0.6, 0.8]), (1, [0.2, 0.8, 0.8])]
)
def test_a_prior_from_an_engineers_curve(rate, curve):
    prior = Prior.from_curve(initial=0.2, final=0.8, growth_rate=rate, strength=9, stages=2)
    assert prior.mean == close(curve)
    assert prior.strength == 9


def test_a_prior_without_growth_is_one_beta_distribution():
    prior = Prior.from_curve(initial=0.6, final=0.6, growth_rate=0.5, strength=10, stages=3)
    assert prior.update([3, 2], 1).mean == close([(6 + 4) / (10 + 6)] * 4)


@pytest.mark.parametrize("kind", [tuple, np.array, lambda x: pd.Series(x, range(len(x), 0, -1))])
def test_any_kind_of_list(kind):
    prior = Prior(50, kind(published.INCREMENTS))
    assert prior.update(kind(published.STAGE_LENGTHS)) == published.example()


def test_tables_count_stages_from_one():
    posterior = published.example()
    assert posterior.to_frame().loc[1].tolist() == close([0.36, 0.3236143267176])
    assert posterior.band().to_frame().loc[9, "lower"] == close(0.869628741626)


def test_a_decision_loads_no_heavy_library():
    code = (
        "import sys; from reliagrowth_kit.bayes_stopping import decide, published;"
        "decide(published.example(), 1000, 1e6, rule='item').cautions;"
        "assert not {'pandas', 'scipy', 'numba', 'matplotlib'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
