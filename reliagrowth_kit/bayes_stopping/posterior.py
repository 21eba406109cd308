"""What is believed about the growth curve, before the tests and after them.

The steps R_1, R_2 - R_1, ..., 1 - R_{m+1} are Dirichlet with parameters β α (`strength` times
`increments`), so E[R_j] = α_1 + ... + α_j and Var[R_j] = E[R_j] (1 - E[R_j]) / (β + 1).

A finished stage of n items has the likelihood R^(n-1) (1 - R); s successes in an unfinished one
have R^s. Arrays by design start at the first, so entry k belongs to stage k + 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit.bayes_stopping._solver.mixture import Array, History, Shapes, quantiles

MAX_STAGES = 200
MIN_STRENGTH = 1e-6
MAX_STRENGTH = 1e9
MIN_INCREMENT = 1e-30
MAX_STAGE_LENGTH = 10**9
MAX_RECORD_LENGTH = 10**7
MAX_DRAWN_VALUES = 5 * 10**6


@dataclass(frozen=True, repr=False)
class Prior(Result):
    """Belief about the reliability of every design, from the first to the last.

    `strength` is how many tests it is worth, from `MIN_STRENGTH` to `MAX_STRENGTH`. `increments`
    are the expected first reliability, the gain from each of up to `MAX_STAGES` fixes, and what
    is then still missing from 1. Each is at least `MIN_INCREMENT`, and they sum to 1.
    """

    strength: float
    increments: Sequence[float]

    _shown = ("strength", "stages", "increments")

    def __post_init__(self) -> None:
        strength = _checks.number(
            "strength", self.strength, at_least=MIN_STRENGTH, at_most=MAX_STRENGTH
        )
        bounds = {"at_least": MIN_INCREMENT, "at_most": 1}
        increments = _checks.numbers(
            "increments", self.increments, fewest=3, most=MAX_STAGES + 2, **bounds
        )
        if abs((total := math.fsum(increments)) - 1) > 1e-6:
            _checks.complain("increments", f"must sum to 1, not {_checks.brief(total)}.")
        object.__setattr__(self, "strength", strength)
        object.__setattr__(self, "increments", increments)

    @classmethod
    def from_curve(
        cls, *, initial: float, final: float, growth_rate: float, strength: float, stages: int = 10
    ) -> Prior:
        """Build a prior from the growth curve that an engineer expects.

        It runs from `initial` to `final` in `stages` fixes. Neither can be 0 or 1, since no test
        could then change the belief. Each fix gains the fraction `growth_rate` less than the one
        before: 0 gives a straight line, and 1 puts all the growth into the first fix.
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

        A stage's length includes its failed item. Each count is at most `MAX_STAGE_LENGTH`.
        """
        return Posterior(self, stage_lengths, successes_since)

    def update_from_record(self, record: str) -> Posterior:
        """Return the belief after a record such as ``"SSF SF SS"``: S success, F failure.

        Case and white space are ignored. It may have up to `MAX_RECORD_LENGTH` characters.
        """
        if isinstance(record, str) and len(record) > MAX_RECORD_LENGTH:
            size = f"has {len(record):,} characters, but the limit is {MAX_RECORD_LENGTH:,}."
            _checks.complain("record", size)
        record = _checks.letters("record", record)
        _check_room("record", record.count("F"), self.stages)
        *finished, since = map(len, record.split("F"))
        return self.update([successes + 1 for successes in finished], since)


@dataclass(frozen=True, repr=False, eq=False)
class Band(Result):
    """The growth curve with a central credible interval at each stage (not a joint region)."""

    posterior: Posterior
    level: float
    lower: Array
    upper: Array

    _shown = ("level", "lower", "mean", "upper")

    @property
    def stages(self) -> np.ndarray:
        """The stage numbers, from 1; the last is the design after the final fix."""
        return np.arange(1, len(self.lower) + 1)

    @property
    def mean(self) -> Array:
        """Expected reliability at each stage."""
        return self.posterior.mean

    def to_frame(self) -> pd.DataFrame:
        """Return lower, mean and upper by stage."""
        columns = {"lower": self.lower, "mean": self.mean, "upper": self.upper}
        return pd.DataFrame(columns, index=pd.Index(self.stages, name="stage"))


@dataclass(frozen=True, repr=False)
class Posterior(Result):
    """The belief about every design after some tests, as `Prior.update` returns it."""

    prior: Prior
    stage_lengths: Sequence[int] = ()
    successes_since: int = 0

    _shown = ("stage_lengths", "successes_since", "reliability", "mean", "log_evidence")

    def __post_init__(self) -> None:
        _checks.instance("prior", self.prior, Prior)
        entries = _checks.items("stage_lengths", self.stage_lengths, most=MAX_STAGES)
        _check_room("stage_lengths", len(entries), self.prior.stages)
        lengths = tuple(
            _checks.whole(f"stage_lengths (entry {i})", n, at_least=1, at_most=MAX_STAGE_LENGTH)
            for i, n in enumerate(entries, 1)
        )
        since = _checks.whole("successes_since", self.successes_since, at_most=MAX_STAGE_LENGTH)
        object.__setattr__(self, "stage_lengths", lengths)
        object.__setattr__(self, "successes_since", since)

    @cached_property
    def _history(self) -> History:
        shapes = Shapes(self.prior.strength, self.prior.increments)
        return History(shapes, self.stage_lengths, self.successes_since)

    @property
    def stages_done(self) -> int:
        """Stages finished, which is the number of failures."""
        return len(self.stage_lengths)

    @property
    def items_tried(self) -> int:
        """All items tried so far."""
        return sum(self.stage_lengths) + self.successes_since

    @property
    def log_evidence(self) -> float:
        """Log of the chance that the prior gave to this very record."""
        return min(self._history.log_evidence, 0.0)

    @property
    def mean(self) -> Array:
        """E[R] of every design, past ones included, given all the data."""
        return self._history.moments[0]

    @property
    def mean_failure(self) -> Array:
        """E[1 - R] of every design, accurate even where `mean` rounds to 1."""
        return self._history.moments[1]

    @property
    def mean_square_failure(self) -> Array:
        """E[(1 - R)²] of every design."""
        return self._history.moments[2]

    @property
    def reliability(self) -> float:
        """Expected reliability of the design in hand."""
        return float(self.mean[self.stages_done])

    def quantiles(self, chances: Sequence[float] = (0.05, 0.5, 0.95)) -> Array:
        """Return exact quantiles of the reliability of the design in hand."""
        wanted = _checks.numbers("chances", chances, fewest=1, most=1000, above=0, below=1)
        return quantiles([self._history.now], np.array(wanted))[:, 0]

    @property
    def expected_lengths(self) -> Array:
        """Items expected in the rest of this stage and in each later one; some may be infinite."""
        return self._history.now.future_lengths()[:-1]

    def length_probability(self, items: int, *, stage: int | None = None) -> float:
        """Return the chance that a stage, by default this one, takes exactly so many more items."""
        items = _checks.whole("items", items, at_least=1, at_most=MAX_STAGE_LENGTH)
        first = self.stages_done + 1
        stage = first if stage is None else stage
        stage = _checks.whole("stage", stage, at_least=first, at_most=self.prior.stages + 1)
        belief = self._history.now.future_mixtures()[stage - first]
        then_fails = float(belief.after_successes(items - 1).failure_moment(1))
        return min(math.exp(belief.log_chance_of_run(items - 1)) * then_fails, 1.0)

    def as_of(self, stages_done: int) -> Posterior:
        """Return the belief as it stood just after an earlier stage; 0 is before any test."""
        stages_done = _checks.whole("stages_done", stages_done, at_most=self.stages_done)
        return Posterior(self.prior, self.stage_lengths[:stages_done])

    def band(self, level: float = 0.9, *, draws: int = 4000, seed: int = 1) -> Band:
        """Return a central credible interval for every design's reliability.

        It is exact for the design in hand and later ones. For past designs it is read from
        exact `draws`; by default the ends of a 90% band are then off by about 0.03 standard
        deviations. Draws times designs may not exceed `MAX_DRAWN_VALUES`.
        """
        level = _checks.number("level", level, above=0, below=1)
        draws, rng = self._check_draws(draws), np.random.default_rng(_checks.seed(seed))
        chances = np.array([1 - level, 1 + level]) / 2
        ends = quantiles(self._history.now.future_mixtures(), chances)
        if self.stages_done:
            past = np.sort(self._history.draw_past(draws, rng)[:-1])
            ranks = np.minimum(chances * draws, draws - 1).astype(int)
            # No earlier design is better than the one in hand, whatever the sampling error.
            ends = np.hstack([np.minimum(past[:, ranks].T, ends[:, :1]), ends])
        return Band(self, level, ends[0], ends[1])

    def sample(self, draws: int = 1000, *, seed: int = 1) -> Array:
        """Draw whole growth curves exactly, one a row; at most `MAX_DRAWN_VALUES` numbers."""
        draws, rng = self._check_draws(draws), np.random.default_rng(_checks.seed(seed))
        past = self._history.draw_past(draws, rng)
        future = 1 - self._history.now.draw_future(1 - past[-1], rng)[1:]
        return np.vstack([past, np.maximum(future, past[-1])]).T

    def to_frame(self) -> pd.DataFrame:
        """Return the expected reliability by stage, before and after the data."""
        index = pd.RangeIndex(1, self.prior.stages + 2, name="stage")
        return pd.DataFrame({"prior": self.prior.mean, "posterior": self.mean}, index=index)

    def _check_draws(self, draws: int) -> int:
        most = MAX_DRAWN_VALUES // (self.prior.stages + 1)
        return _checks.whole("draws", draws, at_least=1, at_most=most)


def _as_posterior(belief: Prior | Posterior) -> Posterior:
    """Take a prior as the posterior after no tests."""
    if isinstance(belief, Prior):
        return belief.update()
    if not isinstance(belief, Posterior):
        _checks.refuse("posterior", belief, "a Posterior or a Prior")
    return belief


def _check_room(name: str, failures: int, stages: int) -> None:
    if failures > stages:
        trouble = f"holds {failures:,} failures, but the prior allows at most {stages:,}"
        mend = f"Give the prior more stages (up to {MAX_STAGES})."
        _checks.complain(name, f"{trouble}, since each ends a stage. {mend}")
