import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from reliagrowth_kit import InputError, tracking

B = [10, 40, 100, 220, 400]


def test_ended_at_a_set_time():
    fit = tracking.crow_amsaa(B, end=1000)
    assert (fit.beta, fit.scale) == approx((0.39818, 0.31946), abs=5e-6)
    assert (fit.cumulative_mtbf, fit.mtbf) == approx((200, 502.28), abs=5e-3)
    assert fit.mtbf_bounds(0.9) == approx((176.8, 2269.0), abs=0.05)
    assert fit.ending == "ended at a set time, 1,000"
    assert fit.trend().verdict == "improving"


def test_ended_at_the_last_failure():
    fit = tracking.crow_amsaa(B)
    assert fit.beta == approx(0.62691, abs=5e-6)
    assert fit.mtbf == approx(127.61, abs=5e-3)
    assert fit.time_to(300) == approx(3954.6, abs=0.05)
    assert fit.mtbf_at(fit.time_to(300)) == approx(300)
    assert fit.target_verdict(300).startswith("reached at 3,954.")
    assert fit.target_verdict(100) == fit.target_verdict(fit.mtbf) == "already met"
    assert "last failure" in repr(fit)


def test_a_failure_after_the_end_is_refused():
    with pytest.raises(InputError, match=r"after the end.*row 5"):
        tracking.crow_amsaa(B, end=300)


@pytest.mark.parametrize("unit", [60, 1e6, 1e-140, 1e140])
@pytest.mark.parametrize("times", [B, [1000, 1000.1, 1000.3, 1000.4]])
def test_a_change_of_unit_changes_no_decision(times, unit):
    fit, scaled = tracking.crow_amsaa(times), tracking.crow_amsaa(np.multiply(times, unit))
    assert scaled.beta == approx(fit.beta)
    assert np.divide(scaled.mtbf_bounds(), unit) == approx(fit.mtbf_bounds())
    assert scaled.time_to(300 * unit) / unit == approx(fit.time_to(300))
    assert scaled.trend().p_value == approx(fit.trend().p_value)
    assert scaled.goodness_of_fit().p_value == fit.goodness_of_fit().p_value
    assert tracking.duane(scaled.times).slope == approx(tracking.duane(times).slope)


def test_ties_are_fine():
    assert tracking.crow_amsaa([10, 40, 40, 220, 400]).beta == approx(0.56231, abs=5e-6)


@pytest.mark.parametrize("fit", [tracking.crow_amsaa, tracking.duane])
@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ([], "at least 2"),
        ([50], "at least 2"),
        ([5, 5, 5], "all the same"),
        ([10, -4, 50], r"row 2.*above 0"),
        ([0, 4, 50], r"row 1.*above 0"),
        ([1, 4, math.inf], r"row 3.*finite"),
        ([1, math.nan, 9], r"row 2.*finite"),
        ([1, None, 9], r"row 2.*a number"),
        (pd.Series([1, None, 9], dtype="Int64"), "row 2"),
        ([1, "4", 9], "row 2"),
        ([True, 4], "row 1"),
        ([1, 1e308], "row 2"),
        ([1, 10**400], "row 2"),
        ([1e-308, 1], "row 1"),
        ([10, 40, 30], "in order.*row 3"),
        ([[1, 2], [3, 4]], "row 1"),
        (pd.DataFrame({1: [5], 2: [6]}), "one column"),
        (None, "a list"),
        (range(1, 10**12), "limit is 100,000"),
    ],
)
def test_unusable_times_are_refused_with_cause_and_row(fit, times, cause):
    with pytest.raises(InputError, match=cause):
        fit(times)


def test_getting_worse():
    fit = tracking.crow_amsaa([200, 300, 360, 390, 400])
    assert fit.beta == approx(4.498, abs=5e-4)
    assert fit.trend().statistic == approx(1.95, abs=5e-3)
    assert fit.trend().verdict == "getting worse"
    assert fit.trend(significance=0.01).verdict == "no clear trend"
    assert fit.time_to(2 * fit.mtbf) == math.inf
    assert fit.target_verdict(2 * fit.mtbf) == "never reached"
    assert fit.target_verdict(fit.mtbf / 2) == "already met"


