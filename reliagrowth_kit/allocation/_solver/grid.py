"""Dynamic programming over the budget: each node's lowest variance for every amount spent.

It needs only that a gate's value never falls when a child's rises, so it also serves the expected
posterior variance, which is not convex. It takes components × steps² operations.
"""

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.allocation._solver.budget import Purse
from reliagrowth_kit.allocation._solver.tree import Floats, Ints, Tree


def solve_on_grid(tree: Tree, purse: Purse, steps: int) -> tuple[Ints, float]:
    """Return a plan and its gap, which is 0 if the budget has no more than `steps` units."""
    m, budget = len(tree.size), purse.budget
    exact = budget <= steps
    steps = min(steps, budget)
    # On a coarse grid, rounding each component's spending up costs under a step. So m more steps
    # hold every plan that fits the true budget, and give a lower bound.
    spend = np.arange(budget + 1) if exact else np.array(
        [min(k * budget // steps, budget) for k in range(steps + m)]
    )  # fmt: skip

    def tests_for(i: int) -> Ints:
        return purse.least[i] + np.minimum(spend // purse.cost[i], purse.room[i])

    best = [tree.size[i] / (tree.size[i] + tests_for(i)) for i in range(m)]
    gates = list(zip(tree.children, tree.terms, strict=True))
    for (one, two), terms in gates[:-1] if exact else gates:  # the root's own serve only the bound
        best.append(_combine(best[one], best[two], terms))

    given = {2 * m - 2: steps}
    for g in reversed(range(m - 1)):
        (one, two), (a, b, s), k = tree.children[g], tree.terms[g], given[m + g]
        v1, v2 = best[one][k::-1], best[two][: k + 1]
        given[two] = int(np.argmin(a * v1 + b * v2 + s * v1 * v2))
        given[one] = k - given[two]
    tests = np.array([tests_for(i)[given[i]] for i in range(m)])
    if exact:
        return tests, 0.0
    _top_up(tree, purse, tests)
    return tests, max(0.0, 1 - float(best[-1][-1] / tree.nodes(tests)[-1]))


def _top_up(tree: Tree, purse: Purse, tests: Ints) -> None:
    """Spend what a coarse grid left over, going round the components by gain per cost."""
    left = purse.budget - int((tests - purse.least) @ purse.cost)
    while True:
        gain = tree.influence(tests) / (tree.size + tests + 1) / purse.cost
        spare = np.minimum(purse.least + purse.room - tests, left // purse.cost)
        if not spare.any():
            return
        i = np.argmax(np.where(spare > 0, gain, -np.inf))
        more = min(spare[i], max(1, left // purse.cost[i] // 16))
        tests[i] += more
        left -= more * purse.cost[i]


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
