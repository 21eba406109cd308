"""The live page of `redesign`."""

from functools import partial
from typing import Any

from reliagrowth_kit.redesign.dashboard import _answer, _settings, _views
from reliagrowth_kit.redesign.dashboard._settings import preset
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Spec

__all__ = ["dashboard"]


def _code(values: Values) -> str:
    program, moves = _settings.first_program(values), _settings.MOVES.steps(values)
    given = {name: values[name] for name in (*_settings.PLAIN, "transition")}
    if not values["own_matrix"]:
        matrix = partial(source.call, stay=values["stay"], improve=values["improve"])
        given["transition"] = source.Name(matrix("redesign.transition_matrix", program.states))
    if program.extra_moves:
        given["extra_moves"] = program.extra_moves
    record = [f"moves = {source.of(moves)}", "weighing = redesign.weigh(program, moves)"]
    return source.script(
        "redesign",
        f"program = {source.call('redesign.Program', **given)}",
        *(record if moves else ()),
        f"plan = redesign.solve(program{'.after(moves)' * bool(moves)})",
        answer="plan.value",
    )


# fmt: off
_SPEC = Spec(
    model="redesign",
    title="Test, redesign or build?",
    version=2,
    older={1: {"unit_cost": 1, "extra_moves": ""}},
    example="the paper's",
    groups=_settings.GROUPS,
    presets={
        "The paper's example": {},
        "Real money": preset(budget=2_400_000, unit_cost=8000, test_cost=35_000,
                             redesign_cost=120_000),
        "A choice of moves": preset(budget=800, unit_cost=8, test_cost=100, redesign_cost=120,
                                    prior=[0.4, 0.3, 0.3], extra_moves=_settings.EXAMPLE_EXTRAS),
        "Costly redesigns": preset(redesign_cost=50, prior=[0, 0.7, 0.3]),
        "Good enough to build": preset(redesign_cost=50, prior=[0, 0.3, 0.7]),
        "Accelerated tests": preset(test_cost=2.5, reliabilities=[0.9, 0.945, 0.99],
                                    improve=0.75, acceleration=10),
        "Two states": preset(states=2, budget=200, prior=[0.5, 0.5]),
        "Five states": preset(states=5),
        "Three moves in": preset(moves=_settings.EXAMPLE_MOVES),
    },
    compute=_answer.compute,
    answer=_answer.answer,
    code=_code,
    views=_views.VIEWS,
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
# fmt: on


def dashboard(**settings: Any) -> Page:
    """Return the page, open on the paper's example but for any controls set by name."""
    return Page(_SPEC, **settings)
