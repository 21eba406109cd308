"""Shevasuthisilp and Vardeman's method, slow and obvious. Brackets point into the paper.

`action_values` is Bellman's equation as it stands, and visits every history: try it on a dozen
moves at most. `lattice_value` is backward induction on a grid of beliefs, for two states.
"""

import math
from fractions import Fraction

import numpy as np

from reliagrowth_kit.redesign.program import Program, Redesign, Test


def exact(amount: float) -> Fraction:
    """Return money as a decimal fraction: in floats, floor(0.3 / 0.1) would be 2 systems."""
    return Fraction(str(amount))


def next_beliefs(s: np.ndarray, move: Test | Redesign) -> list[tuple[float, np.ndarray]]:
    """Return the chance of each outcome of a move, with the belief that it leaves."""
    if isinstance(move, Redesign):
        # The state takes one step of a Markov chain: s'_j = sum_i s_i u_ij
        return [(1.0, s @ np.array(move.transition))]
    q = np.array(move.pass_probabilities)
    # P(pass) = sum_i s_i q_i, and P(fail) = sum_i s_i (1 - q_i)
    chances = [(float(s @ likelihood), likelihood) for likelihood in (q, 1 - q)]
    # Bayes' rule: s'_i = s_i q_i / P(pass), or s_i (1 - q_i) / P(fail)
    return [(chance, s * likelihood / chance) for chance, likelihood in chances if chance > 0]


def action_values(program: Program) -> dict[str, float]:
    """Return the working systems to expect from each first move, and the best ones after it."""
    r, c = np.array(program.reliabilities), exact(program.unit_cost)
    moves = [(move, exact(move.cost)) for move in program.options]

    def worth(m: Fraction, s: np.ndarray) -> dict[str, float]:
        # To build: floor(m / c) r . s
        values = {"build": math.floor(m / c) * float(r @ s)}
        for move, cost in moves:
            if cost <= m:
                # To move: the sum over outcomes of P(outcome) V_{m - cost}(s')
                values[move.name] = sum(p * value(m - cost, t) for p, t in next_beliefs(s, move))
        return values

    def value(m: Fraction, s: np.ndarray) -> float:
        # V_m(s) = the largest of those  [Proposition 8]
        return max(worth(m, s).values())

    return worth(exact(program.budget), np.array(program.prior))


def lattice_value(program: Program, resolution: int = 200) -> float:
    """Return V_N(prior) for two states, from a table of V over budgets and beliefs [4.2.1].

    V is convex in the belief, so the straight lines between grid points never give too little.
    """
    r, c = np.array(program.reliabilities), exact(program.unit_cost)
    # a) The budgets that can occur: m = N - a T - b D
    budgets = {exact(program.budget)}
    for move in program.options:
        cost = exact(move.cost)
        budgets = {m - n * cost for m in budgets for n in range(m // cost + 1)}
    # The beliefs: s = (1 - x, x) for x = 0, 1 / M, ..., 1
    x = np.linspace(0, 1, resolution + 1)
    grid = np.column_stack([1 - x, x])

    # c) Every move costs money, so V_m needs only smaller budgets: start from the smallest.
    table: dict[Fraction, np.ndarray] = {}
    for m in sorted(budgets):
        table[m] = math.floor(m / c) * (grid @ r)
        for move in program.options:
            if exact(move.cost) <= m:
                later = table[m - exact(move.cost)]
                for i, s in enumerate(grid):
                    # The sum over outcomes of P(outcome) INTERP[ V_{m - cost}(s') ]
                    worth = sum(p * np.interp(t[1], x, later) for p, t in next_beliefs(s, move))
                    table[m][i] = max(table[m][i], worth)
    return float(np.interp(program.prior[1], x, table[exact(program.budget)]))
