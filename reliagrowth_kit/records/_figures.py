"""Whole columns of numbers: reading them with the file's decimal mark, and writing them back."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

from reliagrowth_kit import _formulas
from reliagrowth_kit.records import _numbers
from reliagrowth_kit.records._cells import IGNORE, Cells
from reliagrowth_kit.records._headers import COUNTS, NAMES, measure
from reliagrowth_kit.records._numbers import Number, hours, parse

_MAX_COUNT = 10**12
_BARE = str.maketrans("", "", "0123456789.,\n")
_PROOF = re.compile(r"[.,](\d{1,2}|\d{4,})(\n|$)")
_MARKS = {".": "A point: 1,250 is 1250", ",": "A comma: 1,250 is 1.25"}


def plain(cells: Sequence[str], *, roughly: bool = False) -> list[float] | None:
    """Return a whole column at once, if it holds only bare numbers that can be read in one way."""
    text = "\n".join(cells)
    doubtful = ("," in text or ("." in text and not roughly)) and not _PROOF.search(text)
    if text.translate(_BARE) or ("," in text and "." in text) or doubtful:
        return None
    try:
        values = list(map(float, text.replace(",", ".").split("\n") if "," in text else cells))
    except ValueError:
        return None
    return values if max(values) < math.inf else None


def peek(texts: Sequence[str]) -> list[float]:
    """Return a column's numbers roughly, for judging its role; none if it holds other cells."""
    if not texts or not _numbers.is_amount(texts[0]):
        return []
    if values := plain(texts, roughly=True):
        return values
    parsed = {cell: parse(cell) for cell in set(texts)}
    comma = _marks(parsed.values()) == {","}
    known = {x: n and (n.comma if comma or n.point is None else n.point) for x, n in parsed.items()}
    known = {x: hours(x) if value is None else value for x, value in known.items()}
    return [] if None in known.values() else [known[cell] or 0.0 for cell in texts]


def adds_up(cells: Cells, parts: int, sums: int) -> bool:
    """Whether one column is the running total of another, from the top or from the bottom."""
    for ends in (slice(50), slice(None, -51, -1)) if parts != sums else ():
        a, b = peek(cells.columns[parts][ends]), peek(cells.columns[sums][ends])
        close = (math.isclose(x, y, rel_tol=5e-3) for x, y in zip(accumulate(a), b, strict=True))
        if a and b and a != b and all(close):
            return True
    return False


def numbers(cells: Cells, column: int, blank: Any = ..., *, signed: bool = False) -> list[Any]:
    """Return a column in one unit. An empty cell is refused, or gives `blank`.

    A `signed` column may hold negative numbers and percentages; any other may hold durations.
    """
    texts = cells.columns[column]
    if "decimal mark" not in cells.values and (values := plain(texts)):
        if "," in "".join(texts):
            cells.note("comma read as the decimal mark")
        return values
    known: dict[str, Any] = {} if blank is ... else {"": blank}
    units = set()
    for place, cell in enumerate(texts):
        if cell in known:
            continue
        number = parse(cell[:-1].rstrip() if signed and cell.endswith("%") else cell)
        if number is None and not signed and (span := hours(cell)) is not None:
            number = Number(span, span, unit(cells, column) or "")
        if number is None:
            cells.fail(place, column, "is not a number. Write a plain number, or delete the row.")
        units |= {measure(number.unit) or number.unit} - {""}
        if len(units) > 1:
            cells.fail(place, column, "is not in the unit of the rows above. Use one unit.")
        if (value := _value(cells, place, column, number)) < 0 and not signed:
            cells.fail(place, column, "is negative. It must be 0 or more.")
        known[cell] = float(f"{value / 100:.15g}") if cell.endswith("%") else value
    return [known[cell] for cell in texts]


def counts(cells: Cells, column: int, blank: Any = ...) -> list[Any]:
    texts = cells.columns[column]
    digits = "".join(seen := set(texts))
    if digits.isascii() and digits.isdigit() and all(seen) and max(map(len, seen)) < 13:
        return list(map({text: int(text) for text in seen}.get, texts))
    values = numbers(cells, column, blank)
    for place in (i for i, x in enumerate(values) if x and (x % 1 or x > _MAX_COUNT)):
        cells.fail(place, column, f"must be a whole number, at most {_MAX_COUNT:,}.")
    return [None if value is None else int(value) for value in values]


