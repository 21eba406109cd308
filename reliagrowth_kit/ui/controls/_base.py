"""What every kind of control has."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

from reliagrowth_kit import _checks, records
from reliagrowth_kit._checks import InputError

Values = dict[str, Any]


@dataclass(frozen=True)
class Control:
    """An input of a page.

    `name` is the library's name for the parameter, and the key in stored scenarios and links.
    `tip` is the one-line tooltip. The control shows only `when` the values call for it, and its
    `unit` may follow them. So may its label, step or scale: `varies` returns those that differ.
    """

    name: str
    label: str
    default: Any
    _: KW_ONLY
    tip: str
    symbol: str = ""
    unit: str | Callable[[Values], str] = ""
    when: Callable[[Values], bool] | None = None
    varies: Callable[[Values], Mapping[str, Any]] | None = None

    def at(self, values: Values | None) -> Self:
        """Return the control as it stands for these values."""
        return replace(self, varies=None, **self.varies(values)) if self.varies and values else self

    @property
    def title(self) -> str:
        """The label in full: words, the paper's symbol, and the unit if it is fixed."""
        return self.titled(None)

    def titled(self, values: Values | None) -> str:
        now = self.at(values)
        symbol, unit = f", {now.symbol}" if now.symbol else "", now.unit_for(values)
        return now.label + symbol + (f" ({unit})" if unit else "")

    def unit_for(self, values: Values | None) -> str:
        if not callable(self.unit):
            return self.unit
        with suppress(InputError):  # the unit may come from a record that cannot be read
            return self.unit(values) if values else ""
        return ""

    def applies(self, values: Values) -> bool:
        return self.when is None or self.when(values)

    def clean(self, value: Any) -> Any:
        raise NotImplementedError

    @property
    def companions(self) -> tuple["Control", ...]:
        """Controls that this one's widget sets too. They are not shown, and need not be stored."""
        return ()


def checked_text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        _checks.refuse(name, value, "text")
    try:
        size = len(value.encode())
    except UnicodeEncodeError:
        _checks.complain(name, "holds a broken character.")
    if size > records.MAX_BYTES:
        _checks.complain(name, f"is longer than the limit of {records.MAX_BYTES:,} bytes.")
    return value
