"""Where a server listens, and how its user is told."""

import errno
import ipaddress
import socket
import threading
import webbrowser

from reliagrowth_kit import InputError

LOOPBACK = "127.0.0.1"
_PORTS_TRIED = 50
_TAKEN = (errno.EADDRINUSE, errno.EACCES)  # Windows reports a reserved port as forbidden


def is_loopback(ip: str) -> bool:
    """Return whether only this machine can reach the address."""
    try:
        return ipaddress.ip_address(ip).is_loopback
    except ValueError:
        return ip == "localhost"


def choose_port(ip: str, asked: int | None, default: int) -> int:
    """Return the port asked for, or else the first free one from the default on."""
    family = socket.AF_INET6 if ":" in ip else socket.AF_INET
    for port in range(default, default + _PORTS_TRIED) if asked is None else [asked]:
        try:
            with socket.create_server((ip, port), family=family) as probe:
                free: int = probe.getsockname()[1]
        except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
            if getattr(error, "errno", None) in _TAKEN:
                continue
            raise InputError(f"Cannot listen on {ip}: is it an address of this machine?") from None
        if asked is None and free != default:
            print(f"Port {default} is busy, so this server takes {free}.")
        return free
    raise InputError(
        f"Port {asked or default} is busy or reserved. "
        "Choose another with --port, or use --port 0 for any free one."
    )


def url(ip: str, port: int) -> str:
    """Return the address at which this machine's browser finds the server."""
    host = {"": LOOPBACK, "0.0.0.0": LOOPBACK, "::": "::1"}.get(ip, ip)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def open_in_browser(target: str) -> threading.Thread:
    """Open a page without holding up the server, or say that there is no browser."""

    def attempt() -> None:
        if not webbrowser.open(target, new=2):
            print("No browser could be opened. Paste the address above into one.")

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    return thread
