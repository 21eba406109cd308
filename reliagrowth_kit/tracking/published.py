"""Example records, all simulated, and a check of Crow's bound factors.

No example is data from a real test. Each is drawn from the truth given here.
"""

from __future__ import annotations

from reliagrowth_kit import tracking
from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._published import Comparison
from reliagrowth_kit.tracking.simulation import Counts

# Failures, confidence, ended at a failure, and the two factors with the digits known of them.
_FACTORS = ((23, 0.8, False, "0.6762", "1.5744"), (5, 0.9, True, "0.52905", "5.4240"))


def example_truth() -> tracking.PowerLaw:
    """Return the truth behind `example_times` and `example_intervals`."""
    return tracking.PowerLaw(growth_rate=0.4, first_failure=10, end=3000)


def example_times() -> Array:
    """Return simulated failure times, in hours, from a test that ended at 3,000."""
    return tracking.simulate_times(example_truth(), seed=6)


def example_intervals() -> tuple[Array, Counts]:
    """Return (ends, failures): the same simulated test, counted every 500 hours."""
    return tracking.simulate_intervals(example_truth(), 6, seed=6)


def example_stages() -> tuple[Counts, Counts]:
    """Return (trials, failures) of eight simulated stages, whose reliability is Gompertz."""
    truth = tracking.stage_curve(8, initial=0.5, limit=0.92, pace=0.55)
    return tracking.simulate_stages(truth, 40, seed=6)


def example() -> tracking.CrowFit:
    """Return the Crow-AMSAA fit to the simulated `example_times`."""
    return tracking.crow_amsaa(example_times(), example_truth().end)


def compare() -> list[Comparison]:
    """Recompute reference values of Crow's factors, for both kinds of ending."""
    import pandas as pd

    rows, matches = [], []
    for failures, confidence, at_failure, *references in _FACTORS:
        factors = tracking.bound_factors(failures, confidence, ended_at_failure=at_failure)
        ending = "a failure" if at_failure else "a set time"
        for side, reference, factor in zip(("lower", "upper"), references, factors, strict=True):
            rows.append((failures, ending, confidence, side, reference, round(factor, 6)))
            matches.append(round(factor, len(reference.partition(".")[2])) == float(reference))
    columns = ["failures", "ended at", "confidence", "bound", "reference", "computed"]
    return [
        Comparison(
            title="Crow's factors for the bounds on the current MTBF",
            table=pd.DataFrame(rows, columns=columns),
            agrees=all(matches),
            summary=f"{sum(matches)} of {len(matches)} factors match every digit of the reference.",
        )
    ]
