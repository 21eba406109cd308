"""Searches along one variable, which spare a page the import of ``scipy.optimize``."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reliagrowth_kit._crow.limits import Array


def bisect(is_past: Callable[[float], object], low: float, high: float) -> float:
    """Return, to 1e-13, the point of modest size at which `is_past` turns true."""
    while high - low > 1e-13:
        middle = (low + high) / 2
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return (low + high) / 2


def highest(
    heights: Callable[..., Array], low: Any, high: Any, scan: int = 100, zooms: int = 8
) -> Array:
    """Return the peak of a function: scan the whole range, then close in on the best point.

    `heights` takes a grid along its first axis. Arrays of bounds make a search for each column.
    """
    start, stop = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    for steps in (scan, *[16] * zooms):
        step = (stop - start) / steps
        best = start + step * heights(np.linspace(start, stop, steps + 1)).argmax(axis=0)
        start, stop = np.maximum(best - step, start), np.minimum(best + step, stop)
    return np.clip(best, low, high)


def gamma_grid(shape: float, points: int = 160) -> tuple[Array, Array]:
    """Return even steps in ln(G / shape), for G ~ Gamma(shape), and the chance of each.

    Averaging over them is the trapezoid rule, which converges geometrically here.
    """
    reach = 9 / math.sqrt(shape) + 36 / shape
    u = np.linspace(-reach, math.log1p(reach), points)
    weights = np.exp(shape * (u - np.expm1(u)))
    return u, weights / weights.sum()
