"""The budgets that can occur, N - aT - bD, and the moves that lead from one to another."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from reliagrowth_kit._checks import InputError, brief
from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign.program import Program, _money

MAX_LEVELS = 300_000


class Ladder(NamedTuple):
    """Budget levels, the largest first. A move that a level cannot pay for leads to -1."""

    left: np.ndarray
    systems: np.ndarray
    after_test: np.ndarray
    after_redesign: np.ndarray


def budget_ladder(program: Program) -> Ladder:
    """List the levels in whole units of money, where rounding cannot lose a system."""
    budget = _money(program.budget)
    costs = [min(_money(cost), budget + 1) for cost in (program.test_cost, program.redesign_cost)]
    unit = math.lcm(*(amount.denominator for amount in (budget, *costs)))
    if unit * (budget + 1) > 2**61:  # digits past the 18th of the budget do not fit in 64 bits
        unit = 10 ** (18 - len(str(math.ceil(budget))))
    total = math.floor(budget * unit)
    test, redesign = (math.ceil(cost * unit) for cost in costs)
    room = min(total // math.gcd(test, redesign), MAX_LEVELS) + 1
    spent, after_test, after_redesign = _merge(total, test, redesign, room)
    if len(spent) > MAX_LEVELS:
        raise InputError(
            f"budget {brief(program.budget)} with test_cost {brief(program.test_cost)} and "
            f"redesign_cost {brief(program.redesign_cost)} can leave over {MAX_LEVELS:,} different "
            "amounts, which is the limit. Round the costs to fewer digits, raise them, or lower "
            "the budget."
        )
    return Ladder((total - spent) / unit, (total - spent) // unit, after_test, after_redesign)


@jit()
def _merge(total: int, test: int, redesign: int, room: int) -> tuple[np.ndarray, ...]:
    """List the sums of the two costs in order: each is an earlier sum plus one of them."""
    spent = np.zeros(room, np.int64)
    after_test, after_redesign = np.full(room, -1), np.full(room, -1)
    count, i, j = 1, 0, 0
    while count < room:
        amount = min(spent[i] + test, spent[j] + redesign)
        if amount > total:
            break
        spent[count] = amount
        if amount == spent[i] + test:
            after_test[i] = count
            i += 1
        if amount == spent[j] + redesign:
            after_redesign[j] = count
            j += 1
        count += 1
    return spent[:count], after_test[:count], after_redesign[:count]
