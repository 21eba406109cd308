"""A simulated log to project, and a budget to spend on its fixes."""

import numpy as np

from reliagrowth_kit import projection
from reliagrowth_kit._homework import Homework, Question


def draw(random: np.random.Generator) -> Homework:
    end, gains = 100 * int(random.integers(15, 40)), 0
    while not 8 <= gains <= 16:
        test = projection.simulate(end=end, mtbf=end / 45, seed=int(random.integers(2**32)))
        gains = len(test.gains) if len(test.log) > 2 * len(test.gains) else 0
    result = projection.project(test.log, end)
    budget = int(round(projection.best_fixes(result).cost * random.uniform(0.25, 0.45), -3))
    best = projection.best_fixes(result, budget=budget)
    mtbfs = {
        "demonstrated": ("the MTBF that the test demonstrated", result.demonstrated),
        "potential": ("the growth potential MTBF", result.potential),
        "crow": ("Crow's bias-corrected MTBF, with every BD mode fixed", result.projected),
        "stein": ("Stein's projected MTBF, with every BD mode fixed", result.stein),
        "within_budget": ("the highest MTBF, by Stein's method, that the budget buys", best.mtbf),
    }
    rows = "".join(f"    {row},\n" for row in test.log)
    return Homework(
        "A prototype ran for `end` hours, and nothing was fixed during the test. The simulated "
        "`log` lists its failures. A modes will never be fixed. Each BD mode can be fixed now, at "
        "the cost and with the effectiveness shown, but there is only the `budget` to spend.",
        f"end = {end}\nbudget = {budget}\nlog = [\n{rows}]",
        [
            Question(name, f"In hours, what is {what}?", mtbf or 0, 0.001 * (mtbf or 0))
            for name, (what, mtbf) in mtbfs.items()
        ],
    )
