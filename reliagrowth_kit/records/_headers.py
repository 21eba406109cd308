"""The names that people give their columns, and the search for the row that holds them."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from reliagrowth_kit._checks import InputError
from reliagrowth_kit.records._grid import HEAD, MAX_COLUMNS, Grid, at, filled
from reliagrowth_kit.records._numbers import CURRENCIES, TIME_UNITS, is_amount, is_number

Names = list[tuple[str, str]]
"""Roles or meanings, each with a pattern for the words that suggest it. The first match wins."""

NAMES = ("subsystem", "component", "name", "run", "unit", "mode")
COUNTS = ("trials", "failures", "successes")
CUMULATIVE = (
    r"\b(ac)?cum|\bkum|\bacum|\baccrued|\brunning (total|sum)|\bto date|\bso far"
    r"|\b(since|from) (the )?(test )?(start|new|begin)"
)
END = (
    r"end of (the )?(test|trial|observation|data)\w*|eot"
    r"|test(ing)? (was )?(end(ed|s)?|stop(ped)?|complete[d]?|finish(ed)?|terminat\w+|truncated)"
)
UNIT = re.compile(rf"[(\[].*[)\]]|{TIME_UNITS}|{CURRENCIES}|[$€£¥#-]|pcs", re.IGNORECASE)

_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_FILLER = re.compile(r"^((number|num|no|nr|nb|n|qty|count|total) )+(of )?| (count|qty|total)$")
_SUFFIX = re.compile(rf"( in)? ({TIME_UNITS}|{CURRENCIES}|pcs)$")
_MEASURES: Names = [
    ("kilohours", "kilohours|khours|khrs?|kh"),
    ("hours", r"\w*hours?|hrs?|hh?|fh|\w*stunden|std|heures|horas|ore|uren|hobbs"),
    ("minutes", "minutes?|mins?|mm"),
    ("seconds", "seconds?|secs?"),
    ("days", "days?|d"),
    ("miles", "miles?|mi|mileage"),
    ("km", "kms?|kilomet(er|re)s?"),
    ("cycles", "cycles?|zyklen"),
    *((f"{unit}s", f"{unit}s?") for unit in ("week", "month", "year")),
    *((unit, unit) for unit in ("rounds", "landings", "operations", "actuations")),
]


@dataclass(frozen=True)
class Kind:
    """What sets one kind of record apart from the others.

    `roles` are those that a column can be given, with their words in the form. `role` is the one
    that a header suggests, ending in ``?`` if it is only a hint, and `complete` says whether some
    are enough. `needs` is a mend. `loose` cuts values that are typed in a row or in one column.
    """

    roles: Mapping[str, str]
    role: Callable[[str], str]
    complete: Callable[[set[str]], bool]
    read: Callable[..., Any]
    template: str
    needs: str
    is_value: Callable[[str], bool] = is_amount
    loose: Callable[..., Any] | None = None
    is_header: Callable[[list[str], list[str]], bool] = lambda row, below: True

    def is_name(self, header: str) -> bool:
        """Whether a column of this name is a whole record."""
        return self.complete({self.role(header).rstrip("?")})

    def no_data(self) -> InputError:
        return InputError(f"The record holds no data. {self.needs}")


@lru_cache(maxsize=1024)
def words(header: str) -> str:
    """Turn ``UnitCost`` or ``unit_cost`` into ``unit cost``, and take the accents off."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f]", "", letters)))


def bare(header: str) -> str:
    """Return the words of a header, without what it has in brackets."""
    return words(_BRACKETS.sub(" ", header[:200])) or header.strip()[:1]


def matching(names: Names, text: str) -> str:
    return next((name for name, pattern in names if re.fullmatch(pattern, text)), "")


def names(**roles: str) -> dict[str, str]:
    """Map each name of a comma-separated list, with its spaces removed, to its role."""
    return {name.replace(" ", ""): role for role in roles for name in roles[role].split(",")}


def lookup(header: str, vocabulary: Mapping[str, str]) -> str:
    """Return the role of a header, whatever its case, spacing and unit."""
    name = bare(header)
    short = _SUFFIX.sub("", name)
    forms = (form.replace(" ", "") for form in (words(header), name, short, _FILLER.sub("", short)))
    return next((vocabulary[form] for form in forms if form in vocabulary), "")


@lru_cache(maxsize=256)
def measure(header: str) -> str | None:
    """Return the unit of test time that a header names, such as ``miles``."""
    header = re.sub(r"^s$| [(\[]s[)\]]", " (sec)", header[:200])
    for word in f"{words(' '.join(_BRACKETS.findall(header)))} {words(header)}".split():
        if unit := matching(_MEASURES, word):
            thousands = re.search(r"\b(thousands?|k|x?1 ?000s?|000s?)\b", words(header))
            return f"thousand {unit}" if thousands else unit
    return None


