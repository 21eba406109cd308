"""The "What matters" tab of every page: a sweep of one control, or a tornado of them all."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from reliagrowth_kit import _checks, sensitivity
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._results import Progress
from reliagrowth_kit.ui import plots
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Choice, Number, Numbers, Ranged, Values
from reliagrowth_kit.ui.spec import Job, Run, Spec, View

_POINTS = 21
_ALL = "all"


class _Knob(NamedTuple):
    """One slider: a number, or one `entry` of a list."""

    control: Ranged
    label: str
    entry: int | None = None

    def get(self, values: Values) -> float:
        value = values[self.control.name]
        return value if self.entry is None else value[self.entry]

    def change(self, values: Values, x: float) -> Values:
        if isinstance(self.control, Numbers) and self.entry is not None:
            return {self.control.name: self.control.moved(values[self.control.name], self.entry, x)}
        return {self.control.name: x}

    def ends(self, values: Values) -> tuple[float, float]:
        low, high = self.control.ends(values)
        return min(low, self.get(values)), max(high, self.get(values))

    def swing(self, values: Values, share: float) -> tuple[float, float]:
        x, (low, high) = self.get(values), self.ends(values)
        reach = share * (abs(x) or high - low)
        reach = math.ceil(reach) if self.control.whole else reach
        return max(low, x - reach), min(high, x + reach)


def _knobs(spec: Spec, values: Values) -> dict[str, _Knob]:
    found: dict[str, _Knob] = {}
    for each in (control for group in spec.groups for control in group.controls):
        if isinstance(each, Ranged) and each.applies(values) and (control := each.at(values)).sweep:
            if isinstance(control, Numbers):
                for i in range(len(values[control.name])):
                    label = f"{control.label}: {control.entry.format(i + 1)}"
                    found[f"{control.name}.{i + 1}"] = _Knob(control, label, i)
            else:
                found[control.name] = _Knob(control, control.label)
    return found


def _work(spec: Spec, run: Run, progress: Progress) -> Any:
    knobs, chosen = _knobs(spec, run.values), run.values["vary"]
    inputs = {name: knob.get(run.values) for name, knob in knobs.items()}

    def outcome(**numbers: float) -> tuple[float, str]:
        values = run.values
        for name, x in numbers.items():
            if x != inputs[name]:
                values = spec.changed(values, knobs[name].change(values, x))
        answer = spec.run(values).answer
        if answer.measure != run.answer.measure or not math.isfinite(answer.value):
            raise InputError("The answer has no comparable number here.")
        return answer.value, answer.decision

    if chosen not in knobs:
        share = _checks.number("swing", run.values["swing"], above=0, at_most=100) / 100
        ranges = {name: knob.swing(run.values, share) for name, knob in knobs.items()}
        return sensitivity.tornado(outcome, inputs, ranges, progress=progress)
    control, (low, high) = knobs[chosen].control, knobs[chosen].ends(run.values)
    grid = np.geomspace if control.log and low > 0 else np.linspace
    values = [*grid(low, high, _POINTS), inputs[chosen]]
    return sensitivity.sweep(
        outcome, inputs, chosen, values, whole=control.whole, progress=progress
    )


def _show(spec: Spec, run: Run) -> list[Block]:
    knobs, measure, found = _knobs(spec, run.values), run.answer.measure, run.job
    if found is None:
        return [Note(f"See how each input moves this figure, and the decision: {measure}.")]
    if isinstance(found, sensitivity.Sweep):
        knob = knobs[found.name]
        draw = partial(
            plots.sweep,
            found,
            label=knob.control.titled(run.values) if knob.entry is None else knob.label,
            measure=measure,
            present=knob.get(run.values),
            log=knob.control.log and found.points[0].value > 0,
        )
        table = found.to_frame().set_axis([knob.label, measure, "Decision"], axis=1)
        return [
            Figure(draw, "All other inputs stay as they are. Impossible values are left out."),
            Table(table, "The points on the line.", {measure: run.answer.format}),
        ]
    if not found.swings:
        return [Note("No number on the left enters this answer.")]
    labels = {name: knob.label for name, knob in knobs.items()}
    heads = [f"{what} {end}" for end in ("low", "high") for what in ("Set", "Result,", "Decision,")]
    table = found.to_frame().replace({"name": labels}).set_axis(["Input", *heads], axis=1)
    return [
        Figure(
            partial(plots.tornado, found, labels=labels, measure=measure),
            "Each input is lowered (light) and raised (dark) on its own, to the value written at "
            "the bar's end. Where the decision changes, the new one is named in red.",
            height=max(240, 70 + 36 * len(found.swings)),
        ),
        Table(table, "The ends of the bars.", dict.fromkeys(heads[1::3], run.answer.format)),
    ]


_SWING = Number(
    "swing",
    "Lower and raise by",
    20,
    unit="%",
    low=1,
    high=100,
    tip="A share of each input's value (of its range, if it is 0), kept within its slider.",
    when=lambda values: values["vary"] == _ALL,
)


def view(spec: Spec) -> View:
    """Build the tab for a page."""

    def options(values: Values) -> dict[str, str]:
        labels = {name: knob.label for name, knob in _knobs(spec, values).items()}
        return {_ALL: "All of them (tornado chart)", **labels}

    vary = Choice("vary", "Input to vary", _ALL, options=options, tip="One input, or all in turn.")
    job = Job("Vary it", partial(_work, spec))
    return View("What matters", partial(_show, spec), [vary, _SWING], job, more=True)
