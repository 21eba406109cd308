"""Beliefs whose entries are multiples of 1 / M, and linear interpolation between them."""

from __future__ import annotations

import math

import numpy as np


def lattice_size(states: int, resolution: int) -> int:
    """Count the points of a lattice."""
    return math.comb(resolution + states - 1, states - 1)


def finest(states: int, points: float) -> int:
    """Return the largest resolution with at most so many points, or 1."""
    resolution = int((points * math.factorial(states - 1)) ** (1 / (states - 1))) + 1
    while resolution > 1 and lattice_size(states, resolution) > points:
        resolution -= 1
    return resolution


def lattice(states: int, resolution: int) -> np.ndarray:
    """Return the points, a belief to a row, in lexical order of their tail sums."""
    tails = np.full((1, 1), resolution)
    for _ in range(states - 1):
        options = tails[:, -1] + 1
        column = np.arange(options.sum()) - np.repeat(options.cumsum() - options, options)
        tails = np.column_stack([np.repeat(tails, options, axis=0), column])
    return -np.diff(tails, axis=1, append=0) / resolution + 0.0


def interpolation(beliefs: np.ndarray, resolution: int) -> tuple[np.ndarray, np.ndarray]:
    """Write each belief as a mix of the corners of its Freudenthal simplex.

    Returns the corners' rows in `lattice` and their weights. A belief need not be normalised:
    its weights add up to its own total.
    """
    count, states = beliefs.shape
    tails = beliefs[:, ::-1].cumsum(axis=1)[:, ::-1]
    mass = tails[:, :1]
    position = tails[:, 1:] / np.where(mass > 0, mass, 1) * resolution
    base = np.minimum(position.astype(np.int64), resolution - 1)
    fraction = position - base
    order = np.argsort(-fraction, axis=1, kind="stable")
    steps = np.take_along_axis(fraction, order, axis=1)
    weights = -np.diff(steps, axis=1, prepend=1, append=0) * mass

    # A point's row is the sum over its tail sums of skipped[axis, tail sum].
    skipped = np.tile(np.arange(resolution + 1), (states - 1, 1))
    for axis in range(states - 3, -1, -1):
        skipped[axis] = skipped[axis + 1].cumsum()
    corners = np.empty((count, states), np.int64)
    corners[:, 0] = skipped[np.arange(states - 1), base].sum(axis=1)
    corners[:, 1:] = np.diff(skipped)[order, np.take_along_axis(base, order, axis=1)]
    return corners.cumsum(axis=1), weights
