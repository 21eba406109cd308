"""What every result shares: a readable ``repr``, a notebook view and a way to report progress."""

from collections.abc import Callable
from html import escape
from numbers import Integral, Real

Progress = Callable[[float], object]
"""Called by a long computation, now and then, with the fraction done (0 to 1)."""


def readable(value: object) -> str:
    """Format a number, a short sequence or a dict for a person to read."""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        x = float(value)
        return f"{x:,.0f}" if 1e5 <= abs(x) < 1e15 else f"{x:,.6g}"
    if isinstance(value, dict):
        return _listing([f"{key}: {readable(x)}" for key, x in value.items()])
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return _listing([readable(x) for x in value])  # type: ignore[attr-defined]
    return str(value)


def _listing(entries: list[str]) -> str:
    shown = entries if len(entries) <= 12 else [*entries[:10], "...", entries[-1]]
    return f"({', '.join(shown)})"


class Result:
    """Base of the result dataclasses, which are declared with ``frozen=True, repr=False``."""

    _shown: tuple[str, ...] = ()
    """The attributes that the ``repr`` and the notebook view list."""

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={readable(getattr(self, name))}" for name in self._shown)
        return f"{type(self).__name__}({fields})"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{name}</th><td>{escape(readable(getattr(self, name)))}</td></tr>"
            for name in self._shown
        )
        # The classes keep MathJax from reading a user's dollar signs as a formula.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>{type(self).__name__}</caption>{rows}</table>"
        )
