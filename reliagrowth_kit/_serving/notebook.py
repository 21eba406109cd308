"""Turn a lesson into a dashboard: only the page's own cell is run, and the rest becomes text.

A code cell tagged ``lesson`` is left out. With ``shown`` too, its source is displayed. With
``figure``, the picture that it draws is displayed, as `course._figures` stored it.
"""

import re
from base64 import b64encode
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from nbformat.v4 import new_markdown_cell

from reliagrowth_kit import _catalog


def prepare_notebook(request: Any, notebook: Any, cwd: str) -> Any:
    """Turn Voila's in-memory copy of a lesson into a dashboard."""
    # Reading the token sets its cookie, without which a closing tab may not end its kernel.
    _ = request.xsrf_token
    folder = Path(request.contents_manager.root_dir, cwd.lstrip("/"))
    name = request.request.path.rpartition("/")[2]
    if not (folder / unquote(name)).is_file():  # `pages` supplied the kit's own notebook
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
            kept.append(new_markdown_cell(f'<div><img alt="{alt}" src="{inline(file)}"></div>'))
    return kept


def inline(picture: Path) -> str:
    """Return an SVG file as a ``data:`` address."""
    return f"data:image/svg+xml;base64,{b64encode(picture.read_bytes()).decode()}"
