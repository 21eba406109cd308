"""The trust table: every interval and every piece of advice against simulated truths."""

from __future__ import annotations

import importlib

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import _catalog


def rows(model: str, *, quick: bool) -> list[Coverage | Loss]:
    return importlib.import_module(f"benchmarks.trust.{model}").run(quick)


def run() -> list[Coverage | Loss]:
    return [row for model in _catalog.COURSE for row in rows(model, quick=False)]
