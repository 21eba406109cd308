"""The live page of `tracking`."""

from __future__ import annotations

import math
from typing import Any

from reliagrowth_kit import tracking
from reliagrowth_kit.tracking.dashboard import _settings, _views
from reliagrowth_kit.tracking.plots import _words
from reliagrowth_kit.tracking.plots._words import amount
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Spec

__all__ = ["dashboard"]

_COLUMNS = {"times": ["times"], "intervals": ["ends", "failures"], "stages": ["trials", "failures"]}
_FAR = 3  # times the record's own length
_MISFIT = {
    "own": "These figures come from that model, so do not rely on them.",
    "simulated": "This record was drawn from that very model, so the verdict is a false alarm.",
}


def _compute(values: Values) -> Any:
    function, keywords = _settings.method(values)
    return function(*_settings.record(values), **keywords)


def _answer(values: Values, fit: Any) -> Answer:
    goal = _settings.goal(values)
    advice = tracking.advise(fit, **goal)
    if values["record"] == "stages":
        unit, length, cautions = None, fit.trials.size, [fit.note] if fit.note else []
        measure, written = "Reliability in the last stage", ".3f"
        state = (
            f"The {fit.name} curve puts it at {advice.estimate:.1%} in stage {length:,}, the "
            f"last, with a limit of {fit.limit:.1%}."
        )
    else:
        unit, length, cautions = _settings.unit(values), fit.end, []
        measure, written = f"Current MTBF ({unit})", _words.amount_format(fit.mtbf)
        state = _current_mtbf(values, fit, advice)
    if advice.goodness_of_fit and advice.goodness_of_fit.significant:
        cautions.append(_MISFIT[values["source"]])
    elif 0 < advice.remaining < math.inf and advice.action != "continue":
        cautions.append("The record does not establish growth, so do not plan on that forecast.")
    elif _FAR * length < advice.reached < math.inf:
        cautions.append("The target lies far beyond the record, so that forecast is a weak guide.")
    return Answer(
        _words.headline(advice),
        f"{state} {_words.outlook(advice, goal['target'], unit)}",
        measure=measure,
        value=advice.estimate,
        format=written,
        decision=advice.action,
        cautions=cautions,
    )


def _current_mtbf(values: Values, fit: Any, advice: tracking.Advice) -> str:
    opening = f"The current MTBF is {amount(fit.mtbf)} {_settings.unit(values)}"
    seen = f"{fit.cumulative_failures[-1]:,.0f} failures"
    if not advice.bounds:
        return f"{opening}, from {seen} in {fit.ends.size:,} intervals."
    lower, upper = map(amount, advice.bounds)
    ending = ", ended by the last failure" if fit.ended_at_failure else ""
    return (
        f"{opening} ({_words.percent(values['confidence'])} bounds {lower} to {upper}), from "
        f"{seen} in {amount(fit.end)} {_settings.unit(values)} of test{ending}."
    )


def _record_code(values: Values) -> list[str]:
    kind, truth, seed = values["record"], source.Name("truth"), values["seed"]
    if values["source"] == "own":
        columns = zip(_COLUMNS[kind], _settings.record(values), strict=True)
        return [f"{name} = {source.of(column)}" for name, column in columns]
    if kind == "stages":
        curve = _settings.true_curve(values)
        law = source.call("tracking.stage_curve", values["stage_count"], **curve)
        draw = source.call("tracking.simulate_stages", truth, values["trials"], seed=seed)
    else:
        law, failures = source.of(_settings.truth(values)), _settings.stop_after(values)
        size = {"intervals": values["interval_count"]} if kind == "intervals" else {}
        size |= {"failures": failures} if failures else {}
        draw = source.call(f"tracking.simulate_{kind}", truth, **size, seed=seed)
    return [f"truth = {law}", f"{', '.join(_COLUMNS[kind])} = {draw}"]


def _code(values: Values) -> str:
    function, keywords = _settings.method(values)
    columns = map(source.Name, _COLUMNS[values["record"]])
    lines = [
        "from reliagrowth_kit import tracking\n",
        *_record_code(values),
        f"fit = {source.call(f'tracking.{function.__name__}', *columns, **keywords)}",
        f"advice = {source.call('tracking.advise', source.Name('fit'), **_settings.goal(values))}",
        "answer = advice.estimate",
    ]
    return "\n".join(lines)


_SPEC = Spec(
    model="tracking",
    title="Is reliability growing?",
    groups=_settings.GROUPS,
    presets={
        "A simulated test": {},
        "A short test": {"test_length": 300},
        "No true growth": {"growth_rate": 0, "first_failure": 100},
        "Counts per interval": {"record": "intervals"},
        "One-shot stages": {"record": "stages"},
        "Your own failure times": {"source": "own"},
        "Getting worse": {"source": "own", "times": "200 300 360 390 400"},
        "Two bursts of failures": {
            "source": "own",
            "times": "2 4 6 8 10 12 950 960 970 980 990 995",
            "ending": "set_time",
            "end": 1000,
        },
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
    follow=_settings.follow,
    assumptions=[
        "One design is tested under steady conditions, and its fixes go in as the test runs.",
        "Failures in time follow a power law. Crow's bounds are exact only if they do.",
        "One-shot trials are independent, and the design changes only between stages.",
        "A forecast assumes that fixing goes on as before, and it carries no bounds.",
        "The fits and tests are the classical ones. The advice is a rule of thumb without costs.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on a simulated test but for any controls set by name."""
    return Page(_SPEC, **settings)
