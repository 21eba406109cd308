"""Rows of cells, and how text is cut into them."""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import compress, islice
from typing import Any, NamedTuple

from reliagrowth_kit._checks import InputError

MAX_BYTES = 5 * 2**20
"""The largest file or text. A workbook may unpack to ten times as much."""
MAX_ROWS = 100_000
"""The most rows, trials or failure times in a record."""
MAX_COLUMNS = 1_000
"""The most columns in a table with a header."""
MAX_CELLS = 20_000_000
HEAD = 100
"""The header is sought among this many rows."""

WHOLE_LINE, WORKBOOK, ALIGNED = "", "workbook", "  "
UNSAVED = (
    "holds a formula with no saved value. "
    "Open the workbook in a spreadsheet program and save it, or paste the values."
)

_EDGES = " \t\n\u2007\u2009\u200b\u200e\u200f\u202a\u202c\u202f\u2060\u3000"
_RULE = re.compile(r"[-=_+|:\s]{3,}")
_END = "\x01"


class Exact(str):
    """A number from a workbook, whose point is decimal whatever the user's locale."""


class Unsaved(str):
    """A formula whose value the workbook does not hold."""


class Grid(NamedTuple):
    """The rows that are not empty, their numbers in the user's editor, and what separated them."""

    rows: list[list[str]]
    numbers: list[int]
    separator: str


def at(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Iterable[str]) -> list[str]:
    return [cell for cell in row if cell]


def grouped(groups: Sequence[Hashable], values: Iterable[Any]) -> dict[Any, list[Any]]:
    """Return the values of each group, in the order of their rows."""
    if len(set(groups)) < 2:
        return {groups[0] if groups else "": list(values)}
    found = defaultdict(list)
    for group, value in zip(groups, values, strict=False):
        found[group].append(value)
    return found


def limit(over: bool, what: str, mend: str) -> None:
    if over:
        raise InputError(f"The record is over the limit of {what}. {mend}")


def limit_rows(count: int, *, spare: int = 0) -> None:
    limit(count > MAX_ROWS + spare, f"{MAX_ROWS:,} rows or values", "Use a part of it.")


def normal(text: str) -> str:
    """Give accented letters and spaces their usual form."""
    return unicodedata.normalize("NFC", text.replace("\ufeff", "")).replace("\xa0", " ")


def clean(cell: str) -> str:
    """Trim a cell, and put it on one line."""
    if not cell.isprintable():
        cell = re.sub(r"[\x00-\x1f\u2028\u2029]+", " ", cell)
    return cell.strip().strip(_EDGES)


def make(rows: list[list[str]], numbers: Iterable[int], separator: str, ruled: bool = True) -> Grid:
    """Return the grid of the rows that are neither empty nor only a rule."""
    keep = list(map(any, rows))
    if ruled:
        keep = [k and not _RULE.fullmatch("".join(row)) for k, row in zip(keep, rows, strict=True)]
    return Grid(list(compress(rows, keep)), list(compress(numbers, keep)), separator)


def head(text: str, separator: str) -> Grid:
    """Take a forgiving look at the first rows."""
    lines = text[:200_000].split("\n")
    full = list(islice((i for i, line in enumerate(lines, 1) if line.strip(" \t,;")), 2 * HEAD))
    return split("\n".join(lines[: max(full, default=0)]), separator, check=False)


def split(text: str, separator: str, *, check: bool = True) -> Grid:
    lines = text.split("\n")
    numbers: Iterable[int] = range(1, len(lines) + 1)
    if separator == WHOLE_LINE:
        rows = [[line.strip(" \t,;|")] for line in lines]
        if '"' in text:  # A bare "" stays: it is how a program writes an empty cell in one column.
            rows = [[re.sub(r'^"([^"]+)"$', r"\1", row[0])] for row in rows]
    elif separator == ALIGNED:
        rows = [[c.strip('"') for c in re.split(r"\s{2,}|\t", line.strip())] for line in lines]
    elif separator == " ":
        rows, numbers = _quoted([line.replace("\t", " ").strip() for line in lines], " ", check)
    elif '"' in text:
        rows, numbers = _quoted(lines, separator, check)
    else:
        rows = [line.split(separator) for line in lines]
    # Most files need no trimming, and searching the whole text once is far quicker than trying.
    bare = f"\n{text}\n".replace(separator or "\n", "\n")
    if not bare.isascii() or any(mark in bare for mark in ("\n ", " \n", "\t", '"')):
        rows = [list(map(clean, row)) for row in rows]
    ruled = re.search(r"\n[-=_+|:]{1,999}[\s\"]", bare) or " --" in bare
    return make(rows, numbers, separator, bool(ruled))


def _quoted(lines: list[str], separator: str, check: bool) -> tuple[list[list[str]], list[int]]:
    # A quote that is never closed swallows the end mark, and so gives itself away.
    feed = (line + "\n" for line in [*lines, _END])
    reader = csv.reader(feed, delimiter=separator, skipinitialspace=True)
    rows, numbers, number = [], [], 1
    try:
        for cells in reader:
            if cells == [_END]:
                break
            if check and reader.line_num > number and _swallows_rows(cells, separator):
                raise csv.Error
            rows.append(cells)
            numbers.append(number)
            number = reader.line_num + 1
    except csv.Error:
        if check:
            raise InputError(
                f'Row {number} has a quotation mark (") that is not closed, or a very long cell. '
                "Close the quotation, or remove the mark."
            ) from None
    return rows, numbers


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Tell a note of several lines from whole rows caught between two stray quotes."""
    later = ((c, line) for c, cell in enumerate(cells) for line in cell.split("\n")[1:])
    rows = (line for c, line in later if line.count(separator) >= max(c, 1))
    return _END in "".join(cells) or any(re.match(r"\S*\d|\S+[,;\t]\S", line) for line in rows)
