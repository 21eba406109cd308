"""A decision in the page's words, with the reasons to doubt it."""

import math

import numpy as np

from reliagrowth_kit._evidence import exact_bounds, passed
from reliagrowth_kit._lazy import special
from reliagrowth_kit._words import amount, percent
from reliagrowth_kit.bayes_stopping import Decision, Posterior, Weighing
from reliagrowth_kit.bayes_stopping.decision import _run_of


def money_format(decision: Decision) -> str:
    """Return a table's format for losses, which suits any unit of currency."""
    return f",.{min(max(3 - math.floor(math.log10(decision.losses[0] or 1)), 0), 12)}f"


def percent_format(reliability: float) -> str:
    """Return a table's format that keeps a high reliability from rounding to 100%."""
    return f".{max(-math.floor(math.log10(max(1 - reliability, 1e-9))) - 2, 1)}%"


def verdict(decision: Decision, *, proven: bool) -> str:
    """Say what to do, as a sentence without its full stop."""
    belief = decision.posterior
    if belief.stages_done == belief.prior.stages:
        return "The prior has no stage left, so it cannot weigh another fix"
    if decision.stop and decline(belief):
        return "The model would stop, but is in doubt"
    if decision.stop:
        return "Stop and release" if proven else "Stop and release only if you trust the prior"
    if count := decision.successes_to_stop:
        return f"Go on, but stop after {_run_of(count)}"
    if decision.best_stage > belief.stages_done:
        return f"Go on, and plan to stop after stage {decision.best_stage}"
    return "Go on"


def outlook(decision: Decision, chosen_rule: str) -> str:
    """Say what is expected to follow, and where the two rules differ."""
    belief, loss = decision.posterior, amount(decision.losses[0])
    lower, median, upper = belief.quantiles()
    skew = (
        "" if lower <= belief.reliability <= upper else f"; skewed, with median {percent(median)}"
    )
    band = f"90% band on this prior {percent(lower)} to {percent(upper)}{skew}"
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


def _stage_counts(belief: Posterior) -> tuple[np.ndarray, np.ndarray]:
    """Return the items and the failures of each stage, the present one last."""
    items = np.array([*belief.stage_lengths, belief.successes_since])
    return items, np.arange(len(items)) < belief.stages_done


def conflict(belief: Posterior, weighing: Weighing) -> str | None:
    if not weighing.conflict:
        return None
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


def alone(belief: Posterior, weighing: Weighing) -> str:
    if not weighing.trials:
        return ""
    text = f"The record alone: {passed(weighing.successes, weighing.trials)}"
    if not belief.stages_done:
        return f"{text}."
    if since := belief.successes_since:
        return f"{text} over all designs; since the last fix, {passed(since, since)}."
    return f"{text} over all designs; the design in hand is untested."


def decline(belief: Posterior) -> str:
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


def unproven(decision: Decision, record: str) -> str:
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
