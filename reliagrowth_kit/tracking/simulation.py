"""Records drawn from a known truth, and how far the estimates from them stray.

If a_1 < a_2 < ... are the arrivals of a Poisson process of rate 1, then
``first_failure`` a_i^(1 / beta) are the failure times of the power law.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliagrowth_kit import _checks
from reliagrowth_kit._crow import limits
from reliagrowth_kit._crow.bounds import bound_factors
from reliagrowth_kit._crow.curve import PowerLaw
from reliagrowth_kit._crow.limits import MAX_FAILURES, MAX_INTERVALS, MAX_STAGES, Array
from reliagrowth_kit._crow.times import crow_amsaa, duane
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.tracking.stages import curve

Counts = NDArray[np.int64]

MAX_RUNS = 100_000
MAX_SIMULATED_FAILURES = 20_000_000  # in a study: runs times expected failures
MAX_EXPECTED_FAILURES = 95_000  # so far below MAX_FAILURES that no record is too long to fit


@dataclass(frozen=True, repr=False, eq=False)
class Study(Result):
    """The estimates from many simulated tests of one `truth`; the arrays have an entry a test.

    Attributes
    ----------
    skipped
        Tests with fewer than two failures, which cannot be fitted and are left out.
    growth_rate, corrected_growth_rate, duane_slope
        By Crow-AMSAA, plain and bias-corrected, and by Duane.
    mtbf, lower, upper, true_mtbf
        The plain estimate of the current MTBF, its bounds, and the truth when that test ended.
    """

    truth: PowerLaw
    confidence: float
    skipped: int
    failures: Array
    growth_rate: Array
    corrected_growth_rate: Array
    duane_slope: Array
    mtbf: Array
    lower: Array
    upper: Array
    true_mtbf: Array

    _shown = ("runs", "skipped", "confidence", "coverage", "coverage_error")

    @property
    def runs(self) -> int:
        """The number of tests fitted."""
        return self.failures.size

    @property
    def covered(self) -> NDArray[np.bool_]:
        """Whether each test's bounds held the true current MTBF."""
        return (self.lower <= self.true_mtbf) & (self.true_mtbf <= self.upper)

    @property
    def coverage(self) -> float:
        """The share of the tests whose bounds held the truth."""
        return float(self.covered.mean())

    @property
    def coverage_error(self) -> float:
        """The standard error of `coverage`."""
        return math.sqrt(self.coverage * (1 - self.coverage) / self.runs)

    def summary(self) -> pd.DataFrame:
        """Return, for each estimate of the growth rate, its mean, bias, error and 90% range."""
        estimates = {
            "Crow-AMSAA": self.growth_rate,
            "Crow-AMSAA, bias-corrected": self.corrected_growth_rate,
            "Duane": self.duane_slope,
        }
        rows = []
        for name, x in estimates.items():
            errors = x - self.truth.growth_rate
            spread = math.sqrt(np.mean(errors**2)), *np.quantile(x, [0.05, 0.95])
            rows.append((name, x.mean(), errors.mean(), *spread))
        return pd.DataFrame(rows, columns=["estimate", "mean", "bias", "rms_error", "5%", "95%"])

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each test."""
        arrays = {name: x for name, x in vars(self).items() if isinstance(x, np.ndarray)}
        return pd.DataFrame(arrays | {"covered": self.covered}).astype({"failures": int})


def simulate_times(truth: PowerLaw, *, failures: int | None = None, seed: int = 1) -> Array:
    """Return the failure times of one test, to ``truth.end`` or else to so many `failures`.

    With one seed, a longer test continues a shorter one. A short test may have no failure.
    """
    failures = _stop_after(truth, failures, fewest=1)
    return _draw(truth, failures, np.random.default_rng(_checks.seed(seed)))


def simulate_intervals(
    truth: PowerLaw, intervals: int = 10, *, seed: int = 1
) -> tuple[Array, Counts]:
    """Return (ends, failures): the test of `simulate_times`, counted in equal intervals."""
    intervals = _checks.whole("intervals", intervals, at_least=1, at_most=MAX_INTERVALS)
    times = simulate_times(truth, seed=seed)
    ends = np.linspace(0, truth.end, intervals + 1)[1:]
    return ends, np.diff(np.searchsorted(times, ends, side="right"), prepend=0)


def stage_curve(stages: int, *, initial: float, limit: float, pace: float | None = None) -> Array:
    """Return a true reliability for each stage: Lloyd-Lipow, or Gompertz if `pace` is given."""
    k = np.arange(1.0, _checks.whole("stages", stages, at_least=1, at_most=MAX_STAGES) + 1)
    limit = _checks.number("limit", limit, at_least=0, at_most=1)
    initial = _checks.number("initial", initial, at_least=0, at_most=1 if pace is None else limit)
    pace = None if pace is None else _checks.number("pace", pace, at_least=0, at_most=1)
    return curve(k, initial, limit, pace)


def simulate_stages(
    reliability: ArrayLike, trials: ArrayLike, *, seed: int = 1
) -> tuple[Counts, Counts]:
    """Return (trials, failures), given each stage's true reliability and its, or all, `trials`."""
    true = limits.column("reliability", reliability, fewest=1, most=MAX_STAGES, low=0, high=1)
    each = trials if hasattr(trials, "__len__") else [trials] * true.size
    n = limits.counts_beside("reliability", true.size, "trials", each, low=1).astype(np.int64)
    return n, np.random.default_rng(_checks.seed(seed)).binomial(n, 1 - true)


