"""From text or sheets to one table: the separator, the header, and which rows are not data."""

import math
import re
from collections.abc import Mapping
from itertools import compress, zip_longest
from typing import Any

from reliagrowth_kit._checks import InputError, brief
from reliagrowth_kit.records import _grid, _headers
from reliagrowth_kit.records._cells import Ask, Cells, Form, Question
from reliagrowth_kit.records._grid import ALIGNED, HEAD, WHOLE_LINE, WORKBOOK, Grid, at, filled
from reliagrowth_kit.records._headers import COUNTS, END, NAMES, UNIT, Header, Kind, is_units, words
from reliagrowth_kit.records._numbers import is_number, parse

Values = Mapping[str, Any]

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
NO_DATA = "The record holds no data. "


def from_text(text: str, kind: Kind, values: Values) -> Cells:
    """Split first: a mark that divides the rows alike wins over spaces and a decimal comma."""
    text = _grid.normal(text).rstrip(" \n")
    if (lines := text.count("\n")) > _grid.MAX_ROWS + HEAD:
        rows = re.subn(r"[^\s,;][^\n]*", "", text, count=_grid.MAX_ROWS + HEAD + 1)[1]
        _grid.limit_rows(max(rows, lines // 3), spare=HEAD)
    text, separators = _grid.separators(text)
    whole = _grid.head(text, WHOLE_LINE)
    tables = [t for s in separators if (t := _as_table(_grid.head(text, s), whole, kind))]
    if tables:
        _, separator, header = max(tables, key=lambda table: table[0])
        return _table(_grid.split(text, separator), header, kind, values)
    grid = _grid.split(text, WHOLE_LINE)
    return _table(grid, _headers.find_header(whole, kind), kind, values)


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
    sizes = [n.point or n.comma or 0.0 for n in map(parse, flat) if n]
    ragged = any(len(row) != len(cells) for row in body)
    return ragged or sizes == sorted(sizes) or all(map(is_number, lines))


def from_sheets(sheets: dict[str, Grid], kind: Kind, values: Values) -> tuple[Grid, list[str]]:
    """Take the one sheet that holds this kind of record, and say which it was."""
    if not sheets:
        raise InputError(NO_DATA + kind.needs)
    headers = {name: h for name, grid in sheets.items() if (h := _headers.find_header(grid, kind))}
    fitting = [name for name in headers if headers[name].known] or list(headers or sheets)
    if values.get("sheet") in sheets:
        fitting = [values["sheet"]]
    if any(sheets[name].rows != sheets[fitting[0]].rows for name in fitting):
        raise Question(
            f"The sheets {', '.join(map(brief, fitting[:9]))} could each hold the record. Choose.",
            Form(asks=[Ask("sheet", "The sheet", {name: name for name in sheets})]),
            f"sheet={fitting[0]!r}",
        )
    return sheets[fitting[0]], [f"sheet {fitting[0]}"] * (len(sheets) > 1)


def from_grid(grid: Grid, kind: Kind, values: Values) -> Cells:
    """Read a workbook's sheet."""
    for number, row in zip(grid.numbers[:2], grid.rows, strict=False):
        if filled(row) and all(isinstance(cell, _grid.Unsaved) for cell in filled(row)):
            raise InputError(f"Row {number} {_grid.UNSAVED}")
    if all(len(filled(row)) == 1 for row in grid.rows):
        lines = {n: filled(row)[0] for n, row in zip(grid.numbers, grid.rows, strict=True)}
        if all(re.search(r"[,;\t]", line) for line in list(lines.values())[-2:]):
            # A CSV file opened with the wrong separator lands in one column.
            text = "\n".join(lines.get(n + 1, "") for n in range(max(lines)))
            return from_text(text, kind, values)
        grid = Grid([[line] for line in lines.values()], grid.numbers, WHOLE_LINE, grid.notes)
        return _table(grid, _headers.find_header(grid, kind), kind, values)
    if len(grid.rows) == 1 and kind.loose:
        cells = filled(grid.rows[0])
        grid = Grid([[cell] for cell in cells], grid.numbers * len(cells), WHOLE_LINE, grid.notes)
        return _table(grid, _headers.find_header(grid, kind), kind, values)
    return _table(
        grid, _headers.find_header(grid, kind) or _headers.guess_header(grid, kind), kind, values
    )


def _table(grid: Grid, header: Header | None, kind: Kind, values: Values) -> Cells:
    if not grid.rows:
        raise InputError(NO_DATA + kind.needs)
    if grid.separator == WHOLE_LINE and kind.loose:
        if header and header.known:
            return kind.loose(_under(header, grid, kind, values))
        return kind.loose(_under(Header(-1, [""]), grid, kind, values))
    if not (header and header.known) and (turned := _sideways(grid, kind)):
        return _under(
            _headers.find_header(turned, kind) or Header(0, [], True), turned, kind, values
        )
    if header is None:
        first = next((i for i, row in enumerate(grid.rows) if len(filled(row)) > 1), 0)
        width = max(map(len, grid.rows[first : first + HEAD]))
        header = Header(first - 1, [""] * min(width, _grid.MAX_COLUMNS))
    return _under(header, grid, kind, values)


def _sideways(grid: Grid, kind: Kind) -> Grid | None:
    """Turn a table whose header runs down its first column."""
    if not 1 < len(grid.rows) <= 8 or grid.separator == " ":
        return None
    rows = [list(cells) for cells in zip_longest(*grid.rows, fillvalue="")]
    turned = _grid.make(rows, range(1, len(rows) + 1), grid.separator)
    turned.notes = [*grid.notes, "read sideways, so that a row here is a column there"]
    header = _headers.find_header(turned, kind)
    fits = header and header.place == 0 and header.known and all(header.cells)
    return turned if fits and len(turned.rows) > 2 else None


def _under(header: Header, grid: Grid, kind: Kind, values: Values) -> Cells:
    """Return the data below a header, and note every row that is left out."""
    names, start = list(header.cells), header.place + 1
    body, numbers = grid.rows[start:], grid.numbers[start:]
    titles = start - any(names)
    margins = dict(zip(grid.numbers[:titles], grid.rows, strict=False))
    left: dict[str, list[int]] = {"title": list(margins)}

    def drop(place: int, reason: str) -> None:
        margins[numbers[place]] = body.pop(place)
        left.setdefault(reason, []).append(numbers.pop(place))

    if any(names) and body and is_units(body[0]) and not any(map(kind.is_value, body[0])):
        names = [f"{a} {b}".strip() for a, b in zip_longest(names, body[0], fillvalue="")]
        drop(0, "units")
    roles = [kind.role(name).rstrip("?") if name else "" for name in names]
    needed = [c for c, role in enumerate(roles) if role not in ("", "note", "order")]
    while len(body) > 1 and len(margins) < 2 * HEAD and _is_footer(body, numbers, kind):
        drop(-1, "note")
    odd = _odd_rows(body, grid.rows[header.place] if any(names) else [], roles)
    if odd:
        for place, reason in odd.items():
            margins[numbers[place]] = body[place]
            left.setdefault(reason, []).append(numbers[place])
        keep = [place not in odd for place in range(len(body))]
        body, numbers = list(compress(body, keep)), list(compress(numbers, keep))
    if not body:
        raise InputError(f"{NO_DATA}Add rows below the header in row {grid.numbers[header.place]}.")
    _grid.limit_rows(len(body))
    if _is_bare_total(body, roles):
        drop(-1, "totals")
    for number, row in zip(grid.numbers[:titles], grid.rows, strict=False):
        shape = [kind.is_value(cell) or is_number(cell) for cell in filled(row)]
        same = shape == [kind.is_value(cell) or is_number(cell) for cell in filled(body[0])]
        if same and any(shape) and (shape[0] or number == grid.numbers[titles] - 1):
            if not shape[0] and re.search(rf"(?i){END}|:$|\b({_SUMS})", filled(row)[0]):
                continue
            raise InputError(
                f"Row {number} looks like data, but is above the header in row "
                f"{grid.numbers[titles]}. Move the header to the top, or delete the row."
            )
    if any(map(is_number, names)):  # A remark beside the header, such as the end of the test.
        margins[grid.numbers[header.place]] = names[max(needed[:1], default=0) + 1 :]
    width = len(names)
    if grid.separator == WORKBOOK:
        width = min(max(width, *map(len, body)), _grid.MAX_COLUMNS)
    if set(map(len, body)) != {width}:
        _check_widths(body, numbers, roles, needed, grid.separator)
        if width * len(body) > 20_000_000:
            raise InputError(
                "The table is over the limit of 20,000,000 cells. Delete some columns."
            )
        body = [row + [""] * (width - len(row)) for row in body]
    columns = [[row[c] for row in body] for c in range(width)]
    names += [""] * (width - len(names))
    cells = Cells(kind, names, columns, numbers, grid.separator, values, list(grid.notes), margins)
    if width == 1 and any(names) and numbers[-1] - numbers[0] >= len(body) + len(odd):
        cells.note("empty rows skipped")
    for reason, dropped in left.items():
        cells.note_rows(reason, sorted(dropped))
    return cells


def _is_footer(body: list[list[str]], numbers: list[int], kind: Kind) -> bool:
    """Tell a closing remark from a last row that is incomplete."""
    row, above = filled(body[-1]), filled(body[-2])
    if len(row) > 1 and any(map(kind.is_value, row)):
        return False
    apart = numbers[-1] > numbers[-2] + 1 and len(row) == 1 < len(above)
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
    odd = {}
    for place in compress(range(len(body)), map(suspects.__contains__, starts)):
        row, start = body[place], starts[place]
        named = (at(row, c) for c, role in enumerate(roles) if role in NAMES[:3])
        if filled(row) == filled(top):
            odd[place] = "repeated header"
        elif start[0] == "#" and len(filled(row)) == 1:
            odd[place] = "note"
        # A row labelled Total is no total if it is a component in a subsystem of that name.
        elif _TOTAL.fullmatch(words(start)) and sum(bool(x.strip("-")) for x in named) <= (
            roles[row.index(start) :][:1] in [[name] for name in NAMES[:3]]
        ):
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
    named = any(at(last, c) for c, role in enumerate(roles) if role in (*NAMES[1:3], "event"))
    named = named or (not said and roles[first:][:1] in (["note"], ["mode"]))
    if named or not (
        said or unlike or (not at(last, first) and all(at(r, first) for r in body[:-1]))
    ):
        return False
    for column in columns:
        numbers = [n for row in body if (n := parse(at(row, column)))]
        readings = [n.point or n.comma for n in numbers], [n.comma or n.point for n in numbers]
        if len(numbers) < len(body) or not any(
            math.isclose(sum(x or 0.0 for x in values[:-1]), values[-1] or 0.0)
            for values in readings
        ):
            return False
    return True


def _check_widths(
    body: list[list[str]], numbers: list[int], roles: list[str], needed: list[int], separator: str
) -> None:
    """Refuse a row whose cells may have slipped into the wrong columns."""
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
