"""Turn a lesson into a dashboard."""

from __future__ import annotations

import re
from typing import Any

LESSON_TAG = "lesson"


def prepare_notebook(request: Any, notebook: Any, cwd: str) -> Any:
    """Turn Voila's in-memory copy of a lesson into a dashboard."""
    # Reading the token sets its cookie, without which a closing tab may not end its kernel.
    _ = request.xsrf_token
    notebook.cells = [
        cell
        for cell in notebook.cells
        if cell.cell_type != "code" or LESSON_TAG not in cell.metadata.get("tags", ())
    ]
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    if heading := re.search(r"^# +(.+)", prose, re.MULTILINE):
        notebook.metadata.setdefault("title", heading[1].strip())
    return notebook
