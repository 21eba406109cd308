"""One look for every figure: the Okabe-Ito colours, each with one meaning, and direct labels."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation

MAIN = "#0072B2"  # the answer: the optimum, the posterior, the fit, the recommended rule
TEST = "#56B4E9"  # testing, going on
FIX = "#E69F00"  # redesigning, fixing
STOP = "#009E73"  # building, releasing, stopping
FAIL = "#D55E00"  # failures, penalties, losses
PAPER = "#CC79A7"  # a paper's own method or printed figure
INK = "#222222"  # the truth, the user's data, text
MUTED = "#767676"  # the prior, naive plans, guides
PINNED = "#5D3A9B"  # the pinned baseline, always dashed
SERIES = (MAIN, FIX, STOP, PAPER, FAIL, TEST, INK, MUTED)  # for series with none of those meanings

PINNED_LINE: dict[str, Any] = {"color": PINNED, "linestyle": "--", "linewidth": 1.6}

RC: dict[Any, Any] = {
    "font.size": 10,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "text.color": INK,
    "text.parse_math": False,
    "figure.facecolor": "white",
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 2,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "reliagrowth",
}


def use() -> None:
    """Give a notebook's own pyplot figures the look of the dashboards."""
    mpl.rcParams.update({**RC, "figure.figsize": (8, 3.2), "text.parse_math": True})


def compact(x: float, digits: int = 6) -> str:
    """Write a number briefly and without mathtext: 0.25, 1,500, 40k, 2.5M, 3e-05."""
    if 1e4 <= abs(x) < 1e12:
        size, suffix = next(u for u in ((1e9, "bn"), (1e6, "M"), (1e3, "k")) if abs(x) >= u[0])
        return f"{x / size:.{digits}g}{suffix}"
    return f"{x + 0.0:,.{digits}g}"


class _Plain(Formatter):
    """Tick labels that need no offset: they have as many digits as tell them apart."""

    def __init__(self, *, percent: bool = False) -> None:
        self._percent = percent

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        sharpest = max((abs(b / (b - a)) for a, b in pairwise(values) if a != b), default=1)
        digits = min(max(math.ceil(math.log10(max(sharpest, 1))) + 2, 6), 15)
        if self._percent:
            return [f"{100 * x + 0.0:.{digits}g}%" for x in values]
        return [compact(x, digits) for x in values]


def ticks(axis: Axis, *, percent: bool = False, whole: bool = False, log: bool = False) -> None:
    """Give an axis few, plain ticks. With `log`, call it after ``set_xscale("log")``."""
    if log:
        low, high = sorted(axis.get_view_interval())
        if high > 4 * low:
            subs = (1,) if high > 300 * low else (1, 2, 5)
            axis.set_major_locator(LogLocator(subs=subs, numticks=9))
        else:
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1))
    axis.set_major_formatter(_Plain(percent=percent))


def axes(
    ax: Axes,
    xlabel: str,
    ylabel: str,
    *,
    x: tuple[float, float] | None = None,
    y: tuple[float, float] | None = None,
    percent: str = "",
    whole: str = "",
    log: str = "",
) -> None:
    """Label both axes, and set their limits and ticks. Call it after the data are drawn.

    `percent`, `whole` and `log` name the axes that they apply to: "x", "y" or "xy".
    """
    ax.set_xlabel(xlabel)
    ax.set_ylabel(ylabel)
    for name, axis, ends, set_scale, set_ends in (
        ("x", ax.xaxis, x, ax.set_xscale, ax.set_xlim),
        ("y", ax.yaxis, y, ax.set_yscale, ax.set_ylim),
    ):
        if name in log:
            set_scale("log")
        if ends:
            low, high = ends
            set_ends(
                low, high if abs(high - low) > 1e-12 * abs(low) + 1e-200 else low + abs(low) + 1
            )
        ticks(axis, percent=name in percent, whole=name in whole, log=name in log)


def legend(ax: Axes, columns: int = 5) -> None:
    """Put the legend in a row above the axes, where it covers nothing."""
    drawn = ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, borderaxespad=0.1)
    for text in drawn.get_texts():
        text.set_parse_math(False)


def label(
    ax: Axes, x: float, y: float, text: str, color: str = INK, *, dx: float = 0, dy: float = 0
) -> None:
    """Write beside a data point, `dx` and `dy` points away. The text is never read as a formula."""
    shifted = ax.transData + ScaledTranslation(dx / 72, dy / 72, ax.figure.dpi_scale_trans)
    ha = "left" if dx > 0 else "right" if dx < 0 else "center"
    va = "bottom" if dy > 0 else "top" if dy < 0 else "center"
    ax.text(x, y, text, transform=shifted, ha=ha, va=va, color=color, parse_math=False)


def _line_height(ax: Axes) -> float:
    """Return a line of text as a share of the axes, which are 0.7 inches short of the figure."""
    return 0.175 / max(ax.figure.bbox.height / ax.figure.dpi - 0.7, 1)


def end_labels(ax: Axes, ends: Sequence[tuple[float, str, Any]]) -> None:
    """Name lines in the right margin from their (last y, text, colour), moved apart if they touch.

    Call it once the y limits are set.
    """
    ax.get_ylim()  # settles a pending autoscale
    to_axes = ax.transData + ax.transAxes.inverted()
    x = ax.get_xlim()[1]
    placed = [(min(max(to_axes.transform((x, y))[1], 0.02), 1), t, c) for y, t, c in ends]
    placed.sort(key=lambda end: end[0])
    heights = [height for height, _, _ in placed]
    gap = _line_height(ax)
    for i in range(1, len(heights)):
        heights[i] = max(heights[i], heights[i - 1] + gap)
    for i, (_, text, color) in enumerate(placed):
        height = min(heights[i], 1 - gap * (len(placed) - 1 - i))
        ax.text(
            1.01, height, text, color=color, transform=ax.transAxes, va="center", parse_math=False
        )


def mark(ax: Axes, x: float, text: str, color: str = MAIN, *, row: int = 0) -> None:
    """Mark a decision with a vertical line, named at the top on its roomier side.

    Call it once the x limits are set. Marks in different rows never overlap.
    """
    ax.axvline(x, color=color, linewidth=1.2, linestyle="--" if color == PINNED else ":")
    y = ax.get_ylim()[1]
    across = (ax.transData + ax.transAxes.inverted()).transform((x, y))[0]
    on_left = across > 0.6
    ax.text(
        across + (-0.006 if on_left else 0.006),
        0.99 - 1.1 * _line_height(ax) * row,
        text,
        color=color,
        transform=ax.transAxes,
        ha="right" if on_left else "left",
        va="top",
        parse_math=False,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
    )
