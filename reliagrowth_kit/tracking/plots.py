"""Figures for `tracking`. Each takes a result and an Axes, and returns the Axes."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit import tracking
from reliagrowth_kit._crow.limits import MAX_TIME, MIN_TIME, Array
from reliagrowth_kit._words import amount, percent
from reliagrowth_kit.tracking import CrowFit, GroupedFit, PowerLaw, StageFit, SteadyFit, Study
from reliagrowth_kit.tracking.advice import planned
from reliagrowth_kit.tracking.stages import StageCurve
from reliagrowth_kit.ui import theme

__all__ = ["coverage", "duane", "estimates", "failures", "mtbf", "stage_failures", "stages"]

_Fit = CrowFit | GroupedFit
_Plan = Sequence[tuple[float, float]]
_MARKS = 300  # more points than this would only hide one another
_AHEAD = 4  # a forecast is drawn to at most this many times the record's length
_FIT: dict[str, Any] = {"color": theme.MAIN, "linewidth": 2.4}
_TRUTH: dict[str, Any] = {"color": theme.INK, "linewidth": 1.1}
_TARGET: dict[str, Any] = {"color": theme.STOP, "linewidth": 1.4}
_PLAN: dict[str, Any] = {"color": theme.FIX, "linewidth": 2.2, "baseline": None}
_SEEN: dict[str, Any] = {"color": theme.INK, "linestyle": "", "marker": "o", "markersize": 4}


def mtbf(
    fit: _Fit,
    ax: Axes,
    *,
    target: float,
    confidence: float = 0.9,
    truth: PowerLaw | None = None,
    pinned: _Fit | None = None,
    unit: str = "hours",
    plan: _Plan = (),
    recent: SteadyFit | None = None,
) -> Axes:
    """Draw the current MTBF through the test and beyond, with its bounds and the target.

    `plan` holds each phase's end and planned MTBF. Given the `recent` failures of a rejected fit,
    their own MTBF takes the place of the forecast.
    """
    reached, bounds = fit.time_to(target), fit.mtbf_bounds(confidence)
    ahead = fit.end < reached <= _AHEAD * fit.end and not recent
    others = [reached if ahead else 0, pinned.end if pinned else 0, *(end for end, _ in plan)]
    right = 1.15 * max(fit.end * (1 if recent else 1.3), *others)
    past, future, whole = _grid(0, fit.end), _grid(fit.end, right), _grid(0, right)
    highs = [bounds[1], target, *fit.mtbf_at([past[30], fit.end if recent else right])]
    highs += [truth.mtbf_at(fit.end)] if truth else []
    musts = [pinned.mtbf if pinned else 0, recent.cumulative_mtbf if recent else 0]
    top = 1.25 * max(min(max(highs), 5 * fit.mtbf), *musts, *(level for _, level in plan))

    def curve(law: Any, times: Array, **style: Any) -> float:
        heights = np.minimum(law.mtbf_at(times), 10 * top)
        ax.plot(times, heights, **style)
        return heights[-1]

    if isinstance(fit, CrowFit):
        lower, upper = np.minimum(fit.mtbf_band(past, confidence), 10 * top)
        ax.fill_between(past, lower, upper, color=theme.MAIN, alpha=0.13, linewidth=0)
        times = fit.times[_some(fit.times.size)]
        ax.plot(times, np.full(times.size, 0.02 * top), "|", color=theme.FAIL, markersize=9)
    else:
        rows = np.flatnonzero(fit.failures)[_some(int((fit.failures > 0).sum()))]
        widths = np.diff(fit.ends, prepend=0)[rows]
        ax.plot(fit.ends[rows] - widths / 2, widths / fit.failures[rows], **_SEEN)
    ends = [(curve(fit, past, **_FIT), "Rejected fit", theme.MAIN)]
    if recent:
        level = recent.cumulative_mtbf
        ax.plot([fit.end - recent.end, fit.end], [level] * 2, color=theme.FAIL, linewidth=3)
        ends.append((level, "Recent", theme.FAIL))
    else:
        ends = [(curve(fit, future, **_FIT, linestyle=":"), "Fit", theme.MAIN)]
        _bar(ax, fit.end, fit.mtbf, np.minimum(bounds, 10 * top))
    if truth:
        ends.append((curve(truth, whole, **_TRUTH), "Truth", theme.INK))
    if pinned:
        ends.append((curve(pinned, whole, **theme.PINNED_LINE), "Pinned", theme.PINNED))
        ax.plot(pinned.end, pinned.mtbf, "o", color=theme.PINNED)
    if plan:
        ax.stairs([level for _, level in plan], [0, *(end for end, _ in plan)], **_PLAN)
        ends.append((plan[-1][1], "Plan", theme.FIX))
    if target < top:
        ax.axhline(target, **_TARGET)
    ends.append((min(target, top), "Target" if target < top else "Target ↑", theme.STOP))
    theme.axes(ax, f"Test time ({unit})", f"Current MTBF ({unit})", x=(0, right), y=(0, top))
    if ahead:
        theme.mark(ax, reached, f"Target at {amount(reached)} {unit}", theme.STOP, row=1)
    theme.mark(ax, fit.end, "Now" if recent else f"Now: MTBF {amount(fit.mtbf)} {unit}")
    theme.end_labels(ax, ends)
    return ax


def duane(
    fit: _Fit,
    ax: Axes,
    *,
    line: tracking.DuaneFit | None = None,
    truth: PowerLaw | None = None,
    pinned: _Fit | None = None,
    unit: str = "hours",
) -> Axes:
    """Draw the cumulative MTBF against time on log scales, with Duane's own `line` if given."""
    times, counts = _seen(fit)
    times, seen = times[counts > 0], times[counts > 0] / counts[counts > 0]
    span = times[0], fit.end
    low, high = min(seen.min(), fit.cumulative_mtbf) / 2, max(seen.max(), fit.cumulative_mtbf) * 2
    grid = np.geomspace(*span, 40).clip(*span)
    ax.plot(times, seen, **_SEEN, label="Seen")
    for law, name, style in (
        (truth, "Truth", _TRUTH),
        (line, "Duane", {"color": theme.PAPER}),
        (fit, "Crow-AMSAA", _FIT),
        (pinned, "Pinned", theme.PINNED_LINE),
    ):
        if law:
            heights = np.clip(law.cumulative_mtbf_at(grid), low / 100, high * 100)
            ax.plot(grid, heights, **style, label=f"{name}: slope {1 - law.beta:.3g}")
    labels = f"Test time ({unit}, log scale)", f"Cumulative MTBF ({unit}, log scale)"
    theme.axes(ax, *labels, x=(span[0] / 1.3, span[1] * 1.3), y=(low, high), log="xy")
    theme.legend(ax)
    return ax


