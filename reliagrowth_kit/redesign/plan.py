"""Find a plan, and what exactly it does: its value, its moves and how the program ends."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.redesign._solver.backup import (
    ACTIONS,
    BUILD,
    REDESIGN,
    TEST,
    TIE,
    action_values,
    back_up,
    best_node,
    model_of,
)
from reliagrowth_kit.redesign._solver.beliefs import every_belief
from reliagrowth_kit.redesign._solver.search import MOST_PASSES, passes
from reliagrowth_kit.redesign._solver.walks import follow
from reliagrowth_kit.redesign.program import Program, _reporter

if TYPE_CHECKING:
    import pandas as pd


class _Nodes(NamedTuple):
    """The nodes that a plan can reach, from its first (node 0) on."""

    links: np.ndarray  # as in Graph
    systems: np.ndarray  # what the budget left would build
    mass: np.ndarray  # P(the node is reached, the state is i)


@dataclass(frozen=True, repr=False, eq=False)
class Plan(Result):
    """A rule for every move of a program, with its exact statistics.

    Attributes
    ----------
    program
        The problem that was solved.
    value
        Working systems to expect. It is exact for this plan; `certify` bounds what a better plan
        could add.
    first_action
        "build", "redesign" or "test".
    action_values
        The value of opening with each affordable action and going on as well as was found.
    expected_tests, expected_redesigns, expected_built
        Means over all the ways that the program can go.
    final_belief, final_reliability
        The chance of building in each state, and the mean reliability of the design built.
    """

    program: Program
    value: float
    first_action: str
    action_values: Mapping[str, float]
    expected_tests: float
    expected_redesigns: float
    expected_built: float
    final_belief: tuple[float, ...]
    final_reliability: float
    _nodes: _Nodes = field(kw_only=True)

    _shown = (
        "first_action",
        "value",
        "expected_tests",
        "expected_redesigns",
        "expected_built",
        "final_reliability",
    )

    @property
    def action_losses(self) -> dict[str, float]:
        """The working systems that each affordable first action loses against the best one."""
        return {action: self.value - value for action, value in self.action_values.items()}

    def to_frame(self) -> pd.DataFrame:
        """Return the value and the loss of each affordable first action."""
        import pandas as pd

        columns = {"value": self.action_values, "loss": self.action_losses}
        return pd.DataFrame(columns).rename_axis("action")


def solve(program: Program, *, progress: Progress | None = None) -> Plan:
    """Find a plan for a program. The same program always gives the same plan.

    Up to about a dozen moves every history is examined, and the plan is optimal. Beyond that the
    search concentrates on likely beliefs, and `certify` tells how close to optimal it came.

    Parameters
    ----------
    program
        Its budget and costs may leave at most `MAX_LEVELS` (300,000) different amounts.
    progress
        Called with the fraction done.
    """
    model = model_of(check.instance("program", program, Program))
    report = _reporter(progress)
    prior = np.array(program.prior)
    histories = every_belief(model, prior)
    graphs = [back_up(model, *histories)] if histories else passes(program, model, prior[None])
    value, openings = -1.0, np.full(3, -np.inf)
    for done, graph in enumerate(graphs, 1):
        openings = np.maximum(openings, action_values(model, graph, prior[None])[0])
        root, worth = best_node(graph, 0, prior)
        if worth > value * (1 + TIE):
            value, nodes = worth, _Nodes(*follow(model, graph, root, prior))
        report(done / (MOST_PASSES + 1))

    actions, affordable = nodes.links[:, 0], program.actions
    openings[actions[0]] = value
    reached = np.einsum("ni->n", nodes.mass)
    final = nodes.mass[actions == BUILD].sum(axis=0).clip(max=1)
    report(1.0)
    return Plan(
        program=program,
        value=value,
        first_action=ACTIONS[actions[0]],
        action_values={
            action: min(max(float(worth), 0.0), value)
            for action, worth in zip(ACTIONS, openings, strict=True)
            if action in affordable
        },
        expected_tests=float(reached[actions == TEST].sum()),
        expected_redesigns=float(reached[actions == REDESIGN].sum()),
        expected_built=float((reached * nodes.systems)[actions == BUILD].sum()),
        final_belief=tuple(final.tolist()),
        final_reliability=min(1.0, float(final @ model.r)),
        _nodes=nodes,
    )
