"""A table once it is split: its columns, their roles, and their cells as checked values."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, NoReturn

from reliagrowth_kit import _formulas
from reliagrowth_kit._checks import brief
from reliagrowth_kit._words import listed
from reliagrowth_kit.records import _numbers
from reliagrowth_kit.records._form import Ask, Form, Question
from reliagrowth_kit.records._grid import Unsaved
from reliagrowth_kit.records._headers import Kind, measure, words
from reliagrowth_kit.records._numbers import Number, is_number, parse

IGNORE, OTHERS, EMPTY = "ignore", "every other word", "(empty)"
NAMES = ("subsystem", "component", "name", "run", "unit", "mode")
COUNTS = ("trials", "failures", "successes")
UNSAVED = (
    "holds a formula with no saved value. "
    "Open the workbook in a spreadsheet program and save it, or paste the values."
)

_MAX_COUNT = 10**12
_MOST_ASKS = 24
_MARKS = {".": "A point: 1.250 is 1¼, and 1,250 is 1250", ",": "A comma: 1,250 is 1¼"}
_SAME = {"pass": "success", "s": "success", "fail": "failure", "f": "failure", "other": IGNORE}


def key(word: object) -> str:
    """Return the form in which the keys of ``values=`` are compared with cells."""
    return " ".join(str(word).casefold().split()).removesuffix(".0") or EMPTY


@dataclass
class Cells:
    """Data under a header. It keeps note of what is assumed while they are read.

    `margins` holds the rows that were left out as titles, notes or totals, by their numbers.
    """

    kind: Kind
    header: list[str]
    columns: list[list[str]]
    rows: list[int]
    separator: str
    values: Mapping[str, Any]
    notes: list[str] = field(default_factory=list)
    margins: dict[int, list[str]] = field(default_factory=dict)
    asks: dict[str, Ask] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.roles = [self.kind.role(name) if name else "" for name in self.header]
        self.names = [
            name if name and self.header.index(name) == c else f"column {c + 1}"
            for c, name in enumerate(self.header)
        ]
        self.given: set[int] = set()
        self.used: dict[int, str] = {}

    def recut(self, header: list[str], columns: list[list[str]], rows: list[int]) -> Cells:
        """Return the same record, cut into other cells."""
        return replace(self, header=header, columns=columns, rows=rows)

    def assign(self, columns: Mapping[str, Sequence[str]]) -> None:
        """Give columns the roles that the user chose, which no other column then has."""
        for role, headers in columns.items():
            for c in self.claims(role, role + "?"):
                self.roles[c] = self.roles[c] if c in self.given else "note"
            for header in headers:
                same = [c for c, name in enumerate(self.names) if words(name) == words(header)]
                if not same:
                    self.ask((), f"No column is named {brief(header)}. They are {self.quoted()}.")
                c = self.names.index(header) if header in self.names else same[0]
                self.roles[c] = role
                self.given.add(c)

    def claims(self, *roles: str) -> list[int]:
        """Return the columns that have one of these roles, and are not empty."""
        return [c for c, role in enumerate(self.roles) if role in roles and any(self.columns[c])]

    def free(self, *roles: str) -> list[int]:
        """Return those of `claims` about which the user has not decided, and that are unused."""
        return [c for c in self.claims(*roles) if c not in self.given and c not in self.used]

    def take(self, role: str, fits: Callable[[str], object] = is_number) -> int | None:
        """Return the one column of a role, if any. Of several, only one may hold fitting values."""
        claims = self.claims(role) or self.claims(role + "?")
        claims = claims or [c for c, its in enumerate(self.roles) if its == role]
        if len(claims) > 1:
            claims = [c for c in claims if any(map(fits, self.columns[c]))] or claims[:1]
            if any(self.columns[c] != self.columns[claims[0]] for c in claims):
                self.rivals(claims, role)
        return self.use(claims[0], role) if claims else None

    def need(self, role: str, fits: Callable[[str], object] = is_number) -> int:
        column = self.take(role, fits)
        return self.lacks(role) if column is None else column

    def use(self, column: int, role: str) -> int:
        self.used[column] = role
        return column

    def keep(self, places: Sequence[int]) -> None:
        """Keep only these rows, in this order."""
        self.columns = [[column[i] for i in places] for column in self.columns]
        self.rows = [self.rows[i] for i in places]

    def leave_out(self, dropped: Sequence[bool], what: str) -> None:
        if any(dropped):
            self.note_rows(what, [n for n, x in zip(self.rows, dropped, strict=True) if x])
            self.keep([i for i, x in enumerate(dropped) if not x])
            if not self.rows:
                self.ask((), f"The record holds no data: every row is left out as {what}.")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_rows(self, what: str, numbers: Sequence[int]) -> None:
        if numbers:
            self.note(f"left out {what} row{'s' * (len(numbers) > 1)} {listed(map(str, numbers))}")

    def quoted(self, columns: Iterable[int] | None = None) -> str:
        chosen = self.names if columns is None else [self.names[c] for c in columns]
        return listed(map(brief, chosen), most=8)

    def form(self, doubted: Iterable[int] | None = None) -> Form:
        """Return the form: with no `doubted` columns at all, that of a record that was read."""
        hints = [role.rstrip("?") if doubted is not None else "" for role in self.roles]
        roles = [self.used.get(c, hint) for c, hint in enumerate(hints)]
        roles = [role if role in self.kind.roles else IGNORE for role in roles]
        for c in self.given:
            roles[c] = self.roles[c]
        for c in doubted or ():
            roles[c] = ""
        rows = tuple(zip(*(column[:4] for column in self.columns), strict=True))
        options = {**self.kind.roles, IGNORE: "Ignore"}
        return Form(tuple(self.names), rows, tuple(roles), options, tuple(self.asks.values()))

    def ask(self, doubted: Iterable[int], message: str, **answer: object) -> NoReturn:
        """Raise a question, with the arguments that would answer it."""
        hint = ", ".join(f"{name}={value!r}" for name, value in answer.items())
        raise Question(message + (f" In Python: {hint}." if hint else ""), self.form(doubted))

    def lacks(self, *roles: str) -> NoReturn:
        open_ = self.free("", "note", "order?") or self.free(*self.roles)
        example = self.names[next((c for c in open_ if is_number(self.columns[c][0])), 0)]
        self.ask(
            self.free(""),
            f"Row {self.rows[0]} starts a table in which no column is known to hold "
            f'"{self.kind.roles[roles[0]]}". Choose the role of {self.quoted(open_ or None)}. '
            f"Or: {self.kind.needs}",
            columns={roles[0]: example},
        )

    def rivals(self, columns: Sequence[int], role: str) -> NoReturn:
        self.ask(
            columns,
            f"The columns {self.quoted(columns)} could each be the one meant, and they differ. "
            "Keep one, by choosing its role.",
            columns={role: self.names[columns[0]]},
        )

    def where(self, place: int, column: int) -> str:
        name = self.header[column] or (str(column + 1) if len(self.header) > 1 else "")
        return f"Row {self.rows[place]}" + (f", column {name[:40]}" if name else "")

    def fail(
        self, place: int, c: int, complaint: str, doubt: bool = False, **answer: Any
    ) -> NoReturn:
        """Refuse one cell, saying where it is. With `doubt`, its column's role is asked for."""
        where, cell = self.where(place, c), self.columns[c][place]
        if isinstance(cell, Unsaved):
            self.ask((), f"{where} {UNSAVED}")
        if not cell and not answer:
            self.ask((), f"{where} is empty. Fill the cell in, or delete the row.")
        said = f"{where}: {brief(cell)} " if cell else f"{where} is empty, and "
        self.ask([c] * doubt, said + complaint, **answer)

    def setting(self, name: str, label: str, options: Mapping[str, str] | None = None) -> str:
        """Put a question in the form, and return its answer in ``values=`` if there is one."""
        chosen = str(self.values.get(key(name), "")).strip()
        if len(self.asks) < 2 * _MOST_ASKS:
            self.asks[name] = Ask(name, label, options or {}, chosen)
        if chosen and options and chosen not in options:
            allowed = ", ".join(map(repr, options))
            self.ask((), f"values: {brief(name)} must be one of {allowed}, not {brief(chosen)}.")
        return chosen

    def meanings(
        self,
        column: int,
        guess: Callable[[str], str | None],
        options: Mapping[str, str],
        complaint: str,
        *,
        main: bool = True,
        only: Container[str] | None = None,
    ) -> list[str]:
        """Return what each cell of a column of words means: the user's word first, then `guess`.

        A column that is not the `main` one has its name before each word in the form, as two
        columns may both hold "yes". Words that are not among `only` get no meaning.
        """
        cells, known = self.columns[column], {}
        prefix = "" if main else f"{self.names[column]}: "
        for word in (x for x in dict.fromkeys(cells) if only is None or x in only):
            said = self.values.get(key(prefix + (word or EMPTY)), self.values.get(key(word)))
            said = next((x for x in (said, key(said), _SAME.get(key(said))) if x in options), None)
            if said is None and main and key(word) in self.values:
                self.setting(word, brief(word), options)
            known[word] = said or guess(word) or ""
        unknown = [word for word in known if not known[word]]
        for word in sorted(known, key=lambda word: bool(known[word]))[:_MOST_ASKS]:
            name = prefix + (word or EMPTY)
            self.asks[name] = Ask(name, name[:60], options, known[word])
        if len(unknown) > 4 or key(prefix + OTHERS) in self.values:
            rest = self.setting(prefix + OTHERS, "Every word still open", options)
            known.update(dict.fromkeys(unknown, rest))
        if unknown and not known[unknown[0]]:
            others = f" So too {listed(map(brief, unknown[1:]))}." if unknown[1:] else ""
            answer = {prefix + (word or EMPTY): " or ".join(options) for word in unknown[:1]}
            self.fail(cells.index(unknown[0]), column, complaint + others, values=answer)
        return [known.get(cell, "") for cell in cells]

    def labels(self, column: int, *, blank: bool = False, fill: bool = False) -> list[str]:
        """Return a column of names. With `fill`, an empty cell may stand for the name above it."""
        labels = self.columns[column]
        if fill and labels[0] and "" in labels:
            name = f"empty {self.names[column]}"
            if not self.setting(name, f"An empty {self.names[column]}", {"above": "As above it"}):
                said = f"{self.where(labels.index(''), column)} is empty. Fill the cell in, "
                self.ask((), said + "or choose to repeat the name above.", values={name: "above"})
            labels = list(accumulate(labels, lambda above, cell: cell or above))
        if Unsaved in set(map(type, labels)) or ("" in labels and not blank):
            bad = (isinstance(cell, Unsaved) or not (cell or blank) for cell in labels)
            self.fail(next(i for i, wrong in enumerate(bad) if wrong), column, "")
        if all(re.fullmatch(r"\d+\.0", label) for label in labels):  # Exported as floats.
            return [label.removesuffix(".0") for label in labels]
        return [_formulas.plain(x) if x[:1] == "'" else str(x) for x in labels]

    def peek(self, column: int) -> list[float] | None:
        """Return a column's numbers roughly, for judging its role; None if it holds other cells."""
        cells = self.columns[column]
        if not is_number(cells[0]) and _numbers.hours(cells[0]) is None:
            return None
        values = _numbers.plain(cells, roughly=True)
        if values is None:
            parsed = {cell: parse(cell) for cell in set(cells)}
            comma = _numbers.marks(parsed.values()) == {","}
            known = {
                cell: (n.comma if comma or n.point is None else n.point)
                if n
                else _numbers.hours(cell)
                for cell, n in parsed.items()
            }
            return None if None in known.values() else [known[cell] or 0.0 for cell in cells]
        return values

    def adds_up(self, parts: int, sums: int) -> bool:
        """Whether one column is the running total of another, from the top or from the bottom."""
        a, b = self.peek(parts), self.peek(sums)
        if not a or not b or a == b or len(a) < 2:
            return False
        return any(
            all(math.isclose(x, y, rel_tol=5e-3) for x, y in zip(accumulate(p), s, strict=True))
            for p, s in ((a, b), (a[::-1], b[::-1]))
        )

    def numbers(
        self, column: int, *, blank: Any = ..., timed: bool = False, signed: bool = False
    ) -> list[Any]:
        """Return a column of numbers in one unit. An empty cell is refused, or gives `blank`."""
        cells = self.columns[column]
        if "decimal mark" not in self.values and (plain := _numbers.plain(cells)):
            if "," in "".join(cells):
                self.note("comma read as the decimal mark")
            return plain
        known: dict[str, Any] = {} if blank is ... else {"": blank}
        unit = None
        for place, cell in enumerate(cells):
            if cell in known:
                continue
            number = parse(cell.removesuffix("%").rstrip() if signed else cell)
            if number is None and timed and (span := _numbers.hours(cell)) is not None:
                minutes = measure(self.header[column]) == "minutes"
                number = Number(span, span, "min" if minutes else "h")
                self.note(f"durations such as {cell} read as {'minutes' if minutes else 'hours'}")
                if minutes and cell.count(":") > 1:
                    number = Number(60 * span, 60 * span, "min")
            if number is None:
                self.fail(
                    place, column, "is not a number. Write a plain number, or delete the row."
                )
            if number.unit:
                stem = measure(number.unit) or number.unit
                if unit not in (None, stem):
                    self.fail(place, column, "is not in the unit of the rows above. Use one unit.")
                unit = stem
            value = self._settle(place, column, number)
            if value < 0 and not signed:
                self.fail(place, column, "is negative. It must be 0 or more.")
            known[cell] = float(f"{value / 100:.15g}") if cell.endswith("%") else value
        return list(map(known.__getitem__, cells))

    def counts(self, column: int, *, blank: Any = ...) -> list[Any]:
        """Return a column of whole numbers."""
        cells = self.columns[column]
        digits = "".join(cells)
        if digits.isascii() and digits.isdigit() and all(cells) and max(map(len, cells)) < 13:
            return list(map(int, cells))
        values = self.numbers(column, blank=blank)
        for place, value in enumerate(values):
            if value and (value % 1 or value > _MAX_COUNT):
                self.fail(place, column, f"must be a whole number, at most {_MAX_COUNT:,}.")
        return [None if value is None else int(value) for value in values]

    def unit(self, column: int) -> str | None:
        """Return the unit of a column of times, from its header or its cells."""
        last = self.columns[column][-1]
        number = parse(last)
        inside = measure(number.unit) if number else "hours" if _numbers.hours(last) else None
        named = measure(self.header[column])
        return named if named == "minutes" or not inside else inside

    def _settle(self, place: int, column: int, number: Number) -> float:
        """Read 1,250 or 1.250 by the file's decimal mark, or ask."""
        mark = "," if number.point is None else "."
        if number.ambiguous:
            if self._mark is None or "decimal mark" in self.values:
                mark = self.setting("decimal mark", "The decimal mark", _MARKS)
            else:
                mark = self._mark
            if not mark:
                low, high = sorted([number.point or 0.0, number.comma or 0.0])
                complaint = (
                    f"could be {low:g} or {high:g}, and nothing else in the record tells which. "
                    f"Choose the decimal mark, or write it as {high:g} or as {low:.4f}."
                )
                self.fail(place, column, complaint, values={"decimal mark": ". or ,"})
        if mark == "," or (number.ambiguous and "," in self.columns[column][place]):
            self.note(f"{'point' if mark == '.' else 'comma'} read as the decimal mark")
        return (number.point if mark == "." else number.comma) or 0.0

    @cached_property
    def _mark(self) -> str | None:
        """Find the decimal mark: from the needed numbers, or else from the other columns."""
        roles = {c: self.used.get(c, role).rstrip("?") for c, role in enumerate(self.roles)}
        parsed = {
            c: {cell: n for cell in dict.fromkeys(self.columns[c]) if (n := parse(cell))}
            for c, role in roles.items()
            if role not in (*NAMES, "order", "date")
        }
        needed = [c for c in parsed if roles[c] not in ("", "note", IGNORE)]
        if found := _numbers.marks(n for c in needed for n in parsed[c].values()):
            return found.pop() if len(found) == 1 else None
        for numbers in (parsed[c].values() for c in needed if roles[c] in COUNTS):
            # A count has no decimals, unless its whole column is padded, as in 25.000.
            for n in numbers:
                if n.ambiguous and n.point and n.comma:
                    if min(n.point, n.comma) % 1 or not all(
                        x.ambiguous for x in numbers if x.point
                    ):
                        return "." if n.point > n.comma else ","
                    break
        if len(found := _numbers.marks(n for c in parsed for n in parsed[c].values())) == 1:
            return found.pop()
        # Take 1.234 as written, but not 1.250 among whole numbers or between semicolons.
        for c in needed:
            doubtful = [cell for cell, n in parsed[c].items() if n.ambiguous]
            padded = len(doubtful) < len(parsed[c]) and re.search(r"\.\d\d0", " ".join(doubtful))
            foreign = self.separator == ";" or (padded and self.separator != ",")
            if doubtful and ("," in "".join(doubtful) or foreign):
                return None
        self.note("point read as the decimal mark")
        return "."


def write(header: Iterable[str], columns: Iterable[Sequence[Any]]) -> str:
    """Write columns as CSV that reads back the same, and in which no name is a formula."""

    def cell(value: Any) -> str:
        if isinstance(value, list | tuple):
            return "; ".join(map(cell, value))
        if isinstance(value, str):
            return _formulas.inert(value)
        return "" if value is None else _numbers.write(value)

    def texts(column: Sequence[Any]) -> Iterable[Any]:
        types = set(map(type, column))
        if types == {int} or (types == {str} and not re.search(r"[=+\-@]", "".join(column))):
            return column
        return map(_numbers.write if types == {float} else cell, column)

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(zip(*map(texts, columns), strict=True))
    return text.getvalue()
