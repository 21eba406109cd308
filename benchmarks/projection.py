"""The choice of fixes against an integer solver, and a projection as the log grows."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.measure import Finding, Growth, Race, growth, medians
from reliagrowth_kit import projection


def _against_highs() -> Race:
    test = projection.simulate(mtbf=10)
    result = projection.project(test.log, test.end)
    costs = np.array([mode.cost for mode in result.delayed])
    gains = np.array([mode.effectiveness * mode.failures for mode in result.delayed])
    budgets = np.linspace(0, costs.sum(), 21)

    def kit() -> list[float]:
        curve = projection.fix_curve(result)
        return [curve.within(budget).mtbf for budget in budgets]

    def highs() -> list[float]:
        solve = partial(
            milp, -gains, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}
        )
        best = [-solve(constraints=LinearConstraint(costs, ub=budget)).fun for budget in budgets]
        return [test.end / (result.failures - result.theta * gain) for gain in best]

    same = np.isclose(kit(), highs(), rtol=1e-7).sum()
    work = f"`projection`, the best of {len(costs)} fixes for 21 budgets"
    return Race(work, "HiGHS through SciPy", *medians(kit, highs), 5, f"the same MTBF for {same}")


def run() -> list[Race | Growth | Finding]:
    """Measure every row."""
    logs = [projection.simulate(mtbf=mtbf, modes=5000).log for mtbf in (2, 0.2)]
    small, large = (partial(projection.project, log, 2000) for log in logs)
    what = "`projection.project`, about 1,000 and 10,000 failures"
    return [_against_highs(), growth(what, "10 times the time and the memory", small, large)]
