"""Failure times that are typed in a row, or that stand in one column."""

import re

from reliagrowth_kit.records import _figures, _numbers, _order
from reliagrowth_kit.records._cells import Cells
from reliagrowth_kit.records._grid import HEAD, limit_rows
from reliagrowth_kit.records._numbers import TIME_UNITS, is_number

_MISSING = re.compile(r"(?i)n/?a|nan|none|null|-?inf(inity)?|unknown|missing|tbd|#[a-z].*|=.*")
_CUTS = {"one": "One number", "several": "Several values"}


def times(cells: Cells) -> Cells:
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
    rising = all(map(is_number, flat)) and _order.direction(_figures.peek(flat)) in ("up", "level")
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
