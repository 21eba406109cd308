"""The sequence of runs: run 0, planned without results; then plan, test, add, and plan again."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.allocation._solver.budget import Prices
from reliagrowth_kit.allocation._solver.tree import Tree, fold, grow, results
from reliagrowth_kit.allocation.estimation import Estimate, estimate
from reliagrowth_kit.allocation.plans import Allocation, allocate, variance
from reliagrowth_kit.allocation.system import MAX_COST, Part, PerComponent, System

MAX_RUNS = 100
"""The most runs after run 0."""
FIRST_RUN_METHODS = ("equal_counts", "equal_spend", "judgement", "prior")
"""The paper's options 1 to 4."""

_GRID_WORK = 1_000_000_000  # components × steps²


def split_budget(total: float, *, runs: int, first_fraction: float = 0.5) -> tuple[float, ...]:
    """Return run 0's budget, then equal budgets for up to `MAX_RUNS` later runs.

    The paper gives run 0 from 40% to 50%, or nothing if there are earlier results.
    """
    whole = check.exact(check.number("total", total, at_least=0, at_most=MAX_COST))
    runs = check.whole("runs", runs, at_least=1, at_most=MAX_RUNS)
    first = check.exact(check.number("first_fraction", first_fraction, at_least=0, at_most=1))
    return (float(whole * first), *[float(whole * (1 - first) / runs)] * runs)


@dataclass(frozen=True, repr=False)
class FirstRun(Result):
    """A plan for run 0: each component's `tests`, by name, and their `cost`.

    Only the "prior" method gives the variance of system reliability now (`prior_variance`), that
    to expect after the tests, and the `gap` by which another plan might lower it.
    """

    system: System
    budget: float
    method: str
    tests: dict[str, int]
    cost: float
    prior_variance: float | None = None
    posterior_variance: float | None = None
    gap: float | None = None

    _shown = ("method", "tests", "cost", "posterior_variance", "gap")

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each component."""
        frame = self.system.to_frame()[["component", "unit_cost"]]
        return frame.assign(tests=list(self.tests.values()))


def first_run(
    system: Part,
    budget: float,
    *,
    method: str = "equal_counts",
    weights: PerComponent | None = None,
    priors: PerComponent | tuple[float, float] | None = None,
) -> FirstRun:
    """Plan run 0. A plan that leaves a component with neither a test nor a prior is refused.

    The `method` "judgement" gives tests in proportion to `weights`, from 0 to 1e12; one left out
    is 1. The paper advises more for components believed more reliable. "prior" minimises
    `posterior_variance`, given `priors`.
    """
    system = System._of(system)
    check.choice("method", method, FIRST_RUN_METHODS)
    for name, value, user in (("weights", weights, "judgement"), ("priors", priors, "prior")):
        if (value is None) == (method == user):
            need = "given" if value is None else f"left out (it is for '{user}')"
            check.refuse(name, value, f"{need} when method is '{method}'")
    prices = Prices(system)
    figures: tuple[float, ...] = ()
    if method == "prior":
        from reliagrowth_kit.allocation._solver.grid import solve_on_grid

        tree = _posterior_tree(system, priors)
        steps = min(math.isqrt(_GRID_WORK // len(tree.size)), 20_000)
        tests, gap = solve_on_grid(tree, prices.purse(budget), steps)
        figures = tree.start, tree.variance(tests), gap
    else:
        entries = system._entries("weights", {} if weights is None else weights, 1)
        values = [check.number(*entry, at_least=0, at_most=1e12) for entry in entries]
        if max(values) < 1e-9:
            check.refuse("weights", weights, "at least 1e-9 for some component")
        tests = prices.split(budget, method, values)
    for c, x in zip(system.components, tests, strict=True):
        if method != "prior" and c.tested + x == 0:
            raise check.InputError(
                f"A budget of {check.brief(budget)} split by '{method}' leaves "
                f"{check.brief(c.name)} with no test at all. Raise the budget, give that "
                "component min_tests of 1, or plan from priors.",
                parameter="budget",
            )
    cost = prices.total(tests)
    return FirstRun(system, float(budget), method, system._named(tests), cost, *figures)


def posterior_variance(
    system: Part, tests: PerComponent, *, priors: PerComponent | tuple[float, float]
) -> float:
    """Return the posterior variance of system reliability to expect after any planned tests.

    `priors` are the (passes, failures) of a Beta prior on reliability, from 1e-6 to 1e12: one pair
    for all, or a pair for each component. Any results so far are added to it.
    """
    system = System._of(system)
    return _posterior_tree(system, priors).variance(system._counts("tests", tests))


def _posterior_tree(system: System, priors: Any) -> Tree:
    """Return a tree whose relative variances are W / T.

    With a Beta(u, v) prior and s = u + v, a component's prior variance is T = q r / (s + 1), and x
    tests leave an expected posterior variance W = T s / (s + x). At a gate T follows the rule for
    V, and W = (alpha + T2) W1 + (beta + T1) W2 - W1 W2.
    """
    if not hasattr(priors, "get") or hasattr(priors, "ndim"):
        given = check.items("priors", priors, fewest=1, most=max(2, len(system.components)))
        if not hasattr(given[0], "__len__"):
            priors = [given] * len(system.components)
    pairs = [
        check.numbers(*entry, fewest=2, most=2, at_least=1e-6, at_most=1e12)
        for entry in system._entries("priors", priors, None)
    ]
    passed, failed = np.array(pairs).T + results(system)
    tree = grow(fold(system), passed, failed, extra=1.0)
    a, b, joint = tree.terms.T
    return tree._replace(terms=np.stack([a + joint, b + joint, -joint], axis=1))


@dataclass(frozen=True)
class Run:
    """One run's `tests` and `failures`, by name or in order, and its `budget` (else its cost)."""

    tests: PerComponent
    failures: PerComponent
    budget: float | None = None


