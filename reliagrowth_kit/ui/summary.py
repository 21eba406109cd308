"""The words at the top of a page: the answer, its change from the baseline, and complaints."""

import json
import math
import re
from collections.abc import Iterable
from html import escape
from typing import Any

from reliagrowth_kit._checks import InputError
from reliagrowth_kit._words import listed, typed
from reliagrowth_kit.ui.controls import Choice, Control, Number, NumberList, Ranged, Sheet, Values
from reliagrowth_kit.ui.spec import Answer, Offer, Refusal, Run, Spec
from reliagrowth_kit.ui.work import Work

_DISTRUST = "On the prior's word alone, which is not to be trusted here:"


def value_text(control: Control, value: Any) -> str:
    """Write a control's value for a reader, in full."""
    if isinstance(control, Choice) and not callable(control.options):
        return control.options[value]
    if isinstance(control, Sheet) and (rows := control.rows(value)):
        return "\n".join(map(", ".join, [control.labels, *rows]))
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        between = "\n" if value and isinstance(value[0], list) else "; "
        return between.join(value_text(control, entry) for entry in value) or "none"
    return (value.strip() or "none") if isinstance(value, str) else typed(value)


def answer_text(answer: Answer) -> str:
    """Write the answer. In a conflict that leads, and the prior's advice is marked as such."""
    lead = [answer.conflict, _DISTRUST] if answer.conflict else []
    return " ".join([*lead, answer.headline, answer.detail])


def cautions(spec: Spec, run: Run) -> tuple[str, ...]:
    """Return every sentence that stands under the answer."""
    return tuple(filter(None, [run.answer.alone, *run.answer.cautions, *_footing(spec, run)]))


def answer_html(spec: Spec, run: Run) -> str:
    """Write the answer, with its cautions, its footing and what has changed since the pin."""
    answer = run.answer
    if answer.conflict:
        lead, after = answer.conflict, answer.alone
        lines = [("rg-doubted", f"{_DISTRUST} {answer.headline} {answer.detail}")]
    else:
        lead, after, lines = answer.headline, answer.detail, [("rg-alone", answer.alone)]
    lines += [("rg-pinned", _since_the_pin(spec, run) if run.baseline else "")]
    lines += [("rg-caution", text) for text in answer.cautions]
    lines += [("rg-basis", " ".join(_footing(spec, run)))]
    rest = "".join(f'<p class="{css}">{escape(text)}</p>' for css, text in lines if text)
    return (
        f'<div class="rg-answer{" rg-conflict" * bool(answer.conflict)}" role="status">'
        f"<p><b>{escape(lead)}</b> {escape(after)}</p>{rest}</div>"
    )


def _footing(spec: Spec, run: Run) -> list[str]:
    """Say what data the answer rests on, and which inputs the user has left as they came."""
    on_the_left = [x for group in spec.groups for x in group.controls if isinstance(x, Control)]
    inputs = [
        control
        for control in (x.at(run.values) for x in on_the_left)
        if isinstance(control, NumberList) or (isinstance(control, Ranged) and control.sweep)
        if control.applies(run.values)
    ]
    left = [f"“{x.label}”" for x in inputs if run.values[x.name] == x.default]
    own = [f"“{x.label}”" for x in inputs if run.values[x.name] != x.default]
    found = [f"{run.answer.basis.rstrip('.')}."] if run.answer.basis else []
    if len(left) > len(own):
        but = f" but {listed(own)}" if own else ""
        found.append(f"All settings{but} are still {spec.example}.")
    elif left:
        found.append(f"Still {spec.example}: {listed(left)}.")
    return found


def changes(spec: Spec, before: Values, now: Values, names: Iterable[str] | None = None) -> str:
    """List the controls whose values differ, with the values if they are short."""
    found = []
    for name in spec.controls if names is None else names:
        control = spec.controls[name].at(now)
        if before[name] != now[name] and control.applies(now) and name not in spec.optional:
            old, new = (values[name] for values in (before, now))
            move = f" {typed(old)} → {typed(new)}" if isinstance(control, Number) else ""
            found.append(control.label + move)
    more = f" and {len(found) - 5} more" if len(found) > 5 else ""
    return "; ".join(found[:5]) + more


def _since_the_pin(spec: Spec, run: Run) -> str:
    assert run.baseline
    old, new = run.baseline.answer, run.answer
    if not (changed := changes(spec, run.baseline.values, run.values)):
        return "Pinned. Move a control to see what changes."
    if old.measure != new.measure or not math.isfinite(new.value - old.value):
        figures = f"{old.measure}: {old.value:{old.format}}."
    else:
        figures = (
            f"{new.measure}: {old.value:{new.format}} → {new.value:{new.format}} "
            f"({new.value - old.value:+{new.format}})."
        )
    lead = "The record contradicted the prior." if old.conflict else old.headline
    return f"Pinned: {lead} {figures} Changed: {changed}."


def complaint(spec: Spec, error: InputError, work: Work) -> tuple[str, str, list[Offer]]:
    """Word a refusal for a program and for the banner, and return the ways to mend it.

    The first keeps the parameters' names. The second has the controls' labels instead.
    """
    message, offers = str(error), list(error.offers) if isinstance(error, Refusal) else []
    control = spec.controls.get(error.parameter or "")
    control = control and control.at(work.values)
    if isinstance(control, Number) and control.unit != "%" and not callable(control.high):
        x = work.values[control.name]
        if control.high <= 1 < x <= 100 and control.name not in work.malformed:
            message += f" Did you mean {typed(x)}%?"
            offers.append(Offer(f"Use {typed(x)}%", {control.name: float(f"{x / 100:.15g}")}))

    def labelled(word: re.Match[str]) -> str:
        named = spec.controls.get(word[0])
        if control and (word[0], word.start()) == (control.name, 0):
            return control.label
        return f"“{named.at(work.values).label}”" if named and "_" in word[0] else word[0]

    shown = re.sub(r"(?<!\w)'[^']*'|\w+", labelled, message)  # quoted text is the user's own
    if not control:
        return message, shown, offers
    opening = f"{control.label}: "
    return opening + message, opening * (control.label not in shown) + shown, offers
