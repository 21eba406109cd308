"""System reliability from the components' results, with an interval."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._results import Result
from reliagrowth_kit.allocation._solver.tree import Floats, fold, grow, results
from reliagrowth_kit.allocation.system import Component, System, as_system

MAX_DRAWS = 2_000_000
"""The most draws of the system's reliability."""
MAX_COMPONENT_DRAWS = 200_000_000
"""The most draws times components."""

_BATCH = 50_000


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """What the results so far say about the system.

    Attributes
    ----------
    reliability, unreliability
        From each component's failed / tested (1/2 if it is untested). Each is accurate when tiny.
    lower, upper
        The interval for the reliability, at the `confidence`.
    variance
        The paper's variance of the estimate, without smoothing.
    """

    system: System
    confidence: float
    method: str
    reliability: float
    unreliability: float
    lower: float
    upper: float
    variance: float
    warnings: tuple[str, ...]

    _shown = ("reliability", "lower", "upper", "confidence", "variance", "warnings")


def estimate(
    system: Component | System,
    *,
    confidence: float = 0.9,
    method: str = "draws",
    draws: int | None = None,
    seed: int = 1,
) -> Estimate:
    """Estimate the system's reliability, with an interval.

    Parameters
    ----------
    confidence
        The probability of the two-sided interval.
    method
        "draws" takes quantiles over draws of each q from Beta(failed + 1/2, passed + 1/2).
        "lognormal" is a closed form, which needs an estimated unreliability above 0 and is too
        narrow after planning with the paper's estimates.
    draws
        From 100 to `MAX_DRAWS`, and at most `MAX_COMPONENT_DRAWS` over all components. The
        default is 10,000, falling to 2,000 as the components go from 10 to 50.
    """
    system = as_system(system)
    confidence = check.number("confidence", confidence, above=0, below=1)
    check.choice("method", method, ("draws", "lognormal"))
    m = len(system.components)
    draws = min(max(100_000 // m, 2000), 10_000) if draws is None else draws
    most = min(MAX_DRAWS, MAX_COMPONENT_DRAWS // m)
    draws = check.whole("draws", draws, at_least=100, at_most=most)
    rng = np.random.default_rng(check.seed(seed))

    passed, failed = results(system)
    untested = 0.5 * (passed + failed == 0)
    r, q = point_estimate(system, passed + untested, failed + untested)
    variance = grow(fold(system), passed + untested, failed + untested).start
    if method == "draws":
        low, high = unreliability_interval(system, passed, failed, confidence, draws, rng)
    elif q == 0:
        check.refuse("method", method, "'draws' while the estimated unreliability is 0")
    else:
        spread = math.sqrt(math.log1p(variance / q / q))
        z = -NormalDist().inv_cdf((1 - confidence) / 2)
        low, high = (q * math.exp(spread**2 / 2 + side * z * spread) for side in (-1, 1))

    warnings = data_warnings(system, smooth=True)
    if q == 0 and not failed.all():
        warnings.append(
            "The estimate is 1 only because some components have not yet failed. "
            "Go by the interval's lower end."
        )
    lower, upper = max(0.0, 1 - high), max(0.0, 1 - low)
    return Estimate(system, confidence, method, r, q, lower, upper, variance, tuple(warnings))


def combine(part: Component | System, leaves: Iterator[tuple[Any, Any]]) -> tuple[Any, Any]:
    """Return a part's (r, q) from its components', which may be numbers or arrays."""
    if isinstance(part, Component):
        return next(leaves)
    r, q = combine(part.parts[0], leaves)
    for other in part.parts[1:]:
        r2, q2 = combine(other, leaves)
        r, q = (r * r2, q + r * q2) if part.kind == "series" else (r + q * r2, q * q2)
    return r, q


def point_estimate(system: System, passed: Floats, failed: Floats) -> tuple[float, float]:
    """Return the system's (r, q) at the components' observed proportions."""
    size = passed + failed
    r, q = combine(system, zip((passed / size).tolist(), (failed / size).tolist(), strict=True))
    return min(r, 1.0) if q else 1.0, min(q, 1.0) if r else 1.0


def unreliability_interval(
    system: System,
    passed: Floats,
    failed: Floats,
    confidence: float,
    draws: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """Return quantiles of the system's q over draws from the components' posteriors."""

    def leaves(size: int) -> Iterator[tuple[Floats, Floats]]:
        for passes, failures in zip(passed, failed, strict=True):
            q = rng.beta(failures + 0.5, passes + 0.5, size)
            yield 1 - q, q

    sizes = [min(_BATCH, draws - done) for done in range(0, draws, _BATCH)]
    sample = np.sort(np.concatenate([combine(system, leaves(size))[1] for size in sizes]))
    tail = round((draws - 1) * (1 - confidence) / 2 - 1e-9)
    return float(sample[tail]), float(sample[-1 - tail])


def data_warnings(system: System, smooth: bool) -> list[str]:
    """Return a sentence for each kind of component whose results say too little."""
    untested = [c.name for c in system.components if not c.tested]
    unfailed = [c.name for c in system.components if c.tested and not c.failed]
    unpassed = [c.name for c in system.components if c.tested and c.failed == c.tested]
    trap = (
        "The paper's estimates take that as certain, and plan no tests of such a component or of "
        "those in {} with it."
    )
    warnings = []
    if untested:
        warnings.append(f"No tests yet of {_listing(untested)}: counted as an even chance.")
    if unfailed:
        why = "The data bound such a component's failure probability, but do not measure it."
        why = why if smooth else trap.format("parallel")
        warnings.append(f"No failure yet in {_listing(unfailed)}. {why}")
    if unpassed:
        why = "Check that failures and passes are not swapped." if smooth else trap.format("series")
        warnings.append(f"No pass yet in {_listing(unpassed)}. {why}")
    return warnings


def _listing(names: list[str]) -> str:
    more = f" and {len(names) - 8:,} more" if len(names) > 8 else ""
    return ", ".join(f"'{name}'" for name in names[:8]) + more