def study(
    truth: PowerLaw,
    *,
    failures: int | None = None,
    confidence: float = 0.9,
    runs: int = 1000,
    seed: int = 1,
    progress: Progress | None = None,
) -> Study:
    """Simulate and fit up to `MAX_RUNS` tests, each as by `simulate_times`."""
    failures = _stop_after(truth, failures, fewest=3)
    most = min(MAX_RUNS, int(MAX_SIMULATED_FAILURES / max(failures or truth._count, 1)))
    runs = _checks.whole("runs", runs, at_least=1, at_most=most)
    confidence = limits.confidence(confidence)
    rng = np.random.default_rng(_checks.seed(seed))
    factors = cache(partial(bound_factors, confidence=confidence, ended_at_failure=bool(failures)))
    rows, report = [], _checks.progress(progress)
    for run in range(1, runs + 1):
        times = _draw(truth, failures, rng)
        if (n := times.size) >= 2:
            fit = crow_amsaa(times, None if failures else truth.end)
            corrected = 1 - fit.beta * (n - (2 if failures else 1)) / n
            lower, upper = (fit.mtbf * factor for factor in factors(n))
            slopes = (fit.growth_rate, corrected, duane(times).slope)
            rows.append((n, *slopes, fit.mtbf, lower, upper, truth.mtbf_at(fit.end)))
        if run == runs or run % (1 + runs // 100) == 0:
            report(run / runs)
    if not rows:
        _checks.complain(
            "end",
            f"must be later than {truth.end:,.6g}: none of the {runs:,} simulated tests had "
            "the two failures that a fit needs.",
        )
    return Study(truth, confidence, runs - len(rows), *np.array(rows).T)


def _stop_after(truth: PowerLaw, failures: int | None, *, fewest: int) -> int | None:
    """Check the size of a simulated test, and return the count that ends it, if any."""
    _checks.instance("truth", truth, PowerLaw)
    if failures is not None:
        return _checks.whole("failures", failures, at_least=fewest, at_most=MAX_FAILURES)
    if truth._count > MAX_EXPECTED_FAILURES:
        _checks.complain(
            "end",
            f"must be earlier than {truth.end:,.6g}: the test would have about "
            f"{truth._count:,.6g} failures, and the limit is {MAX_EXPECTED_FAILURES:,}.",
        )
    return None


def _draw(truth: PowerLaw, failures: int | None, rng: np.random.Generator) -> Array:
    enough = failures or int(truth._count + 12 * math.sqrt(truth._count)) + 40
    times = truth.first_failure * np.cumsum(rng.standard_exponential(enough)) ** (1 / truth.beta)
    return times if failures else times[times <= truth.end]
