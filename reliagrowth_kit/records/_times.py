"""Which column of a failure log holds its test time, and in what form."""

import re

from reliagrowth_kit.records import _clocks, _events, _figures, _order
from reliagrowth_kit.records._cells import Cells
from reliagrowth_kit.records._figures import adds_up, peek
from reliagrowth_kit.records._grid import HEAD
from reliagrowth_kit.records._headers import CUMULATIVE, Names, bare, matching, measure, words
from reliagrowth_kit.records._numbers import is_amount

ROLES = {
    "time": "Test time so far",
    "gap": "Gap since last row",
    "event": "Event",
    "unit": "Unit under test",
    "relevant": "Does it count?",
    "order": "Order or date",
    "mode": "Failure mode",
    "count": "Failures at that time",
    "pooled": "Time of all the units",
    "clock": "One unit's clock",
    "date": "Date, as the time",
    "end": "The unit's end",
}
_THINGS = (
    r"(unit|serial|s ?n|vehicle|prototype|proto|system|sys|aircraft|tail|machine|engine|truck|car"
    r"|asset|device|uut|dut|specimen|sample|article|equipment|ship|robot|rig|bench|item under test)"
)
_TIME = r"\b(times?|ttf|age|usage|odo(meter)?|eti|runtime|uptime|elapsed|distance|zeit)\b|^t( ?i)?$"
_GAP = (
    r"\b(between|zwischen|entre|gaps?|tbf|delta|increment\w*)\b|\binter ?(arrival|failure|event)"
    r"|\b(since|from|after|seit) (the )?(last|prev|prior|preced|repair|restart|fail|letzt)"
)
_PERIOD = rf"(test )?(day|week|month|year)( no| number)?|[ds]|s n|{_order.DATE}"
_NO_TIME = (
    r"\b(mean|average|avg|mtbf|mttf|mttr|ttr|cost|down ?time|down|outage|rate|delay|lost|labou?r"
    r"|man|remaining|planned|target|goal|idle|per|ln|log|expected|fitted|of day"
    r"|(?<!since )(?<!last )(?<!between )(repair|fix|restore|maintenance))\b"
)
# A header with any other word may say "since the last failure" in a way that is not known here.
PLAIN = re.compile(
    r"(test(ing)?|operat\w+|run(ning|time)?|flight|flying|elapsed|failures?|faults?|event|at|of|to"
    r"|on|in|the|system|unit|engine|vehicle|machine|service|usage|cpu|execution|occurr\w+|meter"
    r"|odo(meter)?|reading|clock|distance|times?|ti?|ttf|age|eti|thousands?|k|[in]|\d+"
    r"|mission|field|bench|rig|lab|observed|arrival|into|when|failed|count|number|no|fired|driven"
    r"|power|life|actual|logged|recorded|which)"
)
_FIRST: Names = [
    ("event", r"events?( type| code| kind)?|type of event|result|outcome|failed|censor(ed|ing)?"),
    ("event", r"is (a )?fail\w*|failure flag"),
    ("event", r"suspended|(state )?f( or)? s|(entry|record) type|pass fail"),
    ("mode", r"(failure |fault )?mode( id| name| no| number)?"),
    ("kind", r"kind|classification|(failure )?(mode|fix) (type|kind|class|classification)"),
    ("effectiveness", r"(fix )?effectiveness( factor)?|f?ef"),
    ("cost", r"(fix )?cost|cost (of|to) (the )?fix"),
    ("gap", r"if|dt|gaps?|tbf|delta( t)?|inter ?arrivals?|failure interval( length)?"),
    ("time", r"ft|cum(ulative)?|running total"),
]
_TIMED: Names = [
    ("gap", rf"(?!.*({CUMULATIVE})).*({_GAP}).*"),
    ("pooled", r".*\b(fleet|pooled|combined|all (units|systems|vehicles))\b.*"),
    ("time", rf".*({CUMULATIVE}).*"),
    ("start?", r".*\b(start|joined|installed|initial|offset)\b.*"),
    ("end?", r".*\b(end|final|stop|termination)\b.*"),
    ("clock?", rf".*\b({_THINGS} ?(\d+|[a-gi-z])|[puv]\d+)\b.*"),
    ("time", r".*\btotal\b.*"),
    ("time?", r".*"),
]
_LAST: Names = [
    ("start?", r"(test )?start(s|ed)?( at)?|join(s|ed)( at)?|offset"),
    ("end?", r"(test )?end(s|ed)?( at| of test)?"),
    ("unit", rf"(test |failed )?{_THINGS}( ?(id|no|nr|number|name|serial|under test))*"),
    ("unknown", r".*\bserial\b.*"),
    ("count", r".*\b(failures|faults)\b.*|(failure )?count|quantity|qty|number (in state|failed)"),
    ("note", r"(failure|fault) (type|class|category|code|name)"),
    ("note", r"(config(uration)?|build|version|rev(ision)?|batch|lot|ticket)( no| number| id)?"),
    ("kind?", r"class|category"),
    ("event?", r".*\b(type|status|state|code|activity|result|outcome)"),
    *_order.NAMES,
    *_events.NAMES,
]


