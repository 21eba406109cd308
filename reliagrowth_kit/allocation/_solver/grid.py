"""Dynamic programming over the budget: each node's lowest variance for every amount spent.

It needs only that a gate's value never falls when a child's rises, so it also serves the expected
posterior variance, which is not convex. It takes components × steps² operations.
"""

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.allocation._solver import bound
from reliagrowth_kit.allocation._solver.budget import Purse
from reliagrowth_kit.allocation._solver.tree import Floats, Ints, Tree


def solve_on_grid(tree: Tree, purse: Purse, steps: int) -> tuple[Ints, float]:
    """Return a plan and its gap, which is 0 if the budget has no more than `steps` units."""
    m, budget = len(tree.size), purse.budget
    exact = budget <= steps
    steps = min(steps, budget)
    # On a coarse grid, rounding each component's spending up costs under a step. So m more steps
    # hold every plan that fits the true budget, and give a lower bound.
    points = range(steps + 1 if exact else steps + m)
    spend = np.array(points if exact else [min(k * budget // steps, budget) for k in points])
    best = [
        n / (n + least + np.minimum(spend // cost, room))
        for n, least, room, cost in zip(tree.size, purse.least, purse.room, purse.cost, strict=True)
    ]
    gates = list(zip(tree.children, tree.terms, strict=True))
    for (one, two), terms in gates[:-1] if exact else gates:  # the root's own serve only the bound
        best.append(_combine(best[one], best[two], terms))

    given = np.full(2 * m - 1, steps)
    for g in reversed(range(m - 1)):
        (one, two), (a, b, s), k = tree.children[g], tree.terms[g], given[m + g]
        v1, v2 = best[one][k::-1], best[two][: k + 1]
        given[two] = np.argmin(a * v1 + b * v2 + s * v1 * v2)
        given[one] = k - given[two]
    rest = bound.after(purse, np.minimum(spend[given[:m]] // purse.cost, purse.room))
    if exact:
        return rest.least, 0.0
    size, influence = tree.size + rest.least, tree.influence(rest.least)
    tangent = bound.Tangent(tree.size, size, tree.nodes(rest.least), influence, np.zeros(m))
    tests = bound.greedy_plan(tangent, rest)  # spends what the coarse grid left over
    return tests, max(0.0, 1 - float(best[-1][-1] / tree.nodes(tests)[-1]))


@jit()
def _combine(first: Floats, second: Floats, terms: Floats) -> Floats:
    """Return a gate's lowest value for every amount, from its two children's."""
    best = np.full(len(first), np.inf)
    for j in range(len(second)):
        if j == 0 or second[j] < second[j - 1]:
            slope, offset = terms[0] + terms[2] * second[j], terms[1] * second[j]
            rest = best[j:]
            for i in range(len(rest)):
                rest[i] = min(rest[i], slope * first[i] + offset)
    return best
