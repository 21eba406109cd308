"""Lay a system out as a block diagram, on a grid in which a component takes one cell."""

from dataclasses import dataclass, field

from reliagrowth_kit.allocation.system import Component, System

Point = tuple[float, float]  # in cells, from the top left
_Part = Component | System

_INSET = 0.04  # of a parallel gate's rails, so that those of neighbours do not merge
_ROW_GAP = 0.5
_GOOD_SHAPE = 2.6  # a cell's width over its height


@dataclass
class Layout:
    """Each component's centre and the wires, which run behind the components."""

    width: float
    height: float
    centres: dict[str, Point] = field(default_factory=dict)
    wires: list[list[Point]] = field(default_factory=list)


def lay_out(system: System, width: float, height: float) -> Layout:
    """Arrange a system for a space of this shape. A long series folds into rows, as text does."""
    chain = _chain(system)
    sizes = [_size(part) for part in chain]
    narrowest, widest = max(w for w, _ in sizes), sum(w for w, _ in sizes)

    def extent(rows: list[list[int]]) -> Point:
        heights = [max(sizes[i][1] for i in row) + _ROW_GAP for row in rows]
        return max(sum(sizes[i][0] for i in row) for row in rows), sum(heights) - _ROW_GAP

    def roominess(rows: list[list[int]]) -> float:
        across, down = extent(rows)
        return min(width / across / _GOOD_SHAPE, height / down, height / 6)

    limits = sorted({max(-(-widest // count), narrowest) for count in range(1, 31)}, reverse=True)
    rows = max((_folded(sizes, limit) for limit in limits), key=roominess)
    layout = Layout(*extent(rows))
    top, start, end = 0.0, -0.1, layout.width + 0.1
    wire: list[Point] = []
    for row in rows:
        tall = max(sizes[i][1] for i in row)
        x, y = 0.0, top + tall / 2
        layout.wires.append([*wire, (start, y), (x, y)])
        for i in row:
            _place(layout, chain[i], x, x + sizes[i][0], y)
            x += sizes[i][0]
        layout.wires.append([(x, y), (end, y)])
        top += tall + _ROW_GAP
        wire = [(end, y), (end, top - _ROW_GAP / 2), (start, top - _ROW_GAP / 2)]
    return layout


def _chain(part: _Part) -> list[_Part]:
    """Return the parts that stand in series at the top level."""
    if isinstance(part, System) and (part.kind == "series" or len(part.parts) == 1):
        return [link for inner in part.parts for link in _chain(inner)]
    return [part]


def _size(part: _Part) -> tuple[int, int]:
    if isinstance(part, Component):
        return 1, 1
    widths, heights = zip(*map(_size, part.parts), strict=True)
    return (sum(widths), max(heights)) if part.kind == "series" else (max(widths), sum(heights))


def _folded(sizes: list[tuple[int, int]], limit: int) -> list[list[int]]:
    rows: list[list[int]] = []
    room = 0
    for i, (width, _) in enumerate(sizes):
        if width > room:
            rows.append([])
            room = limit
        rows[-1].append(i)
        room -= width
    return rows


def _place(layout: Layout, part: _Part, left: float, right: float, y: float) -> None:
    """Draw a part between two points at the same height."""
    if isinstance(part, Component):
        layout.centres[part.name] = (left + right) / 2, y
        layout.wires.append([(left, y), (right, y)])
        return
    sizes = [_size(inner) for inner in part.parts]
    if part.kind == "series" or len(sizes) == 1:
        unit = (right - left) / sum(width for width, _ in sizes)
        for inner, (width, _) in zip(part.parts, sizes, strict=True):
            _place(layout, inner, left, left + unit * width, y)
            left += unit * width
        return
    inset = min(_INSET, (right - left) / 10)
    top, levels = y - sum(height for _, height in sizes) / 2, []
    for inner, (_, height) in zip(part.parts, sizes, strict=True):
        levels.append(top + height / 2)
        _place(layout, inner, left + inset, right - inset, levels[-1])
        top += height
    for outer, rail in ((left, left + inset), (right, right - inset)):
        layout.wires += [[(outer, y), (rail, y)], [(rail, levels[0]), (rail, levels[-1])]]
