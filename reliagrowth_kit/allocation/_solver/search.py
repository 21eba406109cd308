"""Find the plan of least variance, and prove how close it is.

Boxes of plans (least and most tests for each component) are taken lowest bound first. Each gets
the bound of `bound` and a pass of `fronts`. One that stays open comes back with wider fronts,
or is split on a dear component. Effort is counted in pairs of states, never in seconds, so that
the answer is the same on a busy machine.
"""

from __future__ import annotations

import heapq
from itertools import count

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit.allocation._solver import bound as _bound
from reliagrowth_kit.allocation._solver.budget import TOLERANCE, Purse
from reliagrowth_kit.allocation._solver.fronts import Front, gate_front, leaf_front
from reliagrowth_kit.allocation._solver.grid import solve_on_grid
from reliagrowth_kit.allocation._solver.tree import Floats, Ints, Tree

_EXACT_EFFORT = 300_000  # spent on the exact optimum before the tolerance will do
_MOST_EFFORT = 50_000_000  # spent on reaching the tolerance
_GRID_WORK = 200_000_000  # components × steps² up to which the grid is the quicker proof
_ROUNDING = 1e-12  # variances this close are equal
_FIRST_WIDTH = 64
_MOST_STATES = 1_000_000  # components × width


def solve(
    tree: Tree, purse: Purse, tolerance: float = TOLERANCE, effort: int = _EXACT_EFFORT
) -> tuple[Ints, float]:
    """Return a plan and its gap. The first `effort` goes into making the gap 0."""
    m, purse = len(tree.size), purse.useful(tree)
    if not purse.room.any():
        return purse.least, 0.0
    search = _Search(tree, purse)
    ticket = count(1)
    boxes = [(0.0, 0, purse, _FIRST_WIDTH)]
    proved = np.inf  # the lowest bound of the boxes that are closed
    while boxes and search.work < _MOST_EFFORT:
        if search.work > effort > 0 and m * purse.budget**2 <= _GRID_WORK:
            return solve_on_grid(tree, purse, purse.budget)
        keep = 1 - (_ROUNDING if search.work < effort else max(0.999 * tolerance, _ROUNDING))
        lower, _, box, width = heapq.heappop(boxes)
        if lower < search.value * keep:
            bound, dear, lumpy = search.explore(box, width, keep)
            lower = max(lower, bound)
        if lower >= search.value * keep:
            proved = min(proved, lower)
        elif dear and (lumpy or 4 * width * m > _MOST_STATES):
            for half in _halves(box, *dear):
                heapq.heappush(boxes, (lower, next(ticket), half, width))
        else:
            wider = min(4 * width, _MOST_STATES // m)
            heapq.heappush(boxes, (lower, next(ticket), box, wider))
    gap = 1 - min([proved, *(box[0] for box in boxes)]) / search.value
    return search.tests, float(gap) if gap > 2 * _ROUNDING else 0.0


def _halves(box: Purse, i: int, x: int) -> tuple[Purse, Purse]:
    """Split a box into plans with at most x further tests of component i, and those with more."""
    fewer, least, room = box.room.copy(), box.least.copy(), box.room.copy()
    fewer[i] = x
    least[i] += x + 1
    room[i] -= x + 1
    return box._replace(room=fewer), Purse(
        least, room, box.cost, box.budget - (x + 1) * int(box.cost[i])
    )


class _Search:
    """The best plan so far, and the effort spent."""

    def __init__(self, tree: Tree, purse: Purse) -> None:
        self.tree = tree
        self.gates = tree.children.tolist()
        self.tests, self.value = purse.least, np.inf
        self.work = 0

    def offer(self, tests: Ints) -> None:
        value = float(self.tree.nodes(tests)[-1])
        if value < self.value:
            self.tests, self.value = tests, value

    def explore(
        self, box: Purse, width: int, keep: float
    ) -> tuple[float, tuple[int, int] | None, bool]:
        """Look in a box for plans under `keep` times the best known.

        Return its lower bound, where it could be split, and whether splitting beats wider fronts.
        """
        tree, cost, budget = self.tree, box.cost, box.budget
        m = len(cost)
        size, room = tree.size + box.least, np.minimum(box.room, budget // cost)
        total, v, linear, logarithmic = _bound.reference(
            tree.children, tree.terms, tree.size, size, room, cost, budget
        )
        if v[-1] < 1e-280:
            raise check.InputError(
                "budget would cut this system's variance by a factor of over 1e280, which is "
                "beyond floating point. Use a smaller budget, or fewer redundant components."
            )
        if width > _FIRST_WIDTH:
            total, v, linear, logarithmic = self._sharpen(
                total, size, room, cost, budget, min(width // 16, 64)
            )
        market = linear, logarithmic, total, size, room, cost
        price, centre, beyond = _bound.clear(*market, budget)
        self.offer(box.least + _bound.fill(*market, budget))
        prices = price * _bound.PRICE_FACTORS
        duals = _bound.duals(tree.children, *market, prices)
        bounds = 1 + duals[-1] - prices * budget
        self.work += 2000 + 200 * m
        floor = float(bounds[0] * v[-1])
        target = self.value * keep
        if floor >= target:
            return floor, None, False

        slack = (target - floor) / v[-1]
        nodes, lifts = np.stack([linear, logarithmic, v], axis=1), bounds - bounds[0]
        fronts: list[Front] = []
        lowest = slack
        for i in range(m):
            front, cut = leaf_front(
                nodes[i], tree.size[i], size[i], room[i], cost[i], centre[i],
                price, duals[i, 0], slack, width,
            )  # fmt: skip
            fronts.append(front)
            lowest = min(lowest, cut)
            self.work += len(front[0])
        # Later nodes keep the whole slack: what they find past a cut still improves the plan.
        for u, (one, two) in enumerate(self.gates, m):
            front, cut, tried = gate_front(
                nodes[u], tree.terms[u - m], fronts[one], fronts[two], budget,
                prices, duals[u], lifts, slack, width,
            )  # fmt: skip
            fronts.append(front)
            lowest = min(lowest, cut)
            self.work += tried
        if len(fronts[-1][0]):
            self.offer(box.least + self._trace(fronts))
        lower = min(target if lowest == slack else floor + lowest * v[-1], self.value)

        jumps = beyond > centre
        if lower >= self.value * keep or not jumps.any():
            return lower, None, False
        i = int(np.argmax(cost * jumps))
        cheapest = cost[jumps | ((centre > 0) & (centre < room))].min()
        return lower, (i, int(centre[i])), width > _FIRST_WIDTH and cost[i] > 8 * cheapest

    def _sharpen(
        self, total: Floats, size: Floats, room: Ints, cost: Ints, budget: int, steps: int
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Move the reference towards the whole numbers that its own prices ask for.

        With samples of a few tests, whole numbers lie far from the best real plan, and a bound
        that touches there is loose. These are Frank-Wolfe steps, of which the best is kept.
        """
        tree, tried = self.tree, []
        for step in range(steps):
            v = _bound.node_variances(tree.children, tree.terms, tree.size / total)
            linear, logarithmic = _bound.weights(tree.children, tree.terms, v)
            market = linear, logarithmic, total, size, room, cost
            price, centre, beyond = _bound.clear(*market, budget)
            dual = _bound.duals(tree.children, *market, np.array([price]))[-1, 0]
            tried.append(((1 + dual - price * budget) * v[-1], (total, v, linear, logarithmic)))
            jump = (beyond - centre).astype(float)
            part = min((budget - centre @ cost) / (jump @ cost or 1), 1)
            total = total + (size + centre + part * jump - total) * 2 / (step + 2)
        self.work += steps * (200 + 10 * len(cost))
        return max(tried, key=lambda entry: entry[0])[1]

    def _trace(self, fronts: list[Front]) -> Ints:
        """Follow the root's best state down to each component's tests."""
        m = len(self.gates) + 1
        state = {2 * m - 2: fronts[-1][1][:, 0].argmin()}
        for u in range(2 * m - 2, m - 1, -1):
            one, two = self.gates[u - m]
            _, state[one], state[two] = fronts[u][0][state[u]].tolist()
        return np.array([fronts[i][0][state[i], 1] for i in range(m)])
