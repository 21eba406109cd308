"""The page's controls, and the case that they describe."""

from collections.abc import Callable
from contextlib import suppress

from reliagrowth_kit import _checks, records
from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._words import typed
from reliagrowth_kit.cost_benefit.costs import HOURS_A_YEAR
from reliagrowth_kit.cost_benefit.limits import MIN_SCALE
from reliagrowth_kit.ui.controls import Choice, Number, Record, Sheet, Text, Values
from reliagrowth_kit.ui.spec import Group, Offer, Refusal

# The closing spaces tell an example from the same times given by a user.
EXAMPLE_TIMES, MANY_TIMES = "150 420 800  ", " ".join(str(85 * i) for i in range(1, 36)) + "  "
_SCALE = {"at_least": MIN_SCALE, "at_most": cb.MAX_HOURS}


def _law(name: str) -> Callable[[Values], bool]:
    return lambda values: values["detection"] == name


def _one_class(values: Values) -> bool:
    return values["detection"] != "classes"


def _legible(values: Values) -> records.Reading | None:
    with suppress(InputError):  # the computation names the trouble
        return LOG.read(values)
    return None


def unit(values: Values) -> str:
    """Return what the test is counted in: as typed, or else as the log has it."""
    log = _legible(values)
    return values["unit"].strip()[:20] or (log and log.unit) or "hours"


def _implied_range(values: Values) -> str:
    return "90%: {:,} to {:,}".format(*cb.fault_range(first_case(values)))


def _hourly(values: Values) -> dict[str, str]:
    one = unit(values).removesuffix("s")
    return {} if one == "hour" else {"label": f"Cost of one {one} of test"}


