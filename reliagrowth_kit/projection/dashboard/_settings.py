"""The page's controls and presets, and the projection that their values ask for."""

import json
import math
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit import projection, records
from reliagrowth_kit._words import typed
from reliagrowth_kit.projection.modes import KINDS, Row
from reliagrowth_kit.ui.controls import Flag, Number, Record, Sheet, Text, Values, sheet_text
from reliagrowth_kit.ui.spec import Group, Offer, Refusal

JUDGED = ("kind", "effectiveness", "cost")


def _text(test: projection.SimulatedTest) -> str:
    rows = ([row["time"], "failure", row["mode"], *map(row.get, JUDGED)] for row in test.log)
    return sheet_text(("hours", "event", "mode", *JUDGED), [*rows, [test.end, "end", *[""] * 4]])


def reading(values: Values) -> records.Reading:
    if found := LOG.read(values):
        return found
    raise Refusal("log is empty. Type, paste or upload one under Your data.", parameter="log")


def unit(values: Values) -> str:
    return values["unit"].strip()[:30] or reading(values).unit or "hours"


def judged(values: Values) -> dict[str, Row]:
    """Return what the table of modes says of each."""
    rows = found.data if (found := MODES.read(values)) else ()
    said = {row["mode"]: {k: row[k] for k in JUDGED if row[k] is not None} for row in rows}
    if len(said) < len(rows):
        check.complain("modes", "lists a mode twice. Give each mode one row.")
    return said


def _rows(values: Values) -> list[Row]:
    found, said = reading(values), judged(values)
    rows = zip(found.data, found.rows, strict=True)
    return [r | said.get(r["mode"], {}) | {"row": n} for r, n in rows if r["event"] == "failure"]


def listing(values: Values, kind: str = "", share: float | None = None) -> Values:
    """Put every mode of the log in the table of modes, with these for what is not yet judged."""
    table = []
    for name, row in {row["mode"]: row for row in _rows(values) if row["mode"]}.items():
        named = re.fullmatch(r"(A|BC|BD)[ -]?\d*", name)  # as the handbooks name their modes
        its, d = row["kind"] or (named[1] if named else kind), row["effectiveness"]
        table.append([name, its, share if d is None and its == "BD" else d, row["cost"]])
    return {"modes": _MODES.write(table)}


def compute(values: Values) -> projection.Projection:
    # A long log is not gathered anew for each budget.
    kept = {k: x for k, x in values.items() if k not in ("budget", "target", "log")}
    return _projected(values["log"], json.dumps(kept))


@lru_cache(maxsize=4)
def _projected(log: str, others: str) -> projection.Projection:
    values = {"log": log, **json.loads(others)}
    rows, end = _rows(values), values["end"] or reading(values).end or 0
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
                Offer("List the modes under Your data, to fill in", lambda: listing(values)),
                Offer("Take the rest as BD, 70% effective", lambda: listing(values, "BD", 0.7)),
            ]
            raise Refusal(str(error), parameter=error.parameter, offers=offers) from None
        raise


@lru_cache(maxsize=4)
def curve(result: projection.Projection) -> projection.FixCurve | None:
    """Return MTBF against money, if there are fixes and each has a cost."""
    priced = result.delayed and all(mode.cost is not None for mode in result.delayed)
    return projection.fix_curve(result) if priced else None


def _fitted(name: str, label: str, default: float, **more: Any) -> Number:
    """Return a slider that ends at the cost of all the fixes, or past the log's MTBF or end."""

    def varies(values: Values) -> dict[str, float]:
        top = 100.0
        with suppress(check.InputError):
            result = compute(values)
            cost = sum(mode.cost or 0 for mode in result.delayed)
            tops = {"budget": cost, "target": 1.2 * (result.stein or 0), "end": 2 * result.end}
            top = max(tops[name] or top, 1e-9)
        step = 10.0 ** math.floor(math.log10(top / 30))
        return {"high": float(f"{step * math.ceil(top / step):.12g}"), "step": step}

    return Number(name, label, default, low=0, high=100, varies=varies, **more)


def _priced(values: Values) -> bool:
    with suppress(check.InputError):
        return curve(compute(values)) is not None
    return True


_EXTENDED = _text(projection.simulate(mtbf=25, fixed_at_once=0.4, seed=4))
_LATE = _text(projection.simulate(seed=22))
# fmt: off
_MODES = records.Table("modes", [
    records.Column("mode", type="text", names="failure mode, cause, name"),
    records.Column("kind", "Kind (A, BC, BD)", type="word", words=dict.fromkeys(KINDS, ""),
                   names="class, classification, type", optional=True),
    records.Column("effectiveness", names="ef, fef, fix effectiveness", optional=True),
    records.Column("cost", "Cost of the fix", names="fix cost, price", optional=True),
], example=[("seal", "BD", 0.8, 4000), ("fuse", "A")])
LOG = Record("log", "Failure log", _text(projection.example()), record="log", rows=4,
             examples=(_EXTENDED, _LATE), placeholder="Type or paste rows such as these:\n"
             "hours, mode, kind, effectiveness, cost\n12, seal, BD, 0.8, 4000\n47, fuse, A",
             tip="A row for each failure, with its time and mode.")
MODES = Sheet("modes", "Modes: these add to the log, or override it", "", record=_MODES,
              new_row=("Mode {}", "BD"), tip="Effectiveness is the share that the fix removes.")
DATA = [
    LOG,
    _fitted("end", "End of the test, if not in the log", 0, unit=unit, sweep=False,
            tip="The test time T of all the prototypes together. 0 takes it from the log."),
    Text("unit", "Unit of time", "", rows=1, placeholder="As in the log, or else hours",
         tip="It changes only the labels."),
    MODES,
]
GROUPS = [
    Group("The delayed fixes", [
        _fitted("budget", "Budget for fixes", 50_000, when=_priced,
                tip="The most to spend, in the currency of the fixes' costs."),
        Number("achieved", "Share of judged effectiveness achieved", 1, low=0, high=1, step=0.01,
               tip="Under 1, every fix removes less of its mode than the engineers judged."),
        _fitted("target", "MTBF to reach; 0 for none", 0, unit=unit, sweep=False,
                tip="The page finds the cheapest fixes that reach it."),
        Flag("bias_corrected", "Correct the bias of the slopes", True,
             tip="Take N − 1 and m − 1 for N and m. The handbooks print both forms."),
    ]),
]
PRESETS: dict[str, Values] = {
    "A simulated test": {},
    "Hopeful engineers, and a target": {"achieved": 0.7, "target": 50},
    "Some fixes made during the test": {"log": _EXTENDED},
    "New modes keep coming": {"log": _LATE},
}
# fmt: on
