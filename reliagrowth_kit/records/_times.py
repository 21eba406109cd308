"""Failure times: cumulative, or as the gaps between failures."""

from __future__ import annotations

import math
import re
from decimal import Context, Decimal
from itertools import accumulate, pairwise

from reliagrowth_kit._checks import InputError, brief
from reliagrowth_kit._words import counted
from reliagrowth_kit.records._grid import HEAD, WHOLE_LINE, WORKBOOK, Grid, Row, limit_rows
from reliagrowth_kit.records._headers import CUMULATIVE, Record, lookup, names, words
from reliagrowth_kit.records._numbers import TIME_UNITS, is_number, parse, write
from reliagrowth_kit.records._table import Table, listed

_HEADERS = names(
    time="time,times,t,hours,hour,hrs,h,cycles,cycle,miles,km,mileage,days,minutes,rounds,age,"
    "failure time,failure times,time of failure,time to failure,time at failure,ttf,fault time,"
    "fault times,failure hours,hours at failure,hours to failure,cycles to failure,"
    "cycles at failure,test time,test hours,operating time,operating hours,run time,"
    "running time,running hours,elapsed,elapsed time,elapsed hours,time on test,flight hours",
    gap="gap,gaps,tbf,time gap,gap time,delta,delta t,delta time,interarrival,interarrivals",
    tally="failures,count,faults,quantity,qty",
)
_GAP = re.compile(
    r"\bbetween\b|\bsince (the )?(last|prev)|\binter ?(arrival|failure)|\bgaps?\b|\btbf\b"
)
_TIME = re.compile(rf"\b(times?|ttf|age|{TIME_UNITS})\b")
_NOT_TIMES = re.compile(r"\b(mean|average|mtbf|repair|cost)\b")
_NOT_FAILURE = re.compile(
    r"(?i)(right.)?censored|suspended|suspension|no failure|survived|end|end of test|test end(ed)?"
)
_MISSING = re.compile(r"(?i)n/?a|nan|none|null|-?inf(inity)?|unknown|missing|tbd|#[a-z].*|=.*")
_LIST = "list"
_ONE_A_LINE = "Put one time on each line under the name Time, or a space after each comma."


def _role(header: str) -> str | None:
    text = words(header)
    plain = lookup(header, _HEADERS)
    # A whole line of headers, or a title, may hold the same words as one header.
    name = re.sub(r"\(.*\)|\[.*\]|, ?\w{1,3}$", "", header[:200])
    if not plain and (re.search(r"[,;\t|\d]|  ", name) or len(text.split()) > 6):
        return None
    if _NOT_TIMES.search(text):
        return None
    timed = plain == "time" or _TIME.search(text)
    if CUMULATIVE.search(text):
        return "cumulative" if timed or plain == "gap" or text == "cumulative" else None
    if _GAP.search(text) and (timed or plain == "gap" or "inter" in text):
        return "gap"
    return plain


def _read(table: Table, kind: str | None = None) -> tuple[tuple[float, ...], str]:
    order = ("gap", "time", "cumulative") if kind == "gaps" else ("cumulative", "time", "gap")
    roles = [role for role in order if role in table.columns]
    numeric = [
        role
        for role in roles
        if any(is_number(row.at(c)) for c in table.columns[role] for row in table.rows)
    ]
    role = (numeric or roles)[0]
    if table.separator == WHOLE_LINE:
        table.rows = _values(table.rows, table.notes, named=True)
    column = table.column(role)
    if (role, kind) in (("gap", "cumulative"), ("cumulative", "gaps")):
        raise InputError(
            f"The column {brief(table.header[column])} says otherwise than kind='{kind}'. "
            "Rename the column, or change the kind."
        )
    _check_failures(table)
    times = table.numbers(role)
    late = next((i for i, (a, b) in enumerate(pairwise(times), 1) if b < a), None)
    if role == "gap" or kind == "gaps":
        # Decimal sums keep 0.1 + 0.2 at the 0.3 that the user expects to see.
        times = [float(t) for t in accumulate((Decimal(repr(t)) for t in times), Context().add)]
        table.note("gaps between failures added up")
    elif late and role == "time" and kind is None:
        table.fail(
            table.rows[late],
            column,
            "is less than the time before it, so the times are not in order. Name the column "
            "Gap if they are gaps between failures, or Cumulative time to have them sorted "
            "(in Python, pass kind='gaps' or kind='cumulative').",
        )
    elif late:
        table.note("times sorted")
    elif role == "time" and kind is None:
        table.note("read as cumulative times")
    for row, time in zip(table.rows, times, strict=True):
        if not 0 < time < math.inf:
            table.fail(row, column, "gives no failure time that is finite and above 0. Mend it.")
    times.sort()
    return tuple(times), f"{counted(len(times), 'failure')}, the last at {times[-1]:,.10g}"


