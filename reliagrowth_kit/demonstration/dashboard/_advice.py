"""The answer in words: the plan, the verdict on any log, and the reasons for doubt."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from reliagrowth_kit import demonstration as demo
from reliagrowth_kit._acceptance import lasting, worded
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._evidence import passed
from reliagrowth_kit._words import amount, counted, percent
from reliagrowth_kit.demonstration.dashboard import _settings
from reliagrowth_kit.ui import levels
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.spec import Answer, Offer

NO_CREDIT = Offer("Take no credit for the growth test", {"plan": "fixed"})
_HOPELESS = 0.25  # a chance of passing under which the advice is to grow first


@dataclass(frozen=True)
class Words:
    """Levels and lengths, in the page's unit."""

    one_shot: bool
    unit: str

    def level(self, x: float) -> str:
        return worded(x, self.one_shot, self.unit)

    def length(self, x: float) -> str:
        return lasting(x, self.one_shot, self.unit)

    def rule(self, test: demo.Demonstration) -> str:
        allowed = f"at most {counted(test.allowed, 'failure')}" if test.allowed else "no failures"
        return f"{self.length(test.length)}, and pass with {allowed}"


def words(values: Values) -> Words:
    return Words(values["one_shot"], _settings.unit(values))


def answer(values: Values, test: demo.Demonstration) -> Answer:
    say, verdict = words(values), test.judge(*_settings.log(values))
    if isinstance(test, demo.Assurance):
        found = _credited(values, test, say)
    else:
        found = _classical(values, test, say)
    return _judged(values, test, verdict, say, found) if verdict.end or verdict.times else found


def _answer(test: demo.Demonstration, decision: str, headline: str, detail: str) -> Answer:
    measure = "Trials, at most" if test.one_shot else "Length of the test, at most"
    return Answer(headline, detail, measure=measure, value=test.length, decision=decision)


def _classical(values: Values, test: demo.Demonstration, say: Words) -> Answer:
    headline, cautions, offers = f"Test for {say.rule(test)}.", [], []
    what = "a reliability" if test.one_shot else "a mean time between failures (MTBF)"
    detail = (
        f"A design with {what} of only {say.level(test.requirement)} passes "
        f"{percent(test.consumer_risk)} of the time, and one with {say.level(test.design)} fails "
        f"{percent(test.producer_risk)} of the time."
    )
    if isinstance(test, demo.Sequential):
        mean, most = say.length(test.expected_length(test.design)), say.length(test.length)
        headline = f"Test until the log decides: {mean} on average for your design, {most} at most."
        if any(getattr(test, risk) > values[risk] + 5e-4 for risk in _settings.TERMS[2:]):
            cautions.append("A true risk is above the one asked for, as this test is cut short.")
    elif values["plan"] != "fixed" and test.producer_risk > 0.3:
        cautions.append("This test is hard on a good design. A longer one would be fairer.")
        offers.append(Offer("Plan from both risks", {"plan": "fixed"}))
    if _settings.has_growth_test(values):
        with suppress(InputError):
            credited = _settings.make(values, "assurance")
            if credited.length < test.length and not credited.credit.thin:
                detail += (
                    f" Credit for the growth test would cut it to {say.length(credited.length)}."
                )
                offers.append(Offer("Take credit for the growth test", {"plan": "assurance"}))
    basis = "The requirement and the risks alone: no log yet"
    found = _answer(test, "test", headline, detail)
    return replace(found, cautions=cautions, offers=offers, basis=basis)


