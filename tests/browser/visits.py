"""A short visit to a page, the same on every kind of server."""

from playwright.sync_api import expect

from tests.browser import actions

LESSON = "4_cost_benefit.ipynb"


def watch(tab):
    """Return a list that gathers the address of every request by this visitor."""
    addresses = []
    tab.context.on("request", lambda request: addresses.append(request.url))
    tab.on("websocket", lambda socket: addresses.append(socket.url.replace("ws", "http", 1)))
    return addresses


def outside(addresses, server):
    assert any("/api/kernels/" in address for address in addresses)
    return [a for a in addresses if not a.startswith((server.root, "data:", "blob:"))]


def figure(tab):
    return tab.locator(".rg-page img.rg-figure").first


def faults(tab):
    return tab.locator(".rg-field-expected_faults input")


def see_it_work(tab):
    """Wait for a page's figure, see that it has no complaint, and return its answer."""
    figure(tab).wait_for()
    expect(tab.locator(".rg-banner")).to_have_count(0)
    return tab.locator(".rg-answer").inner_text()


def move_a_slider(tab):
    """Move one on `LESSON`, see the figure and the answer change, and return the new answer."""
    opening, before = see_it_work(tab), figure(tab).get_attribute("src")
    tab.locator(".rg-field-expected_faults [role=slider]").press("ArrowRight")
    expect(figure(tab)).not_to_have_attribute("src", before)
    expect(tab.locator(".rg-answer")).not_to_have_text(opening, use_inner_text=True)
    expect(faults(tab)).not_to_have_value("7")
    return see_it_work(tab)


def share_links(tab):
    actions.turn(tab, "Share")
    tab.locator(".rg-address").first.wait_for()
    return tab.locator(".rg-address").all_inner_texts()


def run_the_first_cell(tab):
    """In JupyterLab, open the lesson's dashboard."""
    tab.get_by_text("| Idle").wait_for()
    tab.locator(".jp-CodeCell .cm-content").first.press("Control+Enter")
