import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliagrowth_kit import InputError
from reliagrowth_kit.bayes_stopping import Prior, decide, loss_table, published, simulate

PRIOR = published.example_prior()


def powers(low, high):
    return st.floats(low, high).map(lambda x: 10**x)


@st.composite
def posteriors(draw, extreme=False):
    shares = draw(st.lists(powers(-28 if extreme else -2, 0), min_size=3, max_size=9))
    prior = Prior(draw(powers(-6, 9) if extreme else powers(0, 3)), np.divide(shares, sum(shares)))
    length = powers(0, 9 if extreme else 2).map(int)
    return prior.update(draw(st.lists(length, max_size=prior.stages)), draw(length) - 1)


LOSSES = st.sampled_from(["linear", "quadratic"])


@given(posteriors())
def test_todays_belief_is_the_average_of_tomorrows(now):
    lengths, since = now.stage_lengths, now.successes_since
    passed = now.prior.update(lengths, since + 1)
    assert passed.log_evidence - now.log_evidence == pytest.approx(math.log(now.reliability))
    if now.stages_done < now.prior.stages:
        failed = now.prior.update([*lengths, since + 1])
        average = now.reliability * passed.mean + (1 - now.reliability) * failed.mean
        assert average == pytest.approx(now.mean, rel=1e-9)


@given(posteriors(), powers(0, 6), LOSSES)
def test_the_rules_keep_their_promises(posterior, release_cost, loss):
    stage = decide(posterior, 1, release_cost, loss=loss)
    assert stage.expected_loss[stage.best_stage] == pytest.approx(stage.losses.min())
    assert stage.one_stage_stop == stage.stop or not stage.convex
    item = decide(posterior, 1, release_cost, loss=loss, rule="item")
    assert stage.stop or not item.stop
    for fewer in range(min(item.successes_to_stop + 1, 2)):
        since = posterior.successes_since + item.successes_to_stop - fewer
        later = posterior.prior.update(posterior.stage_lengths, since)
        assert decide(later, 1, release_cost, loss=loss, rule="item").stop == (fewer == 0)


@settings(max_examples=60)
@given(posteriors(extreme=True), powers(-8.9, 15), powers(-8.9, 15), LOSSES)
def test_extreme_cases_give_sound_numbers(posterior, test_cost, release_cost, loss):
    assert posterior.mean + posterior.mean_failure == pytest.approx(1, abs=1e-11)
    assert (posterior.mean_square_failure >= posterior.mean_failure**2 * (1 - 1e-9)).all()
    band = posterior.band(draws=50)
    assert (band.lower <= band.upper).all()
    for curve in (posterior.mean, band.lower, band.upper, *posterior.sample(3)):
        assert (np.diff(curve) > -1e-11).all() and curve[0] >= 0 and curve[-1] <= 1
    decision = decide(posterior, test_cost, release_cost, loss=loss, rule="item")
    assert (decision.losses >= 0).all() and 0 <= decision.final_reliability <= 1
    assert 0 <= decision.expected_cost < math.inf and decision.expected_stages >= 0
    assert "nan" not in repr(decision) + " ".join(decision.cautions)
    assert (loss_table(posterior, test_cost, release_cost).to_frame().expected_loss >= 0).all()
    frame = simulate(posterior, test_cost, release_cost, loss=loss, runs=8).to_frame()
    assert np.isfinite(frame.to_numpy()).all()


def curve(**changes):
    values = {"initial": 0.3, "final": 0.9, "growth_rate": 0.4, "strength": 9}
    return Prior.from_curve(**values | changes)


CALLS = [
    ("strength", lambda x: Prior(x, published.INCREMENTS)),
    ("increments", lambda x: Prior(5, x)),
    ("increments", lambda x: Prior(5, [0.5, x, 0.5])),
    ("initial", lambda x: curve(initial=x)),
    ("final", lambda x: curve(final=x)),
    ("stages", lambda x: curve(stages=x)),
    ("stage_lengths", lambda x: PRIOR.update(x)),
    ("stage_lengths", lambda x: PRIOR.update([x])),
    ("successes_since", lambda x: PRIOR.update([], x)),
    ("record", lambda x: PRIOR.update_from_record(x)),
    ("stages_done", lambda x: published.example().as_of(x)),
    ("items", lambda x: published.example().length_probability(x)),
    ("draws", lambda x: published.example().band(draws=x)),
    ("seed", lambda x: published.example().sample(seed=x)),
    ("posterior", lambda x: decide(x, 1, 1)),
    ("test_cost", lambda x: decide(PRIOR, x, 1)),
    ("release_cost", lambda x: loss_table(PRIOR, 1, x)),
    ("loss", lambda x: decide(PRIOR, 1, 1, loss=x)),
    ("rule", lambda x: decide(PRIOR, 1, 1, rule=x)),
    ("runs", lambda x: simulate(PRIOR, 1, 1, runs=x)),
]


@pytest.mark.parametrize(("name", "call"), CALLS)
def test_bad_input_is_refused_by_name(name, call):
    for bad in (math.nan, math.inf, -1, None, "x", [[1, 2]], np.ones((3, 2)), 1e308, 1e-308, True):
        with pytest.raises(InputError, match=name):
            call(bad)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("sum to 1, not 1.1", lambda: Prior(5, [0.5, 0.3, 0.3])),
        ("limit is 202", lambda: Prior(5, range(10**9))),
        ("final must be at least 0.3", lambda: curve(final=0.2)),
        ("below 1", lambda: curve(final=1)),
        ("growth_rate", lambda: curve(growth_rate=1.5)),
        ("11 failures", lambda: PRIOR.update([1] * 11)),
        ("999 failures", lambda: PRIOR.update_from_record("F" * 999)),
        ("test 3", lambda: PRIOR.update_from_record("SF1")),
        ("limit is 10,000,000", lambda: PRIOR.update_from_record("S" * (10**7 + 1))),
        ("level", lambda: PRIOR.band(1)),
        ("stage must be at least 9", lambda: published.example().length_probability(1, stage=2)),
        ("at most 25,000", lambda: simulate(curve(stages=200), 1, 1, runs=30_000)),
        ("test_cost must be above 0", lambda: simulate(PRIOR, 0, 1)),
        ("progress", lambda: simulate(PRIOR, 1, 1, progress=3)),
    ],
)
def test_limits_and_impossible_cases(message, call):
    with pytest.raises(InputError, match=message):
        call()
