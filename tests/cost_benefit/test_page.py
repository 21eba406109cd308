import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit.cost_benefit import published
from reliagrowth_kit.cost_benefit.dashboard import dashboard
from tests.ui.pages import text

FIT = "Use a prior fitted to the record"
MANY = " ".join(str(85 * i) for i in range(1, 36))
ROUGH = replace(published.example(), faults_shape=1)
STORED = Path(__file__).parents[1] / "ui/stored/v1/cost_benefit.json"


@pytest.fixture
def page():
    return dashboard()


def run_code(page):
    names = {}
    exec(page.code(), names)
    return names["answer"]


def test_the_opening_answer_says_no_more_than_is_known(page):
    assert page.answer.startswith("Test for 1,443 hours. Anything from about 890 to 2,030 hours")
    assert "2.73 million" in page.answer and "210,000 less" in page.answer
    assert page.result.case.faults_shape == 1 and "range 0 to 22" in page.answer
    assert "2,730,000" in text(page) and "2,730,294" not in text(page)
    page.set(faults_sure="known")
    assert "range 3 to 12" in page.answer


def test_costs_in_millions_keep_their_digits(page):
    page.set(hourly_cost=0.0005, fix_cost=0.05)
    assert "1,443 hours" in page.answer and "2.73, which is 0.21 less" in page.answer
    assert "2.730" in text(page)


def test_many_faults_are_a_conflict_and_one_click_mends_it(page):
    page.set(hours=3000, fault_times=MANY, annual_rate=0, field_discount=1)
    assert page.result.hours == approx(5352.4, abs=0.05)
    assert page.answer.startswith(page.conflict) and "0.081%" in page.conflict
    assert "a fault every 85.7 hours" in page.cautions[0]
    assert "not slowing down" in page.cautions[1]
    page.accept(FIT)
    assert page.conflict is None and page.result.hours > 5352 and "7 → 58.4" in page.notice
    page.undo()
    page.set(faults_sure="known")
    assert page.result.hours == 0 and page.answer.startswith("The record contradicts the prior")


@pytest.mark.parametrize(
    "settings",
    [
        {"expected_faults": 40, "faults_shape": 50, "hours": 5000},
        {"expected_faults": 0, "hours": 1000, "fault_times": "150 420 800"},
        {"detection": "classes", "faults_sure": "fair", "hours": 100, "fault_times": "50 " * 30},
        {"detection": "exponential", "mean": 100, "hours": 3000, "fault_times": "900 1800 2700"},
    ],
)
def test_other_priors_that_do_not_fit_are_mended(page, settings):
    page.set(**settings)
    page.accept(FIT)
    assert (page.error, page.conflict, page.offers) == (None, None, ())
    assert run_code(page) == page.result.hours


def test_version_1_keeps_the_known_mean(page, monkeypatch):
    stored = json.loads(STORED.read_text())
    stored["values"] = stored["pinned"] | {"hours": 1000, "fault_times": "150 420 800"}
    page.load(json.dumps(stored))
    assert page.result.hours == approx(568.9459674)
    monkeypatch.setenv("QUERY_STRING", "v=1&hours=1000&fault_times=150+420+800")
    assert dashboard().result.hours == approx(568.9459674)


def test_a_mistyped_fault_time_never_changes_the_hours(page):
    page.set(hours=1000, fault_times="150 420 800")
    before = page.answer
    page.controls["fault_times"].value = "150 420 8000"
    assert "8,000" in page.error and page.values["hours"] == 1000
    page.controls["fault_times"].value = "150 420 800"
    assert page.error is None and page.answer == before
    page.set(fault_times="150 420 8000")
    page.accept("The test has run 8,000 hours")
    assert page.error is None and page.values["hours"] == 8000


def test_without_an_end_the_last_fault_ends_the_test(page):
    page.set(fault_times="150 420 800")
    assert page.result.hours == approx(cb.optimize(ROUGH.after(800, [150, 420, 800])).hours)
    assert page.values["hours"] == 0 and "end at its last fault" in " ".join(page.cautions)


def test_the_end_and_the_unit_come_from_the_log(page):
    page.set(hours=900)
    page.controls["fault_times"].load(
        "log.csv", b"Miles,Event\n150,failure\n420,failure\n1200,end\n"
    )
    assert page.result.hours == approx(cb.optimize(ROUGH.after(1200, [150, 420])).hours)
    assert re.match(r"Test for [\d,.]+ more miles\.", page.answer)
    assert run_code(page) == page.result.hours
    assert "your 900 is not used" in text(page) and "8,760 miles of test a year" in text(page)
    page.set(hours=0)
    for tab in page.tabs[:6]:
        page.show(tab)
        assert page.error is None and not re.findall(r"(?i).{0,30}\bhours?\b", text(page)), tab


