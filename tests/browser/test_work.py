"""Nothing that is typed is changed or lost."""

import json
import sys

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.browser.actions import download, turn, type_number, upload, visit
from tests.ui.pages import open_page

TIMES = ".rg-field-fault_times textarea"


def box(tab, name):
    return tab.locator(f".rg-field-{name} input").first


def press(tab, label):
    tab.get_by_role("button", name=label, exact=True).click()


def expect_answer(tab, **settings):
    page = open_page("cost_benefit", **settings)
    # What the record alone says stands between a conflict and the advice.
    for words in (page.conflict or "", page.answer.removeprefix(page.conflict or "")):
        expect(tab.locator(".rg-answer")).to_contain_text(words)


def do_some_work(tab, server):
    visit(tab, server, "cost_benefit", "?hours=1000")
    press(tab, "Pin")
    type_number(tab, "penalty_ratio", 25)
    type_number(tab, "case_name", "Rig 2")
    turn(tab, "Your data")
    tab.locator(TIMES).fill("150 420 800")
    expect_the_work(tab)


def expect_the_work(tab):
    expect_answer(tab, hours=1000, penalty_ratio=25, fault_times="150 420 800")
    expect(tab.locator(".rg-pinned")).to_be_visible()
    expect(tab.locator(TIMES)).to_have_value("150 420 800")
    expect(box(tab, "case_name")).to_have_value("Rig 2")


def test_a_mistyped_fault_time_leaves_the_hours_alone(server, tab):
    visit(tab, server, "cost_benefit", "?hours=1000")
    turn(tab, "Your data")
    tab.locator(TIMES).fill("150 420 8000")
    expect(tab.locator(".rg-banner")).to_contain_text("8,000")
    tab.locator(TIMES).fill("150 420 800")
    expect_answer(tab, hours=1000, fault_times="150 420 800")
    expect(box(tab, "hours")).to_have_value("1,000")


def test_numbers_are_read_or_refused_and_the_slider_follows(server, tab):
    visit(tab, server, "cost_benefit")
    cost = box(tab, "fix_cost")
    for keys, shown in [("12,5", "12.5"), ("2k", "2,000"), ("1.250,50", "1,250.5"), ("5%", "0.05")]:
        cost.clear()
        cost.press_sequentially(keys + "\n")
        expect(cost).to_have_value(shown)
    type_number(tab, "fix_cost", "5o0")
    expect(tab.locator(".rg-banner")).to_contain_text("must be a number, not '5o0'")
    expect(cost).to_have_value("5o0")
    type_number(tab, "fix_cost", "5000000")
    expect(cost).to_have_value("5,000,000")
    expect_answer(tab, fix_cost=5e6)
    tab.locator(".rg-field-fix_cost .noUi-handle").press("ArrowLeft")
    expect(cost).to_have_value("4,800,000")


def test_undo_redo_and_a_preset_that_keeps_the_record(server, tab):
    do_some_work(tab, server)
    tab.locator(".rg-presets select").select_option(label="Testing does not pay")
    expect_answer(tab, hours=1000, penalty_ratio=5, fault_times="150 420 800")
    press(tab, "Reset")
    expect_answer(tab)
    press(tab, "Undo")
    expect(box(tab, "penalty_ratio")).to_have_value("5")
    tab.keyboard.press("Control+z")
    expect_the_work(tab)
    press(tab, "Redo")
    expect(box(tab, "penalty_ratio")).to_have_value("5")


def test_undo_brings_back_a_deleted_row_and_what_a_load_replaced(server, tab):
    visit(tab, server, "allocation")
    turn(tab, "Your data")
    table = b"Subsystem,Component,Unit cost,Tested,Failed\nA,Pump,2,20,3\nB,Valve,1,30,2\n"
    upload(tab, ".rg-field-components .widget-upload", "parts.csv", table)
    names = tab.locator(".rg-field-components .rg-sheet input")
    expect(names.nth(1)).to_have_value("Pump")
    tab.locator(".rg-field-components .rg-sheet button").first.click()
    expect(names.nth(1)).to_have_value("Valve")
    press(tab, "Undo")
    expect(names.nth(1)).to_have_value("Pump")
    turn(tab, "Share")
    upload(tab, ".rg-scenario", "case.json", open_page("allocation").save().encode())
    expect(tab.locator(".rg-address")).not_to_contain_text("Pump")
    press(tab, "Undo")
    expect(tab.locator(".rg-address")).to_contain_text("Pump")


