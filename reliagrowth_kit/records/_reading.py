"""The readers, and the account that they give of a record."""

from __future__ import annotations

import gc
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from reliagrowth_kit._checks import InputError, choice, instance, refuse
from reliagrowth_kit._lazy import pd
from reliagrowth_kit.records import _layout
from reliagrowth_kit.records._cells import IGNORE, Cells, Reading, key, naming
from reliagrowth_kit.records._components import COMPONENTS
from reliagrowth_kit.records._counts import INTERVALS, STAGES
from reliagrowth_kit.records._declared import Table
from reliagrowth_kit.records._grid import WHOLE_LINE
from reliagrowth_kit.records._headers import Kind, words
from reliagrowth_kit.records._log import LOG, TIMES
from reliagrowth_kit.records._source import Source, load
from reliagrowth_kit.records._trials import TRIALS

if TYPE_CHECKING:
    from numpy.typing import NDArray

Name = str | None
Roles = dict[str, list[str]]

_RECORDS = {"trials": TRIALS, "failure_times": TIMES, "log": LOG, "stages": STAGES}
_RECORDS |= {"intervals": INTERVALS, "components": COMPONENTS}
_SAME_ROLE = {"tested": "trials", "failed": "failures", "survived": "successes", "time": "end"}
_SAME_ROLE |= {"cost": "unit_cost", "configuration": "stage", "date": "order", "gaps": "gap"}


