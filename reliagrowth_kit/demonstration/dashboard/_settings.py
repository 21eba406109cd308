"""The page's controls, and the plans and the log that they describe."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from reliagrowth_kit import demonstration as demo
from reliagrowth_kit._acceptance import Scale
from reliagrowth_kit._words import typed
from reliagrowth_kit.ui import levels, trials
from reliagrowth_kit.ui.controls import Choice, Flag, Number, Record, Values
from reliagrowth_kit.ui.spec import Group, Offer, Refusal

# The made-up examples: a repairable system's figure, and then a one-shot item's.
EXAMPLES = {"requirement": (100, 0.8), "design": (150, 0.9), "length": (2000, 45)}
GROWTH = {"growth_failures": 30, "growth_mtbf": 120}
TERMS = ("requirement", "design", "consumer_risk", "producer_risk")
PLANS = {
    "fixed": "Classical: fixed length, from both risks",
    "length": "A length that I set",
    "allowed": "A number of failures that I set",
    "sequential": "Sequential: decide as soon as it is clear",
    "assurance": "Assurance: take credit for the growth test",
}
NO_CREDIT = Offer("Take no credit for the growth test", {"plan": "fixed"})
GOING_WELL = "time,event\n140,failure\n205,failure\n430,failure\n575,failure\n600,end"
GOING_BADLY = "12 41 58 103 117 160 182 231 244 290 318 339 371 400"


def _plan(*names: str) -> Callable[[Values], bool]:
    return lambda values: values["plan"] in names


def _one_shot_and(when: Callable[[Values], bool] | None) -> Callable[[Values], bool]:
    return lambda values: values["one_shot"] and (when is None or when(values))


def unit(values: Values) -> str:
    found = TIMES.read(values) if levels.timed(values) else None
    return (found and found.unit) or levels.unit(values)


def has_growth_test(values: Values) -> bool:
    return levels.timed(values) and values["growth_failures"] != 0


# fmt: off
GROUPS = [
    Group("What is to be shown", [
        levels.level(EXAMPLES, "requirement", "Requirement", unit=unit,
                     tip="MTBF is the mean time between failures. A worse design should fail."),
        levels.level(EXAMPLES, "design", "Your design", unit=unit,
                     tip="What you think that it has. The nearer the two, the longer the test."),
        levels.ONE_SHOT,
    ]),
    Group("The test", [
        Choice("plan", "Kind of plan", "fixed", options=PLANS, tip="See Compare plans."),
        Number("consumer_risk", "Risk of passing a poor design", 0.2, symbol="u", low=0.01,
               high=0.45, step=0.01, tip="The consumer's risk: to pass at the requirement."),
        Number("producer_risk", "Risk of failing a good design", 0.2, symbol="v", low=0.01,
               high=0.45, step=0.01, when=_plan("fixed", "sequential", "assurance"),
               tip="The producer's risk: to fail at the level that you think you have."),
        levels.length(EXAMPLES, "length", "Length of the test", high=10_000, unit=unit, symbol="T",
                      when=_plan("length"), tip="Summed over all the units on test."),
        Number("allowed", "Failures allowed", 2, symbol="c", low=0, high=50, whole=True,
               when=_plan("allowed"), tip="One more than this fails the test."),
        Flag("handbook", "Use MIL-HDBK-781A's reject line", False,
             when=lambda values: values["plan"] == "sequential" and levels.timed(values),
             tip="It lies a little under Wald's, and so rejects sooner."),
        Number("growth_failures", "Failures in the growth test", 0, symbol="n", low=0, high=200,
               whole=True, when=_plan("assurance"), tip="All that the growth curve was fitted to."),
        Number("growth_mtbf", "MTBF at its end", 120, unit=unit, low=10, high=400, step=2,
               when=_plan("assurance"), tip="The fit's current MTBF, not corrected for bias."),
        Number("weight", "Trust in the growth test", 1, symbol="w", low=0.1, high=1, step=0.05,
               when=_plan("assurance"), tip="1 if the same design was tested in the same way."),
    ]),
    Group("What to grow to, and the unit", [
        Number("chance", "Chance of passing that you want", 0.8, low=0.5, high=0.99, step=0.01,
               sweep=False, tip="The level to grow to passes the test with this chance."),
        levels.loss(),
        levels.UNIT,
    ], folded=True),
]

TIMES = Record("times", "Times of the failures so far", "", record="failure_times",
               examples=(GOING_WELL, GOING_BADLY), when=levels.timed, placeholder="140 205 430",
               tip="Test time since the start, summed over all units: one for each failure.")
_TRIALS = [replace(item, when=_one_shot_and(item.when))
           for item in trials.entry("", tip="The trials of the demonstration so far.")]
LOG = [
    TIMES,
    Number("end", "Tested so far", 0, unit=unit, low=0, high=5000, step=10, when=levels.timed,
           tip="Leave it at 0 to take the log's own end, or else its last failure."),
    *_TRIALS,
]
# fmt: on


def follow(name: str, values: Values) -> Values:
    """A growth test is handed over for its credit."""
    if name == "growth_failures" and has_growth_test(values):
        return {"plan": "assurance"}
    return levels.follow(EXAMPLES, name, values)


def call(values: Values, plan: str) -> tuple[Callable[..., Any], Values]:
    """Return the library's function for a kind of plan, and its arguments."""
    terms = {name: values[name] for name in TERMS}
    if plan == "assurance":
        return demo.assurance, terms | {name: values[name] for name in (*GROWTH, "weight", "loss")}
    terms["one_shot"] = values["one_shot"]
    if plan == "sequential":
        return demo.sequential, terms | {"handbook": values["handbook"] and levels.timed(values)}
    if plan != "fixed":  # the producer's risk then is what results, and its control is hidden
        terms |= {plan: values[plan], "producer_risk": min(0.2, (1 - terms["consumer_risk"]) / 2)}
    return demo.fixed_length, terms


def make(values: Values, plan: str) -> Any:
    """Return a plan, unless it would lean on a credit that cannot bear it."""
    if plan == "assurance" and values["one_shot"]:
        trouble = "plan can take credit only for an MTBF, not for one-shot items."
        raise Refusal(trouble, parameter="plan", offers=[NO_CREDIT])
    if plan == "assurance" and not values["growth_failures"]:
        offers = [Offer("Use a made-up growth test", GROWTH), NO_CREDIT]
        raise Refusal("growth_failures are needed.", parameter="growth_failures", offers=offers)
    function, terms = call(values, plan)
    test = function(**terms)
    if plan == "assurance" and test.credit.failures < 1:  # such a prior favours a rate of 0
        worth = f"At this trust they are worth {test.credit.failures:.2g} of a failure"
        trouble = f"growth_failures are too few. {worth}, which would pass almost any design."
        raise Refusal(trouble, parameter="growth_failures", offers=[NO_CREDIT])
    return test


def scale(values: Values) -> Scale:
    return Scale(values["one_shot"], unit(values))


def log(values: Values) -> tuple[Any, ...]:
    """Return the arguments of ``judge``."""
    if values["one_shot"]:
        return (trials.read(values),)
    found, end = TIMES.read(values), values["end"]
    if not found:
        return (), end
    own_end = found.end or max(found.data, default=0)
    if end and (end < own_end or found.end not in (None, end)):
        trouble = f"end is {typed(end)}, but the log runs to {typed(own_end)}."
        raise Refusal(trouble, parameter="end", offers=[Offer("Go by the log", {"end": 0})])
    return found.data, end or own_end
