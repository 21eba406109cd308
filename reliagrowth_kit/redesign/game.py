"""A game for class: run a program against a hidden state, then see what each choice cost."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit._words import typed
from reliagrowth_kit.redesign.plan import solve
from reliagrowth_kit.redesign.program import Program, Test, _money

MAX_CHOICES = 500


@dataclass(frozen=True, repr=False)
class Turn(Result):
    """One choice in hindsight.

    `budget` and `belief` are what the player had and could know, and `state` the truth, counted
    from 1. `move` is what came of the `choice`. `loss` is the working systems that it gave up
    against the `best_action`, in expectation, so luck plays no part in it.
    """

    budget: float
    belief: tuple[float, ...]
    choice: str
    move: str
    state: int
    best_action: str
    loss: float

    _shown = ("budget", "choice", "move", "state", "best_action", "loss")


@dataclass(frozen=True, repr=False)
class Debrief(Result):
    """The truth, told once the player has built.

    Of the systems `built` in `state` (counted from 1), so many are `working`. `best_value` is what
    the plan from `solve` expected at the start.
    """

    turns: tuple[Turn, ...]
    state: int
    reliability: float
    built: int
    working: int
    best_value: float

    _shown = ("state", "reliability", "built", "working", "best_value", "total_loss", "luck")

    @property
    def total_loss(self) -> float:
        """The expected working systems given up by all the choices together."""
        return math.fsum(turn.loss for turn in self.turns)

    @property
    def luck(self) -> float:
        """What chance added: working = best_value - total_loss + luck."""
        return self.working - self.best_value + self.total_loss

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each choice."""
        rows = [{name: getattr(turn, name) for name in Turn._shown} for turn in self.turns]
        return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="turn"))


@dataclass(frozen=True, repr=False)
class Game(Result):
    """A game so far. Until the player builds, the state stays hidden and `debrief` is None.

    `moves` is what the player saw, as `Program.after` takes it, and `now` the program from there.
    """

    program: Program
    seed: int
    choices: tuple[str, ...]
    moves: tuple[str, ...]
    now: Program
    debrief: Debrief | None

    _shown = ("moves", "actions", "debrief")

    @property
    def finished(self) -> bool:
        """Whether the player has built."""
        return self.debrief is not None

    @property
    def actions(self) -> tuple[str, ...]:
        """The choices open to the player."""
        if self.finished:
            return ()
        return self.now.actions if len(self.choices) < MAX_CHOICES - 1 else ("build",)


def play(
    program: Program, choices: Sequence[str] = (), *, seed: int, progress: Progress | None = None
) -> Game:
    """Replay a game. One more choice never changes what the earlier ones brought.

    The hidden state is drawn from the prior. `choices` holds up to `MAX_CHOICES` (500) names of
    moves and, last, "build". Players with the same seed start in the same state, and their nth
    redesigns and nth tests use the same random numbers. The debrief solves the program once for
    each choice, and calls `progress` with the fraction done.
    """
    options = {move.name: move for move in check.instance("program", program, Program).options}
    entries = enumerate(check.items("choices", choices, most=MAX_CHOICES), 1)
    names = ("build", *options)
    choices = tuple(str(check.choice(f"choices (entry {i})", c, names)) for i, c in entries)
    if "build" in choices[:-1]:
        check.complain("choices", "goes on after 'build', but building ends the game.")
    seed, report = check.seed(seed), check.progress(progress)
    design, testing, building = np.random.default_rng(seed).spawn(3)

    states, moves = [int(design.choice(program.states, p=program.prior))], []
    left = _money(program.budget)
    for i, choice in enumerate(choices, 1):
        if choice == "build":
            break
        state, option = states[-1], options[choice]
        if _money(option.cost) > left:
            allowed = f"one that the {typed(float(left))} left of the budget can pay for"
            check.refuse(f"choices (entry {i})", choice, allowed)
        left -= _money(option.cost)
        if isinstance(option, Test):
            moves.append(option.outcomes[testing.random() >= option.pass_probabilities[state]])
        else:
            moves.append(option.name)
            state = int(design.choice(program.states, p=option.transition[state]))
        states.append(state)

    debrief = None
    if "build" in choices:
        turns, best_value = [], 0.0
        for i, (choice, move) in enumerate(zip(choices, [*moves, "build"], strict=True)):
            then = program.after(moves[:i])
            plan = solve(then)
            best_value = best_value if i else plan.value
            # Rounding can put the very last of the budget out of reach; it builds nothing anyway.
            loss = plan.action_losses.get(choice, plan.value)
            belief = tuple(then.prior)
            turns.append(
                Turn(then.budget, belief, choice, move, states[i] + 1, plan.first_action, loss)
            )
            report((i + 1) / len(choices))
        built, reliability = left // _money(program.unit_cost), program.reliabilities[states[-1]]
        working = int(building.binomial(built, reliability))
        debrief = Debrief(tuple(turns), states[-1] + 1, reliability, built, working, best_value)
    return Game(program, seed, choices, tuple(moves), program.after(moves), debrief)
