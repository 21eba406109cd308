"""The page's tabs."""

from functools import partial
from typing import Any

from matplotlib.axes import Axes

from reliagrowth_kit import taaf
from reliagrowth_kit._results import Progress
from reliagrowth_kit.taaf import plots, published
from reliagrowth_kit.taaf.dashboard import _settings
from reliagrowth_kit.taaf.plots import _words
from reliagrowth_kit.ui import trials
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.spec import YOUR_DATA, Job, Run, View

_LIVE_UNITS = 10_000_000  # runs times lot size, for a view that follows the sliders
_LIVE_CURVE_RUNS = 300
_THESIS, _WIDE = "The thesis's 81 scenarios", "75 wider scenarios"
_STOPS_WHEN = (
    "no batch of further tests is expected to pay",
    "even the better outcome of one more test would not pay",
    "one more test would not pay on average",
    "that share of the lot has been tested",
    "the smoothing estimate reaches that goal",
)


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def _this_lot(run: Run) -> list[Block]:
    pinned = run.pinned if isinstance(run.pinned, type(run.result)) else None
    return (_one_run if isinstance(run.result, taaf.Run) else _one_record)(run.result, pinned)


def _one_run(lot: taaf.Run, pinned: taaf.Run | None) -> list[Block]:
    def draw(left: Axes, right: Axes) -> None:
        plots.reliability(lot, left, pinned=pinned)
        plots.utility(lot, right, pinned=pinned)

    caption = (
        "Black is the truth; blue and pink are estimates, with look-ahead's 90% band shaded. "
        "Crosses are failures. Dotted lines show where each rule stops: U-max and U-exp are the "
        "thesis's two, which look one test ahead."
    )
    return [Figure(draw, caption, panels=2, height=340), _stops(lot)]


def _stops(lot: taaf.Run) -> Table:
    stops = list(lot.signals.values())
    table = {
        "Rule": list(lot.signals),
        "Stops when": _STOPS_WHEN,
        "Tests made": stops,
        "True reliability": lot.reliability[stops],
        "Working units": lot.utility[stops],
        "Short of the peak": list(lot.utility_lost.values()),
    }
    formats = dict(zip(list(table)[3:], (".4g", ",.1f", ".1%"), strict=True))
    return Table(table, "The rules in this lot. One is partly luck: see Many runs.", formats, [0])


def _one_record(advice: taaf.Advice, pinned: taaf.Advice | None) -> list[Block]:
    def draw(left: Axes, right: Axes) -> None:
        plots.belief(advice, left, pinned=pinned)
        plots.outlook(advice, right, pinned=pinned)

    caption = (
        "Left: reliability along the record, with its 90% band. Crosses are failures. Right: "
        "what each further test should add through fixes, with a tenth more for what it teaches, "
        "less the unit that it destroys. Testing goes on while any bar is above zero."
    )
    return [Figure(draw, caption, panels=2, height=300)]


def _verdicts(run: Run) -> list[Block]:
    record, lot_size = trials.read(run.values), run.values["lot_size"]
    advice = [taaf.advise(record, lot_size, rule) for rule in _settings.rules(run.values)]
    table = {
        "Rule": [one.rule.name for one in advice],
        "Stop now?": ["Yes" if one.stop else "No" for one in advice],
        "First signal, after test": [one.first_signal for one in advice],
        "Why": [sentence(one.why) for one in advice],
    }
    lead = "Look-ahead gives the advice above." if record else "Before any test."
    if run.answer.conflict:
        lead = "Look-ahead leans on a belief that the record contradicts."
    caption = f"{lead} U-max and U-exp are the thesis's rules. A dash means no signal yet."
    return [Table(table, caption, marked=[] if run.answer.conflict else [0])]


def _the_rules(run: Run) -> list[Block]:
    return [_stops(run.result)] if isinstance(run.result, taaf.Run) else _verdicts(run)


def _curve(run: Run) -> str:
    simulated = isinstance(run.result, taaf.Run)
    return "the curve set on the left" if simulated else "the curve that the record suggests"


def _ranking(found: taaf.RuleComparison) -> str:
    """Name the best rule, and those that the runs cannot tell from it."""
    gaps = zip(found.names, found.excess_loss, found.excess_error, strict=True)
    level = [name for name, gap, error in gaps if name != found.best and gap <= 2 * error]
    close = f" Within two standard errors of it: {', '.join(level)}." if level else ""
    return f"{found.best} loses least here.{close}"


def _with_nothing(run: Run) -> list[taaf.Rule]:
    return [*_settings.rules(run.values), taaf.FixedFraction(0)]


