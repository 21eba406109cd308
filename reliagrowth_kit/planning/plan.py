"""The PM2 curve, and the steps that a program's phases take along it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._acceptance import from_rate, rate
from reliagrowth_kit._crow.limits import points
from reliagrowth_kit._lazy import pd, special
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import amount, percent, typed

MAX_PHASES = 100
MAX_FAILURES = 1e9  # expected at the initial rate, over the whole test
CREDIBLE_MODES = 5
# The ends of each figure's medium band, and the word for a value that is just at the lower end.
_BANDS = (
    ("goal over growth potential", 0.7, 0.8, "medium"),
    ("goal over start", 2, 3, "medium"),
    ("share that can be fixed", 0.9, 0.96, "medium"),
    ("share that a fix removes", 0.7, 0.8, "low"),
    ("consumer's risk", 0.2, 0.3, "low"),
    ("producer's risk", 0.2, 0.3, "low"),
)


class Risk(NamedTuple):
    figure: str
    value: float
    risk: str
    medium_from: float
    high_above: float


@dataclass(frozen=True, repr=False)
class Plan(Result):
    """A growth plan, as `pm2` makes it. For one-shot items, read reliability for MTBF.

    A mode seen by one of the `cutoffs` is fixed at the end of that phase. The `pace` b is 0 where
    no growth is needed, and the plan is then flat.
    """

    initial: float
    goal: float
    strategy: float
    effectiveness: float
    ends: tuple[float, ...]
    cutoffs: tuple[float, ...]
    pace: float
    one_shot: bool

    _shown = ("steps", "potential", "modes", "credible")

    @property
    def fixable(self) -> float:
        """B, the initial failure rate of the modes that are fixed once seen."""
        return self.strategy * float(rate(self.initial, self.one_shot))

    @property
    def potential(self) -> float:
        """The MTBF once every fixable mode has been found and fixed."""
        left = 1 - self.strategy * self.effectiveness
        return from_rate(left * rate(self.initial, self.one_shot), self.one_shot)

    @property
    def steps(self) -> tuple[float, ...]:
        """The MTBF during each phase, and then the one after the last fixes."""
        last = max(self.goal, self.initial)
        exact = {0: self.initial, self.cutoffs[-1]: last}
        return tuple(exact.get(c) or self.curve(c) for c in (0, *self.cutoffs))

    @property
    def failures(self) -> tuple[float, ...]:
        """The failures expected in each phase."""
        lengths, steps = np.diff((0, *self.ends)), np.array(self.steps[:-1])
        return tuple((lengths * (1 - steps) if self.one_shot else lengths / steps).tolist())

    @property
    def modes(self) -> float:
        """The modes that the plan expects to find and fix."""
        return self.modes_by(self.cutoffs[-1])

    @property
    def credible(self) -> bool:
        """False if the growth rests on fewer than `CREDIBLE_MODES` modes."""
        return not self.pace or self.modes >= CREDIBLE_MODES

    def curve(self, time: Any) -> Any:
        """Return the MTBF once the modes seen by a time, or by each of several, are fixed."""
        hidden = 1 / (1 + self.pace * points("time", time))
        removable = self.strategy * self.effectiveness
        left = 1 - removable + removable * hidden
        return from_rate(left * rate(self.initial, self.one_shot), self.one_shot)

    def modes_by(self, time: float) -> float:
        """Return the modes expected to be found by a time: (B / b) ln(1 + b t)."""
        t = _checks.number("time", time, at_least=0)
        if not self.pace:
            return 0.0
        n = 1 / self.pace
        if self.one_shot and n < 1e7:  # past that the difference loses digits, and is the logarithm
            return self.fixable * n * float(special.digamma(n + t) - special.digamma(n))
        return self.fixable * n * math.log1p(t / n)

    def risks(self, consumer: float | None = None, producer: float | None = None) -> list[Risk]:
        """Rate the plan, and any risks of its final test, as "low", "medium" or "high".

        The first limits follow MIL-HDBK-189C, as others quote it. The rest are rules of thumb.
        """
        gain = rate(self.initial, self.one_shot) / rate(self.goal, self.one_shot)
        s, d, found = self.strategy, self.effectiveness, []
        figures = gain * (1 - s * d), gain, s, d, consumer, producer
        for (name, low, high, at_low), value in zip(_BANDS, figures, strict=True):
            if value is not None:
                x = float(f"{_checks.number(name, value, at_least=0):.12g}")
                word = "low" if x < low else "medium" if x <= high else "high"
                found.append(Risk(name, x, at_low if x == low else word, low, high))
        return found

    def to_frame(self) -> pd.DataFrame:
        """Return each phase's end, cut-off, step and failures, and the modes fixed by its end."""
        table = {"end": self.ends, "cutoff": self.cutoffs, "step": self.steps[:-1]}
        modes = [self.modes_by(cutoff) for cutoff in self.cutoffs]
        return pd.DataFrame({**table, "failures": self.failures, "modes": modes})


