"""The live page of `allocation`."""

from __future__ import annotations

from typing import Any

from reliagrowth_kit import allocation
from reliagrowth_kit._words import counted
from reliagrowth_kit.allocation.dashboard import _presets, _settings, _sheets, _views
from reliagrowth_kit.allocation.plots._words import shortened
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> allocation.Allocation:
    system = _sheets.systems(values)[-1]
    return allocation.allocate(system, values["budget"], smooth=values["smooth"])


def _answer(_: Values, plan: allocation.Allocation) -> Answer:
    chosen = sum(n > 0 for n in plan.tests.values())
    variance = "the variance of the system's estimated reliability"
    if chosen:
        most = max(plan.tests, key=plan.tests.__getitem__)
        name, tests = f"'{shortened(most, 40)}'", counted(plan.tests[most], "test")
        headline = f"Test {chosen:,} of the {len(plan.tests):,} components, {name} most ({tests})."
        headline = headline if chosen > 1 else f"Make {tests} of {name}."
        proof = "does better" if plan.optimal else f"is over {100 * plan.gap:.2g}% better"
        detail = (
            f"At a cost of {plan.cost:,.10g}, {variance} falls by {plan.reduction:.1%}, from "
            f"{plan.variance_before:.3g} to {plan.variance:.3g}. No plan in the budget {proof}."
        )
    else:
        headline = "Test nothing."
        detail = f"No test in the budget lowers {variance}, which is {plan.variance:.3g}."
    return Answer(
        headline,
        detail,
        measure="Variance after the run",
        value=plan.variance,
        decision=counted(chosen, "component"),
        format=".3g",
        cautions=plan.warnings,
    )


def _written(part: allocation.Component | allocation.System) -> source.Name:
    if isinstance(part, allocation.System):
        return source.Name(source.call(f"allocation.{part.kind}", *map(_written, part.parts)))
    cells = {name: getattr(part, name) for name in _settings.CELLS}
    return source.Name(source.call("allocation.Component", part.name, **cells))


def _code(values: Values) -> str:
    system = _sheets.first_system(values)
    asked = {name: values[name] for name in ("budget", "smooth")}
    lines = [
        "from reliagrowth_kit import allocation\n",
        f"system = {_written(system)}",
        *(
            f"system = {source.call('system.after', tests=tests, failures=failures)}"
            for tests, failures in _sheets.runs(values, system)
        ),
        f"plan = {source.call('allocation.allocate', source.Name('system'), **asked)}",
        "answer = plan.variance",
    ]
    return "\n".join(lines)


_SPEC = Spec(
    model="allocation",
    title="Which components get the tests?",
    groups=_settings.GROUPS,
    presets=_presets.PRESETS,
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
    follow=_settings.follow,
    assumptions=[
        "Components fail independently, and each appears once in a nest of series and parallel.",
        "Every test of a component is a pass or a failure, with the same chance and the same cost.",
        "Testing measures reliability and does not improve it.",
        "A plan is the best for the present estimates, which the run itself will change.",
        "The model is that of Ramirez-Marquez, Coit and Jin. The exact solver, smoothing, shares, "
        "intervals and simulated campaigns are additions.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on the paper's first example but for any controls set by name."""
    return Page(_SPEC, **settings)
