"""The page's tabs."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial
from typing import Any

from reliagrowth_kit import tracking
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._results import Progress
from reliagrowth_kit.tracking import plots
from reliagrowth_kit.tracking.dashboard import _settings, _what_now
from reliagrowth_kit.tracking.plots._words import amount_format, capital, percent
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Action, Number, Values
from reliagrowth_kit.ui.spec import Job, Run, View

_PREVIEW_RUNS = 100
_PREVIEW_FAILURES = 50_000
_REPEATS = "This tab repeats a test many times, so it needs simulated failure times."


def _staged(values: Values) -> bool:
    return values["record"] == "stages"


def _repeatable(values: Values) -> bool:
    return (values["source"], values["record"]) == ("simulated", "times")


def _beside(run: Run) -> dict[str, Any]:
    """Return what a figure shows beside the fit: the truth, and a baseline of the same kind."""
    alike = run.baseline and _staged(run.baseline.values) == _staged(run.values)
    unit = {} if _staged(run.values) else {"unit": _settings.unit(run.values)}
    return {"truth": _settings.truth(run.values), "pinned": run.pinned if alike else None, **unit}


def _duane_line(run: Run) -> tracking.DuaneFit | None:
    if run.values["record"] == "times":
        with suppress(InputError):  # failures that all came at once define no line
            return tracking.duane(run.result.times)
    return None


def _growth(run: Run) -> list[Block]:
    fit, values = run.result, run.values
    if _staged(values):
        draw = partial(plots.stages, fit, target=values["target_reliability"], **_beside(run))
        caption = "Each dot is the share of a stage's trials that worked. Dotted is a forecast."
        return [Figure(draw, caption, height=380)]
    if values["record"] == "times":
        caption = (
            f"Each tick is a failure. The bar is Crow's {percent(values['confidence'])} bounds on "
            "the MTBF now; the band before it is approximate."
        )
    else:
        caption = "Each dot is an interval's length over its failures, if it had any."
    goal = {name: values[name] for name in ("target", "confidence")}
    draw = partial(plots.mtbf, fit, **goal, **_beside(run))
    return [Figure(draw, f"{caption} The dotted curve is a forecast.", height=350), _estimates(run)]


def _estimates(run: Run) -> Table:
    fit, corrected = run.result, getattr(run.result, "bias_corrected", False)
    named = {
        "Crow-AMSAA, bias-corrected" if corrected else "Crow-AMSAA": fit,
        "Duane's line": _duane_line(run),
        "The truth": _settings.truth(run.values),
    }
    laws = {name: law for name, law in named.items() if law}
    times = [law.time_to(run.values["target"]) for law in laws.values()]
    table = {
        "Curve": list(laws),
        "Growth rate, 1 − β": [1 - law.beta for law in laws.values()],
        "Shape, β": [law.beta for law in laws.values()],
        "Scale, λ": [law.scale for law in laws.values()],
        "Current MTBF": [law.mtbf_at(fit.end) for law in laws.values()],
        "Cumulative MTBF": [law.cumulative_mtbf_at(fit.end) for law in laws.values()],
        "Target reached at": times,
    }
    formats = dict.fromkeys(table, ".3f") | {"Scale, λ": ".3g"}
    for name in list(table)[4:]:
        largest = max((x for x in table[name] if x < math.inf), default=0)
        formats[name] = amount_format(largest)
    caption = (
        "λ × t^β failures are expected by time t. The current MTBF is that of the design now; the "
        "cumulative one averages the whole test."
    )
    return Table(table, caption + (" ∞ is never." if math.inf in times else ""), formats, [0])


def _duane(run: Run) -> list[Block]:
    if _staged(run.values):
        return [Note("A Duane plot needs failures in time. For stages, see the By stage tab.")]
    caption = (
        "Each dot is the test time so far over the failures so far. A power law is a straight "
        "line here, and its slope is the growth rate. A bend means that something changed."
    )
    draw = partial(plots.duane, run.result, line=_duane_line(run), **_beside(run))
    return [Figure(draw, caption, height=420)]


def _failures(run: Run) -> list[Block]:
    fit, caption = run.result, "Growth bends the count over, as failures come less often."
    if _staged(run.values):
        fits = tracking.stage_fits(fit.trials, fit.failures).values()
        return [Figure(partial(plots.stage_failures, fits), caption, height=400)]
    timed = run.values["record"] == "times"
    times = fit.times if timed else fit.ends
    table = {
        f"Test time ({_settings.unit(run.values)})": times,
        "Failures so far": fit.cumulative_failures,
        "Expected by the fit": fit.expected_failures(times),
        "Current MTBF by the fit": fit.mtbf_at(times),
    }
    formats = {"Expected by the fit": ",.1f", "Current MTBF by the fit": amount_format(fit.mtbf)}
    return [
        Figure(partial(plots.failures, fit, **_beside(run)), caption),
        Table(table, "The record beside the fit.", formats),
    ]


def _by_stage(run: Run) -> list[Block]:
    if not _staged(run.values):
        return [Note("This tab compares three curves for one-shot trials, which work or fail.")]
    fit, truth = run.result, _settings.truth(run.values)
    fits = {capital(name): x for name, x in tracking.stage_fits(fit.trials, fit.failures).items()}

    def draw(*axes: Any) -> None:
        for each, ax in zip(fits.values(), axes, strict=True):
            plots.stages(each, ax, truth=truth)

    names = {"Limit": "limit", "Pace, c": "pace", "Shape, β": "beta", "Scale, λ": "scale"}
    summary = {
        "Curve": list(fits),
        "First stage": [each.reliability[0] for each in fits.values()],
        "Last stage": [each.reliability[-1] for each in fits.values()],
        **{head: [getattr(x, name, None) for x in fits.values()] for head, name in names.items()},
        "Squared error": [each.squared_error for each in fits.values()],
    }
    shares = {"Seen": fit.observed, **{name: each.reliability for name, each in fits.items()}}
    shares |= {} if truth is None else {"Truth": truth}
    counts = {
        "Stage": range(1, fit.trials.size + 1),
        "Trials": fit.trials,
        "Failures": fit.failures,
    }
    formats = dict.fromkeys(summary, ".3g") | dict.fromkeys([*list(summary)[1:4], *shares], ".1%")
    caption = "Dots are the shares seen, and blue is the fit."
    caption += "" if truth is None else " The thin black line is the truth."
    explained = (
        "Discrete Crow expects λ × N^β failures in N trials. A smaller pace is faster growth. A "
        "smaller error is a closer fit, but Gompertz has one more parameter to fit with."
    )
    return [
        Figure(draw, caption, panels=len(fits), height=270),
        Table(summary, explained, formats),
        *(Note(each.note, caution=True) for each in fits.values() if each.note),
        Table(counts | shares, "Reliability in each stage.", formats),
    ]


def _study(run: Run, progress: Progress | None = None, runs: int | None = None) -> tracking.Study:
    values = run.values
    return tracking.study(
        _settings.truth(values),
        failures=_settings.stop_after(values),
        confidence=values["confidence"],
        runs=runs or values["runs"],
        seed=values["seed"],
        progress=progress,
    )


def _many(run: Run) -> list[Block]:
    if not _repeatable(run.values):
        return [Note(_REPEATS)]
    affordable = max(_PREVIEW_FAILURES // run.result.times.size, 5)
    study = run.job or _study(run, runs=min(_PREVIEW_RUNS, affordable))

    def draw(left: Any, right: Any) -> None:
        plots.estimates(study, left)
        plots.coverage(study, right)

    found = (
        f"{'In' if run.job else 'A first look: in'} {study.runs:,} tests of the same truth, the "
        f"{percent(study.confidence)} bounds held the true MTBF {study.coverage:.1%} of the time "
        f"(standard error {study.coverage_error:.1%})."
    )
    if study.skipped:
        found += f" Left out, with fewer than two failures: {study.skipped:,} more."
    heads = ["Estimate", "Mean", "Bias", "Root mean square error", "5% lie below", "95% lie below"]
    table = study.summary().set_axis(heads, axis=1)
    return [
        Note(found),
        Figure(draw, "Left: all the tests. Right: the bounds of the first few.", 2, height=290),
        Table(table, "The estimates of the growth rate.", dict.fromkeys(heads, ".3f")),
    ]


def _switch(label: str, when: Any, **changes: str) -> Action:
    return Action(label, lambda *_: changes, tip="Changes the record on the left.", when=when)


_RUNS = Number(
    "runs",
    "Simulated tests",
    2000,
    low=100,
    high=10_000,
    log=True,
    whole=True,
    when=_repeatable,
    tip="More is surer.",
)
_TO_OWN = _switch("Enter my own record", lambda values: values["source"] != "own", source="own")
_TO_STAGES = _switch("Switch to one-shot stages", lambda v: not _staged(v), record="stages")
_TO_SIMULATED = _switch(
    "Switch to simulated failure times",
    lambda values: not _repeatable(values),
    source="simulated",
    record="times",
)
VIEWS = [
    View("Growth", _growth, [_settings.CURVE]),
    View("What now?", _what_now.advice, [_TO_OWN, _what_now.LOT_SIZE]),
    View("Duane plot", _duane),
    View("Failures", _failures),
    View("Verdicts", _what_now.verdicts),
    View("By stage", _by_stage, [_TO_STAGES]),
    View(
        "Many tests", _many, [_RUNS, _TO_SIMULATED], Job("Run them all", _study, when=_repeatable)
    ),
]
