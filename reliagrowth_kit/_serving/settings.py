"""The server settings that the launcher, JupyterLab and Binder share."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import zmq
from ipykernel import kernelspec
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import MappingKernelManager
from traitlets.config import Config

from reliagrowth_kit import _catalog
from reliagrowth_kit._serving.notebook import prepare_notebook

# Far above the largest record accepted: past this the socket closes, and the user is told nothing.
MAX_MESSAGE_BYTES = 100 * 2**20
_KERNEL_OPTIONS = [
    # A class's kernels would otherwise queue for one history file.
    "--HistoryManager.hist_file=:memory:",
    # Imports make many objects and little garbage, so collecting less often opens a page sooner.
    "--IPKernelApp.code_to_run=__import__('gc').set_threshold(50_000)",
]
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class OwnPython(KernelSpecManager):
    """Makes ``python3`` the server's own Python, whatever else is registered under that name."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        if kernel_name != "python3":
            return super().get_kernel_spec(kernel_name)
        spec = kernelspec.get_kernel_dict(_KERNEL_OPTIONS)
        # The models' matrices are small: more threads only cost start-up time and memory.
        env = {name: "1" for name in _BLAS_THREADS if name not in os.environ}
        # A kernel has one tab, so no other needs an echo of each slider's move.
        env["JUPYTER_WIDGETS_ECHO"] = "0"
        return KernelSpec(resource_dir=str(kernelspec.RESOURCES), env=env, **spec)


def configure(config: Config, idle_seconds: int = 600) -> Config:
    """Add the kit's settings to a Voila or Jupyter server's configuration, and return it.

    A kernel with no tab connected is ended after ``idle_seconds``.
    """
    data = Path(__file__).resolve().parent / "data"
    _put_first("JUPYTER_PATH", data)  # for the template
    _put_first("JUPYTER_CONFIG_PATH", data)  # so that JupyterLab does not offer its news feed
    if (checkout := _catalog.notebook_folder().parent).joinpath("pyproject.toml").is_file():
        _put_first("PYTHONPATH", checkout)  # kernels start in another folder

    voila = config.VoilaConfiguration
    voila.template = "reliagrowth"
    voila.allow_template_override = voila.allow_theme_override = "NO"
    # These are for editors, and Voila would load them into every page.
    voila.extension_denylist = ["@jupyter/nbgrader", "@jupyter-notebook/lab-extension"]
    voila.prelaunch_hook = prepare_notebook
    voila.page_config_hook = use_bundled_mathjax
    config.VoilaExecutor.cell_error_instruction = "Run it in `reliagrowth lab` to see why."

    voila.kernel_spec_manager_class = config.ServerApp.kernel_spec_manager_class = OwnPython
    if hasattr(MappingKernelManager, "transport_encryption") and zmq.has("curve"):
        config.MappingKernelManager.transport_encryption = "auto"
    config.MappingKernelManager.cull_idle_timeout = idle_seconds
    config.MappingKernelManager.cull_interval = 60
    # The rate limit drops messages, and a report or a dragged slider can exceed it.
    config.ZMQChannelsWebsocketConnection.limit_rate = False
    for server in (config.Voila, config.ServerApp):
        # Unset, this would be a lazy value, which JupyterHub cannot search.
        server.setdefault("tornado_settings", {}).update(
            {"websocket_max_message_size": MAX_MESSAGE_BYTES}
        )
    return config


def use_bundled_mathjax(page_config: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Drop the MathJax address that a Jupyter server supplies, which is on another host."""
    page_config.update(fullMathjaxUrl=None, mathjaxConfig=None)
    return page_config


def _put_first(variable: str, folder: Path) -> None:
    others = os.environ.get(variable, "").split(os.pathsep)
    os.environ[variable] = os.pathsep.join(dict.fromkeys([str(folder), *filter(None, others)]))
