from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagrowth_kit import InputError, taaf
from reliagrowth_kit.taaf._solver import steps
from reliagrowth_kit.taaf.published import as_written, example
from tests.taaf import oracle

RULES = [*taaf.DEFAULT_RULES, taaf.UMax("fries"), taaf.ReliabilityGoal(0.8)]
shares = st.floats(0, 1) | st.sampled_from([0, 1, 0.999999])
scenarios = st.builds(
    taaf.Scenario,
    st.sampled_from(["fries", "gompertz"]),
    st.floats(0.01, 1),
    st.integers(1, 300),
    shares,
    shares,
    shares,
    as_published=st.booleans(),
)


@given(scenarios, st.integers(0, 2**32))
def test_one_run_in_python_is_the_first_compiled_run(case, seed):
    measures = taaf.run_once(case, RULES, seed=seed).measures()
    for rule in RULES:
        runs = taaf.simulate(case, rule, runs=5, seed=seed)
        assert runs.iloc[0].tolist() == pytest.approx(measures.loc[rule.name].iloc[1:].tolist())
        assert runs.drop(columns="lag").stack().between(0, 1).all()


@given(scenarios)
def test_under_clean_growth_the_peak_is_the_highest_utility(case):
    run = taaf.run_once(replace(case, as_published=False), taaf.UMax())
    assert run.peak == pytest.approx(run.utility.max())
    assert run.peak == run.utility[run.peak_trial]
    assert all(run.record[t] == "F" for t in np.flatnonzero(np.diff(run.reliability)))
    assert len(run.to_frame()) == case.lot_size + 1


def test_simulated_loss_matches_the_sum_over_every_possible_run():
    lot_size, q, curve = 7, 0.6, [0.1, 0.3, 0.8, 0.9, 0.9, 0.9, 0.9, 0.9]
    expected = 0.0
    for events in product(("pass", "fixed", "not fixed"), repeat=lot_size):
        chance, r, record, utility = 1.0, curve[0], "", [lot_size * curve[0]]
        for event in events:
            chance *= {"pass": r, "fixed": (1 - r) * q, "not fixed": (1 - r) * (1 - q)}[event]
            record += "S" if event == "pass" else "F"
            r = curve[record.count("F")] if event == "fixed" else r
            utility.append((lot_size - len(record)) * r)
        stops = (
            t for t in range(lot_size) if oracle.signals(record[:t], lot_size, "u_max", "smoothing")
        )
        expected += chance * (1 - utility[next(stops, lot_size)] / max(utility))
    case = taaf.Scenario("custom", lot_size=lot_size, fix_probability=q, curve=curve)
    lost = taaf.simulate(case, taaf.UMax(), runs=200_000)["utility_lost"]
    assert abs(lost.mean() - expected) < 4 * lost.sem()


def test_the_edges_are_right():
    perfect, dud = taaf.Scenario(initial=1, limit=1), taaf.Scenario(initial=0, limit=0)
    assert taaf.simulate(perfect, taaf.UMax(), 1).iloc[0].tolist() == [75, 1, 1, 1]
    assert taaf.simulate(perfect, taaf.FixedFraction(0.2), 1).utility_lost[0] == pytest.approx(0.2)
    assert taaf.simulate(dud, runs=3).utility_lost.eq(0).all()
    assert taaf.simulate(taaf.Scenario(lot_size=1), runs=1).iloc[0].tolist() == [0, 0.65, 0, 0]


def test_the_seed_alone_fixes_each_run():
    runs = taaf.simulate(example(), taaf.UMax(), runs=12_000, seed=3)
    assert runs.head(50).equals(taaf.simulate(example(), taaf.UMax(), runs=50, seed=3))
    assert not runs.head(50).equals(taaf.simulate(example(), taaf.UMax(), runs=50, seed=4))


def test_rules_are_compared_on_the_same_runs():
    result = taaf.compare_rules(example(), runs=400, seed=2)
    alone = {rule.name: taaf.simulate(example(), rule, 400, 2) for rule in result.rules}
    peaks = [(runs.fraction_tested * 75).round() - runs.lag for runs in alone.values()]
    assert all(peak.equals(peaks[0]) for peak in peaks)
    for name, row in result.to_frame().iterrows():
        excess = alone[name].utility_lost - alone[result.best].utility_lost
        assert (row.lag, row.lag_se) == pytest.approx(alone[name].lag.agg(["mean", "sem"]).tolist())
        assert (row.excess_loss, row.excess_loss_se) == pytest.approx((excess.mean(), excess.sem()))


def test_a_standard_error_over_scenarios_is_the_scatter_between_seeds():
    cases = taaf.thesis_design()[::20]
    results = [taaf.compare_rules(cases, taaf.UExp(), runs=40, seed=seed) for seed in range(150)]
    scatter = np.std([result.mean["utility_lost"] for result in results])
    stated = np.mean([result.standard_error["utility_lost"] for result in results])
    assert stated == pytest.approx(scatter, rel=0.2)


def test_the_equations_as_written_stop_far_too_soon():
    rules = [as_written(rule) for rule in (taaf.UMax("fries"), taaf.UMax(), taaf.UExp())]
    result = taaf.compare_rules(taaf.thesis_design(), rules)
    assert result.mean["lag"] == pytest.approx([-10.6, -12.9, -12.4], abs=0.2)
    assert result.mean["utility_lost"] == pytest.approx([0.066, 0.085, 0.078], abs=0.002)


@pytest.mark.parametrize(("as_published", "low", "high"), [(False, 190, 250), (True, 117, 146)])
def test_u_max_overtakes_u_exp_as_the_lot_grows(as_published, low, high):
    cases, rules = taaf.thesis_design(as_published=as_published), [taaf.UMax(), taaf.UExp()]
    result = taaf.loss_by_lot_size(cases, rules, lot_sizes=[350, 100, 150, 220], runs=300)
    assert low < result.crossover < high
    assert result.overtakes("U-exp", "U-max") is None
    assert result.to_frame().index.tolist() == [100, 150, 220, 350]


@pytest.mark.parametrize("bad", [np.nan, -1, 2.5, "x", [[1]], 1e308])
@pytest.mark.parametrize(
    "call",
    [
        taaf.simulate,
        taaf.run_once,
        taaf.compare_rules,
        lambda x: taaf.simulate(example(), x),
        lambda x: taaf.simulate(example(), runs=x),
        lambda x: taaf.simulate(example(), seed=x),
        lambda x: taaf.simulate(example(), progress=x),
        lambda x: taaf.run_once(example(), x),
        lambda x: taaf.loss_by_lot_size(example(), lot_sizes=x),
        lambda x: taaf.study(threads=x),
    ],
)
def test_bad_input_is_refused(call, bad):
    with pytest.raises(InputError):
        call(bad)


def test_too_much_work_is_refused():
    huge = taaf.Scenario(lot_size=taaf.MAX_LOT_SIZE)
    for call in (taaf.run_once, taaf.compare_rules, lambda case: taaf.simulate(case, runs=10**5)):
        with pytest.raises(InputError, match="at most"):
            call(huge)


@pytest.mark.parametrize("lot_size", [3, 20, 75, 700])
def test_skimming_a_fries_record_never_misses_a_signal(lot_size):
    rule, generator = taaf.UMax("fries"), np.random.default_rng(lot_size)
    settings, logs = rule._settings(lot_size), steps.logarithms(lot_size).tolist()
    for reliability in generator.random(60):
        passed = (generator.random(lot_size) < reliability).tolist()
        skimmed = steps.first_signal(passed, lot_size, settings, logs)
        assert skimmed == taaf.advise(passed, lot_size, rule).first_signal
