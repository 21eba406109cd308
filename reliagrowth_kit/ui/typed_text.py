"""Numbers as they are typed into a box. What cannot be read is passed on, to be refused by name."""

import re

from reliagrowth_kit.records import _numbers

_SCALED = re.compile(r"(.*?[\d.]) ?(%|[kK]|M|bn|thousand|million|billion)(?!\w)(.*)")
_FACTORS = {"%": 0.01, "k": 1e3, "K": 1e3, "thousand": 1e3, "M": 1e6, "million": 1e6}


def number(text: str, unit: str = "") -> float | str:
    """Read 12,5 or 1.250,50 as a record is read, and 5% or 2k too. 1,250 is as the page writes it.

    A currency may be typed, or the box's own `unit`; days in a box of hours are refused.
    """
    cell, factor = text.strip(), 1.0
    if len(cell) <= 60 and (scaled := _SCALED.fullmatch(cell)):
        cell = scaled[1] + scaled[3]
        factor = 1 if scaled[2] == unit == "%" else _FACTORS.get(scaled[2], 1e9)
    found = _numbers.parse(cell.removesuffix(unit).strip())
    if not found:
        return text
    if re.fullmatch(_numbers.TIME_UNITS, found.unit) and found.unit[0] + unit[:1] != "hh":
        return text
    x = found.comma if found.point is None else found.point
    assert x is not None
    return x if factor == 1 else float(f"{x * factor:.15g}")


def numbers(text: str) -> list[float | str]:
    """Read a list. A comma parts two numbers if a space follows, or if nothing else parts any."""
    words = [word for word in re.split(r",?[\s;]+", text.strip(" \n,[]")) if word]
    if len(words) == 1 and isinstance(number(words[0]), str):
        words = words[0].split(",")
    return [number(word) for word in words]
