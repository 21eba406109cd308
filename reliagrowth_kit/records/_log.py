"""The failure log, and the failure times that are its core."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from itertools import compress, groupby
from typing import Any

from reliagrowth_kit._checks import brief
from reliagrowth_kit._words import counted, typed
from reliagrowth_kit.records import _clocks, _events, _lists, _numbers, _order, _times
from reliagrowth_kit.records._cells import IGNORE, Cells, write
from reliagrowth_kit.records._grid import limit_rows
from reliagrowth_kit.records._headers import CUMULATIVE, Found, Kind, measure, words

KEYS = ("unit", "time", "event", "mode", "kind", "effectiveness", "cost")
_KINDS = {
    "A": "A: never fixed",
    "BC": "BC: fixed during the test",
    "BD": "BD: to be fixed after it",
}
_GAP_OR_TIME = (
    "Choose the column's role. Or: Name the column Gap if they are gaps between failures, or "
    "Cumulative time to have them sorted."
)


@dataclass
class _Log:
    """One entry for each row that is left in the cells."""

    units: list[str]
    times: list[float]
    events: list[str]
    counts: list[int] | None
    end: float | None
    unit: str | None

    def failures(self) -> list[float]:
        failed = [event == "failure" for event in self.events]
        if self.counts is None:
            return sorted(compress(self.times, failed))
        pairs = compress(zip(self.times, self.counts, strict=True), failed)
        return sorted(time for time, count in pairs for _ in range(count))

    def account(self, failures: list[float]) -> str:
        unit = f" {self.unit}" if self.unit else ""
        last = f", the last at {failures[-1]:,.10g}{unit * (self.end is None)}" if failures else ""
        ended = "" if self.end is None else f", ended at {self.end:,.10g}{unit}"
        return counted(len(failures), "failure") + last + ended


def _understand(cells: Cells, kind: str | None) -> _Log:
    columns = _times.choose(cells, kind)
    column = columns[0]
    if (cells.roles[column], kind) in (("gap", "cumulative"), ("time", "gaps")) and (
        column not in cells.given
    ):
        name = brief(cells.header[column])
        cells.ask([column], f"The column {name} says otherwise than kind='{kind}'. "
                            "Rename the column, or change the kind.")  # fmt: skip
    if kind:
        cells.given.add(column)
        if kind == "gaps" or cells.roles[column] == "time?":
            cells.roles[column] = cells.used[column] = "gap" if kind == "gaps" else "time"
    gaps, pooled = cells.used[column] == "gap", cells.used[column] in ("pooled", "clock")
    named, measured = _units(cells)
    trend = _order.direction(
        cells.peek(column) or [], None if named is None else cells.columns[named]
    )
    ordered = (gaps or trend in ("down", "mixed")) and _order.arrange(
        cells, None if pooled else named
    )
    events = _events.events(cells)
    if IGNORE in events:
        cells.leave_out([event == IGNORE for event in events], "ignored")
        events = [event for event in events if event != IGNORE]
    counts = _counts(cells, events)
    times, unit = _times.read(cells, columns, events)
    units = [""] * len(times)
    if named is not None:
        units = cells.labels(named, blank=pooled, fill=not pooled)
        _check_spelling(cells, named, units)
    clocks = [""] * len(times) if pooled else units
    if cells.used[column] == "date":
        events = ["joins" if event == "start" and named is not None else event for event in events]
        events = ["other" if event == "start" else event for event in events]
    total = math.fsum(times) if max(times) < 1e300 else math.inf
    disordered = False
    if gaps:
        times = _added(clocks, times)
        cells.note("gaps between failures added up")
    else:
        disordered = _check_order(cells, column, clocks, times, events, ordered)
    _events.check_rest(cells, disordered)
    for c in cells.free("start?", "end?"):
        if any(cells.peek(c) or []):
            complaint = "may tell when a unit started or ended. Choose the column's role."
            cells.fail(
                0, c, complaint, True, columns={"start, joined, end or ignore": cells.names[c]}
            )
    if "end" not in events and len(set(clocks)) == 1 and not cells.claims("end"):
        stated = _clocks.stated_end(cells, column, max(times), max(times) if gaps else total)
    else:
        stated = None
    if stated is not None and stated < max(times):
        cells.fail(times.index(max(times)), column, f"is after the end, at {typed(stated)}.")
    end = stated
    if set(events) != {"failure"} or named is not None or cells.claims("start", "end") or (
        _clocks.METER.search(words(cells.header[column])) or cells.values
    ):  # fmt: skip
        before = times[0]
        times, end = _clocks.pool(cells, column, clocks, times, events)
        end = end if stated is None else _clocks.tidy(stated - (before - times[0]))
    if not (min(times) > 0 and max(times) < math.inf):
        for place, time in enumerate(times):
            if not (0 < time < math.inf or (time == 0 and events[place] != "failure")):
                cells.fail(
                    place, column, "gives no failure time that is finite and above 0. Mend it."
                )
    if "failure" not in events and not end:
        cells.ask((), "The record holds no data: no row is a failure, or the end of the test.")
    if (
        others := len(events)
        - events.count("failure")
        - events.count("end")
        - events.count("start")
    ):
        cells.note(f"{counted(others, 'row')} read as no failure")
    return _Log(units, times, events, counts, end, unit or measured)


def _units(cells: Cells) -> tuple[int | None, str | None]:
    """Return the column that names several units, and the unit of time if a column gives that."""
    measured = None
    for c in cells.free("unit", "", "order?"):
        seen = set(filter(None, cells.columns[c]))
        if all(len(x) < 11 and x.isalpha() and len(x) > (x != "h") and measure(x) for x in seen):
            if len({measure(x) for x in seen}) > 1:
                place = next(i for i, x in enumerate(cells.columns[c]) if x != cells.columns[c][0])
                cells.fail(
                    place, c, "is not the unit of the rows above. Give the times in one unit."
                )
            cells.roles[c], measured = "note", measure(seen.pop())
        elif cells.roles[c] == "unit" and len(seen) == 1:
            cells.roles[c] = "unit?"
        elif words(cells.header[c]) == "id" and len(seen) < len(
            list(filter(None, cells.columns[c]))
        ):
            cells.roles[c] = "unit?" if cells.claims("unit") or len(seen) == 1 else "unit"
    claims = cells.claims("unit")
    # A name and a serial number that tell the same units apart are one column.
    alike = len({*zip(*(cells.columns[c] for c in claims), strict=True)})
    if any(len(set(cells.columns[c])) < alike for c in claims):
        cells.rivals(claims, "unit")
    return cells.use(claims[0], "unit") if claims else None, measured


def _check_spelling(cells: Cells, column: int, labels: list[str]) -> None:
    first: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        if (other := first.setdefault(label.casefold().replace(" ", ""), label)) != label:
            complaint = f"is nearly {brief(other)}. Spell them alike, or clearly differently."
            cells.fail(labels.index(label), column, complaint)


def _counts(cells: Cells, events: list[str]) -> list[int] | None:
    """Return the failures in each row, where the user has said that a column counts them."""
    for c in cells.claims("count"):
        if c in cells.given:
            counts = cells.counts(cells.use(c, "count"), blank=0)
            limit_rows(sum(counts))
            events[:] = ["running" if e == "failure" and not n else e
                         for e, n in zip(events, counts, strict=True)]  # fmt: skip
            return counts
    singular = [c for c in cells.free("order") if words(cells.header[c]) in ("failure", "fault")]
    for c in cells.free("count") + singular:
        cells_ = compress(cells.columns[c], (event == "failure" for event in events))
        numbers = [n.point or 0.0 for n in map(_numbers.parse, cells_) if n]
        if c in singular and len(set(numbers)) == len(numbers):
            continue
        steps = sorted(numbers) == list(range(1, len(numbers) + 1))
        steps = steps and (_order.direction(numbers) != "mixed" or len(numbers) > 9)
        if set(numbers) - {1} and not steps:
            running = CUMULATIVE.search(words(cells.header[c]))
            place = next(
                (i for i, x in enumerate(cells.columns[c]) if x not in ("1", str(i + 1))), 0
            )
            cells.fail(
                place,
                c,
                "is a count, so the rows are not one failure each. Read the record as counts per "
                "interval" + ("." if running else ", or choose the column's role."),
                True,
                columns={"ignore" if running else "count or ignore": cells.names[c]},
            )
    return None


def _added(units: list[str], gaps: list[float]) -> list[float]:
    """Add up each unit's gaps."""
    times = list(gaps)
    for _, group in groupby(sorted(range(len(gaps)), key=units.__getitem__), units.__getitem__):
        places = list(group)
        for place, time in zip(places, _clocks.add_up(gaps[i] for i in places), strict=True):
            times[place] = time
    return times


