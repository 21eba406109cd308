"""The next run's plan, the variance of any plan, and variance against budget."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.allocation._solver.budget import TOLERANCE, Prices
from reliagrowth_kit.allocation._solver.tree import Floats, tree_of
from reliagrowth_kit.allocation.estimation import data_warnings
from reliagrowth_kit.allocation.system import Part, PerComponent, System

MAX_POINTS = 500


@dataclass(frozen=True, repr=False)
class Allocation(Result):
    """A plan for one run: each component's `tests`, by name, and their `cost`.

    The variance of the system's estimated reliability goes from `variance_before` to `variance`.
    No plan within the budget has one under ``(1 - gap) * variance``. `warnings` are sentences.
    """

    system: System
    budget: float
    smooth: bool
    tests: dict[str, int]
    cost: float
    variance_before: float
    variance: float
    gap: float
    warnings: tuple[str, ...]

    _shown = ("tests", "cost", "variance_before", "variance", "gap", "warnings")

    @property
    def optimal(self) -> bool:
        """Whether the plan is proved to be the best, to 12 digits of the variance."""
        return self.gap == 0

    @property
    def lower_bound(self) -> float:
        """A variance that no plan within the budget goes under."""
        return self.variance * (1 - self.gap)

    @property
    def reduction(self) -> float:
        """The fraction of the variance that the tests remove."""
        return 1 - self.variance / self.variance_before if self.variance_before else 0.0

    @property
    def spend(self) -> dict[str, float]:
        """The money that goes to each component."""
        pairs = zip(self.system.components, self.tests.values(), strict=True)
        return {c.name: float(check.exact(c.unit_cost) * n) for c, n in pairs}

    @property
    def shares_before(self) -> dict[str, float]:
        """Each component's share of the variance now; see `variance_shares`."""
        return variance_shares(self.system, smooth=self.smooth)

    @property
    def shares_after(self) -> dict[str, float]:
        """Each component's share of the variance that the tests leave."""
        return variance_shares(self.system, self.tests, smooth=self.smooth)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each component: its data, tests, spend and shares."""
        return self.system.to_frame()[["component", "unit_cost", "tested", "failed"]].assign(
            tests=list(self.tests.values()),
            spend=list(self.spend.values()),
            share_before=list(self.shares_before.values()),
            share_after=list(self.shares_after.values()),
        )


def allocate(
    system: Part, budget: float, *, smooth: bool = True, tolerance: float = TOLERANCE
) -> Allocation:
    """Choose the tests that minimise the variance of the system reliability estimate.

    `smooth` plans with q = (failed + 1/2) / (tested + 1). The paper's q = failed / tested never
    again tests a component that has not yet failed. `tolerance` is the gap to settle for when the
    optimum is not proved quickly; with 0 the search goes on to its limit of a few seconds' work.
    """
    from reliagrowth_kit.allocation._solver.search import solve

    tolerance = check.number("tolerance", tolerance, at_least=0, below=1)
    system = System._of(system)
    prices = Prices(system)
    purse, tree = prices.purse(budget), tree_of(system, smooth)
    tests, gap = solve(tree, purse, tolerance)
    warnings = data_warnings(system, smooth)
    if tree.certain:
        warnings.append(
            "The paper's estimates give the system a variance of 0, so no test seems to help and "
            "only the least tests are planned. Plan with smoothed estimates instead."
        )
    elif tree.start == 0:
        warnings.append("The variance is under 1e-308, and shows as 0. The plan is not affected.")
    if gap > tolerance:
        lost = f"A better plan may exist, by at most {100 * gap:.2g}% of the variance."
        warnings.append(f"The search reached its limit. {lost}")
    figures = system._named(tests), prices.total(tests), tree.start, tree.variance(tests), gap
    return Allocation(system, float(budget), bool(smooth), *figures, tuple(warnings))


def variance(system: Part, tests: PerComponent | None = None, *, smooth: bool = True) -> float:
    """Return the variance of the system reliability estimate, now or after any planned tests."""
    system = System._of(system)
    planned = system._counts("tests", {} if tests is None else tests)
    return tree_of(system, smooth).variance(planned)


def variance_shares(
    system: Part, tests: PerComponent | None = None, *, smooth: bool = True
) -> dict[str, float]:
    """Return each component's share of the variance, now or after any planned tests.

    A share is in proportion to the variance that would go if that component's reliability were
    known exactly. The shares sum to 1, or are all 0 if there is no variance.
    """
    system = System._of(system)
    planned = system._counts("tests", {} if tests is None else tests)
    influence = tree_of(system, smooth).influence(planned)
    return system._named(influence / (influence.sum() or 1))


@dataclass(frozen=True, repr=False, eq=False)
class BudgetCurve(Result):
    """The variance that each budget buys: `allocated`, or split by `equal_counts`, `equal_spend`.

    `gap` is the largest gap of the allocated plans.
    """

    system: System
    smooth: bool
    budgets: Floats
    allocated: Floats
    equal_counts: Floats
    equal_spend: Floats
    gap: float

    _shown = ("budgets", "allocated", "equal_counts", "equal_spend", "gap")

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each budget."""
        variances = {name: getattr(self, name) for name in self._shown[1:4]}
        return pd.DataFrame({"budget": self.budgets, **variances})


def budget_curve(
    system: Part,
    budgets: float | Sequence[float],
    *,
    smooth: bool = True,
    progress: Progress | None = None,
) -> BudgetCurve:
    """Return variance against budget, for allocated tests and for both equal splits.

    `budgets` lists up to `MAX_POINTS` budgets. A single number stands for 21 even steps up to it,
    from the cost of the least tests.
    """
    from reliagrowth_kit.allocation._solver.search import solve

    system = System._of(system)
    prices, tree = Prices(system), tree_of(system, smooth)
    report = check.progress(progress)
    if not hasattr(budgets, "__len__"):
        top = check.number("budgets", budgets)
        prices.purse(top, "budgets")
        budgets = np.linspace(min(prices.total(prices.least), top), top, 21).tolist()
    amounts = check.numbers("budgets", budgets, fewest=1, most=MAX_POINTS, at_least=0)
    prices.purse(min(amounts), "budgets")
    prices.purse(max(amounts), "budgets")
    rows, worst = [], 0.0
    for done, budget in enumerate(amounts, 1):
        tests, gap = solve(tree, prices.purse(budget), effort=20_000)
        plans = tests, prices.split(budget, "equal_counts"), prices.split(budget, "equal_spend")
        rows.append([tree.variance(plan) for plan in plans])
        worst = max(worst, gap)
        report(done / len(amounts))
    allocated, counted, spent = np.array(rows).T
    return BudgetCurve(system, bool(smooth), np.array(amounts), allocated, counted, spent, worst)
