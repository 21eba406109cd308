"""Build a system from a table of components, with or without a typed structure.

A structure is parsed, never evaluated::

    part   = name | ("series" | "parallel") "(" part ("," part)* ")"
    name   = text without brackets or commas | text in quotes, a quote inside being doubled
"""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from difflib import get_close_matches
from itertools import count
from numbers import Real
from typing import Any, NoReturn

from reliagrowth_kit import _checks as check
from reliagrowth_kit._words import listed
from reliagrowth_kit.allocation.system import MAX_COMPONENTS, MAX_DEPTH, MAX_NAME, Component, System

MAX_ROWS = 10_000
"""The most rows in a table, which may hold several runs of each component."""
MAX_STRUCTURE = 1_100_000
"""The most characters in a typed structure: enough for any system within the other limits."""

_NEEDED, _LIMITS = ("component", "unit_cost", "tested", "failed"), ("min_tests", "max_tests")
_COLUMNS = (*_NEEDED, *_LIMITS, "subsystem", "survived", "run", "needs")
_TOKEN = re.compile(
    r"""
      (?P<quoted> "(?:[^"]|"")*+" | '(?:[^']|'')*+' | “[^”]*+” )
    | (?P<bare> [^(),"'“\s] [^(),]*+ ) (?P<opens> \( )?
    | \S | \Z
    """,
    re.VERBOSE,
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
        return _parse(structure, found)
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
                twice = f"{check.brief(new.name)} is listed twice in the same subsystem."
                raise check.InputError(f"{twice} Give each component one row, or its own name.")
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
    if missing := [column for column in _NEEDED if column not in row]:
        rule = "Each row needs component, unit_cost, tested and failed."
        check.complain(missing[0], f"is missing. {rule}")
    key = _text("subsystem", row.get("subsystem", "")), _text("component", row["component"])
    limits = {name: row[name] for name in _LIMITS if name in row}
    return key, Component(key[1], row["unit_cost"], row["tested"], row["failed"], **limits)


def unique_names(keys: list[_Key]) -> dict[_Key, str]:
    """Name each (subsystem, component). A name in several subsystems becomes subsystem.component.

    Components that are merely numbered are then all named so, as in ``3.4``.
    """
    uses = Counter(name for _, name in keys)
    repeats = len(uses) < len(keys)
    unclear = {name for name, n in uses.items() if n > 1 or (repeats and name.isdigit())}
    names = {(group, name): name for group, name in keys if not group or name not in unclear}
    taken = set(names.values())
    for key in keys:
        if key not in names:
            copies = (".".join(key) + f" ({copy})" * (copy > 1) for copy in count(1))
            names[key] = next(name for name in copies if name not in taken)
            taken.add(names[key])
    return names


def _parse(text: str, found: dict[_Key, Component]) -> System:
    if len(text) > MAX_STRUCTURE:
        check.refuse("structure", text, f"at most {MAX_STRUCTURE:,} characters long")
    known = {".".join(key): c for key, c in found.items() if key[0]}
    known |= {c.name: c for c in found.values()}
    tokens, names = _TOKEN.finditer(text), count(1)

    def component(token: re.Match[str]) -> Component:
        if not (name := token["quoted"] or token["bare"]):
            _fail(token, "a closed pair of quotes" if token[0] in {'"', "'", "“"} else "a name")
        if next(names) > MAX_COMPONENTS:
            check.complain("structure", f"names over {MAX_COMPONENTS:,} components, the limit.")
        name = name.strip() if token["bare"] else name[1:-1].replace(2 * name[-1], name[-1])
        if name in known:
            return known[name]
        close = [c.name for key, c in found.items() if key[1] == name][:5]
        close = close or get_close_matches(name[:40], [other[:40] for other in known], n=1)
        hint = f" Did you mean {' or '.join(map(check.brief, close))}?" if close else ""
        trouble = f"names {check.brief(name)}, which is not one component of the table.{hint}"
        check.complain("structure", trouble)

    def part(depth: int) -> Component | System:
        if not (token := next(tokens))["opens"]:
            return component(token)
        if (kind := token["bare"].strip().lower()) not in ("series", "parallel"):
            _fail(token, "series(...), parallel(...) or a name (in quotes, if it has brackets)")
        if depth > MAX_DEPTH:
            check.complain("structure", f"is nested over {MAX_DEPTH} deep, the limit.")
        parts = [part(depth + 1)]
        while (token := next(tokens))[0] == ",":
            parts.append(part(depth + 1))
        if token[0] != ")":
            _fail(token, "a comma or a closing bracket")
        return System(kind, tuple(parts))

    system = System._of(part(depth=1))
    if (rest := next(tokens))[0]:
        _fail(rest, "nothing more")
    used = set(system.names)
    if unused := [check.brief(c.name) for c in found.values() if c.name not in used]:
        rule = "It must use every component of the table once."
        check.complain("structure", f"leaves out {listed(unused, 1)}. {rule}")
    return system


def _fail(token: re.Match[str], expected: str) -> NoReturn:
    at = token.start()
    found = f"has {check.brief(token.string[at : at + 20])}" if token[0] else "ends"
    check.complain("structure", f"needs {expected} at character {at + 1}, but {found} there.")
