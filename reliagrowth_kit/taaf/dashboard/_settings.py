"""The page's controls, and the scenario, rules and record that they describe."""

from __future__ import annotations

from functools import partial

from reliagrowth_kit import _checks, taaf
from reliagrowth_kit.ui import controls, trials
from reliagrowth_kit.ui.controls import Choice, Flag, Number, Values
from reliagrowth_kit.ui.spec import Group

SCENARIO = ("growth", "rate", "lot_size", "initial", "limit", "fix_probability", "as_published")
RULE_CONTROLS = (
    *("estimator", "weight", "fraction", "goal"),
    *("use_belief", "believed_initial", "believed_limit", "strength"),
)
_MOST_RUNS = 10_000


def _smallest_lot(values: Values) -> int:
    return max(len(trials.legible(values)), 1)


def _believed(values: Values) -> bool:
    return values["use_belief"]


def _lowest_rate(values: Values) -> float:
    return 0.01 if values["growth"] == "fries" else 0


def _highest_rate(values: Values) -> float:
    return min(max(values["limit"], 0), 1) if values["growth"] == "lloyd_lipow" else 1


_Share = partial(Number, low=0, high=1, step=0.01)

# fmt: off
GROUPS = [
    Group("The lot", [
        Number("lot_size", "Units in the lot", 75, symbol="N", low=_smallest_lot,
               high=lambda values: max(2000, 10 * _smallest_lot(values)), log=True, whole=True,
               tip="All the units that there were before the first test. A test destroys one."),
    ]),
    Group("The simulated truth, hidden from the rules", [
        Choice("growth", "Growth curve", "fries", options={
            "fries": "Fries (a lower g grows faster)",
            "lloyd_lipow": "Lloyd-Lipow (starts g below the limit)",
            "gompertz": "Gompertz (a lower g grows faster)",
        }, tip="How reliability rises with each failure and its fix."),
        Number("rate", "Growth parameter", 0.8, symbol="g", low=_lowest_rate, high=_highest_rate,
               step=0.01, tip="Fries and Gompertz: 1 is no growth. Lloyd-Lipow: 0 is no growth."),
        _Share("initial", "Reliability at the start", 0.65, symbol="R1",
               when=lambda values: values["growth"] != "lloyd_lipow",
               tip="The chance that a unit works before any fix."),
        _Share("limit", "Reliability in the limit", 0.85, symbol="Ri",
               tip="The chance that a unit works after very many fixes."),
        _Share("fix_probability", "Chance that a fix works", 0.85, symbol="q",
               tip="Otherwise a failure leaves reliability as it was."),
        controls.seed(),
    ]),
    Group("The rules' settings", [
        Choice("estimator", "U-max estimates reliability by", "smoothing", options={
            "smoothing": "smoothing", "fries": "Fries's estimator",
        }, tip="The thesis tried both with U-max. U-exp always uses smoothing."),
        _Share("weight", "Smoothing weight", 0.7, symbol="a", sweep=False,
               tip="The weight on the tests since the last failure, in U-max, U-exp and the goal."),
        _Share("fraction", "Flat share to test", 0.05, sweep=False,
               tip="The flat rule tests this share of the lot, rounded up, whatever happens."),
        _Share("goal", "Reliability goal", 0.8, sweep=False,
               tip="The goal rule stops once the smoothing estimate reaches this."),
    ], folded=True),
    Group("Your own belief, for look-ahead", [
        Flag("use_belief", "Start from my belief", False,
             tip="Otherwise look-ahead starts from a broad range of growth curves."),
        _Share("believed_initial", "Reliability at the start", 0.65, when=_believed,
               tip="Your best guess before any test."),
        _Share("believed_limit", "Reliability in the limit", 0.85, when=_believed,
               tip="Your best guess of where the fixes will lead."),
        Number("strength", "Each guess is worth", 20, unit="tests", low=1, high=1000, log=True,
               when=_believed, tip="The more tests, the surer you are."),
    ], folded=True),
    Group("Simulation", [
        Number("runs", "Runs of each scenario", 1000, low=100, high=2000, log=True, whole=True,
               sweep=False, tip="Four times the runs halve the standard errors."),
        Flag("as_published", "Grow as the thesis's program did", False,
             tip="The first failure brings no fix, and Lloyd-Lipow starts at 1 − g."),
    ], folded=True),
]

# fmt: on

SO_FAR = trials.entry("", tip="Type, paste or upload them. Set the lot on the left.")


def follow(name: str, values: Values) -> Values:
    """Keep the growth parameter possible for its curve, and the believed limit above the start."""
    if name == "growth" or (name == "limit" and values["growth"] == "lloyd_lipow"):
        falling = values["growth"] == "lloyd_lipow" and values["rate"] < 0
        lowest = _highest_rate(values) - 1 if falling else _lowest_rate(values)
        return {"rate": min(max(values["rate"], lowest), _highest_rate(values))}
    if name == "believed_initial" and values["believed_limit"] < values[name] <= 1:
        return {"believed_limit": values[name]}
    if name == "believed_limit" and 0 <= values[name] < values["believed_initial"]:
        return {"believed_initial": values[name]}
    return {}


def scenario(values: Values) -> taaf.Scenario:
    return taaf.Scenario(**{name: values[name] for name in SCENARIO})


def rules(values: Values) -> list[taaf.Rule]:
    """Return the five rules, look-ahead first."""
    belief, weight = {}, values["weight"]
    if _believed(values):
        belief["strength"] = values["strength"]
        for end in ("initial", "limit"):
            name = f"believed_{end}"
            belief[end] = _checks.number(name, values[name], at_least=0, at_most=1)
    return [
        taaf.LookAhead(**belief),
        taaf.UMax(values["estimator"], weight),
        taaf.UExp(weight=weight),
        taaf.FixedFraction(values["fraction"]),
        taaf.ReliabilityGoal(values["goal"], weight=weight),
    ]


def runs(values: Values) -> int:
    return _checks.whole("runs", values["runs"], at_least=2, at_most=_MOST_RUNS)


def one_run(values: Values) -> taaf.Run:
    return taaf.run_once(scenario(values), rules(values), seed=values["seed"])
