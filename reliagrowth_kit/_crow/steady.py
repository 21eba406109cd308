"""Failures at a steady rate: what can be said of a record too clean to show a trend."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._results import Result


@dataclass(frozen=True, repr=False)
class SteadyFit(Result):
    """So many `failures`, or none, in a test of length `end`, taken to come at a steady rate."""

    failures: int
    end: float
    ended_at_failure: bool = False

    _shown = ("failures", "end", "cumulative_mtbf")

    def __post_init__(self) -> None:
        fewest = int(_checks.flag("ended_at_failure", self.ended_at_failure))
        object.__setattr__(
            self, "failures", _checks.whole("failures", self.failures, at_least=fewest)
        )
        object.__setattr__(self, "end", limits.within("end", self.end))

    @property
    def cumulative_mtbf(self) -> float:
        """The test time over the failures; infinite if there were none."""
        return self.end / self.failures if self.failures else math.inf

    def mtbf_bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return the exponential (chi-square) bounds on the MTBF."""
        from scipy.special import gammainccinv, gammaincinv

        tail, n = limits.tail(confidence), self.failures
        lower = self.end / float(gammainccinv(n + (not self.ended_at_failure), tail))
        return lower, self.end / float(gammaincinv(n, tail)) if n else math.inf
