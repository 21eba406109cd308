import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from reliagrowth_kit import tracking
from reliagrowth_kit.tracking import _homework, published
from reliagrowth_kit.tracking.dashboard import dashboard
from reliagrowth_kit.ui import links
from reliagrowth_kit.ui.blocks import Link, Table
from tests.ui.pages import figures, open_page, press, text
from tests.ui.test_pages import check

B = "10 40 100 220 400"
TWO_VANS = (
    "vehicle,miles,event\nA,10,Fail\nA,40,Fail\nA,100,Fail\nA,220,Fail\nA,400,Fail\n"
    "A,500,End\nB,100,End"
)


def stages(trials, failures):
    return "trials,failures\n" + "".join(
        f"{n},{f}\n" for n, f in zip(trials, failures, strict=True)
    )


def follow_link(page, label, monkeypatch):
    page.show("What now?")
    link = next(x for x in page._shown[1] if isinstance(x, Link) and label in x.text)
    monkeypatch.setenv(
        "QUERY_STRING", links.url(link.model, link.values, link.version).partition("?")[2]
    )
    linked = open_page(link.model)
    assert linked.error is None
    return linked


def test_it_opens_on_the_example_and_says_so():
    page = dashboard()
    assert page.result.times.tolist() == published.example_times().tolist()
    assert "simulated example" in text(page) and "bounds: from now to 15,900 hours" in page.answer


@pytest.mark.parametrize("record", ["times", "intervals", "stages"])
def test_the_users_own_record_starts_empty(record):
    page = dashboard()
    page.preset("Getting worse")
    page.set(source="simulated")
    page.set(source="own", record=record)
    assert (page.error, page.result, page.values[record]) == (None, None, "")
    assert "no record yet" in page.answer


def test_a_record_ends_at_its_last_failure_until_an_end_is_given():
    page = dashboard(target=300)
    page.controls["times"].value = B
    assert page.result.beta == approx(0.62691, abs=5e-6)
    assert "400 hours of test, ended by" in page.answer and "at 3,955 hours" in page.answer
    page.controls["end"].value = 1000
    assert "502 hours (90% bounds 177 to 2,269)" in page.answer and "ended by" not in page.answer
    assert "met by the estimate, but not yet shown at this confidence" in page.answer
    page.set(target=150)
    assert "The target is proven" in page.answer


def test_a_typed_end_is_never_overwritten():
    page = dashboard(times=B, end=1000)
    page.set(times="10 40 100 220 4000")
    assert "A failure lies after the end" in page.error and page.offers
    page.set(ending="failure")
    page.set(ending="set_time")
    page.set(times=B)
    assert (page.error, page.result.end) == (None, 1000)


def test_a_log_gives_its_end_and_its_unit_to_every_label():
    page = dashboard(times=TWO_VANS)
    assert page.result.times.tolist() == [20, 80, 200, 320, 500] and page.result.end == 600
    assert (page.result.beta, page.result.mtbf) == approx((0.682534, 175.815), rel=3e-6)
    for tab in ("Growth", "Failures", "Duane plot"):
        page.show(tab)
        assert "miles" in figures(page)[0] and "hours" not in text(page) + figures(page)[0]
    page.set(end=900, unit="laps")
    assert "laps" in page.answer and "The log ends at 600" in " ".join(page.cautions)
    page.accept("End the test as the log says")
    page.accept("Use the record's unit")
    assert page.result.end == 600 and "176 miles" in page.answer


@pytest.mark.parametrize(
    ("settings", "bound"),
    [
        ({"end": 5000}, "1,669"),
        ({"times": "hours,event\n5000,end"}, "1,669"),
        ({"times": "1200", "end": 5000}, "1,054"),
        ({"intervals": "end,failures\n2000,0\n5000,1"}, "1,054"),
    ],
)
def test_a_clean_test_is_answered_with_a_bound(settings, bound):
    page = dashboard(**settings, target=2000)
    assert "No trend can be judged" in page.answer and f"at least {bound} hours" in page.answer
    page.set(target=1000)
    assert "proven" in page.answer


