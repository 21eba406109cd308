"""The method of Ramirez-Marquez, Coit and Jin (2004), slow and obvious.

A system is a list of subsystems in series. A subsystem is a list of components in parallel, and a
component is (c, n, f): the cost of a test, its tests so far, and its failures. Costs and the budget
are whole numbers here, so count in half units or in cents if need be.

    pumps, relay = [(4, 30, 3), (3, 20, 4)], [(1, 120, 1)]
    tests, v = allocate([pumps, relay], budget=60)

The paper hands its objective, `variance`, to a general solver. `allocate` finds the exact optimum
by dynamic programming.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

Component = tuple[int, int, int]
System = Sequence[Sequence[Component]]


def variance(system: System, tests: Sequence[int]) -> float:
    """Return the paper's objective (its equation 2): the variance of the system's estimate.

    The subtraction at the end loses every digit for a very reliable system.
    """
    more = iter(tests)
    mean = square = 1.0
    for subsystem in system:
        _, n, f = np.array(subsystem, float).T
        x = np.array([next(more) for _ in subsystem])
        # q = f / n        V = q (1 - q) / (n + x)
        q = f / n
        v = q * (1 - q) / (n + x)
        # A subsystem fails if all its components do:   E[Q] = prod q,   E[Q²] = prod (q² + V)
        fails, fails_squared = np.prod(q), np.prod(q**2 + v)
        # The system works if all its subsystems do:
        # E[R] = prod (1 - E[Q]),   E[R²] = prod (1 - 2 E[Q] + E[Q²])
        mean *= float(1 - fails)
        square *= float(1 - 2 * fails + fails_squared)
    # V = E[R²] - E[R]²
    return square - mean**2


class Part(NamedTuple):
    """A part's reliability `r`, and for each budget 0, 1, 2, ... its `least` variance and plan."""

    r: float
    least: list[float]
    plans: list[list[int]]


def component(c: int, n: int, f: int, budget: int) -> Part:
    """Spend each budget on one component."""
    q = f / n
    # x = floor(b / c)        V = q (1 - q) / (n + x)
    tests = [b // c for b in range(budget + 1)]
    return Part(1 - q, [q * (1 - q) / (n + x) for x in tests], [[x] for x in tests])


def join(one: Part, two: Part, in_series: bool) -> Part:
    """Split each budget between two parts. V rises with V1 and V2, so only their best count."""
    if in_series:
        # r = r1 r2        alpha = r2²,   beta = r1²
        r, alpha, beta = one.r * two.r, two.r**2, one.r**2
    else:
        # q = q1 q2        alpha = q2²,   beta = q1²
        r, alpha, beta = 1 - (1 - one.r) * (1 - two.r), (1 - two.r) ** 2, (1 - one.r) ** 2
    least, plans = [], []
    for b in range(len(one.least)):
        v1, v2 = np.array(one.least[: b + 1]), np.array(two.least[b::-1])
        # V(b) = min over k of   alpha V1(k) + beta V2(b - k) + V1(k) V2(b - k)
        v = alpha * v1 + beta * v2 + v1 * v2
        k = int(v.argmin())
        least.append(float(v[k]))
        plans.append(one.plans[k] + two.plans[b - k])
    return Part(r, least, plans)


def allocate(system: System, budget: int) -> tuple[list[int], float]:
    """Return the tests that give the least variance within the budget, and that variance."""
    subsystems = []
    for components in system:
        parts = [component(c, n, f, budget) for c, n, f in components]
        subsystems.append(reduce(lambda one, two: join(one, two, in_series=False), parts))
    whole = reduce(lambda one, two: join(one, two, in_series=True), subsystems)
    return whole.plans[budget], whole.least[budget]


def campaign(
    system: System, budgets: Sequence[int], truth: Sequence[float], seed: int = 1
) -> System:
    """Run the paper's sequence against true reliabilities: plan, test, add the results, repeat."""
    random = np.random.default_rng(seed)
    for budget in budgets:
        tests, _ = allocate(system, budget)
        failures = random.binomial(tests, 1 - np.array(truth))
        x, y = iter(tests), iter(failures.tolist())
        # n <- n + x        f <- f + the new failures
        system = [[(c, n + next(x), f + next(y)) for c, n, f in group] for group in system]
    return system
