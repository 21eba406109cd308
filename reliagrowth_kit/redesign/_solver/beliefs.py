"""Which beliefs are worth solving at: all that can occur, or those that a plan meets most."""

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver.backup import BUILD, Graph, Model, best_node, open_levels

_MOST_HISTORIES = 150_000
_STRAY = 0.03  # the chance of leaving the plan at a move, at first
_STRAY_HALVED = 50  # the number of moves after which it is half that
_GO_ON = 0.5  # the same where the plan builds: stopping too soon is a rough plan's commonest fault
_BY_REDESIGN = 0.1  # the share of those walks that go on with a redesign
_FINENESS = 40
_SLOTS = 16_381  # of the hash table that counts visits; a prime


def every_belief(model: Model, prior: np.ndarray) -> tuple[np.ndarray, ...] | None:
    """Return the beliefs of all histories, with each level's start and stop; None if too many."""
    beliefs, levels = _histories(model, prior, open_levels(model))
    if not len(levels):
        return None
    sizes = np.bincount(levels, minlength=len(model.ladder.left))
    return beliefs[levels.argsort()], sizes.cumsum() - sizes, sizes.cumsum()


@jit()
def _histories(model: Model, prior: np.ndarray, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """List each history's belief and level, as far down as anything is left to decide.

    The order of tests between two redesigns does not matter, so a test's outcome only follows
    outcomes that rank no higher. The histories are counted first, which is far cheaper.
    """
    r, effects, outcomes, (_, _, systems, after) = model
    steps = [(m, o, (2 * m + o) * (outcomes[m] - 1)) for m, o in np.ndindex(effects.shape[:2])]
    steps = [(m, o, rank) for m, o, rank in steps if o < outcomes[m]]
    counts, total = np.zeros((levels + 1, 2 * len(outcomes)), np.int32), 0
    counts[0, 0] = 1
    for level in range(max(levels, 1)):
        total += counts[level].sum()
        if total > _MOST_HISTORIES:
            return np.empty((0, 0)), np.empty(0, np.int32)
        for move, _, rank in steps:
            if 0 <= after[level, move] < levels:
                counts[after[level, move], rank] += counts[level, : rank + 1 if rank else 99].sum()

    beliefs = np.empty((total, len(prior)))
    at, ranks, new = np.zeros(total, np.int32), np.zeros(total, np.int32), 1
    for i in range(len(prior)):
        beliefs[0, i] = prior[i]
    for old in range(total):
        if old == new:
            break
        built = 0.0  # and so it stays at the start, where every move's value is wanted
        for i in range(len(r) if old else 0):
            built += systems[at[old]] * beliefs[old, i] * r[i]
        for move, outcome, rank in steps:
            below = after[at[old], move]
            # A redesign is hopeless if the best state would not make up for its cost.
            wanted = rank >= ranks[old] if rank else systems[below] * r[-1] > built
            if wanted and 0 <= below < levels:
                _update(beliefs[old], effects[move, outcome], beliefs[new])
                at[new], ranks[new] = below, rank
                new += 1
    return beliefs[:new], at[:new]


@jit(fastmath=True, inline="always")
def _update(s: np.ndarray, effect: np.ndarray, new: np.ndarray) -> float:
    """Bayes' rule: set `new` to s M, normalised, and return the chance of that outcome."""
    chance = 0.0
    for j in range(len(s)):
        joint = 0.0
        for i in range(len(s)):
            joint += s[i] * effect[i, j]
        new[j] = joint
        chance += joint
    for j in range(len(s)):
        new[j] /= max(chance, 1e-300)
    return chance


@jit()
def _draw(state: np.ndarray) -> float:
    """Return a uniform number from Knuth's 64-bit congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (state[0] >> np.uint64(11)) / 2.0**53


@jit(fastmath=True)
def wander(
    model: Model, graph: Graph, starts: np.ndarray, openings: np.ndarray, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Follow the plan from each start, opening as told and straying from it now and then.

    Beliefs are binned by their square roots, in steps of 1 / _FINENESS, which is finer near
    certainty. Returns one belief from each bin, the bins' visits, and the level where each walk
    ended.
    """
    r, effects, outcomes, (_, _, _, after) = model
    links, kinds, redesigns = graph.links, len(outcomes), (outcomes == 1).sum()
    random = np.full(1, seed, np.uint64)
    found, visits = np.zeros((_SLOTS, len(r))), np.zeros(_SLOTS)
    ends = np.empty(len(starts), np.int64)
    s, new = np.empty(len(r)), np.empty(len(r))
    for walk in range(len(starts)):
        for i in range(len(r)):
            s[i] = starts[walk, i]
        level, node, move, made = 0, -1, openings[walk], 0
        while move != BUILD and after[level, move] >= 0:
            level, outcome, key, made = after[level, move], 0, 0, made + 1
            if _update(s, effects[move, 0], new) <= _draw(random) and outcomes[move] == 2:
                outcome = 1
                _update(s, effects[move, 1], new)
            for i in range(len(r)):
                s[i] = new[i]
                key = key * 211 + int(np.sqrt(s[i]) * _FINENESS + 0.5)
            slot = key % _SLOTS
            visits[slot] += 1
            if visits[slot] == 1:
                for i in range(len(r)):
                    found[slot, i] = s[i]

            node = links[node, 1 + outcome] if node >= 0 else best_node(graph, level, s)[0]
            move = links[node, 0]
            if move != BUILD and _draw(random) < _STRAY / (1 + made / _STRAY_HALVED):
                node, move = -1, (move + 1 + int(_draw(random) * (kinds - 1))) % kinds
            elif move == BUILD and _draw(random) < _GO_ON:
                low, high = (0, redesigns) if _draw(random) < _BY_REDESIGN else (redesigns, kinds)
                node, move = -1, low + int(_draw(random) * (high - low))
        ends[walk] = level
    return found, visits, ends
