"""The page's controls, and the belief that they describe."""

from __future__ import annotations

from collections.abc import Callable

from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit._checks import InputError, whole
from reliagrowth_kit.bayes_stopping import published
from reliagrowth_kit.ui import trials
from reliagrowth_kit.ui.controls import Choice, Number, NumberList, Values
from reliagrowth_kit.ui.spec import Group

CURVE = ("initial", "final", "growth_rate", "stages")
PRIOR = ("prior", "strength", "increments", *CURVE)
COSTS = ("test_cost", "release_cost", "loss")


def stages_recorded(values: Values) -> int:
    """Count the record's stages, an unfinished one included."""
    record = trials.legible(values)
    return record.count("F") + record.endswith("S")


def _fewest_stages(values: Values) -> int:
    return min(max(trials.legible(values).count("F"), 1), bs.MAX_STAGES)


def _by_curve(values: Values) -> bool:
    return values["prior"] == "curve"


def _reliability(name: str) -> Callable[[Values], float]:
    return lambda values: min(max(values[name], 0.01), 0.995)


def _has_room(values: Values) -> bool:
    most = values["stages"] if _by_curve(values) else len(values["increments"]) - 2
    return trials.legible(values).count("F") < most


# fmt: off
GROUPS = [
    Group("Costs and rule", [
        Number("test_cost", "Cost of testing one item", published.TEST_COST, symbol="C", low=10,
               high=100_000, log=True, tip="The item and its trial, in any one currency."),
        Number("release_cost", "Loss if all shipped items fail", published.RELEASE_COST,
               symbol="K", low=10_000, high=1e8, log=True,
               tip="Items to be shipped, times the cost of one failure in the field."),
        Choice("loss", "Loss at release", "linear", options={
            "linear": "Linear: K × chance of failure",
            "quadratic": "Quadratic: K × chance of failure, squared",
        }, tip="The quadratic loss forgives a small chance of failure."),
        Choice("rule", "Stopping rule", "stage", options={
            "stage": "Stage rule: ask after each failure (the paper's)",
            "item": "Item rule: ask after every item",
        }, tip="A stage ends at a failure. The item rule can also stop within a stage."),
    ]),
    Group("Belief before any test (the prior)", [
        Number("strength", "How sure, in tests' worth", published.STRENGTH, symbol="β", low=2,
               high=1000, log=True, tip="The prior weighs as much as this many tests."),
        Choice("prior", "Give the expected growth as", "increments", options={
            "increments": "Raw increments (the paper's way)",
            "curve": "A curve: start, end and speed",
        }, tip="The Growth curve tab shows what either implies."),
        NumberList("increments", "First reliability, each fix's gain, the rest to 1",
                   list(published.INCREMENTS), symbol="α", when=lambda v: not _by_curve(v),
                   tip="Positive numbers that sum to 1. Each gain allows one more stage."),
        Number("initial", "Reliability at the start", 0.36, low=0.01, high=_reliability("final"),
               step=0.01, when=_by_curve, tip="Expected of the first design; above 0."),
        Number("final", "Reliability after the last fix", 0.97, low=_reliability("initial"),
               high=0.995, step=0.005, when=_by_curve, tip="Expected of the last design; below 1."),
        Number("growth_rate", "How fast it grows", 0.35, low=0, high=1, step=0.01, when=_by_curve,
               tip="Each fix gains this fraction less than the last. 0 is a straight line."),
        Number("stages", "Most stages", 10, symbol="m", low=_fewest_stages, whole=True,
               high=lambda values: min(_fewest_stages(values) + 30, bs.MAX_STAGES), when=_by_curve,
               tip="The most failures, each with its fix, that the program has room for."),
    ]),
    Group("The record (enter yours under What now?)", [
        Number("stages_seen", "Stages seen so far", len(published.STAGE_LENGTHS), low=0,
               high=stages_recorded, whole=True, sweep=False,
               tip="Step back through the record, to see what was known after each stage."),
    ]),
]

# fmt: on

RECORD = trials.entry(
    published.RECORD,
    tip="Each failure ends a stage and brings a fix. The last stage may be unfinished.",
    may_fail=_has_room,
)


def follow(name: str, values: Values) -> Values:
    """A new record is seen whole."""
    return {"stages_seen": stages_recorded(values)} if name == "record" else {}


def _prior(values: Values) -> bs.Prior:
    if _by_curve(values):
        return bs.Prior.from_curve(**{name: values[name] for name in (*CURVE, "strength")})
    return bs.Prior(values["strength"], values["increments"])


def posterior(values: Values) -> bs.Posterior:
    """Return the belief after as much of the record as is seen."""
    before, record = _prior(values), trials.read(values)
    if (failures := record.count("F")) > before.stages:
        how = "Raise" if _by_curve(values) else "Add increments, or choose a curve and raise"
        raise InputError(
            f"The record holds {failures:,} failures, but the prior has room for "
            f'{before.stages}. {how} "Most stages" (up to {bs.MAX_STAGES}).'
        )
    after, seen = before.update_from_record(record), whole("stages_seen", values["stages_seen"])
    return after if seen >= stages_recorded(values) else after.as_of(seen)


def costs(values: Values) -> Values:
    """Return the keywords that `decide`, `loss_table` and `simulate` share."""
    return {name: values[name] for name in COSTS}
