"""Links to a model's page on the server that this kernel belongs to."""

import json
from collections.abc import Mapping
from html import escape
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from reliagrowth_kit import _catalog
from reliagrowth_kit.ui.address import folder

MAX_LENGTH = 8_000  # common proxies refuse a longer request line
BLANK = " "  # stands for empty text, since a hub's redirect drops a key with no value


def url(model: str, values: Mapping[str, Any], version: int) -> str:
    """Return the address of a model's page: text as it is, other values as JSON, and no token."""
    pairs = {
        name: (value or BLANK)
        if isinstance(value, str)
        else json.dumps(value, separators=(",", ":"))
        for name, value in values.items()
    }
    notebook = _catalog.models().get(model, f"{model}.ipynb")
    return f"{folder()}{notebook}?{urlencode({'v': version, **pairs}, quote_via=quote)}"


def handover(text: str, model: str, values: Mapping[str, Any], version: int) -> str:
    """Return a link to another page, with a parcel for `page.js`, which carries any length."""
    parcel = json.dumps({"version": version, "values": dict(values)})
    if len(parcel) > MAX_LENGTH or len(address := url(model, values, version)) > MAX_LENGTH:
        address = url(model, {"parcel": "none"}, version)
    return anchor(text, address, attributes=f' data-parcel="{escape(parcel)}"')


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
    copier = anchor(f"Copy {name}", address, local=local, attributes=" data-copy")
    return f'<pre class="rg-code rg-address" tabindex="0">{escape(address)}</pre>{copier}{opener}'
