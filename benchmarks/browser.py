"""The pages in Chromium: opening, key press to repaint, memory, and a queue of visitors."""

from __future__ import annotations

import itertools
import statistics
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from benchmarks.classroom import stock_voila
from benchmarks.measure import Finding, Race
from reliagrowth_kit import _catalog
from tests.browser import driver

_OPENINGS, _PRESSES, _MOVES = 5, 32, 500
_FIGURE = ".rg-figure, .jp-RenderedImage img"
# Notes the time from each key press to the frame that shows the next figure.
_STOPWATCH = """() => {
  window.laps = [];
  let painted = () => {};
  document.addEventListener("keydown", () => {
    const start = performance.now();
    window.lap = new Promise((resolve, reject) => {
      painted = resolve;
      setTimeout(() => reject(new Error("The figure did not change")), 60000);
    }).then(() => laps.push(performance.now() - start));
  }, true);
  document.addEventListener("load", () => requestAnimationFrame(() => setTimeout(painted)), true);
}"""


def _write(path: Path, code: str) -> None:
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(new_notebook(cells=[new_code_cell(code)], metadata={"kernelspec": kernel}), path)


def _new_tab(server: driver.Server, chromium: Any) -> Any:
    """Return a first-time visitor, but for the cookie that lets stock Voila end a kernel."""
    context = driver.new_context(chromium)
    context.add_cookies([{"name": "_xsrf", "value": "0" * 32, "url": server.root}])
    return context.new_page()


def _leave(server: driver.Server, *tabs: Any) -> None:
    for tab in tabs:
        driver.close(tab)
    with suppress(TimeoutError):  # kernels that stay are counted at the end
        driver.wait_until(lambda: not server.kernels(), "the kernels to end", 30)
    for tab in tabs:
        tab.context.close()


def _wait_for_figure(tab: Any) -> None:
    tab.wait_for_function(f"document.querySelector('{_FIGURE}')?.naturalWidth > 0", polling=20)


def _opening(server: driver.Server, chromium: Any, name: str) -> float:
    tab = _new_tab(server, chromium)
    start = time.perf_counter()
    tab.goto(server.url(name), wait_until="commit")
    _wait_for_figure(tab)
    seconds = time.perf_counter() - start
    _leave(server, tab)
    return seconds


def _ready(server: driver.Server, chromium: Any, name: str) -> Any:
    tab = _new_tab(server, chromium)
    tab.goto(server.url(name))
    tab.locator(".noUi-handle").first.focus()
    tab.wait_for_timeout(2000)
    tab.evaluate(_STOPWATCH)
    return tab


def _press(tab: Any, done: int) -> None:
    tab.keyboard.press("ArrowRight" if done % 16 < 8 else "ArrowLeft")
    tab.evaluate("lap")


def _presses(*tabs: Any) -> list[float]:
    """Press a key in each tab in turn, and return their median times from key to repaint."""
    for done in range(_PRESSES):
        for tab in tabs:
            _press(tab, done)
            tab.wait_for_timeout(150)
    return [statistics.median(tab.evaluate("laps")[1:]) / 1000 for tab in tabs]


def _visitors(server: driver.Server, chromium: Any) -> Finding:
    served, names = 0, itertools.cycle(_catalog.models().values())
    for _ in range(4):
        tabs = [driver.new_context(chromium).new_page() for _ in range(5)]
        for tab in tabs:
            tab.goto(server.url(next(names)), wait_until="commit")
        for tab in tabs:
            _wait_for_figure(tab)
            served += tab.locator(".rg-banner").count() == 0
        _leave(server, *tabs)
    left = server.kernel_count()
    measured = f"{served} served, {left} kernels left"
    return Finding(
        "Twenty visitors, five at a time", measured, "20 and 0", (served, left) == (20, 0)
    )


def _measure(kit: driver.Server, stock: driver.Server, chromium: Any) -> list[Race | Finding]:
    pages, rows, memory = _catalog.models(), list[Race | Finding](), {}
    visits = [(stock, "line.ipynb"), *((kit, name) for name in pages.values())]
    rounds = [[_opening(at, chromium, name) for at, name in visits] for _ in range(_OPENINGS)]
    line, *openings = map(statistics.median, zip(*rounds, strict=True))
    for model, seconds in zip(pages, openings, strict=True):
        rows.append(Race(f"Opening {model}", "Voila drawing one line", seconds, line, 1))
    for model, name in pages.items():
        theirs, ours = _ready(stock, chromium, name), _ready(kit, chromium, name)
        plain, seconds = _presses(theirs, ours)
        _leave(stock, theirs)
        for done in range(_PRESSES, _MOVES):
            _press(ours, done)
        memory[model] = max(kernel.memory_full_info().uss for kernel in kit.kernels()) / 1e6
        _leave(kit, ours)
        baseline = "the same figure by interact"
        rows.append(Race(f"Key to repaint, {model}", baseline, seconds, plain, 2.8))
    sizes = ", ".join(f"{model} {megabytes:.0f}" for model, megabytes in memory.items())
    what = f"A page's kernel after {_MOVES} moves, MB of its own (USS)"
    rows.append(Finding(what, sizes, "under 200", max(memory.values()) < 200))
    return [*rows, _visitors(kit, chromium)]


def run() -> list[Race | Finding]:
    with tempfile.TemporaryDirectory() as folder:
        _write(Path(folder, "line.ipynb"), "import matplotlib.pyplot as plt\nplt.plot([0, 1]);")
        for model, name in _catalog.models().items():
            code = f"from benchmarks.sliders import with_interact\nwith_interact({model!r})"
            _write(Path(folder, name), code)
        with stock_voila(folder) as stock, driver.serve() as kit, driver.browser() as context:
            return _measure(kit, stock, context.browser)
