"""Dates, and the order in which the rows happened."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from reliagrowth_kit.records._cells import Cells
from reliagrowth_kit.records._headers import bare, words

DATE = re.compile(r"\b(date|dates|datetime|timestamp|datum|fecha|when)\b")
_NUMBER = r"(no|nr|num|number|n|id|index|idx|seq|sequence|order|lfd nr|pos|row|ref)"
_THING = (
    r"(test |trial )?(trial|test|shot|flight|firing|launch|round|run|attempt|mission|sortie|drop"
    r"|failure|fault|event|incident|report|entry|record|stage|phase|interval|period|step)"
)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii".split()
_TIME_OF_DAY = (
    r"(?:[ t,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|[-+][\d:]{4,5})?)?"
)
_DAY = re.compile(
    r"(?:[a-z]{3,9},? (?=\d+\W+\w+\W+\d|[a-z]))?(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/., ]+)"
    rf"(\d{{1,4}}|[a-z]{{3,9}})(?:st|nd|rd|th)?(?:[-/., ]+(\d{{1,4}}))?{_TIME_OF_DAY}",
    re.ASCII,
)
_EXCEL, _UNIX = datetime.date(1899, 12, 30).toordinal(), datetime.date(1970, 1, 1).toordinal()
_ORDERS = {"listed": "As listed", "reversed": "From the bottom up"}


def role(header: str) -> str:
    """Return the role of a header that names a date or the rows' numbers."""
    name = bare(header)
    if DATE.search(name) and "to date" not in name:
        return "order?" if re.search(r"fix|clos|due|repair|review|built|manuf", name) else "date"
    if re.fullmatch(rf"{_THING}( ?{_NUMBER})?|fn|day|week|month|quarter|year", name):
        return "order"
    if header.strip() == "#" or re.fullmatch(rf"{_NUMBER}|{_NUMBER} {_THING}", name):
        return "order?" if name in ("id", "ref") else "order"
    return ""


def day(cell: str, *, month_first: bool = False, numeric: bool = False) -> float | None:
    """Return a date as a count of days. With `numeric`, 20250106 and Excel's 45663 are dates."""
    if len(cell) > 40:
        return None
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", cell):
        if numeric and (20_000 < (x := float(cell)) < 80_000 or 6e8 < x < 4e9):
            return _EXCEL + x if x < 1e5 else _UNIX + x / 86_400
        if not numeric or not re.fullmatch(r"(19|20)\d{6}", cell):
            return None
        cell = f"{cell[:4]}-{cell[4:6]}-{cell[6:]}"
    if not (match := _DAY.fullmatch(cell.lower())):
        return None
    a, mark, b, c, hour, minute, second, half = match.groups()
    figures = a.isdigit() and b.isdigit()
    if figures and (mark not in "-/." or cell.count(mark) < 2 - (c is None)):
        return None
    if c is None:  # A month: 2025-01, 01/2025 or Jan 25.
        if mark in ".," or not (a.isalpha() or re.fullmatch(r"(19|20)\d\d", max(a, b, key=len))):
            return None
        y, m, d = (a, b, "1") if a.isdigit() and len(a) == 4 else (b, a, "1")
    elif a.isdigit() and len(a) == 4:
        y, m, d = a, b, c
    else:
        turned = a.isalpha() or (month_first and b.isdigit() and mark != ".")
        y, m, d = (c, a, b) if turned else (c, b, a)
    try:
        month = int(m) if m.isdigit() else _MONTHS.index(m[:3]) + 1
        year = int(y) + (0 if len(y) == 4 else 2000 if int(y) < 70 else 1900)
        whole = datetime.date(year, month, int(d)).toordinal()
    except ValueError:
        return None
    hours = int(hour or 0) % (12 if half else 99) + 12 * (half == "pm")
    return whole + (hours + int(minute or 0) / 60 + int(second or 0) / 3600) / 24


def days(cells: Sequence[str], *, numeric: bool = False) -> list[list[float | None]]:
    """Return the readings of a column as dates: none, one, or day first and month first."""
    readings: list[list[float | None]] = []
    first = next(filter(None, cells), "")
    for month_first in (False, True):
        if day(first, month_first=month_first, numeric=numeric) is not None:
            known = {x: day(x, month_first=month_first, numeric=numeric) for x in set(cells)}
            if (reading := [known[cell] for cell in cells]) not in readings:
                readings.append(reading)
            if re.match(r"\d{4}", first):
                break
    fewest = min((reading.count(None) for reading in readings), default=0)
    return [reading for reading in readings if reading.count(None) == fewest]


