"""What may really happen to a plan.

PM2 is the mean of a system with very many modes, whose rates are Gamma with scale b. That limit
is drawn exactly. With a = B / b, the modes still unseen at t have a total rate that is
Gamma(a, scale b / (1 + b t)), and those first seen in separate spans of time are independent.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._acceptance import from_rate, passing, rate
from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._results import Result
from reliagrowth_kit.planning.plan import Plan

MAX_DRAWS = 10_000_000  # runs times phases, or runs times modes where fixes vary


class FinalTest(NamedTuple):
    chance: float
    standard_error: float
    on_the_curve: float  # the chance for a program that ends just as planned


@dataclass(frozen=True, repr=False, eq=False)
class Programs(Result):
    """Simulated programs. `rates` has a row for each of the plan's steps, and a column a run.

    The initial rate varies between runs too: the plan's is only its mean.
    """

    plan: Plan
    rates: Array

    _shown = ("chance_of_goal", "standard_error")

    @property
    def chance_of_goal(self) -> float:
        """The share of the programs that end at the goal or above it."""
        return float(np.mean(self.rates[-1] <= rate(self.plan.goal, self.plan.one_shot)))

    @property
    def standard_error(self) -> float:
        """That of `chance_of_goal`."""
        return math.sqrt(self.chance_of_goal * (1 - self.chance_of_goal) / self.rates.shape[1])

    def quantiles(self, *shares: float) -> Array:
        """Return, for each share, the level at each step that this share of programs are under."""
        above = 1 - np.array(_checks.numbers("shares", shares, most=100, at_least=0, at_most=1))
        return from_rate(np.quantile(self.rates, above, axis=1), self.plan.one_shot)

    def final_test(self, length: float, allowed: int, loss: float = 0) -> FinalTest:
        """Return the chance of at most `allowed` failures in a final test of this `length`.

        `loss` is the share of the MTBF that is lost in the move to service conditions.
        """
        one_shot, kept = self.plan.one_shot, 1 - _acceptance.loss(loss)
        length = _acceptance.length("length", length, one_shot, above=0)
        allowed = _checks.whole("allowed", allowed, at_most=_acceptance.MAX_ALLOWED)
        if one_shot and allowed >= length:
            _checks.refuse("allowed", allowed, f"under the {length:,} trials, or no design fails")
        rates = np.append(self.rates[-1], rate(self.plan.steps[-1], one_shot))
        chances = passing(allowed, length, from_rate(rates / kept, one_shot), one_shot)
        runs, planned = chances[:-1], float(chances[-1])
        return FinalTest(float(runs.mean()), float(runs.std()) / math.sqrt(runs.size), planned)


def simulate(
    plan: Plan,
    runs: int = 20_000,
    seed: int = 1,
    *,
    effectiveness: float | None = None,
    concentration: float | None = None,
) -> Programs:
    """Draw programs whose mean failure rate follows the plan.

    `effectiveness` is what fixes really remove, if not what was planned; the pace stays the plan's.
    With a `concentration` k, fixes vary: each removes a share that is Beta(k d, k (1 - d)).
    """
    plan = _checks.instance("plan", plan, Plan)
    d = plan.effectiveness if effectiveness is None else effectiveness
    d = _acceptance.share("effectiveness", d, at_least=0, at_most=1)
    if concentration is not None:
        concentration = _checks.number("concentration", concentration, at_least=1e-3, at_most=1e9)
    k = concentration if 0 < d < 1 else None
    draws = len(plan.ends) + (plan.modes if k else 0)
    runs = _checks.whole("runs", runs, at_least=1, at_most=int(MAX_DRAWS / draws))
    random = np.random.default_rng(_checks.seed(seed))
    initial = float(rate(plan.initial, plan.one_shot))
    if not plan.pace:
        return Programs(plan, np.full((len(plan.steps), runs), initial))

    a = plan.fixable / plan.pace
    scales = [plan.pace / (1 + plan.pace * cutoff) for cutoff in (0, *plan.cutoffs)]
    found, left = np.zeros((2, len(scales), runs))
    for i, (before, after) in enumerate(pairwise(scales), 1):
        if k:
            # Mode by mode. One first seen at u has an exponential rate of mean b / (1 + b u).
            run = np.repeat(np.arange(runs), random.poisson(a * math.log(before / after), runs))
            x = random.exponential(before * (after / before) ** random.random(run.size))
            found[i] = np.bincount(run, x, runs)
            left[i] = np.bincount(run, x * random.beta(k * (1 - d), k * d, run.size), runs)
        else:
            # Their sum has the Laplace transform ((1 + after z) / (1 + before z))^a, and so has a
            # Gamma whose shape is negative binomial: three draws, however many modes there are.
            shape = random.poisson(random.gamma(a, before / after - 1, runs))
            found[i] = random.gamma(shape, after)
            left[i] = (1 - d) * found[i]
    never_fixed = (1 - plan.strategy) * initial + random.gamma(a, scales[-1], runs)
    total = found.cumsum(axis=0)
    return Programs(plan, never_fixed + (total[-1] - total) + left.cumsum(axis=0))
