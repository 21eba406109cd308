"""What `planning` and `demonstration` share: a design's level, and the test that accepts it.

A *level* is an MTBF or, for one-shot items, a reliability. A length is then a count of trials.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import special
from reliagrowth_kit._words import amount, percent, typed

MAX_ALLOWED = 100_000
MAX_LENGTH = 1e15


def share(name: str, value: Any, **bounds: float) -> float:
    """Return a share within its bounds, and say so if it looks like a percentage."""
    if 1 < _checks.number(name, value) <= 100:
        _checks.refuse(name, value, "a share from 0 to 1, and no percentage")
    return _checks.number(name, value, **bounds)


def level(name: str, value: Any, one_shot: bool) -> float:
    """Return an MTBF, or the reliability of a one-shot item."""
    if one_shot:
        share(name, value, above=0, below=1)
        return _checks.number(name, value, at_least=1e-3, at_most=1 - 1e-9)
    _checks.number(name, value, above=0)
    return _checks.number(name, value, at_least=1e-9, at_most=1e12)


def length(name: str, value: Any, one_shot: bool, **bounds: float) -> float:
    """Return a test time, or a whole number of trials."""
    found = _checks.number(name, value, at_most=MAX_LENGTH, **bounds)
    return _checks.whole(name, value) if one_shot else found


def loss(value: Any) -> float:
    """Return the share of the MTBF that is lost in the move to service conditions."""
    return share("loss", value, at_least=0, below=1)


def rate(level: Any, one_shot: bool) -> Any:
    """Return the failure rate of a level: 1 / M, or -ln R."""
    return -np.log(level) if one_shot else 1 / level


def from_rate(rate: Any, one_shot: bool) -> Any:
    """Return the level of a failure rate. A rate of 0 is an infinite MTBF."""
    with np.errstate(divide="ignore", over="ignore"):
        found = np.exp(-rate) if one_shot else np.divide(1, rate)
    return found if np.ndim(found) else float(found)


def passing(allowed: Any, length: Any, level: Any, one_shot: bool) -> Any:
    """Return the chance of at most `allowed` failures: Poisson in time, binomial in trials."""
    if not one_shot:
        return special.gammaincc(allowed + 1, length / level)
    spare = length - allowed
    return np.where(spare > 0, special.betainc(np.maximum(spare, 1e-9), allowed + 1, level), 1.0)


@dataclass(frozen=True)
class Scale:
    """Words for levels and lengths, in a page's unit."""

    one_shot: bool
    unit: str = ""

    def level(self, x: float) -> str:
        """Write "202 hours" or "91.7%". A number short enough to have been typed stays whole."""
        short = float(f"{x:.6g}") == x
        if self.one_shot:
            return percent(x, None if short else 1)
        return f"{typed(x) if short else amount(x)} {self.unit}".rstrip()

    def length(self, x: float) -> str:
        """Write "2,144 hours" or "39 trials"."""
        unit = ("trial" if x == 1 else "trials") if self.one_shot else self.unit
        return f"{amount(x, whole=True)} {unit}".rstrip()

    @property
    def axes(self) -> tuple[str, str]:
        """The labels of an axis of length, and of one of level."""
        timed = f"Test time ({self.unit})", f"MTBF ({self.unit})"
        return ("Trials", "Reliability") if self.one_shot else timed
