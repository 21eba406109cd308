import math

import numpy as np
import pytest

from reliagrowth_kit.bayes_stopping import Prior, decide, published, simulate


@pytest.mark.parametrize(
    ("strength", "thousands"),
    [(50, (109.61, 106.1, 101.8)), (10, (114.85, 114.8, 85.7)), (5, (207.82, 207.8, 77.2))],
)
def test_the_three_rules_on_the_example(strength, thousands):
    result = simulate(Prior(strength, published.INCREMENTS), 1000, 1e6, runs=20_000)
    assert result.fixed_plan.expected_loss == pytest.approx(1000 * thousands[0], abs=5)
    assert result.fixed_plan.standard_error == 0
    for outcome, expected in zip(result.outcomes, thousands, strict=True):
        # The references come from another simulation, with standard errors of up to 150.
        assert abs(outcome.expected_loss - 1000 * expected) < 150 + 4 * outcome.standard_error
    assert result.stage_rule.expected_loss <= result.fixed_plan.expected_loss
    assert result.item_saving > 10 * result.item_saving_error


def exact_loss(prior, lengths, since, loss, rule):
    """Follow `decide` down every branch of the tree of results."""
    posterior = prior.update(lengths, since)
    decision = decide(posterior, 1, 150, loss=loss, rule=rule)
    if decision.stop:
        return decision.losses[0]
    if rule == "stage":
        branches = ((n, posterior.length_probability(n)) for n in range(1, 36))
        return sum(p * (n + exact_loss(prior, [*lengths, n], 0, loss, rule)) for n, p in branches)
    passed = exact_loss(prior, lengths, since + 1, loss, rule)
    failed = exact_loss(prior, [*lengths, since + 1], 0, loss, rule)
    return 1 + posterior.reliability * passed + (1 - posterior.reliability) * failed


@pytest.mark.parametrize("loss", ["linear", "quadratic"])
def test_simulation_onward_from_data_agrees_with_the_whole_tree(loss):
    prior = Prior(30, [0.3, 0.1, 0.05, 0.015, 0.535])
    result = simulate(prior.update([2]), 1, 150, loss=loss, runs=40_000)
    for rule, outcome in [("stage", result.stage_rule), ("item", result.item_rule)]:
        exact = exact_loss(prior, [2], 0, loss, rule)
        assert abs(outcome.expected_loss - exact) < 4 * outcome.standard_error + 1e-3


def test_the_averages_agree_with_what_happened():
    for outcome in simulate(published.example().as_of(3), 1000, 1e6).outcomes:
        for average, values in [
            (outcome.expected_loss, outcome.losses),
            (outcome.expected_items, outcome.items),
            (outcome.final_reliability, outcome.reliabilities),
        ]:
            assert abs(average - values.mean()) < 4 * values.std() / math.sqrt(len(values))


def test_standard_errors_match_the_scatter_between_seeds():
    results = [simulate(published.example_prior(), 1000, 1e6, runs=200, seed=s) for s in range(30)]
    frames = np.array([r.to_frame()[["expected_loss", "standard_error"]][1:] for r in results])
    assert frames[..., 0].std(0, ddof=1) == pytest.approx(frames[..., 1].mean(0), rel=0.35)


def test_seed_and_progress():
    seen = []
    first = simulate(published.example(), 1000, 1e6, runs=5000, seed=4, progress=seen.append)
    again = simulate(published.example(), 1000, 1e6, runs=5000, seed=4)
    assert first.to_frame().equals(again.to_frame())
    assert seen == [0.8, 1]
