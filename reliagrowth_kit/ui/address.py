"""Where the pages of this kernel's server are found."""

import os
from pathlib import Path
from urllib.parse import quote, urljoin, urlsplit


def folder() -> str:
    """Return the address under which Voila serves this notebook's folder; empty if unknown.

    On a JupyterHub it is one that takes whoever follows it to their own server.
    """
    own = _own_folder()
    if own and "JUPYTERHUB_SERVICE_PREFIX" in os.environ and "BINDER_REQUEST" not in os.environ:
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
