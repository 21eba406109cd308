"""The live page of `demonstration`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from reliagrowth_kit import demonstration as demo
from reliagrowth_kit._acceptance import Scale
from reliagrowth_kit._crow.verdicts import laplace
from reliagrowth_kit._evidence import passed
from reliagrowth_kit._words import amount, counted, percent, typed
from reliagrowth_kit.demonstration import plots
from reliagrowth_kit.ui import levels, source, trials
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.controls import Choice, Flag, Number, Record, Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import YOUR_DATA, Answer, Group, Offer, Refusal, Run, Spec, View

__all__ = ["dashboard"]

_HOPELESS = 0.25  # a chance of passing under which the advice is to grow first
_SIGNIFICANCE = 0.01  # of a trend; strict, since a log is judged again after each failure
# The made-up examples: a repairable system's figure, and then a one-shot item's.
_EXAMPLES = {"requirement": (100, 0.8), "design": (150, 0.9), "length": (2000, 45)}
_GROWTH = {"growth_failures": 30, "growth_mtbf": 120}
_GOING_WELL = "time,event\n140,failure\n205,failure\n430,failure\n575,failure\n600,end"
_GOING_BADLY = "12 41 58 103 117 160 182 231 244 290 318 339 371 400"
_RISKS = ("consumer_risk", "producer_risk")
_PLANS = {
    "fixed": "Classical: fixed length, from both risks",
    "length": "A length that I set",
    "allowed": "A number of failures that I set",
    "sequential": "Sequential: decide as soon as it is clear",
    "assurance": "Assurance: take credit for the growth test",
}
_NO_CREDIT = Offer("Take no credit for the growth test", {"plan": "fixed"})


def _plan(*names: str) -> Callable[[Values], bool]:
    return lambda values: values["plan"] in names


def _for_one_shot(item: Any) -> Any:
    return replace(item, when=lambda values: values["one_shot"] and item.applies(values))


def _unit(values: Values) -> str:
    found = _TIMES.read(values) if levels.timed(values) else None
    return (found and found.unit) or levels.unit(values)


def _has_growth_test(values: Values) -> bool:
    return levels.timed(values) and values["growth_failures"] != 0


def _either(make: Callable[..., Any], name: str, label: str, **rest: Any) -> Number:
    """Make a control whose default follows the kind of item, lest it pass for the user's own."""
    control, default = make(name, label, _EXAMPLES[name][0], **rest), _EXAMPLES[name][1]
    shots = control.varies({"one_shot": True}) | {"default": default}
    return replace(control, varies=lambda values: shots if values["one_shot"] else {})


