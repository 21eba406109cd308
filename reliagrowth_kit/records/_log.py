"""The failure log, and the failure times that are its core."""

import math
import re
from dataclasses import replace
from itertools import compress
from typing import Any

from reliagrowth_kit._checks import brief
from reliagrowth_kit._words import counted
from reliagrowth_kit.records import _clocks, _events, _figures, _lists, _numbers, _order, _times
from reliagrowth_kit.records._cells import IGNORE, Cells, Reading
from reliagrowth_kit.records._clocks import Clocks
from reliagrowth_kit.records._figures import heading, peek, write
from reliagrowth_kit.records._grid import grouped, limit_rows
from reliagrowth_kit.records._headers import CUMULATIVE, Kind, bare, measure, words

KEYS = ("unit", "time", "event", "mode", "kind", "effectiveness", "cost")
_KINDS = {"A": "A: never fixed", "BC": "BC: fixed in the test", "BD": "BD: to be fixed after it"}
_DESCRIBING = re.compile(
    r"(?i)open|closed|minor|major|critical|mechanical|electrical|software|hardware|electronic"
    r"|hydraulic|design|manufacturing|workmanship"
)
_GAPS = re.compile(r"(?i)(?<!mean )\b(times?|hours|miles|cycles) between|\btbf|inter.?arrival")
_RENAME = "Name the column Gap if they are gaps, or Cumulative time to have them sorted."


def _understand(cells: Cells, kind: str | None) -> tuple[Clocks, Reading]:
    """Return each row's pooled time and event, and the failure times."""
    for c in cells.free("kind?", "event?", ""):
        if (seen := set(map(str.upper, cells.columns[c][:999]))) & {"BC", "BD"} and len(seen) < 6:
            cells.roles[c] = "kind"
    columns = _clock_columns(cells, kind)
    column, role = columns[0], cells.used[columns[0]]
    named, measured = _unit_column(cells)
    groups = () if named is None or role in ("pooled", "clock") else cells.labels(named, fill=True)
    if named is not None and groups:
        cells.columns[named] = groups
        cells.spelt_alike(named, groups)
    alone = len(cells.header) == 1
    trend = "" if alone or role == "gap" else _order.direction(peek(cells.columns[column]), groups)
    ordered = trend not in ("up", "level") and _order.arrange(cells, groups)
    events = _counted(cells, _events.events(cells))
    cells.leave_out([event == IGNORE for event in events] if IGNORE in events else [], "ignored")
    events = [event for event in events if event != IGNORE]
    times, unit = _times.read(cells, columns, events)
    labelled = cells.claims("unit", "one unit")
    units = cells.labels(labelled[0], blank=True) if labelled else [""] * len(times)
    if cells.used[column] == "date":  # A calendar is every unit's, and has its start already.
        events = [("joins" if groups else "other") if x == "start" else x for x in events]
    clocks = Clocks(cells, column, units if groups else [""] * len(times), times, events)
    if role == "gap":
        sums = {u: iter(_clocks.add_up(gaps)) for u, gaps in grouped(clocks.units, times).items()}
        clocks.times = [next(sums[u]) for u in clocks.units]
        cells.note("gaps between failures added up")
    _check_rest(cells, disordered=role != "gap" and _check_order(clocks, ordered))
    times, end = clocks.pool(0.0 if role == "gap" else sum(times))
    for place, time in enumerate(times) if min(times) <= 0 or sum(times) == math.inf else ():
        if not 0 < time < math.inf and (time or events[place] in ("failure", "end")):
            cells.fail(place, column, "gives no time that is finite and above 0. Mend it.")
    failures = sorted(compress(times, map("failure".__eq__, events)))
    if not (failures or end) or not math.isfinite(end or 0):
        cells.ask("The record holds no data: no row is a failure, or the end of the test.")
    if others := events.count("other") + events.count("running"):
        cells.note(f"{counted(others, 'row')} read as no failure")
    unit, counts = unit or measured, counted(len(failures), "failure")
    counts += f", the last at {failures[-1]:,.10g}" if failures else ""
    counts += (f", ended at {end:,.10g}" if end else "") + (f" {unit}" if unit else "")
    found = Reading("failure_times", tuple(failures), counts, "", end, unit)
    return replace(clocks, units=units, times=times), found


