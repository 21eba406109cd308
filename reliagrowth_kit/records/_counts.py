"""Tables of counts: one-shot stages, and failures per interval."""

import math
import re
from itertools import pairwise

from reliagrowth_kit._words import counted, typed
from reliagrowth_kit.records import _clocks, _events, _figures, _order, _times, _trials
from reliagrowth_kit.records._cells import Cells, Reading
from reliagrowth_kit.records._figures import adds_up, peek, write
from reliagrowth_kit.records._grid import grouped
from reliagrowth_kit.records._headers import COUNTS, CUMULATIVE, Kind, bare, matching, words
from reliagrowth_kit.records._numbers import is_amount, is_number

_SERIES = "tests|trials|flights|shots|launches|missions|firings"
_PAD = (
    r"(number|num|no|nr|nb|n|qty|count|total|of|in|the|per|this|each|stage|phase|interval|period"
    r"|units?|items?|that|which|flown|observed|new|run|done|test|week|month|pcs|found|to|date|so|far"
    rf"|(ac)?cum\w*|running|i|{_SERIES})"
)
_COUNTED = {
    "failures": r"fail(s|ed|ures?)?|faults|defects|unsuccessful|misses|duds|rejects|ng|c?fc|f",
    "successes": r"success(es|ful)?|succeeded|surviv(ed|ors|als)|pass(ed|es)?|ok|hits|good|s",
    "trials": rf"{_SERIES}|tested|attempts|samples|sample size|fired|runs|rounds|n|total",
}
_NAMES = [(role, rf"({_PAD} )*({names})( {_PAD})*") for role, names in _COUNTED.items()]
_NO_COUNT = (
    r"(?i)%|percent|\brate|[^sd ] ?#$|^no[ _]failures?$|(failure|success|test)\W*(no|nr|number)\W*$"
)
_STAGE = (
    r"(design |test )?(stage|phase|config(uration)?|build|version|design|rev(ision)?|mod|block)"
    r"( (no|number|id|standard))?"
)
_RANGE = re.compile(r"[(\[]?([\d.,]+) ?(?:-|–|—|to|\.\.|, |;) ?([\d.,]*\d ?[a-z]*)[)\]]?")
_PERIOD = r"(test )?(day|week|month|quarter|year|period|phase)( \w+)?"
_EVENTS = r"((number|no) of )?(n|counts?|events|incidents|bugs|errors)"
_INTERVAL_NAMES = [
    ("failures?", _EVENTS),
    ("cumulative failures", rf"cum\w* {_EVENTS}"),
    ("end", r".*\b(end|ends|ending|until|upper|stop)\b.*|to"),
    ("start", r"from|lower|begin|(interval|period) start|start of (interval|period)"),
    ("length", r".*\b(length|duration|width)\b.*"),
    ("length", r"(\w+ )?(hours|time|miles|km|cycles) (in|this|per|during) (the |this )?\w+"),
]


def count_role(header: str) -> str:
    """Return what a header counts, as in ``Number of successful tests``."""
    name = bare(header)
    if re.search(r"(relevant|chargeable|scored) (failures|faults)", name):
        return "some failures"
    if len(name) > 60 or re.search(_NO_COUNT, header) or not (role := matching(_NAMES, name)):
        return ""
    if name == "cfc" or re.search(CUMULATIVE, words(header)):
        return f"cumulative {role}"
    return role + "?" * (len(name) == 1 or "total" in name)


