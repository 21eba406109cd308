"""The assurance test: a Bayesian plan that takes credit for the growth test."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._lazy import special
from reliagrowth_kit.demonstration.fixed import Demonstration, _fewest, _terms

CONFLICT_TAIL = 0.005


@dataclass(frozen=True, repr=False)
class Assurance(Demonstration):
    """A plan with a Gamma prior on the failure rate: a `credit` of (a failures, in a time b).

    A `length` of 0 means that the credit alone is enough. `consumer_risk` is the classical one,
    and shows what is given up for the shorter test. A credit of under one failure is not vague:
    it favours a rate of 0, and so gives a token test.
    """

    credit: tuple[float, float]

    _shown = ("length", "allowed", "assurance", "below_after_pass")

    @property
    def assurance(self) -> float | None:
        """The chance of passing, given what is known; None if the prior is improper."""
        a, b = self.credit
        return float(special.betainc(a, self.allowed + 1, b / (b + self.length))) if b else None

    @property
    def below_after_pass(self) -> float | None:
        """The chance that a design which passed is under the requirement; None likewise."""
        (a, b), t, j = self.credit, self.length, np.arange(self.allowed + 1)
        if not b:
            return None
        logs = special.gammaln(a + j) - special.gammaln(j + 1) + special.xlogy(j, t / (b + t))
        weights = special.softmax(logs)  # of j failures, negative binomial
        return float(weights @ special.gammaincc(a + j, (b + t) / self.requirement))

    def chance_of_requirement(self, failures: int = 0, time: float = 0) -> float:
        """Return the chance that the MTBF meets the requirement, given the credit and any log."""
        (a, b), (r, t) = self.credit, _log(failures, time)
        return float(special.gammainc(a + r, (b + t) / self.requirement))

    def conflict(self, failures: int, time: float) -> bool:
        """Return whether the credit gives so few failures, or so many, at most 1 chance in 200."""
        (a, b), (r, t) = self.credit, _log(failures, time)
        if not b:  # an improper prior foretells nothing
            return False
        few = special.betainc(a, r + 1, b / (b + t))
        many = special.betainc(r, a, t / (b + t)) if r else 1
        return bool(min(few, many) <= CONFLICT_TAIL)


def _log(failures: Any, time: Any) -> tuple[int, float]:
    return _checks.whole("failures", failures), _checks.number("time", time, at_least=0)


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
    credit: tuple[float, float] | None = None,
) -> Assurance:
    """Return the test after which the MTBF meets the requirement with chance 1 - `consumer_risk`.

    `growth_failures` and `growth_mtbf` are a Crow-AMSAA fit's n and its current MTBF, with no
    correction for bias. `weight` is the trust in them, and `loss` the share of that MTBF that is
    lost in service. Or `credit` gives the prior itself, as (a, b).
    """
    low, high, u, v = _terms(requirement, design, consumer_risk, producer_risk, False)
    if credit is None:
        n = _checks.whole("growth_failures", growth_failures, at_least=1, at_most=1_000_000)
        a = _acceptance.share("weight", weight, at_least=0.001, at_most=1) * n**2 / (2 * n + 1)
        b = a * _acceptance.level("growth_mtbf", growth_mtbf, False) * (1 - _acceptance.loss(loss))
    elif growth_failures is not None or growth_mtbf is not None:
        _checks.complain("credit", "takes the place of the growth test: give one or the other.")
    else:
        a, b = _checks.numbers("credit", credit, fewest=2, most=2, at_least=0)
        _checks.number("credit (entry 1)", a, at_least=1e-6, at_most=1e6)

    def length(c: Any) -> Any:
        return np.maximum(low * special.gammainccinv(a + c, u) - b, 0)

    c = _fewest(lambda c: _acceptance.passing(c, length(c), high, False) >= 1 - v)
    return Assurance(low, high, float(length(c)), c, False, (a, b))
