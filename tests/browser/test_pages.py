"""The pages, used with a mouse and a keyboard."""

import pytest
from playwright.sync_api import expect

from reliagrowth_kit import _catalog
from tests.browser.actions import download, figure, turn, type_number, upload, visit
from tests.browser.driver import wait_until
from tests.ui.pages import open_page

NAMES = ["<b>R&D</b>", "$5 $valve", "=1+1"]


@pytest.mark.parametrize("model", _catalog.models())
def test_a_slider_changes_the_figure(server, tab, model):
    hosts = set()
    tab.on("request", lambda r: r.url.startswith("http") and hosts.add(r.url.split("/")[2]))
    visit(tab, server, model)
    for part in (".rg-answer", ".rg-figure", ".rg-controls .noUi-handle"):
        expect(tab.locator(part).first).to_be_in_viewport(ratio=1)
    before = figure(tab)
    tab.locator(".rg-controls .noUi-handle").first.press("ArrowRight")
    wait_until(lambda: figure(tab) != before, "the figure to change")
    expect(tab.locator(".rg-banner, .jp-InputArea-editor:visible")).to_have_count(0)
    expect(tab.locator("mjx-container").first).to_be_visible()
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert hosts == {server.root.split("/")[2]}


def test_the_banner_comes_and_goes(server, tab):
    visit(tab, server, "cost_benefit", "?hourly_cost=-5")
    expect(tab.locator(".rg-banner")).to_contain_text("Cost of an hour of test must be at least 0")
    type_number(tab, "hourly_cost", 250)
    expect(tab.locator(".rg-answer")).to_contain_text("3,556 hours")
    expect(tab.locator(".rg-banner")).to_have_count(0)


def test_an_upload_a_bad_upload_and_typing(server, tab):
    visit(tab, server, "cost_benefit", "?hours=1000&faults_sure=known")
    turn(tab, "Your data")
    button, answer = ".rg-field-fault_times .widget-upload", tab.locator(".rg-answer")
    log = "Rig 2 log\r\nFault;Hours\r\n1;150,0\r\n2;420,0\r\n3;800,0\r\n".encode("utf-16")
    for _ in range(2):  # the same file can be loaded again
        upload(tab, button, "log.csv", log)
        expect(answer).to_contain_text("569 more hours")
        expect(tab.locator(".rg-banner")).to_have_count(0)
        upload(tab, button, "big.csv", b"1\n" * 6_000_000)
        expect(tab.locator(".rg-banner")).to_contain_text("big.csv")
        expect(answer).to_contain_text("569 more hours")
    box = tab.locator(".rg-field-fault_times textarea")
    box.clear()
    expect(answer).to_contain_text("244 more hours")
    box.press_sequentially("150 420 800", delay=20)
    expect(answer).to_contain_text("569 more hours")
    expect(box).to_have_value("150 420 800")


def test_save_load_and_link(server, tab):
    visit(tab, server, "cost_benefit")
    answer = tab.locator(".rg-answer")
    type_number(tab, "penalty_ratio", 25)
    expect(answer).to_contain_text("4,518 hours")
    turn(tab, "Share")
    saved = download(tab, "Save the scenario")
    with tab.expect_popup() as opened:
        tab.get_by_role("link", name="Open the link").click()
    expect(opened.value.locator(".rg-answer")).to_contain_text("4,518 hours")
    tab.get_by_role("button", name="Reset").click()
    expect(answer).to_contain_text("1,443 hours")
    upload(tab, ".rg-scenario", "case.json", saved)
    expect(answer).to_contain_text("4,518 hours")
    expect(tab.locator(".rg-field-penalty_ratio input")).to_have_value("25")


def test_pasted_names_stay_text_in_page_figure_csv_and_report(server, tab):
    visit(tab, server, "allocation")
    turn(tab, "Your data")
    rows = [f"{i}\t{name}\t2\t20\t3" for i, name in enumerate(NAMES, 1)]
    tab.locator(".rg-field-components .rg-paste textarea").focus()
    tab.keyboard.insert_text("\n".join(["Subsystem\tComponent\tUnit cost\tTested\tFailed", *rows]))
    expect(tab.locator(".rg-understood").first).to_contain_text("3 components")
    expect(tab.get_by_title("Component, line 3").first).to_have_value("=1+1")
    tab.locator(".rg-tabs button").first.click()
    wait_until(lambda: tab.locator(".rg-figure").count() and "$5 $valve" in figure(tab), "names")
    assert "&lt;b&gt;R&amp;D&lt;/b&gt;" in figure(tab) and "=1+1" in figure(tab)
    for name in NAMES:
        expect(tab.get_by_role("cell", name=name, exact=True).first).to_be_visible()
    tab.get_by_role("button", name="Download figures and tables").click()
    assert b"'=1+1" in download(tab, "Table 1 as CSV")
    turn(tab, "Share")
    tab.get_by_role("button", name="Write the report").click()
    report = tab.context.new_page()
    report.set_content(download(tab, "Save the report").decode())
    assert "'=1+1," not in report.inner_text("body")
    for name in NAMES:
        expect(report.get_by_role("cell", name=name, exact=True).first).to_be_visible()


@pytest.mark.parametrize("model", _catalog.models())
def test_the_browser_alters_no_value_when_a_preset_moves_a_range(server, tab, model):
    visit(tab, server, model)
    menu, expected = tab.locator(".rg-presets select"), open_page(model)
    for preset in [*expected.presets[1:], expected.presets[0]]:
        turn(tab, expected.tabs[1])
        menu.select_option(label=preset)
        turn(tab, "Share")
        expected.preset(preset)
        expect(tab.locator(".rg-address")).to_contain_text(expected.link())
        expect(menu).to_have_value(preset)
