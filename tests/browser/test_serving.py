"""The three servers in a real browser: the launcher's, Binder's and `reliagrowth lab`."""

import sys
from urllib.parse import parse_qs, urlsplit

import nbformat
import pytest
from playwright.sync_api import expect

from reliagrowth_kit import _catalog
from tests.browser import driver, visits
from tests.browser.visits import LESSON, faults, figure, move_a_slider, outside, watch

FORMULA = ".jp-RenderedMarkdown mjx-container"


@pytest.fixture(scope="module")
def binder():
    with driver.serve(binder=True) as running:
        yield running


@pytest.fixture(params=["server", "binder"])
def either(request):
    return request.getfixturevalue(request.param)


def follow_the_share_link(tab, server, token):
    """Change the page, and check that its link opens another like it."""
    answer, setting = move_a_slider(tab), faults(tab).input_value()
    (link,) = visits.share_links(tab)
    assert link.startswith(f"{server.pages}{LESSON}?")
    assert parse_qs(urlsplit(link).query)["expected_faults"] == [setting]
    with tab.context.expect_page() as opened:
        tab.get_by_role("link", name="Open the link").click()
    expect(opened.value.locator(".rg-answer")).to_have_text(answer, use_inner_text=True)
    expect(faults(opened.value)).to_have_value(setting)
    assert opened.value.url == link
    assert "token" not in link and not (token and token in link)


def test_the_root_shows_the_index_and_its_links_lead_on(server, tab):
    addresses = watch(tab)
    tab.goto(server.root)
    heading = nbformat.read(_catalog.notebook_folder() / "index.ipynb", 4).cells[0].source
    expect(tab.locator("h1")).to_contain_text(heading.splitlines()[0].lstrip("# "))
    for notebook in _catalog.models().values():
        expect(tab.locator(f'a[href$="{notebook}"]').first).to_be_visible()
    tab.locator(f'a[href$="{LESSON}"]').first.click()
    expect(figure(tab)).to_be_visible()
    assert outside(addresses, server) == []


def test_a_page_works_and_is_shared_without_another_host(either, tab):
    addresses = watch(tab)
    tab.goto(either.url(LESSON))
    expect(tab.locator(FORMULA).first).to_be_visible()
    follow_the_share_link(tab, either, either.token)
    assert outside(addresses, either) == []


def test_a_kernel_ends_when_its_tab_closes(either, tab):
    others = either.kernels()
    tab.goto(either.url(LESSON))  # straight there, so with no cookie from an earlier page
    expect(figure(tab)).to_be_visible()
    (kernel,) = set(either.kernels()) - set(others)
    driver.close(tab)
    driver.wait_until(lambda: kernel not in either.kernels(), "the kernel to end")


def test_a_visitor_who_leaves_before_the_page_has_opened_leaves_no_kernel(server, tab):
    others = server.kernels()
    tab.route("**/voila.js", lambda route: route.abort())  # so Voila's own script never starts
    tab.goto(server.url(LESSON), wait_until="commit")
    tab.wait_for_function("document.body?.dataset.kernelId")
    (kernel,) = set(server.kernels()) - set(others)
    tab.goto("about:blank")
    driver.wait_until(lambda: driver.has_ended(kernel), "the kernel to end")


def test_a_missing_page_is_an_error_that_needs_no_other_host(server, tab):
    addresses = watch(tab)
    assert tab.goto(server.url("nothing.ipynb")).status == 404
    assert [a for a in addresses if not a.startswith(server.root)] == []


def test_a_dashboard_neither_runs_nor_shows_lesson_cells(tab, tmp_path):
    lesson = "open('ran.txt', 'w').close(); print('Only in ' + 'JupyterLab')"
    cells = [
        nbformat.v4.new_markdown_cell("# My page"),
        nbformat.v4.new_code_cell("print('On the ' + 'dashboard')"),
        nbformat.v4.new_code_cell(lesson, metadata={"tags": ["lesson"]}),
        nbformat.v4.new_markdown_cell("The last words."),
    ]
    folder = tmp_path / "my pages"
    folder.mkdir()
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "index.ipynb")
    with driver.serve(folder, env={"RELIAGROWTH_KERNELS": "lazy"}) as server:
        tab.goto(server.root)
        expect(tab.get_by_text("On the dashboard")).to_be_visible()
        expect(tab.get_by_text("The last words.")).to_be_visible()
        assert tab.title() == "My page"
        shown = tab.locator("body").inner_text()
        assert "JupyterLab" not in shown and "print" not in shown
        assert not (folder / "ran.txt").exists()


def test_a_lesson_works_and_is_shared_from_jupyterlab(tab, tmp_path):
    port, token = driver.free_port(), "only-for-this-test"
    command = [sys.executable, "-m", "reliagrowth_kit", "lab", tmp_path / "my lessons"]
    command += ["--no-browser", f"--port={port}"]
    with driver.launch(command, port, env={"JUPYTER_TOKEN": token}) as server:
        addresses = watch(tab)
        tab.goto(f"{server.root}lab/tree/{LESSON}?token={token}")
        visits.run_the_first_cell(tab)
        follow_the_share_link(tab, server, token)
        assert outside(addresses, server) == []
        expect(tab.get_by_text("Jupyter news")).to_have_count(0)
        tab.get_by_role("link", name="Try it").first.dispatch_event("click")
        expect(tab.locator(".rg-field-penalty_ratio input").first).to_have_value("20")
        assert f"JupyterLab is at {server.root}lab/tree/index.ipynb?token={token}" in server.log()
        assert "Warning" not in server.log()
