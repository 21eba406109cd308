"""What a visitor does on a page."""

from pathlib import Path

from playwright.sync_api import expect

from reliagrowth_kit import _catalog


def visit(tab, server, model, query=""):
    tab.goto(server.url(_catalog.models()[model] + query))
    expect(tab.locator(".rg-figure").first).to_be_visible()


def turn(tab, title):
    tabs = tab.locator(".rg-tabs")
    expect(tabs.locator(".rg-selected")).to_have_count(1)
    if not (button := tabs.get_by_text(title, exact=True)).is_visible():
        tabs.get_by_text("More", exact=True).click()
    button.click()
    expect(button).to_have_attribute("aria-selected", "true")


def type_number(tab, name, number):
    box = tab.locator(f".rg-field-{name} input").first
    box.fill(str(number))
    box.press("Enter")


def upload(tab, button, name, content):
    with tab.expect_file_chooser() as chooser:
        tab.locator(button).click()
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def download(tab, label):
    with tab.expect_download() as started:
        tab.get_by_role("link", name=label).first.click()
    return Path(started.value.path()).read_bytes()


def figure(tab):
    return tab.locator(".rg-figure").first.evaluate("async img => (await fetch(img.src)).text()")