def failures(
    fit: _Fit,
    ax: Axes,
    *,
    truth: PowerLaw | None = None,
    pinned: _Fit | None = None,
    unit: str = "hours",
    forecast: tracking.Forecast | None = None,
    change: tracking.ChangeOfSlope | None = None,
) -> Axes:
    """Draw the failures seen and expected by each time, with any `forecast` or `change`."""
    times, counts = _seen(fit)
    seen, right = counts[-1], forecast.until if forecast else fit.end
    top = 1.15 * (seen + (min(forecast.upper, 100 * seen) if forecast else 0))
    ax.plot([0, fit.end], [0, seen], ":", color=theme.MUTED, label="A steady rate")
    whole, at, two = (0, fit.end), change.at if change else 0, {"color": theme.FIX}
    for law, name, span, style in (
        (truth, "Truth", whole, _TRUTH),
        (fit, "Crow-AMSAA", whole, _FIT),
        (forecast and fit, None, (fit.end, right), _FIT | {"linestyle": ":"}),
        (change and change.before, None, (0, at), two),
        (change, "Two slopes", (at, fit.end), two),
        (pinned, "Pinned", whole, theme.PINNED_LINE),
    ):
        if law:
            grid = _grid(*span)
            ax.plot(grid, np.minimum(law.expected_failures(grid), 10 * top), **style, label=name)
    if forecast:
        more = np.minimum([forecast.expected, forecast.lower, forecast.upper], 10 * top)
        _bar(ax, right, seen + more[0], seen + more[1:])
    ax.plot(times, counts, **_SEEN, label="Seen")
    limits: dict[str, Any] = {"x": (0, 1.02 * right), "y": (0, top), "whole": "y"}
    theme.axes(ax, f"Test time ({unit})", "Failures so far", **limits)
    if change:
        theme.mark(ax, at, f"{amount(at)} {unit}", theme.FIX)
    theme.legend(ax, 6)
    return ax


