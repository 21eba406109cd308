"""The problem: a design's faults, in one class or several, and the prices of a test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.cost_benefit.costs import Costs
from reliagrowth_kit.cost_benefit.detection import Detection
from reliagrowth_kit.cost_benefit.limits import (
    MAX_CLASSES,
    MAX_FAULTS,
    MAX_HOURS,
    MAX_RATIO,
    settle,
    unwrap,
)

MAX_FAULT_TIMES = 100_000


@dataclass(frozen=True)
class FaultClass:
    """One kind of fault in a `MixedCase`. The other parameters are as in `Case`."""

    name: str
    expected_faults: float
    detection: Detection
    penalty_ratio: float

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            _checks.refuse("name", self.name, "some text")
        _settle_faults(self)


@dataclass(frozen=True, kw_only=True)
class Case(Costs):
    """A design about to go on a reliability growth test.

    Parameters
    ----------
    expected_faults
        The mean number of faults in the design, at most `MAX_FAULTS`.
    hourly_cost
        The cost of an hour of test.
    fix_cost
        The cost of fixing a fault found on test.
    penalty_ratio
        The cost of a fault left for the field, as a multiple of `fix_cost`.
    detection
        When a fault shows on test: `Lomax`, `Exponential` or `Weibull`.
    annual_rate
        Continuous interest, from 0 to 1: 0.05 is 5% a year of 8,760 hours.
    field_discount, field_mean_hours
        The mean discount factor from release to a field failure, or the mean hours until it.
        Give one, unless there is no interest.
    valued
        "release", as in the paper, or "today", which prices all durations at one date.
    max_hours
        The longest test that `optimize` may choose. Valued today, delay itself is rewarded.
    """

    expected_faults: float
    penalty_ratio: float
    detection: Detection

    def __post_init__(self) -> None:
        super().__post_init__()
        _settle_faults(self)

    def after(self, hours: float, fault_times: ArrayLike = ()) -> Case:
        """Return the case from here on, once the test has run `hours` and shown these faults.

        Times count from the start of this case, and the new case counts from now. Money
        already spent is left out. Only a Lomax law learns from the faults: under the others the
        rate is known, so the number found says nothing about the number left.
        """
        hours = _elapsed(hours)
        left = _class_after(self._classes[0], hours, "fault_times", fault_times)
        return replace(
            self,
            expected_faults=left.expected_faults,
            detection=left.detection,
            max_hours=_hours_left(self, hours),
        )

    def stopping_threshold(self, hours: ArrayLike) -> Any:
        """Return the fault intensity above which one more hour of test pays.

        It is infinite if a fault found saves nothing: the discounted penalty is at most a fix.
        """
        t = self._hours(hours)
        saving = self.fix_cost * (self.penalty_ratio * self.discount - 1)
        with np.errstate(over="ignore"):
            return unwrap(self._waiting_cost(t) / saving if saving > 0 else t + np.inf)

    @cached_property
    def _classes(self) -> tuple[FaultClass, ...]:
        return (FaultClass("All faults", self.expected_faults, self.detection, self.penalty_ratio),)


@dataclass(frozen=True, kw_only=True)
class MixedCase(Costs):
    """Up to `MAX_CLASSES` independent `classes` of fault; the prices are as in `Case`."""

    classes: Sequence[FaultClass]

    def __post_init__(self) -> None:
        super().__post_init__()
        classes = _checks.items("classes", self.classes, fewest=1, most=MAX_CLASSES)
        names = [_checks.instance("Each of classes", c, FaultClass).name for c in classes]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"classes has the name {_checks.brief(name)} more than once.")
        object.__setattr__(self, "classes", tuple(classes))
        _checks.number("expected_faults of all classes", self.expected_faults, at_most=_ROOM)

    @property
    def expected_faults(self) -> float:
        """The mean number of faults in all classes together."""
        return sum(c.expected_faults for c in self.classes)

    def after(self, hours: float, fault_times: Mapping[str, ArrayLike] | None = None) -> MixedCase:
        """Return the case from here on, as `Case.after` does, given the times by class name."""
        hours = _elapsed(hours)
        seen = {} if fault_times is None else fault_times
        if not isinstance(seen, Mapping):
            _checks.refuse("fault_times", seen, "a dict from class name to times")
        for name in seen:
            _checks.choice("Each name in fault_times", name, [c.name for c in self.classes])
        left = [
            _class_after(c, hours, f"fault_times of '{c.name}'", seen.get(c.name, ()))
            for c in self.classes
        ]
        return replace(self, classes=left, max_hours=_hours_left(self, hours))

    @property
    def _classes(self) -> tuple[FaultClass, ...]:
        return tuple(self.classes)


# The limit, with room for rounding in a sum of classes.
_ROOM = MAX_FAULTS * (1 + 1e-14)


def check_case(case: Any) -> Case | MixedCase:
    """Return a case of either kind."""
    if not isinstance(case, Case | MixedCase):
        _checks.refuse("case", case, "a Case or a MixedCase")
    return case


def _settle_faults(owner: Case | FaultClass) -> None:
    settle(owner, "expected_faults", at_least=0, at_most=MAX_FAULTS)
    settle(owner, "penalty_ratio", at_least=0, at_most=MAX_RATIO)
    if not isinstance(owner.detection, Detection):
        _checks.refuse("detection", owner.detection, "a Lomax, an Exponential or a Weibull")


def _elapsed(hours: float) -> float:
    return _checks.number("hours", hours, at_least=0, at_most=MAX_HOURS)


def _hours_left(case: Costs, hours: float) -> float | None:
    return None if case.max_hours is None else max(case.max_hours - hours, 0)


def _class_after(kind: FaultClass, hours: float, name: str, fault_times: ArrayLike) -> FaultClass:
    times = np.array(_checks.numbers(name, fault_times, most=MAX_FAULT_TIMES, at_least=0))
    for i in np.flatnonzero(times > hours)[:1]:
        allowed = f"within the {hours:,.12g} hours tested"
        _checks.refuse(f"{name} (entry {i + 1})", times[i], allowed)
    if times.size and kind.expected_faults == 0:
        raise InputError(f"{name} must be empty when expected_faults is 0.")
    faults, detection = kind.detection._after(kind.expected_faults, hours, times)
    return replace(kind, expected_faults=min(faults, MAX_FAULTS), detection=detection)
