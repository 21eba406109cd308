"""One student's growth test."""

from typing import Any

import numpy as np

from reliagrowth_kit._homework import Homework, Question
from reliagrowth_kit.cost_benefit import Case, Exponential, optimize, weigh


def draw(random: np.random.Generator) -> Homework:
    given: dict[str, Any] = {
        "expected_faults": int(random.integers(6, 16)),
        "hourly_cost": 10 * int(random.integers(20, 51)),
        "fix_cost": 1000 * int(random.integers(30, 61)),
        "penalty_ratio": int(random.integers(12, 26)),
    }
    mean, hours = 100 * int(random.integers(15, 31)), 100 * int(random.integers(8, 16))
    times = np.sort(random.integers(1, hours, random.integers(4, 15))).tolist()
    case = Case(**given, detection=Exponential(mean), faults_shape=1)
    best, later = optimize(case), optimize(case.after(hours, times))
    left, tail = later.case.expected_faults, weigh(case, hours, times).at_least
    return Homework(
        "A controller goes on a growth test. A fault shows after an exponential time of mean "
        "`mean_hours`, there is no interest, and the expected number of faults is a rough guess "
        "(`faults_shape=1`). The first `hours` of test then show faults at `fault_times`.",
        f"given = {given}\nmean_hours, hours = {mean}, {hours}\nfault_times = {times}",
        [
            Question("best_hours", "By hand: how long a test is best at first?", best.hours, 2),
            Question("best_cost", "What is its expected total cost?", best.cost, 2000),
            Question("faults_left", "How many faults are expected to remain now?", left, 0.02),
            Question("more_hours", "How many more hours are best?", later.hours, 5),
            Question("tail", "What chance (0 to 1) had this many faults or more?", tail, tail / 50),
        ],
    )
