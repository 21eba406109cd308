"""The sequence of runs: plan, test, add the results, and plan again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.allocation._solver.budget import Prices
from reliagrowth_kit.allocation.estimation import Estimate, estimate
from reliagrowth_kit.allocation.plans import Allocation, allocate, variance
from reliagrowth_kit.allocation.system import (
    MAX_COST,
    Component,
    PerComponent,
    System,
    as_system,
    counts,
)

MAX_RUNS = 100
"""The most runs after run 0."""


def split_budget(total: float, *, runs: int, first_fraction: float = 0.5) -> tuple[float, ...]:
    """Return run 0's budget, then equal budgets for up to `MAX_RUNS` later runs.

    The paper gives run 0 from 40% to 50%, or nothing if there are earlier results.
    """
    whole = check.exact(check.number("total", total, at_least=0, at_most=MAX_COST))
    runs = check.whole("runs", runs, at_least=1, at_most=MAX_RUNS)
    first = check.exact(check.number("first_fraction", first_fraction, at_least=0, at_most=1))
    return (float(whole * first), *[float(whole * (1 - first) / runs)] * runs)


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
    system: Component | System,
    runs: Sequence[Run],
    *,
    smooth: bool = True,
    confidence: float = 0.9,
    seed: int = 1,
    progress: Progress | None = None,
) -> History:
    """Go through up to `MAX_RUNS` runs, on the plan or off it, estimating after each."""
    system = as_system(system)
    check.flag("smooth", smooth)
    made = [check.instance("each run", r, Run) for r in check.items("runs", runs, most=MAX_RUNS)]
    prices, report = Prices(system), check.progress(progress)
    start = estimate(system, confidence=confidence, seed=seed)
    steps = []
    for number, run in enumerate(made, 1):
        try:
            tests = dict(zip(system.names, counts(system, "tests", run.tests), strict=True))
            failed = dict(zip(system.names, counts(system, "failures", run.failures), strict=True))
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
