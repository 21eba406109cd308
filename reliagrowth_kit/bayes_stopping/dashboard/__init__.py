"""The live page of `bayes_stopping`."""

from __future__ import annotations

from typing import Any

from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit.bayes_stopping import published
from reliagrowth_kit.bayes_stopping.dashboard import _settings, _views, _words
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> bs.Decision:
    return bs.decide(_settings.posterior(values), **_settings.costs(values), rule=values["rule"])


def _answer(values: Values, decision: bs.Decision) -> Answer:
    belief, recorded = decision.posterior, _settings.stages_recorded(values)
    if belief.successes_since:
        when = f"In stage {belief.stages_done + 1}"
    elif belief.stages_done:
        when = f"After stage {belief.stages_done}"
    else:
        when = "Before any test"
    if values["stages_seen"] < recorded:
        when += " (looking back)"
    return Answer(
        f"{when}: {_words.verdict(decision).lower()}.",
        _words.outlook(decision),
        measure="Expected loss to come",
        value=decision.planned_loss,
        format=_words.money(decision),
        decision="stop" if decision.stop else "go on",
        cautions=decision.cautions,
    )


def _code(values: Values) -> str:
    belief = _settings.posterior(values)
    prior = source.of(belief.prior)
    if values["prior"] == "curve":
        curve = {name: values[name] for name in (*_settings.CURVE, "strength")}
        prior = source.call("bayes_stopping.Prior.from_curve", **curve)
    data = {"stage_lengths": belief.stage_lengths, "successes_since": belief.successes_since}
    terms = {**_settings.costs(values), "rule": values["rule"]}
    lines = [
        "from reliagrowth_kit import bayes_stopping\n",
        f"prior = {prior}",
        f"posterior = {source.call('prior.update', **data)}",
        f"decision = {source.call('bayes_stopping.decide', source.Name('posterior'), **terms)}",
        "answer = decision.planned_loss",
    ]
    return "\n".join(lines)


_UNTESTED: Values = {"record": "", "stages_seen": 0}
_LATE_GAIN = [0.36, 0.001, 0.34, 0.102, 0.0985, 0.0245, *published.INCREMENTS[6:]]

_SPEC = Spec(
    model="bayes_stopping",
    title="Release after this stage?",
    groups=_settings.GROUPS,
    presets={
        "The paper's example": {},
        "Before any test": _UNTESTED,
        "Your own growth curve": {"prior": "curve", "record": "F SF SSSF", "stages_seen": 3},
        "Part-way through stage 9": {
            "rule": "item",
            "record": f"{published.RECORD} {'S' * 12}",
            "stages_seen": 9,
        },
        "A vague prior": {**_UNTESTED, "strength": 5},
        "A poor first fix": {**_UNTESTED, "increments": _LATE_GAIN},
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
    follow=_settings.follow,
    assumptions=[
        "Items are tried one at a time, and those of one design work or fail independently.",
        "Each failure brings exactly one fix, which never lowers reliability and costs nothing.",
        "The prior is an ordered Dirichlet, with one strength for the whole curve.",
        "Only expected cost counts. Money already spent and time play no part.",
        "Neither rule is exactly optimal: both leave out the value of what later tests will teach.",
        "The model and the stage rule are van Dorp, Mazzuchi and Soyer's. The item rule is not.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on the paper's example but for any controls set by name."""
    return Page(_SPEC, **settings)
