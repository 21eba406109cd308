"""Which column of a failure log holds its test time, and in what form."""

from __future__ import annotations

import re

from reliagrowth_kit._checks import brief
from reliagrowth_kit.records import _clocks, _events, _order
from reliagrowth_kit.records._cells import Cells
from reliagrowth_kit.records._grid import HEAD
from reliagrowth_kit.records._headers import CUMULATIVE, bare, lookup, measure, names, words

ROLES = {
    "time": "Test time so far",
    "gap": "Gap since the row before",
    "event": "Event (failure, end, ...)",
    "unit": "Unit under test",
    "relevant": "Does it count?",
    "order": "Order or date",
    "mode": "Failure mode",
    "count": "Failures at that time",
    "pooled": "Time summed over all units",
    "clock": "One unit's clock, of several",
    "date": "Date, as calendar time",
    "start": "Unit's meter at its start",
    "joined": "When the unit joined",
    "end": "Unit's time at its end",
}
_THINGS = (
    r"(unit|serial|s ?n|vehicle|prototype|proto|system|sys|aircraft|tail|machine|engine|truck|car"
    r"|asset|device|uut|dut|specimen|sample|article|equipment|ship|robot|rig|bench|item under test)"
)
_UNIT = re.compile(rf"(test |failed )?{_THINGS}( ?(id|no|nr|number|name|serial|under test))*")
_CLOCK = re.compile(rf"\b{_THINGS} ?(\d+|[a-z])\b|\b[puv]\d+\b")
_TIME = re.compile(
    r"\b(times?|ttf|age|usage|odo(meter)?|eti|runtime|uptime|elapsed|distance|zeit)\b"
)
_GAP = re.compile(
    r"\b(between|zwischen|entre|gaps?|tbf|delta|increment\w*)\b|\binter ?(arrival|failure|event)"
    r"|\b(since|from|after|seit) (the )?(last|prev|prior|preced|repair|restart|fail|letzt)"
)
_NO_TIME = re.compile(
    r"\b(mean|average|avg|mtbf|mttf|mttr|ttr|cost|down ?time|down|outage|rate|delay|lost|labou?r"
    r"|man|remaining|planned|target|goal|idle|per|ln|log|expected|fitted|of day"
    r"|(?<!since )(?<!last )(?<!between )(repair|fix|restore|maintenance))\b"
)
_HEADERS = names(
    event="event,events,event type,type of event,event code,event kind,result,outcome,failed,"
    "censored,censoring,censor,suspended,f s,f or s,state f or s,entry type,record type,pass fail",
    count="failures,count,faults,quantity,qty,number in state,number failed",
    mode="mode,failure mode,mode id,mode name,fault mode,failure mode id,mode no,mode number",
    kind="kind,classification,mode type,mode kind,mode class,mode classification,fix type",
    effectiveness="effectiveness,fix effectiveness,effectiveness factor,fix effectiveness factor,"
    "fef,ef",
    cost="cost,fix cost,cost of fix,cost to fix",
    gap="if,dt",
    time="ft",
)


def role(header: str) -> str:
    """Return the role that the header of a failure log suggests."""
    name, short = words(header), bare(header)
    if len(short.split()) > 7 or re.search(r"[;\t|]|,.{7}", re.sub(r"\(.*\)", "", header[:200])):
        return ""
    known = lookup(header, _HEADERS)
    if known and not (known == "count" and CUMULATIVE.search(name)):
        return known
    if _NO_TIME.search(name):
        return "note"
    if _order.role(header) == "date":
        return "date"
    timed = (
        _TIME.search(name) or short == "t" or (measure(header) and len(short) > 1) or short == "h"
    )
    timed = timed and not re.fullmatch(r"(test )?(day|week|month|year)( no| number)?", short)
    if _GAP.search(name) and (timed or re.search(r"gap|tbf|inter|delta$", name)):
        return "time" if CUMULATIVE.search(name) else "gap"
    if timed and re.search(r"\b(fleet|pooled|combined|all (units|systems|vehicles))\b", name):
        return "pooled"
    if CUMULATIVE.search(name) and (timed or short in ("cumulative", "cum")):
        return "time"
    if re.search(r"\b(start|joined|joins|installed|initial|offset)\b", short):
        return "start?"
    if re.search(r"\b(end|final|stop|termination)\b", short) and (timed or len(short) < 12):
        return "end?"
    if timed:
        return "clock?" if _CLOCK.search(name) else "time" if "total" in name else "time?"
    if _UNIT.fullmatch(short):
        return "unit"
    if re.search(r"\b(failures|faults)\b", name):
        return "count"
    if re.fullmatch(r"(failure|fault) (type|class|category|code|name)", short):
        return "note"
    if re.fullmatch(r"class|category", short):
        return "kind?"
    if re.search(r"\b(type|status|state|code|activity|result|outcome)$", short):
        return "event?"
    return _events.relevance(header) or _order.role(header) or _events.harmless(header)