def keys(cells: Cells, column: int) -> list[list[Any]]:
    """Return the ways to read a column as places in a sequence, with None where a cell has none."""
    texts = cells.columns[column]
    if numbers := cells.peek(column):
        return [numbers]
    if readings := days(texts):
        return readings
    lower = [text.lower() for text in texts]
    if all(text[:3] in _MONTHS and text.isalpha() for text in lower):
        months = [_MONTHS.index(text[:3]) for text in lower]
        places = [0]  # The year turns wherever that makes the step the shorter one.
        for a, b in pairwise(months):
            places.append(places[-1] + (b - a + 5) % 12 - 5)
        return [places]
    if cells.roles[column].startswith(("order", "stage")):
        last = [text.rpartition(" ")[2] for text in lower]
        if all(text in _ROMAN for text in last):
            return [[_ROMAN.index(text) for text in last]]
        if all(len(text) == 1 and text.isalpha() for text in last):
            return [last]
    # Labels such as T-08 or Build 2.1 count if most of them differ only in their numbers.
    stems = [re.sub(r"[0-9]+", "0", text) for text in lower]
    stem = stems[len(stems) // 2]
    if "0" not in stem or 2 * stems.count(stem) <= len(stems) or len(stem) > 30:
        return []
    figures = ([int(x) for x in re.findall(r"[0-9]{1,15}", text)] for text in lower)
    if re.fullmatch(r"\D*0\D+0", stem) and all(re.search(r"\D20\d\d$", text) for text in lower):
        figures = (x[::-1] for x in list(figures))  # Q4 2024 comes before Q1 2025.
    return [[x if its == stem else None for x, its in zip(figures, stems, strict=True)]]


def direction(places: Sequence[Any], groups: Sequence[str] | None = None) -> str:
    """Return "up", "down", "level" or "mixed", comparing only rows of the same group."""
    runs = [[x for x in places if x is not None] if None in places else list(places)]
    if groups is not None:
        by_group: dict[str, list[Any]] = {}
        for group, place in zip(groups, places, strict=True):
            if place is not None:
                by_group.setdefault(group, []).append(place)
        runs = list(by_group.values())
    up = all(run == sorted(run) for run in runs)
    down = all(run == sorted(run, reverse=True) for run in runs)
    return "level" if up and down else "up" if up else "down" if down else "mixed"


def arrange(cells: Cells, groups: int | None = None) -> bool:
    """Put the rows in the order in which they happened, and return whether a column tells it.

    With `groups`, a column of units, only the order within each unit matters.
    """
    within = None if groups is None else cells.columns[groups]
    found: dict[int, tuple[str, list[Any]]] = {}
    named = cells.claims("order", "date", "stage")
    chosen = [c for c in named if c in cells.given and cells.roles[c] != "stage"]
    for c in chosen or [*named, *cells.free("order?", "")]:
        readings = keys(cells, c)
        ways = {direction(reading, within): reading for reading in readings}
        way = next((way for way in ("up", "down", "mixed") if way in ways), None)
        if way and (c in named or _may_order(cells, c, way, ways[way])):
            ranks = {tuple(_ranks(reading)) for reading in readings if way == "mixed"}
            found[c] = "unsure" if len(ranks) > 1 else way, ways[way]
    # A number that starts again in each lot orders nothing by itself.
    restarts = [c for c, (way, places) in found.items() if way == "mixed" and _restarts(places)]
    found = {c: found[c] for c in found if c not in restarts or c in chosen}
    sure = {c: found[c] for c in found if c in named} or found
    if any(way != "up" for way, _ in sure.values()):
        # Row numbers that a program added say nothing against a column with a name.
        sure = {c: sure[c] for c in sure if cells.header[c]} or sure
    if all(way == "up" for way, _ in sure.values()) and "row order" not in cells.values:
        cells.used.update({c: "order" for c in chosen})
        return bool(sure)
    ties = {c: len(places) - len(set(map(str, places))) for c, (_, places) in sure.items()}
    best = min(sure, key=ties.__getitem__, default=0)
    way, places = sure.get(best, ("unsure", []))
    order = list(range(len(cells.rows)))[::-1] if way == "down" else _ranks(places)
    agreed = all(direction([its[i] for i in order], within and [within[i] for i in order])
                 in ("up", "level") for _, its in sure.values())  # fmt: skip
    settled = best in chosen or (
        best in named
        and agreed
        and way != "unsure"
        and (not ties[best] or cells.roles[best] == "stage")
    )
    if not settled or "row order" in cells.values or (way == "mixed" and None in places):
        options = _ORDERS | {f"by {cells.names[c]}": f"By {cells.names[c]}" for c in sure}
        answer = cells.setting("row order", "The rows happened", options)
        if not answer:
            cells.ask(
                (),
                f"Row {cells.rows[0]} may not be the first that happened: the order of the rows is "
                f"in doubt, going by {cells.quoted(sure)}. Choose the order, or sort the rows.",
                values={"row order": " or ".join(options)},
            )
        if answer in _ORDERS:
            if answer == "reversed":
                cells.keep(range(len(cells.rows) - 1, -1, -1))
                cells.note("rows read from the bottom up")
            return True
        best = cells.names.index(answer.removeprefix("by "))
        order = _ranks(sure[best][1])
    cells.keep(order)
    cells.used.setdefault(best, "stage" if cells.roles[best] == "stage" else "order")
    cells.note(f"rows put in the order of {cells.names[best]}")
    return True


def _ranks(places: Sequence[Any]) -> list[int]:
    """Return the rows in the order of their places; those without one come last."""
    placed = [i for i, place in enumerate(places) if place is not None]
    return sorted(placed, key=places.__getitem__) + [i for i, x in enumerate(places) if x is None]


def _may_order(cells: Cells, column: int, way: str, places: list[Any]) -> bool:
    """Whether a column without a telling name holds dates, or counts the rows up or down."""
    if days(cells.columns[column][:1]):
        return way != "mixed" or cells.roles[column] == ""
    counts = [x[-1] if isinstance(x, list) else x for x in places if x is not None]
    steps = {b - a for a, b in pairwise(counts) if isinstance(a, int | float)}
    falls = way == "down" and cells.roles[column] == "order?"
    unit = re.search(r"serial|\bs ?n\b|left|remain", words(cells.header[column]))
    return len(counts) > 2 and not unit and (falls or steps in ({1}, {-1}))


def _restarts(places: list[Any]) -> bool:
    placed = [place for place in places if place is not None]
    drops = [b for a, b in pairwise(placed) if b < a]
    return all(drop == placed[0] == min(placed) for drop in drops)
