"""The page's tabs."""

import math
from functools import partial
from typing import Any

from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit._results import Progress
from reliagrowth_kit._words import percent
from reliagrowth_kit.bayes_stopping import plots
from reliagrowth_kit.bayes_stopping.dashboard import _settings
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Choice, Number, seed
from reliagrowth_kit.ui.spec import YOUR_DATA, Job, Run, View

_WAYS = ["Fixed plan", "Stage rule (the paper's)", "Item rule"]


def money_format(decision: bs.Decision) -> str:
    """Return a table's format for losses, which suits any unit of currency."""
    return f",.{min(max(3 - math.floor(math.log10(decision.losses[0] or 1)), 0), 12)}f"


def _percent_format(reliability: float) -> str:
    """Return a table's format that keeps a high reliability from rounding to 100%."""
    return f".{max(-math.floor(math.log10(max(1 - reliability, 1e-9))) - 2, 1)}%"


def _losses(run: Run) -> list[Block]:
    decision, costs = run.result, _settings.costs(run.values)
    belief = decision.posterior
    table = {
        "Last stage tested": decision.stopping_stages,
        "Reliability released": belief.mean[belief.stages_done :],
        "Testing": decision.testing_losses,
        "Release loss": decision.release_losses,
        "Total": decision.losses,
    }
    formats = dict.fromkeys(list(table)[2:], money_format(decision))
    formats["Reliability released"] = _percent_format(belief.mean[-1])
    at_start = bs.decide(belief.prior, **costs) if belief.items_tried else None
    draw = partial(plots.losses, decision, before=at_start, pinned=run.pinned)
    caption = (
        "A stage runs until an item fails, and ends with a fix. The total is testing plus the "
        "loss at release, without money already spent."
    )
    best = [decision.best_stage - belief.stages_done]
    return [
        Figure(draw, caption),
        Table(table, "What each fixed plan expects. The first row releases now.", formats, best),
    ]


def _curve(run: Run, band: bs.Band) -> Figure:
    belief = band.posterior
    before = belief.prior.band(band.level) if belief.items_tried else None
    draw = partial(plots.growth, band, before=before, pinned=run.pinned and run.pinned.posterior)
    caption = (
        f"Lines are expected values, and shading holds {percent(band.level, None)} of the belief "
        "at each stage. Dots are the share of a stage's items that worked."
    )
    return Figure(draw, caption, height=280)


def _growth(run: Run) -> list[Block]:
    belief = run.result.posterior
    band, done = belief.band(run.values["level"]), belief.stages_done
    tried = [*belief.stage_lengths, belief.successes_since, *[None] * (belief.prior.stages - done)]
    table = {
        "Stage": band.stages,
        "Items tried": tried,
        "Before any test": belief.prior.mean,
        "Now": band.mean,
        "Band, from": band.lower,
        "Band, to": band.upper,
        "Items to the next failure": [*[None] * done, *belief.expected_lengths, None],
    }
    formats = dict.fromkeys(list(table)[2:6], _percent_format(band.mean[-1]))
    formats["Items to the next failure"] = ",.1f"
    caption = "Expected values. The design in hand is marked; the last one is never tested."
    return [_curve(run, band), Table(table, caption, formats, [done])]


def _your_data(run: Run) -> list[Block]:
    return [_curve(run, run.result.posterior.band(run.values["level"]))]


def _loss_table(run: Run) -> list[Block]:
    belief = run.result.posterior
    found = bs.loss_table(belief, **_settings.costs(run.values))
    large = min(row.min() for row in found.rows) >= 10_000
    unit, words, amount = (1000, " in thousands", ",.1f") if large else (1, "", None)
    table: dict[str, list[Any]] = {
        "As seen": ["Before any test", *(f"After stage {i}" for i in range(1, len(found.rows)))]
    }
    for last in range(belief.prior.stages + 1):
        table[str(last)] = [
            row[last - done] / unit if last >= done else None for done, row in enumerate(found.rows)
        ]
    formats = dict.fromkeys(list(table)[1:], amount or money_format(run.result))
    marked = [(done, str(best)) for done, best in enumerate(found.best_stages)]
    caption = (
        f"The paper's Table 1 for this record: expected loss to come{words}, by the last stage "
        "tested. The least in each row is marked."
    )
    reading = "The stage rule stops when the last stage planned meets the stages finished."
    return [
        Table(table, caption, formats, marked),
        Figure(partial(plots.plans, found), reading, height=230),
    ]


