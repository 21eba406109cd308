"""The page's controls, and the program that they describe."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from reliagrowth_kit import _checks, records, redesign
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.records._moves import Moves
from reliagrowth_kit.ui.controls import Flag, History, Matrix, Number, Numbers, Sheet, Values
from reliagrowth_kit.ui.spec import Group

Move = redesign.Test | redesign.Redesign

_MONEY = ("budget", "unit_cost", "test_cost", "redesign_cost")
PLAIN = (*_MONEY, "reliabilities", "prior", "acceleration")
EXAMPLE_MOVES = "move\nredesign\npass\nfail\n"
_STEPS = {"redesign": "Redesigned", "pass": "Test passed", "fail": "Test failed"}
CHANCES = (
    "A test needs its chance of passing in each state, such as 0.3 0.7 0.99. A redesign needs its "
    "matrix row after row, or just the chances that it does nothing and that a change helps."
)
_EXAMPLE = [
    ("bench", "test", 60, (0.3, 0.7, 0.99)),
    ("overhaul", "redesign", 260, (0.2, 0.3, 0.5, 0, 0.4, 0.6, 0, 0, 1)),
]
_COLUMNS = [
    records.Column("name", type="text", names="move"),
    records.Column("kind", "Test or redesign", type="word", words={"test": "", "redesign": ""}),
    records.Column("cost", names="price", optional=True),
    records.Column("chances", type="numbers", names="probabilities, matrix", optional=True),
]
_TABLE = records.Table("extra_moves", _COLUMNS, _EXAMPLE)
EXAMPLE_EXTRAS = _TABLE.write(_EXAMPLE)


def _paper_matrix(values: Values) -> np.ndarray:
    return redesign.transition_matrix(values["states"], values["stay"], values["improve"])


def in_digits(chances: Any) -> list[list[float]]:
    """Return a matrix in digits that fit a box, with rows that still sum to 1."""
    matrix = np.round(chances, 5)
    for row in matrix:
        row[row.argmax()] += 1 - row.sum()
    return matrix.round(5).tolist()


def _editable_matrix(values: Values) -> list[list[float]]:
    return in_digits(_paper_matrix(values))


def _price(name: str, label: str, default: float, symbol: str, tip: str, *ends: float) -> Number:
    """Return a slider whose low end, high end and step keep pace with the price of a system."""
    usual: Values = dict(zip(("low", "high", "step"), ends, strict=True))

    def scaled(values: Values) -> Values:
        scale = 10.0 ** round(math.log10(min(max(values["unit_cost"], 1e-9), 1e12)))
        return {end: x * scale for end, x in usual.items()}

    return Number(name, label, default, symbol=symbol, tip=tip, varies=scaled, **usual)


def _most_acceleration(values: Values) -> float:
    with suppress(InputError):
        return redesign.max_acceleration(values["reliabilities"])
    return 1


def _by_sliders(values: Values) -> bool:
    return not values["own_matrix"]


@dataclass(frozen=True, kw_only=True)
class _Extras(Sheet):
    def clean(self, value: Any) -> str:
        """Take the library's own list of moves as well as text."""
        listed = isinstance(value, list | tuple) and all(isinstance(x, Move) for x in value)
        return self.owned(written(value)) if listed else super().clean(value)


def written(extra: Sequence[Move]) -> str:
    """Return the text of a table of extra moves."""
    rows = [
        (m.name, "test", m.cost, tuple(m.pass_probabilities))
        if isinstance(m, redesign.Test)
        else (m.name, "redesign", m.cost, tuple(np.array(m.transition).round(12).ravel().tolist()))
        for m in extra
    ]
    return _TABLE.write(rows) if rows else ""


def _extras(values: Values) -> list[Move]:
    reading = EXTRAS.read(values)
    return [_move(row, values["states"]) for row in reading.data] if reading else []


def _move(row: Values, states: int) -> Move:
    name, cost, chances = row["name"], row["cost"] or 0, row["chances"] or ()
    try:
        if row["kind"] == "test" and len(chances) == states:
            return redesign.Test(name, cost, chances)
        if row["kind"] == "redesign" and len(chances) == 2:
            return redesign.Redesign(name, cost, redesign.transition_matrix(states, *chances))
        if row["kind"] == "redesign" and len(chances) == states**2:
            return redesign.Redesign(name, cost, np.reshape(chances, (states, -1)))
        raise InputError(f"{len(chances)} chances do not fit {states} states. {CHANCES}")
    except InputError as error:
        _checks.complain("extra_moves,", f"{_checks.brief(name)}: {error}")


def offered(values: Values) -> tuple[Move, ...]:
    """Return the extra moves, or none while their table is at fault."""
    try:
        return tuple(_extras(values))
    except InputError:
        return ()


@lru_cache(maxsize=4)
def _vocabulary(extra: tuple[Move, ...]) -> Values:
    steps = _STEPS | {word: word for move in extra for word in move.outcomes}
    tests = ("test", *(move.name for move in extra if isinstance(move, redesign.Test)))
    return {"options": steps, "record": Moves("moves", (), steps=steps, tests=tests)}


