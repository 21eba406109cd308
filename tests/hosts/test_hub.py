"""A real JupyterHub on loopback, set up with the very commands that docs/teaching.md gives."""

import os
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import expect

from reliagrowth_kit import _catalog
from tests.browser import driver, visits
from tests.hosts.building import activated, checkout, compiled, program, run

MANUAL = (driver.ROOT / "docs/teaching.md").read_text(encoding="utf-8").partition("JupyterHub\n")[2]
SET_UP = re.search(r"```bash\n(.*?)```", MANUAL, re.DOTALL)[1]
INDEX = re.search(r"/(hub/user-redirect/\S+index\.ipynb)", MANUAL)[1]
CONFIG = """
c.JupyterHub.authenticator_class = "dummy"
c.Authenticator.allow_all = True
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{folder}/home/{{username}}"
c.Spawner.cmd = {command!r}
c.Spawner.args = ["--allow-root"]
c.Spawner.http_timeout = c.Spawner.start_timeout = 300
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.ConfigurableHTTPProxy.command = "{folder}/node_modules/.bin/configurable-http-proxy"
"""


@dataclass
class Hub:
    server: driver.Server
    homes: Path
    settings: Path


@pytest.fixture(scope="module")
def hub(tmp_path_factory):
    npm, folder = program("npm"), tmp_path_factory.mktemp("hub")
    # Root writes anywhere, so students' servers start without that power.
    powerless = [program("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    prefix = folder / "env"
    shell = {"cwd": checkout(folder), "env": activated(prefix)}
    run(sys.executable, "-m", "venv", prefix, **shell)
    run("pip", "install", "--quiet", "jupyterhub", **shell, tries=3)
    run(npm, "install", "--prefix", folder, "configurable-http-proxy@5", **shell, tries=3)
    run("bash", "-ec", SET_UP, **shell, tries=2)
    shutil.rmtree(shell["cwd"])

    shell["cwd"], settings = folder, prefix / "etc/jupyter/jupyter_server_config.py"
    first = settings.read_text(), compiled(prefix)
    assert "Compiling" not in run("bash", "-ec", SET_UP.splitlines()[-1], **shell)
    assert (settings.read_text(), compiled(prefix)) == first and first[1]

    ports = driver.free_ports(3)
    command = [*powerless, str(prefix / "bin/jupyterhub-singleuser")]
    config = CONFIG.format(folder=folder, command=command, ports=ports)
    (folder / "jupyterhub_config.py").write_text(config)
    run("chmod", "-R", "a-w", prefix / "lib", **shell)
    try:
        with driver.launch([prefix / "bin/jupyterhub"], ports[0], **shell) as server:
            driver.wait_until(lambda: "is now running" in server.log(), "the hub", 300)
            yield Hub(server, folder / "home", settings)
            print(server.log()[-5000:])
    finally:
        run("chmod", "-R", "u+w", prefix / "lib", **shell)


@pytest.fixture
def arrive(chromium):
    """Return a function by which a user follows a link in a browser of their own, and logs in."""
    contexts = []

    def follow(name, link):
        contexts.append(driver.new_context(chromium))
        tab = contexts[-1].new_page()
        tab.goto(link)
        tab.locator("#username_input").fill(name)
        tab.locator("#password_input").fill("any")
        tab.locator("#login_submit").click()
        tab.wait_for_url(re.compile(rf"^http://[^/]+/user/{name}/(voila|lab)"), timeout=300_000)
        return tab

    yield follow
    for context in contexts:
        for tab in context.pages:
            driver.close(tab)
        context.close()


def test_a_link_made_by_one_user_opens_for_another(hub, arrive):
    first = arrive("first", hub.server.root + INDEX)
    first.locator(f'a[href$="{visits.LESSON}"]').first.click()
    answer = visits.move_a_slider(first)
    (link,) = visits.share_links(first)
    assert link.startswith(f"{hub.server.root}hub/user-redirect/")
    second = arrive("second", link)
    expect(second.locator(".rg-answer")).to_have_text(answer, use_inner_text=True)
    assert not list(hub.homes.rglob("*.ipynb"))

    assert all(map(hub.server.is_forked, hub.server.kernels())) and hub.server.kernels()
    driver.close(first)
    driver.close(second)
    driver.wait_until(lambda: not hub.server.kernels(), "the kernels to end with their tabs")


def test_an_empty_record_survives_the_hub(hub, arrive):
    lesson = _catalog.models()["bayes_stopping"]
    first = arrive("first", hub.server.root + INDEX.replace("index.ipynb", lesson))
    example = visits.see_it_work(first)
    first.goto(f"{first.url.partition('?')[0]}?record=")
    answer = visits.see_it_work(first)
    assert answer != example
    second = arrive("second", visits.share_links(first)[0])
    assert visits.see_it_work(second) == answer


def test_students_do_not_compile_again(hub, arrive):
    tab = arrive("second", hub.server.root + INDEX)
    folder = tab.url.partition("index.ipynb")[0]
    for model in ("redesign", "allocation"):
        tab.goto(folder + _catalog.models()[model])
        visits.see_it_work(tab)
    assert (hub.homes / "second/.cache/numba").is_dir()  # where they would have compiled to
    assert not compiled(hub.homes)


def test_the_settings_for_binder_work_too_and_jupyterlab_shows_the_public_address(hub, arrive):
    shutil.copy(driver.ROOT / "binder/jupyter_server_config.py", hub.settings)
    shutil.copytree(_catalog.notebook_folder(), hub.homes / "third/my lessons")
    public = f"{hub.server.root}hub/user-redirect/"
    tab = arrive("third", f"{public}lab/tree/my%20lessons/{visits.LESSON}")
    visits.run_the_first_cell(tab)
    answer = visits.move_a_slider(tab)
    (link,) = visits.share_links(tab)
    assert link.startswith(f"{public}voila/render/my%20lessons/{visits.LESSON}?")
    for name in ("third", "second"):  # the second has no such folder
        expect(arrive(name, link).locator(".rg-answer")).to_have_text(answer, use_inner_text=True)
