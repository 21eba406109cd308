"""A table once it is split: its columns, their roles, the questions and the account given."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, compress
from types import MappingProxyType
from typing import Any, NamedTuple, NoReturn
from unicodedata import normalize

from reliagrowth_kit import _formulas
from reliagrowth_kit._checks import InputError, brief
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import listed
from reliagrowth_kit.records._grid import UNSAVED, Unsaved, limit_rows
from reliagrowth_kit.records._headers import Kind, words
from reliagrowth_kit.records._numbers import is_number

IGNORE, OTHERS, EMPTY = "ignore", "every other word", "(empty)"
Options = Mapping[str, str]
_Reader = Callable[[int], object]
_Guess = Callable[[str], str | None]
_Words = Collection[str] | None

_MOST_ASKS = 24
_EITHER = re.compile(r"'(\w[\w ]*?)(?:,| or) ([\w ,.]+)'(?=:)|(?<=: )'([^']+?) or (.+)'")
_SAME = {"pass": "success", "s": "success", "fail": "failure", "f": "failure", "other": IGNORE}


class Ask(NamedTuple):
    """An entry of ``values=``. It is typed if it has no `options`, and open until `chosen`."""

    key: str
    label: str
    options: Options
    chosen: str = ""


class Form(NamedTuple):
    """The first rows as they were split, with each column's role: empty where it is asked for."""

    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    roles: Sequence[str] = ()
    options: Options = MappingProxyType({})
    asks: Sequence[Ask] = ()


@dataclass(frozen=True, repr=False)
class Reading(Result):
    """A record as it was understood.

    Attributes
    ----------
    record
        Which kind of record it is.
    data
        A string such as ``"SSFS"``, a tuple of cumulative times, or a tuple of row dicts.
    summary
        What was read, and whatever was assumed or left out. It quotes the user's text unescaped.
    text
        Clean text that reads back, with no options, to the same `data`.
    end
        The test time at which the test ended, if the record says so.
    unit
        The unit of test time, such as ``"miles"``, if the record says so.
    rows
        For a log or a `Table`, the row of the source that each row of `data` came from.
    form
        The first rows as they were split, with the role of each column and word.
    """

    record: str
    data: Any
    summary: str
    text: str
    end: float | None = None
    unit: str | None = None
    rows: tuple[int, ...] = field(default=(), compare=False)
    form: Form = field(default_factory=Form, compare=False)

    _shown = ("record", "summary")

    def to_frame(self) -> pd.DataFrame:
        """Return the data as a table, whose ``attrs`` hold the summary, end and unit."""
        if self.record == "trials":
            frame = pd.DataFrame({"trial": range(1, len(self.data) + 1), "result": list(self.data)})
        elif self.record == "failure_times":
            frame = pd.DataFrame({"failure": range(1, len(self.data) + 1), "time": self.data})
        else:
            frame = pd.DataFrame(list(self.data))
        if self.record == "log":
            frame = frame.astype({"effectiveness": float, "cost": float})
        frame.attrs.update(summary=self.summary, end=self.end, unit=self.unit)
        return frame


class Question(InputError):
    """A record that was split, but not understood. Its `form` holds the choices.

    `plain` is the message for a page, without the `hint` of how to answer in Python.
    """

    def __init__(self, message: str, form: Form | None = None, hint: str = "") -> None:
        super().__init__(message + (hint and f" In Python: {hint}."), parameter="source")
        self.form, self.plain = form or Form(), message


def key(word: object) -> str:
    """Return the form in which the keys of ``values=`` are compared with cells."""
    return " ".join(str(word).casefold().split()).removesuffix(".0") or EMPTY


def naming(noun: str, names: Collection[object], most: int = 4) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {listed(map(str, names), most)}"