# fmt: off
GROUPS = [
    Group("Money, in any one currency", [
        _price("budget", "Budget", 1000, "N", "All the money, before any move.", 0, 3000, 10),
        Number("unit_cost", "Price of one system", 1, symbol="c", low=0.1, high=1e6, log=True,
               tip="At 1, as in the paper, money is counted in systems."),
        _price("test_cost", "Cost of a test", 5, "T", "With the system it uses.", 1, 100, 0.5),
        _price("redesign_cost", "Cost of a redesign", 5, "D", "Good or bad.", 1, 100, 0.5),
    ]),
    Group("The design is in one hidden state", [
        Number("states", "Number of states", 3, symbol="k", low=2, high=redesign.MAX_STATES,
               whole=True, tip="How many levels of reliability the design can have."),
        Numbers("reliabilities", "Reliability in each state", [0.1, 0.5, 0.9], symbol="r",
                entry="State {}", low=0, high=1, step=0.01,
                tip="The chance that a system works in the field. Worst state first."),
        Numbers("prior", "Prior: your belief in each state", [1, 0, 0], symbol="s",
                entry="State {}", low=0, high=1, step=0.01, shares=True,
                tip="The chance of each state before any move. The chances sum to 1."),
    ]),
    Group("What a redesign does, and a test", [
        Number("stay", "Chance of no change", 0.05, symbol="g", low=0, high=1,
               step=0.01, when=_by_sliders, tip="The chance that a redesign does nothing."),
        Number("improve", "Chance a change helps", 0.25, symbol="f", low=0, high=1,
               step=0.01, when=_by_sliders, tip="Otherwise the change is for the worse."),
        Flag("own_matrix", "Use my own matrix (on the Matrix tab)", False,
             tip="Untick it to describe a redesign by two sliders, as the paper does."),
        Number("acceleration", "Acceleration of tests", 1, symbol="a", low=1, step=0.01,
               high=_most_acceleration,
               tip="Under stress, a system fails this many times as often as in the field."),
    ]),
]

TRANSITION = Matrix(
    "transition", "Where a redesign takes each state",
    _editable_matrix({"states": 3, "stay": 0.05, "improve": 0.25}), symbol="u",
    row="From {}", column="To {}", tip="Type your own chances. Each row must sum to 1.",
)
MOVES = History(
    "moves", "Your moves so far", [], **_vocabulary(()),
    varies=lambda values: _vocabulary(offered(values)), examples=(EXAMPLE_MOVES,),
    placeholder="Oldest first, such as: redesign, fail, redesign, pass. Or paste a log.",
    tip="Enter what has happened, on the plan or off it. Every tab then counts from now.",
)
EXTRAS = _Extras(
    "extra_moves", "Further kinds of test and redesign", "", record=_TABLE,
    new_row=("Move {}", "test"), examples=(EXAMPLE_EXTRAS,), tip=CHANCES,
)
# fmt: on

_LEFT: list[Any] = [control for group in GROUPS for control in group.controls]
PROGRAM = [c.name for each in (*_LEFT, TRANSITION, MOVES, EXTRAS) for c in (each, *each.companions)]


def first_program(values: Values) -> redesign.Program:
    """Return the program before any move."""
    if len(values["reliabilities"]) != values["states"]:
        allowed = f"from 2 to {redesign.MAX_STATES}, with one reliability for each"
        _checks.refuse("states", values["states"], allowed)
    transition = values["transition"] if values["own_matrix"] else _paper_matrix(values)
    given = {name: values[name] for name in PLAIN}
    return redesign.Program(transition=transition, extra_moves=_extras(values), **given)


def follow(name: str, values: Values) -> Values:
    """Keep the lists, the matrix and the acceleration in step, and end a game whose rules moved."""
    changes: Values = {"choices": []} if name in (*PROGRAM, "seed") else {}
    with suppress(InputError):  # the computation names the trouble
        if name in ("states", "reliabilities"):
            states = values["states"] if name == "states" else len(values["reliabilities"])
            changes |= _resized(values, states)
            most = redesign.max_acceleration(changes["reliabilities"])
            changes["acceleration"] = min(values["acceleration"], most)
        elif name == "transition" and values["transition"] != _editable_matrix(values):
            changes["own_matrix"] = True
        elif name in ("stay", "improve", "own_matrix") and _by_sliders(values):
            changes["transition"] = _editable_matrix(values)
    return changes


def _resized(values: Values, states: int) -> Values:
    """Spread the reliabilities over a number of states, and move the prior to the nearest ones."""
    _checks.whole("states", states, at_least=2, at_most=redesign.MAX_STATES)
    reliabilities, prior, matrix = values["reliabilities"], values["prior"], values["transition"]
    if len(reliabilities) != states:
        redesign.max_acceleration(reliabilities)  # refuses what could not be spread
        worst, *between, best = np.linspace(reliabilities[0], reliabilities[-1], states).tolist()
        digits = 3 - int(np.log10(best - worst))
        reliabilities = [worst, *(round(r, digits) for r in between), best]
    if prior and len(prior) != states:
        nearest = np.linspace(0, states - 1, len(prior)).round().astype(int)
        prior = [round(x, 12) for x in np.bincount(nearest, prior, states).tolist()]
    if len(matrix) != states:
        matrix = _editable_matrix({**values, "states": states})
    return {"states": states, "reliabilities": reliabilities, "prior": prior, "transition": matrix}


def preset(**changes: Any) -> Values:
    """Return some settings, with the lists and the matrix that go with them."""
    values = {control.name: control.default for control in _LEFT} | changes
    return changes | _resized({**values, "transition": []}, values["states"])