def test_no_release_is_advised_on_a_limit_or_a_rate_that_the_record_belies(page):
    page.set(
        hours=60_000, fault_times=" ".join(str(1000 * i) for i in range(1, 61)), hourly_cost=50
    )
    page.accept(FIT)
    assert page.answer.startswith("The longest test allowed is used up.")
    page.accept("Allow a longer test")
    assert page.result.hours > 10_000
    page = dashboard(detection="exponential", mean=100, hours=3000, fault_times="900 1800 2700")
    assert page.result.hours == 0 and "in doubt" in page.answer and FIT in page.offers


@pytest.mark.parametrize("longest", [0, 500])
def test_a_plan_past_the_limit_leaves_the_penalty_ratios_in_sight(page, longest):
    page.set(max_hours=longest)
    page.show("Penalty ratio")
    assert page.error is None and "past the longest test allowed" in text(page)


def test_days_give_the_same_test_as_hours(page):
    lengths = {"earlier_hours": 41_183 / 24, "max_hours": 2000, "planned_hours": 40}
    page.set(unit="days", hours_a_year=365, hourly_cost=500 * 24, **lengths)
    assert 24 * page.result.hours == approx(1442.740891599)
    assert page.answer.startswith("Test for 60.1 days.")


def test_classes_can_be_uploaded(page):
    table = "Name;Expected faults;Scale (hours);Penalty ratio\nSeals;4;1500,5;20\n=Wiring;2;900;8\n"
    page.show("Classes")
    page.controls["classes"].load("classes.csv", table.encode())
    seals, wiring = page.result.case.classes
    assert (
        seals == cb.FaultClass("Seals", 4, cb.Weibull(1, 1500.5), 20) and wiring.name == "=Wiring"
    )
    assert "The classes are yours" in text(page) and run_code(page) == page.result.hours
    page.controls["classes"].load("bad.csv", table.replace(";4;", ";-4;").encode())
    assert "expected" in page.error.lower()


def test_a_release_is_doubted_while_the_recent_pace_of_faults_pays(page):
    page.set(hours=3000, fault_times="2500 2700 2800 2900 2950")
    assert page.result.hours == 0 and page.answer.startswith("The model would release, but")
    assert "recent pace" in page.cautions[1]
    page.set(hourly_cost=1300)  # five faults in 1,500 hours save 1,233 an hour
    assert "in doubt" in page.answer and "many more may be left" in page.cautions[1]


def test_a_release_after_a_late_run_of_faults_is_doubted(page):
    page.set(hours=8000, fault_times="6000 6500 7000 7500 7900")
    assert page.result.hours == 0 and "not slowing down" in page.cautions[1]
    assert page.answer.startswith("The model would release, but is in doubt.")
    page.set(fault_times="300 900 1800 3000 5200")
    assert page.answer.startswith("Release now.") and "slowing" not in text(page)


def test_a_limit_that_cuts_nothing_short_is_not_blamed(page):
    page.set(hours=80_000)
    assert page.answer.startswith("Release now.") and not page.offers
    assert page.answer.endswith("under 0.001 faults in the field.")
    assert cb.hours_to_show(page.result.case)[-1] != 1


def test_early_faults_against_a_wear_out_law_are_not_multiplied_a_thousandfold(page):
    page.set(detection="weibull", hours=100, fault_times="10 20 30 45 60")
    page.accept(FIT)
    assert page.conflict is None and page.values["expected_faults"] < 20


def test_no_fit_is_offered_that_cannot_mend_the_times(page):
    page.set(detection="classes", hours=1000, fault_times="10 20 30 45 60")
    assert "times do not fit" in page.cautions[1] and not page.offers


def test_a_log_with_modes_is_told_that_repeats_count(page):
    page.set(hours=1000, fault_times="Hours,Failure mode\n100,seal\n300,seal\n500,relay")
    assert "counts as a new fault" in page.cautions[1]


def test_a_plan_that_is_already_done_has_no_break_even(page):
    page.set(hours=3000)
    page.show("Penalty ratio")
    assert "Some test is cheaper" in text(page) and "Your 0 hours" not in text(page)
