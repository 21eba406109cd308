"""What a page needs to show how a table was understood, and to ask what it could not tell."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from reliagrowth_kit._checks import InputError


@dataclass(frozen=True)
class Ask:
    """One entry of ``values=``: the meaning of a word, or a setting such as the decimal mark.

    `options` maps each answer to its words; without any, the answer is typed. `chosen` is the
    answer in force, and empty while the question is open.
    """

    key: str
    label: str
    options: Mapping[str, str]
    chosen: str = ""


@dataclass(frozen=True)
class Form:
    """The first rows as they were split, with each column's role: empty where it is asked for."""

    header: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    roles: tuple[str, ...] = ()
    options: Mapping[str, str] = field(default_factory=dict)
    asks: tuple[Ask, ...] = ()


class Question(InputError):  # noqa: N818
    """A record that was split, but not understood. Its `form` holds the choices that are open."""

    def __init__(self, message: str, form: Form | None = None) -> None:
        super().__init__(message, parameter="source")
        self.form = form or Form()
