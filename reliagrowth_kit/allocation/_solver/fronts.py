"""Fronts: the ways to test one node that no cheaper way matches, and that the bound cannot reject.

A gate's variance never falls when a child's rises, so the best plan is made of states on its
children's fronts. A state (cost, V) of node u lifts the bound of `bound` above Z(L0) by its
*excess*, h_u(V) + L0 cost - D_u(L0). States whose excess reaches the `slack` cannot beat the best
plan known. When a front has to be cut to its `width`, the slack shrinks to the lowest excess cut,
and still is what the pass has proved.
"""

from typing import NamedTuple

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.allocation._solver.bound import Bound, height
from reliagrowth_kit.allocation._solver.budget import Purse
from reliagrowth_kit.allocation._solver.tree import Floats, Ints, Tree

_PAIRS_PER_STATE = 16


class Front(NamedTuple):
    """A node's states by rising excess, and the slack below which none is missing."""

    cost: Ints
    variance: Floats
    excess: Floats
    origin: Ints  # for a gate, the state of each child; for a component, its tests
    slack: float


@jit()
def best_on_fronts(
    tree: Tree, box: Purse, bound: Bound, slack: float, width: int
) -> tuple[Ints, float, int]:
    """Build every front, leaves first. Return the best plan, the slack proved and the work done."""
    m, work, proved = len(tree.size), 0, slack
    fronts = []  # type: list[Front]
    # Later nodes keep the whole slack: what they find past a cut still improves the plan.
    for u in range(2 * m - 1):
        if u < m:
            front = _leaf_front(u, box, bound, slack, width)
            tried = len(front.cost)
        else:
            one, two = fronts[tree.children[u - m, 0]], fronts[tree.children[u - m, 1]]
            front, tried = _pairs(one, two, tree.terms[u - m], box.budget, slack, width)
            if u < 2 * m - 2:  # of the root's pairs only the best is wanted
                front = _gate_front(u, front, bound, width)
        fronts.append(front)
        work, proved = work + tried, min(proved, front.slack)
    if not len(front.cost):
        return bound.centre, proved, work
    state = np.zeros(2 * m - 1, np.int64)
    state[-1] = front.variance.argmin()
    for u in range(2 * m - 2, m - 1, -1):
        for side in range(2):
            state[tree.children[u - m, side]] = fronts[u].origin[state[u], side]
    return np.array([fronts[i].origin[state[i], 0] for i in range(m)]), proved, work


@jit()
def _excess(bound: Bound, u: int, cost: int, variance: float) -> float:
    return max(height(bound.tangent, u, variance) + bound.price * cost - bound.duals[u], 0.0)


@jit()
def _leaf_front(i: int, box: Purse, bound: Bound, slack: float, width: int) -> Front:
    """List a component's counts outwards from the centre, as its excess is convex."""
    start, room, cost = bound.tangent.tested[i], box.room[i], box.cost[i]
    n = start + box.least[i]

    def excess(x: int) -> float:
        return _excess(bound, i, cost * x, start / (n + x)) if 0 <= x <= room else np.inf

    most = min(width, room + 1)
    costs, tests = np.empty(most, np.int64), np.zeros((most, 2), np.int64)
    variances, excesses = np.empty(most), np.empty(most)
    down, up, k = bound.centre[i], bound.centre[i] + 1, 0
    while True:
        x = down if excess(down) <= excess(up) else up
        if excess(x) >= slack or k == most:
            return Front(costs[:k], variances[:k], excesses[:k], tests[:k], min(slack, excess(x)))
        costs[k], variances[k], excesses[k], tests[k, 0] = cost * x, start / (n + x), excess(x), x
        k += 1
        down, up = (down - 1, up) if x == down else (down, up + 1)


@jit()
def _count_pairs(one: Floats, two: Floats, slack: float) -> int:
    count, j = 0, len(two)
    for excess in one:
        while j > 0 and excess + two[j - 1] >= slack:
            j -= 1
        count += j
    return count


@jit()
def _pairs(
    one: Front, two: Front, terms: Floats, budget: int, slack: float, width: int
) -> tuple[Front, int]:
    """Join the states whose excesses sum to less than the slack. Return those, and the count."""
    while _count_pairs(one.excess, two.excess, slack) > _PAIRS_PER_STATE * width:
        slack = 0.9 * slack if slack > 1e-15 else 0.0
    tried = _count_pairs(one.excess, two.excess, slack)
    cost, origin = np.empty(tried, np.int64), np.empty((tried, 2), np.int64)
    variance, k = np.empty(tried), 0
    for i, v1 in enumerate(one.variance):
        for j, v2 in enumerate(two.variance):
            if one.excess[i] + two.excess[j] >= slack:
                break
            if one.cost[i] + two.cost[j] <= budget:
                cost[k], origin[k, 0], origin[k, 1] = one.cost[i] + two.cost[j], i, j
                variance[k] = terms[0] * v1 + terms[1] * v2 + terms[2] * v1 * v2
                k += 1
    return Front(cost[:k], variance[:k], np.empty(0), origin[:k], slack), tried


@jit()
def _gate_front(u: int, pairs: Front, bound: Bound, width: int) -> Front:
    """Keep the pairs that beat every cheaper one, and whose excess is under the slack."""
    cost, n, lowest = pairs.cost, 0, np.inf
    kept, excess = np.empty(len(cost), np.int64), np.empty(len(cost))
    # Pairs come in sorted runs and with many ties, which slow numba's quicksort down.
    for p in np.argsort(cost, kind="mergesort"):
        if pairs.variance[p] < lowest:
            lowest = pairs.variance[p]
            if n and cost[kept[n - 1]] == cost[p]:
                n -= 1
            kept[n], excess[n] = p, _excess(bound, u, cost[p], lowest)
            n += excess[n] < pairs.slack
    # Floats that are not negative sort as their bits do, so one compiled sort serves for both.
    order = np.argsort(excess[:n].view(np.int64), kind="mergesort")
    slack = excess[order[width]] if n > width else pairs.slack
    best, chosen = order[:width], kept[order[:width]]
    return Front(cost[chosen], pairs.variance[chosen], excess[best], pairs.origin[chosen], slack)
