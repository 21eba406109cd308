"""What is believed about the hazard rate that the faults of a Lomax law share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._results import Result
from reliagrowth_kit.cost_benefit.detection import Detection, Lomax, UpdatedLomax
from reliagrowth_kit.cost_benefit.limits import Array, points

if TYPE_CHECKING:
    import pandas as pd

MAX_RATES = 10_000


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
        import pandas as pd

        return pd.DataFrame({"rate": self.rates, "density": self.density})


def hazard_rate(detection: Detection, rates: ArrayLike | None = None) -> HazardRate:
    """Return the belief about the rate: the prior of a `Lomax`, or its posterior after a test.

    Parameters
    ----------
    detection
        ``case.detection`` or ``case.after(...).detection``.
    rates
        Where to evaluate the density, at most `MAX_RATES`; by default, wherever it is visible.
    """
    if isinstance(detection, Lomax):
        weights, scales = np.ones(1), np.array([detection.scale])
    elif isinstance(detection, UpdatedLomax):
        left = np.flatnonzero(detection.chances > 1e-18)
        weights, scales = detection.chances[left], detection.scale + left * detection.hours
    else:
        _checks.refuse("detection", detection, "a Lomax, the only law whose rate is uncertain")
    shape = detection.shape
    means = shape / scales
    mean = float(weights @ means)
    deviation = math.sqrt(weights @ (means / scales + (means - mean) ** 2))
    if rates is None:
        rates = np.linspace(max(mean - 5 * deviation, 0), mean + 5 * deviation, 301)[1:]
    h = np.atleast_1d(points("rates", rates, at_most=1e30, most=MAX_RATES))
    density = np.zeros_like(h)
    # At a rate of 0 the logarithm is -inf, which gives the right limit unless the shape is 1.
    with np.errstate(divide="ignore", over="ignore"):
        power = (shape - 1) * np.log(h) if shape != 1 else 0
        for weight, scale in zip(weights, scales, strict=True):
            density += weight * np.exp(
                shape * math.log(scale) - math.lgamma(shape) + power - scale * h
            )
    return HazardRate(detection, h, density, mean, deviation)
