"""Figures for `demonstration`. Each takes a result and an Axes, and returns the Axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from reliagrowth_kit._acceptance import axis_label, from_rate, lasting, rate, worded
from reliagrowth_kit._words import percent
from reliagrowth_kit.demonstration import Demonstration, Sequential, Verdict
from reliagrowth_kit.ui import theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["lengths", "operating", "progress"]


def _truths(test: Demonstration) -> Any:
    """Return levels from well under the requirement to well over the design."""
    worst, best = rate(test.requirement, test.one_shot), rate(test.design, test.one_shot)
    ratio = worst / best
    rates = np.geomspace(worst * min(ratio, 3), best / min(ratio, 1.7), 41)
    return from_rate(rates, test.one_shot)


def _axes(ax: Axes, test: Demonstration, unit: str, ylabel: str, top: float, shares: str) -> None:
    name = f"True {axis_label(test.one_shot, unit, capital=False)}"
    left, right = _truths(test)[[0, -1]]
    theme.axes(ax, name, ylabel, x=(left, right), y=(0, top), percent=shares + "x" * test.one_shot)
    theme.mark(
        ax, test.requirement, f"Required: {worded(test.requirement, test.one_shot)}", theme.MUTED
    )
    theme.mark(ax, test.design, f"Design: {worded(test.design, test.one_shot)}", theme.MUTED, row=1)


def operating(
    test: Demonstration,
    ax: Axes,
    *,
    unit: str = "hours",
    classical: Demonstration | None = None,
    pinned: Demonstration | None = None,
) -> Axes:
    """Draw the chance of passing against the truth, with the two risks."""
    truths, u, v = _truths(test), test.consumer_risk, test.producer_risk
    for other, name, style in (
        (classical, "Classical plan", {"color": theme.PAPER, "linewidth": 1.4}),
        (pinned, "Pinned", theme.PINNED_LINE),
        (test, "This plan", {"color": theme.MAIN, "linewidth": 2.8}),
    ):
        if other and other.one_shot == test.one_shot:
            ax.plot(truths, other.chance_of_passing(truths), label=name, **style)
    for x, span, name, color in (
        (test.requirement, (0, u), f"Consumer's risk {percent(u)}", theme.FAIL),
        (test.design, (1 - v, 1), f"Producer's risk {percent(v)}", theme.FIX),
    ):
        ax.plot([x, x], span, color=color, linewidth=5, solid_capstyle="butt", label=name)
    _axes(ax, test, unit, "Chance of passing", 1.17, "y")
    theme.legend(ax)
    return ax


def lengths(test: Sequential, ax: Axes, *, classical: Demonstration, unit: str = "hours") -> Axes:
    """Draw the mean length of a sequential test against the truth."""
    truths = _truths(test)
    ax.axhline(classical.length, color=theme.PAPER, linewidth=1.4, label="Classical plan, in full")
    ax.plot(truths, test.expected_length(truths), color=theme.MAIN, label="Sequential, on average")
    _axes(
        ax,
        test,
        unit,
        "Trials" if test.one_shot else f"Length ({unit})",
        1.3 * classical.length,
        "",
    )
    theme.legend(ax)
    return ax


def progress(test: Demonstration, ax: Axes, *, verdict: Verdict, unit: str = "hours") -> Axes:
    """Draw a log's count of failures, between the regions that accept and reject."""
    accept, reject = test.limits()
    r = np.unique(np.linspace(0, test.allowed + 1, 400).round().astype(int))
    right = 1.15 * (test.length or verdict.end or (1 if test.one_shot else test.requirement))
    top = 1.15 * (test.allowed + 2)
    # Each count owns a band from half below it to half above, so that a log runs inside it.
    bands = np.append(r - 0.5, top)
    shade: dict[str, Any] = {"step": "post", "alpha": 0.2, "linewidth": 0}
    accept, reject = (np.clip([*x[r], x[-1]], 0, right) for x in (accept, reject))
    reject[-2:] = right
    ax.fill_betweenx(bands, accept, right, color=theme.STOP, label="Accept", **shade)
    ax.fill_betweenx(bands, 0, reject, color=theme.FAIL, label="Reject", **shade)
    if verdict.end:
        times = np.array([0, *verdict.times[: int(top) + 1]])
        shown = np.unique(np.linspace(0, times.size - 1, 1000).round().astype(int))
        line = [*times[shown], verdict.end], [*shown, shown[-1]]
        ax.step(*line, where="post", color=theme.INK, label="The log")
        state = "Passes at" if verdict.decision == "continue" else "Decided at"
        name = f"{state} {lasting(verdict.at, test.one_shot, unit)}"
        face = "white" if verdict.decision == "continue" else theme.MAIN
        ax.plot(verdict.at, verdict.failures, "o", color=theme.MAIN, mfc=face, ms=8, label=name)
    across = "Trials" if test.one_shot else f"Test time ({unit})"
    theme.axes(ax, across, "Failures", x=(0, right), y=(-0.5, top), whole="xy"[not test.one_shot :])
    theme.legend(ax)
    return ax
