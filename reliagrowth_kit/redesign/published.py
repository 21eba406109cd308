"""The examples and tables of Shevasuthisilp and Vardeman (2004), beside their recomputation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from reliagrowth_kit._lazy import pd
from reliagrowth_kit._published import Comparison, read_table
from reliagrowth_kit.redesign.maps import acceleration_gain
from reliagrowth_kit.redesign.plan import Plan, solve
from reliagrowth_kit.redesign.program import Program, transition_matrix

__all__ = ["accelerated_example", "acceleration_table", "compare", "example", "plans_table"]

_SOURCE = "Shevasuthisilp and Vardeman (2004)"
_BINS = ["unchanged", "gain_0_5", "gain_5_10", "gain_10_15", "gain_15_20"]
_ROUNDING = 1e-9
_LAST_DIGIT = 0.01  # of a printed value
_TRIALS = 25_000
_ERRATA = (
    "In Tables A.4 and A.5, for reliabilities (0.80, 0.85, 0.90), prior (0, 0.7, 0.3) and D = 5, "
    "the first final probability should read 0.202; with 0.220 the three do not sum to 1.",
    "For the middle range of budgets, the formula of Section 4.2.1 has the test's term where "
    "Proposition 7 calls for the redesign's.",
    "The one lattice that is stated, M = 5,000, would have 2.6e13 points for five states, so the "
    "timings for more than three states presumably used a coarser one.",
)


def example(states: int = 3, *, improve: float = 0.25) -> Program:
    """Return the first row of Table A.1, or its like with more or fewer evenly spaced states."""
    transition = transition_matrix(states, stay=0.05, improve=improve)
    return Program(
        budget=1000,
        test_cost=5,
        redesign_cost=5,
        reliabilities=np.linspace(0.1, 0.9, len(transition)).round(12),
        transition=transition,
        prior=np.eye(len(transition))[0],
    )


def accelerated_example() -> Program:
    """Return the last case of Table A.9 (tenfold stress), starting in the worst state."""
    transition = transition_matrix(3, stay=0.05, improve=0.75)
    return Program(1000, 2.5, 5, (0.9, 0.945, 0.99), transition, (1, 0, 0), acceleration=10)


def plans_table() -> pd.DataFrame:
    """Return Tables A.1 to A.5. The last two columns, not the paper's, bracket the optimum."""
    return read_table("redesign", "redesign_plans")


def acceleration_table() -> pd.DataFrame:
    """Return Tables A.7 to A.9: how many of 66 priors gain how much from acceleration."""
    return read_table("redesign", "redesign_acceleration")


def compare() -> list[Comparison]:
    """Recompute the paper's tables."""
    return [_compare_plans(), _compare_acceleration()]


def _program(row: Any, prior: Sequence[float], acceleration: float = 1) -> Program:
    costs, reliabilities = (row.test_cost, row.redesign_cost), (row.r1, row.r2, row.r3)
    transition = transition_matrix(3, stay=row.g, improve=row.f)
    return Program(row.budget, *costs, reliabilities, transition, prior, acceleration)


def _standard_error(plan: Plan) -> float:
    """Return that of the paper's mean, over its trials, of systems built x their reliability."""
    _, systems, mass = plan._nodes
    scores = np.outer(systems, plan.program.reliabilities)
    return float(np.sqrt((mass * (scores - plan.value) ** 2).sum() / _TRIALS))


def _compare_plans() -> Comparison:
    printed = plans_table()
    plans = [solve(_program(row, (row.s1, row.s2, row.s3))) for row in printed.itertuples()]
    values = np.array([plan.value for plan in plans])
    errors = np.array([_standard_error(plan) for plan in plans])
    off = (np.abs(values - printed.value) - _LAST_DIGIT / 2) / errors.clip(min=_ROUNDING)
    table = printed[["table"]].assign(
        prior=[" ".join(f"{s:g}" for s in plan.program.prior) for plan in plans],
        printed_action=printed.first_action,
        action=[plan.first_action for plan in plans],
        printed_value=printed.value,
        value=values.round(3),
        standard_error=errors.round(3),
        printed_tests=printed.tests,
        tests=[round(plan.expected_tests, 2) for plan in plans],
    )
    same = table.action == table.printed_action
    shortfall = (1 - values / printed.optimum_at_least).max()
    within = shortfall <= 1e-4 and (values <= printed.optimum_at_most + _ROUNDING).all()
    summary = (
        f"{same.sum()} of {len(table)} first actions are as printed. The paper gives these tables "
        f"as simulation results from {_TRIALS:,} trials, so a printed value may lie on either side "
        f"of the optimum: the first, {printed.value[0]}, is {off[0]:.1f} standard errors above it. "
        f"Ours are exact, and differ by at most {np.abs(values / printed.value - 1).max():.2%}, or "
        f"{off.max():.1f} standard errors. Each must lie under a proven upper bound and within "
        f"0.01% of the best plan known; the largest shortfall is {max(shortfall, 0):.4%}. Mean "
        "tests are not judged, because plans of almost equal value can test quite differently."
    )
    return Comparison(
        f"{_SOURCE}, Tables A.1 to A.5", table, bool(same.all() and within), summary, _ERRATA
    )


def _compare_acceleration() -> Comparison:
    printed = acceleration_table()
    counts = []
    for row in printed.itertuples():
        gains = acceleration_gain(_program(row, (1, 0, 0), row.acceleration)).gains
        counts.append(np.bincount(np.searchsorted([0, 5, 10, 15], gains), minlength=len(_BINS)))
    table = printed[["table", "test_cost", "redesign_cost", "f", "acceleration"]].assign(
        printed=[" ".join(map(str, row)) for row in printed[_BINS].to_numpy()],
        computed=[" ".join(map(str, row)) for row in counts],
    )
    worst = int(np.abs(printed[_BINS].to_numpy() - counts).max())
    summary = (
        "How many of 66 priors gain nothing from acceleration, up to 5 systems, 5 to 10, 10 to 15, "
        f"and more. {(table.printed == table.computed).sum()} of {len(table)} cases match exactly. "
        f"The paper's gains are means of {_TRIALS:,} trials, so a count may be off by 5; "
        f"the most is {worst}."
    )
    return Comparison(f"{_SOURCE}, Tables A.7 to A.9", table, worst <= 5, summary)
