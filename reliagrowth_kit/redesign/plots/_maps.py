"""The figures that range over all beliefs: a triangle, or a line for two states."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.patches import Patch

from reliagrowth_kit.redesign import AccelerationGain, PolicyMap
from reliagrowth_kit.redesign.plots._words import COLORS, amount, shade
from reliagrowth_kit.ui import theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CORNERS = np.array([[0, 0], [0.5, 0.75**0.5], [1, 0]])  # the worst state, those between, the best
_BETTER = "Chance of state 2, the better one"


def policy(result: PolicyMap, ax: Axes) -> Axes:
    """Colour each belief by its best first move, and mark the program's own belief."""
    program, steps = result.program, result.resolution
    if program.states == 2:
        grids = (result.weights[:, 1], result.budgets, result.actions)
        x, y, actions = (grid.reshape(-1, steps + 1) for grid in grids)
        if len(y) == 1:  # no move can be paid for, so less money changes nothing
            x, y, actions = x[[0, 0]], np.vstack([0 * y, np.maximum(y, 1)]), actions[[0, 0]]
        _regions(ax, x, y, actions)
        here = (program.prior[1], program.budget)
        ax.axvline(here[0], color="white", linewidth=1, linestyle=":")
        theme.axes(ax, _BETTER, "Budget left", x=(0, 1), y=(y.min(), y.max()), percent="x")
    else:
        shares = np.linspace(0, 1, steps + 1)
        between, best = np.meshgrid(shares, shares, indexing="ij")
        actions = np.full(best.shape, "", object)
        actions[tuple((result.weights[:, 1:] * steps).round().astype(int).T)] = result.actions
        _regions(ax, best + between / 2, between * _CORNERS[1, 1], actions)
        halfway = (_CORNERS + np.roll(_CORNERS, 1, axis=0))[[0, 1, 2, 0]] / 2
        ax.plot(*halfway.T, color="white", linewidth=1, linestyle=":")
        _triangle(result, ax, gap=9)
        if 0 < result.shares["build"] < 0.01:  # too small to notice
            spot = result.weights[result.actions == "build"].mean(axis=0) @ _CORNERS
            arrow = {"arrowstyle": "->", "color": theme.STOP}
            text = "Build only here"
            ax.annotate(text, spot, spot + 0.08, color=theme.STOP, arrowprops=arrow)
        here = tuple(result.prior_weights @ _CORNERS)
    (dot,) = ax.plot(*here, "o", color=theme.INK, markersize=12, label="You are here")
    dot.set(markeredgecolor="white", clip_on=False, zorder=3)
    keys = [Patch(color=color, label=action.capitalize()) for action, color in COLORS.items()]
    if program.states == 2:
        ax.legend(handles=[*keys, dot], loc="lower right", bbox_to_anchor=(1, 1), ncols=4)
    else:
        ax.legend(handles=[*keys, dot], loc="upper left", bbox_to_anchor=(0.8, 0.95))
    return ax


def gain(result: AccelerationGain, ax: Axes) -> Axes:
    """Draw the working systems that accelerated tests gain, for each belief."""
    gains, top = result.gains, max(result.largest_gain, 1)
    ax.set_title(f"Gain at a = {result.program.acceleration:,.4g}, for every belief")
    if result.program.states == 2:
        ax.plot(result.weights[:, 1], gains, "o-", color=theme.MAIN, clip_on=False)
        y = (min(gains.min(), 0), 1.1 * top)
        theme.axes(ax, _BETTER, "Working systems gained", x=(0, 1), y=y, percent="x")
        return ax
    points = result.weights @ _CORNERS
    colors = shade(gains.clip(0) / top)
    ax.scatter(points[:, 0], points[:, 1], s=330, c=colors, linewidths=0, clip_on=False)
    for (x, y), value in zip(points, gains, strict=True):
        ink = "white" if value > 0.65 * top else theme.INK
        text = amount(value) if top < 9.95 else f"{value:.0f}"
        ax.text(x, y, text, color=ink, fontsize=8, ha="center", va="center")
    _triangle(result, ax, gap=12)
    return ax


def _regions(ax: Axes, x: np.ndarray, y: np.ndarray, actions: np.ndarray) -> None:
    """Paint each action over the ones before it, which leaves no gaps where three of them meet."""
    names = list(COLORS)
    for i, action in enumerate(names):
        if (actions == action).any():
            covered = np.where(actions == "", np.nan, np.isin(actions, names[i:]))
            ax.contourf(x, y, covered, levels=[0.5, 1.5], colors=[COLORS[action]])


def _triangle(result: PolicyMap | AccelerationGain, ax: Axes, *, gap: float) -> None:
    """Hide the axes, and name each corner `gap` points away from it."""
    worst, between, best = (name.capitalize() for name in result.corner_labels)
    names = (f"{worst} (worst)", between, f"{best} (best)")
    for (x, y), name in zip(_CORNERS, names, strict=True):
        theme.label(ax, x, y, name, dy=gap if y else -gap)
    ax.set(xlim=(-0.15, 1.15), ylim=(-0.1, 0.98), aspect="equal")
    ax.set_axis_off()
