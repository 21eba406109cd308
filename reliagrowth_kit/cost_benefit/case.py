"""The problem: a design's faults, in one class or several, and the prices of a test."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit.cost_benefit import limits
from reliagrowth_kit.cost_benefit.costs import Costs, FaultClass
from reliagrowth_kit.cost_benefit.detection import Detection, Lomax, UpdatedLomax
from reliagrowth_kit.cost_benefit.limits import MAX_CLASSES, MAX_FAULTS, Array, points, unwrap

MAX_FAULT_TIMES = 100_000
_ROOM = MAX_FAULTS * (1 + 1e-12)  # the limit, with room for rounding in a sum


@dataclass(frozen=True, kw_only=True)
class Case(Costs):
    """A design about to go on a reliability growth test.

    The package's docstring names the costs, and gives the formula.

    Parameters
    ----------
    faults_shape
        How sure `expected_faults` is: the shape of its gamma distribution. With 1 it is a rough
        guess, which the faults seen soon overrule. None is the paper's known mean.
    annual_rate, hours_a_year
        Continuous interest (0.05 is 5% a year), and the test done in a year, in any unit.
    field_discount, field_mean_hours
        The mean discount factor from release to a field failure, or the mean hours until it.
        Give one, unless there is no interest.
    valued, max_hours
        "release", as in the paper, or "today", which prices all durations at one date and so
        rewards delay; and the longest test that `optimize` may choose.
    """

    expected_faults: float
    penalty_ratio: float
    detection: Detection

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("expected_faults", "penalty_ratio"):
            object.__setattr__(self, name, getattr(self._classes[0], name))

    def after(self, hours: float, fault_times: ArrayLike = ()) -> Case:
        """Return the case from here on, once the test has run `hours` and shown these faults.

        Times count from the start of this case, and the new case counts from now. Money
        already spent is left out. The faults' times teach a Lomax law its rate. Their number
        teaches how many are left only if `faults_shape` is given.
        """
        hours, times = check_record(hours, fault_times)
        (left,), changes = _after(self, hours, [times], times.size)
        changes |= {"expected_faults": left.expected_faults, "detection": left.detection}
        return replace(self, **changes)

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
    """Up to `MAX_CLASSES` `classes` of fault; the prices are as in `Case`.

    With a `faults_shape` the expected numbers are all off by one uncertain factor. No class can
    then have a Lomax law.
    """

    classes: Sequence[FaultClass]

    def __post_init__(self) -> None:
        super().__post_init__()
        classes = _checks.items("classes", self.classes, fewest=1, most=MAX_CLASSES)
        names = [_checks.instance("classes (each entry)", c, FaultClass).name for c in classes]
        for name in names:
            if names.count(name) > 1:
                _checks.complain("classes", f"has the name {_checks.brief(name)} more than once.")
        object.__setattr__(self, "classes", tuple(classes))
        _checks.number("expected_faults of all classes", self.expected_faults, at_most=_ROOM)
        if self.faults_shape and self._learns_rate:
            _checks.refuse("faults_shape", self.faults_shape, "None if a class has a Lomax law")

    @property
    def expected_faults(self) -> float:
        """The mean number of faults in all classes together."""
        return sum(c.expected_faults for c in self.classes)

    def after(
        self, hours: float, fault_times: Mapping[str, ArrayLike] | ArrayLike | None = None
    ) -> MixedCase:
        """Return the case from here on, as `Case.after` does, given the times by class name.

        Where no class has a Lomax law, one list of all the times will do.
        """
        given = {} if fault_times is None else fault_times
        names = [c.name for c in self.classes]
        if isinstance(given, Mapping):
            for name in given:
                _checks.choice("fault_times (each name)", name, names)
            times = [check_record(hours, given.get(name, ()), f" of '{name}'")[1] for name in names]
            seen = sum(map(len, times))
        elif self._learns_rate:
            _checks.refuse("fault_times", given, "a dict from class name to times")
        else:
            times, seen = [np.empty(0)] * len(names), check_record(hours, given)[1].size
        left, changes = _after(self, float(hours), times, seen)
        return replace(self, classes=left, **changes)

    @property
    def _classes(self) -> tuple[FaultClass, ...]:
        return tuple(self.classes)


def check_case(case: Any) -> Case | MixedCase:
    """Return a case of either kind."""
    if not isinstance(case, Case | MixedCase):
        _checks.refuse("case", case, "a Case or a MixedCase")
    return case


def check_record(hours: float, fault_times: ArrayLike, of: str = "") -> tuple[float, Array]:
    """Return the hours tested, and the times of the faults within them."""
    hours = _checks.number("hours", hours, at_least=0, at_most=limits.MAX_HOURS)
    times = points(f"fault_times{of}", fault_times, at_most=limits.MAX_HOURS, most=MAX_FAULT_TIMES)
    if not times.ndim:
        _checks.refuse(f"fault_times{of}", fault_times, "a list")
    for i in np.flatnonzero(times > hours)[:1]:
        allowed = f"within the {hours:,.12g} hours tested"
        _checks.refuse(f"fault_times{of} (entry {i + 1})", times[i], allowed)
    return hours, times


def rate_belief(kind: FaultClass, faults_shape: float | None) -> UpdatedLomax | None:
    """Return what is believed of the rate that the faults of a class share; None if it is known."""
    law = kind.detection
    if isinstance(law, Lomax):
        return UpdatedLomax(law.shape, law.scale, kind.expected_faults, 0, faults_shape)
    if not isinstance(law, UpdatedLomax):
        return None
    for name, given, implied in (
        ("expected_faults", kind.expected_faults, law.faults_left),
        ("faults_shape", faults_shape, law.initial_shape and law.initial_shape + law.seen),
    ):
        if not math.isclose(given or 0, implied or 0, rel_tol=1e-9):
            rule = f"the {_checks.brief(implied)} that the test so far implies"
            _checks.complain(name, f"must be {rule}. Change it before calling after().")
    return law


def _after(
    case: Case | MixedCase, hours: float, times: Sequence[Array], seen: int
) -> tuple[list[FaultClass], dict[str, Any]]:
    """Return the classes from here on, and the case's other changes."""
    g, t = case.faults_shape, np.array(hours)
    # Under known laws the gamma prior is conjugate: (g + seen) / (g + expected to be seen).
    surprise = (g + seen) / (g + float(case._finds(t))) if g else 1
    classes = []
    for kind, x in zip(case._classes, times, strict=True):
        if (x.size and not kind.expected_faults) or (seen and not case.expected_faults):
            _checks.complain("fault_times", "must be empty when expected_faults is 0.")
        law = kind.detection._aged(hours)
        left = surprise * kind.expected_faults * float(kind.detection._survival(t))
        if old := rate_belief(kind, g):
            scale = old.scale + float(x.sum()) + x.size * old.hours
            law = replace(old, shape=old.shape + x.size, scale=scale)
            law = replace(law, hours=old.hours + hours, seen=old.seen + x.size)
            left = law.faults_left
        if left > _ROOM:
            trouble = f"implies {left:,.0f} faults still hidden, but the limit is {MAX_FAULTS:,}."
            _checks.complain("fault_times", trouble)
        classes.append(replace(kind, expected_faults=min(left, MAX_FAULTS), detection=law))
    max_hours = None if case.max_hours is None else max(case.max_hours - hours, 0)
    return classes, {"max_hours": max_hours, "faults_shape": g and g + seen}
