"""The power law that Crow-AMSAA and Duane both fit: N(t) = lambda t^beta failures by time t.

It is evaluated as N(T) (t / T)^beta, from the end T of the test, so that no unit of time can
overflow it.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._crow.limits import MAX_TIME, Array, points, unwrap, within
from reliagrowth_kit._results import Result, readable


class Curve(Result):
    """What follows from a power law's `beta`, its `end` and the failures it expects by then."""

    if TYPE_CHECKING:

        @property
        def beta(self) -> float: ...
        @property
        def end(self) -> float: ...

    @property
    def _count(self) -> float:
        raise NotImplementedError

    @property
    def scale(self) -> float:
        """Lambda. It rounds to 0 or infinity where beta is extreme; nothing else relies on it."""
        return float(self.expected_failures(1))

    @property
    def cumulative_mtbf(self) -> float:
        """The mean time between failures over the whole test."""
        return self.end / self._count

    @property
    def mtbf(self) -> float:
        """The current mean time between failures: that of the design as the test leaves it."""
        return self.cumulative_mtbf / self.beta

    def expected_failures(self, times: ArrayLike) -> Any:
        """Return the cumulative failures by these times: a float, or an array for a list."""
        return self._power(times, self._count, self.beta)

    def mtbf_at(self, times: ArrayLike) -> Any:
        """Return the current MTBF at these times."""
        return self._power(times, self.mtbf, 1 - self.beta)

    def cumulative_mtbf_at(self, times: ArrayLike) -> Any:
        """Return the cumulative MTBF at these times: the line of a Duane plot."""
        return self._power(times, self.cumulative_mtbf, 1 - self.beta)

    def time_to(self, target: float) -> float:
        """Return the total test time at which the current MTBF reaches the target.

        It is at most `end` if the target is already met (0 if it was from the start), and
        infinite if it never will be. `target_verdict` says the same in words.
        """
        shortfall = math.log(within("target", target)) - math.log(self.mtbf)
        if self.beta >= 1:
            return math.inf if shortfall > 0 else 0.0
        with np.errstate(over="ignore"):
            time = float(self.end * np.exp(shortfall / (1 - self.beta)))
        return time if time <= MAX_TIME else math.inf

    def target_verdict(self, target: float) -> str:
        """Return "already met", "never reached", or when the target is reached."""
        time = self.time_to(target)
        if time <= self.end:
            return "already met"
        if time == math.inf:
            return "never reached"
        return f"reached at {readable(time)}, after {readable(time - self.end)} more"

    def _power(self, times: ArrayLike, at_end: float, exponent: float) -> Any:
        with np.errstate(over="ignore", divide="ignore"):
            return unwrap(at_end * (points("times", times) / self.end) ** exponent)


@dataclass(frozen=True, repr=False, eq=False)
class RecordFit(Curve):
    """A power law fitted to a record that ended at `end`, whose rows are failures or intervals."""

    beta: float
    end: float

    @property
    def growth_rate(self) -> float:
        """1 - beta, the slope of a Duane plot: positive when reliability grows."""
        return 1 - self.beta

    @property
    def _rows(self) -> tuple[Array, Array]:
        raise NotImplementedError

    @property
    def cumulative_failures(self) -> Array:
        """The failures seen by the time of each row."""
        return self._rows[1]

    @property
    def observed_mtbf(self) -> Array:
        """The cumulative MTBF seen at each row: a Duane plot. Infinite until the first failure."""
        with np.errstate(divide="ignore"):
            return np.divide(*self._rows)

    @cached_property
    def _count(self) -> float:
        return float(self.cumulative_failures[-1])


@dataclass(frozen=True, repr=False, kw_only=True)
class PowerLaw(Curve):
    """A known truth, from which to simulate a test of length `end`.

    `growth_rate` is 1 - beta, from -4 to 0.9. One failure is expected by the time `first_failure`.
    """

    growth_rate: float
    first_failure: float
    end: float

    _shown = ("growth_rate", "first_failure", "end", "mtbf")

    def __post_init__(self) -> None:
        ranges = {"growth_rate": (-4, 0.9), "first_failure": (1e-9, 1e15), "end": (1e-9, 1e15)}
        for name, (low, high) in ranges.items():
            value = _checks.number(name, getattr(self, name), at_least=low, at_most=high)
            object.__setattr__(self, name, value)

    @property
    def beta(self) -> float:
        """The exponent of time in the expected number of failures."""
        return 1 - self.growth_rate

    @property
    def _count(self) -> float:
        return (self.end / self.first_failure) ** self.beta
