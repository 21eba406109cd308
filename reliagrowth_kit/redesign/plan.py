"""Find a plan, and what exactly it does: its value, its moves and how the program ends."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit._words import amount, listed
from reliagrowth_kit.redesign._solver import backup
from reliagrowth_kit.redesign._solver.beliefs import every_belief
from reliagrowth_kit.redesign._solver.ladder import in_systems
from reliagrowth_kit.redesign._solver.lattice import informed
from reliagrowth_kit.redesign._solver.search import MOST_PASSES, passes
from reliagrowth_kit.redesign._solver.walks import Nodes, follow
from reliagrowth_kit.redesign.program import Program

ACTIONS = ("build", "redesign", "test")  # those of every program, in the order that settles ties


@dataclass(frozen=True, repr=False, eq=False)
class Plan(Result):
    """A rule for every move of a program, with its exact statistics.

    `value` is the working systems to expect. It is exact for this plan, and `certify` bounds what
    a better one could add. `first_action` is "build", "redesign", "test" or an extra move's name.
    `action_values` is the value of opening with each affordable action and going on as well as was
    found. The ``expected_`` figures are means over all the ways that the program can go, and the
    ``final_`` ones describe the design that is built.

    Costs that leave too many different amounts are rounded up to a grid, so the plan can always be
    paid for. `rounded_costs` lists them, and `rounding_loss` bounds the working systems lost.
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
    expected_moves: Mapping[str, float] = field(kw_only=True, default_factory=dict)
    rounded_costs: Mapping[str, float] = field(kw_only=True, default_factory=dict)
    rounding_loss: float = field(kw_only=True, default=0.0)
    _nodes: Nodes = field(kw_only=True)

    _shown = ("first_action", "value", "expected_moves", "expected_built", "final_reliability")

    @property
    def cautions(self) -> tuple[str, ...]:
        """What was rounded, if anything, and what that can have cost."""
        costs = listed(f"{name} to {amount(x, 6)}" for name, x in self.rounded_costs.items())
        text = (
            f"The costs leave too many amounts, so the plan rounds some up: {costs}. That "
            f"loses at most {amount(1.05 * self.rounding_loss, 2)} working systems."
        )
        return (text,) if costs else ()

    @property
    def action_losses(self) -> dict[str, float]:
        """The working systems that each affordable first action loses against the best one."""
        return {action: self.value - value for action, value in self.action_values.items()}

    def to_frame(self) -> pd.DataFrame:
        """Return the value and the loss of each affordable first action."""
        columns = {"value": self.action_values, "loss": self.action_losses}
        return pd.DataFrame(columns).rename_axis("action")


def solve(program: Program, *, progress: Progress | None = None) -> Plan:
    """Find a plan for a program. The same program always gives the same plan.

    Up to about a dozen moves every history is examined, and the plan is optimal. Beyond that the
    search concentrates on likely beliefs, and `certify` tells how close to optimal it came.
    `progress` is called with the fraction done.
    """
    model = backup.model_of(check.instance("program", program, Program))
    report = check.progress(progress)
    prior = np.array(program.prior)
    histories = every_belief(model, prior)
    graphs = [backup.back_up(model, *histories)] if histories else passes(model, prior, prior[None])
    names = ["build", *(move.name for move in program.options)]
    value, openings = -1.0, np.zeros(len(names))
    for done, graph in enumerate(graphs, 1):
        openings = np.maximum(openings, backup.action_values(model, graph, prior[None])[0])
        root, worth = backup.best_node(graph, 0, prior)
        if worth > value * (1 + backup.TIE):
            value, links = worth, graph.links[: root + 1]
        report(done / (MOST_PASSES + 1))

    mass = np.zeros((len(links), program.states))
    mass[-1] = prior
    nodes, counts = follow(model, links, mass)
    first, affordable = 1 + links[-1, 0], program.actions
    openings[first] = value
    final = np.einsum("ni->i", nodes.mass).clip(max=1)
    worths = zip(names, openings.clip(max=value).tolist(), strict=True)
    rounded, loss = _rounding(program, model, value)
    report(1.0)
    return Plan(
        program=program,
        value=value,
        first_action=names[first],
        action_values={name: worth for name, worth in worths if name in affordable},
        expected_tests=float(counts[model.outcomes == 2].sum()),
        expected_redesigns=float(counts[model.outcomes == 1].sum()),
        expected_built=float(np.einsum("n,ni->", nodes.systems, nodes.mass)),
        final_belief=tuple(final.tolist()),
        final_reliability=min(1.0, float(final @ model.r)),
        expected_moves=dict(zip(names[1:], counts.tolist(), strict=True)),
        rounded_costs=rounded,
        rounding_loss=loss,
        _nodes=nodes,
    )


def _rounding(
    program: Program, model: backup.Model, value: float
) -> tuple[dict[str, float], float]:
    """Return the costs that were rounded up, and a bound on the working systems that it lost.

    The best plan at the true costs is worth `value` or more, so on average it spends at most
    N - value / r_k. At costs higher by the share e it spends e times that more, and each system
    that it then cannot build, with one more for the floor, would have worked with chance r_k.
    """
    budget, costs = in_systems(program)
    paid, true, best = model.ladder.costs, np.array(costs, float), program.reliabilities[-1]
    dearer = zip(program.options, paid.tolist(), paid > true, strict=True)
    rounded = {move.name: cost * program.unit_cost for move, cost, changed in dearer if changed}
    if not rounded:
        return {}, 0.0
    share, room = float((paid / true.clip(1e-200)).max()) - 1, float(budget) * best - value
    return rounded, max(min(share * room + best, informed(program, model) - value), 0.0)
