"""From text or a sheet to one table: the separator, the header, and which rows are not data."""

import math
import re
from itertools import compress, zip_longest
from operator import itemgetter
from typing import Any

from reliagrowth_kit._checks import InputError
from reliagrowth_kit.records import _grid, _headers
from reliagrowth_kit.records._cells import Cells
from reliagrowth_kit.records._figures import peek
from reliagrowth_kit.records._grid import ALIGNED, HEAD, WHOLE_LINE, WORKBOOK, Grid, at, filled
from reliagrowth_kit.records._headers import COUNTS, END, NAMES, UNIT, Header, Kind, is_units, words
from reliagrowth_kit.records._numbers import is_number, parse

_SUMS = "total|sum|gesamt|average|mean|overall"
_TOTAL = re.compile(
    r".* (sub)?total|((grand|sub) ?)?(totals?|sum|summe|gesamt|average|mean|overall)( (\d+|of|all"
    r"|test|tests|trials|failures|passes|passed|failed|time|hours|hrs|h|miles|km|cycles|operating"
    r"|cost|pass|fail))*"
)
_FOOTER = re.compile(
    r"(?i)#( |$)|(notes?|source|comments?|remarks?) ?:|(generated|exported|printed|created"
    rf"|prepared|approved|signed)(\W*$|:| (by|on|at|from|with)\b| \d)|({END})\b|page \d"
    r"|end\W*($|\d|of\b)|\(?\d+ (rows|records)\b"
)


