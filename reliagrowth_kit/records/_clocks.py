"""From the readings of one or several clocks to the test time at each event.

Fixes reach all the units together, so the design's age is their summed test time. Unit q starts
at s_q and runs for H_q. An event at x on the clock of unit p has the pooled time
sum_q clip(s_p + x - s_q, 0, H_q), and the test ends at sum_q H_q.
"""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections.abc import Iterable
from decimal import Context, Decimal
from itertools import accumulate

from reliagrowth_kit._checks import brief
from reliagrowth_kit._words import counted, listed, typed
from reliagrowth_kit.records import _order
from reliagrowth_kit.records._cells import Cells, key
from reliagrowth_kit.records._events import MEANINGS
from reliagrowth_kit.records._grid import at
from reliagrowth_kit.records._headers import END, measure, words
from reliagrowth_kit.records._numbers import hours, parse

METER = re.compile(r"odo|meter\b|hobbs|reading|counter|zahler|stand\b")
_STATED = re.compile(
    rf"(?i)\b(?:{END}|ended|stopped|truncated|terminated|test (?:length|duration)|end time|^end|T ?="
    r"|total(?: \w+)? (?:time|hours|hrs|miles|km|cycles))(?!\w)[^\d]{0,25}?(?<!\d)"
    r"(?P<at>\d[\d,.:]*\d|\d)(?![-/\d]|[,.:]\d| ?(?:units|failures|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)))(?: ?(?P<unit>[a-z]+))?"
)


def tidy(x: float) -> float:
    """Round away what binary sums add, so that 1215.1 - 1200 is the 15.1 that the user expects."""
    return x if x.is_integer() else float(f"{x:.12g}")


def add_up(gaps: Iterable[float]) -> list[float]:
    """Return running totals in decimals, which keep 0.1 + 0.2 at 0.3."""
    return [float(t) for t in accumulate((Decimal(repr(t)) for t in gaps), Context().add)]


def calendar(cells: Cells, column: int, readings: list[list[float | None]]) -> list[float]:
    """Return the days from a start that the user gives."""
    month_first = False
    start = cells.setting("start date", "Count calendar days from (such as 2025-01-31)")
    if len(readings) > 1:
        options = {"day first": "Day first: 31/01", "month first": "Month first: 01/31"}
        month_first = (
            way := cells.setting("dates", "The dates have the", options)
        ) == "month first"
        if start and not way:
            complaint = "could have the day or the month first. Choose which."
            cells.fail(0, column, complaint, values={"dates": " or ".join(options)})
    origins = _order.days([start], numeric=True)
    if not origins or (len(origins) > 1 and len(readings) == 1):
        complaint = (
            "is a date, not a test time. Choose a column of test time; or, if the test ran all "
            "the while, give the date it started, as year-month-day, to count calendar days."
        )
        cells.fail(0, column, complaint, values={"start date": "2025-01-31"})
    origin, days = origins[-month_first][0] or 0.0, readings[-month_first]
    for place, day in enumerate(days):
        if day is None or day < origin:
            cells.fail(place, column, f"is not a date on or after the start, {brief(start)}.")
    cells.note(f"calendar days counted from {start}")
    return [round((day or 0.0) - origin, 8) for day in days]


def _typed(cells: Cells, name: str, text: str) -> float:
    number = parse(text)
    value = (number.point or number.comma or 0.0) if number else hours(text)
    if value is None or value < 0 or (number and number.ambiguous and "," in text):
        cells.ask((), f"values: {brief(name)} must be a plain number, not {brief(text)}.")
    return value


