"""Ticks and axis labels, written straight to SVG.

matplotlib spends half of a small figure's time measuring these texts in order to align them.
A browser can align them itself.
"""

from html import escape

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import (
    FixedFormatter,
    FuncFormatter,
    LogFormatter,
    NullFormatter,
    ScalarFormatter,
)

from reliagrowth_kit.ui import theme

_TICK = 3.5  # points, like every length here
_LINE = 12
_FONT = "font: 10px 'DejaVu Sans', Verdana, sans-serif; white-space: pre"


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
        texts.append(_text(left + share * wide, bottom + 14.6, text, "middle"))
    for share, text in tick_labels(ax.yaxis):
        y = bottom - share * tall
        marks.append(f"M{left:.2f} {y:.2f}h{-_TICK}")
        texts.append(_text(left - 2 * _TICK, y + 3.6 - _LINE * text.count("\n") / 2, text, "end"))
    below, beside = ax.xaxis.label, ax.yaxis.label
    y = bottom - below.get_position()[1] * tall + 7.6
    texts.append(_text(left + wide / 2, y, below.get_text(), "middle"))
    x = left + beside.get_position()[0] * wide - 2.4
    upright = _text(tall / 2 - bottom, x, beside.get_text(), "middle")
    return (
        f'<g fill="{theme.INK}" style="{_FONT}">{"".join(texts)}'
        f'<g transform="rotate(-90)">{upright}</g>'
        f'<path d="{"".join(marks)}" stroke="{theme.MUTED}" stroke-width="0.8"/></g>\n'
    )


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return "".join(
        f'<text x="{x:.2f}" y="{y + _LINE * row:.2f}" text-anchor="{anchor}">'
        f"{escape(line, quote=False)}</text>"
        for row, line in enumerate(text.splitlines())
    )
