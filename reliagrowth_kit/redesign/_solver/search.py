"""Which beliefs are worth solving at: all that can occur, or those that a plan meets most.

To find those: solve, see where the plan goes, and solve again there, until the values settle. The
reach of a pass is the spending down to which it uses all of its beliefs. The plan seldom goes
deeper, so there it uses fewer and fewer.
"""

from collections import deque
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.redesign._solver import backup
from reliagrowth_kit.redesign._solver.backup import BUILD, Graph, Model, action_values
from reliagrowth_kit.redesign._solver.ladder import LEAST_REACH, MAX_LEVELS, ladder_of, one_round
from reliagrowth_kit.redesign._solver.lattice import finest, lattice

_MOST_HISTORIES = 150_000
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
_STRAY = 0.03  # the chance of leaving the plan at a move, at first
_STRAY_HALVED = 50  # the number of moves after which it is half that
_GO_ON = 0.5  # the same where the plan builds: stopping too soon is a rough plan's commonest fault
_BY_REDESIGN = 0.1  # the share of those walks that go on with a redesign
_FINENESS = 40
_SLOTS = 16_381  # of the hash table that counts visits; a prime

_FIRST_REACH = 500  # rounds of a redesign and a test,
_FIRST_LEVELS = 10_000  # but no more levels than this
_ONE_REACH = 50  # rounds at most, where there is only one pass
_WALKS_IN_REACH = 0.9  # the share of walks that end within the reach
_LONGEST_WALK = 2.5  # in reaches

_STAND_IN_ERROR = 0.21  # as a share of a cost; past it, the step is half of the least cost
_STAND_IN_SAVING = 2  # a stand-in has at least so many times fewer levels
_FEW_LEVELS = 600  # too few to need one


def every_belief(model: Model, prior: np.ndarray) -> tuple[np.ndarray, ...] | None:
    """Return the beliefs of all histories, with each level's start and stop; None if too many."""
    beliefs, levels = _histories(model, prior, backup.open_levels(model))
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
        found, visits, ends = _wander(model, graph, starts[origin], openings, seed)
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
    return backup.back_up(model, beliefs, np.zeros_like(stop), stop)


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
def _wander(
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

            node = links[node, 1 + outcome] if node >= 0 else backup.best_node(graph, level, s)[0]
            move = links[node, 0]
            if move != BUILD and _draw(random) < _STRAY / (1 + made / _STRAY_HALVED):
                node, move = -1, (move + 1 + int(_draw(random) * (kinds - 1))) % kinds
            elif move == BUILD and _draw(random) < _GO_ON:
                low, high = (0, redesigns) if _draw(random) < _BY_REDESIGN else (redesigns, kinds)
                node, move = -1, low + int(_draw(random) * (high - low))
        ends[walk] = level
    return found, visits, ends
