"""The warm process: it loads the kit once, and then forks into each page's kernel. Linux only.

It stays single-threaded, makes no widget and never sees a visitor's settings. The server sends it
a model's name with one end of a new socket, and tells the rest to the fork over that socket.
"""

import contextlib
import fcntl
import gc
import importlib
import json
import os
import select
import signal
import socket
import sys
import threading
from pathlib import Path

from reliagrowth_kit import _catalog

# What a kernel would import as it starts. A model's rehearsal brings in the rest.
_MODULES = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "IPython.core.completerlib",
    "IPython.extensions.storemagic",
    "ipywidgets",
)


def rehearse(model: str) -> None:
    """Compute and draw a page's opening view with no widget, which loads all that it needs."""
    from reliagrowth_kit.ui.blocks import Figure
    from reliagrowth_kit.ui.canvas import Canvas

    spec = importlib.import_module(f"reliagrowth_kit.{model}.dashboard")._SPEC
    for block in spec.views[0].show(spec.run(spec.defaults())):
        Canvas().svg(block) if isinstance(block, Figure) else block.html()


def _warm(model: str) -> None:
    try:
        rehearse(model)
    except (Exception, SystemExit) as error:  # that page's own kernel will show its visitor
        print(f"The {model} page could not be loaded ahead: {error!r}", file=sys.stderr, flush=True)
    gc.collect()


def _fork_on_request(server: socket.socket, *, eager: bool) -> socket.socket:
    """Return only in a fork, with its own line to the server.

    A model is rehearsed before its first fork or, if ``eager``, as soon as nobody is waiting.
    """
    sources = _source_times()
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # a page has no use for a debugger
    for name in _MODULES:
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    cold, ready = list(_catalog.models()), False
    while True:
        if eager and cold and not select.select([server], [], [], 0)[0]:
            _warm(cold.pop(0))
            continue
        if not (ready or (eager and cold)):
            ready = bool(server.send(b"ready"))
        message, lines, _, _ = socket.recv_fds(server, 1024, 1)
        if not lines or _source_times() != sources:
            sys.exit(0)  # after an edit to the kit, the server starts another warm process
        if (model := message.decode(errors="replace")) in cold:
            cold.remove(model)
            _warm(model)
        if threading.active_count() > 1:
            sys.exit("A page left a thread running, so it is not safe to fork.")
        gc.freeze()  # or each kernel's first collection would copy every page of memory
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # ended kernels need no reaping
        with socket.socket(fileno=lines[0]) as line:
            if os.fork() == 0:
                return line.dup()


def _source_times() -> list[int]:
    return sorted(path.stat().st_mtime_ns for path in Path(__file__).parents[1].rglob("*.py"))


def _die_with(descriptor: int) -> None:
    """Have Linux kill this process group once the other end closes, however busy it then is."""
    fcntl.fcntl(descriptor, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(descriptor, fcntl.F_SETFL, fcntl.fcntl(descriptor, fcntl.F_GETFL) | os.O_ASYNC)


def _retitle(command: list[str]) -> None:
    """Make ``ps`` show this command, so that a fork can be told from the warm process."""
    with contextlib.suppress(OSError), open("/proc/self/mem", "r+b", buffering=0) as memory:
        fields = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()
        start, end = int(fields[45]), int(fields[46])  # arg_start and arg_end in proc(5)
        memory.seek(start)
        memory.write(os.fsencode("\0".join(command))[: end - start - 1].ljust(end - start, b"\0"))


def _become_kernel(line: socket.socket) -> None:
    import ipywidgets
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()  # an interrupt goes to a whole process group
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    try:
        with line.makefile("rb") as reader:
            command, folder, environment = json.loads(reader.readline())
        os.chdir(folder)
        _retitle(command)
        _die_with(line.fileno())
        line.sendall(str(os.getpid()).encode())
    except (OSError, ValueError):  # the server gave up waiting, or will start an ordinary kernel
        os._exit(1)
    os.register_at_fork(after_in_child=line.close)  # the server sees the end of this one alone
    os.environ.clear()
    os.environ.update(environment)
    if numpy_random := sys.modules.get("numpy.random"):
        numpy_random.seed()  # Python's and numba's generators reseed themselves in a fork
    sys.argv = command[command.index("-m") + 1 :]
    # Handle 1 means "watch no parent": a page outlives the warm process, and _die_with ends it.
    kernel = IPKernelApp.instance(parent_handle=1)
    kernel.initialize(sys.argv[1:])
    ipywidgets.register_comm_target()  # importing it does this only inside a running kernel
    kernel.start()


def _main(descriptor: str, mode: str, _room_for_a_title: str) -> None:
    _die_with(0)
    _retitle(sys.orig_argv[:-1])
    gc.set_threshold(50_000)
    with socket.socket(fileno=int(descriptor)) as server:
        try:
            line = _fork_on_request(server, eager=mode == "warm")
        except (ConnectionError, FileNotFoundError):  # the server has gone, or a source file has
            return
    _become_kernel(line)


if __name__ == "__main__":
    _main(*sys.argv[1:])
