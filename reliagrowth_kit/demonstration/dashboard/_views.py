"""The page's tabs."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from reliagrowth_kit import demonstration as demo
from reliagrowth_kit._acceptance import rounded
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._words import percent
from reliagrowth_kit.demonstration import plots
from reliagrowth_kit.demonstration.dashboard import _settings
from reliagrowth_kit.demonstration.dashboard._advice import words
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.spec import YOUR_DATA, Run, View


def _to_planning(run: Run, final: demo.Demonstration) -> list[Block]:
    """Give the level to grow to, and hand it over with a final test of fixed length."""
    values, test, say = run.values, run.result, words(run.values)
    if not test.length:
        return []
    goal = rounded(test.grow_to(values["chance"], values["loss"]), test.one_shot)
    text = f"To pass with a chance of {percent(values['chance'], None)}, grow to {say.level(goal)}"
    if values["loss"]:
        text += f", which allows for a loss of {percent(values['loss'], None)} in service"
    if _settings.has_growth_test(values):
        start, whence = values["growth_mtbf"], "the growth test's MTBF"
    else:
        start = rounded(goal**2 if test.one_shot else goal / 2, test.one_shot)
        whence = f"a guess of {say.level(start)}"
    handed = {name: values[name] for name in ("one_shot", "requirement", "loss")}
    handed |= {"goal": goal, "initial": start, "unit": say.unit, "allowed": final.allowed}
    handed |= {"length": float(f"{final.length:.6g}")} | ({"lags": 5} if test.one_shot else {})
    link = Link(f"Plan the growth to it, from {whence}", "planning", handed, version=1)
    return [Note(f"{text}."), link]


def _operating(run: Run) -> list[Block]:
    test, fixed = run.result, isinstance(run.result, demo.FixedLength)
    classical = None if fixed else _settings.make(run.values, "fixed")
    unit = _settings.unit(run.values)
    draw = partial(plots.operating, test, unit=unit, classical=classical, pinned=run.pinned)
    caption = "The operating curve. A longer test makes it steeper, and so cuts the two risks."
    final = classical if classical and isinstance(test, demo.Sequential) else test
    return [Figure(draw, caption, height=310), *_to_planning(run, final)]


def _log(run: Run) -> list[Block]:
    verdict = run.result.judge(*_settings.log(run.values))
    draw = partial(plots.progress, run.result, verdict=verdict, unit=_settings.unit(run.values))
    caption = "The log climbs one step at each failure. The first region that it enters decides."
    return [Figure(draw, caption, height=290)]


def _compare(run: Run) -> list[Block]:
    values, say = run.values, words(run.values)
    kinds = {"Classical": "fixed", "Sequential": "sequential"}
    if values["plan"] in ("length", "allowed"):
        kinds["As you set it"] = values["plan"]
    if _settings.has_growth_test(values):
        kinds["Assurance"] = "assurance"
    tests = {}
    for name, kind in kinds.items():
        with suppress(InputError):  # a plan that is past its limit is left out
            test = _settings.make(values, kind)
            if not (isinstance(test, demo.Assurance) and test.credit.thin):
                tests[name] = test
    table = {
        "Plan": list(tests),
        "Length, at most": [say.length(test.length) for test in tests.values()],
        "Failures allowed": [test.allowed for test in tests.values()],
        "Passes at the requirement": [percent(test.consumer_risk) for test in tests.values()],
        "Fails at the design": [percent(test.producer_risk) for test in tests.values()],
    }
    chosen = [row for row, name in enumerate(tests) if kinds[name] == values["plan"]]
    shown: list[Block] = [Table(table, "Each plan, with its true risks.", marked=chosen)]
    if "Assurance" in tests:
        credited = tests["Assurance"]
        note = (
            f"The growth test is worth {credited.credit.failures:,.1f} failures in "
            f"{say.length(credited.credit.time)}. If so, a design that passes is under the "
            f"requirement with a chance of {percent(credited.below_after_pass)}."
        )
        shown.append(Note(note))
    if "Sequential" not in tests:
        return [*shown, Note("There is no sequential plan here: choose it on the left to see why.")]
    draw = partial(plots.lengths, tests["Sequential"], classical=tests["Classical"], unit=say.unit)
    caption = "A sequential test ends soonest when the design is clearly good or clearly poor."
    return [*shown, Figure(draw, caption, height=260)]


def _limits(run: Run) -> list[Block]:
    names = ["Failures", "Accept on reaching", "Reject if that many come by"]
    formats = dict.fromkeys(names[1:], ",.0f" if run.result.length > 1000 else ".4g")
    unit = "trials" if run.result.one_shot else _settings.unit(run.values)
    table = run.result.to_frame().set_axis(names, axis=1)
    return [Table(table, f"The rule for the test floor, in {unit}. A dash means never.", formats)]


VIEWS = [
    View("Chance of passing", _operating),
    View(YOUR_DATA, _log, _settings.LOG),
    View("Compare plans", _compare),
    View("Decision table", _limits),
]
