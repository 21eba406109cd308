"""The answer in words: the plan, the verdict on any log, and the reasons for doubt."""

from dataclasses import replace

import numpy as np

from reliagrowth_kit import demonstration as demo
from reliagrowth_kit._acceptance import Scale
from reliagrowth_kit._crow.verdicts import laplace
from reliagrowth_kit._evidence import passed
from reliagrowth_kit._words import amount, counted, percent
from reliagrowth_kit.demonstration.dashboard import _settings
from reliagrowth_kit.ui import levels
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.spec import Answer

_HOPELESS = 0.25  # a chance of passing under which the advice is to grow first
_SIGNIFICANCE = 0.01  # of a trend; strict, since a log is judged again after each failure


def answer(values: Values, test: demo.Demonstration) -> Answer:
    say, verdict = _settings.scale(values), test.judge(*_settings.log(values))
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
        over = any(getattr(test, risk) > values[risk] + 5e-4 for risk in _settings.TERMS[2:])
        caution = "A true risk is above the one asked for, as a sequential plan is approximate."
        plan = replace(plan, headline=headline, cautions=[caution] * over)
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
    classical, chance = _settings.make(values, "fixed"), percent(test.assurance or 0)
    headline = f"With credit for the growth test, test for {_rule(test, say)}."
    decision, detail = "test", f"Given the growth test, the chance of passing is {chance}."
    caution = f"The saving rests on trust in the growth test. {plan.detail}"
    if not test.length:
        decision, headline = "no test", "On the growth test's word, no test is needed."
        sure = percent(test.credit.chance_above(test.requirement))
        detail = f"It gives the requirement of {say.level(test.requirement)} a chance of {sure}."
        caution = "The prior decides alone. If the design or its use has changed, take no credit."
    elif (test.assurance or 0) < _HOPELESS:
        decision, headline = "grow first", f"Grow first: the chance of passing is {chance}."
        detail, caution = f"With credit for the growth test, test for {_rule(test, say)}.", ""
    elif test.length >= classical.length:
        caution = "The credit saves nothing here: the classical test is no longer."
    elif test.consumer_risk > 0.5:
        caution = f"The prior, not the test, decides. {plan.detail}"
    example = all(values[name] == x for name, x in _settings.GROWTH.items())
    failures, mtbf = values["growth_failures"], say.level(values["growth_mtbf"])
    basis = f"growth test of {counted(failures, 'failure')}, ending at an MTBF of {mtbf}"
    return replace(
        plan,
        headline=headline,
        detail=f"{detail} With no credit, test for {_rule(classical, say)}.",
        decision=decision,
        cautions=[caution] if caution else [],
        basis=f"{'A made-up' if example else 'Your'} {basis}, less {percent(values['loss'], None)}",
        offers=[_settings.NO_CREDIT],
    )


def _trend(verdict: demo.Verdict) -> str:
    """Return the way in which the log's failure rate moves, if it clearly does."""
    times = np.array(verdict.times) - 0.5 * verdict.one_shot  # the middle of a trial
    times = times[times < verdict.end]  # a failure that ends the log could come nowhere else
    found = laplace(times / verdict.end, _SIGNIFICANCE) if times.size else None
    return found.verdict if found and found.significant else ""


def _judged(
    values: Values, test: demo.Demonstration, verdict: demo.Verdict, say: Scale, plan: Answer
) -> Answer:
    """Lead with the verdict on the log, and let the plan follow."""
    seen, at, (lower, upper) = len(verdict.times), say.length(verdict.at), verdict.bounds()
    log, cautions = f"{counted(seen, 'failure')} in {say.length(verdict.end)}", [*plan.cautions]
    decision, more = verdict.decision, say.length(verdict.at - verdict.end)
    headline = {
        "accept": f"Accept: the test was passed at {at}.",
        "reject": f"Reject: the test was failed at {at}.",
        "continue": f"Continue: accept at {at} if nothing else fails. That is {more} more.",
    }[decision]
    if decision == "accept" and upper < test.requirement:
        headline = f"Passed at {at}, but the whole log shows a design under the requirement."
    elif decision == "continue" and upper < test.requirement:
        cautions.append("The log already shows a design under the requirement. A pass is unlikely.")
    if later := test.length and seen - verdict.failures:
        cautions.append(
            f"The first decision stands, but {counted(later, 'failure')} came after it."
        )
    if trend := _trend(verdict):
        cautions.append(f"The log shows a trend ({trend}), but the plan assumes none.")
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
        classical = _settings.make(values, "fixed").judge(*_settings.log(values))
        alone += f". With no credit, the verdict is to {classical.decision}"
        if test.credit.conflict(seen, verdict.end):
            expected = amount(verdict.end * test.credit.failures / test.credit.time, 2)
            foretold = f"{log}, where the growth test foretold about {expected}"
            plan = replace(plan, conflict=f"The log contradicts the credit: {foretold}.")
        if not test.length:
            now = demo.Credit(test.credit.failures + seen, test.credit.time + verdict.end)
            sure = now.chance_above(test.requirement)
            decision = "no test" if sure >= 1 - values["consumer_risk"] else "test"
            advice = "Test after all" if decision == "test" else "With credit, no test is needed"
            headline = f"{advice}: with the log, the requirement has a chance of {percent(sure)}."
    detail = f"As planned beforehand: {plan.headline} {plan.detail}"
    plan = replace(plan, headline=headline, detail=detail, decision=decision)
    made_up = not test.one_shot and _settings.TIMES.is_example(values["times"])
    basis = f"{'A made-up' if made_up else 'Your'} log of {log}. {plan.basis}".rstrip()
    return replace(plan, cautions=cautions, basis=basis, alone=f"The log alone: {alone}.")
