"""The live page of `planning`."""

import math
from functools import partial
from typing import Any

from reliagrowth_kit import _checks, planning
from reliagrowth_kit._acceptance import Scale
from reliagrowth_kit._words import amount, counted, listed, percent, typed
from reliagrowth_kit.planning.dashboard import _settings, _views
from reliagrowth_kit.planning.plan import CREDIBLE_MODES
from reliagrowth_kit.ui import levels, source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> planning.Programs:
    levels.check_kind(_settings.EXAMPLES, values, "initial", "goal")
    plan = planning.pm2(**_settings.terms(values))
    _checks.number("shortfall", values["shortfall"], at_least=0, at_most=plan.effectiveness)
    return planning.simulate(plan, **_settings.draws(values))


def _remedy(plan: planning.Plan, say: Scale) -> str:
    """Say what would give the plan enough modes."""
    # For a set goal they grow as the last cut-off. One-shot items find a few more than this.
    modes = plan.fixable / plan.pace * math.log1p(plan.pace * plan.cutoffs[-1])
    needed = plan.cutoffs[-1] * CREDIBLE_MODES / modes
    longer = f"for over {say.length(math.ceil(needed) if plan.one_shot else needed)}, plus the lag."
    if plan.fixable * plan.cutoffs[-1] > CREDIBLE_MODES:  # the modes as the goal nears the start
        return f"Lower the goal, or test {longer}"
    return f"No lower goal would mend that: test {longer}"


def _answer(values: Values, programs: planning.Programs) -> Answer:
    plan, chance, own = programs.plan, programs.chance_of_goal, _settings.PHASES.own(values)
    say, bare = Scale(plan.one_shot, levels.unit(values)), Scale(plan.one_shot).level
    what = "reliability" if plan.one_shot else "mean time between failures (MTBF)"
    high = [f"the {x.figure} is {amount(x.value)}" for x in plan.risks() if x.risk == "high"]
    risky = f"High risk, whatever the simulation says: {listed(high)}. See Risks."
    cautions = [risky] if high and plan.pace else []
    goal, passing = f"the goal of {say.level(plan.goal)}", ""
    if final := _settings.final_test(values, programs):
        test = f"{say.length(values['length'])} allowing {counted(values['allowed'], 'failure')}"
        whose = "the made-up" if _settings.final_test_is_made_up(values) else "a"
        passing = f", and {percent(final.chance, 0)} pass {whose} final test of {test}"
    if not plan.pace:
        decision, headline = "no growth", "No growth is needed."
        detail = f"The {what} starts at {bare(plan.initial)}, so all programs meet {goal}{passing}."
    elif not plan.credible:
        decision, headline = "not credible", "This plan is not credible."
        detail = (
            f"It reaches {goal} only on paper, by fixing {amount(plan.modes)} failure modes "
            f"(causes of failure). {_remedy(plan, say)}"
            f"{'' if own else ' Enter your own phases under Your data.'}"
        )
        few = f"With under {CREDIBLE_MODES} modes, the simulated chances are not credible either"
        cautions.insert(0, f"{few}: the method draws a curve to any goal, in any time.")
    else:
        low, top = map(bare, programs.quantiles(0.1, 0.9)[:, -1])
        if plan.pace * plan.cutoffs[-1] < 1:  # under half of the fixable rate is to be found
            cautions.append("So modest a goal implies a slow pace. A real test may do far better.")
        decision = "high risk" if high else "credible"
        given = "At the planned pace"
        if values["shortfall"]:
            given = f"If fixes fall short by {typed(values['shortfall'])}"
        headline = f"{given}, the chance of reaching {goal} is {percent(chance, 0)}."
        detail = (
            f"The plan lifts the {what} from {bare(plan.initial)} by fixing about "
            f"{amount(round(plan.modes), 2)} failure modes. Of simulated programs, 8 in 10 end "
            f"between {low} and {top}{passing}."
        )
    schedule = f"{counted(len(plan.ends), 'phase')}, {say.length(plan.ends[-1])} in all"
    return Answer(
        headline,
        detail,
        measure="Chance of reaching the goal",
        value=chance,
        format=".0%",
        decision=decision,
        cautions=cautions,
        basis=f"Your {schedule}" if own else f"A made-up schedule, not yours: {schedule}",
    )


def _code(values: Values) -> str:
    plan = source.call("planning.pm2", **_settings.terms(values))
    programs = source.call("planning.simulate", source.Name("plan"), **_settings.draws(values))
    lines = f"plan = {plan}", f"programs = {programs}"
    return source.script("planning", *lines, answer="programs.chance_of_goal")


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
        "PM2 is Ellner and Hall's, as in MIL-HDBK-189C, which was not read at first hand. The "
        "simulation is an addition, and most limits of risk are rules of thumb.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on a made-up program but for any controls set by name."""
    return Page(_SPEC, **settings)
