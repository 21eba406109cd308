"""The page's tabs."""

from functools import partial

from reliagrowth_kit import _acceptance, planning
from reliagrowth_kit._acceptance import Scale
from reliagrowth_kit._words import amount, percent, typed
from reliagrowth_kit.planning import duane, plots
from reliagrowth_kit.planning.dashboard import _settings
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.levels import unit
from reliagrowth_kit.ui.spec import YOUR_DATA, Run, View


def _plan(run: Run) -> list[Block]:
    plan, named = run.result.plan, unit(run.values)
    draw = partial(plots.steps, run.result, unit=named, beside=run.pinned)
    caption = (
        "Each step is a phase. The ceiling, or growth potential, is the most that fixes give on "
        "average. The plan is drawn through its goal, so about half of the programs end above "
        "it. Even their start varies. The band is too narrow if fixes vary too."
    )
    rows = (f"{end:.12g},{step:.12g}" for end, step in zip(plan.ends, plan.steps, strict=False))
    handed: dict[str, object] = {"plan": "\n".join(["end,planned", *rows])}
    timed = {"target": plan.goal, "unit": "" if named == "hours" else named}  # or the log's own
    handed |= {"record": "stages", "target_reliability": plan.goal} if plan.one_shot else timed
    handed["requirement"] = _settings.requirement(run.values)
    link = Link("Track a test against these steps", "tracking", handed, version=2)
    return [Figure(draw, caption, height=330), link]


def _phases(run: Run) -> list[Block]:
    names = ["Ends at", "Fixes modes seen by", "Runs at", "Failures expected", "Modes fixed so far"]
    table = run.result.plan.to_frame().set_axis(names, axis=1)
    note = (
        "Give the end of each phase as all the test time by then, summed over the prototypes, or "
        "as all the trials. A phase with no lag of its own takes the one on the left."
    )
    whose = "Your phases." if _settings.PHASES.own(run.values) else "The made-up example's phases."
    return [Note(note), Table(table, whose, dict.fromkeys(names[3:], ",.1f"))]


def _chances(run: Run) -> list[Block]:
    values, programs, plan = run.values, run.result, run.result.plan
    spread = {"Step": [f"Phase {i}" for i in range(1, len(plan.steps))] + ["After the last fixes"]}
    names = ("Planned", "10% are under", "50% are under", "90% are under")
    for name, levels in zip(names, (plan.steps, *programs.quantiles(0.1, 0.5, 0.9)), strict=True):
        spread[name] = list(map(Scale(plan.one_shot).level, levels))
    text = (
        f"Of {programs.rates.shape[1]:,} simulated programs, {percent(programs.chance_of_goal)} "
        f"reach the goal (standard error {programs.standard_error:.1%})."
    )
    if final := _settings.final_test(values, programs):
        text += (
            f" The final test is passed by {percent(final.chance)} (standard error "
            f"{final.standard_error:.1%}); the curve alone says {percent(final.on_the_curve)}."
        )
    return [Note(text), Table(spread, "The level at each step, over those programs.")]


def _risks(run: Run) -> list[Block]:
    values, plan, risks = run.values, run.result.plan, []
    if final := _settings.final_test(values, run.result):
        needed = _acceptance.level("requirement", values["requirement"], plan.one_shot)
        passes = _acceptance.passing(values["allowed"], values["length"], needed, plan.one_shot)
        risks = [float(passes), 1 - final.on_the_curve]
    rows, names = plan.risks(*risks), ("Figure", "Value", "Risk", "Medium from", "High above")
    table = dict(zip(names, zip(*rows, strict=True), strict=True))
    note = (
        "The consumer's risk is that a design at the requirement passes the final test, and the "
        "producer's that one at the goal fails it. MIL-HDBK-189C, as quoted by others, calls 0.6 "
        "to 0.8 of the growth potential sound. The other limits are this kit's rules of thumb."
        + " A reliability R counts here as an MTBF of −1 / ln R."
        * plan.one_shot
    )
    high = [i for i, row in enumerate(rows) if row.risk == "high"]
    return [Table(table, "Signs of an ambitious plan.", {"Value": ".3f"}, high), Note(note)]


def _idealized(run: Run) -> list[Block]:
    values, plan, say = run.values, run.result.plan, Scale(False, unit(run.values))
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


VIEWS = [
    View("The plan", _plan),
    View(YOUR_DATA, _phases, [_settings.PHASES]),
    View("Chances", _chances),
    View("Risks", _risks, [_settings.REQUIREMENT]),
    View("Idealized curve", _idealized, _settings.IDEALIZED, more=True),
]
