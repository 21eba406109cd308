"""The live page of `demonstration`."""

from typing import Any

from reliagrowth_kit import demonstration as demo
from reliagrowth_kit.demonstration.dashboard import _advice, _settings, _views
from reliagrowth_kit.ui import levels, source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> demo.Demonstration:
    levels.check_kind(_settings.EXAMPLES, values, "requirement", "design")
    return _settings.make(values, values["plan"])


def _code(values: Values) -> str:
    function, terms = _settings.call(values, values["plan"])
    lines = [f"test = {source.call(f'demonstration.{function.__name__}', **terms)}"]
    if any(log := _settings.log(values)):
        lines.append(f"verdict = {source.call('test.judge', *log)}")
    return source.script("demonstration", *lines, answer="test.length")


_CREDIT = {"plan": "assurance", **_settings.GROWTH}
_SPEC = Spec(
    model="demonstration",
    title="Will it pass the final test?",
    groups=_settings.GROUPS,
    presets={
        "A made-up contract": {},
        "No failures allowed": {"plan": "allowed", "allowed": 0},
        "Sequential, with a running log": {"plan": "sequential", "times": _settings.GOING_WELL},
        "Credit for the growth test": _CREDIT,
        "A log that contradicts the credit": _CREDIT | {"times": _settings.GOING_BADLY},
        "One-shot items": levels.one_shot_example(_settings.EXAMPLES),
    },
    compute=_compute,
    answer=_advice.answer,
    code=_code,
    views=_views.VIEWS,
    follow=_settings.follow,
    assumptions=[
        "The design is frozen, so its failure rate is constant and its trials are independent.",
        "The plan is chosen before the test, and the first decision stands.",
        "An assurance test takes the growth test to speak for this design, but for the loss.",
        "The classical and sequential plans follow Wald and MIL-HDBK-781A, neither read at first "
        "hand. The step from a growth test to a prior is this kit's own, and slightly optimistic.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on a made-up contract but for any controls set by name."""
    return Page(_SPEC, **settings)
