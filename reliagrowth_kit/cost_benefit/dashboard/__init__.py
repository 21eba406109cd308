"""The live page of `cost_benefit`."""

from __future__ import annotations

from typing import Any

from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit.cost_benefit.dashboard import _settings, _views
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> cb.Optimum:
    case, progress = _settings.first_case(values), _settings.progress(values)
    return cb.optimize(case.after(**progress) if progress else case)


def _answer(values: Values, best: cb.Optimum) -> Answer:
    more = " more" if values["hours"] else ""
    if best.hours:
        headline = f"Test for {best.hours:,.0f}{more} hours."
        detail = (
            f"Expect a total cost of {best.cost:,.0f}, which is {best.saving:,.0f} less than if "
            f"you released now, and to find {best.faults_found:,.1f} of the "
            f"{best.case.expected_faults:,.1f} faults{' that remain' if more else ''}."
        )
    else:
        headline = "Release now."
        detail = (
            f"No further test pays for itself. Expect {best.faults_left:,.1f} faults in the "
            f"field, at a cost of {best.cost:,.0f}."
        )
    limit = ["This is the longest test allowed; a longer one might cost less."]
    return Answer(
        headline,
        detail,
        measure="Best hours of test",
        value=best.hours,
        decision="test" if best.hours else "release",
        cautions=limit if best.at_limit else [],
    )


def _code(values: Values) -> str:
    progress = _settings.progress(values)
    lines = [
        "from reliagrowth_kit import cost_benefit\n",
        f"case = {source.of(_settings.first_case(values))}",
        *([f"case = {source.call('case.after', **progress)}"] if progress else []),
        "best = cost_benefit.optimize(case)",
        "answer = best.hours",
    ]
    return "\n".join(lines)


_SPEC = Spec(
    model="cost_benefit",
    title="How many hours of growth test?",
    groups=_settings.GROUPS,
    presets={
        "The paper's example": {},
        "Severe field penalty": {"penalty_ratio": 25},
        "Testing does not pay": {"penalty_ratio": 5},
        "Wear-out faults": {"detection": "weibull", "penalty_ratio": 15},
        "1,000 hours into the test": {"hours": 1000, "fault_times": "150 420 800"},
        "Three classes of fault": {"detection": "classes"},
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
    follow=_settings.follow,
    assumptions=[
        "The number of faults is Poisson, and all faults of a class share one law of detection.",
        "A fault that shows on test is fixed at once and for good, and the fix adds no new fault.",
        "A fault left for the field costs its penalty once.",
        "A late release costs nothing, up to the longest test allowed.",
        "The best test is the one of least expected cost; the spread plays no part in the choice.",
        "The model is Quigley and Walls's. Updating, valuing today and the spread are additions.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on the paper's example but for any controls set by name."""
    return Page(_SPEC, **settings)