def stated_end(cells: Cells, column: int, last: float, total: float) -> float | None:
    """Return the end of the test that a title, a footer or a totals row gives."""
    name, label = "test ended at", 'The test ended at (a time, or "last" for its last failure)'
    if key(name) in cells.values and (said := cells.setting(name, label)):
        return None if said == "last" else _typed(cells, name, said)
    for number, row in cells.margins.items():
        text = " ".join(filter(None, row))
        match = _STATED.search(text[:500])
        if match or (re.match(r"(?i)(grand )?total\W+\d", text) and at(row, column)):
            figure = match["at"] if match else at(row, column)
            n, span = parse(figure), hours(figure)
            ends = [x for x in ((n.point, n.comma) if n else (span,)) if x and x >= last]
            sums = any(math.isclose(x, total) for x in ends) and total > last
            unit = measure(match["unit"]) if match and match["unit"] else None
            unit = unit or (measure(text) if match and "total" in text.lower() else None)
            same = unit is None or cells.unit(column) in (None, unit)
            if not match and (sums or not ends or ends[0] == last):
                continue
            if match and len(set(ends)) == 1 and same and not sums and "plan" not in text.lower():
                cells.note(f"end of the test taken from row {number}")
                return ends[0]
            cells.setting(name, label)
            cells.ask(
                [column] * sums,
                f"Row {number}: {brief(text)} may give the end of the test"
                + (", or be the sum of gaps between failures" if sums else "")
                + '. Give the time at which the test ended, or "last" if a failure ended it.',
                values={name: "a time, or last"},
            )
    return None


def pool(
    cells: Cells, column: int, units: list[str], times: list[float], events: list[str]
) -> tuple[list[float], float | None]:
    """Return each row's time since the start of the test, over all units, and the test's end."""
    rows: dict[str, list[int]] = {}
    for place, unit in enumerate(units):
        rows.setdefault(unit, []).append(place)
    starts = _starts(cells, column, rows, times, events)
    ends = _ends(cells, column, rows, times, events)
    for unit, places in rows.items():
        zero, end = starts[unit][0], ends[unit]
        for place in places:
            if times[place] < zero and events[place] != "other":
                cells.fail(place, column, f"is before the start, at {typed(zero)}. Mend one.")
            if end is not None and times[place] > end and events[place] == "failure":
                whose = f"{brief(unit)} ended" if len(rows) > 1 else "the test ended"
                cells.fail(
                    place,
                    column,
                    f"is a failure after {whose}, at {typed(end)}. Mend one of the two; or choose "
                    "another meaning for the end's word, or a column that names the units.",
                )
    if len(rows) == 1:
        zero, end = starts[units[0]][0], ends[units[0]]
        if not zero:
            return times, end
        cells.note(f"counted from the start at {typed(zero)}")
        return [tidy(max(t - zero, 0.0)) for t in times], end and tidy(end - zero)
    # The pooled time rises by one for each unit under test, so it is linear between these knots.
    spans = [(starts[u][1], starts[u][1] + (ends[u] or 0.0) - starts[u][0]) for u in rows]
    changes = sorted([(a, 1) for a, _ in spans] + [(b, -1) for _, b in spans])
    knots, running = [t for t, _ in changes], list(accumulate(step for _, step in changes))
    pieces = ((b - a) * n for a, b, n in zip(knots, knots[1:], running, strict=False))
    sums = list(accumulate(pieces, initial=0.0))
    pooled = []
    for unit, time in zip(units, times, strict=True):
        moment = starts[unit][1] + max(time - starts[unit][0], 0.0)
        k = bisect_right(knots, moment) - 1
        pooled.append(tidy(sums[k] + (moment - knots[k]) * running[k]))
    cells.note(f"{counted(len(rows), 'unit')} pooled onto one clock, taken to run side by side")
    if any(zero != joined for zero, joined in starts.values()):
        cells.note("each counted from its own start")
    return pooled, tidy(sums[-1])


def _per_unit(cells: Cells, role: str, rows: dict[str, list[int]]) -> dict[str, float]:
    """Return the one value that a column has for each unit."""
    column, found = cells.take(role) if cells.claims(role) else None, {}
    if column is not None:
        values = cells.numbers(column, blank=None, timed=True)
        for unit, places in rows.items():
            for place in places:
                if (
                    values[place] is not None
                    and found.setdefault(unit, values[place]) != values[place]
                ):
                    cells.fail(place, column, "differs from the unit's rows above. Mend one.", True)
    return found


