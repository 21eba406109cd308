"""Your data, on a page made for the purpose: the box, the sheet and the form."""

import io
import json
from pathlib import Path

import ipywidgets as w
import openpyxl
import pytest

from reliagrowth_kit import InputError, _formulas, records
from reliagrowth_kit.ui import controls, spec, trials
from reliagrowth_kit.ui.page import Page
from tests.ui.pages import open_page, press, text, visible

TABLE = records.Table(
    "moves",
    [
        records.Column("name", type="text", names="move"),
        records.Column("kind", type="word", words={"test": "bench", "redesign": ""}),
        records.Column("share", optional=True),
        records.Column("chances", type="numbers", optional=True),
    ],
    example=[("Rig", "test", 0.5, (0.1, 0.9))],
)
LOG = controls.Record("log", "Log", "5 50", record="failure_times", tip="Times")
MOVES = controls.Sheet(
    "moves", "Moves", TABLE.write(TABLE.example), record=TABLE, new_row=("M{}", "test"), tip="Moves"
)
FOREIGN = "Nro;Tunnit;Tapahtuma\n1;15;vika\n2;20;huolto\n3;60,5;vika\n4;500;loppu\n"


def open_with(*items):
    held = next(item for item in items if not isinstance(item, controls.Action))
    return Page(
        spec.Spec(
            model="tracking",
            title="Data",
            assumptions=[],
            groups=[],
            presets={"Example": {}},
            compute=held.read,
            answer=lambda *_: spec.Answer("An answer.", "", measure="It", value=1, decision=""),
            views=[spec.View(spec.YOUR_DATA, lambda run: [], controls=items)],
            code=held.code,
        )
    )


def menus(page):
    return {menu.tooltip: menu for menu in visible(page.widget, w.Dropdown)}


def box(page):
    return next(x for x in visible(page.widget, w.Textarea) if "rg-above" in x._dom_classes)


def cells(page, name="moves"):
    return [x for x in visible(page.controls[name], w.Text) if "line" in x.tooltip]


def answer_foreign(page):
    menus(page)["Role of Tunnit"].value = "time"
    menus(page)["Role of Tapahtuma"].value = "event"
    for word, meaning in {"vika": "failure", "huolto": "other", "loppu": "end"}.items():
        assert page.error
        menus(page)[f"'{word}' means"].value = meaning
    assert not page.error and (page.result.data, page.result.end) == ((15, 60.5), 500)


def test_the_box_starts_empty_and_the_example_comes_back():
    page = open_with(LOG)
    assert box(page).value == "" and page.result.data == (5, 50) and not LOG.own(page.values)
    box(page).value = "5 50"
    assert box(page).value == "5 50" and LOG.own(page.values)
    press(page, "Clear")
    assert page.result is None and box(page).value == ""
    press(page, "Use the example")
    assert page.result.data == (5, 50) and box(page).value == ""


def test_a_foreign_file_waits_until_the_form_is_answered():
    page = open_with(LOG)
    box(page).value = "7 70"
    page.controls["log"].load("loki.csv", FOREIGN.encode("cp1252"))
    assert "loki.csv" in page.error and "Row 2" in page.error and page.result.data == (7, 70)
    assert box(page).value == "7 70" and "huolto" in text(page)
    answer_foreign(page)
    assert box(page).value == FOREIGN


def test_the_choices_are_saved_and_appear_in_the_code(monkeypatch):
    page = open_with(LOG)
    box(page).value = FOREIGN
    answer_foreign(page)
    assert eval(page.code(), {"io": io, "records": records}) == page.result
    assert "'time': 'Tunnit'" in page.code() and "'loppu': 'end'" in page.code()
    (loaded := open_with(LOG)).load(page.save())
    monkeypatch.setenv("QUERY_STRING", page.link().partition("?")[2])
    assert loaded.result == page.result == open_with(LOG).result


def test_choices_outlive_an_edit_but_not_another_record():
    page = open_with(LOG)
    box(page).value = "10 20"
    press(page, "Read as gaps")
    box(page).value = "10 20 30"
    assert page.result.data == (10, 30, 60)
    page.set(log="40 50")
    assert page.result.data == (40, 50)
    press(page, "Read as gaps")
    box(page).value = "1 2 3"
    assert page.result.data == (1, 2, 3)


def test_the_form_is_there_after_a_good_read():
    page = open_with(LOG)
    box(page).value = "Hours,Event\n5,Failure\n9,Inspection\n20,Failure"
    menus(page)["'Inspection' means"].value = "failure"
    assert page.result.data == (5, 9, 20)
    menus(page)["Role of Hours"].value = "gap"
    assert page.result.data == (5, 14, 34)


def test_typing_is_never_sent_back():
    page, echoes = open_with(LOG), []
    box(page).observe(lambda change: echoes.append(change.new), "value")
    typed = ["5", "5 ", "5 x", "5 5", "5 50", "5 50,"]
    for state in typed:
        box(page).value = state
    assert echoes == typed


