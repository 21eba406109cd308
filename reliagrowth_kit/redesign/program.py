"""A development program: the budget, the moves, the hidden states and what is believed of them.

Each outcome o of a move has a matrix M_o, its effect. M_o[i, j] is the chance that a design in
state i shows that outcome and is then in state j. So the belief s becomes s M_o, whose total is
the chance of the outcome.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import typed

MAX_STATES = 8
MAX_BUDGET = 1_000_000_000  # systems
MAX_MOVES = 100_000
MAX_EXTRA_MOVES = 4  # of each kind
_MAX_NAME = 40
_RESERVED = "build redesign test pass fail working built tests redesigns"

_Numbers = Sequence[float] | np.ndarray


@dataclass(frozen=True, repr=False)
class _Move(Result):
    name: str
    cost: float

    def __post_init__(self) -> None:
        name = check.instance("name", self.name, str)
        if not (name.strip() and name.isprintable() and len(name) <= _MAX_NAME):
            check.refuse("name", name, f"one line of 1 to {_MAX_NAME} characters")
        object.__setattr__(self, "cost", check.number("cost", self.cost, above=0))


@dataclass(frozen=True, repr=False)
class Test(_Move):
    """A kind of test: its name, its cost, and the chance of passing it in each state."""

    pass_probabilities: _Numbers

    _kind = "test"
    _shown = ("name", "cost", "pass_probabilities")
    __test__ = False  # pytest would take it for a class of tests

    def __post_init__(self) -> None:
        super().__post_init__()
        q = _chances("pass_probabilities", self.pass_probabilities)
        object.__setattr__(self, "pass_probabilities", q)

    @property
    def outcomes(self) -> tuple[str, ...]:
        """What a record calls a pass and a failure, such as "bench pass" and "bench fail"."""
        prefix = "" if self.name == "test" else f"{self.name} "
        return f"{prefix}pass", f"{prefix}fail"

    @property
    def effects(self) -> np.ndarray:
        """diag(q) and diag(1 - q): a test leaves the state as it is."""
        q = np.array(self.pass_probabilities)
        return np.array([np.diag(q), np.diag(1 - q)])


@dataclass(frozen=True, repr=False)
class Redesign(_Move):
    """A kind of redesign: its name, its cost, and in row i the chances of where state i goes."""

    transition: Sequence[_Numbers] | np.ndarray

    _kind = "redesign"
    _shown = ("name", "cost", "transition")

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "transition", _matrix(self.transition))

    @property
    def outcomes(self) -> tuple[str, ...]:
        """What a record calls it: its name, since a redesign shows nothing."""
        return (self.name,)

    @property
    def effects(self) -> np.ndarray:
        """The one matrix u."""
        return np.array([self.transition])


@dataclass(frozen=True, repr=False)
class Program(Result):
    """The problem: spend a budget on tests and redesigns, then build with what is left.

    The package's docstring explains each parameter. Money is in any one currency, and the budget
    may buy up to `MAX_BUDGET` (a billion) systems. The `reliabilities` of 2 to `MAX_STATES` (8)
    states must increase. `acceleration` runs from 1 to `max_acceleration`; or `test_reliabilities`
    gives the chance of passing in each state. `extra_moves` holds up to `MAX_EXTRA_MOVES` (4)
    further kinds each of `Test` and `Redesign`.
    """

    budget: float
    test_cost: float
    redesign_cost: float
    reliabilities: _Numbers
    transition: Sequence[_Numbers] | np.ndarray
    prior: _Numbers
    acceleration: float = 1.0
    _: KW_ONLY
    test_reliabilities: _Numbers | None = None
    unit_cost: float = 1.0
    extra_moves: Sequence[Test | Redesign] = ()

    _shown = ("budget", "unit_cost", "reliabilities", "prior", "options")

    def __post_init__(self) -> None:
        reliabilities = _increasing(self.reliabilities)
        states = len(reliabilities)
        clean = {
            "budget": check.number("budget", self.budget, at_least=0),
            "test_cost": check.number("test_cost", self.test_cost, above=0),
            "redesign_cost": check.number("redesign_cost", self.redesign_cost, above=0),
            "unit_cost": check.number("unit_cost", self.unit_cost, above=0),
            "reliabilities": reliabilities,
            "transition": _matrix(self.transition, states),
            "prior": _distribution("prior", self.prior, states),
            "acceleration": check.number("acceleration", self.acceleration, at_least=1),
            "extra_moves": _extra_moves(self.extra_moves, states),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        if self.systems > MAX_BUDGET:
            allowed = f"at most the price of {MAX_BUDGET:,} systems at {typed(self.unit_cost)} each"
            check.refuse("budget", self.budget, allowed)
        if self._worst_pass_probability() < 0:
            most = check.brief(self.max_acceleration)
            allowed = f"at most {most}, at which the worst state fails every test"
            check.refuse("acceleration", self.acceleration, allowed)
        if self.test_reliabilities is not None:
            if self.acceleration != 1:
                check.refuse("acceleration", self.acceleration, "1 if test_reliabilities is given")
            q = _chances("test_reliabilities", self.test_reliabilities, states)
            if any(low > high for low, high in pairwise(q)):
                check.refuse("test_reliabilities", q, "in increasing order, worst state first")
            object.__setattr__(self, "test_reliabilities", q)

    @property
    def states(self) -> int:
        """The number of design states."""
        return len(self.reliabilities)

    @property
    def max_acceleration(self) -> float:
        """The acceleration at which the worst state fails every test."""
        return max_acceleration(self.reliabilities)

    @property
    def pass_probabilities(self) -> tuple[float, ...]:
        """The chance of passing a test in each state."""
        if self.test_reliabilities is not None:
            return tuple(self.test_reliabilities)
        if self.acceleration == 1:
            return tuple(self.reliabilities)
        others = (max(0.0, 1 - self.acceleration * (1 - r)) for r in self.reliabilities[1:])
        return (self._worst_pass_probability(), *others)

    @property
    def expected_reliability(self) -> float:
        """The chance that a system built now works."""
        return min(1.0, float(np.dot(self.prior, self.reliabilities)))

    @property
    def pass_probability(self) -> float:
        """The chance that a test run now passes."""
        return min(1.0, float(np.dot(self.prior, self.pass_probabilities)))

    @property
    def systems(self) -> int:
        """The number of systems that the budget would build now."""
        return _money(self.budget) // _money(self.unit_cost)

    @property
    def build_value(self) -> float:
        """The working systems to expect from building now."""
        return self.systems * self.expected_reliability

    @cached_property
    def options(self) -> tuple[Test | Redesign, ...]:
        """Every kind of move, in the order that settles ties: the redesigns, then the tests."""
        redesign = Redesign("redesign", self.redesign_cost, self.transition)
        test = Test("test", self.test_cost, self.pass_probabilities)
        return tuple(sorted((redesign, test, *self.extra_moves), key=lambda m: isinstance(m, Test)))

    @property
    def actions(self) -> tuple[str, ...]:
        """The names of the moves that the budget can pay for, after "build"."""
        return ("build", *(m.name for m in self.options if _money(m.cost) <= _money(self.budget)))

    def after(self, moves: Sequence[str]) -> Program:
        """Return the program from there on, with the budget left and the updated belief.

        `moves` holds up to `MAX_MOVES` (100,000) of "redesign", "pass" and "fail", oldest first.
        Extra moves go by name: "overhaul", "bench pass", "bench fail". They need not follow any
        plan. An unaffordable move or an impossible outcome is an `InputError`.
        """
        record, left = self._record(moves), _money(self.budget)
        costs = {move.name: _money(move.cost) for move in self.options}
        for i, (move, outcome) in enumerate(record, 1):
            if costs[move.name] > left:
                trouble = f"costs {typed(move.cost)}, but only {typed(float(left))} of the budget"
                word = move.outcomes[outcome]
                check.complain(f"moves (entry {i})", f"is '{word}', which {trouble} is left.")
            left -= costs[move.name]
        joint = self._log_joints(record)
        if (lost := np.isneginf(joint).all(axis=1)).any():
            i = int(lost.argmax())
            check.complain(f"moves (entry {i})", _impossible(*record[i - 1], joint[i - 1]))
        weights = np.exp(joint[-1] - joint[-1].max())
        return replace(self, budget=float(left), prior=weights / weights.sum()) if record else self

    def reliability_after_redesigns(self, count: int) -> float:
        """Return the reliability to expect after so many redesigns, with no test between them."""
        count = check.whole("count", count, at_most=MAX_MOVES)
        belief = np.array(self.prior) @ np.linalg.matrix_power(np.array(self.transition), count)
        return min(1.0, float(belief @ self.reliabilities))

    def _record(self, moves: Sequence[str]) -> list[tuple[Test | Redesign, int]]:
        """Return each entry of a record as a move and the number of its outcome."""
        known = {word: (m, o) for m in self.options for o, word in enumerate(m.outcomes)}
        entries = enumerate(check.items("moves", moves, most=MAX_MOVES), 1)
        return [known[check.choice(f"moves (entry {i})", word, known)] for i, word in entries]

    def _log_joints(self, record: list[tuple[Test | Redesign, int]]) -> np.ndarray:
        """Return ln P(the record so far, state i): a row at the start, and one after each move.

        In logarithms, a long record never makes an unlikely state an impossible one.
        """
        with np.errstate(divide="ignore"):
            rows, effects = [np.log(self.prior)], {m.name: np.log(m.effects) for m in self.options}
        for move, outcome in record:
            rows.append(np.logaddexp.reduce(rows[-1][:, None] + effects[move.name][outcome]))
        return np.array(rows)

    def _worst_pass_probability(self) -> float:
        q = 1 - self.acceleration * (1 - self.reliabilities[0])
        # At full acceleration rounding leaves a hair either side of the 0 that is meant.
        return 0.0 if abs(q) < min(1e-12 + 2e-16 * self.acceleration, 0.5) else q


def max_acceleration(reliabilities: _Numbers) -> float:
    """Return 1 / (1 - worst reliability), the acceleration at which that state always fails."""
    worst = _increasing(reliabilities)[0]
    return float(1 / (1 - Fraction(repr(worst))))


def transition_matrix(states: int, stay: float, improve: float) -> np.ndarray:
    """Return the paper's matrix of redesign effects.

    `stay` is the chance g that a redesign changes nothing, and `improve` the chance f that a change
    is for the better. Better states are equally likely, and so are worse ones. Where there is no
    such state, the design stays as it is.
    """
    states = check.whole("states", states, at_least=2, at_most=MAX_STATES)
    stay = check.number("stay", stay, at_least=0, at_most=1)
    improve = check.number("improve", improve, at_least=0, at_most=1)
    up = np.triu(np.ones((states, states)), 1)
    up[-1, -1] = 1
    up /= up.sum(axis=1, keepdims=True)
    change = improve * up + (1 - improve) * np.flip(up)
    return (stay * np.eye(states) + (1 - stay) * change).clip(max=1)


def _money(amount: float) -> Fraction:
    """Return the amount that was meant: 0.1 is a tenth and 2 / 3 is two thirds."""
    simple = Fraction(amount).limit_denominator(1000)
    return simple if float(simple) == amount else check.exact(min(amount, 1e308))


def _chances(name: str, values: Any, states: int = 0) -> tuple[float, ...]:
    fewest, most = states or 2, states or MAX_STATES
    return check.numbers(name, values, fewest=fewest, most=most, at_least=0, at_most=1)


def _distribution(name: str, values: Any, states: int) -> tuple[float, ...]:
    # The slack admits what rounding makes of 1 - 0.9 - 0.1, or of three thirds.
    chances = check.numbers(name, values, fewest=states, most=states)
    tidied = [min(max(x, 0.0), 1.0) if -1e-12 < x < 1 + 1e-12 else x for x in chances]
    chances = _chances(name, tidied, states)
    total = math.fsum(chances)
    if abs(total - 1) > 1e-6:
        check.complain(name, f"must sum to 1, but {check.brief(chances)} sums to {total:.9g}.")
    return chances if abs(total - 1) < 1e-14 else tuple(x / total for x in chances)


def _matrix(values: Any, states: int = 0) -> tuple[tuple[float, ...], ...]:
    if hasattr(values, "to_numpy"):  # iterating over a DataFrame would give its column names
        values = values.to_numpy()
    rows = check.items("transition", values, fewest=states or 2, most=states or MAX_STATES)
    return tuple(_distribution(f"transition row {i}", x, len(rows)) for i, x in enumerate(rows, 1))


def _increasing(values: Any) -> tuple[float, ...]:
    r = check.numbers("reliabilities", values, fewest=2, most=MAX_STATES, at_least=0, at_most=1)
    if any(low >= high for low, high in pairwise(r)):
        check.refuse("reliabilities", r, "strictly increasing, worst state first")
    return r


def _extra_moves(values: Any, states: int) -> tuple[Test | Redesign, ...]:
    moves = tuple(check.items("extra_moves", values, most=2 * MAX_EXTRA_MOVES))
    taken = set(_RESERVED.split())
    for i, move in enumerate(moves, 1):
        entry = f"extra_moves (entry {i})"
        if not isinstance(move, Test | Redesign):
            check.refuse(entry, move, "a Test or a Redesign")
        if (size := move.effects.shape[1]) != states:
            check.complain(entry, f"has chances for {size} states, but the design has {states}.")
        words = {word.casefold() for word in (move.name, *move.outcomes)}
        if words & taken:
            check.complain(entry, f"needs another name: {check.brief(move.name)} is taken.")
        if sum(type(other) is type(move) for other in moves[:i]) > MAX_EXTRA_MOVES:
            check.complain(entry, f"is past the limit of {MAX_EXTRA_MOVES} moves of each kind.")
        taken |= words
    return moves


def _impossible(move: Test | Redesign, failed: int, log_joint: np.ndarray) -> str:
    states = " or ".join(str(i + 1) for i in np.flatnonzero(np.isfinite(log_joint)))
    return (
        f"is '{move.outcomes[failed]}', which the model deems impossible: by then the design must "
        f"be in state {states}, where every test {'passes' if failed else 'fails'}. Check the "
        "record, or give other states some prior weight, or "
        f"{'lower' if failed else 'lower the acceleration or raise'} that state's reliability."
    )
