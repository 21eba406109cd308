"""What happens between a request for a page and its kernel. This leans on Voila's inner parts."""

import re
from pathlib import PurePosixPath
from typing import Any

import jinja2
import nbformat
import voila.handler
from jupyter_core.utils import ensure_async
from tornado.web import Finish
from voila.notebook_renderer import NotebookRenderer

from reliagrowth_kit import _catalog
from reliagrowth_kit._serving import choices
from reliagrowth_kit._serving.notebook import inline, prepare_notebook


def admit(request: Any, notebook: Any, cwd: str) -> Any:
    """Return the notebook as a dashboard, or send the visitor away if the server is full."""
    if _open_pages(request.kernel_manager) >= choices.max_pages():
        request.set_status(503)
        request.set_header("Retry-After", "30")
        raise Finish(request.render_template("full.html", limit=choices.max_pages()))
    return prepare_notebook(request, notebook, cwd)


def _open_pages(manager: Any) -> int:
    running = {key: manager.get_kernel(key) for key in manager.list_kernel_ids()}
    # When a class arrives together, most kernels are still starting, and so are not yet listed.
    starting = manager._pending_kernels.keys() - running.keys()
    return len(starting) + sum(
        getattr(kernel.provisioner, "serves_page", False) and not kernel.shutting_down
        for kernel in running.values()
    )


class _CompiledTemplates(jinja2.BytecodeCache):
    """Voila compiles its templates again for each visitor, which is most of the server's work."""

    def __init__(self) -> None:
        self._code: dict[tuple[str, str], Any] = {}

    def load_bytecode(self, bucket: Any) -> None:
        bucket.code = self._code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Any) -> None:
        self._code[bucket.key, bucket.checksum] = bucket.code


class _Renderer(NotebookRenderer):
    _templates = _CompiledTemplates()

    async def initialize(self, **kwargs: Any) -> None:
        await super().initialize(**kwargs)
        self.exporter.environment.bytecode_cache = self._templates

    async def load_notebook(self, path: str) -> Any:
        """Supply the kit's own notebook of that name to a user who has no copy at that path."""
        original = _catalog.notebook_folder() / PurePosixPath(path).name
        ours = original.name in ("index.ipynb", *_catalog.models().values())
        if ours and not await ensure_async(self.contents_manager.file_exists(path)):
            notebook = nbformat.read(original, as_version=4)
            for cell in notebook.cells:  # the user has no copy of its pictures either
                cell.source = re.sub(r'(?<=src=")figures/[\w-]+\.svg', _inline, cell.source)
            return await self.fix_notebook(notebook)
        return await super().load_notebook(path)


def _inline(name: re.Match[str]) -> str:
    picture = _catalog.notebook_folder() / name[0]
    return inline(picture) if picture.is_file() else name[0]


def install() -> None:
    """Make Voila render with the class above. It has no setting for that."""
    voila.handler.NotebookRenderer = _Renderer
