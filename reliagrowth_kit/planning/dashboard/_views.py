"""The page's tabs."""

from __future__ import annotations

from functools import partial

from reliagrowth_kit import _acceptance, planning
from reliagrowth_kit._acceptance import lasting, worded
from reliagrowth_kit._words import amount, percent, typed
from reliagrowth_kit.planning import plots
from reliagrowth_kit.planning.dashboard import _settings
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.levels import unit
from reliagrowth_kit.ui.spec import YOUR_DATA, Run, View

NOT_CREDIBLE = (
    f"With under {planning.CREDIBLE_MODES} modes expected, the curve and its simulated chances are "
    "not credible: the method draws a curve to any goal, in any time."
)


def _to_tracking(run: Run) -> Link:
    plan = run.result.plan
    rows = (f"{end:.12g},{step:.12g}" for end, step in zip(plan.ends, plan.steps, strict=False))
    values = {"plan": "\n".join(["end,planned", *rows])}
    if plan.one_shot:
        values |= {"record": "stages", "target_reliability": plan.goal}
    else:
        values |= {"target": plan.goal, "unit": unit(run.values)}
    return Link("Track a test against these steps", "tracking", values, version=2)


def _plan(run: Run) -> list[Block]:
    draw = partial(plots.steps, run.result, unit=unit(run.values), pinned=run.pinned)
    caption = (
        "Each step is a phase, and the ceiling (growth potential) is what fixing every fixable "
        "mode would give. Even the start varies between programs. A plan is drawn through its "
        "goal, so about half of them end above it if the fixes work as planned."
    )
    return [Figure(draw, caption, height=330), _to_tracking(run)]


def _phases(run: Run) -> list[Block]:
    plan = run.result.plan
    frame = plan.to_frame()
    table = {
        "Phase": range(1, len(frame) + 1),
        "Ends at": frame.end,
        "Fixes modes seen by": frame.cutoff,
        "Runs at": [worded(x, plan.one_shot, unit(run.values)) for x in frame.step],
        "Failures expected": frame.failures,
        "Modes fixed so far": frame.modes,
    }
    note = (
        "Give the end of each phase as all the test time by then, summed over the prototypes, or "
        "as all the trials. A phase with no lag of its own takes the one on the left."
    )
    whose = "Your plan." if _settings.PHASES.own(run.values) else "The made-up example's plan."
    formats = dict.fromkeys(list(table)[4:], ",.1f")
    return [Note(note), Table(table, whose, formats), _to_tracking(run)]


def _chances(run: Run) -> list[Block]:
    programs, plan = run.result, run.result.plan
    table = {"Step": [f"Phase {i}" for i in range(1, len(plan.steps))] + ["After the last fixes"]}
    names = ("Planned", "10% are under", "50% are under", "90% are under")
    for name, levels in zip(names, (plan.steps, *programs.quantiles(0.1, 0.5, 0.9)), strict=True):
        table[name] = [worded(x, plan.one_shot) for x in levels]
    text = (
        f"Of {programs.rates.shape[1]:,} simulated programs, {percent(programs.chance_of_goal)} "
        f"reach the goal (standard error {programs.standard_error:.1%})."
    )
    if final := _settings.final_test(run.values, programs):
        text += (
            f" The final test is passed by {percent(final.chance)} (standard error "
            f"{final.standard_error:.1%}); the curve alone says {percent(final.on_the_curve)}."
        )
    if not run.values["varied"]:
        text += " Every fix removes the same share here; if fixes vary, the spread is wider."
    draw = partial(plots.endings, programs, unit=unit(run.values))
    return [
        Figure(draw, text, height=270),
        Table(table, "The level at each step, over the simulated programs."),
    ]


def _risks(run: Run) -> list[Block]:
    values, plan = run.values, run.result.plan
    risks = []
    if final := _settings.final_test(values, run.result):
        needed = _acceptance.level("requirement", values["requirement"], plan.one_shot)
        passes = _acceptance.passing(values["allowed"], values["length"], needed, plan.one_shot)
        risks = [float(passes), 1 - final.on_the_curve]
    ratios = planning.risk_ratios(plan, *risks)
    table = {
        "Figure": [ratio.name for ratio in ratios],
        "Value": [ratio.value for ratio in ratios],
        "Risk": [ratio.risk for ratio in ratios],
        "Medium from": [ratio.medium[0] for ratio in ratios],
        "High above": [ratio.medium[1] for ratio in ratios],
    }
    ceiling = worded(plan.potential, plan.one_shot, unit(values))
    note = (
        f"The ceiling, or growth potential, is {ceiling}. "
        "The consumer's risk is that a design at the requirement passes the final test, and the "
        "producer's that one at the goal fails it. MIL-HDBK-189C, as quoted by others, calls 0.6 "
        "to 0.8 of the ceiling sound. The other limits are this kit's rules of thumb."
        + " A reliability R counts here as an MTBF of −1 / ln R."
        * plan.one_shot
    )
    high = [row for row, ratio in enumerate(ratios) if ratio.risk == "high"]
    return [Table(table, "Signs of an ambitious plan.", {"Value": ".3f"}, high), Note(note)]


def _idealized(run: Run) -> list[Block]:
    values, plan, named = run.values, run.result.plan, unit(run.values)
    if plan.one_shot or len(plan.ends) < 2:
        return [Note("The idealized curve needs an MTBF, and at least two phases.")]
    first, end = plan.ends[0], plan.ends[-1]
    curve = planning.Idealized(plan.initial, first, values["growth_rate"])
    when = curve.time_to(plan.goal)
    needed = planning.growth_rate_for(plan.initial, first, plan.goal, end)
    met = f"at {lasting(when, False, named)}" if when < 10 * end else "not at this pace"
    if when == first:
        met += f", by the jump to {amount(curve.initial / (1 - curve.growth_rate), 4)}"
    text = (
        f"By the end, the curve reaches {worded(curve.mtbf(end), False, named)} after "
        f"{amount(curve.failures(end))} failures. The goal is met: {met}. To meet it at the end "
        f"takes a growth rate of {needed:.3f}."
    )
    if curve.failures(end) <= planning.duane.MAX_FAILURES:
        chance = curve.chance_of_showing(values["requirement"], end, values["confidence"])
        text += (
            f" The growth test itself shows the requirement of {typed(values['requirement'])} "
            f"(see Risks) with a chance of {percent(chance)}."
        )
    table = {
        "Phase ends at": plan.ends,
        "Idealized mean MTBF": [worded(x, False) for x in curve.steps(plan.ends)],
        "Planned step": [worded(x, False) for x in plan.steps[:-1]],
    }
    draw = partial(plots.idealized, curve, plan=plan, unit=named)
    return [Figure(draw, text, height=270), Table(table, "The two methods, phase by phase.")]


VIEWS = [
    View("The plan", _plan),
    View(YOUR_DATA, _phases, [_settings.PHASES]),
    View("Chances", _chances),
    View("Risks", _risks, [_settings.REQUIREMENT]),
    View("Idealized curve", _idealized, _settings.IDEALIZED, more=True),
]