def from_text(text: str, kind: Kind) -> Cells:
    """Split first: a mark that divides the rows alike wins over spaces and a decimal comma."""
    text = _grid.normal(text).rstrip(" \n")
    if (lines := text.count("\n")) > _grid.MAX_ROWS + HEAD:
        rows = re.subn(r"[^\s,;][^\n]*", "", text, count=_grid.MAX_ROWS + HEAD + 1)[1]
        _grid.limit_rows(max(rows, lines // 3), spare=HEAD)
    separators = [s for s in ("\t", ";", "|", ",", ALIGNED, " ") if s in text]
    if declared := re.match(r'"?sep=([^\n"\w])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):  # Excel's
        text, separators = text[declared.end() :], [declared[1]]
    whole = _grid.head(text, WHOLE_LINE)
    tables = [t for s in separators if (t := _as_table(_grid.head(text, s), whole, kind))]
    if not tables:
        return _table(_grid.split(text, WHOLE_LINE), _headers.find_header(whole, kind), kind)
    _, separator, header = max(tables, key=lambda table: table[0])
    return _table(_grid.split(text, separator), header, kind)


def _as_table(head: Grid, whole: Grid, kind: Kind) -> tuple[Any, str, Header | None] | None:
    """Return how well a separator makes a table, or None if the text is a column or a list."""
    spaced = head.separator in (" ", ALIGNED)
    header = _headers.find_header(head, kind)
    if header is None or len(filled(header.cells)) < 2:
        header = None if head.separator == " " and kind.loose else _headers.guess_header(head, kind)
    body = head.rows[header.place + 1 :] if header else head.rows
    wide = [row for row in body if len(row) > 1]
    only = header and header.score > 1 and not body and not spaced
    only = only and header and not any(map(kind.is_value, header.cells))
    if kind.loose and not only and (not wide or (len(body) < 2 and not header)):
        return None
    if header is None:
        # Titles may stand above a table that has no header, but values may not.
        lone = [row[0] for row in body if len(row) == 1]
        mixed = any(not kind.is_value(cell) for row in wide for cell in filled(row))
        listed_ = head.separator == "," and all(kind.is_value(line[0]) for line in whole.rows[-2:])
        if 2 * len(wide) <= len(body) or any(map(kind.is_value, lone)):
            return None
        if kind.loose and not (_sideways(head, kind) or (mixed and not spaced and not listed_)):
            return None
    elif 2 * len(wide) < len(body) - 1 or (kind.loose and _is_one_name(head, header, body, kind)):
        return None
    width = len(header.cells) if header else len(wide[0])
    alike = sum(len(row) == width for row in body) / max(len(body), 1)
    known, score = (header.known, header.score) if header else (False, -1)
    marked = not spaced and (alike > 0.5 or known)
    return (marked, known, round(alike, 1), score), head.separator, header


def _is_one_name(head: Grid, header: Header, body: list[list[str]], kind: Kind) -> bool:
    """Whether a header is the name of one column: ``Time, h`` or ``Cumulative test time``."""
    cells = header.cells
    lines = [head.separator.join(row) for row in body]
    if head.separator == "," and len(cells) == 2 and UNIT.fullmatch(cells[1]):
        name = words(cells[0])
        timed = name.endswith(("time", "times")) and (len(cells[1]) < 4 or name != "time")
        named = timed or name.endswith(("between failures", "tbf"))
        return named and all(map(is_number, lines))
    if head.separator != " ":
        return False
    if not header.known:
        return True
    flat = [cell for row in body for cell in row]
    if not kind.role(" ".join(cells)):
        return False
    if not all(map(kind.is_value, flat)):
        return all(map(kind.is_value, lines))
    ragged, values = any(len(row) != len(cells) for row in body), peek([*filter(is_number, flat)])
    return ragged or values == sorted(values) or all(map(is_number, lines))


def from_sheet(grid: Grid, kind: Kind) -> Cells:
    for number, row in zip(grid.numbers[:2], grid.rows, strict=False):
        if all(isinstance(cell, _grid.Unsaved) for cell in filled(row)):
            raise InputError(f"Row {number} {_grid.UNSAVED}")
    if all(len(filled(row)) == 1 for row in grid.rows):
        lines = {n: filled(row)[0] for n, row in zip(grid.numbers, grid.rows, strict=True)}
        if all(re.search(r"[,;\t]", line) for line in list(lines.values())[-2:]):
            # A CSV file opened with the wrong separator lands in one column.
            return from_text("\n".join(lines.get(n + 1, "") for n in range(max(lines))), kind)
        grid = Grid([[line] for line in lines.values()], grid.numbers, WHOLE_LINE)
    elif len(grid.rows) == 1 and kind.loose:
        cells = filled(grid.rows[0])
        grid = Grid([[cell] for cell in cells], grid.numbers * len(cells), WHOLE_LINE)
    return _table(grid, _headers.find_header(grid, kind) or _headers.guess_header(grid, kind), kind)


def _table(grid: Grid, header: Header | None, kind: Kind) -> Cells:
    if not grid.rows:
        raise kind.no_data()
    if header and header.known:
        return _under(header, grid, kind)
    if grid.separator == WHOLE_LINE and kind.loose:
        return _under(Header(-1, [""]), grid, kind)
    if turned := _sideways(grid, kind):
        cells = _under(*turned, kind)
        cells.notes.insert(0, "read sideways, so that a row here is a column there")
        return cells
    first = next((i for i, row in enumerate(grid.rows) if len(filled(row)) > 1), 0)
    width = min(max(map(len, grid.rows[first : first + HEAD])), _grid.MAX_COLUMNS)
    return _under(header or Header(first - 1, [""] * width), grid, kind)


def _sideways(grid: Grid, kind: Kind) -> tuple[Header, Grid] | None:
    """Turn a table whose header runs down its first column."""
    if not 1 < len(grid.rows) <= 8 or grid.separator == " ":
        return None
    rows = [list(cells) for cells in zip_longest(*grid.rows, fillvalue="")]
    turned = _grid.make(rows, range(1, len(rows) + 1), grid.separator)
    header = _headers.find_header(turned, kind)
    fits = header and header.place == 0 and header.known and all(header.cells)
    return (header, turned) if header and fits and len(turned.rows) > 2 else None


def _under(header: Header, grid: Grid, kind: Kind) -> Cells:
    """Return the data below a header, and note every row that is left out."""
    (rows, numbers, separator), names = grid, list(header.cells)
    start, stop = header.place + 1, len(rows)
    titles = start - any(names)
    left = dict.fromkeys(range(titles), "title")
    below = rows[start] if any(names) and start < stop else []
    if below and is_units(below) and not any(map(kind.is_value, below)):
        names = [f"{a} {b}".strip() for a, b in zip_longest(names, below, fillvalue="")]
        left[start], start = "units", start + 1
    roles = [kind.role(name).rstrip("?") if name else "" for name in names]
    needed = [c for c, role in enumerate(roles) if role not in ("", "note", "order")]
    while stop > start + 1 and len(left) < 2 * HEAD and _is_footer(grid, stop - 1, kind):
        stop -= 1
        left[stop] = "note"
    odd = _odd_rows(rows[start:stop], rows[header.place] if any(names) else [], roles)
    left |= {start + place: reason for place, reason in odd.items()}
    kept = [i for i in range(start, stop) if i not in left]
    if not (body := [rows[i] for i in kept]):
        mend = f"Add rows below the header in row {numbers[header.place]}."
        raise InputError(f"The record holds no data. {mend}")
    _grid.limit_rows(len(body))
    if _is_bare_total(body, roles):
        left[kept.pop()], body = "totals", body[:-1]
    _check_titles(grid, titles, body[0], kind)
    margins = {numbers[i]: rows[i] for i in left}
    if any(map(is_number, names)):  # A remark beside the header, such as the end of the test.
        margins[numbers[header.place]] = names[max(needed[:1], default=0) + 1 :]
    width, lines = len(names), [numbers[i] for i in kept]
    if separator == WORKBOOK:
        width = min(max(width, *map(len, body)), _grid.MAX_COLUMNS)
    if set(map(len, body)) != {width}:
        _check_widths(Grid(body, lines, separator), roles, needed)
        most = _grid.MAX_CELLS
        _grid.limit(width * len(body) > most, f"{most:,} cells", "Delete some columns.")
        body = [row + [""] * (width - len(row)) for row in body]
    columns = [list(map(itemgetter(c), body)) for c in range(width)]
    cells = Cells(kind, names + [""] * (width - len(names)), columns, lines, separator, margins)
    if width == 1 and any(names) and lines[-1] - lines[0] >= len(body) + len(odd):
        cells.note("empty rows skipped")
    for reason in dict.fromkeys(left.values()):
        cells.note_rows(reason, sorted(numbers[i] for i in left if left[i] == reason))
    return cells


def _check_titles(grid: Grid, count: int, first: list[str], kind: Kind) -> None:
    """Refuse a row above the header that has the shape of the `first` one below it."""
    data = [kind.is_value(cell) or is_number(cell) for cell in filled(first)]
    for place, row in enumerate(map(filled, grid.rows[:count] if any(data) else [])):
        apart = grid.numbers[place] != grid.numbers[count] - 1
        title = not data[0] and (apart or re.search(rf"(?i){END}|:$|\b({_SUMS})", row[0]))
        if not title and data == [kind.is_value(cell) or is_number(cell) for cell in row]:
            raise InputError(
                f"Row {grid.numbers[place]} looks like data, but is above the header in row "
                f"{grid.numbers[count]}. Move the header to the top, or delete the row."
            )


def _is_footer(grid: Grid, place: int, kind: Kind) -> bool:
    """Tell a closing remark from a last row that is incomplete."""
    row, above = filled(grid.rows[place]), filled(grid.rows[place - 1])
    if len(row) > 1 and any(map(kind.is_value, row)):
        return False
    apart = grid.numbers[place] > grid.numbers[place - 1] + 1 and len(row) == 1 < len(above)
    return bool(_FOOTER.match(row[0])) or (apart and len(row[0].split()) > 2)


def _odd_rows(body: list[list[str]], top: list[str], roles: list[str]) -> dict[int, str]:
    """Find the repeated headers, comments and totals among the data."""
    starts = [row[0] or filled(row)[0] for row in body]
    opening = filled(top)[:1]
    text = "\n".join(starts).lower()
    if not any(mark.lower() in text for mark in ("#", *_SUMS.split("|"), *opening)):
        return {}
    suspect = re.compile(rf"(?i)^#( |$)|{_SUMS}")
    suspects = {start for start in set(starts) if start in opening or suspect.search(start)}
    odd, named = {}, [c for c, role in enumerate(roles) if role in NAMES[:3]]
    for place in compress(range(len(body)), map(suspects.__contains__, starts)):
        row, start = body[place], starts[place]
        # A row labelled Total is no total if it is a component in a subsystem of that name.
        part = any(at(row, c).strip("-") for c in named if c != row.index(start))
        if filled(row) == filled(top):
            odd[place] = "repeated header"
        elif start[0] == "#" and len(filled(row)) == 1:
            odd[place] = "note"
        elif _TOTAL.fullmatch(words(start)) and not part:
            odd[place] = "totals"
    return odd


def _is_bare_total(body: list[list[str]], roles: list[str]) -> bool:
    """A last row that is labelled unlike the others and holds their sums is a totals row."""
    columns = [c for c, role in enumerate(roles) if role in (*COUNTS, "time", "gap", "length")]
    columns += [c for c, role in enumerate(roles) if role == "end" and is_number(at(body[-1], c))]
    if len(body) < 3 or not columns:
        return False
    first, last = body[0].index(filled(body[0])[0]), body[-1]
    said = re.search(r"\b(totals?|sum|all)\b", words(" ".join(last)))
    unlike = not is_number(at(last, first)) and all(is_number(at(r, first)) for r in body[:-1][:9])
    blank = not at(last, first) and all(at(row, first) for row in body[:-1])
    named = any(at(last, c) for c, role in enumerate(roles) if role in (*NAMES[1:3], "event"))
    labelled = said or ((unlike or blank) and at(roles, first) not in ("note", "mode"))
    return bool(labelled) and not named and all(_ends_in_sum(body, c) for c in columns)


def _ends_in_sum(body: list[list[str]], column: int) -> bool:
    numbers = [n for row in body if (n := parse(at(row, column)))]
    ways = [n.point or n.comma or 0 for n in numbers], [n.comma or n.point or 0 for n in numbers]
    return len(numbers) == len(body) and any(math.isclose(sum(x[:-1]), x[-1]) for x in ways)


def _check_widths(grid: Grid, roles: list[str], needed: list[int]) -> None:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    body, numbers, separator = grid
    if separator in (WORKBOOK, WHOLE_LINE):
        return
    width, after = len(roles), max(needed, default=len(roles) - 1) + 1
    ends_in_name = roles[after - 1] in NAMES[:5]
    numeric = 0
    if separator in (" ", ALIGNED):
        places = (c for row in body[:HEAD] for c, cell in enumerate(row[:width]) if is_number(cell))
        numeric = max(places, default=-1) + 1
    for number, row in zip(numbers, body, strict=True):
        if len(row) == width:
            continue
        # Free text in the last column may well hold the separator.
        slipped = ends_in_name or is_number(at(row, after))
        slipped = slipped or any(is_number(at(body[0], c)) > is_number(at(row, c)) for c in needed)
        if (slipped and any(row[width:])) or len(row) < numeric:
            raise InputError(
                f"Row {number} has {len(row):,} cells, but the header has {width}. "
                'Give each column a name and a value, and put quotes round "1,250" or any other '
                "cell that holds the separator."
            )
