"""What the controls that hold a user's records share, and the reading of their text."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from reliagrowth_kit import _checks, records
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.records._components import KEYS
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls._base import Control, Values, checked_text

Kind = str | records.Table
Attempt = records.Reading | InputError | None


@dataclass(frozen=True)
class Choices(Control):
    """A form's ``columns`` and ``values``, and the ``head`` of the text that they are for."""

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
    """A user's data, as text. `record` is its kind in `records`, or a `records.Table`.

    The default and the other `examples` are not the user's: the page uses them, but shows an
    empty box. What was chosen in the form is held by a companion, ``<name>_choices``.
    """

    record: Kind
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
        return values[self.name]

    def own(self, values: Values) -> bool:
        """Whether the value holds data of the user's."""
        text = self.written(values)
        return bool(text.strip()) and not self.is_example(text)

    def choices(self, values: Values) -> dict[str, Any]:
        """Return the form's ``columns`` and ``values``, unless they were for another text."""
        chosen, its = values.get(f"{self.name}_choices") or {}, head(self.written(values))
        fits = chosen.get("head", its) == its
        return {part: chosen[part] for part in ("columns", "values") if fits and chosen.get(part)}

    def read(self, values: Values, record: str | None = None) -> records.Reading | None:
        """Return the data, or None if there are none. `record` reads them as another kind."""
        control = self if record is None else replace(self, record=record)
        if isinstance(found := control.attempt(values), InputError):
            raise InputError(said(found), parameter=self.name)
        return found

    def attempt(self, values: Values) -> Attempt:
        record = self.at(values).record
        return understood(record, self.written(values), json.dumps(self.choices(values)))

    def code(self, values: Values) -> str:
        """Return an expression that gives the same `Reading`, given ``io`` and ``records``."""
        lines = self.written(values).splitlines(keepends=True)
        text = "\n".join(map(repr, lines)) if 0 < len(lines) < 40 else repr("".join(lines))
        file = source.Name(source.call("io.StringIO", source.Name(text)))
        kind = self.record if isinstance(self.record, str) else replace(self.record, example=())
        return source.call("records.understand", kind, file, **self.choices(values))


def head(text: str) -> str:
    """Return the first line that is not blank."""
    return text[:2000].lstrip().partition("\n")[0].rstrip()[:300]


def said(error: InputError) -> str:
    """Return a reader's complaint, without its hint for Python."""
    return getattr(error, "plain", str(error))


def keys(record: Kind) -> tuple[str, ...]:
    return KEYS if isinstance(record, str) else tuple(column.key for column in record.columns)


@lru_cache(maxsize=8)  # the control and the computation both read the same text
def understood(record: Kind, text: str, choices: str = "{}") -> Attempt:
    """Return the data, the complaint, or None if there are no rows. `choices` is JSON."""
    only = head(text)
    header_alone = set(only.split(",")) <= {*keys(record)} and not text[len(only) :].strip(",\n")
    if header_alone or not text.strip():
        return None
    try:
        return records.understand(record, io.StringIO(text), **json.loads(choices))
    except InputError as error:
        return error.with_traceback(None)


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
