"""The two kinds of move. Each outcome o of a move has a matrix M_o, its effect.

M_o[i, j] is the chance that a design in state i shows that outcome and is then in state j. So the
belief s becomes s M_o, whose total is the chance of the outcome.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._results import Result

MAX_STATES = 8
MAX_NAME = 40

_Numbers = Sequence[float] | np.ndarray


@dataclass(frozen=True, repr=False)
class _Move(Result):
    name: str
    cost: float

    def __post_init__(self) -> None:
        name = check.instance("name", self.name, str)
        if not (name.strip() and name.isprintable() and len(name) <= MAX_NAME):
            check.refuse("name", name, f"one line of 1 to {MAX_NAME} characters")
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
