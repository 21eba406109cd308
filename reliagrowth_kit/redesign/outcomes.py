"""How a plan can turn out: the exact distribution, the first moves as a tree, and simulation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.redesign._solver.backup import BUILD, model_of
from reliagrowth_kit.redesign._solver.walks import NEGLIGIBLE, run, thin
from reliagrowth_kit.redesign.plan import Plan
from reliagrowth_kit.redesign.program import _money

MAX_DEPTH = 12
MAX_OUTCOME = 1_000_000  # systems
MAX_RUNS = 2_000_000
MAX_SIMULATED_MOVES = 2_000_000_000
_BATCH = 20_000  # runs between two reports of progress


@dataclass(frozen=True, repr=False, eq=False)
class Outcome(Result):
    """The exact distribution of what a plan delivers.

    Entry n of `working` (or `built`) is the chance of ending with exactly n such systems. Row i of
    `working_by_state` is the part of that in which the design is built in state i.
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
        return pd.DataFrame({"working": self.working, "built": self.built}).rename_axis("systems")


def outcome_distribution(plan: Plan) -> Outcome:
    """Return the chance of each number of working systems, for up to `MAX_OUTCOME` (a million)."""
    program, (_, systems, mass) = check.instance("plan", plan, Plan).program, plan._nodes
    if program.systems > MAX_OUTCOME:
        check.complain("plan", f"can build over {MAX_OUTCOME:,} systems: simulate it instead.")
    built = np.array([np.bincount(systems, part, program.systems + 1) for part in mass.T])
    working = np.array([thin(*pair) for pair in zip(built, program.reliabilities, strict=True)])
    return Outcome(plan, working.sum(axis=0), built.sum(axis=0), working)


@dataclass(frozen=True, repr=False, eq=False)
class Branch(Result):
    """One point of a plan's decision tree, with all that follows it.

    `moves` led here, with this `probability` from the start and this `chance` from the last point.
    The plan's `action` here is of the `kind` "build", "redesign" or "test". Its `children` have a
    pass before a failure, and leave out impossible outcomes.
    """

    moves: tuple[str, ...]
    probability: float
    chance: float
    budget: float
    belief: tuple[float, ...]
    reliability: float
    action: str
    children: tuple[Branch, ...]
    kind: str = "build"

    _shown = ("moves", "probability", "budget", "belief", "action")

    def walk(self) -> Iterator[Branch]:
        """Yield this point and all below it, each before its children."""
        yield self
        for child in self.children:
            yield from child.walk()

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each point of the tree."""
        names = ["probability", "budget", "reliability", "action"]
        rows = [[", ".join(b.moves), *(getattr(b, name) for name in names)] for b in self.walk()]
        return pd.DataFrame(rows, columns=["moves", *names])


def decision_tree(plan: Plan, *, depth: int = 4) -> Branch:
    """Return the plan's first `depth` moves, at most `MAX_DEPTH` (12), with their chances."""
    program, links = check.instance("plan", plan, Plan).program, plan._nodes.links
    depth = check.whole("depth", depth, at_most=MAX_DEPTH)

    def grow(
        node: int, moves: tuple[str, ...], left: Fraction, mass: np.ndarray, before: float
    ) -> Branch:
        move = None if links[node, 0] == BUILD else program.options[links[node, 0]]
        probability, children = float(mass.sum()), []
        if move and len(moves) < depth:
            ways = zip(move.outcomes, links[node, 1:], mass @ move.effects, strict=False)
            children = [
                grow(child, (*moves, word), left - _money(move.cost), part, probability)
                for word, child, part in ways
                if part.any()
            ]
        belief = mass / probability
        return Branch(
            moves=moves,
            probability=min(1.0, probability),
            chance=min(1.0, probability / before),
            budget=float(left),
            belief=tuple(belief.tolist()),
            reliability=float(belief @ program.reliabilities),
            action=move.name if move else "build",
            children=tuple(children),
            kind=move._kind if move else "build",
        )

    return grow(-1, (), _money(program.budget), np.array(program.prior), 1.0)


def simulate(
    plan: Plan, runs: int = 25_000, seed: int = 0, *, progress: Progress | None = None
) -> pd.DataFrame:
    """Follow a plan many times, each against a hidden state drawn from the prior.

    Returns a row for each run: working, built, tests and redesigns (of all kinds), then the count
    of each extra move. The limits are `MAX_RUNS` (two million), and `MAX_SIMULATED_MOVES` (2e9)
    expected moves in all. `progress` is called with the fraction done.
    """
    program, (links, systems, _) = check.instance("plan", plan, Plan).program, plan._nodes
    moves = 1 + plan.expected_tests + plan.expected_redesigns
    most = min(MAX_RUNS, int(MAX_SIMULATED_MOVES / moves))
    runs = check.whole("runs", runs, at_least=1, at_most=most)
    random, report = np.random.default_rng(check.seed(seed)), check.progress(progress)
    _, effects, outcomes, _ = model_of(program)
    totals = np.concatenate([effects[:, 0], effects[:, 1]], axis=2).cumsum(axis=2)
    totals /= totals[..., -1:]
    states, built = random.choice(program.states, runs, p=program.prior), np.empty(runs, np.int64)
    counts = np.zeros((runs, len(outcomes)), np.int64)
    for first in range(0, runs, _BATCH):
        batch = slice(first, first + _BATCH)
        built[batch] = systems[run(links, totals, random, states[batch], counts[batch])]
        report(min(1.0, batch.stop / runs))
    columns = {
        "working": random.binomial(built, np.array(program.reliabilities)[states]),
        "built": built,
        "tests": counts[:, outcomes == 2].sum(axis=1),
        "redesigns": counts[:, outcomes == 1].sum(axis=1),
    }
    extra = {move.name: counts[:, program.options.index(move)] for move in program.extra_moves}
    return pd.DataFrame(columns | extra)
