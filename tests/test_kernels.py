"""Pages' kernels on a real server: forked, apart from one another, limited, and never left behind.

A page is opened with a plain request, and its kernel is then spoken to directly.
"""

import contextlib
import json
import re
import shutil
import signal
import subprocess
import sys
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import nbformat
import psutil
import pytest
from jupyter_client import BlockingKernelClient

from reliagrowth_kit import _catalog
from tests.browser import driver
from tests.browser.driver import has_ended

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="kernels are forked only on Linux")

LESSON = "4_cost_benefit.ipynb"
LAZY = {"RELIAGROWTH_KERNELS": "lazy"}
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def request(address, method="GET"):
    body = b"{}" if method == "POST" else None
    try:
        with DIRECT.open(urllib.request.Request(address, body, method=method)) as reply:
            return reply.status, reply.read().decode()
    except urllib.error.HTTPError as refusal:
        with refusal:
            return refusal.code, refusal.read().decode()


class Visit:
    """One opened page."""

    def __init__(self, server, name="blank.ipynb"):
        self.server = server
        _, self.html = request(server.url(name))
        self.id = re.search(r'kernelId = "([\w-]+)"', self.html)[1]

    @property
    def kernel(self):
        found = [one for one in self.server.kernels() if self.id in " ".join(one.cmdline())]
        return found[0] if found else None

    def api(self, method, action=""):
        address = f"{self.server.root}api/kernels/{self.id}{action}?token={self.server.token}"
        return request(address, method)[0]

    @contextlib.contextmanager
    def client(self, kernel=None):
        command = (kernel or self.kernel).cmdline()
        client = BlockingKernelClient(connection_file=command[command.index("-f") + 1])
        client.load_connection_file()
        client.start_channels(hb=False)
        try:
            yield client
        finally:
            client.stop_channels()

    def value(self, expression, after="", kernel=None):
        code = f"import json, os, random, sys, numpy\n{after}"
        wanted = {"it": f"json.dumps({expression})"}
        with self.client(kernel) as client:
            reply = client.execute(code, user_expressions=wanted, reply=True, timeout=120)
        return json.loads(eval(reply["content"]["user_expressions"]["it"]["data"]["text/plain"]))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    (folder / "inner").mkdir()
    for name in ("blank.ipynb", "inner/blank.ipynb"):
        nbformat.write(nbformat.v4.new_notebook(), folder / name)
    return folder


@pytest.fixture(scope="module")
def jupyter(folder):
    """A Jupyter server with the kit's settings, as on Binder or a hub."""
    with driver.serve(folder, binder=True, env=LAZY) as server:
        yield server


def test_no_settings_data_or_random_state_pass_between_visitors(jupyter, folder):
    first = Visit(jupyter, f"{LESSON}?expected_faults=9.25")
    draws = "[random.random(), numpy.random.random(), numpy.random.default_rng().random()]"
    meddling = "page.set(hourly_cost=123); os.environ['MINE'] = numpy.mine = secret = 'x'"
    first_draws = first.value(draws, after=meddling)
    second = Visit(jupyter, f"inner/{LESSON}")

    assert all(jupyter.is_forked(visit.kernel) for visit in (first, second))
    assert not set(first_draws) & set(second.value(draws))
    settings = "[page.values['expected_faults'], page.values['hourly_cost'], os.getcwd()]"
    assert first.value(settings) == [9.25, 123, str(folder)]
    assert second.value(settings) == [7, 500, str(folder / "inner")]
    traces = "['MINE' in os.environ, hasattr(numpy, 'mine'), 'secret' in globals()]"
    assert (first.value(traces), second.value(traces)) == ([True] * 3, [False] * 3)
    assert "9.25" not in second.value("os.environ['QUERY_STRING']")


def test_a_fork_starts_with_the_model_loaded_and_no_widget(jupyter):
    Visit(jupyter, LESSON)
    state = "['reliagrowth_kit.cost_benefit' in sys.modules, len(widget._instances)]"
    assert Visit(jupyter).value(state, after="from ipywidgets.widgets import widget") == [True, 0]


