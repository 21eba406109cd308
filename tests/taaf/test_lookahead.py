import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagrowth_kit import InputError, taaf
from reliagrowth_kit.taaf import lookahead

beliefs = st.none() | st.floats(0, 1)


def losses(cases, rules=taaf.DEFAULT_RULES, runs=400):
    return taaf.compare_rules(cases, rules, runs=runs).utility_lost


def test_on_the_thesis_s_design_it_beats_the_published_rules_as_does_a_flat_share():
    lost = losses(taaf.thesis_design())
    assert lost["Look-ahead"] <= 0.032
    assert [lost["U-max"], lost["U-exp"], lost["Test 5%"]] == pytest.approx(
        [0.059, 0.047, 0.028], abs=0.001
    )


def test_on_the_wide_design_it_beats_every_other_rule():
    lost = losses(taaf.wide_design())
    assert lost["Look-ahead"] <= 0.052
    assert [lost["U-max"], lost["U-exp"], lost["Test 5%"]] == pytest.approx(
        [0.135, 0.113, 0.062], abs=0.002
    )


@pytest.mark.parametrize("kind", taaf.unusual_designs())
def test_on_unusual_growth_it_still_beats_the_published_rules(kind):
    lost = losses(taaf.unusual_designs()[kind], runs=200)
    assert lost["Look-ahead"] < min(lost["U-max"], lost["U-exp"])


def test_a_sound_belief_helps():
    case = taaf.Scenario("gompertz", 0.8, 150, initial=0.93, limit=0.97)
    lost = losses(case, [taaf.LookAhead(), taaf.LookAhead(initial=0.93, limit=0.97)])
    assert lost["Look-ahead (your prior)"] < lost["Look-ahead"]


def test_gains_match_powers_of_each_curve_s_markov_chain():
    rule = taaf.LookAhead()
    gains = lookahead.block(rule, 1)[1]
    for curve in (0, 17, 400):
        r = rule.curves(200)[:, curve]
        chain = np.diag(r) + np.diag(1 - r[:-1], 1)
        for j, h in enumerate(lookahead.HORIZONS):
            expected = np.linalg.matrix_power(chain, h) @ r - r
            assert gains[:, j, curve] == pytest.approx(expected[64:128], abs=1e-12)


def test_the_estimate_is_the_posterior_mean():
    r, prior = lookahead.levels(taaf.LookAhead(), 0), lookahead.prior(taaf.LookAhead())
    first = prior * r[0] ** 2 * (1 - r[0])
    upset = 0.01 * np.minimum(10 * (1 - r[0]), 1)
    mixed = first @ (np.diag(1 - upset) + np.outer(upset, prior))
    advice = taaf.advise("SSFSSS", 75)
    assert advice.reliability == pytest.approx(np.average(r[1], weights=mixed * r[1] ** 3))
    assert advice.if_success == pytest.approx(taaf.advise("SSFSSSS", 75).reliability)
    assert advice.if_failure == pytest.approx(taaf.advise("SSFSSSF", 75).reliability)


@pytest.mark.parametrize("tests", [5, 60])
def test_the_band_covers_a_truth_drawn_from_the_prior(tests):
    curves, covered = taaf.LookAhead().curves(tests + 1), []
    for seed, curve in enumerate(curves.T):
        case = taaf.Scenario("custom", lot_size=tests, fix_probability=1, curve=curve)
        run = taaf.run_once(case, taaf.FixedFraction(0), seed=seed)
        lower, upper = taaf.advise(run.record, tests).band
        covered.append(lower <= run.reliability[-1] <= upper)
    # The band allows for a change of curve, which these truths never make, so it errs on the wide
    # side. 0.86 is three standard errors short of 0.9.
    assert 0.86 < np.mean(covered) < 0.97


@given(beliefs, beliefs, st.floats(1, 1e6), st.text("SF", max_size=30))
def test_any_belief_gives_rising_curves_and_an_ordered_band(initial, limit, strength, record):
    if None not in (initial, limit):
        initial, limit = sorted((initial, limit))
    rule = taaf.LookAhead(initial=initial, limit=limit, strength=strength)
    assert (np.diff(rule.curves(20), axis=0) > -1e-15).all()
    path = taaf.estimate_path(record, 50, rule)
    assert ((path.lower > 0) & (path.lower <= path.upper) & (path.upper < 1)).all()
    assert ((path.reliability > 0) & (path.reliability < 1)).all()


