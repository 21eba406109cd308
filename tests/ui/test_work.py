"""Undo, presets, offers, typed numbers and versions, on a page made for the purpose."""

import json
import random
from dataclasses import replace

import ipywidgets as w
import matplotlib as mpl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagrowth_kit import _checks
from reliagrowth_kit._words import typed
from reliagrowth_kit.ui import typed_text
from reliagrowth_kit.ui.blocks import Figure, Link, Note
from reliagrowth_kit.ui.controls import Number, Text
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import YOUR_DATA, Answer, Group, Offer, Spec, View
from tests.ui.pages import figures, open_page, press, text, visible, words

COST = Number("fix_cost", "Cost of a fix", 100, low=0, high=200_000, step=2500, tip="")
RATE = Number("annual_rate", "Interest", 0.05, low=0, high=1, step=0.01, tip="")


def answer(values, result):
    doubted = values["record"].count("F") > 3 and values["annual_rate"] < 0.5
    return Answer(
        "Release.",
        f"It costs {result:g}.",
        measure="Cost",
        value=result,
        decision="release",
        basis=f"{len(values['record'])} trials",
        alone="Alone, the record says little.",
        conflict="The record contradicts the prior." if doubted else None,
        offers=[Offer("Fit it", lambda: {"annual_rate": 0.5})] if doubted else [],
    )


SPEC = Spec(
    model="toy",
    title="Release?",
    groups=[Group("Costs", [COST, RATE])],
    presets={"Plain": {}, "Dear": {"fix_cost": 9000}, "Tested": {"record": "SS"}},
    compute=lambda x: x["fix_cost"] * _checks.number("annual_rate", x["annual_rate"], at_most=1),
    answer=answer,
    code=lambda values: "",
    views=[
        View("Line", lambda run: [Figure(lambda ax: ax.plot([0, run.result]), "A line.")]),
        View(
            YOUR_DATA,
            lambda run: [Note("")],
            [Text("record", "Record", "", tip="")],
            formerly=["Old"],
        ),
    ],
    assumptions=[],
    follow=lambda name, values: {"fix_cost": 0} if values[name] == "free" else {},
)


@pytest.fixture
def page():
    return Page(SPEC)


def choose(page, preset):
    visible(page.widget, w.Dropdown)[0].value = preset


def test_undo_and_redo_retrace_any_history(page):
    rng, saved, trail = random.Random(3), Page(SPEC, fix_cost=1).save(), [page.save()]
    moves = [
        lambda: page.set(fix_cost=rng.randrange(999)),
        lambda: page.set(record=rng.choice(["S", "FFFF", "free"])),
        lambda: choose(page, rng.choice(page.presets)),
        lambda: page.pin(rng.random() < 0.7),
        lambda: page.load(saved),
        page.reset,
    ]
    page.show("Old")
    for _ in range(60):
        rng.choice(moves)()
        trail += [page.save()] * (page.save() != trail[-1])
    for expected in trail[-2::-1]:
        press(page, "Undo")
        assert page.save() == expected
    for expected in trail[1:]:
        press(page, "Redo")
        assert page.save() == expected


def test_a_drag_is_one_step_and_keeps_its_range(page):
    page.set(fix_cost=5e6)
    slider = visible(page.controls["fix_cost"], w.IntSlider)[0]
    for _ in range(5):
        slider.value -= 1
    assert page.values["fix_cost"] == 4e6
    page.undo()
    assert page.values["fix_cost"] == 5e6


def test_a_preset_keeps_the_users_record_but_not_another_presets(page):
    choose(page, "Tested")
    choose(page, "Dear")
    assert page.values["record"] == ""
    page.set(record="SF", case_name="Rig")
    choose(page, "Plain")
    assert page.values == {"fix_cost": 100, "annual_rate": 0.05, "record": "SF", "case_name": "Rig"}
    choose(page, "Tested")
    assert page.values["record"] == "SS" and "Undo brings yours back" in text(page)


def test_a_typed_value_is_not_overwritten_unsaid(page):
    page.set(record="free")
    assert page.notice == ""
    page.set(fix_cost=7000, record="")
    page.set(record="free")
    assert "Cost of a fix 7,000 → 0" in text(page)


def test_a_typed_value_is_still_guarded_after_a_reload(page):
    page._restore(json.loads(Page(SPEC, fix_cost=7000).save()), {}, "Line")
    page.set(record="free")
    assert "Cost of a fix 7,000 → 0" in page.notice