def test_pyplot_shows_its_figure_in_a_fork(jupyter, folder):
    Visit(jupyter, LESSON)  # so that matplotlib is imported before the kernel starts
    cell = nbformat.v4.new_code_cell("import matplotlib.pyplot as plt\nplt.plot([0, 1]);")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "line.ipynb")
    assert "image/png" in Visit(jupyter, "line.ipynb").html


def test_an_interrupt_reaches_one_kernel_alone(jupyter, tmp_path):
    busy, other = Visit(jupyter), Visit(jupyter)
    wait = "import os, time\nopen({0!r}, 'w').close()\nwhile os.path.exists({0!r}): time.sleep(0.1)"
    flags = [tmp_path / "busy", tmp_path / "other"]
    with busy.client() as one, other.client() as two:
        for client, flag in zip((one, two), flags, strict=True):
            client.execute(wait.format(str(flag)))
            driver.wait_until(flag.exists, "the loop to start")
        assert busy.api("POST", "/interrupt") == 204
        assert one.get_shell_msg(timeout=60)["content"]["ename"] == "KeyboardInterrupt"
        flags[1].unlink()
        assert two.get_shell_msg(timeout=60)["content"]["status"] == "ok"


def test_a_restart_or_a_crash_gives_a_new_fork_with_the_same_link(jupyter):
    visit = Visit(jupyter, "blank.ipynb?case=5")
    for ending in (lambda: visit.api("POST", "/restart"), lambda: visit.kernel.kill()):
        old = visit.kernel
        assert visit.value("work", after="work = 1") == 1
        ending()
        driver.wait_until(lambda old=old: visit.kernel not in (None, old), "a new kernel")
        assert has_ended(old) and jupyter.is_forked(visit.kernel)
        assert visit.value("['work' in globals(), os.environ['QUERY_STRING'][:6]]") == [0, "case=5"]


def test_a_lessons_kernel_is_ordinary(jupyter):
    others = jupyter.kernels()
    assert request(f"{jupyter.root}api/kernels?token={jupyter.token}", "POST")[0] == 201
    (kernel,) = driver.wait_until(lambda: set(jupyter.kernels()) - set(others), "the kernel")
    assert kernel.ppid() == jupyter.pid


def test_an_idle_fork_is_culled_as_the_administrator_chose(folder, tmp_path):
    chosen = "c.MappingKernelManager.update(cull_idle_timeout=3, cull_interval=1)\n"
    ours = (driver.ROOT / "binder/jupyter_server_config.py").read_text()
    (tmp_path / "jupyter_server_config.py").write_text(chosen + ours)
    env = {**LAZY, "JUPYTER_CONFIG_PATH": str(tmp_path)}
    with driver.serve(folder, binder=True, env=env) as server, ThreadPoolExecutor() as pool:
        opening = pool.submit(Visit, server)
        (kernel,) = driver.wait_until(server.kernels, "the kernel")
        assert server.is_forked(kernel)
        driver.wait_until(lambda: has_ended(kernel), "the kernel to be culled")
        driver.wait_until(lambda: opening.result().api("GET") == 404, "the server to forget it")


def test_pages_outlive_the_warm_process_and_nothing_outlives_the_server(folder, tmp_path):
    with driver.serve(folder, env=LAZY) as server:
        early = Visit(server)
        forked, warm = early.kernel, server.warm_process()
        assert server.is_forked(forked)
        warm.kill()
        late = Visit(server, LESSON)
        assert "widget-view" in late.html and late.kernel.ppid() == server.pid
        assert "The warm process has ended" in server.log()

        start = "import subprocess; child = subprocess.Popen(['sleep', '600'])"
        child = psutil.Process(early.value("child.pid", after=start, kernel=forked))
        everything = [forked, child, late.kernel]
        with early.client(forked) as client:  # stuck where no Python thread could rescue it
            client.execute(f"open({str(tmp_path / 'stuck')!r}, 'w').close(); sum(range(10**12))")
            driver.wait_until((tmp_path / "stuck").exists, "the kernel to be busy")
        server.process.kill()
        driver.wait_until(lambda: all(map(has_ended, everything)), "every process to end")


