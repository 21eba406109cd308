"""The budgets that can occur, N - aT - bD - ..., and the moves that lead from one to another.

Money here is an exact fraction of the price of one system, so no rounding can lose a system and
the currency plays no part.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign.program import Program, _money

MAX_LEVELS = 300_000
LEAST_REACH = 10  # rounds of one redesign and one test: a plan may well spend so much
_DENSEST = 20_000  # levels within that reach; more would leave too few beliefs for each
_EXACT_WITH_EXTRAS = 30_000  # levels
_GRID_LEVELS = 12_000, 250_000  # the fewest and the most steps of a grid
_STEPS_PER_MOVE = 3  # of the cheapest, where that fits
_GRIDS_TRIED = 500  # for each cost


class Ladder(NamedTuple):
    """Budget levels, the largest first. after[level, move] is -1 if that cannot be paid for."""

    costs: np.ndarray
    left: np.ndarray
    systems: np.ndarray
    after: np.ndarray


def in_systems(program: Program) -> tuple[Fraction, list[Fraction]]:
    """Return the budget and the cost of each move. One that is out of reach is just out of it."""
    budget, *costs = (
        _money(amount) / _money(program.unit_cost)
        for amount in (program.budget, *(move.cost for move in program.options))
    )
    return budget, [cost if cost <= budget else Fraction(budget // 1 + 1) for cost in costs]


def budget_ladder(program: Program) -> Ladder:
    """List the levels at the true costs or, if they are too many, at costs rounded up to a grid."""
    budget, costs = in_systems(program)
    ladder = ladder_of(budget, costs, _EXACT_WITH_EXTRAS if program.extra_moves else MAX_LEVELS)
    outcomes = np.array([len(move.outcomes) for move in program.options])
    reach = min(LEAST_REACH * one_round(ladder, outcomes), float(budget))
    if 0 < np.count_nonzero(ladder.left >= float(budget) - reach) <= _DENSEST:
        return ladder
    fewest, most = _GRID_LEVELS
    grid = min(max(fewest, _STEPS_PER_MOVE * budget // min(costs)), most)
    grid = min(grid, _DENSEST * budget // Fraction(max(reach, 5e-324)))

    # Try steps that divide one of the costs, and take the one that changes the costs least.
    amounts = [budget, *(cost for cost in costs if cost <= budget)]
    shares, steps = [max(float(amount / budget), 1e-300) for amount in amounts], [(0, grid)]
    for i, cost in enumerate(amounts[1:], 1):
        steps += [(i, n) for n in range(cost * grid // budget, 0, -1)[:_GRIDS_TRIED]]
    counts = np.outer([n / shares[i] for i, n in steps], shares[1:])
    i, n = steps[np.abs(np.log(np.ceil(counts - 1e-9).clip(min=1) / counts)).sum(axis=1).argmin()]
    step = amounts[i] / n
    on_grid = [math.ceil(cost / step) * step if cost <= budget else cost for cost in costs]
    return ladder_of(budget, on_grid, MAX_LEVELS)


def one_round(ladder: Ladder, outcomes: np.ndarray) -> float:
    """Return the cost of the cheapest redesign (one outcome) and the cheapest test (two)."""
    return float(ladder.costs[outcomes == 1].min() + ladder.costs[outcomes == 2].min())


def ladder_of(budget: Fraction, costs: Sequence[Fraction], most: int) -> Ladder:
    """List the levels in a unit that divides every amount; none at all if there are over `most`."""
    unit = math.lcm(*(amount.denominator for amount in (budget, *costs)))
    if unit * (budget + 1) > 2**61:  # digits past the 18th of the budget do not fit in 64 bits
        unit = 10 ** (18 - len(str(math.ceil(budget))))
    total, prices = math.floor(budget * unit), [math.ceil(cost * unit) for cost in costs]
    room = min(total // math.gcd(*prices) + 1, most)
    spent, after = _merge(total, np.array(prices), room)
    return Ladder(np.array(costs, float), (total - spent) / unit, (total - spent) // unit, after)


@jit()
def _merge(total: int, prices: np.ndarray, room: int) -> tuple[np.ndarray, np.ndarray]:
    """List the sums of the prices in order: each is an earlier sum plus one of them."""
    spent, after = np.zeros(room, np.int64), np.full((room, len(prices)), -1, np.int32)
    source = np.zeros(len(prices), np.int64)  # the first level that each move has yet to leave
    for level in range(1, room + 1):
        amount = total + 1
        for move, price in enumerate(prices):
            amount = min(amount, spent[source[move]] + price)
        if amount > total:
            return spent[:level], after[:level]
        if level < room:
            spent[level] = amount
            for move, price in enumerate(prices):
                if spent[source[move]] + price == amount:
                    after[source[move], move] = level
                    source[move] += 1
    return spent[:0], after[:0]
