"""Pass/fail records: a column of results, or just text such as ``SSFS SSF``."""

from __future__ import annotations

import re
from unicodedata import normalize

from reliagrowth_kit._checks import InputError, brief
from reliagrowth_kit._words import counted
from reliagrowth_kit.records._grid import HEAD, Grid, Row, limit_rows
from reliagrowth_kit.records._headers import Record, lookup, names, words
from reliagrowth_kit.records._table import Table, listed

_RESULTS = names(
    S="s,p,pass,passed,success,successful,succeeded,survived,ok,okay,go,good,✓,✔,✅",
    F="f,fail,failed,failure,unsuccessful,ng,nok,not ok,no go,no good,bad,✗,✘,❌",
)
_FLAGS = names(on="1,1.0,1.00,yes,y,true,t", off="0,0.0,0.00,no,n,false")
_HEADERS = names(
    result="result,results,outcome,outcomes,status,verdict,test result,test results,trial result,"
    "test outcome,trial outcome,test status,pass fail,pass or fail,passed failed,fail pass,"
    "success failure,success or failure,success fail,ok ng,ok nok,go no go",
    S="success,successes,successful,succeeded,pass,passed,passes,survived,ok,is success,is pass,"
    "test passed",
    F="failure,failures,fail,failed,fails,is failure,is fail,test failed",
)
_TITLE = re.compile(r"#|.*:$|(?!no\b|not\b).*\b(log|record|data|results|trials|tests|report)\b")
_MEND = "Write pass or fail, or delete it if it was no trial."


def _key(cell: str) -> str:
    return re.sub(r"[\s_/-]", "", normalize("NFKC", cell).casefold()).strip(".,;!'\"\ufe0f")


def _result(cell: str) -> str | None:
    return _RESULTS.get(cell.lower()) or (_RESULTS.get(_key(cell)) if len(cell) < 30 else None)


def _flag(cell: str) -> str | None:
    return _FLAGS.get(cell.casefold().replace(",", "."))


def _is_value(cell: str) -> bool:
    return bool(_result(cell) or _flag(cell))


def _role(header: str) -> str | None:
    if re.match(r"(?i)[ps] ?/ ?f\b", header):
        return "result"
    parts = re.split(r"[ ,;\t]+", header[:200])
    if len(parts) > 1 and all(map(_result, parts)):
        return None  # "pass, fail" is two trials, while "pass/fail" is a header.
    return lookup(header, _HEADERS)


def _is_header(row: Row, below: Row) -> bool:
    """The word ``success`` heads a column of 1 and 0, but among other words it is a trial."""
    return any(
        _role(cell) and (not _result(cell) or _flag(below.at(column)) or _heads(row, below))
        for column, cell in enumerate(row.cells)
    )


def _heads(row: Row, below: Row) -> bool:
    """Whether a row of words stands above a row with numbers or dates."""
    has_digits = [bool(re.search(r"\d", "".join(r.cells))) for r in (row, below)]
    return len(row.filled) > 1 and has_digits == [False, True] and not all(map(_result, row.filled))


def _meaning_of_one(header: str, role: str) -> str | None:
    """Return what 1, yes and true stand for, from a header such as ``Result (0 = fail)``."""
    for left, right in re.findall(r"(\w+) ?[=:] ?(\w+)", header[:200]):
        for flag, result in ((_flag(left), _result(right)), (_flag(right), _result(left))):
            if flag and result:
                return result if flag == "on" else _other(result)
    return None if role == "result" else role


def _other(result: str) -> str:
    return "F" if result == "S" else "S"


def _column(table: Table, role: str) -> str:
    column = table.column(role, _is_value)
    one = _meaning_of_one(table.header[column], role)
    known: dict[str, str] = {}
    flagged = any(_flag(row.at(column)) for row in table.rows)
    for row in table.rows:
        if (cell := row.at(column)) in known:
            continue
        flag = "off" if flagged and one and cell in ("F", "f") else _flag(cell)
        if flag and one:
            known[cell] = one if flag == "on" else _other(one)
            table.note(f"1, yes or true read as a {'success' if one == 'S' else 'failure'}")
        elif flag:
            table.fail(
                row,
                column,
                "is ambiguous: it could mean a success or a failure. Name the column Passed or "
                "Failed, whichever 1, yes or true stands for, or write pass and fail.",
            )
        elif flagged and one and _result(cell):
            table.fail(row, column, "stands among 1 and 0, or yes and no. Write all in one way.")
        else:
            known[cell] = _result(cell) or table.fail(row, column, f"is not a result. {_MEND}")
    return "".join(known[row.at(column)] for row in table.rows)


def _check_single(table: Table) -> None:
    """Refuse a tally, whose rows are not one trial each."""
    for column, name in enumerate(table.header):
        if words(name) in ("count", "qty", "quantity", "frequency"):
            for position, row in enumerate(table.rows, 1):
                if row.at(column) not in ("1", str(position)):
                    table.fail(row, column, "is a count. Give one row for each trial, in order.")