def test_a_workbook_asks_for_its_sheet_and_keeps_its_numbers():
    book = openpyxl.Workbook()
    for sheet, last in ((book.active, 9), (book.create_sheet("Rig 2"), 1.251)):
        for row in (["Hours", "Note"], [1, 'a "b"'], [last]):
            sheet.append(row)
    book.save(file := io.BytesIO())
    page = open_with(LOG)
    page.controls["log"].load("log.xlsx", file.getvalue())
    menus(page)["The sheet"].value = "Rig 2"
    assert page.result.data == (1, 1.251) and "Note" in box(page).value


def test_a_bad_file_leaves_the_data_and_names_row_and_mend():
    page = open_with(LOG)
    box(page).value = "7 70"
    before = page.values
    for content, said in ((b"Hours\n5\nsoon\n", "Row 3.*plain number"), (b"%PDF-1", "PDF.*CSV")):
        page.controls["log"].load("bad.csv", content)
        assert page.values == before
        with pytest.raises(InputError, match=said):
            raise InputError(page.error)


def test_text_stays_text_in_the_form():
    page = open_with(LOG)
    box(page).value = "Hours,<b>x</b>\n5,<img src=x>\n"
    assert "<img src=x>" in text(page) and "<b>x</b>" in text(page)


@pytest.mark.parametrize("choices", [[], {"columns": 3}, {"values": {"a": 1}}, {"kind": "gaps"}])
def test_damaged_choices_are_refused(choices):
    page = open_with(LOG)
    content = json.loads(page.save())
    content["values"]["log_choices"] = choices
    page.load(json.dumps(content))
    assert "log_choices" in page.error and page.fault is None


def test_the_buttons_never_add_to_the_example():
    page = open_with(*trials.entry("F S", tip="Trials"))
    press(page, "Add a failure", "Add a success")
    assert page.result.data == "FS" and box(page).value.strip() == "F S"
    press(page, "Add a success", "Take off the last", "Take off the last")
    assert page.result.data == "F"


def test_a_sheet_starts_empty_and_takes_rows_a_paste_and_the_example():
    page = open_with(MOVES)
    assert not cells(page) and page.result.data[0]["chances"] == (0.1, 0.9)
    press(page, "Add a row")
    for cell, typed in zip(cells(page), ["=1+1", "Bench", "70%", "0.2 0.3"], strict=True):
        cell.value = typed
    assert page.result.data == (
        {"name": "=1+1", "kind": "test", "share": 0.7, "chances": (0.2, 0.3)},
    )
    assert eval(page.code(), {"io": io, "records": records}).data == page.result.data
    paste = next(x for x in visible(page.widget, w.Textarea) if "rg-paste" in x._dom_classes)
    paste.value = "Nimi\tKind\nA\tredesign\n"
    assert page.result.data[0]["name"] == "=1+1"
    menus(page)["Role of Nimi"].value = "name"
    assert [cell.value for cell in cells(page)] == ["A", "redesign", "", ""]
    cells(page)[2].value = "soon"
    assert "Row 2, column share" in page.error and cells(page)[0].value == "A"
    press(page, "Use the example", "Edit the example")
    assert cells(page)[0].value == "Rig" and MOVES.own(page.values)
    press(page, "×")
    assert page.result is None


@pytest.mark.parametrize("name", ["=1+1", " @x", "'=a", "''-b", "'plain", "a=b", ""])
def test_the_guard_against_formulas_can_be_undone(name):
    assert not _formulas.inert(name).lstrip().startswith(("=", "+", "-", "@"))
    assert _formulas.plain(_formulas.inert(name)) == name


@pytest.mark.parametrize(
    ("model", "name", "typed", "data"),
    [
        ("taaf", "record", "Shot,Result\n3,pass\n2,pass\n1,fail", "SSF"),
        ("cost_benefit", "fault_times", "Laufzeit\n10\n40", (10, 40)),
        ("cost_benefit", "fault_times", "Rig,Hours\nA,10\nB,40\nA,90", (10, 40, 90)),
    ],
)
def test_text_of_version_1_keeps_its_meaning(model, name, typed, data):
    content = json.loads(
        Path(__file__).with_name("stored").joinpath("v1", f"{model}.json").read_text()
    )
    content["values"][name] = typed
    (page := open_page(model)).load(json.dumps(content))
    assert not page.error and page.controls[name].control.read(page.values).data == data


def test_a_history_of_steps_waits_for_its_form_too():
    (page := open_page("redesign")).show(spec.YOUR_DATA)
    page.controls["moves"].load("mine.csv", b"Shot,Result\n1,Fail\n2,Partial\n")
    menus(page)["'Partial' means"].value = "pass"
    assert not page.error and page.controls["moves"].control.steps(page.values) == ["fail", "pass"]
