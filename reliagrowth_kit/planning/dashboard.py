"""The live page of `planning`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from reliagrowth_kit import _acceptance, _checks, planning, records
from reliagrowth_kit._acceptance import Scale
from reliagrowth_kit._words import amount, counted, listed, percent, typed
from reliagrowth_kit.planning import duane, plots
from reliagrowth_kit.planning.plan import CREDIBLE_MODES
from reliagrowth_kit.planning.simulation import FinalTest
from reliagrowth_kit.ui import levels, source
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.controls import Number, Sheet, Values, seed
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import YOUR_DATA, Answer, Group, Run, Spec, View

__all__ = ["dashboard"]

# The made-up examples: a repairable system's figure, and then a one-shot item's.
_EXAMPLES = {"initial": (100, 0.8), "goal": (200, 0.9), "requirement": (120, 0.8)}
_EXAMPLES |= {"lags": (500, 5), "length": (2000, 78)}
_ENDS = ((1000, 2500, 4000), (20, 50, 80))
_ALLOWED = 12


def _made_up(values: Values, name: str) -> bool:
    return values[name] == _EXAMPLES[name][values["one_shot"]]


def _phases(values: Values) -> list[Values]:
    found = _PHASES.read(values)
    example = [{"end": end, "lag": None} for end in _ENDS[values["one_shot"]]]
    return list(found.data) if found and found.data else example


def _some_lag_is_blank(values: Values) -> bool:
    unread = isinstance(_PHASES.attempt(values), _checks.InputError)
    return unread or any(row.get("lag") is None for row in _phases(values))


def _has_final_test(values: Values) -> bool:
    return values["length"] != 0


def _either(make: Callable[..., Any], name: str, label: str, **rest: Any) -> Number:
    """Make a control whose default follows the kind of item, lest it pass for the user's own."""
    control, default = make(name, label, _EXAMPLES[name][0], **rest), _EXAMPLES[name][1]
    shots = control.varies({"one_shot": True}) | {"default": default}
    return replace(control, varies=lambda values: shots if values["one_shot"] else {})


# fmt: off
_TABLE = records.Table("phases", [
    records.Column("end", "Phase ends at", names="ends, phase end, end of phase, end time, "
                   "cumulative time, cumulative hours, cumulative trials, cumulative test time"),
    records.Column("lag", "Its own lag", optional=True, unit_of="end",
                   names="lags, lag time, delay, fix lag"),
], example=[(1000, 500), (2500, 500), (4000, 250)])
_SHORT = _TABLE.write([(40, 0)])
_PHASES = Sheet("phases", "Phases of the test", "", record=_TABLE, examples=(_SHORT,),
                new_row=("", ""), tip="One row a phase: all the test time, or trials, by its end.")
_GROUPS = [
    Group("Start and goal", [
        _either(levels.level, "initial", "Start",
                tip="MTBF is the mean time between failures. What do you expect on day one?"),
        _either(levels.level, "goal", "Goal",
                tip="What the design is to have once the last fixes are in."),
        levels.ONE_SHOT,
    ]),
    Group("Fixes", [
        Number("strategy", "Share that can be fixed", 0.95, symbol="s", low=0.5, high=1,
               step=0.01, tip="The share of the initial failure rate whose causes you would fix."),
        Number("effectiveness", "Share that a fix removes", 0.7, symbol="d", low=0.3, high=1,
               step=0.01, tip="The share of a failure mode's rate that its fix removes."),
        _either(levels.length, "lags", "Lag of a fix", high=2000, when=_some_lag_is_blank,
                tip="A mode seen later than this before a phase ends waits for the next."),
        Number("shortfall", "What if fixes fall short by", 0, low=0, high=0.3, step=0.01,
               tip="The plan stays as it is, but fixes really remove d less this."),
    ]),
    Group("The final test", [
        _either(levels.length, "length", "Length of the final test", high=10_000,
                tip="The demonstration that ends the program; 0 if there is none."),
        Number("allowed", "Failures that it allows", _ALLOWED, low=0, high=50, whole=True,
               when=_has_final_test, tip="One more than this fails the test."),
        levels.loss(when=_has_final_test),
    ], folded=True),
    Group("Unit and seed", [levels.UNIT, seed()], folded=True),
]
_REQUIREMENT = levels.level("requirement", "Requirement in service", 120,
                            tip="What the contract asks for. The goal should lie well above it.")
