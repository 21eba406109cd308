"""The method of van Dorp, Mazzuchi and Soyer (1997), slow and obvious.

The symbols are those of the package's docstring, and stages count from 1. Write

    A_j = β (α_1 + ... + α_j),        (x)_n = x (x + 1) ... (x + n - 1).

Under the ordered Dirichlet prior the ratios R_j / R_{j+1} are independent Beta(A_j, A_{j+1} - A_j)
variables, with R_{m+2} = 1. So any product of powers of the R's has a closed-form mean, and
multiplying out each factor 1 - R_j of the likelihood turns every posterior mean into a sum of such
means. The 2^i terms alternate in sign, so they are added as exact fractions.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, product
from math import comb, inf, prod

import numpy as np
from numpy.typing import NDArray


def rising(x: Fraction, n: int) -> Fraction:
    """Return (x)_n."""
    return prod((x + k for k in range(n)), start=Fraction(1))


def prior_mean(
    strength: float, increments: Sequence[float], successes: Sequence[int], failures: Sequence[int]
) -> Fraction:
    """Return the prior mean of the product of R_j^s_j (1 - R_j)^f_j over the first few designs."""
    a = [Fraction(str(alpha)) for alpha in increments]
    heads = [Fraction(str(strength)) * head / sum(a) for head in accumulate(a)]
    # Designs after the last that appears have no part in the product: R = 1 follows at once.
    heads = [*heads[: len(successes)], heads[-1]]
    total = Fraction(0)
    # (1 - R_j)^f = Σ_k binom(f, k) (-1)^k R_j^k
    for ks in product(*(range(f + 1) for f in failures)):
        term = Fraction((-1) ** sum(ks) * prod(map(comb, failures, ks)))
        # E[Π R_j^n_j] = Π (A_j)_N_j / (A_{j+1})_N_j, where N_j = n_1 + ... + n_j
        for j, n in enumerate(accumulate(s + k for s, k in zip(successes, ks, strict=True))):
            term *= rising(heads[j], n) / rising(heads[j + 1], n)
        total += term
    return total


def evidence(strength: float, increments: Sequence[float], stage_lengths: Sequence[int]) -> float:
    """Return the chance that the prior gave to these finished stages."""
    # Z = E[Π R_j^(n_j - 1) (1 - R_j)]
    successes = [n - 1 for n in stage_lengths]
    return float(prior_mean(strength, increments, successes, [1] * len(successes)))


def expected_losses(
    strength: float,
    increments: Sequence[float],
    stage_lengths: Sequence[int],
    test_cost: float,
    release_cost: float,
) -> NDArray[np.float64]:
    """Return L(i), ..., L(m) under linear loss, after i stages, of which there is at least one."""
    i = len(stage_lengths)
    successes = [n - 1 for n in stage_lengths]

    def failure_moment(power: int) -> float:
        """Return E[Q_i^power | record], for the design that has just failed."""
        # Bayes' rule: E[g | record] = E[g × likelihood] / E[likelihood]
        weighted = prior_mean(strength, increments, successes, [1] * (i - 1) + [1 + power])
        return float(weighted / prior_mean(strength, increments, successes, [1] * i))

    # B_j = β (α_{j+1} + ... + α_{m+2}), for j = i, ..., m + 1
    tails = strength * np.cumsum(increments[::-1])[::-1][i:]
    # The record says nothing of later fixes: Q_k = Q_i Beta(B_k, B_i - B_k), independently.
    # E[Q_k] = E[Q_i] B_k / B_i
    failure = failure_moment(1) * tails[1:] / tails[0]
    # E[N_k] = E[1 / Q_k] = E[1 / Q_i] (B_i - 1) / (B_k - 1), and is infinite unless B_k > 1
    wait = failure_moment(-1) * (tails[0] - 1)
    items = [wait / (tail - 1) if tail > 1 else inf for tail in tails[1:-1]]
    # L(e) = C (E[N_{i+1}] + ... + E[N_e]) + K E[Q_{e+1}]
    return test_cost * np.cumsum([0.0, *items]) + release_cost * failure


def stop(losses: NDArray[np.float64]) -> bool:
    """Apply the stage rule: stop unless some L(e) is below L(i)."""
    return bool(losses[0] <= losses.min())
