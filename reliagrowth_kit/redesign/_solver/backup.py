"""One pass of the recursion, from the smallest budget up, at a chosen set of beliefs.

A node is a plan from some budget on: a move, and the node that follows each of its outcomes o. Its
vector alpha holds that plan's exact value in each state, so its value at a belief s is alpha . s::

    alpha = floor(m) r                   to build
    alpha = sum over o of M_o alpha_o    to move on, where alpha_o = argmax of alpha . (s M_o)
"""

from typing import NamedTuple

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver.ladder import Ladder, budget_ladder
from reliagrowth_kit.redesign.program import MAX_STATES, Program

BUILD = -1  # in place of a move's number
TIE = 1e-12  # values this close, relative to their size, differ only by rounding
_SINGLE_TIE = 1e-6  # the same for gains, which are compared in single precision for speed
_ABREAST = 4  # nodes that share one reading of the beliefs
_SLOTS = 4096  # of the hash table that spots repeated nodes


class Model(NamedTuple):
    """A program as plain arrays. A redesign has 1 outcome, and a test 2: pass and fail."""

    r: np.ndarray
    effects: np.ndarray  # M[move, outcome]
    outcomes: np.ndarray
    ladder: Ladder


class Graph(NamedTuple):
    """Level i owns the nodes from edges[i + 1] up to edges[i]; the first of them builds."""

    edges: np.ndarray
    vectors: np.ndarray
    links: np.ndarray  # the move, then the next node after each outcome; or BUILD, then the level


def model_of(program: Program) -> Model:
    """Convert a program, rounding its costs up if they leave too many levels."""
    outcomes = np.array([len(move.outcomes) for move in program.options])
    effects = np.zeros((len(outcomes), 2, program.states, program.states))
    for i, move in enumerate(program.options):
        effects[i, : outcomes[i]] = move.effects
    return Model(np.array(program.reliabilities), effects, outcomes, budget_ladder(program))


def open_levels(model: Model) -> int:
    """Count the levels that can pay for a redesign. Below them a test is no use either."""
    cheapest = np.where(model.outcomes == 1, model.ladder.costs, np.inf).argmin()
    return int(np.count_nonzero(model.ladder.after[:, cheapest] >= 0))


def back_up(model: Model, beliefs: np.ndarray, start: np.ndarray, stop: np.ndarray) -> Graph:
    """Find, at each level, the best node for each of beliefs[start[level] : stop[level]]."""
    stop = np.where(np.arange(len(stop)) < open_levels(model), stop, start)
    room = int((stop - start + 1).sum())
    vectors, links = np.empty((room, len(model.r))), np.empty((room, 3), np.int32)
    graph = Graph(np.zeros(len(start) + 1, np.int64), vectors, links)
    _back_up(model, graph, *_look_ahead(model, beliefs), start, stop)
    return graph


def action_values(model: Model, graph: Graph, beliefs: np.ndarray, level: int = 0) -> np.ndarray:
    """Return, for each belief, the value of building and of each move (-inf if unaffordable)."""
    values = np.full((1 + len(model.outcomes), len(beliefs)), -np.inf)
    ahead, reliability = _look_ahead(model, beliefs)
    values[0] = model.ladder.systems[level] * reliability[BUILD]
    most, best = np.empty(len(beliefs), np.float32), np.empty(len(beliefs), np.int32)
    for move, below in enumerate(model.ladder.after[level]):
        if below >= 0:
            values[1 + move] = 0
            for outcome in range(model.outcomes[move]):
                _best_nodes(graph, below, ahead[move, outcome], 0, len(beliefs), most, best)
                s, alphas = beliefs @ model.effects[move, outcome], graph.vectors.take(best, axis=0)
                values[1 + move] += np.einsum("bi,bi->b", s, alphas)  # in double precision
    return values.T


@jit()
def best_node(graph: Graph, level: int, belief: np.ndarray) -> tuple[int, float]:
    """Return a level's best node at one belief, and its value."""
    vectors = graph.vectors
    best, most = 0, -1.0
    for node in range(graph.edges[level + 1], graph.edges[level]):
        value = 0.0
        for i in range(len(belief)):
            value += vectors[node, i] * belief[i]
        if value > most * (1 + TIE):
            best, most = node, value
    return best, most


