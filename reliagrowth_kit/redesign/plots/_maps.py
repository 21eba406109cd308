"""The figures that range over all beliefs: a triangle, or a line for two states."""

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from reliagrowth_kit._words import percent
from reliagrowth_kit.redesign import AccelerationGain, PolicyMap
from reliagrowth_kit.redesign.plots._words import ink, key, move_colors, named, shade, systems
from reliagrowth_kit.ui import theme

_CORNERS = np.array([[0, 0], [0.5, 0.75**0.5], [1, 0]])  # the worst state, those between, the best
_TIE = 1e-10
_BETTER = "Chance of state 2, the better one"


def policy(result: PolicyMap, ax: Axes) -> Axes:
    """Colour each belief by its best first move, and mark the program's own belief."""
    program, steps, colors = result.program, result.resolution, move_colors(result.program)
    values = np.array(list(result.action_values.values())).clip(min=0)
    if program.states == 2:
        x, y = (grid.reshape(-1, steps + 1) for grid in (result.weights[:, 1], result.budgets))
        values = values.reshape(-1, *x.shape)
        if len(y) == 1:  # no move can be paid for, so less money changes nothing
            x, y, values = x[[0, 0]], np.vstack([0 * y, np.maximum(y, 1)]), values[:, [0, 0]]
        here = np.array([program.prior[1], program.budget])
        theme.axes(ax, _BETTER, "Budget left", x=(0, 1), y=(y.min(), 1.1 * y.max()), percent="x")
    else:
        best, between = np.meshgrid(*[np.linspace(0, 1, steps + 1)] * 2)
        rows, columns = (result.weights[:, 1:] * steps).round().astype(int).T
        x, y, found = best + between / 2, between * _CORNERS[1, 1], values
        values = np.full((len(found), *x.shape), np.nan)
        values[:, rows, columns] = found
        here = result.prior_weights @ _CORNERS
        _triangle(result, ax, gap=9)

    # Paint each action over the ones before it, where it beats them all.
    shares = result.shares
    shown = [i for i, share in enumerate(shares.values()) if share]
    for place, i in enumerate(shown):
        lead = values[i] - (values[shown[:place]].max(axis=0) * (1 + _TIE) if place else -1)
        # Axes.contourf does the same, at five times the cost.
        lines = contour_generator(x, y, np.ma.masked_invalid(lead), fill_type="ChunkCombinedCode")
        (points,), (codes,) = lines.filled(1e-300, np.inf)  # type: ignore[misc]
        if points is not None:
            ax.add_artist(PathPatch(Path(points, codes), facecolor=[*colors.values()][i], lw=0))
    if program.states > 2 and 0 < shares["build"] < 0.005:  # too small to notice
        spot = result.weights[result.actions == "build"].mean(axis=0) @ _CORNERS
        ax.plot(*spot, "o", color=theme.STOP, markersize=7, clip_on=False)
    ax.plot(*here, "o", color=theme.INK, markersize=11, markeredgecolor="white", clip_on=False)
    side = 1 if here[0] < 0.6 else -1
    theme.label(ax, here[0], here[1], "You are here", dx=7 * side, dy=5)
    ax.texts[-1].set_bbox({"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5})
    keys = {named(name): color for name, color in colors.items() if shares[name]}
    key(ax, keys, 1.012 if program.states == 2 else 0)
    ax.set_title("The best move, for every belief")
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
    for (x, y), value, color in zip(points, gains, colors, strict=True):
        text = systems(value if top < 9.95 else round(value))
        ax.text(x, y, text, color=ink(color), fontsize=8, ha="center", va="center")
    _triangle(result, ax, gap=12)
    return ax


def _triangle(result: PolicyMap | AccelerationGain, ax: Axes, *, gap: float) -> None:
    """Hide the axes, and name each corner `gap` points away from it."""
    worst, between, best = (name.capitalize() for name in result.corner_labels)
    low, *middle, high = (f" ({percent(r, None)} work)" for r in result.program.reliabilities)
    names = (worst + low, between + middle[0] * (len(middle) == 1), best + high)
    for (x, y), name in zip(_CORNERS, names, strict=True):
        theme.label(ax, x, y, name, dy=gap if y else -gap)
    ax.set(xlim=(-0.2, 1.2), ylim=(-0.09, 0.96), aspect="equal")
    ax.set_axis_off()
