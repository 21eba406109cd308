"""The addresses of the models' pages, on the server that this kernel belongs to."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode, urljoin, urlsplit

from reliagrowth_kit import _catalog
from reliagrowth_kit._serving.choices import on_hub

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


def folder() -> str:
    """Return the address under which Voila serves this notebook's folder; empty if unknown.

    On a JupyterHub it is one that takes whoever follows it to their own server.
    """
    own = _own_folder()
    if own and on_hub():
        host = os.environ.get("JUPYTERHUB_PUBLIC_HUB_URL") or os.environ.get("JUPYTERHUB_HOST")
        base = urljoin(host or own, os.environ.get("JUPYTERHUB_BASE_URL", "/"))
        return f"{base}hub/user-redirect/voila/render/{own.partition('/voila/render/')[2]}"
    return own


def _own_folder() -> str:
    if request := os.environ.get("VOILA_REQUEST_URL"):
        return urljoin(request.partition("?")[0], ".")
    if "JPY_SESSION_NAME" in os.environ:
        from jupyter_server.serverapp import list_running_servers

        here = Path.cwd().resolve()
        servers = sorted(list_running_servers(), key=lambda server: server["pid"] != os.getppid())
        for server in servers:
            if here.is_relative_to(root := Path(server["root_dir"]).resolve()):
                folder = "".join(f"{quote(part)}/" for part in here.relative_to(root).parts)
                # Behind a proxy, the server's own idea of its address has the inner port.
                origin = os.environ.get("RELIAGROWTH_ORIGIN") or server["url"]
                return f"{urljoin(origin, urlsplit(server['url']).path)}voila/render/{folder}"
    return ""


def binder_url(address: str) -> str | None:
    """On Binder, whose sessions are private and brief, return a link that launches a new one."""
    host, request = os.environ.get("BINDER_LAUNCH_HOST"), os.environ.get("BINDER_REQUEST")
    if not (host and request and "/voila/render/" in address):
        return None
    path = "voila/render/" + address.split("/voila/render/", 1)[1]
    return f"{host.rstrip('/')}/{request.lstrip('/')}?urlpath={quote(path, safe='')}"