def unit(cells: Cells, column: int) -> str | None:
    """Return the unit of a column of times, from its cells or its header."""
    last, named = cells.columns[column][-1], measure(cells.header[column])
    if number := parse(last):
        return measure(number.unit) or named
    return "hours" if hours(last) and (named != "minutes" or last.count(":") != 1) else named


def _value(cells: Cells, place: int, column: int, number: Number) -> float:
    """Read 1,250 or 1.250 by the file's decimal mark, or ask."""
    mark = "," if number.point is None else "."
    if number.ambiguous:
        if not cells.mark:
            low, high = sorted([number.point or 0.0, number.comma or 0.0])
            complaint = (
                f"could be {low:g} or {high:g}, and nothing else in the record tells which. "
                f"Choose the decimal mark, or write it as {high:g} or as {low:.4f}."
            )
            found = "decimal mark" not in cells.values and _mark(cells)
            cells.mark = found or cells.settle(place, column, complaint, "decimal mark", _MARKS)
        mark = cells.mark
    if mark == "," or number.ambiguous:
        cells.note(f"{'point' if mark == '.' else 'comma'} read as the decimal mark")
    return (number.point if mark == "." else number.comma) or 0.0


def _marks(numbers: Iterable[Number | None]) -> set[str]:
    """Return the decimal marks that these numbers prove: 2.5 a point, 2,5 or 1.250,0 a comma."""
    return {"." if n.comma is None else "," for n in numbers if n and None in (n.point, n.comma)}


def _mark(cells: Cells) -> str | None:
    """Find the decimal mark: from the needed numbers, or else from the other columns."""
    roles = [cells.used.get(c, role).rstrip("?") for c, role in enumerate(cells.roles)]
    figures = (c for c, role in enumerate(roles) if role not in (*NAMES, "order", "date"))
    parsed = {
        c: {x: n for x in dict.fromkeys(cells.columns[c]) if (n := parse(x))} for c in figures
    }
    needed = [c for c in parsed if roles[c] not in ("", "note", IGNORE)]
    if found := _marks(n for c in needed for n in parsed[c].values()):
        return found.pop() if len(found) == 1 else None
    for column in (parsed[c].values() for c in needed if roles[c] in COUNTS):
        # A count has no decimals, unless its whole column is padded, as in 25.000.
        for point, comma in [(n.point or 0, n.comma or 0) for n in column if n.ambiguous][:1]:
            if min(point, comma) % 1 or not all(n.ambiguous for n in column if n.point):
                return "." if point > comma else ","
    if len(found := _marks(n for c in parsed for n in parsed[c].values())) == 1:
        return found.pop()
    # Take 1.234 as written, but not 1.250 among whole numbers or between semicolons.
    for c in needed:
        doubtful = [cell for cell, n in parsed[c].items() if n.ambiguous]
        padded = len(doubtful) < len(parsed[c]) and re.search(r"\.\d\d0", " ".join(doubtful))
        foreign = cells.separator == ";" or (padded and cells.separator != ",")
        if doubtful and ("," in "".join(doubtful) or foreign):
            return None
    return "."


def heading(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def write(header: Iterable[str], columns: Iterable[Sequence[Any]]) -> str:
    """Write columns as CSV that reads back the same, and in which no name is a formula."""

    def cell(value: Any) -> str:
        if isinstance(value, list | tuple):
            return "; ".join(map(cell, value))
        if isinstance(value, str):
            text = _formulas.inert(value)
            return '"' + text.replace('"', '""') + '"' if re.search('[,"\n]', text) else text
        return "" if value is None else _numbers.write(value)

    def texts(column: Sequence[Any]) -> Iterable[Any]:
        if (types := set(map(type, column))) == {float}:
            return _numbers.write(*column).split()
        if types == {int} or types <= {str, type(None)}:
            written = str if types == {int} else cell
            return map({value: written(value) for value in set(column)}.get, column)
        return map(cell, column)

    table = [list(texts(column)) for column in columns]
    return "\n".join([",".join(header), *map(",".join, zip(*table, strict=True)), ""])
