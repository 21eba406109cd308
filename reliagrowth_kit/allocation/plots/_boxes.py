"""Draw a plan as a block diagram, with as much text in each box as there is room for."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties

from reliagrowth_kit._words import counted
from reliagrowth_kit.allocation import Allocation, Component
from reliagrowth_kit.allocation.plots._layout import lay_out
from reliagrowth_kit.allocation.plots._words import shortened
from reliagrowth_kit.ui import theme

_BOX = 0.8  # of a cell
_LINE, _LETTER, _SMALL = 1.25, 0.62, 0.85  # of the font's size


class _Line(NamedTuple):
    text: str
    colour: str = theme.INK
    weight: str = "normal"
    scale: float = 1


class _Lettering(Artist):
    """Lines of plain text, each from its left end. They skip the measuring that slows a Text."""

    zorder = 3

    def __init__(self, lines: list[tuple[float, float, _Line]], size: float) -> None:
        super().__init__()
        self._lines, self._size = lines, size

    def draw(self, renderer: Any) -> None:
        styles = {(line.weight, line.scale) for _, _, line in self._lines}
        fonts = {key: FontProperties(weight=key[0], size=key[1] * self._size) for key in styles}
        points = self.get_transform().transform([(x, y) for x, y, _ in self._lines])
        height, pen = renderer.get_canvas_width_height()[1], renderer.new_gc()
        for (x, y), (_, _, line) in zip(points, self._lines, strict=True):
            if line.text:
                pen.set_foreground(line.colour)
                font = fonts[line.weight, line.scale]
                renderer.draw_text(
                    pen, x, height - y if renderer.flipy() else y, line.text, font, 0
                )
        pen.restore()


def rectangles(ax: Axes, centres: Any, sides: Any, **style: Any) -> None:
    """Draw many rectangles as one artist, from a row of (x, y) for each centre and its sides."""
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
    outlines = centres[:, None] + corners * sides[:, None]
    ax.add_collection(PolyCollection(outlines, **style), autolim=False)


def draw(plan: Allocation, ax: Axes, pinned: Allocation | None) -> bool:
    """Draw the diagram, unless its boxes would be too small to read; say whether it was drawn."""
    # Axes that are not subplots are given the whole figure, once they are drawn.
    space, share = (ax.bbox, 1) if ax.get_subplotspec() else (ax.figure.bbox, 0.95)
    width, height = (72 * share * pixels / ax.figure.dpi for pixels in space.size)  # in points
    layout = lay_out(plan.system, width, height)
    across, down = max(layout.width, 3) + 0.24, max(layout.height, 4)
    wide, tall = _BOX * width / across, _BOX * height / down
    if wide < 20 or tall < 8:
        return False

    wires = np.array([point for wire in layout.wires for point in (*wire, (np.nan, np.nan))])
    ax.plot(*wires.T, color=theme.MUTED, linewidth=1, zorder=1)
    components = plan.system.components
    centres, tests = np.array(list(layout.centres.values())), np.array(list(plan.tests.values()))
    depth = np.where(tests > 0, 0.2 + 0.7 * tests / max(tests.max(), 1), 0)
    rectangles(
        ax,
        centres,
        np.full_like(centres, _BOX),
        facecolors=1 - np.outer(depth, 1 - np.array(to_rgb(theme.TEST))),
        edgecolors=[theme.MUTED if c.failed else theme.FAIL for c in components],
        linewidths=[0.8 if c.failed else 2 for c in components],
        zorder=2,
    )
    size, margin = min(max(tall / 2.2 / _LINE, 7), 10), min(wide / 20, 6)
    room, letters = max(int(tall / size / _LINE), 1), int((wide - 2 * margin) / size / _LETTER)
    placed = []
    for component, (x, y) in zip(components, centres, strict=True):
        before = pinned.tests.get(component.name) if pinned else None
        lines = _lines(component, plan.tests[component.name], before, room, letters)
        for i, line in enumerate(lines):
            drop = size * ((i - (len(lines) - 1) / 2) * _LINE + 0.35)
            placed.append((x + _BOX * (margin / wide - 0.5), y + _BOX * drop / tall, line))
    ax.add_artist(_Lettering(placed, size))
    ax.set_xlim((layout.width - across) / 2, (layout.width + across) / 2)
    ax.set_ylim((layout.height + down) / 2, (layout.height - down) / 2)
    ax.set_axis_off()
    return True


def _lines(c: Component, tests: int, before: int | None, room: int, letters: int) -> list[_Line]:
    """Write a component's tests, then if there is room its name, then its results and cost."""
    style = (theme.INK, "bold") if tests else (theme.MUTED, "normal")
    forms = [counted(tests, "test"), f"{tests:,}", theme.compact(float(f"{tests:.2g}"))]
    if before not in (None, tests):
        style = theme.PINNED, "bold"
        forms[:0] = f"{forms[0]} (was {before:,})", f"{before:,} → {tests:,}"
    plan = next((form for form in forms if len(form) <= letters), forms[-1])
    capitals = sum(letter.isupper() for letter in c.name) / len(c.name)
    fits = int(letters / max(0.9 + 0.3 * capitals, 1))
    name = shortened(c.name, fits)
    if room == 1:
        both = (f"{name}: {form}" for form in forms)
        alone = plan if tests or before else name if name == c.name else ""
        return [_Line(next((text for text in both if len(text) < letters), alone), *style)]
    lines = [_Line(name), _Line(plan, *style)]
    if room > 2 and len(c.name) > fits:
        fits = int(fits / _SMALL)
        name = shortened(c.name, 2 * fits)
        halves = textwrap.wrap(name, fits)
        halves = halves if len(halves) <= 2 else [name[:fits], name[fits:]]
        lines[:1] = (_Line(half, scale=_SMALL) for half in halves)
    results = f"{c.failed:,} of {c.tested:,} failed"
    for facts in (f"{results}, cost {c.unit_cost:,.6g}", results):
        if room > len(lines) and len(facts) <= 1.35 * letters:
            return [*lines, _Line(facts, scale=_SMALL)]
    return lines