def test_two_bursts_look_like_growth_but_do_not_fit():
    fit = tracking.crow_amsaa([2, 4, 6, 8, 10, 12, 950, 960, 970, 980, 990, 995], end=1000)
    assert (fit.beta, fit.goodness_of_fit().statistic) == approx((0.389, 0.582), abs=5e-4)
    assert fit.goodness_of_fit().verdict == "this model does not fit"


@pytest.mark.parametrize("kind", [tuple, np.array, lambda x: pd.Series(x, index=[9, 3, 7, 0, 1])])
def test_containers_agree(kind):
    for fit in (tracking.crow_amsaa, tracking.duane):
        assert fit(kind(B)).to_frame().equals(fit(B).to_frame())
    few = [5, 4, 2, 2, 1]
    for fit in (tracking.crow_amsaa_grouped, tracking.discrete_crow, tracking.gompertz):
        assert fit(kind(B), kind(few)).to_frame().equals(fit(B, few).to_frame())


@pytest.mark.parametrize(("end", "factor"), [(1000, 4 / 5), (None, 3 / 5)])
def test_bias_correction_leaves_the_bounds_alone(end, factor):
    plain, corrected = tracking.crow_amsaa(B, end), tracking.crow_amsaa(B, end, True)
    assert corrected.beta == approx(plain.beta * factor)
    assert corrected.scale * corrected.end**corrected.beta == approx(5)
    assert corrected.mtbf_bounds() == plain.mtbf_bounds()
    assert corrected.mtbf_band(corrected.end) == approx(plain.mtbf_bounds())


def test_two_failures_are_too_few_for_some_questions():
    assert tracking.crow_amsaa([3, 9]).goodness_of_fit().verdict.startswith("too few")
    with pytest.raises(InputError, match="bias_corrected"):
        tracking.crow_amsaa([3, 9], bias_corrected=True)


def test_duane_is_a_least_squares_line():
    slope, intercept = np.polyfit(np.log(B), np.log(np.divide(B, [1, 2, 3, 4, 5])), 1)
    fit = tracking.duane(B)
    assert fit.slope == approx(slope)
    assert fit.cumulative_mtbf_at(77) == approx(math.exp(intercept) * 77**slope)
    assert fit.mtbf == approx(fit.cumulative_mtbf / (1 - slope))


def test_cramer_von_mises_against_scipy():
    fit = tracking.crow_amsaa(B, 1000, bias_corrected=True)
    expected = stats.cramervonmises(B, lambda t: (t / 1000) ** fit.beta).statistic
    assert fit.goodness_of_fit().statistic == approx(expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda fit, x: tracking.crow_amsaa(B, x),
        lambda fit, x: tracking.crow_amsaa(B, None, x),
        lambda fit, x: fit.mtbf_bounds(x),
        lambda fit, x: fit.mtbf_band(x),
        lambda fit, x: fit.mtbf_at(x),
        lambda fit, x: fit.time_to(x),
        lambda fit, x: fit.trend(significance=x),
        lambda fit, x: fit.goodness_of_fit(seed=x),
        lambda fit, x: tracking.bound_factors(x),
    ],
)
def test_bad_arguments_are_refused(call):
    for value in (math.nan, math.inf, -1, "7", [[1]], 1e308):
        with pytest.raises(InputError):
            call(tracking.crow_amsaa(B), value)


times = st.floats(1e-150, 1e150) | st.sampled_from([1, 1 + 2e-16, 1e-150, 1e150])


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(times, min_size=2, max_size=8, unique=True).map(sorted), st.booleans(), times)
def test_any_record_gives_ordered_finite_results(record, set_time, other):
    fit = tracking.crow_amsaa(record, max(other, record[-1]) if set_time else None)
    lower, upper = fit.mtbf_bounds()
    assert 0 < lower < fit.mtbf < upper < math.inf
    assert fit.expected_failures(fit.end) == len(record)
    assert 0 <= fit.trend().p_value <= 1 and 0 < (fit.goodness_of_fit().p_value or 1) <= 1
    line = tracking.duane(record)
    figures = [fit.scale, fit.time_to(other), *fit.mtbf_band(other), line.mtbf, line.scale]
    assert not np.isnan([*figures, *fit.mtbf_at([0, other])]).any()


def test_the_main_call_loads_no_heavy_library():
    code = (
        "import sys; from reliagrowth_kit.tracking import published; fit = published.example();"
        "fit.mtbf_bounds(); fit.trend(); fit.goodness_of_fit();"
        "print({'pandas', 'scipy', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
