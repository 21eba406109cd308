"""Store the pictures that Voila shows: ``python -m reliagrowth_kit.course._figures [MODEL ...]``.

They are the figure of each lesson cell tagged ``figure``, and the page's opening one for the index.
"""

import io
import re
import sys
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
import nbformat

from reliagrowth_kit import _catalog
from reliagrowth_kit.ui import canvas, theme
from reliagrowth_kit.ui.blocks import Figure


def run_lesson(model: str) -> tuple[dict[str, Any], dict[str, str]]:
    """Run a lesson's code. Return its variables, and its pictures as SVG by their files' names."""
    names: dict[str, Any] = {}
    pictures: dict[str, str] = {}
    plt.switch_backend("agg")
    with plt.rc_context():
        theme.use()
        for cell in nbformat.read(_catalog.notebook_folder() / _catalog.models()[model], 4).cells:
            if cell.cell_type != "code":
                continue
            exec(cell.source, names)
            if not pictures:
                opening = next(x for x in names["page"]._shown[1] if isinstance(x, Figure))
                small = replace(opening, height=min(opening.height, 330))
                pictures[f"{model}.svg"] = canvas.Canvas().svg(small).decode()
            if "figure" in cell.metadata.get("tags", ()):
                text = io.StringIO()
                plt.savefig(text, format="svg", bbox_inches="tight", metadata=canvas.NO_METADATA)
                pictures[f"{model}-{len(pictures)}.svg"] = text.getvalue()
            plt.close("all")
    return names, {name: _compact(svg) for name, svg in pictures.items()}


def _compact(svg: str) -> str:
    """Drop the indents, and round the outlines to a hundredth of a point."""
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), svg)
    return re.sub(r"\s*\n\s*", " ", svg).replace("> <g", ">\n<g").strip() + "\n"


if __name__ == "__main__":
    folder = _catalog.notebook_folder() / "figures"
    folder.mkdir(exist_ok=True)
    for each in sys.argv[1:] or _catalog.models():
        drawn = run_lesson(each)[1]
        for old in folder.glob(f"{each}-*.svg"):
            old.unlink()
        for filename, picture in drawn.items():
            (folder / filename).write_text(picture, encoding="utf-8", newline="\n")
            print(f"{filename}: {len(picture) // 1000} kB")