def _many_runs(run: Run) -> list[Block]:
    values = run.values
    runs = min(_settings.runs(values), _LIVE_UNITS // values["lot_size"])
    found = taaf.compare_rules(
        _settings.scenario(values), _with_nothing(run), runs=runs, seed=values["seed"]
    )
    table: dict[str, Any] = {"Rule": found.names}
    for name, (label, spec) in _words.MEASURES.items():
        pairs = zip(found.mean[name], found.standard_error[name], strict=True)
        table[label] = [f"{mean:{spec}} ± {error:{spec}}" for mean, error in pairs]
    caption = (
        f"{_ranking(found)} All rules meet the same {runs:,} runs of the whole lot, on "
        f"{_curve(run)}. Utility is the working units left, and its loss is a share of the peak. "
        "Whiskers reach two standard errors each way."
    )
    best = [found.names.index(found.best)]
    return [
        Figure(partial(plots.comparison, found), caption, height=270),
        Table(table, "Means at each rule's first signal, ± one standard error.", marked=best),
    ]


def _try_designs(run: Run, progress: Progress) -> dict[str, taaf.RuleComparison]:
    as_published = run.values["as_published"] and isinstance(run.result, taaf.Run)
    designs = {
        _THESIS: taaf.thesis_design(as_published=as_published),
        _WIDE: taaf.wide_design(),
        **{f"Unusual: {kind}": cases for kind, cases in taaf.unusual_designs().items()},
    }
    rules, runs, seed = _with_nothing(run), _settings.runs(run.values), run.values["seed"]
    found: dict[str, taaf.RuleComparison] = {}

    def report(share: float) -> None:
        progress((len(found) + share) / len(designs))

    for name, cases in designs.items():
        fewer = runs if name in (_THESIS, _WIDE) else max(runs // 5, 2)
        found[name] = taaf.compare_rules(cases, rules, runs=fewer, seed=seed, progress=report)
    return found


def _designs(run: Run) -> list[Block]:
    if (found := run.job) is None:
        note = (
            "You do not know the true curve, so a rule must do well on many. The button tries the "
            "thesis's 81 scenarios (lots of 75 to 700), 75 wider ones (30 to 2,000), and 72 with "
            "growth that is S-shaped, stepped, straight, slow, absent or negative."
        )
        return [Note(note)]

    def draw(*axes: Axes) -> None:
        for name, ax in zip((_THESIS, _WIDE), axes, strict=True):
            plots.comparison(found[name], ax).set_title(name)

    names = found[_THESIS].names
    losses = {name: [one.utility_lost[name] for one in found.values()] for name in names}
    best = [(row, one.best) for row, one in enumerate(found.values())]
    caption = (
        "Whiskers reach two standard errors each way. The flat 5% was picked for the thesis's "
        "scenarios, and look-ahead was tuned on these sets."
    )
    return [
        Figure(draw, caption, panels=2, height=250),
        Table(
            {"Design": list(found), **losses},
            "Mean utility lost, with the least in each row marked.",
            dict.fromkeys(names, ".1%"),
            best,
        ),
    ]


def _lot_size(run: Run) -> list[Block]:
    values = run.values
    runs = min(_settings.runs(values), _LIVE_CURVE_RUNS)
    found = taaf.loss_by_lot_size(
        _settings.scenario(values), _settings.rules(values), runs=runs, seed=values["seed"]
    )
    caption = f"{runs:,} runs of each lot, on {_curve(run)}. Shading is two standard errors."
    table = {"Lot size": found.lot_sizes, **found.utility_lost}
    return [
        Figure(partial(plots.loss_by_lot_size, found), caption),
        Table(table, "Mean utility lost.", dict.fromkeys(found.utility_lost, ".1%")),
    ]


def _study(run: Run) -> list[Block]:
    printed, measure = published.printed_study(), run.values["measure"]
    table, origin = printed, "From the 243 rows as printed."
    if run.job is not None:
        table, origin = run.job, f"From {run.values['runs']:,} fresh runs of each row."
    overlap = "Fries's estimator was run with U-max only, so estimator and rule overlap."
    note = Note("The study keeps the thesis's scenarios and rules, whatever is set on the left.")

    if run.values["analysis"] == "anova":
        draw = partial(plots.anova, published.anova_beside(run.job), measure=measure)
        caption = (
            f"{origin} The twelve largest Type III sums of squares of Table B.2. The printed ones "
            "rest on the thesis's own random numbers, so there is no pass or fail."
        )
        return [Figure(draw, caption), note]
    if run.values["analysis"] == "interaction":
        first, second = run.values["factors"].split(" x ")
        draw = partial(plots.interaction, table, first=first, second=second, measure=measure)
        reading = "Where lines are not parallel, one factor's effect depends on the other."
        return [Figure(draw, f"{origin} {reading} {overlap}"), note]

    effects = taaf.main_effects(table, measure)
    means = {
        "Factor": effects["factor"].map(_words.term),
        "Level": effects["level"].map(_words.level),
        "Rows": effects["rows"],
        "Printed": taaf.main_effects(printed, measure)["mean"],
        **({} if run.job is None else {"Simulated": effects["mean"]}),
    }
    formats = dict.fromkeys(("Printed", "Simulated"), _words.MEASURES[measure][1])
    draw = partial(plots.main_effects, table, measure=measure)
    caption = f"{origin} A steep line is a factor that matters. {overlap}"
    return [Figure(draw, caption), Table(means, "The mean at each level.", formats), note]


def _simulate_study(run: Run, progress: Progress) -> Any:
    return taaf.study(_settings.runs(run.values), run.values["seed"], progress=progress)


_NEEDS = (*_settings.RULE_CONTROLS, "runs", "seed", "as_published", "record")
_ALL_DESIGNS = Job("Try the rules on every design", _try_designs, _NEEDS)
_STUDY = Job("Simulate it", _simulate_study, ("runs", "seed"))
VIEWS = [
    View("This lot", _this_lot, formerly=("One run",)),
    View(YOUR_DATA, _verdicts, _settings.SO_FAR, formerly=("What now?",)),
    View("The rules", _the_rules, _settings.OTHER_RULES),
    View("Many runs", _many_runs, [_settings.RUNS]),
    View("Many curves", _designs, job=_ALL_DESIGNS, more=True),
    View("Lot size", _lot_size, more=True),
    View("The study", _study, _settings.ANALYSIS, _STUDY, more=True),
]
