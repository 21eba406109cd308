"""Maillart's study of 243 scenarios, and its analysis.

The analysis of variance is the thesis's. Each row's response is its mean divided by that mean's
standard error. The model has seven factors and their two-factor interactions, in sum-to-zero
coding, without estimator x rule, since Fries was not run with U-exp. A term's sum of squares is
the rise in the residual sum when that term alone is dropped (Type III).
"""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress
from reliagrowth_kit.taaf.designs import LEVELS, RATES, thesis_design
from reliagrowth_kit.taaf.rules import UExp, UMax
from reliagrowth_kit.taaf.simulation import MEASURES, play

FACTORS = (
    "estimator",
    "rule",
    "true_model",
    "growth_level",
    "lot_size",
    "limiting_reliability",
    "fix_probability",
)
_ROWS = 243


def study(
    runs: int = 1000,
    seed: int = 1,
    *,
    as_published: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Simulate the thesis's Table B.1: 243 rows in its order, with means and variances.

    `runs` is for each row, from 2 to 20,576. With ``as_published=False`` every failure counts.
    The result is the same for any number of `threads`; the default is one a core, up to 8.
    """
    runs = check.whole("runs", runs, at_least=2)
    cases = thesis_design(as_published=as_published)
    rows: list[tuple[Any, Any]] = [(case, UMax("fries")) for case in cases]
    for first in range(0, len(cases), len(LEVELS)):
        rows += [(case, rule) for rule in (UMax(), UExp()) for case in cases[first : first + 3]]
    played = play([(*row, i) for i, row in enumerate(rows)], runs, seed, progress, threads)

    columns: dict[str, Any] = {
        "row": np.arange(1, len(rows) + 1),
        "estimator": [rule.estimator for _, rule in rows],
        "rule": ["u_max" if isinstance(rule, UMax) else "u_exp" for _, rule in rows],
        "true_model": [case.growth for case, _ in rows],
        "growth_level": [LEVELS[RATES[case.growth].index(case.rate)] for case, _ in rows],
        "growth_parameter": [case.rate for case, _ in rows],
        "lot_size": [case.lot_size for case, _ in rows],
        "limiting_reliability": [case.limit for case, _ in rows],
        "fix_probability": [case.fix_probability for case, _ in rows],
    }
    for i, name in enumerate(MEASURES):
        values = np.ascontiguousarray(played[..., i])
        columns |= {f"mean_{name}": values.mean(axis=1), f"var_{name}": values.var(axis=1, ddof=1)}
    return pd.DataFrame(columns)


def main_effects(table: pd.DataFrame, measure: str = "utility_lost") -> pd.DataFrame:
    """Return a measure's mean at each level of each factor: columns factor, level, mean, rows.

    `table` is a result of `study`, or some of its rows. Fries was run with U-max only, so the
    estimator and rule effects overlap; `interaction` separates them.
    """
    values = _column(table, f"mean_{check.choice('measure', measure, MEASURES)}")
    rows = [
        (factor, level, values[at].mean(), int(at.sum()))
        for factor in FACTORS
        for level, at in _levels(table, factor).items()
    ]
    return pd.DataFrame(rows, columns=["factor", "level", "mean", "rows"])


def interaction(
    table: pd.DataFrame, first: str, second: str, measure: str = "utility_lost"
) -> pd.DataFrame:
    """Return a measure's mean for each pair of levels that was run: columns first, second, mean."""
    values = _column(table, f"mean_{check.choice('measure', measure, MEASURES)}")
    check.choice("first", first, FACTORS)
    check.choice("second", second, [factor for factor in FACTORS if factor != first])
    rows = [
        (one, other, values[here & there].mean())
        for one, here in _levels(table, first).items()
        for other, there in _levels(table, second).items()
        if (here & there).any()
    ]
    return pd.DataFrame(rows, columns=[first, second, "mean"])


def anova(table: pd.DataFrame, *, runs: int = 1000, scaled: bool = True) -> pd.DataFrame:
    """Return each term's degrees of freedom, and its Type III sum of squares for each measure.

    `table` is a result of `study`, with so many `runs` a row. `scaled` divides each mean by its
    standard error, as the thesis did, which mixes effects on the mean with those on the spread.
    The design is a fraction, so a term is given only the degrees of freedom that are its alone.
    """
    runs = check.whole("runs", runs, at_least=2)
    response = np.column_stack([_column(table, f"mean_{name}") for name in MEASURES])
    if check.flag("scaled", scaled):
        variance = np.column_stack([_column(table, f"var_{name}") for name in MEASURES])
        if variance.min() < 1e-20:
            check.refuse("each variance in table", variance.min(), "above 0 (try more runs)")
        response = response / np.sqrt(variance / runs)

    terms = {}
    for factor in FACTORS:
        indicators = np.array(list(_levels(table, factor).values()), float).T
        terms[factor] = indicators[:, :-1] - indicators[:, -1:]
    for one, other in combinations(FACTORS, 2):
        if (one, other) != ("estimator", "rule"):
            crossed = terms[one][:, :, None] * terms[other][:, None, :]
            terms[f"{one} x {other}"] = crossed.reshape(len(table), -1)

    owners = np.array(["", *(name for name, part in terms.items() for _ in part.T)])
    columns = np.column_stack([np.ones(len(table)), *terms.values(), response - response.mean(0)])
    products = np.einsum("ij,ik->jk", columns, columns)

    def fit(without: str | None) -> tuple[int, np.ndarray]:
        """Return the rank and the residual sums, by elimination in the normal equations."""
        # A threaded LAPACK can take seconds over these small problems on a busy machine.
        left, rank = products.copy(), 0
        for j, owner in enumerate(owners):
            if owner != without and left[j, j] > 1e-8:  # else earlier columns already span it
                left[j:, j:] -= np.outer(left[j, j:], left[j, j:] / left[j, j])
                rank += 1
        return rank, np.maximum(left.diagonal()[len(owners) :], 0)

    rank, residual = fit(None)
    rows = []
    for name in terms:
        smaller, worse = fit(name)
        if smaller < rank:
            rows.append((name, rank - smaller, *np.maximum(worse - residual, 0)))
    rows.append(("residual", len(table) - rank, *residual))
    return pd.DataFrame(rows, columns=["source", "df", *MEASURES]).set_index("source")


def _column(table: Any, name: str) -> np.ndarray:
    check.instance("table", table, pd.DataFrame)
    check.whole("the number of rows in table", len(table), at_least=1, at_most=100 * _ROWS)
    for needed in (*FACTORS, name):
        if list(table.columns).count(needed) != 1 or table[needed].isna().any():
            raise check.InputError(f"table needs one full column '{needed}', as `study` gives.")
    return np.array(check.numbers(name, table[name], most=len(table), above=-1e15, below=1e15))


def _levels(table: pd.DataFrame, factor: str) -> dict[Any, np.ndarray]:
    """Return which rows have each level: names in order of appearance, numbers ascending."""
    numeric = table[factor].dtype.kind in "if"
    column = table[factor] if numeric else table[factor].astype(str)
    codes, levels = column.factorize(sort=numeric)
    check.whole(f"the number of levels of {factor}", len(levels), at_most=5)
    return {level: codes == i for i, level in enumerate(levels.tolist())}
