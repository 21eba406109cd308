"""A lower bound on the variance that separates by component, and a good plan that comes with it.

Take any reference plan, with node variances V*. For nodes u that partition the components,

    V / V* at the root  >=  1 + sum of h_u,     h_u = A_u (V_u / V*_u - 1) + B_u ln(V_u / V*_u)

with the weights of `tree.weights`. Put a price L on money (a Lagrange multiplier), and each
component can minimise its own h + L c x; call that minimum D. Then no plan within the budget C has
a relative variance under Z(L) = 1 + sum of D - L C. The best plan in real numbers, as the
reference, makes this tight.
"""

from typing import NamedTuple

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.allocation._solver import tree as _tree
from reliagrowth_kit.allocation._solver.tree import Floats, Ints, Tree

node_variances, weights = jit()(_tree.node_variances), jit()(_tree.weights)

_ROUNDS, _SETTLED = 60, 1e-6  # the reference is moved this often, or until it moves this little
_HALVINGS = 62  # of a range of logarithms, which leaves less than a rounding error


class Problem(NamedTuple):
    """Choose whole numbers x from 0 to `room` to add to the sample sizes, with sum(c x) <= C."""

    size: Floats  # n
    room: Ints
    cost: Ints  # c
    budget: int  # C


class Tangent(NamedTuple):
    """The bound that touches the variance at a reference plan."""

    size: Floats  # N*, for each component
    variance: Floats  # V*, for each node
    linear: Floats  # A, for each node
    logarithmic: Floats  # B, for each node


@jit()
def tangent_at(tree: Tree, size: Floats) -> Tangent:
    """Return the tangent at the sample sizes N*."""
    variance = node_variances(tree.children, tree.terms, tree.size / size)
    linear, logarithmic = weights(tree.children, tree.terms, variance)
    return Tangent(size, variance, linear, logarithmic)


@jit()
def height(tangent: Tangent, u: int, variance: float) -> float:
    """Return h_u at a variance of node u."""
    if tangent.variance[u] == 0:
        return 0.0
    ratio = variance / tangent.variance[u]
    return tangent.linear[u] * (ratio - 1) + tangent.logarithmic[u] * np.log(max(ratio, 1e-320))


@jit()
def best_real_plan(tree: Tree, problem: Problem) -> Tangent:
    """Repeat N <- clip(mu sqrt((A + B) N / c), n, n + room), with the mu that spends the budget."""
    n, room, cost, budget = problem
    tangent, root = tangent_at(tree, n), np.zeros(len(n))
    for _ in range(_ROUNDS):
        low, high = 1e200, 1e-200
        for i in range(len(n)):
            weight = tangent.linear[i] + tangent.logarithmic[i]
            root[i] = np.sqrt(weight * tangent.size[i] / cost[i])
            if root[i] > 0:
                low, high = min(low, n[i] / root[i]), max(high, (n[i] + room[i]) / root[i])
        for _ in range(_HALVINGS):
            mu, spent = np.sqrt(low) * np.sqrt(high), 0.0
            for i in range(len(n)):
                spent += cost[i] * min(max(mu * root[i] - n[i], 0.0), room[i])
            low, high = (low, mu) if spent > budget else (mu, high)
        size, moved = np.empty(len(n)), 0.0
        for i in range(len(n)):
            size[i] = min(max(low * root[i], n[i]), n[i] + room[i])
            moved = max(moved, abs(size[i] / tangent.size[i] - 1))
        tangent = tangent_at(tree, size)
        if moved < _SETTLED:
            break
    return tangent


@jit()
def _minimiser(tangent: Tangent, problem: Problem, i: int, price: float) -> int:
    """Return the x that minimises component i's h + L c x."""
    a, b = tangent.linear[i] * tangent.size[i], tangent.logarithmic[i]
    room, charge = problem.room[i], price * problem.cost[i]
    real = (b + np.sqrt(b * b + 4 * charge * a)) / (2 * charge) - problem.size[i]
    if real >= room:
        return room
    x = int(max(real, 0.0))
    n = problem.size[i] + x
    return x + 1 if x < room and a / (n * (n + 1)) + b * np.log1p(1 / n) > charge else x


@jit()
def lowest_price(tangent: Tangent, problem: Problem) -> tuple[float, Ints, Ints]:
    """Return the lowest price L0 whose minimisers fit the budget, those, and the next below L0."""
    m = len(problem.size)
    fits, exceeds, trial = np.zeros(m, np.int64), problem.room.copy(), np.zeros(m, np.int64)
    low, high = 1e-280, 1e30
    for _ in range(_HALVINGS):
        price, spent = np.sqrt(low) * np.sqrt(high), 0
        for i in range(m):
            settled = fits[i] == exceeds[i]  # a minimiser never rises with the price
            trial[i] = fits[i] if settled else _minimiser(tangent, problem, i, price)
            spent = min(spent + problem.cost[i] * trial[i], problem.budget + 1)
        if spent > problem.budget:
            low, exceeds, trial = price, trial, exceeds
        else:
            high, fits, trial = price, trial, fits
    return high, fits, exceeds


@jit()
def greedy_plan(tangent: Tangent, problem: Problem) -> Ints:
    """Buy tests in the order of their gain per cost, passing over those that no longer fit."""
    n, room, cost, left = problem
    tests, size, spare = np.zeros(len(n), np.int64), n.copy(), room.copy()
    while True:
        before = left
        _, fits, exceeds = lowest_price(tangent, Problem(size, spare, cost, left))
        for i in range(len(n)):
            left -= cost[i] * fits[i]
        for i in range(len(n)):
            tied = min(exceeds[i] - fits[i], left // cost[i])
            left -= cost[i] * tied
            tests[i] += fits[i] + tied
        if left == before:
            return tests
        for i in range(len(n)):
            size[i] = n[i] + tests[i]
            spare[i] = min(room[i] - tests[i], left // cost[i])


@jit()
def duals(tree: Tree, tangent: Tangent, problem: Problem, prices: Floats) -> Floats:
    """Return D for every node (rows) and price (columns). A gate's is the sum of its children's."""
    m = len(problem.size)
    least = np.empty((2 * m - 1, len(prices)))
    for k, price in enumerate(prices):
        for i in range(m):
            x = _minimiser(tangent, problem, i, price)
            variance = tree.size[i] / (problem.size[i] + x)
            least[i, k] = height(tangent, i, variance) + price * problem.cost[i] * x
        for g in range(m - 1):
            least[m + g, k] = least[tree.children[g, 0], k] + least[tree.children[g, 1], k]
    return least
