"""Example records, all simulated, and a check of Crow's bound factors.

No example is data from a real test. Each is drawn from the truth given here.
"""

import numpy as np

from reliagrowth_kit import tracking
from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._published import Comparison
from reliagrowth_kit.tracking.simulation import Counts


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
    """Put Crow's factors back into the equations that define them. No printed table was seen."""
    from scipy import special, stats

    def at_a_set_time(factor: float, terms: int, n: int = 23) -> float:
        z, j = n / factor**0.5, np.arange(1, terms + 1)
        return float(np.sum(z ** (2 * j - 1) * j / special.factorial(j) ** 2) / special.i1(2 * z))

    def at_a_failure(factor: float, n: int = 5) -> float:
        return stats.gamma(n - 1).expect(lambda g: special.gammaincc(n, n * n / factor / g))

    a, b, c, d = *tracking.bound_factors(23), *tracking.bound_factors(5, ended_at_failure=True)
    tails = [at_a_set_time(a, 23), 1 - at_a_set_time(b, 22), at_a_failure(c), 1 - at_a_failure(d)]
    table = {
        "test": 2 * ["23 failures by a set time"] + 2 * ["ended at failure 5"],
        "bound": 2 * ["lower", "upper"],
        "factor": np.round([a, b, c, d], 5),
        "chance beyond it": np.round(tails, 8),
    }
    worst = max(abs(tail - 0.05) for tail in tails)
    title = "Crow's 90% factors on the current MTBF, against their definition (no printed table)"
    summary = f"Each must leave 0.05 beyond it, to 1e-7. The worst is off by {worst:.0e}."
    return [Comparison(title, pd.DataFrame(table), bool(worst < 1e-7), summary)]
