"""Controls for the pages on which one number is an MTBF or, for one-shot items, a reliability."""

from collections.abc import Callable, Mapping
from typing import Any

from reliagrowth_kit._words import typed
from reliagrowth_kit.ui.controls import Flag, Number, Text, Values
from reliagrowth_kit.ui.spec import Offer, Refusal

Examples = Mapping[str, tuple[float, float]]
"""By control: the example's value for a repairable system, and for a one-shot item."""

ONE_SHOT = Flag(
    "one_shot", "One-shot items: count trials", False, tip="Each trial succeeds or fails."
)


def timed(values: Values) -> bool:
    return not values["one_shot"]


def unit(values: Values) -> str:
    return " ".join(values["unit"].split())[:20] or "hours"


UNIT = Text("unit", "Unit of test time", "hours", rows=1, when=timed, tip="Hours, miles, cycles.")


def _either(one_shot: Values, examples: Examples, name: str, label: str, **rest: Any) -> Number:
    # The default follows the kind of item too, lest it pass for the user's own setting.
    first, shots = examples[name][0], one_shot | {"default": examples[name][1]}
    return Number(name, label, first, varies=lambda v: shots if v["one_shot"] else {}, **rest)


def level(*named: Any, unit: Callable[[Values], str] = unit, **rest: Any) -> Number:
    """Return a control for an MTBF or a reliability, from the examples, its name and its label."""
    shots = {"low": 0.5, "high": 0.995, "step": 0.005, "unit": "reliability"}
    rest |= {"low": 10, "high": 400, "step": 2}
    return _either(shots, *named, unit=lambda values: f"MTBF, {unit(values)}", **rest)


def length(*named: Any, high: int, unit: Callable[[Values], str] = unit, **rest: Any) -> Number:
    """Return a control for a test time of up to `high`, or for a fiftieth as many trials."""
    shots = {"high": high // 50, "step": 1, "unit": "trials"}
    return _either(shots, *named, low=0, high=high, step=50, unit=unit, **rest)


def loss(**rest: Any) -> Number:
    tip = "Service is harsher than a growth test: 0.1 takes a tenth off the MTBF."
    label = "Share of the MTBF lost in service"
    return Number("loss", label, 0.1, low=0, high=0.5, step=0.01, tip=tip, **rest)


def one_shot_example(examples: Examples) -> Values:
    return {"one_shot": True} | {name: pair[1] for name, pair in examples.items()}


def follow(examples: Examples, name: str, values: Values) -> Values:
    """When the kind of item changes, so do the inputs that are still the example's."""
    now = values["one_shot"]
    kept = {key: pair[now] for key, pair in examples.items() if values[key] == pair[not now]}
    return kept if name == "one_shot" else {}


def check_kind(examples: Examples, values: Values, *names: str) -> None:
    """Refuse an MTBF that stands where a reliability should, and offer a way out."""
    for name in names:
        if values["one_shot"] and (x := values[name]) > 1:
            offers = [Offer("Use the one-shot example", one_shot_example(examples))]
            trouble = f"{name} must be a reliability under 1 for one-shot items, not {typed(x)}."
            raise Refusal(trouble, parameter=name, offers=offers)
