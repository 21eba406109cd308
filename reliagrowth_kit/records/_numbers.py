"""Numbers as people write them: decimal commas, thousands separators, currencies and units."""

import math
import re
import unicodedata
from typing import NamedTuple

from reliagrowth_kit.records._grid import Exact

TIME_UNITS = (
    "hours|hour|hrs|hr|h|minutes|mins|min|seconds|secs|sec|s|days|day|d|weeks|months|years"
    "|cycles|cycle|km|miles|mi|rounds|std|fh"
)
CURRENCIES = "usd|eur|gbp|chf|jpy|cny|inr|cad|aud|sek|nok|dkk|pln|kr|zł|dollars|euros"

_MONEY = rf"(?:[a-z]{{0,2}}\$|[£¥€¢\u20a0-\u20bf]|{CURRENCIES})"
_DRESSED = re.compile(
    rf"([-+]?)({_MONEY})? ?([-+]?)([\d.,](?:[\d.,' ]*\d)?\.?)(e[-+]?\d{{1,3}})?"
    rf" ?({_MONEY}|{TIME_UNITS}|pcs)?\.?",
    re.ASCII,
)

_CLOCK = re.compile(
    r"(?:(\d{1,6}) days?,? )?(\d{1,9})[:+]([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?(?: ?h(?:rs?)?)?",
    re.ASCII,
)
_SPELT = re.compile(
    r"(?:(\d{1,6})d)?(\d{1,9})h(?:rs?)?(?:([0-5]?\d)(?:m|min)?)?(?:([0-5]?\d)s)?", re.ASCII
)
# Only commas group by lakh, as in 1,25,000: 10.11.202 is no number.
_POINT = re.compile(r"([1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3}|\d+)(\.\d*)?|\.\d+")
_COMMA = re.compile(r"([1-9]\d{0,2}([.' ]\d{3})+|\d+)(,\d*)?|,\d+")


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None if impossible."""

    point: float | None
    comma: float | None
    unit: str = ""

    @property
    def ambiguous(self) -> bool:
        return None not in (self.point, self.comma) and self.point != self.comma


def parse(cell: str) -> Number | None:
    """Return the readings of a cell, or None if it is not a finite number."""
    if len(cell) > 60:
        return None
    if isinstance(cell, Exact) or (cell.isascii() and cell.isdigit()):
        return Number(x, x) if math.isfinite(x := float(cell)) else None
    if not cell.isascii():
        if any(unicodedata.category(letter) == "No" for letter in cell):  # 10² is not 102.
            return None
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    # Exports write '12 or ="12" to keep a spreadsheet's hands off a value.
    match = _DRESSED.fullmatch(cell.lower().removeprefix("=").strip("'\""))
    if not match or (match[1] and match[3]):
        return None
    sign, digits, power = match[1] + match[3], match[4], match[5] or ""

    def value(style: re.Pattern[str], group: str) -> float | None:
        if not style.fullmatch(digits) or (power and group in digits):
            return None
        bare = digits.replace(group, "").replace(" ", "").replace("'", "").replace(",", ".")
        x = float(sign + bare + power) + 0.0
        return x if math.isfinite(x) else None

    number = Number(value(_POINT, ","), value(_COMMA, "."), (match[2] or "") + (match[6] or ""))
    return None if number.point is None and number.comma is None else number


def is_number(cell: str) -> bool:
    return parse(cell) is not None


def hours(cell: str) -> float | None:
    """Return a duration such as ``123:30`` or ``2d 4h 30m`` in hours."""
    match = _CLOCK.fullmatch(cell) or _SPELT.fullmatch(cell.replace(" ", ""))
    if not match:
        return None
    days, whole, minutes, seconds = (float(part or 0) for part in match.groups())
    return (((days * 24 + whole) * 60 + minutes) * 60 + seconds) / 3600


def is_amount(cell: str) -> bool:
    return is_number(cell) or hours(cell) is not None


def write(*values: float) -> str:
    """Write numbers, one to a line, so that each reads back exactly and in one way only."""
    text = repr(list(values))[1:-1].replace(", ", "\n")
    small = re.compile(r"(?m)^[1-9]\d{0,2}\.\d{3}$")  # 1.250 could be 1250
    text = small.sub(r"\g<0>0", text) if re.search(r"\.\d{3}\b", text) else text
    return text.replace(".0\n", "\n").removesuffix(".0")
