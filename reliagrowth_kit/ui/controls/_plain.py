"""Controls for numbers, choices and text, and buttons."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

from reliagrowth_kit import _checks, records
from reliagrowth_kit._checks import InputError

Values = dict[str, Any]
Bound = float | Callable[[Values], float]

MAX_ENTRIES = 10_000


@dataclass(frozen=True)
class Control:
    """What all controls have.

    `name` is the library's name for the parameter, and the key in stored scenarios and links.
    `tip` is the one-line tooltip. The control shows only `when` the values call for it, and its
    `unit` may follow them. So may its label, step or scale: `varies` returns those that differ.
    """

    name: str
    label: str
    default: Any
    _: KW_ONLY
    tip: str
    symbol: str = ""
    unit: str | Callable[[Values], str] = ""
    when: Callable[[Values], bool] | None = None
    varies: Callable[[Values], Mapping[str, Any]] | None = None

    def at(self, values: Values | None) -> Self:
        """Return the control as it stands for these values."""
        return replace(self, varies=None, **self.varies(values)) if self.varies and values else self

    @property
    def title(self) -> str:
        """The label in full: words, the paper's symbol, and the unit if it is fixed."""
        return self.titled(None)

    def titled(self, values: Values | None) -> str:
        now = self.at(values)
        symbol, unit = f", {now.symbol}" if now.symbol else "", now.unit_for(values)
        return now.label + symbol + (f" ({unit})" if unit else "")

    def unit_for(self, values: Values | None) -> str:
        if not callable(self.unit):
            return self.unit
        with suppress(InputError):  # the unit may come from a record that cannot be read
            return self.unit(values) if values else ""
        return ""

    def applies(self, values: Values) -> bool:
        return self.when is None or self.when(values)

    def clean(self, value: Any) -> Any:
        raise NotImplementedError

    @property
    def companions(self) -> tuple[Control, ...]:
        """Controls that this one's widget sets too. They are not shown, and need not be stored."""
        return ()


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


def checked_text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        _checks.refuse(name, value, "text")
    try:
        size = len(value.encode())
    except UnicodeEncodeError:
        _checks.complain(name, "holds a broken character.")
    if size > records.MAX_BYTES:
        _checks.complain(name, f"is longer than the limit of {records.MAX_BYTES:,} bytes.")
    return value
