"""What whoever runs a server may choose. The environment carries it, so it works on any host."""

import os

from reliagrowth_kit import InputError

KERNELS, MAX_PAGES = "RELIAGROWTH_KERNELS", "RELIAGROWTH_MAX_PAGES"
KINDS_OF_KERNEL = ("warm", "lazy", "ordinary")
DEFAULT_MAX_PAGES = 60


def on_hub() -> bool:
    """Return whether this is a user's server on a JupyterHub other than Binder."""
    return "JUPYTERHUB_SERVICE_PREFIX" in os.environ and "BINDER_REQUEST" not in os.environ


def kernels() -> str:
    """Return how pages' kernels start. On a hub each user would pay for loading every model."""
    kind = os.environ.get(KERNELS) or ("lazy" if on_hub() else "warm")
    if kind not in KINDS_OF_KERNEL:
        message = f"{KERNELS} must be one of {', '.join(KINDS_OF_KERNEL)}, not {kind!r}."
        raise InputError(message, parameter=KERNELS)
    return kind


def max_pages() -> int:
    """Return how many pages one server keeps open at once."""
    text = os.environ.get(MAX_PAGES) or str(DEFAULT_MAX_PAGES)
    if not (text.isdecimal() and int(text)):
        message = f"{MAX_PAGES} must be a whole number above 0, not {text!r}."
        raise InputError(message, parameter=MAX_PAGES)
    return int(text)
