"""The live page of `taaf`."""

import math
from typing import Any

from reliagrowth_kit import taaf
from reliagrowth_kit._evidence import passed
from reliagrowth_kit._words import amount, counted, percent
from reliagrowth_kit.taaf.dashboard import _settings, _views
from reliagrowth_kit.ui import source, trials
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import YOUR_DATA, Answer, Offer, Spec

__all__ = ["dashboard"]

# A belief made from the record would count it twice. The broad prior learns from it once.
_BROAD = Offer("Use a prior that fits the record", {"use_belief": False})


def _compute(values: Values) -> taaf.Run | taaf.Advice:
    # Every setting is checked at once, even where only another tab would use it.
    _settings.runs(values)
    rules = _settings.rules(values)
    if record := trials.read(values):
        return taaf.advise(record, values["lot_size"], rules[0])
    return taaf.run_once(_settings.scenario(values), rules, seed=values["seed"])


def _on_a_run(run: taaf.Run) -> Answer:
    name = run.rules[0].name
    tests = run.signals[name]
    left = float(run.utility[tests])
    verdict = f"stop after {counted(tests, 'test')}" if tests else "test nothing"
    return Answer(
        f"In this simulated lot, {verdict}.",
        f"That leaves about {amount(left)} working units, {run.utility_lost[name]:.1%} short of "
        f"the peak of {amount(run.peak)} that only hindsight can find. The rule, called "
        "look-ahead, goes on while tests should add more working units than they destroy.",
        measure="Working units left by look-ahead in this run",
        value=left,
        format=",.1f",
        decision="test" if tests else "no test",
        basis=f"A simulated example. Enter your own tests under {YOUR_DATA}",
    )


def _on_a_record(values: Values, advice: taaf.Advice) -> Answer:
    assert advice.band
    record, tests, failures = advice.record, advice.tests, advice.failures
    now, lower, upper = (percent(x, 0) for x in (advice.reliability, *advice.band))
    if len({now, lower, upper}) < 3:
        now, lower, upper = (percent(x, 1) for x in (advice.reliability, *advice.band))
    span = f"{lower} to {upper if failures or values['use_belief'] else '100%'}"
    digits = 3 - int(math.log10(max(advice.band[1] - advice.band[0], 1e-9)))
    working = amount(float(f"{advice.utility:.{digits}g}"), 2, whole=True)
    detail = (
        f"{'Once the last failure is fixed, r' if record[-1] == 'F' else 'R'}eliability is about "
        f"{now} (90% interval {span}): some {working} working units among the "
        f"{advice.remaining:,} left. {_views.sentence(advice.why)}"
    )
    if advice.stop and advice.first_signal and advice.first_signal < tests:
        detail += f" The advice first turned to stop after {counted(advice.first_signal, 'test')}."
    cautions = list(advice.cautions)
    if advice.stop and advice.reliability < 0.5:
        cautions.insert(0, "This stop is no pass: most of the units are expected to fail.")

    weighing = taaf.weigh(record, _settings.look_ahead(values))
    alone = f"The record alone: {passed(tests - failures, tests)}"
    if failures and weighing.trials:
        alone += f"; since the last fix, {passed(weighing.successes, weighing.trials)}"
    conflict = None
    if weighing.conflict:
        times = amount(weighing.ratio, 2) if weighing.ratio < 1e9 else "over a billion"
        conflict = (
            f"Your record contradicts your belief: it is {times} times as likely under a broad "
            "range of growth curves."
        )
    prior = "your belief" if values["use_belief"] else "a broad prior, not the belief on the left"
    data = f"{counted(tests, 'test')} with {counted(failures, 'failure')}"
    whose = "An example's" if values["record"] == _settings.EXAMPLE else "Your"
    return Answer(
        "Stop testing." if advice.stop else "Go on testing.",
        detail,
        measure="Working units estimated from your record",
        value=advice.utility,
        format=",.1f",
        decision="stop" if advice.stop else "go on",
        cautions=() if conflict else cautions,
        basis=f"{whose} {data}, and {prior}",
        alone=f"{alone}.",
        conflict=conflict,
        offers=[_BROAD] if conflict else [],
    )


def _answer(values: Values, result: taaf.Run | taaf.Advice) -> Answer:
    return _on_a_run(result) if isinstance(result, taaf.Run) else _on_a_record(values, result)


def _code(values: Values) -> str:
    rules = f"rules = {source.of(_settings.rules(values))}"
    if record := trials.read(values):
        return source.script(
            "taaf",
            rules,
            f"record = {source.of(record)}",
            f"advice = [taaf.advise(record, {values['lot_size']}, rule) for rule in rules]",
            "conflict = taaf.weigh(record, rules[0]).conflict",
            answer="advice[0].utility  # advice[0].stop is the verdict",
        )
    truth = {name: values[name] for name in _settings.SCENARIO}
    return source.script(
        "taaf",
        rules,
        f"scenario = {source.call('taaf.Scenario', **truth)}",
        f"run = taaf.run_once(scenario, rules, seed={values['seed']})",
        answer="run.utility[run.signals[rules[0].name]]",
    )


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
        "Seven tests into a real lot": {"lot_size": 350, "record": _settings.EXAMPLE},
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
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
