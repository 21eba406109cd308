"""Programs to try the solver on."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from reliagrowth_kit import redesign
from reliagrowth_kit.redesign.published import example

BENCH = redesign.Test("bench", cost=60, pass_probabilities=[0.3, 0.7, 0.99])
OVERHAUL = redesign.Redesign("overhaul", 260, [[0.2, 0.3, 0.5], [0, 0.4, 0.6], [0, 0, 1]])
PRICED = replace(
    example(), budget=800, unit_cost=8, test_cost=100, redesign_cost=120, prior=[0.4, 0.3, 0.3]
)
CHOICE = replace(PRICED, extra_moves=[BENCH, OVERHAUL])
MONEY = replace(example(), budget=2.4e6, unit_cost=8000, test_cost=35_000, redesign_cost=120_000)


def with_extras(program, seed, tests=1, redesigns=1):
    """Add any tests and redesigns, at up to twice the cost of the program's own."""
    random, states = np.random.default_rng(seed), program.states

    def near(cost):
        return round(cost * random.uniform(1, 2), 1)

    extra = [
        redesign.Test(f"t{i}", near(program.test_cost), random.random(states) ** 3)
        for i in range(tests)
    ]
    for i in range(redesigns):
        matrix = random.dirichlet(np.arange(1, states + 1) ** 2 / states, states)
        extra.append(redesign.Redesign(f"r{i}", near(program.redesign_cost), matrix))
    return replace(program, extra_moves=extra)


def random_program(seed, moves):
    """Any matrix and fractional costs, with a budget for about so many of the cheaper move."""
    random = np.random.default_rng(seed)
    states = int(random.integers(2, 9))
    test, change = random.uniform(1, 3, 2).round(1)
    return redesign.Program(
        budget=round(moves * min(test, change) + random.random(), 1),
        test_cost=test,
        redesign_cost=change,
        reliabilities=np.sort(random.random(states)) ** 3,
        transition=random.dirichlet(np.full(states, 0.5), states),
        prior=random.dirichlet(1 / np.arange(1, states + 1) ** 2),
    )


@st.composite
def programs(draw, most=150):
    """Programs rich in edges: zeros, ones, full acceleration, and moves that cannot be paid for."""
    chances = st.sampled_from([0, 1e-308, 0.1, 0.35, 0.5, 0.8, 0.9, 0.999999, 1])
    reliabilities = sorted(draw(st.sets(chances, min_size=2, max_size=8)))
    states = len(reliabilities)
    weights = st.lists(st.sampled_from([0, 1, 5]), min_size=states, max_size=states).filter(any)
    distributions = weights.map(lambda w: np.array(w) / sum(w))
    costs = st.sampled_from([1, 2.5, 3.7, 5, 5.3, 1e308])
    return redesign.Program(
        budget=draw(st.integers(0, 2 * most)) / 2,
        test_cost=draw(costs),
        redesign_cost=draw(costs),
        reliabilities=reliabilities,
        transition=[draw(distributions) for _ in range(states)],
        prior=draw(distributions),
        acceleration=draw(st.sampled_from([1, 1 / (1 - reliabilities[0])])),
    )
