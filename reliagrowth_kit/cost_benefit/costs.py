"""The expected cost of a test of t hours.

Its three parts, testing, fixing and penalty, are the terms of TC(t) in the package's docstring,
summed over the classes of fault. Valued today the cost is exp(-d t) TC(t).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit.cost_benefit import limits
from reliagrowth_kit.cost_benefit.detection import Detection, Lomax, UpdatedLomax
from reliagrowth_kit.cost_benefit.limits import MAX_HOURS, Array, points, settle, unwrap

HOURS_A_YEAR = 8760
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_DOUBLINGS = 2.0 ** np.arange(-40, 41)
_EXPOSURES: Array = np.r_[2.0 ** np.arange(-40, -3), np.arange(1, 50) / 10, np.arange(5, 46)]


@dataclass(frozen=True)
class FaultClass:
    """One kind of fault in a `MixedCase`. The other parameters are as in `Case`."""

    name: str
    expected_faults: float
    detection: Detection
    penalty_ratio: float

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            _checks.refuse("name", self.name, "some text")
        settle(self, "expected_faults", at_least=0, at_most=limits.MAX_FAULTS)
        settle(self, "penalty_ratio", at_least=0, at_most=limits.MAX_RATIO)
        if not isinstance(self.detection, Detection):
            _checks.refuse("detection", self.detection, "a Lomax, an Exponential or a Weibull")


@dataclass(frozen=True, repr=False, eq=False)
class CostParts(Result):
    """The expected cost in its three parts: floats for one duration, arrays for several."""

    hours: Any
    testing: Any
    fixing: Any
    penalty: Any

    _shown = ("hours", "testing", "fixing", "penalty", "total")

    @property
    def total(self) -> Any:
        """The sum of the parts."""
        return self.testing + self.fixing + self.penalty

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each duration."""
        return pd.DataFrame({name: np.atleast_1d(getattr(self, name)) for name in self._shown})


