"""The page's controls, and the record and the fit that they describe."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reliagrowth_kit import records, tracking
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.ui import controls
from reliagrowth_kit.ui.controls import Choice, Flag, Number, Record, Values
from reliagrowth_kit.ui.spec import Group

_READERS = {"times": "failure_times", "intervals": "intervals", "stages": "stages"}
_CURVES = {"lloyd_lipow": "Lloyd-Lipow", "gompertz": "Gompertz"}
_UNITS = ("hours", "minutes", "days", "cycles", "kilometres", "miles")
_TIMED = ("times", "intervals")


def _when(*kinds: str, **others: str) -> Callable[[Values], bool]:
    return lambda values: values["record"] in kinds and others.items() <= values.items()


def _simulated(*kinds: str, **others: str) -> Callable[[Values], bool]:
    return _when(*kinds, source="simulated", **others)


def _own(*kinds: str, **others: str) -> Callable[[Values], bool]:
    return _when(*kinds, source="own", **others)


def _last_failure(values: Values) -> float:
    with suppress(InputError):  # the computation names the trouble
        return min(max(reading(values, "times").data[-1], 1e-9), 1e150)
    return 1


# fmt: off
GROUPS = [
    Group("The goal", [
        Number("target", "Target mean time between failures", 200, symbol="MTBF", low=10,
               high=10_000, log=True, when=_when(*_TIMED), tip="In the record's unit of time."),
        Number("target_reliability", "Target reliability", 0.9, low=0.5, high=1, step=0.005,
               when=_when("stages"), tip="The chance of success that one trial must reach."),
    ]),
    Group("The record", [
        Choice("source", "Where it comes from", "simulated", options={
            "simulated": "Simulated from a known truth",
            "own": "My own: type, paste or upload it",
        }, tip="A simulation shows how far estimates stray from the truth."),
        Choice("record", "What it holds", "times", options={
            "times": "The time of each failure",
            "intervals": "Counts of failures per interval",
            "stages": "Stages of one-shot trials",
        }, tip="A one-shot item, such as an igniter, either works or fails."),
        Record("times", "Test time at each failure", "8 31 55 120 170 340 520 910",
               record="failure_times", rows=4, when=_own("times"),
               tip="Counted from the start of the test."),
        Record("intervals", "End and failures of each interval",
               "end, failures\n100, 12\n250, 8\n500, 7\n1000, 9", record="intervals", rows=7,
               when=_own("intervals"), tip="The first interval starts at 0. Keep the header."),
        Record("stages", "Trials and failures of each stage",
               "trials, failures\n20, 9\n20, 5\n25, 5\n25, 3\n30, 3", record="stages", rows=7,
               when=_own("stages"), tip="The design is the same within a stage. Keep the header."),
        Choice("ending", "The test ended", "failure", options={
            "failure": "at its last failure",
            "set_time": "at a set time",
        }, when=_own("times"), tip="Time without a failure at the end is evidence too."),
        Number("end", "End of the test", 0, symbol="T", low=_last_failure, log=True,
               high=lambda values: 10 * _last_failure(values),
               when=_own("times", ending="set_time"), tip="The total test time."),
        Choice("unit", "Unit of time", "hours", options={unit: unit for unit in _UNITS},
               when=_own(*_TIMED), tip="It only labels the results."),
    ]),
    Group("The truth behind it", [
        Number("growth_rate", "True growth rate", 0.4, symbol="1 − β", low=-0.2, high=0.7,
               step=0.02, when=_simulated(*_TIMED), tip="0 is no growth; below 0 is decline."),
        Number("first_failure", "One failure is expected by", 10, unit="hours", low=5, high=200,
               log=True, when=_simulated(*_TIMED), tip="How reliable the design is at the start."),
        Choice("stop_at", "The test ends", "test_length", options={
            "test_length": "at a set time",
            "failures": "at a set number of failures",
        }, when=_simulated("times"), tip="The two endings have different bounds."),
        Number("test_length", "Length of the test", 3000, symbol="T", unit="hours", low=100,
               high=30_000, log=True, tip="With one seed, a longer test continues a shorter one.",
               when=lambda values: _simulated(*_TIMED)(values) and not stop_after(values)),
        Number("failures", "Failures in the test", 30, symbol="n", low=3, high=200, whole=True,
               when=_simulated("times", stop_at="failures"), tip="The last one ends the test."),
        Number("interval_count", "Intervals", 6, low=2, high=30, whole=True,
               when=_simulated("intervals"), tip="The test is cut into equal intervals."),
        Choice("growth", "True curve", "gompertz", options=_CURVES, when=_simulated("stages"),
               tip="Lloyd-Lipow gains half at the first fix; Gompertz has a pace of its own."),
        Number("initial", "True reliability in stage 1", 0.5, low=0, high=1, step=0.01,
               when=_simulated("stages"), tip="Before any fix."),
        Number("limit", "True reliability in the limit", 0.92, low=0, high=1, step=0.01,
               when=_simulated("stages"), tip="After very many stages."),
        Number("pace", "Pace", 0.55, symbol="c", low=0, high=1, step=0.01,
               when=_simulated("stages", growth="gompertz"), tip="0 is one leap; 1 is no growth."),
        Number("stage_count", "Stages", 8, low=3, high=30, whole=True, when=_simulated("stages"),
               tip="Fixes go in between stages."),
        Number("trials", "Trials in each stage", 40, low=1, high=1000, log=True, whole=True,
               when=_simulated("stages"), tip="More trials give less scatter."),
        replace(controls.seed(), default=6, when=_simulated(*_READERS)),
    ]),
    Group("The analysis", [
        Flag("bias_corrected", "Correct the bias of β", False, when=_when("times"),
             tip="With few failures, the plain estimate understates growth."),
        Number("confidence", "Confidence of the bounds", 0.9, low=0.5, high=0.99, step=0.01,
               when=_when("times"), tip="Two-sided: 0.9 leaves 5% on each side."),
        Number("significance", "Significance of the verdicts", 0.1, low=0.01, high=0.3, step=0.01,
               tip="How often a test may raise a false alarm."),
    ], folded=True),
]

CURVE = Choice("curve", "Curve for the answer", "lloyd_lipow", options=_CURVES,
               when=_when("stages"), tip="These two can look ahead. Gompertz needs three stages.")
# fmt: on

_EXAMPLES = {c.name: c.default for group in GROUPS for c in group.controls if isinstance(c, Record)}


def follow(name: str, values: Values) -> Values:
    """A record or an end that is given is meant to be used, and a Gompertz curve cannot fall."""
    if name in _EXAMPLES and values[name] != _EXAMPLES[name]:
        return {"source": "own", "record": name}
    if name == "end":
        return {"ending": "set_time"}
    if name == "ending":
        return {"end": max(values["end"], _last_failure(values))}
    if values["growth"] == "gompertz" and 0 <= values["limit"] < values["initial"] <= 1:
        if name == "limit":
            return {"initial": values["limit"]}
        if name in ("initial", "growth"):
            return {"limit": values["initial"]}
    return {}


def reading(values: Values, kind: str) -> records.Reading:
    """Return the user's own record of one kind."""
    found = controls.reading(_READERS[kind], values[kind])
    if found is None:
        raise InputError(f"{kind} is empty. Type, paste or upload your record.")
    return found


