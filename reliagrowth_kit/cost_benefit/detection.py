"""How long a fault takes to show on test, and what a test in progress teaches about that.

===========  ==============================  ==============================================
Law          Survival S(t)                   Symbols
===========  ==============================  ==============================================
Exponential  exp(-t/m)                       m ``mean``
Weibull      exp(-(t/s)^c)                   c ``shape``, s ``scale``
Lomax        (1 + t/b)^-a                    a ``shape``, b ``scale``
===========  ==============================  ==============================================

Lomax arises when all faults share one unknown hazard rate h ~ Gamma(a, rate b). After t hours
with n faults at times x, out of Poisson(lambda) in all, put A = a + n and
b_j = b + sum(x) + j t. The chance that j faults are left is proportional to
lambda^j / j! * b_j^-A, and given j the rate is Gamma(A, rate b_j).
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliagrowth_kit import _checks
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.cost_benefit.limits import MAX_HOURS, MIN_SCALE, Array, points, settle, unwrap

Counts = NDArray[np.int64]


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

    def _draw(self, rng: np.random.Generator, faults: float, runs: int) -> tuple[Counts, Array]:
        """Return each run's number of faults, and all their detection times, run by run."""
        counts = rng.poisson(faults, runs)
        return counts, self._hours_at(rng.standard_exponential(counts.sum()))

    @abstractmethod
    def _exposure(self, t: Array) -> Array:
        """Return the cumulative hazard, -ln S(t)."""

    @abstractmethod
    def _hours_at(self, exposure: Array) -> Array:
        """Invert `_exposure`."""

    @abstractmethod
    def _density(self, t: Array) -> Array: ...

    @abstractmethod
    def _after(self, faults: float, hours: float, times: Array) -> tuple[float, Detection]:
        """Return the faults expected to be left, and the law of their further times."""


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

    def _after(self, faults: float, hours: float, times: Array) -> tuple[float, Detection]:
        return faults * math.exp(-hours / self.mean), self


@dataclass(frozen=True)
class Weibull(Detection):
    """Faults show early (`shape` below 1) or by wear (above 1), by a known law.

    Parameters
    ----------
    shape
        From 0.05 to 100.
    scale
        The hours by which 63% of the faults have shown.
    age
        Hours of test that the faults have already survived; `Case.after` sets it.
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

    def _after(self, faults: float, hours: float, times: Array) -> tuple[float, Detection]:
        left = faults * float(self._survival(np.array(hours)))
        return left, replace(self, age=min(self.age + hours, self._oldest, MAX_HOURS))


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

    def _after(self, faults: float, hours: float, times: Array) -> tuple[float, Detection]:
        if faults == 0:
            return 0.0, self
        law = UpdatedLomax(self.shape + times.size, self.scale + float(times.sum()), faults, hours)
        return law.faults_left, law

    def _draw(self, rng: np.random.Generator, faults: float, runs: int) -> tuple[Counts, Array]:
        counts = rng.poisson(faults, runs)
        return counts, _share_a_rate(rng, counts, rng.standard_gamma(self.shape, runs) / self.scale)


@dataclass(frozen=True)
class UpdatedLomax(Detection):
    """What `Case.after` makes of a Lomax law: a mixture over the number of faults left."""

    shape: float
    scale: float
    initial_faults: float
    hours: float

    @cached_property
    def _log_chances(self) -> Array:
        faults = self.initial_faults
        j = np.arange(math.ceil(faults + 12 * math.sqrt(faults) + 40) + 1)
        log_factorial = np.cumsum(np.log(np.maximum(j, 1)))
        logs = j * math.log(faults) - log_factorial
        logs -= self.shape * np.log1p(j * self.hours / self.scale)
        return logs - np.logaddexp.reduce(logs)

    @property
    def chances(self) -> Array:
        """The chance that 0, 1, 2, ... faults are left."""
        return np.exp(self._log_chances)

    @property
    def faults_left(self) -> float:
        """The expected number of faults left."""
        return float(self.chances @ np.arange(self.chances.size))

    @cached_property
    def _mixture(self) -> tuple[Array, Array]:
        """Weights and scales as one remaining fault sees them: j faults count j times."""
        j = np.arange(1, self._log_chances.size)
        logs = self._log_chances[1:] + np.log(j)
        weights = np.exp(logs - logs.max())
        keep = weights > 1e-18
        return weights[keep] / weights.sum(), self.scale + j[keep] * self.hours

    def _mix(self, t: Array, term: Callable[[Array, Array], Array]) -> Array:
        """Average term(t / b_j, b_j) over the mixture, in blocks that stay in the cache."""
        weights, scales = self._mixture
        blocks = np.array_split(t.reshape(-1, 1), 1 + t.size * scales.size // 30_000)
        return np.concatenate([term(x / scales, scales) @ weights for x in blocks]).reshape(t.shape)

    def _survival(self, t: Array) -> Array:
        return np.minimum(self._mix(t, lambda x, b: np.exp(-self.shape * np.log1p(x))), 1)

    def _found(self, t: Array) -> Array:
        return self._mix(t, lambda x, b: -np.expm1(-self.shape * np.log1p(x)))

    def _density(self, t: Array) -> Array:
        return self.shape * self._mix(t, lambda x, b: np.exp(-(self.shape + 1) * np.log1p(x)) / b)

    def _exposure(self, t: Array) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log(self._survival(t))

    def _hours_at(self, exposure: Array) -> Array:
        # This only places grid points, so the Lomax law of the mean scale is near enough.
        weights, scales = self._mixture
        return (weights @ scales) * np.expm1(np.minimum(exposure / self.shape, 200))

    def _after(self, faults: float, hours: float, times: Array) -> tuple[float, Detection]:
        self._check_own(faults)
        scale = self.scale + float(times.sum()) + times.size * self.hours
        law = UpdatedLomax(self.shape + times.size, scale, self.initial_faults, self.hours + hours)
        return law.faults_left, law

    def _draw(self, rng: np.random.Generator, faults: float, runs: int) -> tuple[Counts, Array]:
        self._check_own(faults)
        chances = self.chances
        counts = rng.choice(chances.size, runs, p=chances / chances.sum())
        rates = rng.standard_gamma(self.shape, runs) / (self.scale + counts * self.hours)
        return counts, _share_a_rate(rng, counts, rates)

    def _check_own(self, faults: float) -> None:
        if not math.isclose(faults, self.faults_left, rel_tol=1e-9):
            raise InputError(
                f"expected_faults must be the {self.faults_left:.12g} that the test so far "
                f"implies, not {faults:.12g}. Change it before calling after()."
            )


def _share_a_rate(rng: np.random.Generator, counts: Counts, rates: Array) -> Array:
    # A rate that underflows to zero means a fault that never shows.
    return rng.standard_exponential(counts.sum()) / np.repeat(np.maximum(rates, 1e-200), counts)
