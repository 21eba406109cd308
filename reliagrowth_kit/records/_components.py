"""Component tables: what a test of each component costs, and its results so far."""

from __future__ import annotations

import re
from typing import Any
from unicodedata import normalize

from reliagrowth_kit._checks import InputError, brief
from reliagrowth_kit._words import counted
from reliagrowth_kit.records._counts import OUTCOMES, Rows, outcomes
from reliagrowth_kit.records._headers import Record, count_lookup, names
from reliagrowth_kit.records._table import COUNTS, Table, write_rows

_HEADERS = OUTCOMES | names(
    subsystem="subsystem,subsystems,subsystem name,group,block,assembly,subassembly,module",
    component="component,components,component name",
    name="name,part,part name,item,component id",
    unit_cost="unit cost,unit costs,cost per test,cost test,test cost,unit test cost,"
    "cost per unit,cost per trial,unit price,cost each",
    cost="cost,costs,price",
    run="run,test run,run number,run no,round",
)


def _role(header: str) -> str | None:
    role = count_lookup(header, _HEADERS)
    return None if role in ("cost", "unit_cost") and "total" in header.casefold() else role


def _results(table: Table) -> tuple[list[int], list[int]]:
    """Return the numbers tested and failed; a system not yet tested has zeros."""
    roles = [role for role in COUNTS if role in table.columns]
    columns = [column for role in roles for column in table.columns[role]]
    if not any(row.at(column).strip("0") for row in table.rows for column in columns):
        # Counts under a name that is not known must not pass for a system without tests.
        known = {column for group in table.columns.values() for column in group}
        for column, name in enumerate(table.header):
            suspect = column not in known and re.search(r"(?i)test|fail|surviv", name)
            if suspect and not roles and all(row.at(column).isdigit() for row in table.rows):
                raise InputError(
                    f"The column {brief(name)} may hold results. Name the columns Tested and "
                    "Failed, or delete it if nothing is tested yet."
                )
        table.used.update(columns)
        table.note("read as a system not yet tested")
        return [0] * len(table.rows), [0] * len(table.rows)
    if len(roles) == 1:
        raise InputError(
            f"The column {brief(table.header[columns[0]])} is not enough by itself. "
            "Give two columns, named Tested and Failed (or Survived)."
        )
    return outcomes(table)


def _check_spelling(table: Table, role: str, labels: list[str], scopes: list[str]) -> None:
    """Refuse ``Power`` beside ``power``, which would turn one group into two."""
    first: dict[tuple[str, str], str] = {}
    for row, label, scope in zip(table.rows, labels, scopes, strict=True):
        key = "".join(normalize("NFKC", label).casefold().split()).rstrip(".")
        if (other := first.setdefault((scope, key), label)) != label:
            complaint = f"is nearly {brief(other)}. Spell them alike, or clearly differently."
            table.fail(row, table.column(role, bool), complaint)


def _read(table: Table) -> tuple[Rows, str]:
    name_role = "component" if "component" in table.columns else "name"
    cost_role = "unit_cost" if "unit_cost" in table.columns else "cost"
    components = table.labels(name_role)
    if "subsystem" in table.columns:
        subsystems = table.labels("subsystem")
    else:
        subsystems = components
        table.note("no subsystem column, so the components are in series")
    runs = table.labels("run") if "run" in table.columns else [""] * len(components)
    group_role = "subsystem" if "subsystem" in table.columns else name_role
    _check_spelling(table, group_role, subsystems, [""] * len(subsystems))
    if "run" in table.columns:
        _check_spelling(table, name_role, components, subsystems)
    columns = subsystems, components, runs, table.numbers(cost_role), *_results(table)
    merged: dict[tuple[str, str], dict[str, Any]] = {}
    seen: dict[tuple[str, str, str], int] = {}
    for row, subsystem, name, run, cost, tested, failed in zip(table.rows, *columns, strict=True):
        if (first := seen.setdefault((subsystem, name, run), row.number)) != row.number:
            complaint = (
                f"is in row {first} already. Give it another name, or tell the rows apart in a "
                "column named Run to have them added up."
            )
            table.fail(row, table.column(name_role, bool), complaint)
        entry = merged.setdefault(
            (subsystem, name),
            {
                "subsystem": subsystem,
                "component": name,
                "unit_cost": cost,
                "tested": 0,
                "failed": 0,
            },
        )
        if cost != entry["unit_cost"]:
            complaint = f"is not the {entry['unit_cost']:g} of an earlier run. Give one unit cost."
            table.fail(row, table.column(cost_role), complaint)
        entry["tested"] += tested
        entry["failed"] += failed
    if len(set(runs)) > 1:
        table.note(f"{counted(len(set(runs)), 'run')} added up")
    rows = tuple(merged.values())
    return rows, (
        f"{counted(len(rows), 'component')} in {counted(len(set(subsystems)), 'subsystem')}, "
        f"{counted(sum(row['tested'] for row in rows), 'test')}, "
        f"{counted(sum(row['failed'] for row in rows), 'failure')}"
    )


COMPONENTS = Record(
    role=_role,
    complete=lambda roles: bool(roles & {"component", "name"} and roles & {"unit_cost", "cost"}),
    read=_read,
    write=write_rows,
    template="subsystem,component,unit_cost,tested,failed\n"
    "Pumps,Duty pump,4,30,3\nPumps,Standby pump,3,20,4\n"
    "Sensors,Float switch,0.5,40,5\nSensors,Pressure sensor,1.5,35,2\n"
    "Control,Relay,1,120,1\n",
    needs="Name the columns Subsystem, Component, Unit cost, Tested and Failed, in one row.",
)