def test_what_only_followed_a_loaded_record_changes_unsaid():
    page = open_page("bayes_stopping", record="SF SSF")
    page.load(page.save())
    page.set(record="SF SSF SSSF")
    assert (page.values["stages_seen"], page.notice) == (3, "")
    page.set(stages_seen=1)
    page.load(page.save())
    page.set(record="SF SSF")
    assert "Stages seen so far 1 → 2" in page.notice


def test_a_conflict_leads_everywhere_and_its_offer_says_what_it_changed(page):
    page.set(record="FFFF", case_name="<Rig>/2")
    report = words(page.report())
    for shown in (page.answer, text(page), report):
        assert shown.index(page.conflict) < shown.index("prior's word") < shown.rindex("Release.")
    assert page.cautions[:2] == ("Alone, the record says little.", "4 trials.")
    assert report.split()[0] == "<Rig>/2:"
    press(page, "Fit it")
    assert page.conflict is None and "Interest 0.05 → 0.5" in page.notice
    page.show("Share")
    assert 'download="Rig-2.json"' in "".join(x.value for x in visible(page.widget, w.HTML))


def test_the_banner_has_the_label_and_a_hint(page):
    page.set(annual_rate=5)
    assert "annual_rate must be at most 1" in page.error and "annual_rate" not in text(page)
    assert "Interest must be at most 1, not 5. Did you mean 5%?" in text(page)
    page.accept("Use 5%")
    assert (page.error, page.values["annual_rate"]) == (None, 0.05)


@pytest.mark.parametrize(
    ("keys", "unit", "value"),
    [
        ("12,5", "", 12.5),
        ("1.250,50", "", 1250.5),
        ("1,250", "", 1250),
        ("0,125", "", 0.125),
        ("2k", "", 2000),
        ("$2.5M", "", 2.5e6),
        ("1,5 million €", "", 1.5e6),
        ("7%", "", 0.07),
        ("7 %", "%", 7),
        ("300 h", "hours", 300),
        ("300 miles", "miles", 300),
        *(
            (keys, "hours", keys)
            for keys in ("3 days", "2m", "2km", "1,2,3", "", "nan", "1e999", "k")
        ),
    ],
)
def test_a_typed_number_is_read_or_passed_on_for_refusal(keys, unit, value):
    assert typed_text.number(keys, unit) == value


@given(st.lists(st.floats(-1e18, 1e18).map(lambda x: float(f"{x:.12g}")), max_size=5))
def test_what_a_box_shows_reads_back(numbers):
    assert typed_text.numbers("; ".join(map(typed, numbers))) == numbers
    assert typed_text.numbers(", ".join(map(repr, numbers))) == numbers


@given(st.floats(1e-9, 1e14), st.floats(1e-9, 1 - 1e-9))
def test_the_next_stop_is_near_any_typed_value(cost, chance):
    for control, x, reach in ((COST, cost, cost), (RATE, chance, min(chance, 1 - chance))):
        stops = control.stops_around(x, {})
        near = stops[max(stops.index(x) - 1, 0) : stops.index(x) + 2]
        assert len(near) > 1 and all(abs(y - x) <= 1.001 * reach for y in near)


def test_an_older_file_or_link_takes_the_values_that_it_implied(monkeypatch):
    old = Page(replace(SPEC, groups=[Group("", [COST])], compute=lambda _: 0), fix_cost=7)
    newer = replace(SPEC, version=2, older={1: {"annual_rate": 1}})
    (page := Page(newer)).load(old.save())
    monkeypatch.setenv("QUERY_STRING", old.link().partition("?")[2])
    assert page.result == Page(newer).result == 7 and json.loads(page.save())["version"] == 2


def test_data_too_long_for_an_address_go_with_the_link():
    markup = Link("On", "tracking", {"times": "<1> " * 5000}).html()
    assert "data-parcel" in markup and "<1>" not in markup


def test_a_page_ignores_the_users_style_and_outlives_close_all(page):
    with mpl.rc_context({"text.usetex": True, "axes.facecolor": "k", "ytick.color": "w"}):
        assert figures(Page(SPEC)) == figures(page)
    w.Widget.close_all()
    assert Page(SPEC).widget.layout.comm is not None
