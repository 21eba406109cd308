import contextlib
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliagrowth_kit import InputError
from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit.cost_benefit import published

BASE = published.example()
FIELDS = ["expected_faults", "hourly_cost", "fix_cost", "penalty_ratio", "annual_rate"]
FIELDS += ["detection", "field_discount", "valued", "max_hours", "faults_shape", "hours_a_year"]
BAD = [float("nan"), float("inf"), -1, "7", [[1]], 1e308, True, {}]


@pytest.mark.parametrize("name", FIELDS)
def test_a_bad_field_is_named(name):
    for value in BAD:
        with pytest.raises(InputError, match=name):
            replace(BASE, **{name: value})


@pytest.mark.parametrize(
    "call",
    [
        BASE.total_cost,
        BASE.after,
        BASE.stopping_threshold,
        BASE.detection.survival,
        cb.optimize,
        cb.Exponential,
        cb.hazard_rate,
        lambda x: BASE.total_cost(np.array([x, 1], dtype=object)),
        lambda x: BASE.after(10, [x]),
        lambda x: cb.Lomax(x, 1),
        lambda x: cb.Lomax.from_test(x, 1),
        lambda x: cb.Weibull(1, x),
        lambda x: cb.review(BASE, x),
        lambda x: cb.break_even(BASE, x),
        lambda x: cb.class_table(BASE, x),
        lambda x: cb.cost_surface(BASE, x),
        lambda x: cb.sensitivity(BASE, "fix_cost", [x]),
        lambda x: cb.simulate(BASE, 10, runs=x),
        lambda x: cb.simulate(BASE, 10, seed=x),
        lambda x: cb.MixedCase(classes=x, hourly_cost=1, fix_cost=1),
    ],
)
def test_bad_arguments_are_refused(call):
    for value in BAD:
        with pytest.raises(InputError):
            call(value)


def test_refusals_say_what_to_mend():
    with pytest.raises(InputError, match="not both"):
        replace(BASE, field_mean_hours=10)
    with pytest.raises(InputError, match=r"entry 2.*100 hours"):
        BASE.after(100, [5, 101])
    with pytest.raises(InputError, match="runs must be at most 20,000"):
        cb.simulate(replace(BASE, expected_faults=10_000), 1, runs=1_000_000)
    with pytest.raises(InputError, match="before calling after"):
        replace(BASE.after(100), expected_faults=3).after(100)


@pytest.mark.parametrize("kind", [tuple, np.array, lambda x: pd.Series(x, index=[9, 4])])
def test_containers_agree(kind):
    assert BASE.total_cost(kind([1, 20])).tolist() == BASE.total_cost([1, 20]).tolist()
    assert BASE.after(50, kind([1, 20])) == BASE.after(50, [1, 20])


def among(*values):
    return st.sampled_from(values)


scales = among(1e-9, 1, 4000, 1e12)
extreme_cases = st.builds(
    cb.Case,
    expected_faults=among(0, 1e-308, 7, 300),
    faults_shape=among(None, 0.05, 1, 1e30),
    hourly_cost=among(0, 1e-308, 500, 1e18),
    fix_cost=among(0, 1e-308, 5e4, 1e18),
    penalty_ratio=among(0, 1e-308, 10, 1e9),
    annual_rate=among(0, 1e-308, 1e-20, 0.05, 1),
    field_mean_hours=among(0, 1e-308, 3e4, 1e12),
    valued=among("release", "today"),
    max_hours=among(None, 0, 1e-308, 1e6),
    detection=st.one_of(
        st.builds(cb.Lomax, among(0.05, 1, 1e7), scales),
        st.builds(cb.Weibull, among(0.05, 1, 100), scales),
        st.builds(cb.Exponential, scales),
    ),
)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(extreme_cases, among(0, 1e-308, 1000, 2e6), st.booleans())
def test_extremes_give_numbers_or_a_refusal(case, hours, update):
    if update:
        times = [hours / 2] if case.expected_faults else []
        count = cb.weigh(case, hours, times)
        assert count.at_least + count.at_most >= 1 - 1e-9
        if hours > 1:
            assert not cb.weigh(cb.fit_prior(case, hours, times), hours, times).conflict
        case = case.after(hours, times)
    fewest, most = cb.fault_range(case)
    assert 0 <= fewest <= most
    spread = cb.cost_spread(case, hours, runs=3)
    figures = [case.total_cost(hours), case.marginal_cost(hours), spread.standard_error]
    assert not np.isnan([case.fault_intensity(hours), case.stopping_threshold(hours)]).any()
    with contextlib.suppress(InputError):
        figures += [
            *cb.optimize(case).flat_range(),
            cb.optimize(case).cost,
            *case.total_cost(cb.hours_to_show(case)[::50]),
        ]
    with contextlib.suppress(InputError):
        ratios = cb.break_even(case, hours)
        figures += [ratios.testing_pays or 0, ratios.plan_pays or 0, ratios.plan_is_best or 0]
    with contextlib.suppress(InputError):
        figures += list(cb.hazard_rate(case.detection).density)
    assert np.isfinite(figures).all()


def test_the_main_call_loads_no_heavy_library():
    code = (
        "import sys; from reliagrowth_kit.cost_benefit import optimize, published;"
        "optimize(published.example().after(9, [1]));"
        "print({'pandas', 'scipy', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
