"""From the readings of one or several clocks to the test time at each event.

Fixes reach all the units together, so the design's age is their summed test time. Unit q starts
at s_q and runs for H_q. An event at x on the clock of unit p has the pooled time
sum_q clip(s_p + x - s_q, 0, H_q), and the test ends at sum_q H_q.
"""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from itertools import accumulate, compress

from reliagrowth_kit._checks import brief
from reliagrowth_kit._words import counted, listed, typed
from reliagrowth_kit.records import _figures, _order
from reliagrowth_kit.records._cells import Cells, key
from reliagrowth_kit.records._events import MEANINGS
from reliagrowth_kit.records._grid import at, grouped
from reliagrowth_kit.records._headers import END, measure, words
from reliagrowth_kit.records._numbers import TIME_UNITS, hours, parse

_METER = re.compile(r"odo|meter\b|hobbs|reading|counter|zahler|stand\b|engine|airframe")
_BEGAN = re.compile(
    r"(?i)\b(?:start|initial|began)\D{0,20}(\d{1,9})(?![-/:\d]|\.\d+\.| [a-z]{3} ?\d)"
)
_SPAN = re.compile(rf"(?i)(?P<at>\d[\d,.]*)[ -]?(?P<unit>{TIME_UNITS})\b")
_STATED = re.compile(
    rf"(?i)\b(?:{END}|ended|stopped|truncated|terminated|test (?:length|duration|time)|^end"
    r"|end time|T ?=|total(?: \w+)? (?:time|hours|hrs|miles|km|cycles))"
    r"\D{0,25}?(?P<at>\d[\d,.:]*\d|\d)"
    r"(?![-/\d]|[,.:]\d| ?(?:units|failures|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))"
    r"(?: ?(?P<unit>[a-z]+))?"
)


def tidy(x: float) -> float:
    """Round away what binary sums add, so that 1215.1 - 1200 is the 15.1 that the user expects."""
    return x if (4 * x).is_integer() else float(f"{x:.12g}")


def add_up(gaps: Iterable[float]) -> list[float]:
    """Return running totals in decimals, which keep 0.1 + 0.2 at 0.3."""
    return [float(t) for t in accumulate((Decimal(repr(t)) for t in gaps), Context().add)]


def calendar(cells: Cells, column: int, readings: list[list[float | None]]) -> list[float]:
    """Return the days from a start that the user gives."""
    start = cells.setting("start date", "Count calendar days from (such as 2025-01-31)")
    if len(origins := _order.days([start], numeric=True)) != 1 or not readings:
        complaint = (
            "is a date, not a test time. Choose a column of test time; or, if the test ran all "
            "the while, give the date it started, as year-month-day, to count calendar days."
        )
        cells.fail(0, column, complaint, values={"start date": "2025-01-31"})
    if len(readings) > 1:
        options = {"day first": "Day first: 31/01", "month first": "Month first: 01/31"}
        way = cells.settle(0, column, "could be read two ways. Choose which.", "dates", options)
        readings = [readings[way == "month first"]]
    days = [-1.0 if day is None else round(day - origins[0][0], 8) for day in readings[0]]
    if min(days) < 0:
        cells.fail(days.index(min(days)), column, f"is no date on or after {brief(start)}.")
    cells.note(f"calendar days counted from {start}")
    return days


