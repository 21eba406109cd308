"""Tables that a page declares for itself, with typed columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from reliagrowth_kit._checks import choice
from reliagrowth_kit._words import counted, listed
from reliagrowth_kit.records._cells import Cells, Reading
from reliagrowth_kit.records._figures import counts, numbers, unit, write
from reliagrowth_kit.records._headers import Kind, lookup, words


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a `Table`. `key` names it in the rows read, and `label` on a page.

    `type` is "number" (70% is 0.7), "count", "text", "numbers" (several in one cell) or "word",
    for which `words` maps each meaning to its other words. These and the other headers in `names`
    are separated by commas. An `optional` column or cell may be empty, which gives None.
    `unit_of` is the key of an earlier column whose unit of time this one must share.
    """

    key: str
    label: str = ""
    _: KW_ONLY
    type: str = "number"
    names: str = ""
    words: Mapping[str, str] = field(default_factory=dict)
    optional: bool = False
    unit_of: str = ""

    def __post_init__(self) -> None:
        choice("type", self.type, ("number", "count", "text", "numbers", "word"))
        object.__setattr__(self, "label", self.label or self.key.replace("_", " ").capitalize())


@dataclass(frozen=True, eq=False)
class Table:
    """A kind of record that `understand` reads into a tuple of row dicts, by its `columns`.

    The rows in `example` fill its template.
    """

    name: str
    columns: Sequence[Column]
    example: Sequence[Sequence[Any]] = ()

    def write(self, rows: Iterable[Sequence[Any]]) -> str:
        """Return text that reads back as these rows of cells."""
        width = len(self.columns)
        padded = [[*row, *[None] * width][:width] for row in rows]
        return write([column.key for column in self.columns], zip(*padded, strict=True))

    @cached_property
    def _kind(self) -> Kind:
        vocabulary = _vocabulary({c.key: f"{c.label},{c.names}" for c in self.columns})
        needed = [column for column in self.columns if not column.optional]
        return Kind(
            roles={column.key: column.label for column in self.columns},
            role=lambda header: lookup(header, vocabulary),
            complete=lambda roles: bool(roles) and {column.key for column in needed} <= roles,
            read=self._read,
            template=self.write(self.example),
            needs=f"Name the columns {listed((c.label for c in needed), most=9)}, in one row.",
        )

    def _read(self, cells: Cells) -> Reading:
        places = [(cells.take if c.optional else cells.need)(c.key, bool) for c in self.columns]
        table = [
            [None] * len(cells.rows) if place is None else _values(cells, place, column)
            for column, place in zip(self.columns, places, strict=True)
        ]
        keys = [column.key for column in self.columns]
        rows = tuple(dict(zip(keys, row, strict=True)) for row in zip(*table, strict=True))
        text = write(keys, table)
        return Reading(self.name, rows, counted(len(rows), "row"), text, rows=tuple(cells.rows))


def _vocabulary(others: Mapping[str, str]) -> dict[str, str]:
    pairs = [(name, key) for key, names in others.items() for name in names.split(",")]
    pairs += [(key, key) for key in others]
    return {words(name).replace(" ", ""): key for name, key in pairs if words(name)}


def _values(cells: Cells, place: int, column: Column) -> list[Any]:
    texts, blank = cells.columns[place], None if column.optional else ...
    if column.unit_of and (its := unit(cells, place)):
        other = next(c for c, role in cells.used.items() if role == column.unit_of)
        if its != (unit(cells, other) or "hours"):
            mend = f"Give it in the unit of {cells.quoted([other])}, and name that in both headers."
            cells.ask(f"The column {cells.quoted([place])} is in {its}. {mend}")
    if column.type == "count":
        return counts(cells, place, blank)
    if column.type == "number":
        return numbers(cells, place, blank, signed=True)
    labels = cells.labels(place, blank=column.optional)
    if column.type == "word":
        vocabulary, options = _vocabulary(column.words), {x: x.capitalize() for x in column.words}
        complaint = f"is not one of {listed(options, most=9)}. Choose what it means."
        known = {text: lookup(text, vocabulary) for text in set(texts) if text}
        labels = cells.meanings(place, known.get, options, complaint, known)
    if column.type != "numbers":
        return [label or None for label in labels]
    lists = [re.findall(r"[^\s;|]+", re.sub(r",\s|,(?=\d*\.)|[\[\]()]", " ", x)) for x in labels]
    flat = any(lists) and cells.spread(cells.header, lists, cells.rows)
    values = iter(numbers(flat, place, signed=True) if flat else ())
    return [tuple(islice(values, len(entries))) or None for entries in lists]
