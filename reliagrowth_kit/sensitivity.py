"""Which input matters? Sweep one input, or swing each in turn, for any function.

The function takes its inputs by keyword and returns either a number or a pair
``(number, decision)``, where the decision is a word such as ``"stop"``. An input at which it
raises `InputError` is impossible, and is left out.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import pairwise
from typing import Any

from reliagrowth_kit import _checks
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result

__all__ = ["MAX_POINTS", "Change", "Point", "Sweep", "Swing", "Tornado", "sweep", "tornado"]

MAX_POINTS = 10_000
"""The most values in a sweep, and the most inputs in a tornado."""

_HALVINGS = 10


@dataclass(frozen=True)
class Point:
    """The function's outcome and decision at one value of an input."""

    value: float
    outcome: float
    decision: str


@dataclass(frozen=True)
class Change:
    """The decision is `before` just under `value`, and `after` from there on."""

    value: float
    before: str
    after: str


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """The outcome along the input `name`, and the changes of decision on the way."""

    name: str
    points: tuple[Point, ...]
    changes: tuple[Change, ...]

    _shown = ("name", "changes")

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each point: value, outcome, decision."""
        return pd.DataFrame([asdict(point) for point in self.points])


@dataclass(frozen=True)
class Swing:
    """The outcome with one input at its low value, and at its high value."""

    name: str
    low: Point
    high: Point


@dataclass(frozen=True, repr=False)
class Tornado(Result):
    """The outcome and decision as things stand, and each input's swing, widest first."""

    outcome: float
    decision: str
    swings: tuple[Swing, ...]

    _shown = ("outcome", "decision", "ranking")

    @property
    def ranking(self) -> tuple[str, ...]:
        """The inputs' names, the one that matters most first."""
        return tuple(swing.name for swing in self.swings)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each input, with the value, outcome and decision at both ends."""
        return pd.json_normalize([asdict(swing) for swing in self.swings], sep="_")


def sweep(
    function: Callable[..., Any],
    inputs: Mapping[str, Any],
    name: str,
    values: Sequence[float],
    *,
    whole: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Evaluate the function along one input, and find where its decision changes.

    `inputs` are the function's keyword arguments as things stand. The one called `name` takes each
    of the `values`, which are rounded if it is `whole`. `progress` is given the fraction done.

    A change between two neighbouring values is narrowed down to a thousandth of their distance.
    A decision that comes and goes between two neighbours that agree is not seen.
    """
    _checks.choice("name", name, inputs)
    grid: list[float] = sorted(set(_checks.numbers("values", values, fewest=1, most=MAX_POINTS)))
    if whole:
        grid = sorted({round(x) for x in grid})
    at = partial(_try, function, inputs, name)
    points, tell = [], _checks.progress(progress)
    for done, value in enumerate(grid, 1):
        if point := at(value):
            points.append(point)
        tell(0.8 * done / len(grid))
    if not points:
        raise InputError(f"{name} is impossible at every value from {grid[0]:g} to {grid[-1]:g}.")
    changes = [change for ends in pairwise(points) for change in _changes(at, *ends, whole=whole)]
    tell(1.0)
    return Sweep(name, tuple(points), tuple(changes))


def tornado(
    function: Callable[..., Any],
    inputs: Mapping[str, Any],
    ranges: Mapping[str, tuple[float, float]],
    *,
    progress: Progress | None = None,
) -> Tornado:
    """Take each input alone to the two ends of its range, and rank the inputs by effect.

    An impossible end is moved halfway back to the present value, until it is possible.
    """
    _checks.items("ranges", list(ranges), most=MAX_POINTS)
    outcome, decision = _split(function(**inputs))

    def towards(name: str, value: float) -> Point:
        present = inputs[name]
        for _ in range(_HALVINGS):
            if point := _try(function, inputs, name, value):
                return point
            value = (value + present) / 2
        return Point(present, outcome, decision)

    swings, tell = [], _checks.progress(progress)
    for name, ends in ranges.items():
        _checks.choice("a name in ranges", name, inputs)
        _checks.number(name, inputs[name])
        _checks.numbers(f"the range of {name}", ends, fewest=2, most=2)
        swings.append(Swing(name, *(towards(name, end) for end in ends)))
        tell(len(swings) / len(ranges))

    def width(swing: Swing) -> float:
        outcomes = (swing.low.outcome, outcome, swing.high.outcome)
        return max(outcomes) - min(outcomes)

    return Tornado(outcome, decision, tuple(sorted(swings, key=width, reverse=True)))


def _split(answer: Any) -> tuple[float, str]:
    outcome, decision = answer if isinstance(answer, tuple) else (answer, "")
    return float(outcome), str(decision)


def _try(
    function: Callable[..., Any], inputs: Mapping[str, Any], name: str, value: float
) -> Point | None:
    try:
        return Point(value, *_split(function(**{**inputs, name: value})))
    except InputError:
        return None


def _changes(
    at: Callable[[float], Point | None], left: Point, right: Point, *, whole: bool, depth: int = 0
) -> list[Change]:
    """Bisect between two points; a third decision that turns up gives two changes."""
    if left.decision == right.decision:
        return []
    half = (left.value + right.value) // 2 if whole else (left.value + right.value) / 2
    middle = at(half) if depth < _HALVINGS and half != left.value else None
    if middle is None:
        return [Change(right.value, left.decision, right.decision)]
    halves = ((left, middle), (middle, right))
    return [c for ends in halves for c in _changes(at, *ends, whole=whole, depth=depth + 1)]
