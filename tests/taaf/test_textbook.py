"""The fast code against the slow and obvious one."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagrowth_kit import taaf
from reliagrowth_kit.taaf import textbook

SMOOTHING = partial(textbook.smoothing_forecasts, a=0.6)
PAIRS = [
    (taaf.UMax(weight=0.6), textbook.u_max, SMOOTHING),
    (taaf.UExp(weight=0.6), textbook.u_exp, SMOOTHING),
    (taaf.UMax("fries"), textbook.u_max, textbook.fries_forecasts),
]


@given(st.text("SF", min_size=1, max_size=40), st.integers(0, 400), st.sampled_from(PAIRS))
def test_estimates_and_verdicts(record, left, pair):
    rule, inequality, forecasts = pair
    advice = taaf.advise(record, len(record) + left, rule)
    figures = advice.reliability, advice.if_failure, advice.if_success
    if "F" in record[:-1]:
        assert figures == pytest.approx(forecasts(record))
    # Rounding may settle an exact tie either way.
    verdicts = {
        textbook.stops(
            record, len(record) + left, lambda n, *x, d=d: inequality(n + d, *x), forecasts
        )
        for d in (-1e-7, 1e-7)
    }
    assert advice.stop in verdicts


def test_the_program_s_forecast_of_a_failure_is_not_the_estimate_that_follows_one():
    assert textbook.smoothing_forecasts("SFSS") == pytest.approx((0.675, 0.6225, 0.71))
    assert textbook.smoothing("SFSSF") == pytest.approx(0.57)


def test_utility_lost():
    case, random = taaf.Scenario(lot_size=30, initial=0.3), np.random.default_rng(1)
    given = case.reliabilities(31).tolist(), 30, case.fix_probability, textbook.stops, random
    slow = [textbook.utility_lost(*given) for _ in range(2000)]
    fast = taaf.simulate(case, taaf.UMax(), runs=50_000)["utility_lost"].mean()
    assert abs(np.mean(slow) - fast) < 4 * np.std(slow) / np.sqrt(len(slow))
