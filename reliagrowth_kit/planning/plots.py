"""Figures for `planning`. Each takes a result and an Axes, and returns the Axes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from reliagrowth_kit._acceptance import axis_label, from_rate, worded
from reliagrowth_kit._words import percent
from reliagrowth_kit.planning import Idealized, Plan, Programs
from reliagrowth_kit.ui import theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["endings", "idealized", "steps"]


def _edges(plan: Plan) -> list[float]:
    """Return the phases' edges, with a stub for the step after the last fixes."""
    return [0, *plan.ends, 1.15 * plan.ends[-1]]


def steps(
    programs: Programs, ax: Axes, *, unit: str = "hours", pinned: Programs | None = None
) -> Axes:
    """Draw the plan's steps and its curve, over the band that holds 8 in 10 programs."""
    plan = programs.plan
    edges, levels, one_shot = _edges(plan), plan.steps, plan.one_shot
    low, high = programs.quantiles(0.1, 0.9)
    highest = levels[-1]
    if pinned and pinned.plan.one_shot == one_shot:
        before = pinned.plan.steps
        ax.step(_edges(pinned.plan), [before[0], *before], label="Pinned", **theme.PINNED_LINE)
        highest = max(highest, before[-1])
    if one_shot:
        bottom, top = max(min(low[0], 1 - 2 * (1 - levels[0])), 0), 1.0
    else:
        bottom, top = 0, 1.12 * np.clip(max(high[-1], plan.potential), highest, 2 * highest)
    low, high = (np.minimum([x[0], *x], top) for x in (low, high))
    name = "8 in 10 programs"
    ax.fill_between(edges, low, high, step="pre", color=theme.TEST, alpha=0.25, lw=0, label=name)
    times = np.linspace(0, 1, 60) ** 2 * edges[-1]
    ax.plot(times, plan.curve(times), color=theme.MUTED, linewidth=1.2, label="If fixed at once")
    ax.step(edges, [levels[0], *levels], color=theme.MAIN, linewidth=2.8, label="Planned steps")
    ends = []
    for at, name, color in (
        (plan.goal, "Goal", theme.STOP),
        (plan.potential, "Ceiling", theme.FIX),
    ):
        if bottom <= at <= top:
            ax.axhline(at, color=color, linewidth=1.2, linestyle=":")
            ends.append((at, f"{name} {worded(at, one_shot)}", color))
    across = "Trials" if one_shot else f"Test time ({unit})"
    x, y = (0, max(edges[-1], ax.dataLim.x1)), (bottom, top)
    theme.axes(ax, across, axis_label(one_shot, unit), x=x, y=y, percent="y" * one_shot)
    theme.end_labels(ax, ends)
    theme.legend(ax)
    return ax


def endings(programs: Programs, ax: Axes, *, unit: str = "hours") -> Axes:
    """Draw the chance of ending at each level or above it."""
    plan, shares = programs.plan, np.linspace(0.005, 0.995, 100)
    levels = from_rate(np.quantile(programs.rates[-1], shares), plan.one_shot)
    left, right = min(levels[-1], plan.goal), min(max(levels[0], plan.goal), 3 * plan.steps[-1])
    room = 0.05 * (right - left or min(left, 1 - left if plan.one_shot else left))
    ax.plot(np.minimum(levels, 2 * right), shares, color=theme.MAIN)
    name = f"Final {axis_label(plan.one_shot, unit, capital=False)}"
    x, as_percent = (left - room, right + room), "xy" if plan.one_shot else "y"
    theme.axes(ax, name, "Chance of reaching it", x=x, y=(0, 1.1), percent=as_percent)
    theme.mark(ax, plan.goal, f"Goal: {percent(programs.chance_of_goal, 0)} reach it", theme.STOP)
    return ax


def idealized(curve: Idealized, ax: Axes, *, plan: Plan, unit: str = "hours") -> Axes:
    """Draw the idealized curve over the steps of a PM2 plan."""
    edges, first = _edges(plan), curve.first_phase
    times = np.append([0, first], np.linspace(first * (1 + 1e-9), edges[-1], 60))
    mtbfs = curve.mtbf(times)
    ax.step(edges, [plan.initial, *plan.steps], color=theme.MAIN, label="Planned steps")
    ax.plot(times, mtbfs, color=theme.PAPER, label="Idealized curve")
    ax.axhline(plan.goal, color=theme.STOP, linewidth=1.2, linestyle=":", label="Goal")
    x, y = (0, edges[-1]), (0, 1.1 * max(mtbfs[-1], plan.goal))
    theme.axes(ax, f"Test time ({unit})", axis_label(False, unit), x=x, y=y)
    theme.legend(ax)
    return ax
