"""The method of Quigley and Walls, slow and obvious, in the package's symbols."""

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
