"""Draw quickly: keep one matplotlib Figure, wipe its axes, and write SVG without pyplot.

Most of the cost of a new figure is in making its axes and ticks, and most of the rest in
measuring them for an automatic layout. Here the axes are kept and the margins estimated.
"""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.figure
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG

from reliagrowth_kit.ui import rulers, theme
from reliagrowth_kit.ui.blocks import Figure

WIDTH = 960  # pixels, at 100 an inch, like every length here
NARROW = 480  # on a phone, where panels stand one above another
_LETTER = 8.6  # the width of a digit or an average letter
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_NOT_STYLE = ("backend", "interactive", "toolbar", "webagg", "keymap", "animation")
_STYLE = {
    **{key: x for key, x in dict.items(mpl.rcParamsDefault) if not key.startswith(_NOT_STYLE)},
    **mpl.RcParams(theme.RC),
}


@contextmanager
def _themed() -> Iterator[None]:
    """Draw in the kit's style, whatever the user has set."""
    # rc_context would copy and check every setting, which takes a twentieth of a figure's time.
    theirs = {key: x for key in _STYLE if (x := mpl.rcParams._get(key)) != _STYLE[key]}
    for key in theirs:
        mpl.rcParams._set(key, _STYLE[key])
    try:
        # In SVG the browser supplies the letters that matplotlib's own font lacks.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            yield
    finally:
        for key, x in theirs.items():
            mpl.rcParams._set(key, x)


@contextmanager
def _hidden(artists: list[Artist]) -> Iterator[None]:
    for artist in artists:
        artist.set_visible(False)
    try:
        yield
    finally:
        for artist in artists:
            artist.set_visible(True)


class Canvas:
    """A figure that is drawn on again and again."""

    def __init__(self) -> None:
        with _themed():
            self.figure = matplotlib.figure.Figure(dpi=100)
        self._svg = FigureCanvasSVG(self.figure)

    def svg(self, block: Figure, width: int = WIDTH) -> bytes:
        """Draw a figure block as SVG."""
        text = io.StringIO()
        with _themed():
            axes = self._draw(block, width)
            ruled = [ax for ax in axes if rulers.can_draw(ax)]
            labels = [label for ax in axes for label in rulers.plain_texts(ax)]
            with _hidden([*labels, *(axis for ax in ruled for axis in (ax.xaxis, ax.yaxis))]):
                self._svg.print_svg(text, metadata=NO_METADATA)
            rest = "".join([rulers.GROUP, *map(rulers.svg, ruled), *map(rulers.lettering, labels)])
        return _NOT_XML.sub("", text.getvalue().replace("</svg>", f"{rest}</g></svg>")).encode()

    def png(self, block: Figure) -> bytes:
        """Draw a figure block as PNG, at twice the screen's resolution."""
        data = io.BytesIO()
        with _themed():
            self._draw(block, WIDTH)
            self.figure.savefig(data, format="png", dpi=200)
        return data.getvalue()

    def _draw(self, block: Figure, width: int) -> list[Axes]:
        figure = self.figure
        columns = block.panels if width == WIDTH else 1
        rows, span = block.panels // columns, width / columns
        # The plots judge their room by the figure's size, so panels are stacked only afterwards.
        figure.set_size_inches(span * block.panels / 100, block.height / 100, forward=False)
        if len(figure.axes) == block.panels:
            for ax in figure.axes:
                _wipe(ax)
        else:
            figure.clear()
            for _ in range(block.panels):
                figure.add_axes((0, 0, 1, 1))
        block.draw(*figure.axes)
        figure.set_size_inches(width / 100, rows * block.height / 100, forward=False)
        for index, ax in enumerate(figure.axes):
            rulers.make_plain(ax)
            row, column = divmod(index, columns)
            _place(ax, column * span, (rows - 1 - row) * block.height, span, block.height)
        return figure.axes


def _wipe(ax: Axes) -> None:
    """Undo what a plot function does to its axes, at a tenth of the cost of ``ax.clear()``."""
    for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images, *ax.artists]:
        artist.remove()
    ax.containers.clear()
    ax.legend_ = None
    ax.set_prop_cycle(None)
    ax.relim()
    ax.set_xscale("linear")
    ax.set_yscale("linear")
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)
    ax.set_xmargin(0.05)
    ax.set_ymargin(0.05)
    ax.set_aspect("auto")
    ax.set_axis_on()
    ax.set_title("")
    ax.set_xlabel("")
    ax.set_ylabel("")


def _width(text: str) -> float:
    return _LETTER * max(map(len, text.split("\n")))


def _fold_legend(ax: Axes) -> float:
    """Set a legend that is too wide for a phone in rows, and return the height that it gains."""
    if not (legend := ax.get_legend()):
        return 0
    names = [text.get_text() for text in legend.get_texts()]
    columns = max(1, int((NARROW - 40) // (max(map(_width, names), default=0) * 0.87 + 60)))
    if columns >= len(names):
        return 0
    handles: Any = legend.legend_handles
    ax.legend(handles, names, loc="lower right", bbox_to_anchor=(1, 1), ncols=columns)
    return 21 * (math.ceil(len(names) / columns) - 1) + 8


def _place(ax: Axes, start: float, floor: float, span: float, height: float) -> None:
    """Fit the axes into their column, leaving room for ticks, labels, a title and end labels."""
    beyond = [
        _width(text.get_text()) + 14
        for text in ax.texts
        if text.get_transform() is ax.transAxes and text.get_position()[0] > 1
    ]
    right = min(max(beyond, default=24), span / 3)
    top = 32.0 if ax.get_title("left") or ax.get_legend() else 12
    across, up = (100 * float(pixels) / ax.figure.dpi for pixels in ax.figure.bbox.size)
    if round(across) == NARROW:
        top += _fold_legend(ax)
    left = bottom = 12.0
    if ax.axison:
        beside, below = rulers.tick_labels(ax.yaxis), rulers.tick_labels(ax.xaxis)
        left = min(max((_width(text) for _, text in beside), default=0) + 40, span / 2)
        bottom = 52 + 17 * max((text.count("\n") for _, text in below), default=0)
    wide, tall = span - left - right, height - top - bottom
    ax.set_position(((start + left) / across, (floor + bottom) / up, wide / across, tall / up))
    ax.xaxis.set_label_coords(0.5, (22 - bottom) / tall)
    ax.yaxis.set_label_coords((22 - left) / wide, 0.5)