def _read(table: Table) -> tuple[str, str]:
    def cells(role: str) -> list[str]:
        return [row.at(column) for column in table.columns.get(role, []) for row in table.rows]

    _check_single(table)
    if any(map(_result, cells("result"))):
        roles = ["result"]
    else:
        roles = [role for role in "SF" if role in table.columns and all(map(_flag, cells(role)))]
    readings = [_column(table, role) for role in roles or list(table.columns)[:1]]
    for row, *results in zip(table.rows, *readings, strict=True):
        if len(set(results)) > 1:
            raise InputError(
                f"Row {row.number} counts as both a success and a failure, or as neither. "
                "Keep one of the two columns."
            )
    record = readings[0]
    return record, f"{counted(len(record), 'trial')}, {counted(record.count('F'), 'failure')}"


def _tokens(row: Row) -> list[str]:
    line = re.sub(r"(?i)\b(no|not) (go|ok|good|test)\b", r"\1-\2", "\t".join(row.filled))
    return re.findall(r"[^\s,;|\"'\[\]]+", line)


def _spell(token: str) -> list[str]:
    """Take ``SSFS`` or ``0110`` apart."""
    if re.fullmatch(r"(?i)[spf][spf-]*\.?|[01]+", token):
        return list(token.replace("-", "").rstrip("."))
    return [token]


def _headless(grid: Grid) -> Table:
    """Read results that are typed in a row, or that stand in a column with no known name."""
    rows = [Row(row.number, _tokens(row)) for row in grid.rows]
    header, role, notes, titles = "", "result", [], []
    for line, row in zip(grid.rows[:HEAD], rows[:HEAD], strict=True):
        text = " ".join(line.filled)
        label, colon, rest = text.partition(":")
        start = row.cells[0] if row.cells else ""
        flags = [t for r in rows[:2] for token in r.cells[:2] for t in _spell(token) if _flag(t)]
        if (named := _role(label)) and (not _result(label) or colon or flags):
            header, role = label, named
            rows[0] = Row(row.number, _tokens(Row(0, [rest])))
        elif (named := _role(start)) and len(rows) == 1 and (flags or not _result(start)):
            header, role = start, named
            rows[0] = Row(row.number, row.cells[1:])
        elif (
            len(rows) > 1
            and not any(map(_result, row.cells + _spell(start)[:1]))
            and (
                _TITLE.match(text.casefold()[:200])
                or _heads(row, rows[1])
                or (len(words(text).split()) > 3 and not start[:1].isdigit())
            )
        ):
            titles.append(rows.pop(0).number)
            continue
        break
    if titles:
        notes.append(f"left out title row{'s' * (len(titles) > 1)} {listed(titles)}")
    rows = [row for row in rows if row.cells]
    if not rows:
        raise InputError(f"The record holds no data. {TRIALS.needs}")
    _check_first_word(rows)
    if len(rows) > 1 and (column := _only_results(rows)) is not None:
        notes.append(f"results taken from column {column + 1}")
        rows = [Row(row.number, [row.cells[column]]) for row in rows]
    limit_rows(sum(len(row.cells) for row in rows))
    trials: list[Row] = []
    for row in rows:
        for token in row.cells:
            letters = _spell(token)
            limit_rows(len(trials) + len(letters))
            if not _is_value(letters[0]):
                raise InputError(
                    f"Row {row.number}: {brief(token)} is not a result. {_MEND} "
                    "In a table, name the column Result."
                )
            trials += [Row(row.number, [letter]) for letter in letters]
    return Table([header], {role: [0]}, trials, grid.separator, notes)


def _check_first_word(rows: list[Row]) -> None:
    """Ask about ``Success`` above S and F, or above pass and fail: it may well be a header."""
    first = _key(" ".join(rows[0].cells[:3]))
    rest = {_key(cell) for row in rows[1:HEAD] for cell in row.cells[:HEAD]}
    kin = {"success", "failure"} if first in ("success", "failure") else {"passed", "failed"}
    letters = rest <= set("spf") and first in ("pass", "fail")
    if len(rows) > 2 and (letters or (first in kin and not rest & kin and all(map(_result, rest)))):
        raise InputError(
            f"Row {rows[0].number}: {brief(rows[0].cells[0])} could be a header or a trial. "
            "Name the column Result, or write this trial like the others."
        )


def _only_results(rows: list[Row]) -> int | None:
    """Return the column of results in rows such as ``1, pass``, if no other cell is one."""
    found = {
        tuple(c for c, cell in enumerate(row.cells[:50]) if _result(_spell(cell)[0]))
        for row in rows
    }
    columns = found.pop()
    if found or len(columns) != 1 or any(len(row.cells) < 2 for row in rows):
        return None
    numbers = [int(row.cells[0]) for row in rows if re.fullmatch(r"[0-9]{1,9}", row.cells[0])]
    if len(numbers) == 2 and numbers[1] != numbers[0] + 1:
        return None  # "12 pass" above "3 fail" is a tally.
    return columns[0] if numbers == sorted(set(numbers)) else None


def _write(record: str) -> str:
    return " ".join(record[start : start + 10] for start in range(0, len(record), 10))


TRIALS = Record(
    role=_role,
    complete=bool,
    read=_read,
    write=_write,
    template="trial,result\n1,fail\n2,pass\n3,pass\n4,fail\n5,pass\n6,pass\n7,pass\n8,pass\n",
    needs="Give a column named Result that holds pass or fail, or type letters such as SSFS.",
    is_value=_is_value,
    headless=_headless,
    is_header=_is_header,
)
