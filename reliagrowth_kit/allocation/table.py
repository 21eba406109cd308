"""Build a system from a table of components, with or without a typed structure."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit.allocation.structure import parse
from reliagrowth_kit.allocation.system import MAX_COMPONENTS, MAX_NAME, Component, System, as_system

MAX_ROWS = 10_000
"""The most rows in a table, which may hold several runs of each component."""

_COLUMNS = (
    *("subsystem", "component", "unit_cost", "tested", "failed"),
    *("survived", "run", "min_tests", "max_tests", "needs"),
)
_Key = tuple[str, str]  # subsystem, component


def from_table(table: Any, *, structure: str | None = None) -> System:
    """Build a system from one row for each component.

    `table` is a DataFrame or a list of dicts, with subsystem, component, unit_cost, tested and
    failed (or survived), and optionally needs, run, min_tests and max_tests. The subsystems are in
    series, and each needs "one" of its components unless a row says "all". A component with no
    subsystem stands alone. With a run column, a component's rows are added up.

    A `structure` such as ``series(pump, parallel(a, "Squib B"))`` overrides the subsystems.
    """
    found, needs = _components(_rows(table))
    names = unique_names(list(found))
    found = {key: replace(c, name=names[key]) for key, c in found.items()}
    if structure is not None and check.instance("structure", structure, str).strip():
        return _arrange(structure, found)
    groups: dict[_Key, list[Component]] = {}
    for (subsystem, name), component in found.items():
        groups.setdefault((subsystem, "" if subsystem else name), []).append(component)
    parts = [
        System("series" if needs.get(label) == "all" else "parallel", tuple(group), label=label)
        for (label, _), group in groups.items()
    ]
    return System("series", tuple(parts))


def _rows(table: Any) -> list[dict[str, Any]]:
    """Return the rows without their empty cells."""
    if hasattr(table, "columns") and hasattr(table, "isna"):
        check.items("table", range(len(table)), most=MAX_ROWS)
        used = [name for name in table.columns if isinstance(name, str) and name in _COLUMNS]
        if len(set(used)) < len(used):
            check.refuse("the columns of table", used, "all different")
        table = table[used].astype(object)
        table = table.where(~table.isna(), None).to_dict("records") if used else [{}]
    rows = []
    for row in check.items("table", table, fewest=1, most=MAX_ROWS):
        if not isinstance(row, Mapping):
            check.refuse("each row of table", row, "a dict of column names and values")
        rows.append({name: row[name] for name in _COLUMNS if not _empty(row.get(name))})
    return rows


def _empty(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _text(name: str, cell: Any) -> str:
    """Return a name; spreadsheets turn the name 1 into 1.0."""
    if isinstance(cell, Real | Decimal):
        value = check.number(name, cell)
        return str(int(cell)) if value.is_integer() else str(cell)  # type: ignore[arg-type]
    if not isinstance(cell, str) or len(cell) > MAX_NAME:
        check.refuse(name, cell, f"a number, or text of up to {MAX_NAME} characters")
    return cell


def _components(rows: list[dict[str, Any]]) -> tuple[dict[_Key, Component], dict[str, str]]:
    """Return the components, and "all" or "one" for each subsystem of which some row says so."""
    found: dict[_Key, Component] = {}
    needs: dict[str, str] = {}
    seen = set()
    for i, row in enumerate(rows, 1):
        try:
            key, new = _read(row)
            run = _text("run", row.get("run", ""))
            if (key, run) in seen:
                raise check.InputError(
                    f"{check.brief(new.name)} is listed twice in the same subsystem. "
                    "Give each component one row, or a name of its own."
                )
            seen.add((key, run))
            if old := found.get(key):
                if new.unit_cost != old.unit_cost:
                    check.refuse("unit_cost", new.unit_cost, f"{old.unit_cost:g} in every run")
                new = replace(old, tested=old.tested + new.tested, failed=old.failed + new.failed)
            if "needs" in row:
                word = check.choice("needs", str(row["needs"]).strip().lower(), ("all", "one"))
                if (name := key[0]) and needs.setdefault(name, word) != word:
                    check.refuse("needs", word, f"'{needs[name]}' throughout {check.brief(name)}")
        except check.InputError as error:
            raise check.InputError(f"Row {i} of the table: {error}", parameter="table") from None
        found[key] = new
        if len(found) > MAX_COMPONENTS:
            check.complain("table", f"has over {MAX_COMPONENTS:,} components, the limit.")
    return found, needs


def _read(row: dict[str, Any]) -> tuple[_Key, Component]:
    if "failed" not in row and "survived" in row and "tested" in row:
        tested = check.whole("tested", row["tested"])
        row["failed"] = tested - check.whole("survived", row["survived"], at_most=tested)
    for column in ("component", "unit_cost", "tested", "failed"):
        if column not in row:
            raise check.InputError(
                f"{column} is missing. Each row needs component, unit_cost, tested and failed."
            )
    key = _text("subsystem", row.get("subsystem", "")), _text("component", row["component"])
    limits = {name: row[name] for name in ("min_tests", "max_tests") if name in row}
    return key, Component(key[1], row["unit_cost"], row["tested"], row["failed"], **limits)


def unique_names(keys: list[_Key]) -> dict[_Key, str]:
    """Name each (subsystem, component). A name in several subsystems becomes subsystem.component.

    Components that are merely numbered are then all named so, as in ``3.4``.
    """
    uses = Counter(name for _, name in keys)
    repeats = len(uses) < len(keys)
    names = {
        (subsystem, name): name
        for subsystem, name in keys
        if not subsystem or not (uses[name] > 1 or (repeats and name.isdigit()))
    }
    taken = set(names.values())
    for key in keys:
        if key not in names:
            name, copy = ".".join(key), 1
            while name in taken:
                copy += 1
                name = f"{'.'.join(key)} ({copy})"
            names[key] = name
            taken.add(name)
    return names


def _arrange(structure: str, found: dict[_Key, Component]) -> System:
    known = {".".join(key): c for key, c in found.items() if key[0]}
    known |= {c.name: c for c in found.values()}

    def find(name: str) -> Component:
        if name in known:
            return known[name]
        close = [c.name for key, c in found.items() if key[1] == name][:5]
        close = close or get_close_matches(name[:40], [other[:40] for other in known], n=1)
        hint = f" Did you mean {' or '.join(map(check.brief, close))}?" if close else ""
        trouble = f"names {check.brief(name)}, which is not one component of the table.{hint}"
        check.complain("structure", trouble)

    system = as_system(parse(structure, find))
    used = set(system.names)
    if unused := [c.name for c in found.values() if c.name not in used]:
        more = f" and {len(unused) - 1:,} more" if len(unused) > 1 else ""
        rule = "It must use every component of the table once."
        check.complain("structure", f"leaves out {check.brief(unused[0])}{more}. {rule}")
    return system
