"""The server settings that the launcher, JupyterLab and Binder share."""

import os
from pathlib import Path
from typing import Any

import zmq
from jupyter_server.services.kernels.kernelmanager import MappingKernelManager
from traitlets.config import Config
from voila import handler

from reliagrowth_kit import _catalog
from reliagrowth_kit._serving import hub, kernels, pages

# Far above the largest record accepted: past this the socket closes, and the user is told nothing.
MAX_MESSAGE_BYTES = 100 * 2**20


def configure(config: Config, idle_seconds: int = 600) -> Config:
    """Add the kit's settings to a Voila or Jupyter server's configuration, and return it.

    A kernel with no tab connected is ended after ``idle_seconds``.
    """
    data = Path(__file__).resolve().parent / "data"
    _put_first("JUPYTER_PATH", data)  # for the template
    _put_first("JUPYTER_CONFIG_PATH", data)  # so that JupyterLab does not offer its news feed
    if (checkout := _catalog.notebook_folder().parent).joinpath("pyproject.toml").is_file():
        _put_first("PYTHONPATH", checkout)  # kernels start in another folder

    handler.NotebookRenderer = pages.Renderer  # Voila has no setting for this
    voila = config.VoilaConfiguration
    voila.template = "reliagrowth"
    voila.allow_template_override = voila.allow_theme_override = "NO"
    # These are for editors, and Voila would load them into every page.
    voila.extension_denylist = [
        "@jupyter/nbgrader",
        "@jupyter-notebook/lab-extension",
        "@jupyter-server/resource-usage",
        "jupyter-offlinenotebook",
    ]
    voila.prelaunch_hook = pages.admit
    voila.page_config_hook = use_bundled_mathjax
    config.VoilaExecutor.cell_error_instruction = "Run it in `reliagrowth lab` to see why."

    voila.kernel_spec_manager_class = kernels.OwnPython
    # Where these are already set, they are the choice of a hub's administrator.
    config.ServerApp.setdefault("kernel_spec_manager_class", kernels.OwnPython)
    config.MappingKernelManager.setdefault("cull_idle_timeout", idle_seconds)
    config.MappingKernelManager.setdefault("cull_interval", 60)
    config.ServerApp.jpserver_extensions.update({hub.__name__: True})
    if hasattr(MappingKernelManager, "transport_encryption") and zmq.has("curve"):
        config.MappingKernelManager.transport_encryption = "auto"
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
