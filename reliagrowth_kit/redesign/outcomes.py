"""How a plan can turn out: the exact distribution, the first moves as a tree, and simulation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.redesign._solver.backup import ACTIONS, BUILD, REDESIGN, TEST
from reliagrowth_kit.redesign._solver.walks import NEGLIGIBLE, play_out, thin
from reliagrowth_kit.redesign.plan import Plan
from reliagrowth_kit.redesign.program import _money, _reporter

if TYPE_CHECKING:
    import pandas as pd

MAX_DEPTH = 12
MAX_RUNS = 2_000_000
MAX_SIMULATED_MOVES = 2_000_000_000
_BATCH = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Outcome(Result):
    """The exact distribution of what a plan delivers.

    Attributes
    ----------
    plan
        The plan that is followed.
    working, built
        Entry n is the chance of ending with exactly n working (or built) systems.
    working_by_state
        Row i is the part of `working` in which the design is built in state i.
    """

    plan: Plan
    working: np.ndarray
    built: np.ndarray
    working_by_state: np.ndarray

    _shown = ("mean", "standard_deviation")

    @property
    def mean(self) -> float:
        """The mean number of working systems."""
        return float(self.working @ np.arange(len(self.working)))

    @property
    def standard_deviation(self) -> float:
        """The standard deviation of the number of working systems."""
        return float(np.sqrt(self.working @ (np.arange(len(self.working)) - self.mean) ** 2))

    def quantile(self, probability: float) -> int:
        """Return the least n for which n or fewer systems work with at least this probability."""
        probability = check.number("probability", probability, at_least=0, at_most=1)
        total = self.working.cumsum()
        return int(np.searchsorted(total, max(probability * total[-1], NEGLIGIBLE)))

    def chance_of_at_least(self, systems: float) -> float:
        """Return the chance of ending with at least so many working systems."""
        systems = min(check.number("systems", systems, at_least=0), len(self.working))
        return min(1.0, float(self.working[int(np.ceil(systems)) :].sum()))

    def to_frame(self) -> pd.DataFrame:
        """Return the chance of each number of systems, working and built."""
        import pandas as pd

        return pd.DataFrame({"working": self.working, "built": self.built}).rename_axis("systems")


def outcome_distribution(plan: Plan) -> Outcome:
    """Return the chance of each number of working systems, without simulation."""
    links, systems, mass = check.instance("plan", plan, Plan)._nodes
    ends = links[:, 0] == BUILD
    built = np.array([np.bincount(systems[ends], m, systems[0] + 1) for m in mass[ends].T])
    working = np.array(
        [thin(*pair) for pair in zip(built, plan.program.reliabilities, strict=True)]
    )
    return Outcome(plan, working.sum(axis=0), built.sum(axis=0), working)


@dataclass(frozen=True, repr=False, eq=False)
class Branch(Result):
    """One point of a plan's decision tree, with all that follows it.

    Attributes
    ----------
    moves
        What led here, as `Program.after` takes it.
    probability, chance
        The chance of coming here from the start, and from the point before.
    budget, belief, reliability
        The budget left, the belief, and the reliability expected under it.
    action
        What the plan does here.
    children
        Where that leads, a pass before a failure. Impossible outcomes are left out. Empty after
        "build" and at the depth asked for.
    """

    moves: tuple[str, ...]
    probability: float
    chance: float
    budget: float
    belief: tuple[float, ...]
    reliability: float
    action: str
    children: tuple[Branch, ...]

    _shown = ("moves", "probability", "budget", "belief", "action")

    def walk(self) -> Iterator[Branch]:
        """Yield this point and all below it, each before its children."""
        yield self
        for child in self.children:
            yield from child.walk()

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each point of the tree."""
        import pandas as pd

        names = ["probability", "budget", "reliability", "action"]
        rows = [[", ".join(b.moves), *(getattr(b, name) for name in names)] for b in self.walk()]
        return pd.DataFrame(rows, columns=["moves", *names])


def decision_tree(plan: Plan, *, depth: int = 4) -> Branch:
    """Return the plan's first `depth` moves, at most `MAX_DEPTH` (12), with their chances."""
    program, links = check.instance("plan", plan, Plan).program, plan._nodes.links
    depth = check.whole("depth", depth, at_most=MAX_DEPTH)
    q, u = np.array(program.pass_probabilities), np.array(program.transition)
    budget, test, redesign = map(_money, (program.budget, program.test_cost, program.redesign_cost))

    def grow(node: int, moves: tuple[str, ...], mass: np.ndarray, before: float) -> Branch:
        action, onward, failed = links[node]
        probability = float(mass.sum())
        ways = []
        if len(moves) < depth and action == REDESIGN:
            ways = [("redesign", onward, mass @ u)]
        elif len(moves) < depth and action == TEST:
            ways = [("pass", onward, mass * q), ("fail", failed, mass * (1 - q))]
        belief = mass / probability
        return Branch(
            moves=moves,
            probability=min(1.0, probability),
            chance=min(1.0, probability / before),
            budget=float(budget - sum(redesign if m == "redesign" else test for m in moves)),
            belief=tuple(belief.tolist()),
            reliability=float(belief @ program.reliabilities),
            action=ACTIONS[action],
            children=tuple(
                grow(child, (*moves, move), part, probability)
                for move, child, part in ways
                if part.any()
            ),
        )

    return grow(0, (), np.array(program.prior), 1.0)


def simulate(
    plan: Plan, runs: int = 25_000, seed: int = 0, *, progress: Progress | None = None
) -> pd.DataFrame:
    """Follow a plan many times, each against a hidden state drawn from the prior.

    Parameters
    ----------
    plan
        From `solve`.
    runs
        At most `MAX_RUNS` (two million), and `MAX_SIMULATED_MOVES` (2e9) expected moves in all.
    seed
        The same seed gives the same runs.
    progress
        Called with the fraction done.

    Returns
    -------
    DataFrame
        A row for each run, with the columns working, built, tests and redesigns.
    """
    import pandas as pd

    program, (links, systems, _) = check.instance("plan", plan, Plan).program, plan._nodes
    moves = 1 + plan.expected_tests + plan.expected_redesigns
    most = min(MAX_RUNS, int(MAX_SIMULATED_MOVES / moves))
    runs = check.whole("runs", runs, at_least=1, at_most=most)
    random, report = np.random.default_rng(check.seed(seed)), _reporter(progress)
    q, thresholds = np.array(program.pass_probabilities), np.array(program.transition).cumsum(1)
    thresholds /= thresholds[:, -1:]
    states = random.choice(program.states, runs, p=program.prior)
    records = np.zeros((runs, 3), np.int64)
    for first in range(0, runs, _BATCH):
        batch = slice(first, first + _BATCH)
        play_out(links, q, thresholds, random, states[batch], records[batch])
        report(min(1.0, batch.stop / runs))
    built = systems[records[:, BUILD]]
    return pd.DataFrame(
        {
            "working": random.binomial(built, np.array(program.reliabilities)[states]),
            "built": built,
            "tests": records[:, TEST],
            "redesigns": records[:, REDESIGN],
        }
    )