def _look_ahead(model: Model, beliefs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return s M_o as [move, outcome, state, belief]; the reliability after each move, and now."""
    s = np.ascontiguousarray(beliefs.T)
    ahead = np.zeros((len(model.effects), 2, MAX_STATES, len(beliefs)), np.float32)
    ahead[:, :, : len(s)] = model.effects.swapaxes(2, 3) @ s
    return ahead, np.vstack([(model.effects @ model.r).sum(axis=1), model.r]) @ s


@jit(fastmath=True, inline="always")
def _argmax(
    alphas: np.ndarray, s: np.ndarray, start: int, most: np.ndarray, best: np.ndarray, width: int
) -> None:
    """Set best[b] = argmax of (alpha - the first alpha) . s[:, start + b], and most[b] to the max.

    This is the hot loop. Beliefs run innermost and nothing branches, so the processor takes many
    at a time. The first node builds, and the gain over it keeps more digits than the value would.
    """
    gains = np.zeros((_ABREAST, MAX_STATES), np.float32)
    most[:], best[: len(most)] = 0, 0
    for node in range(1, len(alphas), _ABREAST):
        for k in range(_ABREAST):
            for i in range(alphas.shape[1]):
                gains[k, i] = alphas[min(node + k, len(alphas) - 1), i] - alphas[0, i]
        for b in range(len(most)):
            top, leader = most[b], best[b]
            for k in range(_ABREAST):
                value = np.float32(0)
                for i in range(width):
                    value += gains[k, i] * s[i, np.uint64(start + b)]
                top, leader = max(top, value), np.int32(node + k) if value > top else leader
            most[b], best[b] = top, leader


@jit(fastmath=True)
def _best_nodes(
    graph: Graph, level: int, s: np.ndarray, low: int, high: int, most: np.ndarray, best: np.ndarray
) -> None:
    """Find a level's best node at each belief in s[:, low:high], and its gain over building."""
    first = graph.edges[level + 1]
    alphas, most = graph.vectors[first : graph.edges[level]], most[: high - low]
    # A width that is a constant lets the compiler write the sum over states out.
    if alphas.shape[1] <= 3:
        _argmax(alphas, s, low, most, best, 3)
    elif alphas.shape[1] <= 5:
        _argmax(alphas, s, low, most, best, 5)
    else:
        _argmax(alphas, s, low, most, best, MAX_STATES)
    for b in range(high - low):
        best[b] += first


@jit(fastmath=True)
def _back_up(
    model: Model,
    graph: Graph,
    ahead: np.ndarray,
    reliability: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
) -> None:
    r, effects, outcomes, (_, _, systems, after) = model
    edges, vectors, links = graph
    widest = (stop - start).max()
    most = np.zeros((2, widest), np.float32)
    onward = np.zeros((len(outcomes), 2, widest), np.int32)
    value, chosen = np.empty(widest), np.empty(widest, np.int64)
    seen = np.full(_SLOTS, -1, np.int64)
    node = 0
    for level in range(len(systems) - 1, -1, -1):
        for i in range(len(r)):
            vectors[node, i] = systems[level] * r[i]
        links[node, 0], links[node, 1], links[node, 2] = BUILD, level, level
        node += 1
        low, high = start[level], stop[level]

        # V(s) = max( floor(m) r . s,  for each move the sum over o of max alpha . (s M_o) )
        for b in range(high - low):
            value[b], chosen[b] = systems[level] * reliability[BUILD, np.uint64(low + b)], BUILD
        for move in range(len(outcomes) if high > low else 0):
            below = after[level, move]
            if below < 0:
                continue
            for o in range(outcomes[move]):
                _best_nodes(graph, below, ahead[move, o], low, high, most[o], onward[move, o])
            built, second = systems[below], outcomes[move] - 1
            for b in range(high - low):
                gain = most[0, b] + second * most[1, b]
                worth = built * reliability[move, np.uint64(low + b)] + gain
                better = worth > value[b] * (1 + TIE) + gain * _SINGLE_TIE
                value[b], chosen[b] = (worth, move) if better else (value[b], chosen[b])

        # Each distinct choice becomes a node. No two levels share one, as their successors differ.
        for b in range(high - low):
            move = chosen[b]
            if move == BUILD:
                continue
            one, other = onward[move, 0, b], onward[move, outcomes[move] - 1, b]
            slot, choice = (one * 67 + other) % _SLOTS, (one << 34) + (other << 4) + move
            if seen[slot] == choice:
                continue
            seen[slot] = choice
            links[node, 0], links[node, 1], links[node, 2] = move, one, other
            for i in range(len(r)):
                alpha = effects[move, 1, i, i] * vectors[other, i]  # a failure moves no state
                for j in range(len(r)):
                    alpha += effects[move, 0, i, j] * vectors[one, j]
                vectors[node, i] = alpha
            node += 1
        edges[level] = node
