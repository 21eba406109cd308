"""What is believed about the hazard rate that the faults of a Lomax law share."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit.cost_benefit.detection import Detection, Lomax, UpdatedLomax
from reliagrowth_kit.cost_benefit.limits import Array, points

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