def role(header: str) -> str:
    name, short = words(header), bare(header)
    if len(short.split()) > 7 or re.search(r"[;\t|]|,.{7}", re.sub(r"\(.*\)", "", header[:200])):
        return ""
    if known := matching(_FIRST, short) or ("note" if re.search(_NO_TIME, name) else ""):
        return known
    timed = not re.fullmatch(_PERIOD, short) and (re.search(_TIME, short) or measure(header))
    return matching(_TIMED, name) if timed else matching(_LAST, short).removesuffix("unknown")


def _is_time_of_day(cells: Cells, column: int) -> bool:
    """Whether a column named just Time holds 08:15, or 8:15 beside a date."""
    top = list(filter(None, cells.columns[column][:HEAD]))
    clock = all(re.fullmatch(r"(?i)([01]?\d|2[0-3]):?[0-5]\d(:\d\d)?( ?[ap]m)?", x) for x in top)
    dated = cells.claims("date") and min(map(len, top)) > 2
    told = clock and (dated or any(re.match(r"(?i)0\d|.*m$", x) for x in top))
    return bool(told and cells.roles[column] == "time?" and not measure(cells.header[column]))


def choose(cells: Cells) -> list[int]:
    """Return the column of test time, or the columns of several units' clocks, now in use."""
    timed = ("pooled", "time", "time?", "gap", "clock", "clock?", "end?")
    if chosen := cells.chosen(*timed) or cells.chosen("date"):
        if {cells.roles[c] for c in chosen} != {"clock"}:
            chosen = [cells.one_of(chosen, "time")]
        return [cells.use(c, cells.roles[c]) for c in chosen]
    claims = [c for c in cells.claims(*timed) if not _is_time_of_day(cells, c)]
    valued = [c for c in claims if any(map(is_amount, cells.columns[c][:HEAD]))]
    claims = valued or [c for c in claims if cells.roles[c] != "end?"]
    if len(claims) > 1 and {cells.roles[c] for c in claims} == {"clock?"}:
        return [cells.use(c, "clock") for c in claims]
    column = cells.one_of(_likeliest(cells, claims), "time") if claims else _unnamed(cells)
    if cells.roles[column] in ("", "clock?", "end?", "time?"):
        # A column of running totals shows these to be gaps, whatever either is called.
        gaps = any(adds_up(cells, column, c) for c in cells.free(""))
        cells.roles[column] = "gap" if gaps else "time?"
    return [cells.use(column, cells.roles[column].rstrip("?"))]


