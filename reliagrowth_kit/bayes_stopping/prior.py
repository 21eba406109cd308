"""What is believed before any test: the ordered Dirichlet prior.

The steps R_1, R_2 - R_1, ..., 1 - R_{m+1} are Dirichlet with parameters β α (`strength` times
`increments`), so E[R_j] = α_1 + ... + α_j and Var[R_j] = E[R_j] (1 - E[R_j]) / (β + 1).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._results import Result

if TYPE_CHECKING:
    from reliagrowth_kit.bayes_stopping._solver.mixture import Array
    from reliagrowth_kit.bayes_stopping.posterior import Band, Posterior

MAX_STAGES = 200
MIN_STRENGTH = 1e-6
MAX_STRENGTH = 1e9
MIN_INCREMENT = 1e-30


@dataclass(frozen=True, repr=False)
class Prior(Result):
    """Belief about the reliability of every design, from the first to the last.

    Parameters
    ----------
    strength
        How many tests the belief is worth, from `MIN_STRENGTH` to `MAX_STRENGTH`.
    increments
        The expected reliability at the start, the expected gain from each fix (at most
        `MAX_STAGES` of them), and what is then still missing from 1. Each is at least
        `MIN_INCREMENT`, and they sum to 1.
    """

    strength: float
    increments: Sequence[float]

    _shown = ("strength", "stages", "increments")

    def __post_init__(self) -> None:
        strength = _checks.number(
            "strength", self.strength, at_least=MIN_STRENGTH, at_most=MAX_STRENGTH
        )
        increments = _checks.numbers(
            "increments",
            self.increments,
            fewest=3,
            most=MAX_STAGES + 2,
            at_least=MIN_INCREMENT,
            at_most=1,
        )
        if abs((total := math.fsum(increments)) - 1) > 1e-6:
            raise InputError(f"increments must sum to 1, not {_checks.brief(total)}.")
        object.__setattr__(self, "strength", strength)
        object.__setattr__(self, "increments", increments)

    @classmethod
    def from_curve(
        cls, *, initial: float, final: float, growth_rate: float, strength: float, stages: int = 10
    ) -> Prior:
        """Build a prior from the growth curve that an engineer expects.

        Parameters
        ----------
        initial, final
            Reliability expected of the first design, and after the last fix. Neither can be 0
            or 1, since no test could then change the belief.
        growth_rate
            Each fix is expected to gain this fraction less than the one before: 0 gives a
            straight line, and 1 puts all the growth into the first fix.
        strength
            How many tests the belief is worth. `band` shows what a value implies.
        stages
            Most stages that can be run, up to `MAX_STAGES`.
        """
        initial = _checks.number("initial", initial, at_least=MIN_INCREMENT, below=1)
        final = _checks.number("final", final, at_least=initial, below=1)
        growth_rate = _checks.number("growth_rate", growth_rate, at_least=0, at_most=1)
        stages = _checks.whole("stages", stages, at_least=1, at_most=MAX_STAGES)
        shares = np.maximum((1 - growth_rate) ** np.arange(stages), MIN_INCREMENT)
        gains = np.maximum((final - initial) * shares / shares.sum(), MIN_INCREMENT)
        return cls(strength, (initial, *gains, 1 - final))

    @property
    def stages(self) -> int:
        """Most stages that can be run; there is one more design than this."""
        return len(self.increments) - 2

    @property
    def mean(self) -> Array:
        """Expected reliability of each design."""
        return self.update().mean

    def band(self, level: float = 0.9) -> Band:
        """Return the exact central credible interval of each design's reliability."""
        return self.update().band(level)

    def update(self, stage_lengths: Sequence[int] = (), successes_since: int = 0) -> Posterior:
        """Return the belief after some finished stages and the successes that followed them.

        Parameters
        ----------
        stage_lengths
            Items tried in each finished stage, the failed one included.
        successes_since
            Successes since the last failure. Like a stage length, at most `MAX_STAGE_LENGTH`.
        """
        from reliagrowth_kit.bayes_stopping.posterior import Posterior

        return Posterior(self, stage_lengths, successes_since)

    def update_from_record(self, record: str) -> Posterior:
        """Return the belief after a record such as ``"SSF SF SS"``: S success, F failure.

        Case and white space are ignored. It may have up to `MAX_RECORD_LENGTH` characters.
        """
        from reliagrowth_kit.bayes_stopping.posterior import _split_record

        return self.update(*_split_record(record, self.stages))
