"""Tables of counts: one-shot stages, and failures per interval."""

from __future__ import annotations

import math
import re
from itertools import groupby, pairwise
from typing import Any

from reliagrowth_kit._words import counted, typed
from reliagrowth_kit.records import _clocks, _events, _order, _times, _trials
from reliagrowth_kit.records._cells import COUNTS, Cells, write
from reliagrowth_kit.records._headers import CUMULATIVE, Found, Kind, bare, measure, words
from reliagrowth_kit.records._numbers import is_number

_WORDS = {
    "failures": r"fail(s|ed|ures?)?|faults|defects|unsuccessful|misses|duds|rejects|ng",
    "successes": r"success(es|ful)?|succeeded|surviv(ed|ors|als)|pass(ed|es)?|ok|hits|good",
    "trials": r"trials|tested|tests|attempts|shots|firings|samples|sample size|launches|flights"
    r"|fired|missions|runs|rounds",
}
_LETTERS = {"n": "trials?", "f": "failures?", "s": "successes?", "fc": "failures"}
_PADDING = re.compile(
    r"\b(number|num|no|nr|nb|n|qty|count|total|of|in|the|per|this|each|stage|phase|interval|period"
    r"|units?|items?|that|which|observed|new|run|done|test|tests|trials|week|month|pcs|found|to date|so far"
    r"|(ac)?cum\w*|running|flights|shots|launches|missions|firings)\b"
)
_SHARE = re.compile(r"(?i)%|percent|\brate|ratio|prob|expect|predict|plan|fitted|[^sd ] ?#$")
_STAGE = re.compile(
    r"(design |test )?(stage|phase|config(uration)?|build|version|design|rev(ision)?|mod|block)"
    r"( (no|number|id|standard))?"
)
_RANGE = re.compile(r"[(\[]?([\d.,]+) ?(?:-|–|—|to|\.\.|, |;) ?([\d.,]*\d) ?([a-z]*)[)\]]?")
_PERIOD = re.compile(r"(test )?(day|week|month|quarter|year|period|phase|date)( \w+)?")


def count_role(header: str) -> str:
    """Return what a header counts, as in ``Number of successful tests``."""
    name = bare(header)
    if _SHARE.search(header):
        return ""
    running = "cumulative " * bool(CUMULATIVE.search(words(header)))
    if name == "cfc":
        return "cumulative failures"
    if (short := re.sub(r"^(ac)?cum\w* | i$", "", name)) in _LETTERS:
        return running + _LETTERS[short].rstrip("?" * bool(running))
    if re.fullmatch(r"(failure|success|test) (no|nr|number)", name):
        return ""
    for role, pattern in _WORDS.items():
        rest, found = re.subn(rf"\b({pattern})\b", "", name)
        if found and not _PADDING.sub("", rest).strip():
            return running + role + "?" * (not running and "total" in name)
    return ""


def _per_row(cells: Cells, role: str) -> tuple[int, list[int]] | None:
    """Return a column of counts, from the counts themselves or from their running total."""
    running = f"cumulative {role}"
    told = [c for c in cells.claims(role, running) if c in cells.given]
    plain = [] if told else [c for c in cells.claims(role, role + "?") if cells.peek(c)]
    for c in [b for a in plain for b in plain if cells.adds_up(a, b)]:
        cells.roles[c] = running
    summed = cells.roles[told[0]] == running if told else not cells.claims(role, role + "?")
    column = cells.take(running) if summed else cells.take(role)
    if column is None:
        return None if (column := cells.take(role)) is None else (column, cells.counts(column))
    counts = cells.counts(column)
    if summed:
        for place in (i for i in range(1, len(counts)) if counts[i] < counts[i - 1]):
            cells.fail(place, column, "is less than the running total above it. Mend one.", True)
        cells.note(f"{cells.names[column]} read as a running total")
        return column, [b - a for a, b in pairwise([0, *counts])]
    rises = len(counts) > 2 and counts == sorted(counts) and counts[-1] > 1.5 * counts[0]
    if rises and not told and "total" in words(cells.header[column]):
        complaint = "may be the count of its row, or a running total. Choose the column's role."
        cells.fail(
            1, column, complaint, True, columns={f"{role} or {running}": cells.names[column]}
        )
    return column, counts