def _censoring_code(table: Table, column: int) -> set[str]:
    """Return the values by which a column marks a unit that had not failed."""
    name = words(table.header[column])
    if re.search(r"censor|suspen", name):
        return {"1", "yes", "y", "true", "x"}
    if re.fullmatch(r"failed|event|status|state|type|f (or )?s", name):
        seen = {row.at(column).lower() for row in table.rows}
        for failed, other in ("fs", "fc", "fe", "10", "yn", ("yes", "no"), ("true", "false")):
            if seen == {failed, other}:
                return {other}
    return set()


def _check_failures(table: Table) -> None:
    """Refuse rows that other cells show not to be one failure each."""
    codes = [_censoring_code(table, column) for column in range(len(table.header))]
    for position, row in enumerate(table.rows, 1):
        for column, cell in enumerate(row.cells[: len(table.header)]):
            if _NOT_FAILURE.fullmatch(cell) or cell.lower() in codes[column]:
                table.fail(
                    row,
                    column,
                    "marks a time that is no failure. Delete the row, and give the end of the "
                    "test separately.",
                )
            tally = column in table.columns.get("tally", []) and parse(cell)
            if tally and tally.point not in (1, position):
                table.fail(
                    row,
                    column,
                    "is a count, but each row must be one failure. Read the record as counts "
                    "per interval, or delete that column.",
                )


def _tokens(line: str) -> list[str]:
    """Cut a typed line at its separators, keeping a unit with its number."""
    line = re.sub(rf"(?<=\d) (?=({TIME_UNITS})\b)", "", line.strip("[]() ").replace('"', " "))
    if not line.strip() or re.search(r"[,;] ?[,;] ?\d", line):
        return [""]  # A value is missing between two separators.
    tokens = [token.strip(",") for token in re.split(r"[ \t;|]+", line) if token.strip(",")]
    if len(tokens) == 1:
        return re.findall(r"[^,]+", tokens[0])
    return [part for t in tokens for part in ([t] if is_number(t) else re.findall(r"[^,]+", t))]


def _rising(cells: list[str]) -> bool:
    numbers = [parse(cell) for cell in cells]
    values = [number.point or number.comma or 0.0 for number in numbers if number]
    return len(values) == len(cells) and values == sorted(values)


def _headless(grid: Grid) -> Table:
    """Read times that are typed in a row, or that stand in a column with no known name."""
    rows, header = list(grid.rows), ""
    titles: list[int] = []
    while rows and not is_number(start := rows[0].filled[0]) and not _MISSING.fullmatch(start):
        label = re.match(r"([^\d]*[^\W\d][)\]]?)[\s:=,;]+(?=[\d\[.])", start[:200])
        if label and _role(label[1]) and (len(rows) == 1 or ":" in label[0]):
            rest = start[label.end() :].replace(",", ", " if label[0].endswith(",") else ",")
            header, rows[0] = label[1], Row(rows[0].number, [rest, *rows[0].filled[1:]])
        elif len(rows) == 1 and _role(start):
            header, rows[0] = start, Row(rows[0].number, rows[0].filled[1:])
        elif len(rows) > 1 and len(titles) < HEAD and _is_title(rows[0], rows[1], header):
            header = " ".join(rows[0].filled)
            titles.append(rows.pop(0).number)
            continue
        break
    notes = []
    if titles[:-1]:
        notes.append(f"left out title row{'s' * (len(titles) > 2)} {listed(titles[:-1])}")
    rows = [Row(row.number, row.filled) for row in rows if row.filled]
    if not rows:
        raise InputError(f"The record holds no data. {TIMES.needs}")
    rows = _values(rows, notes, named=bool(header), in_cells=grid.separator == WORKBOOK)
    if _NOT_TIMES.search(words(header)):
        raise InputError(f"The column {brief(header)} holds no failure times. {TIMES.needs}")
    role = "gap" if _GAP.search(words(header)) else _role(header)
    role = role if role in ("gap", "cumulative") else "time"
    return Table([header], {role: [0]}, rows, _LIST, notes)