def _clock_columns(cells: Cells, kind: str | None) -> list[int]:
    """Choose the time, heeding a `kind` that says whether it holds gaps."""
    if kind and not cells.claims("time", "time?", "gap") and len(cells.header) == 1:
        cells.roles[0] = "time?"
    columns = _times.choose(cells)
    column, role = columns[0], "gap" if kind == "gaps" else "time"
    if kind and (cells.roles[column] == "time?" or column in cells.given):
        cells.roles[column] = cells.used[column] = role
        cells.given.add(column)
    elif kind and len(cells.header) == 1 and cells.roles[column] != role:
        said = f"The column {brief(cells.header[column])} says otherwise than kind='{kind}'."
        cells.ask(f"{said} Rename the column, or change the kind.", [column])
    return columns


def _unit_column(cells: Cells) -> tuple[int | None, str | None]:
    """Return the column that names several units, and the unit of time if a column gives that."""
    measured = None
    for c in cells.free("unit", "", "order?"):
        texts = list(filter(None, cells.columns[c]))
        seen = set(texts)
        if all(x.isalpha() and (len(x) > 1 or x == "h") and measure(x) for x in seen):
            cells.roles[c], measured = "note", measure(texts[0])
            for place in (i for i, x in enumerate(cells.columns[c]) if measure(x) != measured):
                cells.fail(place, c, "is not the unit of the rows above. Use one unit.")
        elif len(seen) == 1 or all(map(_DESCRIBING.fullmatch, seen)):
            cells.roles[c] = "one unit" if cells.roles[c] == "unit" and len(seen) == 1 else "note"
        elif words(cells.header[c]) == "id" and len(seen) < len(texts) and not cells.claims("unit"):
            cells.roles[c] = "unit"

    def groups(column: int) -> list[list[int]]:  # A name and a serial number may agree.
        return list(grouped(cells.columns[column], cells.rows).values())

    claims = cells.claims("unit")
    return cells.one_of(claims, "unit", groups) if claims else None, measured


def _counted(cells: Cells, events: list[str]) -> list[str]:
    """Give each failure a row where the user says that a column counts them; else ask."""
    for c in cells.chosen("count"):
        counts = _figures.counts(cells, cells.use(c, "count"), 0)
        limit_rows(sum(counts))
        places = [i for i, n in enumerate(counts) for _ in range(n or 1)]
        cells.keep(places)
        if "gap" in cells.used.values():
            cells.ask("Counts cannot go with gaps. Read the record as counts per interval.", [c])
        return [events[i] if counts[i] or events[i] != "failure" else "running" for i in places]
    singular = [c for c in cells.free("order") if words(cells.header[c]) in ("failure", "fault")]
    for c in cells.free("count") + singular:
        texts = list(compress(cells.columns[c], map("failure".__eq__, events)))
        if c in singular and len(set(texts)) == len(texts):
            continue
        numbers = peek([text for text in texts if _numbers.is_number(text)])
        if set(numbers) - {1} and numbers != list(range(1, len(numbers) + 1)):
            odd = [i for i, x in enumerate(cells.columns[c]) if x not in ("1", f"{i + 1}")]
            complaint = "is a count, so the rows are not one failure each."
            roles = "ignore" if re.search(CUMULATIVE, words(cells.header[c])) else "count or ignore"
            cells.doubt(
                [*odd, 0][0], c, complaint, roles, "Read the record as counts per interval."
            )
    return events


