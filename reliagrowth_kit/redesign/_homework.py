"""A homework case: a small program, one step of Bayes' rule, and Bellman's equation."""

import numpy as np

from reliagrowth_kit import redesign
from reliagrowth_kit._homework import Homework, Question

_STORY = (
    "You are developing a one-shot igniter. Its design is poor, fair or good, with the "
    "`reliabilities` below, and you believe in those states with the chances `prior`. Row *i* of "
    "`transition` says where a redesign takes state *i*. A test is one firing under field "
    "conditions. All money is in one currency, and `unit_cost` buys one igniter."
)


def draw(random: np.random.Generator) -> Homework:
    """Draw a case whose best first move is clear of the next best."""
    while True:
        poor, fair = random.integers(25, 46, 2).tolist()
        stay, improve = random.integers(1, 4) / 10, random.integers(4, 10) / 10
        case = {
            "budget": 1000 * int(random.integers(300, 600)),
            "unit_cost": 100 * int(random.integers(8, 21)),
            "test_cost": 5000 * int(random.integers(2, 9)),
            "redesign_cost": 5000 * int(random.integers(6, 25)),
            "reliabilities": (random.integers([10, 45, 85], [30, 65, 98]) / 100).tolist(),
            "transition": redesign.transition_matrix(3, stay, improve).round(6).tolist(),
            "prior": [poor / 100, fair / 100, (100 - poor - fair) / 100],
        }
        program = redesign.Program(**case)
        plan = redesign.solve(program)
        if sorted(plan.action_losses.values())[1] > 1:
            break
    good, blind = program.after(["fail", "redesign", "pass"]).prior[2], program.after(["redesign"])
    questions = [
        Question("build_now", "How many working igniters do you expect if you build now?",
                 program.build_value, 0.1),
        Question("one_redesign", "And if you redesign once, and then build without a test?",
                 blind.build_value, 0.1),
        Question("chance_good", "A test fails, you redesign, and the next test passes. What is "
                 "the chance, as a fraction, that the design is now good?", good, 0.002),
        Question("best_value", "How many working igniters does the best plan expect at the start?",
                 plan.value, 0.1),
        Question("first_move", 'What is its first move: "build", "redesign" or "test"?',
                 plan.first_action),
    ]  # fmt: skip
    data = "\n".join(f"{name} = {value}" for name, value in case.items())
    return Homework(_STORY, data, questions)
