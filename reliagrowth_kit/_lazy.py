"""Heavy libraries, loaded at their first use, so that importing a model stays quick."""

import importlib
from typing import TYPE_CHECKING, Any

__all__ = ["pd", "special"]


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # a tool that only looks us over loads nothing
            raise AttributeError(attribute)
        return getattr(importlib.import_module(self._name), attribute)


if TYPE_CHECKING:
    import pandas as pd
    from scipy import special
else:
    pd, special = _Module("pandas"), _Module("scipy.special")
