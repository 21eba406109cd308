"""Which components get the tests? After Ramirez-Marquez, Coit and Jin (2004).

A system is a tree of series and parallel gates over components with independent pass/fail
results. Choose whole numbers x of further tests, with sum(c x) <= C, to minimise the variance V
of the system's estimated reliability::

    component   V = q r / (n + x)
    series      V = r2² V1 + r1² V2 + V1 V2      r = r1 r2
    parallel    V = q2² V1 + q1² V2 + V1 V2      q = q1 q2

The paper takes q = f / n. Smoothing takes q = (f + 1/2) / (n + 1), and n + 1 for n.

c and C are `unit_cost` and `budget`; n, f and x are `tested`, `failed` and `tests`; r and q are
`reliability` and `unreliability`. `textbook.py` has the paper's method in plain NumPy.
"""

from reliagrowth_kit.allocation import published
from reliagrowth_kit.allocation.estimation import MAX_COMPONENT_DRAWS, MAX_DRAWS, Estimate, estimate
from reliagrowth_kit.allocation.plans import (
    MAX_POINTS,
    Allocation,
    BudgetCurve,
    allocate,
    budget_curve,
    variance,
    variance_shares,
)
from reliagrowth_kit.allocation.runs import (
    FIRST_RUN_METHODS,
    MAX_RUNS,
    FirstRun,
    History,
    Run,
    Step,
    first_run,
    posterior_variance,
    replay,
    split_budget,
)
from reliagrowth_kit.allocation.simulation import (
    MAX_CAMPAIGNS,
    MAX_SIMULATED,
    STRATEGIES,
    Outcome,
    Simulation,
    no_failure_chances,
    simulate,
)
from reliagrowth_kit.allocation.system import (
    MAX_COMPONENTS,
    MAX_COST,
    MAX_DEPTH,
    MAX_NAME,
    MAX_TESTS,
    MIN_COST,
    Component,
    System,
    parallel,
    series,
)
from reliagrowth_kit.allocation.table import MAX_ROWS, MAX_STRUCTURE, from_table

__all__ = [
    "FIRST_RUN_METHODS", "MAX_CAMPAIGNS", "MAX_COMPONENTS", "MAX_COMPONENT_DRAWS", "MAX_COST",
    "MAX_DEPTH", "MAX_DRAWS", "MAX_NAME", "MAX_POINTS", "MAX_ROWS", "MAX_RUNS", "MAX_SIMULATED",
    "MAX_STRUCTURE", "MAX_TESTS", "MIN_COST", "STRATEGIES", "Allocation", "BudgetCurve",
    "Component", "Estimate", "FirstRun", "History", "Outcome", "Run", "Simulation", "Step",
    "System", "allocate", "budget_curve", "estimate", "first_run", "from_table",
    "no_failure_chances", "parallel", "posterior_variance", "published", "replay", "series",
    "simulate", "split_budget", "variance", "variance_shares",
]  # fmt: skip


def _warm_up() -> None:
    """Run every compiled loop once."""
    system = published.example(2)
    allocate(system, 250)
    first_run(system, 2500, method="prior", priors=(9, 1))
