"""The truth that a simulation hides from the rules: a lot, and how its reliability grows.

A lot has N units and a test destroys one. After its m-th failure the design is fixed; with
probability q the fix works and reliability moves to R(m + 1), on one of these curves:

===========  =============================================
fries        R(k) = Ri - (Ri - R1) / (k^(1/g) - (k-1)^(1/g))
lloyd_lipow  R(k) = Ri - g / k
gompertz     R(k) = Ri (R1 / Ri)^(g^(k-1))
custom       R(k) is the k-th entry of a list
===========  =============================================

N is `lot_size`, R1 `initial`, Ri `limit`, g `rate` and q `fix_probability`.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check

MAX_LOT_SIZE = 2_000_000
MAX_CURVE_POINTS = 100_000
GROWTH_MODELS = ("fries", "lloyd_lipow", "gompertz")
_ROUNDING = 1e-9  # a fitted curve that rests on 0 or 1 may pass it by this much


def checked_lot_size(value: Any, name: str = "lot_size") -> int:
    """Return a lot size between 1 and `MAX_LOT_SIZE`."""
    return check.whole(name, value, at_least=1, at_most=MAX_LOT_SIZE)


@dataclass(frozen=True)
class Scenario:
    """A lot and its true growth curve: "fries", "lloyd_lipow", "gompertz" or "custom".

    Parameters
    ----------
    rate
        The curve's g. Fries (0.01 to 1) and Gompertz (0 to 1) grow faster as it falls, and not
        at all at 1. For Lloyd-Lipow it is the gap between the limit and the start.
    lot_size
        Units in the lot, at most `MAX_LOT_SIZE` (2,000,000).
    initial, limit
        Reliability before any fix, and after very many; a curve may fall. Lloyd-Lipow ignores
        `initial`, since it starts at ``limit - rate``.
    fix_probability
        The chance that a failure leads to a fix that works.
    as_published
        Grow as Maillart's program did: the first failure brings no fix, the peak is sought only
        after it, and Lloyd-Lipow starts at ``1 - rate``. The default is clean growth.
    curve
        For "custom" only: R(1), R(2), ..., at most `MAX_CURVE_POINTS` (100,000). The last value
        holds from there on.
    """

    growth: str = "fries"
    rate: float = 0.8
    lot_size: int = 75
    initial: float = 0.65
    limit: float = 0.85
    fix_probability: float = 0.85
    _: KW_ONLY
    as_published: bool = False
    curve: Sequence[float] | None = None

    def __post_init__(self) -> None:
        check.choice("growth", self.growth, (*GROWTH_MODELS, "custom"))
        clean: dict[str, Any] = {
            name: check.number(name, getattr(self, name), at_least=0, at_most=1)
            for name in ("initial", "limit", "fix_probability")
        }
        clean["lot_size"] = checked_lot_size(self.lot_size)
        clean["as_published"] = check.flag("as_published", self.as_published)
        clean["rate"] = self._checked_rate(clean["limit"])
        if self.growth == "custom":
            clean["curve"] = check.numbers(
                "curve", self.curve, fewest=1, most=MAX_CURVE_POINTS, at_least=0, at_most=1
            )
        elif self.curve is not None:
            check.refuse("curve", self.curve, "left out unless growth is 'custom'")
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    def _checked_rate(self, limit: float) -> float:
        if self.growth != "lloyd_lipow":
            lowest = 0.01 if self.growth == "fries" else 0
            return check.number("rate", self.rate, at_least=lowest, at_most=1)
        rate = check.number("rate", self.rate)
        lowest = 0 if self.as_published else limit - 1
        if not lowest - _ROUNDING <= rate <= limit + _ROUNDING:
            span = f"between {lowest:.12g} and the limit, {limit:.12g},"
            check.refuse("rate", rate, f"{span} for Lloyd-Lipow growth to start within 0 and 1")
        return rate

    def reliabilities(self, stages: int) -> np.ndarray:
        """Return R(1), ..., R(stages), for at most `MAX_LOT_SIZE` + 1 stages."""
        stages = check.whole("stages", stages, at_least=1, at_most=MAX_LOT_SIZE + 1)
        k = np.arange(1.0, stages + 1)
        if self.curve is not None:
            return np.take(self.curve, np.arange(stages), mode="clip")
        if self.growth == "lloyd_lipow":
            values = self.limit - self.rate / k
        elif self.growth == "gompertz":
            # As a weighted geometric mean, it stays defined where either end is 0.
            left = self.rate ** (k - 1)
            values = self.initial**left * self.limit ** (1 - left)
        else:
            # Divided through by k^(1/g), which would overflow.
            left = k ** (-1 / self.rate) / (1 - (1 - 1 / k) ** (1 / self.rate))
            values = self.initial * left + self.limit * (1 - left)
        return np.clip(values, 0, 1)

    def _truth(self) -> tuple[np.ndarray, float, float, float, bool]:
        """Return the curve, the start, the ceiling, q and the reading, for the loops."""
        curve = self.reliabilities(self.lot_size + 1)
        start = float(curve[0])
        if self.as_published and self.growth == "lloyd_lipow":
            start = min(max(1 - self.rate, 0.0), 1.0)
        ceiling = max(start, float(curve.max()))
        return curve, start, ceiling, self.fix_probability, self.as_published
