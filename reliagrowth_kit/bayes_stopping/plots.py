"""Figures for `bayes_stopping`. Each takes a result and an Axes, and returns the Axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit.bayes_stopping import Band, Decision, LossTable, Posterior, Simulation
from reliagrowth_kit.ui import theme

__all__ = ["growth", "item_values", "losses", "plans", "rules", "spread"]

_WAYS = {"Fixed plan": theme.MUTED, "Stage rule": theme.PAPER, "Item rule": theme.MAIN}


def losses(
    decision: Decision, ax: Axes, *, before: Decision | None = None, pinned: Decision | None = None
) -> Axes:
    """Draw the expected loss and its parts by stopping stage, beside the plans from `before`.

    The scale suits the plans worth weighing: far dearer ones run off the top.
    """
    stages, total = decision.stopping_stages, decision.losses
    others = [other for other in (before, pinned) if other]
    top = 1.2 * max(total[0], 2.5 * total.min(), *(1.3 * other.losses.min() for other in others))
    ends: list[tuple[float, str, Any]] = []

    def line(plan: Decision, y: np.ndarray, name: str, **style: Any) -> None:
        finite = np.isfinite(y)
        ax.plot(plan.stopping_stages[finite], np.minimum(y[finite], 1000 * top), **style)
        ends.append((y[finite][-1], name, style["color"]))

    line(decision, decision.testing_losses, "Testing", color=theme.TEST, linewidth=1.5)
    line(decision, decision.release_losses, "Release loss", color=theme.FAIL, linewidth=1.5)
    line(decision, total, "Total", color=theme.MAIN, linewidth=2.8, marker="o", markersize=5)
    for other, name, style in (
        (before, "Before any test", {"color": theme.MUTED, "linewidth": 1.2}),
        (pinned, "Pinned total", theme.PINNED_LINE),
    ):
        if other:
            least = [int(other.losses.argmin())]
            line(other, other.losses, name, marker="o", markevery=least, **style)
    ax.plot(decision.best_stage, total.min(), "o", color=theme.STOP, markersize=10)
    last = max(plan.stopping_stages[-1] for plan in (decision, *others))
    x = (-0.02 * last, 1.02 * last)
    theme.axes(ax, "Last stage tested", "Expected loss to come", x=x, y=(0, top), whole="x")
    now = decision.best_stage == stages[0]
    plan = "release now" if now else f"stop after stage {decision.best_stage}"
    theme.mark(ax, decision.best_stage, f"Best fixed plan: {plan}", theme.STOP)
    if np.isinf(total[-1]):
        endless = stages[np.isinf(total).argmax()]
        theme.mark(ax, endless, f"Infinite from stage {endless}", theme.MUTED, row=1)
    if now and not decision.stop:
        part_way = stages[0] + decision.expected_stages
        ax.plot(part_way, decision.planned_loss, "D", color=theme.MAIN, markersize=6)
        theme.mark(ax, part_way, "Item rule: part of a stage", row=2)
    theme.end_labels(ax, ends)
    return ax


def growth(
    band: Band, ax: Axes, *, before: Band | None = None, pinned: Posterior | None = None
) -> Axes:
    """Draw the growth curve with its credible band and the data, over the band from `before`."""
    belief = band.posterior
    curves = [(before, "Before any test", theme.MUTED, 1.5)] if before else []
    curves.append((band, "Now" if belief.items_tried else "Before any test", theme.MAIN, 2.5))
    for curve, name, color, width in curves:
        ax.fill_between(curve.stages, curve.lower, curve.upper, color=color, alpha=0.2, linewidth=0)
        ax.plot(curve.stages, curve.mean, color=color, linewidth=width, label=name)
    last = len(band.mean)
    if pinned:
        ax.plot(np.arange(len(pinned.mean)) + 1, pinned.mean, label="Pinned", **theme.PINNED_LINE)
        last = max(last, len(pinned.mean))
    if shares := [1 - 1 / n for n in belief.stage_lengths] + [1.0] * bool(belief.successes_since):
        seen = band.stages[: len(shares)]
        ax.plot(seen, shares, "o", color=theme.INK, markersize=4, label="Observed")
    hand = belief.stages_done + 1
    ax.plot(hand, belief.reliability, "D", color=theme.STOP, markersize=7, label="Design in hand")
    span = 1 - ax.dataLim.y0 if ax.dataLim.y0 > 0.5 else 1
    x, y = (1 - 0.02 * last, 1.02 * last), (1 - 1.03 * span, 1 + 0.03 * span)
    theme.axes(ax, "Stage", "Reliability", x=x, y=y, percent="y", whole="x")
    theme.legend(ax)
    return ax


def plans(table: LossTable, ax: Axes) -> Axes:
    """Draw how the planned last stage moved as the stages were finished."""
    most = table.posterior.prior.stages
    ax.plot([0, most], [0, most], color=theme.STOP, linewidth=1.5, label="Stop: no stage to come")
    ax.plot(table.best_stages, "o-", color=theme.MAIN, markersize=5, label="Best fixed plan")
    x, y = (-0.02 * most, 1.02 * most), (-0.05 * most, 1.05 * most)
    theme.axes(ax, "Stages finished", "Last stage planned", x=x, y=y, whole="xy")
    theme.legend(ax)
    return ax


def item_values(decision: Decision, ax: Axes) -> Axes:
    """Draw what one more item is worth, against its cost, along a run of successes."""
    stop = decision.successes_to_stop
    successes = np.unique(np.linspace(0, max(1.5 * (stop or 0), 20), 100).round())
    worth, cost = decision.item_values(successes.tolist()), decision.test_cost
    ax.plot(successes, worth, color=theme.MAIN)
    ax.axhline(cost, color=theme.TEST)
    x, y = (0, successes[-1]), (0, 1.15 * max(worth[0], cost))
    theme.axes(ax, "Further successes in a row", "Money per item", x=x, y=y, whole="x")
    if stop is not None:
        theme.mark(ax, stop, f"Stop after {stop:,}" if stop else "Stop now", theme.STOP)
    ends = [(worth[-1], "Worth of an item", theme.MAIN)]
    theme.end_labels(ax, [*ends, (cost, "Cost of an item", theme.TEST)])
    return ax


def rules(result: Simulation, ax: Axes) -> Axes:
    """Draw the expected loss of each way of stopping."""
    means = list(result.expected_losses.values())
    ax.bar(range(3), means, width=0.6, color=list(_WAYS.values()))
    for place, mean in enumerate(means):
        theme.label(ax, place, mean, theme.compact(float(f"{mean:.4g}")), dy=3)
    theme.axes(ax, "", "Expected loss", x=(-0.6, 2.6), y=(0, 1.15 * max(means)))
    ax.set_xticks(range(3), list(_WAYS))
    return ax


def spread(result: Simulation, ax: Axes) -> Axes:
    """Draw the chance that a program's loss passes each amount, for each way of stopping."""
    levels = np.linspace(0, 0.99, 100)
    for outcome, color in zip(result.outcomes, _WAYS.values(), strict=True):
        ax.plot([0, *np.quantile(outcome.losses, levels)], [1, *(1 - levels)], color=color)
    theme.axes(ax, "Loss of one program", "Chance of losing more", y=(0, 1.03), percent="y")
    ax.set_xlim(left=0)
    return ax
