"""The page's tabs."""

from functools import partial
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit import allocation
from reliagrowth_kit._results import Progress
from reliagrowth_kit._words import counted
from reliagrowth_kit.allocation import plots, published
from reliagrowth_kit.allocation.dashboard import _settings, _sheets
from reliagrowth_kit.allocation.plots import METHODS
from reliagrowth_kit.ui.blocks import Block, Code, Figure, Note, Table
from reliagrowth_kit.ui.spec import YOUR_DATA, Job, Run, View

_VARIANCE = ".3e"


def _plan(run: Run) -> list[Block]:
    plan = run.result
    caption = (
        "The system works if a path of working components joins left to right. Bold figures are "
        "the next run's tests, on deeper blue for more. An orange outline means no failure yet."
    ) + (" Purple marks a change from the pinned plan." if run.pinned else "")
    height = 340 if len(plan.tests) <= 24 else 460
    components, tests = plan.system.components, list(plan.tests.values())
    table = {
        "Component": plan.system.names,
        "Tested so far": [c.tested for c in components],
        "Failed": [c.failed for c in components],
        "Cost of a test": [c.unit_cost for c in components],
        "Tests in the next run": tests,
        "Their cost": list(plan.spend.values()),
    }
    proof = "does better" if plan.optimal else f"is over {100 * plan.gap:.2g}% better"
    title = (
        f"The plan cuts the variance of the estimated reliability by {plan.reduction:.1%}, from "
        f"{plan.variance_before:.3g} to {plan.variance:.3g}. No plan in the budget {proof}."
    )
    return [
        Figure(partial(plots.diagram, plan, pinned=run.pinned), caption, height=height),
        Table(table, title, marked={row for row, n in enumerate(tests) if n}),
    ]


def _your_data(run: Run) -> list[Block]:
    if _sheets.unsaid(run.values):
        return []
    estimates = [allocation.estimate(system) for system in _sheets.systems(run.values)]
    now, made = estimates[-1], len(estimates) - 1
    # Enough decimals to tell the interval's ends from 1 and from each other.
    digits = next((d for d in range(4, 12) if now.upper - now.lower > 20 * 10.0**-d), 12)
    caption = (
        f"After run {made}, the system's reliability is estimated at {now.reliability:.{digits}f}, "
        f"with a 90% interval from {now.lower:.{digits}f} to {now.upper:.{digits}f}."
    )
    height = min(100 + 26 * len(estimates), 300)
    return [
        Figure(partial(plots.intervals, estimates), caption, height=height),
        Note("The system reads as follows. In series all parts are needed; in parallel, one."),
        Code(run.result.system.structure),
    ]


def _shares(run: Run) -> list[Block]:
    plan = run.result
    table = {
        "Component": plan.system.names,
        "Share now": list(plan.shares_before.values()),
        "Tests in the next run": list(plan.tests.values()),
        "Share after": list(plan.shares_after.values()),
    }
    caption = (
        "A share is in proportion to the variance that would go if that component's reliability "
        "were known exactly. The shares after the run are parts of a smaller total."
    )
    return [
        Figure(partial(plots.shares, plan), caption, height=400),
        Table(table, "Every component.", {"Share now": ".1%", "Share after": ".1%"}),
    ]


def _budget(run: Run) -> list[Block]:
    plan = run.result
    top = max(_settings.largest_budget(run.values), plan.budget)
    budgets = sorted({plan.budget, *(top * i / 20 for i in range(21))})
    curve = allocation.budget_curve(plan.system, budgets, smooth=plan.smooth)
    splits = {METHODS[name]: getattr(curve, name) for name in ("equal_counts", "equal_spend")}
    table = {"Budget": budgets, "Allocated": curve.allocated, **splits}
    formats, yours = dict.fromkeys(["Allocated", *splits], _VARIANCE), budgets.index(plan.budget)
    caption = (
        "Lower is better. Equal counts tests every component equally often; equal spend gives each "
        "the same money."
    )
    return [
        Figure(partial(plots.curve, curve, budget=plan.budget), caption),
        Table(table, "The variance that each budget leaves.", formats, marked=[yours]),
    ]


