"""What is special to the taaf page; tests/ui/test_pages.py has what all pages promise."""

import subprocess
import sys

import numpy as np
import pytest

from reliagrowth_kit import taaf
from reliagrowth_kit.taaf import published
from reliagrowth_kit.taaf.dashboard import dashboard
from tests.ui.pages import figures, press, text


def rows(page, index=0):
    tables = [block for block in page._shown[1] if hasattr(block, "columns")]
    return tables[index].columns()


def test_one_run_and_one_record_load_nothing_heavy():
    script = (
        "import sys; from reliagrowth_kit.taaf.dashboard import dashboard; page = dashboard(); "
        "page.set(record='SFSS'); page.show('What now?'); assert page.error is None; "
        "assert not {'numba', 'pandas', 'scipy.stats'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("record", "lot_size", "estimator", "u_max", "u_exp"),
    [
        ("SFSS", 75, "smoothing", "No", "Yes"),
        ("FSFSSSS", 350, "smoothing", "No", "No"),
        ("SFSSSSSF", 75, "smoothing", "Yes", "Yes"),
        ("SFSSFSSSSSSSS", 75, "fries", "Yes", "Yes"),
    ],
)
def test_verdicts_on_worked_records(record, lot_size, estimator, u_max, u_exp):
    page = dashboard(record=record, lot_size=lot_size, estimator=estimator)
    page.show("What now?")
    assert rows(page)["Stop now?"][1:3] == [u_max, u_exp]
    assert page.result == taaf.advise(record, lot_size)
    assert page.answer.startswith("Stop" if page.result.stop else "Go on")


def test_buttons_build_a_record():
    page = dashboard()
    assert "simulated" in " ".join(page.cautions)
    page.show("Your data")
    press(page, "Add a success", "Add a failure")
    assert page.result.record == "SF" and "Your 2 tests" in " ".join(page.cautions)


def test_a_test_is_never_added_to_the_example_s_record():
    page = dashboard()
    page.preset("Seven tests into a real lot")
    assert page.result.record == "FSFSSSS" and "An example's 7 tests" in " ".join(page.cautions)
    page.show("Your data")
    press(page, "Add a success")
    assert page.result.record == "S"


def test_a_belief_that_leaves_no_growth_says_so():
    page = dashboard(record="SSFS", lot_size=5000, believed_initial=0.9, believed_limit=0.9)
    assert page.result.stop and "expects no fix to help" in " ".join(page.cautions)


def test_a_stop_on_a_hopeless_lot_is_not_passed_off_as_good_news():
    page = dashboard(record="F" * 9)
    assert page.result.stop and "no pass" in " ".join(page.cautions)


def test_the_headline_names_no_rule_that_it_does_not_explain():
    assert "U-" not in dashboard().answer + dashboard(record="SFSS").answer


def test_with_a_record_the_belief_is_in_front_and_every_control_there_acts():
    page = dashboard(record="FSFSSSS", lot_size=350)
    groups = [group for group in page._spec.groups if not group.folded]
    shown = [c.name for group in groups for c in group.controls if c.applies(page.values)]
    moves = {"lot_size": 99, "use_belief": True, "believed_initial": 0.3, "believed_limit": 0.99}
    assert shown == [*moves, "strength"]
    before = page.result.utility
    for name, value in {**moves, "strength": 200}.items():
        page.set(**{name: value})
        assert page.result.utility != before, name
        page.undo()


@pytest.mark.parametrize(
    ("record", "initial", "limit"),
    [("FFSFFFSF", 0.95, 0.99), ("S" * 60, 0.3, 0.5), ("S" * 40 + "F" * 30, 0.99, 0.999)],
)
def test_a_conflict_leads_and_one_click_ends_it(record, initial, limit):
    page = dashboard(record=record, lot_size=500, believed_initial=initial, believed_limit=limit)
    assert page.answer.startswith(page.conflict) and "stop" not in page.conflict.lower()
    assert f"{record.count('S')} of {len(record)} passed" in page.cautions[0]
    assert page.conflict in page.report()
    page.accept(*page.offers)
    assert (page.conflict, page.error, page.result.record) == (None, None, record)
    assert page.notice.startswith("Changed")
    page.undo()
    assert page.conflict