def proof(fit: SteadyFit, ax: Axes, *, target: float, confidence: float, unit: str) -> Axes:
    """Draw the lower bound on the MTBF of a clean test, and its rise if nothing more fails."""
    lower = fit.mtbf_bounds(confidence)[0]
    pace = SteadyFit(fit.failures, fit.end).mtbf_bounds(confidence)[0] / fit.end
    right = 1.2 * max(fit.end, target / pace)
    times = np.array([fit.end, right])
    ax.plot(times, pace * times, **_FIT, linestyle=":", label="If nothing more fails")
    ax.plot(fit.end, lower, "o", color=theme.MAIN, markersize=8, label="Proven so far")
    ax.axhline(target, **_TARGET, label="Target")
    limits: dict[str, Any] = {"x": (0, right), "y": (0, 1.2 * max(lower, pace * right))}
    theme.axes(ax, f"Test time ({unit})", f"Lower bound on the MTBF ({unit})", **limits)
    theme.legend(ax)
    return ax


def stages(
    fit: StageFit,
    ax: Axes,
    *,
    target: float | None = None,
    truth: Array | None = None,
    pinned: StageFit | None = None,
    bounds: tuple[float, float] | None = None,
    plan: _Plan = (),
    ahead: bool = True,
) -> Axes:
    """Draw each stage's reliability. With a `target`, a curve that can look `ahead` does so.

    `plan` holds each phase's end, in trials, and its planned reliability.
    """
    count = last = fit.trials.size
    reached, numbers = np.inf, np.arange(1, count + 1)
    if target is not None and ahead and isinstance(fit, StageCurve):
        reached = fit.stage_to(target)
        last = int(max(reached if reached <= _AHEAD * count else 0, 1.4 * count)) + 1
        future = np.arange(count, last + 1)
        ax.plot(future, fit.reliability_at(future), **_FIT, linestyle=":")
    ax.plot(numbers, fit.observed, **_SEEN, label="Seen", clip_on=False)
    ax.plot(numbers, fit.reliability, **_FIT, label=f"{fit.name.title()} fit")
    if bounds:
        _bar(ax, count, fit.reliability[-1], bounds)
    if truth is not None:
        ax.plot(numbers, truth, **_TRUTH, label="Truth")
    if pinned:
        before = pinned.reliability
        ax.plot(np.arange(1, before.size + 1), before, **theme.PINNED_LINE, label="Pinned")
        last = max(last, before.size)
    if plan:
        steps = [planned(plan, trials, target or plan[-1][1]) for trials in fit.trials.cumsum()]
        ax.stairs(steps, np.arange(count + 1) + 0.5, **_PLAN, label="Plan")
    if target is not None:
        ax.axhline(target, **_TARGET, label=f"Target: {percent(target, None)}")
    gap = min(1.2 * (1 - min(ax.dataLim.y0, target or 1)), 1) or 0.1
    limits: dict[str, Any] = {"x": (0.5, last + 0.5), "y": (1 - gap, 1 + 0.08 * gap)}
    theme.axes(ax, "Stage", "Reliability", **limits, percent="y", whole="x")
    if target is None:
        ax.set_title(fit.name.title())
        return ax
    if count < reached <= last:
        theme.mark(ax, reached, f"Target in stage {reached:,}", theme.STOP)
    theme.legend(ax, 6)
    return ax