def _run_0(run: Run) -> list[Block]:
    values = run.values
    new = _sheets.first_system(values, tested=0, failed=0)
    weights = [max(c.tested, 1) for c in _sheets.first_system(values).components]
    weights = _settings.each(values, "weights", new) if values["weights"] else weights
    halves = (_settings.each(values, name, new) for name in ("prior_passes", "prior_failures"))
    priors = list(zip(*halves, strict=True))
    budget = check.number("first_budget", values["first_budget"], at_least=0)
    plan = partial(allocation.first_run, new, budget)
    best = plan(method="prior", priors=priors)
    plans, short = [], []
    for method in ("equal_counts", "equal_spend", "judgement"):
        try:
            plans.append(plan(method=method, weights=weights if method == "judgement" else None))
        except check.InputError as error:
            if error.parameter != "budget":
                raise
            short.append(METHODS[method])
    plans.append(best)
    left = [allocation.posterior_variance(new, p.tests, priors=priors) for p in plans]
    methods, costs = [METHODS[p.method] for p in plans], [p.cost for p in plans]
    summary = {"Method": methods, "Cost": costs, "Variance to expect": left}
    title = "The posterior variance of system reliability to expect, by your priors."
    tests = {"Component": new.names, **{METHODS[p.method]: list(p.tests.values()) for p in plans}}
    caption = (
        "The paper's four ways to start with no results. Judgement follows your weights; the last "
        "minimises the variance that your priors lead you to expect."
    )
    cautions = [f"Left out, as some component would get no test: {'; '.join(short)}."] * bool(short)
    if best.gap:
        cautions.append(f"The plan from priors may be up to {100 * best.gap:.2g}% above the best.")
    return [
        *(Note(text, caution=True) for text in cautions),
        Figure(partial(plots.first_runs, plans), caption, height=400),
        Table(summary, title, {"Variance to expect": _VARIANCE}),
        Table(tests, "The tests of each plan."),
    ]


def _truth(run: Run) -> dict[str, Any]:
    """Return the arguments that describe the simulated world."""
    system = _sheets.first_system(run.values)
    truth = _settings.each(run.values, "truth", system) if run.values["truth"] else None
    return {"system": system, "truth": truth, "failure_scale": run.values["failure_scale"]}


def _simulate(run: Run, progress: Progress) -> allocation.Simulation:
    values = run.values
    count = check.whole("later_runs", values["later_runs"], at_least=1, at_most=allocation.MAX_RUNS)
    sample = {name: values[name] for name in ("campaigns", "seed")}
    budgets = [values["budget"]] * count
    return allocation.simulate(budgets=budgets, progress=progress, **sample, **_truth(run))


def _campaigns(run: Run) -> list[Block]:
    if (study := run.job) is None:
        chances = allocation.no_failure_chances(**_truth(run))
        worst = max(chances, key=chances.__getitem__)
        caption = (
            f"{check.brief(worst)} shows no failure in {chances[worst]:.0%} of campaigns. The "
            "paper's estimates then call it perfect, and never test it again. Simulate to see "
            "what that does to the final estimate."
        )
        return [Figure(partial(plots.no_failure_chances, chances), caption, height=330)]
    outcomes = list(study.outcomes.values())
    figures = {
        "Typical error (RMS)": [o.rmse for o in outcomes],
        "Its standard error": [o.rmse_standard_error for o in outcomes],
        "Bias": [o.bias for o in outcomes],
        "90% interval holds the truth": [o.coverage for o in outcomes],
    }
    caption = (
        f"Final estimates of {counted(study.campaigns, 'campaign')} and their means (▲). Each row "
        "is scaled to its own peak, and its last bar holds all larger estimates. Run 0 left some "
        f"component without a failure in {round(study.trapped * study.campaigns):,} of them."
    )
    table = {"Planned by": [METHODS[o.strategy] for o in outcomes], **figures}
    title = f"Errors are shares of the true unreliability, {study.true_unreliability:.3g}."
    return [
        Figure(partial(plots.campaigns, study), caption, height=290),
        Table(table, f"{title} RMS is the root mean square.", dict.fromkeys(figures, ".0%")),
    ]


def _paper(run: Run) -> list[Block]:
    steps = published.history(int(run.values["example"])).steps

    def draw(*axes: Any) -> None:
        for step, ax in zip(steps, axes, strict=True):
            plots.step(step, ax)

    table = {
        "Run": [step.number for step in steps],
        "Budget": [step.plan.budget for step in steps],
        "Variance, printed plan": [step.variance for step in steps],
        "Variance, optimal plan": [step.plan.variance for step in steps],
        "Printed over optimal": [step.excess for step in steps],
        "Reliability after it": [step.estimate.reliability for step in steps],
    }
    formats = dict(zip(list(table)[2:], (_VARIANCE, _VARIANCE, "+.1%", ".4f"), strict=True))
    caption = (
        "Both plans use the paper's estimates, from the printed results of the earlier runs. "
        "Component 2.1 is the first of subsystem 2."
    )
    return [
        Figure(draw, caption, panels=3, height=320),
        Table(table, "The authors do not claim that their plans are optimal.", formats),
    ]


_SIMULATED = ["budget", "components", "components_choices", "needs", "structure"]
_JOB = Job("Simulate", _simulate, [*_SIMULATED, *(c.name for c in _settings.CAMPAIGNS)])
VIEWS = [
    View("Plan", _plan),
    View(YOUR_DATA, _your_data, _settings.DATA, formerly=("Components", "What now?")),
    View("Variance", _shares),
    View("Budget", _budget),
    View("Run 0", _run_0, _settings.RUN_0, more=True),
    View("Campaigns", _campaigns, _settings.CAMPAIGNS, _JOB, more=True),
    View("The paper", _paper, [_settings.EXAMPLE], more=True),
]
