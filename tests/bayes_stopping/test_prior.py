"""The record against the prior, the prior fitted to it, and what any engineer would expect."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit._evidence import exact_bounds
from reliagrowth_kit.bayes_stopping import _homework, published, textbook
from tests.bayes_stopping.test_properties import LOSSES, posteriors, powers

PRIOR = published.example_prior()
STUCK = "SSFSSFSFSSSFSSFSSFSFSSFSSFSSSF"
quick = settings(max_examples=25, deadline=None, derandomize=True)


@pytest.mark.parametrize(
    ("record", "ratio"),
    [
        ("", 1),
        (published.RECORD, 0.231),
        ("FFF", 6.16),
        ("FFFF", 43.6),
        ("F" * 9, 1.56e6),
        (STUCK, 96.5),
        ("S" * 10, 677),
    ],
)
def test_the_record_is_weighed_against_the_prior(record, ratio):
    weighing = bs.weigh(PRIOR.update_from_record(record))
    assert float(f"{weighing.ratio:.3g}") == ratio and weighing.conflict == (ratio >= 20)
    assert weighing.successes == record.count("S") == weighing.trials - record.count("F")


@pytest.mark.parametrize(
    "record",
    [
        "FFFF",
        "F" * 9,
        "F" * 30,
        STUCK,
        "S" * 10,
        "S" * 5000,
        "SSF" * 13 + "SS",
        ("S" * 999 + "F") * 6,
    ],
)
def test_a_fitted_prior_agrees_with_the_record(record):
    posterior = bs.Prior.from_curve(**bs.fit_curve(record)).update_from_record(record)
    weighing = bs.weigh(posterior)
    late = record[len(record) // 2 :]  # the trials that speak for the last design tested
    lower, upper = exact_bounds(late.count("S"), len(late))
    assert weighing.ratio < 5 and lower < posterior.mean[max(posterior.stages_done - 1, 0)] < upper
    assert posterior.reliability > 0.85 or not bs.advise(posterior, 1000, 1e6).stop


def test_an_endless_stage_does_not_force_a_release():
    prior = bs.Prior.from_curve(initial=0.9, final=0.99, growth_rate=0.35, strength=10)
    by_stage, advice = bs.decide(prior, 1000, 1e8), bs.advise(prior, 1000, 1e8)
    assert by_stage.stop and by_stage.planned_loss == approx(1e7)
    assert advice.rule == "item" and not advice.stop
    assert bs.simulate(prior, 1000, 1e8, runs=1000).item_rule.expected_loss < 1.9e6
    assert bs.advise(published.example(), 1000, 1e6).stop


@pytest.mark.parametrize(("strength", "rule"), [(10.05, "item"), (10.2, "stage")])
def test_the_item_rule_takes_over_past_1000_items(strength, rule):
    prior = bs.Prior(strength, [0.9, 0.05, 0.05] if rule == "stage" else [0.9, 0.04, 0.06])
    assert (prior.update().expected_lengths[0] > 1000) == (rule == "item")
    assert bs.decide(prior, 1000, 1e6).stop and bs.advise(prior, 1000, 1e6).rule == rule


@quick
@given(posteriors(), powers(0, 6), st.floats(1.01, 10), LOSSES)
def test_dearer_tests_never_lengthen_a_test(posterior, release_cost, factor, loss):
    cheap, dear = (bs.advise(posterior, cost, release_cost, loss=loss) for cost in (1, factor))
    assert dear.expected_items <= cheap.expected_items * (1 + 1e-12)
    assert dear.stop or not cheap.stop


@quick
@given(posteriors(), powers(0, 6), powers(-8, 8))
def test_the_currency_changes_no_decision(posterior, release_cost, rate):
    ours, theirs = (bs.advise(posterior, unit, unit * release_cost) for unit in (1, rate))
    assert (ours.rule, ours.stop, ours.best_stage) == (theirs.rule, theirs.stop, theirs.best_stage)
    assert theirs.planned_loss == approx(rate * ours.planned_loss)


@quick
@given(posteriors())
def test_a_failure_never_raises_the_estimate_of_the_design_that_failed(now):
    if now.stages_done < now.prior.stages:
        failed = now.prior.update([*now.stage_lengths, now.successes_since + 1])
        assert failed.mean[now.stages_done] <= now.reliability


def test_quantiles_of_the_design_in_hand():
    assert published.example().quantiles([0.05, 0.95]) == approx([0.869628741626, 0.983793331651])


@pytest.mark.parametrize(
    ("strength", "lengths"), [(50, published.STAGE_LENGTHS), (10, [2]), (7.5, [3, 1, 40])]
)
def test_the_textbook_agrees(strength, lengths):
    posterior = bs.Prior(strength, published.INCREMENTS).update(lengths)
    decision, case = bs.decide(posterior, 1000, 1e6), (strength, published.INCREMENTS, lengths)
    losses = textbook.expected_losses(*case, 1000, 1e6)
    assert losses == approx(decision.losses, rel=1e-10) and textbook.stop(losses) == decision.stop
    assert np.log(textbook.evidence(*case)) == approx(posterior.log_evidence, rel=1e-10)


@pytest.mark.parametrize("seed", range(5))
def test_homework_agrees_with_the_textbook(seed):
    work, given = _homework.draw(np.random.default_rng(seed)), {}
    exec(work.data, given)
    prior, lengths = bs.Prior.from_curve(**given["curve"]), given["stage_lengths"]
    costs = given["test_cost"], given["release_cost"]
    losses = textbook.expected_losses(prior.strength, prior.increments, lengths, *costs)
    key = {question.name: question.answer for question in work.questions}
    assert (key["last_stage"], key["loss"]) == approx(
        (len(lengths) + losses.argmin(), losses.min())
    )