def _is_time_of_day(cells: Cells, column: int) -> bool:
    """Whether a column named just Time holds 08:15, or 0815 beside a date."""
    top = [cell for cell in cells.columns[column][:HEAD] if cell]
    if measure(cells.header[column]) or cells.roles[column] != "time?":
        return False
    if not all(re.fullmatch(r"(?i)([01]?\d|2[0-3]):?[0-5]\d(:\d\d)?( ?[ap]m)?", x) for x in top):
        return False
    dated = bool(cells.claims("date")) and ":" in top[0]
    return dated or any(re.match(r"0\d|.*m$", x, re.IGNORECASE) for x in top)


def _holds_dates(cells: Cells, column: int) -> list[list[float | None]]:
    """Return the readings of a column as dates, if it holds them in any form."""
    texts, given = cells.columns[column], column in cells.given
    if cells.roles[column] == "date":
        return _order.days(texts, numeric=True)
    numbers = cells.peek(column) if len(texts[0]) >= 5 else [0.0]
    if numbers and not given and not measure(cells.header[column]) and len(numbers) > 2:
        low, high = min(numbers), max(numbers)
        if (
            36_526 <= low <= high <= 51_000
            or 1.9e7 < low <= high < 2.1e7
            or 1e9 < low <= high < 2e9
        ):
            readings = _order.days(texts, numeric=True)
            return [reading for reading in readings if None not in reading]
    return [] if numbers else _order.days(texts)


def choose(cells: Cells, kind: str | None) -> list[int]:
    """Return the column of test time, or the columns of several units' clocks, now in use."""
    timed = ("pooled", "time", "time?", "gap", "clock", "clock?", "end?")
    if given := [c for c in cells.claims(*timed, "date") if c in cells.given]:
        given = [c for c in given if cells.roles[c] != "date"] or given
        if len(given) > 1 and {cells.roles[c] for c in given} != {"clock"}:
            cells.rivals(given, "time")
        return [cells.use(c, cells.roles[c]) for c in given]
    claims = [c for c in cells.claims(*timed) if not _is_time_of_day(cells, c)]
    claims = [c for c in claims if any(map(cells.kind.is_value, cells.columns[c][:HEAD]))] or [
        c for c in claims if cells.roles[c] != "end?"
    ]
    clocks = [c for c in claims if cells.roles[c] == "clock?"]
    if len(clocks) > 1 and len(clocks) == len(claims):
        return [cells.use(c, "clock") for c in clocks]
    if len(claims) > 1:
        claims = _likeliest(cells, claims, kind)
    if not claims:
        return [_unnamed(cells, kind)]
    column = claims[0]
    if cells.roles[column] in ("clock?", "end?"):
        cells.roles[column] = "time?"
    if cells.roles[column] == "time?" and kind is None:
        # A column of running totals shows these to be gaps, whatever either is called.
        totals = [c for c in cells.free("", "note") if cells.adds_up(column, c)]
        cells.roles[column] = "gap" if totals and cells.roles[totals[0]] == "" else "time?"
    return [cells.use(column, cells.roles[column].rstrip("?"))]


