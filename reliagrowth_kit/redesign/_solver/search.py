"""Solve, see where the plan goes, and solve again at those beliefs, until the values settle.

The reach of a pass is the spending down to which it uses all of its beliefs. The plan seldom goes
deeper, so there it uses fewer and fewer.
"""

from collections import deque
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from reliagrowth_kit.redesign._solver.backup import Graph, Model, action_values, back_up
from reliagrowth_kit.redesign._solver.beliefs import wander
from reliagrowth_kit.redesign._solver.ladder import LEAST_REACH, MAX_LEVELS, ladder_of, one_round
from reliagrowth_kit.redesign._solver.lattice import finest, lattice

MOST_PASSES = 8
MOST_NODES = 2_500_000  # in a graph: about 100 MB for three states
_SETTLED = 2e-5  # a pass that changes no value by more than this fraction is the last

_FIRST_BELIEFS = 60  # on a lattice
_REACHED_BELIEFS = 200  # in the second pass, for one prior; twice as many for a map
_GROWTH = 1.3  # of the number of beliefs, from pass to pass
_FEWEST_BELIEFS = 16  # on a level, down to _DEEPEST reaches; below that the plan builds
_DEEPEST = 8

_WALKS_PER_BELIEF = 1.5
_BEST_EVERY = 4  # one walk in so many opens with a poorer move, to make its value accurate too
_MEMORY = 0.5  # the weight of earlier passes' visits

_FIRST_REACH = 500  # rounds of a redesign and a test,
_FIRST_LEVELS = 10_000  # but no more levels than this
_ONE_REACH = 50  # rounds at most, where there is only one pass
_WALKS_IN_REACH = 0.9  # the share of walks that end within the reach
_LONGEST_WALK = 2.5  # in reaches

_STAND_IN_ERROR = 0.21  # as a share of a cost; past it, the step is half of the least cost
_STAND_IN_SAVING = 2  # a stand-in has at least so many times fewer levels
_FEW_LEVELS = 600  # too few to need one


def passes(model: Model, prior: np.ndarray, starts: np.ndarray) -> Iterator[Graph]:
    """Yield plan graphs, tuned more and more to the beliefs that the `starts` lead to."""
    scout = _stand_in(model)
    if scout is None:
        yield from (graph for graph, _, _ in _refine(model, prior, starts))
        return
    graph, beliefs, reach = deque(_refine(scout, prior, starts), maxlen=1).pop()
    # The pass on the true levels is the costly one, so first try whether less would do.
    full = action_values(scout, graph, starts).clip(min=0)

    def will_do(beliefs: np.ndarray, reach: float) -> bool:
        rough = action_values(scout, _tapered(scout, beliefs, reach), starts).clip(min=0)
        return (full - rough).max() <= _SETTLED * full.max()

    if will_do(beliefs, reach / 2):
        reach /= 2
    if len(model.outcomes) > 2:  # extra moves multiply the levels
        fewer = (beliefs[: len(beliefs) // parts] for parts in (4, 2))
        beliefs = next((some for some in fewer if will_do(some, reach)), beliefs)
    yield _tapered(model, beliefs, reach)


def one_pass(model: Model) -> Graph:
    """Solve once, on a lattice that is denser near certainty. That is enough to rank the moves."""
    states, a_round = len(model.r), one_round(model.ladder, model.outcomes)
    points = lattice(states, finest(states, _REACHED_BELIEFS)) ** 2
    beliefs = np.vstack([np.eye(states), points / points.sum(axis=1, keepdims=True)])
    reach = np.clip(model.ladder.left[0] / _DEEPEST, LEAST_REACH * a_round, _ONE_REACH * a_round)
    return _tapered(model, beliefs, reach, everywhere=states)


def _refine(
    model: Model, prior: np.ndarray, starts: np.ndarray
) -> Iterator[tuple[Graph, np.ndarray, float]]:
    """Yield each pass's graph, with the beliefs and the reach that it was solved for."""
    left, states, kinds = model.ladder.left, len(prior), len(model.outcomes)
    always = np.vstack([prior, np.eye(states)])
    beliefs = np.vstack([always, lattice(states, finest(states, _FIRST_BELIEFS))])
    a_round = one_round(model.ladder, model.outcomes)
    least_reach = LEAST_REACH * a_round
    reach = max(min(_FIRST_REACH * a_round, left[0] - left[:_FIRST_LEVELS][-1]), least_reach)
    size = _REACHED_BELIEFS * (1.0 if len(starts) == 1 else 2.0)
    best, pool, score = np.zeros((len(starts), 1 + kinds)), np.zeros((1, states)), np.zeros(1)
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
            least_reach = min(2 * reach, left[0])
        best = np.maximum(best, values)

        walks = np.arange(max(int(size * _WALKS_PER_BELIEF), _BEST_EVERY * len(starts)))
        origin = walks * len(starts) // len(walks)
        detour = np.where(walks % _BEST_EVERY, 0, 1 + walks // _BEST_EVERY % (kinds - 1))
        openings = (values[origin, 1:].argmax(axis=1) + detour) % kinds
        found, visits, ends = wander(model, graph, starts[origin], openings, seed)
        pool = np.where(score[:, None] > 0, pool, found)
        score = _MEMORY * score + visits
        met = np.flatnonzero(score > 0)
        most_met = met[np.argsort(-score[met], kind="stable")[: int(size)]]
        beliefs = np.vstack([always, pool[most_met]])
        spent = left[0] - left[np.sort(ends)]
        usual = spent[int(len(spent) * _WALKS_IN_REACH)]
        reach = max(usual, spent[-1] / _LONGEST_WALK, least_reach)
        size *= _GROWTH


def _tapered(model: Model, beliefs: np.ndarray, reach: float, everywhere: int = 0) -> Graph:
    """Solve at a share of the beliefs that falls off past the reach. The likeliest come first."""
    left = model.ladder.left
    depth = (left[0] - left) / max(reach, 1e-300)
    counts = np.maximum(len(beliefs) * np.exp(np.minimum(1 - depth, 0)), _FEWEST_BELIEFS)
    counts *= depth < _DEEPEST
    room = MOST_NODES - len(left) * (everywhere + 1)
    counts *= min(1, max(room, len(left)) / counts.sum())
    stop = counts.astype(np.int64).clip(everywhere, len(beliefs))
    return back_up(model, beliefs, np.zeros_like(stop), stop)


def _stand_in(model: Model) -> Model | None:
    """Return a model with nearly the same costs and far fewer levels, if there is one.

    Costs such as 3.7 and 5.3 leave 16 times as many levels as 3.6 and 5.4 do, yet lead to much
    the same beliefs. So those are found on the stand-in, and the true program is solved once.
    """
    left = model.ladder.left
    costs = model.ladder.costs.clip(min=left[0] / MAX_LEVELS)
    if len(left) < _FEW_LEVELS:
        return None
    counts = (costs / costs.min()).round()
    if np.abs(counts * costs.min() / costs - 1).max() > _STAND_IN_ERROR:
        counts = (2 * costs / costs.min()).round()
    step = Fraction(f"{np.mean(costs / counts):.3g}")
    if _STAND_IN_SAVING * left[0] / step > len(left):
        return None
    near = [min(int(count) * step, Fraction(int(left[0]) + 1)) for count in counts]
    return model._replace(ladder=ladder_of(Fraction(f"{left[0]:.12g}"), near, MAX_LEVELS))
