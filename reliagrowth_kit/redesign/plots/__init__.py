"""Figures for `redesign`. Each takes a result and an Axes, and returns the Axes."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from reliagrowth_kit._words import amount, percent
from reliagrowth_kit.redesign import Branch, Certificate, Debrief, Outcome, Plan, Program
from reliagrowth_kit.redesign.plots._maps import gain, policy
from reliagrowth_kit.redesign.plots._words import (
    KINDS,
    VALUE,
    ink,
    key,
    move_colors,
    named,
    shade,
    state_colors,
    systems,
)  # fmt: skip
from reliagrowth_kit.ui import theme

__all__ = [
    "acceleration", "bounds", "final_state", "first_moves", "gain", "history", "losses", "matrix",
    "outcome", "policy", "tree", "untested",
]  # fmt: skip

_MOVES_SHOWN = 24
_BINS = 100


def first_moves(plan: Plan, ax: Axes, *, pinned: Plan | None = None) -> Axes:
    """Draw what each first move is worth, if the plan goes on as well as it can after it."""
    colors, before = move_colors(plan.program), pinned.action_values if pinned else {}
    end = 1.04 * max(plan.value, *before.values(), 1)
    for row, (action, color) in enumerate(colors.items()):
        value, text = plan.action_values.get(action, 0), "cannot be paid for"
        best, loss = action == plan.first_action, plan.value - value
        if action in plan.action_values:
            ax.add_artist(Rectangle((0, row - 0.36), value, 0.72, facecolor=color))
            verdict = "best" if best else f"loses {systems(loss)}" if loss >= 0.05 else "as good"
            text = f"{systems(value)}: {verdict}"
        if inside := value > 0.5 * end:
            theme.label(ax, 0, row, text, ink(color), dx=6)
        else:
            theme.label(ax, value, row, text, dx=4)
        ax.texts[-1].set_fontweight("bold" if best and inside else "normal")
    if pinned:
        rows = np.array([row for row, action in enumerate(colors) if action in before])
        places = [before[action] for action in colors if action in before]
        ax.vlines(places, rows - 0.46, rows + 0.46, **theme.PINNED_LINE)
    ax.set_title("What each move is worth" + " (dashed: pinned)" * bool(pinned))
    theme.axes(ax, VALUE, "", x=(0, end), y=(len(colors) - 0.5, -0.5))
    ax.locator_params("x", nbins=4)
    ax.set_yticks(range(len(colors)), list(map(named, colors)), parse_math=False)
    return ax


def final_state(plan: Plan, ax: Axes) -> Axes:
    """Draw the chance of each state now, and when the plan comes to build."""
    program, colors = plan.program, state_colors(plan.program).values()
    for x, name, belief in ((0, "Now", program.prior), (1, "When you build", plan.final_belief)):
        parts = zip(belief, np.cumsum(belief), program.reliabilities, colors, strict=True)
        for share, top, r, color in parts:
            ax.add_artist(Rectangle((x - 0.47, top - share), 0.94, share, facecolor=color))
            if share >= 0.06:
                text = f"{percent(share, 0)} chance of {amount(r, 6)}"
                theme.label(ax, x, top - share / 2, text, ink(color))
        theme.label(ax, x, 0, name, dy=-6)
    ax.set(title="The design's reliability", xlim=(-0.47, 1.47), ylim=(-0.16, 1))
    ax.set_axis_off()
    return ax


def history(
    program: Program, ax: Axes, *, moves: Sequence[str], truth: Sequence[int] | None = None
) -> Axes:
    """Draw the belief after each of the latest `moves`, under the true states if they are given."""
    steps = range(max(len(moves) - _MOVES_SHOWN, 0), len(moves) + 1)
    program.after(moves)  # refuses what could not be drawn
    record = program._record(moves)
    joints = program._log_joints(record)[steps]
    beliefs = np.exp(joints - np.logaddexp.reduce(joints, axis=1, keepdims=True))
    edges = np.add.outer(np.array(steps), [-0.42, 0.42]).ravel()
    tops = np.column_stack([beliefs.cumsum(axis=1), 0 * beliefs]).reshape(len(edges), -1)
    _stack(program, ax, tops[:-1].T, edges)
    for step, state in zip(steps, (truth or [])[steps[0] :], strict=False):
        theme.label(ax, step, 1, str(state), dy=2)
    room = max(len(steps), 8)
    x = (steps[0] - 0.6, steps[0] + room - 0.4)
    letters = "Move: R redesign, P test passed, F test failed"
    theme.axes(ax, letters, "Chance of each state", x=x, y=(0, 1.1), percent="y")
    marks = ["Start" if room < 14 else "0"]
    marks += ["PF"[failed] if len(move.outcomes) == 2 else "R" for move, failed in record]
    ax.set_xticks(steps, marks[steps[0] :])
    ax.set_title("Your belief, under the true state" if truth else "Your belief, move by move")
    return ax


def _stack(program: Program, ax: Axes, tops: np.ndarray, edges: np.ndarray) -> None:
    """Draw each state's part of some bars, from the running totals over the states."""
    colors = state_colors(program)
    for top, color in reversed(list(zip(tops, colors.values(), strict=True))):
        ax.stairs(top, edges, fill=True, color=color, linewidth=0)
    key(ax, colors)