def pm2(
    initial: float,
    goal: float,
    strategy: float,
    effectiveness: float,
    ends: Sequence[float],
    lags: float | Sequence[float] = 0,
    one_shot: bool = False,
) -> Plan:
    """Plan the growth from an initial MTBF, or reliability, to a goal.

    `ends` are the test time, summed over all prototypes, or the trials by the end of each phase.
    `lags`, one or one a phase, are how long before that a mode must be seen to be fixed then.
    Any goal under the potential is reached in any time, so see `Plan.credible`.
    """
    one_shot = _checks.flag("one_shot", one_shot)
    initial = _acceptance.level("initial", initial, one_shot)
    goal = _acceptance.level("goal", goal, one_shot)
    s = _acceptance.share("strategy", strategy, at_least=0.001, at_most=1)
    d = _acceptance.share("effectiveness", effectiveness, at_least=0.001, at_most=1)
    ends, cutoffs = _schedule(ends, lags, one_shot)
    if ends[-1] * rate(initial, one_shot) > MAX_FAILURES:
        _checks.complain("ends", f"would see over the limit of {amount(MAX_FAILURES)} failures.")
    fall = max(1 - float(rate(goal, one_shot) / rate(initial, one_shot)), 0)
    flat, q = Plan(initial, goal, s, d, ends, cutoffs, 0, one_shot), fall / s / d
    if q >= 1 - 1e-12:
        raise _checks.InputError(_out_of_reach(flat, fall), parameter="goal")
    return replace(flat, pace=q / ((1 - q) * cutoffs[-1]))


def _schedule(ends: Any, lags: Any, one_shot: bool) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return the phases' ends and cut-offs. A cut-off never goes back, so no fix is undone."""
    given = _checks.items("ends", ends, fewest=1, most=MAX_PHASES)
    if not np.iterable(lags) or isinstance(lags, str):
        lags = [_acceptance.length("lags", lags, one_shot, at_least=0)] * len(given)
    lags = _checks.items("lags", lags, most=MAX_PHASES)
    if len(lags) != len(given):
        _checks.complain("lags", f"has {len(lags)} entries, but ends has {len(given)}.")
    times, seen_by = [0.0], []
    for row, (end, lag) in enumerate(zip(given, lags, strict=True), 1):
        end = _acceptance.length(f"ends (row {row})", end, one_shot, at_least=1e-9)
        if end <= times[-1]:
            _checks.refuse(f"ends (row {row})", end, f"later than the {typed(times[-1])} before it")
        times.append(end)
        seen_by.append(end - _acceptance.length(f"lags (row {row})", lag, one_shot, at_least=0))
    if max(seen_by) <= 0:
        allowed = f"under that phase's end, {typed(times[-1])}, or no fix ever goes in"
        _checks.refuse(f"lags (row {len(lags)})", lags[-1], allowed)
    return tuple(times[1:]), tuple(accumulate((max(t, 0) for t in seen_by), max))


def _out_of_reach(flat: Plan, fall: float) -> str:
    s, d, one_shot = flat.strategy, flat.effectiveness, flat.one_shot
    start = from_rate(rate(flat.goal, one_shot) / max(1 - s * d, 1e-12), one_shot)
    shares = {"an effectiveness": fall / s, "a strategy": fall / d}
    needs = [f"{name} over {x:.4g}" for name, x in shares.items() if x < 1]
    ceiling, least = (percent(x, 2) if one_shot else amount(x, 4) for x in (flat.potential, start))
    return (
        f"{typed(flat.goal)} is out of reach: with every fixable mode fixed, the growth potential "
        f"is {ceiling}. This goal needs {' or '.join([*needs, f'a start over {least}'])}."
    )
