"""Does the record bear the prior out? And if not, which prior would it bear out?"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._evidence import Weighing, log_uniform_evidence
from reliagrowth_kit.redesign.program import Program, Redesign, Test

_GOOD_FIT = 3  # a ratio under this is no evidence to speak of
_DOUBT = 0.3  # the share of a doubted redesign that leads to any state alike

_Tally = dict[str, tuple[int, int]]  # a test's name -> its passes and trials


def weigh(program: Program, moves: Sequence[str]) -> Weighing:
    """Weigh a record, as `Program.after` takes it, against the program's prior and matrices.

    The rival assumes nothing: each design between two redesigns has its own chance of passing each
    kind of test, uniform on 0..1. A ratio of 20 for the rival is a conflict, and a record that the
    model deems impossible has an infinite ratio. `successes` and `trials` count the present
    design's ordinary tests.
    """
    record = check.instance("program", program, Program)._record(moves)
    joint, designs = program._log_joints(record)[-1], _designs(program, moves)
    rival = math.fsum(log_uniform_evidence(*count) for d in designs for count in d.values())
    log_ratio = rival - float(np.logaddexp.reduce(joint)) if any(designs) else 0.0
    return Weighing(log_ratio, *designs[-1].get("test", (0, 0)))


def fit_prior(program: Program, moves: Sequence[str]) -> Program:
    """Return the program before its moves, with no more changed than the record calls for.

    Every state gets the same chance, which leaves it to the record to choose without counting it
    twice. If that is not enough, states move to the pass rates that were seen, or redesigns become
    less sure, or both.
    """
    states = check.instance("program", program, Program).states
    even = replace(program, prior=np.full(states, 1 / states))
    tried = []
    for start in (even, _doubting(even)):
        tried += [start, _matching(start, moves)]
    return min(tried, key=lambda fitted: max(weigh(fitted, moves).log_ratio, math.log(_GOOD_FIT)))


def _designs(program: Program, moves: Sequence[str]) -> list[_Tally]:
    """Count the passes and trials of each design in turn."""
    designs: list[_Tally] = [{}]
    for move, failed in program._record(moves):
        if isinstance(move, Redesign):
            designs.append({})
        else:
            passes, trials = designs[-1].get(move.name, (0, 0))
            designs[-1][move.name] = passes + 1 - failed, trials + 1
    return designs


def _doubting(program: Program) -> Program:
    def blurred(move: Program | Redesign) -> np.ndarray:
        return (1 - _DOUBT) * np.array(move.transition) + _DOUBT / program.states

    extra = [
        replace(move, transition=blurred(move)) if isinstance(move, Redesign) else move
        for move in program.extra_moves
    ]
    return replace(program, transition=blurred(program), extra_moves=extra)


def _matching(program: Program, moves: Sequence[str]) -> Program:
    """Move one state at a time to the pass rate of a much-tested design, while that helps."""
    counts = {pair for design in _designs(program, moves) for pair in design.items()}
    longest = sorted(counts, key=lambda pair: (-pair[1][1], pair))[: program.states + 1]
    log_ratio = weigh(program, moves).log_ratio
    for name, (passes, trials) in longest:
        if log_ratio <= math.log(_GOOD_FIT):
            break
        moved = _moved(program, name, (passes + 0.5) / (trials + 1))
        if (new := weigh(moved, moves).log_ratio) < log_ratio or new == math.inf:
            program, log_ratio = moved, new
    return program


def _moved(program: Program, name: str, rate: float) -> Program:
    """Give a test this pass rate in the best state under it, which spares the hope of better."""
    test = next(move for move in program.options if move.name == name)
    assert isinstance(test, Test)
    digits = 2 - math.floor(math.log10(min(rate, 1 - rate)) + 1)
    rate, q = round(rate, digits), np.array(test.pass_probabilities)
    state = max(int((q <= rate).sum()) - 1, 0)
    q[state] = rate
    if name != "test":
        new = replace(test, pass_probabilities=q)
        return replace(program, extra_moves=[new if m == test else m for m in program.extra_moves])
    if program.test_reliabilities is not None:
        return replace(program, test_reliabilities=q)
    r = np.array(program.reliabilities)
    r[state] = round(1 - (1 - rate) / program.acceleration, 12)
    return replace(program, reliabilities=r) if (np.diff(r) > 0).all() else program
