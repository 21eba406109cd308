"""Test, redesign or build a one-shot system? After Shevasuthisilp and Vardeman (2004).

The design is in one of k hidden states, and the belief s gives the chance of each. A test tells
something about the state, a redesign changes it, and building spends all that is left. This is a
partially observed Markov decision process. With m in hand, the most working systems that can be
expected obey Bellman's equation, which `textbook` solves in a page::

    V_m(s) = max( floor(m / c) r.s,                       build
                  V_{m-D}(s u),                           redesign
                  V_{m-T}(s * q) + V_{m-T}(s * (1 - q)) ) test

where * multiplies entry by entry and V(x s) = x V(s). Each extra move adds a line like the second
or the third. Ties go to building, then to a redesign.

======  ======================  ============================================================
Symbol  Name                    Meaning
======  ======================  ============================================================
N, m    ``budget``              money at the start, and later on
c       ``unit_cost``           the price of one system; 1 in the paper
T, D    ``test_cost``,          the price of a move
        ``redesign_cost``
r       ``reliabilities``       the chance that a system works, in each state
q       ``pass_probabilities``  the chance that a test passes, 1 - a (1 - r)
a       ``acceleration``        how many times as often a system fails in a test
u       ``transition``          u[i, j] is the chance that a redesign turns state i into j
g, f    ``stay``, ``improve``   the chances that it changes nothing, and that a change helps
s       ``prior``               the belief
V       ``value``               working systems expected
======  ======================  ============================================================
"""

# fmt: off
# ruff: noqa: I001
from reliagrowth_kit.redesign._solver.ladder import MAX_LEVELS
from reliagrowth_kit.redesign.certificate import (
    MAX_LATTICE_BYTES, MAX_LATTICE_WORK, Certificate, certify,
)
from reliagrowth_kit.redesign.evidence import fit_prior, weigh
from reliagrowth_kit.redesign.game import MAX_CHOICES, Debrief, Game, Turn, play
from reliagrowth_kit.redesign.maps import (
    MAX_MAP_RESOLUTION, AccelerationGain, PolicyMap, acceleration_gain, policy_map,
)
from reliagrowth_kit.redesign.outcomes import (
    MAX_DEPTH, MAX_OUTCOME, MAX_RUNS, MAX_SIMULATED_MOVES, Branch, Outcome, decision_tree,
    outcome_distribution, simulate,
)
from reliagrowth_kit.redesign.plan import ACTIONS, Plan, solve
from reliagrowth_kit.redesign.program import (
    MAX_BUDGET, MAX_EXTRA_MOVES, MAX_MOVES, MAX_STATES, Program, Redesign, Test, max_acceleration,
    transition_matrix,
)

__all__ = [
    "ACTIONS", "MAX_BUDGET", "MAX_CHOICES", "MAX_DEPTH", "MAX_EXTRA_MOVES", "MAX_LATTICE_BYTES",
    "MAX_LATTICE_WORK", "MAX_LEVELS", "MAX_MAP_RESOLUTION", "MAX_MOVES", "MAX_OUTCOME", "MAX_RUNS",
    "MAX_SIMULATED_MOVES", "MAX_STATES", "AccelerationGain", "Branch", "Certificate", "Debrief",
    "Game", "Outcome", "Plan", "PolicyMap", "Program", "Redesign", "Test", "Turn",
    "acceleration_gain", "certify", "decision_tree", "fit_prior", "max_acceleration",
    "outcome_distribution", "play", "policy_map", "simulate", "solve", "transition_matrix", "weigh",
]
# fmt: on


def _warm_up() -> None:
    """Run every compiled loop once: on a short program, and on one whose costs need rounding."""
    for test_cost in (10, 1e-9):
        plan = solve(Program(40, test_cost, 15, (0.1, 0.9), ((0.7, 0.3), (0.7, 0.3)), (1, 0)))
    certify(plan, resolution=2)
    outcome_distribution(plan)
    simulate(plan, runs=1)
