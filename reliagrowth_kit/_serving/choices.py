"""What whoever runs a server may choose. The environment carries it, so it works on any host."""

import os

from reliagrowth_kit import _checks

KERNELS, MAX_PAGES = "RELIAGROWTH_KERNELS", "RELIAGROWTH_MAX_PAGES"
KINDS_OF_KERNEL = ("warm", "lazy", "ordinary")
DEFAULT_MAX_PAGES = 60


def on_hub() -> bool:
    """Return whether this is a user's server on a JupyterHub other than Binder."""
    return "JUPYTERHUB_SERVICE_PREFIX" in os.environ and "BINDER_REQUEST" not in os.environ


def kernels() -> str:
    """Return how pages' kernels start. On a hub each user would pay for loading every model."""
    kind = os.environ.get(KERNELS) or ("lazy" if on_hub() else "warm")
    return _checks.choice(KERNELS, kind, KINDS_OF_KERNEL)


def max_pages() -> int:
    """Return how many pages one server keeps open at once."""
    text = os.environ.get(MAX_PAGES) or str(DEFAULT_MAX_PAGES)
    if not (text.isdecimal() and int(text)):
        _checks.refuse(f"--max-pages or {MAX_PAGES}", text, "a whole number above 0")
    return int(text)
