"""The curves for one-shot stages, and what a fit of each one holds."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.limits import Array, unwrap
from reliagrowth_kit._crow.verdicts import Verdict, normal_trend
from reliagrowth_kit._results import Result

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class StageFit(Result):
    """A curve fitted to stages of one-shot trials.

    Attributes
    ----------
    reliability
        The fitted reliability of each stage.
    on_bound
        Whether the fit rests on a bound of its parameters.
    """

    trials: Array
    failures: Array
    reliability: Array
    on_bound: bool

    name: ClassVar[str]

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
        if self.on_bound:
            return f"The {self.name} fit rests on a bound, so the data do not settle its shape."
        return ""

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
        import pandas as pd

        return pd.DataFrame(
            {
                "stage": np.arange(1, self.trials.size + 1),
                "trials": self.trials.astype(np.int64),
                "failures": self.failures.astype(np.int64),
                "observed": self.observed,
                "reliability": self.reliability,
            }
        )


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
        return unwrap(self._curve(limits.points("stages", stages, low=1)))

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

    def _curve(self, k: Array) -> Array:
        raise NotImplementedError


@dataclass(frozen=True, repr=False, eq=False)
class LloydLipowFit(StageCurve):
    """The Lloyd-Lipow fit, which moves from `initial` in stage 1 towards `limit`."""

    name = "Lloyd-Lipow"
    _shown = ("initial", "limit", "reliability", "on_bound")

    def _curve(self, k: Array) -> Array:
        return lloyd_lipow_curve(k, self.initial, self.limit)


@dataclass(frozen=True, repr=False, eq=False)
class GompertzFit(StageCurve):
    """The Gompertz fit, which rises from `initial` towards `limit`, faster for a small `pace`."""

    pace: float

    name = "Gompertz"
    _shown = ("initial", "limit", "pace", "reliability", "on_bound")

    def _curve(self, k: Array) -> Array:
        return gompertz_curve(k, self.initial, self.limit, self.pace)


def lloyd_lipow_curve(k: Array, initial: float, limit: float) -> Array:
    """Return the Lloyd-Lipow reliability of stages k."""
    return limit - (limit - initial) / k


def gompertz_curve(k: Array, initial: float, limit: float, pace: float) -> Array:
    """Return the Gompertz reliability of stages k."""
    return limit * (initial / limit if limit else 1.0) ** (pace ** (k - 1))
