"""Figures for `cost_benefit`. Each takes a result and an Axes, and returns the Axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit._words import amount
from reliagrowth_kit.ui import theme

__all__ = ["costs", "faults", "hazard", "intensity", "spread", "surface"]


def _length(unit: str) -> str:
    return f"{unit.capitalize()} of test from now"


def _mark(ax: Axes, name: str, hours: float, unit: str, **style: Any) -> None:
    theme.mark(ax, hours, f"{name}: {amount(hours, whole=True)} {unit}", **style)


def costs(
    best: cb.Optimum,
    ax: Axes,
    *,
    planned: float | None = None,
    pinned: cb.Optimum | None = None,
    unit: str = "hours",
) -> Axes:
    """Draw the total cost and its parts against the test's length, shaded within 1% of the best."""
    reach = max(planned or 0, pinned.hours if pinned else 0)
    hours = cb.hours_to_show(best.case, planned=min(reach, best.case._priced_hours))
    parts = best.case.cost_parts(hours)
    ends = []
    for y, name, color, width in (
        (parts.testing, "Testing", theme.TEST, 1.5),
        (parts.fixing, "Fixes on test", theme.FIX, 1.5),
        (parts.penalty, "Field penalty", theme.FAIL, 1.5),
        (parts.total, "Total", theme.MAIN, 2.8),
    ):
        ax.plot(hours, y, color=color, linewidth=width)
        ends.append((y[-1], name, color))
    top = parts.total.max()
    if pinned:
        shared = hours[hours <= pinned.case._priced_hours]
        before = pinned.case.total_cost(shared)
        ax.plot(shared, before, **theme.PINNED_LINE)
        ax.plot(pinned.hours, pinned.cost, "o", color=theme.PINNED)
        ends.append((before[-1], "Pinned total", theme.PINNED))
        top = max(top, before.max())
    ax.plot(best.hours, best.cost, "o", color=theme.MAIN, markersize=8, clip_on=False)
    ax.axvspan(*best.flat_range(), color=theme.MAIN, alpha=0.07, linewidth=0)
    theme.axes(ax, _length(unit), "Expected cost", x=(0, hours[-1]), y=(0, 1.18 * top))
    _mark(ax, "Best", best.hours, unit)
    if planned:
        _mark(ax, "Planned", planned, unit, color=theme.MUTED, row=1)
    theme.end_labels(ax, ends)
    return ax


def faults(
    case: cb.Case | cb.MixedCase,
    ax: Axes,
    *,
    hours: float,
    fault_times: Sequence[float] = (),
    unit: str = "hours",
) -> Axes:
    """Draw the faults seen in `hours` of test, and those expected before it and after it."""
    later, seen = case.after(hours, fault_times), len(fault_times)
    ahead = cb.hours_to_show(later)[::4]
    t = np.linspace(0, hours + ahead[-1], 80)
    ax.plot(t, case._finds(t), color=theme.MUTED, label="Expected before the test")
    if hours:
        shown = np.unique(np.linspace(0, seen, 400).astype(int))
        steps = np.append(0, np.sort(fault_times))[shown]
        ax.step([*steps, hours], [*shown, seen], where="post", color=theme.INK, label="Seen")
        ax.plot(hours + ahead, seen + later._finds(ahead), color=theme.MAIN, label="Expected now")
    theme.axes(ax, f"{unit.capitalize()} of test", "Faults found", x=(0, t[-1]))
    theme.legend(ax)
    return ax


def intensity(best: cb.Optimum, ax: Axes, *, unit: str = "hours") -> Axes:
    """Draw the rate of finding faults against the rate at which one more hour pays."""
    case = best.case
    hours = cb.hours_to_show(case)[1:]
    found = 1000 * case.fault_intensity(hours)
    ax.plot(hours, found, color=theme.MAIN)
    ends = [(found[-1], "Faults found", theme.MAIN)]
    top = found.max()
    needed = 1000 * case.stopping_threshold(hours) if isinstance(case, cb.Case) else found + np.inf
    if np.isfinite(needed).all():
        ax.plot(hours, needed, color=theme.STOP)
        ax.fill_between(hours, needed, found, where=found > needed, color=theme.TEST, alpha=0.25)
        ends.append((needed[-1], "Needed to pay", theme.STOP))
        top = max(top, needed.max())
    theme.axes(ax, _length(unit), f"Faults per 1,000 {unit}", x=(0, hours[-1]), y=(0, 1.15 * top))
    _mark(ax, "Best", best.hours, unit)
    theme.end_labels(ax, ends)
    return ax


def surface(result: cb.CostSurface, ax: Axes, *, unit: str = "hours") -> Axes:
    """Draw the total cost at each penalty ratio, and the path of the best duration."""
    shades = colormaps["Blues"](np.linspace(0.45, 1, len(result.penalty_ratios)))
    ends = []
    for ratio, row, shade in zip(result.penalty_ratios, result.costs, shades, strict=True):
        ax.plot(result.hours, row, color=shade, linewidth=1.4)
        ends.append((row[-1], f"k = {ratio:.4g}", shade))
    ax.plot(result.best_hours, result.best_costs, "o:", color=theme.STOP, clip_on=False)
    x, y = (0, result.hours[-1]), (0, 1.05 * result.costs.max())
    theme.axes(ax, _length(unit), "Expected total cost", x=x, y=y)
    theme.end_labels(ax, ends)
    return ax


def hazard(
    belief: cb.HazardRate, ax: Axes, *, before: cb.HazardRate | None = None, unit: str = "hours"
) -> Axes:
    """Draw the belief about how fast a fault shows, beside the one from `before` the test."""
    curves = [(before, "Before the test", theme.MUTED)] if before else []
    curves.append((belief, "Now", theme.MAIN))
    for curve, _, color in curves:
        ax.plot(1000 * curve.rates, curve.density / 1000, color=color)
    top = max(curve.density.max() for curve, _, _ in curves) / 1000
    rate = f"Hazard rate, h (per fault and 1,000 {unit})"
    theme.axes(ax, rate, "Probability density", y=(0, 1.2 * top))
    for row, (curve, name, color) in enumerate(curves):
        theme.mark(ax, 1000 * curve.mean, f"{name}: mean {1000 * curve.mean:.3g}", color, row=row)
    return ax


def spread(
    result: cb.Spread, ax: Axes, *, untested: cb.Spread | None = None, unit: str = "hours"
) -> Axes:
    """Draw the chance that the total cost passes each amount, with and without the test."""
    curves = [(untested, "No more test", theme.MUTED)] if untested else []
    curves.append((result, f"Test for {amount(result.hours, whole=True)} {unit}", theme.MAIN))
    levels = np.linspace(0, 0.999, 400)
    for curve, name, color in curves:
        amounts = np.quantile(curve.total, levels, method="inverted_cdf")
        ax.step([0, *amounts], [1, *(1 - levels)], where="post", color=color, label=name)
    theme.axes(ax, "Total cost", "Chance of costing more", y=(0, 1.03), percent="y")
    ax.set_xlim(left=0)
    theme.legend(ax)
    return ax