def _per_row(cells: Cells, role: str) -> tuple[int, list[int]] | None:
    """Return a column of counts, from the counts themselves or from their running total."""
    running, plain = f"cumulative {role}", cells.free(role, role + "?")
    for c in [b for a in plain for b in plain if adds_up(cells, a, b)]:
        cells.roles[c] = running
    for c in cells.free("some failures") if role == "failures" else ():
        cells.doubt(0, c, "may change how many failures count.", "failures or ignore")
    summed = cells.chosen(running) or (cells.claims(running) and not cells.claims(role, role + "?"))
    if (column := cells.take(running if summed else role)) is None:
        return None
    counts = _figures.counts(cells, column)
    if summed:
        for place in (i for i in range(1, len(counts)) if counts[i] < counts[i - 1]):
            cells.doubt(place, column, "is less than the running total above it.", role)
        cells.note(f"{cells.names[column]} read as a running total")
        return column, [b - a for a, b in pairwise([0, *counts])]
    total = "total" in words(cells.header[column]) and len(counts) > 2 and counts == sorted(counts)
    proved = len(counts) > 2 and any(adds_up(cells, c, column) for c in cells.free(""))
    doubted = proved or (total and counts[-1] > 1.5 * counts[0])
    if doubted and column not in cells.given and running in cells.kind.roles:
        complaint = "may be the count of its row, or a running total."
        cells.doubt(1, column, complaint, f"{role} or {running}")
    return column, counts


def outcomes(cells: Cells) -> tuple[list[int], list[int]]:
    """Return the numbers tested and failed, from any two of trials, failures and successes."""
    found = {role: pair for role in COUNTS if (pair := _per_row(cells, role))}
    if len(found) < 2:
        cells.lacks("failures" if "trials" in found else "trials")
    if "trials" not in found:
        return list(map(int.__add__, *(its for _, its in found.values()))), found["failures"][1]
    total, tested = found.pop("trials")
    for column, counts in found.values():
        if any(over := list(map(int.__gt__, counts, tested))):
            place = over.index(True)
            cells.fail(place, column, f"is more than the {tested[place]:,} tested. Mend one.")
    if "successes" not in found:
        return tested, found["failures"][1]
    failed = list(map(int.__sub__, tested, found["successes"][1]))
    if "failures" not in found:
        cells.note("failures worked out from the successes")
    elif any(wrong := list(map(int.__ne__, failed, found["failures"][1]))):
        complaint = "is not the failures plus the successes. Mend one, or have a column ignored."
        cells.fail(wrong.index(True), total, complaint)
    return tested, failed


def _stage_role(header: str) -> str:
    if re.fullmatch(_STAGE, bare(header)):
        return "stage"
    role = count_role(header) or _trials.role(header)
    return role if role not in ("count", "success", "failure") else ""


def _counted(roles: set[str]) -> int:
    return len({role.removeprefix("cumulative ").rstrip("?") for role in roles} & set(COUNTS))


def _read_stages(cells: Cells) -> Reading:
    figures = {cells.roles[c] for c in cells.claims(*cells.roles) if is_number(cells.columns[c][0])}
    marks = cells.claims("failures", "successes") if cells.claims("stage") else []
    marks = [c for c in marks if None not in map(_events.flag, set(cells.columns[c]))]
    if shots := _counted(figures) < 2 and (cells.claims("result", "result?") or marks):
        for c in marks:
            cells.roles[c] = "failure" if cells.roles[c] == "failures" else "success"
        failures = [int(letter == "F") for letter in _trials.outcomes(cells)]
        trials = [1] * len(failures)
        if not cells.claims("stage"):
            cells.lacks("stage")
    else:
        cells.leave_out(_events.irrelevant(cells), "not relevant")
        _order.arrange(cells)
        trials, failures = outcomes(cells)
    for place in (i for i, count in enumerate(trials) if not count):
        cells.fail(place, min(cells.used), "gives a stage with no trials. Delete the row.")
    stages = cells.claims("stage")
    kinds = max((len(set(cells.columns[c])) for c in stages), default=0)
    if shots or 1 < kinds < len(trials):
        columns = [cells.labels(cells.use(c, "stage"), fill=True) for c in stages]
        labels = list(zip(*columns, strict=True))
        for places in grouped(labels, range(len(labels))).values():
            for place in (b for a, b in pairwise(places) if b > a + 1):
                cells.fail(place, stages[0], "comes back after another stage. Sort the rows.")
        trials, failures = ([*map(sum, grouped(labels, x).values())] for x in (trials, failures))
        cells.note("the rows of each stage added up")
    elif len(trials) > 2 and (2 * trials[-1], 2 * failures[-1]) == (sum(trials), sum(failures)):
        cells.note("the last row equals the sum of the others, and was kept as a stage")
    data = [{"trials": n, "failures": f} for n, f in zip(trials, failures, strict=True)]
    totals = map(counted, (len(data), sum(trials), sum(failures)), ("stage", "trial", "failure"))
    return Reading("stages", tuple(data), ", ".join(totals), write(data[0], [trials, failures]))


