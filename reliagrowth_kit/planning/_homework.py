"""A made-up growth program for each student."""

import numpy as np

from reliagrowth_kit import planning
from reliagrowth_kit._homework import Homework, Question

_STORY = """\
A new vehicle starts its growth test with an MTBF of `initial` hours, and is to reach `goal`. A
share `strategy` of its failure rate lies in modes that are fixed once seen, and a fix removes a
share `effectiveness` of its mode's rate. The three phases finish at `ends` hours of test. A mode
must be seen `lag` hours before a phase ends to be fixed then. Plan the program by PM2."""


def draw(random: np.random.Generator) -> Homework:
    """Return a credible plan of three phases."""
    initial = int(random.integers(40, 200))
    s, d = int(random.integers(88, 97)) / 100, int(random.integers(62, 80)) / 100
    goal = round(initial / (1 - s * d * random.uniform(0.55, 0.78)))
    ends = (np.cumsum(random.uniform(10, 20, 3)) * initial).round(-1).astype(int).tolist()
    lag = int(round(ends[0] * random.uniform(0.2, 0.5), -1))
    plan = planning.pm2(initial, goal, s, d, ends, lag)
    given = {"initial": initial, "goal": goal, "strategy": s, "effectiveness": d}
    data = "\n".join(f"{name} = {x}" for name, x in {**given, "ends": ends, "lag": lag}.items())
    chance = planning.simulate(plan, 40_000, effectiveness=d - 0.1).chance_of_goal
    exact = {
        "potential": ("What is the growth potential, in hours?", plan.potential),
        "second_step": ("At what MTBF, in hours, is phase 2 planned to run?", plan.steps[1]),
        "modes": ("How many modes does the plan expect to find and fix?", plan.modes),
    }
    worse = (
        "Fixes really remove `effectiveness - 0.1`, and the pace stays as planned. What is the "
        "chance of reaching the goal, as a fraction? Simulate at least 10,000 programs."
    )
    questions = [Question(name, text, x, 0.005 * x) for name, (text, x) in exact.items()]
    return Homework(_STORY, data, [*questions, Question("chance", worse, chance, 0.025)])
