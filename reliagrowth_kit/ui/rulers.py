"""Ticks, axis labels and the other plain texts of a figure, written straight to SVG.

matplotlib spends half of a small figure's time measuring these texts in order to align them.
A browser can align them itself.
"""

from functools import lru_cache
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties
from matplotlib.patches import BoxStyle
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import (
    FixedFormatter,
    FuncFormatter,
    LogFormatter,
    NullFormatter,
    ScalarFormatter,
)

from reliagrowth_kit.ui import theme

_TICK = 3.5  # points, like every length here
_LINE, _ASCENT = 1.2, 0.76  # of the font's size
_ANCHORS = {"left": ("start", 0), "center": ("middle", 0.5), "right": ("end", 1)}
_ABOVE = {"top": 0, "center": 0.5, "bottom": 1}  # the share of a text that is above its point
GROUP = f"""<g fill="{theme.INK}" style="font: 10px 'DejaVu Sans', Verdana, sans-serif">"""


def make_plain(ax: Axes) -> None:
    """Replace matplotlib's own ticks, which need an offset or math text, by the theme's."""
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_formatter(), ScalarFormatter | LogFormatter):
            if axis.get_scale() == "log":
                theme.ticks(axis, log=True)
            axis.set_major_formatter(theme._Plain())


def can_draw(ax: Axes) -> bool:
    """Whether the tick labels say all by themselves. Any other axes are left to matplotlib."""
    plain = (theme._Plain, FixedFormatter, FuncFormatter, NullFormatter)
    formatters = (axis.get_major_formatter() for axis in (ax.xaxis, ax.yaxis))
    return ax.axison and all(isinstance(x, plain) and not x.get_offset() for x in formatters)


def tick_labels(axis: Axis) -> list[tuple[float, str]]:
    """Return each tick in view: its place along the axis, from 0 to 1, and its text."""
    ends = axis.get_view_interval()
    values = np.asarray(axis.get_majorticklocs(), float)
    texts = axis.get_major_formatter().format_ticks(values.tolist())
    start, stop, *places = axis.get_transform().transform(np.r_[ends, values]).ravel()
    shares = ((place - start) / (stop - start) for place in places)
    return [(x, text) for x, text in zip(shares, texts, strict=True) if -1e-9 < x < 1 + 1e-9]


def svg(ax: Axes) -> str:
    """Return both rulers of some axes that have been drawn."""
    width, height = (72 * float(pixels) / ax.figure.dpi for pixels in ax.figure.bbox.size)
    box = ax.get_position()
    left, bottom = box.x0 * width, (1 - box.y0) * height
    wide, tall = box.width * width, box.height * height
    marks, texts = [], []
    for share, text in tick_labels(ax.xaxis):
        marks.append(f"M{left + share * wide:.2f} {bottom:.2f}v{_TICK}")
        texts.append(_lines(left + share * wide, bottom + 14.6, text, "middle"))
    for share, text in tick_labels(ax.yaxis):
        y = bottom - share * tall
        marks.append(f"M{left:.2f} {y:.2f}h{-_TICK}")
        texts.append(_lines(left - 2 * _TICK, y + 3.6 - 6 * text.count("\n"), text, "end"))
    below, beside = ax.xaxis.label, ax.yaxis.label
    y = bottom - below.get_position()[1] * tall + 7.6
    texts.append(_lines(left + wide / 2, y, below.get_text(), "middle"))
    x = left + beside.get_position()[0] * wide - 2.4
    upright = _lines(tall / 2 - bottom, x, beside.get_text(), "middle")
    return (
        f'{"".join(texts)}<g transform="rotate(-90)">{upright}</g>'
        f'<path d="{"".join(marks)}" stroke="{theme.MUTED}" stroke-width="0.8"/>'
    )


def plain_texts(ax: Axes) -> list[Text]:
    """Return the title and the labels that `lettering` can write: level, and in a square box."""
    texts = [x for x in ax.get_children() if type(x) is Text and x.get_text()]
    boxes = ((x, x.get_bbox_patch()) for x in texts if not x.get_rotation())
    return [x for x, box in boxes if not box or type(box.get_boxstyle()) is BoxStyle.Square]


def lettering(text: Any) -> str:
    """Return one of the `plain_texts` of some axes that have been drawn."""
    figure, words = text.get_figure(), text.get_text()
    x, y = text.get_transform().transform(text.get_unitless_position())
    x, y = 72 * x / figure.dpi, 72 * (figure.bbox.height - y) / figure.dpi
    size, weight = float(text.get_fontsize()), text.get_fontweight()
    anchor, before = _ANCHORS[text.get_horizontalalignment()]
    tall = size * (1 + _LINE * words.count("\n"))
    top = y - tall * _ABOVE.get(text.get_verticalalignment(), 1 - (1 - _ASCENT) * size / tall)
    behind = ""
    if box := text.get_bbox_patch():
        wide, pad = _width(words, size, weight), box.get_boxstyle().pad * size
        behind = (
            f'<rect x="{x - before * wide - pad:.2f}" y="{top - pad:.2f}" '
            f'width="{wide + 2 * pad:.2f}" height="{tall + 2 * pad:.2f}" '
            f'fill="{to_hex(box.get_facecolor())}" opacity="{box.get_facecolor()[3]}"/>'
        )
    return (
        f'<g fill="{to_hex(text.get_color())}" font-size="{size:g}" font-weight="{weight}">'
        f"{behind}{_lines(x, top + _ASCENT * size, words, anchor, size)}</g>"
    )


@lru_cache(maxsize=256)
def _width(text: str, size: float, weight: str) -> float:
    font = FontProperties(family="DejaVu Sans", size=size, weight=weight)
    measure = text_to_path.get_text_width_height_descent
    return max(measure(line, font, False)[0] for line in text.split("\n"))


def _lines(x: float, y: float, text: str, anchor: str, size: float = 10) -> str:
    return "".join(
        f'<text x="{x:.2f}" y="{y + _LINE * size * row:.2f}" text-anchor="{anchor}" '
        f'style="white-space: pre">{escape(line, quote=False)}</text>'
        for row, line in enumerate(text.splitlines())
    )
