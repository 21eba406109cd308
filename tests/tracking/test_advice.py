import math

import pytest
from scipy import stats

from reliagrowth_kit import InputError, tracking

B = [10, 40, 100, 220, 400]
BURSTS = [2, 4, 6, 8, 10, 12, 950, 960, 970, 980, 990, 995]


@pytest.mark.parametrize(
    ("times", "end", "target", "action"),
    [
        (B, 1000, 176, "stop"),  # the lower bound is 176.8
        (B, 1000, 177, "confirm"),
        (B, 1000, 502, "confirm"),  # the estimate is 502.28
        (B, 1000, 503, "continue"),
        ([90, 210, 280, 400, 520, 590], 700, 500, "review"),
        ([200, 300, 360, 390, 400], None, 1, "investigate"),
        (BURSTS, 1000, 1, "investigate"),
    ],
)
def test_the_next_step(times, end, target, action):
    assert tracking.advise(tracking.crow_amsaa(times, end), target).action == action


def test_the_time_that_remains():
    assert tracking.advise(tracking.crow_amsaa(B), 300).remaining == pytest.approx(3554.6, abs=0.05)
    assert tracking.advise(tracking.crow_amsaa(B), 100).remaining == 0


def test_counts_and_stages_prove_a_target_by_their_lower_bound():
    counts = tracking.crow_amsaa_grouped([100, 400, 900], [100, 100, 100])
    stages = tracking.gompertz([1000] * 3, [500, 300, 233])
    for fit in counts, stages:
        lower = tracking.advise(fit, 0.1).bounds[0]
        assert [tracking.advise(fit, x * lower).action for x in (0.99, 1.01)] == ["stop", "confirm"]


def test_a_clean_record_of_stages_is_proven_only_by_the_exact_bound():
    assert tracking.advise(tracking.lloyd_lipow([1000] * 4, [0] * 4), 0.9).action == "stop"
    clean = tracking.lloyd_lipow([10] * 3, [0] * 3)  # 0.9253 by likelihood, and 0.9050 exactly
    assert [tracking.advise(clean, x).action for x in (0.90, 0.92)] == ["stop", "confirm"]


@pytest.mark.parametrize(
    ("failures", "target"), [([18, *[5] * 11], 0.78), ([12, 5, 2, 2, 2, 5], 0.81)]
)
def test_one_great_fix_or_a_relapse_proves_nothing_by_the_curve_alone(failures, target):
    advice = tracking.advise(tracking.lloyd_lipow([25] * len(failures), failures), target)
    assert advice.bounds[0] > target and advice.action == "confirm"


def test_the_advice_on_stages_is_by_likelihood():
    squares = tracking.lloyd_lipow([50, 50, 50, 1], [10, 8, 6, 1])
    assert squares.reliability[-1] == pytest.approx(0.469, abs=5e-4)
    assert tracking.advise(squares, 0.9).estimate == pytest.approx(0.8642, abs=5e-5)


@pytest.mark.parametrize("failures", [0, 1])
def test_a_clean_test_gets_the_exponential_bound(failures):
    fit = tracking.SteadyFit(failures, 5000)
    assert fit.mtbf_bounds()[0] == pytest.approx(10_000 / stats.chi2.ppf(0.95, 2 * failures + 2))
    assert tracking.advise(fit, 1000).action == "stop"
    short = tracking.advise(fit, 3000)
    assert short.action == "continue" and not short.trend.significant
    assert tracking.SteadyFit(failures, short.reached).mtbf_bounds()[0] == pytest.approx(3000)


@pytest.mark.parametrize(
    "fit",
    [
        tracking.crow_amsaa([3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487]),
        tracking.crow_amsaa([1, 2, 3, 4, 5, 6, *[900] * 8]),
        tracking.crow_amsaa_grouped([100, 200, 300, 400, 500], [20, 0, 0, 0, 20]),
        tracking.lloyd_lipow([30] * 6, [20, 3, 2, 1, 1, 9]),
    ],
)
def test_a_rejected_fit_makes_no_forecast(fit):
    advice = tracking.advise(fit, 0.9)
    assert advice.action == "investigate" and advice.reached_bounds is None
    assert math.isnan(advice.reached) and math.isnan(advice.remaining)


def test_the_recent_failures_speak_for_themselves():
    recent = tracking.advise(tracking.crow_amsaa(BURSTS, 1000), 100).recent
    assert (recent.failures, recent.end, recent.cumulative_mtbf) == (5, 50, 10)


def test_a_far_target_is_no_reason_to_go_on():
    fit = tracking.crow_amsaa(B, 1000)
    actions = [tracking.advise(fit, fit.mtbf_at(time)).action for time in (9900, 10_100)]
    assert actions == ["continue", "review"]


def test_the_stage_that_reaches_a_target():
    rising = tracking.lloyd_lipow([300] * 3, [150, 90, 70])  # exactly 0.9 - 0.4 / k
    stages = [rising.stage_to(target) for target in (0.4, 0.6, 0.85 + 1e-9, 0.95)]
    assert stages == [1, 2, 9, math.inf]
    assert tracking.advise(rising, 0.95).action == "review"
    falling = tracking.lloyd_lipow([300] * 3, [30, 90, 110])  # exactly 0.5 + 0.4 / k
    assert [falling.stage_to(target) for target in (0.6, 0.8)] == [1, math.inf]


def test_a_gompertz_curve_reaches_all_but_its_limit():
    fit = tracking.gompertz([40] * 5, [20, 13, 9, 7, 5])
    target = fit.limit - 0.001
    left = math.log(target / fit.limit) / math.log(fit.initial / fit.limit)
    assert fit.stage_to(target) == 1 + math.ceil(math.log(left, fit.pace))
    assert fit.stage_to(fit.limit) == math.inf


def test_refusals():
    with pytest.raises(InputError, match="fit"):
        tracking.advise(tracking.duane(B), 100)
    with pytest.raises(InputError, match="target"):
        tracking.advise(tracking.lloyd_lipow([9, 9], [3, 1]), 200)
