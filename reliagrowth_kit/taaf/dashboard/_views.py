"""The page's tabs on one run, a real record and the rules compared."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from reliagrowth_kit import taaf
from reliagrowth_kit._results import Progress
from reliagrowth_kit.taaf import plots
from reliagrowth_kit.taaf.dashboard import _settings
from reliagrowth_kit.taaf.plots import _words
from reliagrowth_kit.ui import trials
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.spec import Job, Run, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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


def _simulated(run: Run) -> taaf.Run | None:
    """Return the simulated run, which is not the page's result while a record is entered."""
    if isinstance(run.result, taaf.Run):
        return run.result
    return _settings.one_run(run.values) if run.values["lot_size"] <= taaf.MAX_PATH_TESTS else None


def _one_run(run: Run) -> list[Block]:
    lot, pinned = _simulated(run), _simulated(run.baseline) if run.baseline else None
    aside = 'The answer above is for your record: see "What now?".'
    if lot is None:
        return [Note(f"{aside} One run is drawn for lots of up to {taaf.MAX_PATH_TESTS:,}.")]

    def draw(left: Axes, right: Axes) -> None:
        plots.reliability(lot, left, pinned=pinned)
        plots.utility(lot, right, pinned=pinned)

    stops = list(lot.signals.values())
    table = {
        "Rule": list(lot.signals),
        "Stops when": _STOPS_WHEN,
        "Tests made": stops,
        "True reliability": lot.reliability[stops],
        "Utility": lot.utility[stops],
        "Utility lost": list(lot.utility_lost.values()),
    }
    formats = dict(zip(list(table)[3:], (".3f", ",.1f", ".1%"), strict=True))
    caption = (
        "Black is the truth; blue and pink are estimates, with look-ahead's 90% band shaded. "
        "Crosses are failures. Dotted lines show where each rule stops."
    )
    if run.values["estimator"] == "fries":
        caption += " Fries's estimate is the broken pink line."
    luck = "U-max and U-exp are the thesis's. One run is partly luck: see Many runs."
    return [
        *([] if lot is run.result else [Note(f"{aside} Below is a simulated run.")]),
        Figure(draw, caption, panels=2, height=340),
        Table(table, luck, formats, [0]),
    ]


def _what_now(run: Run) -> list[Block]:
    record, lot_size = trials.read(run.values), run.values["lot_size"]
    rules = _settings.rules(run.values)
    advice = [taaf.advise(record, lot_size, rule) for rule in rules]
    table = {
        "Rule": [rule.name for rule in rules],
        "Stop now?": ["Yes" if one.stop else "No" for one in advice],
        "First signal, after test": [one.first_signal for one in advice],
        "Why": [f"{one.why[0].upper()}{one.why[1:]}." for one in advice],
    }
    caption = "Look-ahead is the recommended advice. A dash means no signal yet."
    if not record:
        return [Table(table, f"Before any test. {caption}", marked=[0])]
    paths = [taaf.estimate_path(record[: plots.MOST_TESTS], lot_size, rule) for rule in rules[:3]]
    cut = f" The first {plots.MOST_TESTS:,} tests." if len(record) > plots.MOST_TESTS else ""
    reading = f"Estimates along your record, with look-ahead's 90% band. Crosses are failures.{cut}"
    return [
        Table(table, caption, marked=[0]),
        Figure(partial(plots.estimates, paths), reading, height=210),
    ]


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
    for name, spec in _words.FORMATS.items():
        pairs = zip(found.mean[name], found.standard_error[name], strict=True)
        table[_words.MEASURES[name]] = [f"{mean:{spec}} ± {error:{spec}}" for mean, error in pairs]
    caption = (
        f"{_ranking(found)} All rules meet the same {runs:,} runs of your lot and growth curve. "
        "Whiskers reach two standard errors each way."
    )
    best = [found.names.index(found.best)]
    return [
        Figure(partial(plots.comparison, found), caption, height=270),
        Table(table, "Means at each rule's first signal, ± one standard error.", marked=best),
    ]