def _is_title(row: Row, below: Row, above: str) -> bool:
    """Tell a title or an unknown header from a first time that is spoilt, as ``about 5`` is."""
    text = " ".join(row.filled)
    if _role(text) or text.startswith("#"):
        return True
    if (_role(above) and below.number == row.number + 1 and is_number(below.filled[0])) or not text[
        0
    ].isalpha():
        return False
    apart = below.number > row.number + 1 or _role(below.filled[0]) is not None
    return apart or not re.search(r"\d", text) or (len(text.split()) > 3 and not _role(above))


def _values(
    lines: list[Row], notes: list[str], *, named: bool, in_cells: bool = False
) -> list[Row]:
    """Return one row for each time, from a column, a list, or numbered rows."""
    limit_rows(len(re.findall(r"[^\s;]+", lines[0].cells[0][:2_000_000])))
    rows = [
        line
        if in_cells and (len(lines) > 1 or len(line.cells) > 1)
        else Row(line.number, _tokens(line.cells[0]))
        for line in lines
    ]
    flat = [cell for row in rows for cell in row.cells]
    numbered = len(rows) > 1 and all(
        len(row.cells) > 1 and row.cells[0].rstrip(".):") == str(n) for n, row in enumerate(rows, 1)
    )
    first = lines[0].cells[0]
    if all(len(line.cells) == 1 and is_number(line.cells[0]) for line in lines):
        cut = len(rows[0].cells) > 1
        # One comma in a number is usually just that; several, or a space, may well be a list.
        listlike = " " in first or first.count(",") > 1
        if rows[1:]:
            doubtful = (numbered and (listlike or not named)) or (listlike and _rising(flat))
        else:
            doubtful = named and len(flat) == 2 if listlike else not named
        if cut and doubtful:
            raise InputError(
                f"Row {lines[0].number}: {brief(first)} is ambiguous: its comma or space could be "
                f"a decimal mark, group thousands or separate two values. {_ONE_A_LINE}"
            )
        if rows[1:] or not cut or not listlike:
            limit_rows(len(lines))
            return lines
    if numbered and not any(is_number(cell) for row in rows for cell in row.cells[2:]):
        notes.append("column 1 read as the failures' numbers, and column 2 as their times")
        limit_rows(len(rows))
        return [Row(row.number, row.cells[1:2]) for row in rows]
    limit_rows(len(flat))
    widths = {len(row.cells) for row in rows[:-1]}
    tabular = len(widths) == 1 and widths == {len(rows[-1].cells)} and widths != {1}
    if tabular and not _rising(flat):
        raise InputError(
            f"Row {rows[0].number} starts a table in which no column is named as the time. "
            f"{TIMES.needs}"
        )
    if not flat:
        raise InputError(f"The record holds no data. {TIMES.needs}")
    return [Row(row.number, [cell]) for row in rows for cell in row.cells]


def _write(times: tuple[float, ...]) -> str:
    return "cumulative time\n" + "".join(write(time) + "\n" for time in times)


TIMES = Record(
    role=_role,
    complete=lambda roles: bool(roles - {"tally"}),
    read=_read,
    write=_write,
    template="failure,cumulative time\n1,12\n2,47.5\n3,130\n4,260\n5,485\n6,790\n",
    needs="Name the column Cumulative time, or Gap for the times between failures.",
    headless=_headless,
)
