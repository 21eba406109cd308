"""A game for class: run a program against a hidden state, then see what each choice cost."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.redesign._solver.backup import ACTIONS
from reliagrowth_kit.redesign._solver.ladder import budget_ladder
from reliagrowth_kit.redesign.plan import solve
from reliagrowth_kit.redesign.program import Program, _money, _reporter

if TYPE_CHECKING:
    import pandas as pd

MAX_CHOICES = 500


@dataclass(frozen=True, repr=False)
class Turn(Result):
    """One choice in hindsight.

    Attributes
    ----------
    budget, belief
        What the player had and could know when choosing.
    choice, move
        What was chosen, and what came of it: "redesign", "pass", "fail" or "build".
    state
        The true state when choosing, counted from 1 (the worst).
    best_action, loss
        The best action found for that budget and belief, and the working systems that the choice
        gave up against it, in expectation. Luck plays no part in the loss.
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

    Attributes
    ----------
    turns
        Every choice, the last being "build".
    state, reliability
        The state that was built, counted from 1, and its true reliability.
    built, working
        The systems built, and how many of them work.
    best_value
        What the plan from `solve` expected at the start.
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
        import pandas as pd

        rows = [{name: getattr(turn, name) for name in Turn._shown} for turn in self.turns]
        return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="turn"))


@dataclass(frozen=True, repr=False)
class Game(Result):
    """A game so far. It holds nothing of the hidden state until the player builds.

    Attributes
    ----------
    program, seed, choices
        As given to `play`.
    moves
        What the player saw, as `Program.after` takes it.
    now
        The program from here on, with the budget left and the belief.
    debrief
        None until the player builds.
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

    Parameters
    ----------
    program
        The problem. The hidden state is drawn from its prior.
    choices
        Up to `MAX_CHOICES` (500) of "test", "redesign" and, last, "build".
    seed
        Players with the same seed start in the same state, and their nth redesigns and nth tests
        use the same random numbers.
    progress
        Called with the fraction done. The debrief solves the program once for each choice.
    """
    budget_ladder(check.instance("program", program, Program))  # too large? say so before play
    entries = enumerate(check.items("choices", choices, most=MAX_CHOICES), 1)
    choices = tuple(str(check.choice(f"choices (entry {i})", c, ACTIONS)) for i, c in entries)
    if "build" in choices[:-1]:
        raise InputError("choices goes on after 'build', but building ends the game.")
    seed, report = check.seed(seed), _reporter(progress)
    design, testing, building = np.random.default_rng(seed).spawn(3)

    states, moves = [int(design.choice(program.states, p=program.prior))], []
    left = _money(program.budget)
    for i, choice in enumerate(choices, 1):
        if choice == "build":
            break
        state, cost = states[-1], program.test_cost if choice == "test" else program.redesign_cost
        if _money(cost) > left:
            allowed = f"one that the {check.brief(left)} left of the budget can pay for"
            check.refuse(f"choices (entry {i})", choice, allowed)
        left -= _money(cost)
        if choice == "test":
            moves.append("pass" if testing.random() < program.pass_probabilities[state] else "fail")
        else:
            moves.append("redesign")
            state = int(design.choice(program.states, p=program.transition[state]))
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
        built, reliability = math.floor(left), program.reliabilities[states[-1]]
        working = int(building.binomial(built, reliability))
        debrief = Debrief(tuple(turns), states[-1] + 1, reliability, built, working, best_value)
    return Game(program, seed, choices, tuple(moves), program.after(moves), debrief)
