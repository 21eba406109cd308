"""The live page of `projection`."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit import projection, records
from reliagrowth_kit._words import amount, counted, listed, typed
from reliagrowth_kit.projection import Fixes, Projection, plots
from reliagrowth_kit.projection.modes import KINDS, Row
from reliagrowth_kit.ui import source, theme
from reliagrowth_kit.ui.blocks import Block, Figure, Link, Note, Table
from reliagrowth_kit.ui.controls import Flag, Number, Record, Sheet, Text, Values, sheet_text
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import YOUR_DATA, Answer, Group, Offer, Refusal, Run, Spec, View

__all__ = ["dashboard"]

_JUDGED = ("kind", "effectiveness", "cost")


def _text(test: projection.SimulatedTest) -> str:
    rows = ([row["time"], "failure", row["mode"], *map(row.get, _JUDGED)] for row in test.log)
    return sheet_text(("hours", "event", "mode", *_JUDGED), [*rows, [test.end, "end", *[""] * 4]])


def _reading(values: Values) -> records.Reading:
    if found := _LOG.read(values):
        return found
    raise Refusal("log is empty. Type, paste or upload one under Your data.", parameter="log")


def _unit(values: Values) -> str:
    return values["unit"].strip()[:30] or _reading(values).unit or "hours"


def _judged(values: Values) -> dict[str, Row]:
    """Return what the table of modes says of each."""
    rows = found.data if (found := _MODES.read(values)) else ()
    said = {row["mode"]: {k: row[k] for k in _JUDGED if row[k] is not None} for row in rows}
    if len(said) < len(rows):
        check.complain("modes", "lists a mode twice. Give each mode one row.")
    return said


def _rows(values: Values) -> list[Row]:
    found, said = _reading(values), _judged(values)
    rows = zip(found.data, found.rows, strict=True)
    return [r | said.get(r["mode"], {}) | {"row": n} for r, n in rows if r["event"] == "failure"]


def _listing(values: Values, kind: str = "", share: float | None = None) -> Values:
    """Put every mode of the log in the table of modes, with these for what is not yet judged."""
    table = []
    for name, row in {row["mode"]: row for row in _rows(values) if row["mode"]}.items():
        named = re.fullmatch(r"(A|BC|BD)[ -]?\d*", name)  # as the handbooks name their modes
        its, d = row["kind"] or (named[1] if named else kind), row["effectiveness"]
        table.append([name, its, share if d is None and its == "BD" else d, row["cost"]])
    return {"modes": _TABLE.write(table)}


def _compute(values: Values) -> Projection:
    # A long log is not gathered anew for each budget.
    kept = {k: x for k, x in values.items() if k not in ("budget", "target", "log")}
    return _projected(values["log"], json.dumps(kept))


@lru_cache(maxsize=4)
def _projected(log: str, others: str) -> Projection:
    values = {"log": log, **json.loads(others)}
    rows, end = _rows(values), values["end"] or _reading(values).end or 0
    if rows and not any(row["mode"] or row["kind"] for row in rows):
        trouble = "names no modes. Under Your data, add a column with the cause of each failure."
        check.complain("log", trouble)
    if rows and not end:
        last = rows[-1]["time"]
        offer = Offer(f"It ended at the last failure, {typed(last)}", {"end": last})
        message = "end is not in the log. Under Your data, say how long the test ran."
        raise Refusal(message, parameter="end", offers=[offer])
    try:
        options = {name: values[name] for name in ("bias_corrected", "achieved")}
        return projection.project(rows, end or 1, **options)
    except check.InputError as error:
        if any(r["mode"] and r["kind"] in ("", "BD") and r["effectiveness"] is None for r in rows):
            offers = [
                Offer("List the modes under Your data, to fill in", lambda: _listing(values)),
                Offer("Take the rest as BD, 70% effective", lambda: _listing(values, "BD", 0.7)),
            ]
            raise Refusal(str(error), parameter=error.parameter, offers=offers) from None
        raise


@lru_cache(maxsize=2)
def _curve(result: Projection) -> projection.FixCurve | None:
    """Return MTBF against money, if there are fixes and each has a cost."""
    priced = result.delayed and all(mode.cost is not None for mode in result.delayed)
    return projection.fix_curve(result) if priced else None


def _fitted(name: str, label: str, default: float, **more: Any) -> Number:
    """Return a slider that ends at the cost of all the fixes, or past the log's MTBF or end."""

    def varies(values: Values) -> dict[str, float]:
        top = 100.0
        with suppress(check.InputError):
            result = _compute(values)
            cost = sum(mode.cost or 0 for mode in result.delayed)
            tops = {"budget": cost, "target": 1.2 * (result.stein or 0), "end": 2 * result.end}
            top = max(tops[name] or top, 1e-9)
        step = 10.0 ** math.floor(math.log10(top / 30))
        return {"high": float(f"{step * math.ceil(top / step):.12g}"), "step": step}

    return Number(name, label, default, low=0, high=100, varies=varies, **more)


