import json
import math
import re
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit.bayes_stopping import plots, published
from reliagrowth_kit.bayes_stopping.dashboard import dashboard
from reliagrowth_kit.ui import work
from tests.bayes_stopping.test_prior import STUCK
from tests.ui.pages import press, text, visible

FIT = "Use a prior fitted to the record"
STORED = Path(__file__).parents[1] / "ui/stored/v1/bayes_stopping.json"


@pytest.fixture
def page():
    return dashboard()


def test_the_slider_steps_through_the_papers_table(page):
    found = []
    for seen in range(9):
        page.controls["stages_seen"].value = seen
        found.append((page.result.best_stage, page.result.stop, "looking back" in page.answer))
    assert found == [(e, i == 8, i < 8) for i, e in enumerate((4, 4, 4, 5, 6, 7, 8, 8, 8))]
    assert page.result.losses == pytest.approx([65440.42771771, 68220.12860588, 143902.0734784])


def test_a_new_record_is_seen_whole_with_its_unfinished_stage(page):
    page.set(stages_seen=2, rule="item")
    page.controls["record"].value = published.RECORD + " " + "S" * 12
    assert page.result.posterior.reliability == pytest.approx(0.9481562306054, rel=1e-9)
    assert "In stage 9: go on, but stop after 6 more successes in a row." in page.answer
    page.set(stages_seen=8)
    assert "18 more successes in a row" in page.answer


def test_it_opens_on_sliders_that_give_the_papers_prior(page):
    assert page.result.posterior == published.example()
    assert page.answer.startswith("After stage 8: stop and release. Expect a reliability of 93.5%")
    assert "rules disagree" in page.answer and page.conflict is None and not page.offers
    assert "The paper's 28 trials, not yours" in text(page) and "20 of 28" in page.cautions[0]
    in_sight = visible(page.widget)
    assert page.controls["initial"] in in_sight and page.controls["increments"] not in in_sight
    page.set(initial=0.5, last=0.95, stages=12)
    assert page.result.posterior.prior.mean[[0, 12]] == pytest.approx([0.5, 0.95])
    page.set(increments=[0.5, 0.3, 0.2], record="S")
    assert page.result.posterior.prior == bs.Prior(50, [0.5, 0.3, 0.2])


def test_version_1_keeps_its_prior(page, monkeypatch):
    stored = json.loads(STORED.read_text())
    stored["values"] = stored["pinned"] | {"increments": [0.3, *[0.05] * 9, 0.25]}
    page.load(json.dumps(stored))
    assert page.result.posterior.prior.increments == tuple(stored["values"]["increments"])
    monkeypatch.setenv("QUERY_STRING", "v=1&initial=0.1&final=0.5")
    assert dashboard().result.posterior == published.example()


def test_results_are_added_by_button_and_never_to_the_papers(page):
    page.show("What now?")
    press(page, "Add a success")
    assert page.result.posterior.items_tried == 1 and "Your 1 trial." in text(page)
    page.controls["record"].load("log.csv", b"shot,result\n1,fail\n2,pass\n")
    press(page, "Add a failure", "Add a success", "Add a success", "Take off the last")
    assert page.result.posterior == published.example_prior().update([1, 2], 1)


@pytest.mark.parametrize(
    ("record", "words", "alone"),
    [
        ("FFFF", "worse than it allows.* 43.6 times", "0 of 4"),
        ("F" * 9, "worse than it allows.* 1.56 million times", "0 of 9"),
        (STUCK, "worse than it allows.* 96.5 times", "20 of 30"),
        ("S" * 10, "better than it allows.* 677 times", "10 of 10"),
        ("S" * 20_000, "better than it allows", "20,000 of 20,000"),
    ],
)
def test_a_conflict_leads_and_one_click_mends_it(page, record, words, alone):
    page.set(record=record)
    conflict = page.conflict
    assert re.search(words, conflict) and page.answer.startswith(conflict)
    assert not re.search("stop|release", conflict) and alone in page.cautions[0]
    page.accept(FIT)
    assert page.error is None and page.conflict is None and "Changed" in page.notice
    assert "F" not in record or ": go on" in page.answer
    page.undo()
    assert page.conflict == conflict


def test_the_papers_record_passes_through_a_conflict(page):
    for seen, conflict in ((3, False), (4, True), (8, False)):
        page.set(stages_seen=seen)
        assert bool(page.conflict) == conflict


@pytest.mark.parametrize("prior", ["paper", "curve", "increments"])
def test_a_record_too_long_for_the_prior_is_offered_room(page, prior):
    page.set(prior=prior, record="SSF" * 13 + "SS")
    assert "13 failures" in page.error
    for offer in page.offers:
        page.accept(offer)
        assert page.error is None and page.result.posterior.items_tried == 41
        assert page.result.posterior.prior.stages > 13
        page.undo()


def test_running_out_of_stages_is_no_reason_to_release(page):
    page.set(record=published.RECORD + ("S" * 12 + "F") * 2)
    assert page.conflict is None and "no stage left" in page.answer
    page.accept("Give the prior room for 15 failures")
    assert page.result.posterior.prior.stages == 15


