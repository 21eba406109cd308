"""How long a fault takes to show on test, and what a test in progress teaches about that.

The survival S(t) is exp(-t/mean) for `Exponential`, exp(-(t/scale)^shape) for `Weibull`, and
(1 + t/b)^-a for `Lomax`, whose shape is a and whose scale is b.

Lomax arises when all faults share one unknown hazard rate h ~ Gamma(a, rate b). Let their number
be Poisson with a mean that is Gamma(g, rate c), where c = g / lambda. After n faults at times x in
T hours, with F = 1 - exp(-h T):

    density of h         ~  h^(a+n-1) exp(-h (b + sum(x))) (c + F)^-(g+n)
    faults left, given h =  (g + n) exp(-h T) / (c + F)

A known mean is the limit of a large g. One trapezoid rule in ln h serves every average over h.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd, special
from reliagrowth_kit._results import Result
from reliagrowth_kit.cost_benefit.limits import MAX_HOURS, MIN_SCALE, Array, points, settle, unwrap

MAX_RATES = 10_000
Counts = NDArray[np.int64]
_KNOWN = 1e30  # a shape g that no float can tell from a known mean


class Detection(ABC):
    """The law of the time at which a fault shows on test."""

    def survival(self, hours: ArrayLike) -> Any:
        """Return the chance that a fault is still hidden after these hours."""
        return unwrap(self._survival(points("hours", hours, at_most=MAX_HOURS)))

    def density(self, hours: ArrayLike) -> Any:
        """Return the density of the detection time, per hour."""
        return unwrap(self._density(points("hours", hours, at_most=MAX_HOURS)))

    def _survival(self, t: Array) -> Array:
        return np.exp(-self._exposure(t))

    def _found(self, t: Array) -> Array:
        return -np.expm1(-self._exposure(t))

    def _draw(self, rng: np.random.Generator, means: Array) -> tuple[Counts, Array]:
        """Return each run's number of faults, of a given mean, and all their times, run by run."""
        counts = rng.poisson(means)
        return counts, self._hours_at(rng.standard_exponential(counts.sum()))

    def _aged(self, hours: float) -> Detection:
        """Return the law of the further time, for a fault that has survived these hours."""
        return self

    def _exposure(self, t: Array) -> Array:
        """Return the cumulative hazard, -ln S(t), for a law that has a formula for it."""
        raise NotImplementedError

    @abstractmethod
    def _hours_at(self, exposure: Array) -> Array:
        """Invert `_exposure`."""

    @abstractmethod
    def _density(self, t: Array) -> Array: ...


@dataclass(frozen=True)
class Exponential(Detection):
    """Faults show at a known, constant rate, after `mean` hours on average."""

    mean: float

    def __post_init__(self) -> None:
        settle(self, "mean", at_least=MIN_SCALE, at_most=MAX_HOURS)

    def _exposure(self, t: Array) -> Array:
        return t / self.mean

    def _hours_at(self, exposure: Array) -> Array:
        return exposure * self.mean

    def _density(self, t: Array) -> Array:
        return self._survival(t) / self.mean