def _priced(values: Values) -> bool:
    with suppress(check.InputError):
        return _curve(_compute(values)) is not None
    return True


_EXTENDED = _text(projection.simulate(mtbf=25, fixed_at_once=0.4, seed=4))
_LATE = _text(projection.simulate(seed=22))
# fmt: off
_TABLE = records.Table("modes", [
    records.Column("mode", type="text", names="failure mode, cause, name"),
    records.Column("kind", "Kind (A, BC, BD)", type="word", words=dict.fromkeys(KINDS, ""),
                   names="class, classification, type", optional=True),
    records.Column("effectiveness", names="ef, fef, fix effectiveness", optional=True),
    records.Column("cost", "Cost of the fix", names="fix cost, price", optional=True),
], example=[("seal", "BD", 0.8, 4000), ("fuse", "A")])
_LOG = Record("log", "Failure log", _text(projection.simulate(seed=4)), record="log", rows=4,
              examples=(_EXTENDED, _LATE), placeholder="Type or paste rows such as these:\n"
              "hours, mode, kind, effectiveness, cost\n12, seal, BD, 0.8, 4000\n47, fuse, A",
              tip="A row for each failure, with its time and mode.")
_MODES = Sheet("modes", "Modes: these add to the log, or override it", "", record=_TABLE,
               new_row=("Mode {}", "BD"), tip="Effectiveness is the share that the fix removes.")
_DATA = [
    _LOG,
    _fitted("end", "End of the test, if not in the log", 0, unit=_unit, sweep=False,
            tip="The test time T of all the prototypes together. 0 takes it from the log."),
    Text("unit", "Unit of time", "", rows=1, placeholder="As in the log, or else hours",
         tip="It changes only the labels."),
    _MODES,
]
_GROUPS = [
    Group("The delayed fixes", [
        _fitted("budget", "Budget for fixes", 50_000, when=_priced,
                tip="The most to spend, in the currency of the fixes' costs."),
        Number("achieved", "Share of judged effectiveness achieved", 1, low=0, high=1, step=0.01,
               tip="Under 1, every fix removes less of its mode than the engineers judged."),
        _fitted("target", "MTBF to reach; 0 for none", 0, unit=_unit, sweep=False,
                tip="The page finds the cheapest fixes that reach it."),
        Flag("bias_corrected", "Correct the bias of the slopes", True,
             tip="Take N − 1 and m − 1 for N and m. The handbooks print both forms."),
    ]),
]
# fmt: on


def _chosen(values: Values, result: Projection) -> Fixes:
    """Return the best fixes for the budget or, without costs, all that do any good."""
    if money := _curve(result):
        return money.within(values["budget"])
    useful = tuple(mode.name for mode in result.delayed if mode.effectiveness)
    return Fixes(useful, 0, result.stein or result.demonstrated)


