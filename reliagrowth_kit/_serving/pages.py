"""Turn a request for a lesson into a dashboard. This leans on Voila's inner parts.

A code cell tagged ``lesson`` is not run. With ``shown`` too, its source is displayed. With
``figure``, the picture that it draws is displayed, as `course._figures` stored it.
"""

import re
from html import escape
from pathlib import Path, PurePosixPath
from typing import Any, ClassVar
from urllib.parse import unquote

import jinja2
import nbformat
from jupyter_core.utils import ensure_async
from nbformat.v4 import new_markdown_cell
from tornado.web import Finish
from voila.notebook_renderer import NotebookRenderer

from reliagrowth_kit import _catalog
from reliagrowth_kit._serving import choices
from reliagrowth_kit.ui.blocks import data_url


def admit(request: Any, notebook: Any, cwd: str) -> Any:
    """Return the notebook as a dashboard, or send the visitor away if the server is full."""
    if _open_pages(request.kernel_manager) >= choices.max_pages():
        request.set_status(503)
        request.set_header("Retry-After", "30")
        raise Finish(request.render_template("full.html", limit=choices.max_pages()))
    # Reading the token sets its cookie, without which a closing tab may not end its kernel.
    _ = request.xsrf_token
    folder = Path(request.contents_manager.root_dir, cwd.lstrip("/"))
    name = request.request.path.rpartition("/")[2]
    if not (folder / unquote(name)).is_file():  # `Renderer` supplied the kit's own notebook
        folder = _catalog.notebook_folder()
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    if heading := re.search(r"^# +(.+)", prose, re.MULTILINE):
        notebook.metadata.setdefault("title", heading[1].strip())
    notebook.cells = [*_top_bar(folder, name), *_as_text(notebook.cells, folder, name)]
    return notebook


def _top_bar(folder: Path, current: str) -> list[Any]:
    """Return a cell of links to the kit's pages, as far as this folder holds them."""
    models = _catalog.models()
    ordered = {model: _catalog.COURSE.get(model, model) for model in [*_catalog.COURSE, *models]}
    pages = {"index.ipynb": "All pages", **{models[m]: ordered[m] for m in ordered if m in models}}
    links = [
        f'<a href="{name}"{" aria-current=page" * (name == current)}>{text}</a>'
        for name, text in pages.items()
        if (folder / name).is_file()
    ]
    bar = f'<nav class="rg-top" aria-label="Pages">{"".join(links)}</nav>'
    return [new_markdown_cell(bar)] if len(links) > 1 else []


def _as_text(cells: list[Any], folder: Path, name: str) -> list[Any]:
    model, kept, figures = Path(name).stem.partition("_")[2], [], 0
    for cell, after in zip(cells, [*cells[1:], None], strict=False):
        tags = cell.metadata.get("tags", ())
        if cell.cell_type != "code" or "lesson" not in tags:
            kept.append(cell)
            continue
        if "shown" in tags:
            kept.append(new_markdown_cell(f"````python\n{cell.source}\n````"))
        figures += "figure" in tags
        if "figure" in tags and (file := folder / "figures" / f"{model}-{figures}.svg").is_file():
            caption = after.source.split("\n\n")[0] if after else ""
            alt = escape(" ".join(re.sub(r"<!--.*?-->|[*$\\]", "", caption).split()))
            kept.append(new_markdown_cell(f'<div><img alt="{alt}" src="{_inline(file)}"></div>'))
    return kept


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

    _code: ClassVar[dict[tuple[str, str], Any]] = {}

    def load_bytecode(self, bucket: Any) -> None:
        bucket.code = self._code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Any) -> None:
        self._code[bucket.key, bucket.checksum] = bucket.code


class Renderer(NotebookRenderer):
    async def initialize(self, **kwargs: Any) -> None:
        await super().initialize(**kwargs)
        self.exporter.environment.bytecode_cache = _CompiledTemplates()

    async def load_notebook(self, path: str) -> Any:
        """Supply the kit's own notebook of that name to a user who has no copy at that path."""
        original = _catalog.notebook_folder() / PurePosixPath(path).name
        ours = original.name in ("index.ipynb", *_catalog.models().values())
        if ours and not await ensure_async(self.contents_manager.file_exists(path)):
            notebook = nbformat.read(original, as_version=4)
            for cell in notebook.cells:  # the user has no copy of its pictures either
                for name in re.findall(r'src="(figures/[\w-]+\.svg)', cell.source):
                    if (picture := original.parent / name).is_file():
                        cell.source = cell.source.replace(name, _inline(picture))
            return await self.fix_notebook(notebook)
        return await super().load_notebook(path)


def _inline(picture: Path) -> str:
    return data_url(picture.name, picture.read_bytes())