@pytest.mark.parametrize("strength", [1, 20, 1e6])
@pytest.mark.parametrize("belief", [0.02, 0.3, 0.9, 0.99, 0.999, 0.9999])
def test_a_belief_is_the_mean_of_its_prior(belief, strength):
    for limit in (None, belief, (1 + belief) / 2):
        rule = taaf.LookAhead(initial=belief, limit=limit, strength=strength)
        assert 1 - rule.curves(1).mean() == pytest.approx(1 - belief, rel=1e-6)
        assert 1 - taaf.advise("", 5000, rule).reliability == pytest.approx(1 - belief, rel=1e-6)
    for initial in (None, belief / 2):
        limits = lookahead._ends(taaf.LookAhead(initial=initial, limit=belief, strength=strength))[
            1
        ]
        assert 1 - limits[: lookahead.CURVES].mean() == pytest.approx(1 - belief, rel=1e-6)


def test_one_failure_does_not_undo_a_long_record():
    advice = taaf.advise("S" * 999 + "F", 5000)
    assert advice.stop and advice.band[0] < advice.reliability < advice.band[1]
    assert 0.997 < advice.reliability < 0.9995
    assert taaf.advise("S" * 500 + "FSSSF", 5000).reliability > 0.97


def test_a_fix_that_ruins_a_reliable_design_is_noticed():
    advice = taaf.advise("S" * 500 + "FFFFF", 5000)
    assert advice.reliability < 0.5 and "coming faster" in advice.cautions[0]


@given(st.lists(st.sampled_from([0, 1, 3, 30, 999, 20_000]), max_size=5), beliefs)
def test_an_estimate_lies_inside_its_interval(runs, belief):
    record = "F".join("S" * run for run in runs)
    advice = taaf.advise(record, 200_000, taaf.LookAhead(initial=belief))
    assert advice.band[0] <= advice.reliability <= advice.band[1]
    assert advice.reliability <= advice.if_success + 1e-12  # a success never lowers it


@pytest.mark.parametrize("start", [0.99, 0.999, 0.9999])
def test_it_wastes_little_of_a_reliable_lot(start):
    case = taaf.Scenario("gompertz", 0.8, 5000, start, 1 - (1 - start) / 10)
    lost = losses(case, [taaf.LookAhead(), taaf.LookAhead(initial=start)], runs=100)
    assert lost["Look-ahead"] < 0.015 and lost["Look-ahead (your prior)"] < 0.004


@pytest.mark.parametrize("record", ["F", "SSFS", "S" * 700 + "FSF" * 30 + "S" * 99], ids=len)
def test_the_sketch_is_the_path_at_fewer_points(record):
    t, *drawn = lookahead.sketch(record, taaf.LookAhead())
    path, at = taaf.estimate_path(record, 999), t.astype(int)
    assert (t[0], t[-1]) == (0, len(record)) and len(t) < 110
    assert np.allclose(drawn, [path.reliability[at], path.lower[at], path.upper[at]])


def test_a_belief_in_decline_is_refused():
    with pytest.raises(InputError, match="limit"):
        taaf.LookAhead(initial=0.9, limit=0.5)


@given(st.text("SF", max_size=30), st.integers(31, 500))
def test_a_larger_lot_never_turns_go_on_into_stop(record, lot_size):
    assert taaf.advise(record, lot_size).stop >= taaf.advise(record, 2 * lot_size).stop


def test_a_stage_of_a_million_successes():
    advice = taaf.advise("F" + "S" * 1_000_000, 2_000_000)
    assert advice.stop
    assert 0.99999 < advice.reliability < 1


def test_it_gives_up_on_a_lot_that_only_fails():
    advice = taaf.advise("F" * 3000, 100_000)
    assert advice.stop
    assert advice.first_signal < 1000
    assert advice.reliability < 0.05


def test_the_compiled_rule_extends_its_tables_for_a_long_run():
    case = taaf.Scenario("gompertz", 0.98, 30_000, 0.2, 0.9)
    run = taaf.run_once(case, taaf.LookAhead())
    signal = run.signals["Look-ahead"]
    assert run.record[:signal].count("F") > lookahead.BLOCK
    assert taaf.simulate(case, runs=1).fraction_tested[0] == signal / 30_000
