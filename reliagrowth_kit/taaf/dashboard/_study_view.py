"""The page's tab on the thesis's study of 243 scenarios."""

from __future__ import annotations

from functools import partial
from itertools import combinations

from reliagrowth_kit import taaf
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress
from reliagrowth_kit.taaf import plots, published
from reliagrowth_kit.taaf.dashboard import _settings
from reliagrowth_kit.taaf.plots import _words
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Choice
from reliagrowth_kit.ui.spec import Job, Run, View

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
    draw = partial(plots.interaction, table, first=first, second=second, measure=measure)
    caption = f"{origin} Where lines are not parallel, one factor's effect depends on the other."
    return [Figure(draw, f"{caption} {_UNBALANCED}")]


def _variance(run: Run, table: pd.DataFrame, origin: str) -> list[Block]:
    measure, beside = run.values["measure"], published.anova_beside(run.job)
    caption = (
        f"{origin} The twelve largest Type III sums of squares of Table B.2. The printed ones rest "
        "on the thesis's own random numbers, so there is no pass or fail."
    )
    return [Figure(partial(plots.anova, beside, measure=measure), caption)]


def _show(run: Run) -> list[Block]:
    if run.job is None:
        table, origin = published.printed_study(), "From the 243 rows as printed."
    else:
        table, origin = run.job, f"From {run.values['runs']:,} fresh runs of each row."
    show = {"main_effects": _effects, "interaction": _interaction, "anova": _variance}
    blocks = show[run.values["analysis"]](run, table, origin)
    note = Note("The study keeps the thesis's scenarios and rules, whatever is set on the left.")
    return [*blocks, note]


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
