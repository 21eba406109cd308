"""Upper bounds: the recursion on a lattice of beliefs, and with the state in plain sight."""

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
    """Fill in the levels from stop - 1 back to start; level i lives in row i % len(values).

    A row of `corners` and `weights` interpolates one belief's successors, move after move.
    """
    r, _, outcomes, (_, _, systems, after) = model
    ends = np.cumsum(outcomes) * len(r)
    for level in range(stop - 1, start - 1, -1):
        here, rows = values[level % len(values)], after[level] % len(values)
        for b in range(len(reliability)):
            most, term = systems[level] * reliability[b], np.uint64(0)
            for move in range(len(outcomes)):
                value, row = 0.0, np.uint64(rows[move])
                while term < ends[move]:
                    value += weights[b, term] * values[row, corners[b, term]]
                    term += np.uint64(1)
                if after[level, move] >= 0:
                    most = max(most, value)
            here[b] = most


@jit()
def informed(model: Model) -> np.ndarray:
    """Return the value of each state to one who always sees it. The moves must be redesigns."""
    r, effects, _, (_, _, systems, after) = model
    values = np.empty((len(systems), len(r)))
    for level in range(len(systems) - 1, -1, -1):
        for i in range(len(r)):
            values[level, i] = systems[level] * r[i]
            for move, below in enumerate(after[level]):
                value = 0.0
                for j in range(len(r) if below >= 0 else 0):
                    value += effects[move, 0, i, j] * values[below, j]
                values[level, i] = max(values[level, i], value)
    return values[0]