def _check_order(clocks: Clocks, ordered: bool) -> bool:
    """Return whether cumulative times are out of order, and ask if they may be something else."""
    cells, column, times, events = clocks.cells, clocks.column, clocks.times, clocks.events
    places = [t if events[i] in ("failure", "running") else None for i, t in enumerate(times)]
    units = clocks.units if len(set(clocks.units)) > 1 else []
    trend, name = _order.direction(places, units), words(cells.header[column])
    named = cells.roles[column] != "time?" or cells.used[column] == "date"
    level = trend == "level" and events.count("running") > 1 and not units
    titled = any(_GAPS.search(" ".join(row)[:500]) for row in cells.margins.values())
    if not named and (level or titled or not _is_plain(cells, column)):
        cells.doubt(0, column, "may be a gap or the time so far.", "time or gap", _RENAME)
    if trend in ("up", "level"):
        cells.notes += ["read as cumulative times"] * (not named)
        return False
    latest: dict[str, float] = {}
    rows = ((i, clocks.units[i], t) for i, t in enumerate(places) if t is not None)
    late = next(i for i, unit, t in rows if t < latest.get(unit, 0) or latest.update({unit: t}))
    # A log that is listed mode by mode, or newest first under its end row, is not in order.
    by_mode = cells.claims("kind") and not re.search(r"to fail|ttf", name)
    if not (named or by_mode or (trend == "down" and events[0] == "end")):
        complaint = "is less than the time before it, so the times are not in order."
        cells.doubt(late, column, f"{complaint} Is one mistyped?", "time or gap", _RENAME)
    for c in cells.free("", "note", "order", "order?", "event?") if not units else ():
        groups = cells.columns[c]
        if 2 * len(set(groups)) <= len(groups) and _order.direction(places, groups) == "up":
            cells.doubt(late, c, "may name a unit or phase with its own clock.", "unit or ignore")
    backwards = not by_mode and (ordered or (trend == "mixed" and units))
    if backwards and column not in cells.given and cells.used[column] != "date":
        complaint = "is less than the reading before it, but a clock does not run backwards."
        cells.doubt(late, column, complaint, "time", "Mend the row. As a time, it is sorted.")
    cells.note("times sorted")
    return True


def _is_plain(cells: Cells, column: int) -> bool:
    """Whether every word of a header is known, and none says that it is each row's own time."""
    said = bare(cells.header[column]).split()
    foreign = {word for word in said if re.search(r"stunden|heures|horas|^ore|uren|zeit", word)}
    if foreign and len(said) == len(cells.header) == 1:
        return True
    rows = {bare(cells.header[c]).split()[0] for c in cells.claims("order") if cells.header[c]}
    each = rows & {"flight", "run", "mission"} & set(said)
    return not (foreign or each) and all(_times.PLAIN.fullmatch(x) or measure(x) for x in said)


def _check_rest(cells: Cells, disordered: bool) -> None:
    """Ask about a column that is left over, if it could name units, events, a start or an end."""
    for c in cells.free("start?", "end?"):
        if any(peek(list(filter(None, cells.columns[c])))):
            mend = "Give each start and end a row, with the event Start or End."
            cells.doubt(0, c, "may tell when a unit started or ended.", "end or ignore", mend)
    for c in cells.free("order"):  # "No failure" is not always the failure's number.
        if _events.unexplained(cells, c):
            cells.doubt(0, c, "may tell failures from other events.", "event or ignore")
    told, pooled = ("event" in cells.used.values()), ("unit" in cells.used.values())
    for c in cells.free("", "event?", "kind?", "order?", "note"):
        texts, name = list(filter(None, cells.columns[c])), words(cells.header[c])
        seen = {x.lower() for x in set(texts)}
        described = all(map(_DESCRIBING.fullmatch, seen))
        if len(set(cells.columns[c])) < 2 or described or _order.days(texts[:1]):
            continue
        repeats = len(seen) < len(texts)
        if cells.roles[c] == "note":
            labels = all(re.fullmatch(r"\D{1,4}\d\d?", x) for x in seen)
            repeats = repeats and labels and bool(re.fullmatch("part|module|component", name))
        elif numbers := peek(texts):  # Codes are whole, and either small or often repeated.
            codes = max(numbers) <= len(seen) + 1 or 2 * len(seen) <= len(texts)
            repeats = repeats and codes and not any(x % 1 for x in numbers)
        telling = disordered or len(seen) == 2 or max(map(len, seen)) < 4
        if _events.unexplained(cells, c) or (repeats and (not told or (telling and not pooled))):
            complaint = "is in a column that could name units, or tell failures from other events."
            cells.doubt(0, c, complaint, "unit, event or ignore")


def _read_times(cells: Cells, kind: str | None = None) -> Reading:
    found = _understand(cells, kind)[1]
    header = heading("cumulative time", found.unit)
    if found.end is None:
        return replace(found, text=f"{header}\n{_numbers.write(*found.data)}\n")
    columns: list[Any] = [[*found.data, found.end], ["failure"] * len(found.data) + ["end"]]
    return replace(found, text=write([header, "event"], columns))


