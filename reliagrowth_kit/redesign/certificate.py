"""A proof of how good a plan is: the recursion on a lattice of beliefs bounds the optimum above.

The optimal value is convex in the belief, so interpolating it linearly never gives too little.
This is the paper's lattice method, with interpolation on Freudenthal simplices.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.redesign._solver.backup import model_of, successors
from reliagrowth_kit.redesign._solver.lattice import finest, interpolation, lattice
from reliagrowth_kit.redesign._solver.sweep import sweep
from reliagrowth_kit.redesign.plan import Plan
from reliagrowth_kit.redesign.program import _reporter

MAX_LATTICE_BYTES = 400_000_000
MAX_LATTICE_WORK = 50_000_000_000  # lattice points x states x budget levels
_USUAL_WORK = 500_000_000
_USUAL_POINTS = 330_000
_BLOCK = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Certificate(Result):
    """Bounds on the value of the best plan there is.

    Attributes
    ----------
    plan
        The plan that was examined.
    lower
        Its value, which is exact.
    upper
        What no plan can exceed.
    resolution
        The denominator M of the lattice.
    """

    plan: Plan
    lower: float
    upper: float
    resolution: int

    _shown = ("lower", "upper", "gap", "resolution")

    @property
    def gap(self) -> float:
        """(upper - lower) / upper: the most that the plan can fall short, as a fraction."""
        return (self.upper - self.lower) / self.upper if self.upper else 0.0


def certify(
    plan: Plan, *, resolution: int | None = None, progress: Progress | None = None
) -> Certificate:
    """Bracket the true optimum between the plan's value and a proven upper bound.

    Parameters
    ----------
    plan
        From `solve`.
    resolution
        The denominator M of the lattice; a finer one narrows the gap. The default takes a few
        seconds. The limits are `MAX_LATTICE_BYTES` (400 MB) and `MAX_LATTICE_WORK` (5e10 lattice
        points x states x budget levels).
    progress
        Called with the fraction done.
    """
    program = check.instance("plan", plan, Plan).program
    report = _reporter(progress)
    model, states = model_of(program), program.states
    ladder, levels = model.ladder, len(model.ladder.left)
    # Only the levels that one move can span are held at a time.
    furthest = np.maximum(ladder.after_test, ladder.after_redesign)
    window = int((furthest - np.arange(levels)).max(initial=0)) + 1
    points = min(MAX_LATTICE_BYTES / (8 * window + 64 * states), MAX_LATTICE_WORK / states / levels)
    if resolution is None:
        usual = max(_USUAL_WORK / states / levels, 3000)
        resolution = finest(states, min(points / 4, usual, _USUAL_POINTS))
    resolution = check.whole("resolution", resolution, at_least=1, at_most=finest(states, points))

    # The prior rides along as one more point, which spares it an interpolation.
    beliefs = np.vstack([lattice(states, resolution), program.prior])
    corners = np.empty((len(beliefs), 3, states), np.uint32)
    weights = np.empty(corners.shape)
    for first in range(0, len(beliefs), _BLOCK):
        block = slice(first, first + _BLOCK)
        for branch, ahead in enumerate(successors(model, beliefs[block])):
            corners[block, branch], weights[block, branch] = interpolation(ahead, resolution)
        report(0.1 * first / len(beliefs))

    reliability = np.einsum("bi,i->b", beliefs, model.r)
    values = np.empty((window, len(beliefs)))
    step = levels // 50 + 1
    for stop in range(levels, 0, -step):
        start = max(stop - step, 0)
        sweep(model, reliability, corners, weights, values, start, stop)
        report(1 - 0.9 * start / levels)
    rounding = 1e-12 + 1e-15 * levels
    return Certificate(plan, plan.value, float(values[0, -1]) * (1 + rounding), resolution)
