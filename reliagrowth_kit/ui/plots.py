"""Figures for `reliagrowth_kit.sensitivity`."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from reliagrowth_kit.sensitivity import Sweep, Tornado
from reliagrowth_kit.ui import theme

__all__ = ["sweep", "tornado"]

_MOST_MARKS = 5


def sweep(
    result: Sweep,
    ax: Axes,
    *,
    label: str | None = None,
    measure: str = "Outcome",
    present: float | None = None,
    log: bool = False,
) -> Axes:
    """Draw the outcome along an input, with each change of decision and the `present` value."""
    values, outcomes = [p.value for p in result.points], [p.outcome for p in result.points]
    ax.plot(values, outcomes, color=theme.MAIN, marker="o", markersize=3.5)
    ax.set_xscale("log" if log else "linear")
    marks = result.changes[:_MOST_MARKS]
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + (high - low) * 0.09 * (len(marks) + 1))
    if present is not None:
        theme.mark(ax, present, f"now: {present:,.4g}", theme.MUTED)
    for row, change in enumerate(marks, 1):
        text = f"{change.before} → {change.after} at {float(f'{change.value:.3g}'):,.10g}"
        theme.mark(ax, change.value, text, theme.FAIL, row=row)
    for change in result.changes[_MOST_MARKS:]:
        ax.axvline(change.value, color=theme.FAIL, linewidth=1.2, linestyle=":")
    if not result.changes and result.points[0].decision:
        ax.set_title(f"The decision is the same throughout: {result.points[0].decision}")
    ax.set_xlabel(label or result.name)
    ax.set_ylabel(measure)
    theme.ticks(ax.xaxis, log=log, whole=all(isinstance(x, int) for x in values))
    theme.ticks(ax.yaxis)
    return ax


def tornado(
    result: Tornado, ax: Axes, *, labels: Mapping[str, str] | None = None, measure: str = "Outcome"
) -> Axes:
    """Draw each input's swing as bars from the present outcome, widest at the top."""
    for row, swing in enumerate(result.swings):
        ends = ((swing.low, theme.TEST, -0.19), (swing.high, theme.MAIN, 0.19))
        for point, color, shift in ends:
            change = point.outcome - result.outcome
            ax.barh(row + shift, change, 0.38, left=result.outcome, color=color)
            flips = point.decision != result.decision
            text = f"{point.value:,.4g}" if abs(point.value) < 1000 else f"{point.value:,.0f}"
            text += f": {point.decision}" if flips else ""
            side = 4 if change > 0 or (change == 0 and shift > 0) else -4
            ink = theme.FAIL if flips else theme.INK
            theme.label(ax, point.outcome, row + shift, text, ink, dx=side)
    outcomes = [p.outcome for swing in result.swings for p in (swing.low, swing.high)]
    low, high = min([*outcomes, result.outcome]), max([*outcomes, result.outcome])
    room = 0.35 * (high - low or abs(high) or 1)
    ax.set_xlim(low - room, high + room)
    ax.axvline(result.outcome, color=theme.INK, linewidth=1)
    names = [(labels or {}).get(name, name) for name in result.ranking]
    ax.set_yticks(range(len(names)), names, parse_math=False)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    ax.set_xlabel(measure)
    theme.ticks(ax.xaxis)
    return ax