def _interval_role(header: str) -> str:
    short, timed = bare(header), _times.role(header)
    if "failures" in (role := count_role(header)):
        return role
    same = {"time": "end", "pooled": "end", "time?": "end?", "gap": "length", "start?": "start"}
    timed = "time?" if timed == "time" and not re.search(CUMULATIVE, words(header)) else timed
    role = "" if "repair" in short or "down" in short else matching(_INTERVAL_NAMES, short)
    return role or same.get(timed) or (timed if timed in ("", "unit", "order", "date") else "note")


def _split_ranges(cells: Cells) -> None:
    """Turn a column of ``0-100`` into one of ends, and add one of starts."""
    for c in cells.claims("end") or cells.claims("end?", "order", "length", ""):
        texts = cells.columns[c]
        single = is_number(texts[0]) or _order.days(texts[:1])
        if not single and all(map(_RANGE.fullmatch, texts)):
            starts, ends = zip(*(_RANGE.findall(text)[0] for text in texts), strict=True)
            cells.columns[c], cells.roles[c] = list(ends), "end"
            cells.columns.append(list(starts))
            cells.roles.append("start")
            cells.header.append(cells.header[c])
            cells.names.append(f"start of {cells.names[c]}")
            return


def _ends(cells: Cells) -> tuple[int, list[float]]:
    """Return the column that gives the intervals, and their ends."""
    told, named = cells.chosen("end", "length"), cells.claims("end", "end?", "length")
    claims = told or [c for c in named if is_amount(cells.columns[c][0])] or named[:1]
    if cells.claims("period") or not claims:
        return _periods(cells)
    others = [] if told else claims + cells.free("")
    for c in [b for a in claims for b in others if adds_up(cells, a, b)]:
        cells.roles[c], claims = "end", [c]
    role = next(role for role in ("end", "length", "end?") if set(cells.claims(role)) & {*claims})
    column = cells.one_of([c for c in claims if cells.roles[c] == role], role.rstrip("?"))
    name, texts = bare(cells.header[column]), cells.columns[column]
    if readings := _order.days(texts, numeric=not told and bool(re.search("date|ending", name))):
        return column, _clocks.calendar(cells, column, readings)
    values = _figures.numbers(cells, column)
    if role == "length":
        cells.note("lengths of the intervals added up")
        return column, _clocks.add_up(values)
    if role == "end?" and values[1:] and not cells.claims("start"):
        # Beside a month, hours may well be that month's, even if they rise.
        periods = (re.fullmatch(_PERIOD, bare(cells.header[c])) for c in cells.claims("order"))
        late = [i for i in range(1, len(values)) if values[i] <= values[i - 1]]
        if late or ((any(periods) or len(named) > len(claims)) and name not in ("t", "time")):
            complaint = "could be the length of its interval, or the cumulative time at its end."
            cells.doubt([*late, 1][0], column, complaint, "end or length")
    return column, values


def _periods(cells: Cells) -> tuple[int, list[float]]:
    """Where no test time is given, count the weeks or months themselves."""
    names = {c: bare(cells.header[c]) for c in cells.claims("order")}
    named = [c for c in names if re.fullmatch(f"{_PERIOD}|interval", names[c])]
    column = (cells.claims("period") or named or [cells.lacks("end")])[0]
    figures = [re.sub(r"^\D*", "", cell) for cell in cells.columns[column]]
    if column not in cells.given and figures != [str(n + 1) for n in range(len(figures))]:
        cells.doubt(0, column, "may name one of equal periods, or be its end.", "period or end")
    cells.note("each row read as one period of the same test time")
    return cells.use(column, "period"), [n + 1.0 for n in range(len(figures))]


