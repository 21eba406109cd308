"""The live page of `taaf`."""

from __future__ import annotations

from typing import Any

from reliagrowth_kit import taaf
from reliagrowth_kit._words import counted
from reliagrowth_kit.taaf.dashboard import _settings, _study_view, _views
from reliagrowth_kit.ui import source, trials
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Spec

__all__ = ["dashboard"]


def _compute(values: Values) -> taaf.Run | taaf.Advice:
    # These two are refused at once, even where only another tab would use them.
    _settings.runs(values)
    _settings.scenario(values)
    if record := trials.read(values):
        return taaf.advise(record, values["lot_size"], _settings.rules(values)[0])
    return _settings.one_run(values)


def _on_a_run(run: taaf.Run) -> Answer:
    (_, lost), *others = run.utility_lost.items()
    tests = run.signals[run.rules[0].name]
    left = float(run.utility[tests])
    verdict = f"stops after {counted(tests, 'test')}" if tests else "tests nothing"
    return Answer(
        f"In this simulated run, look-ahead {verdict}.",
        f"Expect {left:,.1f} working units, against a peak of {run.peak:,.1f} known only in "
        f"hindsight: a loss of {lost:.1%}. The others lose: "
        f"{'; '.join(f'{name}, {loss:.1%}' for name, loss in others)}.",
        measure="Working units left by look-ahead in this run",
        value=left,
        format=",.1f",
        decision="test" if tests else "no test",
    )


def _on_a_record(advice: taaf.Advice) -> Answer:
    assert advice.band
    digits = 2 if advice.band[1] < 0.995 else 4 if advice.band[1] < 0.99995 else 7
    now, lower, upper = (f"{x:.{digits}f}" for x in (advice.reliability, *advice.band))
    detail = (
        f"After {counted(advice.tests, 'test')} with {counted(advice.failures, 'failure')}, "
        f"look-ahead puts reliability at {now} (90% interval {lower} to {upper}). That is about "
        f"{advice.utility:,.1f} working units among the {advice.remaining:,} left."
    )
    if advice.first_signal not in (None, advice.tests):
        detail += f" It first said stop after {counted(advice.first_signal or 0, 'test')}."
    return Answer(
        "Stop testing." if advice.stop else "Go on testing.",
        detail,
        measure="Working units estimated from your record",
        value=advice.utility,
        format=",.1f",
        decision="stop" if advice.stop else "go on",
    )


def _answer(_: Values, result: taaf.Run | taaf.Advice) -> Answer:
    return _on_a_run(result) if isinstance(result, taaf.Run) else _on_a_record(result)


def _code(values: Values) -> str:
    lines = ["from reliagrowth_kit import taaf\n", f"rules = {source.of(_settings.rules(values))}"]
    if record := trials.read(values):
        lines += [
            f"record = {source.of(record)}",
            f"advice = [taaf.advise(record, {values['lot_size']}, rule) for rule in rules]",
            "answer = advice[0].utility  # advice[0].stop is the verdict",
        ]
    else:
        truth = {name: values[name] for name in _settings.SCENARIO}
        lines += [
            f"scenario = {source.call('taaf.Scenario', **truth)}",
            f"run = taaf.run_once(scenario, rules, seed={values['seed']})",
            "answer = run.utility[run.signals[rules[0].name]]",
        ]
    return "\n".join(lines)


_SPEC = Spec(
    model="taaf",
    title="Stop testing this lot?",
    groups=_settings.GROUPS,
    presets={
        "The thesis's example": {},
        "A large lot": {"lot_size": 700},
        "A poor first design": {
            "growth": "gompertz",
            "lot_size": 150,
            "initial": 0.3,
            "limit": 0.95,
        },
        "No growth": {"limit": 0.65},
        "Fries's estimator": {"estimator": "fries", "lot_size": 350},
        "Seven tests into a real lot": {"lot_size": 350, "record": "FSFSSSS"},
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=[*_views.VIEWS, _study_view.VIEW],
    follow=_settings.follow,
    assumptions=[
        "Each test destroys one unit, and tests are independent given the reliability.",
        "Reliability changes only after a failure. A fix is free, and reaches every unit left.",
        "Only the expected number of working units counts: no reliability has to be shown.",
        "U-max and U-exp are Maillart's rules, as the thesis's program ran them.",
        "Look-ahead is this kit's heuristic. It expects growth, and overtests where there is none.",
        "One simulated run is one draw of luck. Judge the rules over many.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on the thesis's example but for any controls set by name.

    Its ``result`` is a `Run`, or look-ahead's `Advice` once a record is entered.
    """
    return Page(_SPEC, **settings)
