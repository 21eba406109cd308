"""The live page of `projection`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit._words import amount, counted, listed, typed
from reliagrowth_kit.projection import Fixes, Projection, plots
from reliagrowth_kit.projection.dashboard import _settings
from reliagrowth_kit.projection.dashboard._settings import LOG, curve, unit
from reliagrowth_kit.ui import source, theme
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import YOUR_DATA, Answer, Offer, Run, Spec, View

__all__ = ["dashboard"]


def _chosen(values: Values, result: Projection) -> Fixes:
    """Return the best fixes for the budget or, without costs, all that do any good."""
    if money := curve(result):
        return money.within(values["budget"])
    useful = tuple(mode.name for mode in result.delayed if mode.effectiveness)
    return Fixes(useful, 0, result.stein or result.demonstrated)


def _sentences(values: Values, result: Projection, best: Fixes) -> Iterator[str]:
    """Yield the headline, then the sentences after it."""
    money, count, units = curve(result), len(result.delayed), unit(values)
    mtbf, now = "mean time between failures (MTBF)", amount(result.demonstrated)
    if result.theta and best.modes:
        cost = f", for {typed(best.cost)}" if money else ""
        share = f"{len(best.modes):,} of the" if len(best.modes) < count else "all"
        fixes = f"{share} {count:,} delayed fixes" if count > 1 else "the delayed fix"
        after = amount(best.mtbf)
        yield f"Make {fixes}{cost}: the {mtbf} goes from {now} to about {after} {units}."
        lower, upper = (amount(x) for x in result.stein_bounds(fixed=best.modes))
        yield f"Its 90% bounds are {lower} to {upper}, if the fixes work as well as assumed."
        if money and (near := money.reaching(0.99 * best.mtbf)) and near.cost < best.cost:
            yield f"Spending {typed(near.cost)} comes within 1% of that."
    else:
        helps = (result.stein or 0) > result.demonstrated
        why = "The budget buys no fix that helps." if helps else "No gain is proven."
        yield why if count else "There is nothing to project."
        yield f"The {mtbf} shown by the test is {now} {units}."
    if result.stein:
        crow = f" and Crow's {amount(result.projected)}" if result.projected else ""
        yield f"With every fix, Stein's method projects {amount(result.stein)}{crow}."
        unseen = "; Crow's allows for those not yet seen" if crow else ""
        yield f"Stein's discounts the gain if causes seldom recur{unseen}."
    if (target := check.number("target", values["target"], at_least=0)) > result.demonstrated:
        least, goal = money and money.reaching(target), f"the estimate to {typed(target)}"
        verb = "bring" if best.mtbf >= target else "cannot bring"
        yield f"It takes {typed(least.cost)} to bring {goal}." if least else f"Fixes {verb} {goal}."
    elif target:
        yield f"The estimate is at {typed(target)} or more with no fix."


def _answer(values: Values, result: Projection) -> Answer:
    best = _chosen(values, result)
    headline, *detail = _sentences(values, result, best)
    cautions, offers = list(result.cautions), []
    if (stated := _settings.reading(values).end) not in (None, result.end):
        cautions.append(f"The log ends at {amount(stated or 0, whole=True)}, not where you set.")
        offers.append(Offer("Take the end from the log", {"end": 0}))
    if strays := sorted(_settings.judged(values).keys() - {mode.name for mode in result.modes}):
        cautions.append(f"The log has no mode named {listed(map(check.brief, strays))}.")
    if free := [check.brief(mode.name) for mode in result.delayed if mode.cost is None]:
        cautions.append(f"No budget is applied, as there is no cost for {listed(free, 2)}.")
        offers.append(Offer("List the modes under Your data", partial(_settings.listing, values)))
    whose = "Your" if LOG.own(values) else "A simulated example of"
    data = f"{counted(result.failures, 'failure')} in {amount(result.end, whole=True)}"
    method = ", by Stein's method" + " (the kit's extension to BC modes)" * result.extended
    return Answer(
        headline,
        " ".join(detail),
        measure="MTBF after the fixes",
        value=best.mtbf,
        decision=counted(len(best.modes), "mode"),
        format=",.4g" if best.mtbf < 1000 else ",.0f",
        cautions=cautions,
        basis=f"{whose} {data} {unit(values)}{method * bool(result.delayed)}",
        offers=offers,
    )


def _code(values: Values) -> str:
    result, said = _settings.compute(values), _settings.judged(values)
    options = {name: values[name] for name in ("bias_corrected", "achieved")}
    return source.script(
        "projection",
        f"log = {LOG.code(values)}.data",
        f"log = [row | {source.of(said)}.get(row['mode'], {{}}) for row in log]" * bool(said),
        f"result = {source.call('projection.project', source.Name('log'), result.end, **options)}",
        f"best = projection.best_fixes(result, budget={values['budget']})" * bool(curve(result)),
        answer="best.mtbf" if curve(result) else "result.stein or result.demonstrated",
    )


def _onward(target: float, design: float, units: str) -> Block:
    """Return the link to the final test, which needs a design that beats its requirement."""
    if target >= design:
        return Note("Plan the demonstration test once the fixes take the MTBF past your target.")
    requirement = target or float(f"{design / 1.5:.3g}")
    needed = f"{'your target' if target else 'a guessed requirement'} of {typed(requirement)}"
    words = f"Plan the demonstration test of {needed}, for a design MTBF of {typed(design)} {units}"
    handed = {"requirement": requirement, "design": design, "one_shot": False, "unit": units}
    return Link(words, "demonstration", handed)


def _fixes(run: Run) -> list[Block]:
    result, units = run.result, unit(run.values)
    best, money = _chosen(run.values, result), curve(result)

    def draw(left: Any, right: Any) -> None:
        plots.pareto(result, left, fixed=best.modes)
        if not money:
            plots.mtbfs(result, right, unit=units)
            return
        plots.money(money, right, chosen=best, unit=units)
        if (budget := run.values["budget"]) <= right.get_xlim()[1]:
            theme.mark(right, budget, "Budget", theme.MUTED)
        if run.baseline:
            right.axhline(run.baseline.answer.value, label="Pinned", **theme.PINNED_LINE)
            theme.legend(right)

    caption = "A modes are never fixed, BC were fixed during the test, and BD wait for their fix."
    modes = sorted(result.modes, key=lambda mode: (mode.name not in best.modes, -mode.failures))
    fields = {"Mode": "name", "Kind": "kind", "First seen": "first", "Failures": "failures"}
    fields |= {"Effectiveness": "effectiveness", "Cost of the fix": "cost"}
    table = {title: [getattr(mode, name) for mode in modes] for title, name in fields.items()}
    return [
        Figure(draw, caption, panels=2, height=330),
        _onward(run.values["target"], float(f"{best.mtbf:.3g}"), units),
        Table(table, "The modes, with those to fix marked.", marked=range(len(best.modes))),
    ]


def _projections(run: Run) -> list[Block]:
    result = run.result
    caption = (
        f"With every delayed fix, {'with' if result.bias_corrected else 'without'} the bias "
        f"correction{', by Crow Extended' * result.extended}. The potential takes the gain at face "
        "value; Crow adds back the modes not yet seen, and Stein shrinks the gain. The bars are "
        "90% bounds. Crow's are approximate, and often miss when nearly all the rate is fixed."
    )
    names = {"demonstrated": "Demonstrated", "projected": "Crow's", "stein": "Stein's"}
    names |= {"potential": "Potential", "theta": "Stein's theta", "pace": "Pace of finding, b"}
    full = "The MTBFs in full, the share theta of the BD rate found so far, and planning's pace b."
    return [
        Figure(partial(plots.mtbfs, result, unit=unit(run.values)), caption, height=250),
        Table({title: [getattr(result, x)] for x, title in names.items()}, full),
    ]


def _new_modes(run: Run) -> list[Block]:
    result, caption = run.result, "The curve's slope at the end is the rate of modes not yet seen."
    caption += f" Its exponent, beta, is {result.beta:.4g}." if result.beta else ""
    tests = {"Fit of that curve": result.fit, "Trend in all the failures": result.trend}
    notes = [Note(f"{name} ({x.test} test): {x.verdict}.") for name, x in tests.items() if x]
    return [Figure(partial(plots.new_modes, result, unit=unit(run.values)), caption), *notes]


_SPEC = Spec(
    model="projection",
    title="What will the delayed fixes buy?",
    groups=_settings.GROUPS,
    presets=_settings.PRESETS,
    compute=_settings.compute,
    answer=_answer,
    code=_code,
    views=[
        View("Fixes", _fixes),
        View(YOUR_DATA, lambda _: [], _settings.DATA),
        View("Projections", _projections),
        View("New modes", _new_modes),
    ],
    assumptions=[
        "The test ended at a set time, and each mode fails at a steady rate until it is fixed.",
        "A fix removes its judged share of one mode's rate, and brings no new mode.",
        "The methods are those of MIL-HDBK-189C, taken at second hand. Stein's bounds, Stein's "
        "with BC modes and the choice of fixes are the kit's.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on a simulated test but for any controls set by name."""
    return Page(_SPEC, **settings)
