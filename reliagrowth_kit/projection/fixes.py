"""Which modes to fix: a knapsack, solved for every budget at once.

Fixing a set S leaves Stein's rate r_D - theta sum_S d_j N_j / T, with theta found from all the BD
modes. So the best set is the one with the largest sum of d_j N_j that the budget can buy.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._crow.limits import Array
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit.projection.estimates import Projection
from reliagrowth_kit.projection.modes import label

_MOST_MODES, _MOST_COST = 2000, 1e15
_MOST_SETS, _MOST_WORK = 100_000, 12_000_000  # in one list, and in all the lists together
_SLACK = 1 + 1e-12  # so that fixes of 0.1 and 0.2 fit a budget of 0.3


@dataclass(frozen=True, repr=False)
class Fixes(Result):
    """The names of the `modes` to fix, their `cost`, and Stein's `mtbf` once they are fixed."""

    modes: tuple[str, ...]
    cost: float
    mtbf: float

    _shown = ("modes", "cost", "mtbf")


@dataclass(frozen=True, repr=False, eq=False)
class FixCurve(Result):
    """MTBF against money: the `costs` and `mtbfs` of the sets that no cheaper set matches.

    `prices` holds the cost of each BD mode's fix, by name.
    """

    prices: dict[str, float]
    costs: Array
    mtbfs: Array
    _origins: list[tuple[str, Any, int]]  # by mode: each set's place among the 2 n tried, and n

    _shown = ("costs", "mtbfs")

    def to_frame(self) -> Any:
        """Return a DataFrame with a row for each set."""
        return pd.DataFrame({"cost": self.costs, "mtbf": self.mtbfs})

    def within(self, budget: float) -> Fixes:
        """Return the best fixes that a budget buys."""
        budget = check.number("budget", budget, at_least=0)
        return self._set(int(np.searchsorted(self.costs, budget * _SLACK, "right")) - 1)

    def reaching(self, target: float) -> Fixes | None:
        """Return the cheapest fixes that reach an MTBF, or None if all together fall short."""
        place = int(np.searchsorted(self.mtbfs * _SLACK, check.number("target", target, above=0)))
        return self._set(place) if place < len(self.costs) else None

    def _set(self, place: int) -> Fixes:
        mtbf, names = float(self.mtbfs[place]), list[str]()
        for name, origin, before in reversed(self._origins):
            added, place = divmod(origin.item(place), before)
            names += [name] * added
        cost = sum(check.exact(self.prices[name]) for name in names)
        return Fixes(tuple(reversed(names)), float(cost), mtbf)


def fix_curve(result: Projection, costs: Mapping[str, float] | None = None) -> FixCurve:
    """Return the best fixes for every budget. `costs` is as for `best_fixes`."""
    delayed = check.instance("result", result, Projection).delayed
    prices = _prices(result, {} if costs is None else costs)
    spent, gained, origins, work = np.zeros(1), np.zeros(1), [], 0
    for mode in delayed:
        # The sets so far, then the same sets with this mode added.
        spent, gained = np.r_[spent, spent + prices[mode.name]], np.r_[gained, gained + mode.gain]
        kept = np.argsort(spent, kind="stable")
        ranked = gained[kept]
        kept = kept[np.r_[True, ranked[1:] > np.maximum.accumulate(ranked)[:-1] * _SLACK]]
        ranked = spent[kept]
        kept = kept[np.r_[ranked[1:] > ranked[:-1] * _SLACK, True]]  # of equal costs, the best
        if len(kept) > _MOST_SETS or (work := work + len(kept)) > _MOST_WORK:
            limit = f"{_MOST_SETS:,} sets of fixes at once, or {_MOST_WORK:,} in all"
            check.complain("costs", f"pass the limit of {limit}. Round them.")
        origins.append((mode.name, kept.astype(np.int32), len(spent) // 2))
        spent, gained = spent[kept], gained[kept]
    mtbfs = 1 / (1 / result.demonstrated - result.theta * gained / result.end)
    return FixCurve(prices, spent, mtbfs, origins)


def best_fixes(
    result: Projection, costs: Mapping[str, float] | None = None, budget: float | None = None
) -> Fixes:
    """Choose the fixes that give the highest MTBF within a budget; of equals, the cheapest.

    `costs` names the fixes of up to 2,000 BD modes; a mode left out has the cost in the log.
    A `budget` of None is no limit.
    """
    curve = fix_curve(result, costs)
    return curve.within(curve.costs[-1] if budget is None else budget)


def _prices(result: Projection, costs: Any) -> dict[str, float]:
    if not hasattr(costs, "items") or hasattr(costs, "columns"):
        check.refuse("costs", costs, "a dict of modes and the costs of their fixes")
    prices: dict[str, Any] = {mode.name: mode.cost for mode in result.delayed}
    if len(prices) > _MOST_MODES:
        check.complain("costs", f"can cover at most {_MOST_MODES:,} BD modes, not {len(prices):,}.")
    for key, cost in costs.items():
        if label(key) not in prices:
            check.complain("costs", f"names {check.brief(label(key))}, which is not a BD mode.")
        prices[label(key)] = cost
    for name, cost in prices.items():
        if cost is None:
            check.complain("costs", f"has no cost for the fix of {check.brief(name)}.")
        of = f"costs: the fix of {check.brief(name)}"
        prices[name] = check.number(of, cost, at_least=0, at_most=_MOST_COST)
    return prices
