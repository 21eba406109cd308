"""The pages for a screen reader, a keyboard and a phone, and the lesson's buttons."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from reliagrowth_kit import _catalog
from tests.browser.actions import figure, turn, visit
from tests.browser.driver import wait_until
from tests.ui.pages import open_page


def grave_findings(tab, within):
    found = Axe().run(tab, context=within).response["violations"]
    grave = [x for x in found if x["impact"] in ("serious", "critical")]
    return [(x["id"], node["html"][:200]) for x in grave for node in x["nodes"]]


@pytest.mark.parametrize("model", _catalog.models())
def test_axe_finds_nothing_grave(server, tab, model):
    visit(tab, server, model)
    expect(tab.locator(".rg-figure").first).to_have_attribute("alt", re.compile("..."))
    assert grave_findings(tab, "#rendered_cells") == []
    for fold in tab.locator(".rg-fold:visible").all():
        fold.click()
    for title in open_page(model).tabs[1:]:
        turn(tab, title)
        expect(tab.locator(".rg-busy")).to_have_count(0)
        tab.wait_for_timeout(200)  # names are given just after a repaint
        assert grave_findings(tab, ".rg-page" if title == "Your data" else ".rg-stage") == [], title


def test_the_index(server, tab):
    tab.goto(server.url())
    pictures = tab.locator(".rg-cards img")
    expect(pictures).to_have_count(len(_catalog.models()))
    expect(pictures.first).to_be_visible()
    wait_until(lambda: pictures.evaluate_all("x => x.every(i => i.naturalWidth)"), "the pictures")
    assert grave_findings(tab, "#rendered_cells") == []


def test_tabs_keep_the_focus_and_say_which_is_selected(server, tab):
    visit(tab, server, "cost_benefit")
    first, second = tab.get_by_role("tab").first, tab.get_by_role("tab").nth(1)
    first.press("ArrowRight")
    tab.keyboard.press("Enter")
    expect(second).to_have_attribute("aria-selected", "true")
    expect(first).to_have_attribute("aria-selected", "false")
    expect(second).to_be_focused()


def test_on_a_phone_the_answer_stays_in_sight(server, tab):
    tab.set_viewport_size({"width": 390, "height": 740})
    visit(tab, server, "cost_benefit")
    assert 'width="345.6pt"' in figure(tab)  # drawn for the phone, not shrunk to it
    before = tab.locator(".rg-answer").inner_text()
    slider = tab.locator(".rg-field-fix_cost .noUi-handle")
    slider.press("ArrowRight")
    expect(tab.locator(".rg-answer")).not_to_have_text(before, use_inner_text=True)
    expect(slider).to_be_in_viewport()
    expect(tab.locator("h1")).not_to_be_in_viewport()
    expect(tab.locator(".rg-answer b")).to_be_in_viewport(ratio=1)
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_lessons_figure_what_if_and_answer_box(server, tab):
    visit(tab, server, "cost_benefit")
    picture = tab.locator(".jp-MarkdownOutput img").first
    picture.scroll_into_view_if_needed()
    assert picture.evaluate("img => img.naturalWidth") > 300
    answer, link = tab.locator(".rg-answer"), tab.locator('a[href^="#try:"]').first
    before = answer.inner_text()
    link.click()
    expect(answer).not_to_have_text(before, use_inner_text=True)
    expect(answer).to_be_in_viewport()
    tab.get_by_role("button", name="Back to the lesson").click()
    expect(link).to_be_in_viewport()
    notebook = (_catalog.notebook_folder() / _catalog.models()["cost_benefit"]).read_text("utf-8")
    form = tab.locator(".rg-check").first
    for typed, verdict in [("-1", "Hint"), (re.search(r"#check:([\d.]+)", notebook)[1], "Right.")]:
        form.locator("input").fill(typed)
        form.locator("input").press("Enter")
        expect(form).to_contain_text(verdict)
