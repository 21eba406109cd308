"""The page's tab on the thesis's study of 243 scenarios."""

from __future__ import annotations

from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING

from reliagrowth_kit import taaf
from reliagrowth_kit._results import Progress
from reliagrowth_kit.taaf import plots, published
from reliagrowth_kit.taaf.dashboard import _settings
from reliagrowth_kit.taaf.plots import _words
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Choice
from reliagrowth_kit.ui.spec import Job, Run, View

if TYPE_CHECKING:
    import pandas as pd

_PAIRS = [" x ".join(pair) for pair in combinations(taaf.FACTORS, 2)]
_UNBALANCED = "Fries's estimator was run with U-max only, so estimator and rule overlap."


def _simulate(run: Run, progress: Progress) -> pd.DataFrame:
    return taaf.study(_settings.runs(run.values), run.values["seed"], progress=progress)


def _effects(run: Run, table: pd.DataFrame, origin: str) -> list[Block]:
    measure = run.values["measure"]
    effects = taaf.main_effects(table, measure)
    shown = {
        "Factor": effects["factor"].map(_words.term),
        "Level": effects["level"].map(_words.level),
        "Rows": effects["rows"],
        "Printed": taaf.main_effects(published.printed_study(), measure)["mean"],
        **({} if run.job is None else {"Simulated": effects["mean"]}),
    }
    formats = dict.fromkeys(("Printed", "Simulated"), _words.FORMATS[measure])
    caption = f"{origin} A steep line is a factor that matters. {_UNBALANCED}"
    return [
        Figure(partial(plots.main_effects, table, measure=measure), caption),
        Table(shown, "The mean at each level.", formats),
    ]


def _interaction(run: Run, table: pd.DataFrame, origin: str) -> list[Block]:
    measure, (first, second) = run.values["measure"], run.values["factors"].split(" x ")
    means = taaf.interaction(table, first, second, measure)
    shown = {_words.term(name): means[name].map(_words.level) for name in (first, second)}
    draw = partial(plots.interaction, table, first=first, second=second, measure=measure)
    caption = f"{origin} Where lines are not parallel, one factor's effect depends on the other."
    return [
        Figure(draw, f"{caption} {_UNBALANCED}"),
        Table({**shown, "Mean": means["mean"]}, "The points.", {"Mean": _words.FORMATS[measure]}),
    ]


def _variance(run: Run, table: pd.DataFrame, origin: str) -> list[Block]:
    measure, beside = run.values["measure"], published.anova_beside(run.job)
    rows = beside[beside["measure"] == measure].sort_values("printed", ascending=False)
    shown = {
        "Term": rows["source"].map(_words.term),
        "Degrees of freedom": rows["df"],
        "Printed": rows["printed"],
        "Recomputed": rows["kit"],
    }
    caption = (
        f"{origin} The twelve largest terms. The printed sums rest on the thesis's own random "
        "numbers and on variances that it rounds in print, so there is no pass or fail."
    )
    about = "Type III sums of squares of each row's mean over its standard error, as in Table B.2."
    return [
        Figure(partial(plots.anova, beside, measure=measure), caption),
        Table(shown, about, dict.fromkeys(("Printed", "Recomputed"), ",.1f")),
    ]


def _show(run: Run) -> list[Block]:
    if run.job is None:
        table, origin = published.printed_study(), "From the 243 rows as printed."
    else:
        table, origin = run.job, f"From {run.values['runs']:,} fresh runs of each row."
    show = {"main_effects": _effects, "interaction": _interaction, "anova": _variance}
    blocks = show[run.values["analysis"]](run, table, origin)
    note = Note("The study keeps the thesis's scenarios and rules, whatever is set on the left.")
    return [*blocks, note, _rows(run, table)]


def _rows(run: Run, table: pd.DataFrame) -> Table:
    measure = run.values["measure"]
    shown = {
        "Row": table["row"],
        **{_words.term(name): table[name].map(_words.level) for name in taaf.FACTORS},
        "Printed": published.printed_study()[f"mean_{measure}"],
        **({} if run.job is None else {"Simulated": table[f"mean_{measure}"]}),
    }
    formats = dict.fromkeys(("Printed", "Simulated"), _words.FORMATS[measure])
    caption = f"{_words.MEASURES[measure]}, row by row. The three marked rows are misprinted."
    return Table(shown, caption, formats, [row - 1 for row in published.MISPRINTED_ROWS])


# fmt: off
_CONTROLS = [
    Choice("analysis", "Show", "main_effects", options={
        "main_effects": "Main effects",
        "interaction": "An interaction",
        "anova": "Analysis of variance",
    }, tip="Three ways to read the 243 rows."),
    Choice("measure", "Measure", "utility_lost", options=_words.MEASURES,
           tip="Each is taken at the rule's first signal."),
    Choice("factors", "Factors", "estimator x lot_size",
           options={pair: _words.term(pair) for pair in _PAIRS[1:]},
           when=lambda values: values["analysis"] == "interaction",
           tip="The first gives the lines, and the second the horizontal axis."),
]
# fmt: on
_JOB = Job("Simulate it", _simulate, ("runs", "seed"))
VIEW = View("The study", _show, _CONTROLS, _JOB, more=True)