def _next_item(run: Run) -> list[Block]:
    decision = bs.decide(run.result.posterior, **_settings.costs(run.values), rule="item")
    if decision.posterior.stages_done == decision.posterior.prior.stages:
        return [Note("No fix is left to make, so one more item can gain nothing.")]
    caption = (
        "An item brings a fix only by failing, and each success makes that less likely. The item "
        "rule stops once an item is worth no more than its cost, and no whole stage pays either."
    )
    draw = partial(plots.item_values, decision)
    return [Note(f"On this prior, the item rule says “{decision.advice}”"), Figure(draw, caption)]


def _simulate(run: Run, progress: Progress) -> bs.Simulation:
    belief = run.result.posterior
    start = belief.prior if run.values["simulate_from"] == "prior" else belief
    terms = {name: run.values[name] for name in (*_settings.COSTS, "runs", "seed")}
    return bs.simulate(start, **terms, progress=progress)


def _rules(run: Run) -> list[Block]:
    if run.job is None:
        return [Note("Try both rules, and a plan fixed in advance, on simulated growth curves.")]
    amount = money_format(run.result)
    result, outcomes = run.job, run.job.outcomes
    table = {
        "Way of stopping": _WAYS,
        "Expected loss": [outcome.expected_loss for outcome in outcomes],
        "Standard error": [outcome.standard_error for outcome in outcomes],
        "Failures": [outcome.expected_stages for outcome in outcomes],
        "Items": [outcome.expected_items for outcome in outcomes],
        "Reliability released": [outcome.final_reliability for outcome in outcomes],
    }
    formats = dict(zip(list(table)[1:], (amount, amount, ",.2f", ",.1f", ".2%"), strict=True))
    caption = (
        f"The item rule saves {result.item_saving:{amount}} over the stage rule, with a standard "
        f"error of {result.item_saving_error:{amount}}. Neither rule is exactly optimal."
    )

    def draw(left: Any, right: Any) -> None:
        plots.rules(result, left)
        plots.spread(result, right)

    return [
        Figure(draw, caption, panels=2, height=290),
        Table(table, f"Averages over {result.runs:,} simulated programs.", formats),
    ]


# fmt: off
_LEVEL = Number("level", "Belief held by the band", 0.9, low=0.5, high=0.99, step=0.01,
                tip="The chance that a design's reliability lies within its credible band.")
_SIMULATION = [
    Choice("simulate_from", "Start each program", "prior", options={
        "prior": "Before any test",
        "record": "Where the record stands",
    }, tip="Draw the true growth curves from the prior, or from the belief now."),
    Number("runs", "Simulated programs", 20_000, low=100, high=100_000, log=True, whole=True,
           tip="More is surer, and slower."),
    seed(),
]
_NEEDS = [*_settings.PRIOR, *_settings.COSTS, "record", "record_choices", "stages_seen",
          *(control.name for control in _SIMULATION)]
# fmt: on

VIEWS = [
    View("Losses", _losses, [_settings.SEEN]),
    View(YOUR_DATA, _your_data, [*_settings.ENTRY, _settings.SEEN], formerly=["What now?"]),
    View("Growth curve", _growth, [_LEVEL]),
    View("One more item", _next_item),
    View("Loss table", _loss_table, more=True),
    View("Rules compared", _rules, _SIMULATION, Job("Simulate", _simulate, _NEEDS), more=True),
]
