"""How kernels start: a page's is forked from the warm process, where that can be done."""

import asyncio
import contextlib
import json
import os
import select
import socket
import subprocess
import sys
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any

from ipykernel import kernelspec
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.provisioning import KernelProvisionerFactory, LocalProvisioner

from reliagrowth_kit._serving import choices

_PROVISIONER = "reliagrowth-provisioner"
_PATIENCE = 60  # seconds; a visitor whom the warm process keeps longer gets an ordinary kernel
_OPTIONS = [
    # A class's kernels would otherwise queue for one history file.
    "--HistoryManager.hist_file=:memory:",
    # Imports make many objects and little garbage, so collecting less often opens a page sooner.
    "--IPKernelApp.code_to_run=__import__('gc').set_threshold(50_000)",
]
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def _environment() -> dict[str, str]:
    # The models' matrices are small: more threads only cost start-up time and memory.
    env = {name: "1" for name in _BLAS_THREADS if name not in os.environ}
    # A kernel has one tab, so no other needs an echo of each slider's move.
    return {**env, "JUPYTER_WIDGETS_ECHO": "0"}


class _Fork:
    """As much of ``Popen`` as a provisioner uses, for a kernel that is not this process's child.

    The kernel holds the other end of the line, so each sees the other's end as its closing.
    """

    stdin = stdout = stderr = None

    def __init__(self, pid: int, line: socket.socket) -> None:
        self.pid, self._line = pid, line

    def poll(self) -> int | None:
        try:
            self._line.recv(1)
        except BlockingIOError:
            return None
        except OSError:
            pass
        self._line.close()
        return 0

    wait = poll  # a provisioner waits only for a process that it has seen end

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            os.kill(self.pid, number)


class _WarmProcess:
    """The server's side of `warm`."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._mourned = False

    def start(self) -> bool:
        """Start it if it is wanted and has not died, and return whether it is running."""
        if sys.platform != "linux" or choices.kernels() == "ordinary":
            return False
        if self._process and (status := self._process.poll()) != 0:
            if status and not self._mourned:
                self._mourned = True
                print("The warm process has ended, so pages open more slowly.", file=sys.stderr)
            return status is None
        self._requests, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._requests.setblocking(False)
        command = [sys.executable, "-P", "-m", "reliagrowth_kit._serving.warm"]
        # A kernel chooses this backend as it starts, which in a fork is after matplotlib's import.
        inline = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        with theirs:
            self._process = subprocess.Popen(
                [*command, str(theirs.fileno()), choices.kernels(), " " * 1000],
                env={**inline, **os.environ, **_environment()},
                stdin=subprocess.PIPE,  # never written to: its closing ends the process
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        return True

    def wait(self) -> None:
        """Start it, and wait until it has loaded all that it loads ahead."""
        if self.start():
            select.select([self._requests], [], [], 5 * _PATIENCE)

    async def fork(self, command: list[str], folder: str, env: dict[str, str]) -> _Fork | None:
        """Return a new kernel, or None if the warm process cannot give one."""
        model = Path(env.get("SCRIPT_NAME", "")).stem.partition("_")[2] or "none"
        loop, (line, theirs) = asyncio.get_running_loop(), socket.socketpair()
        line.setblocking(False)
        with contextlib.suppress(OSError, ValueError), theirs:
            if self.start():
                socket.send_fds(self._requests, [model.encode()], [theirs.fileno()])
                theirs.close()
                async with asyncio.timeout(_PATIENCE):
                    request = json.dumps([command, folder, env]).encode() + b"\n"
                    await loop.sock_sendall(line, request)
                    return _Fork(int(await loop.sock_recv(line, 32)), line)
        line.close()
        return None


warm_process = _WarmProcess()


class Provisioner(LocalProvisioner):
    """Forks a page's kernel. A lesson's is ordinary, so that a restart sees what was installed."""

    serves_page = True

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        env, folder = kwargs.get("env") or {}, os.path.abspath(kwargs.get("cwd") or ".")
        self.serves_page = "VOILA_REQUEST_URL" in env
        if not (self.serves_page and (fork := await warm_process.fork(cmd, folder, env))):
            return await super().launch_kernel(cmd, **kwargs)
        vars(self).update(process=fork, pid=fork.pid, pgid=fork.pid, cwd=folder)
        return self.connection_info


class OwnPython(KernelSpecManager):
    """Makes ``python3`` the server's own Python, whatever else is registered under that name."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # Registered here, it is also found in a checkout that was never installed.
        KernelProvisionerFactory.provisioners[_PROVISIONER] = EntryPoint(
            _PROVISIONER, f"{__name__}:Provisioner", KernelProvisionerFactory.GROUP_NAME
        )
        if choices.kernels() == "warm":
            warm_process.start()

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        if kernel_name != "python3":
            return super().get_kernel_spec(kernel_name)
        spec = kernelspec.get_kernel_dict(_OPTIONS)
        spec["metadata"]["kernel_provisioner"] = {"provisioner_name": _PROVISIONER}
        return KernelSpec(resource_dir=str(kernelspec.RESOURCES), env=_environment(), **spec)
