"""Figures for `taaf`. Each takes a result and an Axes, and returns the Axes.

Look-ahead is blue, the thesis's rules are pink, and the simple rules are grey.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit import taaf
from reliagrowth_kit._lazy import pd
from reliagrowth_kit.taaf import lookahead
from reliagrowth_kit.taaf.plots import _words
from reliagrowth_kit.ui import theme

__all__ = [
    "MOST_TESTS",
    "anova",
    "belief",
    "comparison",
    "estimates",
    "interaction",
    "loss_by_lot_size",
    "main_effects",
    "outlook",
    "reliability",
    "utility",
]

MOST_TESTS = 5000
"""The estimates in a run are drawn no further than this."""

_TESTS = "Tests made"
_LOST = "Mean utility lost"
_LEAST_LOSS = 0.001  # a logarithmic scale has no room for 0


def _color(rule: taaf.Rule) -> str:
    if isinstance(rule, taaf.LookAhead):
        return theme.MAIN
    return theme.PAPER if isinstance(rule, taaf.UMax | taaf.UExp) else theme.MUTED


def _reach(run: taaf.Run, pinned: taaf.Run | None) -> int:
    """Return how many tests to show: a little past every signal and peak."""
    runs = [run, pinned] if pinned else [run]
    last = max(max(one.peak_trial, *one.signals.values()) for one in runs)
    return min(max(one.scenario.lot_size for one in runs), max(20, int(1.5 * last)))


def _estimates(paths: Sequence[taaf.EstimatePath], ax: Axes) -> list[tuple[float, str, str]]:
    """Draw one line for each estimator, which U-max and U-exp can share, and return their ends."""
    ends: dict[str, tuple[float, str, str]] = {}
    for path in paths:
        name, color = getattr(path.rule, "estimator", "look-ahead").capitalize(), _color(path.rule)
        if name in ends:
            continue
        style = "-." if name == "Fries" else "-"
        ax.plot(path.reliability, color=color, linewidth=1.3, linestyle=style, label=name)
        ends[name] = path.reliability[-1], name, color
        if path.lower is not None and path.upper is not None:
            t = np.arange(len(path.lower))
            outline = np.r_[t, t[::-1]], np.r_[path.lower, path.upper[::-1]]
            ax.fill(*outline, color=theme.MAIN, alpha=0.12, linewidth=0)
    return list(ends.values())


def _failures(record: str, ax: Axes) -> None:
    trials = lookahead.failed(record)
    trials = trials[:: len(trials) // 300 + 1]  # more would only merge
    heights, frame = [0.03] * len(trials), ax.get_xaxis_transform()
    ax.plot(trials, heights, "x", color=theme.FAIL, markersize=5, clip_on=False, transform=frame)


def _few_ticks(ax: Axes) -> None:
    """Ticks are half the cost of drawing a run, which follows the sliders."""
    ax.locator_params(nbins=4, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3)


def estimates(paths: Sequence[taaf.EstimatePath], ax: Axes) -> Axes:
    """Draw each estimator's reliability along one record, with its failures as crosses."""
    _estimates(paths, ax)
    _failures(paths[0].record, ax)
    theme.axes(ax, _TESTS, "Reliability", x=(0, len(paths[0].record)), y=(0, 1), whole="x")
    theme.legend(ax)
    return ax


def belief(advice: taaf.Advice, ax: Axes, *, pinned: taaf.Advice | None = None) -> Axes:
    """Draw look-ahead's estimate and 90% band along a record of any length."""
    t, mean, lower, upper = lookahead.sketch(advice.record, advice.rule)
    ax.plot(t, mean, color=theme.MAIN)
    ax.fill_between(t, lower, upper, color=theme.MAIN, alpha=0.12, linewidth=0)
    _failures(advice.record, ax)
    gap = 1 - lower[t >= t[-1] / 2].min()
    if pinned:
        before = lookahead.sketch(pinned.record, pinned.rule)
        ax.plot(*before[:2], **theme.PINNED_LINE)
        gap = max(gap, 1 - pinned.reliability)
    heights = (1 - 1.5 * gap, 1 + 0.03 * gap) if gap < 0.2 else (0, 1.01)
    theme.axes(ax, _TESTS, "Reliability", x=(0, 1.02 * t[-1]), y=heights, whole="x")
    _few_ticks(ax)
    return ax


