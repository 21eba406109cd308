"""The sheet of an .xlsx workbook, as rows of cells. Imported only when one is read."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from functools import cache
from itertools import zip_longest
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import to_excel

from reliagrowth_kit._checks import InputError, brief, choice
from reliagrowth_kit.records import _grid
from reliagrowth_kit.records._cells import Ask, Form, Question, naming
from reliagrowth_kit.records._grid import HEAD, MAX_BYTES, MAX_CELLS, Exact, Grid
from reliagrowth_kit.records._headers import Kind, find_header
from reliagrowth_kit.records._numbers import is_number, write
from reliagrowth_kit.records._source import SAVE_AS

_LAST_ROW = 1_048_576
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d{1,7})"')


def sheet(
    content: bytes, kind: Kind, values: Mapping[str, str], wanted: str | None = None
) -> tuple[Grid, list[str]]:
    """Return the `wanted` sheet or the one that holds this kind of record, with notes on it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it skips; only values matter here.
            warnings.simplefilter("ignore")
            _check_archive(archive)
            grids, hidden = _read(content, archive, wanted)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything in openpyxl.
        raise InputError(f"The workbook is damaged and cannot be read. {SAVE_AS}") from error
    headers = {name: h for name, grid in grids.items() if (h := find_header(grid, kind))}
    fitting = [name for name in headers if headers[name].known] or list(headers or grids)
    if not fitting:
        raise kind.no_data()
    name, *others = [values["sheet"]] if values.get("sheet") in grids else fitting
    if any(grids[other].rows != grids[name].rows for other in others):
        raise Question(
            f"The sheets {', '.join(map(brief, fitting[:9]))} could each hold the record. Choose.",
            Form(asks=[Ask("sheet", "The sheet", {name: name for name in grids})]),
            f"sheet={name!r}",
        )
    notes = [f"sheet {name}"] * (len(grids) > 1)
    if unseen := sorted(hidden[name].intersection(grids[name].numbers)):
        rows = naming("row", unseen)
        notes.append(f"read the {rows} too, hidden in the workbook by hand or by a filter")
    return grids[name], notes


def _check_archive(archive: zipfile.ZipFile) -> None:
    names = archive.namelist()
    if not any(re.fullmatch(r"xl/workbook\w*\.xml", name) for name in names):
        what = "an OpenDocument file (.ods)" if "content.xml" in names else "not an .xlsx workbook"
        raise InputError(f"The file is {what}, and cannot be read. {SAVE_AS}")
    over = sum(entry.file_size for entry in archive.infolist()) > 10 * MAX_BYTES
    mend = "Save the sheet that is needed as CSV."
    _grid.limit(over, f"{10 * MAX_BYTES // 2**20} MB once unpacked", mend)


def _read(
    content: bytes, archive: zipfile.ZipFile, wanted: str | None
) -> tuple[dict[str, Grid], dict[str, set[int]]]:
    """Return the visible sheets that hold anything, and the numbers of their hidden rows."""

    @cache
    def book(*, values: bool) -> Any:
        loaded = load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        for page in loaded.worksheets:
            page.reset_dimensions()  # Trust the cells, and not the declared size.
        return loaded

    pages = {page.title: page for page in book(values=True).worksheets}
    shown = [name for name, page in pages.items() if page.sheet_state == "visible"]
    grids, hidden = {}, {}
    for name in shown if wanted is None else [choice("sheet", wanted, pages)]:
        # openpyxl's streaming mode tells neither the size nor the merged cells; the XML does.
        xml = archive.read(pages[name]._worksheet_path)
        _grid.limit_rows(xml.count(b"</c></row>"), spare=HEAD)
        formulas = book(values=False)[name].rows if re.search(rb"<(\w+:)?f[ >]", xml) else ()
        cells = _cells(pages[name].rows, formulas)
        _fill_merged(cells, xml)
        if (grid := _grid.make(list(cells.values()), cells, _grid.WORKBOOK)).rows:
            grids[name], hidden[name] = grid, set(map(int, _HIDDEN.findall(xml)))
    return grids, hidden


def _cells(rows: Any, formulas: Any) -> dict[int, list[str]]:
    """Return the texts by row number. `formulas` are the same rows, read without their values."""
    cells, seen = {}, 0
    most = f"{MAX_CELLS:,} cells or {_LAST_ROW:,} rows, empty ones included"
    for number, (row, sources) in enumerate(zip_longest(rows, formulas, fillvalue=()), 1):
        seen += len(row)
        _grid.limit(number > _LAST_ROW or seen > MAX_CELLS, most, "Copy it to a new workbook.")
        texts = [_text(cell, source) for cell, source in zip_longest(row, sources)]
        if any(texts):
            cells[number] = texts
            _grid.limit_rows(len(cells), spare=HEAD)
    return cells


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that gave empty text has a saved value, unlike one never calculated.
        unsaved = source and source.data_type == "f" and cell.data_type != "str"
        return _grid.Unsaved("=formula") if unsaved else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in cell.number_format:
            return f"{write(float(f'{100 * value:.13g}'))}%"
        return Exact(f"{value:.15g}")  # The 15 digits that a spreadsheet itself shows.
    if isinstance(value, datetime.datetime) and value.year < 1905:  # hours past 24, shown as a date
        value = datetime.timedelta(days=to_excel(value))
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return _grid.clean(_grid.normal(str(value))).removesuffix(" 00:00:00")


def as_text(grid: Grid) -> str:
    """Write a sheet as tab-separated text that splits into the same cells, in the same rows."""
    lines = [""] * grid.numbers[-1]
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        cells = (write(float(c)) if isinstance(c, Exact) else c for c in row)
        quoted = ('"' + c.replace('"', '""') + '"' if '"' in c else c for c in cells)
        lines[number - 1] = "\t".join(quoted)
    return "\n".join(lines)


def _fill_merged(cells: dict[int, list[str]], xml: bytes) -> None:
    """Repeat a label that is merged down a column. A merged number is not, as it may be a sum."""
    budget = MAX_CELLS // 10
    for letters, first, last in _MERGED.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        top = cells.get(int(first), [])
        budget -= max(int(last) - int(first), 0)
        if budget < 0 or column >= min(len(top), _grid.MAX_COLUMNS) or is_number(top[column]):
            continue
        for number in range(int(first) + 1, int(last) + 1):
            if any(row := cells.get(number, [])[column + 1 :]):
                cells[number][column:] = [top[column], *row]
