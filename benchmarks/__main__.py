"""Run the benchmarks and print their tables as Markdown: ``python -m benchmarks [NAME ...]``."""

from __future__ import annotations

import argparse
import importlib
import os
import platform
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.measure import Finding, Growth, Race
from benchmarks.trust.rows import Coverage, Loss

NAMES = sorted(
    {path.stem for path in Path(__file__).parent.glob("[!_]*.py")} - {"measure"} | {"trust"}
)


def _time(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1e3:.3g} ms"


def _met(row: Race | Finding | Coverage | Loss) -> bool:
    if not isinstance(row, Race):
        return row.met
    return row.baseline_seconds / row.kit_seconds >= row.needed


def _cells(row: Race | Growth | Finding | Coverage | Loss) -> Sequence[str]:
    if isinstance(row, Growth):
        (short, long), (small, large) = row.seconds, row.megabytes
        times = f"{_time(short)} → {_time(long)} (× {long / short:.1f})"
        return row.work, row.expected, times, f"{small:.2f} → {large:.2f}"
    verdict = "yes" if _met(row) else "**no**"
    if isinstance(row, Coverage):
        return row.what, f"{row.nominal:.0%}", f"{row.worst:.1%}", row.where, row.warned, verdict
    if isinstance(row, Loss):
        return row.what, f"{row.mean:.1%}", f"{row.worst:.1%}", row.where, verdict
    if isinstance(row, Finding):
        return row.what, row.measured, row.target, verdict
    work = f"{row.work} ({row.note})" if row.note else row.work
    speed = f"{row.baseline_seconds / row.kit_seconds:,.2f}"
    times = f"{_time(row.kit_seconds)} / {_time(row.baseline_seconds)}"
    return work, row.baseline, times, speed, f"{row.needed:.3g}", verdict


def _table(title: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n")
    for cells in (head, ["---"] * len(head), *rows):
        print(f"| {' | '.join(cells)} |")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"there is no benchmark {min(unknown)}; choose from {', '.join(NAMES)}")
    rows = []
    for name in names:
        print(f"Measuring {name} ...", file=sys.stderr)
        rows += importlib.import_module(f"benchmarks.{name}").run()
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores.")
    for kind, title, head in (
        (Race, "Speed", ("Work", "Baseline", "Kit / baseline", "Times faster", "Needed", "Met")),
        (Finding, "Quality and capacity", ("What", "Measured", "Target", "Met")),
        (Coverage, "Intervals", ("Interval", "Level", "Worst coverage", "Where", "Warning", "Met")),
        (Loss, "Advice", ("Advice", "Mean loss", "Worst loss", "Where", "Met")),
        (Growth, "At ten times the size", ("Work", "Growth needed", "Time", "Peak MB")),
    ):
        if found := [_cells(row) for row in rows if isinstance(row, kind)]:
            _table(title, head, found)
    return 0 if all(_met(row) for row in rows if not isinstance(row, Growth)) else 1


if __name__ == "__main__":
    sys.exit(main())
