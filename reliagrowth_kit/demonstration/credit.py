"""The assurance test: a Bayesian plan that takes credit for the growth test."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._lazy import special
from reliagrowth_kit._results import Result
from reliagrowth_kit.demonstration.fixed import _fewest, _terms
from reliagrowth_kit.demonstration.judging import Demonstration

CONFLICT_TAIL = 0.005


@dataclass(frozen=True, repr=False)
class Credit(Result):
    """A Gamma prior on the failure rate: as if `failures` (a) had been seen in a `time` (b).

    One of under one failure is not vague. It favours a rate of 0, and so gives a token test.
    """

    failures: float
    time: float

    _shown = ("failures", "time")

    def __post_init__(self) -> None:
        a = _checks.number("failures", self.failures, at_least=1e-6, at_most=1e6)
        object.__setattr__(self, "failures", a)
        object.__setattr__(self, "time", _checks.number("time", self.time, at_least=0))

    def chance_above(self, mtbf: float) -> float:
        """Return the chance, on the credit alone, that the true MTBF is at least this."""
        return float(
            special.gammainc(self.failures, self.time / _acceptance.level("mtbf", mtbf, False))
        )

    def tails(self, failures: int, time: float) -> tuple[float, float]:
        """Return the chances of so few failures in a further `time`, and of so many."""
        r, t = _checks.whole("failures", failures), _checks.number("time", time, at_least=0)
        if not self.time:  # an improper prior foretells nothing
            return 1.0, 1.0
        few = special.betainc(self.failures, r + 1, self.time / (self.time + t))
        many = special.betainc(r, self.failures, t / (self.time + t)) if r else 1.0
        return float(few), float(many)

    def conflict(self, failures: int, time: float) -> bool:
        """Return whether a log contradicts the credit: either of its `tails` is at most 0.005."""
        return min(self.tails(failures, time)) <= CONFLICT_TAIL


@dataclass(frozen=True, repr=False)
class Assurance(Demonstration):
    """A plan that leans on a `credit`. A `length` of 0 means that the credit alone is enough.

    Its `consumer_risk` is the classical one, and shows what is given up for the shorter test.
    """

    credit: Credit

    _shown = ("length", "allowed", "assurance", "below_after_pass")

    @property
    def assurance(self) -> float | None:
        """The chance of passing, given what is known; None if the prior is improper."""
        return self.credit.tails(self.allowed, self.length)[0] if self.credit.time else None

    @property
    def below_after_pass(self) -> float | None:
        """The chance that a design which passed is under the requirement; None likewise."""
        a, b, j = self.credit.failures, self.credit.time, np.arange(self.allowed + 1)
        if not b:
            return None
        logs = (
            special.gammaln(a + j)
            - special.gammaln(j + 1)
            + special.xlogy(j, self.length / (b + self.length))
        )
        weights = np.exp(logs - logs.max())  # of j failures, negative binomial
        below = special.gammaincc(a + j, (b + self.length) / self.requirement)
        return float(np.average(below, weights=weights))


def assurance(
    requirement: float,
    design: float,
    consumer_risk: float = 0.2,
    producer_risk: float = 0.2,
    growth_failures: int | None = None,
    growth_mtbf: float | None = None,
    weight: float = 1,
    loss: float = 0,
    *,
    credit: Credit | None = None,
) -> Assurance:
    """Return the test after which the MTBF meets the requirement with chance 1 - `consumer_risk`.

    `growth_failures` and `growth_mtbf` are a Crow-AMSAA fit's n and its current MTBF, with no
    correction for bias. `weight` is the trust in them, and `loss` the share of that MTBF that is
    lost in service. Or `credit` is the prior itself.
    """
    low, high, u, v = _terms(requirement, design, consumer_risk, producer_risk, False)
    if credit is None:
        n = _checks.whole("growth_failures", growth_failures, at_least=1, at_most=1_000_000)
        a = _acceptance.share("weight", weight, at_least=0.001, at_most=1) * n**2 / (2 * n + 1)
        mtbf = _acceptance.level("growth_mtbf", growth_mtbf, False)
        credit = Credit(a, a * mtbf * (1 - _acceptance.loss(loss)))
    elif growth_failures is not None or growth_mtbf is not None:
        _checks.complain("credit", "takes the place of the growth test: give one or the other.")
    a, b = _checks.instance("credit", credit, Credit).failures, credit.time

    def length(c: Any) -> Any:
        return np.maximum(low * special.gammainccinv(a + c, u) - b, 0)

    c = _fewest(lambda c: _acceptance.passing(c, length(c), high, False) >= 1 - v)
    return Assurance(low, high, float(length(c)), c, False, credit)
