"""The projections and the choice of fixes, on small inputs and against independent sums."""

import itertools
import math
import random

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from reliagrowth_kit import InputError, projection
from reliagrowth_kit.projection import best_fixes, fix_curve, project


def mode(name, *times, d=0.7, kind="BD", **more):
    share = d if kind == "BD" else None
    return [{"time": t, "mode": name, "kind": kind, "effectiveness": share, **more} for t in times]


X, Y, Z = mode("x", 10, 100, 700, d=0.8), mode("y", 40, d=0.6), mode("z", 400)
A = mode("A", 220, kind="A")
L = X + Y + Z + A


def near(value):
    return pytest.approx(value, rel=5e-6)


def mtbfs(result):
    return result.demonstrated, result.projected, result.potential, result.stein


def said(result, words):
    return any(words in sentence for sentence in result.cautions)


@pytest.mark.parametrize("form", [list, pd.DataFrame])
@pytest.mark.parametrize("unit", [1, 60, 1e-9])
def test_a_small_log_in_any_order_and_unit(form, unit):
    for seed in range(4):
        rows = [row | {"time": row["time"] * unit} for row in random.Random(seed).sample(L, 6)]
        result = project(form(rows), end=1000 * unit)
        assert np.array(mtbfs(result)) / unit == near([166.667, 359.644, 434.783, 267.762])
        assert result.theta == near(0.612254)
        assert best_fixes(result, {"x": 3, "y": 1, "z": 1}, 4).modes == ("x", "z")


def test_a_table_by_mode_is_enough():
    table = pd.DataFrame(
        {
            "mode": ["A", "x", "y", "z"],
            "kind": ["A", "bd", "BD ", "BD"],
            "first": [None, 10, 40, 400],
            "failures": [1, 3, 1, 1],
            "effectiveness": [None, 0.8, 0.6, 0.7],
        }
    )
    assert mtbfs(project(table, 1000)) == mtbfs(project(L, 1000))


def test_a_frame_with_nullable_columns_has_empty_cells_too():
    assert project(pd.DataFrame(L).convert_dtypes(), 1000) == project(L, 1000)


def test_rows_that_are_no_failures_do_not_count():
    others = [{"time": 1000, "event": "end"}, {"time": 5, "event": "other", "mode": "x"}]
    log = pd.DataFrame([row | {"event": "failure"} for row in L] + others)
    assert project(log, 1000) == project(L, 1000)


def test_perfect_fixes_of_every_failure_have_an_infinite_potential():
    result = project([row | {"effectiveness": 1} for row in X + Y + Z], 1000)
    assert mtbfs(result)[1:] == (near(1456.72), math.inf, near(515.802))


@pytest.mark.parametrize("corrected", [True, False])
def test_one_mode_withholds_crows(corrected):
    result = project(X + A, 1000, bias_corrected=corrected)
    assert mtbfs(result)[1:] == (None, near(625), near(510.830))
    assert said(result, "withheld")
    with pytest.raises(InputError, match="two BD modes"):
        result.mtbf_bounds()


def test_no_bd_modes_leave_nothing_to_project():
    result = project(mode("", 100, 500, kind="A"), 1000)
    assert mtbfs(result) == (500, None, None, None)
    assert said(result, "nothing to project")
    assert best_fixes(result, {}, 10) == projection.Fixes((), 0, 500)


def test_modes_seen_once_prove_no_gain():
    result = project(mode("a", 10) + mode("b", 40) + mode("c", 100), 1000)
    assert (result.projected, result.stein, result.theta) == (near(760.602), near(333.333), 0)
    assert said(result, "No mode has repeated") and not said(result, "thinning")


def test_late_modes_put_crows_below_the_demonstrated():
    result = project(mode("a", 700) + mode("b", 800) + mode("c", 900), 1000)
    assert (result.beta, result.projected) == (near(2.91895), near(142.252))
    assert said(result, "not thinning out")
    assert project(mode("a", 1000) + mode("b", 1000), 1000).projected is None


