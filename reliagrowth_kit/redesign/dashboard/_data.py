"""The user's two tables: the moves made so far, and further kinds of move."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from reliagrowth_kit import _checks, records, redesign
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.records._moves import Moves
from reliagrowth_kit.ui.controls import History, Sheet, Values

Move = redesign.Test | redesign.Redesign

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


def extras(values: Values) -> list[Move]:
    """Return the extra moves in the table."""
    reading = _EXTRAS.read(values)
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
        return tuple(extras(values))
    except InputError:
        return ()


@lru_cache(maxsize=4)
def _vocabulary(extra: tuple[Move, ...]) -> Values:
    steps = _STEPS | {word: word for move in extra for word in move.outcomes}
    tests = ("test", *(move.name for move in extra if isinstance(move, redesign.Test)))
    return {"options": steps, "record": Moves("moves", (), steps=steps, tests=tests)}


_MOVES = History(
    "moves", "Your moves so far", [], **_vocabulary(()),
    varies=lambda values: _vocabulary(offered(values)), examples=(EXAMPLE_MOVES,),
    placeholder="Oldest first, such as: redesign, fail, redesign, pass. Or paste a log.",
    tip="Enter what has happened, on the plan or off it. Every tab then counts from now.",
)  # fmt: skip
_EXTRAS = _Extras(
    "extra_moves", "Further kinds of test and redesign", "", record=_TABLE,
    new_row=("Move {}", "test"), examples=(EXAMPLE_EXTRAS,), tip=CHANCES,
)  # fmt: skip
CONTROLS = [_MOVES, _EXTRAS]
NAMES = [c.name for control in CONTROLS for c in (control, *control.companions)]
moves, own_moves = _MOVES.steps, _MOVES.own
