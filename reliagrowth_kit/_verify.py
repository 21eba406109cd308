"""``reliagrowth verify``: every published table beside its recomputation."""

import importlib
import textwrap
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from reliagrowth_kit import InputError, _catalog

_WIDTH = 100
_RULE = "\n" + "=" * _WIDTH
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
        for found in importlib.import_module(f"reliagrowth_kit.{model}.published").compare():
            verdict = _VERDICTS[found.agrees]
            verdicts.append((verdict, f"{model}: {found.title}"))
            print(f"{_RULE}\n{_wrap(found.title, f'{model}: ')}\n")
            if not brief:
                print(found.table.to_string(index=False, float_format=_figure), end="\n\n")
            print(_wrap(found.summary, f"[{verdict}] "))
            if found.errata:
                print("\nErrata:", *(_wrap(erratum, "  - ") for erratum in found.errata), sep="\n")

    print(_RULE)
    for verdict, title in verdicts:
        print(_wrap(title, f"{verdict:<12}"))
    print(f"\n{_wrap(_KEY, '')}")
    count = Counter(verdict for verdict, _ in verdicts)
    print(
        f"\nTables that agree: {count['agrees']}. Mismatches: {count['MISMATCH']}. "
        f"Shown without a verdict: {count['no verdict']}."
    )
    return not count["MISMATCH"]


def _figure(value: float) -> str:
    """Return six significant digits, but a large number in full."""
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:.6g}"


def _wrap(text: str, label: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=label, subsequent_indent=" " * len(label))