@dataclass(frozen=True)
class Weibull(Detection):
    """Faults show early (`shape` below 1) or by wear (above 1), by a known law.

    By `scale` hours, 63% of the faults have shown. `age` is the test that they have already
    survived, and `Case.after` sets it.
    """

    shape: float
    scale: float
    age: float = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        settle(self, "shape", at_least=0.05, at_most=100)
        settle(self, "scale", at_least=MIN_SCALE, at_most=MAX_HOURS)
        settle(self, "age", at_least=0, at_most=min(MAX_HOURS, self._oldest))

    @property
    def _oldest(self) -> float:
        # Beyond this age the chance of surviving is below the smallest float.
        return self.scale * 750 ** (1 / self.shape)

    @property
    def _spent(self) -> float:
        return (self.age / self.scale) ** self.shape

    def _exposure(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            total = ((self.age + t) / self.scale) ** self.shape
        return np.where(t > 0, np.maximum(total - self._spent, 0), 0.0)

    def _hours_at(self, exposure: Array) -> Array:
        return np.maximum(self.scale * (self._spent + exposure) ** (1 / self.shape) - self.age, 0)

    def _density(self, t: Array) -> Array:
        survival = self._survival(t)
        with np.errstate(over="ignore", divide="ignore"):
            hazard = self.shape / self.scale * ((self.age + t) / self.scale) ** (self.shape - 1)
        return np.where(survival > 0, hazard, 0) * survival

    def _aged(self, hours: float) -> Detection:
        return replace(self, age=min(self.age + hours, self._oldest, MAX_HOURS))


@dataclass(frozen=True)
class Lomax(Detection):
    """Faults share one uncertain hazard rate, Gamma(`shape`, rate `scale`): the paper's law."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        settle(self, "shape", at_least=0.05, at_most=1e7)
        settle(self, "scale", at_least=MIN_SCALE, at_most=MAX_HOURS)

    @classmethod
    def from_test(cls, failures: int, hours: float) -> Lomax:
        """Return the law learnt from an earlier test, with a flat prior on the rate.

        `hours` is the exposure: the sum, over the faults, of the hours that each was on test.
        """
        return cls(
            _checks.whole("failures", failures, at_most=1_000_000) + 1,
            _checks.number("hours", hours, at_least=MIN_SCALE, at_most=MAX_HOURS),
        )

    def _exposure(self, t: Array) -> Array:
        return self.shape * np.log1p(t / self.scale)

    def _hours_at(self, exposure: Array) -> Array:
        return self.scale * np.expm1(np.minimum(exposure / self.shape, 200))

    def _density(self, t: Array) -> Array:
        return self.shape / (self.scale + t) * self._survival(t)

    def _draw(self, rng: np.random.Generator, means: Array) -> tuple[Counts, Array]:
        counts = rng.poisson(means)
        rates = rng.standard_gamma(self.shape, means.size) / self.scale
        return counts, _share_a_rate(rng, counts, rates)


@dataclass(frozen=True)
class UpdatedLomax(Detection):
    """What `Case.after` makes of a Lomax law: a mixture of exponential laws over a grid of rates.

    `shape` is a + n and `scale` is b + sum(x), once `seen` faults have shown in `hours`.
    """

    shape: float
    scale: float
    initial_faults: float = 1
    hours: float = 0
    initial_shape: float | None = None
    seen: int = 0

    def _log_density(self, h: Array) -> Array:
        """Return the logarithm of the density of h, but for a constant."""
        g, x = self.initial_shape or _KNOWN, h * (self.scale / self.shape)
        found = -self.initial_faults * np.expm1(-h * self.hours)
        # At a rate of 0 the logarithm is -inf, which gives the right limit unless the shape is 1.
        with np.errstate(divide="ignore"):
            power = (self.shape - 1) * np.log(x) if self.shape != 1 else 0
        return power - self.shape * (x - 1) - (g + self.seen) * np.log1p(found / g)

    def _grid(self, faults: float = 0) -> Rates:
        """Return the belief about h, finely enough to weigh so many more `faults`."""
        a, g, faults_at_first = self.shape, self.initial_shape or _KNOWN, self.initial_faults
        # Every peak lies between these rates, and none is narrower in ln h than 1 / sqrt(a).
        slowest = a / (self.scale + self.hours * (1 + faults_at_first * (1 + (self.seen + 1) / g)))
        fastest = a / self.scale
        step, reach = 0.4 / math.sqrt(a + faults + 2), 45 / a + 10 / math.sqrt(a)
        y = np.arange(math.log(slowest) - min(reach, 40), math.log(fastest * (1 + reach)), step)
        h = np.exp(y)
        logs = self._log_density(h) + y + math.log(step)
        logs[0] -= math.log(-math.expm1(-a * step))  # it stands for all the slower rates too
        log_total = logs.max() + math.log(np.exp(logs - logs.max()).sum())
        found = -faults_at_first * np.expm1(-h * self.hours)
        log_left = math.log1p(self.seen / g) - h * self.hours - np.log1p(found / g)
        # As one remaining fault sees it, a rate counts once for each fault that it leaves.
        weights, hidden = np.exp(logs - log_total), np.exp(logs + log_left - max(logs + log_left))
        keep = (weights > 1e-18) | (hidden > 1e-18)
        left = faults_at_first * np.exp(log_left[keep])
        return Rates(h[keep], weights[keep], left, hidden[keep] / hidden.sum(), log_total)

    @cached_property
    def _rates(self) -> Rates:
        return self._grid()

    @property
    def faults_left(self) -> float:
        """The expected number of faults left."""
        return float(self._rates.weights @ self._rates.left)

    @property
    def chances(self) -> Array:
        """The chance that 0, 1, 2, ... faults are left."""
        g, most = (self.initial_shape or _KNOWN) + self.seen, self._rates.left.max()
        j = np.arange(most * (1 + 40 / g + 12 / math.sqrt(g)) + 12 * math.sqrt(most) + 42)
        rates = self._grid(self.faults_left)
        return -np.diff(chance_of_at_least(j[:, None], rates.left, g) @ rates.weights)

    def _mix(self, t: Array, term: Callable[[Array], Array], factors: Any = 1) -> Array:
        """Average term(-h t) over the remaining faults' rates, in blocks that stay in the cache."""
        h, weights = self._rates.h, self._rates.hidden * factors
        blocks = np.array_split(t.reshape(-1, 1), 1 + t.size * h.size // 30_000)
        return np.concatenate([term(-x * h) @ weights for x in blocks]).reshape(t.shape)

    def _survival(self, t: Array) -> Array:
        return np.minimum(self._mix(t, np.exp), 1)

    def _found(self, t: Array) -> Array:
        return -self._mix(t, np.expm1)

    def _density(self, t: Array) -> Array:
        return self._mix(t, np.exp, self._rates.h)

    def _hours_at(self, exposure: Array) -> Array:
        # This only places grid points, so the Lomax law of the same mean rate is near enough.
        scale = self.shape / (self._rates.hidden @ self._rates.h)
        return scale * np.expm1(np.minimum(exposure / self.shape, 200))

    def _draw(self, rng: np.random.Generator, means: Array) -> tuple[Counts, Array]:
        rates = self._rates
        k = rng.choice(rates.h.size, means.size, p=rates.weights / rates.weights.sum())
        counts = rng.poisson(means * (rates.left[k] / (self.faults_left or 1)))
        return counts, _share_a_rate(rng, counts, rates.h[k])


class Rates(NamedTuple):
    """Rates h, their chances, the faults left at each, and the chances as one left sees them."""

    h: Array
    weights: Array
    left: Array
    hidden: Array
    log_total: float


@dataclass(frozen=True, repr=False, eq=False)
class HazardRate(Result):
    """The `density` of the hazard rate at some `rates` (per fault and hour), and its moments."""

    detection: Detection
    rates: Array
    density: Array
    mean: float
    standard_deviation: float

    _shown = ("mean", "standard_deviation")

    def to_frame(self) -> pd.DataFrame:
        """Return the columns rate and density."""
        return pd.DataFrame({"rate": self.rates, "density": self.density})


def hazard_rate(detection: Detection, rates: ArrayLike | None = None) -> HazardRate:
    """Return the belief about the rate: the prior of a `Lomax`, or its posterior after a test.

    Give ``case.detection`` or ``case.after(...).detection``, and up to `MAX_RATES` rates at which
    to evaluate the density: by default, wherever it is visible.
    """
    law = UpdatedLomax(detection.shape, detection.scale) if type(detection) is Lomax else detection
    if not isinstance(law, UpdatedLomax):
        _checks.refuse("detection", detection, "a Lomax, the only law whose rate is uncertain")
    grid = law._rates
    mean = float(grid.weights @ grid.h)
    deviation = math.sqrt(grid.weights @ (grid.h - mean) ** 2)
    if rates is None:
        rates = np.linspace(max(mean - 5 * deviation, 0), mean + 5 * deviation, 301)[1:]
    h = np.atleast_1d(points("rates", rates, at_most=1e30, most=MAX_RATES))
    return HazardRate(detection, h, np.exp(law._log_density(h) - grid.log_total), mean, deviation)


def chance_of_at_least(count: Any, means: Array, shape: float | None) -> Array:
    """Return P(N >= count) for a Poisson N whose mean is known, or Gamma with this shape."""
    some = np.maximum(count, 1)
    if shape is None or shape > 1e9:
        return np.where(count > 0, special.gammainc(some, means), 1)
    return np.where(count > 0, special.betainc(some, shape, means / (shape + means)), 1)


def _share_a_rate(rng: np.random.Generator, counts: Counts, rates: Array) -> Array:
    # A rate that underflows to zero means a fault that never shows.
    return rng.standard_exponential(counts.sum()) / np.repeat(np.maximum(rates, 1e-200), counts)
