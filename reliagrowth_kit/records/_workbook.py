"""The sheets of an .xlsx workbook, as rows of cells. Imported only when one is read."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import to_excel

from reliagrowth_kit._checks import InputError, choice
from reliagrowth_kit._words import listed
from reliagrowth_kit.records._grid import (
    HEAD,
    MAX_BYTES,
    MAX_COLUMNS,
    WORKBOOK,
    Exact,
    Grid,
    Unsaved,
    clean,
    limit_rows,
    make,
    normal,
)
from reliagrowth_kit.records._numbers import is_number, write
from reliagrowth_kit.records._source import SAVE_AS

_LAST_ROW = 1_048_576
_MAX_CELLS = 20_000_000
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d{1,7})"')


def sheets(content: bytes, wanted: str | None) -> dict[str, Grid]:
    """Return the visible sheets that hold anything, or the one that is wanted."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it skips; only values matter here.
            warnings.simplefilter("ignore")
            _check_archive(archive)
            return _read(content, archive, wanted)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything in openpyxl.
        raise InputError(f"The workbook is damaged and cannot be read. {SAVE_AS}") from error


def _check_archive(archive: zipfile.ZipFile) -> None:
    names = archive.namelist()
    if not any(re.fullmatch(r"xl/workbook\w*\.xml", name) for name in names):
        what = "an OpenDocument file (.ods)" if "content.xml" in names else "not an .xlsx workbook"
        raise InputError(f"The file is {what}, and cannot be read. {SAVE_AS}")
    if sum(entry.file_size for entry in archive.infolist()) > 10 * MAX_BYTES:
        raise InputError(
            f"The workbook unpacks to over the limit of {10 * MAX_BYTES // 2**20} MB. "
            "Save the sheet that is needed as CSV."
        )


def _read(content: bytes, archive: zipfile.ZipFile, wanted: str | None) -> dict[str, Grid]:
    def book(*, values: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, data_only=values)

    pages = {page.title: page for page in book(values=True).worksheets}
    shown = [name for name, page in pages.items() if page.sheet_state == "visible"]
    formulas = None
    grids = {}
    for name in shown if wanted is None else [choice("sheet", wanted, pages)]:
        # openpyxl's streaming mode tells neither the size nor the merged cells; the XML does.
        xml = archive.read(pages[name]._worksheet_path)
        limit_rows(xml.count(b"</c></row>"), spare=HEAD)
        cells = _cells(pages[name])
        if re.search(rb"<(\w+:)?f[ >]", xml):
            formulas = formulas or book(values=False)
            _mark_unsaved(cells, formulas[name])
        _fill_merged(cells, xml)
        grid = make([cells[number] for number in sorted(cells)], sorted(cells), WORKBOOK)
        if hidden := sorted({*map(int, _HIDDEN.findall(xml))}.intersection(grid.numbers)):
            rows = f"row{'s' * (len(hidden) > 1)} {listed(map(str, hidden))}"
            grid.notes.append(f"read the {rows} too, hidden in the workbook by hand or by a filter")
        if grid.rows:
            grids[name] = grid
    return grids


def _walk(page: Any) -> Any:
    """Yield each row's number and cells, trusting the cells and not the declared size."""
    page.reset_dimensions()
    seen = 0
    for number, row in enumerate(page.iter_rows(), 1):
        seen += len(row)
        if number > _LAST_ROW or seen > _MAX_CELLS:
            raise InputError(
                f"A sheet is over the limit of {_MAX_CELLS:,} cells or {_LAST_ROW:,} rows, "
                "empty ones included. Copy the table to a new workbook."
            )
        if row:
            yield number, row


def _cells(page: Any) -> dict[int, list[str]]:
    cells = {}
    for number, row in _walk(page):
        texts = [_text(cell) for cell in row]
        if any(texts) or any(isinstance(text, Exact) for text in texts):
            cells[number] = texts
            limit_rows(len(cells), spare=HEAD)
    return cells


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that gave empty text has a saved value, unlike one never calculated.
        return Exact() if cell.data_type == "str" else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in cell.number_format:
            return f"{write(float(f'{100 * value:.13g}'))}%"
        return Exact(f"{value:.15g}")  # The 15 digits that a spreadsheet itself shows.
    if isinstance(value, datetime.datetime) and value.year < 1905:  # hours past 24, shown as a date
        value = datetime.timedelta(days=to_excel(value))
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return clean(normal(str(value))).removesuffix(" 00:00:00")


def as_text(grid: Grid) -> str:
    """Write a sheet as tab-separated text that splits into the same cells, in the same rows."""
    lines = [""] * grid.numbers[-1]
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        cells = (write(float(c)) if c and isinstance(c, Exact) else c for c in row)
        quoted = ('"' + c.replace('"', '""') + '"' if '"' in c else c for c in cells)
        lines[number - 1] = "\t".join(quoted)
    return "\n".join(lines)


def _mark_unsaved(cells: dict[int, list[str]], page: Any) -> None:
    for number, row in _walk(page):
        for column, cell in enumerate(row):
            if cell.data_type == "f":
                texts = cells.setdefault(number, [""] * len(row))
                if not texts[column] and not isinstance(texts[column], Exact):
                    texts[column] = Unsaved("=formula")


def _fill_merged(cells: dict[int, list[str]], xml: bytes) -> None:
    """Repeat a label that is merged down a column. A merged number is not, as it may be a sum."""
    budget = _MAX_CELLS // 10
    for letters, first, last in _MERGED.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        top = cells.get(int(first), [])
        budget -= max(int(last) - int(first), 0)
        if budget < 0 or column >= min(len(top), MAX_COLUMNS):
            continue
        if is_number(top[column]):
            continue
        for number in range(int(first) + 1, int(last) + 1):
            if any(row := cells.get(number, [])[column + 1 :]):
                cells[number][column:] = [top[column], *row]
