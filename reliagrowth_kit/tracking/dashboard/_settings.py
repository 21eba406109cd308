"""The page's controls, and what follows when one of them changes."""

from collections.abc import Callable
from dataclasses import replace

from reliagrowth_kit import records
from reliagrowth_kit.ui import controls
from reliagrowth_kit.ui.controls import Choice, Flag, Number, Record, Sheet, Text, Values
from reliagrowth_kit.ui.spec import Group

TARGET = 200
_CURVES = {"lloyd_lipow": "Lloyd-Lipow", "gompertz": "Gompertz"}
_TIMED = ("times", "intervals")
_VERSION_1 = {  # the records that version 1 filled in
    "times": "8 31 55 120 170 340 520 910",
    "intervals": "end, failures\n100, 12\n250, 8\n500, 7\n1000, 9",
    "stages": "trials, failures\n20, 9\n20, 5\n25, 5\n25, 3\n30, 3",
}
WORSE = "time at failure\n200\n300\n360\n390\n400"
_BURSTS = (2, 4, 6, 8, 10, 12, 950, 960, 970, 980, 990, 995)
BURSTS = "".join(["time,event\n", *(f"{time},failure\n" for time in _BURSTS), "1000,end"])


def _when(*kinds: str, **others: str) -> Callable[[Values], bool]:
    return lambda values: values["record"] in kinds and others.items() <= values.items()


def _simulated(*kinds: str, **others: str) -> Callable[[Values], bool]:
    return _when(*kinds, source="simulated", **others)


def _last_failure(values: Values) -> float:
    times = getattr(RECORDS["times"].attempt(values), "data", ())  # `compute` names any trouble
    return min(max(times[-1], 1e-9), 1e150) if times else 0


def logged_unit(values: Values) -> str | None:
    """Return the unit that the header of the user's record names, if any."""
    found = values["source"] == "own" and RECORDS[values["record"]].attempt(values)
    return getattr(found, "unit", None)


def unit(values: Values) -> str:
    typed = values["unit"].strip() if values["source"] == "own" or values["plan"] else ""
    return typed[:30] or logged_unit(values) or "hours"


def stop_after(values: Values) -> int | None:
    """Return the count of failures that ends a simulated test, if one does."""
    return values["failures"] if _simulated("times", stop_at="failures")(values) else None


# fmt: off
RECORDS = {
    kind: Record(kind, label, "", record=record, rows=5, when=_when(kind), tip=tip,
                 examples=(_VERSION_1[kind], WORSE, BURSTS))
    for kind, label, record, tip in (
        ("times", "Your failure log", "failure_times", "Test times at each failure, or a log."),
        ("intervals", "Your intervals", "intervals", "The end and the failures of each interval."),
        ("stages", "Your stages", "stages", "The trials and the failures of each stage."),
    )
}
DATA = [
    *RECORDS.values(),
    Choice("ending", "The test ended", "failure", options={
        "failure": "as the log says, or at its last failure",
        "set_time": "at a time that I give",
    }, when=_when("times"), tip="Time without a failure at the end is evidence too."),
    Number("end", "End of the test", 0, symbol="T", unit=unit, log=True,
           low=lambda values: _last_failure(values) or 10,
           high=lambda values: 10 * _last_failure(values) or 100_000,
           when=_when("times", ending="set_time"), tip="The test time of all units together."),
    Text("unit", "Unit of time", "", rows=1, placeholder="as the header says, or hours",
         when=_when(*_TIMED), tip="It only labels the results: miles, cycles, days."),
]
_PHASES = records.Table("plan", [
    records.Column("end", "End of the phase"),
    records.Column("planned", "MTBF or reliability planned in it", names="mtbf, reliability, step"),
], example=[(1000, 100), (2500, 125), (4000, 173)])
PLAN = Sheet("plan", "The plan's phases", "", record=_PHASES, new_row=("", ""),
             tip="The total test time, or trials, at which a phase ends, and the level in it.")

GROUPS = [
    Group("The goal", [
        Number("target", "Target mean time between failures", TARGET, symbol="MTBF", unit=unit,
               low=10, high=10_000, log=True, when=_when(*_TIMED), tip="What it must reach."),
        Number("target_reliability", "Target reliability", 0.9, low=0.5, high=1, step=0.005,
               when=_when("stages"), tip="The chance of success that one trial must reach."),
    ]),
    Group("The record", [
        Choice("source", "Where it comes from", "simulated", options={
            "simulated": "Simulated from a known truth",
            "own": "The Your data tab",
        }, tip="A simulation shows how far estimates stray from the truth."),
        Choice("record", "What it holds", "times", options={
            "times": "The time of each failure",
            "intervals": "Counts of failures per interval",
            "stages": "Stages of one-shot trials",
        }, tip="A one-shot item, such as an igniter, either works or fails."),
        Choice("curve", "Curve to fit", "lloyd_lipow", options=_CURVES, when=_when("stages"),
               tip="Lloyd-Lipow gains half at the first fix. Gompertz needs three stages."),
    ]),
    Group("The truth behind it", [
        Number("growth_rate", "True growth rate", 0.4, symbol="1 − β", low=-0.2, high=0.7,
               step=0.02, when=_simulated(*_TIMED), tip="0 is no growth; below 0 is decline."),
        Number("first_failure", "One failure is expected by", 10, unit=unit, low=5, high=200,
               log=True, when=_simulated(*_TIMED), tip="How reliable the design is at the start."),
        Choice("stop_at", "The test ends", "test_length", options={
            "test_length": "at a set time",
            "failures": "at a set number of failures",
        }, when=_simulated("times"), tip="The two endings have different bounds."),
        Number("test_length", "Length of the test", 3000, symbol="T", unit=unit, low=100,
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
        replace(controls.seed(), default=6, when=_simulated(*RECORDS)),
    ]),
    Group("The analysis", [
        Flag("bias_corrected", "Correct the bias of β", False, when=_when("times"),
             tip="With few failures, the plain estimate understates growth."),
        Number("confidence", "Confidence of the bounds", 0.9, low=0.5, high=0.99, step=0.01,
               tip="Two-sided: 0.9 leaves 5% on each side."),
        Number("significance", "Significance of the verdicts", 0.1, low=0.01, high=0.3, step=0.01,
               tip="How often a test may raise a false alarm."),
    ], folded=True),
]

# fmt: on


def follow(name: str, values: Values) -> Values:
    """A record or an end that is given is meant to be used, and a Gompertz curve cannot fall."""
    if name in RECORDS and values[name].strip():
        return {"source": "own", "record": name}
    if name in ("source", "record"):  # the user's own record never starts as an example
        return {kind: "" for kind, control in RECORDS.items() if not control.own(values)}
    if name == "end" and values["end"]:
        return {"ending": "set_time", "source": "own"}
    if name == "ending" and values["ending"] == "set_time":
        return {"end": values["end"] or _last_failure(values), "source": "own"}
    if values["growth"] == "gompertz" and 0 <= values["limit"] < values["initial"] <= 1:
        if name == "limit":
            return {"initial": values["limit"]}
        if name in ("initial", "growth"):
            return {"limit": values["initial"]}
    return {}
