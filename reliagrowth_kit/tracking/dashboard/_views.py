"""The page's tabs."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from reliagrowth_kit import InputError, _checks, tracking
from reliagrowth_kit._results import Progress
from reliagrowth_kit._words import percent
from reliagrowth_kit.tracking import plots
from reliagrowth_kit.tracking.dashboard import _record, _settings
from reliagrowth_kit.tracking.dashboard._answer import amount, sure
from reliagrowth_kit.tracking.dashboard._settings import RECORDS, unit
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.controls import Action, Number, Values
from reliagrowth_kit.ui.spec import YOUR_DATA, Job, Run, View

_PREVIEW_RUNS, _PREVIEW_FAILURES = 100, 50_000
_LAWS = tracking.CrowFit | tracking.GroupedFit
_NEEDS = {
    tracking.CrowFit: "the times of two or more failures",
    tracking.StageFit: "stages of one-shot trials, which work or fail",
}


def _tab(title: str, show: Callable[[Run], Any], needs: Any, *rest: Any, **options: Any) -> View:
    """Return a tab that shows only the kind of fit that it `needs`."""

    def blocks(run: Run) -> list[Block]:
        if run.result is None:
            return [Note("Your record will be shown here, once it is on the Your data tab.")]
        lacks = Note(f"This tab needs {_NEEDS.get(needs, 'two or more failures in time')}.")
        return list(show(run)) if isinstance(run.result, needs) else [lacks]

    return View(title, blocks, *rest, **options)


def _staged(values: Values) -> bool:
    return values["record"] == "stages"


def _repeatable(values: Values) -> bool:
    return (values["source"], values["record"]) == ("simulated", "times")


def _beside(run: Run) -> dict[str, Any]:
    """Return what a figure shows beside the fit: the truth, and a baseline of the same kind."""
    alike = isinstance(run.pinned, tracking.StageFit if _staged(run.values) else _LAWS)
    units = {} if _staged(run.values) else {"unit": unit(run.values)}
    return {"truth": _record.truth(run.values), "pinned": run.pinned if alike else None, **units}


def _duane_line(run: Run) -> tracking.DuaneFit | None:
    with suppress(InputError):  # counts, or failures that all came at once, define no line
        return tracking.duane(getattr(run.result, "times", ()))
    return None


def _picture(run: Run) -> Iterator[Block]:
    fit, values = run.result, run.values
    found, goal = _record.advice(values, fit), _record.goal(values)
    del goal["significance"]
    if isinstance(fit, tracking.SteadyFit):
        caption = "Each stretch of test without a failure raises the MTBF that is proven."
        yield Figure(partial(plots.proof, fit, **goal, unit=unit(values)), caption)
        return
    holds, shown = found.finding != "misfit", {**_beside(run), "plan": _record.plan(values)}
    if _staged(values):
        caption = "Each dot is the share of a stage's trials that worked."
        shown |= {"bounds": found.bounds if holds else None, "ahead": holds}
        draw = partial(plots.stages, fit, target=goal["target"], **shown)
    else:
        caption = "Each dot is an interval's length over its failures, if it had any."
        if values["record"] == "times":
            caption = "Each tick is a failure. The band gives approximate bounds on the curve."
        draw = partial(plots.mtbf, fit, **goal, recent=found.recent, **shown)
    bar = f" The bar is the {sure(values)} now. Dotted is a forecast."
    yield Figure(draw, caption + bar * holds, height=330)


def _estimates(run: Run) -> Iterator[Block]:
    fit, values = run.result, run.values
    if not isinstance(fit, _LAWS):
        return
    name = "Crow-AMSAA" + ", bias-corrected" * getattr(fit, "bias_corrected", False)
    named = {name: fit, "Duane's line": _duane_line(run), "The truth": _record.truth(values)}
    laws = {name: law for name, law in named.items() if law}
    units, end = unit(values), fit.end
    table = {
        "Curve": list(laws),
        "Growth rate, 1 − β": [1 - law.beta for law in laws.values()],
        "Shape, β": [law.beta for law in laws.values()],
        "Scale, λ": [law.scale for law in laws.values()],
        f"Current MTBF ({units})": [law.mtbf_at(end) for law in laws.values()],
        f"Cumulative MTBF ({units})": [law.cumulative_mtbf_at(end) for law in laws.values()],
    }
    lower, upper = map(amount, fit.beta_bounds(values["confidence"]))
    caption = (
        f"λ × t^β failures are expected by time t. The {sure(values)} on β are {lower} to {upper}. "
        "The cumulative MTBF averages the whole test."
    )
    formats = ["", ".3f", ".4f", ".3g", *2 * [",.0f" if 1e4 <= fit.mtbf < 1e12 else ",.5g"]]
    yield Table(table, caption, dict(zip(table, formats, strict=True)), [0])


def _your_data(run: Run) -> list[Block]:
    if run.values["source"] != "own":
        return [Note("The page shows a simulated test. A record entered here takes its place.")]
    return [*_estimates(run), *_picture(run)] if run.result else []


def _what_now(run: Run) -> Iterator[Block]:
    values, fit = run.values, run.result
    found, staged = _record.advice(values, fit), _staged(values)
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
    if isinstance(fit, _LAWS) and found.finding != "misfit":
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


def _verdicts(run: Run) -> Iterator[Block]:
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


def _duane(run: Run) -> Iterator[Block]:
    caption = (
        "Each dot is the test time so far over the failures so far. A power law is a straight "
        "line here, and its slope is the growth rate. A bend means that something changed."
    )
    draw = partial(plots.duane, run.result, line=_duane_line(run), **_beside(run))
    yield Figure(draw, caption, height=420)


def _failures(run: Run) -> Iterator[Block]:
    fit, values, more = run.result, run.values, None
    caption = "Growth bends the count over, as failures come less often."
    if _staged(values):
        fits = tracking.stage_fits(fit.trials, fit.failures, "likelihood").values()
        yield Figure(partial(plots.stage_failures, fits), caption, height=400)
        return
    if _record.advice(values, fit).finding == "misfit":
        yield Note("The fit is rejected, so it makes no forecast.", caution=True)
    elif (until := values["until"] or 2 * fit.end) < fit.end:
        yield Note(f"The test ran {amount(fit.end)} {unit(values)}; go beyond that.", True)
    else:
        more = fit.forecast(until, values["confidence"])
        yield Note(
            f"By {amount(until)} {unit(values)} in all, expect {amount(more.expected)} more "
            f"failures ({sure(values)} {amount(more.lower)} to {amount(more.upper)}), if fixing "
            "goes on as before."
        )
    yield Figure(partial(plots.failures, fit, forecast=more, **_beside(run)), caption, height=320)
    times, counts = fit._rows
    table = {f"Test time ({unit(values)})": times, "Failures so far": counts}
    yield Table(table | {"Expected by the fit": fit.expected_failures(times)}, "The record.")


def _change(run: Run) -> Iterator[Block]:
    fit, units, at = run.result, unit(run.values), run.values["change_at"] or None
    end, level = None if fit.ended_at_failure else fit.end, run.values["significance"]
    try:
        change = tracking.change_of_slope(fit.times, end, at=at, significance=level)
    except InputError as error:
        yield Note(f"No change of slope can be tested: {error}", caution=True)
        return
    honest = "if that time was known beforehand" if at else "allowing for the search"
    yield Note(
        f"{change.verdict.capitalize()}: the p-value is {change.p_value:.2g}, {honest}. At "
        f"{amount(change.at)} {units}, β goes from {amount(change.before.beta)} to "
        f"{amount(change.beta)}. Two slopes put the current MTBF at {amount(change.mtbf)} "
        f"{units}, with no bounds; one slope puts it at {amount(fit.mtbf)}."
    )
    caption = "A search always finds some bend. Believe it only if the p-value is small."
    yield Figure(partial(plots.failures, fit, unit=units, change=change), caption)


def _by_stage(run: Run) -> Iterator[Block]:
    fit, truth = run.result, _record.truth(run.values)
    fits = list(tracking.stage_fits(fit.trials, fit.failures, "likelihood").values())

    def draw(*axes: Any) -> None:
        for each, ax in zip(fits, axes, strict=True):
            plots.stages(each, ax, truth=truth)

    caption = "Dots are the shares seen, and blue is the fit."
    yield Figure(draw, caption + " Black is the truth." * (truth is not None), len(fits), 270)
    names = {"Limit": "limit", "Pace, c": "pace", "Shape, β": "beta", "Scale, λ": "scale"}
    bounds = [each.reliability_bounds(run.values["confidence"]) for each in fits]
    summary = {
        "Curve": [each.name.title() for each in fits],
        "Last stage": [percent(each.reliability[-1]) for each in fits],
        "Its bounds": [" to ".join(map(percent, pair)) for pair in bounds],
        **{head: [getattr(each, name, None) for each in fits] for head, name in names.items()},
        "p-value of the fit": [each.goodness_of_fit().p_value for each in fits],
    }
    explained = "Discrete Crow expects λ × N^β failures in N trials. A smaller pace is faster."
    yield Table(summary, explained, dict.fromkeys(summary, ".3g") | {"Limit": ".2%"})
    yield from (Note(each.note, caution=True) for each in fits if each.note)
    table = fit.to_frame().rename(columns=str.title)
    shares = dict.fromkeys(["Observed", "Reliability"], ".2%")
    yield Table(table, f"The record, and the {fit.name} fit.", shares)


def _study(run: Run, progress: Progress | None = None, runs: int | None = None) -> tracking.Study:
    options = {name: run.values[name] for name in ("confidence", "seed")}
    options |= {"runs": runs or run.values["runs"], "failures": _settings.stop_after(run.values)}
    return tracking.study(_record.truth(run.values), **options, progress=progress)


def _many(run: Run) -> list[Block]:
    if not _repeatable(run.values):
        return [Note("This tab repeats a test many times, so it needs simulated failure times.")]
    affordable = max(_PREVIEW_FAILURES // len(getattr(run.result, "times", [1])), 5)
    study = run.job or _study(run, runs=min(_PREVIEW_RUNS, affordable))

    def draw(left: Any, right: Any) -> None:
        plots.estimates(study, left)
        plots.coverage(study, right)

    found = (
        f"{'In' if run.job else 'A first look: in'} {study.runs:,} tests of the same truth, the "
        f"{sure(run.values)} held the true MTBF {study.coverage:.1%} of the time "
        f"(standard error {study.coverage_error:.1%})."
    )
    if study.skipped:
        found += f" Left out, with fewer than two failures: {study.skipped:,} more."
    heads = ["Estimate", "Mean", "Bias", "Root mean square error", "5% lie below", "95% lie below"]
    table = study.summary().set_axis(heads, axis=1)
    return [
        Note(found),
        Figure(draw, "Left: all the tests. Right: the bounds of the first few.", 2, height=290),
        Table(table, "The estimates of the growth rate.", dict.fromkeys(heads, ".3f")),
    ]


def _up_to_target(values: Values) -> Values:
    top = max(values["target"], 1e-9)
    return {} if _staged(values) else {"high": top, "step": top / 100}


# fmt: off
_UNTIL = Number("until", "Forecast until", 0, unit=unit, low=0, high=30_000, step=100,
                when=lambda values: not _staged(values), tip="In all; 0 means twice the test.")
_CHANGE_AT = Number("change_at", "Time of a known change", 0, unit=unit, low=0, high=3000, step=10,
                    tip="0 searches for it. Give one only if you knew it before seeing the data.")
_REQUIREMENT = Number("requirement", "Final test must show; 0 for the target", 0, low=0,
                      high=1, step=0.005, sweep=False, varies=_up_to_target,
                      tip="The contract's figure, which lies under the target that you grow to.")
_LOT_SIZE = Number("lot_size", "Units in your lot", 200, low=10, high=10_000, log=True, whole=True,
                   when=_staged, tip="It goes into the links below. Each test uses up one unit.")
_RUNS = Number("runs", "Simulated tests", 2000, low=100, high=10_000, log=True, whole=True,
               when=_repeatable, tip="More is surer.")
_TO_STAGES = Action("Switch to one-shot stages", lambda *_: {"record": "stages"},
                    tip="Changes the record on the left.", when=lambda values: not _staged(values))
_TO_SIMULATED = Action("Switch to simulated failure times",
                       lambda *_: {"source": "simulated", "record": "times"},
                       tip="Your data are kept.", when=lambda values: not _repeatable(values))
VIEWS = [
    _tab("Growth", lambda run: [*_picture(run), *_estimates(run)], object),
    View(YOUR_DATA, _your_data, _settings.DATA),
    _tab("What now?", _what_now, object, [_REQUIREMENT, _LOT_SIZE]),
    _tab("Failures", _failures, _LAWS | tracking.StageFit, [_UNTIL]),
    _tab("Plan", _picture, object, [_settings.PLAN], more=True),
    _tab("Duane plot", _duane, _LAWS, more=True),
    _tab("Verdicts", _verdicts, object, more=True),
    _tab("Change of slope", _change, tracking.CrowFit, [_CHANGE_AT], more=True),
    _tab("By stage", _by_stage, tracking.StageFit, [_TO_STAGES], more=True),
    View("Many tests", _many, [_RUNS, _TO_SIMULATED], Job("Run them all", _study, when=_repeatable),
         more=True),
]
# fmt: on
