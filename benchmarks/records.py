"""Reading a record takes time and memory in proportion to its rows."""

from __future__ import annotations

import io
from functools import partial

import pandas as pd

from benchmarks.measure import Finding, Growth, Race, growth, medians
from reliagrowth_kit import InputError, records

ROWS = 1_000
TABLES = {
    "trials": ("trial,result,note", lambda i: f"{i},{'pass' if i % 7 else 'fail'},as planned"),
    "failure_times": ("failure;hours", lambda i: f"{i};{3 * i},5"),
    "log": (
        "unit,miles,event,mode",
        lambda i: f"V{i % 10},{1.5 * i if i > 10 else 1e7},{'Fail' if i > 10 else 'End'},M{i % 50}",
    ),
    "stages": ("stage,trials,failures", lambda i: f"{i},{20 + i % 9},{i % 5}"),
    "intervals": ("end,failures", lambda i: f"{100 * i},{i % 5}"),
    "components": ("subsystem,component,cost,n,f", lambda i: f"S{i // 3},C{i},$1.50,40,{i % 5}"),
}


def _text(record: str, rows: int) -> bytes:
    header, row = TABLES[record]
    return "\n".join([header, *map(row, range(1, rows + 1))]).encode()


def _fleet(rows: int) -> bytes:
    units = (f"U{n},5,Failure\nU{n},9,End\nU{n},12,Inspection\n" for n in range(rows // 3))
    return f"unit,hours,event\n{''.join(units)}".encode()


def _workbook(rows: int) -> bytes:
    file = io.BytesIO()
    _read("stages", _text("stages", rows)).to_frame().to_excel(file, engine="openpyxl")
    return file.getvalue()


def _read(record: str, content: bytes) -> records.Reading:
    return records.understand(record, io.BytesIO(content))


def _with_pandas(content: bytes, **style: str) -> object:
    return pd.read_csv(io.BytesIO(content), **style)


def _refuse(content: bytes) -> None:
    try:
        _read("stages", content)
    except InputError:
        return
    raise AssertionError("A record past the limit was read.")


def run() -> list[Race | Growth | Finding]:
    cases = [(record, "CSV", partial(_text, record)) for record in TABLES]
    others = ("stages", ".xlsx", _workbook), ("failure_times", "a large fleet's CSV", _fleet)
    rows: list[Race | Growth | Finding] = [
        growth(
            f"records, {record} as {form}, {ROWS:,} rows",
            "linear",
            partial(_read, record, make(ROWS)),
            partial(_read, record, make(10 * ROWS)),
        )
        for record, form, make in [*cases, *others]
    ]
    for record in TABLES:
        content = _text(record, records.MAX_ROWS)
        style = {"sep": ";", "decimal": ","} if record == "failure_times" else {}
        baseline = partial(_with_pandas, content, **style)
        kit, pandas = medians(partial(_read, record, content), baseline, repeats=7)
        rows.append(
            Race(f"records, {record}, 100,000 rows", "pandas.read_csv", kit, pandas, 1 / 40)
        )
    templates = [partial(_read, record, records.template(record).encode()) for record in TABLES]
    short = max(medians(*templates, repeats=25))
    (refusal,) = medians(partial(_refuse, _text("stages", records.MAX_ROWS + 1)), repeats=3)
    return [
        *rows,
        Finding("records, slowest template", f"{short * 1e3:.2f} ms", "under 2 ms", short < 2e-3),
        Finding("records, refusing one row too many", f"{refusal:.2f} s", "under 1 s", refusal < 1),
    ]