def stage_failures(fits: Iterable[StageFit], ax: Axes) -> Axes:
    """Draw the failures against the trials so far, with those that each fit of a record expects."""
    for fit, color in zip(fits, theme.SERIES, strict=False):
        trials = np.cumsum([0, *fit.trials])
        expected = np.cumsum([0, *(fit.trials * (1 - fit.reliability))])
        ax.plot(trials, expected, color=color, linewidth=1.5, label=fit.name.title())
    ax.plot(trials[1:], np.cumsum(fit.failures), **_SEEN, label="Seen", clip_on=False)
    top = 1.25 * max(fit.failures.sum(), 1)
    theme.axes(ax, "Trials so far", "Failures so far", y=(0, top), whole="xy")
    theme.legend(ax)
    return ax


def estimates(study: Study, ax: Axes) -> Axes:
    """Draw how the estimates of the growth rate scatter about the truth."""
    true = study.truth.growth_rate
    low, high = np.quantile([study.growth_rate, study.duane_slope], [0.01, 0.995])
    edges = np.linspace(max(min(low, true), true - 3) - 0.01, max(high, true) + 0.01, 25)
    top = 0.01
    for values, name, color in (
        (study.duane_slope, "Duane", theme.PAPER),
        (study.growth_rate, "Crow-AMSAA", theme.MAIN),
    ):
        shares = np.histogram(values, edges)[0] / study.runs
        ax.stairs(shares, edges, color=color, linewidth=1.8, label=name)
        top = max(top, shares.max())
    theme.axes(ax, "Estimated growth rate", "Share of the tests", y=(0, 1.2 * top), percent="y")
    theme.mark(ax, true, f"Truth: {true:.3g}", theme.INK)
    theme.legend(ax)
    return ax


def coverage(study: Study, ax: Axes, *, most: int = 50) -> Axes:
    """Draw the first tests' bounds on the current MTBF, each as a multiple of its truth."""
    true, held = study.true_mtbf[:most], study.covered[:most]
    lower, middle, upper = (x[:most] / true for x in (study.lower, study.mtbf, study.upper))
    tests = np.arange(1, true.size + 1)
    for which, name, color in ((held, "Hold the truth", theme.MAIN), (~held, "Miss", theme.FAIL)):
        ax.vlines(tests[which], lower[which], upper[which], color=color, linewidth=1.2)
        ax.plot(tests[which], middle[which], "o", color=color, markersize=3, label=name)
    ax.axhline(1, **_TRUTH)
    span = min(lower.min(), 1) / 1.1, max(upper.max(), 1) * 1.1
    theme.axes(ax, "Simulated test", "Current MTBF ÷ the true one", y=span, log="y", whole="x")
    theme.legend(ax)
    return ax


def _grid(start: float, stop: float) -> Array:
    """Return times that crowd towards the start, where a power law bends most."""
    times = start + (stop - start) * np.linspace(0.01, 1, 50) ** 2
    return np.clip(times, MIN_TIME, MAX_TIME)


def _some(count: int) -> Any:
    """Return the rows to draw: all of a short record, and enough of a long one for either scale."""
    spaced = [space(1, count, _MARKS).round() for space in (np.linspace, np.geomspace)]
    return np.flatnonzero(np.bincount(np.concatenate(spaced).astype(int) - 1))


def _bar(ax: Axes, x: float, estimate: float, bounds: Any) -> None:
    ax.plot([x, x], bounds, "_-", color=theme.MAIN, linewidth=1.4)
    ax.plot(x, estimate, "o", color=theme.MAIN, markersize=8)


def _seen(fit: _Fit) -> tuple[Array, Array]:
    times, counts = fit._rows
    return times[_some(times.size)], counts[_some(times.size)]
