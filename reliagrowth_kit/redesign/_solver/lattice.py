"""Beliefs whose entries are multiples of 1 / M, interpolation between them, and the recursion."""

import math

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver.backup import Model
from reliagrowth_kit.redesign._solver.ladder import MAX_LEVELS, in_systems, ladder_of
from reliagrowth_kit.redesign.program import Program


def finest(states: int, points: float) -> int:
    """Return the largest resolution with at most so many points, or 1."""
    resolution = int((points * math.factorial(states - 1)) ** (1 / (states - 1))) + 1
    while resolution > 1 and math.comb(resolution + states - 1, states - 1) > points:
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

    corners[o, b] and weights[o, b] interpolate what belief b becomes after the outcome o.
    """
    r, _, outcomes, (_, _, systems, after) = model
    for level in range(stop - 1, start - 1, -1):
        here = values[level % len(values)]
        for b in range(len(here)):
            here[b] = systems[level] * reliability[b]
        o = 0
        for move, below in enumerate(after[level]):
            later = values[below % len(values)]
            for b in range(len(here) if below >= 0 else 0):
                value = 0.0
                for i in range(len(r)):
                    value += weights[o, b, i] * later[corners[o, b, i]]
                    if outcomes[move] == 2:
                        value += weights[o + 1, b, i] * later[corners[o + 1, b, i]]
                here[b] = max(here[b], value)
            o += outcomes[move]


def informed(program: Program, model: Model) -> float:
    """Return the value at the true costs to one who sees the state for free. No plan beats it."""
    (budget, costs), kinds = in_systems(program), int((model.outcomes == 1).sum())
    ladder = ladder_of(budget, costs[:kinds], MAX_LEVELS)  # of the redesigns alone
    if not len(ladder.left):
        return float(budget) * program.reliabilities[-1]
    corners = np.tile(np.arange(program.states, dtype=np.uint32), (kinds, program.states, 1))
    values, weights = np.zeros((len(ladder.left), program.states)), model.effects[:kinds, 0].copy()
    sweep(model._replace(ladder=ladder), model.r, corners, weights, values, 0, len(values))
    return float(values[0] @ program.prior)
