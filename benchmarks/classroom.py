"""A class that follows one link at the same moment: the wait, and the memory.

No browser runs, since twenty would need the cores that the server is being measured on. A visitor
is served when the computed page has arrived. Linux only.
"""

from __future__ import annotations

import contextlib
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import psutil

from benchmarks.measure import Finding, Race
from reliagrowth_kit import _catalog
from tests.browser import driver

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
_NOTEBOOK = _catalog.models()["redesign"]


@contextlib.contextmanager
def stock_voila(folder: str) -> Iterator[driver.Server]:
    """Serve a folder with Voila as it comes, less the editor extensions that the tests install."""
    port = driver.free_port()
    command = [sys.executable, "-m", "voila", folder, "--no-browser", "--Voila.ip=127.0.0.1"]
    command += ["--VoilaConfiguration.extension_denylist=@jupyter-notebook/lab-extension"]
    env = {"PYTHONPATH": str(driver.ROOT)}
    with driver.launch([*command, f"--port={port}"], port, env=env) as server:
        yield server


def _visit(address: str) -> None:
    with _DIRECT.open(address) as page:
        assert b"widget-view" in page.read(), "the page was not computed"


def _megabytes(server: driver.Server) -> float:
    """Return the memory of a server and all that it started, with shared pages counted once."""
    process = psutil.Process(server.pid)
    family = [process, *process.children(recursive=True)]
    return sum(member.memory_full_info().pss for member in family) / 1e6


def _class(server: driver.Server, visitors: int) -> tuple[float, float, float]:
    """Return the seconds until all are served, and the memory before and after."""
    empty, start = _megabytes(server), time.perf_counter()
    with ThreadPoolExecutor(visitors) as pool:
        list(pool.map(_visit, [server.url(_NOTEBOOK)] * visitors))
    return time.perf_counter() - start, empty, _megabytes(server)


def run(visitors: int = 20) -> list[Race | Finding]:
    with driver.serve() as server:  # first, so that the baseline too finds the models compiled
        seconds, empty, memory = _class(server, visitors)
    with tempfile.TemporaryDirectory() as folder:
        # Stock Voila would also run the lesson's cells, which would flatter the kit.
        notebook = nbformat.read(_catalog.notebook_folder() / _NOTEBOOK, 4)
        notebook.cells = [c for c in notebook.cells if "lesson" not in c.metadata.get("tags", ())]
        nbformat.write(notebook, Path(folder, _NOTEBOOK))
        with stock_voila(folder) as server:
            stock_seconds, _, stock_memory = _class(server, visitors)
    who, share = f"{visitors} visitors at once", memory / stock_memory
    sizes = f"{memory:,.0f} / {stock_memory:,.0f} MB = {share:.2f}"
    each = f"{empty:,.0f} MB, and {(memory - empty) / visitors:.0f} MB a page"
    return [
        Race(f"{who}, until all are served", "stock Voila", seconds, stock_seconds, 1 / 0.3),
        Finding(f"{who}, memory (PSS) against stock Voila", sizes, "at most 0.55", share <= 0.55),
        Finding("The kit's server alone, and each page just opened", each, "none", True),
    ]
