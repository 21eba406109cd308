"""Dates, and the order in which the rows happened."""

import datetime
import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from reliagrowth_kit.records._cells import Cells
from reliagrowth_kit.records._figures import peek
from reliagrowth_kit.records._grid import grouped
from reliagrowth_kit.records._headers import Names, words

_NUMBER = r"(no|nr|num|number|n|id|index|idx|seq|sequence|order|lfd nr|pos|row)"
_THING = (
    r"(test |trial )?(trial|test|shot|flight|firing|launch|round|run|attempt|mission|sortie|drop"
    r"|failure|fault|event|incident|report|entry|record|stage|phase|interval|period|step)"
)
DATE = r"(?!.*to date).*\b(dates?|datetime|timestamp|datum|fecha|(tested|fired|run) on)\b.*"
_PERIOD = r"(day|week|month|quarter|year)( no)?"
NAMES: Names = [
    ("order?", rf"(?=.*(fix|clos|due|repair|review|built|manuf)){DATE}|id|ref"),
    ("date", DATE),
    ("order", rf"{_THING}( ?{_NUMBER})?|{_NUMBER}( {_THING})?|#|fn|{_PERIOD}"),
]
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_ROMAN = " i ii iii iv v vi vii viii ix x xi xii "
_DAY = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/., ]+)"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/., ]+(\d{1,4}))?"
    r"(?:[ t,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|[-+][\d:]{4,5})?)?",
    re.ASCII,
)
_EXCEL, _UNIX = datetime.date(1899, 12, 30).toordinal(), datetime.date(1970, 1, 1).toordinal()


def _day(cell: str, month_first: bool, numeric: bool) -> float | None:
    if numeric and re.fullmatch(r"[2-7]\d{4}(\.\d+)?|1\d{9}", cell, re.ASCII):
        return _EXCEL + x if (x := float(cell)) < 1e5 else _UNIX + x / 86_400
    cell = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", cell) if numeric else cell
    if not (match := _DAY.fullmatch(cell[:50].lower())):
        return None
    a, mark, b, c, hour, minute, second, half = match.groups()
    if (a + b).isdigit() and (mark not in "-/." or cell.count(mark) < 2 - (c is None)):
        return None
    if c is None and (mark == "." or not re.search(r"^[a-z]|\b(19|20)\d\d\b", f"{a} {b}")):
        return None
    turned = a.isalpha() or (month_first and b.isdigit() and mark != ".")
    y, m, d = (c, a, b) if turned else (c, b, a)
    if c is None or (len(a) == 4 and a.isdigit()):  # Without a day it is a month, as Jan 2025 is.
        y, m, d = (a, b, c or 1) if len(a) == 4 and a.isdigit() else (b, a, 1)
    try:
        month = int(m) if m.isdigit() else _MONTHS.split().index(m[:3]) + 1
        year = int(y) + (0 if len(y) == 4 else 2000 if int(y) < 70 else 1900)
        whole = datetime.date(year, month, int(d)).toordinal()
    except ValueError:
        return None
    hours = int(hour or 0) % (12 if half else 99) + 12 * (half == "pm")
    return whole + (hours + int(minute or 0) / 60 + int(second or 0) / 3600) / 24


def days(cells: Sequence[str], *, numeric: bool = False) -> list[list[Any]]:
    """Return the readings of a column as counts of days: none, one, or day and month first.

    With `numeric`, 20250106, Excel's 45663 and Unix times are dates too.
    """
    readings, first = [], next(filter(None, cells), "")
    for month_first in (False,) if re.match(r"\d{4}", first) else (False, True):
        if _day(first, month_first, numeric):
            known = {cell: _day(cell, month_first, numeric) for cell in set(cells)}
            readings.append([known[cell] for cell in cells])
    fewest = min((reading.count(None) for reading in readings), default=0)
    readings = [reading for reading in readings if reading.count(None) == fewest]
    return readings[:1] if readings[:1] == readings[1:] else readings


