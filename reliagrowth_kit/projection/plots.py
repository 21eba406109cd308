"""Figures for `projection`. Each takes a result and an Axes, and returns the Axes."""

from collections.abc import Collection

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit._words import amount
from reliagrowth_kit.projection import FixCurve, Fixes, Projection
from reliagrowth_kit.ui import theme

__all__ = ["money", "mtbfs", "new_modes", "pareto"]

_MOST_BARS = 12


def _cut(name: str, head: int) -> str:
    return name if len(name) <= 20 else f"{name[:head]}…{name[head - 19 :]}"


def pareto(result: Projection, ax: Axes, *, fixed: Collection[str] | None = None) -> Axes:
    """Draw the modes by falling count of failures, marking those to be `fixed` (or all BD)."""
    modes = sorted(result.modes, key=lambda mode: -mode.failures)[:_MOST_BARS]
    bars: dict[tuple[str, str], list[int]] = {}
    for row, mode in enumerate(modes):
        style = ("Fix", theme.FIX) if fixed is None or mode.name in fixed else ("Leave", theme.TEST)
        bars.setdefault(style if mode.kind == "BD" else ("A or BC", theme.MUTED), []).append(row)
    for (name, colour), rows in sorted(bars.items()):
        counts = [modes[row].failures for row in rows]
        ax.hlines(rows, 0, counts, colour, linewidth=11, label=name)
    cut = f" (top {len(modes)} of {len(result.modes):,} modes)" * (len(modes) < len(result.modes))
    x, y = (0, 1.05 * modes[0].failures), (len(modes) - 0.4, -0.6)
    theme.axes(ax, f"Failures{cut}", "", x=x, y=y, whole="x")
    names = [" ".join(mode.name.split()) for mode in modes]
    # Long names lose their middle, from the place that keeps the most of them apart.
    cuts = ([_cut(name, head) for name in names] for head in (12, 3, 17))
    ax.set_yticks(range(len(modes)), max(cuts, key=lambda x: len(set(x))), parse_math=False)
    theme.legend(ax)
    return ax


def money(curve: FixCurve, ax: Axes, *, chosen: Fixes | None = None, unit: str = "hours") -> Axes:
    """Draw Stein's MTBF against the money spent on the best fixes."""
    every = np.unique(np.linspace(0, len(curve.costs) - 1, 400).astype(int))
    right = 1.08 * curve.costs[-1] or 1
    costs, levels = np.r_[curve.costs[every], right], curve.mtbfs[np.r_[every, -1]]
    ax.plot(costs, levels, color=theme.MAIN, drawstyle="steps-post")
    theme.axes(ax, "Money spent on fixes", f"MTBF ({unit})", x=(0, right), y=(0, 1.15 * levels[-1]))
    if chosen:
        ax.plot(chosen.cost, chosen.mtbf, "o", color=theme.FIX, markersize=9, clip_on=False)
        words = f"{amount(chosen.mtbf)} for {amount(chosen.cost)}"
        side = 6 if chosen.cost < 0.6 * right else -1
        theme.label(ax, chosen.cost, chosen.mtbf, words, dx=side, dy=-10)
    return ax


def mtbfs(result: Projection, ax: Axes, *, confidence: float = 0.9, unit: str = "hours") -> Axes:
    """Draw the demonstrated MTBF, both projections with their bounds, and the growth potential."""
    rows = [
        ("Demonstrated", result.demonstrated, theme.INK, None),
        ("Crow's projection", result.projected, theme.PAPER, result.mtbf_bounds),
        ("Stein's projection", result.stein, theme.MAIN, result.stein_bounds),
        ("Growth potential", result.potential, theme.MUTED, None),
    ]
    names, right = list[str](), 0.0
    for name, mtbf, colour, bounds in rows:
        if mtbf and np.isfinite(mtbf):
            ends = bounds(confidence) if bounds else (mtbf, mtbf)
            ax.plot(ends, [len(names)] * 2, color=colour, linewidth=6, alpha=0.35)
            ax.plot(mtbf, len(names), "o", color=colour)
            theme.label(ax, mtbf, len(names), amount(mtbf), colour, dy=5)
            names, right = [*names, name], max(right, ends[1])
    theme.axes(ax, f"MTBF ({unit})", "", x=(0, 1.08 * right), y=(len(names) - 0.5, -0.8))
    ax.set_yticks(range(len(names)), names)
    return ax


def new_modes(result: Projection, ax: Axes, *, unit: str = "hours") -> Axes:
    """Draw the count of BD modes found against time, and the curve whose end slope is h."""
    m, firsts = len(result.delayed), [mode.first or 0 for mode in result.delayed]
    steps = [0, *firsts, result.end], [*range(m + 1), m]
    ax.plot(*steps, color=theme.INK, drawstyle="steps-post", label="Found")
    if result.beta:
        share = np.linspace(0, 1, 200) ** 2
        ax.plot(share * result.end, m * share**result.beta, color=theme.PAPER, label="Crow's curve")
    x, y = (0, result.end), (0, 1.1 * m)
    theme.axes(ax, f"Test time ({unit})", "BD modes", x=x, y=y, whole="y")
    theme.legend(ax)
    return ax
