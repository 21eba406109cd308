"""Fits to one-shot trials: n_k trials and f_k failures in stage k, and N_k trials so far.

=============  ===========================================
Model          Reliability in stage k
=============  ===========================================
Discrete Crow  1 - lambda (N_k^beta - N_(k-1)^beta) / n_k
Lloyd-Lipow    limit - (limit - initial) / k
Gompertz       limit (initial / limit)^(pace^(k - 1))
=============  ===========================================

All can be fitted by binomial likelihood. The last two default to the handbooks' least squares on
1 - f_k / n_k, which counts a stage of one trial like a stage of fifty. Curves stay within 0 to 1.
The searches narrow a bracket, so they cannot fail to converge; they can end on a bound, and say so.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.limits import Array, unwrap
from reliagrowth_kit._crow.verdicts import Verdict, chi_square, normal_trend
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit.tracking import _solver

_SEARCHES = {"least_squares": _solver.closest, "likelihood": _solver.likeliest}


@dataclass(frozen=True, repr=False, eq=False)
class StageFit(Result):
    """A curve fitted to stages, with the `reliability` it gives each; it may rest `on_bound`."""

    trials: Array
    failures: Array
    reliability: Array
    on_bound: bool

    name: ClassVar[str]
    _parameters: ClassVar[int] = 2

    @property
    def observed(self) -> Array:
        """The share of each stage's trials that succeeded."""
        return 1 - self.failures / self.trials

    @property
    def squared_error(self) -> float:
        """The sum of the squared differences between `observed` and `reliability`."""
        return float(np.sum((self.observed - self.reliability) ** 2))

    @property
    def note(self) -> str:
        """A caution about this fit, or an empty string."""
        caution = f"The {self.name} fit rests on a bound, so the data do not settle its shape."
        return caution if self.on_bound else ""

    def reliability_bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return profile-likelihood bounds on the last stage's reliability; rough under 5 failures.

        They go with the estimate by likelihood, whichever method made this fit.
        """
        estimate = float(self._likeliest.reliability[-1])
        return _solver.bounds(self._profile, estimate, self._floor(confidence))

    def goodness_of_fit(self, *, significance: float = 0.1) -> Verdict:
        """Return the deviance test of the curve, on stages minus parameters degrees of freedom."""
        n, f, failing = self.trials, self.failures, 1 - self._likeliest.reliability
        deviance = 2 * float(np.diff(_solver.log_likelihood(n, f, np.array([failing, f / n])))[0])
        # Small stages inflate the deviance. This factor, set by simulation, stops false alarms.
        excess = np.minimum((1 / np.maximum(failing * (1 - failing), 1e-9) - 1) / (4 * n), 0.4)
        scale = 1 + float(np.mean(excess * (n < 25)))
        freedom = n.size - self._parameters
        return chi_square("Deviance", max(deviance, 0), freedom, significance, scale)

    def trend(self, *, significance: float = 0.1) -> Verdict:
        """Return the Cochran-Armitage test for a trend over the stages; it uses no fitted curve."""
        stage = np.arange(self.trials.size, dtype=float)
        stage -= np.average(stage, weights=self.trials)
        share = self.failures.sum() / self.trials.sum()
        variance = share * (1 - share) * (self.trials @ stage**2)
        z = (self.failures - share * self.trials) @ stage / math.sqrt(variance) if variance else 0
        return normal_trend("Cochran-Armitage", z, significance)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each stage: stage, trials, failures, observed, reliability."""
        numbers = np.arange(1, self.trials.size + 1)
        counts = pd.DataFrame({"stage": numbers, "trials": self.trials, "failures": self.failures})
        return counts.astype(np.int64).assign(observed=self.observed, reliability=self.reliability)

    @property
    def _likeliest(self) -> StageFit:
        return self

    def _profile(self, log_odds: Array) -> Array:
        return _solver.crow_profile(self.trials, self.failures, log_odds)

    def _floor(self, confidence: float) -> float:
        peak = _solver.log_likelihood(self.trials, self.failures, 1 - self._likeliest.reliability)
        return peak - limits.normal_point(confidence) ** 2 / 2


@dataclass(frozen=True, repr=False, eq=False)
class DiscreteCrowFit(StageFit):
    """The discrete Crow fit: `scale` N^`beta` failures are expected in the first N trials."""

    beta: float
    scale: float

    name = "discrete Crow"
    _shown = ("beta", "scale", "reliability", "on_bound")