def _starts(
    cells: Cells, column: int, rows: dict[str, list[int]], times: list[float], events: list[str]
) -> dict[str, tuple[float, float]]:
    """Return each unit's reading at its start, and when it joined the test."""
    zeros, joined, first = _per_unit(cells, "start", rows), _per_unit(cells, "joined", rows), {}
    if "start" in events or "joins" in events:
        for unit, places in rows.items():
            for place in (i for i in places if events[i] in ("start", "joins")):
                if zeros.setdefault(unit, times[place]) != times[place]:
                    complaint = (
                        "is a second start. Choose the column of units, or the word's meaning."
                    )
                    cells.fail(place, column, complaint)
                first[unit] = place
                if events[place] == "joins":
                    joined[unit] = times[place]
    metered = METER.search(words(cells.header[column]))
    late = [place for place in first.values() if times[place] and events[place] == "start"]
    marks = [c for c, role in cells.used.items() if role == "event"]
    if late and len(late) < len(rows) and marks and not metered:
        word = cells.columns[marks[0]][late[0]]
        if key(word) not in cells.values:
            cells.setting(word, word, MEANINGS)
            complaint = (
                "could be the reading of a meter that did not start at 0, or the time at which "
                f"this unit joined the others. Choose the meaning of {brief(word)}."
            )
            cells.fail(late[0], column, complaint, values={word: "start or joins"})
    for unit, places in rows.items():
        low, high = min(times[i] for i in places), max(times[i] for i in places)
        name = f"start of {unit}" if len(rows) > 1 else "test started at"
        if unit not in zeros and ((metered and 2 * low > high) or key(name) in cells.values):
            if not (said := cells.setting(name, f"The meter's reading at the start {unit}")):
                complaint = "is a meter's reading, far from 0. Give its reading at the start."
                cells.fail(places[0], column, complaint, values={name: 0})
            zeros[unit] = _typed(cells, name, said)
    return {unit: (zeros.get(unit, 0.0), joined.get(unit, 0.0)) for unit in rows}


def _ends(
    cells: Cells, column: int, rows: dict[str, list[int]], times: list[float], events: list[str]
) -> dict[str, float | None]:
    """Return each unit's last reading. One unit alone needs none, if a failure ended its test."""
    ends: dict[str, float | None] = dict(_per_unit(cells, "end", rows))
    lasts = {unit: max(map(times.__getitem__, places)) for unit, places in rows.items()}
    for unit, places in rows.items():
        marked = [i for i in places if events[i] != "failure"]
        for place in (i for i in marked if events[i] == "end"):
            if ends.setdefault(unit, times[place]) != times[place] or (
                len(rows) == 1 and events.index("end") != place
            ):
                complaint = "is a second end. Choose the column of units, or the word's meaning."
                cells.fail(place, column, complaint)
        closing = {events[i] for i in marked if times[i] == lasts[unit]}
        if unit not in ends and ("running" in closing or ("other" in closing and len(rows) == 1)):
            if any(times[i] == lasts[unit] and events[i] == "failure" for i in places):
                continue
            ends[unit] = lasts[unit]
            cells.note("the last row, which is no failure, taken as the end")
    missing = [unit for unit in rows if unit not in ends]
    if len(rows) == 1 or not missing:
        return {unit: ends.get(unit) for unit in rows}
    rest = cells.setting(
        "other ends", "Units with no end given", {"last": "Ended at their last row"}
    )
    for unit in missing:
        if said := cells.setting(f"end of {unit}", f"{unit[:40]} ended at"):
            ends[unit] = _typed(cells, f"end of {unit}", said)
        elif rest:
            ends[unit] = lasts[unit]
            cells.note("units with no end taken to end at their last row")
    if missing := [unit for unit in missing if unit not in ends]:
        named = next(c for c, role in cells.used.items() if role == "unit")
        cells.fail(
            rows[missing[0]][-1],
            named,
            f"is one of {len(rows):,} units, whose clocks can be pooled only with the end of each. "
            f"Give the end of {listed(map(brief, missing))}, here or in a row with the event End; "
            "or, if the times are already on one clock, have this column ignored.",
            values={f"end of {missing[0]}": "its last reading"},
        )
    return ends
