"""The page's tabs."""

from contextlib import suppress
from functools import partial

import numpy as np

from reliagrowth_kit import demonstration as demo
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._words import percent
from reliagrowth_kit.demonstration import plots
from reliagrowth_kit.demonstration.dashboard import _settings
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.spec import YOUR_DATA, Run, View


def _operating(run: Run) -> list[Block]:
    values, test, say = run.values, run.result, _settings.scale(run.values)
    other = values["plan"] in ("sequential", "assurance")
    classical = _settings.make(values, "fixed") if other else None
    draw = partial(plots.operating, test, unit=say.unit, classical=classical, pinned=run.pinned)
    caption = "The operating curve. A longer test makes it steeper, and so cuts the two risks."
    if not test.length:
        return [Figure(draw, caption, height=310)]
    which = ""
    if classical and isinstance(test, demo.Assurance) and test.length > classical.length:
        test, which = classical, " the classical test"  # growth leaves so poor a credit behind
    goal = test.grow_to(values["chance"], values["loss"])
    goal = round(goal, 3 - int(np.floor(np.log10(max(1 - goal, 1e-9) if test.one_shot else goal))))
    note = (
        f"To pass{which} with a chance of {percent(values['chance'], None)}, after a loss of "
        f"{percent(values['loss'], None)} in service, grow to {say.level(goal)}."
    )
    if _settings.has_growth_test(values):
        start, whence = float(f"{values['growth_mtbf']:.6g}"), "the growth test's MTBF"
    else:
        start = round(2 * goal - 1, 12) if test.one_shot and goal > 0.7 else goal / 2
        whence = f"a guess of {say.level(start)}"
    final = classical if classical and isinstance(test, demo.Sequential) else test
    handed = {name: values[name] for name in ("one_shot", "requirement", "loss")}
    handed |= {"goal": goal, "initial": start, "unit": say.unit, "allowed": final.allowed}
    handed |= {"length": float(f"{final.length:.6g}")}
    link = Link(f"Plan the growth to it, from {whence}", "planning", handed, version=1)
    return [Figure(draw, caption, height=310), Note(note), link]


def _log(run: Run) -> list[Block]:
    test, say = run.result, _settings.scale(run.values)
    verdict = test.judge(*_settings.log(run.values))
    draw = partial(plots.progress, test, verdict=verdict, unit=say.unit)
    caption = "The log climbs one step at each failure. The first region that it enters decides."
    if not isinstance(test, demo.Sequential):
        return [Figure(draw, caption, height=270)]
    table: dict[str, object] = {"Failures": range(test.allowed + 2)}
    for name, times in zip(("Accept at", "Reject if reached by"), test.limits(), strict=True):
        table[name] = [say.length(t) if 0 < t < np.inf else "never" for t in times]
    return [Figure(draw, caption, height=270), Table(table, "The rule, for the test floor.")]


def _compare(run: Run) -> list[Block]:
    values, say, rows, notes = run.values, _settings.scale(run.values), {}, []
    credit = ["assurance"] * _settings.has_growth_test(values)
    for kind in dict.fromkeys([values["plan"], "fixed", "sequential", *credit]):
        with suppress(InputError):  # a plan that is past its limit is left out
            test = _settings.make(values, kind)
            mean = test.expected_length(test.design) if kind == "sequential" else test.length
            lengths = say.length(test.length), say.length(mean)
            risks = percent(test.consumer_risk), percent(test.producer_risk)
            rows[kind] = _settings.PLANS[kind].partition(":")[0], *lengths, test.allowed, *risks
            if kind == "assurance":
                worth = f"{test.credit.failures:,.1f} failures in {say.length(test.credit.time)}"
                below = f"{percent(test.below_after_pass)} of passes are under the requirement"
                notes = [Note(f"The credit is worth {worth}. If so, {below}.")]
    names = ("Plan", "At most", "For your design", "Allows", "Consumer's risk", "Producer's risk")
    table = dict(zip(names, zip(*rows.values(), strict=True), strict=True))
    return [Table(table, "Each plan's length, failures and true risks.", marked=[0]), *notes]


VIEWS = [
    View("Chance of passing", _operating),
    View(YOUR_DATA, _log, _settings.LOG),
    View("Compare plans", _compare),
]
