"""The page's tabs, but for the game."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from reliagrowth_kit import _checks, redesign
from reliagrowth_kit.redesign import plots
from reliagrowth_kit.redesign.dashboard import _settings
from reliagrowth_kit.redesign.plots._words import amount
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Number
from reliagrowth_kit.ui.spec import Job, Run, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEEPEST = 6  # a deeper tree has no room for its labels


def _first_move(run: Run) -> list[Block]:
    plan, now = run.result, run.result.program
    plans = {"Follow the plan": plan} | ({"The pinned plan": run.pinned} if run.pinned else {})
    table = {
        "On average": [*plans, "Build now"],
        "Tests": [*(p.expected_tests for p in plans.values()), 0],
        "Redesigns": [*(p.expected_redesigns for p in plans.values()), 0],
        "Systems built": [*(p.expected_built for p in plans.values()), int(now.budget)],
        "Reliability": [*(p.final_reliability for p in plans.values()), now.expected_reliability],
        "Working systems": [*(p.value for p in plans.values()), now.build_value],
    }

    def draw(left: Axes, right: Axes) -> None:
        plots.first_moves(plan, left, pinned=run.pinned)
        plots.final_state(plan, right)

    caption = (
        "A test tells you about the design, a redesign changes it, and building spends all that "
        "is left. Each move's worth assumes that you choose well afterwards. The plan is a rule "
        "for every later move: see it on the Tree tab, or try to beat it on the Game tab."
    )
    formats = dict.fromkeys(table, ",.1f") | {"Reliability": ".3f"}
    return [
        Figure(draw, caption, panels=2, height=340),
        Table(table, "The whole program, from now until you build.", formats, [0]),
    ]


def standing(now: redesign.Program) -> Table:
    """Return what is known at one point of a program."""
    table = {
        "Budget left": [now.budget],
        **{f"State {i}": [share] for i, share in enumerate(now.prior, 1)},
        "Expected reliability": [now.expected_reliability],
        "Next test passes": [now.pass_probability],
    }
    formats = dict.fromkeys(table, ".1%") | {"Budget left": ",.10g", "Expected reliability": ".3f"}
    return Table(table, "Where you stand.", formats)


def _what_now(run: Run) -> list[Block]:
    def draw(left: Axes, right: Axes) -> None:
        plots.history(_settings.first_program(run.values), left, moves=run.values["moves"])
        plots.first_moves(run.result, right)

    caption = (
        "Enter what has happened, on the plan or off it; every tab then counts from now. A pass "
        "shifts belief to the better (darker) states, and a failure to the worse."
    )
    return [Figure(draw, caption, panels=2, height=290), standing(run.result.program)]


def _map(run: Run) -> list[Block]:
    program = run.result.program
    if program.states == 2:
        caption = "The best move found for each belief and budget. The dotted line is your belief."
    else:
        caption = (
            "The best move found for each belief, at this budget. At a corner you are sure of the "
            "state; the nearer a point is to a corner, the likelier that state. On the dotted "
            "line across a corner, its chance is 50%."
        )
    if program.states > 3:
        caption += (
            f" This is a slice through your belief: the top corner mixes states 2 to "
            f"{program.states - 1} as you do, or evenly if you give them no chance."
        )
    found = redesign.policy_map(program, resolution=150)
    return [Figure(partial(plots.policy, found), caption, height=440)]


def _tree(run: Run) -> list[Block]:
    depth = _checks.whole("depth", run.values["depth"], at_least=1, at_most=_DEEPEST)
    root = redesign.decision_tree(run.result, depth=depth)
    ends = sum(not branch.children for branch in root.walk())
    caption = "Read from the left. Each box is the plan's move there; it goes on until it builds."
    return [Figure(partial(plots.tree, root), caption, height=80 + 29 * max(ends, 4))]


def _outcome(run: Run) -> list[Block]:
    plans = {"This plan": run.result} | ({"Pinned": run.pinned} if run.pinned else {})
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
        "be unlucky: the search may be long, or a poor design may pass its tests."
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
        f"{amount(max(plans[-1].value - plans[0].value, 0))} working systems."
    )
    if run.job and program.states > 2:
        caption += " The triangle holds the same beliefs as on the Map tab."
    table = {
        "Acceleration, a": [plan.program.acceleration for plan in plans],
        "State 1 passes": [plan.program.pass_probabilities[0] for plan in plans],
        "The best state passes": [plan.program.pass_probabilities[-1] for plan in plans],
        "Tests, on average": [plan.expected_tests for plan in plans],
        "Working systems": [plan.value for plan in plans],
    }
    formats = dict(zip(table, (",.4g", ".1%", ".1%", ",.1f", ",.1f"), strict=True))
    return [
        Figure(draw, caption, panels=2 if run.job else 1, height=350 if run.job else 290),
        Table(table, "Your own setting is marked.", formats, [plans.index(run.result)]),
    ]


def _certificate(run: Run) -> list[Block]:
    found = run.job or redesign.certify(run.result, resolution=1)
    text = (
        f"Could another plan do better? A {'fine' if run.job else 'rough'} bound proves that "
        f"none adds more than {found.upper - found.lower:,.3f} working systems to this one."
    )
    if not run.job:
        text += " Press the button to narrow the doubt."
    table = {
        "This plan": [found.lower],
        "Upper bound": [found.upper],
        "Gap": [found.gap],
        "Steps along a side of the grid": [found.resolution],
    }
    caption = (
        "The bound solves the problem on a grid of beliefs and joins the points with flat pieces, "
        "which can only overstate the value. More states force a coarser grid and a looser bound."
    )
    formats = dict(zip(table, (",.3f", ",.3f", ".3%", ",d"), strict=True))
    return [
        Note(text),
        Figure(partial(plots.bounds, found), caption, height=150),
        Table(table, "The true optimum lies between the first two figures.", formats),
    ]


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
    View("Best move", _first_move),
    View("What now?", _what_now, [_settings.MOVES]),
    View("Tree", _tree, [_DEPTH]),
    View("Map", _map),
    View("Outcome", _outcome),
    View("Matrix", _matrix, [_settings.TRANSITION]),
    View("Acceleration", _acceleration, job=_GAINS),
    View("Certificate", _certificate, job=_PROOF),
]