# fmt: off
GROUPS = [
    Group("Faults and costs", [
        Number("expected_faults", "Faults expected in the design", 7, symbol="λ", low=0, high=40,
               step=0.5, when=_one_class, tip="The mean number of faults before any test."),
        Choice("faults_sure", "How sure are you of that number?", "rough", options={
            "rough": "A rough guess: let the test correct it",
            "fair": "Fairly sure, from like designs",
            "known": "Certain of the mean (the paper's)",
            "typed": "As sure as a shape that I give",
        }, unit=_implied_range, tip="The less sure, the more the faults seen move the number."),
        Number("faults_shape", "Shape of that belief", 1, symbol="g", low=0.1, high=100, log=True,
               when=lambda values: values["faults_sure"] == "typed",
               tip="The mean is gamma distributed. 1 is a rough guess, and 5 is fairly sure."),
        Number("hourly_cost", "Cost of an hour of test", 500, symbol="C", low=0, high=3000,
               step=25, varies=_hourly, tip="Rig, staff and samples, in any one currency."),
        Number("fix_cost", "Cost of a fix on test", 50_000, symbol="V", low=0, high=200_000,
               step=2500, tip="What it costs to remove a fault that the test has shown."),
        Number("penalty_ratio", "A field fault costs this many fixes", 10, symbol="k", low=0,
               high=50, step=0.5, when=_one_class, tip="A fault that the test misses costs k × V."),
        Number("planned_hours", "Planned length of test", 1000, unit=unit, low=0, step=50,
               high=lambda values: min(values["max_hours"], 10_000), sweep=False,
               tip="Your own plan, to be compared with the best one."),
    ]),
    Group("How soon a fault shows", [
        Choice("detection", "Time to detection", "earlier_test", options={
            "earlier_test": "Rate learnt from an earlier test (the paper's)",
            "lomax": "Uncertain rate (Lomax)",
            "exponential": "Known rate (exponential)",
            "weibull": "Early or wear-out faults (Weibull)",
            "classes": "Several classes of fault (under Your data)",
        }, tip="The law of the time that one fault takes to show on test."),
        Number("earlier_failures", "Failures in the earlier test", 12, symbol="r", low=0, high=100,
               whole=True, when=_law("earlier_test"), tip="More failures make the rate surer."),
        Number("earlier_hours", "Their times, summed", 41_183, symbol="b", unit=unit, low=100,
               high=1e6, log=True, when=_law("earlier_test"),
               tip="How long each fault of the earlier test was exposed, added up."),
        Number("shape", "Shape", 13, symbol="a", low=0.5, high=200, log=True, when=_law("lomax"),
               tip="The rate is Gamma(a, b), with mean a / b. A larger a is surer."),
        Number("scale", "Scale", 41_183, symbol="b", unit=unit, low=100, high=1e6, log=True,
               when=_law("lomax"), tip="The rate is Gamma(a, b), with mean a / b."),
        Number("mean", "Mean time to show", 3432, unit=unit, low=10, high=1e5, log=True,
               when=_law("exponential"), tip="The mean length of test until one fault shows."),
        Number("weibull_shape", "Shape", 2, low=0.3, high=6, step=0.1, when=_law("weibull"),
               tip="Below 1, faults show early; above 1, by wear."),
        Number("weibull_scale", "Scale", 4000, unit=unit, low=10, high=1e5, log=True,
               when=_law("weibull"), tip="By this time, 63% of the faults have shown."),
    ]),
    Group("Interest and dates", [
        Number("annual_rate", "Interest a year", 0.05, low=0, high=0.3, step=0.005,
               tip="Compounded continuously: 0.05 is 5%."),
        Number("hours_a_year", "Test done in a year", HOURS_A_YEAR, unit=unit, low=100, high=1e6,
               log=True, sweep=False, tip="Interest needs the test's length as a time."),
        Choice("field", "Field faults come later", "discount", options={
            "discount": "by a stated discount factor",
            "mean_hours": "by a mean time in the field",
        }, tip="A penalty paid later is worth less at release."),
        Number("field_discount", "Discount factor", 0.84, symbol="L", low=0, high=1, step=0.01,
               when=lambda values: values["field"] == "discount",
               tip="What a unit of penalty is worth at release, on average."),
        Number("field_mean_hours", "Mean time to a field failure", 30_000, symbol="M",
               unit=unit, low=0, high=200_000, step=1000,
               when=lambda values: values["field"] == "mean_hours",
               tip="From release until a missed fault shows."),
        Choice("valued", "Value the costs", "release", options={
            "release": "at release (the paper's)",
            "today": "today",
        }, tip="Release moves with the test; today is the same date for every plan."),
        Number("max_hours", "Longest test allowed", 50_000, unit=unit, low=0, high=100_000,
               step=500, tip="The model charges nothing for a late release, so set a deadline."),
    ], folded=True),
]

LOG = Record("fault_times", "When each fault showed", "", record="failure_times", unit=unit,
             examples=(EXAMPLE_TIMES, MANY_TIMES), placeholder="150 420 800",
             tip="The test done before each fault. An end row gives the length of the test.")
_TABLE = records.Table("classes", [
    records.Column("class", "Class", type="text", names="name, fault class, type, category"),
    records.Column("expected_faults", "Expected faults", names="faults, expected, number"),
    records.Column("scale_in_hours", "Scale", names="scale, mean, mean time, hours"),
    records.Column("shape", "Shape", names="weibull shape", optional=True),
    records.Column("penalty_ratio", "Penalty ratio", names="penalty, ratio, k"),
], example=[("Design", 5, 3000, 1, 12)])
CLASSES = Sheet(
    "classes", "Classes of fault", record=_TABLE, new_row=("Class {}", "1", "3000", "1", "10"),
    default=_TABLE.write([("Cosmetic", 12, 800, 1, 2), ("Design", 5, 3000, 1, 12),
                          ("Wear", 2, 4000, 3, 60)]), when=_law("classes"),
    tip="By its scale, 63% of a class has shown. A shape of 1 is a constant rate; more is wear.",
)
DATA = [
    Number("hours", "Tested so far", 0, unit=unit, low=0, high=10_000, step=50,
           when=lambda values: getattr(_legible(values), "end", None) is None,
           tip="The answer then counts from now, without the money already spent."),
    LOG,
    CLASSES,
    Text("unit", "Unit of the test, if the log does not say", "", placeholder="hours", rows=1,
         tip="Miles or cycles, say. Every length on the page is in this one unit."),
]
# fmt: on


