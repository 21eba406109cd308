"""What a pass/fail record says by itself, and whether it contradicts a prior."""

import math
from dataclasses import dataclass

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import percent

# By Ville's inequality, at most 1 in 20 of the records that a prior makes ever reach this ratio.
CONFLICT_RATIO = 20


def exact_bounds(successes: int, trials: int, confidence: float = 0.9) -> tuple[float, float]:
    """Return Clopper and Pearson's two-sided bounds on a chance of success."""
    tail = (1 - _checks.number("confidence", confidence, above=0, below=1)) / 2
    failures = trials - successes
    lower = special.betaincinv(successes, failures + 1, tail) if successes else 0
    upper = special.betaincinv(successes + 1, failures, 1 - tail) if failures else 1
    return float(lower), float(upper)


def log_uniform_evidence(successes: int, trials: int) -> float:
    """Return ln B(s + 1, f + 1): the chance of one record, if its reliability is uniform."""
    failures = trials - successes
    return math.lgamma(successes + 1) + math.lgamma(failures + 1) - math.lgamma(trials + 2)


def passed(successes: int, trials: int) -> str:
    """Write "20 of 30 passed (90% bounds 50.1% to 80.7%)"."""
    lower, upper = map(percent, exact_bounds(successes, trials))
    return f"{successes:,} of {trials:,} passed (90% bounds {lower} to {upper})"


@dataclass(frozen=True, repr=False)
class Weighing(Result):
    """A pass/fail record weighed against a prior.

    `successes` and `trials` are the part of it that speaks for the present design by itself.
    """

    log_ratio: float
    successes: int
    trials: int

    _shown = ("ratio", "conflict", "successes", "trials")

    @property
    def ratio(self) -> float:
        """How many times as likely the record is under a broad rival as under the prior."""
        return math.exp(self.log_ratio) if self.log_ratio < 700 else math.inf

    @property
    def conflict(self) -> bool:
        """Whether the ratio has reached 20, so that the prior is not to be trusted."""
        return self.ratio >= CONFLICT_RATIO

    def bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return exact bounds on the reliability from the record alone."""
        return exact_bounds(self.successes, self.trials, confidence)