def test_bd_modes_that_outrun_the_curve_are_refused():
    log = mode("c", 1, 2, 3, kind="BC") + mode("x", 50, 300, d=0.9) + mode("y", 100, 600, d=0.9)
    with pytest.raises(InputError, match="BD modes alone fail faster") as error:
        project(log, 1000)
    assert error.value.parameter == "log"


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        (mode("x", 800, kind="A"), "kind of the mode 'x' must be 'BD', as in row 1"),
        (mode("x", 800, d=0.5), "effectiveness of the mode 'x' must be 0.8"),
        (mode("w", 800, d=None), "'w' has no effectiveness"),
        (mode("w", 800, d=70), "70% is 0.7"),
        (mode("w", 800, d="high"), "must be a number"),
        (mode("w", 1001), "at most the end"),
        (mode("w", 0), "above 0"),
        (mode("w", math.inf), "finite"),
        (mode("w", None), "no time"),
        (mode("w", 800, kind="DB"), "not 'DB'"),
        (mode("w", 800, kind=None), "'w' has no kind"),
        (mode(None, 800), "no mode"),
    ],
)
@pytest.mark.parametrize("form", [list, pd.DataFrame])
def test_a_bad_row_is_named(form, row, complaint):
    with pytest.raises(InputError, match=f"row 7: .*{complaint}") as error:
        project(form(L + row), 1000)
    assert error.value.parameter == "log"


@pytest.mark.parametrize(
    ("call", "parameter"),
    [
        (lambda: project(L, None), "end"),
        (lambda: project(L, -1), "end"),
        (lambda: project([], 10), "log"),
        (lambda: project("log.csv", 10), "log"),
        (lambda: project(A * 100_001, 1000), "log"),
        (lambda: project(mode("c", 5, kind="BC"), 10), "log"),
        (lambda: project(L, 1000, bias_corrected="no"), "bias_corrected"),
        (lambda: project(L, 1000).mtbf_bounds(90), "confidence"),
        (lambda: best_fixes(project(L, 1000), {"x": 1, "y": 1}, 5), "costs"),
        (lambda: best_fixes(project(X, 1000), {"x": 1, "w": 1}, 5), "costs"),
        (lambda: best_fixes(project(X, 1000), {"x": -1}, 5), "costs"),
        (lambda: best_fixes(project(X, 1000), [1], 5), "costs"),
        (lambda: best_fixes(project(X, 1000), {"x": 1}, -5), "budget"),
        (lambda: best_fixes(L, {"x": 1}, 5), "result"),
        (lambda: projection.simulate(mtbf=1e-6), "mtbf"),
    ],
)
def test_bad_input_names_its_parameter(call, parameter):
    with pytest.raises(InputError) as error:
        call()
    assert error.value.parameter == parameter


@pytest.mark.parametrize("corrected", [True, False])
@pytest.mark.parametrize("early_fixes", [0, 8])
@pytest.mark.parametrize("seed", range(5))
def test_the_handbook_formulas_in_rates(seed, early_fixes, corrected):
    early = mode("c", *np.linspace(50, 1500, early_fixes), kind="BC")
    log = pd.DataFrame([*projection.simulate(seed=seed, strategy=0.6).log, *early])
    end, n, less = 2000, len(log), int(corrected)
    delayed = log[log.kind == "BD"].groupby("mode")
    first, count, d = delayed.time.min(), delayed.size(), delayed.effectiveness.first()
    m, seen = len(first), count.sum()
    shown = n / end * ((n - less) / np.log(end / log.time).sum() if early_fixes else 1)
    gain = (d * count).sum() / end
    crow = shown - gain + d.mean() * m * (m - less) / np.log(end / first).sum() / end
    x = brentq(lambda x: seen * math.log1p(x) / x - m, 1e-9, 1e6)
    theta = x / (1 + x)
    result = project(log, end, bias_corrected=corrected)
    rates = [shown, crow, shown - gain, shown - theta * gain]
    assert 1 / np.array(mtbfs(result)) == pytest.approx(rates, rel=1e-9)
    assert (result.extended, result.pace) == (bool(early_fixes), pytest.approx(x / end))
    y = 1.6448536269514722**2 / end
    half = math.sqrt(crow * y + y * y / 4)
    rates = 1 / np.array(result.mtbf_bounds(0.9))
    assert rates == pytest.approx((crow + y / 2 + half, crow + y / 2 - half))
    if not early_fixes:  # Ellner and Hall's own form
        theirs = n - seen + ((1 - d) * theta * count).sum() + (1 - theta) * seen
        assert result.stein == pytest.approx(end / theirs)


def test_a_trend_a_bad_fit_and_twin_names_are_pointed_out():
    assert said(project(mode("a", *range(1, 12)) + mode("b", 30), 1000), "trend (improving)")
    bunched = [row for i in range(12) for row in mode(f"m{i}", 500 + i)] + mode("m", 1)
    assert said(project(bunched, 1000), "do not fit")
    assert said(project(mode("Seal leak", 5) + mode("seal  leak", 9), 10), "count as two modes")
    assert project(projection.example().log, 2000).cautions == ()


