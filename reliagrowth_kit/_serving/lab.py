"""JupyterLab on the user's own copies of the lessons."""

import os
import secrets
import signal
import warnings
from pathlib import Path

from traitlets.config import Config

from reliagrowth_kit import InputError, _catalog
from reliagrowth_kit._serving import address, choices, settings

DEFAULT_PORT = 8888
_IDLE_SECONDS = 3600  # a lesson's kernel holds the user's work, so it outlives a break


def copy_lessons(folder: Path) -> None:
    """Copy in each lesson that the folder lacks. A file already there is never touched."""
    source = _catalog.notebook_folder()
    edited = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for original in sorted(source.rglob("*")):
            name = original.relative_to(source)
            if original.is_dir() or any(part.startswith((".", "__")) for part in name.parts):
                continue
            content, copy = original.read_bytes(), folder / name
            if not os.path.lexists(copy):
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)  # the bytes alone: the original may be read-only
            elif not copy.is_file() or copy.read_bytes() != content:
                edited.append(str(name))
    except OSError as error:
        raise InputError(
            f"Cannot put the lessons in {folder} ({error.strerror}). "
            "Name another folder: reliagrowth lab FOLDER"
        ) from None
    print(f"Your copies of the lessons are in {folder.resolve()}")
    if edited:
        print(f"Kept your version of {', '.join(edited)}. Rename a file to get a fresh copy.")


def serve(folder: Path, ip: str, port: int, *, open_browser: bool) -> None:
    """Run JupyterLab, with Voila inside it, until interrupted."""
    import voila  # noqa: F401  It switches on warnings meant for Jupyter's own developers.
    from jupyterlab.labapp import LabApp

    warnings.filterwarnings("ignore", category=DeprecationWarning)
    os.environ.setdefault(choices.KERNELS, "lazy")  # lessons come first here, and fork nothing
    config = settings.configure(Config(), idle_seconds=_IDLE_SECONDS)
    config.IdentityProvider.token = os.environ.get("JUPYTER_TOKEN") or secrets.token_hex(24)
    # Each of these would ask another host for something.
    config.LabApp.news_url = None
    config.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
    config.LabApp.extension_manager = "readonly"
    # As arguments, these outrank whatever the user's own Jupyter configuration says.
    fixed = {
        "ServerApp.root_dir": folder,
        "ServerApp.ip": ip,
        "ServerApp.port": port,
        "ServerApp.port_retries": 0,
        "ServerApp.base_url": "/",
        "ServerApp.open_browser": False,
        "ServerApp.allow_root": True,
        "ServerApp.log_level": "ERROR",
        "LabApp.log_level": "ERROR",
        "LabApp.open_browser": False,
        "LabApp.default_url": "/lab/tree/index.ipynb",
    }
    arguments = [f"--{name}={value}" for name, value in fixed.items()]
    server = LabApp.initialize_server(arguments, config=config)
    server.start_app()
    # On Windows or without a terminal, Jupyter's own Ctrl-C leaves kernels and token files behind.
    signal.signal(signal.SIGINT, lambda *_: server.stop(from_signal=True))
    home = f"{address.url(ip, port)}lab/tree/index.ipynb?token={server.identity_provider.token}"
    print(f"JupyterLab is at {home}  (Ctrl-C stops it)")
    if open_browser:
        # Through a private file, so that the token is not in the browser's command line.
        address.open_in_browser(Path(server.browser_open_file).as_uri())
    server.start_ioloop()
