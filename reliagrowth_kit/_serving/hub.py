"""JupyterHub: the set-up command, and the extension that learns a user's public address."""

import os
import re
import sys
from pathlib import Path
from typing import Any

from reliagrowth_kit import InputError
from reliagrowth_kit._serving import choices, compile_ahead

_BEGIN, _END = "# reliagrowth hub: begin", "# reliagrowth hub: end"
_BLOCK = """{begin} (that command rewrites these lines; delete them to undo it)
import importlib.util, os

if importlib.util.find_spec("reliagrowth_kit"):
    for name, value in {settings!r}.items():
        os.environ.setdefault(name, value)
    importlib.import_module("reliagrowth_kit._serving.settings").configure(get_config(), 3600)
{end}
"""


def set_up() -> None:
    """Give every Jupyter server of this environment the kit's settings and compiled code."""
    file = Path(sys.prefix, "etc", "jupyter", "jupyter_server_config.py")
    names = (choices.KERNELS, choices.MAX_PAGES, "NUMBA_CPU_NAME")
    settings = {name: os.environ[name] for name in names if os.environ.get(name)}
    block = _BLOCK.format(begin=_BEGIN, end=_END, settings=settings)
    os.umask(0o022)  # students must be able to read what is written here
    try:
        text = file.read_text(encoding="utf-8") if file.exists() else ""
        before, *after = re.split(rf"{_BEGIN}.*?{_END}\n?", text, flags=re.DOTALL)
        before += "\n" if before and not before.endswith("\n") else ""
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(before + block + "".join(after), encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"Cannot write {file} ({error.strerror}). Run this as the owner of the environment."
        ) from None
    print(f"The settings are in {file}")
    compile_ahead.ensure_shared()
    print(
        "Done. Servers started from now on have the dashboards, at your hub's address followed by\n"
        "/hub/user-redirect/voila/render/reliagrowth/index.ipynb"
    )


def _load_jupyter_server_extension(server: Any) -> None:
    """Tell each lesson's kernel the address by which its user came. `ui.links` reads it."""
    from tornado.web import OutputTransform

    class Origin(OutputTransform):
        def __init__(self, request: Any) -> None:
            if request.method == "POST" and request.path.endswith(("/sessions", "/kernels")):
                os.environ["RELIAGROWTH_ORIGIN"] = f"{request.protocol}://{request.host}"

    server.web_app.add_transform(Origin)
