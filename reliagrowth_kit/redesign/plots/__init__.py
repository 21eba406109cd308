"""Figures for `redesign`. Each takes a result and an Axes, and returns the Axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.patches import Rectangle

from reliagrowth_kit.redesign import Branch, Certificate, Debrief, Outcome, Plan, Program
from reliagrowth_kit.redesign.plots._maps import gain, policy
from reliagrowth_kit.redesign.plots._words import (
    COLORS,
    amount,
    chance,
    reliability,
    shade,
    state_colors,
)
from reliagrowth_kit.ui import theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "acceleration",
    "bounds",
    "final_state",
    "first_moves",
    "gain",
    "history",
    "losses",
    "matrix",
    "outcome",
    "policy",
    "tree",
    "untested",
]

_VALUE = "Expected working systems"
_MOVES_SHOWN = 24
_BINS = 100


def first_moves(plan: Plan, ax: Axes, *, pinned: Plan | None = None) -> Axes:
    """Draw what each first move is worth, if the plan goes on as well as it can after it."""
    actions = ("test", "redesign", "build")
    before = pinned.action_values if pinned else {}
    top = 1.05 * max(plan.value, *before.values(), 1)
    for x, action in enumerate(actions):
        value, text = plan.action_values.get(action, 0), "cannot be\npaid for"
        if action in plan.action_values:
            ax.add_artist(Rectangle((x - 0.39, 0), 0.78, value, facecolor=COLORS[action]))
            loss = plan.action_losses[action]
            verdict = f"loses {amount(loss)}" if loss >= 0.05 else "as good"
            text = f"{amount(value)}\n{'best' if action == plan.first_action else verdict}"
        inside = value > 0.25 * top
        ax.text(
            x,
            value / 2 if inside else value + 0.11 * top,
            text,
            color="white" if inside and action == "build" else theme.INK,
            weight="bold" if action == plan.first_action else "normal",
            ha="center",
            va="center",
        )
    if pinned:
        places = np.array([actions.index(action) for action in before])
        heights = list(before.values())
        ax.hlines(heights, places - 0.46, places + 0.46, label="Pinned", **theme.PINNED_LINE)
        theme.legend(ax)
    ax.set_title("What each move is worth")
    ax.set_xlim(-0.55, 2.55)
    ax.set_ylim(0, top)
    ax.set_xticks(range(3), ["Test", "Redesign", "Build now"])
    ax.set_ylabel(_VALUE)
    theme.ticks(ax.yaxis)
    ax.locator_params("y", nbins=5)
    return ax


def final_state(plan: Plan, ax: Axes) -> Axes:
    """Draw the chance of each state now, and when the plan comes to build."""
    program, colors = plan.program, state_colors(plan.program)
    for x, name, belief in ((0, "Now", program.prior), (1, "When you build", plan.final_belief)):
        bottom = 0.0
        for state, share in enumerate(belief):
            if share > 0.001:
                ax.add_artist(Rectangle((x - 0.47, bottom), 0.94, share, facecolor=colors[state]))
            if share >= 0.05:
                text = f"{chance(share)} chance of {reliability(program.reliabilities[state])}"
                ink = _state_ink(program, state)
                ax.text(
                    x,
                    bottom + share / 2,
                    text,
                    color=ink,
                    ha="center",
                    va="center_baseline",
                    size=9.5,
                )
            bottom += share
        ax.text(x, -0.04, name, ha="center", va="top")
    ax.set_title("The design's reliability")
    ax.set_xlim(-0.47, 1.47)
    ax.set_ylim(-0.16, 1)
    ax.set_axis_off()
    return ax


def history(
    program: Program, ax: Axes, *, moves: Sequence[str], truth: Sequence[int] | None = None
) -> Axes:
    """Draw the belief after each of the latest `moves`, under the true states if they are given."""
    steps = range(max(len(moves) - _MOVES_SHOWN, 0), len(moves) + 1)
    beliefs = np.array([program.after(moves[:step]).prior for step in steps])
    edges = np.add.outer(np.array(steps), [-0.42, 0.42]).ravel()
    tops = np.column_stack([beliefs.cumsum(axis=1), 0 * beliefs]).reshape(len(edges), -1)
    for state, color in reversed(list(enumerate(state_colors(program)))):
        ax.stairs(tops[:-1, state], edges, fill=True, color=color, linewidth=0)
    if truth:
        for step in steps:
            theme.label(ax, step, 1, str(truth[step]), dy=2)
    room = max(len(steps), 8)
    x = (steps[0] - 0.6, steps[0] + room - 0.4)
    letters = "Move: R redesign, P test passed, F test failed"
    theme.axes(ax, letters, "Chance of each state", x=x, y=(0, 1.1), percent="y")
    first = "Start" if room < 14 else "0"
    ax.set_xticks(steps, [moves[step - 1][0].upper() if step else first for step in steps])
    ax.set_title("Your belief, under the true state" if truth else "Your belief, move by move")
    _name_states(program, ax)
    return ax


def _state_ink(program: Program, state: int) -> str:
    return "white" if state >= (program.states - 1) / 2 else theme.INK


def _name_states(program: Program, ax: Axes) -> None:
    """Put a key to the states' colours in the right margin."""
    for state, color in enumerate(state_colors(program)):
        y = 0.5 + 0.11 * (state - program.states / 2)
        ink = _state_ink(program, state)
        box = {"facecolor": color, "edgecolor": "none", "pad": 2}
        ax.text(1.012, y, f"State {state + 1}", color=ink, bbox=box, transform=ax.transAxes)


