"""One pass of the recursion, from the smallest budget up, at a chosen set of beliefs.

A node is a plan from some budget on: a move, and the nodes that follow it. Its vector holds that
plan's exact value in each state, so its value at a belief s is vector . s.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver.ladder import Ladder, budget_ladder
from reliagrowth_kit.redesign.program import MAX_STATES, Program

ACTIONS = ("build", "redesign", "test")  # in the order that settles ties
BUILD, REDESIGN, TEST = range(3)
TIE = 1e-12  # values this close, relative to their size, differ only by rounding
_SLOTS = 4093  # of the hash table that spots repeated nodes; a prime


class Model(NamedTuple):
    """A program as plain arrays, under the paper's symbols."""

    r: np.ndarray
    q: np.ndarray
    u: np.ndarray
    ladder: Ladder


class Graph(NamedTuple):
    """Level i owns the nodes from edges[i + 1] up to edges[i]; the first of them builds."""

    edges: np.ndarray
    vectors: np.ndarray
    links: np.ndarray  # the action, the next node (after a pass), the next node after a failure


def model_of(program: Program) -> Model:
    """Convert a program, or refuse it if it has too many budget levels."""
    arrays = program.reliabilities, program.pass_probabilities, program.transition
    r, q, u = (np.array(values) for values in arrays)
    return Model(r, q, u, budget_ladder(program))


def successors(model: Model, beliefs: np.ndarray) -> np.ndarray:
    """Return the beliefs after a redesign, a pass and a failure, each scaled by its chance."""
    moved = np.einsum("bi,ij->bj", beliefs, model.u)
    return np.stack([moved, beliefs * model.q, beliefs * (1 - model.q)])


def back_up(model: Model, beliefs: np.ndarray, start: np.ndarray, stop: np.ndarray) -> Graph:
    """Find, at each level, the best node for each of beliefs[start[level] : stop[level]]."""
    ahead = successors(model, beliefs)
    # Single precision doubles the speed of the search for successors. Values stay in double.
    columns = np.zeros((3, MAX_STATES, len(beliefs)), np.float32)
    columns[:, : len(model.r)] = ahead.transpose(0, 2, 1)
    room = int((stop - start + 1).sum())
    graph = Graph(
        np.zeros(len(start) + 1, np.int64),
        np.empty((room, len(model.r))),
        np.empty((room, 3), np.int32),
    )
    _back_up(model, graph, np.einsum("bi,i->b", beliefs, model.r), ahead, columns, start, stop)
    return graph


def action_values(model: Model, graph: Graph, beliefs: np.ndarray, level: int = 0) -> np.ndarray:
    """Return each action's value (columns as in ACTIONS; -inf if unaffordable) at each belief."""
    ladder = model.ladder
    values = np.full((len(beliefs), 3), -np.inf)
    values[:, BUILD] = ladder.systems[level] * (beliefs @ model.r)
    moved, passed, failed = successors(model, beliefs)
    if (below := ladder.after_redesign[level]) >= 0:
        values[:, REDESIGN] = _envelope(graph, below, moved)
    if (below := ladder.after_test[level]) >= 0:
        values[:, TEST] = _envelope(graph, below, passed) + _envelope(graph, below, failed)
    return values


def best_actions(values: np.ndarray) -> np.ndarray:
    """Return the best column of each row of `action_values`; ties go to build, then redesign."""
    return np.argmax(values >= values.max(axis=-1, keepdims=True) * (1 - TIE), axis=-1)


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


@jit()
def _envelope(graph: Graph, level: int, beliefs: np.ndarray) -> np.ndarray:
    values = np.empty(len(beliefs))
    for b in range(len(beliefs)):
        values[b] = best_node(graph, level, beliefs[b])[1]
    return values


@jit(fastmath=True)
def _choose(
    vectors: np.ndarray,
    first: int,
    last: int,
    s: np.ndarray,
    start: int,
    stop: int,
    most: np.ndarray,
    chosen: np.ndarray,
    v: np.ndarray,
) -> None:
    """Set chosen[b] to the best of the nodes first..last at the belief in column start + b of s.

    This is the hot loop. Beliefs run innermost and the sum over states is written out, so that
    the compiler handles many beliefs with each instruction.
    """
    states = vectors.shape[1]
    for b in range(stop - start):
        most[b], chosen[b] = 0, first
    offset = np.uint64(start)  # unsigned, which spares the check for negative indices
    for node in range(first + 1, last):
        for i in range(states):
            v[i] = vectors[node, i] - vectors[first, i]  # the gain over building keeps more digits
        v0, v1, v2, v3, v4, v5, v6, v7 = v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
        for b in range(stop - start):
            c = offset + np.uint64(b)
            gain = v0 * s[0, c] + v1 * s[1, c] + v2 * s[2, c]
            if states > 3:
                gain += v3 * s[3, c] + v4 * s[4, c]
            if states > 5:
                gain += v5 * s[5, c] + v6 * s[6, c] + v7 * s[7, c]
            # Nodes come in rising order, so a maximum does the work of a slower conditional store.
            chosen[b] = max(chosen[b], np.int32(node * (gain > most[b])))
            most[b] = max(most[b], gain)


@jit()
def _back_up(
    model: Model,
    graph: Graph,
    reliability: np.ndarray,
    ahead: np.ndarray,
    columns: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
) -> None:
    r, q, u, (_, systems, after_test, after_redesign) = model
    edges, vectors, links = graph
    states = len(r)
    most, scratch = np.empty(len(reliability), np.float32), np.zeros(MAX_STATES, np.float32)
    chosen = np.zeros((3, len(reliability)), np.int32)
    seen = np.full(_SLOTS, -1)
    node = 0
    for level in range(len(systems) - 1, -1, -1):
        for i in range(states):
            vectors[node, i] = systems[level] * r[i]
        links[node, 0], links[node, 1], links[node, 2] = BUILD, node, node
        node += 1
        edges[level] = node
        low, high = start[level], stop[level]
        if low == high or after_redesign[level] < 0:  # a test is no use without a redesign
            continue
        for branch in range(3):
            below = after_test[level] if branch else after_redesign[level]
            if below >= 0:
                first, last = edges[below + 1], edges[below]
                _choose(
                    vectors, first, last, columns[branch], low, high, most, chosen[branch], scratch
                )

        for b in range(low, high):
            moved, passed, failed = chosen[0, b - low], chosen[1, b - low], chosen[2, b - low]
            build, redesign, test = systems[level] * reliability[b], 0.0, 0.0
            for i in range(states):
                redesign += vectors[moved, i] * ahead[0, b, i]
                test += vectors[passed, i] * ahead[1, b, i] + vectors[failed, i] * ahead[2, b, i]
            if after_test[level] >= 0 and test > max(build, redesign) * (1 + TIE):
                action = TEST
            elif redesign > build * (1 + TIE):
                action, passed, failed = REDESIGN, moved, moved
            else:
                continue

            slot = (passed * 67 + failed) % _SLOTS
            twin = seen[slot]
            if (
                twin >= edges[level + 1]
                and links[twin, 1] == passed
                and links[twin, 2] == failed
                and links[twin, 0] == action
            ):
                continue
            seen[slot] = node
            links[node, 0], links[node, 1], links[node, 2] = action, passed, failed
            for i in range(states):
                value = 0.0
                if action == TEST:
                    value = q[i] * vectors[passed, i] + (1 - q[i]) * vectors[failed, i]
                else:
                    for j in range(states):
                        value += u[i, j] * vectors[moved, j]
                vectors[node, i] = value
            node += 1
        edges[level] = node
