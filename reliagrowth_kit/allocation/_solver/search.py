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
from reliagrowth_kit.allocation._solver.bound import Problem, Tangent
from reliagrowth_kit.allocation._solver.budget import TOLERANCE, Purse
from reliagrowth_kit.allocation._solver.fronts import Sieve, best_on_fronts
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
    m, purse = len(tree.size), purse._replace(room=purse.room * useful)
    if not purse.room.any():
        return purse.least, 0.0
    search, ticket = _Search(tree, purse.least), count(1)
    boxes = [(0.0, 0, purse, _FIRST_WIDTH)]
    proved = np.inf  # the lowest bound of the boxes that are closed
    while boxes and search.work < _MOST_EFFORT:
        if search.work > effort > 0 and m * purse.budget**2 <= _GRID_WORK:
            return solve_on_grid(tree, purse, purse.budget)
        search.gap = _ROUNDING if search.work < effort else max(0.999 * tolerance, _ROUNDING)
        lower, _, box, width = heapq.heappop(boxes)
        parts: list[tuple[Purse, int]] = []
        if lower < search.target:
            found, parts = search.explore(box, width)
            lower = max(lower, found)
        if lower >= search.target:
            proved = min(proved, lower)
        else:
            for part in parts:
                heapq.heappush(boxes, (lower, next(ticket), *part))
    gap = 1 - min([proved, *(box[0] for box in boxes)]) / search.variance
    return search.tests, float(gap) if gap > 2 * _ROUNDING else 0.0


class _Search:
    """The best plan so far, the gap to settle for, and the effort spent."""

    def __init__(self, tree: Tree, tests: Ints) -> None:
        self.tree, self.tests, self.variance = tree, tests, np.inf
        self.gap, self.work = 0.0, 0

    @property
    def target(self) -> float:
        """The variance that a box must be able to go under, to be worth a look."""
        return self.variance * (1 - self.gap)

    def offer(self, tests: Ints) -> None:
        variance = float(bound.tangent_at(self.tree, self.tree.size + tests).variance[-1])
        if variance < self.variance:
            self.tests, self.variance = tests, variance

    def explore(self, box: Purse, width: int) -> tuple[float, list[tuple[Purse, int]]]:
        """Return a box's lower bound, and the boxes and widths to go on with if it is too low."""
        tree, room = self.tree, np.minimum(box.room, box.budget // box.cost)
        problem = Problem(tree.size + box.least, room, box.cost, box.budget)
        tangent = self._tangent(problem, width)  # step 1
        scale = float(tangent.variance[-1])  # V*, the unit of Z

        price, centre, beyond = bound.lowest_price(tangent, problem)  # step 2
        prices = price * _PRICES
        duals = bound.duals(tree, tangent, problem, prices)
        z = 1 + duals[-1] - prices * box.budget  # Z(L) = 1 + D(L) - L C
        self.offer(box.least + bound.greedy_plan(tangent, problem))
        self.work += _BOUND_EFFORT * (len(room) + 10)
        floor, target = float(z[0]) * scale, self.target
        if floor >= target:
            return floor, []

        sieve = Sieve(tangent, prices, duals, z - z[0], (target - floor) / scale, width)  # step 3
        tests, slack, work = best_on_fronts(tree, problem, centre, sieve)
        self.work += work
        self.offer(box.least + tests)
        lower = min(target if slack == sieve.slack else floor + slack * scale, self.variance)
        return lower, _branches(box._replace(room=room), width, centre, beyond)  # step 4

    def _tangent(self, problem: Problem, width: int) -> Tangent:
        """Return the tangent at the best real plan or, for a box that came back, a tighter one.

        With samples of a few tests, whole numbers lie far from the best real plan, and a bound
        that touches there is loose. Frank-Wolfe steps then move N* towards its own minimisers.
        """
        tree, (n, _, cost, budget) = self.tree, problem
        best = tangent = bound.best_real_plan(tree, problem)
        if tangent.variance[-1] < 1e-280:
            check.complain(
                "budget",
                "would cut this system's variance by a factor of over 1e280, which is beyond "
                "floating point. Use a smaller budget, or fewer redundant components.",
            )
        highest = -np.inf
        for step in range(min(width // 16, 64) if width > _FIRST_WIDTH else 0):
            price, centre, beyond = bound.lowest_price(tangent, problem)
            dual = bound.duals(tree, tangent, problem, np.array([price]))[-1, 0]
            if (floor := (1 + dual - price * budget) * tangent.variance[-1]) > highest:
                best, highest = tangent, floor
            jump = (beyond - centre).astype(float)
            aim = n + centre + jump * min((budget - centre @ cost) / (jump @ cost or 1), 1)
            tangent = bound.tangent_at(tree, tangent.size + (aim - tangent.size) * 2 / (step + 2))
            self.work += _BOUND_EFFORT + 10 * len(n)
        return best


def _branches(box: Purse, width: int, centre: Ints, beyond: Ints) -> list[tuple[Purse, int]]:
    """Split on the dearest component whose minimiser jumps at L0, or else widen the fronts."""
    jumps, widest = beyond > centre, _MOST_STATES // len(centre)
    i = int(np.argmax(box.cost * jumps))
    in_play = box.cost[jumps | ((centre > 0) & (centre < box.room))]
    dear = width > _FIRST_WIDTH and jumps[i] and box.cost[i] > _DEAR * in_play.min()
    if not (dear or (jumps[i] and _WIDENING * width > widest)):
        return [(box, min(_WIDENING * width, widest))]
    x = int(centre[i])
    at_most, least, rest = box.room.copy(), box.least.copy(), box.room.copy()
    at_most[i], least[i], rest[i] = x, least[i] + x + 1, rest[i] - x - 1
    more = Purse(least, rest, box.cost, box.budget - (x + 1) * int(box.cost[i]))
    return [(box._replace(room=at_most), width), (more, width)]
