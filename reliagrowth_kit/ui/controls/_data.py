"""The controls that hold a user's records."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from reliagrowth_kit import records
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.ui.controls._plain import Control, Text, checked_text


@dataclass(frozen=True, kw_only=True)
class Record(Text):
    """The user's data as text: typed, pasted or uploaded. `record` is its kind in `records`."""

    record: str


@dataclass(frozen=True, kw_only=True)
class Sheet(Control):
    """A table edited cell by cell, held as CSV text under the header `columns`.

    `new_row` is what "Add a row" adds, with ``{}`` standing for the row's number; without it the
    rows are fixed. With a `record` kind, the table can be uploaded or pasted as well.
    """

    columns: tuple[str, ...]
    new_row: tuple[str, ...] = ()
    record: str | None = None

    def clean(self, value: Any) -> str:
        return checked_text(self.name, value)

    def rows(self, text: str) -> list[list[str]]:
        """Return the cells as the user wrote them, without a record's guard against formulas."""
        if self.record and not text.startswith(",".join(self.columns)):
            found = reading(self.record, text)
            text = found.text if found else ""
        rows = sheet_rows(self.name, text, len(self.columns))
        return [[x[1:] if self._guarded(x) else x for x in row] for row in rows]

    def text(self, rows: list[list[str]]) -> str:
        """Return the value that holds these `rows`."""
        kept = ([f"'{x}" if self._guarded(x) else x for x in row] for row in rows)
        return sheet_text(self.columns, kept)

    def _guarded(self, cell: str) -> bool:
        return bool(self.record and re.match("'+[-=+@]", cell))


@lru_cache(maxsize=4)  # the control and the computation both read the same text
def reading(record: str, text: str) -> records.Reading | None:
    """Read the text of a `Record` or a `Sheet`; None if it is blank."""
    return records.understand(record, io.StringIO(text)) if text.strip() else None


def sheet_text(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Write the value of a `Sheet`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *rows])
    return text.getvalue()


def sheet_rows(name: str, text: str, width: int) -> list[list[str]]:
    """Return the cells under a `Sheet`'s header, with every row cut or padded to the width."""
    try:
        rows = [row for row in csv.reader(io.StringIO(text, newline="")) if row]
    except csv.Error as error:
        raise InputError(f"{name} is not a table: {error}.") from None
    return [(row + [""] * width)[:width] for row in rows[1:]]
