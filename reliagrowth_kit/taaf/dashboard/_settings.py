"""The page's controls, and the scenario, rules and record that they describe."""

from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from reliagrowth_kit import _checks, taaf
from reliagrowth_kit.taaf import lookahead
from reliagrowth_kit.taaf.plots import _words
from reliagrowth_kit.ui import controls, trials
from reliagrowth_kit.ui.controls import Choice, Control, Flag, Number, Values
from reliagrowth_kit.ui.spec import Group

SCENARIO = ("growth", "rate", "lot_size", "initial", "limit", "fix_probability", "as_published")
_MOST_RUNS = 10_000
_PAIRS = [" x ".join(pair) for pair in combinations(taaf.FACTORS, 2)][1:]  # not estimator x rule


def _smallest_lot(values: Values) -> int:
    return max(len(trials.legible(values)), 1)


def simulated(values: Values) -> bool:
    """Whether the page shows a simulated lot, as it does until the user enters a test."""
    return not trials.legible(values)


def _lowest_rate(values: Values) -> float:
    return 0.01 if values["growth"] == "fries" else 0


def _highest_rate(values: Values) -> float:
    return min(max(values["limit"], 0), 1) if values["growth"] == "lloyd_lipow" else 1


_Share = partial(Number, low=0, high=1, step=0.01)
_Truth = partial(_Share, when=simulated)
_BELIEF: dict[str, Any] = {
    "when": lambda values: values["use_belief"] or not simulated(values),
    "varies": lambda values: {"sweep": values["use_belief"]},
}

# fmt: off
GROUPS = [
    Group("The lot", [
        Number("lot_size", "Units in the lot", 75, symbol="N", low=_smallest_lot,
               high=lambda values: min(max(2000, 10 * _smallest_lot(values)), taaf.MAX_LOT_SIZE),
               log=True, whole=True,
               tip="All the units that there were before the first test. A test destroys one."),
    ]),
    Group("Your belief before any test", [
        Flag("use_belief", "Start from my belief", False,
             tip="Otherwise the advice starts from a broad range of growth curves."),
        _Share("believed_initial", "Believed reliability at the start", 0.65, **_BELIEF,
               tip="Your best guess before any test. Moving it ticks the box."),
        _Share("believed_limit", "Believed reliability in the limit", 0.85, **_BELIEF,
               tip="Your best guess of where the fixes will lead. Moving it ticks the box."),
        Number("strength", "Each guess is worth", 20, unit="tests", low=1, log=True, **_BELIEF,
               high=lambda values: 1000 if values["believed_initial"] < 0.99 else 1_000_000,
               tip="More is surer. A guess of 0.999 always counts for 300 tests or more."),
    ]),
    Group("The simulated truth, hidden from the rules", [
        Choice("growth", "Growth curve", "fries", when=simulated, options={
            "fries": "Fries (a lower g grows faster)",
            "lloyd_lipow": "Lloyd-Lipow (starts g below the limit)",
            "gompertz": "Gompertz (a lower g grows faster)",
        }, tip="How reliability rises with each failure and its fix."),
        _Truth("rate", "Growth parameter", 0.8, symbol="g", low=_lowest_rate, high=_highest_rate,
               tip="Fries and Gompertz: 1 is no growth. Lloyd-Lipow: 0 is no growth."),
        _Truth("initial", "Reliability at the start", 0.65, symbol="R1",
               when=lambda values: simulated(values) and values["growth"] != "lloyd_lipow",
               tip="The chance that a unit works before any fix."),
        _Truth("limit", "Reliability in the limit", 0.85, symbol="Ri",
               tip="The chance that a unit works after very many fixes."),
        _Truth("fix_probability", "Chance that a fix works", 0.85, symbol="q",
               tip="Otherwise a failure leaves reliability as it was."),
        replace(controls.seed(), when=simulated),
    ]),
    Group("The thesis's program", [
        Flag("as_published", "Grow as the thesis's program did", False, when=simulated,
             tip="The first failure brings no fix, and Lloyd-Lipow starts at 1 − g."),
    ], folded=True),
]
OTHER_RULES = [
    Choice("estimator", "U-max estimates reliability by", "smoothing", options={
        "smoothing": "smoothing", "fries": "Fries's estimator",
    }, tip="The thesis tried both with U-max. U-exp always uses Lloyd and Lipow's smoothing."),
    _Share("weight", "Smoothing weight", 0.7, symbol="a", sweep=False,
           tip="The weight on the tests since the last failure, in U-max, U-exp and the goal."),
    _Share("fraction", "Flat share to test", 0.05, sweep=False,
           tip="The flat rule tests this share of the lot, rounded up, whatever happens."),
    _Share("goal", "Reliability goal", 0.8, sweep=False,
           tip="The goal rule stops once the smoothing estimate reaches this."),
]
RUNS = Number("runs", "Runs of each scenario", 1000, low=100, high=2000, log=True, whole=True,
              sweep=False, tip="Four times the runs halve the standard errors.")
