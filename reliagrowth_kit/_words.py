"""The one way to put a number in a sentence: with no more digits than are known."""

import math
from collections.abc import Iterable

_NAMES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


def amount(x: float, digits: int = 3, *, whole: bool = False) -> str:
    """Round to some significant digits: 0.0123, 17,500, 2.73 million.

    With `whole`, the whole part is written out in full instead: 1,443 or 255,055.
    """
    if not math.isfinite(x):
        return {math.inf: "∞", -math.inf: "−∞"}.get(x, "–")
    if whole and 10 ** (digits - 1) <= abs(x) < 1e15:
        return f"{x:,.0f}"
    rounded = float(f"{x:.{digits}g}") + 0.0
    if 1e6 <= abs(rounded) < 1e15:
        size, name = next(pair for pair in _NAMES if abs(rounded) >= pair[0])
        return f"{rounded / size:.{digits + 3}g} {name}"
    return f"{rounded:,.12g}"


def typed(x: float) -> str:
    """Write a number that the user has set, with no digit lost."""
    return f"{x + 0.0:,.12g}" if abs(x) < 1e12 else f"{x:.12g}"


def percent(share: float, decimals: int | None = 1) -> str:
    """Write a chance, with more `decimals` where it would else look like never or always.

    None is for a level that the user has set: 90%, 99.95%.
    """
    if decimals is None or share in (0, 1):
        return f"{100 * share + 0.0:.10g}%"
    nearest = 100 * min(share, 1 - share)
    if not 0 < nearest < 1:
        return f"{share:,.{decimals}%}"
    if nearest < 1e-6:
        return "under 0.000001%" if share < 0.5 else "over 99.999999%"
    # Two significant digits of the distance from the end, or one where whole percent was asked.
    decimals = max(decimals, min(decimals, 1) - math.floor(math.log10(nearest) + 1e-9))
    return f"{100 * share:.{decimals}f}".rstrip("0").rstrip(".") + "%"


def counted(count: int, noun: str) -> str:
    """Write "1 test" or "1,200 tests"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Iterable[str], most: int = 4) -> str:
    """Write "a, b and c", or past `most` names "a, b, c, d and 3 more"."""
    shown = list(names)
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