def test_with_a_record_the_hidden_truth_moves_no_tab():
    page = dashboard(record="FSFSSSS", runs=100)
    page.show("Many runs")
    before = rows(page)
    page.set(initial=0.2, as_published=True)
    assert rows(page) == before and "the record suggests" in text(page)


@pytest.mark.parametrize(("before", "after"), [("SFSS", "SFSSSS"), ("SFSS", ""), ("", "SFSS")])
def test_a_record_or_a_run_is_drawn_whichever_was_pinned(before, after):
    page = dashboard(record=before)
    page.pin()
    page.set(record=after)
    assert page.error is None and figures(page)


def test_a_record_longer_than_the_lot_is_refused():
    page = dashboard(record="SSFS", lot_size=3)
    assert "at least the 4 tests" in page.error


def test_a_huge_lot_gets_advice():
    page = dashboard(record="SSFS", lot_size=2_000_000)
    assert page.error is None and not page.result.stop and figures(page)


def test_a_link_may_lie_beyond_the_sliders(monkeypatch):
    query = "growth=lloyd_lipow&rate=-0.05&limit=0.9&lot_size=5000&fix_probability=1&record=SSFS"
    monkeypatch.setenv("QUERY_STRING", query)
    page = dashboard()
    assert page.error is None and page.values["rate"] == -0.05
    assert page.result.remaining == 4996 and figures(page)


def test_the_growth_parameter_follows_a_lloyd_lipow_limit():
    page = dashboard(growth="lloyd_lipow", rate=0.5)
    page.set(limit=0.3)
    assert page.error is None and page.result.scenario.rate == 0.3


def test_a_flat_share_beats_both_published_rules_on_their_design():
    page = dashboard(runs=100)
    page.show("Many curves")
    page.start()
    lost = {name: column[0] for name, column in rows(page).items()}
    assert lost["Test 5%"] < lost["U-exp"] < lost["U-max"]


def test_the_study_opens_on_the_printed_rows_and_every_analysis_draws():
    page = dashboard(runs=100)
    page.show("The study")
    assert "as printed" in text(page)
    assert rows(page)["Printed"][0] == pytest.approx(0.1681, abs=5e-5)
    page.start()
    for analysis in ("main_effects", "interaction", "anova"):
        page.set(analysis=analysis, measure="lag")
        assert page.error is None and "100 fresh runs" in text(page) and figures(page)


def test_the_printed_rows_give_the_printed_analysis_of_lag():
    # Only lag has variances with enough printed digits. Four of its means are printed to two
    # decimals, which leaves three significant figures in the smallest sums.
    lag = published.anova_beside().query("measure == 'lag'")
    assert len(lag) == 27 and np.allclose(lag["kit"], lag["printed"], rtol=1e-3, atol=0)


@pytest.mark.parametrize("lot_size", [1, 2, 75, 700])
def test_signals_agree_with_the_full_paths(lot_size):
    rules = [*taaf.DEFAULT_RULES, taaf.UMax("fries"), taaf.ReliabilityGoal(1)]
    for seed in range(5):
        run = taaf.run_once(taaf.Scenario(lot_size=lot_size), rules, seed=seed)
        assert run.signals == {name: path.first_signal for name, path in run.paths.items()}


def test_the_prior_offered_in_a_conflict_counts_the_record_once():
    page = dashboard(record="S" * 100, lot_size=2000, believed_initial=0.3, believed_limit=0.5)
    page.accept("Use a prior that fits the record")
    assert page.result.band[0] < 0.99  # a design of 0.99 gives this record one time in three
    assert page.values["believed_initial"] == 0.3


def test_a_start_moved_past_the_limit_still_leaves_room_to_grow():
    page = dashboard(record="SSFSSSSF", lot_size=5000, believed_initial=0.9)
    assert page.values["believed_limit"] == 0.95 and page.answer.startswith("Go on")


@pytest.mark.parametrize(
    ("record", "working"), [("S" * 40 + "FSFF", "42,700"), ("S" * 2000, "47,991")], ids=range(2)
)
def test_working_units_are_as_exact_as_their_interval(record, working):
    assert f"some {working} working" in dashboard(record=record, lot_size=50_000).answer
