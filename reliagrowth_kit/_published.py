"""The papers' printed tables, and how a recomputation compares with one."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.resources import files

from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result


def read_table(model: str, name: str) -> pd.DataFrame:
    """Read ``<model>/tables/<name>.csv`` from the installed package."""
    with files(f"reliagrowth_kit.{model}").joinpath("tables", f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result):
    """One printed table beside its recomputation.

    `agrees` is whether every row outside the `errata`, the printed table's known faults, is within
    tolerance; it is None for a table that is known to reproduce only in part. `summary` says what
    was compared, the tolerance and the worst difference found.
    """

    title: str
    table: pd.DataFrame
    agrees: bool | None
    summary: str
    errata: tuple[str, ...] = ()

    _shown = ("title", "agrees", "summary")
