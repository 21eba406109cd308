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

    Attributes
    ----------
    title
        The source and the table.
    table
        Printed and computed figures, side by side.
    agrees
        Whether every row outside the errata is within tolerance. None where the table is known
        to reproduce only in part, and is shown without a verdict.
    summary
        What was compared, the tolerance and the worst difference found.
    errata
        The known faults of the printed table.
    """

    title: str
    table: pd.DataFrame
    agrees: bool | None
    summary: str
    errata: tuple[str, ...] = ()

    _shown = ("title", "agrees", "summary")