def test_a_rejected_fit_gives_the_recent_failures_and_no_forecast():
    page = dashboard(times="3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487")
    assert "does not fit" in page.answer and "reaches" not in page.answer
    assert "5 failures alone give an MTBF of 79.2 hours" in page.answer  # (487 - 91) / 5
    assert "sorted by size" in " ".join(page.cautions)
    page.show("Failures")
    assert "makes no forecast" in text(page)


def test_units_are_pooled():
    shared = "unit,hours,event\nA,10,F\nB,40,F\nA,100,F\nB,220,F\nA,400,F\nA,1000,End\nB,1000,End"
    fit = dashboard(times=shared.replace(",F", ",Fail")).result
    assert (fit.beta, fit.mtbf) == approx((0.398183, 1004.56), rel=5e-6)


def test_slight_growth_is_not_at_this_pace():
    page = dashboard(intervals="end,failures\n300,33\n600,28\n900,27\n1217,27", target=25)
    assert 10 * 1217 < page.result.time_to(25) < np.inf and "not at this pace" in page.answer


def test_a_meter_that_did_not_start_at_zero_is_asked_about():
    readings = "48210\n48260\n48390\n48700\n49400\n50900\n53800"
    for times in (readings, f"Odometer\n{readings}"):
        page = dashboard(times=times)
        assert page.error or "Where did the meter stand" in " ".join(page.cautions)


def test_stages():
    page = dashboard(stages=stages([50, 50, 50, 1], [10, 8, 6, 1]))
    assert "86.4% (90% bounds" in page.answer
    page.set(stages=stages([30] * 6, [20, 3, 2, 1, 1, 9]))
    assert "does not fit" in page.answer and "21 of 30 passed" in page.answer
    assert "target" not in page.answer and "growing" not in page.answer
    page.set(stages=stages([1000] * 4, [0] * 4))
    assert page.answer.startswith("The target is proven.") and "rough" in " ".join(page.cautions)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (
            "end,planned\n1000,70\n4000,100",
            "ahead of the plan, which expects 100 hours now, by more",
        ),
        ("end,planned\n3000,170\n4000,400", "behind the plan, which expects 170 hours now, though"),
        ("end,planned\n1000,70", "behind the plan, which expects 200 hours"),
    ],
)
def test_ahead_or_behind(plan, words):
    page = dashboard(plan=plan)
    assert words in page.answer and ">Plan<" in figures(page)[0]


def test_plans_in_trials_and_plans_out_of_order():
    page = dashboard(record="stages", plan="end,planned\n100,0.6\n400,0.8")
    assert "ahead of the plan, which expects 80.0%" in page.answer
    page.set(plan="end,planned\n100,0.6\n50,0.8")
    assert "row 2" in page.error


def test_verdicts_in_words():
    page = dashboard()
    page.show("Verdicts")
    page.preset("Getting worse")
    assert "getting worse" in page.answer and "never" in page.answer and "+1.95" in text(page)
    page.preset("Two bursts of failures")
    assert "does not fit" in page.answer and "0.582" in text(page)
    page.show("Change of slope")
    assert "The slope changed" in text(page) and "At 950 hours" in text(page)


def test_the_three_curves_side_by_side():
    page = dashboard()
    page.show("By stage")
    press(page, "Switch to one-shot stages")
    summary = next(block for block in page._shown[1] if isinstance(block, Table)).columns()
    assert summary["Curve"] == ["Discrete Crow", "Lloyd-Lipow", "Gompertz"]


def test_a_refusal_names_the_pages_own_control():
    assert "test_length must" in dashboard(test_length=1e12).error
    assert "Failures in the test" not in text(dashboard(intervals="end,failures\n1,0\n2,9"))


