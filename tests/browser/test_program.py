"""One program, walked through planning, tracking, projection and demonstration."""

import numpy as np
import pytest
from playwright.sync_api import expect

from reliagrowth_kit import projection, tracking
from reliagrowth_kit._words import amount
from reliagrowth_kit.ui import links
from tests.browser.actions import figure, turn, type_number, upload, visit

END = 1500  # miles, for each of two vehicles


def vehicle_log(failures):
    """Return a file of two vehicles on their own clocks, and its rows on the pooled clock."""
    random = np.random.default_rng(2)
    miles = np.ceil(100 * END * np.sort(random.random(failures)) ** 1.3) / 100
    modes = random.zipf(1.4, failures) % 40
    lines = [
        f"V{i % 2},{x},Fail,M{mode},BD,0.7"
        for i, (x, mode) in enumerate(zip(miles, modes, strict=True))
    ]
    ends = [f"V{i},{END},End,,," for i in (0, 1)]
    text = "\n".join(["vehicle,miles,event,mode,kind,effectiveness", *lines, *ends])
    judged = {"kind": "BD", "effectiveness": 0.7}
    return text, [
        {"time": 2 * x, "mode": f"M{mode}", **judged} for x, mode in zip(miles, modes, strict=True)
    ]


def follow(tab, label):
    with tab.context.expect_page() as opened:
        tab.get_by_role("link", name=label).click()
    expect(opened.value.locator(".rg-figure").first).to_be_visible()
    return opened.value


def answer(tab):
    return tab.locator(".rg-answer")


def box(tab, name):
    return tab.locator(f".rg-field-{name} input").first


def track(tab, failures):
    """Upload a log on the tracking page, and take it on to projection."""
    text, rows = vehicle_log(failures)
    fit = tracking.crow_amsaa([row["time"] for row in rows], 2 * END)
    turn(tab, "Your data")
    upload(tab, ".rg-field-times .widget-upload", "vehicles.csv", text.encode())
    expect(answer(tab)).to_contain_text(f"The current MTBF is {amount(fit.mtbf)} miles")
    expect(tab.get_by_role("cell", name=f"{fit.mtbf:.5g}", exact=True)).to_be_visible()
    turn(tab, "What now?")
    projected = follow(tab, "Project the delayed fixes")
    expect(answer(projected)).to_contain_text(f"Your {failures:,} failures in 3,000 miles")
    expect(answer(projected)).to_contain_text(
        f"about {amount(projection.project(rows, 2 * END).stein)} miles"
    )
    return fit


def test_one_program_through_all_four_pages(server, tab):
    visit(tab, server, "planning", "?unit=miles")
    type_number(tab, "goal", 210)
    expect(answer(tab)).to_contain_text("210")

    tracked = follow(tab, "Track a test against these steps")
    expect(box(tracked, "target")).to_have_value("210")
    fit = track(tracked, 30)
    expect(answer(tracked)).to_contain_text("behind the plan")

    final = follow(tracked, "Plan the demonstration test")
    expect(box(final, "requirement")).to_have_value("210")
    expect(answer(final)).to_contain_text("miles")
    turn(tracked, "Growth")
    expect(tracked.locator(".rg-caption", has_text="Each tick is a failure")).to_be_visible()
    assert ">Plan<" in figure(tracked)

    replanned = follow(final, "Plan the growth to it, from the growth test's MTBF")
    assert float(box(replanned, "initial").input_value()) == pytest.approx(fit.mtbf, rel=1e-3)


def test_a_log_too_long_for_a_link_is_not_entered_twice(server, tab):
    assert len(vehicle_log(1200)[0]) > 2 * links.MAX_LENGTH
    visit(tab, server, "tracking")
    track(tab, 1200)
