"""Gather the rows of a failure log into modes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from reliagrowth_kit import _checks as check
from reliagrowth_kit._crow import limits

KINDS = ("A", "BC", "BD")
Row = dict[str, Any]


@dataclass(frozen=True)
class Mode:
    """One way to fail. Only a BD mode has an `effectiveness`, and perhaps the `cost` of its fix."""

    name: str
    kind: str
    first: float | None
    failures: int
    effectiveness: float | None = None
    cost: float | None = None

    @property
    def gain(self) -> float:
        """d_j N_j: the failures that its fix would have prevented."""
        return (self.effectiveness or 0) * self.failures


def label(cell: Any) -> str:
    """Return a mode's name; spreadsheets turn the name 1 into 1.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _failures(log: Any) -> Iterator[Row]:
    """Yield the rows that are failures, each with its number, and without their empty cells."""
    if hasattr(log, "columns") and hasattr(log, "isna"):
        check.items("log", range(len(log)), most=limits.MAX_FAILURES)
        if not log.columns.is_unique:
            check.refuse("log", list(log.columns), "a table whose columns have different names")
        log = log.to_dict("records")
    for number, given in enumerate(check.items("log", log, most=limits.MAX_FAILURES), 1):
        if not isinstance(given, Mapping):
            check.refuse(f"log, row {number},", given, "a dict of time, mode, kind, effectiveness")
        row = {key: x for key, x in given.items() if x is not None and x == x and x != ""}
        event = row.get("event", "failure")
        if event not in ("failure", "end", "other"):
            check.refuse(f"log, row {number}: event", event, "'failure', 'end' or 'other'")
        if event == "failure" and row.get("failures") != 0:
            yield {"row": number, **row}


def gather(log: Any, end: float, achieved: float) -> tuple[tuple[Mode, ...], list[float]]:
    """Return the modes in the order of their first failures, and every time that is known."""
    groups: dict[str, list[Row]] = {}
    for row in _failures(log):
        where = f"log, row {row['row']}:"
        if "kind" in row:
            row["kind"] = check.choice(f"{where} kind", label(row["kind"]).upper(), KINDS)
        if "failures" in row:
            row["failures"] = check.whole(f"{where} failures", row["failures"], at_most=10**9)
        time = row.get("time", row.get("first"))
        if time is None and not ("failures" in row and row.get("kind") == "A"):
            check.complain(where, "the failure has no time.")
        if time is not None:
            if type(time) is not float or not limits.MIN_TIME <= time <= end:
                time = limits.within(f"{where} time", time)
            if time > end:
                check.refuse(f"{where} time", time, f"at most the end, {check.brief(end)}")
            row["time"] = time
        name = label(row.get("mode", ""))
        if not name and row.get("kind", "BD") == "BD":
            check.complain(where, "the failure has no mode. Only A and BC may go without one.")
        groups.setdefault(name or f"Unnamed {row['kind']}", []).append(row)
    if not groups:
        check.complain("log", "holds no failure, so there is nothing to project.")
    modes = [_mode(name, rows, achieved) for name, rows in groups.items()]
    times = sorted(row["time"] for rows in groups.values() for row in rows if "time" in row)
    return tuple(sorted(modes, key=lambda mode: (mode.first or 0, mode.name))), times


def _mode(name: str, rows: list[Row], achieved: float) -> Mode:
    """Make a mode from its rows, any one of which may give its kind, effectiveness and cost."""

    def agreed(column: str, wanted: str) -> tuple[str, Any]:
        given = [row for row in rows if column in row]
        if not given:
            trouble = f"the mode {check.brief(name)} has no {column}. Give it {wanted}."
            check.complain(f"log, row {rows[0]['row']}:", trouble)
        for row in given:
            if row[column] != given[0][column]:
                same = f"{check.brief(given[0][column])}, as in row {given[0]['row']}"
                of = f"{column} of the mode {check.brief(name)}"
                check.refuse(f"log, row {row['row']}: the {of}", row[column], same)
        return f"log, row {given[0]['row']}: {column}", given[0][column]

    _, kind = agreed("kind", "A (never fixed), BC (fixed during the test) or BD (to be fixed)")
    first = min((row["time"] for row in rows if "time" in row), default=None)
    failures = sum(row.get("failures", 1) for row in rows)
    if kind != "BD":
        return Mode(name, kind, first, failures)
    where, share = agreed("effectiveness", "the share of its failures that the fix will remove")
    if not 0 <= check.number(where, share) <= 1:
        check.refuse(where, share, "from 0 to 1 (70% is 0.7)")
    # A cost that changes from row to row is that of each repair, not that of the fix.
    costs = {check.number(f"log, row {r['row']}: cost", r["cost"]) for r in rows if "cost" in r}
    cost = costs.pop() if len(costs) == 1 else None
    return Mode(name, kind, first, failures, float(share) * achieved, cost)
