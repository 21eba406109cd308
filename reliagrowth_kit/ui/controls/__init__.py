"""The kinds of control that a dashboard can declare, and the values that each one holds.

Values are plain JSON data, so that one scenario file and one link format serve every page.
A control checks only the form of its value: the model says what is possible.
"""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from reliagrowth_kit import _checks, _formulas, records
from reliagrowth_kit.ui.controls import _data
from reliagrowth_kit.ui.controls._base import Control, Values, checked_text
from reliagrowth_kit.ui.controls._data import Data, Kind, head, sheet_rows, sheet_text

Bound = float | Callable[[Values], float]

MAX_ENTRIES = 10_000


@dataclass(frozen=True, kw_only=True)
class Ranged(Control):
    """A control with sliders. Their ends may follow other values; typing may go past them."""

    low: Bound
    high: Bound
    step: float = 1
    log: bool = False
    whole: bool = False
    sweep: bool = True

    def ends(self, values: Values) -> tuple[float, float]:
        now = self.at(values)
        low, high = (end(values) if callable(end) else end for end in (now.low, now.high))
        return low, max(low, high)

    def stops(self, values: Values) -> list[float]:
        """Return the values at which the slider rests: both ends, and round numbers between."""
        now = self.at(values)
        return now._stops(*now.ends(values), None if now.log else now.step)

    def stops_around(self, x: float, values: Values) -> list[float]:
        """Return stops that include a typed value, in a new range if the usual one is no use."""
        now = self.at(values)
        low, high = now.ends(values)
        if x in (usual := now.stops(values)):
            return usual
        chance = high <= 1 and 0 < x < 1
        reach = min(x, 1 - x) if chance else abs(x)  # to the nearest value of another kind
        if not 1e-12 < reach < 1e15 or (low < x < high and (now.log or reach >= 2 * now.step)):
            return sorted({*usual, x})
        power = 10.0 ** math.floor(math.log10(reach / 20))
        step = max(size * power for size in (1, 2, 5) if size * power <= reach / 19.99)
        near = now._stops(x - reach, x + reach, step)[1:-1]
        floor, ceiling = low if x > low else -math.inf, high if x < high else math.inf
        return sorted({x, *(y for y in near if floor <= y <= ceiling)})

    def _stops(self, low: float, high: float, step: float | None) -> list[float]:
        if step is None:
            tenths = (10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90)
            decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
            inner = [tenth * 10.0 ** (decade - 1) for decade in decades for tenth in tenths]
        else:
            step *= max(1, math.ceil((high - low) / step / 2000))
            inner = [step * i for i in range(math.floor(low / step), math.ceil(high / step) + 1)]
        stops = {low, high, *(y for x in inner if low < (y := float(f"{x:.12g}")) < high)}
        return sorted({round(x) for x in stops} if self.whole else stops)

    def _number(self, name: str, value: Any) -> float:
        x = _checks.number(name, value)
        if self.whole and not x.is_integer():
            _checks.refuse(name, value, "a whole number")
        return int(x) if x.is_integer() and abs(x) < 1e15 else x


@dataclass(frozen=True, kw_only=True)
class Number(Ranged):
    """One number: a slider and a box to type in."""

    def clean(self, value: Any) -> float:
        return self._number(self.name, value)


@dataclass(frozen=True, kw_only=True)
class Numbers(Ranged):
    """A short list with a slider for each entry, named by `entry`: ``"State {}"``.

    With `shares`, moving one slider rescales the others, so that they still sum to 1.
    """

    entry: str
    shares: bool = False

    def clean(self, value: Any) -> list[float]:
        entries = enumerate(_checks.items(self.name, value, most=MAX_ENTRIES), 1)
        return [self._number(f"{self.name} (entry {i})", x) for i, x in entries]

    def moved(self, entries: list[float], index: int, value: float) -> list[float]:
        """Return the list after one entry's slider has moved."""
        others = entries[:index] + entries[index + 1 :]
        if self.shares and others:
            weights = [max(x, 0) for x in others] if max(others) > 0 else [1] * len(others)
            others = [round((1 - value) * weight / sum(weights), 4) for weight in weights]
            largest = others.index(max(others))
            others[largest] = round(others[largest] + 1 - value - sum(others), 12)
        return [*others[:index], value, *others[index:]]


@dataclass(frozen=True)
class NumberList(Control):
    """A list of any length, typed with commas or spaces between the numbers."""

    def clean(self, value: Any) -> list[float]:
        return list(_checks.numbers(self.name, value, most=MAX_ENTRIES))


@dataclass(frozen=True, kw_only=True)
class Matrix(Control):
    """A grid of boxes, as a list of rows; `row` and `column` name them: ``"From {}"``."""

    row: str
    column: str

    def clean(self, value: Any) -> list[list[float]]:
        rows = enumerate(_checks.items(self.name, value, most=20), 1)
        return [list(_checks.numbers(f"{self.name}, row {i}", row, most=20)) for i, row in rows]