def test_the_headline_follows_the_item_rule_past_an_endless_stage(page):
    page.set(prior="curve", initial=0.9, final=0.99, strength=10, release_cost=1e8, record="")
    assert page.answer.startswith("Before any test: go on") and not page.result.stop
    assert "item rule" in page.answer and "10 million" in page.answer
    names = {}
    exec(page.code(), names)
    assert names["answer"] == page.result.planned_loss


def test_a_release_that_the_late_trials_belie_is_doubted(page):
    page.set(record="S" * 200 + "F" * 9)
    page.accept(FIT)
    assert page.result.stop and "in doubt" in page.answer
    assert "9 of the last" not in page.answer and "8 of the last 8 trials" in page.cautions[1]
    page.reset()
    page.set(record="FFF", loss="quadratic")
    assert page.result.stop and "only 0 of 3 passed" in page.cautions[1]
    page.set(record="SSSSF" * 6, loss="linear")
    assert page.conflict is None and "little growth, and only 24 of 30" in page.cautions[1]
    page.accept(FIT)
    assert page.result.posterior.reliability < 0.85


def test_an_estimate_outside_its_band_comes_with_the_median(page):
    page.set(prior="curve", initial=0.999, final=0.9995, strength=2, record="SSS")
    assert page.result.posterior.reliability < page.result.posterior.quantiles()[0]
    assert "skewed, with median" in page.answer


def test_the_prior_in_an_engineers_terms(page):
    page.set(prior="curve", initial=0.2, final=0.9, growth_rate=0.5, stages=3, record="")
    assert page.result.posterior.mean == pytest.approx([0.2, 0.6, 0.8, 0.9])
    for wrong in ({"initial": 0}, {"initial": 0.2, "final": 1}):
        page.set(**wrong)
        assert f"{list(wrong)[-1]} must be" in page.error


def test_the_rules_are_compared_from_the_prior_or_from_the_record(page):
    page.show("Rules compared")
    for start, losses in (("prior", [109.6, 106.1, 101.8]), ("record", [65.4, 65.4])):
        page.set(simulate_from=start, runs=10_000)
        page.start()
        outcomes = page._work.current(page._view).job.outcomes[: len(losses)]
        assert [o.expected_loss / 1000 for o in outcomes] == pytest.approx(losses, abs=0.15)


def test_a_preset_of_beliefs_keeps_the_users_record(page):
    page.set(record="F SSF S")
    page.set(**work.chosen(page._spec, "A vague prior", page.values))
    assert page.result.posterior == bs.Prior(5, published.INCREMENTS).update([1, 3], 1)


def test_cautions_reach_the_page(page):
    page.preset("A poor first fix")
    assert "98,700" in page.answer and "convexity" in page.cautions[0]
    page.preset("A vague prior")
    assert "length is infinite" in page.cautions[0] and "∞" in text(page)


def test_costs_in_millions_keep_their_digits(page):
    page.set(test_cost=0.001, release_cost=1)
    assert "loss of 0.0654." in page.answer


@pytest.mark.parametrize(
    "settings",
    [
        {"test_cost": 0, "strength": 5, "record": ""},
        {"test_cost": 0, "release_cost": 0},
        {"test_cost": 1e-9, "release_cost": 1e15, "strength": 1e-6, "record": ""},
        {"record": "F" * 10 + "SS"},
        {"record": "S" * 30_000},
        {"prior": "curve", "initial": 0.999999, "final": 0.999999, "stages": 1, "record": ""},
    ],
)
def test_edges_beyond_the_sliders(page, settings):
    page.set(**settings, rule="item")
    for tab in page.tabs[:6]:
        page.show(tab)
        assert page.error is None
        words = text(page)
        assert not re.search(r"\b(nan|inf)\b", words)


def test_infinite_losses_are_left_out_of_the_figure():
    decision = bs.decide(bs.Prior(10, published.INCREMENTS), 1000, 1e6)
    ax = plots.losses(decision, Figure().add_subplot())
    assert all(math.isfinite(y) for line in ax.lines for y in line.get_ydata())
    assert "Infinite from stage 4" in [text.get_text() for text in ax.texts]


def test_a_release_that_no_trial_bears_out_says_so_in_the_headline(page):
    page.set(record="FFF", test_cost=3000)
    assert page.conflict is None and page.result.stop
    assert page.answer.startswith("After stage 3: stop and release only if you trust the prior.")


def test_a_short_run_of_failures_after_many_successes_is_a_decline(page):
    page.set(record="S" * 60 + "FFFF")
    page.accept(FIT)
    assert "in doubt" in page.answer and "3 of the last 3 trials failed" in page.cautions[1]


def test_the_growth_of_a_reliable_design_fills_its_figure():
    prior = bs.Prior.from_curve(initial=0.999, final=0.9999, growth_rate=0.3, strength=5000)
    assert 0.99 < plots.growth(prior.band(0.9), Figure().subplots()).get_ylim()[0] < 0.999
