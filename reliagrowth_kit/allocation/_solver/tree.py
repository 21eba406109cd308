"""A system as arrays, and the variance of its reliability estimate.

The m components are nodes 0 to m - 1. Each gate is folded into gates with two children, which
follow as nodes m to 2m - 2, children first. Every node's variance is kept as a multiple v of its
value before the run, so that a very reliable system does not underflow. A gate's rule for V then
reads v = a v1 + b v2 + s v1 v2, and (a, b, s) are its `terms`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliagrowth_kit import _checks as check
from reliagrowth_kit.allocation.system import Component, Part, System

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Tree(NamedTuple):
    """The gates, and each component's part in the variance."""

    children: Ints  # a row for each gate
    terms: Floats  # a row for each gate
    size: Floats  # x more tests multiply a component's variance by size / (size + x)
    start: float  # the system's variance before the run
    certain: bool  # whether that variance is truly 0, and not merely too small for a float

    def nodes(self, tests: Ints | Sequence[int]) -> Floats:
        """Return every node's relative variance after these tests."""
        return node_variances(self.children, self.terms, self.size / (self.size + tests))

    def variance(self, tests: Ints | Sequence[int]) -> float:
        """Return the system's variance after these tests."""
        return self.start * float(self.nodes(tests)[-1])

    def influence(self, tests: Ints | Sequence[int]) -> Floats:
        """Return the fraction of the variance that would go if a component were known exactly."""
        linear, logarithmic = weights(self.children, self.terms, self.nodes(tests))
        return (linear + logarithmic)[: len(self.size)] * (not self.certain)


def fold(system: System) -> tuple[Ints, NDArray[np.bool_]]:
    """Return the two children of each gate, and whether they are in series."""
    m = len(system.components)
    leaves = iter(range(m))
    children: list[tuple[int, int]] = []
    in_series: list[bool] = []

    def visit(part: Part) -> tuple[float, int]:
        if isinstance(part, Component):
            return -part.unit_cost, next(leaves)
        # Dear parts first: cheap tests, merged last, can fill whatever budget the others leave.
        parts = sorted(map(visit, part.parts))
        node = parts[0][1]
        for _, other in parts[1:]:
            children.append((node, other))
            in_series.append(part.kind == "series")
            node = m + len(children) - 1
        return parts[-1][0], node

    visit(system)
    return np.array(children, np.int64).reshape(-1, 2), np.array(in_series, np.bool_)


def results(system: System) -> tuple[Floats, Floats]:
    """Return each component's passes and failures."""
    passed = np.array([c.tested - c.failed for c in system.components], float)
    return passed, np.array([c.failed for c in system.components], float)


def tree_of(system: System, smooth: bool) -> Tree:
    """Return the tree for the system's results, smoothed or as the paper takes them."""
    extra = 0.5 if check.flag("smooth", smooth) else 0.0
    for c in system.components:
        if not (smooth or c.tested):
            name = f"tested of {check.brief(c.name)}"
            check.refuse(name, 0, "at least 1 for the paper's estimates")
    passed, failed = results(system)
    return grow(fold(system), passed + extra, failed + extra)


def grow(
    gates: tuple[Ints, NDArray[np.bool_]], passed: Floats, failed: Floats, extra: float = 0.0
) -> Tree:
    """Return the tree whose components have variance q r / (passed + failed + extra)."""
    (children, in_series), size = gates, passed + failed
    with np.errstate(divide="ignore"):
        log_r, log_q = np.log(passed / size), np.log(failed / size)
    # The logarithms of r, q and V for each node: neither r nor q is ever taken from 1.
    logs = np.array([log_r, log_q, log_r + log_q - np.log(size + extra)]).T.tolist()
    terms = []
    for (first, second), series in zip(children.tolist(), in_series.tolist(), strict=True):
        one, two = logs[first], logs[second]
        i = 0 if series else 1  # the outcome that takes both children
        both, either = one[i] + two[i], _log_sum(one[1 - i], one[i] + two[1 - i])
        parts = 2 * two[i] + one[2], 2 * one[i] + two[2], one[2] + two[2]
        total = _log_sum(_log_sum(parts[0], parts[1]), parts[2])
        logs.append((both, either, total) if series else (either, both, total))
        terms.append([math.exp(x - total) if total > -math.inf else 0.0 for x in parts])
    root = logs[-1][2]
    return Tree(children, np.reshape(terms, (-1, 3)), size, math.exp(root), root == -math.inf)


def _log_sum(x: float, y: float) -> float:
    low, high = (x, y) if x < y else (y, x)
    return high + math.log1p(math.exp(low - high)) if low > -math.inf else high


# `bound` compiles this loop and the next for the search. Here they stay plain Python.
def node_variances(children: Ints, terms: Floats, leaves: Floats) -> Floats:
    """Pass the components' relative variances up the tree."""
    m = len(leaves)
    v = np.empty(2 * m - 1)
    for i in range(m):
        v[i] = leaves[i]
    for g in range(m - 1):
        one, two = v[children[g, 0]], v[children[g, 1]]
        v[m + g] = terms[g, 0] * one + terms[g, 1] * two + terms[g, 2] * one * two
    return v


def weights(children: Ints, terms: Floats, v: Floats) -> tuple[Floats, Floats]:
    """Pass the weights A and B of the lower bound (see `bound`) down the tree."""
    m = len(children) + 1
    linear, logarithmic = np.zeros(len(v)), np.zeros(len(v))
    linear[-1] = 1.0
    for g in range(m - 2, -1, -1):
        u = m + g
        if v[u] > 0:
            joint = terms[g, 2] * v[children[g, 0]] * v[children[g, 1]] / v[u]
            for side in range(2):
                child = children[g, side]
                own = terms[g, side] * v[child] / v[u]
                linear[child] = linear[u] * own
                logarithmic[child] = linear[u] * joint + logarithmic[u] * (own + joint)
    return linear, logarithmic
