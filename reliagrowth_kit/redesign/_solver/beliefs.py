"""Which beliefs are worth solving at: all that can occur, or those that a plan meets most."""

from __future__ import annotations

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver.backup import BUILD, REDESIGN, TEST, Graph, Model, best_node

_MOST_HISTORIES = 150_000
_STRAY = 0.03  # the chance of leaving the plan at a move; less as a walk grows long
_FINENESS = 40
_SLOTS = 16_381  # of the hash table that counts visits; a prime


def every_belief(model: Model, prior: np.ndarray) -> tuple[np.ndarray, ...] | None:
    """Return the beliefs of all histories, with each level's start and stop; None if too many.

    The order of tests between two redesigns does not matter, so passes are listed before failures.
    """
    _, _, after_test, after_redesign = model.ladder
    levels = len(after_test)
    # Row 0 counts the histories that may go on with a pass, row 1 those that end in a failure.
    counts = np.zeros((2, levels + 1), np.int64)
    counts[0, 0], total = 1, 0
    for level in range(levels):
        if after_redesign[level] < 0:  # from here on there is nothing to decide
            counts[:, level:] = 0
            break
        both = int(counts[0, level] + counts[1, level])
        total += both
        if total > _MOST_HISTORIES or level > 2000:
            return None
        counts[0, after_redesign[level]] += both
        counts[0, after_test[level]] += counts[0, level]
        counts[1, after_test[level]] += both

    blocks: list[tuple[list[np.ndarray], ...]] = [([], []) for _ in range(levels + 1)]
    blocks[0][0].append(prior[None])
    found = [np.empty((0, len(prior)))]
    for level in range(np.count_nonzero(after_redesign >= 0)):
        beliefs = np.concatenate(blocks[level][0] + blocks[level][1])
        mass = np.einsum("bi->b", beliefs)[:, None]
        beliefs /= np.where(mass > 0, mass, 1)
        found.append(beliefs)
        blocks[after_redesign[level]][0].append(np.einsum("bi,ij->bj", beliefs, model.u))
        blocks[after_test[level]][0].append(beliefs[: counts[0, level]] * model.q)
        blocks[after_test[level]][1].append(beliefs * (1 - model.q))
    sizes = counts[:, :levels].sum(axis=0)
    return np.concatenate(found), sizes.cumsum() - sizes, sizes.cumsum()


@jit()
def _draw(state: np.ndarray) -> float:
    """Return a uniform number from Knuth's 64-bit congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (state[0] >> np.uint64(11)) / 2.0**53


@jit(fastmath=True)
def wander(
    model: Model,
    graph: Graph,
    starts: np.ndarray,
    openings: np.ndarray,
    seed: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Follow the plan from each start, opening as told and straying from it now and then.

    Beliefs are binned by their square roots, in steps of 1 / _FINENESS, which is finer near
    certainty. Returns one belief from each bin, the bins' visits, and the level where each walk
    ended.
    """
    _, q, u, (_, _, after_test, after_redesign) = model
    links, states = graph.links, len(q)
    random = np.full(1, seed, np.uint64)
    found, visits = np.zeros((_SLOTS, states)), np.zeros(_SLOTS)
    ends = np.empty(len(starts), np.int64)
    s, t = np.empty(states), np.empty(states)
    for walk in range(len(starts)):
        for i in range(states):
            s[i] = starts[walk, i]
        level, node, action, moves = 0, -1, openings[walk], 0
        while action != BUILD:
            below = after_test[level] if action == TEST else after_redesign[level]
            if below < 0:
                break
            level, branch, mass = below, 1, 0.0
            moves += 1
            if action == TEST:
                for i in range(states):
                    mass += s[i] * q[i]
                if _draw(random) >= mass:
                    branch = 2
                for i in range(states):
                    t[i] = s[i] * (q[i] if branch == 1 else 1 - q[i])
            else:
                for j in range(states):
                    t[j] = 0.0
                    for i in range(states):
                        t[j] += s[i] * u[i, j]
            mass, key = 0.0, 0
            for i in range(states):
                mass += t[i]
            if mass < 1e-300:
                break
            for i in range(states):
                s[i] = t[i] / mass
                key = key * 211 + int(np.sqrt(s[i]) * _FINENESS + 0.5)
            slot = key % _SLOTS
            visits[slot] += 1
            if visits[slot] == 1:
                for i in range(states):
                    found[slot, i] = s[i]

            node = links[node, branch] if node >= 0 else best_node(graph, level, s)[0]
            action = links[node, 0]
            # Stopping too soon is the commonest fault of a rough plan, so stray most from that.
            if _draw(random) < (0.5 if action == BUILD else _STRAY / (1 + moves / 50)):
                node = -1
                action = (
                    REDESIGN
                    if action == TEST or (action == BUILD and _draw(random) < 0.1)
                    else TEST
                )
        ends[walk] = level
    return found, visits, ends
