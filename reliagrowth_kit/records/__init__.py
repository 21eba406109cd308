"""Users' files and pasted text in, clean data out.

Every record is split first, then each column gets a role, and then the data are made::

    _source, _grid, _workbook  a file to rows of cells
    _headers, _layout          one separator, the header row, and the rows that hold data
    _cells, _figures, _order   roles and questions, numbers, dates and the order of the rows
    _trials, _counts, _components, _declared     the records
    _log                       the failure log, with its _times, _lists, _events and _clocks
"""

from reliagrowth_kit.records._declared import Column, Table
from reliagrowth_kit.records._grid import MAX_BYTES, MAX_COLUMNS, MAX_ROWS
from reliagrowth_kit.records._reading import (
    Reading,
    read_components,
    read_failure_times,
    read_intervals,
    read_log,
    read_stages,
    read_trials,
    template,
    understand,
)

__all__ = [
    "MAX_BYTES",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "Column",
    "Reading",
    "Table",
    "read_components",
    "read_failure_times",
    "read_intervals",
    "read_log",
    "read_stages",
    "read_trials",
    "template",
    "understand",
]
