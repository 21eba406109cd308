"""An engineer's own file, read through the form alone."""

from playwright.sync_api import expect

from reliagrowth_kit import records, tracking
from tests.browser.actions import turn, upload, visit

BUTTON = ".rg-field-times .widget-upload"
ROWS = [("A", t, "vika") for t in (10, 40, 100, 220, 400)]
ROWS += [("A", 450, "huolto"), ("A", 500, "loppu"), ("B", 100, "loppu")]
LOG = "Koeloki\nLaite;Käyttötunnit;Tapahtuma\n" + "".join(f"{a};{b},0;{c}\n" for a, b, c in ROWS)


def test_foreign_headers_and_words_through_the_form(server, tab):
    visit(tab, server, "tracking")
    turn(tab, "Your data")
    expect(tab.locator(".rg-field-times textarea")).to_have_value("")
    upload(tab, BUTTON, "huge.csv", b"1\n" * records.MAX_BYTES)
    expect(tab.locator(".rg-banner")).to_contain_text("huge.csv")
    upload(tab, BUTTON, "loki.csv", LOG.encode("cp1252"))
    expect(tab.locator(".rg-banner")).to_contain_text("loki.csv")
    form = tab.locator(".rg-field-times .rg-form")
    for name, choice in {
        "Role of Käyttötunnit": "Test time so far",
        "Role of Laite": "Unit under test",
        "Role of Tapahtuma": "Event",
        "vika": "A failure",
        "huolto": "Something else, no failure",
        "loppu": "The end of the test, for that unit",
    }.items():
        form.get_by_role("combobox", name=name).select_option(label=choice)
    expect(tab.locator(".rg-field-times .rg-understood")).to_contain_text("2 units pooled")
    mtbf = tracking.crow_amsaa([20, 80, 200, 320, 500], end=600).mtbf
    expect(tab.locator(".rg-answer")).to_contain_text(f"MTBF is {mtbf:.0f} ")
    expect(tab.locator(".rg-field-times .rg-understood")).to_contain_text("ended at 600")
    expect(tab.locator(".rg-banner")).to_have_count(0)