def tree(root: Branch, ax: Axes) -> Axes:
    """Draw a plan's first moves from left to right, with the chance of each test result."""
    depth = max(len(branch.moves) for branch in root.walk())
    ends: list[Branch] = []

    def place(branch: Branch) -> float:
        x, rows = len(branch.moves), [place(child) for child in branch.children]
        y = sum(rows) / len(rows) if rows else len(ends)
        for child, row in zip(branch.children, rows, strict=True):
            ax.plot([x, x, x + 1], [y, row, row], color=theme.MUTED, linewidth=1)
            if branch.kind == "test":
                result = child.moves[-1][-4:]
                color, side = (theme.INK, 1) if result == "pass" else (theme.FAIL, -1)
                text = f"{result} {percent(child.chance, 0)}"
                theme.label(ax, x, row, text, color, dx=0.5, dy=side * (1.5 if row != y else 8))
                ax.texts[-1].set_fontsize(8.5)
        if not rows:
            ends.append(branch)
            ax.plot([x, right], [y, y], color=theme.MUTED, linewidth=0.6, linestyle=":")
        color = KINDS[branch.kind]
        theme.label(ax, x, y, named(branch.action), ink(color))
        ax.texts[-1].set_bbox({"boxstyle": "round,pad=0.25", "facecolor": color, "linewidth": 0})
        return y

    span = max(depth, 3)
    right = depth + 0.09 * span
    place(root)
    columns = {
        "Chance of\nthis path": [percent(end.probability, 0) for end in ends],
        "Expected\nreliability": [percent(end.reliability) for end in ends],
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
    least = min(int(np.searchsorted(result.working.cumsum(), 1e-4)), int(program.build_value))
    first = least if least > size / 2 else 0  # else a reliable design would fill a single bar
    width = max(math.ceil((size - 1 - first) / _BINS), 1)
    starts = np.arange(first, size, width)
    tops = np.add.reduceat(result.working_by_state, starts, axis=1).cumsum(axis=0)
    edges = np.append(starts, starts[-1] + width) - 0.5
    _stack(program, ax, tops, edges)
    xlabel = "Working systems" + (f", in steps of {width:,}" if width > 1 else "")
    x, y = (edges[0], edges[-1]), (0, 1.25 * tops.max())
    theme.axes(ax, xlabel, "Chance", x=x, y=y, percent="y", whole="x")
    theme.mark(ax, result.mean, f"Mean: {systems(result.mean)}")
    if result.plan.first_action != "build":
        text = f"If you built now: {systems(program.build_value)}"
        theme.mark(ax, program.build_value, text, theme.MUTED, row=1)
    return ax


def matrix(program: Program, ax: Axes) -> Axes:
    """Draw the transition matrix as a heat map."""
    chances, states = np.array(program.transition), np.arange(1, program.states + 1)
    edges = np.arange(program.states + 1) + 0.5
    ax.pcolormesh(edges, edges, shade(chances), edgecolor="white", linewidth=0.5)
    for (i, j), value in np.ndenumerate(chances):
        theme.label(ax, j + 1, i + 1, percent(value, 0), ink(shade(value)))
    ax.set(xlim=(edges[0], edges[-1]), ylim=(edges[-1], edges[0]), xticks=states, yticks=states)
    ax.set(xlabel="State after", ylabel="State before", title="One redesign")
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
    theme.axes(ax, "Acceleration of tests, a", VALUE, y=y)
    if present is not None:
        theme.mark(ax, present, f"Yours: {present:,.4g}", theme.MUTED)
    ax.set_title("For your belief")
    return ax


def bounds(certificate: Certificate, ax: Axes) -> Axes:
    """Draw what the plan reaches, what no plan can reach, and the doubt between them."""
    lower, upper = certificate.lower, certificate.upper
    end = max(1.1 * upper, certificate.plan.program.systems, 1)
    for start, stop, name, color in (
        (0, lower, f"This plan reaches {lower:,.3f}", theme.MAIN),
        (lower, upper, f"In doubt: {upper - lower:,.3f}", theme.FAIL),
        (upper, end, f"No plan exceeds {upper:,.3f}", shade(0.1)),
    ):
        ax.barh(0, stop - start, left=start, color=color, label=name)
    theme.axes(ax, VALUE, "", x=(0, end))
    ax.set_yticks([])
    theme.legend(ax)
    return ax


def losses(debrief: Debrief, ax: Axes) -> Axes:
    """Draw the working systems that each choice of a game lost, in expectation."""
    kinds = ["test" if t.move != t.choice else "redesign" for t in debrief.turns[:-1]] + ["build"]
    for action, color in KINDS.items():
        turns = [(i + 1, t.loss) for i, t in enumerate(debrief.turns) if kinds[i] == action]
        if turns:
            x, lost = np.transpose(turns)
            ax.vlines(x, 0, lost, color=color, linewidth=2.5)
            ax.plot(x, lost, "o", color=color, label=action.capitalize(), clip_on=False)
    top = max(1.1 * max(turn.loss for turn in debrief.turns), 1)
    span = (0.4, len(debrief.turns) + 0.6)
    theme.axes(ax, "Your choice, in order", "Working systems lost", x=span, y=(0, top), whole="x")
    theme.legend(ax)
    return ax
