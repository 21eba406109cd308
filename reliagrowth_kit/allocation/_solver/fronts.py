"""Fronts: the ways to test one node that no cheaper way matches, and that the bound cannot reject.

A gate's variance never falls when a child's rises, so the best plan is made of states on its
children's fronts. A state's *excess* is how far it lifts the bound of `bound` above Z. States
whose excess reaches the `slack` cannot beat the best plan known. When a front has to be cut to
its `width`, the slack shrinks to the lowest excess cut, and still is what the pass has proved.
"""

from __future__ import annotations

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.allocation._solver.bound import tangent
from reliagrowth_kit.allocation._solver.tree import Floats, Ints

Front = tuple[Ints, Floats]
"""A row for each state, by rising excess: (cost, the two choices behind it), (variance, excess)."""

_PAIRS_PER_STATE = 16


@jit()
def leaf_front(
    node: Floats, base: float, size: float, room: int, cost: int, centre: int,
    price: float, dual: float, slack: float, width: int,
) -> tuple[Front, float]:  # fmt: skip
    """List a component's counts outwards from the centre, as its excess is convex."""

    def excess(x: int) -> float:
        if x < 0 or x > room:
            return np.inf
        h = tangent(node[0], node[1], base / (size + x) / node[2])
        return max(h + price * cost * x - dual, 0.0)

    most = min(width, room + 1)
    choices, values = np.zeros((most, 3), np.int64), np.empty((most, 2))
    down, up, count = centre, centre + 1, 0
    while True:
        x = down if excess(down) <= excess(up) else up
        if excess(x) >= slack or count == most:
            return (choices[:count].copy(), values[:count].copy()), min(slack, excess(x))
        choices[count, 0], choices[count, 1] = cost * x, x
        values[count, 0], values[count, 1] = base / (size + x), excess(x)
        count += 1
        down, up = (down - 1, up) if x == down else (down, up + 1)


@jit()
def _count_pairs(one: Floats, two: Floats, slack: float) -> int:
    count, j = 0, len(two)
    for i in range(len(one)):
        while j > 0 and one[i, 1] + two[j - 1, 1] >= slack:
            j -= 1
        count += j
    return count


@jit()
def gate_front(
    node: Floats, terms: Floats, first: Front, second: Front, budget: int,
    prices: Floats, duals: Floats, lifts: Floats, slack: float, width: int,
) -> tuple[Front, float, int]:  # fmt: skip
    """Pair two fronts. `node` is (A, B, V*); `lifts` is Z at each price, less Z at the first.

    Return the gate's front, the slack, and the number of pairs tried.
    """
    (costs1, one), (costs2, two) = first, second
    while _count_pairs(one, two, slack) > _PAIRS_PER_STATE * width:
        slack = 0.9 * slack if slack > 1e-15 else 0.0
    tried = _count_pairs(one, two, slack)
    cost, variance = np.empty(tried, np.int64), np.empty(tried)
    origin = np.empty((tried, 2), np.int64)
    count = 0
    for i in range(len(one)):
        for j in range(len(two)):
            if one[i, 1] + two[j, 1] >= slack:
                break
            if costs1[i, 0] + costs2[j, 0] <= budget:
                v1, v2 = one[i, 0], two[j, 0]
                cost[count] = costs1[i, 0] + costs2[j, 0]
                variance[count] = terms[0] * v1 + terms[1] * v2 + terms[2] * v1 * v2
                origin[count, 0], origin[count, 1] = i, j
                count += 1

    kept, excess, worst = np.empty(count, np.int64), np.empty(count), np.empty(count)
    n, lowest = 0, np.inf
    for p in _order(cost[:count]):
        if variance[p] < lowest:
            lowest = variance[p]
            if n and cost[kept[n - 1]] == cost[p]:
                n -= 1
            h = tangent(node[0], node[1], lowest / node[2]) if node[2] > 0 else 0.0
            kept[n] = p
            excess[n] = worst[n] = max(h + prices[0] * cost[p] - duals[0], 0.0)
            for k in range(1, len(prices)):
                worst[n] = max(worst[n], lifts[k] + h + prices[k] * cost[p] - duals[k])
            n += worst[n] < slack

    # Floats that are not negative sort as their bits do, so one compiled sort serves throughout.
    if n > width:
        slack = worst[_order(worst[:n].view(np.int64))[width]]
    choices, values = np.empty((min(n, width), 3), np.int64), np.empty((min(n, width), 2))
    count = 0
    for s in _order(excess[:n].view(np.int64)):
        if worst[s] < slack:
            p = kept[s]
            choices[count, 0], values[count, 0], values[count, 1] = cost[p], variance[p], excess[s]
            choices[count, 1], choices[count, 2] = origin[p, 0], origin[p, 1]
            count += 1
    return (choices[:count], values[:count]), slack, tried


@jit()
def _order(keys: Ints) -> Ints:
    # Pairs come in sorted runs and with many ties, which slow numba's quicksort down.
    return np.argsort(keys, kind="mergesort")
