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
from reliagrowth_kit.allocation._solver.bound import Problem, Tangent, height
from reliagrowth_kit.allocation._solver.tree import Floats, Ints, Tree

_PAIRS_PER_STATE = 16


class Sieve(NamedTuple):
    """What decides which states are kept."""

    tangent: Tangent
    prices: Floats  # L0, then others
    duals: Floats  # D, by node and price
    lifts: Floats  # Z at each price, less Z(L0)
    slack: float
    width: int


class Front(NamedTuple):
    """A node's states by rising excess, and the slack below which none is missing."""

    cost: Ints
    variance: Floats
    excess: Floats
    origin: Ints  # for a gate, the state of each child; for a component, its tests
    slack: float


@jit()
def best_on_fronts(
    tree: Tree, problem: Problem, centre: Ints, sieve: Sieve
) -> tuple[Ints, float, int]:
    """Build every front, leaves first. Return the best plan, the slack proved and the work done.

    `centre` holds the minimisers at L0, and stands in for the plan if the root's front is empty.
    """
    m, work, proved = len(centre), 0, sieve.slack
    fronts = []  # type: list[Front]
    # Later nodes keep the whole slack: what they find past a cut still improves the plan.
    for u in range(2 * m - 1):
        if u < m:
            front = _leaf_front(u, centre[u], tree.size[u], problem, sieve)
            tried = len(front.cost)
        else:
            one, two = fronts[tree.children[u - m, 0]], fronts[tree.children[u - m, 1]]
            pairs, tried = _pairs(one, two, tree.terms[u - m], problem.budget, sieve)
            front = _gate_front(u, pairs, sieve)
        fronts.append(front)
        work, proved = work + tried, min(proved, front.slack)
    if not len(front.cost):
        return centre, proved, work
    state = np.zeros(2 * m - 1, np.int64)
    state[-1] = front.variance.argmin()
    for u in range(2 * m - 2, m - 1, -1):
        for side in range(2):
            state[tree.children[u - m, side]] = fronts[u].origin[state[u], side]
    return np.array([fronts[i].origin[state[i], 0] for i in range(m)]), proved, work


@jit()
def _leaf_front(i: int, centre: int, start: float, problem: Problem, sieve: Sieve) -> Front:
    """List a component's counts outwards from the centre, as its excess is convex."""
    n, room, cost = problem.size[i], problem.room[i], problem.cost[i]

    def excess(x: int) -> float:
        if x < 0 or x > room:
            return np.inf
        h = height(sieve.tangent, i, start / (n + x))
        return max(h + sieve.prices[0] * cost * x - sieve.duals[i, 0], 0.0)

    most = min(sieve.width, room + 1)
    costs, tests = np.empty(most, np.int64), np.zeros((most, 2), np.int64)
    variances, excesses = np.empty(most), np.empty(most)
    down, up, k = centre, centre + 1, 0
    while True:
        x = down if excess(down) <= excess(up) else up
        if excess(x) >= sieve.slack or k == most:
            slack = min(sieve.slack, excess(x))
            return Front(costs[:k], variances[:k], excesses[:k], tests[:k], slack)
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
def _pairs(one: Front, two: Front, terms: Floats, budget: int, sieve: Sieve) -> tuple[Front, int]:
    """Join the states whose excesses sum to less than the slack. Return those, and the count."""
    slack = sieve.slack
    while _count_pairs(one.excess, two.excess, slack) > _PAIRS_PER_STATE * sieve.width:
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
def _gate_front(u: int, pairs: Front, sieve: Sieve) -> Front:
    """Keep the pairs that beat every cheaper one, and that no price can reject."""
    cost, slack, prices, duals = pairs.cost, pairs.slack, sieve.prices, sieve.duals[u]
    kept, excess, worst = np.empty(len(cost), np.int64), np.empty(len(cost)), np.empty(len(cost))
    n, lowest = 0, np.inf
    for p in _order(cost):
        if pairs.variance[p] < lowest:
            lowest = pairs.variance[p]
            if n and cost[kept[n - 1]] == cost[p]:
                n -= 1
            kept[n], h = p, height(sieve.tangent, u, lowest)
            excess[n] = worst[n] = max(h + prices[0] * cost[p] - duals[0], 0.0)
            for k in range(1, len(prices)):
                worst[n] = max(worst[n], sieve.lifts[k] + h + prices[k] * cost[p] - duals[k])
            n += worst[n] < slack
    # Floats that are not negative sort as their bits do, so one compiled sort serves throughout.
    if n > sieve.width:
        slack = worst[_order(worst[:n].view(np.int64))[sieve.width]]
    states = np.array([s for s in _order(excess[:n].view(np.int64)) if worst[s] < slack], np.int64)
    chosen = kept[states]
    return Front(cost[chosen], pairs.variance[chosen], excess[states], pairs.origin[chosen], slack)


@jit()
def _order(keys: Ints) -> Ints:
    # Pairs come in sorted runs and with many ties, which slow numba's quicksort down.
    return np.argsort(keys, kind="mergesort")
