"""The tabs in words: the verdicts, the next step, and links that carry the work onward."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from reliagrowth_kit import _checks, tracking
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._words import percent
from reliagrowth_kit.tracking.dashboard import _record
from reliagrowth_kit.tracking.dashboard._settings import RECORDS, unit
from reliagrowth_kit.ui.blocks import Block, Link, Note, Table
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.spec import Run


def what_now(run: Run) -> Iterator[Block]:
    values, fit = run.values, run.result
    found, staged = _record.advice(values, fit), values["record"] == "stages"
    name = values["case_name"] or ("" if values["source"] == "own" else "A simulated growth test")
    about = {"case_name": name} | ({} if staged else {"unit": unit(values)})
    yield Note(f"{found.reason} This advice is a rule of thumb, and weighs no costs.")
    if isinstance(fit, tracking.CrowFit):
        yield from _with_the_log(values, fit, about)
    yield Note("Will it pass a final test? The requirement goes along, and a fit that holds.")
    target = _record.goal(values)["target"]
    needed = _checks.number("requirement", values["requirement"], at_least=0)
    if not needed or (staged and needed >= 1):
        needed = target
    with_margin = 1 - (1 - needed) / 2 if staged else 1.5 * needed
    design = target if needed < target else with_margin
    known = {"requirement": needed, "design": float(f"{design:.12g}"), "one_shot": staged}
    if isinstance(fit, tracking.CrowFit | tracking.GroupedFit) and found.finding != "misfit":
        uncorrected = fit.cumulative_mtbf / fit._plain_beta
        known |= {"growth_failures": int(fit._count), "growth_mtbf": uncorrected}
    yield Link("Plan the demonstration test", "demonstration", known | about)
    if staged:
        yield from _to_taaf(values, fit)


def _with_the_log(values: Values, fit: tracking.CrowFit, about: Values) -> Iterator[Block]:
    log = times = "cumulative time\n" + "\n".join(map(repr, fit.times.tolist()))
    if values["source"] == "own":
        log = values["times"]  # if its modes raise a question, that page asks it
        with suppress(InputError):
            log = found.text if (found := RECORDS["times"].read(values, "log")) else log
    yield Note("What will fixes that you have put off buy? That page needs each failure's mode.")
    known = {"log": log, "end": fit.end, "target": values["target"], **about}
    yield Link("Project the delayed fixes", "projection", known)
    yield Note(
        "Is more testing worth its cost? That page counts each failure as one fault, found and "
        "fixed. Its costs start as the paper's, so set your own before you trust its answer."
    )
    known = {"hours": fit.end, "fault_times": times, **about}
    yield Link("Open these failure times in the cost-benefit page", "cost_benefit", known, 2)


def _to_taaf(values: Values, fit: Any) -> Iterator[Block]:
    lot_size = _checks.whole("lot_size", values["lot_size"], at_least=1)
    yield Note(
        "How much of a lot should you test? The test-analyse-and-fix page compares stopping "
        "rules on a curve that fits, from its first stage. There a stage ends at each fix "
        "that works, so the curve carries over best if each of your stages brought one fix."
    )
    for name, each in tracking.stage_fits(fit.trials, fit.failures, "likelihood").items():
        holds = not each.goodness_of_fit(significance=values["significance"]).significant
        if holds and isinstance(each, tracking.LloydLipowFit | tracking.GompertzFit):
            rate = getattr(each, "pace", each.limit - each.initial)
            curve = {"growth": name.lower().replace("-", "_"), "rate": rate, "lot_size": lot_size}
            known = {**curve, "initial": each.initial, "limit": each.limit}
            yield Link(f"Open the {name} curve in that page", "taaf", known)


def verdicts(run: Run) -> Iterator[Block]:
    found, level = _record.advice(run.values, run.result), run.values["significance"]
    tests = [test for test in (found.trend, found.goodness_of_fit) if test]
    table = {
        "Question": ["Is there a trend?", "Does the curve fit?"][: len(tests)],
        "Verdict": [test.verdict.capitalize() for test in tests],
        "Test": [test.test for test in tests],
        "Statistic": [test.statistic for test in tests],
        "p-value": [test.p_value for test in tests],
    }
    caption = f"A p-value below the significance, {level:.6g}, counts as a finding."
    yield Table(table, caption, {"Statistic": "+.3g", "p-value": ".2g"})
    yield Note(
        "The trend's statistic is negative when failures come early, and positive when they come "
        "late. The fit's statistic measures how far the record lies from the curve. A p-value is "
        "the share of records that would go so far by chance, with no trend or with a true curve."
    )
    yield Note(
        f"Each test raises a false alarm in about {percent(level, None)} of records. "
        "Finding nothing proves nothing: a short record can hide a real trend or a poor fit."
    )