def outlook(advice: taaf.Advice, ax: Axes, *, pinned: taaf.Advice | None = None) -> Axes:
    """Draw what look-ahead expects each batch of further tests to gain, net, for each test."""
    found = advice.outlook or {}, (pinned.outlook if pinned else None) or {}
    now, before = ([units / tests for tests, units in one.items()] for one in found)
    ax.bar(range(len(now)), now, 0.7, color=[theme.MAIN if x > 0 else theme.MUTED for x in now])
    ax.plot(before, marker="o", markersize=4, **theme.PINNED_LINE)
    ax.axhline(0, color=theme.INK, linewidth=1)
    low, high = min(-0.1, *now, *before, 0), max(0.1, *now, *before, 0)
    heights = 1.1 * low, 1.1 * high
    theme.axes(ax, "Further tests", "Net working units per test", x=(-0.6, 6.6), y=heights)
    _few_ticks(ax)
    ax.set_xticks(range(len(now)), map(str, found[0]))
    return ax


def reliability(run: taaf.Run, ax: Axes, *, pinned: taaf.Run | None = None) -> Axes:
    """Draw a run's true and estimated reliability, until a little after the last signal."""
    reach = _reach(run, pinned)
    record, lot_size = run.record[: min(reach, MOST_TESTS)], run.scenario.lot_size
    rules = [rule for rule in run.rules if _color(rule) != theme.MUTED]
    ends = _estimates([taaf.estimate_path(record, lot_size, x, level=run.level) for x in rules], ax)
    _failures(record, ax)
    if pinned:
        before = pinned.reliability[: reach + 1]
        ax.plot(before, drawstyle="steps-post", **theme.PINNED_LINE)
        ends.append((before[-1], "Pinned truth", theme.PINNED))
    truth = run.reliability[: reach + 1]
    ax.plot(truth, drawstyle="steps-post", color=theme.INK)
    theme.axes(ax, _TESTS, "Reliability", x=(0, reach), y=(0, 1.01), whole="x")
    _few_ticks(ax)
    theme.end_labels(ax, [*ends, (truth[-1], "Truth", theme.INK)])
    return ax


def utility(run: taaf.Run, ax: Axes, *, pinned: taaf.Run | None = None) -> Axes:
    """Draw a run's true utility, its peak, and where each rule stops."""
    reach = _reach(run, pinned)
    truth = run.utility[: reach + 1]
    low, high = truth.min(), max(run.peak, truth.max())
    if pinned:
        before = pinned.utility[: reach + 1]
        ax.plot(before, **theme.PINNED_LINE)
        low, high = min(low, before.min()), max(high, before.max())
    ax.plot(truth, color=theme.INK)
    ax.plot(run.peak_trial, run.peak, "*", color=theme.STOP, markersize=13, clip_on=False)

    marks = [(run.peak_trial, "Peak", theme.STOP)]
    marks += [(run.signals[rule.name], rule.name, _color(rule)) for rule in run.rules]
    low = max(low - 0.3 * (high - low), 0)
    free = max(0.97 - 0.065 * len(marks), 0.3)  # the share of the height below the names
    top = low + (high - low or 1) / free
    theme.axes(ax, _TESTS, "Utility (working units left)", x=(0, reach), y=(low, top), whole="x")
    _few_ticks(ax)
    # Later stops get lower names and shorter lines, which pass under the names before them.
    # Names near the right edge are written leftwards, so they go first and in reverse.
    edge = 0.7 * reach
    marks.sort(key=lambda mark: -mark[0] if mark[0] > edge else mark[0])
    for row, (t, name, color) in enumerate(marks):
        y = top - (top - low) * (0.035 + 0.065 * row)
        ax.plot([t, t], [low, y], ":", color=color, linewidth=1.2, clip_on=False)
        side = "right" if t > edge else "left"
        x = t + reach * (0.01 if side == "left" else -0.01)
        ax.text(x, y, name, color=color, ha=side, va="center")
    return ax


def comparison(result: taaf.RuleComparison, ax: Axes) -> Axes:
    """Draw each rule's mean utility lost, with two standard errors each way."""
    mean, error = result.mean["utility_lost"], 2 * result.standard_error["utility_lost"]
    rows = np.arange(len(mean))
    ax.barh(rows, mean, 0.65, color=[_color(rule) for rule in result.rules])
    ax.hlines(rows, mean - error, mean + error, color=theme.INK)
    for row, loss, end in zip(rows.tolist(), mean, mean + error, strict=True):
        theme.label(ax, end, row, f"{loss:.1%}", dx=4)
    widest = 1.2 * (mean + error).max() or 0.01
    theme.axes(ax, _LOST, "", x=(0, widest), y=(len(mean) - 0.5, -0.5), percent="x")
    ax.set_yticks(rows, result.names)
    return ax


