"""The frame's own behaviour, on the cost-benefit page."""

import base64
import csv
import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import ipywidgets as w
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagrowth_kit import InputError
from reliagrowth_kit.cost_benefit.dashboard import _SPEC
from reliagrowth_kit.ui import controls, exports
from reliagrowth_kit.ui.blocks import Table
from reliagrowth_kit.ui.page import Page
from tests.ui.pages import open_page, press, text, visible


@pytest.fixture
def page():
    return open_page("cost_benefit")


def downloads(page):
    markup = " ".join(widget.value for widget in visible(page.widget, w.HTML))
    found = re.findall(r'download="([^"]+)" href="data:[^,]+,([^"]*)"', markup)
    return {name: base64.b64decode(content) for name, content in found}


def test_a_preset_computes_once_and_only_the_visible_tab_is_drawn():
    calls = []

    def counted(name, function):
        return lambda argument: calls.append(name) or function(argument)

    views = [replace(view, show=counted(view.title, view.show)) for view in _SPEC.views]
    page = Page(replace(_SPEC, compute=counted("compute", _SPEC.compute), views=views))
    calls.clear()
    page.preset("Wear-out faults")
    assert calls == ["compute", "Costs"]


def test_a_bad_value_greys_the_old_result_on_every_tab(page):
    page.controls["hourly_cost"].value = -1
    page.show("Spread")
    assert page.error.startswith("Cost of an hour of test: hourly_cost must be")
    assert len([x for x in visible(page.widget) if "rg-stale" in x._dom_classes]) == 2
    page.controls["hourly_cost"].value = 250
    assert page.error is None and round(page.result.hours) == 3556
    assert not [x for x in visible(page.widget) if "rg-stale" in x._dom_classes]


def test_a_fault_of_the_kit_shows_without_a_traceback():
    def compute(values):
        return _SPEC.compute(values) if values["hourly_cost"] else 1 / 0

    page = Page(replace(_SPEC, compute=compute))
    page.set(hourly_cost=0)
    assert isinstance(page.fault, ZeroDivisionError) and "The kit failed" in text(page)


def test_a_misspelt_name_raises():
    with pytest.raises(InputError, match="hourly_cost"):
        open_page("cost_benefit", hourly_price=1)


def test_ones_own_settings_come_back_after_a_preset(page):
    page.set(hourly_cost=321)
    menu = visible(page.widget, w.Dropdown)[0]
    menu.value = "Wear-out faults"
    assert page.values["hourly_cost"] == 500
    menu.value = ""
    assert (page.values["hourly_cost"], page.values["detection"]) == (321, "earlier_test")


def test_a_bad_file_leaves_the_data_in_place(page):
    page.show("What now?")
    field = page.controls["fault_times"]
    field.load("log.csv", "Zeit\r\n150,5\r\n420\r\n800\r\n".encode("utf-16"))
    before = page.values
    assert before["hours"] == 0 and "3 failure" in text(page) and "800 hours" in text(page)
    field.load("photo.png", b"\x89PNG\r\n\x1a\n\0\0\0")
    assert "photo.png" in page.error and page.values == before


def test_gaps_are_added_up_on_request(page):
    page.show("What now?")
    page.controls["fault_times"].load("gaps.txt", b"150\n270\n380\n")
    press(page, "Read as gaps")
    page.set(hours=1000, faults_sure="known")
    assert page.result.case.expected_faults == pytest.approx(5.014935132503)


def test_figures_and_tables_download(page):
    press(page, "Download figures and tables")
    svg, png, table = downloads(page).values()
    assert "Best: 1,443 hours" in "".join(ElementTree.fromstring(svg).itertext())
    assert png.startswith(b"\x89PNG")
    best = list(csv.DictReader(io.StringIO(table.decode("utf-8-sig"))))[-1]
    assert float(best["Total"]) == pytest.approx(page.result.cost)
    assert "2,730,000" in page.report() and "2,730,294" not in page.report()


def test_a_sweep_marks_the_break_even_and_goes_when_an_input_moves(page):
    page.show("What matters")
    page.set(vary="penalty_ratio")
    page.start()
    assert "release → test at 6.58" in text(page)
    page.set(fix_cost=60_000)
    assert "release → test" not in text(page)


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0")))
def test_no_text_in_a_csv_is_a_formula(cell):
    written = exports.to_csv(Table({"=x": [cell, "=" + cell], "n": [-1, 2]}, ""))
    header, *rows = csv.reader(io.StringIO(written.decode("utf-8-sig"), newline=""))
    assert header[0] == "'=x" and rows[1][0] == f"'={cell}" and rows[0][1] == "-1"
    assert rows[0][0] in (cell, f"'{cell}") and not re.match(r"\s*[-=+@]", rows[0][0])


@given(st.lists(st.floats(0, 1), min_size=2, max_size=8), st.integers(0, 100), st.data())
def test_shares_still_sum_to_one(shares, percent, data):
    prior = controls.Numbers("p", "", [], low=0, high=1, entry="", shares=True, tip="")
    index = data.draw(st.integers(0, len(shares) - 1))
    moved = prior.moved(shares, index, percent / 100)
    assert moved[index] == percent / 100 and min(moved) >= 0
    assert sum(moved) == pytest.approx(1, abs=1e-11)
