"""Figures for `demonstration`. Each takes a result and an Axes, and returns the Axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit._acceptance import Scale, from_rate, rate
from reliagrowth_kit._words import percent
from reliagrowth_kit.demonstration import Demonstration, Verdict
from reliagrowth_kit.ui import theme


def operating(
    test: Demonstration, ax: Axes, *, unit: str = "hours", **beside: Demonstration | None
) -> Axes:
    """Draw the chance of passing against the truth, `beside` a ``classical`` or ``pinned`` plan."""
    one_shot, u, v = test.one_shot, test.consumer_risk, test.producer_risk
    worst, best = rate(test.requirement, one_shot), rate(test.design, one_shot)
    reach = worst * min(worst / best, 3), best / min(worst / best, 1.7)
    truths = from_rate(np.geomspace(*reach, 41), one_shot)
    for other, name, style in (
        (beside.get("classical"), "Classical plan", {"color": theme.PAPER, "linewidth": 1.4}),
        (beside.get("pinned"), "Pinned", theme.PINNED_LINE),
        (test, "This plan", {"color": theme.MAIN, "linewidth": 2.8}),
    ):
        if other and other.one_shot == one_shot:
            ax.plot(truths, other.chance_of_passing(truths), label=name, **style)
    across, x = f"{Scale(one_shot, unit).axes[1]}, in truth", (truths[0], truths[-1])
    theme.axes(ax, across, "Chance of passing", x=x, y=(0, 1.2), percent="y" + "x" * one_shot)
    ax.set_yticks(np.linspace(0, 1, 6))
    for row, at, name, span, risk, color in (
        (0, test.requirement, "Required", (0, u), f"Consumer's risk {percent(u)}", theme.FAIL),
        (1, test.design, "Design", (1 - v, 1), f"Producer's risk {percent(v)}", theme.FIX),
    ):
        ax.plot([at, at], span, color=color, linewidth=5, solid_capstyle="butt", label=risk)
        theme.mark(ax, at, f"{name}: {Scale(one_shot).level(at)}", theme.MUTED, row=row)
    theme.legend(ax)
    return ax


def progress(test: Demonstration, ax: Axes, *, verdict: Verdict, unit: str = "hours") -> Axes:
    """Draw a log's count of failures, between the regions that accept and reject."""
    say, (accept, reject) = Scale(test.one_shot, unit), test.limits()
    r = np.unique(np.linspace(0, test.allowed + 1, 400).round().astype(int))
    right, top = 1.15 * (test.length or verdict.end or test.requirement), 1.15 * (test.allowed + 2)
    # Each count owns a band from half below it to half above, so that a log runs inside it.
    bands = np.append(r - 0.5, top)
    shade: dict[str, Any] = {"step": "post", "alpha": 0.2, "linewidth": 0}
    accept, reject = (np.clip([*x[r], x[-1]], 0, right) for x in (accept, reject))
    reject[-2:] = right
    ax.fill_betweenx(bands, accept, right, color=theme.STOP, label="Accept", **shade)
    ax.fill_betweenx(bands, 0, reject, color=theme.FAIL, label="Reject", **shade)
    times = [0, *verdict.times[: int(top) + 1], verdict.end]
    counts = np.minimum(range(len(times)), len(times) - 2)
    ax.step(times, counts, where="post", color=theme.INK, label="The log")
    goes_on = verdict.decision == "continue"
    name = f"{'Would pass' if goes_on else 'Decided'} at {say.length(verdict.at)}"
    face = "white" if goes_on else theme.MAIN
    ax.plot(verdict.at, verdict.failures, "o", color=theme.MAIN, mfc=face, ms=8, label=name)
    whole = "y" + "x" * test.one_shot
    theme.axes(ax, say.axes[0], "Failures", x=(0, right), y=(-0.5, top), whole=whole)
    theme.legend(ax)
    return ax
