"""The page's controls, and the belief that they describe."""

from collections.abc import Callable
from typing import cast

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit.bayes_stopping import published
from reliagrowth_kit.ui import trials
from reliagrowth_kit.ui.controls import Choice, Number, NumberList, Record, Values
from reliagrowth_kit.ui.spec import Group, Offer, Refusal

CURVE = ("initial", "final", "growth_rate", "stages", "strength")
PRIOR = ("prior", "increments", "last", *CURVE)
COSTS = ("test_cost", "release_cost", "loss")
# The closing spaces tell an example from the same trials given by a user.
EXAMPLES = ("F SF SSSF  ", f"{published.RECORD} {'S' * 12}  ", "F SF F SF F SSF F  ")
_SPARE_STAGES = 5


def stages_recorded(values: Values) -> int:
    """Count the record's stages, an unfinished one included."""
    record = trials.legible(values)
    return record.count("F") + record.endswith("S")


def _fewest_stages(values: Values) -> int:
    return min(max(trials.legible(values).count("F"), 1), bs.MAX_STAGES)


def _form(*forms: str) -> Callable[[Values], bool]:
    return lambda values: values["prior"] in forms


def _start(values: Values) -> float:
    return min(max(values["initial"], 0.01), 0.998)


# fmt: off
GROUPS = [
    Group("Costs", [
        Number("test_cost", "Cost of testing one item", published.TEST_COST, symbol="C", low=10,
               high=100_000, log=True, tip="The item and its trial, in any one currency."),
        Number("release_cost", "Loss if all shipped items fail", published.RELEASE_COST,
               symbol="K", low=10_000, high=1e8, log=True,
               tip="Items to be shipped, times the cost of one failure in the field."),
    ]),
    Group("Belief before any test (the prior)", [
        Number("initial", "Reliability at the start", 0.36, low=0.01, high=0.95, step=0.01,
               when=_form("paper", "curve"), tip="Expected of the first design; above 0."),
        *(Number(name, "Reliability after the last fix", default, low=_start, high=0.998,
                 step=0.002, when=_form(form), tip="Expected of the last design; below 1.")
          for name, default, form in (("last", 0.988, "paper"), ("final", 0.97, "curve"))),
        Number("growth_rate", "How fast it grows", 0.35, low=0, high=1, step=0.01,
               when=_form("curve"),
               tip="Each fix gains this fraction less than the last. 0 is a straight line."),
        Number("strength", "How sure, in tests' worth", published.STRENGTH, symbol="β", low=2,
               high=1000, log=True, tip="The prior weighs as much as this many tests."),
        Number("stages", "Most stages", 10, symbol="m", low=_fewest_stages,
               high=lambda values: min(_fewest_stages(values) + 30, bs.MAX_STAGES), whole=True,
               when=_form("paper", "curve"),
               tip="The most failures, each with its fix, that the program has room for."),
        Choice("prior", "Shape of the growth", "paper", options={
            "paper": "The paper's: three big fixes, then small ones",
            "curve": "A smooth curve, at a speed that you set",
            "increments": "Typed gain by gain",
        }, tip="The Growth curve tab shows what each implies."),
        NumberList("increments", "First reliability, each fix's gain, the rest to 1",
                   list(published.INCREMENTS), symbol="α", when=_form("increments"),
                   tip="Positive numbers that sum to 1. Each gain allows one more stage."),
    ]),
    Group("Rule and loss", [
        Choice("rule", "Stopping rule", "stage", options={
            "stage": "Stage rule: ask after each failure (the paper's)",
            "item": "Item rule: ask after every item",
        }, tip="A stage ends at a failure. The item rule can also stop within a stage."),
        Choice("loss", "Loss at release", "linear", options={
            "linear": "Linear: K × chance of failure",
            "quadratic": "Quadratic: K × chance of failure, squared",
        }, tip="The quadratic loss forgives a small chance of failure."),
    ]),
]

SEEN = Number("stages_seen", "Stages seen so far", len(published.STAGE_LENGTHS), low=0,
              high=stages_recorded, whole=True, sweep=False,
              when=lambda values: stages_recorded(values) > 0,
              tip="Step back through the record, to see what was known after each stage.")
ENTRY = trials.entry(
    published.RECORD, examples=EXAMPLES,
    tip="Each failure ends a stage and brings a fix. The last stage may be unfinished.",
)
# fmt: on
RECORD = cast(Record, ENTRY[0])


def follow(name: str, values: Values) -> Values:
    """A new record is seen whole, and a setting of another shape of prior chooses that shape."""
    if name.startswith("record"):
        return {"stages_seen": stages_recorded(values)}
    if name == "increments" and values["prior"] == "paper":
        return {"prior": "increments"}
    moved = name in ("final", "growth_rate") and 0 <= values[name] <= 1
    moved = moved and (values["final"], values["growth_rate"]) != (0.97, 0.35)
    return {"prior": "curve"} if moved and values["prior"] == "paper" else {}


def prior(values: Values) -> bs.Prior:
    if values["prior"] == "increments":
        return bs.Prior(values["strength"], values["increments"])
    if values["prior"] == "curve":
        return bs.Prior.from_curve(**{name: values[name] for name in CURVE})
    start = _checks.number("initial", values["initial"], above=0, below=1)
    end = _checks.number("last", values["last"], above=start, below=1)
    stages = _checks.whole("stages", values["stages"], at_least=1, at_most=bs.MAX_STAGES)
    gains = np.array(published.INCREMENTS[1:-1])[np.minimum(np.arange(stages), 9)]
    steps = [start, *(gains * (end - start) / gains.sum()), 1 - end]
    return bs.Prior(values["strength"], [float(f"{step:.12g}") for step in steps])


def record_seen(values: Values) -> str:
    record, seen = trials.read(values), _checks.whole("stages_seen", values["stages_seen"])
    if seen >= stages_recorded(values):
        return record
    return "".join(f"{successes}F" for successes in record.split("F")[:seen])


def posterior(values: Values) -> bs.Posterior:
    """Return the belief after as much of the record as is seen."""
    before, record = prior(values), record_seen(values)
    if (failures := record.count("F")) <= before.stages:
        return before.update_from_record(record)
    mendable = failures < bs.MAX_STAGES
    raise Refusal(
        f"The record holds {failures:,} failures, but the prior has room for {before.stages}, "
        f"since each ends a stage. “Most stages” can go up to {bs.MAX_STAGES}.",
        parameter="stages",
        offers=[more_room(values), fitted(values)] if mendable else [],
    )


def more_room(values: Values) -> Offer:
    stages = min(record_seen(values).count("F") + _SPARE_STAGES, bs.MAX_STAGES)
    label = f"Give the prior room for {stages} failures"
    if values["prior"] != "increments":
        return Offer(label, {"stages": stages})
    # Splitting a Dirichlet's last step leaves the belief about the earlier designs as it was.
    *steps, rest = values["increments"]
    new = stages - (len(steps) - 1)
    return Offer(label, {"increments": [*steps, *[rest / 2 / new] * new, rest / 2]})


def fitted(values: Values) -> Offer:
    def change() -> Values:
        final = min(float(prior(values).mean[-1]), 1 - 1e-12)
        return {"prior": "curve", **bs.fit_curve(record_seen(values), final=final)}

    return Offer("Use a prior fitted to the record", change)


def costs(values: Values) -> Values:
    """Return the keywords that `decide`, `loss_table` and `simulate` share."""
    return {name: values[name] for name in COSTS}