def _sentences(values: Values, result: Projection, best: Fixes) -> Iterator[str]:
    """Yield the headline, then the sentences after it."""
    money, count, units = _curve(result), len(result.delayed), _unit(values)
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
        yield "Stein's discounts the gain if causes seldom recur; Crow's adds those not yet seen."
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
    if (stated := _reading(values).end) not in (None, result.end):
        cautions.append(f"The log ends at {amount(stated or 0, whole=True)}, not where you set.")
        offers.append(Offer("Take the end from the log", {"end": 0}))
    if strays := sorted(_judged(values).keys() - {mode.name for mode in result.modes}):
        cautions.append(f"The log has no mode named {listed(map(check.brief, strays))}.")
    if free := [check.brief(mode.name) for mode in result.delayed if mode.cost is None]:
        cautions.append(f"No budget is applied, as there is no cost for {listed(free, 2)}.")
        offers.append(Offer("List the modes under Your data", partial(_listing, values)))
    whose = "Your" if _LOG.own(values) else "A simulated example of"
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
        basis=f"{whose} {data} {_unit(values)}{method * bool(result.delayed)}",
        offers=offers,
    )


def _code(values: Values) -> str:
    result, said = _compute(values), _judged(values)
    options = {name: values[name] for name in ("bias_corrected", "achieved")}
    return source.script(
        "projection",
        f"log = {_LOG.code(values)}.data",
        f"log = [row | {source.of(said)}.get(row['mode'], {{}}) for row in log]" * bool(said),
        f"result = {source.call('projection.project', source.Name('log'), result.end, **options)}",
        f"best = projection.best_fixes(result, budget={values['budget']})" * bool(_curve(result)),
        answer="best.mtbf" if _curve(result) else "result.stein or result.demonstrated",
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
    result, units = run.result, _unit(run.values)
    best, money = _chosen(run.values, result), _curve(result)

    def draw(left: Any, right: Any = None) -> None:
        plots.pareto(result, left, fixed=best.modes)
        if money:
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
        Figure(draw, caption, panels=2 if money else 1, height=330),
        _onward(run.values["target"], float(f"{best.mtbf:.3g}"), units),
        Table(table, "The modes, with those to fix marked.", marked=range(len(best.modes))),
    ]


def _projections(run: Run) -> list[Block]:
    result, unit = run.result, _unit(run.values)
    rows = [
        ("Demonstrated", result.demonstrated, None, None),
        ("Crow's", result.projected, *(result.mtbf_bounds() if result.projected else [None] * 2)),
        ("Stein's", result.stein, *(result.stein_bounds() if result.stein else [None] * 2)),
        ("Growth potential", result.potential, None, None),
    ]
    names = ("Estimate", f"MTBF ({unit})", "90% bounds: from", "to")
    table = dict(zip(names, zip(*rows, strict=True), strict=True))
    method = f"{'with' if result.bias_corrected else 'without'} the bias correction"
    title = f"With every delayed fix, {method}{', by Crow Extended' * result.extended}."
    note = (
        "The potential takes the gain at face value. Crow adds back the modes not yet seen; those "
        "bounds are approximate, and often miss when nearly all the rate is fixed. Stein shrinks "
        f"the gain by theta, the share of the BD rate found so far: {amount(result.theta, 4)}. "
        f"Planning's pace b is then {amount(result.pace, 4)}."
    )
    caption = "The curve's slope at the end is the rate of modes not yet seen."
    caption += f" Its exponent, beta, is {result.beta:.4g}." if result.beta else ""
    figure = Figure(partial(plots.new_modes, result, unit=unit), caption, height=250)
    tests = {"Fit of that curve": result.fit, "Trend in all the failures": result.trend}
    verdicts = [Note(f"{name} ({x.test} test): {x.verdict}.") for name, x in tests.items() if x]
    return [Table(table, title), Note(note), figure, *verdicts]


_SPEC = Spec(
    model="projection",
    title="What will the delayed fixes buy?",
    groups=_GROUPS,
    presets={
        "A simulated test": {},
        "Hopeful engineers, and a target": {"achieved": 0.7, "target": 50},
        "Some fixes made during the test": {"log": _EXTENDED},
        "New modes keep coming": {"log": _LATE},
    },
    compute=_compute,
    answer=_answer,
    code=_code,
    views=[
        View("Fixes", _fixes),
        View(YOUR_DATA, lambda _: [], _DATA),
        View("Projections", _projections),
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