def unit(values: Values) -> str:
    return values["unit"] if values["source"] == "own" else "hours"


def stop_after(values: Values) -> int | None:
    """Return the count of failures that ends a simulated test, if one does."""
    return values["failures"] if _simulated("times", stop_at="failures")(values) else None


def true_curve(values: Values) -> Values:
    """Return the keywords of ``stage_curve``."""
    names = ["initial", "limit", *(["pace"] if values["growth"] == "gompertz" else [])]
    return {name: values[name] for name in names}


def truth(values: Values) -> Any:
    """Return the power law or the stages' reliabilities behind a simulated record, or None."""
    if values["source"] == "own":
        return None
    if values["record"] == "stages":
        return tracking.stage_curve(values["stage_count"], **true_curve(values))
    law = {name: values[name] for name in ("growth_rate", "first_failure")}
    return tracking.PowerLaw(**law, end=values["test_length"])


def record(values: Values) -> tuple[Any, ...]:
    """Return the record as the columns that its fit takes."""
    kind = values["record"]
    if values["source"] == "own":
        rows = reading(values, kind).data
        if kind == "times":
            return (rows,)
        first = "trials" if kind == "stages" else "end"
        return tuple([row[name] for row in rows] for name in (first, "failures"))
    try:
        return _simulate(values)
    except InputError as error:  # the page has its own names for three of the parameters
        name, _, rest = str(error).partition(" ")
        names = {"end": "test_length", "intervals": "interval_count", "stages": "stage_count"}
        raise InputError(f"{names.get(name, name)} {rest}") from None


def _simulate(values: Values) -> tuple[Any, ...]:
    true, seed = truth(values), values["seed"]
    if values["record"] == "stages":
        return tracking.simulate_stages(true, values["trials"], seed=seed)
    times = tracking.simulate_times(true, failures=stop_after(values), seed=seed)
    if times.size < 2:
        raise InputError(
            f"A fit needs two failures, and this simulated test had {times.size}. Make the test "
            "longer, or try another seed."
        )
    if values["record"] == "times":
        return (times,)
    return tracking.simulate_intervals(true, values["interval_count"], seed=seed)


def method(values: Values) -> tuple[Callable[..., Any], Values]:
    """Return the function that fits the record, and its keywords."""
    if values["record"] == "stages":
        return getattr(tracking, values["curve"]), {}
    if values["record"] == "intervals":
        return tracking.crow_amsaa_grouped, {}
    if values["source"] == "own":
        end = values["end"] if values["ending"] == "set_time" else None
    else:
        end = None if stop_after(values) else values["test_length"]
    return tracking.crow_amsaa, {"end": end, "bias_corrected": values["bias_corrected"]}


def goal(values: Values) -> Values:
    """Return the keywords of ``advise``."""
    target = values["target_reliability" if values["record"] == "stages" else "target"]
    levels = ["significance", *(["confidence"] if values["record"] == "times" else [])]
    return {"target": target, **{name: values[name] for name in levels}}
