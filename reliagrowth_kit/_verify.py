"""``reliagrowth verify``: every published table beside its recomputation."""

import importlib
import textwrap
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from reliagrowth_kit import InputError, _catalog
from reliagrowth_kit._published import Comparison

_WIDTH = 100
_VERDICTS = {True: "agrees", False: "MISMATCH", None: "no verdict"}
_KEY = (
    "A table agrees when every figure outside its listed errata is within the stated tolerance. "
    "A table that is known to reproduce only in part gets no verdict."
)


def verify(models: Sequence[str] = (), *, brief: bool = False) -> bool:
    """Print the comparisons of these models, or of all, and return whether none mismatches."""
    package = Path(__file__).parent
    known = [model for model in _catalog.models() if (package / model / "published.py").is_file()]
    for model in models:
        if model not in known:
            raise InputError(f"There is no model {model!r}. Choose from {', '.join(known)}.")
    print("Recomputing the published tables. A first run compiles the models, which takes longer.")
    verdicts = []
    for model in dict.fromkeys(models or known):
        for comparison in importlib.import_module(f"reliagrowth_kit.{model}.published").compare():
            _show(model, comparison, brief)
            verdicts.append((_VERDICTS[comparison.agrees], f"{model}: {comparison.title}"))

    print(f"\n{'=' * _WIDTH}")
    for verdict, title in verdicts:
        print(_wrap(title, f"{verdict:<12}"))
    print(f"\n{_wrap(_KEY, '')}")
    count = Counter(verdict for verdict, _ in verdicts)
    print(
        f"\nTables that agree: {count['agrees']}. Mismatches: {count['MISMATCH']}. "
        f"Shown without a verdict: {count['no verdict']}."
    )
    return not count["MISMATCH"]


def _show(model: str, comparison: Comparison, brief: bool) -> None:
    print(f"\n{'=' * _WIDTH}\n{_wrap(comparison.title, f'{model}: ')}\n")
    if not brief:
        print(comparison.table.to_string(index=False, float_format=_figure), end="\n\n")
    print(_wrap(comparison.summary, f"[{_VERDICTS[comparison.agrees]}] "))
    if comparison.errata:
        print("\nErrata:")
    for erratum in comparison.errata:
        print(_wrap(erratum, "  - "))


def _figure(value: float) -> str:
    """Return six significant digits, but a large number in full."""
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:.6g}"


def _wrap(text: str, label: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=label, subsequent_indent=" " * len(label))
