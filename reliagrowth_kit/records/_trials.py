"""Pass/fail records: a column of results, or just text such as ``SSFS SSF``."""

import re
from unicodedata import normalize

from reliagrowth_kit._checks import InputError, letters
from reliagrowth_kit._words import counted
from reliagrowth_kit.records import _events, _headers, _order
from reliagrowth_kit.records._cells import IGNORE, Cells, Reading, key
from reliagrowth_kit.records._events import flag
from reliagrowth_kit.records._figures import peek
from reliagrowth_kit.records._grid import HEAD, at, filled
from reliagrowth_kit.records._headers import Kind, Names, bare, lookup, matching, names

SUCCESS, FAILURE = "success", "failure"
_OPPOSITE = {SUCCESS: FAILURE, FAILURE: SUCCESS}
_MEANINGS = {SUCCESS: "A success", FAILURE: "A failure", IGNORE: "No trial: leave it out"}
_RESULTS = names(
    success="s,p,pass,passed,success,successful,succeeded,survived,ok,okay,go,good,hit,✓,✔,✅",
    failure="f,fail,failed,failure,unsuccessful,ng,nok,not ok,no go,no good,bad,miss,missed,dud,"
    "misfire,✗,✘,❌",
)
_HEADERS = names(
    result="result,results,outcome,outcomes,verdict,pass fail,pass or fail,passed failed,fail pass,"
    "success failure,success or failure,success fail,ok ng,ok nok,go no go,hit miss",
    success="success,successes,successful,succeeded,pass,passed,passes,survived,ok,is success,"
    "is pass,test passed,hit",
    failure="failure,failures,fail,failed,fails,is failure,is fail,test failed",
    count="count,qty,quantity,frequency,trials,tested,tests,shots",
)
ROLES = {"result": "Result", SUCCESS: "Passed? (1 or yes)", FAILURE: "Failed? (1 or yes)"}
ROLES |= {"order": "Order or date", "relevant": "Does it count?"}
_TICKS = ("", "x", "f", "✓", "✔")
_TITLE = re.compile(r"#|.*:$|(?!no\b|not\b).*\b(log|record|data|results|trials|tests|report)\b")
_DOUBT = re.compile(rf"(?i)\b({_events.UNSCORED}|void|not a trial|calibration|dry run)\b")
_HEDGE = re.compile(rf"{_DOUBT.pattern}|partial|marginal|\?|retest|abort|waive|pass|success")
_NAMES: Names = [
    ("note", r".*(expect|predict|plan).*"),
    ("result", r"(\w+ ){0,2}(results?|outcomes?|verdict)|[ps] f"),
    ("result?", r"(\w+ ){0,2}status"),
    ("order", r"\w+ (order|sequence)"),
    ("order?", r"time( of day)?|config(uration)?|version|build"),
]


def _word(cell: str) -> str | None:
    short = re.sub(r"[\s_/-]", "", normalize("NFKC", cell[:30]).casefold()).strip(".,;!'\"\ufe0f")
    return _RESULTS.get(short)


def result(cell: str) -> str | None:
    """Return what a word such as ``Pass`` or ``Failure (valve)`` means."""
    remarked = re.fullmatch(r"([^(:]{2,12}?) ?(\(.*\)|[:–—] .*| - .*)", cell[:300])
    if not remarked or _HEDGE.search(remarked[2]):
        return _word(cell)
    return None if "fail" in remarked[2] and _word(remarked[1]) == SUCCESS else _word(remarked[1])


def _is_value(cell: str) -> bool:
    return bool(result(cell) or flag(cell) is not None)


def role(header: str) -> str:
    parts = re.split(r"[ ,;\t]+", header[:200])
    if (len(parts) > 1 and all(map(_word, parts))) or re.search(r"(?i)%|\bcum", header):
        return ""  # "pass, fail" is two trials, while "pass/fail" is a header.
    # "Test #" numbers the rows, and "No failure" may count failures or deny one.
    doubtful = re.search(r"(?i)\w ?#$|^no[ _-]?(fail|pass|succ)", header)
    known = "" if doubtful else lookup(header, _HEADERS)
    named = matching(_NAMES, bare(header)) or known or matching(_order.NAMES, bare(header))
    return named or matching(_events.NAMES, bare(header))


def _is_header(row: list[str], below: list[str]) -> bool:
    """The word ``success`` heads a column of 1 and 0, but among other words it is a trial."""
    if len(row) == 1 and (":" in row[0] or row[0].lower().startswith("no ")):
        return False
    trials = (result(cell) and flag(at(below, c)) is None for c, cell in enumerate(row))
    return _heads(row, below) or not any(trials) or "result" in map(role, row)


