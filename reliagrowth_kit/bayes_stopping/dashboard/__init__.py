"""The live page of `bayes_stopping`."""

from typing import Any

from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit._words import counted
from reliagrowth_kit.bayes_stopping import published
from reliagrowth_kit.bayes_stopping.dashboard import _settings, _views, _words
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> bs.Decision:
    belief, costs = _settings.posterior(values), _settings.costs(values)
    if values["rule"] == "stage":
        return bs.advise(belief, **costs)
    return bs.decide(belief, **costs, rule="item")


def _basis(values: Values, belief: bs.Posterior) -> str:
    trials = counted(belief.items_tried, "trial")
    if not belief.items_tried:
        return "No trials yet: this rests on the prior alone"
    if _settings.RECORD.own(values):
        return f"Your {trials}"
    whose = "The paper's" if values["record"] == published.RECORD else "An example of"
    return f"{whose} {trials}, not yours"


def _answer(values: Values, decision: bs.Decision) -> Answer:
    belief = decision.posterior
    done, weighing = belief.stages_done, bs.weigh(belief)
    when = f"After stage {done}" if done else "Before any test"
    if belief.successes_since:
        when = f"In stage {done + 1}"
    if values["stages_seen"] < _settings.stages_recorded(values):
        when += " (looking back)"
    unproven = _words.unproven(decision, _settings.record_seen(values))
    offers = [_settings.fitted(values)] if weighing.conflict or unproven else []
    if done == belief.prior.stages < bs.MAX_STAGES:
        offers.append(_settings.more_room(values))
    doubt = _words.decline(belief) or unproven
    return Answer(
        f"{when}: {_words.verdict(decision, proven=weighing.conflict or not unproven).lower()}.",
        _words.outlook(decision, values["rule"]),
        measure="Expected loss to come",
        value=decision.planned_loss,
        format=_words.money_format(decision),
        decision="stop" if decision.stop else "go on",
        cautions=[] if weighing.conflict else [*filter(None, [doubt]), *decision.cautions],
        basis=_basis(values, belief),
        alone=_words.alone(belief, weighing),
        conflict=_words.conflict(belief, weighing),
        offers=offers,
    )


def _code(values: Values) -> str:
    belief, terms = _settings.posterior(values), _settings.costs(values)
    prior = source.of(belief.prior)
    if values["prior"] == "curve":
        curve = {name: values[name] for name in _settings.CURVE}
        prior = source.call("bayes_stopping.Prior.from_curve", **curve)
    data = {"stage_lengths": belief.stage_lengths, "successes_since": belief.successes_since}
    update = source.call("prior.update", **data)
    if _settings.RECORD.own(values) and values["stages_seen"] >= _settings.stages_recorded(values):
        update = f"prior.update_from_record({_settings.RECORD.code(values)}.data)"
    call, rule = ("advise", {}) if values["rule"] == "stage" else ("decide", {"rule": "item"})
    decision = source.call(f"bayes_stopping.{call}", source.Name("posterior"), **terms, **rule)
    return source.script(
        "bayes_stopping",
        f"prior = {prior}",
        f"posterior = {update}",
        "conflict = bayes_stopping.weigh(posterior).conflict",
        f"decision = {decision}",
        answer="decision.planned_loss",
    )


_SHORT, _LONG, _POOR = _settings.EXAMPLES
_UNTESTED: Values = {"record": "", "stages_seen": 0}
_LATE_GAIN = [0.36, 0.001, 0.34, 0.102, 0.0985, 0.0245, *published.INCREMENTS[6:]]

_SPEC = Spec(
    model="bayes_stopping",
    title="Release after this stage?",
    groups=_settings.GROUPS,
    presets={
        "The paper's example": {},
        "Before any test": _UNTESTED,
        "Your own growth curve": {"prior": "curve", "record": _SHORT, "stages_seen": 3},
        "Part-way through stage 9": {"rule": "item", "record": _LONG, "stages_seen": 9},
        "A record that belies the prior": {"record": _POOR, "stages_seen": 7},
        "A vague prior": {**_UNTESTED, "strength": 5},
        "A poor first fix": {**_UNTESTED, "prior": "increments", "increments": _LATE_GAIN},
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
    follow=_settings.follow,
    version=2,
    older={1: {"prior": "increments", "last": 0.988}},
    example="the paper's",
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