def loss_by_lot_size(result: taaf.LossByLotSize, ax: Axes) -> Axes:
    """Draw each rule's mean utility lost along the lot size, and where U-max overtakes U-exp."""
    sizes, ends = result.lot_sizes, []
    for rule in result.rules:
        lost, error = result.utility_lost[rule.name], 2 * result.standard_error[rule.name]
        style = "-." if isinstance(rule, taaf.UExp | taaf.ReliabilityGoal) else "-"
        lower, lost, upper = np.maximum([lost - error, lost, lost + error], _LEAST_LOSS)
        ax.plot(sizes, lost, color=_color(rule), linestyle=style)
        ax.fill_between(sizes, lower, upper, color=_color(rule), alpha=0.15, linewidth=0)
        ends.append((lost[-1], rule.name, _color(rule)))
    losses = np.maximum(list(result.utility_lost.values()), _LEAST_LOSS)
    span, heights = (sizes[0], sizes[-1]), (0.8 * losses.min(), 1.3 * losses.max())
    label = f"{_LOST} ({_LEAST_LOSS:.1%} if less)" if losses.min() == _LEAST_LOSS else _LOST
    theme.axes(ax, "Units in the lot", label, x=span, y=heights, percent="y", log="xy")
    ax.set_xticks(sizes[:: -int(np.ceil(len(sizes) / 6))])
    if lot := result.crossover:
        theme.mark(ax, lot, f"U-max overtakes\nU-exp near {float(f'{lot:.2g}'):,.0f}", theme.INK)
    theme.end_labels(ax, ends)
    return ax


def _measure_axes(ax: Axes, xlabel: str, measure: str, ends: tuple[float, float]) -> None:
    label, spec = _words.MEASURES[measure]
    theme.axes(ax, xlabel, label, x=ends, percent="y" if spec.endswith("%") else "")


def main_effects(table: pd.DataFrame, ax: Axes, *, measure: str = "utility_lost") -> Axes:
    """Draw a measure's mean at each level of each factor, from a table of `study`."""
    effects = taaf.main_effects(table, measure)
    names = [_words.level(level).replace("d-L", "d-\nL") for level in effects["level"]]
    # Each level gets the room that its name needs, and each factor a gap.
    widths = np.array([max(3, *map(len, name.split())) + 1.5 for name in names])
    places = widths.cumsum() - widths / 2 + effects["factor"].map(taaf.FACTORS.index).to_numpy()
    for factor, rows in effects.groupby("factor", sort=False):
        x = places[rows.index]
        ax.plot(x, rows["mean"], "o-", color=theme.MAIN)
        name, above = _words.term(str(factor)), ax.get_xaxis_transform()
        ax.text(x.mean(), 0.99, name, transform=above, ha="center", va="top", weight="bold")
    ax.axhline(table[f"mean_{measure}"].mean(), color=theme.MUTED, linewidth=0.8, linestyle=":")
    ax.set_ymargin(0.15)
    xlabel = "Level of each factor (the dotted line is the mean of all rows)"
    _measure_axes(ax, xlabel, measure, (0, places[-1] + widths[-1] / 2))
    ax.set_xticks(places, names)
    return ax


def interaction(
    table: pd.DataFrame, ax: Axes, *, first: str, second: str, measure: str = "utility_lost"
) -> Axes:
    """Draw a measure's mean along the second factor, with a line for each level of the first."""
    means = taaf.interaction(table, first, second, measure)
    levels, ends = means[second].unique().tolist(), []
    lines = means.groupby(first, sort=False)
    for (level, rows), color in zip(lines, theme.SERIES, strict=False):
        ax.plot(rows[second].map(levels.index), rows["mean"], "o-", color=color)
        name = f"{_words.term(first)}: {_words.level(level)}"
        ends.append((rows["mean"].iloc[-1], name, color))
    _measure_axes(ax, _words.term(second), measure, (-0.2, len(levels) - 0.95))
    ax.set_xticks(range(len(levels)), map(_words.level, levels))
    theme.end_labels(ax, ends)
    return ax


def anova(beside: pd.DataFrame, ax: Axes, *, measure: str = "utility_lost") -> Axes:
    """Draw the twelve largest sums of squares of `published.anova_beside`."""
    terms = beside[beside["measure"] == measure].nlargest(12, "printed")
    rows = range(len(terms))
    ax.hlines(rows, terms["printed"], terms["kit"], color=theme.MUTED, linewidth=1)
    ax.plot(terms["printed"], rows, "s", color=theme.PAPER, markersize=9, label="Printed")
    ax.plot(terms["kit"], rows, "o", color=theme.MAIN, markersize=5, label="Recomputed")
    xlabel = f"{_words.MEASURES[measure][0]}: sum of squares (logarithmic scale)"
    theme.axes(ax, xlabel, "", y=(len(terms) - 0.5, -0.5), log="x")
    ax.set_yticks(rows, terms["source"].map(_words.term))
    theme.legend(ax)
    return ax
