"""The limits of the model, and the check for an array of hours or rates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliagrowth_kit import _checks

Array = NDArray[np.float64]

MAX_FAULTS = 10_000
MAX_CLASSES = 50
MAX_HOURS = 1e12
MIN_SCALE = 1e-9
MAX_MONEY = 1e18
MAX_RATIO = 1e9
MAX_POINTS = 1_000_000
MAX_INTEREST = 300.0
"""The largest rate times years that is priced; exp(300) times any allowed cost is a float."""


def points(name: str, values: Any, *, at_most: float, most: int = MAX_POINTS) -> Array:
    """Return a number or a list of numbers from 0 to `at_most`, as an array of the same shape."""
    if isinstance(values, np.ndarray) and values.ndim == 0:
        values = values.item()
    if isinstance(values, str) or not hasattr(values, "__len__"):
        return np.array(_checks.number(name, values, at_least=0, at_most=at_most))
    plain = isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "fiu"
    if plain and values.size <= most:
        array = np.array(values, dtype=float)
        if np.all((array >= 0) & (array <= at_most)):
            return array
    return np.array(_checks.numbers(name, values, most=most, at_least=0, at_most=at_most))


def unwrap(values: Array | float) -> Any:
    """Return a float where a single number was given, and otherwise the array."""
    return float(values) if np.ndim(values) == 0 else values


def settle(instance: object, name: str, *, optional: bool = False, **bounds: float) -> None:
    """Check a numeric field of a frozen dataclass, and store it as a float."""
    value = getattr(instance, name)
    if value is not None or not optional:
        object.__setattr__(instance, name, _checks.number(name, value, **bounds))
