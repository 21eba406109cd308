"""A proof of how good a plan is: the recursion on a lattice of beliefs bounds the optimum above.

The optimal value is convex in the belief, so interpolating it linearly never gives too little.
This is the paper's lattice method, with interpolation on Freudenthal simplices.
"""

from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.redesign._solver.backup import model_of
from reliagrowth_kit.redesign._solver.lattice import finest, informed, interpolation, lattice, sweep
from reliagrowth_kit.redesign.plan import Plan

MAX_LATTICE_BYTES = 400_000_000
MAX_LATTICE_WORK = 50_000_000_000  # lattice points x states x budget levels
_USUAL_WORK = 500_000_000
_USUAL_POINTS = 330_000
_FEWEST_POINTS = 3000
_BLOCK = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Certificate(Result):
    """The best plan there is lies between this plan's exact value, `lower`, and `upper`.

    `resolution` is the denominator M of the lattice.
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

    A finer `resolution` narrows the gap; the default takes a few seconds. The limits are
    `MAX_LATTICE_BYTES` (400 MB) and `MAX_LATTICE_WORK` (5e10 lattice points x states x budget
    levels, for two moves). `progress` is called with the fraction done.
    """
    program = check.instance("plan", plan, Plan).program
    report, model = check.progress(progress), model_of(program)
    states, levels = program.states, len(model.ladder.left)
    effects = np.concatenate([move.effects for move in program.options])
    # Only the levels that one move can span are held at a time.
    window = int((model.ladder.after.max(axis=1) - np.arange(levels)).max(initial=0)) + 1
    terms = states * len(effects) / 3
    points = min(MAX_LATTICE_BYTES / (8 * window + 64 * terms), MAX_LATTICE_WORK / terms / levels)
    if resolution is None:
        usual = max(_USUAL_WORK / terms / levels, _FEWEST_POINTS)
        resolution = finest(states, min(points / 4, usual, _USUAL_POINTS))
    resolution = check.whole("resolution", resolution, at_least=1, at_most=finest(states, points))

    # The prior rides along as one more point, which spares it an interpolation.
    beliefs = np.vstack([lattice(states, resolution), program.prior])
    corners = np.empty((len(effects), *beliefs.shape), np.uint32)
    weights = np.empty(corners.shape)
    for first in range(0, len(beliefs), _BLOCK):
        block = slice(first, first + _BLOCK)
        for o, effect in enumerate(effects):
            ahead = beliefs[block] @ effect
            corners[o, block], weights[o, block] = interpolation(ahead, resolution)
        report(0.1 * first / len(beliefs))

    reliability = np.einsum("bi,i->b", beliefs, model.r)
    values = np.zeros((window, len(beliefs)))
    step = levels // 50 + 1
    for stop in range(levels, 0, -step):
        start = max(stop - step, 0)
        sweep(model, reliability, corners, weights, values, start, stop)
        report(1 - 0.9 * start / levels)
    upper = float(values[0, -1]) * (1 + 1e-12 + 1e-15 * levels)
    if plan.rounded_costs:  # the lattice has paid them too
        upper = max(min(upper + plan.rounding_loss, informed(program, model)), plan.value)
    return Certificate(plan, plan.value, upper, resolution)