@dataclass(frozen=True, repr=False, eq=False)
class StageCurve(StageFit):
    """A fit that moves steadily from `initial` in stage 1 towards `limit`, and so looks ahead."""

    initial: float
    limit: float

    def reliability_at(self, stages: ArrayLike) -> Any:
        """Return the curve at any stages from 1 on, future ones included."""
        k = limits.points("stages", stages, low=1)
        return unwrap(curve(k, self.initial, self.limit, getattr(self, "pace", None)))

    def stage_to(self, target: float) -> float:
        """Return the first stage whose reliability reaches the target.

        It is at most the number of stages fitted if the last of them meets the target, and
        infinite if none does from there on, within a thousand million stages.
        """
        target = _checks.number("target", target, at_least=0, at_most=1)
        if self.reliability[-1] < target and self.limit <= target:
            return math.inf
        if self.reliability[0] >= target:
            return 1
        stages = range(limits.MAX_COUNT + 1)
        first = bisect_left(stages, target, lo=1, key=self.reliability_at)
        return first if first in stages else math.inf

    def stage_to_bounds(self, target: float, confidence: float = 0.9) -> tuple[float, float]:
        """Return bounds on that stage: the last one fitted at least, infinite past ten times it."""
        target = _checks.number("target", target, at_least=0, at_most=1)
        stages = np.unique(np.geomspace(self.trials.size, 10 * self.trials.size, 50).round())
        log_odds = math.log(max(1 - target, 1e-13) / max(target, 1e-13))
        allowed = self._profile(log_odds + 0 * stages, stages) >= self._floor(confidence)
        above = self._likeliest.reliability_at(stages) >= target
        first, last = ([*stages[x], math.inf][0] for x in (above | allowed, above & ~allowed))
        return float(first), float(last)

    @classmethod
    def _fitted(cls, trials: ArrayLike, failures: ArrayLike, method: str) -> Self:
        n, f = limits.stages(trials, failures, fewest=cls._parameters)
        search = _SEARCHES[_checks.choice("method", method, _SEARCHES)]
        parameters = search(n, f, gompertz=cls._parameters == 3)
        margins = zip(parameters, (1e-9, 1e-9, 1e-6), strict=False)
        on_bound = any(min(x, 1 - x) < margin for x, margin in margins)
        fit = cls(n, f, curve(np.arange(1.0, n.size + 1), *parameters), on_bound, *parameters)
        if method == "likelihood":
            vars(fit)["_likeliest"] = fit
        return fit

    @cached_property
    def _likeliest(self) -> Self:
        return self._fitted(self.trials, self.failures, "likelihood")

    def _profile(self, log_odds: Array, stage: Any = None) -> Array:
        n, stage = self.trials, self.trials.size if stage is None else stage
        zooms = 2 if n.sum() < 10_000 else 3  # a bound feels only the square of the pace's error
        return _solver.profile(n, self.failures, log_odds, stage, self._parameters == 3, zooms)[0]


@dataclass(frozen=True, repr=False, eq=False)
class LloydLipowFit(StageCurve):
    """The Lloyd-Lipow fit, which moves from `initial` in stage 1 towards `limit`."""

    name = "Lloyd-Lipow"
    _shown = ("initial", "limit", "reliability", "on_bound")


@dataclass(frozen=True, repr=False, eq=False)
class GompertzFit(StageCurve):
    """The Gompertz fit, which rises from `initial` towards `limit`, faster for a small `pace`."""

    pace: float

    name = "Gompertz"
    _parameters = 3
    _shown = ("initial", "limit", "pace", "reliability", "on_bound")


def curve(k: Array, initial: float, limit: float, pace: float | None = None) -> Array:
    """Return the reliability of stages k: Lloyd-Lipow's, or Gompertz's if `pace` is given."""
    if pace is None:
        return limit - (limit - initial) / k
    return limit * (initial / limit if limit else 1.0) ** (pace ** (k - 1))


def discrete_crow(trials: ArrayLike, failures: ArrayLike) -> DiscreteCrowFit:
    """Fit the discrete Crow model to the trials and failures of 2 to `MAX_STAGES` stages."""
    n, f = limits.stages(trials, failures, fewest=2)
    if not f.any() or np.array_equal(f, n):
        return DiscreteCrowFit(n, f, 1 - f / n, True, 1.0, float(f.any()))
    log_beta, logs = _solver.likeliest_crow(n, f)
    on_bound = min(abs(log_beta - end) for end in _solver.LOG_BETAS) < 1e-6 or logs.max() > -1e-12
    beta = math.exp(log_beta)
    scale = math.exp(logs[0] + (1 - beta) * math.log(n[0]))
    return DiscreteCrowFit(n, f, 1 - np.exp(logs), bool(on_bound), beta, scale)


def lloyd_lipow(
    trials: ArrayLike, failures: ArrayLike, method: str = "least_squares"
) -> LloydLipowFit:
    """Fit Lloyd-Lipow to 2 or more stages, by "least_squares" or "likelihood". It may fall."""
    return LloydLipowFit._fitted(trials, failures, method)


def gompertz(trials: ArrayLike, failures: ArrayLike, method: str = "least_squares") -> GompertzFit:
    """Fit Gompertz to 3 or more stages, by either method. It cannot fall: at worst it is flat."""
    return GompertzFit._fitted(trials, failures, method)


def stage_fits(
    trials: ArrayLike, failures: ArrayLike, method: str = "least_squares"
) -> dict[str, StageFit]:
    """Return the three fits by name, to set side by side; with two stages, all but Gompertz."""
    fits: list[StageFit] = [discrete_crow(trials, failures), lloyd_lipow(trials, failures, method)]
    if fits[0].trials.size >= 3:
        fits.append(gompertz(trials, failures, method))
    return {fit.name: fit for fit in fits}
