"""Whole campaigns against a known truth, to compare ways of planning them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.allocation._solver.budget import Prices
from reliagrowth_kit.allocation._solver.tree import Floats, fold, grow, results
from reliagrowth_kit.allocation.estimation import limits, point_estimate
from reliagrowth_kit.allocation.runs import MAX_RUNS
from reliagrowth_kit.allocation.system import Part, PerComponent, System

STRATEGIES = ("paper", "smoothed", "equal_counts", "equal_spend")
"""Allocation by the paper's estimates or by smoothed ones, and the two equal splits."""
MAX_CAMPAIGNS = 20_000
MAX_SIMULATED = 2_000_000
"""The most campaigns times runs times components."""

_INTERVAL_DRAWS = 500


@dataclass(frozen=True, repr=False, eq=False)
class Outcome(Result):
    """How one strategy's final `estimates` of the system's unreliability did, over the campaigns.

    `rmse` and `bias` are fractions of the true unreliability. `coverage` is the share of campaigns
    whose 90% interval held the truth, and `never_failed` the share that ended with some component
    still without a failure. `mean_tests` are each component's, after run 0.
    """

    strategy: str
    estimates: Floats
    rmse: float
    rmse_standard_error: float
    bias: float
    bias_standard_error: float
    coverage: float
    never_failed: float
    mean_tests: dict[str, float]

    _shown = ("strategy", "rmse", "bias", "coverage", "never_failed")


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Result):
    """Simulated campaigns: an `Outcome` for each of the `STRATEGIES`.

    `truth` is each component's true reliability. `trapped` is the share of campaigns in which run 0
    left some component without a failure.
    """

    system: System
    budgets: tuple[float, ...]
    campaigns: int
    truth: dict[str, float]
    true_unreliability: float
    trapped: float
    outcomes: dict[str, Outcome]

    _shown = ("campaigns", "true_unreliability", "trapped", "rmse")

    @property
    def rmse(self) -> dict[str, float]:
        """Each strategy's relative error."""
        return {name: outcome.rmse for name, outcome in self.outcomes.items()}

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each strategy."""
        columns = [*Outcome._shown, "rmse_standard_error", "bias_standard_error"]
        return pd.DataFrame({c: getattr(o, c) for c in columns} for o in self.outcomes.values())


def simulate(
    system: Part,
    budgets: Sequence[float],
    *,
    truth: PerComponent | None = None,
    failure_scale: float = 1.0,
    campaigns: int = 500,
    seed: int = 1,
    progress: Progress | None = None,
) -> Simulation:
    """Run whole campaigns by each of the `STRATEGIES`, and compare their final estimates.

    Each campaign draws a new run 0, with the system's `tested` counts. All strategies go on from
    that same run 0, with `budgets` for the later runs, and end by estimating from failed / tested.

    `truth` gives the components' true reliabilities. One left out has its observed reliability,
    smoothed if it has never failed. `failure_scale` multiplies every true failure probability,
    which stops at 1. Under 1, it shows the trap.
    """
    from reliagrowth_kit.allocation._solver.search import solve

    system = System._of(system)
    amounts = check.numbers("budgets", budgets, fewest=1, most=MAX_RUNS, at_least=0)
    m = len(system.components)
    most = min(MAX_CAMPAIGNS, MAX_SIMULATED // (m * len(amounts)))
    campaigns = check.whole("campaigns", campaigns, at_least=2, at_most=most)
    rng, report = np.random.default_rng(check.seed(seed)), check.progress(progress)
    intervals = rng.spawn(1)[0]  # so that the campaigns do not depend on how intervals are drawn
    q = _failure_probabilities(system, truth, failure_scale)
    true = point_estimate(system, 1 - q, q)[1]
    if true < 1e-100:
        why = "Errors are measured against its unreliability, which must be at least 1e-100."
        check.complain("truth", f"and failure_scale give a system that all but never fails. {why}")
    prices, gates = Prices(system), fold(system)
    purses = [prices.purse(budget, "budgets") for budget in amounts]
    fixed = {name: [prices.split(budget, name) for budget in amounts] for name in STRATEGIES[2:]}
    first = np.array([c.tested for c in system.components], np.int64)
    first_failures = rng.binomial(first, q, (campaigns, m))
    scores = np.empty((len(STRATEGIES), 3, campaigns))  # estimate, covered, never failed
    given = np.zeros((len(STRATEGIES), m))
    for c in range(campaigns):
        for s, strategy in enumerate(STRATEGIES):
            tested, failed = first.astype(float), first_failures[c].astype(float)
            for run, purse in enumerate(purses):
                if strategy in fixed:
                    tests = fixed[strategy][run]
                else:
                    extra = 0.5 if strategy == "smoothed" else 0.0
                    tree = grow(gates, tested - failed + extra, failed + extra)
                    tests, _ = solve(tree, purse, effort=0)
                tested += tests
                failed += rng.binomial(tests, q)
            seen = system, tested - failed, failed
            low, high = limits(*seen, intervals, 0.9, _INTERVAL_DRAWS)
            scores[s, :, c] = point_estimate(*seen)[1], low <= true <= high, not failed.all()
            given[s] += tested - first
        report((c + 1) / campaigns)
    outcomes = {
        strategy: _outcome(strategy, scores[s], true, system._named(given[s] / campaigns))
        for s, strategy in enumerate(STRATEGIES)
    }
    trapped = float((first_failures == 0).any(axis=1).mean())
    return Simulation(system, amounts, campaigns, system._named(1 - q), true, trapped, outcomes)


def no_failure_chances(
    system: Part, *, truth: PerComponent | None = None, failure_scale: float = 1.0
) -> dict[str, float]:
    """Return each component's chance of passing all its `tested` tests in `simulate`'s run 0."""
    system = System._of(system)
    q = _failure_probabilities(system, truth, failure_scale).tolist()
    return {c.name: (1 - x) ** c.tested for c, x in zip(system.components, q, strict=True)}


def _failure_probabilities(system: System, truth: PerComponent | None, scale: float) -> Floats:
    scale = check.number("failure_scale", scale, at_least=0, at_most=1e12)
    for c in system.components:
        if not c.tested:
            check.refuse(f"tested of {check.brief(c.name)}", 0, "at least 1, to simulate run 0")
    passed, failed = results(system)
    q = np.where(failed > 0, failed / (passed + failed), 0.5 / (passed + 1))
    unset = object()
    for i, entry in enumerate(system._entries("truth", {} if truth is None else truth, unset)):
        if entry[1] is not unset:
            q[i] = 1 - check.number(*entry, at_least=0, at_most=1)
    return np.minimum(q * scale, 1.0)


def _outcome(strategy: str, scores: Floats, true: float, tests: dict[str, float]) -> Outcome:
    estimates, covered, never_failed = scores
    errors = estimates / true - 1
    rmse, root = float(np.sqrt(np.mean(errors**2))), len(errors) ** 0.5
    return Outcome(
        strategy,
        estimates,
        rmse=rmse,
        rmse_standard_error=float(np.std(errors**2 / (2 * rmse or 1), ddof=1)) / root,
        bias=float(errors.mean()),
        bias_standard_error=float(errors.std(ddof=1)) / root,
        coverage=float(covered.mean()),
        never_failed=float(never_failed.mean()),
        mean_tests=tests,
    )