def test_the_best_set_beats_the_best_gain_per_cost():
    counts = {"1": 5, "2": 4, "3": 4}
    log = [r for k, n in counts.items() for r in mode(int(k), *range(100, 100 + n), d=0.8)]
    result, costs = project(log, 1000), {1: 6, 2: 5, 3: 5}
    assert best_fixes(result, costs, 10) == projection.Fixes(("2", "3"), 10, near(139.858))
    assert best_fixes(result, costs, 6).mtbf == near(107.022)


def test_decimal_costs_fit_their_sum_and_the_log_may_give_them():
    log = mode("a", 5, 9, cost=0.1) + mode("b", 7, cost=0.2)
    best = best_fixes(project(log, 10), budget=0.3)
    assert (best.modes, best.cost) == (("a", "b"), 0.3)
    assert best_fixes(project(log, 10), {"b": 0.21}, 0.3).modes == ("a",)
    assert project(log + mode("a", 8, cost=4), 10).modes[0].cost is None


@pytest.mark.parametrize("seed", range(25))
def test_the_choice_of_fixes_against_every_set(seed):
    draw = random.Random(seed)
    gains, costs, log = {}, {}, list(A)
    for name in "abcdefghij"[: draw.randint(1, 10)]:
        count, tenths = draw.randint(2, 5), draw.choice([0, 3, 6, 9])
        gains[name], costs[name] = count * tenths, draw.randint(0, 12)
        log += mode(name, *range(1, count + 1), d=tenths / 10, cost=costs[name] / 10)
    result = project(log, 1000)
    curve = fix_curve(result)
    sets = [s for k in range(len(gains) + 1) for s in itertools.combinations(gains, k)]
    scores = {s: (sum(map(gains.get, s)), -sum(map(costs.get, s))) for s in sets}
    for budget in range(0, 80, 7):
        gain, refund = max(score for score in scores.values() if -score[1] <= budget)
        best = curve.within(budget / 10)
        assert scores[tuple(sorted(best.modes))] == (gain, refund)
        assert best.mtbf == near(1000 / (len(log) - result.theta * gain / 10))
        assert curve.reaching(best.mtbf) == best
    assert curve.mtbfs[-1] == near(result.stein) and curve.reaching(1.01 * result.stein) is None


def test_too_many_sets_are_refused():
    log = [r for j in range(18) for r in mode(f"m{j}", 5, d=2.0**-j, cost=2.0**-j)]
    with pytest.raises(InputError, match="100,000 sets"):
        fix_curve(project(log, 10))


def test_simulated_tests_have_their_stated_rate_and_the_potential_flatters():
    tests = [projection.simulate(seed=seed) for seed in range(200)]
    assert np.mean([len(test.log) for test in tests]) == pytest.approx(50, abs=3.5)
    assert tests[0].true_mtbf([]) == 1 / tests[0].rate
    ratios = [np.array(mtbfs(project(t.log, t.end))) / t.true_mtbf() for t in tests]
    _, crow, potential, stein = np.median(ratios, axis=0)
    assert 0.85 < crow < stein < 1.05 < 1.15 < potential


def test_steins_bounds_hold_the_truth_for_a_chosen_set():
    held = []
    for seed in range(400):
        test = projection.simulate(seed=seed, repeats=2 + seed % 5)
        result = project(test.log, test.end)
        best = best_fixes(result, budget=50_000)
        lower, upper = result.stein_bounds(0.9, fixed=best.modes)
        assert lower < best.mtbf < upper
        held.append(lower <= test.true_mtbf(best.modes) <= upper)
    assert np.mean(held) == pytest.approx(0.9, abs=0.04)


def test_bounds_follow_the_unit_and_achieved_scales_every_fix():
    minutes = project([row | {"time": 60 * row["time"]} for row in L], 60_000)
    assert np.divide(minutes.stein_bounds(), 60) == near(project(L, 1000).stein_bounds())
    assert np.divide(minutes.mtbf_bounds(), 60) == near(project(L, 1000).mtbf_bounds())
    halved = [row | {"effectiveness": (row["effectiveness"] or 0) / 2} for row in L]
    assert project(L, 1000, achieved=0.5) == project(halved, 1000)