def tree(root: Branch, ax: Axes) -> Axes:
    """Draw a plan's first moves from left to right, with the chance of each test result."""
    depth = max(len(branch.moves) for branch in root.walk())
    ends: list[Branch] = []

    def place(branch: Branch) -> float:
        x, rows = len(branch.moves), [place(child) for child in branch.children]
        y = sum(rows) / len(rows) if rows else len(ends)
        for child, row in zip(branch.children, rows, strict=True):
            ax.plot([x, x, x + 1], [y, row, row], color=theme.MUTED, linewidth=1)
            if branch.action == "test":
                color, side = (theme.INK, 1) if child.moves[-1] == "pass" else (theme.FAIL, -1)
                text = f"{child.moves[-1]} {chance(child.chance)}"
                theme.label(ax, x, row, text, color, dx=0.5, dy=side * (1.5 if row != y else 8))
                ax.texts[-1].set_fontsize(8.5)
        if not rows:
            ends.append(branch)
            ax.plot([x, right], [y, y], color=theme.MUTED, linewidth=0.6, linestyle=":")
        box = {"boxstyle": "round,pad=0.25", "facecolor": COLORS[branch.action], "linewidth": 0}
        ink = "white" if branch.action == "build" else theme.INK
        ax.text(x, y, branch.action.capitalize(), ha="center", va="center", color=ink, bbox=box)
        return y

    span = max(depth, 3)
    right = depth + 0.09 * span
    place(root)
    columns = {
        "Chance of\nthis path": [chance(end.probability) for end in ends],
        "Expected\nreliability": [reliability(end.reliability) for end in ends],
    }
    for column, (name, cells) in enumerate(columns.items()):
        x = right + span * (0.045 + 0.14 * column)
        theme.label(ax, x, 0, name, theme.MUTED, dy=9)
        for y, cell in enumerate(cells):
            theme.label(ax, x, y, cell)
    rows = max(len(ends), 4)
    ax.set(xlim=(-0.055 * span, 1.33 * span), ylim=(rows - 0.3, -1.2 - 1.5 / rows))
    ax.set_axis_off()
    return ax


def outcome(result: Outcome, ax: Axes) -> Axes:
    """Draw the chance of each number of working systems, split by the state that is built."""
    program, size = result.plan.program, len(result.working)
    width = max(math.ceil((size - 1) / _BINS), 1)
    starts = np.arange(0, size, width)
    tops = np.add.reduceat(result.working_by_state, starts, axis=1).cumsum(axis=0)
    edges = np.append(starts, starts[-1] + width) - 0.5
    for top, color in reversed(list(zip(tops, state_colors(program), strict=True))):
        ax.stairs(top, edges, fill=True, color=color, linewidth=0)
    xlabel = "Working systems" + (f", in steps of {width:,}" if width > 1 else "")
    x, y = (edges[0], edges[-1]), (0, 1.25 * tops.max())
    theme.axes(ax, xlabel, "Chance", x=x, y=y, percent="y", whole="x")
    theme.mark(ax, result.mean, f"Mean: {amount(result.mean)}")
    if result.plan.first_action != "build":
        text = f"Mean if you built now: {amount(program.build_value)}"
        theme.mark(ax, program.build_value, text, theme.MUTED, row=1)
    _name_states(program, ax)
    return ax


