"""The live page of `redesign`."""

from __future__ import annotations

from typing import Any

from reliagrowth_kit import redesign
from reliagrowth_kit._words import counted
from reliagrowth_kit.redesign.dashboard import _game_view, _settings, _views
from reliagrowth_kit.redesign.dashboard._settings import preset
from reliagrowth_kit.redesign.plots._words import amount, reliability
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> redesign.Plan:
    return redesign.solve(_settings.first_program(values).after(values["moves"]))


def _answer(values: Values, plan: redesign.Plan) -> Answer:
    now, moves = plan.program, len(values["moves"])
    detail = f"Expect {amount(plan.value)} working systems"
    if plan.first_action != "build":
        headline = f"{plan.first_action.capitalize()} {'next' if moves else 'first'}."
        detail += f", against {amount(now.build_value)} if you built now."
    else:
        headline = "Build now."
        detail += f" out of {plan.expected_built:,.0f}. "
        if len(now.actions) > 1:
            detail += "No test or redesign was found to pay for itself."
        else:
            detail += "The budget cannot pay for a test or a redesign."
    if moves:
        detail += f" After your {counted(moves, 'move')}, {now.budget:,.10g} is left."
    elif plan.first_action != "build":
        detail += (
            f" On average the plan spends {amount(int(now.budget) - plan.expected_built)} of the "
            f"budget to raise reliability from {reliability(now.expected_reliability)} to "
            f"{reliability(plan.final_reliability)}."
        )
    return Answer(
        headline,
        detail,
        measure="Expected working systems",
        value=plan.value,
        decision=plan.first_action,
        format=",.1f",
    )


def _code(values: Values) -> str:
    program = _settings.first_program(values)
    names = ("budget", "test_cost", "redesign_cost", "reliabilities", "transition", "prior")
    given = {name: values[name] for name in (*names, "acceleration")}
    if not values["own_matrix"]:
        chances = {name: values[name] for name in ("stay", "improve")}
        matrix = source.call("redesign.transition_matrix", program.states, **chances)
        given["transition"] = source.Name(matrix)
    moves = values["moves"]
    lines = [
        "from reliagrowth_kit import redesign\n",
        f"program = {source.call('redesign.Program', **given)}",
        *([f"program = {source.call('program.after', moves)}"] if moves else []),
        "plan = redesign.solve(program)",
        "answer = plan.value",
    ]
    return "\n".join(lines)


_SPEC = Spec(
    model="redesign",
    title="Test, redesign or build?",
    groups=_settings.GROUPS,
    presets={
        "The paper's example": {},
        "Costly redesigns": preset(redesign_cost=50, prior=[0, 0.7, 0.3]),
        "Good enough to build": preset(redesign_cost=50, prior=[0, 0.3, 0.7]),
        "Accelerated tests": preset(
            test_cost=2.5, reliabilities=[0.9, 0.945, 0.99], improve=0.75, acceleration=10
        ),
        "Two states": preset(states=2, budget=200, prior=[0.5, 0.5]),
        "Five states": preset(states=5),
        "Three moves in": preset(moves=["redesign", "pass", "fail"]),
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=[*_views.VIEWS, _game_view.VIEW],
    follow=_settings.follow,
    assumptions=[
        "The design is in one of a few states, whose reliabilities are known.",
        "A test passes or fails, independently of other tests, and does not change the design.",
        "A redesign acts by the same known chances every time, whatever failed before it.",
        "All systems are built at once to the final design, and time costs nothing.",
        "The aim is the mean number of working systems; the spread plays no part in the choice.",
        "The model is Shevasuthisilp and Vardeman's. The search for a plan is not theirs: its "
        "value is exact, and the certificate bounds what a better plan could add.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on the paper's example but for any controls set by name."""
    return Page(_SPEC, **settings)