def _likeliest(cells: Cells, claims: list[int]) -> list[int]:
    """Narrow several columns of times down, where their names or numbers tell."""
    if len(claims) == 1:
        return claims
    units = next((cells.columns[c] for c in cells.claims("unit")), [""] * len(cells.rows))
    for c in list(claims):
        pairs = {pair for pair in zip(units, cells.columns[c], strict=True) if pair[1]}
        ends = cells.roles[c] == "end?" or "total" in words(cells.header[c])
        if ends and len(pairs) <= len(set(units)) < len(units) and len(claims) > 1:
            claims.remove(c)  # The same in all of a unit's rows, it is that unit's end.
            cells.roles[c] = "end"
    sums = {a: b for a in claims[:9] for b in claims[:9] if adds_up(cells, a, b)}
    for c in sums.values():
        cells.roles[c] = "pooled" if cells.roles[c] == "pooled" else "time"
    claims = cells.claims("pooled") or [c for c in claims if c not in sums] or claims
    named = [c for c in claims if cells.roles[c] == "time"]
    rest = [c for c in claims if c not in named and cells.roles[c] != "gap"]
    rising = any(_order.direction(peek(cells.columns[c]), units) != "mixed" for c in rest)
    return named if named and not rising else claims


def _unnamed(cells: Cells) -> int:
    """Find the time where no header names it."""
    figures = [c for c in cells.free("") if is_amount(cells.columns[c][0])]
    count = list(range(1, len(cells.rows) + 1))
    for c in [c for c in figures if figures[1:] and sorted(peek(cells.columns[c])) == count]:
        figures.remove(c)
        cells.roles[c] = "order" if not any(cells.header) else ""
    single = len(figures) == 1 or (len(cells.header) == 1 and not cells.given)
    if single and not any(cells.header):
        return [*figures, 0][0]
    dates = cells.free("date") or [c for c in cells.free("") if _order.days(cells.columns[c][:1])]
    if dates and not figures:
        cells.roles[dates[0]] = "date"
        return dates[0]
    if single:
        complaint = "could be the test time so far or a gap; or these are no failure times."
        cells.doubt(0, [*figures, 0][0], complaint, "time or gap")
    return cells.lacks("time")


def read(cells: Cells, columns: list[int], events: list[str]) -> tuple[list[float], str | None]:
    """Return the readings in the chosen columns, and their unit."""
    column = columns[0]
    texts, numeric = cells.columns[column], cells.roles[column] == "date"
    if len(texts) > 2 and cells.roles[column] == "time?" and not measure(cells.header[column]):
        forms = r"(3[7-9]|4\d|50)\d{3}(\.\d+)?|20\d\d[01]\d[0-3]\d|1\d{9}"
        numeric = numeric or all(re.fullmatch(forms, text) for text in texts)
    if (readings := _order.days(texts, numeric=numeric)) or cells.roles[column] == "date":
        for c in (c for c in cells.free("time?") if _is_time_of_day(cells, c)):
            hours = (re.sub(r"^(\d?\d)(\d\d)$", r"\1:\2", x) for x in cells.columns[c])
            both = [f"{a} {b}".strip() for a, b in zip(texts, hours, strict=True)]
            readings = _order.days(both) or readings
        return _clocks.calendar(cells, cells.use(column, "date"), readings), "days"
    for place in (i for i, text in enumerate(texts) if not text) if "" in texts else ():
        if events[place] not in ("other", "start") or columns[1:]:
            cells.fail(place, column)
    clocks = [_figures.numbers(cells, c, ... if columns[1:] else 0.0) for c in columns]
    if columns[1:]:
        for c, clock in zip(columns, clocks, strict=True):
            for place in (i for i in range(1, len(clock)) if clock[i] < clock[i - 1]):
                cells.fail(place, c, "is less than the reading above: no clock runs backwards.")
        cells.note(f"the clocks of {len(columns)} units added up")
        clocks = [[_clocks.tidy(sum(row)) for row in zip(*clocks, strict=True)]]
    return clocks[0], _figures.unit(cells, column)
