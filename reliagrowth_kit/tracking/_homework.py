"""A student's own growth test: fit it, test it for a trend, and judge it against a target."""

import numpy as np

from reliagrowth_kit import tracking
from reliagrowth_kit._homework import Homework, Question


def draw(random: np.random.Generator) -> Homework:
    """Return a case in which the power law fits, and the target lies ahead within reach."""
    while True:
        end, count = 100 * int(random.integers(15, 60)), int(random.integers(14, 25))
        times = np.ceil(10 * end * np.sort(random.random(count)) ** random.uniform(1.5, 2.2)) / 10
        fit = tracking.crow_amsaa(times, end)
        target = 10 * round(fit.mtbf * random.uniform(0.12, 0.15))
        if (advice := tracking.advise(fit, target)).action == "continue":
            break
    story = (
        f"A prototype gearbox ran on a rig for {end:,} hours, a length set in advance. Each "
        "failure was followed by a fix, and `times` holds the test time at each, in hours. The "
        f"customer wants an MTBF of {target:,} hours. Use Crow-AMSAA, with no correction for bias."
    )
    asked = {
        "beta": ("What is the maximum-likelihood estimate of the shape, beta?", fit.beta),
        "current_mtbf": ("What is the current MTBF, in hours?", fit.mtbf),
        "lower_bound": (
            "What is the lower of its two-sided 90% bounds, in hours?",
            advice.bounds[0],
        ),
        "laplace": ("What is the Laplace statistic, with its sign?", advice.trend.statistic or 0),
        "more_hours": ("How many more hours until the fit reaches the target?", advice.remaining),
    }
    questions = [Question(name, text, x, 0.01 * abs(x)) for name, (text, x) in asked.items()]
    return Homework(story, f"times = {times.tolist()}\nend = {end}\ntarget = {target}", questions)
