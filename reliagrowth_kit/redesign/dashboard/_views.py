"""The page's tabs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliagrowth_kit import _checks, redesign
from reliagrowth_kit._words import percent
from reliagrowth_kit.redesign import plots
from reliagrowth_kit.redesign.dashboard import _settings
from reliagrowth_kit.redesign.plots._words import systems
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Action, Number, Steps, seed
from reliagrowth_kit.ui.spec import YOUR_DATA, Job, Run, View

_MAP_STEPS = 70
_DEEPEST = 6  # a deeper tree has no room for its labels
_EVENTS = {"pass": "The test passed.", "fail": "The test failed."}
_REDESIGNED = "You redesigned. Only tests can tell whether it helped."
_RULES = (
    "The design's state is hidden. Test and redesign as you see fit, then build as many working "
    "systems as you can. Everyone with the same seed has the same luck."
)


def _figure(panels: Sequence[Callable[[Axes], Axes]], caption: str, height: int) -> Figure:
    def draw(*axes: Axes) -> None:
        for panel, ax in zip(panels, axes, strict=True):
            panel(ax)

    return Figure(draw, caption, len(panels), height)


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
    panels = partial(plots.policy, found), partial(plots.first_moves, plan, pinned=run.pinned)
    caption = (
        "A test tells you about the design, a redesign changes it, and building spends the rest. "
    )
    if now.states > 2:
        caption += "The nearer a belief lies to a corner, the likelier that state. "
    if now.states > 3:
        caption += "The top corner mixes the middle states as your belief does. "
    caption += "A move's worth assumes that you choose well after it."
    whole = Table(table, "From now until you build.", dict.fromkeys(table, ",.1f"), [0])
    return [_figure(panels, caption, 370), whole]


def _standing(now: redesign.Program) -> Table:
    table = {
        "Budget left": [now.budget],
        **{f"State {i}": [share] for i, share in enumerate(now.prior, 1)},
        "Expected reliability": [percent(now.expected_reliability)],
        "Next test passes": [percent(now.pass_probability)],
    }
    formats = dict.fromkeys(table, ".1%") | {"Budget left": ",.10g"}
    return Table(table, "Where you stand.", formats)


def _what_now(run: Run) -> list[Block]:
    start, moves = _settings.first_program(run.values), _settings.MOVES.steps(run.values)
    panels = partial(plots.history, start, moves=moves), partial(plots.first_moves, run.result)
    caption = "A pass shifts belief to the better (darker) states, and a failure to the worse."
    caption += f" For a further kind of move: {_settings.CHANCES}"
    return [_figure(panels, caption, 250), _standing(run.result.program)]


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
    panels = partial(plots.matrix, run.result.program), partial(plots.untested, run.result)
    caption = (
        "State 1 is the worst. If a redesign can do harm, redesigning blindly levels off. Tests "
        "let the plan stop when the design is good."
    )
    return [_figure(panels, caption, 290)]


def _acceleration(run: Run) -> list[Block]:
    program, most = run.result.program, run.result.program.max_acceleration
    if most == 1:
        return [Note("Tests cannot be accelerated: state 1 already fails every test.")]
    factors = {*np.linspace(1, most, 4).tolist()} - {program.acceleration}
    others = [redesign.solve(replace(program, acceleration=factor)) for factor in factors]
    plans = sorted([run.result, *others], key=lambda plan: plan.program.acceleration)
    curve = partial(plots.acceleration, plans, present=program.acceleration)
    panels = [curve, partial(plots.gain, run.job)] if run.job else [curve]
    caption = (
        f"Stress multiplies the chance of failing a test by the factor a. At its greatest, "
        f"{most:,.4g}, state 1 fails every test, and you gain "
        f"{systems(max(plans[-1].value - plans[0].value, 0))} working systems."
    )
    if run.job and program.states > 2:
        caption += " The triangle holds the same beliefs as on the Best move tab."
    return [_figure(panels, caption, 350)]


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


def _game(run: Run) -> list[Block]:
    choices = run.values["choices"]
    if "build" in choices:  # a second click on Build must not spoil the game
        choices = choices[: choices.index("build") + 1]
    game = redesign.play(run.result.program, choices, seed=run.values["seed"])
    if game.debrief:
        return _debrief(game, game.debrief)
    news = _RULES
    if game.moves:
        tested = game.moves[-1] != choices[-1]
        news = f"Move {len(choices)}: {_EVENTS[game.moves[-1][-4:]] if tested else _REDESIGNED}"
    draw = partial(plots.history, game.program, moves=game.moves)
    caption = "All that you can know so far. Darker states are more reliable."
    return [Note(news), Figure(draw, caption, height=250), _standing(game.now)]


def _debrief(game: redesign.Game, end: redesign.Debrief) -> list[Block]:
    text = (
        f"You built {end.built:,} systems in state {end.state} (reliability {end.reliability:g}), "
        f"and {end.working:,} of them work. The plan expected {end.best_value:,.1f}. Your choices "
        f"lost {end.total_loss:,.1f}, and luck {'added' if end.luck >= 0 else 'took'} "
        f"{abs(end.luck):,.1f}."
    )
    truth = [turn.state for turn in end.turns]
    beliefs = partial(plots.history, game.program, moves=game.moves, truth=truth)
    table = {
        "Choice": range(1, len(end.turns) + 1),
        "Budget": [turn.budget for turn in end.turns],
        "True state": truth,
        "You chose": [t.choice + f" ({t.move[-4:]})" * (t.move != t.choice) for t in end.turns],
        "Best move": [turn.best_action for turn in end.turns],
        "Lost": [turn.loss for turn in end.turns],
    }
    costly = [row for row, turn in enumerate(end.turns) if turn.loss >= 0.05]
    caption = "A loss is judged on what you could know when you chose, so luck plays no part in it."
    formats = {"Budget": ",.10g", "Lost": ",.1f"}
    marked = Table(table, "The choices that lost something are marked.", formats, costly)
    return [Note(text), _figure([beliefs, partial(plots.losses, end)], caption, 270), marked]


_PLAIN = {"test": "Test", "redesign": "Redesign", "build": "Build"}
_CHOICES = Steps(
    "choices",
    "Your next move",
    [],
    options=_PLAIN,
    undo=False,
    varies=lambda values: {"options": _PLAIN | {m.name: m.name for m in _settings.offered(values)}},
    tip="Building spends all that is left, and shows the truth.",
    when=lambda values: "build" not in values["choices"],
)
_AGAIN = Action(
    "Start again",
    lambda *_: {"choices": []},
    tip="Change the seed for different luck",
    when=lambda values: bool(values["choices"]),
)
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
    View(YOUR_DATA, _what_now, [_settings.MOVES, _settings.EXTRAS], formerly=["What now?"]),
    View("Tree", _tree, [_DEPTH]),
    View("Outcome", _outcome),
    View("Matrix", _matrix, [_settings.TRANSITION], more=True),
    View("Acceleration", _acceleration, job=_GAINS, more=True),
    View("Certificate", _certificate, job=_PROOF, more=True),
    View("Game", _game, [_CHOICES, seed(), _AGAIN], more=True),
]
