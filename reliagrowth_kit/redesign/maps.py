"""The answer for other priors: which move comes first, and what accelerated tests gain."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit.redesign._solver.backup import TIE, action_values, back_up, model_of
from reliagrowth_kit.redesign._solver.lattice import finest, lattice
from reliagrowth_kit.redesign._solver.search import MOST_NODES, one_pass, passes
from reliagrowth_kit.redesign.plan import solve
from reliagrowth_kit.redesign.program import Program

MAX_MAP_RESOLUTION = 400
_MAP_SETTLED = 3e-4  # the actions stop changing well before the values do
_LINE = 200  # beliefs, for two states
_STARTS = 66  # priors that the search walks from
_NOISE = 1e-5  # two searches for the same plan may differ by this fraction of its value


@dataclass(frozen=True, repr=False, eq=False)
class _Priors(Result):
    """Priors on a triangle, or on a line for two states.

    The `corners` are the worst state, the states between, and the best. The middle one mixes its
    states as the prior does (evenly, if it gives them nothing), so the triangle passes through the
    prior. `weights` has a row for each point: how much of each corner it holds.
    """

    program: Program
    weights: np.ndarray

    @property
    def corners(self) -> np.ndarray:
        return _corners(self.program)

    @property
    def corner_labels(self) -> tuple[str, ...]:
        last = self.program.states
        between = ["state 2"] if last == 3 else [f"states 2 to {last - 1}"] if last > 3 else []
        return ("state 1", *between, f"state {last}")

    @property
    def beliefs(self) -> np.ndarray:
        """The belief at each point."""
        return self.weights @ self.corners

    @property
    def prior_weights(self) -> np.ndarray:
        """Where the program's own prior lies, as a row of `weights`."""
        return (self.corners > 0) @ np.array(self.program.prior)

    def _frame(self, **columns: np.ndarray) -> pd.DataFrame:
        beliefs = {f"state_{i}": column for i, column in enumerate(self.beliefs.T, 1)}
        return pd.DataFrame(beliefs | columns)


