"""Where a failure log holds its test time: in which column and form, or as a typed list."""

import re

from reliagrowth_kit.records import _clocks, _events, _figures, _numbers, _order
from reliagrowth_kit.records._cells import Cells
from reliagrowth_kit.records._figures import adds_up, peek
from reliagrowth_kit.records._grid import HEAD, limit_rows
from reliagrowth_kit.records._headers import CUMULATIVE, Names, bare, matching, measure, words
from reliagrowth_kit.records._numbers import TIME_UNITS, is_amount, is_number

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
_MISSING = re.compile(r"(?i)n/?a|nan|none|null|-?inf(inity)?|unknown|missing|tbd|#[a-z].*|=.*")
_CUTS = {"one": "One number", "several": "Several values"}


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


def typed(cells: Cells) -> Cells:
    """Return one row for each time, or the columns of a table that has no header."""
    header, lines, numbers = _unlabelled(cells)
    if len(lines) == 1:
        limit_rows(len(lines[0].split()))
    whole = cells.recut([header], [lines], numbers)
    text = "\n".join(lines)
    if not re.search(r"[, \t;|\"\[(]", text) or _order.days(lines[:1]) or _numbers.hours(lines[0]):
        return whole
    if len(lines) > HEAD and header and _figures.plain(lines):
        return whole
    limit_rows(sum(map(text.count, " ,;\t")) // 3)
    rows = [_tokens(line) for line in lines]
    flat = [cell for row in rows for cell in row]
    rising = all(map(is_number, flat)) and _order.direction(peek(flat)) in ("up", "level")
    places = [row[0].rstrip(".):") for row in rows if len(row) > 1]
    count = [str(n) for n in range(1, len(rows) + 1)]
    numbered = len(rows) > 1 and places in (count, count[::-1])
    if all(map(is_number, lines)):
        # One comma in a number is usually just that; several, or a space, may well be a list.
        listlike = " " in lines[0] or lines[0].count(",") > 1
        if rows[1:]:
            doubtful = (numbered and (listlike or not header)) or (listlike and rising)
        else:
            doubtful = bool(header) and len(flat) == 2 if listlike else not header
        answer = "one" if rows[1:] or not listlike else "several"
        if len(rows[0]) > 1 and doubtful:
            complaint = (
                "is ambiguous: its comma or space could be a decimal mark, group thousands or "
                "separate two values. Choose which, or put a space after each comma in a list."
            )
            answer = whole.settle(0, 0, complaint, "each row", _CUTS)
        if answer == "one" or len(flat) == len(lines):
            return whole
    width = len(rows[0])
    tabular = len(rows) > 1 and width > 1 and all(len(row) == width for row in rows)
    if numbered and not any(is_number(cell) for row in rows for cell in row[2:]):
        columns = [places, [row[1] for row in rows], [" ".join(row[2:]) for row in rows]]
        cells.note("column 1 read as the failures' numbers, and column 2 as their times")
        width = 2 + any(columns[2])
        return cells.recut(["", header, ""][:width], columns[:width], numbers)
    if tabular and width <= HEAD and not rising:
        return cells.recut([""] * width, [list(x) for x in zip(*rows, strict=True)], numbers)
    return cells.spread([header], rows, numbers)


def _tokens(line: str) -> list[str]:
    """Cut a typed line at its separators, keeping a unit with its number."""
    line = re.sub(rf"(?<=\d) (?=({TIME_UNITS})\b)", "", line.strip("[]() ").replace('"', " "))
    if not line.strip() or re.search(r"[,;] ?[,;] ?\d", line):
        return [""]  # A value is missing between two separators.
    tokens = [token.strip(",") for token in re.split(r"[ \t;|]+", line) if token.strip(",")]
    if len(tokens) < 2:
        return re.findall(r"[^,]+", "".join(tokens)) or [""]
    return [part for t in tokens for part in ([t] if is_number(t) else re.findall(r"[^,]+", t))]


def _unlabelled(cells: Cells) -> tuple[str, list[str], list[int]]:
    """Take the titles off, and a name that is not known or that shares a line with the times."""
    header, lines, numbers = cells.header[0], list(cells.columns[0]), list(cells.rows)
    titles: list[int] = []
    while lines and not cells.header[0] and len(titles) < HEAD:
        start = lines[0]
        if cells.kind.is_value(start) or _MISSING.fullmatch(start):
            break
        label = re.match(r"([^\d]*[^\W\d][)\]]?)[\s:=,;]+(?=[\d\[.])", start[:200])
        if label and cells.kind.is_name(label[1]) and (len(lines) == 1 or ":" in label[0]):
            rest = start[label.end() :].replace(",", ", " if label[0].endswith(",") else ",")
            titles += [0] * bool(titles)
            header, lines[0] = label[1], rest
        elif lines[1:] and _is_title(cells, lines, numbers, header):
            apart = numbers[1] > numbers[0] + 1 and not cells.kind.is_name(start)
            header = "" if apart or start.startswith("#") else start
            cells.margins[numbers[0]] = [lines.pop(0)]
            titles.append(numbers.pop(0))
            continue
        break
    cells.note_rows("title", titles[:-1] if header else titles)
    if len(lines) == 1 and cells.kind.is_name(lines[0]) and not re.search(r"\d", lines[0]):
        raise cells.kind.no_data()
    return header, lines, numbers


def _is_title(cells: Cells, lines: list[str], numbers: list[int], above: str) -> bool:
    """Tell a title or an unknown header from a first time that is spoilt, as ``about 5`` is."""
    text, named = lines[0], cells.kind.is_name(above)
    if text.startswith("#") or (cells.kind.is_name(text) and not re.search(r"\d", text)):
        return True
    if not text[0].isalpha() or (named and numbers[1] == numbers[0] + 1 and is_number(lines[1])):
        return False
    apart = numbers[1] > numbers[0] + 1 or cells.kind.is_name(lines[1])
    return apart or not re.search(r"\d", text) or (len(text.split()) > 3 and not named)
