"""Maillart's example and tables, beside what the kit computes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._published import Comparison, read_table
from reliagrowth_kit.taaf.advice import estimate_path
from reliagrowth_kit.taaf.designs import RATES
from reliagrowth_kit.taaf.experiment import FACTORS, anova, study
from reliagrowth_kit.taaf.rules import UExp, UMax
from reliagrowth_kit.taaf.scenario import GROWTH_MODELS, Scenario
from reliagrowth_kit.taaf.simulation import MEASURES, simulate

__all__ = [
    "MISPRINTED_ROWS",
    "anova_beside",
    "as_written",
    "compare",
    "example",
    "printed_study",
    "z_scores",
]

MISPRINTED_ROWS = (138, 144, 150)
_PRINTED_RUNS = 1000
_RUNS = 4000
_LEAST_VARIANCE = 0.00005  # they are printed to four decimals, and one reads 0.0000
_TERMS = dict(zip(("EST", "RULE", "TRUE", "GRATE", "N", "RINF", "PS"), FACTORS, strict=True))
_STUDY_ERRATA = (
    "Rows 138, 144 and 150 (lots of 75) carry the figures of rows 156, 162 and 168 (lots of 350). "
    "Mended, smoothing with U-max loses 6.1% and tests 9.8% of the lot, not 5.8% and 9.3%.",
    "Three factor codes are mended in the kit's copy: row 18 has high growth, row 112 a limit of "
    "0.95, and row 158 a limit of 0.85. Rows 152 and 187 fit a fix probability of 0.90, not 0.85.",
    "Utility lost is headed as a percentage, but given as a fraction.",
    "The listed program, which the kit follows, differs from the text. It weighs a success too, "
    "unlike equations 3.2 and 3.8 to 3.11. It makes no fix at the first failure, and starts "
    "Lloyd-Lipow growth at 1 - g, above its curve.",
    "The program has 1 for the limit in equation 3.16, and 1/b for the power b of t in 3.17.",
)


class _WrittenUMax(UMax):
    _as_written = True


class _WrittenUExp(UExp):
    _as_written = True


def example(*, as_published: bool = False) -> Scenario:
    """Return the first scenario of the study: a lot of 75, growing slowly from 0.65 to 0.85."""
    return Scenario("fries", 0.8, 75, 0.65, 0.85, 0.85, as_published=as_published)


def as_written(rule: UMax | UExp) -> UMax | UExp:
    """Return the rule as the thesis's equations state it, which is not the rule that was run.

    It checks from the first failure on, forecasts the estimate that a failure really gives, and
    in U-max ignores a success. With smoothing, that U-max always stops at the first failure.
    """
    if not isinstance(rule, UMax | UExp):
        check.refuse("rule", rule, "a UMax or a UExp")
    return (_WrittenUMax if isinstance(rule, UMax) else _WrittenUExp)(rule.estimator, rule.weight)


def printed_study() -> pd.DataFrame:
    """Return Table B.1 as printed, with its factor codes mended, in the columns of `study`."""
    return read_table("taaf", "study")


def z_scores(runs: int = 1000, seed: int = 1) -> pd.DataFrame:
    """Return simulated less printed means, in standard errors of that difference, by row."""
    return _z_scores(study(runs, seed), runs)


def _z_scores(computed: pd.DataFrame, runs: int) -> pd.DataFrame:
    printed = printed_study()
    scores = {}
    for name in MEASURES:
        variance = printed[f"var_{name}"].clip(lower=_LEAST_VARIANCE) / _PRINTED_RUNS
        error = np.sqrt(variance + computed[f"var_{name}"] / runs)
        scores[name] = (computed[f"mean_{name}"] - printed[f"mean_{name}"]) / error
    return pd.DataFrame(scores).set_index(printed["row"])


def compare() -> list[Comparison]:
    """Recompute the thesis's five tables."""
    computed = study(_RUNS)
    return [_study(computed), _smoothing(), _anova(computed), _by_weight(), _by_start()]


def _study(computed: pd.DataFrame) -> Comparison:
    worst = _z_scores(computed, _RUNS).abs().max(axis=1)
    sound = worst.drop(list(MISPRINTED_ROWS))
    table = pd.DataFrame(index=worst.index)
    for name, short in zip(MEASURES, ("lag", "rel.", "lost", "tested"), strict=True):
        table[f"{short} printed"] = printed_study()[f"mean_{name}"].to_numpy()
        table[f"{short} kit"] = computed[f"mean_{name}"].round(4).to_numpy()
    table["worst z"] = worst.round(1)
    summary = (
        f"{(worst < 4).sum()} of 243 rows are within 4 standard errors on all four measures, with "
        f"{_RUNS:,} runs a row. Outside the three misprinted rows the worst is {sound.max():.1f}."
    )
    title = "Maillart (1997), Table B.1: the 243 scenarios"
    return Comparison(title, table.reset_index(), bool(sound.max() < 4), summary, _STUDY_ERRATA)