def outcomes(cells: Cells, *, running: bool = True) -> tuple[list[int], list[int]]:
    """Return the numbers tested and failed, from any two of trials, failures and successes."""
    found = {}
    for role in COUNTS:
        if running and (pair := _per_row(cells, role)):
            found[role] = pair
        elif not running and (column := cells.take(role)) is not None:
            found[role] = column, cells.counts(column)
    if len(found) < 2:
        cells.lacks("failures" if "trials" in found else "trials")
    given = {role: counts for role, (_, counts) in found.items()}
    if "trials" not in given:
        return [f + s for f, s in zip(*given.values(), strict=True)], given["failures"]
    tested = given.pop("trials")
    for role, counts in given.items():
        if any(over := list(map(int.__gt__, counts, tested))):
            complaint = (
                f"is more than the {tested[over.index(True)]:,} tested. Mend one of the two."
            )
            cells.fail(over.index(True), found[role][0], complaint)
    if "successes" not in given:
        return tested, given["failures"]
    failed = [n - s for n, s in zip(tested, given["successes"], strict=True)]
    if "failures" not in given:
        cells.note("failures worked out from the successes")
    elif failed != given["failures"]:
        place = list(map(int.__eq__, failed, given["failures"])).index(False)
        complaint = "is not the failures plus the successes. Mend one, or have a column ignored."
        cells.fail(place, found["trials"][0], complaint)
    return tested, failed


def _stage_role(header: str) -> str:
    if _STAGE.fullmatch(bare(header)):
        return "stage"
    role = count_role(header) or _trials.role(header)
    return role if role not in ("count", "success", "failure") else ""


def _read_stages(cells: Cells) -> Found:
    counts = {cells.roles[c].split()[-1].rstrip("?") for c in cells.claims(*cells.roles) if
              cells.roles[c] and is_number(cells.columns[c][0])}.intersection(COUNTS)  # fmt: skip
    marks = [c for c in cells.claims("failures", "successes") if all(
        _events.flag(x) is not None for x in set(cells.columns[c]))]  # fmt: skip
    shots = len(counts) < 2 and (
        cells.claims("result", "result?") or (marks and cells.claims("stage"))
    )
    if shots:
        for c in marks:
            cells.roles[c] = {"failures": "failure", "successes": "success"}[cells.roles[c]]
        failures = [int(letter == "F") for letter in _trials.outcomes(cells)]
        trials = [1] * len(failures)
        cells.need("stage", bool)
    else:
        cells.leave_out(_events.irrelevant(cells), "not relevant")
        _order.arrange(cells)
        trials, failures = outcomes(cells)
    if 0 in trials:
        cells.fail(
            trials.index(0), min(cells.used), "gives a stage with no trials. Delete the row."
        )
    stages = cells.claims("stage")
    if stages and all(len(set(cells.columns[c])) < len(trials) for c in stages) and (
        shots or all(len(set(cells.columns[c])) > 1 for c in stages)
    ):  # fmt: skip
        labels = list(
            zip(*(cells.labels(cells.use(c, "stage"), fill=True) for c in stages), strict=True)
        )
        groups = [list(group) for _, group in groupby(range(len(trials)), labels.__getitem__)]
        seen = set()
        for group in groups:
            if labels[group[0]] in seen:
                cells.fail(group[0], stages[0], "comes back after another stage. Sort the rows.")
            seen.add(labels[group[0]])
        trials, failures = (
            [sum(x[i] for i in group) for group in groups] for x in (trials, failures)
        )
        cells.note("the rows of each stage added up")
    elif len(trials) > 2 and (2 * trials[-1], 2 * failures[-1]) == (sum(trials), sum(failures)):
        cells.note("the last row equals the sum of the others, and was kept as a stage")
    rows = tuple([{"trials": n, "failures": f} for n, f in zip(trials, failures, strict=True)])
    totals = [(len(rows), "stage"), (sum(trials), "trial"), (sum(failures), "failure")]
    text = write(rows[0], [trials, failures])
    return Found(rows, ", ".join(counted(*total) for total in totals), text)