class Header(NamedTuple):
    """A row that names the columns. It is `known` if its names will do, and values stand below."""

    place: int
    cells: list[str]
    known: bool = False
    score: int = 0


def find_header(grid: Grid, kind: Kind) -> Header | None:
    """Return the likeliest header row. A title such as ``Results`` has no data right below it."""
    best, rows = None, grid.rows[: HEAD + 10]
    for index, row in enumerate(rows[:HEAD]):
        if len(row) > MAX_COLUMNS or not any(map(str.isalpha, "".join(row)[:2000])):
            continue
        below = rows[index + 1 : index + 4]
        titled = len(filled(row)) == 1 and re.search(r"\s\d", filled(row)[0])  # "Test time: 500 h"
        units = len(below) > 1 and is_units(below[0]) and not any(map(kind.is_value, below[0]))
        if units and not titled:
            below.pop(0)
        first = below[0] if below else []
        if grid.separator == " ":
            row = _join_words(row, max(map(len, rows[index + 1 : index + 10]), default=0), kind)
        if len(filled(row)) == 1 and (len(row) < len(first) or len(filled(first)) > 2):
            continue
        roles = {c: role for c, cell in enumerate(row) if cell and (role := kind.role(cell))}
        named = {role.rstrip("?") for role in roles.values()} - {"note"}
        if not kind.complete(named) or not kind.is_header(row, first):
            continue
        shape = list(map(is_number, filled(row)))
        if sum(shape) >= len(named) and shape == list(map(is_number, filled(first))):
            continue  # "Hours,1500" above "Units,3" is a title, and "Fail,15" is data.
        known = any(kind.is_value(at(first, c)) for c in roles)
        # A first row that is spoilt must not hide the header, unless it is a header itself.
        if not known and len(row) > 1 and not any(map(kind.role, first)):
            known = any(kind.is_value(at(later, c)) for later in below for c in roles)
        if best is None or (known, len(named)) > (best.known, best.score):
            best = Header(index, row, known, len(named))
        if known and (len(named) > 1 or len(filled(row)) >= len(filled(first))):
            break
    return best


def guess_header(grid: Grid, kind: Kind) -> Header | None:
    """Return the row of words above the first values, or failing values the first full row."""
    rows = grid.rows[:HEAD]
    widths = [len(filled(row)) for row in rows]
    usual = max(sorted(set(widths))[::-1], key=widths.count, default=0)
    valued = [
        any(is_figure(x) or (x.lower() != "no" and kind.is_value(x)) for x in r) for r in rows
    ]
    wordy = [i for i in range(len(rows) - 1) if not valued[i] and widths[i] >= max(usual - 1, 2)]
    wordy = [i for i in wordy if not is_units(rows[i]) and 2 * sum(valued[:i]) < len(rows) - i]
    above = [i for i in wordy if 2 * sum(valued[i + 1 : i + 4]) > len(valued[i + 1 : i + 4])]
    above = [i for i in above if valued[i + 1] or is_units(rows[i + 1])]
    # In a table of words alone, one figure far down does not make the row above it a header.
    sound = above and (above[0] < 5 or 2 * sum(valued) >= len(rows) - above[0])
    fitting = above if sound else wordy
    index = next((i for i in fitting[:3] if widths[i] >= usual), next(iter(fitting), None))
    return None if index is None else Header(index, rows[index])


def is_figure(cell: str) -> bool:
    return is_number(cell) or bool(re.fullmatch(r"\d[\d\W]*(T[\d\W]*Z?)?", cell))


def is_units(row: list[str]) -> bool:
    return all(UNIT.fullmatch(cell) for cell in filled(row))


def _join_words(pieces: list[str], width: int, kind: Kind) -> list[str]:
    """Where spaces separate the columns, put ``unit cost`` and ``time (h)`` together again."""
    linked = re.sub(r"(?i) (of|between|since|at|per)( last)? |(?<=cum) |(?<=tive) | (?=[(\[])",
                    lambda link: link[0].replace(" ", "\0"), " ".join(pieces))  # fmt: skip
    cells = [cell.replace("\0", " ") for cell in linked.split(" ")]
    for start in range(len(cells)):
        # In "no time", the first word is a column of its own.
        phrase = " ".join(cells[start : start + 2])
        apart = re.match(r"(?i)(n|no|nr)\.? ", phrase) or start + 1 >= len(cells)
        if 0 < width < len(cells) and not apart and kind.role(phrase):
            cells[start : start + 2] = [phrase]
    return cells
