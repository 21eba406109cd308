"""A made-up demonstration test for each student."""

import numpy as np

from reliagrowth_kit import demonstration
from reliagrowth_kit._homework import Homework, Question

_STORY = """\
A contract requires an MTBF of `requirement` hours, and the maker believes that the design has
`design`. The two sides agree on a `consumer_risk` and a `producer_risk`. In the first `end` hours
of the test, failures came at the cumulative `times`. The log is simulated."""


def draw(random: np.random.Generator) -> Homework:
    """Return a plan to design, and a log to judge."""
    requirement = 10 * int(random.integers(8, 90))
    design = round(requirement * random.uniform(1.6, 2.4))
    u, v = random.choice([0.05, 0.1, 0.15, 0.2], 2).tolist()
    fixed = demonstration.fixed_length(requirement, design, u, v)
    end, truth = round(0.6 * fixed.length), requirement * random.uniform(0.6, 2.6)
    times = np.sort(random.integers(1, end, random.poisson(end / truth))).tolist()
    verdict = demonstration.sequential(requirement, design, u, v).judge(times, end)
    terms = {"requirement": requirement, "design": design, "consumer_risk": u, "producer_risk": v}
    data = "\n".join(f"{name} = {x}" for name, x in {**terms, "times": times, "end": end}.items())
    allowed = "How many failures does the shortest fixed-length test that keeps both risks allow?"
    grow = "What true MTBF, in hours, passes that test with a chance of 0.95?"
    decide = 'What does Wald\'s sequential test say of the log: "accept", "reject" or "continue"?'
    questions = [
        Question("allowed", allowed, fixed.allowed),
        Question("length", "How many hours does it last?", fixed.length, 0.002 * fixed.length),
        Question("grow_to", grow, fixed.grow_to(0.95), 0.005 * design),
        Question("decision", decide, verdict.decision),
    ]
    return Homework(_STORY, data, questions)
