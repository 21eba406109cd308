"""Maillart's two stopping rules, and two simple ones to hold them against.

After t tests with m failures, the last c tests being successes, an estimator gives the reliability
now (e), after one more failure (f) and after one more success (s). It is Lloyd and Lipow's
smoothing, with weight a and the last finished stage's estimate P, or else Fries's, which can be
negative early in a record. One more test leaves n = N - t - 1 units. `textbook` has the formulas.

Smoothing is undefined before the first failure, and Fries's at it too. There the rule of
succession, (successes + 1) / (t + 2), stands in, and neither rule signals. These are the forms in
the thesis's program, which produced its results; `published.as_written` gives its equations.
"""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass

from reliagrowth_kit import _checks as check
from reliagrowth_kit.taaf._solver import steps

ESTIMATORS = ("smoothing", "fries")


class Rule:
    """Base of the stopping rules."""

    @property
    def name(self) -> str:
        """A short label for tables and figures."""
        raise NotImplementedError

    def _settings(self, lot_size: int) -> steps.Settings:
        raise NotImplementedError


def checked_rule(rule: object, name: str = "rule") -> Rule:
    """Return one of the stopping rules."""
    if not isinstance(rule, Rule) or type(rule) is Rule:
        kinds = "LookAhead(), UMax(), UExp(), FixedFraction(0.05) or ReliabilityGoal(0.8)"
        check.refuse(name, rule, f"a stopping rule such as {kinds}")
    return rule


def _check_estimator(rule: _OneStep | ReliabilityGoal) -> None:
    check.choice("estimator", rule.estimator, ESTIMATORS)
    object.__setattr__(rule, "weight", check.number("weight", rule.weight, at_least=0, at_most=1))


def _label(stem: str, rule: _OneStep | ReliabilityGoal) -> str:
    if rule.estimator == "fries":
        return f"{stem} (Fries)"
    return stem if rule.weight == 0.7 else f"{stem} (weight {rule.weight:g})"


@dataclass(frozen=True)
class _OneStep(Rule):
    estimator: str = "smoothing"
    weight: float = 0.7
    _kind, _stem, _as_written = steps.U_MAX, "U-max", False

    def __post_init__(self) -> None:
        _check_estimator(self)
        if self._kind == steps.U_EXP and self.estimator == "fries":
            why = "which would stop at the first positive Fries estimate"
            check.refuse("estimator", self.estimator, f"'smoothing' for U-exp, {why}")

    @property
    def name(self) -> str:
        return _label(f"{self._stem} as written" if self._as_written else self._stem, self)

    def _settings(self, lot_size: int) -> steps.Settings:
        return steps.Settings(self._kind, self.estimator == "fries", self.weight, self._as_written)


@dataclass(frozen=True)
class UMax(_OneStep):
    """Maillart's U-max: stop when neither outcome of one more test would raise estimated utility.

    `estimator` is "smoothing" or "fries", and `weight` is smoothing's a, from 0 to 1.
    """


@dataclass(frozen=True)
class UExp(_OneStep):
    """Maillart's U-exp: stop when one more test is expected to lower estimated utility.

    The parameters are `UMax`'s, but Fries's estimator is refused: the rule would stop at once.
    """

    _kind, _stem = steps.U_EXP, "U-exp"


@dataclass(frozen=True)
class FixedFraction(Rule):
    """Test a set share of the lot, rounded up, whatever happens. A share of 0 tests nothing.

    The reliability that it reports is the smoothing estimate.
    """

    fraction: float = 0.05

    def __post_init__(self) -> None:
        fraction = check.number("fraction", self.fraction, at_least=0, at_most=1)
        object.__setattr__(self, "fraction", fraction)

    @property
    def name(self) -> str:
        return f"Test {100 * self.fraction:g}%" if self.fraction else "Test nothing"

    def _tests(self, lot_size: int) -> int:
        return math.ceil(check.exact(self.fraction) * lot_size)

    def _settings(self, lot_size: int) -> steps.Settings:
        return steps.Settings(steps.COUNT, target=float(self._tests(lot_size)))


@dataclass(frozen=True)
class ReliabilityGoal(Rule):
    """Stop once the estimate reaches a goal, after one test at least.

    It does not count the cost, so a goal out of reach uses up the lot. Reaching it is no
    demonstration of reliability: the estimate may be a lucky one.
    `estimator` and `weight` are as for `UMax`.
    """

    goal: float = 0.8
    _: KW_ONLY
    estimator: str = "smoothing"
    weight: float = 0.7

    def __post_init__(self) -> None:
        object.__setattr__(self, "goal", check.number("goal", self.goal, at_least=0, at_most=1))
        _check_estimator(self)

    @property
    def name(self) -> str:
        return _label(f"Goal {self.goal:g}", self)

    def _settings(self, lot_size: int) -> steps.Settings:
        return steps.Settings(steps.GOAL, self.estimator == "fries", self.weight, target=self.goal)