_IDEALIZED = [
    Number("growth_rate", "Growth rate", 0.3, symbol="g", low=0.05, high=0.7, step=0.01,
           when=levels.timed, tip="Duane's slope: how steeply the MTBF climbs on log-log axes."),
    Number("confidence", "Confidence of the lower bound", 0.8, low=0.55, high=0.95, step=0.05,
           when=levels.timed, tip="How surely the growth test itself is to show the requirement."),
]
# fmt: on


def _arguments(values: Values) -> tuple[Values, Values]:
    """Return those of `pm2`, and those of `simulate`: as many runs as a slider has time for."""
    rows, names = _phases(values), ("initial", "goal", "strategy", "effectiveness", "one_shot")
    terms = {name: values[name] for name in names} | {"ends": [row["end"] for row in rows]}
    terms["lags"] = [values["lags"] if row.get("lag") is None else row["lag"] for row in rows]
    real = round(values["effectiveness"] - values["shortfall"], 12)
    runs = min(max(60_000 // len(rows), 2000), 20_000)
    return terms, {"runs": runs, "seed": values["seed"], "effectiveness": real}


def _compute(values: Values) -> planning.Programs:
    levels.check_kind(_EXAMPLES, values, "initial", "goal")
    terms, draws = _arguments(values)
    plan = planning.pm2(**terms)
    _checks.number("shortfall", values["shortfall"], at_least=0, at_most=plan.effectiveness)
    return planning.simulate(plan, **draws)


def _code(values: Values) -> str:
    terms, draws = _arguments(values)
    plan = f"plan = {source.call('planning.pm2', **terms)}"
    programs = f"programs = {source.call('planning.simulate', source.Name('plan'), **draws)}"
    return source.script("planning", plan, programs, answer="programs.chance_of_goal")


def _final_test(values: Values, programs: planning.Programs) -> FinalTest | None:
    terms = values["length"], values["allowed"], values["loss"]
    return programs.final_test(*terms) if _has_final_test(values) else None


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
    plan, chance, own = programs.plan, programs.chance_of_goal, _PHASES.own(values)
    say, bare = Scale(plan.one_shot, levels.unit(values)), Scale(plan.one_shot).level
    what = "reliability" if plan.one_shot else "mean time between failures (MTBF)"
    high = [f"the {x.figure} is {amount(x.value)}" for x in plan.risks() if x.risk == "high"]
    risky = f"High risk, whatever the simulation says: {listed(high)}. See Risks."
    cautions = [risky] if high and plan.pace else []
    goal, passing = f"the goal of {say.level(plan.goal)}", ""
    if final := _final_test(values, programs):
        test = f"{say.length(values['length'])} allowing {counted(values['allowed'], 'failure')}"
        made_up = _made_up(values, "length") and values["allowed"] == _ALLOWED
        whose = "the made-up" if made_up else "a"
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
        decision, short = "high risk" if high else "credible", values["shortfall"]
        given = f"If fixes fall short by {typed(short)}" if short else "At the planned pace"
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


def _plan(run: Run) -> list[Block]:
    values, plan, unit = run.values, run.result.plan, levels.unit(run.values)
    draw = partial(plots.steps, run.result, unit=unit, beside=run.pinned)
    caption = (
        "Each step is a phase. The ceiling, or growth potential, is the most that fixes give on "
        "average. The plan is drawn through its goal, so about half of the programs end above "
        "it. Even their start varies. The band is too narrow if fixes vary too."
    )
    rows = (f"{end:.12g},{step:.12g}" for end, step in zip(plan.ends, plan.steps, strict=False))
    handed: Values = {"plan": "\n".join(["end,planned", *rows])}
    timed = {"target": plan.goal, "unit": "" if unit == "hours" else unit}  # or the log's own
    handed |= {"record": "stages", "target_reliability": plan.goal} if plan.one_shot else timed
    left_over = _made_up(values, "requirement") and not _made_up(values, "goal")
    handed["requirement"] = 0 if left_over else values["requirement"]
    link = Link("Track a test against these steps", "tracking", handed, version=2)
    return [Figure(draw, caption, height=330), link]


def _schedule(run: Run) -> list[Block]:
    names = ["Ends at", "Fixes modes seen by", "Runs at", "Failures expected", "Modes fixed so far"]
    table = run.result.plan.to_frame().set_axis(names, axis=1)
    note = (
        "Give the end of each phase as all the test time by then, summed over the prototypes, or "
        "as all the trials. A phase with no lag of its own takes the one on the left."
    )
    whose = "Your phases." if _PHASES.own(run.values) else "The made-up example's phases."
    return [Note(note), Table(table, whose, dict.fromkeys(names[3:], ",.1f"))]


def _chances(run: Run) -> list[Block]:
    programs, plan = run.result, run.result.plan
    spread = {"Step": [f"Phase {i}" for i in range(1, len(plan.steps))] + ["After the last fixes"]}
    names = ("Planned", "10% are under", "50% are under", "90% are under")
    for name, steps in zip(names, (plan.steps, *programs.quantiles(0.1, 0.5, 0.9)), strict=True):
        spread[name] = list(map(Scale(plan.one_shot).level, steps))
    text = (
        f"Of {programs.rates.shape[1]:,} simulated programs, {percent(programs.chance_of_goal)} "
        f"reach the goal (standard error {programs.standard_error:.1%})."
    )
    if final := _final_test(run.values, programs):
        text += (
            f" The final test is passed by {percent(final.chance)} (standard error "
            f"{final.standard_error:.1%}); the curve alone says {percent(final.on_the_curve)}."
        )
    return [Note(text), Table(spread, "The level at each step, over those programs.")]


def _risks(run: Run) -> list[Block]:
    values, plan, risks = run.values, run.result.plan, []
    if final := _final_test(values, run.result):
        needed = _acceptance.level("requirement", values["requirement"], plan.one_shot)
        passes = _acceptance.passing(values["allowed"], values["length"], needed, plan.one_shot)
        risks = [float(passes), 1 - final.on_the_curve]
    rows, names = plan.risks(*risks), ("Figure", "Value", "Risk", "Medium from", "High above")
    table = dict(zip(names, zip(*rows, strict=True), strict=True))
    note = (
        "The consumer's risk is that a design at the requirement passes the final test, and the "
        "producer's that one at the goal fails it. MIL-HDBK-189C, as quoted by others, calls 0.6 "
        "to 0.8 of the growth potential sound. The other limits are this kit's rules of thumb."
    ) + " A reliability R counts here as an MTBF of −1 / ln R." * plan.one_shot
    high = [i for i, row in enumerate(rows) if row.risk == "high"]
    return [Table(table, "Signs of an ambitious plan.", {"Value": ".3f"}, high), Note(note)]


def _idealized(run: Run) -> list[Block]:
    values, plan, say = run.values, run.result.plan, Scale(False, levels.unit(run.values))
    if plan.one_shot or len(plan.ends) < 2:
        return [Note("The idealized curve needs an MTBF, and at least two phases.")]
    first, end = plan.ends[0], plan.ends[-1]
    curve = planning.Idealized(plan.initial, first, values["growth_rate"])
    when = curve.time_to(plan.goal)
    met = f"meets the goal at {say.level(when)}" if when < 10 * end else "is far from the goal"
    if when == first:
        met += f", by the jump to {amount(curve.initial / (1 - curve.growth_rate), 4)}"
    text = (
        f"The curve ends at {say.level(curve.mtbf(end))} after {amount(curve.failures(end))} "
        f"failures, and {met}. To meet it at the end takes a growth rate of "
        f"{planning.growth_rate_for(plan.initial, first, plan.goal, end):.3f}."
    )
    if curve.failures(end) <= duane.MAX_FAILURES:
        chance = curve.chance_of_showing(values["requirement"], end, values["confidence"])
        needed = f"the requirement of {typed(values['requirement'])} (see Risks)"
        text += f" The growth test itself shows {needed} with a chance of {percent(chance)}."
    table = {"Phase ends at": plan.ends, "Mean MTBF": list(map(say.level, curve.steps(plan.ends)))}
    draw = partial(plots.steps, run.result, unit=say.unit, beside=curve)
    return [Figure(draw, text, height=290), Table(table, "The idealized curve, phase by phase.")]


_SPEC = Spec(
    model="planning",
    title="Will this program reach its goal?",
    groups=_GROUPS,
    presets={
        "A made-up program": {},
        "Fixes fall short": {"shortfall": 0.1},
        "A goal near the ceiling": {"goal": 260},
        "Far too short a test": {"phases": _SHORT},
        "One-shot items": levels.one_shot_example(_EXAMPLES),
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=[
        View("The plan", _plan),
        View(YOUR_DATA, _schedule, [_PHASES]),
        View("Chances", _chances),
        View("Risks", _risks, [_REQUIREMENT]),
        View("Idealized curve", _idealized, _IDEALIZED, more=True),
    ],
    follow=partial(levels.follow, _EXAMPLES),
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
