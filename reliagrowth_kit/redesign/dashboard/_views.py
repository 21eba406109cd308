"""The page's tabs, but for the game."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit import _checks, redesign
from reliagrowth_kit._words import percent
from reliagrowth_kit.redesign import plots
from reliagrowth_kit.redesign.dashboard import _data, _settings
from reliagrowth_kit.redesign.plots._words import systems
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Number
from reliagrowth_kit.ui.spec import YOUR_DATA, Job, Run, View

_MAP_STEPS = 70
_DEEPEST = 6  # a deeper tree has no room for its labels


def _first_move(run: Run) -> list[Block]:
    plan, now = run.result, run.result.program
    plans = {"Follow the plan": plan} | ({"The pinned plan": run.pinned} if run.pinned else {})
    table: dict[str, list[Any]] = {"On average": [*plans, "Build now"]}
    for name in plan.expected_moves:
        heading = f"{name.capitalize()}s" if name in redesign.ACTIONS else f"“{name}”"
        table[heading] = [*(p.expected_moves.get(name) for p in plans.values()), 0]
    table["Systems built"] = [*(p.expected_built for p in plans.values()), now.systems]
    table["Working systems"] = [*(p.value for p in plans.values()), now.build_value]
    found = redesign.policy_map(now, resolution=_MAP_STEPS, quick=True)

    def draw(left: Axes, right: Axes) -> None:
        plots.policy(found, left)
        plots.first_moves(plan, right, pinned=run.pinned)

    caption = (
        "A test tells you about the design, a redesign changes it, and building spends the rest. "
    )
    if now.states > 2:
        caption += "The nearer a belief lies to a corner, the likelier that state. "
    if now.states > 3:
        caption += "The top corner mixes the middle states as your belief does. "
    caption += "A move's worth assumes that you choose well after it."
    whole = Table(table, "From now until you build.", dict.fromkeys(table, ",.1f"), [0])
    return [Figure(draw, caption, panels=2, height=370), whole]


def standing(now: redesign.Program) -> Table:
    """Return what is known at one point of a program."""
    table = {
        "Budget left": [now.budget],
        **{f"State {i}": [share] for i, share in enumerate(now.prior, 1)},
        "Expected reliability": [percent(now.expected_reliability)],
        "Next test passes": [percent(now.pass_probability)],
    }
    formats = dict.fromkeys(table, ".1%") | {"Budget left": ",.10g"}
    return Table(table, "Where you stand.", formats)


def _what_now(run: Run) -> list[Block]:
    def draw(left: Axes, right: Axes) -> None:
        plots.history(_settings.first_program(run.values), left, moves=_data.moves(run.values))
        plots.first_moves(run.result, right)

    caption = "A pass shifts belief to the better (darker) states, and a failure to the worse."
    caption += f" For a further kind of move: {_data.CHANCES}"
    return [Figure(draw, caption, panels=2, height=250), standing(run.result.program)]


def _tree(run: Run) -> list[Block]:
    depth = _checks.whole("depth", run.values["depth"], at_least=1, at_most=_DEEPEST)
    root = redesign.decision_tree(run.result, depth=depth)
    ends = sum(not branch.children for branch in root.walk())
    caption = "Read from the left. Each box is the plan's move there; it goes on until it builds."
    return [Figure(partial(plots.tree, root), caption, height=80 + 29 * max(ends, 4))]


def _outcome(run: Run) -> list[Block]:
    plans = {"This plan": run.result} | ({"Pinned": run.pinned} if run.pinned else {})
    if any(plan.program.systems > redesign.MAX_OUTCOME for plan in plans.values()):
        caption = f"The chance of each number is found for up to {redesign.MAX_OUTCOME:,} systems."
        return [Figure(partial(plots.final_state, run.result), caption)]
    found = [redesign.outcome_distribution(plan) for plan in plans.values()]
    table: dict[str, list[Any]] = {
        "Plan": list(plans),
        "Mean": [outcome.mean for outcome in found],
        "Standard deviation": [outcome.standard_deviation for outcome in found],
    }
    for sure in (0.95, 0.5, 0.05):
        table[f"{sure:.0%} chance of at least"] = [o.quantile(1 - sure) for o in found]
    caption = (
        "Exact chances, shaded by the state in which the design is built. A good plan can still "
        "be unlucky: the search may be long, or a poor design may pass its tests. These "
        "chances hold only if your prior and your matrix are right."
    )
    formats = dict.fromkeys(table, ",.0f") | dict.fromkeys(("Mean", "Standard deviation"), ",.1f")
    return [
        Figure(partial(plots.outcome, found[0]), caption, height=330),
        Table(table, "Working systems, over all the ways that the program can go.", formats),
    ]


def _matrix(run: Run) -> list[Block]:
    def draw(left: Axes, right: Axes) -> None:
        plots.matrix(run.result.program, left)
        plots.untested(run.result, right)

    caption = (
        "State 1 is the worst. If a redesign can do harm, redesigning blindly levels off. Tests "
        "let the plan stop when the design is good."
    )
    return [Figure(draw, caption, panels=2, height=290)]


def _acceleration(run: Run) -> list[Block]:
    program, most = run.result.program, run.result.program.max_acceleration
    if most == 1:
        return [Note("Tests cannot be accelerated: state 1 already fails every test.")]
    factors = {*np.linspace(1, most, 4).tolist()} - {program.acceleration}
    others = [redesign.solve(replace(program, acceleration=factor)) for factor in factors]
    plans = sorted([run.result, *others], key=lambda plan: plan.program.acceleration)

    def draw(left: Axes, right: Axes | None = None) -> None:
        plots.acceleration(plans, left, present=program.acceleration)
        if right:
            plots.gain(run.job, right)

    caption = (
        f"Stress multiplies the chance of failing a test by the factor a. At its greatest, "
        f"{most:,.4g}, state 1 fails every test, and you gain "
        f"{systems(max(plans[-1].value - plans[0].value, 0))} working systems."
    )
    if run.job and program.states > 2:
        caption += " The triangle holds the same beliefs as on the Best move tab."
    return [Figure(draw, caption, panels=2 if run.job else 1, height=350)]


def _certificate(run: Run) -> list[Block]:
    found = run.job or redesign.certify(run.result, resolution=1)
    text = (
        f"Could another plan do better? A {'fine' if run.job else 'rough'} bound proves that "
        f"none adds more than {found.upper - found.lower:,.3f} working systems to this one."
    )
    if not run.job:
        text += " Press the button to narrow the doubt."
    caption = (
        "The bound solves the problem on a grid of beliefs and joins the points with flat pieces, "
        "which can only overstate the value. More states force a coarser grid and a looser bound."
    )
    return [Note(text), Figure(partial(plots.bounds, found), caption, height=150)]


_DEPTH = Number(
    "depth", "Moves ahead", 6, low=1, high=_DEEPEST, whole=True, tip="How far the tree is drawn."
)
_GAINS = Job(
    "Map the gain for every belief",
    lambda run, _: redesign.acceleration_gain(run.result.program),
    _settings.PROGRAM,
)
_PROOF = Job(
    "Certify the plan",
    lambda run, progress: redesign.certify(run.result, progress=progress),
    _settings.PROGRAM,
)
VIEWS = [
    View("Best move", _first_move, formerly=["Map"]),
    View(YOUR_DATA, _what_now, _data.CONTROLS, formerly=["What now?"]),
    View("Tree", _tree, [_DEPTH]),
    View("Outcome", _outcome),
    View("Matrix", _matrix, [_settings.TRANSITION], more=True),
    View("Acceleration", _acceleration, job=_GAINS, more=True),
    View("Certificate", _certificate, job=_PROOF, more=True),
]
