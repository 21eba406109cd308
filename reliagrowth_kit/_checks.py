"""Input checks. Each returns the clean value or names the parameter, its value and the rule."""

import math
import re
import reprlib
from collections.abc import Callable, Collection, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, NoReturn, TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """An input that the model cannot take. The message says which one, and what is allowed.

    `parameter` is the name of the argument at fault, or None if no single one is.
    """

    __module__ = "reliagrowth_kit"

    def __init__(self, *args: object, parameter: str | None = None) -> None:
        super().__init__(*args)
        self.parameter = parameter


def brief(value: object) -> str:
    """Quote a value for a message, shortened if it is long."""
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            return f"{float(value):.12g}"
        except OverflowError:
            return "a number of over 300 digits"
    if isinstance(value, str):
        return f"'{value}'" if len(value) <= 60 else f"'{value[:57]}...'"
    return reprlib.repr(value)


def refuse(name: str, value: object, allowed: str) -> NoReturn:
    """Raise the standard complaint about one parameter."""
    complain(name, f"must be {allowed}, not {brief(value)}.")


def complain(name: str, trouble: str) -> NoReturn:
    """Raise any complaint about a parameter. `name` may go on, as in ``prior (entry 2)``."""
    raise InputError(f"{name} {trouble}", parameter=re.split(r"\W", name)[0])


def number(
    name: str,
    value: Any,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
) -> float:
    """Return a finite float within the given bounds."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        refuse(name, value, "a number")
    try:
        x = float(value)
    except (OverflowError, ValueError):
        x = math.nan
    if not math.isfinite(x):
        refuse(name, value, "a finite number")
    if (
        (at_least is not None and x < at_least)
        or (above is not None and x <= above)
        or (at_most is not None and x > at_most)
        or (below is not None and x >= below)
    ):
        bounds = {"at least": at_least, "above": above, "at most": at_most, "below": below}
        rules = [f"{word} {bound:,.12g}" for word, bound in bounds.items() if bound is not None]
        refuse(name, value, " and ".join(rules))
    return x


def whole(name: str, value: Any, *, at_least: int = 0, at_most: int | None = None) -> int:
    """Return an int within the given bounds; 3.0 passes, 3.5 does not."""
    if not number(name, value, at_least=at_least, at_most=at_most).is_integer():
        refuse(name, value, "a whole number")
    return int(value)


def items(name: str, values: Any, *, fewest: int = 0, most: int) -> list[Any]:
    """Return the entries of a list, tuple, array or Series, after checking their count."""
    try:
        if isinstance(values, str | bytes | Mapping | Set) or hasattr(values, "columns"):
            raise TypeError
        count = len(values)
    except (TypeError, OverflowError):
        refuse(name, values, "a list")
    if count < fewest:
        complain(name, f"has {count:,} entries, but needs at least {fewest:,}.")
    if count > most:
        complain(name, f"has {count:,} entries, but the limit is {most:,}.")
    return list(values)


def numbers(
    name: str, values: Any, *, fewest: int = 0, most: int, **bounds: float | None
) -> tuple[float, ...]:
    """Return a tuple of floats, each checked as by `number`."""
    entries = enumerate(items(name, values, fewest=fewest, most=most), 1)
    return tuple(number(f"{name} (entry {i})", x, **bounds) for i, x in entries)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return one of the named options."""
    if not isinstance(value, str) or value not in options:
        refuse(name, value, "one of " + ", ".join(f"'{option}'" for option in options))
    return value


def flag(name: str, value: Any) -> bool:
    """Return True or False; a string such as "no" is refused, where `bool` would say yes."""
    numpy_bool = getattr(value, "shape", None) == () and value.dtype == "bool"
    if not isinstance(value, bool) and not numpy_bool:
        refuse(name, value, "True or False")
    return bool(value)


def instance(name: str, value: Any, kind: type[T]) -> T:
    """Return a value of the expected class."""
    if not isinstance(value, kind):
        refuse(name, value, f"a {kind.__name__}")
    return value


def seed(value: Any) -> int:
    """Return a seed for NumPy's generator."""
    return whole("seed", value, at_most=2**64)


def progress(value: Any) -> Callable[[float], object]:
    """Return a function to call with the fraction done, which does nothing if none was given."""
    if value is not None and not callable(value):
        refuse("progress", value, "a function or None")
    return float if value is None else value


def letters(name: str, value: Any) -> str:
    """Return a pass/fail record as ``"SSFS"``. Case, spaces and commas do not matter."""
    text = "".join(instance(name, value, str).replace(",", " ").split())
    text = text.translate({ord("s"): "S", ord("f"): "F"})
    if rest := text.lstrip("SF"):
        place = len(text) - len(rest) + 1
        complain(name, f"must hold only S and F, but test {place:,} is {brief(rest[0])}.")
    return text


def exact(value: float) -> Fraction:
    """Return the decimal that the user meant: 0.1 becomes 1/10, not its binary neighbour."""
    return Fraction(f"{value:.15g}")
