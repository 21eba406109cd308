"""The recursion on a lattice of beliefs, for the certificate."""

from __future__ import annotations

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver.backup import Model


@jit(fastmath=True)
def sweep(
    model: Model,
    reliability: np.ndarray,
    corners: np.ndarray,
    weights: np.ndarray,
    values: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Fill in the levels from stop - 1 back to start; level i lives in row i % window."""
    _, systems, after_test, after_redesign = model.ladder
    window, states = len(values), corners.shape[2]
    for level in range(stop - 1, start - 1, -1):
        here = values[level % window]
        tested = values[after_test[level] % window]
        redesigned = values[after_redesign[level] % window]
        can_test, can_redesign = after_test[level] >= 0, after_redesign[level] >= 0
        for b in range(len(reliability)):
            redesign, test = 0.0, 0.0
            for i in range(states):
                if can_redesign:
                    redesign += weights[b, 0, i] * redesigned[corners[b, 0, i]]
                if can_test:
                    test += weights[b, 1, i] * tested[corners[b, 1, i]]
                    test += weights[b, 2, i] * tested[corners[b, 2, i]]
            here[b] = max(systems[level] * reliability[b], redesign, test)