def _heads(row: list[str], below: list[str]) -> bool:
    """Whether a row of words stands above a row with numbers or dates."""
    has_digits = [bool(re.search(r"\d", "".join(row))), any(map(_headers.is_figure, below))]
    return len(filled(row)) > 1 and has_digits == [False, True] and not all(map(_word, filled(row)))


def _meaning_of_one(header: str, its_role: str) -> str | None:
    """Return what 1, yes and true stand for, from a header such as ``Result (0 = fail)``."""
    for left, right in re.findall(r"(\w+) ?[=:] ?(\w+)", header[:200]):
        for on, meaning in ((flag(left), _word(right)), (flag(right), _word(left))):
            if on is not None and meaning:
                return meaning if on else _OPPOSITE[meaning]
        if {flag(left), flag(right)} == {True, False}:  # "1 = no"
            return None
    return its_role if its_role in (SUCCESS, FAILURE) else None


def _column(cells: Cells, column: int, ticks: bool) -> list[str]:
    """Return each row's meaning. With `ticks`, another column marks the rows empty in this one."""
    one = _meaning_of_one(cells.header[column], cells.used[column])
    seen = set(cells.columns[column])
    flagged = any(flag(cell) is not None for cell in seen)

    def guess(cell: str) -> str | None:
        on = bool(cell) if ticks and cell.lower() in ("", "x", "✓", "✔") else flag(cell)
        on = False if flagged and cell in ("F", "f") else on
        if on is None or one is None:
            return None if flagged and one else result(cell)
        cells.note(f"1, yes or true read as a {one}")
        return one if on else _OPPOSITE[one]

    complaint = "is not a result. Choose its meaning, or write pass or fail."
    if flagged and not one:
        mend = "Or: Name the column Passed or Failed, whichever 1, yes or true stands for."
        complaint = f"is ambiguous: it could mean a success or a failure. Choose which. {mend}"
    return cells.meanings(column, guess, _MEANINGS, complaint)


def _result_columns(cells: Cells) -> list[int]:
    def known(column: int) -> float:
        top = cells.columns[column][:HEAD]
        return sum(bool(result(cell)) or key(cell) in cells.values for cell in top) / len(top)

    def flags(column: int) -> bool:
        return all(flag(x) is not None or x.lower() in _TICKS for x in set(cells.columns[column]))

    named = cells.claims("result", "result?")
    worded = list(filter(known, named))
    flagged = [] if worded else list(filter(flags, cells.claims(SUCCESS, FAILURE)))
    if chosen := cells.chosen("result", SUCCESS, FAILURE) or flagged:
        return [cells.use(c, cells.roles[c]) for c in chosen]
    others = cells.free("", SUCCESS, FAILURE, "order", "note")
    found = worded or cells.claims("result") or [c for c in others if known(c) > 0.5]
    found = found or named or cells.claims(SUCCESS, FAILURE) or [0] * (len(cells.header) == 1)
    if not found:
        cells.lacks("result")
    column = cells.one_of(found, "result", lambda c: list(map(result, cells.columns[c])))
    its = cells.roles[column]
    return [cells.use(column, its if its in (SUCCESS, FAILURE) else "result")]


def outcomes(cells: Cells) -> str:
    """Return the results as letters, leaving in `cells` only the trials that count, in order."""
    columns = _result_columns(cells)
    cells.leave_out(_events.irrelevant(cells), "not relevant")
    for c in cells.free("count") + [c for c in cells.free("") if not cells.header[c]][:1]:
        tally = peek(cells.columns[c])
        steps = set(cells.columns[c]) == {"1"} or tally == sorted(set(tally))
        if len(tally) == 2 and not cells.header[c]:  # "12 pass" above "3 fail"
            steps = tally[1] == tally[0] + 1
        if not steps or (tally and cells.header[c] and tally[-1] not in (1, len(tally))):
            cells.doubt(0, c, "may be a count.", IGNORE, "Give one row for each trial, in order.")
    for c in (c for c in cells.free("") if _events.unexplained(cells, c)):
        cells.doubt(0, c, "may tell whether the trial counts.", "relevant or ignore")
    _order.arrange(cells)
    for c in cells.free("", "note", "result?"):
        # Ask about a remark such as "no test" beside a result.
        pairs = set(zip(cells.columns[c], cells.columns[columns[0]], strict=True))
        if odd := {note: "" for note, its in pairs if _DOUBT.search(note) and _is_value(its)}:
            cells.leave_out(_events.set_aside(cells, c, odd), "no trial")
    readings = [_column(cells, c, len(columns) > 1) for c in columns]
    if any(reading != readings[0] for reading in readings):
        place = next(i for i, pair in enumerate(zip(*readings, strict=True)) if len(set(pair)) > 1)
        both = "counts as both a success and a failure, or as neither. Keep one of the columns."
        cells.ask(f"Row {cells.rows[place]} {both}", columns)
    cells.leave_out([meaning == IGNORE for meaning in readings[0]], "no trial")
    return "".join(map({SUCCESS: "S", FAILURE: "F", IGNORE: ""}.__getitem__, readings[0]))


