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
from reliagrowth_kit.allocation._solver.budget import Purse
from reliagrowth_kit.allocation._solver.tree import Floats, Ints, Tree

node_variances, weights = jit()(_tree.node_variances), jit()(_tree.weights)

_ROUNDS, _SETTLED = 60, 1e-6  # the reference is moved this often, or until it moves this little
_HALVINGS = 62  # of a range of logarithms, which leaves less than a rounding error


class Tangent(NamedTuple):
    """The bound that touches the variance at a reference plan."""

    tested: Floats  # n, for each component
    size: Floats  # N*, for each component
    variance: Floats  # V*, for each node
    linear: Floats  # A, for each node
    logarithmic: Floats  # B, for each node


class Bound(NamedTuple):
    """What a tangent proves at the lowest price whose minimisers fit the budget."""

    tangent: Tangent
    prices: Floats  # L0, then others
    centre: Ints  # the minimisers at L0, as tests beyond the least
    beyond: Ints  # those just below L0
    duals: Floats  # D(L) + Z(L0) - Z(L), by node and price; a gate's D is the sum of its children's
    floor: float  # Z(L0) V*


@jit()
def tangent_at(tree: Tree, size: Floats) -> Tangent:
    """Return the tangent at the sample sizes N*."""
    variance = node_variances(tree.children, tree.terms, tree.size / size)
    linear, logarithmic = weights(tree.children, tree.terms, variance)
    return Tangent(tree.size, size, variance, linear, logarithmic)


@jit()
def height(tangent: Tangent, u: int, variance: float) -> float:
    """Return h_u at a variance of node u."""
    if tangent.variance[u] == 0:
        return 0.0
    ratio = variance / tangent.variance[u]
    return tangent.linear[u] * (ratio - 1) + tangent.logarithmic[u] * np.log(max(ratio, 1e-320))


@jit()
def best_real_plan(tree: Tree, box: Purse) -> Tangent:
    """Repeat N <- clip(mu sqrt((A + B) N / c), n, n + room), with the mu that spends the budget."""
    n, root = tree.size + box.least, np.empty(len(tree.size))
    tangent = tangent_at(tree, n)
    for _ in range(_ROUNDS):
        for i, size in enumerate(tangent.size):
            root[i] = np.sqrt((tangent.linear[i] + tangent.logarithmic[i]) * size / box.cost[i])
        low, high = 1e-200, 1e200
        for _ in range(_HALVINGS):
            mu, spent = np.sqrt(low) * np.sqrt(high), 0.0
            for i in range(len(n)):
                spent += box.cost[i] * min(max(mu * root[i] - n[i], 0.0), box.room[i])
            low, high = (low, mu) if spent > box.budget else (mu, high)
        before = tangent.size
        tangent = tangent_at(tree, np.minimum(np.maximum(low * root, n), n + box.room))
        if np.abs(tangent.size / before - 1).max() < _SETTLED:
            break
    return tangent


@jit()
def _minimiser(tangent: Tangent, box: Purse, i: int, price: float) -> int:
    """Return the x, beyond the least tests, that minimises component i's h + L c x."""
    a, b = tangent.linear[i] * tangent.size[i], tangent.logarithmic[i]
    n, room, charge = tangent.tested[i] + box.least[i], box.room[i], price * box.cost[i]
    real = (b + np.sqrt(b * b + 4 * charge * a)) / (2 * charge) - n
    if real >= room:
        return room
    x = int(max(real, 0.0))
    n += x
    return x + 1 if x < room and a / (n * (n + 1)) + b * np.log1p(1 / n) > charge else x


@jit()
def _lowest_price(tangent: Tangent, box: Purse) -> tuple[float, Ints, Ints]:
    """Return L0, and the `centre` and `beyond` of a `Bound`."""
    m = len(box.room)
    fits, exceeds, trial = np.zeros(m, np.int64), box.room.copy(), np.zeros(m, np.int64)
    low, high = 1e-280, 1e30
    for _ in range(_HALVINGS):
        price, spent = np.sqrt(low) * np.sqrt(high), 0
        for i in range(m):
            settled = fits[i] == exceeds[i]  # a minimiser never rises with the price
            trial[i] = fits[i] if settled else _minimiser(tangent, box, i, price)
            spent = min(spent + box.cost[i] * trial[i], box.budget + 1)
        if spent > box.budget:
            low, exceeds, trial = price, trial, exceeds
        else:
            high, fits, trial = price, trial, fits
    return high, fits, exceeds


@jit()
def bound_from(tree: Tree, tangent: Tangent, box: Purse, multiples: Floats) -> Bound:
    """Return the bound on a box that a tangent gives. The first of the `multiples` of L0 is 1."""
    price, centre, beyond = _lowest_price(tangent, box)
    m, prices = len(centre), price * multiples
    duals = np.empty((2 * m - 1, len(prices)))
    for k, price in enumerate(prices):
        for i in range(m):
            x = _minimiser(tangent, box, i, price)
            variance = tree.size[i] / (tree.size[i] + box.least[i] + x)
            duals[i, k] = height(tangent, i, variance) + price * box.cost[i] * x
        for g in range(m - 1):
            duals[m + g, k] = duals[tree.children[g, 0], k] + duals[tree.children[g, 1], k]
    z = 1 + duals[-1] - prices * box.budget
    return Bound(tangent, prices, centre, beyond, duals + (z[0] - z), z[0] * tangent.variance[-1])


@jit()
def after(box: Purse, tests: Ints) -> Purse:
    """Return what can still be bought once these further tests are paid for."""
    left = box.budget - (box.cost * tests).sum()
    return Purse(box.least + tests, np.minimum(box.room - tests, left // box.cost), box.cost, left)


@jit()
def greedy_plan(tangent: Tangent, box: Purse) -> Ints:
    """Buy tests in the order of their gain per cost, passing over those that no longer fit."""
    while True:
        _, tests, exceeds = _lowest_price(tangent, box)
        left = after(box, tests).budget
        for i, cost in enumerate(box.cost):
            tied = min(exceeds[i] - tests[i], left // cost)
            tests[i] += tied
            left -= cost * tied
        if left == box.budget:
            return box.least
        box = after(box, tests)
