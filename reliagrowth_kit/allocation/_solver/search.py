"""Branch and bound: find the plan of least variance, and prove how close it is.

A *box* holds the plans between a least and a most count for each component. Boxes are taken
lowest bound first, and each goes through these steps (the symbols are those of `bound`).

1. Take the tangent at the box's best plan in real numbers.
2. Find the price L0. Then Z(L0) bounds the box from below, and a greedy plan from above.
3. Build the `fronts` of the states that could lie between the two.
4. If the bounds still differ, split the box on a dear component, or try it with wider fronts.

Effort is counted in pairs of states, never in seconds, so that a busy machine gives the same plan.
"""

import heapq
from itertools import count

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit.allocation._solver import bound
from reliagrowth_kit.allocation._solver.budget import TOLERANCE, Purse
from reliagrowth_kit.allocation._solver.fronts import best_on_fronts
from reliagrowth_kit.allocation._solver.grid import solve_on_grid
from reliagrowth_kit.allocation._solver.tree import Ints, Tree

_EXACT_EFFORT = 300_000  # spent on the exact optimum before the tolerance will do
_MOST_EFFORT = 50_000_000  # spent on reaching the tolerance
_BOUND_EFFORT = 200  # of steps 1 and 2 for each component, plus that of ten more
_GRID_WORK = 200_000_000  # components × steps² up to which the grid is the quicker proof
_ROUNDING = 1e-12  # variances this close are equal
_FIRST_WIDTH, _WIDENING = 64, 4
_MOST_STATES = 1_000_000  # components × width
_DEAR = 8  # a test that costs this many of the cheapest is worth a split
# Multiples of L0. A state that over- or underspends is rejected at a higher or a lower price.
_PRICES = np.exp([0.0, *(sign * 2.0**-k for k in range(-1, 14) for sign in (1, -1))])


def solve(
    tree: Tree, purse: Purse, tolerance: float = TOLERANCE, effort: int = _EXACT_EFFORT
) -> tuple[Ints, float]:
    """Return a plan and its gap. The first `effort` goes into making the gap 0."""
    useful = tree.influence(purse.least) > 0  # other tests cannot lower the variance
    purse = purse._replace(room=purse.room * useful)
    if not purse.room.any():
        return purse.least, 0.0
    m, ticket, work = len(tree.size), count(1), 0
    provable = effort > 0 and m * purse.budget**2 <= _GRID_WORK
    best = np.inf, purse.least  # the lowest variance so far, and its plan
    boxes = [(0.0, 0, purse, _FIRST_WIDTH)]  # closed ones too, so the first has the lowest bound
    while work < _MOST_EFFORT:
        gap = _ROUNDING if provable or work < effort else max(0.999 * tolerance, _ROUNDING)
        if boxes[0][0] >= best[0] * (1 - gap):
            break
        if provable and work > effort:
            return solve_on_grid(tree, purse, purse.budget)
        lower, _, box, width = heapq.heappop(boxes)
        box = box._replace(room=np.minimum(box.room, box.budget // box.cost))
        found, spent = _tightest(tree, box, width)  # steps 1 and 2
        best, work = _better(tree, best, bound.greedy_plan(found.tangent, box)), work + spent
        floor, target = found.floor, best[0] * (1 - gap)
        if floor < target:  # step 3
            tests, floor, spent = best_on_fronts(tree, box, found, target, width)
            best, work = _better(tree, best, box.least + tests), work + spent
        for part in _branches(box, width, found) if floor < target else [(box, width)]:  # step 4
            heapq.heappush(boxes, (max(lower, floor), next(ticket), *part))
    gap = 1 - boxes[0][0] / best[0]
    return best[1], float(gap) if gap > 2 * _ROUNDING else 0.0


def _better(tree: Tree, best: tuple[float, Ints], tests: Ints) -> tuple[float, Ints]:
    variance = float(bound.tangent_at(tree, tree.size + tests).variance[-1])
    return (variance, tests) if variance < best[0] else best


def _tightest(tree: Tree, box: Purse, width: int) -> tuple[bound.Bound, int]:
    """Return the bound at the best real plan or a tighter one, and the effort spent.

    With samples of a few tests, whole numbers lie far from that plan, and a bound that touches
    there is loose. For a box that came back, Frank-Wolfe steps move N* towards its minimisers.
    """
    tangent = bound.best_real_plan(tree, box)
    if tangent.variance[-1] < 1e-280:
        check.complain(
            "budget",
            "would cut this system's variance by a factor of over 1e280, which is beyond "
            "floating point. Use a smaller budget, or fewer redundant components.",
        )
    m, steps = len(tree.size), min(width // 16, 64) if width > _FIRST_WIDTH else 0
    best, highest = tangent, -np.inf
    for step in range(steps):
        _, _, centre, beyond, _, floor = bound.bound_from(tree, tangent, box, _PRICES[:1])
        if floor > highest:
            best, highest = tangent, floor
        jump, left = (beyond - centre).astype(float), box.budget - centre @ box.cost
        aim = tree.size + box.least + centre + jump * min(left / (jump @ box.cost or 1), 1)
        tangent = bound.tangent_at(tree, tangent.size + (aim - tangent.size) * 2 / (step + 2))
    effort = _BOUND_EFFORT * (m + 10) + steps * (_BOUND_EFFORT + 10 * m)
    return bound.bound_from(tree, best, box, _PRICES), effort


def _branches(box: Purse, width: int, found: bound.Bound) -> list[tuple[Purse, int]]:
    """Split on the dearest component whose minimiser jumps at L0, or else widen the fronts."""
    centre = found.centre
    jumps, widest = found.beyond > centre, _MOST_STATES // len(centre)
    i = int(np.argmax(box.cost * jumps))
    in_play = box.cost[jumps | ((centre > 0) & (centre < box.room))]
    dear = width > _FIRST_WIDTH and jumps[i] and box.cost[i] > _DEAR * in_play.min()
    if not (dear or (jumps[i] and _WIDENING * width > widest)):
        return [(box, min(_WIDENING * width, widest))]
    only = np.arange(len(centre)) == i
    at_most = box._replace(room=np.where(only, centre, box.room))
    return [(at_most, width), (bound.after(box, only * (centre + 1)), width)]