# fmt: off
_GROUPS = [
    Group("What is to be shown", [
        _either(levels.level, "requirement", "Requirement", unit=_unit,
                tip="MTBF is the mean time between failures. A worse design should fail."),
        _either(levels.level, "design", "Your design", unit=_unit,
                tip="What you think that it has. The nearer the two, the longer the test."),
        levels.ONE_SHOT,
    ]),
    Group("The test", [
        Choice("plan", "Kind of plan", "fixed", options=_PLANS, tip="Pin one to compare two."),
        Number("consumer_risk", "Risk of passing a poor design", 0.2, symbol="u", low=0.01,
               high=0.45, step=0.01, tip="The consumer's risk: to pass at the requirement."),
        Number("producer_risk", "Risk of failing a good design", 0.2, symbol="v", low=0.01,
               high=0.45, step=0.01, when=_plan("fixed", "sequential", "assurance"),
               tip="The producer's risk: to fail at the level that you think you have."),
        _either(levels.length, "length", "Length of the test", high=10_000, unit=_unit,
                symbol="T", when=_plan("length"), tip="Summed over all the units on test."),
        Number("allowed", "Failures allowed", 2, symbol="c", low=0, high=50, whole=True,
               when=_plan("allowed"), tip="One more than this fails the test."),
        Flag("handbook", "Use MIL-HDBK-781A's reject line", False,
             when=lambda values: values["plan"] == "sequential" and levels.timed(values),
             tip="It lies a little under Wald's, and so rejects sooner."),
        Number("growth_failures", "Failures in the growth test", 0, symbol="n", low=0, high=200,
               whole=True, when=_plan("assurance"), tip="All that the growth curve was fitted to."),
        Number("growth_mtbf", "MTBF at its end", 120, unit=_unit, low=10, high=400, step=2,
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
_TIMES = Record("times", "Times of the failures so far", "", record="failure_times",
                examples=(_GOING_WELL, _GOING_BADLY), when=levels.timed, placeholder="140 205 430",
                tip="Test time since the start, summed over all units: one for each failure.")
_END = Number("end", "Tested so far", 0, unit=_unit, low=0, high=5000, step=10, when=levels.timed,
              tip="Leave it at 0 to take the log's own end, or else its last failure.")
_TRIALS = trials.entry("", tip="The trials of the demonstration so far.")
# fmt: on


def _follow(name: str, values: Values) -> Values:
    """A growth test is handed over for its credit."""
    if name == "growth_failures" and _has_growth_test(values):
        return {"plan": "assurance"}
    return levels.follow(_EXAMPLES, name, values)


def _call(values: Values, plan: str) -> tuple[Callable[..., Any], Values]:
    """Return the library's function for a kind of plan, and its arguments."""
    terms = {name: values[name] for name in ("requirement", "design", *_RISKS)}
    if plan == "assurance":
        return demo.assurance, terms | {name: values[name] for name in (*_GROWTH, "weight", "loss")}
    terms["one_shot"] = values["one_shot"]
    if plan == "sequential":
        return demo.sequential, terms | {"handbook": values["handbook"] and levels.timed(values)}
    if plan != "fixed":  # the producer's risk then is what results, and its control is hidden
        terms |= {plan: values[plan], "producer_risk": min(0.2, (1 - terms["consumer_risk"]) / 2)}
    return demo.fixed_length, terms


def _classical(values: Values) -> demo.Demonstration:
    return demo.fixed_length(**_call(values, "fixed")[1])


def _compute(values: Values) -> demo.Demonstration:
    levels.check_kind(_EXAMPLES, values, "requirement", "design")
    function, terms = _call(values, values["plan"])
    if function is not demo.assurance:
        return function(**terms)
    if values["one_shot"]:
        trouble = "plan can take credit only for an MTBF, not for one-shot items."
        raise Refusal(trouble, parameter="plan", offers=[_NO_CREDIT])
    if not values["growth_failures"]:
        offers = [Offer("Use a made-up growth test", _GROWTH), _NO_CREDIT]
        raise Refusal("growth_failures are needed.", parameter="growth_failures", offers=offers)
    test = demo.assurance(**terms)
    if test.credit[0] < 1:  # such a prior favours a rate of 0
        worth = f"At this trust they are worth {test.credit[0]:.2g} of a failure"
        trouble = f"growth_failures are too few. {worth}, which would pass almost any design."
        raise Refusal(trouble, parameter="growth_failures", offers=[_NO_CREDIT])
    return test


def _log(values: Values) -> tuple[Any, ...]:
    """Return the arguments of ``judge``."""
    if values["one_shot"]:
        return (trials.read(values),)
    found, end = _TIMES.read(values), values["end"]
    if not found:
        return (), end
    own_end = found.end or max(found.data, default=0)
    if end and (end < own_end or found.end not in (None, end)):
        trouble = f"end is {typed(end)}, but the log runs to {typed(own_end)}."
        raise Refusal(trouble, parameter="end", offers=[Offer("Go by the log", {"end": 0})])
    return found.data, end or own_end


def _code(values: Values) -> str:
    (function, terms), log = _call(values, values["plan"]), _log(values)
    test = f"test = {source.call(f'demonstration.{function.__name__}', **terms)}"
    verdict = f"verdict = {source.call('test.judge', *log)}" if any(log) else ""
    return source.script("demonstration", test, verdict, answer="test.length")


def _answer(values: Values, test: demo.Demonstration) -> Answer:
    say, verdict = Scale(test.one_shot, _unit(values)), test.judge(*_log(values))
    what = "a reliability" if test.one_shot else "a mean time between failures (MTBF)"
    detail = (
        f"A design with {what} of only {say.level(test.requirement)} passes "
        f"{percent(test.consumer_risk)} of the time, and one with {say.level(test.design)} fails "
        f"{percent(test.producer_risk)} of the time."
    )
    headline, measure = f"Test for {_rule(test, say)}.", f"{say.axes[0]}, at most"
    plan = Answer(headline, detail, measure=measure, value=test.length, decision="test")
    if isinstance(test, demo.Assurance):
        plan = _credited(values, test, say, plan)
    elif isinstance(test, demo.Sequential):
        mean, most = say.length(test.expected_length(test.design)), say.length(test.length)
        headline = f"Test until the log decides: {mean} on average for your design, {most} at most."
        detail += f" The classical test takes {say.length(_classical(values).length)}."
        over = any(getattr(test, risk) > values[risk] + 5e-4 for risk in _RISKS)
        caution = "A true risk is above the one asked for, as a sequential plan is approximate."
        plan = replace(plan, headline=headline, detail=detail, cautions=[caution] * over)
    elif values["plan"] != "fixed" and test.producer_risk > 0.3:
        caution = "This test is hard on a good design. One long enough to allow more is fairer."
        plan = replace(plan, cautions=[caution])
    if verdict.end or verdict.times:
        return _judged(values, test, verdict, say, plan)
    return replace(plan, basis=plan.basis or "The requirement and the risks alone: no log yet")


def _rule(test: demo.Demonstration, say: Scale) -> str:
    allowed = f"at most {counted(test.allowed, 'failure')}" if test.allowed else "no failures"
    return f"{say.length(test.length)}, and pass with {allowed}"


def _credited(values: Values, test: demo.Assurance, say: Scale, plan: Answer) -> Answer:
    classical, chance = _classical(values), percent(test.assurance or 0)
    headline = f"With credit for the growth test, test for {_rule(test, say)}."
    below = f"{percent(test.below_after_pass or 0)} of passes are under the requirement"
    decision, detail = "test", f"On that credit, the chance of passing is {chance}, and {below}."
    caution = f"The saving rests on trust in the growth test. {plan.detail}"
    if not test.length:
        decision, headline = "no test", "On the growth test's word, no test is needed."
        sure = percent(test.chance_of_requirement())
        detail = f"It gives the requirement of {say.level(test.requirement)} a chance of {sure}."
        caution = "The prior decides alone. If the design or its use has changed, take no credit."
    elif (test.assurance or 0) < _HOPELESS:
        decision, detail, caution = "grow first", headline, ""
        headline = f"Grow first: the chance of passing is {chance}."
    elif test.length >= classical.length:
        caution = "The credit saves nothing here: the classical test is no longer."
    elif test.consumer_risk > 0.5:
        caution = f"The prior, not the test, decides. {plan.detail}"
    whose = "A made-up" if _GROWTH.items() <= values.items() else "Your"
    failures, mtbf = counted(values["growth_failures"], "failure"), say.level(values["growth_mtbf"])
    loss = percent(values["loss"], None)
    return replace(
        plan,
        headline=headline,
        detail=f"{detail} With no credit, test for {_rule(classical, say)}.",
        decision=decision,
        cautions=[caution] if caution else [],
        basis=f"{whose} growth test of {failures}, ending at an MTBF of {mtbf}, less {loss}",
        offers=[_NO_CREDIT],
    )


def _doubts(test: demo.Demonstration, verdict: demo.Verdict, upper: float) -> Iterator[str]:
    if verdict.decision == "continue" and upper < test.requirement:
        yield "The log already shows a design under the requirement. A pass is unlikely."
    if test.length and (later := len(verdict.times) - verdict.failures):
        yield f"The first decision stands, but {counted(later, 'failure')} came after it."
    times = np.array(verdict.times) - 0.5 * test.one_shot  # the middle of a trial
    times = times[times < verdict.end]  # a failure that ends the log could come nowhere else
    if times.size and (trend := laplace(times / verdict.end, _SIGNIFICANCE)).significant:
        yield f"The log shows a trend ({trend.verdict}), but the plan assumes none."


def _judged(
    values: Values, test: demo.Demonstration, verdict: demo.Verdict, say: Scale, plan: Answer
) -> Answer:
    """Lead with the verdict on the log, and let the plan follow."""
    seen, at, (lower, upper) = len(verdict.times), say.length(verdict.at), verdict.bounds()
    log = f"{counted(seen, 'failure')} in {say.length(verdict.end)}"
    decision, more = verdict.decision, say.length(verdict.at - verdict.end)
    headline = {
        "accept": f"Accept: the test was passed at {at}.",
        "reject": f"Reject: the test was failed at {at}.",
        "continue": f"Continue: accept at {at} if nothing else fails. That is {more} more.",
    }[decision]
    if decision == "accept" and upper < test.requirement:
        headline = f"Passed at {at}, but the whole log shows a design under the requirement."
    cautions = [*plan.cautions, *_doubts(test, verdict, upper)]
    if say.unit != levels.unit(values):
        cautions.append(f"The log is in {say.unit}, so every MTBF here is taken to be too.")
    if test.one_shot:
        alone = passed(int(verdict.end) - seen, int(verdict.end))
    elif seen:
        alone = f"an MTBF of {say.level(verdict.end / seen)}"
        alone += f" (90% bounds {amount(lower)} to {amount(upper)})"
    else:
        alone = f"an MTBF over {say.level(lower)}, at 95% confidence"
    if isinstance(test, demo.Assurance):
        classical = _classical(values).judge(*_log(values))
        alone += f". With no credit, the verdict is to {classical.decision}"
        if test.conflict(seen, verdict.end):
            expected = amount(verdict.end * test.credit[0] / test.credit[1], 2)
            foretold = f"{log}, where the growth test foretold about {expected}"
            plan = replace(plan, conflict=f"The log contradicts the credit: {foretold}.")
        if not test.length:
            sure = test.chance_of_requirement(seen, verdict.end)
            decision = "no test" if sure >= 1 - values["consumer_risk"] else "test"
            advice = "Test after all" if decision == "test" else "With credit, no test is needed"
            headline = f"{advice}: with the log, the requirement has a chance of {percent(sure)}."
    detail = f"As planned beforehand: {plan.headline} {plan.detail}"
    plan = replace(plan, headline=headline, detail=detail, decision=decision)
    made_up = not test.one_shot and _TIMES.is_example(values["times"])
    basis = f"{'A made-up' if made_up else 'Your'} log of {log}. {plan.basis}".rstrip()
    return replace(plan, cautions=cautions, basis=basis, alone=f"The log alone: {alone}.")


def _operating(run: Run) -> list[Block]:
    values, test, say = run.values, run.result, Scale(run.result.one_shot, _unit(run.values))
    classical = _classical(values) if values["plan"] in ("sequential", "assurance") else None
    draw = partial(plots.operating, test, unit=say.unit, classical=classical, pinned=run.pinned)
    caption = "The operating curve. A longer test makes it steeper, and so cuts the two risks."
    if not test.length:
        return [Figure(draw, caption, height=310)]
    which = ""
    if classical and isinstance(test, demo.Assurance) and test.length > classical.length:
        test, which = classical, " the classical test"  # growth leaves so poor a credit behind
    goal = test.grow_to(values["chance"], values["loss"])
    goal = round(goal, 3 - int(np.floor(np.log10(max(1 - goal, 1e-9) if test.one_shot else goal))))
    note = (
        f"To pass{which} with a chance of {percent(values['chance'], None)}, after a loss of "
        f"{percent(values['loss'], None)} in service, grow to {say.level(goal)}."
    )
    if _has_growth_test(values):
        start, whence = float(f"{values['growth_mtbf']:.6g}"), "the growth test's MTBF"
    else:
        start = round(2 * goal - 1, 12) if test.one_shot and goal > 0.7 else goal / 2
        whence = f"a guess of {say.level(start)}"
    final = classical if classical and isinstance(test, demo.Sequential) else test
    handed = {name: values[name] for name in ("one_shot", "requirement", "loss")}
    handed |= {"goal": goal, "initial": start, "unit": say.unit, "allowed": final.allowed}
    handed |= {"length": float(f"{final.length:.6g}")}
    link = Link(f"Plan the growth to it, from {whence}", "planning", handed)
    return [Figure(draw, caption, height=310), Note(note), link]


def _progress(run: Run) -> list[Block]:
    test, say = run.result, Scale(run.result.one_shot, _unit(run.values))
    draw = partial(plots.progress, test, verdict=test.judge(*_log(run.values)), unit=say.unit)
    caption = "The log climbs one step at each failure. The first region that it enters decides."
    if not isinstance(test, demo.Sequential):
        return [Figure(draw, caption, height=270)]
    table: Values = {"Failures": range(test.allowed + 2)}
    for name, times in zip(("Accept at", "Reject if reached by"), test.limits(), strict=True):
        table[name] = [say.length(t) if 0 < t < np.inf else "never" for t in times]
    return [Figure(draw, caption, height=270), Table(table, "The rule, for the test floor.")]


_CREDIT = {"plan": "assurance", **_GROWTH}
_SPEC = Spec(
    model="demonstration",
    title="Will it pass the final test?",
    groups=_GROUPS,
    presets={
        "A made-up contract": {},
        "No failures allowed": {"plan": "allowed", "allowed": 0},
        "Sequential, with a running log": {"plan": "sequential", "times": _GOING_WELL},
        "Credit for the growth test": _CREDIT,
        "A log that contradicts the credit": _CREDIT | {"times": _GOING_BADLY},
        "One-shot items": levels.one_shot_example(_EXAMPLES),
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=[
        View("Chance of passing", _operating),
        View(YOUR_DATA, _progress, [_TIMES, _END, *map(_for_one_shot, _TRIALS)]),
    ],
    follow=_follow,
    assumptions=[
        "The design is frozen, so its failure rate is constant and its trials are independent.",
        "The plan is chosen before the test, and the first decision stands.",
        "An assurance test takes the growth test to speak for this design, but for the loss.",
        "The classical and sequential plans follow Wald and MIL-HDBK-781A, neither read at first "
        "hand. The step from a growth test to a prior is this kit's own, and slightly optimistic.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on a made-up contract but for any controls set by name."""
    return Page(_SPEC, **settings)
