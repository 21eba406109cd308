"""The figure of `planning`. It takes a result and an Axes, and returns the Axes."""

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit._acceptance import Scale
from reliagrowth_kit.planning import Idealized, Programs
from reliagrowth_kit.ui import theme


def steps(
    programs: Programs, ax: Axes, *, unit: str = "hours", beside: Programs | Idealized | None = None
) -> Axes:
    """Draw the plan's steps and curve over the programs' band, `beside` a pinned or Duane's one."""
    plan, levels, one_shot = programs.plan, programs.plan.steps, programs.plan.one_shot
    edges = [0, *plan.ends, 1.15 * plan.ends[-1]]  # with a stub for the step after the last fixes
    times = np.linspace(0, 1, 60) ** 2 * edges[-1]
    ax.plot(times, plan.curve(times), color=theme.MUTED, linewidth=1.2, label="If fixed at once")
    if isinstance(beside, Idealized):
        times = np.sort([*times, beside.first_phase, beside.first_phase * (1 + 1e-9)])
        ax.plot(times, beside.mtbf(times), color=theme.PAPER, label="Idealized curve")
    elif beside and (old := beside.plan).one_shot == one_shot:
        old_edges = [0, *old.ends, 1.15 * old.ends[-1]]
        ax.step(old_edges, [old.initial, *old.steps], label="Pinned", **theme.PINNED_LINE)
    ax.step(edges, [plan.initial, *levels], color=theme.MAIN, linewidth=2.8, label="Planned steps")
    low, high = programs.quantiles(0.1, 0.9)
    right, drawn = ax.dataLim.max
    if one_shot:
        bottom, top = max(min(low[0], 2 * plan.initial - 1), 0), 1.0
    else:
        bottom, top = 0, 1.12 * np.clip(max(high[-1], plan.potential), drawn, 2 * drawn)
    low, high = (np.minimum([x[0], *x], top) for x in (low, high))
    name = "8 in 10 programs"
    ax.fill_between(edges, low, high, step="pre", color=theme.TEST, alpha=0.25, lw=0, label=name)
    guides = (plan.goal, "Goal", theme.STOP), (plan.potential, "Ceiling", theme.FIX)
    ends = [(y, f"{n} {Scale(one_shot).level(y)}", c) for y, n, c in guides if bottom <= y <= top]
    for y, _, color in ends:
        ax.axhline(y, color=color, linewidth=1.2, linestyle=":")
    theme.axes(
        ax, *Scale(one_shot, unit).axes, x=(0, right), y=(bottom, top), percent="y" * one_shot
    )
    theme.end_labels(ax, ends)
    theme.legend(ax)
    return ax