def _credited(values: Values, test: demo.Assurance, say: Words) -> Answer:
    classical, chance = _settings.make(values, "fixed"), test.assurance or 0
    needed = f"the required mean time between failures (MTBF) of {say.level(test.requirement)}"
    decision, headline = "test", f"With credit for the growth test, test for {say.rule(test)}."
    detail = f"Given the growth test, the chance of passing is {percent(chance, 0)}."
    lax = (
        f"a design that only just has {needed} passes {percent(test.consumer_risk, 0)} of the time"
    )
    cautions = [f"The saving rests on trust in the growth test: {lax}."]
    if not test.length:
        decision, headline = "no test", "On the growth test's word, no test is needed."
        detail = (
            f"It gives {needed} a chance of {percent(test.credit.chance_above(test.requirement))}."
        )
        cautions = [
            "The prior decides alone. If the design or its use has changed, take no credit."
        ]
    elif chance < _HOPELESS:
        decision, headline = (
            "grow first",
            f"Grow first: the chance of passing is {percent(chance)}.",
        )
        detail = f"The growth test speaks against the design. The test would last {say.rule(test)}."
        cautions = []
    elif test.length >= classical.length:
        cautions = ["The credit saves nothing here: the classical test is no longer."]
    elif test.consumer_risk > 0.5:
        cautions = [f"The prior, not the test, decides: {lax}."]
    example = all(values[name] == x for name, x in _settings.GROWTH.items())
    basis = (
        f"{'A made-up' if example else 'Your'} growth test of "
        f"{counted(values['growth_failures'], 'failure')}, ending at an MTBF of "
        f"{say.level(values['growth_mtbf'])}"
    )
    detail += f" With no credit, test for {say.rule(classical)}."
    found = _answer(test, decision, headline, detail)
    return replace(found, cautions=cautions, offers=[NO_CREDIT], basis=basis)


def _judged(
    values: Values, test: demo.Demonstration, verdict: demo.Verdict, say: Words, plan: Answer
) -> Answer:
    """Lead with the verdict on the log, and let the plan follow."""
    seen, at, cautions = len(verdict.times), say.length(verdict.at), list(plan.cautions)
    failures, end = counted(verdict.failures, "failure"), say.length(verdict.end)
    headline = {
        "accept": f"Accept: the test was passed at {at}, with {failures}.",
        "reject": f"Reject: the test was failed at {at}, with {failures}.",
        "continue": f"Continue: accept at {at} if nothing else fails.",
    }[verdict.decision]
    lower, upper = verdict.bounds()
    if test.one_shot:
        alone = passed(int(verdict.end) - seen, int(verdict.end))
    elif seen:
        bounds = f"90% bounds {amount(lower)} to {amount(upper)}"
        alone = f"an MTBF of {say.level(verdict.end / seen)} ({bounds})"
    else:
        alone = f"no failures, so an MTBF over {say.level(lower)} at 95% confidence"
    if seen > verdict.failures:
        later = counted(seen - verdict.failures, "failure")
        cautions.append(f"The first decision stands, but the log has {later} after it.")
    if verdict.decision == "accept" and upper < test.requirement:
        headline = f"Passed at {at}, but the whole log shows a design under the requirement."
    if say.unit != levels.unit(values):
        cautions.append(f"The log is in {say.unit}, so every MTBF here is taken to be too.")
    own = test.one_shot or not _settings.TIMES.is_example(values["times"])
    basis = f"{'Your' if own else 'A made-up'} log of {counted(seen, 'failure')} in {end}"
    conflict = None
    if isinstance(test, demo.Assurance):
        basis = f"{basis}. {plan.basis}"
        classical = _settings.make(values, "fixed").judge(*_settings.log(values))
        alone += f". With no credit the verdict would be to {classical.decision}"
        if not test.length:
            headline = plan.headline
        if test.credit.conflict(seen, verdict.end):
            expected = amount(verdict.end * test.credit.failures / test.credit.time, 2)
            conflict = (
                f"The log contradicts the credit: {counted(seen, 'failure')} in {end}, where the "
                f"growth test foretold about {expected}."
            )
    detail = (
        plan.detail if headline == plan.headline else f"The plan: {plan.headline} {plan.detail}"
    )
    plan = replace(plan, headline=headline, detail=detail, decision=verdict.decision)
    return replace(
        plan,
        cautions=cautions,
        basis=basis,
        alone=f"The log alone: {alone}.",
        conflict=conflict,
    )
