"""Which rule loses least? Rules side by side on the same runs, and along the lot size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.taaf.rules import Rule
from reliagrowth_kit.taaf.scenario import Scenario, checked_lot_size
from reliagrowth_kit.taaf.simulation import DEFAULT_RULES, MEASURES, checked_rules, play

MAX_SCENARIOS = 1_000
MAX_LOT_SIZES = 100
LOT_SIZES = (20, 35, 50, 75, 100, 150, 220, 350, 500, 700, 1000, 2000)
_LOST = MEASURES.index("utility_lost")


@dataclass(frozen=True, repr=False, eq=False)
class RuleComparison(Result):
    """Rules tried on the same runs. The dicts give, for each measure, one value a rule.

    Attributes
    ----------
    mean, standard_error
        Over the runs, with equal weight on each scenario.
    excess_loss, excess_error
        Each rule's mean utility lost beyond the best rule's, and the standard error of that
        difference, taken run by run.
    losses
        Utility lost, by rule, scenario and run.
    """

    scenarios: tuple[Scenario, ...]
    rules: tuple[Rule, ...]
    runs: int
    mean: dict[str, np.ndarray]
    standard_error: dict[str, np.ndarray]
    excess_loss: np.ndarray
    excess_error: np.ndarray
    losses: np.ndarray

    _shown = ("best", "utility_lost", "runs")

    @property
    def names(self) -> tuple[str, ...]:
        """The rules' names, in order."""
        return tuple(rule.name for rule in self.rules)

    @property
    def utility_lost(self) -> dict[str, float]:
        """Mean utility lost, by the rule's name."""
        return dict(zip(self.names, self.mean["utility_lost"].tolist(), strict=True))

    @property
    def best(self) -> str:
        """The name of the rule that lost least in these runs."""
        return self.names[self.excess_loss.argmin()]

    def to_frame(self) -> pd.DataFrame:
        """Return the means, each followed by its standard error, one row a rule."""
        columns: dict[str, np.ndarray] = {}
        for name in MEASURES:
            columns |= {name: self.mean[name], f"{name}_se": self.standard_error[name]}
        columns |= {"excess_loss": self.excess_loss, "excess_loss_se": self.excess_error}
        return pd.DataFrame(columns, index=pd.Index(self.names, name="rule"))


@dataclass(frozen=True, repr=False, eq=False)
class LossByLotSize(Result):
    """Mean utility lost and its standard error along `lot_sizes`, by the rule's name."""

    scenarios: tuple[Scenario, ...]
    rules: tuple[Rule, ...]
    runs: int
    lot_sizes: np.ndarray
    utility_lost: dict[str, np.ndarray]
    standard_error: dict[str, np.ndarray]

    _shown = ("lot_sizes", "utility_lost", "crossover")

    def overtakes(self, rule: str, other: str) -> float | None:
        """Return the lot size from which the first named rule stays ahead of the other.

        It is interpolated in the logarithm of the lot size. None means that the rule is never
        behind, or is still behind at the largest lot.
        """
        gap = (
            self.utility_lost[check.choice("rule", rule, self.utility_lost)]
            - self.utility_lost[check.choice("other", other, self.utility_lost)]
        )
        behind = np.flatnonzero(gap > 0)
        if len(behind) == 0 or behind[-1] == len(gap) - 1:
            return None
        i = behind[-1]
        small, large = self.lot_sizes[i : i + 2]
        return float(small * (large / small) ** (gap[i] / (gap[i] - gap[i + 1])))

    @property
    def crossover(self) -> float | None:
        """Where the first U-max among the rules overtakes the first U-exp, if it does."""
        u_max, u_exp = (
            [name for name in self.utility_lost if name.startswith(stem)]
            for stem in ("U-max", "U-exp")
        )
        return self.overtakes(u_max[0], u_exp[0]) if u_max and u_exp else None

    def to_frame(self) -> pd.DataFrame:
        """Return mean utility lost, one row a lot size and one column a rule."""
        return pd.DataFrame(self.utility_lost, index=pd.Index(self.lot_sizes, name="lot_size"))


def compare_rules(
    scenarios: Scenario | Sequence[Scenario],
    rules: Sequence[Rule] = DEFAULT_RULES,
    *,
    runs: int = 1000,
    seed: int = 1,
    progress: Progress | None = None,
) -> RuleComparison:
    """Try the rules on the same runs of one scenario, or of each in a list.

    There may be `MAX_SCENARIOS` (1,000) scenarios and `MAX_RULES` (20) rules. The limits of
    `simulate` hold for all of them together, and a standard error needs two runs.
    """
    cases, chosen = _checked_scenarios(scenarios), checked_rules(rules)
    runs = check.whole("runs", runs, at_least=2)
    jobs = [(case, rule, i) for rule in chosen for i, case in enumerate(cases)]
    played = play(jobs, runs, seed, progress).reshape(len(chosen), len(cases), runs, -1)
    mean, error = {}, {}
    for i, name in enumerate(MEASURES):
        mean[name], error[name] = _mean_and_error(played[..., i])
    losses = played[..., _LOST].copy()
    excess = _mean_and_error(losses - losses[mean["utility_lost"].argmin()])
    return RuleComparison(cases, chosen, runs, mean, error, *excess, losses)


def loss_by_lot_size(
    scenarios: Scenario | Sequence[Scenario],
    rules: Sequence[Rule] = DEFAULT_RULES,
    *,
    lot_sizes: Sequence[int] = LOT_SIZES,
    runs: int = 500,
    seed: int = 1,
    progress: Progress | None = None,
) -> LossByLotSize:
    """Compare the rules as `compare_rules` does, with each lot size put into the scenarios.

    There may be `MAX_LOT_SIZES` (100) lot sizes. All share their random numbers, which keeps
    the curves smooth.
    """
    cases, chosen = _checked_scenarios(scenarios), checked_rules(rules)
    listed = check.items("lot_sizes", lot_sizes, fewest=1, most=MAX_LOT_SIZES)
    sizes = sorted({checked_lot_size(size, "each of lot_sizes") for size in listed})
    check.whole("scenarios times lot_sizes", len(cases) * len(sizes), at_most=10 * MAX_SCENARIOS)
    runs = check.whole("runs", runs, at_least=2)
    resized = [(i, replace(case, lot_size=size)) for size in sizes for i, case in enumerate(cases)]
    jobs = [(case, rule, i) for rule in chosen for i, case in resized]
    losses = play(jobs, runs, seed, progress)[..., _LOST]
    mean, error = (
        {rule.name: row for rule, row in zip(chosen, values, strict=True)}
        for values in _mean_and_error(losses.reshape(len(chosen), len(sizes), len(cases), runs))
    )
    return LossByLotSize(cases, chosen, runs, np.array(sizes), mean, error)


def _checked_scenarios(scenarios: Any) -> tuple[Scenario, ...]:
    listed = [scenarios] if isinstance(scenarios, Scenario) else scenarios
    entries = check.items("scenarios", listed, fewest=1, most=MAX_SCENARIOS)
    return tuple(check.instance("each of scenarios", entry, Scenario) for entry in entries)


def _mean_and_error(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Average over the last two axes: scenarios, which are fixed, and runs, which are random."""
    scenarios, runs = values.shape[-2:]
    variance = values.var(axis=-1, ddof=1).sum(axis=-1) / (runs * scenarios**2)
    return values.mean(axis=(-2, -1)), np.sqrt(variance)
