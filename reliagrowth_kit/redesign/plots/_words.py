"""What the figures of `redesign` share: colours, keys and rounding."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from reliagrowth_kit._words import amount
from reliagrowth_kit.redesign import Program
from reliagrowth_kit.ui import theme

VALUE = "Expected working systems"
KINDS = {"build": theme.STOP, "redesign": theme.FIX, "test": theme.TEST}
_TINTS = (1, 0.55, 1.55, 0.3, 1.3)  # of a kind's colour, for its first and its further moves


def systems(count: float) -> str:
    """Write an expected number of systems: 4.4, 769, 17,774, 3.612 million."""
    return amount(round(count, 1), 3 if count < 1e6 else 4, whole=count < 1e6)


def named(action: str) -> str:
    """Write a move's name for a label. A user's own stays as it is, unless it is too long."""
    short = action if len(action) <= 16 else f"{action[:15]}…"
    return action.capitalize() if action in KINDS else short


def move_colors(program: Program) -> dict[str, Any]:
    """Return a colour for each action: tests are blue and redesigns orange, darker or paler."""
    colors: dict[str, Any] = {"build": theme.STOP}
    tints = {kind: iter(_TINTS) for kind in KINDS}
    for move in program.options:
        rgb, tint = np.array(to_rgb(KINDS[move._kind])), next(tints[move._kind])
        colors[move.name] = tuple(rgb * tint if tint <= 1 else rgb + (1 - rgb) * (tint - 1))
    return colors


def state_colors(program: Program) -> dict[str, Any]:
    """Return a colour for each state, by name: the better, the darker."""
    shades = np.linspace([0.85, 0.86, 0.88], [0.1, 0.2, 0.33], program.states)
    return {f"State {i}": tuple(color) for i, color in enumerate(shades, 1)}


def shade(share: Any) -> Any:
    """Return a colour from nearly white (0) to the theme's main one (1)."""
    return 1 - np.multiply.outer(0.06 + 0.94 * share, 1 - np.array(to_rgb(theme.MAIN)))


def ink(background: Any) -> str:
    """Return the colour to write in."""
    return "white" if np.dot(to_rgb(background), (0.3, 0.59, 0.11)) < 0.5 else theme.INK


def key(ax: Axes, colors: Mapping[str, Any], x: float = 1.012) -> None:
    """Name some colours from the top down, the last first; by default in the right margin."""
    step = min(0.3 / (ax.figure.bbox.height / ax.figure.dpi - 0.7), 1 / len(colors))
    for row, (name, color) in enumerate(reversed(list(colors.items()))):
        box = {"facecolor": color, "edgecolor": "none", "pad": 2}
        style: Any = {"color": ink(color), "bbox": box, "va": "top", "parse_math": False}
        ax.text(x, 0.98 - step * row, name, transform=ax.transAxes, **style)