def _likeliest(cells: Cells, claims: list[int], kind: str | None) -> list[int]:
    """Choose among several columns of times where their names or numbers tell, or ask."""
    units = next((cells.columns[c] for c in cells.claims("unit")), [""] * len(cells.rows))
    for c in list(claims):
        pairs = {pair for pair in zip(units, cells.columns[c], strict=True) if pair[1]}
        if len(pairs) <= len(set(units)) < len(units) and len(claims) > 1:
            claims.remove(c)  # The same in all of a unit's rows, it is no time of a failure.
            ends = cells.roles[c] == "end?" or "total" in words(cells.header[c])
            cells.roles[c] = "end" if ends else "start?"
    by_role = {
        cells.roles[c]: [x for x in claims if cells.roles[x] == cells.roles[c]] for c in claims
    }
    if kind == "gaps" and "gap" in by_role:
        claims = by_role["gap"]
    elif "pooled" in by_role:
        claims = by_role["pooled"]
    else:
        sums = [b for a in claims[:9] for b in claims[:9] if cells.adds_up(a, b)]
        for c in sums:
            cells.roles[c] = "time"
        parts = [a for a in claims for b in sums if cells.adds_up(a, b)]
        claims = [c for c in claims if c not in parts]
        if len(claims) > 1 and "gap" in by_role:
            claims = [c for c in claims if cells.roles[c] != "gap"] or claims
            if len(set(units)) == 1 and cells.roles[claims[0]] == "time?":
                claims += by_role["gap"]  # They do not add up to it, so one is something else.
        strong = [c for c in claims if cells.roles[c] == "time"]
        rising = [c for c in claims if _order.direction(cells.peek(c) or []) != "mixed"]
        if len(strong) == 1 and rising == strong and len(set(units)) == 1:
            claims = strong
    if any(cells.columns[c] != cells.columns[claims[0]] for c in claims):
        cells.rivals(claims, "time")
    return claims[:1]


def _unnamed(cells: Cells, kind: str | None) -> int:
    """Find the time where no header names it."""

    def counts_rows(column: int) -> bool:
        numbers = cells.peek(column) or []
        return len(cells.header) > 1 and sorted(numbers) == list(range(1, len(cells.rows) + 1))

    figures = [c for c in cells.free("") if cells.kind.is_value(cells.columns[c][0])]
    figures = [c for c in figures if not counts_rows(c)]
    if len(cells.header) == 1 and not cells.header[0]:
        figures = [0]
    if len(figures) == 1 and (kind or not any(cells.header)):
        cells.roles[figures[0]] = "time?"
        for c in filter(counts_rows, cells.free("")):
            cells.roles[c] = "order"
        return cells.use(figures[0], "time")
    dates = cells.free("date") or [c for c in cells.free("") if _order.days(cells.columns[c][:1])]
    if dates and not figures:
        cells.roles[dates[0]] = "date"
        return cells.use(dates[0], "date")
    days = [c for c in cells.free("order") if measure(cells.header[c]) and cells.peek(c)]
    if len(days) == 1 and not figures:
        cells.roles[days[0]] = "time?"
        return cells.use(days[0], "time")
    if len(figures) == 1 or len(cells.header) == 1:
        column = figures[0] if figures else 0
        name = cells.names[column]
        cells.ask(
            [*figures, *cells.free("")] or [0],
            f"Row {cells.rows[0]}: the name {brief(name)} does not tell whether the column holds "
            f"the test time so far, gaps between failures, or no failure times. Choose its role.",
            columns={"time or gap": name},
        )
    return cells.lacks("time")


def read(cells: Cells, columns: list[int], events: list[str]) -> tuple[list[float], str | None]:
    """Return the readings in the chosen columns, and their unit."""
    column = columns[0]
    if readings := _holds_dates(cells, column):
        cells.use(column, "date")
        for c in (c for c in cells.free("time?") if _is_time_of_day(cells, c)):
            clock = [re.sub(r"^(\d?\d)(\d\d)$", r"\1:\2", x) for x in cells.columns[c]]
            both = [f"{a} {b}".strip() for a, b in zip(cells.columns[column], clock, strict=True)]
            readings = _order.days(both) or readings
        return _clocks.calendar(cells, column, readings), "days"
    if len(columns) > 1:
        clocks = [cells.numbers(c, timed=True) for c in columns]
        for c, clock in zip(columns, clocks, strict=True):
            if clock != sorted(clock) and any(x != sorted(x, reverse=True) for x in clocks):
                place = next(i for i in range(1, len(clock)) if clock[i] < clock[i - 1])
                cells.fail(place, c, "is less than the reading above: no clock runs backwards.")
        cells.note(f"the clocks of {len(columns)} units added up")
        return [_clocks.tidy(sum(row)) for row in zip(*clocks, strict=True)], cells.unit(column)
    texts = cells.columns[column]
    for place in (i for i, text in enumerate(texts) if not text) if "" in texts else ():
        if events[place] not in ("other", "start"):
            cells.fail(place, column, "")
    return cells.numbers(column, blank=0.0, timed=True), cells.unit(column)