def test_reload_back_and_a_fresh_start(server, tab):
    do_some_work(tab, server)
    tab.reload()
    expect_the_work(tab)
    tab.get_by_role("link", name="All pages").click()
    expect(tab.locator(".rg-cards")).to_be_visible()
    tab.go_back()
    expect_the_work(tab)
    press(tab, "Start afresh")
    expect_answer(tab, hours=1000)
    expect(tab.locator(".rg-pinned")).to_have_count(0)


def test_a_record_too_long_for_the_browsers_storage_survives_a_reload(server, tab):
    visit(tab, server, "cost_benefit", "?hours=1000")
    tab.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    turn(tab, "Your data")
    tab.locator(TIMES).fill(times := " ".join(map(str, range(1, 600))))
    expect_answer(tab, hours=1000, fault_times=times)
    # Unlike storage, the history takes nothing once a reload has begun.
    driver.wait_until(lambda: times in tab.evaluate("history.state?.work ?? ''"), "the work kept")
    tab.reload()
    expect(tab.locator(TIMES)).to_have_value(times)


def recover(tab):
    alert = tab.get_by_role("alert")
    expect(alert).to_contain_text("lost its Python kernel")
    saved = download(tab, "save the scenario")
    page = open_page("cost_benefit")
    page.load(saved)
    assert page.error is None and page.values["fault_times"] == "150 420 800"
    assert json.loads(saved)["pinned"]["penalty_ratio"] == 10
    press(tab, "Bring my work back")
    expect_the_work(tab)
    expect(alert).to_have_count(0)


def test_a_killed_kernel(server, tab):
    others = server.kernels()
    do_some_work(tab, server)
    (kernel,) = set(server.kernels()) - set(others)
    kernel.kill()
    recover(tab)


def test_a_culled_kernel(tab):
    """Binder's policy: an idle kernel is ended even while its tab is open."""
    port = driver.free_port()
    code = (
        "import sys; from traitlets.config import Config; from voila.app import Voila\n"
        "from reliagrowth_kit._serving.settings import configure\n"
        "config = configure(Config(), idle_seconds=8)\n"
        "config.MappingKernelManager.update(cull_connected=True, cull_interval=1)\n"
        "Voila.launch_instance(sys.argv[1:], config=config)"
    )
    options = ["notebooks", "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"]
    with driver.launch([sys.executable, "-c", code, *options], port) as server:
        do_some_work(tab, server)
        recover(tab)
        driver.close(tab)


@pytest.mark.parametrize("megabytes", [6, 120])
def test_an_oversized_log_leaves_the_button_working(server, tab, tmp_path, megabytes):
    visit(tab, server, "cost_benefit", "?hours=1000")
    turn(tab, "Your data")
    button = ".rg-field-fault_times .widget-upload"
    with (big := tmp_path / "big.csv").open("wb") as file:
        file.truncate(megabytes * 2**20)
    with tab.expect_file_chooser() as chooser:
        tab.locator(button).click()
    chooser.value.set_files(big)
    expect(tab.locator(".rg-banner")).to_contain_text(f"{megabytes} MB, and the limit is 5 MB")
    upload(tab, button, "log.csv", b"Hours\n150\n420\n800\n")
    expect_answer(tab, hours=1000, fault_times="150 420 800")


def test_going_round_the_pages_again_finds_the_log_still_there(server, tab):
    def follow(tab, label):
        with tab.context.expect_page() as opened:
            tab.get_by_role("link", name=label).click()
        return opened.value

    visit(tab, server, "tracking")
    turn(tab, "Your data")
    upload(
        tab, ".rg-field-times .widget-upload", "log.csv", b"Miles\n21\n70\n160\n420\n900\n1700\n"
    )
    expect(tab.locator(".rg-basis")).to_contain_text("1,700 miles")
    tab.get_by_role("link", name="Plan", exact=True).click()
    again = follow(tab, "Track a test against these steps")
    expect(again.locator(".rg-basis")).to_contain_text("1,700 miles")
    expect(again.locator(".rg-answer")).to_contain_text("the plan")