def _read_log(cells: Cells, kind: str | None = None) -> Reading:
    log, found = _understand(cells, kind)
    last, events = found.end or math.inf, log.events
    places = [i for i, x in enumerate(events) if x in ("failure", "other", "running")]
    places = sorted((i for i in places if log.times[i] <= last), key=log.times.__getitem__)
    modes = _modes(cells, [event == "failure" for event in events])
    events = ["other" if event == "running" else event for event in events]
    ending = ("", found.end, "end", "", "", None, None, cells.rows[-1])
    lists: list[list[Any]] = [log.units, log.times, events, *modes, cells.rows]
    table = zip(lists, ending, strict=True)
    *columns, rows = ([its[i] for i in places] + [x] * bool(found.end) for its, x in table)
    header = [heading("pooled time", found.unit) if name == "time" else name for name in KEYS]
    kept = [any(column) or 0 in column for column in columns]
    text = write(compress(header, kept), compress(columns, kept))
    data = [
        {"unit": u, "time": t, "event": e, "mode": m, "kind": k, "effectiveness": d, "cost": cost}
        for u, t, e, m, k, d, cost in zip(*columns, strict=True)
    ]
    return replace(found, record="log", data=tuple(data), text=text, rows=tuple(rows))


def _modes(cells: Cells, failed: list[bool]) -> list[list[Any]]:
    """Return the columns mode, kind, effectiveness and cost. One row may speak for its mode."""
    found: list[list[Any]] = [[blank] * len(failed) for blank in ("", "", None, None)]
    for i, role in enumerate(KEYS[3:]):
        if not cells.claims(role):
            continue
        column = cells.need(role, bool)
        texts = ["" if x.lower() in ("-", "n/a") else x for x in cells.columns[column]]
        cells.columns[column] = texts
        if role == "mode":
            cells.spelt_alike(column, modes := cells.labels(column, blank=True))
            found[0] = modes
            continue
        if role == "kind":
            seen = set(compress(texts, failed)) - {""}
            known = {x: x.upper() if x.upper() in _KINDS else "" for x in seen}
            complaint = "is no kind of mode. Choose which it means, or write A, BC or BD."
            values: list[Any] = cells.meanings(column, known.get, _KINDS, complaint, known)
        else:
            if role != "cost" and re.search(r"(?i)%|percent", cells.header[column]):
                cells.columns[column] = [x and x.removesuffix("%") + "%" for x in texts]
            values = _figures.numbers(cells, column, None, signed=True)
            most = math.inf if role == "cost" else 1
            allowed = "0 or more" if role == "cost" else "from 0 to 1, or a percentage such as 70%"
            for place in (i for i, x in enumerate(values) if x and not 0 <= x <= most):
                cells.fail(place, column, f"must be {allowed}.")
        by_mode = cells.agreed(column, role, "mode", found[0], values)
        found[i] = list(map(by_mode.get, found[0], values))
    return found


TIMES = Kind(
    roles=_times.ROLES,
    role=_times.role,
    complete=lambda roles: bool(roles & {"time", "gap", "pooled", "clock", "date"}),
    read=_read_times,
    template="hours,event\n12,failure\n47.5,failure\n130,failure\n260,failure\n485,failure\n"
    "790,failure\n1000,end\n",
    needs="Name the column Cumulative time, or Gap for the times between failures.",
    is_value=lambda cell: _numbers.is_amount(cell) or bool(_order.days([cell])),
    loose=_lists.times,
)
LOG = replace(
    TIMES,
    roles=_times.ROLES
    | {"kind": "Kind (A, BC, BD)", "effectiveness": "Effectiveness", "cost": "Fix cost"},
    read=_read_log,
    template="hours,event,mode,kind,effectiveness,cost\n12,failure,seal,BD,0.8,4\n"
    "47.5,failure,relay,BD,0.6,2\n130,failure,seal,BD,0.8,4\n260,failure,fuse,A,,\n"
    "485,failure,cable,BD,0.7,3\n790,failure,seal,BD,0.8,4\n1000,end,,,,\n",
)
