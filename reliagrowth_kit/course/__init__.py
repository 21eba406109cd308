"""For a course: check an answer without giving the right one away, and set homework."""

from dataclasses import dataclass
from typing import Any

import numpy as np

__all__ = ["Verdict", "check"]


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` found. It is true if the answer was right, and shows itself as a sentence."""

    right: bool
    words: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.words


def check(answer: Any, expected: Any, *, hint: str, tolerance: float = 1e-3) -> Verdict:
    """Compare a number, an array or a word with the expected one, and give a hint if they differ.

    `tolerance` is relative. An answer of None or ``...`` has not been tried yet.
    """
    if answer is None or answer is ...:
        return Verdict(False, "Not tried yet. Fill in the code, and run the cell again.")
    if isinstance(expected, str):
        right = str(answer).strip().lower() == expected.lower()
    else:
        try:
            given = np.asarray(answer, float)
        except (TypeError, ValueError):
            return Verdict(False, f"Not yet: a number is wanted here. Hint: {hint}")
        same_shape = given.shape == np.shape(expected)
        right = same_shape and bool(np.allclose(given, expected, rtol=tolerance, atol=1e-12))
    return Verdict(right, "Right." if right else f"Not yet. Hint: {hint}")
