"""What the figures of `redesign` share: colours and rounding."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import to_rgb

from reliagrowth_kit.redesign import Program
from reliagrowth_kit.ui import theme

COLORS = {"build": theme.STOP, "redesign": theme.FIX, "test": theme.TEST}


def amount(systems: float) -> str:
    """Write an expected number of systems, with a decimal only where it matters."""
    return f"{systems:,.0f}" if systems >= 99.95 else f"{systems:.1f}".removesuffix(".0")


def reliability(r: float) -> str:
    """Write a reliability with two more digits than it has leading nines, and at least three."""
    digits = max(2 - int(np.log10(max(1 - r, 1e-9))), 3)
    return f"{r:.{digits}f}".rstrip("0").rstrip(".")


def chance(probability: float) -> str:
    """Write a probability in whole percent, without rounding it to never or always."""
    if 1e-12 < probability < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= probability < 1 - 1e-12 else f"{probability:.0%}"


def shade(share: Any) -> Any:
    """Return a colour from nearly white (0) to the theme's main one (1)."""
    return 1 - np.multiply.outer(0.06 + 0.94 * share, 1 - np.array(to_rgb(theme.MAIN)))


def state_colors(program: Program) -> np.ndarray:
    """Return a colour for each state: the better, the darker."""
    share = np.linspace(0, 1, program.states)[:, None]
    return (1 - share) * np.array([0.85, 0.86, 0.88]) + share * np.array([0.1, 0.2, 0.33])