def _check_order(
    cells: Cells,
    column: int,
    units: list[str],
    times: list[float],
    events: list[str],
    ordered: bool,
) -> bool:
    """Return whether cumulative times are out of order, and ask if they may be something else."""
    places = [
        t if e in ("failure", "running") else None for t, e in zip(times, events, strict=True)
    ]
    several = len(set(units)) > 1
    trend = _order.direction(places, units if several else None)
    named, name = cells.roles[column] != "time?", words(cells.header[column])
    answer = {"columns": {"time or gap": cells.names[column]}}
    lengths = re.search(r"duration|length|interval|this|each", name) or (
        trend == "level" and "running" in events and len(times) - places.count(None) > 2
    )
    if not named and lengths:
        cells.fail(0, column, f"may be a gap or the time so far. {_GAP_OR_TIME}", True, **answer)
    if trend in ("up", "level"):
        if not named:
            cells.note("read as cumulative times")
        return False
    latest: dict[str, float] = {}
    for late, (unit, time) in enumerate(zip(units, places, strict=True)):
        if time is not None and time < latest.get(unit, 0):
            break
        latest[unit] = latest.get(unit, 0) if time is None else time
    # A log that is listed mode by mode, or newest first under its end row, is not in order.
    by_mode = cells.claims("kind") and not re.search(r"to fail|ttf", name)
    newest = trend == "down" and events[0] == "end" and times[0] == max(times[:2])
    if not (named or by_mode or newest):
        complaint = (
            f"is less than the time before it, so the times are not in order. {_GAP_OR_TIME}"
        )
        cells.fail(late, column, complaint, True, **answer)
    if trend == "mixed" and not several:
        for c in cells.free("", "note", "order", "order?", "event?"):
            groups = cells.columns[c]
            if 2 * len(set(groups)) <= len(groups) and _order.direction(places, groups) == "up":
                complaint = "may name a unit or a phase with a clock of its own. Choose its role."
                cells.fail(late, c, complaint, True, columns={"unit or ignore": cells.names[c]})
    told = column in cells.given or cells.used[column] == "date"
    if not told and (ordered or (trend == "mixed" and several and not by_mode)):
        complaint = (
            "is less than the reading before it, but a clock does not run backwards. Mend the "
            "row, or confirm the column's role to have the times sorted."
        )
        cells.fail(late, column, complaint, True, columns={"time": cells.names[column]})
    cells.note("times sorted")
    return True


