"""Files to take away: a table as CSV, a figure as SVG or PNG, a page as an HTML report."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from html import escape
from importlib.resources import files
from typing import Any

from reliagrowth_kit import __version__, _formulas, records
from reliagrowth_kit.ui import blocks, summary
from reliagrowth_kit.ui.blocks import Block, Code, Download, Figure, Note, Table
from reliagrowth_kit.ui.canvas import Canvas
from reliagrowth_kit.ui.spec import CASE_NAME, Run, Spec


def stylesheet() -> str:
    """Return the style element that pages and reports share."""
    sheets = (files(__package__).joinpath(name) for name in ("style.css", "data.css"))
    return f"<style>{''.join(sheet.read_text('utf-8') for sheet in sheets)}</style>"


def to_csv(table: Table) -> bytes:
    """Write a table for a spreadsheet, which must not take any text for a formula."""

    def inert(cell: Any) -> Any:
        if isinstance(cell, str):
            return _formulas.inert(cell)
        return "" if blocks.is_missing(cell) else cell

    columns = table.columns()
    text = io.StringIO()
    rows = [columns, *zip(*columns.values(), strict=True)]
    csv.writer(text).writerows([inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel that it is UTF-8


def file_stem(spec: Spec, run: Run, part: str = "") -> str:
    """Name a file after the case, or failing that after the model."""
    name = re.sub(r"\W+", "-", run.values[CASE_NAME.name])[:60].strip("-") or spec.model
    return "-".join([name, *re.findall(r"\w+", part.lower())])


def downloads(stem: str, shown: Sequence[Block]) -> list[Download]:
    """Return every figure and table of a view as files."""
    figures = [block for block in shown if isinstance(block, Figure)]
    tables = [block for block in shown if isinstance(block, Table)]
    found = []
    for i, figure in enumerate(figures, 1):
        found.append(Download(f"Figure {i} as SVG", f"{stem}-{i}.svg", Canvas().svg(figure)))
        found.append(Download(f"Figure {i} as PNG", f"{stem}-{i}.png", Canvas().png(figure)))
    for i, table in enumerate(tables, 1):
        found.append(Download(f"Table {i} as CSV", f"{stem}-{i}.csv", to_csv(table)))
    return found


def report(spec: Spec, run: Run, views: Mapping[str, Sequence[Block]]) -> str:
    """Write one HTML file that needs nothing else: answer, inputs, assumptions, figures, code."""
    applying = [
        control
        for name, control in spec.controls.items()
        if control.applies(run.values)
        and not (name in spec.optional and run.values[name] == control.default)
    ]
    inputs = {
        "Input": [control.titled(run.values) for control in applying],
        "Value": [summary.value_text(control, run.values[control.name]) for control in applying],
    }
    sections = {
        "Inputs": Table(inputs, "").html(),
        "Assumptions": f"<ul>{''.join(f'<li>{escape(a)}</li>' for a in spec.assumptions)}</ul>",
        **{title: "".join(map(_static, shown)) for title, shown in views.items()},
        "Code": Code(spec.code(run.values)).html(),
    }
    body = "".join(f"<h2>{escape(title)}</h2>{html}" for title, html in sections.items() if html)
    title = escape(": ".join(filter(None, [run.values[CASE_NAME.name].strip(), spec.title])))
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f'{stylesheet()}</head><body class="rg-page rg-report"><h1>{title}</h1>'
        f"{summary.answer_html(spec, run)}{body}"
        f'<p class="rg-caption">Made with reliagrowth_kit {__version__}.</p></body></html>'
    )


def _static(block: Block) -> str:
    if isinstance(block, Figure):
        source, caption = blocks.data_url(".svg", Canvas().svg(block)), escape(block.caption)
        return f'<img alt="{caption}" src="{source}"><p class="rg-caption">{caption}</p>'
    if isinstance(block, Table):
        return block.html(records.MAX_ROWS)
    return block.html() if isinstance(block, Note | Code) else ""
