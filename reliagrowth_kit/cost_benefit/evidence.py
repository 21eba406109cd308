"""What is believed about the faults and their rate, and whether the faults seen bear it out.

Given the rate, the number seen by T is Poisson with mean lambda F(T), or negative binomial if
lambda is uncertain. A record in either tail of that law, averaged over the rate, is a conflict.
"""

import math
from bisect import bisect
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._evidence import CONFLICT_RATIO
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result
from reliagrowth_kit.cost_benefit.case import Case, MixedCase, check_case, check_record, rate_belief
from reliagrowth_kit.cost_benefit.detection import Lomax, Rates, UpdatedLomax, chance_of_at_least
from reliagrowth_kit.cost_benefit.limits import MAX_FAULTS, MAX_HOURS, MIN_SCALE, Array

_TAIL = 0.005


@dataclass(frozen=True, repr=False)
class FaultCount(Result):
    """The faults `seen` in `hours`, against the number `expected` by then.

    The prior gave so many or more the chance `at_least`, and so few or fewer `at_most`. They are
    `mistimed` if their times are 20 times as likely under a vague rate as under the law given.
    """

    hours: float
    seen: int
    expected: float
    at_least: float
    at_most: float
    mistimed: bool

    _shown = ("seen", "expected", "at_least", "at_most", "conflict", "mistimed")

    @property
    def conflict(self) -> bool:
        """Whether either tail is at most 0.005, so that the prior is not to be trusted."""
        return min(self.at_least, self.at_most) <= _TAIL

    def bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return exact bounds on the mean faults an hour so far, from the record alone."""
        tail = (1 - _checks.number("confidence", confidence, above=0, below=1)) / 2
        if not self.hours:
            return 0.0, math.inf
        lower = special.gammaincinv(self.seen, tail) if self.seen else 0
        upper = special.gammaincinv(self.seen + 1, 1 - tail)
        return float(lower) / self.hours, float(upper) / self.hours


def weigh(case: Case | MixedCase, hours: float, fault_times: ArrayLike = ()) -> FaultCount:
    """Weigh the faults that a test has shown against the case as it stood before them."""
    hours, times = check_record(hours, fault_times)
    n, expected = times.size, float(check_case(case)._finds(np.array(hours)))
    weights, means = np.ones(1), np.array([expected])
    if rates := _uncertain_rate(case, n):
        weights, means = rates.weights, -rates.left * np.expm1(-rates.h * hours)
    tails = chance_of_at_least(np.array([[n], [n + 1]]), means, case.faults_shape) @ weights
    at_least, more = np.clip(tails, 0, 1).tolist()
    mistimed = False
    if n and hours > MIN_SCALE:
        if rates:
            own = _timing(rates, hours, times)[0]
        else:
            # A log rounds its times, so a fault at 0 is not taken to be impossible.
            intensity = case.fault_intensity(np.maximum(times, hours / 1000))
            own = np.log(np.clip(intensity / (expected or 1), 1e-300, 1e300)).sum()
        mistimed = bool(_timing(_vague(hours, n), hours, times)[0] - own > math.log(CONFLICT_RATIO))
    return FaultCount(hours, n, expected, at_least, 1 - more, mistimed)


def fault_range(case: Case | MixedCase, confidence: float = 0.9) -> tuple[int, int]:
    """Return a central range for the number of faults in the design, or left after a test."""
    tail = (1 - _checks.number("confidence", confidence, above=0, below=1)) / 2
    weights, means = np.ones(1), np.array([check_case(case).expected_faults])
    updated = any(isinstance(kind.detection, UpdatedLomax) for kind in case._classes)
    if updated and (rates := _uncertain_rate(case, case.expected_faults)):
        weights, means = rates.weights, rates.left

    def at_most(count: int) -> float:
        return 1 - float(chance_of_at_least(count + 1, means, case.faults_shape) @ weights)

    counts = range(int(1000 * (case.expected_faults + 1)))
    return bisect(counts, tail, key=at_most), bisect(counts, 1 - tail, key=at_most)


def fit_prior(
    case: Case | MixedCase, hours: float, fault_times: ArrayLike = ()
) -> Case | MixedCase:
    """Return the case before the test, with a rough prior (`faults_shape` 1) that fits the record.

    It expects as many faults as would have shown the number seen. Where the times contradict
    the law of detection, or that law takes them for under 1% of all the faults, a `Case` also gets
    an uncertain rate that suits them.
    """
    hours, times = check_record(_checks.number("hours", hours, above=0), fault_times)
    count, seen = weigh(case, hours, times), max(times.size, 0.5)

    def rounded(faults: float) -> float:
        return float(f"{min(faults, MAX_FAULTS):.3g}")

    if isinstance(case, MixedCase):
        room = MAX_FAULTS / 1.01 / (case.expected_faults or 1)
        factor = min(seen / (count.expected or 1e-300), room)
        kinds = [
            replace(c, expected_faults=rounded(c.expected_faults * factor)) for c in case.classes
        ]
        return replace(case, classes=kinds, faults_shape=1)
    law = case.detection
    least_share = max(seen / MAX_FAULTS, 0.01 if times.size else 0)
    if count.mistimed or law._found(np.array(hours)) < least_share:
        hours = max(hours, MIN_SCALE)
        rate = max(_timing(_vague(hours, times.size), hours, times)[1], 0.3 / hours)
        shape = max(3, times.size // 10)  # the weight of a tenth of the record
        law = Lomax(shape, min(max(float(f"{shape / rate:.2g}"), MIN_SCALE), MAX_HOURS))
    faults = rounded(seen / float(law._found(np.array(hours))))
    return replace(case, expected_faults=faults, faults_shape=1, detection=law)


def _uncertain_rate(case: Case | MixedCase, faults: float) -> Rates | None:
    """Return the belief about the rate, fine enough for so many faults; None if it is known."""
    if case._learns_rate and len(case._classes) > 1:
        _checks.complain("case", "can be weighed only if no class among several has a Lomax law.")
    belief = rate_belief(case._classes[0], case.faults_shape)
    return belief._grid(faults) if belief else None


def _vague(hours: float, faults: int) -> Rates:
    """Return a belief that runs from a steady stream of faults to all of them at the start."""
    return UpdatedLomax(0.5, hours / 20)._grid(faults)


def _timing(rates: Rates, hours: float, times: Array) -> tuple[float, float]:
    """Return the log density of the times given their number, and the mean rate they imply."""
    # Each time has the density h exp(-h x) / (1 - exp(-h T)).
    logs = times.size * np.log(rates.h / -np.expm1(-rates.h * hours)) - rates.h * times.sum()
    weights = rates.weights * np.exp(logs - logs.max()) + 1e-300
    return logs.max() + math.log(weights.sum()), float(weights @ rates.h / weights.sum())
