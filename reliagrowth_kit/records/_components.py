"""Component tables: what a test of each component costs, and its results so far."""

import re
from collections.abc import Sequence
from typing import Any

from reliagrowth_kit._words import counted
from reliagrowth_kit.records._cells import Cells, Reading
from reliagrowth_kit.records._counts import count_role, outcomes
from reliagrowth_kit.records._events import NOTES, flag
from reliagrowth_kit.records._figures import numbers, peek, write
from reliagrowth_kit.records._grid import grouped
from reliagrowth_kit.records._headers import COUNTS, Kind, bare, lookup, names, words

KEYS = ("subsystem", "component", "unit_cost", "tested", "failed", "needs")
_HEADERS = names(
    subsystem="subsystem,subsystems,subsystem name,group,block,assembly,subassembly,module",
    component="component,components,component name",
    unit_cost="unit cost,unit costs,cost per test,cost test,test cost,unit test cost,"
    "cost per unit,cost per trial,unit price,cost each",
    run="run,test run,run number,run no,round",
    needs="needs,needed,need,required,requires,arrangement,structure,redundant,redundancy,logic,"
    "series parallel,series or parallel,all needed,connection",
)
_HINTS = names(component="name,part,part name,item,component id", unit_cost="cost,costs,price")
_NEEDS = {"all": "All are needed", "one": "One is enough"}
_NEEDED = names(
    all="all,all needed,all are needed,all required,series,serial,in series,and,each,both",
    one="one,any,one is enough,one needed,any one,parallel,in parallel,redundant,or,either",
)


def _role(header: str) -> str:
    hint = lookup(header, _HINTS)
    role = lookup(header, _HEADERS) or (hint and hint + "?") or count_role(header)
    if "cumulative" in role or ("cost" in role and "total" in words(header)):
        return "note"
    return role or ("note" if re.fullmatch(NOTES, bare(header)) else "")


def _results(cells: Cells) -> tuple[list[int], list[int]]:
    """Return the numbers tested and failed; a system not yet tested has zeros."""
    columns = [c for c, role in enumerate(cells.roles) if role.rstrip("?") in COUNTS]
    if any(cell.strip("0") for c in columns for cell in cells.columns[c]):
        return outcomes(cells)
    # Counts under a name that is not known must not pass for a system without tests.
    whole = [c for c in cells.free("") if "".join(cells.columns[c]).strip("0").isdigit()]
    named = [c for c in whole if re.search(r"(?i)test|fail|surviv", cells.header[c])]
    if not columns and (named or len([c for c in whole if cells.header[c]]) > 1):
        mend = "Name the columns Tested and Failed."
        cells.doubt(0, (named or whole)[0], "may be a result.", "tested, failed or ignore", mend)
    cells.used.update({c: cells.roles[c].rstrip("?") for c in columns})
    cells.note("read as a system not yet tested")
    return [0] * len(cells.rows), [0] * len(cells.rows)


def _needs(cells: Cells, subsystems: list[str]) -> dict[str, str] | None:
    """Return whether each subsystem needs all its parts or one, if a column says so."""
    for c in cells.free(""):
        if all(len(x) > 3 and lookup(x, _NEEDED) for x in set(filter(None, cells.columns[c]))):
            cells.roles[c] = "needs"
    if (column := cells.take("needs", bool)) is None:
        return None
    name = f" {words(cells.header[column])} "
    flags = ("all", "one") if "redundan" in name else ("one", "all") if " all " in name else None

    def guess(cell: str) -> str | None:
        return flags[on] if flags and (on := flag(cell)) is not None else lookup(cell, _NEEDED)

    only = set(cells.columns[column]) - {""}
    complaint = "does not say whether all the parts are needed. Choose, or write all or one."
    said = cells.meanings(column, guess, _NEEDS, complaint, only)
    return cells.agreed(column, "arrangement", "subsystem", subsystems, said)


def _read(cells: Cells) -> Reading:
    named, priced = cells.need("component", bool), cells.need("unit_cost")
    components, group = cells.labels(named), cells.take("subsystem", bool)
    if group is None or not any(cells.columns[group]):
        group = named
        for c in cells.free(""):
            if 1 < len(set(cells.columns[c])) < len(components) and not peek(cells.columns[c]):
                cells.doubt(0, c, "may name a subsystem.", "subsystem or ignore")
        cells.note("no subsystem column, so the components are in series")
    subsystems = components if group == named else cells.labels(group, fill=True)
    cells.spelt_alike(group, subsystems)
    runs = [""] * len(components)
    if (column := cells.take("run", bool)) is not None:
        runs = cells.labels(column)
        cells.spelt_alike(named, components, subsystems)
    costs, results = numbers(cells, priced), _results(cells)
    table: list[Sequence[Any]] = [subsystems, components, costs, *results]
    needs = _needs(cells, subsystems)
    for c in (c for c in cells.free("") if bare(cells.header[c]) in ("qty", "quantity")):
        for place in (i for i, cell in enumerate(cells.columns[c]) if cell not in ("", "1")):
            cells.doubt(place, c, "is a quantity.", "ignore", "Give each part a row of its own.")
    parts = list(zip(subsystems, components, strict=True))
    if len(set(parts)) < len(parts):
        places = grouped(list(zip(parts, runs, strict=True)), range(len(parts))).values()
        for first, again, *_ in (its for its in places if its[1:]):
            mend = "Give it another name, or add a column named Run to have the rows added up."
            cells.fail(again, named, f"is in row {cells.rows[first]} already. {mend}")
        merged = cells.agreed(priced, "unit cost", "component", parts, costs)
        sums = (list(map(sum, grouped(parts, counts).values())) for counts in results)
        table = [*zip(*merged, strict=True), list(merged.values()), *sums]
        cells.note(f"{counted(len(set(runs)), 'run')} added up")
    if needs is not None:
        table.append([needs.get(subsystem) for subsystem in table[0]])
    rows = [dict(zip(KEYS, row, strict=False)) for row in zip(*table, strict=True)]
    counts = (
        f"{counted(len(rows), 'component')} in {counted(len(set(subsystems)), 'subsystem')}, "
        f"{counted(sum(table[3]), 'test')}, {counted(sum(table[4]), 'failure')}"
    )
    return Reading("components", tuple(rows), counts, write(rows[0], table))


COMPONENTS = Kind(
    roles={"subsystem": "Subsystem", "component": "Component", "unit_cost": "Cost of a test"}
    | {"trials": "Tested", "failures": "Failed", "successes": "Survived"}
    | {"needs": "Needs all, or one", "run": "Run"},
    role=_role,
    complete=lambda roles: {"component", "unit_cost"} <= roles,
    read=_read,
    template="subsystem,component,unit_cost,tested,failed,needs\n"
    "Pumps,Duty pump,4,30,3,one\nPumps,Standby pump,3,20,4,one\n"
    "Sensors,Float switch,0.5,40,5,all\nSensors,Pressure sensor,1.5,35,2,all\n"
    "Control,Relay,1,120,1,all\n",
    needs="Name the columns Subsystem, Component, Unit cost, Tested and Failed, in one row.",
)