def _try_designs(run: Run, progress: Progress) -> dict[str, taaf.RuleComparison]:
    designs = {
        _THESIS: taaf.thesis_design(as_published=run.values["as_published"]),
        _WIDE: taaf.wide_design(),
        **{f"Unusual: {kind}": cases for kind, cases in taaf.unusual_designs().items()},
    }
    rules, runs, seed = _with_nothing(run), _settings.runs(run.values), run.values["seed"]

    def report(done: int, share: float) -> None:
        progress((done + share) / len(designs))

    found = {}
    for done, (name, cases) in enumerate(designs.items()):
        fewer = runs if name in (_THESIS, _WIDE) else max(runs // 5, 2)
        found[name] = taaf.compare_rules(
            cases, rules, runs=fewer, seed=seed, progress=partial(report, done)
        )
    return found


def _designs(run: Run) -> list[Block]:
    if (found := run.job) is None:
        about = {
            "Design": [_THESIS, _WIDE, "72 unusual scenarios"],
            "Lots": ["75 to 700", "30 to 2,000", "50 to 5,000"],
            "Reliability at the start": ["0.35 to 0.75", "0.2 to 0.93", "0.2 to 0.7"],
            "Growth": [
                *2 * ["Fries, Lloyd-Lipow, Gompertz"],
                "S-shaped, step, straight, slow, none, decline",
            ],
        }
        note = (
            "You do not know the true curve, so a rule must do well on many. The thesis compared "
            "U-max with U-exp only. Here they also meet look-ahead and three simple rules."
        )
        return [Note(note), Table(about, "The sets of scenarios that the button tries.")]

    def draw(*axes: Axes) -> None:
        for name, ax in zip((_THESIS, _WIDE), axes, strict=True):
            plots.comparison(found[name], ax).set_title(name)

    names = found[_THESIS].names
    losses = {name: [one.utility_lost[name] for one in found.values()] for name in names}
    best = [(row, one.best) for row, one in enumerate(found.values())]
    caption = (
        "Whiskers reach two standard errors each way. The flat 5% was picked for the thesis's "
        "scenarios, and look-ahead was tuned on both of these sets."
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


def _thesis_by_lot_size(run: Run, progress: Progress) -> taaf.LossByLotSize:
    return taaf.loss_by_lot_size(
        taaf.thesis_design(as_published=run.values["as_published"]),
        _settings.rules(run.values),
        runs=max(_settings.runs(run.values) // 10, 2),
        seed=run.values["seed"],
        progress=progress,
    )


def _lot_size(run: Run) -> list[Block]:
    values = run.values
    runs = min(_settings.runs(values), _LIVE_CURVE_RUNS)
    own = taaf.loss_by_lot_size(
        _settings.scenario(values), _settings.rules(values), runs=runs, seed=values["seed"]
    )
    curves = {"Your growth curve": own, **({_THESIS: run.job} if run.job else {})}

    def draw(*axes: Axes) -> None:
        for (name, found), ax in zip(curves.items(), axes, strict=True):
            plots.loss_by_lot_size(found, ax).set_title(name)

    caption = "Both scales are logarithmic. Shading reaches two standard errors each way."
    if any(found.crossover is None for found in curves.values()):
        caption += " Where no lot is marked, U-max does not overtake U-exp in this range."
    shown: list[Block] = [Figure(draw, caption, panels=len(curves))]
    for name, found in curves.items():
        table = {"Lot size": found.lot_sizes, **found.utility_lost}
        about = f"{name}: mean utility lost, from {found.runs:,} runs of each scenario and lot."
        shown.append(Table(table, about, dict.fromkeys(found.utility_lost, ".1%")))
    return shown


_NEEDS = (*_settings.RULE_CONTROLS, "runs", "seed", "as_published")
VIEWS = [
    View("One run", _one_run),
    View("What now?", _what_now, _settings.SO_FAR),
    View("Many runs", _many_runs),
    View("Many curves", _designs, job=Job("Try the rules on every design", _try_designs, _NEEDS)),
    View("Lot size", _lot_size, job=Job("Add the thesis's scenarios", _thesis_by_lot_size, _NEEDS)),
]