@dataclass(frozen=True, repr=False)
class Step(Result):
    """One run as it was made, beside the `plan` that `allocate` would have chosen.

    `variance` is what its tests promised, by the results before it: compare `plan.variance`.
    `estimate` is where the run left things.
    """

    number: int
    tests: dict[str, int]
    failures: dict[str, int]
    cost: float
    variance: float
    plan: Allocation
    estimate: Estimate

    _shown = ("number", "tests", "failures", "cost", "variance", "excess")

    @property
    def excess(self) -> float:
        """The fraction by which the run's variance was above the plan's."""
        return self.variance / self.plan.variance - 1 if self.plan.variance else 0.0


@dataclass(frozen=True, repr=False)
class History(Result):
    """The estimate at the `start`, and the `steps` since."""

    start: Estimate
    steps: tuple[Step, ...]

    _shown = ("reliabilities", "cost")

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """The estimate at the start and after each run."""
        return (self.start, *(step.estimate for step in self.steps))

    @property
    def reliabilities(self) -> tuple[float, ...]:
        """The estimated reliability at the start and after each run."""
        return tuple(e.reliability for e in self.estimates)

    @property
    def system(self) -> System:
        """The system with every result added, from which to plan the next run."""
        return self.estimates[-1].system

    @property
    def cost(self) -> float:
        """What the runs cost together."""
        return float(sum(check.exact(step.cost) for step in self.steps))

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each run."""
        columns = ["run", "cost", "variance", "best_variance", "reliability", "lower", "upper"]
        rows = [
            (s.number, s.cost, s.variance, s.plan.variance, e.reliability, e.lower, e.upper)
            for s, e in zip(self.steps, self.estimates[1:], strict=True)
        ]
        return pd.DataFrame(rows, columns=columns)


def replay(
    system: Part,
    runs: Sequence[Run],
    *,
    smooth: bool = True,
    confidence: float = 0.9,
    seed: int = 1,
    progress: Progress | None = None,
) -> History:
    """Go through up to `MAX_RUNS` runs, on the plan or off it, estimating after each."""
    system = System._of(system)
    check.flag("smooth", smooth)
    made = [check.instance("each run", r, Run) for r in check.items("runs", runs, most=MAX_RUNS)]
    prices, report = Prices(system), check.progress(progress)
    start = estimate(system, confidence=confidence, seed=seed)
    steps = []
    for number, run in enumerate(made, 1):
        try:
            tests = system._named(system._counts("tests", run.tests))
            failed = system._named(system._counts("failures", run.failures))
            cost = prices.total(tests.values())
            budget = max(cost, prices.total(prices.least)) if run.budget is None else run.budget
            plan = allocate(system, budget, smooth=smooth)
            promised = variance(system, tests, smooth=smooth)
            system = system.after(tests, failed)
        except check.InputError as error:
            raise check.InputError(f"Run {number}: {error}", parameter="runs") from None
        now = estimate(system, confidence=confidence, seed=seed)
        steps.append(Step(number, tests, failed, cost, promised, plan, now))
        report(number / len(made))
    return History(start, tuple(steps))
