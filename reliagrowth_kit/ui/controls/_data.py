"""The controls that hold a user's records.

The value is text, as the user gave it. What the user chose in the form is the value of a
companion control, ``<name>_choices``: the ``columns`` and ``values`` for `records.understand`,
and the ``head`` of the text that they were chosen for.
"""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from reliagrowth_kit import _checks, _formulas, records
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.records import Reading
from reliagrowth_kit.records._components import KEYS
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls._plain import Control, Text, Values, checked_text


@dataclass(frozen=True)
class Choices(Control):
    """What the user chose in a record's form."""

    def clean(self, value: Any) -> dict[str, Any]:
        def texts(part: Any) -> bool:
            return isinstance(part, list) and all(isinstance(x, str) for x in part)

        parts = _checks.instance(self.name, value, dict)
        columns, values = parts.get("columns", {}), parts.get("values", {})
        if not (
            parts.keys() <= {"head", "columns", "values"}
            and isinstance(columns, dict)
            and isinstance(values, dict)
            and texts([parts.get("head", ""), *columns, *values, *values.values()])
            and all(isinstance(x, str) or texts(x) for x in columns.values())
        ):
            _checks.refuse(self.name, value, "the columns and values chosen in the form")
        checked_text(self.name, json.dumps(value, ensure_ascii=False))
        return parts


@dataclass(frozen=True, kw_only=True)
class Data(Control):
    """A user's data. `record` is its kind in `records`, or a `records.Table`.

    The default and the other `examples` are not the user's: the page uses them, but shows an
    empty box.
    """

    record: str | records.Table
    examples: tuple[str, ...] = ()

    def clean(self, value: Any) -> str:
        return checked_text(self.name, value)

    @property
    def companions(self) -> tuple[Control, ...]:
        return (Choices(f"{self.name}_choices", f"How to read: {self.label}", {}, tip=""),)

    def is_example(self, text: str) -> bool:
        return bool(text) and (text == self.default or text in self.examples)

    def owned(self, text: str) -> str:
        """Return the value for the user's text, which may happen to be an example's too."""
        return text + "\n" * self.is_example(text)

    def written(self, values: Values) -> str:
        """Return the value as text."""
        return values[self.name]

    def own(self, values: Values) -> bool:
        """Whether the value holds data of the user's."""
        text = self.written(values)
        return not _is_blank(text) and not self.is_example(text)

    def choices(self, values: Values) -> dict[str, Any]:
        """Return the form's ``columns`` and ``values``, unless they were for another text."""
        chosen, its = values.get(f"{self.name}_choices") or {}, head(self.written(values))
        fits = chosen.get("head", its) == its
        return {part: chosen[part] for part in ("columns", "values") if fits and chosen.get(part)}

    def as_released(self, text: str) -> dict[str, Any]:
        """Return the choices that keep text of format version 1 as it was read then.

        That reader took the rows as listed, and left out every column but those of the data.
        """
        released = isinstance(self.record, str) and self.record != "log"
        if not (form := released and getattr(_attempt(self.record, text, "{}"), "form", None)):
            return {}
        roles = dict(zip(form.header, form.roles, strict=True))
        if self.record == "failure_times" and list(roles.values()).count("") == 1:
            timed = {"time", "gap", "pooled"} & set(roles.values())
            roles = {name: role or ("" if timed else "time") for name, role in roles.items()}
        unread = ("", "order", "stage", "unit", "relevant", "event", "needs")
        columns: dict[str, Any] = {x: name for name, x in roles.items() if x == "time"}
        columns |= {"ignore": left} if (left := [n for n in roles if roles[n] in unread]) else {}
        plain, kept = (
            _attempt(self.record, text, json.dumps(x)) for x in ({}, {"columns": columns})
        )
        same = not isinstance(kept, Reading) or kept.data == getattr(plain, "data", None)
        return {} if same else {"head": head(text), "columns": columns}

    def read(self, values: Values, record: str | None = None) -> Reading | None:
        """Return the data, or None if there are none. `record` reads them as another kind."""
        control = self if record is None else replace(self, record=record)
        if isinstance(found := control.attempt(values), InputError):
            raise InputError(said(found), parameter=self.name)
        return found

    def attempt(self, values: Values) -> Reading | InputError | None:
        record = self.at(values).record
        return _attempt(record, self.written(values), json.dumps(self.choices(values)))

    def code(self, values: Values) -> str:
        """Return an expression that gives the same `Reading`, given ``io`` and ``records``."""
        lines = self.written(values).splitlines(keepends=True)
        text = "\n".join(map(repr, lines)) if 0 < len(lines) < 40 else repr("".join(lines))
        file = source.Name(source.call("io.StringIO", source.Name(text)))
        kind = self.record if isinstance(self.record, str) else replace(self.record, example=())
        return source.call("records.understand", kind, file, **self.choices(values))


