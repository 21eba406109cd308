import math

import numpy as np
import pytest

from reliagrowth_kit import InputError, taaf
from reliagrowth_kit.taaf.lookahead import Belief

SOUND = taaf.LookAhead(initial=0.65, limit=0.85)


def test_the_evidence_is_the_product_of_the_forecasts():
    record = "SSSFSFFSSSSSFSS"
    forecasts = taaf.estimate_path(record, 99).reliability[:-1]
    chances = np.where([letter == "S" for letter in record], forecasts, 1 - forecasts)
    assert Belief(taaf.LookAhead()).observe(record).log_evidence == pytest.approx(
        np.log(chances).sum()
    )


def test_the_ratio_before_any_fix_is_one_of_means():
    start, broad = SOUND.curves(1)[0], taaf.estimate_path("SSSSF", 9).reliability
    expected = broad[:4].prod() * (1 - broad[4]) / np.mean(start**4 * (1 - start))
    assert taaf.weigh("SSSSF", SOUND).ratio == pytest.approx(expected)


def test_no_belief_or_no_record_is_no_conflict():
    assert taaf.weigh("F" * 50, taaf.LookAhead()).ratio == taaf.weigh("", SOUND).ratio == 1


def test_the_present_design_is_the_tests_since_the_last_fix():
    weighing = taaf.weigh("FSFSSSS", SOUND)
    assert (weighing.successes, weighing.trials, weighing.conflict) == (4, 4, False)
    assert weighing.bounds() == pytest.approx((0.05**0.25, 1))


@pytest.mark.parametrize(
    ("record", "belief"),
    [("F" * 9, 0.65), ("S" * 500, 0.65), ("S" * 10**6, 0.1), ("SSSF" * 50, 0.99), ("SF", 0.9999)],
    ids=["failures", "successes", "a million", "one in four", "an early failure"],
)
def test_a_wrong_belief_is_a_conflict_however_long_the_record(record, belief):
    weighing = taaf.weigh(record, taaf.LookAhead(initial=belief, limit=max(belief, 0.85)))
    assert weighing.conflict and math.isfinite(weighing.log_ratio)


def test_a_true_belief_raises_few_alarms_however_often_one_looks():
    alarms = []
    for seed, curve in enumerate(SOUND.curves(41).T[::5]):
        case = taaf.Scenario("custom", lot_size=40, fix_probability=1, curve=curve)
        record = taaf.run_once(case, taaf.FixedFraction(0), seed=seed).record
        alarms.append(any(taaf.weigh(record[:t], SOUND).conflict for t in range(5, 41, 5)))
    assert np.mean(alarms) <= 0.05


@pytest.mark.parametrize(
    ("record", "words"),
    [("S" * 20, "few failures"), ("FFSFF", "not yet prove"), ("S" * 30 + "FSFFSF", "faster")],
)
def test_cautions(record, words):
    (caution,) = taaf.advise(record, 500).cautions
    assert words in caution


def test_plain_growth_needs_no_caution():
    assert taaf.advise("FFSFSSF" + "S" * 25, 500).cautions == ()


@pytest.mark.parametrize(
    ("name", "given"), [("record", ("SX", SOUND)), ("rule", ("S", taaf.UMax()))]
)
def test_bad_input_is_refused(name, given):
    with pytest.raises(InputError) as refusal:
        taaf.weigh(*given)
    assert refusal.value.parameter == name
