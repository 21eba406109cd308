"""Draw a plan as a block diagram, on a grid in which a component takes one cell."""

import textwrap
from functools import cache
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties

from reliagrowth_kit._words import counted
from reliagrowth_kit.allocation.plans import Allocation
from reliagrowth_kit.allocation.system import Component, Part, System
from reliagrowth_kit.ui import theme

Point = tuple[float, float]  # in cells, from the top left

_BOX, _ROW_GAP = 0.8, 0.5  # of a cell
_INSET = 0.04  # of a parallel gate's rails, so that those of neighbours do not merge
_GOOD_SHAPE = 2.6  # a cell's width over its height
_LINE, _LETTER, _SMALL = 1.25, 0.62, 0.85  # of the font's size


class Layout(NamedTuple):
    """Each component's centre and the wires, which run behind the components."""

    width: float
    height: float
    centres: dict[str, Point]
    wires: list[list[Point]]


def lay_out(system: System, width: float, height: float) -> Layout:
    """Arrange a system for a space of this shape. A long series folds into rows, as text does."""
    chain = _chain(system)
    widths, heights = zip(*map(_size, chain), strict=True)
    *starts, total = accumulate(widths, initial=0)

    def folded(limit: int) -> list[list[int]]:
        return [list(row) for _, row in groupby(range(len(chain)), lambda i: starts[i] // limit)]

    def extent(rows: list[list[int]]) -> Point:
        down = sum(max(heights[i] for i in row) + _ROW_GAP for row in rows) - _ROW_GAP
        return max(sum(widths[i] for i in row) for row in rows), down

    def roominess(rows: list[list[int]]) -> float:
        across, down = extent(rows)
        return min(width / across / _GOOD_SHAPE, height / down, height / 6)

    limits = sorted({-(-total // count) for count in range(1, 31)}, reverse=True)
    rows = max(map(folded, limits), key=roominess)
    layout = Layout(*extent(rows), {}, [])
    top, start, end = 0.0, -0.1, layout.width + 0.1
    wire: list[Point] = []
    for row in rows:
        across, tall = extent([row])
        y = top + tall / 2
        layout.wires.extend([[*wire, (start, y), (0, y)], [(across, y), (end, y)]])
        _side_by_side(layout, [chain[i] for i in row], 0, across, y)
        top += tall + _ROW_GAP
        wire = [(end, y), (end, top - _ROW_GAP / 2), (start, top - _ROW_GAP / 2)]
    return layout


def _chain(part: Part) -> list[Part]:
    """Return the parts that stand in series at the top level."""
    if isinstance(part, System) and (part.kind == "series" or len(part.parts) == 1):
        return [link for inner in part.parts for link in _chain(inner)]
    return [part]


def _size(part: Part) -> tuple[int, int]:
    if isinstance(part, Component):
        return 1, 1
    widths, heights = zip(*map(_size, part.parts), strict=True)
    return (sum(widths), max(heights)) if part.kind == "series" else (max(widths), sum(heights))


def _side_by_side(layout: Layout, parts: list[Part], left: float, right: float, y: float) -> None:
    """Draw a `_chain` between two points at the same height."""
    edges = list(accumulate((_size(part)[0] for part in parts), initial=0))
    spans = pairwise(left + (right - left) * edge / edges[-1] for edge in edges)
    for part, (start, end) in zip(parts, spans, strict=True):
        if isinstance(part, Component):
            layout.centres[part.name] = (start + end) / 2, y
            layout.wires.append([(start, y), (end, y)])
        else:
            _stacked(layout, part, start, end, y)


def _stacked(layout: Layout, gate: System, left: float, right: float, y: float) -> None:
    heights = [_size(part)[1] for part in gate.parts]
    top = y - sum(heights) / 2
    levels = [top + end - h / 2 for end, h in zip(accumulate(heights), heights, strict=True)]
    inset = min(_INSET, (right - left) / 10)
    for part, level in zip(gate.parts, levels, strict=True):
        _side_by_side(layout, _chain(part), left + inset, right - inset, level)
    for outer, rail in ((left, left + inset), (right, right - inset)):
        layout.wires.extend([[(outer, y), (rail, y)], [(rail, levels[0]), (rail, levels[-1])]])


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
        points = self.get_transform().transform([(x, y) for x, y, _ in self._lines])
        if renderer.flipy():
            points[:, 1] = renderer.get_canvas_width_height()[1] - points[:, 1]
        pen, font = renderer.new_gc(), cache(FontProperties)
        for (x, y), (_, _, (text, colour, weight, scale)) in zip(points, self._lines, strict=True):
            pen.set_foreground(colour)
            renderer.draw_text(pen, x, y, text, font(weight=weight, size=scale * self._size), 0)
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
        text = next((text for text in both if len(text) < letters), alone)
        return [_Line(text, *style)] if text else []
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


def shortened(name: str, most: int) -> str:
    """Fit a name on one line. Its middle goes, as long names tend to differ at their ends."""
    name = " ".join(name.splitlines())
    if len(name) <= most:
        return name
    tail = max(most // 3, 1)
    return f"{name[: max(most - tail - 1, 1)]}…{name[-tail:]}"
