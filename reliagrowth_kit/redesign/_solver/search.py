"""Solve, see where the plan goes, and solve again at those beliefs, until the values settle."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from reliagrowth_kit.redesign._solver.backup import Graph, Model, action_values, back_up, model_of
from reliagrowth_kit.redesign._solver.beliefs import wander
from reliagrowth_kit.redesign._solver.lattice import finest, lattice
from reliagrowth_kit.redesign.program import Program

MOST_PASSES = 8
GRAPH_BYTES = 100_000_000
_SETTLED = 2e-5  # a pass that changes no value by more than this fraction is the last
_FIRST_BELIEFS = 60
_REACHED_BELIEFS = 200
_GROWTH = 1.3  # of the number of beliefs, from pass to pass
_WALKS_PER_BELIEF = 1.5
_FEWEST_BELIEFS = 16


def passes(program: Program, model: Model, starts: np.ndarray) -> Iterator[Graph]:
    """Yield plan graphs, tuned more and more to the beliefs that the given priors lead to."""
    stand_in = _stand_in(program, model)
    if stand_in is None:
        yield from (graph for graph, _, _ in _refine(program, model, starts))
        return
    scout = model_of(stand_in)
    graph, beliefs, reach = deque(_refine(stand_in, scout, starts), maxlen=1).pop()
    # The pass on the true levels is the costly one, so first try whether a shorter reach would do.
    full, short = (
        action_values(scout, g, starts).clip(min=0)
        for g in (graph, _tapered(scout, beliefs, reach / 2))
    )
    yield _tapered(
        model, beliefs, reach / 2 if (full - short).max() <= _SETTLED * full.max() else reach
    )


def _refine(
    program: Program, model: Model, starts: np.ndarray
) -> Iterator[tuple[Graph, np.ndarray, float]]:
    """Yield each pass's graph, with the beliefs and the reach that it was solved for."""
    left, states = model.ladder.left, program.states
    always = np.vstack([program.prior, np.eye(states)])
    beliefs = np.vstack([always, lattice(states, finest(states, _FIRST_BELIEFS))])
    both_moves = min(program.test_cost + program.redesign_cost, program.budget + 1)
    reach, least_reach = 500 * both_moves, 10 * both_moves
    size = _REACHED_BELIEFS * (1.0 if len(starts) == 1 else 2.0)
    best, pool, score = np.zeros((len(starts), 3)), np.zeros((1, states)), np.zeros(1)
    for seed in range(MOST_PASSES):
        # The first pass looks at every level, lest a gain that takes very many moves be missed.
        graph = _tapered(model, beliefs, reach, everywhere=0 if seed else len(always))
        yield graph, beliefs, reach
        values = action_values(model, graph, starts).clip(min=0)
        settled = seed > 0 and np.abs(values - best).max() <= _SETTLED * values.max()
        if settled or seed == MOST_PASSES - 1:
            break
        if (best - values).max() > _SETTLED * values.max():
            # A pass that loses value has cut short some rare but long branch of the plan.
            least_reach = min(2 * reach, program.budget)
        best = np.maximum(best, values)

        # One walk in four opens with the poorer move, so that its value is accurate too.
        walks = np.arange(max(int(size * _WALKS_PER_BELIEF), 4 * len(starts)))
        origin = walks * len(starts) // len(walks)
        better = values[origin, 1:].argmax(axis=1)
        openings = 1 + np.where(walks % 4, better, 1 - better)
        found, visits, ends = wander(model, graph, starts[origin], openings, seed)
        pool = np.where(score[:, None] > 0, pool, found)
        score = score / 2 + visits
        met = np.flatnonzero(score > 0)
        beliefs = np.vstack(
            [always, pool[met[np.argsort(-score[met], kind="stable")[: int(size)]]]]
        )
        spent = left[0] - left[np.sort(ends)]
        reach = max(spent[len(spent) * 9 // 10], spent[-1] / 2.5, least_reach)
        size *= _GROWTH


def _tapered(model: Model, beliefs: np.ndarray, reach: float, everywhere: int = 0) -> Graph:
    """Solve at fewer of the beliefs on levels that the plan seldom comes down to.

    At least nine walks in ten spend less than `reach`, and the chance of spending more falls off
    geometrically. The beliefs that matter most come first.
    """
    left = model.ladder.left
    depth = (left[0] - left) / max(reach, 1e-300)
    nodes = GRAPH_BYTES / (8 * len(model.r) + 12) - len(left) * (everywhere + 1)
    counts = np.maximum(len(beliefs) * np.exp(np.minimum(1 - depth, 0)), _FEWEST_BELIEFS) * (
        depth < 8
    )
    counts *= min(1, max(nodes, len(left)) / counts.sum())
    stop = counts.astype(np.int64).clip(everywhere, len(beliefs))
    return back_up(model, beliefs, np.zeros_like(stop), stop)


def _stand_in(program: Program, model: Model) -> Program | None:
    """Return a program with nearly the same costs and far fewer levels, if there is one.

    Costs such as 3.7 and 5.3 leave 16 times as many levels as 3.6 and 5.4 do, yet lead to much
    the same beliefs. So those are found on the stand-in, and the true program is solved once.
    """
    costs, levels = (program.test_cost, program.redesign_cost), len(model.ladder.left)
    if levels < max(1000, 2.5 * program.budget / min(costs)) or max(costs) > program.budget:
        return None
    large, small = Fraction(max(costs) / min(costs)).limit_denominator(3).as_integer_ratio()
    unit = float(f"{sum(costs) / (large + small):.3g}")
    if 2.5 * program.budget / unit > levels:
        return None
    test, redesign = (small, large) if costs[0] < costs[1] else (large, small)
    return replace(program, test_cost=test * unit, redesign_cost=redesign * unit)
