"""How the cost and the best duration move with the inputs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.cost_benefit.case import Case, MixedCase, check_case
from reliagrowth_kit.cost_benefit.costs import Costs
from reliagrowth_kit.cost_benefit.limits import MAX_FAULTS, MAX_MONEY, MAX_RATIO, Array, points
from reliagrowth_kit.cost_benefit.optimum import _longest, optimize

MAX_RATIOS = 200
MAX_VALUES = 50
MAX_SURFACE_HOURS = 5_000
PAPER_RATIOS = (5, 7.5, 10, 12.5, 15, 17.5, 20, 22.5, 25)
_PARAMETERS: tuple[str, ...] = ("hourly_cost", "fix_cost", "expected_faults", "annual_rate")
_PARAMETERS += ("field_discount", "field_mean_hours")


@dataclass(frozen=True, repr=False, eq=False)
class CostSurface(Result):
    """Total `costs`, a row for each penalty ratio and a column for each duration.

    `best_hours` and `best_costs` give the exact optimum of each row, on the grid or off it.
    """

    case: Case
    hours: Array
    penalty_ratios: Array
    costs: Array
    best_hours: Array
    best_costs: Array

    _shown = ("penalty_ratios", "best_hours", "best_costs")

    def to_frame(self) -> pd.DataFrame:
        """Return the costs, indexed by penalty ratio, with a column for each duration."""
        rows = pd.Index(self.penalty_ratios, name="penalty_ratio")
        return pd.DataFrame(self.costs, rows, pd.Index(self.hours, name="hours"))


def hours_to_show(case: Case | MixedCase, *, planned: float = 0) -> Array:
    """Return 201 even durations for a figure, taking in every minimum and the planned hours."""
    best = optimize(case)
    planned = _checks.number("planned", planned, at_least=0, at_most=case._priced_hours)
    medians = [float(c.detection._hours_at(np.log([2.0]))[0]) for c in case._classes]
    # The test alone costs more than all the penalties from here on, so nothing of note follows.
    hopeless = 2 * best.cost_untested / case.hourly_cost if case.hourly_cost else np.inf
    typical = min(2 * max(medians), hopeless) or 2 * max(medians)
    end = min(max(typical, 2 * max((best.hours, *best.local_minima))), _longest(case) or np.inf)
    end = min(max(end, 1.25 * planned), case._priced_hours)
    return np.linspace(0, end if end > 1e-100 else 1.0, 201)


def cost_surface(
    case: Case, hours: ArrayLike | None = None, penalty_ratios: ArrayLike = PAPER_RATIOS
) -> CostSurface:
    """Return the total cost over up to `MAX_SURFACE_HOURS` durations and `MAX_RATIOS` ratios."""
    _checks.instance("case", case, Case)
    ratios = _ratios(penalty_ratios)
    if hours is None:
        hours = hours_to_show(replace(case, penalty_ratio=ratios.max()))
    t = np.atleast_1d(points("hours", hours, at_most=case._priced_hours, most=MAX_SURFACE_HOURS))
    unit = replace(case, penalty_ratio=1).cost_parts(t)
    costs = unit.testing + unit.fixing + np.outer(ratios, unit.penalty)
    best = [optimize(replace(case, penalty_ratio=k)) for k in ratios]
    best_hours, best_costs = np.array([(b.hours, b.cost) for b in best]).T
    return CostSurface(case, t, ratios, costs, best_hours, best_costs)


def sensitivity(
    case: Case,
    parameter: str,
    values: ArrayLike,
    *,
    penalty_ratios: ArrayLike = PAPER_RATIOS,
    hold_penalty: bool = False,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Return the optimum for each of up to `MAX_VALUES` values of an input, at each penalty ratio.

    The columns are the `parameter` (a cost, expected_faults, annual_rate or either field_ input),
    penalty_ratio, hours and cost. The paper holds the ratio, so that a dearer fix means a dearer
    field fault too. With `hold_penalty` the ratios refer to the case's own `fix_cost`.
    """
    _checks.instance("case", case, Case)
    _checks.choice("parameter", parameter, _PARAMETERS)
    hold = _checks.flag("hold_penalty", hold_penalty) and parameter == "fix_cost"
    levels = _checks.numbers("values", values, fewest=1, most=MAX_VALUES, above=0 if hold else None)
    ratios, report = _ratios(penalty_ratios), _checks.progress(progress)
    rows = []
    for done, value in enumerate(levels, 1):
        change: dict[str, Any] = {parameter: value}
        if parameter.startswith("field_"):
            change = {"field_discount": None, "field_mean_hours": None} | change
        for ratio in ratios.tolist():
            change["penalty_ratio"] = ratio * case.fix_cost / value if hold else ratio
            best = optimize(replace(case, **change))
            rows.append((value, ratio, best.hours, best.cost))
        report(done / len(levels))
    return pd.DataFrame(rows, columns=[parameter, "penalty_ratio", "hours", "cost"])


def sensitivity_tables(
    case: Case, *, penalty_ratios: ArrayLike = PAPER_RATIOS
) -> dict[str, pd.DataFrame]:
    """Return the paper's three `sensitivity` tables for any case, by the name of the input.

    As in the paper, each cost moves by a half either way, and the faults by two sevenths.
    """
    _checks.instance("case", case, Case)
    steps = {
        "hourly_cost": (1 / 2, MAX_MONEY),
        "fix_cost": (1 / 2, MAX_MONEY),
        "expected_faults": (2 / 7, MAX_FAULTS),
    }
    tables = {}
    for name, (step, limit) in steps.items():
        base = getattr(case, name)
        values = sorted({base - base * step, base, min(base + base * step, limit)})
        tables[name] = sensitivity(case, name, values, penalty_ratios=penalty_ratios)
    return tables


def class_table(case: Case | MixedCase, hours: float) -> pd.DataFrame:
    """Return each class's expected faults found and left, and its fixing and penalty costs."""
    hours, classes = _checks.number("hours", hours), check_case(case)._classes
    prices = {name: getattr(case, name) for name in Costs.__dataclass_fields__}
    prices["faults_shape"] = None  # no expected cost depends on it
    rows = []
    for kind in classes:
        alone = MixedCase(classes=[kind], **prices)
        parts, left = alone.cost_parts(hours), alone.faults_left(hours)
        rows.append((kind.name, kind.expected_faults - left, left, parts.fixing, parts.penalty))
    return pd.DataFrame(rows, columns=["name", "found", "left", "fixing", "penalty"])


def _ratios(values: ArrayLike) -> Array:
    bounds = {"at_least": 0, "at_most": MAX_RATIO}
    return np.array(_checks.numbers("penalty_ratios", values, fewest=1, most=MAX_RATIOS, **bounds))
