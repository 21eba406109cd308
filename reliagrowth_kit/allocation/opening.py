"""The paper's four ways to plan run 0, when there are no results to plan from.

With a Beta(u, v) prior on a component's reliability, s = u + v, its prior variance is
T = q r / (s + 1), and x tests leave an expected posterior variance W = T s / (s + x). At a gate
T follows the rule for V, and W = (alpha + T2) W1 + (beta + T1) W2 - W1 W2.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit.allocation._solver.budget import Prices
from reliagrowth_kit.allocation._solver.tree import Tree, fold, grow, results
from reliagrowth_kit.allocation.system import (
    MAX_TESTS,
    Component,
    PerComponent,
    System,
    as_system,
    counts,
    per_component,
)

FIRST_RUN_METHODS = ("equal_counts", "equal_spend", "judgement", "prior")
"""The paper's options 1 to 4."""

_GRID_WORK = 1_000_000_000  # components × steps²


class UntestedError(check.InputError):
    """A plan for run 0 would leave some component with no test."""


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
    system: Component | System,
    budget: float,
    *,
    method: str = "equal_counts",
    weights: PerComponent | None = None,
    priors: PerComponent | tuple[float, float] | None = None,
) -> FirstRun:
    """Plan run 0. A plan that leaves a component with neither a test nor a prior is refused.

    Parameters
    ----------
    method
        "equal_counts", "equal_spend", "judgement" (tests in proportion to `weights`), or "prior"
        (the least expected posterior variance of system reliability, given `priors`).
    weights
        From 0 to 1e12 for each component; one left out has 1. The paper advises more tests for
        components believed more reliable.
    priors
        The (passes, failures) of a Beta prior on reliability, from 1e-6 to 1e12: one pair for
        all, or a pair for each component. Any results so far are added to it.
    """
    system = as_system(system)
    check.choice("method", method, FIRST_RUN_METHODS)
    for name, value, user in (("weights", weights, "judgement"), ("priors", priors, "prior")):
        if (value is None) == (method == user):
            need = "given" if value is None else f"left out (it is for '{user}')"
            check.refuse(name, value, f"{need} when method is '{method}'")
    prices = Prices(system)
    purse = prices.purse(budget)
    figures: tuple[float, ...] = ()
    if method == "prior":
        from reliagrowth_kit.allocation._solver.grid import solve_on_grid

        tree = _posterior_tree(system, priors)
        steps = min(math.isqrt(_GRID_WORK // len(tree.size)), 20_000)
        tests, gap = solve_on_grid(tree, purse, steps)
        figures = tree.start, tree.variance(tests), gap
    elif method == "judgement":
        entries = per_component(system, "weights", weights, 1)
        values = [check.number(*entry, at_least=0, at_most=1e12) for entry in entries]
        if max(values) < 1e-9:
            check.refuse("weights", weights, "at least 1e-9 for some component")
        tests = prices.split(budget, method, values)
    else:
        tests = prices.split(budget, method)
    for c, x in zip(system.components, tests, strict=True):
        if method != "prior" and c.tested + x == 0:
            raise UntestedError(
                f"A budget of {check.brief(budget)} split by '{method}' leaves "
                f"{check.brief(c.name)} with no test at all. Raise the budget, give that "
                "component min_tests of 1, or plan from priors.",
                parameter="budget",
            )
    named = dict(zip(system.names, tests.tolist(), strict=True))
    return FirstRun(system, float(budget), method, named, prices.total(tests), *figures)


def posterior_variance(
    system: Component | System, tests: PerComponent, *, priors: PerComponent | tuple[float, float]
) -> float:
    """Return the posterior variance of system reliability to expect after any planned tests.

    This is what ``first_run(method="prior")`` minimises, and `priors` are as there.
    """
    system = as_system(system)
    return _posterior_tree(system, priors).variance(counts(system, "tests", tests))


def _posterior_tree(system: System, priors: Any) -> Tree:
    """Return a tree whose relative variances are W / T."""
    if not hasattr(priors, "get") or hasattr(priors, "ndim"):
        given = check.items("priors", priors, fewest=1, most=max(2, len(system.components)))
        if not hasattr(given[0], "__len__"):
            priors = [given] * len(system.components)
    pairs = [
        check.numbers(*entry, fewest=2, most=2, at_least=1e-6, at_most=MAX_TESTS)
        for entry in per_component(system, "priors", priors, None)
    ]
    passed, failed = np.array(pairs).T + results(system)
    tree = grow(fold(system), passed, failed, extra=1.0)
    a, b, joint = tree.terms.T
    return tree._replace(terms=np.stack([a + joint, b + joint, -joint], axis=1))