@dataclass
class Clocks:
    """For each row of the cells: its unit, that unit's reading in `column`, and the event."""

    cells: Cells
    column: int
    units: list[str]
    times: list[float]
    events: list[str]

    def pool(self, total: float) -> tuple[list[float], float | None]:
        """Return each row's test time over all units, and the end. `total` is the column's sum."""
        cells, times = self.cells, self.times
        self.readings = grouped(self.units, times)
        zeros, joined = self._starts()
        ends = self._ends(total)
        spans = ((zeros[u], its, ends.get(u, math.inf)) for u, its in self.readings.items())
        if any(min(its) < zero or max(its) > end for zero, its, end in spans):
            self._check_spans(zeros, ends)
        if any(zeros[unit] != joined.get(unit, 0) for unit in zeros):
            cells.note(f"counted from the start at {listed(map(typed, zeros.values()))}")
        if len(zeros) == 1:
            zero, end = zeros[self.units[0]], ends.get(self.units[0])
            times = [tidy(max(t - zero, 0.0)) for t in times] if zero else times
            return times, end and tidy(end - zero)
        # The pooled time rises by one for each unit under test, so it is linear between knots.
        shifts = {unit: joined.get(unit, 0.0) - zeros[unit] for unit in zeros}
        steps = ((marks[u] + shifts[u], n) for u in zeros for marks, n in ((zeros, 1), (ends, -1)))
        knots, changes = zip((-math.inf, 0), *sorted(steps), strict=True)
        running = list(accumulate(changes))
        pieces = ((b - a) * n for a, b, n in zip(knots[1:], knots[2:], running[1:], strict=False))
        sums, pooled = [0.0, *accumulate(pieces, initial=0.0)], []
        for unit, time in zip(self.units, times, strict=True):
            k = bisect_right(knots, moment := time + shifts[unit]) - 1
            pooled.append(tidy(sums[k] + (moment - knots[k]) * running[k]) if k else 0.0)
        cells.note(f"{len(zeros):,} units pooled onto one clock, taken to run side by side")
        return pooled, tidy(sums[-1])

    def _check_spans(self, zeros: dict[str, float], ends: dict[str, float]) -> None:
        for place, (unit, time) in enumerate(zip(self.units, self.times, strict=True)):
            zero, end = zeros[unit], ends.get(unit, math.inf)
            if not zero <= time <= end and self.events[place] in ("failure", "end"):
                whose = brief(unit) if len(self.readings) > 1 else "the test"
                when = f"before {whose} started" if time < zero else f"after {whose} ended"
                mend = "Mend one; or choose what that row's word means, or a column of units."
                said = f"is {when}, at {typed(zero if time < zero else end)}. {mend}"
                self.cells.fail(place, self.column, said)

    def _marked(self, *events: str) -> dict[str, int]:
        """Return the one row in which each unit has such an event."""
        found: dict[str, int] = {}
        marks = map(events.__contains__, self.events) if set(events) & set(self.events) else ()
        for place in compress(range(len(self.events)), marks):
            if found.setdefault(self.units[place], place) != place:
                mend = "Choose the column that names the units, or what the row's word means."
                self.cells.fail(place, self.column, f"is a second {events[0]}. {mend}")
        return found

    def _typed(self, name: str, label: str) -> float | None:
        text = self.cells.setting(name, label)
        if text and text != "last" and not (_figures.plain([text], roughly=True) or hours(text)):
            self.cells.ask(f"values: {brief(name)} must be a plain number, not {brief(text)}.")
        return next(iter(_figures.peek([text])), None)

    def _starts(self) -> tuple[dict[str, float], dict[str, float]]:
        """Return each unit's reading at its start, and when the late ones joined the test."""
        cells, rows, several = self.cells, self._marked("start", "joins"), len(self.readings) > 1
        zeros = {unit: self.times[rows[unit]] if unit in rows else 0.0 for unit in self.readings}
        metered = _METER.search(words(cells.header[self.column]))
        late = [i for i in rows.values() if self.times[i] and self.events[i] == "start"]
        for c in (c for c, role in cells.used.items() if role == "event" and not metered):
            if 0 < len(late) < len(zeros):
                word = cells.columns[c][late[0]]
                complaint = (
                    "could be the reading of a meter that did not start at 0, or the time at which "
                    f"this unit joined the others. Choose the meaning of {brief(word)}."
                )
                cells.settle(late[0], self.column, complaint, word, MEANINGS)
        stated = [float(x) for row in cells.margins.values() for x in _BEGAN.findall(" ".join(row))]
        for unit, readings in self.readings.items():
            name, first = f"start of {unit}" if several else "test started at", min(readings)
            far = (metered and 2 * first > max(readings)) or any(0 < x < first for x in stated)
            if unit not in rows and (far or key(name) in cells.values):
                if (zero := self._typed(name, f"The meter's reading at the start {unit}")) is None:
                    complaint = "is a meter's reading, far from 0. Give its reading at the start."
                    cells.fail(self.units.index(unit), self.column, complaint, values={name: 0})
                zeros[unit] = zero
        return zeros, {unit: zeros[unit] for unit, i in rows.items() if self.events[i] == "joins"}

    def _ends(self, total: float) -> dict[str, float]:
        """Return each unit's last reading. One unit alone needs none, if a failure ended it."""
        cells, several = self.cells, len(self.readings) > 1
        ends = {unit: self.times[place] for unit, place in self._marked("end").items()}
        for c in cells.claims("end"):
            given = _figures.numbers(cells, cells.use(c, "end"), None)
            for place, (unit, end) in enumerate(zip(self.units, given, strict=True)):
                if end is not None and ends.setdefault(unit, end) != end:
                    cells.doubt(place, c, "is not the unit's end in another row.", "ignore")
        lasts = {unit: max(its) for unit, its in self.readings.items() if unit not in ends}
        if lasts and not several and (end := self._stated(max(self.times), total)) is not None:
            return {self.units[0]: end}
        if lasts and set(self.events) != {"failure"}:
            rows = zip(self.units, self.times, self.events, strict=True)
            closing = {(unit, event) for unit, time, event in rows if time == lasts.get(unit)}
            idle = ("running",) if several else ("running", "other")
            for unit, event in closing:
                if event in idle and (unit, "failure") not in closing:
                    ends[unit] = lasts[unit]
                    cells.note("the last row, which is no failure, taken as the end")
        if not several or not (missing := [unit for unit in lasts if unit not in ends]):
            return ends
        options = {"last": "Ended at their last row"}
        rest = cells.setting("other ends", "Units with no end given", options)
        for unit in missing:
            if (end := self._typed(f"end of {unit}", f"{unit[:40]} ended at")) or rest:
                ends[unit] = end or lasts[unit]
        if missing := [unit for unit in missing if unit not in ends]:
            complaint = (
                f"is one of {len(self.readings):,} units, whose clocks can be pooled only with the "
                f"end of each. Give the end of {listed(map(brief, missing))}, in the form or in a "
                "row with the event End; or, if the times are on one clock, ignore this column."
            )
            named = next(c for c, role in cells.used.items() if role == "unit")
            answer = {f"end of {missing[0]}": "its last reading"}
            cells.fail(self.units.index(missing[0]), named, complaint, values=answer)
        cells.note(f"ends of {counted(len(lasts), 'unit')} as chosen")
        return ends

    def _stated(self, last: float, total: float) -> float | None:
        """Return the end of the test that a title, a footer or a totals row gives."""
        cells, name = self.cells, "test ended at"
        label = 'The test ended at (a time, or "last" for its last failure)'
        if name in cells.values:
            return self._typed(name, label)
        for number, row in cells.margins.items():
            text = " ".join(filter(None, row))[:500]
            match, span = _STATED.search(text), _SPAN.search(text)
            aim = re.search(r"(?i)mtbf|mean|goal|requir|every|last", text)
            if span and (aim or measure(span["unit"]) != _figures.unit(cells, self.column)):
                span = None
            if not (match or span or re.match(r"(?i)(grand )?total\W+\d", text)):
                continue
            figure = found["at"] if (found := match or span) else at(row, self.column)
            ends = {x for x in (parse(figure) or [hours(figure)])[:2] if x and x >= last}
            sums = total > last and any(math.isclose(x, total) for x in ends)
            unit = measure((match and match["unit"]) or text)
            plain = len(ends) == 1 and not sums and not re.search(r"(?i)plan|target", text)
            if match and plain and (not unit or _figures.unit(cells, self.column) in (None, unit)):
                cells.note(f"end of the test taken from row {number}")
                return ends.pop()
            if match or (ends - {last} and not sums):
                cells.setting(name, label)
                said = f"Row {number}: {brief(text)} may give the end of the test"
                said += ", or be the sum of gaps between failures" * sums
                mend = 'Give the time at which the test ended, or "last" if a failure ended it.'
                cells.ask(f"{said}. {mend}", [self.column] * sums, values={name: "a time, or last"})
        return None
