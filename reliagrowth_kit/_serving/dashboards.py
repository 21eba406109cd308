"""The stand-alone Voila server. Unlike JupyterLab's, it runs no code that a browser sends."""

import asyncio
import contextlib
import logging
import os
import signal
import sys
from pathlib import Path
from typing import Any

from tornado.ioloop import PeriodicCallback
from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila

from reliagrowth_kit._serving import address, choices, kernels, settings

DEFAULT_PORT = 8866


class _Server(Voila):
    def init_handlers(self) -> list[Any]:
        handlers: list[Any] = super().init_handlers()
        if Path(self.root_dir, "index.ipynb").is_file():
            index = {"url": "/voila/render/index.ipynb", "permanent": False}
            handlers.insert(0, ("/", RedirectHandler, index))
        return handlers

    def listen(self) -> None:
        server = self.app.listen(self.port, self.ip, max_buffer_size=2 * settings.MAX_MESSAGE_BYTES)
        # An event, since a second Ctrl-C must not stop the loop that is ending the kernels.
        loop, stopped = asyncio.get_event_loop(), asyncio.Event()
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            # Under nohup, a hang-up is meant to be ignored.
            if number and not (name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN):
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopped.set))
        PeriodicCallback(lambda: None, 500).start()  # on Windows, Ctrl-C wakes no idle loop
        home = address.url(self.ip, self.port)
        print(f"The dashboards are at {home}  (Ctrl-C stops them)")
        if self.open_browser:
            address.open_in_browser(home)
        try:
            loop.run_until_complete(stopped.wait())
        finally:
            server.stop()
            self.stop()


def serve(folder: Path, ip: str, port: int, *, open_browser: bool) -> None:
    """Serve a folder of notebooks until interrupted."""
    if sys.platform != "win32":  # a page takes some twenty files, and 256 or 1,024 is a usual limit
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with contextlib.suppress(OSError, ValueError):
            wanted = max(soft, 256 + 40 * choices.max_pages())
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, hard), hard))
    config = settings.configure(Config())
    config.Voila.update(
        root_dir=str(folder), ip=ip, port=port, open_browser=open_browser, log_level="ERROR"
    )
    # On loopback, refuse a web page that has pointed its own host name at this machine.
    config.Voila.tornado_settings.update({"allow_remote_access": not address.is_loopback(ip)})
    # Nothing is ever saved here, so notebook signatures need no writable home.
    config.NotebookNotary.update(db_file=":memory:", secret=os.urandom(32))
    logging.getLogger("tornado").setLevel(logging.ERROR)
    # A stray voila.py or voila.json must not be run, or undo these settings.
    server = _Server(config=config, config_file_paths=[])
    server.initialize([])
    kernels.warm_process.wait()  # so that the first visitors are as quick as the rest
    server.start()