@dataclass(frozen=True, kw_only=True)
class Costs:
    """The inputs and the cost curve that `Case` and `MixedCase` have in common."""

    hourly_cost: float
    fix_cost: float
    annual_rate: float = 0.0
    field_discount: float | None = None
    field_mean_hours: float | None = None
    valued: str = "release"
    max_hours: float | None = None
    hours_a_year: float = HOURS_A_YEAR
    faults_shape: float | None = None

    def __post_init__(self) -> None:
        settle(self, "hourly_cost", at_least=0, at_most=limits.MAX_MONEY)
        settle(self, "fix_cost", at_least=0, at_most=limits.MAX_MONEY)
        settle(self, "annual_rate", at_least=0, at_most=1)
        settle(self, "hours_a_year", at_least=1e-3, at_most=MAX_HOURS)
        _checks.choice("valued", self.valued, ("release", "today"))
        settle(self, "field_discount", optional=True, at_least=0, at_most=1)
        settle(self, "field_mean_hours", optional=True, at_least=0, at_most=MAX_HOURS)
        settle(self, "max_hours", optional=True, at_least=0, at_most=self._priced_hours)
        settle(self, "faults_shape", optional=True, at_least=0.05, at_most=1e30)
        given = (self.field_discount is not None) + (self.field_mean_hours is not None)
        if given == 2:
            _checks.complain("field_discount", "or field_mean_hours may be given, not both.")
        if given == 0 and self.annual_rate > 0:
            _checks.complain("field_discount", "or field_mean_hours is needed with an annual_rate.")

    @property
    def discount(self) -> float:
        """L, the mean discount factor from release to a field failure, however it was given."""
        if self.field_discount is not None:
            return self.field_discount
        return 1 / (1 + self._interest * (self.field_mean_hours or 0))

    def total_cost(self, hours: ArrayLike) -> Any:
        """Return the expected total cost of testing so long: a float, or an array for a list."""
        return self.cost_parts(hours).total

    def cost_parts(self, hours: ArrayLike) -> CostParts:
        """Return the expected costs of testing, of fixing and of the faults left for the field."""
        t = self._hours(hours)
        d = self._interest
        to_date = self._to_date(t)
        testing = self.hourly_cost * (np.expm1(d * t) / d if d else t) * to_date
        fixing = self.fix_cost * self._discounted_finds(t) * (np.exp(d * t) * to_date)
        penalty = self._penalty(t) * to_date
        return CostParts(*map(unwrap, (t, testing, fixing, penalty)))

    def marginal_cost(self, hours: ArrayLike) -> Any:
        """Return what one more hour adds to the total cost; it is negative while testing pays."""
        t = self._hours(hours)
        # An infinite intensity at 0 (Weibull shape below 1) is approached from the right.
        return unwrap(self._slope(np.maximum(t, 1e-100)) * self._to_date(t))

    def faults_left(self, hours: ArrayLike) -> Any:
        """Return the number of faults expected to be still hidden after these hours."""
        t = self._hours(hours)
        return unwrap(sum(c.expected_faults * c.detection._survival(t) for c in self._classes))

    def fault_intensity(self, hours: ArrayLike) -> Any:
        """Return the faults expected to show per hour, at these hours into the test."""
        t = self._hours(hours)
        present = [c for c in self._classes if c.expected_faults]
        with np.errstate(over="ignore"):
            rates = [c.expected_faults * c.detection._density(t) for c in present]
            return unwrap(sum(rates, 0 * t))

    @property
    def _classes(self) -> tuple[FaultClass, ...]:
        raise NotImplementedError

    @property
    def _learns_rate(self) -> bool:
        return any(isinstance(c.detection, Lomax | UpdatedLomax) for c in self._classes)

    @property
    def _interest(self) -> float:
        # So small a rate changes no digit, and dividing by it would lose them all.
        return self.annual_rate / self.hours_a_year if self.annual_rate > 1e-30 else 0.0

    @property
    def _priced_hours(self) -> float:
        return min(MAX_HOURS, limits.MAX_INTEREST / self._interest) if self._interest else MAX_HOURS

    @property
    def _longest(self) -> float:
        return self._priced_hours if self.max_hours is None else self.max_hours

    def _hours(self, hours: ArrayLike) -> Array:
        return points("hours", hours, at_most=self._priced_hours)

    def _to_date(self, t: Array) -> Array:
        """Return the factor from the date of release to the date of valuation."""
        return np.exp(-self._interest * t) if self.valued == "today" else np.ones_like(t)

    def _exposed(self, kind: FaultClass) -> float:
        """Return k V L lambda, the penalty for a class if none of its faults is found."""
        return kind.penalty_ratio * self.fix_cost * self.discount * kind.expected_faults

    def _penalty(self, t: Array) -> Any:
        return sum(self._exposed(c) * c.detection._survival(t) for c in self._classes)

    def _waiting_cost(self, t: Array) -> Array:
        """Return the cost of one more hour in which no fault shows, valued at release."""
        d = self._interest
        if self.valued == "today":
            return self.hourly_cost - d * self._penalty(t)
        return np.exp(d * t) * (self.hourly_cost + self.fix_cost * d * self._discounted_finds(t))

    def _slope(self, t: Array) -> Array:
        """Return the derivative of the total cost at t > 0, valued at release."""
        return self._waiting_cost(t) - sum(
            (self._exposed(c) - self.fix_cost * c.expected_faults) * c.detection._density(t)
            for c in self._classes
        )

    @cached_property
    def _knots(self) -> Array:
        """Hours from 0 up, between which interest and each survival change only smoothly."""
        end = self._priced_hours
        knots = [np.array([0, end]), _DOUBLINGS]
        knots += [c.detection._hours_at(_EXPOSURES) for c in self._classes]
        if self._interest:
            knots.append(np.arange(3, limits.MAX_INTEREST, 3) / self._interest)
        hours = np.sort(np.minimum(np.concatenate(knots), end))
        return np.append(0.0, hours[1:][np.diff(hours) > 1e-9 * hours[1:] + 1e-100])

    def _finds(self, t: Array) -> Array:
        return np.sum([c.expected_faults * c.detection._found(t) for c in self._classes], axis=0)

    def _integral(self, start: Array, end: Array) -> Array:
        """Integrate exp(-d x) times the faults found by x, by Gauss-Legendre on one panel each."""
        half = (end - start) / 2
        x = start[..., None] + half[..., None] * (_NODES + 1)
        return half * ((np.exp(-self._interest * x) * self._finds(x)) @ _WEIGHTS)

    @cached_property
    def _integral_to_knots(self) -> Array:
        return np.append(0.0, np.cumsum(self._integral(self._knots[:-1], self._knots[1:])))

    def _discounted_finds(self, t: Array) -> Array:
        """Return lambda G(t), by parts: that integrand is bounded even where f is not."""
        d = self._interest
        if not d:
            return self._finds(t)
        flat = t.reshape(-1)
        panel = np.searchsorted(self._knots, flat, side="right") - 1
        integral = self._integral_to_knots[panel]
        inside = np.flatnonzero(flat > self._knots[panel])
        for first in range(0, inside.size, 10_000):
            block = inside[first : first + 10_000]
            integral[block] += self._integral(self._knots[panel[block]], flat[block])
        return np.exp(-d * t) * self._finds(t) + d * integral.reshape(t.shape)
