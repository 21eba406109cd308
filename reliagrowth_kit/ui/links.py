"""Links to a model's page on the server that this kernel belongs to."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any
from urllib.parse import urlsplit

from reliagrowth_kit import _catalog
from reliagrowth_kit.ui import scenario
from reliagrowth_kit.ui.address import folder

MAX_LENGTH = 8_000  # common proxies refuse a longer request line


def url(model: str, values: Mapping[str, Any]) -> str:
    """Return the address of a model's page with these values. It never holds a token."""
    notebook = _catalog.models().get(model, f"{model}.ipynb")
    return f"{folder()}{notebook}?{scenario.to_query(values)}"


def anchor(text: str, address: str, *, local: bool = True, attributes: str = "") -> str:
    """Return a link as HTML, or say why there is none."""
    if len(address) > MAX_LENGTH:
        return (
            f'<p class="rg-caution">{escape(text)}: the data are too long for a link '
            f"({len(address):,} characters; the limit is {MAX_LENGTH:,}). Use a file instead.</p>"
        )
    # Behind a proxy the server may not know its public name, but the path always holds.
    href = urlsplit(address)._replace(scheme="", netloc="").geturl() if local else address
    return (
        f'<a class="rg-link" target="_blank" href="{escape(href)}"{attributes}>{escape(text)}</a>'
    )


def copyable(name: str, address: str, *, local: bool) -> str:
    """Return an address in full, with links that copy it and open it."""
    opener = anchor(f"Open {name}", address, local=local)
    if len(address) > MAX_LENGTH:
        return opener
    copy = "navigator.clipboard.writeText(this.href); this.textContent = 'Copied'; return false"
    copier = anchor(f"Copy {name}", address, local=local, attributes=f' onclick="{copy}"')
    return f'<pre class="rg-code rg-address">{escape(address)}</pre>{copier}{opener}'
