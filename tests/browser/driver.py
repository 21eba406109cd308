"""Start the real server and a real browser, for tests and benchmarks.

::

    with serve() as server, browser() as context:
        tab = context.new_page()
        tab.goto(server.url("4_cost_benefit.ipynb?penalty_ratio=5"))
"""

import contextlib
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import psutil
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
BINDER_PREFIX = "/user/student/"
WARM = "reliagrowth_kit._serving.warm"
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    # Any other host fails at once, as on a machine with no network.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@dataclass
class Server:
    """A running server. `root` is its address, and `pages` that of its rendered notebooks."""

    process: subprocess.Popen
    root: str
    pages: str
    log_file: Path
    token: str = ""

    @property
    def pid(self):
        return self.process.pid

    def url(self, name="index.ipynb"):
        """Return a notebook's address; the name may carry a query string."""
        token = f"{'&' if '?' in name else '?'}token={self.token}" if self.token else ""
        return f"{self.pages}{name}{token}"

    def kernels(self):
        """Return the live kernels, as psutil processes."""
        found = []
        for child in psutil.Process(self.pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if any(Path(word).match("kernel-*.json") for word in child.cmdline() if word):
                    found.append(child)
        return found

    def kernel_count(self):
        return len(self.kernels())

    @staticmethod
    def is_forked(kernel):
        return WARM in kernel.parent().cmdline()

    def warm_process(self):
        (found,) = (one for one in psutil.Process(self.pid).children() if WARM in one.cmdline())
        return found

    def log(self):
        """Return all that the server has printed."""
        return self.log_file.read_text(encoding="utf-8", errors="replace")


def free_ports(count):
    with contextlib.ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in probes]


def free_port():
    return free_ports(1)[0]


def environment(changes):
    """Return this process's variables with some changed; None unsets one."""
    return {name: value for name, value in {**os.environ, **changes}.items() if value is not None}


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition, what, seconds=60):
    """Return the condition's first true value. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what}")
        time.sleep(0.1)
    return value


@contextlib.contextmanager
def serve(folder=None, binder=False, env=None):
    """Serve a folder (the kit's notebooks by default) on a free loopback port.

    With `binder`, Voila runs as on Binder: inside JupyterLab, under a URL prefix, with a token.
    """
    port = free_port()
    if not binder:
        command = [sys.executable, "-m", "reliagrowth_kit", "--no-browser", f"--port={port}"]
        command += [f"--folder={Path(folder).resolve()}"] if folder else []
        with launch(command, port, env=env) as server:
            yield server
        return
    folder = Path(folder or ROOT / "notebooks").resolve()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"]
    command += [f"--ServerApp.base_url={BINDER_PREFIX}", f"--ServerApp.root_dir={folder.parent}"]
    token = secrets.token_hex(16)
    env = {"JUPYTER_TOKEN": token, "JUPYTER_CONFIG_PATH": str(ROOT / "binder"), **(env or {})}
    with launch(command, port, prefix=BINDER_PREFIX, env=env) as server:
        server.pages += f"{quote(folder.name)}/"
        server.token = token
        yield server


@contextlib.contextmanager
def launch(command, port, prefix="/", env=None, cwd=ROOT):
    """Run a server command until it answers on the port; end it and its kernels on leaving."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log_file = Path(scratch, "server.log")
        own = {
            f"JUPYTER{name}_DIR": str(Path(scratch, name))
            for name in ("_RUNTIME", "_CONFIG", "LAB_WORKSPACES", "LAB_SETTINGS")
        }
        _leave_out_nbgrader(Path(own["JUPYTER_CONFIG_DIR"]))
        with log_file.open("wb") as log:
            process = subprocess.Popen(
                command,
                cwd=cwd,
                env=environment(own | (env or {})),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        root = f"http://127.0.0.1:{port}{prefix}"
        server = Server(process, root, f"{root}voila/render/", log_file)
        try:
            wait_until(lambda: _answers(server), "the server to start", seconds=900)
            yield server
        finally:
            _end(process)


def _leave_out_nbgrader(folder):
    """The tests install nbgrader, whose extensions are no part of the kit's servers."""
    names = ("formgrader", "validate_assignment", "assignment_list", "course_list")
    extensions = {f"nbgrader.server_extensions.{name}": False for name in names}
    (folder / "labconfig").mkdir(parents=True)
    for name, settings in {
        "jupyter_server_config.json": {"ServerApp": {"jpserver_extensions": extensions}},
        "labconfig/page_config.json": {"disabledExtensions": {"@jupyter/nbgrader": True}},
    }.items():
        (folder / name).write_text(json.dumps(settings))


def _answers(server):
    if server.process.poll() is not None:
        raise RuntimeError(f"The server ended:\n{server.log()}")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        direct.open(f"{server.root}voila/static/voila.js", timeout=30).close()
    except urllib.error.HTTPError as refusal:
        refusal.close()
    except OSError:
        return False
    return True


def _end(process):
    if process.poll() is not None:
        return
    children = psutil.Process(process.pid).children(recursive=True)
    process.terminate()
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(15)
    process.kill()
    process.wait()
    for child in children:
        with contextlib.suppress(psutil.NoSuchProcess):
            child.kill()


def chromium():
    """Return the path of Chromium or Chrome, or None if neither is on PATH."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def browser():
    """Yield a Playwright context with a laptop's screen; its `.browser` can make more."""
    if not (path := chromium()):
        raise FileNotFoundError("Chromium is not on PATH")
    with sync_playwright() as playwright:
        instance = playwright.chromium.launch(executable_path=path, args=FLAGS)
        try:
            yield new_context(instance)
        finally:
            instance.close()


def new_context(instance):
    """Return a new visitor to a Playwright browser, with no cookies and an empty cache."""
    context = instance.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)
    return context


def close(tab):
    """Close a tab as a user does, so that the page can end its kernel."""
    if not tab.is_closed():
        with tab.expect_event("close"):
            tab.close(run_before_unload=True)
