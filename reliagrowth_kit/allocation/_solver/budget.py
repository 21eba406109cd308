"""Money in whole units, so that three tests at 0.1 fit a budget of 0.3; and simple splits."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit.allocation._solver.tree import Ints
from reliagrowth_kit.allocation.system import MAX_COST, MAX_TESTS, System

TOLERANCE = 1e-3  # the gap to settle for, unless told otherwise
_SCALE = 10**24  # holds all 15 digits of the smallest unit cost
_MOST_STEPS = 10**18  # a few such amounts add up within 64 bits


class Purse(NamedTuple):
    """What a run can buy beyond the least tests, in the largest unit that divides every cost."""

    least: Ints
    room: Ints
    cost: Ints
    budget: int


def _units(amount: float) -> int:
    fraction = check.exact(amount)
    return fraction.numerator * _SCALE // fraction.denominator


class Prices:
    """A system's unit costs and limits."""

    def __init__(self, system: System) -> None:
        self.components = system.components
        self.costs = [_units(c.unit_cost) for c in self.components]
        self.least = [c.min_tests for c in self.components]

    def total(self, tests: Iterable[int]) -> float:
        """Return the cost of these tests."""
        return sum(c * int(x) for c, x in zip(self.costs, tests, strict=True)) / _SCALE

    def purse(self, budget: float, name: str = "budget") -> Purse:
        """Check a budget, and pay for the least tests."""
        left = _units(check.number(name, budget, at_least=0, at_most=MAX_COST))
        left -= sum(c * x for c, x in zip(self.costs, self.least, strict=True))
        if left < 0:
            needed = check.brief(self.total(self.least))
            check.refuse(name, budget, f"at least {needed}, the cost of the components' min_tests")
        room = []
        for c, cost in zip(self.components, self.costs, strict=True):
            most = c.min_tests + left // cost
            most = most if c.max_tests is None else min(most, c.max_tests)
            if most > MAX_TESTS:
                enough = f"enough for at most {MAX_TESTS:,} tests of {check.brief(c.name)}"
                check.refuse(name, budget, enough)
            room.append(most - c.min_tests)
        costs = [cost if n else 0 for cost, n in zip(self.costs, room, strict=True)]
        left = min(left, sum(cost * n for cost, n in zip(costs, room, strict=True)))
        unit = math.gcd(*costs) or 1
        if left // unit > _MOST_STEPS:
            unit = 10 ** len(str(left // _MOST_STEPS))
        steps = [max(1, -(-cost // unit)) for cost in costs]  # rounded up, never to overspend
        least, spare, price = (np.array(x, np.int64) for x in (self.least, room, steps))
        return Purse(least, spare, price, left // unit)

    def split(self, budget: float, method: str, weights: Sequence[float] = ()) -> Ints:
        """Plan "equal_counts", "equal_spend", or by "judgement" tests in proportion to `weights`.

        Each component gets level × share of the money, within its limits. Tests are rounded down.
        """
        shares = [1] * len(self.costs) if method == "equal_spend" else self.costs
        if method == "judgement":
            shares = [cost * _units(w) for cost, w in zip(self.costs, weights, strict=True)]
        self.purse(budget)
        money = _units(float(budget))
        rows = [
            (share, cost * c.min_tests, money if c.max_tests is None else cost * c.max_tests)
            for share, cost, c in zip(shares, self.costs, self.components, strict=True)
        ]

        def spends(level: Fraction) -> list[int]:  # times the level's denominator
            top, bottom = level.as_integer_ratio()
            return [min(max(top * s, low * bottom), high * bottom) for s, low, high in rows]

        def spent(level: Fraction) -> Fraction:
            return Fraction(sum(spends(level)), level.denominator)

        # Spending is linear in the level between the levels where a component meets a limit.
        knots = sorted({Fraction(0)} | {Fraction(x, s) for s, *ends in rows if s for x in ends})
        k = bisect_right(knots, Fraction(money), key=spent)
        level = knots[k - 1]
        if k < len(knots):
            level += (knots[k] - level) * (money - spent(level)) / (spent(knots[k]) - spent(level))
        tests = zip(spends(level), self.costs, strict=True)
        return np.array([x // (cost * level.denominator) for x, cost in tests], np.int64)
