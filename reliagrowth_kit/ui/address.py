"""Where the pages of this kernel's server are found."""

from __future__ import annotations

import os
from pathlib import Path
from urllib.parse import quote, urljoin


def folder() -> str:
    """Return the address under which Voila serves this notebook's folder; empty if unknown."""
    if request := os.environ.get("VOILA_REQUEST_URL"):
        return urljoin(request.partition("?")[0], ".")
    if "JPY_SESSION_NAME" in os.environ:
        from jupyter_server.serverapp import list_running_servers

        here = Path.cwd().resolve()
        servers = sorted(list_running_servers(), key=lambda server: server["pid"] != os.getppid())
        for server in servers:
            if here.is_relative_to(root := Path(server["root_dir"]).resolve()):
                folder = "".join(f"{quote(part)}/" for part in here.relative_to(root).parts)
                return f"{server['url']}voila/render/{folder}"
    return ""


def binder_url(address: str) -> str | None:
    """On Binder, whose sessions are private and brief, return a link that launches a new one."""
    host, request = os.environ.get("BINDER_LAUNCH_HOST"), os.environ.get("BINDER_REQUEST")
    if not (host and request and "/voila/render/" in address):
        return None
    path = "voila/render/" + address.split("/voila/render/", 1)[1]
    return f"{host.rstrip('/')}/{request.lstrip('/')}?urlpath={quote(path, safe='')}"