def matrix(program: Program, ax: Axes) -> Axes:
    """Draw the transition matrix as a heat map."""
    chances, states = np.array(program.transition), np.arange(1, program.states + 1)
    edges = np.arange(program.states + 1) + 0.5
    ax.pcolormesh(edges, edges, shade(chances), edgecolor="white", linewidth=0.5)
    for (i, j), value in np.ndenumerate(chances):
        theme.label(ax, j + 1, i + 1, chance(value), "white" if value > 0.65 else theme.INK)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(edges[-1], edges[0]), xticks=states, yticks=states)
    ax.set(xlabel="State after", ylabel="State before")
    ax.set_title("One redesign")
    return ax


def untested(plan: Plan, ax: Axes) -> Axes:
    """Draw the reliability that redesigns reach without tests, beside the one the plan reaches."""
    program, counts = plan.program, range(11)
    reached = [program.reliability_after_redesigns(count) for count in counts]
    ax.axhline(plan.final_reliability, color=theme.MAIN)
    ax.plot(counts, reached, "o-", color=theme.FIX, markersize=4, clip_on=False)
    low, high = program.reliabilities[0], program.reliabilities[-1]
    y = (low - 0.05 * (high - low), high + 0.05 * (high - low))
    theme.axes(ax, "Redesigns in a row", "Expected reliability", x=(0, 10), y=y, whole="x")
    ends = [(reached[-1], "No tests", theme.FIX), (plan.final_reliability, "The plan", theme.MAIN)]
    theme.end_labels(ax, ends)
    ax.set_title("Many redesigns")
    return ax


def acceleration(plans: Sequence[Plan], ax: Axes, *, present: float | None = None) -> Axes:
    """Draw the values of plans that differ only in acceleration, the least accelerated first."""
    factors = [plan.program.acceleration for plan in plans]
    values = [plan.value for plan in plans]
    ax.plot(factors, values, "o-", color=theme.MAIN, clip_on=False)
    room = max(max(values) - min(values), 0.002 * max(values), 0.1)
    y = (max(min(values) - 0.1 * room, 0), max(values) + 0.25 * room)
    theme.axes(ax, "Acceleration of tests, a", _VALUE, y=y)
    if present is not None:
        theme.mark(ax, present, f"Yours: {present:,.4g}", theme.MUTED)
    ax.set_title("For your belief")
    return ax


def bounds(certificate: Certificate, ax: Axes) -> Axes:
    """Draw what the plan reaches, what no plan can reach, and the doubt between them."""
    lower, upper = certificate.lower, certificate.upper
    end = max(1.1 * upper, certificate.plan.program.budget, 1)
    for start, stop, name, color in (
        (0, lower, f"This plan reaches {lower:,.3f}", theme.MAIN),
        (lower, upper, f"In doubt: {upper - lower:,.3f}", theme.FAIL),
        (upper, end, f"No plan exceeds {upper:,.3f}", shade(0.1)),
    ):
        ax.barh(0, stop - start, left=start, color=color, label=name)
    theme.axes(ax, _VALUE, "", x=(0, end))
    ax.set_yticks([])
    theme.legend(ax)
    return ax


def losses(debrief: Debrief, ax: Axes) -> Axes:
    """Draw the working systems that each choice of a game lost, in expectation."""
    for action, color in COLORS.items():
        turns = [(i, t.loss) for i, t in enumerate(debrief.turns, 1) if t.choice == action]
        if turns:
            x, lost = np.transpose(turns)
            ax.vlines(x, 0, lost, color=color, linewidth=2.5)
            ax.plot(x, lost, "o", color=color, label=action.capitalize(), clip_on=False)
    top = max(1.1 * max(turn.loss for turn in debrief.turns), 1)
    span = (0.4, len(debrief.turns) + 0.6)
    theme.axes(ax, "Your choice, in order", "Working systems lost", x=span, y=(0, top), whole="x")
    theme.legend(ax)
    return ax