def _read(cells: Cells) -> Reading:
    record = outcomes(cells)
    counts = f"{counted(len(record), 'trial')}, {counted(record.count('F'), 'failure')}"
    text = " ".join(record[start : start + 10] for start in range(0, len(record), 10))
    return Reading("trials", record, counts, text)


def _tokens(line: str, cells: Cells) -> list[str]:
    """Cut a typed line into results, taking ``SSFS`` or ``0110`` apart."""
    if result(line) or key(line) in cells.values:
        return [line]
    try:
        return list(letters("record", line))
    except InputError:
        joined = re.sub(r"(?i)\b(no|not) (go|ok|good|test)\b", r"\1-\2", line)
    tokens: list[str] = []
    for token in re.findall(r"[^\s,;|\"'\[\]]+", joined):
        spelt = re.fullmatch(r"(?i)[spf][spf-]*\.?|[01]+", token)
        tokens += token.replace("-", "").rstrip(".") if spelt else [token]
    phrase = len(cells.rows) > 1 and not any(map(_is_value, tokens[:9]))
    return [line] if phrase or line.lower().startswith("partial") else tokens


def _loose(cells: Cells) -> Cells:
    """Read results that are typed in a row, or that stand in one column."""
    header, lines, numbers = cells.header[0], list(cells.columns[0]), list(cells.rows)
    titles: list[int] = []
    while not header and lines and len(titles) < HEAD:
        label, colon, rest = lines[0].partition(":")
        start, *after = re.split(r"[\s,;|]+", lines[0], maxsplit=1)
        flags = any(flag(x) is not None for y in [*after, *lines[1:2]] for x in _tokens(y, cells))
        tokens = _tokens(lines[0], cells)
        if cells.kind.is_name(label) and (not result(label) or colon or flags):
            header, lines[0] = label, rest
        elif cells.kind.is_name(start) and len(lines) == 1 and (flags or not result(start)):
            header, lines[0] = start, "".join(after)
        elif lines[1:] and not any(map(result, tokens)) and (
            _TITLE.match(lines[0].casefold()[:200])
            or _heads(lines[0].split(), lines[1].split())
            or (len(lines[0].split()) > 3 and not start[:1].isdigit())
        ):  # fmt: skip
            titles.append(numbers.pop(0))
            lines.pop(0)
        else:
            break
    cells.note_rows("title", titles)
    if not header and _may_be_header(lines):
        options = {"header": "The column's name", "trial": "A trial"}
        complaint = "could be a header or a trial. Choose which."
        if cells.settle(len(titles), 0, complaint, "first row", options) == "header":
            header, lines[0] = lines[0], ""
    numbered = [re.fullmatch(r"(\S*\d\S*?)[.):]?\s+(\D.*)", line) for line in lines[:HEAD] if line]
    if len(numbered) > 1 and all(x and len(_tokens(x[2], cells)) == 1 for x in numbered):
        pairs = [[*line.split(None, 1), ""] for line in lines if line]
        columns = [[pair[0].rstrip(".):") for pair in pairs], [pair[1] for pair in pairs]]
        return cells.recut(["", header], columns, numbers[-len(pairs) :])
    cut = {line: _tokens(line, cells) for line in set(lines)}
    return cells.spread([header], [cut[line] for line in lines], numbers)


def _may_be_header(lines: list[str]) -> bool:
    """``Success`` above S and F, or above pass and fail, may well be a header."""
    first, rest = "".join(lines[:1]).lower(), {line.lower() for line in lines[1:HEAD]}
    kin = {"success", "failure"} if first in ("success", "failure") else {"passed", "failed"}
    short = rest <= set("spf") and first in ("pass", "fail")
    return len(lines) > 2 and (short or (first in kin and not rest & kin and all(map(_word, rest))))


TRIALS = Kind(
    roles=ROLES,
    role=role,
    complete=lambda roles: bool(roles & {"result", SUCCESS, FAILURE}),
    read=_read,
    template="trial,result\n1,fail\n2,pass\n3,pass\n4,fail\n5,pass\n6,pass\n7,pass\n8,pass\n",
    needs="Give a column named Result that holds pass or fail, or type letters such as SSFS.",
    is_value=_is_value,
    loose=_loose,
    is_header=_is_header,
)