def _interval_role(header: str) -> str:
    name, short, role = words(header), bare(header), count_role(header)
    if "failures" in role:
        return role
    if re.fullmatch(r"(cum\w* )?((number|no) of )?(n|counts?|events|incidents|bugs|errors)", short):
        return "cumulative failures" if "cum" in short else "failures?"
    timed = _times.role(header)
    if timed in ("note", "date", "unit"):
        return timed
    if timed in ("time", "pooled") or re.search(
        r"\b(end|ends|ending|until|upper|stop)\b|^to$", short
    ):
        return "end"
    if timed == "start?" or short in ("from", "lower", "begin"):
        return "start"
    if re.search(r"\b(length|duration|width)\b", name) or (
        measure(header)
        and re.search(r"\b(in|this|per|during) (the )?(interval|period|month|week)", name)
    ):
        return "length"
    return {"time?": "end?", "gap": "length"}.get(timed) or _order.role(header) or timed and "note"


def _split_ranges(cells: Cells) -> None:
    """Turn a column of ``0-100`` into one of starts, and add one of ends."""
    for c in cells.claims("end", "end?", "order", "length", ""):
        ranges = cells.columns[c]
        if all(map(_RANGE.fullmatch, ranges)) and not _order.days(ranges[:1]) and not cells.peek(c):
            if cells.claims("end") not in ([], [c]):
                continue
            parts = [match for match in map(_RANGE.fullmatch, ranges) if match]
            cells.columns[c], cells.roles[c] = [m[2] + m[3] for m in parts], "end"
            cells.columns.append([m[1] for m in parts])
            cells.roles.append("start")
            cells.header.append(cells.header[c])
            cells.names.append(f"start of {cells.names[c]}")
            return


def _ends(cells: Cells) -> tuple[int, list[float]]:
    """Return the column that gives the intervals, and their ends."""
    if cells.claims("period"):
        return _periods(cells)
    told = [c for c in cells.claims("end", "length") if c in cells.given]
    claims = told or [c for c in cells.claims("end", "end?", "length") if cells.peek(c)]
    sums = [b for a in claims for b in claims + cells.free("") if cells.adds_up(a, b)]
    for role in ("end", "length", "end?"):
        if found := sums[:1] or [c for c in claims if cells.roles[c] == role]:
            if any(cells.columns[c] != cells.columns[found[0]] for c in found):
                cells.rivals(found, "end")
            column, role = found[0], "end" if sums else role
            break
    else:
        if not (found := cells.claims("end", "end?", "length")):
            return _periods(cells)
        column, role = found[0], "end"
    cells.use(column, role.rstrip("?"))
    if _order.days(cells.columns[column][:1]) or (
        not told and "date" in words(cells.header[column])
    ):
        return column, _clocks.calendar(
            cells, column, _order.days(cells.columns[column], numeric=True)
        )
    values = cells.numbers(column, timed=True)
    if role == "length":
        cells.note("lengths of the intervals added up")
        return column, _clocks.add_up(values)
    name, others = bare(cells.header[column]), cells.claims("order", "date")
    dated = any(_PERIOD.fullmatch(bare(cells.header[c])) for c in others) and name not in (
        "t",
        "time",
    )
    if role == "end?" and len(values) > 1 and not cells.claims("start") and (
        dated or values != sorted(set(values))
    ):  # fmt: skip
        place = next((i for i in range(1, len(values)) if values[i] <= values[i - 1]), 1)
        complaint = (
            "could be the length of its interval, or the cumulative time at its end. "
            "Choose the column's role, or name it Length or Cumulative time."
        )
        cells.fail(place, column, complaint, True, columns={"end or length": cells.names[column]})
    return column, values


def _periods(cells: Cells) -> tuple[int, list[float]]:
    """Where no test time is given, count the weeks or months themselves."""
    named = [c for c in cells.claims("order") if measure(cells.header[c]) and c not in cells.given]
    column = (cells.claims("period") or named or [None])[0]
    if column is None:
        cells.lacks("end")
    ends = [float(n) for n in range(1, len(cells.rows) + 1)]
    figures = [re.sub(r"^\D*", "", cell) for cell in cells.columns[column]]
    if column not in cells.given and figures != [f"{end:.0f}" for end in ends]:
        complaint = "may name one of equal periods, or be the time at its end. Choose the role."
        cells.fail(0, column, complaint, True, columns={"period or end": cells.names[column]})
    cells.note("each row read as one period of the same test time")
    return cells.use(column, "period"), ends


