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
    """A node's states, and the slack below which none is missing."""

    cost: Ints
    variance: Floats
    origin: Ints  # a component's tests; a gate's i n + j, for child states i, and j out of n
    excess: Floats  # rising; empty until the states are sifted
    slack: float


@jit()
def best_on_fronts(
    tree: Tree, box: Purse, bound: Bound, target: float, width: int
) -> tuple[Ints, float, int]:
    """Seek plans under the target. Return the best, a bound on any missed, and the work done."""
    m, work, scale = len(tree.size), 0, bound.tangent.variance[-1]  # V*, the unit of Z
    slack, proved = (target - bound.floor) / scale, target
    fronts = []  # type: list[Front]
    # Later nodes keep the whole slack: what they find past a cut still improves the plan.
    for u in range(2 * m - 1):
        if u < m:
            front = _leaf_front(u, box, bound, slack, width)
            tried = len(front.cost)
        else:
            one, two = fronts[tree.children[u - m, 0]], fronts[tree.children[u - m, 1]]
            front, tried = _pairs(one, two, tree.terms[u - m], box.budget, slack, width)
            if u < 2 * m - 2:  # of the root's states only the best is wanted
                front = _sifted(u, front, bound, width)
        fronts.append(front)
        work += tried
        if front.slack < slack:
            proved = min(proved, bound.floor + front.slack * scale)
    if not len(front.cost):
        return bound.centre, proved, work
    origin = np.full(2 * m - 1, front.origin[front.variance.argmin()])
    for g in range(m - 2, -1, -1):
        a, b = tree.children[g]
        i, j = divmod(origin[m + g], len(fronts[b].cost))
        origin[a], origin[b] = fronts[a].origin[i], fronts[b].origin[j]
    return origin[:m], proved, work


@jit()
def _leaf_front(i: int, box: Purse, bound: Bound, slack: float, width: int) -> Front:
    """List a component's counts outwards from the centre, as its excess is convex."""
    start, room, cost = bound.tangent.tested[i], box.room[i], box.cost[i]
    n = start + box.least[i]

    def excess(x: int) -> float:
        if x < 0 or x > room:
            return np.inf
        h = height(bound.tangent, i, start / (n + x))
        return max(h + bound.prices[0] * cost * x - bound.duals[i, 0], 0.0)

    tests, excesses = np.empty(width + 1, np.int64), np.empty(width + 1)
    down, up = bound.centre[i], bound.centre[i] + 1
    for k in range(width + 1):
        tests[k] = down if excess(down) <= excess(up) else up
        excesses[k] = excess(tests[k])
        if excesses[k] >= slack:
            break
        down, up = (down - 1, up) if tests[k] == down else (down, up + 1)
    kept = tests[:k]
    return Front(cost * kept, start / (n + kept), kept, excesses[:k], min(slack, excesses[k]))


@jit()
def _pairs(
    one: Front, two: Front, terms: Floats, budget: int, slack: float, width: int
) -> tuple[Front, int]:
    """Join the states whose excesses sum to less than the slack. Return those, and the count."""
    while True:
        partners = np.searchsorted(two.excess, slack - one.excess)
        tried = partners.sum()
        if tried <= _PAIRS_PER_STATE * width:
            break
        slack = 0.9 * slack if slack > 1e-15 else 0.0
    cost, origin = np.empty(tried, np.int64), np.empty(tried, np.int64)
    variance, k = np.empty(tried), 0
    for i, v1 in enumerate(one.variance):
        for j, v2 in enumerate(two.variance[: partners[i]]):
            cost[k], origin[k] = one.cost[i] + two.cost[j], i * len(two.cost) + j
            variance[k] = terms[0] * v1 + terms[1] * v2 + terms[2] * v1 * v2
            k += cost[k] <= budget
    return Front(cost[:k], variance[:k], origin[:k], np.empty(0), slack), tried


@jit()
def _sifted(u: int, states: Front, bound: Bound, width: int) -> Front:
    """Keep the states that beat every cheaper one, and that no price can reject."""
    cost, variance, origin, _, slack = states
    kept, excess, worst = np.empty(len(cost), np.int64), np.empty(len(cost)), np.empty(len(cost))
    n, lowest, prices, duals = 0, np.inf, bound.prices, bound.duals[u]
    # Pairs come in sorted runs and with many ties, which slow numba's quicksort down.
    for p in np.argsort(cost, kind="mergesort"):
        if variance[p] < lowest:
            lowest = variance[p]
            if n and cost[kept[n - 1]] == cost[p]:
                n -= 1
            kept[n], h = p, height(bound.tangent, u, lowest)
            excess[n] = worst[n] = max(h + prices[0] * cost[p] - duals[0], 0.0)
            for k in range(1, len(prices)):
                worst[n] = max(worst[n], h + prices[k] * cost[p] - duals[k])
            n += worst[n] < slack
    # Floats that are not negative sort as their bits do, so one compiled sort serves throughout.
    if n > width:
        slack = worst[np.argsort(worst[:n].view(np.int64), kind="mergesort")[width]]
    order = np.argsort(excess[:n].view(np.int64), kind="mergesort")
    best = order[worst[order] < slack]
    return Front(cost[kept[best]], variance[kept[best]], origin[kept[best]], excess[best], slack)
