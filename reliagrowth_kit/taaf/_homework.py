"""A homework case: one lot's record, judged by the thesis's rules and by look-ahead."""

import numpy as np

from reliagrowth_kit import taaf
from reliagrowth_kit._homework import Homework, Question

_STORY = """\
You hold a lot of one-shot gas generators, and no more will be made. Each test destroys one, and
each failure is followed by a fix to all that remain. The cell below gives the lot's size before
any test, the results in order (S for a success, F for a failure), and the smoothing weight."""


def draw(random: np.random.Generator) -> Homework:
    """Return a case whose record ends in a run of successes."""
    lot_size, weight = int(random.integers(45, 400)), int(random.integers(50, 86)) / 100
    stages = np.sort(random.integers(0, 6, random.integers(2, 5)))
    record = "".join("S" * n + "F" for n in stages) + "S" * int(random.integers(1, 7))
    u_max = taaf.advise(record, lot_size, taaf.UMax(weight=weight))
    e, f, s = u_max.reliability, u_max.if_failure, u_max.if_success
    ahead = taaf.advise(record, lot_size)
    average = (u_max.remaining - 1) * ((1 - e) * f + e * s)
    # fmt: off
    questions = [
        Question("estimate", "What is the smoothing estimate of the reliability now, as a "
                 "fraction?", e, 0.001),
        Question("units_now", "By that estimate, how many working units are left?",
                 u_max.utility, 0.1),
        Question("units_after", "How many does U-exp expect after one more test? Forecast a "
                 "failure as the thesis's program does.", average, 0.1),
        Question("look_ahead_estimate", "What is look-ahead's estimate of the reliability now, "
                 "from its broad prior, as a fraction?", ahead.reliability, 0.002),
        Question("verdict", 'What does look-ahead advise: "stop" or "go on"?',
                 "stop" if ahead.stop else "go on"),
    ]
    # fmt: on
    return Homework(
        _STORY, f'lot_size = {lot_size}\nrecord = "{record}"\nweight = {weight}', questions
    )