def _read_intervals(cells: Cells) -> Found:
    _split_ranges(cells)
    for c in cells.free("unit"):
        if len(set(cells.columns[c])) > 1:
            complaint = (
                "is one of several units. Give the summed time and failures of each interval."
            )
            cells.fail(0, c, complaint, True, columns={"ignore": cells.names[c]})
    clock = cells.claims("end") or (cells.claims("end?") if cells.claims("start") else [])
    trend = _order.direction((cells.peek(clock[0]) if clock else None) or [])
    if trend == "down":
        cells.keep(range(len(cells.rows) - 1, -1, -1))
        cells.note("rows read from the bottom up")
    elif trend != "up":
        _order.arrange(cells)
    column, ends = _ends(cells)
    counted_, failures = _per_row(cells, "failures") or cells.lacks("failures")
    if counted_ not in cells.given and cells.used[counted_] == "failures":
        for c in cells.free(""):
            if cells.adds_up(c, counted_):
                cells.rivals([c, counted_], "failures")
    before = [0.0, *ends[:-1]]
    if any(early := list(map(float.__le__, ends, before))):
        complaint = (
            f"is not after {typed(before[early.index(True)])}, where its interval starts. "
            "Give each interval's end as a cumulative time, in rising order."
        )
        cells.fail(early.index(True), column, complaint)
    if cells.claims("start") and cells.peek(first := cells.need("start")):
        for place, (start, given) in enumerate(
            zip(before, cells.numbers(first, timed=True), strict=True)
        ):
            # Intervals in whole hours are often written 0-100, 101-200.
            if not math.isclose(given, start) and given != start + 1:
                complaint = f"should be {typed(start)}: intervals start at 0 and leave no gaps."
                cells.fail(place, first, complaint)
    rows: list[dict[str, Any]] = [
        {"end": t, "failures": f} for t, f in zip(ends, failures, strict=True)
    ]
    unit = "days" if "start date" in cells.asks else cells.unit(column)
    counts = f"{counted(len(rows), 'interval')}, {counted(sum(failures), 'failure')}"
    text = write([f"end ({unit})" if unit else "end", "failures"], [ends, failures])
    ending = f"{counts}, ending at {ends[-1]:,.10g}" + (f" {unit}" if unit else "")
    return Found(tuple(rows), ending, text, ends[-1], unit)


def _counted(roles: set[str]) -> int:
    return len({role.removeprefix("cumulative ") for role in roles}.intersection(COUNTS))


STAGES = Kind(
    roles={role: role.capitalize() for role in COUNTS}
    | {f"cumulative {role}": f"{role.capitalize()} so far" for role in COUNTS}
    | {"stage": "Stage or configuration", "result": "Result of one trial"}
    | {role: _trials.ROLES[role] for role in ("order", "relevant")},
    role=_stage_role,
    complete=lambda roles: _counted(roles) > 1 or ("stage" in roles and len(roles) > 1),
    read=_read_stages,
    template="stage,trials,failures\n1,12,6\n2,16,5\n3,20,4\n4,24,3\n5,30,2\n",
    needs="Name the columns Trials and Failures (or Successes), in a row above the numbers.",
    is_value=lambda cell: is_number(cell) or bool(_trials.result(cell)),
)
INTERVALS = Kind(
    roles={
        "end": "Test time at its end",
        "length": "Length of the interval",
        "period": "Name of an equal period",
        "start": "Test time at its start",
        "failures": "Failures",
        "cumulative failures": "Failures so far",
        "order": "Order or date",
    },
    role=_interval_role,
    complete=lambda roles: (
        _counted(roles) > 0 and bool(roles & {"end", "length", "period", "order", "date"})
    ),
    read=_read_intervals,
    template="end,failures\n100,9\n200,6\n400,7\n700,5\n1000,3\n",
    needs="Name the columns End and Failures, in a row above the numbers.",
)
