"""The live page of `bayes_stopping`: its answer, with the reasons to doubt it."""

import math
from typing import Any

import numpy as np

from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit._evidence import exact_bounds, passed
from reliagrowth_kit._lazy import special
from reliagrowth_kit._words import amount, counted, percent
from reliagrowth_kit.bayes_stopping import published
from reliagrowth_kit.bayes_stopping.dashboard import _settings, _views
from reliagrowth_kit.bayes_stopping.decision import _run_of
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


def _verdict(decision: bs.Decision, *, declining: bool, proven: bool) -> str:
    belief = decision.posterior
    if belief.stages_done == belief.prior.stages:
        return "the prior has no stage left, so it cannot weigh another fix"
    if decision.stop and declining:
        return "the model would stop, but is in doubt"
    if decision.stop:
        return "stop and release" if proven else "stop and release only if you trust the prior"
    if count := decision.successes_to_stop:
        return f"go on, but stop after {_run_of(count)}"
    if decision.best_stage > belief.stages_done:
        return f"go on, and plan to stop after stage {decision.best_stage}"
    return "go on"


def _outlook(decision: bs.Decision, chosen_rule: str) -> str:
    """Say what is expected to follow, and where the two rules differ."""
    belief, loss = decision.posterior, amount(decision.losses[0])
    lower, median, upper = belief.quantiles()
    band = f"90% band on this prior {percent(lower)} to {percent(upper)}"
    if not lower <= belief.reliability <= upper:
        band += f"; skewed, with median {percent(median)}"
    now, worth = f"{percent(belief.reliability)} ({band})", amount(decision.item_value)
    item = f"one more item is worth {worth} and costs {amount(decision.test_cost)}"
    if decision.stop:
        text = f"Expect a reliability of {now} and a loss of {loss}."
        if math.isfinite(further := min(decision.losses[1:], default=math.inf)):
            text += f" Testing to another failure or more would lose {amount(further)}."
        if decision.item_value > decision.test_cost:
            text += f" The two rules disagree: the item rule would go on, as {item}."
        return text
    instead = f"Releasing now, at {now}, would lose {loss}."
    items = amount(decision.expected_items).replace("∞", "endlessly many")
    text = (
        f"expect {items} more items, costing {amount(decision.expected_cost)}, a reliability of "
        f"{percent(decision.final_reliability)} and a total loss of {amount(decision.planned_loss)}"
    )
    if decision.best_stage > belief.stages_done:
        return f"Through stage {decision.best_stage}, {text}. {instead}"
    why = "a stage could run very long" if chosen_rule == "stage" else "the two rules disagree"
    return (
        f"This is the item rule's advice: {item}. The stage rule would stop ({why}). Up to the "
        f"next failure, {text}; later fixes can lower that. {instead}"
    )


def _stage_counts(belief: bs.Posterior) -> tuple[np.ndarray, np.ndarray]:
    """Return the items and the failures of each stage, the present one last."""
    items = np.array([*belief.stage_lengths, belief.successes_since])
    return items, np.arange(len(items)) < belief.stages_done


def _conflict(belief: bs.Posterior, weighing: bs.Weighing) -> str:
    items, failures = _stage_counts(belief)
    expected = items @ belief.prior.update().mean_failure[: len(items)]
    how = "grows unlike it"
    if not 0.8 < failures.sum() / expected < 1.25:
        how = f"is {'worse' if failures.sum() > expected else 'better'} than it allows"
    ratio = amount(weighing.ratio) if weighing.ratio < 1e12 else "over a trillion"
    return (
        f"The record contradicts the prior, and {how}: one constant reliability explains it "
        f"{ratio} times as well."
    )


def _alone(belief: bs.Posterior, weighing: bs.Weighing) -> str:
    text, since = passed(weighing.successes, weighing.trials), belief.successes_since
    if belief.stages_done and since:
        text += f" over all designs; since the last fix, {passed(since, since)}"
    elif belief.stages_done:
        text += " over all designs; the design in hand is untested"
    return f"The record alone: {text}." if weighing.trials else ""


def _decline(belief: bs.Posterior) -> str:
    """Say so if the latest stages fail far more often than even the updated belief allows."""
    items, failures = (counts[::-1] for counts in _stage_counts(belief))
    tried, failed = items.cumsum(), failures.cumsum()
    rate = (items * belief.mean_failure[belief.stages_done :: -1]).cumsum() / np.maximum(tried, 1)
    chances = np.where(failed > 2, special.betainc(failed, tried - failed + 1, rate), 1)
    if chances[last := int(chances.argmin())] > 0.001:
        return ""
    return (
        f"{failed[last]:,} of the last {tried[last]:,} trials failed, far more than the model can "
        "explain. A fix may have done harm, which it rules out."
    )


def _unproven(decision: bs.Decision, record: str) -> str:
    """Say so if a release rests on a reliability that the later trials do not bear out."""
    if not (decision.stop and record):
        return ""
    late, where = record[len(record) // 2 :], "In the later half of the record"
    if 2 * late.count("F") >= record.count("F") - 1:
        late, where = record, "The record shows little growth, and"
    if exact_bounds(late.count("S"), len(late))[1] >= decision.posterior.reliability:
        return ""
    return (
        f"This release rests on the gains that the prior expects from fixes. {where} only "
        f"{passed(late.count('S'), len(late))}."
    )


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
    decline, unproven = _decline(belief), _unproven(decision, _settings.record_seen(values))
    offers = [_settings.fitted(values)] if weighing.conflict or unproven else []
    if done == belief.prior.stages < bs.MAX_STAGES:
        offers.append(_settings.more_room(values))
    verdict = _verdict(decision, declining=bool(decline), proven=weighing.conflict or not unproven)
    cautions = list(filter(None, [decline or unproven, *decision.cautions]))
    return Answer(
        f"{when}: {verdict}.",
        _outlook(decision, values["rule"]),
        measure="Expected loss to come",
        value=decision.planned_loss,
        format=_views.money_format(decision),
        decision="stop" if decision.stop else "go on",
        cautions=[] if weighing.conflict else cautions,
        basis=_basis(values, belief),
        alone=_alone(belief, weighing),
        conflict=_conflict(belief, weighing) if weighing.conflict else None,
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
