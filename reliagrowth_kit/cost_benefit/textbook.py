"""The method of Quigley and Walls, slow and obvious, in the symbols of the package's docstring.

`best_hours` is the paper. `faults_hidden` goes past it, and learns from a test in progress.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def survival(t: Array, shape: float, scale: float) -> Array:
    """Return the chance that a fault is still hidden, if its rate h is Gamma(a, rate b)."""
    # S(t) = E[exp(-h t)] = (1 + t / b)^-a
    return (1 + t / scale) ** -shape


def total_costs(
    t: Array,
    hidden: Array,
    hourly_cost: float,
    fix_cost: float,
    penalty_ratio: float,
    annual_rate: float = 0,
    field_discount: float = 1,
) -> Array:
    """Return TC at each of the close durations `t`, from 0 up. `hidden` is lambda S(t)."""
    d = annual_rate / 8760
    middles = (t[:-1] + t[1:]) / 2

    def at_release(spent: Array) -> Array:
        """Add up what is spent in each short step, with interest until the release at t."""
        # Σ spent(x) exp(d (t - x))
        return np.exp(d * t) * np.append(0, np.cumsum(spent * np.exp(-d * middles)))

    # C (exp(d t) - 1) / d
    testing = at_release(hourly_cost * np.diff(t))
    # V lambda exp(d t) G(t): the faults found in a step are the fall in those hidden
    fixing = at_release(fix_cost * -np.diff(hidden))
    # k V L lambda S(t)
    penalty = penalty_ratio * fix_cost * field_discount * hidden
    # Equation (1)
    return testing + fixing + penalty


def best_hours(t: Array, costs: Array) -> float:
    """Return the cheapest duration. Trying them all is safe where TC has several minima."""
    return float(t[costs.argmin()])


def faults_hidden(
    t: Array,
    expected_faults: float,
    faults_shape: float,
    shape: float,
    scale: float,
    hours: float,
    fault_times: Sequence[float],
) -> Array:
    """Return the faults expected to be hidden `t` hours after a test of T `hours` showed n."""
    n, c = len(fault_times), faults_shape / expected_faults
    h = np.geomspace(1e-6, 100, 2000) * shape / scale
    # F = 1 - exp(-h T)
    found = 1 - np.exp(-h * hours)
    # The posterior of ln h ~ h^(a+n) exp(-h (b + Σx)) (c + F)^-(g+n)
    logs = (shape + n) * np.log(h) - h * (scale + sum(fault_times))
    logs -= (faults_shape + n) * np.log(c + found)
    weights = np.exp(logs - logs.max())
    # Given h, the mean number of faults is Gamma(g + n, rate c + F).
    faults = (faults_shape + n) / (c + found)
    # E[faults × exp(-h (T + t))]
    return np.exp(-np.outer(hours + t, h)) @ (faults * weights) / weights.sum()
