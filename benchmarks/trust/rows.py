"""The two kinds of row in the trust table. Shares are fractions."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Coverage:
    """How often an interval held the truth, at the `worst` point of a grid, which is `where`.

    `warned` is what the page tells the user wherever the interval covers too little.
    """

    what: str
    nominal: float
    worst: float
    where: str
    warned: str = ""

    @property
    def met(self) -> bool:
        return self.worst >= self.nominal - 0.03 - 1e-12 or bool(self.warned)


@dataclass(frozen=True)
class Loss:
    """What some advice loses against knowing the truth. The `mean` may be at most `limit`."""

    what: str
    mean: float
    worst: float
    where: str
    limit: float

    @property
    def met(self) -> bool:
        return self.mean <= self.limit
