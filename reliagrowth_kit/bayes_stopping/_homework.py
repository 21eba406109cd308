"""One student's test-and-fix program."""

import numpy as np

from reliagrowth_kit._homework import Homework, Question
from reliagrowth_kit.bayes_stopping import Prior, decide, weigh


def draw(random: np.random.Generator) -> Homework:
    curve = {
        "initial": int(random.integers(30, 61)) / 100,
        "final": int(random.integers(90, 96)) / 100,
        "growth_rate": int(random.integers(20, 46)) / 100,
        "strength": int(random.integers(30, 81)),
    }
    prior = Prior.from_curve(**curve, stages=10)
    lengths = random.geometric(1 - prior.mean[: random.integers(3, 6)]).tolist()
    costs = 100 * int(random.integers(5, 21)), 100_000 * int(random.integers(5, 31))
    now = decide(prior.update(lengths), *costs)
    items, ratio = prior.update().expected_lengths[0], weigh(now.posterior).ratio
    mean = now.posterior.reliability
    return Homework(
        "A one-shot igniter is tested and fixed after each failure. `curve` is the engineers' "
        "prior for `Prior.from_curve`, with ten stages, and `stage_lengths` counts the items "
        "of each finished stage. The loss at release is linear.",
        f"curve = {curve}\nstage_lengths = {lengths}\ntest_cost, release_cost = {costs}",
        [
            Question("items", "By hand: how many items should stage 1 have taken?", items, 0.005),
            Question("reliability", "How reliable (0 to 1) is the design in hand?", mean, 0.0005),
            Question("last_stage", "After which stage does the best plan stop?", now.best_stage),
            Question("loss", "What loss is still to come on that plan?", now.planned_loss, 100),
            Question("ratio", "What is the Bayes factor against the prior?", ratio, ratio / 100),
        ],
    )