ANALYSIS = [
    Choice("analysis", "Show", "main_effects", options={
        "main_effects": "Main effects",
        "interaction": "An interaction",
        "anova": "Analysis of variance",
    }, tip="Three ways to read the 243 rows."),
    Choice("measure", "Measure", "utility_lost", tip="Each is taken at the rule's first signal.",
           options={name: label for name, (label, _) in _words.MEASURES.items()}),
    Choice("factors", "Factors", "estimator x lot_size",
           options={pair: _words.term(pair) for pair in _PAIRS},
           when=lambda values: values["analysis"] == "interaction",
           tip="The first gives the lines, and the second the horizontal axis."),
]
# fmt: on

RULE_CONTROLS = [x.name for x in (*GROUPS[1].controls, *OTHER_RULES) if isinstance(x, Control)]
_GUESSES = {x.name: x.default for x in GROUPS[1].controls if isinstance(x, Number)}
EXAMPLE = "F, SF, SSSS"
SO_FAR = trials.entry("", tip="Type, paste or upload them.", examples=(EXAMPLE,))


def follow(name: str, values: Values) -> Values:
    """Keep the growth parameter possible, and a belief that is moved in order and in use."""
    if name == "growth" or (name == "limit" and values["growth"] == "lloyd_lipow"):
        falling = values["growth"] == "lloyd_lipow" and values["rate"] < 0
        lowest = _highest_rate(values) - 1 if falling else _lowest_rate(values)
        return {"rate": min(max(values["rate"], lowest), _highest_rate(values))}
    changes: Values = {}
    if name == "believed_initial" and values["believed_limit"] < values[name] <= 1:
        # Halfway to 1, since a limit equal to the start would say that no fix can help.
        changes["believed_limit"] = round((1 + values[name]) / 2, 12)
    if name == "believed_limit" and 0 <= values[name] < values["believed_initial"]:
        changes["believed_initial"] = values[name]
    if name in _GUESSES and values[name] != _GUESSES[name]:
        changes["use_belief"] = True
    return changes


def scenario(values: Values) -> taaf.Scenario:
    """Return the simulated truth: the sliders', or else the curve that the record suggests."""
    if record := trials.read(values):
        belief = lookahead.Belief(look_ahead(values)).observe(record)
        curve = belief.mean_curve().tolist()
        return taaf.Scenario("custom", lot_size=values["lot_size"], fix_probability=1, curve=curve)
    return taaf.Scenario(**{name: values[name] for name in SCENARIO})


def look_ahead(values: Values) -> taaf.LookAhead:
    if not values["use_belief"]:
        return taaf.LookAhead()
    initial = _checks.number("believed_initial", values["believed_initial"], at_least=0, at_most=1)
    limit = _checks.number("believed_limit", values["believed_limit"], at_least=initial, at_most=1)
    return taaf.LookAhead(initial=initial, limit=limit, strength=values["strength"])


def rules(values: Values) -> list[taaf.Rule]:
    """Return the five rules, look-ahead first."""
    weight = values["weight"]
    return [
        look_ahead(values),
        taaf.UMax(values["estimator"], weight),
        taaf.UExp(weight=weight),
        taaf.FixedFraction(values["fraction"]),
        taaf.ReliabilityGoal(values["goal"], weight=weight),
    ]


def runs(values: Values) -> int:
    return _checks.whole("runs", values["runs"], at_least=2, at_most=_MOST_RUNS)