@dataclass(frozen=True, kw_only=True)
class Choice(Control):
    """One of a few options, given as value -> words. They may follow other values."""

    options: Mapping[str, str] | Callable[[Values], Mapping[str, str]]

    def clean(self, value: Any) -> str:
        if callable(self.options):  # what was chosen may have gone; the dashboard falls back
            return checked_text(self.name, value)
        return _checks.choice(self.name, value, self.options)


@dataclass(frozen=True)
class Flag(Control):
    """Yes or no."""

    def clean(self, value: Any) -> bool:
        return _checks.flag(self.name, value)


@dataclass(frozen=True, kw_only=True)
class Text(Control):
    """Free text."""

    placeholder: str = ""
    rows: int = 2

    def clean(self, value: Any) -> str:
        return checked_text(self.name, value)


@dataclass(frozen=True, kw_only=True)
class Steps(Control):
    """A list built with one button for each option (value -> words). `varies` may add options."""

    options: Mapping[str, str]
    undo: bool = True  # whether a button takes off the last step

    def clean(self, value: Any) -> list[str]:
        steps = _checks.items(self.name, value, most=MAX_ENTRIES)
        if not self.varies:
            return [_checks.choice(f"each of {self.name}", step, self.options) for step in steps]
        return [checked_text(f"{self.name} (entry {i})", x) for i, x in enumerate(steps, 1)]


@dataclass(frozen=True, kw_only=True)
class Record(Data, Text):
    """The user's data as text: typed, pasted or uploaded."""


@dataclass(frozen=True, kw_only=True)
class Sheet(Data):
    """The user's data as a table: edited cell by cell, pasted or uploaded.

    `new_row` is what "Add a row" adds, with ``{}`` standing for the row's number. `columns` are
    the keys of the columns that are shown, by default all those of the `record`.
    """

    record: Kind = ""
    columns: tuple[str, ...] = ()
    new_row: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.record:
            texts = [records.Column(key, type="text", optional=True) for key in self.columns]
            object.__setattr__(self, "record", records.Table(self.name, texts))
        if not self.columns:
            object.__setattr__(self, "columns", _data.keys(self.record))

    @property
    def labels(self) -> list[str]:
        declared = () if isinstance(self.record, str) else self.record.columns
        labels = {column.key: column.label for column in declared}
        return [labels.get(key, key.replace("_", " ").capitalize()) for key in self.columns]

    def rows(self, text: str, choices: dict[str, Any] | None = None) -> list[list[str]]:
        """Return the cells: as typed if they are in our columns, else as they are understood."""
        if (choices or {}).get("columns") or not set(head(text).split(",")) <= {*self.columns}:
            found = _data.understood(self.record, text, json.dumps(choices or {}))
            if not isinstance(found, records.Reading):
                return []
            text = found.text
        keys = head(text).split(",")
        rows = (dict(zip(keys, r, strict=True)) for r in sheet_rows(self.name, text, len(keys)))
        return [[_formulas.plain(row.get(key, "")) for key in self.columns] for row in rows]

    def text(self, rows: list[list[str]]) -> str:
        """Return the value that holds these `rows`."""
        kept = ([_formulas.inert(x) if x[:1] == "'" else x for x in row] for row in rows)
        return self.owned(sheet_text(self.columns, kept)) if rows else ""


@dataclass(frozen=True, kw_only=True)
class History(Record, Steps):
    """Steps that may also be typed, pasted or uploaded. The value is then that text."""

    def clean(self, value: Any) -> Any:
        if not isinstance(value, str):
            return Steps.clean(self, value)
        return Record.clean(self, value) if value.strip() else []

    def written(self, values: Values) -> str:
        if isinstance(value := values[self.name], str):
            return value
        return ("\n" if any("," in step for step in value) else ", ").join(value)

    def steps(self, values: Values) -> list[str]:
        if not isinstance(values[self.name], str):
            return values[self.name]
        found = self.read(values)
        return Steps.clean(self, found.data if found else ())


@dataclass(frozen=True)
class Action:
    """A button: `change` gets the values and the last result, and returns the values to set."""

    label: str
    change: Callable[[Values, Any], Values]
    _: KW_ONLY
    tip: str
    when: Callable[[Values], bool] | None = None

    def applies(self, values: Values) -> bool:
        return self.when is None or self.when(values)


def seed() -> Number:
    """Return the control that every simulation has."""
    tip = "The same seed gives the same random draws."
    return Number("seed", "Random seed", 1, low=0, high=100, whole=True, sweep=False, tip=tip)


def number_or_text(cell: str) -> Any:
    """Read a typed number. Other text is passed on, for the model to refuse by name."""
    try:
        return float(cell)
    except ValueError:
        return cell


def reading(record: Kind, text: str) -> records.Reading | None:
    """Read text for which nothing was chosen in a form; None if it is blank."""
    return Record("text", "", "", record=record, tip="").read({"text": text})
