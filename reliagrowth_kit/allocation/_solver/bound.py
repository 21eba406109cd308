"""A lower bound on the variance that separates by component, and a good plan that comes with it.

Take any reference plan, with node variances V*. For nodes u that partition the components,

    V / V* at the root  >=  1 + sum of h_u,     h_u = A_u (V_u / V*_u - 1) + B_u ln(V_u / V*_u)

with the weights of `tree.weights`. Put a price L on money, and each component can minimise its
own h + L c x; call that minimum D. Then no plan within the budget C has a relative variance under
Z(L) = 1 + sum of D - L C. The best plan in real numbers, as the reference, makes this tight.
"""

from __future__ import annotations

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.allocation._solver import tree
from reliagrowth_kit.allocation._solver.tree import Floats, Ints

node_variances, weights = jit()(tree.node_variances), jit()(tree.weights)

# Prices around the one that clears the budget. They expose over- and underspending.
PRICE_FACTORS = np.exp([0.0, *(sign * 2.0**-k for k in range(-1, 14) for sign in (1, -1))])


@jit()
def reference(
    children: Ints, terms: Floats, base: Floats, size: Floats, room: Ints, cost: Ints, budget: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Approach the best plan in real numbers. Return its sample sizes, variances, A and B."""
    m = len(size)
    total, pull, leaves = size.copy(), np.zeros(m), np.empty(m)
    moved = 1.0
    for rounds_left in range(60, -1, -1):
        for i in range(m):
            leaves[i] = base[i] / total[i]
        v = node_variances(children, terms, leaves)
        linear, logarithmic = weights(children, terms, v)
        if moved < 1e-6 or rounds_left == 0:
            break
        low, high = 1e200, 1e-200
        for i in range(m):
            pull[i] = np.sqrt((linear[i] + logarithmic[i]) * total[i] / cost[i])
            if pull[i] > 0:
                low, high = min(low, size[i] / pull[i]), max(high, (size[i] + room[i]) / pull[i])
        for _ in range(55):
            level, spent = np.sqrt(low) * np.sqrt(high), 0.0
            for i in range(m):
                spent += cost[i] * min(max(level * pull[i] - size[i], 0.0), room[i])
            low, high = (low, level) if spent > budget else (level, high)
        moved = 0.0
        for i in range(m):
            new = min(max(low * pull[i], size[i]), size[i] + room[i])
            moved, total[i] = max(moved, abs(new / total[i] - 1)), new
    return total, v, linear, logarithmic


@jit()
def tangent(linear: float, logarithmic: float, ratio: float) -> float:
    """Return h for a node whose variance is `ratio` times the reference."""
    return linear * (ratio - 1) + logarithmic * np.log(max(ratio, 1e-320))


@jit()
def _demand(a: float, b: float, total: float, size: float, room: int, charge: float) -> int:
    """Return the tests, from 0 to `room`, that minimise h + charge × tests."""
    best = (b + np.sqrt(b * b + 4 * charge * a * total)) / (2 * charge) - size
    if best >= room:
        return room
    x = int(max(best, 0.0))
    n = size + x
    return x + 1 if x < room and a * total / (n * (n + 1)) + b * np.log1p(1 / n) > charge else x


@jit()
def clear(
    linear: Floats,
    logarithmic: Floats,
    total: Floats,
    size: Floats,
    room: Ints,
    cost: Ints,
    budget: int,
) -> tuple[float, Ints, Ints]:
    """Return the lowest price whose demand fits the budget, that demand, and the one just below."""
    m = len(size)
    fits, exceeds, trial = np.zeros(m, np.int64), room.copy(), np.zeros(m, np.int64)
    low, high = 1e-280, 1e30
    for _ in range(62):
        price, spent = np.sqrt(low) * np.sqrt(high), 0
        for i in range(m):
            trial[i] = fits[i]
            if fits[i] < exceeds[i]:  # demand is monotone, so the others are settled
                charge = price * cost[i]
                trial[i] = _demand(linear[i], logarithmic[i], total[i], size[i], room[i], charge)
            spent = min(spent + cost[i] * trial[i], budget + 1)
        if spent > budget:
            low, exceeds, trial = price, trial, exceeds
        else:
            high, fits, trial = price, trial, fits
    return high, fits, exceeds


@jit()
def fill(
    linear: Floats,
    logarithmic: Floats,
    total: Floats,
    size: Floats,
    room: Ints,
    cost: Ints,
    budget: int,
) -> Ints:
    """Buy tests in the order of their gain per cost, passing over those that no longer fit."""
    m = len(size)
    tests, spare, reached = np.zeros(m, np.int64), room.copy(), size.copy()
    while True:
        before = budget
        _, fits, exceeds = clear(linear, logarithmic, total, reached, spare, cost, budget)
        for i in range(m):
            budget -= cost[i] * fits[i]
        for i in range(m):
            tied = min(exceeds[i] - fits[i], budget // cost[i])
            budget -= cost[i] * tied
            tests[i] += fits[i] + tied
        if budget == before:
            return tests
        for i in range(m):
            reached[i] = size[i] + tests[i]
            spare[i] = min(room[i] - tests[i], budget // cost[i])


@jit()
def duals(
    children: Ints,
    linear: Floats,
    logarithmic: Floats,
    total: Floats,
    size: Floats,
    room: Ints,
    cost: Ints,
    prices: Floats,
) -> Floats:
    """Return D for every node (rows) and price (columns)."""
    m = len(size)
    least = np.empty((2 * m - 1, len(prices)))
    for k, price in enumerate(prices):
        for i in range(m):
            a, b, charge = linear[i], logarithmic[i], price * cost[i]
            x = _demand(a, b, total[i], size[i], room[i], charge)
            least[i, k] = tangent(a, b, total[i] / (size[i] + x)) + charge * x
        for g in range(m - 1):
            least[m + g, k] = least[children[g, 0], k] + least[children[g, 1], k]
    return least