def understand(
    record: str | Table,
    source: Source,
    *,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    values: Mapping[Any, Any] | None = None,
    kind: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read a record, and say what was understood.

    Parameters
    ----------
    record
        "trials", "failure_times", "log", "stages", "intervals", "components", or a `Table`.
    source
        A path or an open file, text or binary, that holds text or an .xlsx workbook of at most
        `MAX_BYTES` (5 MB), `MAX_ROWS` (100,000) rows and `MAX_COLUMNS` (1,000) columns.
    columns
        Role -> header, as in ``{"time": "Betriebsstunden", "ignore": ["Rig", "Shift"]}``. A column
        without a name is ``"column 2"``. None says that no column has the role.
    values
        Word -> meaning, as in ``{"Ausfall": "failure"}``, and the answers to other questions, as
        in ``{"start date": "2025-01-31"}``. A question names the key that answers it.
    kind
        For failure times whose header does not say: "cumulative" or "gaps".
    sheet
        The name of a workbook's sheet, where several hold such a record.
    encoding
        The code page of a file that is not Unicode, where the one assumed is wrong.

    Raises
    ------
    InputError
        If the record is ambiguous or impossible. The message names the row and the mend.
    """
    rules = _rules(record)
    options = {} if kind is None else {"kind": choice("kind", kind, ("cumulative", "gaps"))}
    if options and rules not in (TIMES, LOG):
        refuse("kind", kind, f"None for {record}")
    for name, value in (("sheet", sheet), ("encoding", encoding)):
        if value is not None:
            instance(name, value, str)
    chosen = _columns(columns, rules)
    if not isinstance(values, Mapping | None):
        refuse("values", values, "a dict of word -> meaning")
    answers = {key(word): str(x) for word, x in (values or {}).items() if x not in (None, "")}
    notes: list[str] = []
    # A long table makes many small lists, none in a cycle: collecting would double the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        cells = _split(load(source, encoding, notes), rules, chosen, answers, sheet)
        found = rules.read(cells, **options)
    except InputError as error:
        error.parameter = error.parameter or "source"
        raise
    finally:
        if collecting:
            gc.enable()
    named = {c: name[:40] for c, name in enumerate(cells.header) if name}
    used = dict.fromkeys(named[c] for c in named if c in cells.used)
    if unused := dict.fromkeys(named[c] for c in named if c not in cells.used):
        cells.note(f"left out {naming('column', unused, 6)}")
    origin = f", from {naming('column', used, 6)}" if used else ""
    summary = "; ".join([found.summary + origin, *cells.notes, *notes])
    return replace(found, summary=summary, form=cells.form())


def _rules(record: str | Table) -> Kind:
    if isinstance(record, Table):
        return record._kind
    return _RECORDS[choice("record", record, _RECORDS)]


def _columns(columns: Any, rules: Kind) -> Roles:
    if not isinstance(columns, Mapping | None):
        refuse("columns", columns, "a dict of role -> header")
    chosen = {}
    for role, headers in (columns or {}).items():
        role = _SAME_ROLE[role] if role not in rules.roles and role in _SAME_ROLE else role
        choice("columns: a role", role, [*rules.roles, IGNORE])
        several = [headers] if isinstance(headers, str) else headers or []
        if not isinstance(several, list | tuple) or not all(isinstance(x, str) for x in several):
            refuse(f"columns: the {role}", headers, "a header, a list of headers or None")
        chosen[role] = list(several)
    return chosen


def _split(
    content: str | bytes, rules: Kind, chosen: Roles, values: Mapping[str, str], sheet: Name
) -> Cells:
    """Return the cells in their roles. A header that the user named shows the header's row."""
    named = {name: role for role in chosen for name in map(words, chosen[role]) if name}
    kind = replace(rules, role=lambda header: named.get(words(header)) or rules.role(header))
    if isinstance(content, str):
        cells = _layout.from_text(content, kind)
    else:
        from reliagrowth_kit.records import _workbook

        grid, notes = _workbook.sheet(content, kind, values, sheet)
        cells = _layout.from_sheet(grid, kind)
        cells.notes[:0] = notes
    cells.values = values
    if kind.loose and cells.separator == WHOLE_LINE:
        cells = kind.loose(cells)
    cells.assign(chosen)
    return cells


def as_text(record: str | Table, source: Source, values: Mapping[str, str]) -> str:
    """Return a file as the text that a page keeps: all its cells, in their own rows."""
    if isinstance(content := load(source, None, []), str):
        return content
    from reliagrowth_kit.records import _workbook

    return _workbook.as_text(_workbook.sheet(content, _rules(record), values)[0])


def template(record: str | Table) -> str:
    """Return a small CSV table to fill in, for one of the records that `understand` takes."""
    return _rules(record).template


def read_trials(
    source: Source, *, sheet: Name = None, encoding: Name = None, **choices: Any
) -> str:
    """Return a pass/fail record as a string such as ``"SSFS"``. See `understand`."""
    return understand("trials", source, sheet=sheet, encoding=encoding, **choices).data


def read_failure_times(
    source: Source, kind: Name = None, *, sheet: Name = None, encoding: Name = None, **choices: Any
) -> NDArray[Any]:
    """Return cumulative failure times; `kind` is "cumulative" or "gaps". See `understand`."""
    import numpy as np

    choices |= {"kind": kind, "sheet": sheet, "encoding": encoding}
    return np.array(understand("failure_times", source, **choices).data, dtype=float)


def read_log(
    source: Source, *, sheet: Name = None, encoding: Name = None, **choices: Any
) -> pd.DataFrame:
    """Return unit, time (pooled), event, mode, kind, effectiveness and cost. See `understand`."""
    return understand("log", source, sheet=sheet, encoding=encoding, **choices).to_frame()


def read_stages(
    source: Source, *, sheet: Name = None, encoding: Name = None, **choices: Any
) -> pd.DataFrame:
    """Return one-shot stages, with columns trials and failures. See `understand`."""
    return understand("stages", source, sheet=sheet, encoding=encoding, **choices).to_frame()


def read_intervals(
    source: Source, *, sheet: Name = None, encoding: Name = None, **choices: Any
) -> pd.DataFrame:
    """Return counts per interval, with columns end and failures. See `understand`."""
    return understand("intervals", source, sheet=sheet, encoding=encoding, **choices).to_frame()


def read_components(
    source: Source, *, sheet: Name = None, encoding: Name = None, **choices: Any
) -> pd.DataFrame:
    """Return subsystem, component, unit_cost, tested, failed and any needs. See `understand`."""
    return understand("components", source, sheet=sheet, encoding=encoding, **choices).to_frame()