def follow(name: str, values: Values) -> Values:
    """A shape or a table of classes that is given is meant to be used."""
    if name == "classes" and CLASSES.own(values):
        return {"detection": "classes"}
    return {"faults_sure": "typed"} if name == "faults_shape" else {}


def first_case(values: Values) -> cb.Case | cb.MixedCase:
    """Return the case before any test."""
    names = ["hourly_cost", "fix_cost", "annual_rate", "hours_a_year", "valued", "max_hours"]
    given = {name: values[name] for name in [*names, f"field_{values['field']}"]}
    shapes = {"rough": 1, "fair": 5, "known": None, "typed": values["faults_shape"]}
    given["faults_shape"] = shapes[values["faults_sure"]]
    if not _one_class(values):
        return cb.MixedCase(classes=_classes(values), **given)
    faults = {name: values[name] for name in ("expected_faults", "penalty_ratio")}
    return cb.Case(detection=_detection(values), **faults, **given)


def record(values: Values) -> tuple[float, tuple[float, ...]]:
    """Return the length of the test so far, and its faults' times.

    The log's end comes first, then the length typed, and failing both the last fault.
    """
    log = LOG.read(values)
    times, end = (tuple(log.data), log.end) if log else ((), None)
    last = max(times, default=0)
    hours = end or _checks.number("hours", values["hours"], at_least=0) or last
    if last > hours:
        raise Refusal(
            f"A fault at {typed(last)} {unit(values)} is past the {typed(hours)} tested so far. "
            "Mend its time, or the length of the test.",
            parameter="fault_times",
            offers=[Offer(f"The test has run {typed(last)} {unit(values)}", {"hours": last})],
        )
    return hours, times


def fitted(values: Values) -> list[Offer]:
    """Offer a prior fitted to the record, unless it is the one in use."""
    first = first_case(values)
    if (case := cb.fit_prior(first, *record(values))) == first:
        return []
    changes: Values = {"faults_sure": "rough"}
    if isinstance(case, cb.MixedCase):
        rows = zip(_rows(values), case.classes, strict=True)
        cells = [[*(row | {"expected_faults": c.expected_faults}).values()] for row, c in rows]
        changes["classes"] = _TABLE.write(cells)
    else:
        changes["expected_faults"] = case.expected_faults
        if isinstance(law := case.detection, cb.Lomax) and law != first._classes[0].detection:
            changes |= {"detection": "lomax", "shape": law.shape, "scale": law.scale}
    return [Offer("Use a prior fitted to the record", changes)]


def _detection(values: Values) -> cb.Detection:
    match values["detection"]:
        case "earlier_test":
            failures = _checks.whole("earlier_failures", values["earlier_failures"], at_most=10**6)
            hours = _checks.number("earlier_hours", values["earlier_hours"], **_SCALE)
            return cb.Lomax.from_test(failures, hours)
        case "lomax":
            return cb.Lomax(values["shape"], values["scale"])
        case "exponential":
            return cb.Exponential(values["mean"])
    shape = _checks.number("weibull_shape", values["weibull_shape"], at_least=0.05, at_most=100)
    return cb.Weibull(shape, _checks.number("weibull_scale", values["weibull_scale"], **_SCALE))


def _rows(values: Values) -> tuple[Values, ...]:
    table = CLASSES.read(values)
    return table.data if table else ()


def _classes(values: Values) -> list[cb.FaultClass]:
    found = []
    for number, row in enumerate(_rows(values), 1):
        try:
            law = cb.Weibull(1 if row["shape"] is None else row["shape"], row["scale_in_hours"])
            name, faults, *_, ratio = row.values()
            found.append(cb.FaultClass(name, faults, law, ratio))
        except InputError as error:
            raise InputError(f"classes, row {number}: {error}", parameter="classes") from None
    return found
