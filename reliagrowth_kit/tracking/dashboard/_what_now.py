"""The two tabs in words: the verdicts, and the next step with links to the decision pages."""

from __future__ import annotations

from reliagrowth_kit import _checks, tracking
from reliagrowth_kit.tracking.dashboard import _settings
from reliagrowth_kit.tracking.plots import _words
from reliagrowth_kit.tracking.plots._words import amount, percent
from reliagrowth_kit.ui.blocks import Block, Link, Note, Table
from reliagrowth_kit.ui.controls import Number
from reliagrowth_kit.ui.spec import Run

LOT_SIZE = Number(
    "lot_size",
    "Units in your lot",
    200,
    low=10,
    high=10_000,
    log=True,
    whole=True,
    when=lambda values: values["record"] == "stages",
    tip="It goes into the links below. Each test uses up one unit.",
)

_TRENDS = {
    "Laplace": "compares the mean failure time with the middle of the test",
    "Likelihood ratio": "compares the fitted curve with a steady rate of failure",
    "Cochran-Armitage": "looks for a slope in the share of failures over the stages",
}


def verdicts(run: Run) -> list[Block]:
    found = tracking.advise(run.result, **_settings.goal(run.values))
    trend, goodness = found.trend, found.goodness_of_fit
    tests = {"Is there a trend?": trend}
    notes = [
        f"The {trend.test} test {_TRENDS[trend.test]}. Its statistic is negative when failures "
        f"come early, and positive when they come late. With no trend, one as far from 0 as "
        f"{trend.statistic:+.2f} would turn up in {_how_often(trend)} of records."
    ]
    if goodness is None:
        notes.append("The Cramér-von Mises test of fit needs the time of each failure.")
    else:
        tests["Does the power law fit?"] = goodness
        if goodness.statistic is not None:
            notes.append(
                "The Cramér-von Mises test measures how far the failures lie from the fitted "
                f"curve. If the power law held, a distance of {goodness.statistic:.3f} or more "
                f"would turn up in {_how_often(goodness)} of records."
            )
    level = run.values["significance"]
    notes.append(
        f"At this significance, a test raises a false alarm in about {percent(level)} of records. "
        "Finding nothing proves nothing: a short record can hide a real trend or a poor fit."
    )
    table = {
        "Question": list(tests),
        "Verdict": [test.verdict.capitalize() for test in tests.values()],
        "Test": [test.test for test in tests.values()],
        "Statistic": [test.statistic for test in tests.values()],
        "p-value": [test.p_value for test in tests.values()],
    }
    caption = f"A p-value below the significance, {level:.6g}, counts as a finding."
    marked = [(row, "Verdict") for row in range(len(tests))]
    return [
        Table(table, caption, {"Statistic": ".3f", "p-value": ".2g"}, marked),
        *map(Note, notes),
    ]


def _how_often(test: tracking.Verdict) -> str:
    assert test.p_value is not None
    return f"{test.p_value:.1%}" if test.p_value >= 0.001 else "less than 0.1%"


def advice(run: Run) -> list[Block]:
    values, goal = run.values, _settings.goal(run.values)
    found, staged = tracking.advise(run.result, **goal), values["record"] == "stages"
    unit = None if staged else _settings.unit(values)
    evidence = {
        "What should I do?": found.reason,
        "Is there a trend?": f"{found.trend.verdict.capitalize()}.",
    }
    if found.goodness_of_fit:
        evidence["Does the power law fit?"] = f"{found.goodness_of_fit.verdict.capitalize()}."
    evidence["When is the target met?"] = _words.outlook(found, goal["target"], unit)
    if found.bounds:
        lower = found.bounds[0]
        evidence["Is the target proven?"] = (
            f"{'Yes, if the law fits' if lower >= goal['target'] else 'No'}. The lower bound on "
            f"the MTBF is {amount(lower)} {unit}, at {percent((1 + values['confidence']) / 2)} "
            "one-sided confidence."
        )
    table = {"Question": list(evidence), "Answer": list(evidence.values())}
    return [
        Table(table, "The advice is a rule of thumb, and weighs no costs.", marked=[0]),
        *(_to_taaf(run) if staged else _to_cost_benefit(run)),
    ]


def _to_cost_benefit(run: Run) -> list[Block]:
    fit, values = run.result, run.values
    if values["record"] != "times":
        return [Note("To weigh the costs of more testing, bring the time of each failure.")]
    if _settings.unit(values) != "hours":
        return [Note("To weigh the costs of more testing, give the failure times in hours.")]
    if values["source"] == "own":
        known = {"hours": fit.end, "fault_times": _settings.reading(values, "times").text}
    else:  # all 17 digits would crowd the link
        times = "\n".join(f"{time:.7g}" for time in fit.times)
        known = {"hours": max(fit.end, float(f"{fit.times[-1]:.7g}")), "fault_times": times}
    return [
        Note(
            "Is more testing worth its cost? The cost-benefit page takes these hours and failure "
            "times, and counts each failure as one fault, found and fixed. Its costs and its "
            "number of faults start as the paper's, so set your own before you trust its answer."
        ),
        Link("Open these failure times in the cost-benefit page", "cost_benefit", known),
    ]


def _to_taaf(run: Run) -> list[Block]:
    lot_size = _checks.whole("lot_size", run.values["lot_size"], at_least=1)
    shown: list[Block] = [
        Note(
            "How much of a lot should you test? The test-analyse-and-fix page compares stopping "
            "rules on your fitted curve, from its first stage. There a stage ends at each fix "
            "that works, so the curve carries over best if each of your stages brought one fix."
        )
    ]
    for name, fit in tracking.stage_fits(run.result.trials, run.result.failures).items():
        if isinstance(fit, tracking.LloydLipowFit):
            curve = {"growth": "lloyd_lipow", "rate": fit.limit - fit.initial}
        elif isinstance(fit, tracking.GompertzFit):
            curve = {"growth": "gompertz", "rate": fit.pace}
        else:
            continue
        known = {**curve, "initial": fit.initial, "limit": fit.limit, "lot_size": lot_size}
        shown.append(Link(f"Open the {name} curve in that page", "taaf", known))
    return shown