@dataclass
class Cells:
    """Data under a header. It keeps note of what is assumed while they are read.

    `rows` are the rows' numbers, and `margins` the rows left out as titles, notes or totals. A
    column's role starts as its header's: empty if unknown, "note" if it changes no answer.
    """

    kind: Kind
    header: list[str]
    columns: list[list[str]]
    rows: list[int]
    separator: str
    margins: dict[int, list[str]]
    values: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    asks: dict[str, Ask] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.roles = [name and self.kind.role(name) for name in self.header]
        self.names = [
            name if name and self.header.index(name) == c else f"column {c + 1}"
            for c, name in enumerate(self.header)
        ]
        self.given: set[int] = set()
        self.used: dict[int, str] = {}
        self.mark: str | None = None

    def recut(self, header: list[str], columns: list[list[str]], rows: list[int]) -> Cells:
        return replace(self, header=header, columns=columns, rows=rows)

    def spread(self, header: list[str], lists: Sequence[Sequence[str]], rows: list[int]) -> Cells:
        """Return a row for each of the values that these rows list."""
        if not any(lists):
            raise self.kind.no_data()
        limit_rows(sum(map(len, lists)))
        each = [row for row, values in zip(rows, lists, strict=True) for _ in values]
        return self.recut(header, [list(chain(*lists))] * len(header), each)

    def assign(self, columns: Mapping[str, Sequence[str]]) -> None:
        """Give columns the roles that the user chose, which no other column then has."""
        for role, headers in columns.items():
            for c in self.free(role, role + "?"):
                self.roles[c] = IGNORE
            for header in headers:
                same = [c for c, name in enumerate(self.names) if words(name) == words(header)]
                if not same:
                    self.ask(f"No column is named {brief(header)}. They are {self.quoted()}.")
                c = self.names.index(header) if header in self.names else same[0]
                self.roles[c] = role
                self.given.add(c)

    def claims(self, *roles: str) -> list[int]:
        """Return the columns that have one of these roles, and are not empty."""
        return [c for c, role in enumerate(self.roles) if role in roles and any(self.columns[c])]

    def chosen(self, *roles: str) -> list[int]:
        return [c for c in self.claims(*roles) if c in self.given]

    def free(self, *roles: str) -> list[int]:
        return [c for c in self.claims(*roles) if c not in self.given and c not in self.used]

    def take(self, role: str, fits: Callable[[str], object] = is_number) -> int | None:
        """Return the one column of a role, if any. Of several, only one may hold fitting values."""
        claims = self.claims(role) or self.claims(role + "?")
        claims = claims or [c for c, its in enumerate(self.roles) if its == role]
        if len(claims) > 1:
            claims = [c for c in claims if any(map(fits, self.columns[c]))] or claims[:1]
        return self.one_of(claims, role) if claims else None

    def need(self, role: str, fits: Callable[[str], object] = is_number) -> int:
        return self.lacks(role) if (column := self.take(role, fits)) is None else column

    def one_of(self, claims: list[int], role: str, read: _Reader | None = None) -> int:
        """Use the first of some columns, unless they differ, or what `read` makes of them does."""
        read = read or self.columns.__getitem__
        if any(read(c) != read(claims[0]) for c in claims[1:]):
            said = f"The columns {self.quoted(claims)} could each be the one meant, and they differ"
            answer = {role: self.names[claims[0]]}
            self.ask(f"{said}. Keep one, by choosing its role.", claims, columns=answer)
        return self.use(claims[0], role)

    def use(self, column: int, role: str) -> int:
        self.used[column] = role
        return column

    def keep(self, places: Sequence[int]) -> None:
        self.columns = [[column[i] for i in places] for column in self.columns]
        self.rows = [self.rows[i] for i in places]

    def leave_out(self, dropped: Sequence[bool], what: str) -> None:
        if any(dropped):
            if all(dropped):
                self.ask(f"The record holds no data: every row is left out as {what}.")
            self.note_rows(what, list(compress(self.rows, dropped)))
            self.keep([i for i, x in enumerate(dropped) if not x])

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_rows(self, what: str, numbers: Sequence[int]) -> None:
        if numbers:
            self.note(f"left out {what} {naming('row', numbers)}")

    def quoted(self, columns: Iterable[int] = ()) -> str:
        return listed(map(brief, [self.names[c] for c in columns] or self.names), most=8)

    def form(self, doubted: Sequence[int] | None = None) -> Form:
        """Return the form: without `doubted` columns, that of a record that was read."""
        # While one role is open, so are all that are unknown.
        open_ = {*doubted, *self.free("")} if doubted else ()
        roles = []
        for c, hint in enumerate(self.roles):
            likely = IGNORE if doubted is None else hint.rstrip("?")
            role = hint if c in self.given else self.used.get(c) or likely
            roles.append("" if c in open_ else role if role in self.kind.roles else IGNORE)
        rows = list(zip(*(column[:4] for column in self.columns), strict=True))
        options = {**self.kind.roles, IGNORE: "Ignore"}
        return Form(self.names, rows, roles, options, list(self.asks.values()))

    def ask(self, message: str, doubted: Sequence[int] = (), **answer: object) -> NoReturn:
        """Raise a question, with the arguments that would answer it."""
        hint = "".join(f"{name}={value!r}" for name, value in answer.items())
        if either := _EITHER.search(hint):
            first, rest = filter(None, either.groups())
            hint = f"{hint.replace(either[0], repr(first))}, or with {rest} for {first}"
        raise Question(message, self.form(doubted), hint)

    def lacks(self, role: str) -> NoReturn:
        open_ = self.free("") or self.free(*self.roles)
        likely = next((c for c in open_[::-1] if any(map(is_number, self.columns[c][:9]))), 0)
        said = f"Row {min(self.rows)} starts a table in which no column is known to hold"
        mend = f"Choose the role of {self.quoted(open_)}. Or: {self.kind.needs}"
        answer = {role: self.names[likely]}
        self.ask(f'{said} "{self.kind.roles[role]}". {mend}', open_, columns=answer)

    def fail(self, place: int, c: int, complaint: str = "", **answer: object) -> NoReturn:
        """Refuse one cell, saying where it is. An answer by `columns` asks for its role."""
        cell, name = self.columns[c][place], self.header[c] or (len(self.header) > 1 and c + 1)
        where = f"Row {self.rows[place]}" + (f", column {str(name)[:40]}" if name else "")
        if isinstance(cell, Unsaved):
            self.ask(f"{where} {UNSAVED}")
        if not cell and not answer:
            self.ask(f"{where} is empty. Fill the cell in, or delete the row.")
        said = f"{where}: {brief(cell)}" if cell else f"{where} is empty, and"
        self.ask(f"{said} {complaint}", [c] * ("columns" in answer), **answer)

    def doubt(self, place: int, c: int, complaint: str, roles: str, mend: str = "") -> NoReturn:
        complaint += " Choose the column's role." + (mend and f" Or: {mend}")
        self.fail(place, c, complaint, columns={roles: self.names[c]})

    def setting(self, name: str, label: str, options: Options | None = None) -> str:
        """Put a question in the form, and return its answer in ``values=`` if there is one."""
        chosen = self.values.get(key(name), "").strip()
        if len(self.asks) < 2 * _MOST_ASKS:
            self.asks[name] = Ask(name, label, options or {}, chosen)
        if chosen and options and chosen not in options:
            self.ask(f"values: {brief(name)} must be {' or '.join(options)}, not {brief(chosen)}.")
        return chosen

    def settle(self, place: int, column: int, complaint: str, name: str, options: Options) -> str:
        """Return the answer to a question that one cell raises, or ask it."""
        if not (chosen := self.setting(name, name.capitalize(), options)):
            self.fail(place, column, complaint, values={name: " or ".join(options) or "..."})
        return chosen

    def meanings(
        self, column: int, guess: _Guess, options: Options, complaint: str, only: _Words = None
    ) -> list[str]:
        """Return what each cell means: by the user's word, or by `guess`. Ask about the rest.

        Two columns may both hold "yes", so a word that another has asked about gets its column's
        name before it. Words that are not among `only` get no meaning.
        """
        cells, known, names = self.columns[column], {}, {}
        for word in (x for x in dict.fromkeys(cells) if only is None or x in only):
            name = word or EMPTY
            names[word] = f"{self.names[column]}: {name}" if name in self.asks else name
            said = self.values.get(key(names[word]), "")
            fitting = [x for x in (said, key(said), _SAME.get(key(said), "")) if x in options]
            if said and not fitting:
                self.setting(names[word], name, options)  # which refuses it
            known[word] = fitting[0] if fitting else guess(word) or ""
        unknown = [word for word in known if not known[word]]
        for word in sorted(known, key=lambda word: bool(known[word]))[:_MOST_ASKS]:
            name = names[word]
            self.asks[name] = Ask(name, f"{brief(name)} means", options, known[word])
        if unknown and (len(unknown) > 4 or OTHERS in self.values):
            known |= dict.fromkeys(unknown, self.setting(OTHERS, "Every word still open", options))
        if unknown and not known[unknown[0]]:
            complaint += f" So too {listed(map(brief, unknown[1:]))}." if unknown[1:] else ""
            answer = {names[unknown[0]]: " or ".join(options)}
            self.fail(cells.index(unknown[0]), column, complaint, values=answer)
        return [known.get(cell, "") for cell in cells]

    def labels(self, column: int, *, blank: bool = False, fill: bool = False) -> list[str]:
        """Return a column of names. With `fill`, an empty cell may stand for the name above it."""
        labels = self.columns[column]
        if fill and labels[0] and "" in labels:
            complaint = "may stand for the name above it. Choose so, or fill the cell in."
            name, options = f"empty {self.names[column]}", {"above": "The same as above"}
            self.settle(labels.index(""), column, complaint, name, options)
            labels = list(accumulate(labels, lambda above, cell: cell or above, initial=""))[1:]
        seen = set(labels)
        for label in (x for x in seen if isinstance(x, Unsaved) or not (x or blank)):
            self.fail(labels.index(label), column)
        floats = all(x.endswith(".0") and x[:-2].isdigit() for x in seen)  # as pandas exports them
        known = {x: x[:-2] if floats else _formulas.plain(x) for x in seen}
        return [known[label] for label in labels]

    def agreed(
        self, column: int, what: str, noun: str, groups: Sequence[Any], values: list[Any]
    ) -> dict[Any, Any]:
        """Return each group's value. One row may speak for its group, but two must not differ."""
        first: dict[Any, int] = {}
        for place, (group, x) in enumerate(zip(groups, values, strict=True)):
            if group and x not in ("", None) and values[first.setdefault(group, place)] != x:
                other = f"{noun} {brief(group)} in row {self.rows[first[group]]}"
                mend = f"Give a {noun} one {what}."
                self.fail(place, column, f"contradicts the {what} of {other}. {mend}")
        return {group: values[place] for group, place in first.items()}

    def spelt_alike(self, column: int, labels: list[str], scopes: Iterable[str] = ()) -> None:
        """Refuse ``Power`` beside ``power``, which would turn one group into two."""
        first: dict[tuple[str, str], str] = {}
        for scope, label in dict.fromkeys(zip(scopes or [""] * len(labels), labels, strict=True)):
            same = "".join(normalize("NFKC", label).casefold().split()).rstrip(".")
            if (other := first.setdefault((scope, same), label)) != label:
                complaint = f"is nearly {brief(other)}. Spell them alike, or clearly differently."
                self.fail(labels.index(label), column, complaint)
