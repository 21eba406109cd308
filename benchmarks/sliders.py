"""A slider move on each page's opening view, computing and drawing, without a browser."""

from __future__ import annotations

import importlib
import io
import itertools
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np

from benchmarks.measure import Race, medians
from reliagrowth_kit import _catalog
from reliagrowth_kit.ui.blocks import Figure
from reliagrowth_kit.ui.controls import Number
from reliagrowth_kit.ui.spec import Spec

_MOVES = 25


def _first_slider(model: str) -> tuple[Spec, Number]:
    spec = importlib.import_module(f"reliagrowth_kit.{model}.dashboard")._SPEC
    sliders = (c for c in spec.controls.values() if isinstance(c, Number))
    return spec, next(c for c in sliders if c.applies(spec.defaults()))


def _pyplot_redraw() -> None:
    import matplotlib.pyplot as plt

    x = np.linspace(0, 1, 200)
    figure, axes = plt.subplots(1, 3, figsize=(9.6, 3.6), layout="constrained")
    for power, ax in enumerate(axes, 1):
        ax.plot(x, x**power)
        ax.set(xlabel="x", ylabel="y")
    figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")  # as the inline backend does
    plt.close(figure)


def _mover(model: str) -> Callable[[], None]:
    """Return a move to a value not seen before, so that no cache can answer it."""
    spec, slider = _first_slider(model)
    page = importlib.import_module(f"reliagrowth_kit.{model}.dashboard").dashboard()
    stops = [x for x in slider.stops(spec.defaults()) if x != slider.default]
    nearest = itertools.cycle(sorted(stops, key=lambda x: abs(x - slider.default))[: _MOVES + 1])

    def move() -> None:
        page.controls[slider.name].value = next(nearest)
        assert page.error is None

    return move


def with_interact(model: str) -> None:
    """Show a page's opening figure as a plain notebook would, on the same computation."""
    import matplotlib.pyplot as plt
    from ipywidgets import SelectionSlider, interact

    spec, slider = _first_slider(model)
    calls = itertools.count()

    def redraw(x: Any) -> None:
        if not next(calls):  # output from a widget while Voila runs the cell can hang it
            return
        run = spec.run(spec.changed(spec.defaults(), {slider.name: x}))
        block = next(block for block in spec.views[0].show(run) if isinstance(block, Figure))
        size = (9.6, block.height / 100)
        figure, _ = plt.subplots(1, block.panels, figsize=size, layout="constrained")
        block.draw(*figure.axes)
        plt.show()

    stops = sorted({slider.default, *slider.stops(spec.defaults())})
    interact(redraw, x=SelectionSlider(options=stops, value=slider.default))


def run() -> list[Race]:
    matplotlib.use("agg")
    models = list(_catalog.models())
    baseline, *moves = medians(_pyplot_redraw, *map(_mover, models), repeats=_MOVES)
    return [
        Race(f"Slider move, {model}", "a new three-axes pyplot figure to PNG", move, baseline, 5)
        for model, move in zip(models, moves, strict=True)
    ]
