"""Walks through a finished plan: its exact flow, its simulated runs and its outcomes."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver.backup import BUILD, Graph, Model

NEGLIGIBLE = 1e-18


class Nodes(NamedTuple):
    """The nodes that a plan can reach, from its first (node 0) on."""

    links: np.ndarray  # as in Graph
    systems: np.ndarray  # what the budget left would build
    mass: np.ndarray  # P(the node is reached, the state is i)

    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the systems and the mass of the nodes that build."""
        builds = self.links[:, 0] == BUILD
        return self.systems[builds], self.mass[builds]


@jit()
def follow(model: Model, graph: Graph, root: int, prior: np.ndarray) -> tuple[np.ndarray, ...]:
    """Keep the `Nodes` that the root leads to, and push the prior forward through them."""
    _, effects, _, ladder = model
    edges, _, old_links = graph
    # Links point to lower numbers, so one sweep downward meets every node after its parents.
    renumbered = np.full(root + 1, -1, np.int32)
    renumbered[root], count = 0, 0
    for old in range(root, -1, -1):
        if renumbered[old] >= 0:
            renumbered[old_links[old, 1]] = renumbered[old_links[old, 2]] = 0
            renumbered[old] = count
            count += 1

    links, systems = np.empty((count, 3), np.int32), np.empty(count, np.int64)
    mass = np.zeros((count, len(prior)))
    for i in range(len(prior)):
        mass[0, i] = prior[i]
    level = 0
    for old in range(root, -1, -1):
        node = renumbered[old]
        if node < 0:
            continue
        while old < edges[level + 1]:
            level += 1
        move = old_links[old, 0]
        one, other = renumbered[old_links[old, 1]], renumbered[old_links[old, 2]]
        links[node, 0], links[node, 1], links[node, 2] = move, one, other
        systems[node] = ladder.systems[level]
        for i in range(len(prior) if move != BUILD else 0):
            for j in range(len(prior)):
                mass[one, j] += mass[node, i] * effects[move, 0, i, j]
                mass[other, j] += mass[node, i] * effects[move, 1, i, j]
    return links, systems, mass


@jit()
def run(
    links: np.ndarray, totals: np.ndarray, random: Generator, states: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """Move each run's state on to its last, count its moves, and return the nodes that build.

    totals[move, state] is the running total of the chances of each outcome and next state.
    """
    ends, width = np.empty(len(states), np.int64), totals.shape[1]
    for i in range(len(states)):
        node, state = 0, states[i]
        while links[node, 0] != BUILD:
            move, draw, event = links[node, 0], random.random(), 0
            while draw >= totals[move, state, event]:
                event += 1
            outcome = int(event >= width)
            node, state = links[node, 1 + outcome], event - outcome * width
            counts[i, move] += 1
        ends[i], states[i] = node, state
    return ends


@jit()
def thin(built: np.ndarray, r: float) -> np.ndarray:
    """Mix the binomial(n, r) distributions with weights built[n], each grown from its mode."""
    working, terms = np.zeros(len(built)), np.empty(len(built))
    for n in range(len(built)):
        if built[n] < NEGLIGIBLE:
            continue
        low = high = min(int((n + 1) * r), n)
        terms[low], total = 1.0, 1.0
        while high < n and terms[high] > NEGLIGIBLE:
            terms[high + 1] = terms[high] * ((n - high) * r / ((high + 1) * (1 - r)))
            high += 1
            total += terms[high]
        while low > 0 and terms[low] > NEGLIGIBLE:
            terms[low - 1] = terms[low] * (low * (1 - r) / ((n - low + 1) * r))
            low -= 1
            total += terms[low]
        for count in range(low, high + 1):
            working[count] += terms[count] * (built[n] / total)
    return working