@dataclass(frozen=True, kw_only=True)
class Record(Data, Text):
    """The user's data as text: typed, pasted or uploaded."""


@dataclass(frozen=True, kw_only=True)
class Sheet(Data):
    """The user's data as a table: edited cell by cell, pasted or uploaded.

    `new_row` is what "Add a row" adds, with ``{}`` standing for the row's number. `columns` are
    the keys of the columns that are shown, by default all those of the `record`.
    """

    record: str | records.Table = ""
    columns: tuple[str, ...] = ()
    new_row: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.record:
            texts = [records.Column(key, type="text", optional=True) for key in self.columns]
            object.__setattr__(self, "record", records.Table(self.name, texts))
        if not self.columns:
            object.__setattr__(self, "columns", _keys(self.record))

    @property
    def labels(self) -> list[str]:
        declared = () if isinstance(self.record, str) else self.record.columns
        labels = {column.key: column.label for column in declared}
        return [labels.get(key, key.replace("_", " ").capitalize()) for key in self.columns]

    def rows(self, text: str, choices: dict[str, Any] | None = None) -> list[list[str]]:
        """Return the cells: as typed if they are in our columns, else as they are understood."""
        if _is_blank(text):
            return []
        if (choices or {}).get("columns") or not set(head(text).split(",")) <= {*self.columns}:
            found = _attempt(self.record, text, json.dumps(choices or {}))
            if not isinstance(found, Reading):
                return []
            text = found.text
        keys = head(text).split(",")
        rows = (dict(zip(keys, r, strict=True)) for r in sheet_rows(self.name, text, len(keys)))
        return [[_formulas.plain(row.get(key, "")) for key in self.columns] for row in rows]

    def text(self, rows: list[list[str]]) -> str:
        """Return the value that holds these `rows`."""
        kept = ([_formulas.inert(x) if x[:1] == "'" else x for x in row] for row in rows)
        return self.owned(sheet_text(self.columns, kept)) if rows else ""


def head(text: str) -> str:
    """Return the first line that is not blank."""
    return text[:2000].lstrip().partition("\n")[0].rstrip()[:300]


def said(error: InputError) -> str:
    """Return a reader's complaint, without its hint for Python."""
    return getattr(error, "plain", str(error))


def _keys(record: str | records.Table) -> tuple[str, ...]:
    return KEYS if isinstance(record, str) else tuple(column.key for column in record.columns)


def _is_blank(text: str) -> bool:
    return not text or text.isspace()


@lru_cache(maxsize=8)  # the control and the computation both read the same text
def _attempt(record: Any, text: str, choices: str) -> Reading | InputError | None:
    only = head(text)
    header_alone = set(only.split(",")) <= {*_keys(record)} and not text[len(only) :].strip(",\n")
    if header_alone or _is_blank(text):
        return None
    try:
        return records.understand(record, io.StringIO(text), **json.loads(choices))
    except InputError as error:
        return error.with_traceback(None)


def reading(record: str | records.Table, text: str) -> Reading | None:
    """Read text for which nothing was chosen in a form; None if it is blank."""
    if isinstance(found := _attempt(record, text, "{}"), InputError):
        raise InputError(said(found))
    return found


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
        raise InputError(f"{name} is not a table: {error}.", parameter=name) from None
    return [(row + [""] * width)[:width] for row in rows[1:]]
