"""The page's controls, and the case that they describe."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.ui import controls
from reliagrowth_kit.ui.controls import Choice, Number, Record, Sheet, Values
from reliagrowth_kit.ui.spec import Group


def _law(name: str) -> Callable[[Values], bool]:
    return lambda values: values["detection"] == name


def _one_class(values: Values) -> bool:
    return values["detection"] != "classes"


# fmt: off
GROUPS = [
    Group("Faults and costs", [
        Number("expected_faults", "Faults expected in the design", 7, symbol="λ", low=0, high=40,
               step=0.5, when=_one_class, tip="The mean number of faults before any test."),
        Number("hourly_cost", "Cost of an hour of test", 500, symbol="C", low=0, high=3000,
               step=25, tip="Rig, staff and samples, in any one currency."),
        Number("fix_cost", "Cost of a fix on test", 50_000, symbol="V", low=0, high=200_000,
               step=2500, tip="What it costs to remove a fault that the test has shown."),
        Number("penalty_ratio", "A field fault costs this many fixes", 10, symbol="k", low=0,
               high=50, step=0.5, when=_one_class, tip="A fault that the test misses costs k × V."),
        Number("planned_hours", "Planned length of test", 1000, unit="hours", low=0, step=50,
               high=lambda values: min(values["max_hours"], 10_000), sweep=False,
               tip="Your own plan, to be compared with the best one."),
    ]),
    Group("How soon a fault shows", [
        Choice("detection", "Time to detection", "earlier_test", options={
            "earlier_test": "Rate learnt from an earlier test (the paper's)",
            "lomax": "Uncertain rate (Lomax)",
            "exponential": "Known rate (exponential)",
            "weibull": "Early or wear-out faults (Weibull)",
            "classes": "Several classes of fault (see Classes)",
        }, tip="The law of the hours that one fault takes to show on test."),
        Number("earlier_failures", "Failures in the earlier test", 12, symbol="r", low=0, high=100,
               whole=True, when=_law("earlier_test"), tip="More failures make the rate surer."),
        Number("earlier_hours", "Their times, summed", 41_183, symbol="b", unit="hours", low=100,
               high=1e6, log=True, when=_law("earlier_test"),
               tip="The hours that each fault of the earlier test was exposed, added up."),
        Number("shape", "Shape", 13, symbol="a", low=0.5, high=200, log=True, when=_law("lomax"),
               tip="The rate is Gamma(a, b), with mean a / b. A larger a is surer."),
        Number("scale", "Scale", 41_183, symbol="b", unit="hours", low=100, high=1e6, log=True,
               when=_law("lomax"), tip="The rate is Gamma(a, b), with mean a / b."),
        Number("mean", "Mean time to show", 3432, unit="hours", low=10, high=1e5, log=True,
               when=_law("exponential"), tip="The mean hours of test until one fault shows."),
        Number("weibull_shape", "Shape", 2, low=0.3, high=6, step=0.1, when=_law("weibull"),
               tip="Below 1, faults show early; above 1, by wear."),
        Number("weibull_scale", "Scale", 4000, unit="hours", low=10, high=1e5, log=True,
               when=_law("weibull"), tip="By this time, 63% of the faults have shown."),
    ]),
    Group("Interest and dates", [
        Number("annual_rate", "Interest a year", 0.05, low=0, high=0.3, step=0.005,
               tip="Compounded continuously: 0.05 is 5%."),
        Choice("field", "Field faults come later", "discount", options={
            "discount": "by a stated discount factor",
            "mean_hours": "by a mean time in the field",
        }, tip="A penalty paid later is worth less at release."),
        Number("field_discount", "Discount factor", 0.84, symbol="L", low=0, high=1, step=0.01,
               when=lambda values: values["field"] == "discount",
               tip="What a unit of penalty is worth at release, on average."),
        Number("field_mean_hours", "Mean time to a field failure", 30_000, symbol="M",
               unit="hours", low=0, high=200_000, step=1000,
               when=lambda values: values["field"] == "mean_hours",
               tip="From release until a missed fault shows."),
        Choice("valued", "Value the costs", "release", options={
            "release": "at release (the paper's)",
            "today": "today",
        }, tip="Release moves with the test; today is the same date for every plan."),
        Number("max_hours", "Longest test allowed", 50_000, unit="hours", low=0, high=100_000,
               step=500, tip="The model charges nothing for a late release, so set a deadline."),
    ], folded=True),
]

SO_FAR = [
    Number("hours", "Tested so far", 0, unit="hours", low=0, high=10_000, step=50,
           tip="The answer then counts from now, without the money already spent."),
    Record("fault_times", "Hours at which faults showed", "", record="failure_times",
           placeholder="150 420 800", tip="Hours since the start of the test, one for each fault."),
]

RUNS = Number("runs", "Simulated tests", 10_000, low=100, high=100_000, log=True, whole=True,
              tip="More runs make the figures surer.")

_COLUMNS = ("class", "expected_faults", "scale_in_hours", "shape", "penalty_ratio")
_CLASSES = [("Cosmetic", 12, 800, 1, 2), ("Design", 5, 3000, 1, 12), ("Wear", 2, 4000, 3, 60)]
CLASSES = Sheet(
    "classes", "Classes of fault", controls.sheet_text(_COLUMNS, _CLASSES), columns=_COLUMNS,
    new_row=("Class {}", "1", "3000", "1", "10"), when=_law("classes"),
    tip="Each class has a Weibull time to detection; a shape of 1 is a constant rate.",
)
# fmt: on


def fault_times(values: Values) -> tuple[float, ...]:
    found = controls.reading("failure_times", values["fault_times"])
    return found.data if found else ()


def follow(name: str, values: Values) -> Values:
    """A test has run at least until its last fault."""
    with suppress(InputError):  # the computation names the trouble
        if name == "fault_times" and (times := fault_times(values)):
            return {"hours": max(values["hours"], *times)}
    return {}


def first_case(values: Values) -> cb.Case | cb.MixedCase:
    """Return the case before any test."""
    names = ["hourly_cost", "fix_cost", "annual_rate", "valued", "max_hours"]
    prices = {name: values[name] for name in [*names, f"field_{values['field']}"]}
    if not _one_class(values):
        return cb.MixedCase(classes=_classes(values["classes"]), **prices)
    faults = {name: values[name] for name in ("expected_faults", "penalty_ratio")}
    return cb.Case(detection=_detection(values), **faults, **prices)


def progress(values: Values) -> Values:
    """Return the arguments of ``case.after``; none if the test has not begun."""
    times = fault_times(values)
    if not (values["hours"] or times):
        return {}
    # Classes have known rates, so their faults' times would change nothing.
    return {"hours": values["hours"], **({"fault_times": times} if _one_class(values) else {})}


def _detection(values: Values) -> cb.Detection:
    match values["detection"]:
        case "earlier_test":
            return cb.Lomax.from_test(values["earlier_failures"], values["earlier_hours"])
        case "lomax":
            return cb.Lomax(values["shape"], values["scale"])
        case "exponential":
            return cb.Exponential(values["mean"])
    return cb.Weibull(values["weibull_shape"], values["weibull_scale"])


def _classes(text: str) -> list[cb.FaultClass]:
    found = []
    for row, (name, *cells) in enumerate(controls.sheet_rows("classes", text, len(_COLUMNS)), 1):
        try:
            faults, scale, shape, ratio = map(controls.number_or_text, cells)
            found.append(cb.FaultClass(name, faults, cb.Weibull(shape, scale), ratio))
        except InputError as error:
            raise InputError(f"classes, row {row}: {error}") from None
    return found
