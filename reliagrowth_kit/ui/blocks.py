"""What a view is made of: figures, tables, notes and links. Every text here is plain text."""

import json
import math
from base64 import b64encode
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from html import escape
from numbers import Real
from typing import Any
from urllib.parse import urlsplit

from reliagrowth_kit._results import readable
from reliagrowth_kit.ui import links

ROWS_SHOWN = 300


@dataclass(frozen=True)
class Figure:
    """A figure: `draw` gets one Axes for each panel, and the caption says how to read it."""

    draw: Callable[..., object]
    caption: str
    panels: int = 1
    height: int = 360


@dataclass(frozen=True)
class Table:
    """A DataFrame (its index is left out) or a dict of columns.

    `formats` gives a column's format, such as ``".1%"``, or its places as for `round`; the CSV
    keeps every digit. `marked` holds the numbers of rows, or (row, column) pairs, to highlight.
    """

    data: Any
    caption: str
    formats: Mapping[str, str | int] = field(default_factory=dict)
    marked: Collection[int | tuple[int, str]] = ()

    def columns(self) -> dict[str, list[Any]]:
        return {str(name): list(self.data[name]) for name in self.data}

    def html(self, most: int = ROWS_SHOWN) -> str:
        columns = self.columns()
        count = max(map(len, columns.values()), default=0)
        sides = {n: "rg-left" if c and isinstance(c[0], str) else "" for n, c in columns.items()}

        def cell(row: int, name: str) -> str:
            marked = " rg-marked" if row in self.marked or (row, name) in self.marked else ""
            text = _cell_text(columns[name][row], self.formats.get(name))
            return f'<td class="{sides[name]}{marked}">{escape(text)}</td>'

        head = "".join(f'<th class="{sides[name]}">{escape(name)}</th>' for name in columns)
        rows = ("".join(cell(row, name) for name in columns) for row in range(min(count, most)))
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        cut = f" The first {most:,} of {count:,} rows; the CSV has all." if count > most else ""
        return (
            f'<p class="rg-title">{escape(self.caption)}{cut}</p>'
            '<div class="rg-table" tabindex="0">'
            f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )


def is_missing(value: Any) -> bool:
    """Whether a table's cell has no value."""
    return value is None or (isinstance(value, Real) and math.isnan(value))


def _cell_text(value: Any, spec: str | int | None) -> str:
    if is_missing(value):
        return "–"
    if isinstance(value, Real) and math.isinf(value):
        return "∞" if value == math.inf else "−∞"
    if isinstance(spec, int):
        return f"{round(value, spec) + 0.0:,.{max(spec, 0)}f}"
    return format(value, spec) if spec and isinstance(value, Real) else readable(value)


@dataclass(frozen=True)
class Note:
    """A paragraph; a caution stands out."""

    text: str
    caution: bool = False

    def html(self) -> str:
        return f'<p class="{"rg-caution" if self.caution else "rg-note"}">{escape(self.text)}</p>'


@dataclass(frozen=True)
class Code:
    """Python source."""

    text: str

    def html(self) -> str:
        return f'<pre class="rg-code" tabindex="0">{escape(self.text)}</pre>'


@dataclass(frozen=True)
class Link:
    """A link that opens a model's page with some of its controls filled in.

    `version` is that of the other page's format in which the values are written.
    """

    text: str
    model: str
    values: Mapping[str, Any]
    version: int = 1

    def html(self) -> str:
        """Return the link with a parcel for `page.js`, which carries values of any length."""
        parcel = json.dumps({"version": self.version, "values": dict(self.values)})
        address = partial(links.url, self.model, version=self.version)
        fits = len(parcel) <= links.MAX_LENGTH and len(address(self.values)) <= links.MAX_LENGTH
        href = _path(address(self.values if fits else {"parcel": "none"}))
        return _anchor(self.text, href, f' data-parcel="{escape(parcel)}"')


@dataclass(frozen=True)
class Address:
    """An address to copy or open; a `local` one is on this page's own server."""

    name: str
    address: str
    local: bool = True

    def html(self) -> str:
        name, address = self.name, self.address
        if len(address) > links.MAX_LENGTH:
            trouble = f"{len(address):,} characters; the limit is {links.MAX_LENGTH:,}"
            text = f"Open {name}: the data are too long for a link ({trouble}). Use a file instead."
            return Note(text, caution=True).html()
        href = _path(address) if self.local else address
        anchors = _anchor(f"Copy {name}", href, " data-copy") + _anchor(f"Open {name}", href)
        return f'<pre class="rg-code rg-address" tabindex="0">{escape(address)}</pre>{anchors}'


def _path(address: str) -> str:
    """Behind a proxy the server may not know its public name, but the path always holds."""
    return urlsplit(address)._replace(scheme="", netloc="").geturl()


def _anchor(text: str, href: str, more: str = "") -> str:
    return f'<a class="rg-link" target="_blank" href="{escape(href)}"{more}>{escape(text)}</a>'


@dataclass(frozen=True)
class Download:
    """A file to save, carried in the link itself."""

    text: str
    filename: str
    content: bytes

    def html(self) -> str:
        return (
            f'<a class="rg-download" download="{escape(self.filename)}" '
            f'href="{data_url(self.filename, self.content)}">{escape(self.text)}</a>'
        )


def data_url(filename: str, content: bytes) -> str:
    """Return a file as a ``data:`` address."""
    kinds = {"svg": "image/svg+xml", "png": "image/png", "csv": "text/csv", "html": "text/html"}
    kind = kinds.get(filename.rpartition(".")[2], "application/json")
    return f"data:{kind};base64,{b64encode(content).decode()}"


Block = Figure | Table | Note | Code | Link | Address | Download


def has_content(blocks: Sequence[Block]) -> bool:
    return any(isinstance(block, Figure | Table) for block in blocks)