@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL"])
def test_the_warm_process_ends_with_the_server(ending, folder):
    with driver.serve(folder, env=LAZY) as server:
        everything = [Visit(server).kernel, server.warm_process()]
        server.process.send_signal(getattr(signal, ending))
        driver.wait_until(lambda: all(map(has_ended, everything)), "every process to end")


def test_the_switch_gives_ordinary_kernels(folder):
    with driver.serve(folder, env={"RELIAGROWTH_KERNELS": "ordinary"}) as server:
        assert psutil.Process(server.pid).children() == [] and Visit(server).value("1 + 1") == 2
        assert psutil.Process(server.pid).children() == server.kernels()


def test_past_the_limit_a_visitor_is_told_to_try_again_and_the_rest_are_unharmed(folder):
    with driver.serve(folder, binder=True, env={**LAZY, "RELIAGROWTH_MAX_PAGES": "3"}) as server:
        request(f"{server.root}api/kernels?token={server.token}", "POST")  # a lesson is no page
        first = Visit(server)
        with ThreadPoolExecutor(6) as pool:
            replies = list(pool.map(request, [server.url("blank.ipynb")] * 6))
        assert sorted(status for status, _ in replies) == [200] * 2 + [503] * 4
        refusal = next(html for status, html in replies if status == 503)
        assert "is full" in refusal and "try again" in refusal and "3 pages" in refusal
        assert server.kernel_count() == 4 and first.value("1 + 1") == 2
        assert first.api("DELETE") == 204
        assert request(server.url("blank.ipynb"))[0] == 200


def test_a_class_is_all_forked_under_a_low_limit_on_open_files(folder):
    port = driver.free_port()
    command = ["bash", "-c", 'ulimit -Sn 128; exec "$@"', "-", sys.executable, "-m"]
    command += ["reliagrowth_kit", "--no-browser", f"--port={port}", f"--folder={folder}"]
    with driver.launch(command, port, env=LAZY) as server, ThreadPoolExecutor(15) as pool:
        visits = list(pool.map(Visit, [server] * 15))
        assert len({visit.id for visit in visits}) == 15
        assert list(map(server.is_forked, server.kernels())) == [True] * 15


def test_a_broken_page_harms_no_other_and_an_edit_takes_effect(tmp_path):
    for name in ("reliagrowth_kit", "notebooks"):
        shutil.copytree(driver.ROOT / name, tmp_path / name)
    page = tmp_path / "reliagrowth_kit/tracking/dashboard/__init__.py"
    sound = page.read_text(encoding="utf-8")
    page.write_text("raise SystemError('a slip')")
    port, env = driver.free_port(), {**LAZY, "PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-m", "reliagrowth_kit", "--no-browser", f"--port={port}"]
    with driver.launch(command, port, env=env, cwd=tmp_path) as server:
        assert "widget-view" not in Visit(server, "6_tracking.ipynb").html
        assert "The tracking page could not be loaded ahead: SystemError" in server.log()
        other = Visit(server, LESSON)
        assert "widget-view" in other.html and server.is_forked(other.kernel)

        page.write_text(sound, encoding="utf-8")
        edited = tmp_path / "reliagrowth_kit/cost_benefit/__init__.py"
        edited.write_bytes(edited.read_bytes() + b"EDITED = True\n")
        assert Visit(server, LESSON).value("sys.modules['reliagrowth_kit.cost_benefit'].EDITED")
        mended = Visit(server, "6_tracking.ipynb")
        assert "widget-view" in mended.html and server.is_forked(mended.kernel)


def test_every_page_can_be_rehearsed_with_no_widget_and_no_thread():
    code = f"""
import threading
from ipywidgets.widgets import widget
from reliagrowth_kit._serving.warm import rehearse
for model in {list(_catalog.models())}:
    rehearse(model)
    assert (len(widget._instances), threading.active_count()) == (0, 1), model
"""
    subprocess.run([sys.executable, "-c", code], cwd=driver.ROOT, check=True)
