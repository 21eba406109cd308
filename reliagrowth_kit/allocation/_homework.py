"""A small system with backups, and a budget for its next run."""

import numpy as np

from reliagrowth_kit import allocation
from reliagrowth_kit._homework import Homework, Question

_PARTS = {"controller": "control", "pump": "feed", "spare pump": "feed", "valve": "outlet"}


def draw(random: np.random.Generator) -> Homework:
    rows = []
    for name, subsystem in _PARTS.items():
        ranges = [(12, 30), (3, 7)] if subsystem == "feed" else [(30, 80), (1, 5)]
        tested, failed, cost = (int(random.integers(*ends)) for ends in [*ranges, (1, 7)])
        counts = {"unit_cost": cost, "tested": tested, "failed": failed}
        rows.append({"subsystem": subsystem, "component": name, **counts})
    system, budget = allocation.from_table(rows), 10 * int(random.integers(15, 45))
    now, plan = allocation.estimate(system), allocation.allocate(system, budget, smooth=False)
    equal = allocation.variance(system, allocation.first_run(system, budget).tests, smooth=False)
    variances = {
        "variance_now": ("now", now.variance),
        "variance_equal": ("after as many tests as the budget allows, equally many of each", equal),
        "variance_best": ("after the best plan within the budget", plan.variance),
    }
    estimate = "Estimate its reliability, as a fraction."
    questions = [Question("reliability", estimate, now.reliability, 5e-4)] + [
        Question(name, f"What is the variance of that estimate {when}?", v, 0.003 * v)
        for name, (when, v) in variances.items()
    ]
    table = "".join(f"    {row},\n" for row in rows)
    return Homework(
        "A fuel system works if its controller, its valve and at least one of its two pumps work. "
        "`rows` gives each component's cost of a test and its results so far, and you have the "
        "`budget` for one more run. Use the paper's estimates, failed / tested, without smoothing.",
        f"budget = {budget}\nrows = [\n{table}]",
        questions,
    )
