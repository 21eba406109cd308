"""Figures for `allocation`. Each takes a result and an Axes, and returns the Axes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit.allocation import Allocation, BudgetCurve, Estimate, FirstRun, Simulation, Step
from reliagrowth_kit.allocation.plots._diagram import draw, rectangles, shortened
from reliagrowth_kit.ui import theme

__all__ = [
    "campaigns",
    "curve",
    "diagram",
    "first_runs",
    "intervals",
    "no_failure_chances",
    "shares",
    "step",
]

METHODS = {
    "paper": "The paper's estimates",
    "smoothed": "Smoothed estimates",
    "equal_counts": "Equal counts",
    "equal_spend": "Equal spend",
    "judgement": "Judgement",
    "prior": "From priors",
}
_COLOURS = {
    "paper": theme.PAPER,
    "smoothed": theme.MAIN,
    "prior": theme.MAIN,
    "judgement": theme.INK,
    "equal_counts": theme.MUTED,
    "equal_spend": "#B5B5B5",
}
_MOST_BARS = 12


def diagram(plan: Allocation, ax: Axes, *, pinned: Allocation | None = None) -> Axes:
    """Draw the block diagram with each component's tests, or as bars if it would be too fine."""
    if draw(plan, ax, pinned):
        return ax
    sets = [("Planned", plan.tests, theme.TEST)]
    sets += [("Pinned", pinned.tests, theme.PINNED)] if pinned else []
    return _bars(ax, sets, "Tests in the next run", whole="x")


def shares(plan: Allocation, ax: Axes) -> Axes:
    """Draw each component's share of the variance before and after the run."""
    sets = [("Now", plan.shares_before, theme.MUTED), ("After", plan.shares_after, theme.MAIN)]
    return _bars(ax, sets, "Share of the variance", percent="x")


def curve(result: BudgetCurve, ax: Axes, *, budget: float | None = None) -> Axes:
    """Draw the variance against the budget, for allocated tests and for both equal splits."""
    for name in ("equal_spend", "equal_counts"):
        ax.plot(result.budgets, getattr(result, name), color=_COLOURS[name], label=METHODS[name])
    ax.plot(result.budgets, result.allocated, color=theme.MAIN, linewidth=2.8, label="Allocated")
    top = max(result.equal_counts.max(), result.equal_spend.max())
    ends = result.budgets.min(), result.budgets.max()
    theme.axes(ax, "Budget of the run", "Variance after the run", x=ends, y=(0, 1.12 * top))
    theme.legend(ax)
    if budget is not None:
        theme.mark(ax, budget, f"Your budget: {budget:,.10g}")
    return ax


def step(result: Step, ax: Axes) -> Axes:
    """Draw one of the paper's printed runs beside the optimal plan for the same budget."""
    sets = [("Printed", result.tests, theme.PAPER), ("Optimal", result.plan.tests, theme.MAIN)]
    return _bars(ax, sets, f"Tests in run {result.number}", whole="x")


def first_runs(plans: Sequence[FirstRun], ax: Axes) -> Axes:
    """Draw several plans for run 0 side by side."""
    sets = [(METHODS[plan.method], plan.tests, _COLOURS[plan.method]) for plan in plans]
    return _bars(ax, sets, "Tests in run 0", whole="x")


def no_failure_chances(chances: Mapping[str, float], ax: Axes) -> Axes:
    """Draw each component's chance of showing no failure in run 0."""
    sets = [("", chances, theme.FAIL)]
    return _bars(ax, sets, "Chance of no failure in run 0", percent="x")


def intervals(estimates: Sequence[Estimate], ax: Axes) -> Axes:
    """Draw the system's reliability and its interval after run 0, run 1 and so on."""
    runs = np.arange(len(estimates))
    lower, points, upper = np.array([(e.lower, e.reliability, e.upper) for e in estimates]).T
    ax.hlines(runs, lower, upper, color=theme.MAIN, linewidth=6, alpha=0.35)
    ax.plot(points, runs, "o", color=theme.MAIN, clip_on=False)
    low = min(*lower, *points)
    ends = max(low - 0.3 * (1 - low) - 1e-6, 0), 1
    theme.axes(ax, "System reliability", "", x=ends, y=(len(runs) - 0.4, -0.6))
    named = runs[:: -(-len(runs) // 8)]
    ax.set_yticks(named, [f"After run {run}" for run in named])
    return ax


def campaigns(result: Simulation, ax: Axes) -> Axes:
    """Draw the spread of each strategy's final estimates about the truth."""
    outcomes = list(result.outcomes.values())
    ratios = [outcome.estimates / result.true_unreliability for outcome in outcomes]
    most = max(1.5, *(np.quantile(ratio, 0.97) for ratio in ratios))
    edges = np.linspace(0, 1.05 * most, 41)
    for row, (outcome, ratio) in enumerate(zip(outcomes, ratios, strict=True)):
        counts = np.histogram(np.minimum(ratio, edges[-1]), edges)[0]
        colour = _COLOURS[outcome.strategy]
        ax.stairs(row - 0.75 * counts / counts.max(), edges, baseline=row, fill=True, color=colour)
        ax.plot(min(1 + outcome.bias, edges[-1]), row + 0.06, "^", color=theme.INK, markersize=6)
    label = "Estimated unreliability, as a share of the true one"
    theme.axes(ax, label, "", x=(0, edges[-1]), y=(len(outcomes) - 0.8, -1.1), percent="x")
    ax.set_yticks(np.arange(len(outcomes)) - 0.2, [METHODS[o.strategy] for o in outcomes])
    theme.mark(ax, 1, "Truth", theme.INK)
    return ax


def _bars(
    ax: Axes, sets: Sequence[tuple[str, Mapping[str, float], str]], label: str, **ticks: Any
) -> Axes:
    """Draw a bar for each component and (name, values, colour); of many components, the largest."""
    names = list(sets[0][1])
    largest = {name: max(values.get(name, 0) for _, values, _ in sets) for name in names}
    if len(names) > _MOST_BARS:
        label += f" (the largest {_MOST_BARS} of {len(names):,} components)"
        names = sorted(names, key=lambda name: -largest[name])[:_MOST_BARS]
    thick = 0.8 / len(sets)
    for i, (title, values, colour) in enumerate(sets):
        rows = np.arange(len(names)) - 0.4 + thick * (i + 0.5)
        lengths = np.array([values.get(name, 0) for name in names], float)
        centres = np.stack([lengths / 2, rows], axis=1)
        sides = np.stack([lengths, np.full(len(names), thick)], axis=1)
        rectangles(ax, centres, sides, facecolors=colour, label=title)
    ends = 0, 1.05 * max(largest.values())
    theme.axes(ax, label, "Component", x=ends, y=(len(names) - 0.4, -0.6), **ticks)
    ax.set_yticks(range(len(names)), [shortened(name, 32) for name in names], parse_math=False)
    if len(sets) > 1:
        theme.legend(ax)
    return ax