def _read_intervals(cells: Cells) -> Reading:
    _split_ranges(cells)
    for c in (c for c in cells.free("unit") if len(set(cells.columns[c])) > 1):
        mend = "Give each interval one row, with the time and failures of all the units."
        cells.doubt(0, c, "is one of several units.", "ignore", mend)
    clock = cells.claims("end") or cells.claims("start")
    trend = _order.direction(peek(cells.columns[clock[0]][:999]) if clock else [])
    if trend == "down":
        cells.keep(range(len(cells.rows) - 1, -1, -1))
        cells.note("rows read from the bottom up")
    elif trend != "up":
        _order.arrange(cells)
    if {column[0] for column in cells.columns} == {"0"} and cells.rows[1:]:
        cells.keep(range(1, len(cells.rows)))  # The origin, as plotted curves have it.
    column, ends = _ends(cells)
    _, failures = _per_row(cells, "failures") or cells.lacks("failures")
    before = [0.0, *ends[:-1]]
    if any(early := [not a < b < math.inf for a, b in zip(before, ends, strict=True)]):
        complaint = f"is not after {typed(before[early.index(True)])}, where its interval starts."
        mend = "Give each interval's end as a cumulative time, in rising order."
        cells.fail(early.index(True), column, f"{complaint} {mend}")
    for c in (c for c in cells.claims("start") if is_amount(cells.columns[c][0])):
        for place, start in enumerate(_figures.numbers(cells, cells.use(c, "start"))):
            # Intervals in whole hours are often written 0-100, 101-200.
            if not math.isclose(start, before[place]) and start != before[place] + 1:
                rule = "intervals start at 0 and leave no gaps."
                cells.fail(place, c, f"should be {typed(before[place])}: {rule}")
    data = [{"end": t, "failures": f} for t, f in zip(ends, failures, strict=True)]
    unit = "days" if "start date" in cells.asks else _figures.unit(cells, column)
    counts = f"{counted(len(data), 'interval')}, {counted(sum(failures), 'failure')}"
    counts += f", ending at {ends[-1]:,.10g}" + (f" {unit}" if unit else "")
    text = write([_figures.heading("end", unit), "failures"], [ends, failures])
    return Reading("intervals", tuple(data), counts, text, ends[-1], unit)


STAGES = Kind(
    roles={role: role.capitalize() for role in COUNTS}
    | {f"cumulative {role}": f"{role.capitalize()} so far" for role in COUNTS}
    | {"stage": "Stage or design", "result": "Result of one trial"}
    | {role: _trials.ROLES[role] for role in ("order", "relevant")},
    role=_stage_role,
    complete=lambda roles: _counted(roles) > 1 or "result" in roles or {"stage"} < roles,
    read=_read_stages,
    template="stage,trials,failures\n1,12,6\n2,16,5\n3,20,4\n4,24,3\n5,30,2\n",
    needs="Name the columns Trials and Failures (or Successes), in a row above the numbers.",
    is_value=lambda cell: is_number(cell) or bool(_trials.result(cell)),
)
INTERVALS = Kind(
    roles={"end": "Time at its end", "length": "Its length", "start": "Time at its start"}
    | {"failures": "Failures", "cumulative failures": "Failures so far"}
    | {"period": "An equal period", "order": "Order or date"},
    role=_interval_role,
    complete=lambda roles: _counted(roles) > 0 and len(roles) > 1,
    read=_read_intervals,
    template="end,failures\n100,9\n200,6\n400,7\n700,5\n1000,3\n",
    needs="Name the columns End and Failures, in a row above the numbers.",
)
