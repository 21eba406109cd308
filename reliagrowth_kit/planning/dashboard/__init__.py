"""The live page of `planning`."""

from __future__ import annotations

from functools import partial
from typing import Any

from reliagrowth_kit import _checks, planning
from reliagrowth_kit._acceptance import lasting, rounded, worded
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._words import amount, counted, listed, percent
from reliagrowth_kit.planning.dashboard import _settings, _views
from reliagrowth_kit.ui import levels, source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Offer, Refusal, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> planning.Programs:
    levels.check_kind(_settings.EXAMPLES, values, "initial", "goal")
    terms = _settings.terms(values)
    try:
        plan = planning.pm2(**terms)
    except InputError as error:
        if error.parameter == "ends":
            raise InputError(f"phases: {error}", parameter="phases") from None
        if error.parameter != "goal":
            raise
        raise Refusal(str(error), parameter="goal", offers=_nearer_goal(terms)) from None
    _checks.number("shortfall", values["shortfall"], at_least=0, at_most=plan.effectiveness)
    return planning.simulate(plan, **_settings.draws(values, plan))


def _nearer_goal(terms: Values) -> list[Offer]:
    """Offer the goal that is halfway to the ceiling."""
    flat = planning.pm2(**terms | {"goal": terms["initial"]})
    goal = rounded(min((flat.initial + flat.potential) / 2, 3 * flat.initial), flat.one_shot)
    return [Offer(f"Aim for {worded(goal, flat.one_shot)}", {"goal": goal})]


def _answer(values: Values, programs: planning.Programs) -> Answer:
    plan, unit, own = programs.plan, levels.unit(values), _settings.PHASES.own(values)
    one_shot, chance = plan.one_shot, programs.chance_of_goal
    start, goal = worded(plan.initial, one_shot), worded(plan.goal, one_shot, unit)
    what = "reliability" if one_shot else "mean time between failures (MTBF)"
    high = [ratio for ratio in planning.risk_ratios(plan) if ratio.risk == "high" and plan.pace]
    named = listed(f"{ratio.name.lower()} is {amount(ratio.value)}" for ratio in high)
    cautions = [f"High risk: {named}. See Risks."] if high else []
    passing = ""
    if final := _settings.final_test(values, programs):
        test = f"{lasting(values['length'], one_shot, unit)} allowing {values['allowed']:,}"
        passing = f", and {percent(final.chance, 0)} pass a final test of {test}"
    if not plan.pace:
        decision, headline = "no growth", "No growth is needed."
        detail = f"The {what} starts at {start}, so all programs meet the goal of {goal}{passing}."
    elif not plan.credible:
        needed = lasting(plan.cutoffs[-1] * planning.CREDIBLE_MODES / plan.modes, one_shot, unit)
        decision, headline = "not credible", "This plan is not credible."
        detail = (
            f"It reaches {goal} only on paper, by fixing {amount(plan.modes)} failure modes "
            f"(causes of failure). Lower the goal, or test for about {needed} before the last "
            f"fixes are chosen.{'' if own else ' Enter your own phases under Your data.'}"
        )
        cautions.insert(0, _views.NOT_CREDIBLE)
    else:
        low, top = (worded(x, one_shot) for x in programs.quantiles(0.1, 0.9)[:, -1])
        decision = "high risk" if high else "credible"
        headline = f"The chance of reaching the goal of {goal} is about {percent(chance, 0)}."
        detail = (
            f"The plan lifts the {what} from {start} by fixing about {plan.modes:,.0f} failure "
            f"modes. Of simulated programs, 8 in 10 end between {low} and {top}{passing}."
        )
    schedule = (
        f"{counted(len(plan.ends), 'phase')}, {lasting(plan.ends[-1], one_shot, unit)} in all"
    )
    return Answer(
        headline,
        detail,
        measure="Chance of reaching the goal",
        value=chance,
        format=".0%",
        decision=decision,
        cautions=cautions,
        basis=f"Your {schedule}" if own else f"A made-up example, not your schedule: {schedule}",
    )


def _code(values: Values) -> str:
    terms = _settings.terms(values)
    draws = _settings.draws(values, planning.pm2(**terms))
    return source.script(
        "planning",
        f"plan = {source.call('planning.pm2', **terms)}",
        f"programs = {source.call('planning.simulate', source.Name('plan'), **draws)}",
        answer="programs.chance_of_goal",
    )


_SPEC = Spec(
    model="planning",
    title="Will this program reach its goal?",
    groups=_settings.GROUPS,
    presets={
        "A made-up program": {},
        "Fixes fall short": {"shortfall": 0.1},
        "A goal near the ceiling": {"goal": 260},
        "Far too short a test": {"phases": _settings.SHORT},
        "One-shot items": levels.one_shot_example(_settings.EXAMPLES),
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
    follow=partial(levels.follow, _settings.EXAMPLES),
    assumptions=[
        "The design has very many failure modes, each with a constant rate of its own.",
        "Fixes go in only between phases, and add no new mode.",
        "The pace at which modes are found is solved from the goal. Nothing shows that it is real.",
        "The initial level is a mean: it varies between the simulated programs.",
        "PM2 is Ellner and Hall's, as in MIL-HDBK-189C, which was not read at first hand. The "
        "simulation is an addition, and most limits of risk are rules of thumb.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on a made-up program but for any controls set by name."""
    return Page(_SPEC, **settings)