@dataclass(frozen=True, repr=False, eq=False)
class PolicyMap(_Priors):
    """The first action at many points. Every array has an entry (or a row) for each point.

    With three states or more, the points fill a triangle of priors at the program's budget. With
    two they form a grid: `resolution` + 1 beliefs, by rising chance of the better state, for each
    of several rising budgets.

    `actions` names the best first action found, `values` is the working systems to expect, and
    `action_values` is the same for each first action, by name.
    """

    budgets: np.ndarray
    actions: np.ndarray
    values: np.ndarray
    resolution: int
    action_values: Mapping[str, np.ndarray] = field(kw_only=True, default_factory=dict)

    _shown = ("corner_labels", "shares")

    @property
    def shares(self) -> dict[str, float]:
        """The fraction of the points at which each action comes first."""
        names = ("build", *(move.name for move in self.program.options))
        return {name: float(np.mean(self.actions == name)) for name in names}

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each point."""
        return self._frame(budget=self.budgets, action=self.actions, value=self.values)


def policy_map(program: Program, *, resolution: int = 60, quick: bool = False) -> PolicyMap:
    """Map the first action: over belief and budget for two states, else a triangle of priors.

    `resolution` is the number of steps along a side, at most `MAX_MAP_RESOLUTION` (400). A
    `quick` triangle takes one pass: its actions are nearly all the same, and its values rougher.
    """
    weights = _grid(program, resolution)
    if program.states > 2:
        values = _values_at(program, weights, _MAP_SETTLED, quick=check.flag("quick", quick))
        budgets = np.full(len(weights), program.budget)
    else:
        model = model_of(program)
        left = model.ladder.left
        # Every budget is on show, so none is solved more roughly than another.
        beliefs = lattice(2, finest(2, min(_LINE, MOST_NODES / len(left))))
        stop = np.full(len(left), len(beliefs))
        graph = back_up(model, beliefs, np.zeros_like(stop), stop)
        wanted = np.linspace(left[0], left[-1], len(weights))
        levels = np.unique(np.searchsorted(-left, -wanted).clip(max=len(left) - 1))[::-1]
        values = np.vstack([action_values(model, graph, weights, level) for level in levels])
        money = np.where(levels, left[levels] * program.unit_cost, program.budget)
        weights, budgets = np.tile(weights, (len(levels), 1)), money.repeat(len(weights))
    names, most = ["build", *(move.name for move in program.options)], values.max(axis=1)
    actions = np.array(names)[(values >= most[:, None] * (1 - TIE)).argmax(axis=1)]
    each = dict(zip(names, values.T, strict=True))
    return PolicyMap(program, weights, budgets, actions, most, int(resolution), action_values=each)


@dataclass(frozen=True, repr=False, eq=False)
class AccelerationGain(_Priors):
    """Working systems gained by accelerated tests over tests under field conditions.

    `normal` and `accelerated` are the value at each of the `beliefs` with either kind of test, and
    `program` is the one with accelerated tests.
    """

    normal: np.ndarray
    accelerated: np.ndarray
    normal_at_prior: float
    accelerated_at_prior: float

    _shown = ("gain_at_prior", "largest_gain")

    @property
    def gains(self) -> np.ndarray:
        """The gain at each prior; 0 where the difference is within the search's own noise."""
        return self._gain(self.normal, self.accelerated)

    @property
    def gain_at_prior(self) -> float:
        """The gain at the program's own prior."""
        return float(self._gain(self.normal_at_prior, self.accelerated_at_prior))

    @property
    def largest_gain(self) -> float:
        """The most that is gained at any of the priors."""
        return max(float(self.gains.max()), self.gain_at_prior)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each prior."""
        return self._frame(normal=self.normal, accelerated=self.accelerated, gain=self.gains)

    def _gain(self, normal: np.ndarray | float, accelerated: np.ndarray | float) -> np.ndarray:
        difference = accelerated - normal
        # Overlooking some failures at random turns an accelerated test into a normal one, so only
        # tests with freely chosen pass probabilities can really lose.
        size = difference if self.program.test_reliabilities is None else np.abs(difference)
        return np.where(size > _NOISE * normal, difference, 0.0)


def acceleration_gain(
    program: Program, *, acceleration: float | None = None, resolution: int = 10
) -> AccelerationGain:
    """Compare accelerated tests with tests under field conditions, over a grid of priors.

    By default the program's own tests are tried or, if those are not accelerated, the greatest
    `acceleration` possible. The priors are those of `policy_map`; `resolution` 10 gives 66.
    """
    weights = _grid(program, resolution)
    normal = replace(program, acceleration=1, test_reliabilities=None)
    if acceleration is not None:
        program = replace(normal, acceleration=acceleration)
    elif program == normal:
        program = replace(normal, acceleration=normal.max_acceleration)
    before, after = (_values_at(p, weights).max(axis=1) for p in (normal, program))
    return AccelerationGain(
        program, weights, before, after, solve(normal).value, solve(program).value
    )


def _grid(program: Program, resolution: int) -> np.ndarray:
    corners = min(check.instance("program", program, Program).states, 3)
    steps = check.whole("resolution", resolution, at_least=1, at_most=MAX_MAP_RESOLUTION)
    return lattice(corners, steps)


def _corners(program: Program) -> np.ndarray:
    corners = np.eye(program.states)
    if program.states <= 3:
        return corners
    between = np.array([0, *program.prior[1:-1], 0])
    if not between.any():
        between[1:-1] = 1
    return np.array([corners[0], between / between.sum(), corners[-1]])


def _values_at(
    program: Program, weights: np.ndarray, settled: float = 0, quick: bool = False
) -> np.ndarray:
    """Return each first action's value at each point, from one search that serves them all."""
    model, corners = model_of(program), _corners(program)
    starts = lattice(len(corners), finest(len(corners), _STARTS)) @ corners
    values = np.full((len(weights), 1 + len(model.outcomes)), -np.inf, order="F")
    for graph in [one_pass(model)] if quick else passes(model, starts[0], starts):
        latest = action_values(model, graph, weights @ corners)
        change = np.abs(latest.max(axis=1) - values.max(axis=1)).max()
        values = np.maximum(values, latest)
        if change < settled * values.max():
            break
    return values
