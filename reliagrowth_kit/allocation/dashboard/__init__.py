"""The live page of `allocation`."""

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit import allocation
from reliagrowth_kit._words import amount, counted, listed, percent
from reliagrowth_kit.allocation._solver.tree import fold
from reliagrowth_kit.allocation.dashboard import _examples, _settings, _sheets, _views
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Answer, Offer, Spec

__all__ = ["dashboard"]

_estimate = lru_cache(maxsize=4)(allocation.estimate)  # the budget does not change it


def _compute(values: Values) -> allocation.Allocation:
    system = _sheets.systems(values)[-1]
    return allocation.allocate(system, values["budget"], smooth=values["smooth"])


def _answer(values: Values, plan: allocation.Allocation) -> Answer:
    after, unsaid = allocation.estimate(plan.system, planned=plan.tests), _sheets.unsaid(values)
    headline, *detail = _question(unsaid) if unsaid else _advice(plan, after)
    dear = listed(map(check.brief, _out_of_reach(plan)), 3)
    little = f"The budget buys no test of {dear}, and cuts the variance by under 5%."
    return Answer(
        headline,
        " ".join(detail),
        measure="Width of the interval after the run",
        value=after.upper - after.lower,
        decision=counted(sum(n > 0 for n in plan.tests.values()), "component"),
        format=".3g",
        cautions=[little, *plan.warnings] if dear and plan.cost else plan.warnings,
        basis=_basis(values, plan.system),
        offers=list(_offers(values, unsaid)),
    )


def _out_of_reach(plan: allocation.Allocation) -> list[str]:
    """Return the components that the budget cannot test, if the plan gains little without them."""
    dear = [c.name for c in plan.system.components if c.unit_cost > plan.budget]
    return dear if plan.reduction < 0.05 else []


def _headline(plan: allocation.Allocation) -> str:
    if (cheapest := min(c.unit_cost for c in plan.system.components)) > plan.budget:
        return f"Test nothing: the budget is under the cheapest test's cost, {amount(cheapest)}."
    if (dear := _out_of_reach(plan)) and sum(map(plan.shares_before.__getitem__, dear)) > 0.5:
        why = f"most of the doubt is in {listed(map(check.brief, dear), 3)}"
        return f"This run would teach little: {why}, of which the budget buys no test."
    chosen, most = sum(map(bool, plan.tests.values())), max(plan.tests, key=plan.tests.__getitem__)
    name, tests = check.brief(most), counted(plan.tests[most], "test")
    if chosen > 1:
        return f"Test {chosen:,} of the {len(plan.tests):,} components, {name} most ({tests})."
    return f"Make {tests} of {name}." if chosen else "Test nothing."


def _advice(plan: allocation.Allocation, after: allocation.Estimate) -> Iterator[str]:
    """Yield the headline, then what is known now and what the run will add."""
    yield _headline(plan)
    now, measured = _estimate(plan.system), all(c.tested for c in plan.system.components)
    places = max(1, -1 - math.floor(math.log10(max(after.upper - after.lower, 1e-8))))
    share = partial(percent, decimals=places)
    span, later = (f"{share(x.lower)} to {share(x.upper)}" for x in (now, after))
    figure = share(now.reliability) if now.unreliability else "only bounded so far"
    figure = figure if measured else "not yet measured"
    yield f"The system's reliability is {figure}, with a 90% interval of {span}."
    if plan.cost and measured:
        cost = amount(plan.cost)
        yield f"After this run, which costs {cost}, expect {later} if results go on as they have."
    _, in_series = fold(plan.system)
    if not in_series.all():
        yield "Under redundancy the interval is conservative."


def _question(unsaid: list[str]) -> Iterator[str]:
    yield f"Does {check.brief(unsaid[0])} need all its components, or is one enough?"
    if unsaid[1:]:
        yield f"The same goes for {listed(map(check.brief, unsaid[1:]), 3)}."
    yield "The system's reliability depends on it, so none is given yet."
    yield "Until you say, the tabs show a provisional plan in which all are needed."


def _offers(values: Values, unsaid: list[str]) -> Iterator[Offer]:
    """Offer both answers for the first subsystem in question, and for all of them at once."""
    for count in sorted({1, len(unsaid)}) if unsaid else ():
        subject = f"Each of the {count}" if count > 1 else check.brief(unsaid[0])
        for x, words in (("all", "all are needed"), ("one", "one is enough")):
            said = _sheets.needs(values) | dict.fromkeys(unsaid[:count], x)
            yield Offer(f"{subject}: {words}", {"needs": _sheets.needs_text(said)})


def _basis(values: Values, system: allocation.System) -> str:
    made, yours = len(_sheets.runs(values, system)), " of yours" * _sheets.RUNS.own(values)
    later = f", and {counted(made, 'later run')}{yours}" * bool(made)
    if example := _examples.TABLES.get(values["components"]):
        return example + (later or ", not your data")
    if example := _examples.origin(_sheets.named_rows(values).values()):
        return f"{example} with your changes{later}"
    spares = listed(check.brief(name) for name, x in _sheets.needs(values).items() if x == "one")
    joined = f"one is enough in {spares}" if spares else "all are taken as needed"
    joined = "the structure is as typed" if values["structure"].strip() else joined
    return f"Your {counted(len(system.components), 'component')}{later}; {joined}"


def _code(values: Values) -> str:
    system = _sheets.first_system(values)
    cells = ("unit_cost", "tested", "failed")
    rows = [{"component": c.name} | {k: getattr(c, k) for k in cells} for c in system.components]
    asked = {name: values[name] for name in ("budget", "smooth")}
    return source.script(
        "allocation",
        f"system = {source.call('allocation.from_table', rows, structure=system.structure)}",
        *(
            f"system = {source.call('system.after', tests=tests, failures=failures)}"
            for tests, failures in _sheets.runs(values, system)
        ),
        f"plan = {source.call('allocation.allocate', source.Name('system'), **asked)}",
        "now = allocation.estimate(system)",
        "after = allocation.estimate(system, planned=plan.tests)",
        answer="after.upper - after.lower",
    )


_SPEC = Spec(
    model="allocation",
    title="Which components get the tests?",
    groups=_settings.GROUPS,
    presets=_examples.PRESETS,
    compute=_compute,
    answer=_answer,
    code=_code,
    views=_views.VIEWS,
    follow=_settings.follow,
    version=2,
    older={1: _settings.from_version_1},
    example="the paper's",
    assumptions=[
        "Components fail independently, and each appears once in a nest of series and parallel.",
        "Every test of a component is a pass or a failure, with the same chance and the same cost.",
        "Testing measures reliability and does not improve it.",
        "A plan is the best for the present estimates, which the run itself will change.",
        "The model is that of Ramirez-Marquez, Coit and Jin. The exact solver, smoothing, shares, "
        "intervals and simulated campaigns are additions.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on the paper's first example but for any controls set by name."""
    return Page(_SPEC, **settings)
