"""Walks through a finished plan: its exact flow, its simulated runs and its outcomes."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver.backup import BUILD, Model

NEGLIGIBLE = 1e-18


class Nodes(NamedTuple):
    """A plan, which starts at the last of its nodes, and the ways in which it ends."""

    links: np.ndarray  # as in Graph
    systems: np.ndarray  # what each level builds
    mass: np.ndarray  # P(the plan builds at that level, in state i)


@jit()
def follow(model: Model, links: np.ndarray, mass: np.ndarray) -> tuple[Nodes, np.ndarray]:
    """Push P(the node is reached, the state is i) through a plan; count the moves to expect."""
    r, effects, outcomes, (_, _, systems, _) = model
    ends, counts = np.zeros((len(systems), len(r))), np.zeros(len(outcomes))
    # Links point to lower numbers, so one sweep downward meets every node after its parents.
    for node in range(len(links) - 1, -1, -1):
        move, one, other = links[node, 0], links[node, 1], links[node, 2]
        for i in range(len(r)):
            chance = mass[node, i]
            if move == BUILD:
                ends[one, i] = chance
            elif chance > 0:
                counts[move] += chance
                mass[other, i] += chance * effects[move, 1, i, i]
                for j in range(len(r)):
                    mass[one, j] += chance * effects[move, 0, i, j]
    return Nodes(links, systems, ends), counts


@jit()
def run(
    links: np.ndarray, totals: np.ndarray, random: Generator, states: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """Move each run's state on to its last, count its moves, and return the levels that build.

    totals[move, state] is the running total of the chances of each outcome and next state.
    """
    ends, width = np.empty(len(states), np.int64), totals.shape[1]
    for i in range(len(states)):
        node, state = len(links) - 1, states[i]
        while links[node, 0] != BUILD:
            move, draw, event = links[node, 0], random.random(), 0
            while draw >= totals[move, state, event]:
                event += 1
            outcome = int(event >= width)
            node, state = links[node, 1 + outcome], event - outcome * width
            counts[i, move] += 1
        ends[i], states[i] = links[node, 1], state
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