def _header(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def _read_times(cells: Cells, kind: str | None = None) -> Found:
    for c in cells.free("kind?"):
        if set(map(str.upper, cells.columns[c])) <= {"", *_KINDS}:
            cells.roles[c] = "kind"
    log = _understand(cells, kind)
    times = log.failures()
    lines = [_header("cumulative time", log.unit), *map(_numbers.write, times)]
    if log.end is not None:
        lines = [f"{line},{'failure' if i else 'event'}" for i, line in enumerate(lines)]
        lines.append(f"{_numbers.write(log.end)},end")
    return Found(tuple(times), log.account(times), "\n".join(lines) + "\n", log.end, log.unit)


def _read_log(cells: Cells, kind: str | None = None) -> Found:
    for c in cells.free("kind?", "event?", ""):
        seen = set(map(str.upper, cells.columns[c]))
        if seen & {"BC", "BD"} and not cells.claims("kind"):
            cells.roles[c] = "kind"
    log = _understand(cells, kind)
    failed = [event == "failure" for event in log.events]
    events = ["failure" if x else "other" for x in failed]
    table = [log.units, log.times, events, *_modes(cells, failed), cells.rows]
    counts = log.counts or [1] * len(failed)
    rows = [
        row
        for row, event, count in zip(zip(*table, strict=True), log.events, counts, strict=True)
        if event in ("failure", "other", "running") and row[1] <= (log.end or math.inf)
        for _ in range(count if event == "failure" else 1)
    ]
    rows.sort(key=lambda row: row[1])
    if log.end is not None:
        rows.append(("", log.end, "end", "", "", None, None, cells.rows[-1]))
    *columns, numbers = zip(*rows, strict=True)
    header = [_header("pooled time", log.unit) if name == "time" else name for name in KEYS]
    kept = [c for c, column in enumerate(columns) if any(x not in ("", None) for x in column)]
    text = write([header[c] for c in kept], [columns[c] for c in kept])
    data = tuple(dict(zip(KEYS, row, strict=False)) for row in rows)
    modes = len(set(compress(table[3], failed)) - {""})
    account = log.account(log.failures()) + (f", {counted(modes, 'mode')}" if modes else "")
    return Found(data, account, text, log.end, log.unit, numbers)


def _modes(cells: Cells, failed: list[bool]) -> list[list[Any]]:
    """Return the columns mode, kind, effectiveness and cost. One row may speak for its mode."""
    column = cells.take("mode", bool)
    modes = [""] * len(failed) if column is None else cells.labels(column, blank=True)
    if column is not None:
        _check_spelling(cells, column, modes)
    found: list[list[Any]] = [modes]
    for role in KEYS[4:]:
        column = cells.take(role, bool) if cells.claims(role) else None
        values: list[Any] = ["" if role == "kind" else None] * len(failed)
        if column is not None and role == "kind":
            asked = set(compress(cells.columns[column], failed)) - {""}
            complaint = "is no kind of mode. Choose which it means, or write A, BC or BD."
            guess = {x: x.upper() for x in asked if x.upper() in _KINDS}.get
            values = cells.meanings(column, guess, _KINDS, complaint, main=False, only=asked)
        elif column is not None:
            cells.columns[column] = [
                re.sub(r"(?i)^(-|n/?a)$", "", x) for x in cells.columns[column]
            ]
            values = cells.numbers(column, blank=None, signed=True)
            if re.search(r"(?i)%|percent", cells.header[column]) and role == "effectiveness":
                pairs = zip(values, cells.columns[column], strict=True)
                values = [x if x is None or "%" in t else _clocks.tidy(x / 100) for x, t in pairs]
        elif role == "kind":
            values = [(m[1] if (m := re.fullmatch(r"(A|B[CD])[- ]?\d*", x)) else "") for x in modes]
            values = values if {"BC", "BD"} & set(values) else [""] * len(failed)
        if column is not None:
            values = _by_mode(cells, column, role, modes, values)
        found.append(values)
    return found


def _by_mode(
    cells: Cells, column: int, role: str, modes: list[str], values: list[Any]
) -> list[Any]:
    first: dict[str, int] = {}
    for place, (mode, value) in enumerate(zip(modes, values, strict=True)):
        if value in ("", None):
            continue
        if role != "kind" and not 0 <= value <= (1 if role == "effectiveness" else math.inf):
            allowed = "0 or more" if role == "cost" else "from 0 to 1, or a percentage such as 70%"
            cells.fail(place, column, f"must be {allowed}.")
        if mode and values[first.setdefault(mode, place)] != value:
            other = f"{brief(mode)} in row {cells.rows[first[mode]]}"
            cells.fail(place, column, f"is not the {role} of mode {other}. Give a mode one {role}.")
    return [values[first[m]] if m in first else x for m, x in zip(modes, values, strict=True)]


TIMES = Kind(
    roles=_times.ROLES,
    role=_times.role,
    complete=lambda roles: bool(roles & {"time", "gap", "pooled", "clock", "date"}),
    read=_read_times,
    template="hours,event\n12,failure\n47.5,failure\n130,failure\n260,failure\n485,failure\n"
    "790,failure\n1000,end\n",
    needs="Name the column Cumulative time, or Gap for the times between failures.",
    is_value=lambda cell: Kind.is_value(cell) or bool(_order.days([cell])),
    loose=_lists.times,
)
LOG = replace(
    TIMES,
    roles=_times.ROLES
    | {"kind": "Kind (A, BC, BD)", "effectiveness": "Fix effectiveness", "cost": "Cost of the fix"},
    read=_read_log,
    template="hours,event,mode,kind,effectiveness,cost\n12,failure,seal,BD,0.8,4\n"
    "47.5,failure,relay,BD,0.6,2\n130,failure,seal,BD,0.8,4\n260,failure,fuse,A,,\n"
    "485,failure,cable,BD,0.7,3\n790,failure,seal,BD,0.8,4\n1000,end,,,,\n",
)