def _places(texts: list[str], named: bool) -> list[list[Any]]:
    """Return the ways to read a column as places in a sequence, with None where a cell has none."""
    if readings := [numbers] if (numbers := peek(texts)) else days(texts):
        return readings
    lower = [text.lower() for text in texts]
    if all(text[:3] in _MONTHS.split() and text.isalpha() for text in lower):
        months = [_MONTHS.index(text[:3]) // 4 for text in lower]  # The year may turn.
        return [list(accumulate(((b - a + 5) % 12 - 5 for a, b in pairwise(months)), initial=0))]
    ends = [f" {text.rpartition(' ')[2]} " for text in lower] if named else [""]
    if named and all(end in _ROMAN for end in ends):
        return [[_ROMAN.index(end) for end in ends]]
    if all(len(end) == 3 and end[1].isalpha() for end in ends):
        return [ends]
    # Labels such as T-08 or Build 2.1 count if most differ only in their numbers. Years go first.
    stems = re.sub(r"[0-9]+", "0", "\n".join(lower)).split("\n")
    stem = stems[len(stems) // 2]
    if "0" not in stem or 2 * stems.count(stem) <= len(stems) or len(stem) > 12:
        return []
    year = re.compile(r"(.*\D)(20\d\d)$" if stem.count("0") == 2 else r"$^()()")
    figures = (tuple(map(int, re.findall(r"[0-9]{1,15}", year.sub(r"\2 \1", x)))) for x in lower)
    return [[place if its == stem else None for place, its in zip(figures, stems, strict=True)]]


def direction(places: Sequence[Any], groups: Sequence[str] = ()) -> str:
    """Return "up", "down", "level" or "mixed", comparing only rows of the same group."""
    runs = [[x for x in run if x is not None] for run in grouped(groups, places).values()]
    up = all(run == sorted(run) for run in runs)
    down = all(run == sorted(run, reverse=True) for run in runs)
    return "level" if up and down else "up" if up else "down" if down else "mixed"


def _ranks(places: Sequence[Any]) -> list[int]:
    """Return the rows in the order of their places; those without one come last."""
    placed = [i for i, place in enumerate(places) if place is not None]
    return sorted(placed, key=places.__getitem__) + [i for i, x in enumerate(places) if x is None]


def _sequences(cells: Cells, groups: Sequence[str]) -> dict[int, tuple[str, list[Any]]]:
    """Return each column that may order the rows, with its direction and its places."""
    found = {}
    named = cells.chosen("order", "date") or cells.claims("order", "date", "stage")
    for c in named + ([] if cells.chosen("order", "date") else cells.free("order?", "")):
        readings = _places(cells.columns[c], bool(cells.roles[c]))
        ways = {direction(reading, groups): reading for reading in readings}
        way = next((way for way in ("up", "down", "mixed") if way in ways), "")
        if not way or (c not in named and not _may_order(cells, c, way, ways[way])):
            continue
        placed = [place for place in ways[way] if place is not None]
        # A number that starts again in each lot orders nothing by itself.
        if way != "mixed" or {b for a, b in pairwise(placed) if b < a} != {placed[0]}:
            loose = None in ways[way] or words(cells.header[c]).endswith("id")
            unsure = way == "mixed" and (loose or _ranks(readings[0]) != _ranks(readings[-1]))
            found[c] = "unsure" if unsure or {"up", "down"} <= ways.keys() else way, ways[way]
    found = {c: found[c] for c in found if c in named} or found
    return {c: found[c] for c in found if cells.header[c]} or found


def _may_order(cells: Cells, column: int, way: str, places: list[Any]) -> bool:
    """Whether a column without a telling name holds dates, or counts the rows up or down."""
    if days(cells.columns[column][:1]):
        return way != "mixed" or not cells.roles[column]
    counts = [x[-1] if isinstance(x, tuple) else x for x in places if x is not None]
    steps = {b - a for a, b in pairwise(counts) if not isinstance(a, str)} in ({1}, {-1})
    if len(counts) < 3 or re.search(r"serial|\bs ?n\b|left|remain", words(cells.header[column])):
        return False
    return steps or (way == "down" and bool(cells.roles[column]))


def arrange(cells: Cells, groups: Sequence[str] = ()) -> bool:
    """Put the rows in the order in which they happened, and return whether a column tells it."""
    found, upward = _sequences(cells, groups), range(len(cells.rows) - 1, -1, -1)
    titles = " ".join(cell for row in cells.margins.values() for cell in row)
    if not found and re.search(r"(?i)(newest|latest|recent) (first|at|on)|reverse", titles):
        found = {0: ("unsure", list(upward))}
    if all(way == "up" for way, _ in found.values()):
        return bool(found)
    ties = {c: len(its) - its.count(None) - len(set(its) - {None}) for c, (_, its) in found.items()}
    best = min(found, key=ties.__getitem__)
    (way, places), role = found[best], cells.roles[best]
    order = upward if way == "down" else _ranks(places)
    within = [groups[i] for i in order] if groups else ()
    ways = {direction([its[i] for i in order], within) for _, its in found.values()}
    # Rows of the same day could stand either way round.
    plain = role == "stage" or (role in ("order", "date") and (groups or not ties[best]))
    if best not in cells.given and (not plain or ways - {"up", "level"} or way == "unsure"):
        options = {"listed": "As listed", "reversed": "From the bottom up"}
        options |= {f"by {cells.names[c]}": f"By {cells.names[c]}" for c in found}
        complaint = "leaves in doubt in which order the rows happened. Choose it, or sort them."
        if (answer := cells.settle(0, best, complaint, "row order", options)) == "listed":
            return True
        best = best if answer == "reversed" else cells.names.index(answer.removeprefix("by "))
        order = upward if answer == "reversed" else _ranks(found[best][1])
    cells.keep(order)
    cells.used.setdefault(best, "stage" if cells.roles[best] == "stage" else "order")
    newest = ", newest last" if order is upward else ""
    cells.note(f"rows put in the order of {cells.names[best]}{newest}")
    return True