def _smoothing() -> Comparison:
    printed = read_table("taaf", "smoothing_estimates")
    lengths = printed["stage_length"].to_numpy()
    record = "".join("S" * (length - 1) + "F" for length in lengths)
    table, worst = printed[["stage_length"]].copy(), 0.0
    for weight in (0.5, 0.6, 0.7, 0.8):
        path = estimate_path(record, len(record), UMax(weight=weight))
        ends = path.reliability[lengths.cumsum()]
        table[f"{weight} printed"] = printed[f"alpha_{weight}"]
        table[f"{weight} kit"] = ends.round(3)
        worst = max(worst, float((printed[f"alpha_{weight}"] - ends).abs().max()))
    summary = f"68 estimates, printed to two decimals. The largest difference is {worst:.4f}."
    title = "Maillart (1997), Table 3.1: smoothing estimates by weight"
    return Comparison(title, table, worst <= 0.005 + 1e-12, summary)


def anova_beside(table: pd.DataFrame | None = None) -> pd.DataFrame:
    """Return Table B.2 beside the `anova` of a study: columns source, df, measure, printed, kit.

    The kit's sums are scaled to the thesis's 1,000 runs a row, however many lie behind `table`.
    Without a table they come from the printed rows, whose variances are coarsely rounded.
    """
    if table is None:
        table = printed_study().replace({f"var_{name}": {0: _LEAST_VARIANCE} for name in MEASURES})
    ours = anova(table, runs=_PRINTED_RUNS)
    rows = []
    for _, printed in read_table("taaf", "anova").iterrows():
        codes = printed["source"].split("*")
        term = " x ".join(factor for code, factor in _TERMS.items() if code in codes)
        for name in MEASURES:
            rows.append((term, printed["df"], name, printed[name], ours[name].get(term, np.nan)))
    return pd.DataFrame(rows, columns=["source", "df", "measure", "printed", "kit"])


def _anova(computed: pd.DataFrame) -> Comparison:
    return Comparison(
        "Maillart (1997), Table B.2: analysis of variance",
        anova_beside(computed).drop(columns="df").round({"kit": 1}),
        None,
        "Type III sums of squares, from a fresh simulation. The printed ones rest on the thesis's "
        "own random numbers and on its three misprinted rows, so only large terms are comparable.",
        ("The entries are headed as mean squares, but are sums of squares.",),
    )


def _preliminary(growth: str, initial: float, rule: UMax) -> float:
    """Return mean utility lost in the preliminary study: a lot of 500, mid growth to 0.95."""
    case = Scenario(growth, RATES[growth][1], 500, initial, 0.95, 0.81, as_published=True)
    if growth == "lloyd_lipow":  # here it starts on its curve, at 0.6
        case = replace(case, growth="custom", curve=case.reliabilities(501).tolist())
    return round(float(simulate(case, rule, _RUNS)["utility_lost"].mean()), 3)


def _by_weight() -> Comparison:
    printed = read_table("taaf", "loss_by_weight")
    table = printed[["alpha"]].rename(columns={"alpha": "weight"})
    for growth in GROWTH_MODELS:
        table[f"{growth} printed"] = printed[growth]
        table[f"{growth} kit"] = [_preliminary(growth, 0.6, UMax(weight=a)) for a in table.weight]
    return Comparison(
        "Maillart (1997), first Table 3.2: utility lost by smoothing weight",
        table,
        None,
        "U-max on a lot of 500. The settings are stated only in part, so there is no verdict.",
        (
            "Two tables are numbered 3.2. Their two error probabilities are given as 0 for one "
            "and 0.9 for the other; 0.1 fits both, which is a fix probability of 0.81.",
            "The Lloyd-Lipow column fits poorly even so.",
        ),
    )


def _by_start() -> Comparison:
    printed = read_table("taaf", "loss_by_initial_reliability")
    table = printed[["initial_reliability"]].set_axis(["initial"], axis=1)
    for growth, estimator in (("fries", "smoothing"), ("gompertz", "fries")):
        table[f"{growth} printed"] = printed[f"{growth}_true_{estimator}_est"]
        table[f"{growth} kit"] = [_preliminary(growth, r, UMax(estimator)) for r in table.initial]
    return Comparison(
        "Maillart (1997), second Table 3.2: utility lost by initial reliability",
        table,
        None,
        "U-max on a lot of 500, with smoothing on Fries growth and the Fries estimator on Gompertz "
        "growth. The settings are stated only in part, so there is no verdict.",
    )