def test_version_1_keeps_its_record(monkeypatch):
    page = dashboard()
    stored = next(Path(__file__).parents[1].glob("ui/stored/v1/tracking*.json")).read_text()
    page.load(stored)
    assert (page.error, page.result.end, page.result.times.size) == (None, 1000, 12)
    old = json.loads(stored)["values"] | {"record": "stages"}
    monkeypatch.setenv("QUERY_STRING", links.url("tracking", old, 1).partition("?")[2])
    fit = dashboard().result
    expected = tracking.lloyd_lipow([20, 20, 25, 25, 30], [9, 5, 5, 3, 3], "likelihood")
    assert fit.reliability == approx(expected.reliability)


@pytest.mark.parametrize(
    "settings",
    [
        {"stop_at": "failures", "bias_corrected": True},
        {"record": "stages", "growth": "lloyd_lipow", "curve": "gompertz"},
        {"intervals": "end,failures\n10,4\n30,3"},
        {"stages": "trials,failures\n10,4\n30,3"},
        {"times": TWO_VANS},
        {"end": 5000},
    ],
)
def test_the_code_gives_the_fit_on_screen(settings):
    page = dashboard(**settings)
    exec(page.code(), namespace := {})
    assert page.error is None and repr(namespace["fit"]) == repr(page.result)


@pytest.mark.parametrize(
    "settings",
    [
        {"times": "999.9999 1000"},
        {"times": "cumulative time\n5\n5\n5", "end": 10},
        {"times": "1e-140 1e140"},
        {"times": "50"},
        {"intervals": "end,failures\n1,0\n2,900000\n3,0\n4,1"},
        {"stages": "trials,failures\n5,0\n5,0\n5,0"},
        {"stages": "trials,failures\n5,5\n5,5"},
    ],
)
def test_odd_records_show_on_every_tab(settings):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        page = dashboard()
        page.pin()
        page.set(**settings)
        for view in page._spec.views[:-1]:
            page.show(view.title)
            check(page, settings)
            assert page.error is None
        page.pin()
        page.preset(page.presets[0])
        page.show("Growth")
        check(page, settings)


@pytest.mark.parametrize("name", ["Lloyd-Lipow", "Gompertz"])
@pytest.mark.parametrize("failures", [(5, 6, 8, 8, 9), (20, 13, 9, 8, 5)])
def test_the_linked_curve_is_the_fitted_one(name, failures, monkeypatch):
    linked = follow_link(
        dashboard(stages=stages([40] * 5, failures), lot_size=120), name, monkeypatch
    )
    exec(linked.code(), namespace := {})
    fitted = tracking.stage_fits([40] * 5, failures, "likelihood")[name].reliability
    assert namespace["scenario"].reliabilities(5) == approx(fitted, abs=1e-12)
    assert namespace["scenario"].lot_size == 120 and not namespace["scenario"].as_published


@pytest.mark.parametrize("settings", [{"stop_at": "failures"}, {"times": TWO_VANS}])
def test_the_linked_failure_times_are_the_record(settings, monkeypatch):
    page = dashboard(**settings)
    linked = follow_link(page, "cost-benefit", monkeypatch)
    found = linked._spec.controls["fault_times"].read(linked.values)
    assert found.data == approx(page.result.times) and linked.values["hours"] == page.result.end


def test_homework_can_be_answered_from_its_data():
    for seed in range(5):
        case = _homework.draw(np.random.default_rng(seed))
        exec(case.data, given := {})
        times, end, target = np.array(given["times"]), given["end"], given["target"]
        beta = times.size / np.log(end / times).sum()
        mtbf = end / times.size / beta
        key = {question.name: question.answer for question in case.questions}
        more = end * (target / mtbf) ** (1 / (1 - beta)) - end
        assert [key[x] for x in ("beta", "current_mtbf", "more_hours")] == approx(
            [beta, mtbf, more]
        )
