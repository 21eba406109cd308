"""Rules tried against a known truth: one run in full, or many runs in four measures.

After t tests at true reliability r the utility, the expected number of working units left, is
(N - t) r. A run's peak is its highest utility, known only in hindsight. At a rule's first signal:

====================  ==================================
lag                   t minus the trial of the peak
achieved_reliability  r
utility_lost          1 - (N - t) r / peak, a fraction
fraction_tested       t / N
====================  ==================================

A seed fixes each run's outcomes whatever the rule, so rules are compared on the same runs.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from os import cpu_count
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.taaf._solver import steps
from reliagrowth_kit.taaf.advice import MAX_PATH_TESTS, EstimatePath, estimate_path, first_signal
from reliagrowth_kit.taaf.lookahead import LookAhead
from reliagrowth_kit.taaf.rules import FixedFraction, Rule, UExp, UMax, checked_rule
from reliagrowth_kit.taaf.scenario import Scenario

MEASURES = ("lag", "achieved_reliability", "utility_lost", "fraction_tested")
DEFAULT_RULES = (LookAhead(), UMax(), UExp(), FixedFraction(0.05))
MAX_RULES = 20
MAX_RUNS = 5_000_000
"""Runs in one call, over all its scenarios and rules."""
MAX_UNITS = 5_000_000_000
"""Runs times lot size in one call, over all its scenarios and rules."""
MAX_THREADS = 256

Job = tuple[Scenario, Rule, int]
"""A scenario, a rule and a stream. Jobs with the same stream share their random numbers."""


@dataclass(frozen=True, repr=False, eq=False)
class Run(Result):
    """One simulated lot, tested to the end. Entry t of each array is after test t.

    `reliability` is the truth, `peak` the highest utility, at `peak_trial`, and `signals` the trial
    at which each rule first said stop, by its name.
    """

    scenario: Scenario
    record: str
    reliability: np.ndarray
    peak: float
    peak_trial: int
    rules: tuple[Rule, ...]
    signals: dict[str, int]
    level: float

    _shown = ("peak", "peak_trial", "signals", "utility_lost")

    @property
    def utility(self) -> np.ndarray:
        """The true expected number of working units left."""
        return np.arange(self.scenario.lot_size, -1, -1) * self.reliability

    @cached_property
    def paths(self) -> dict[str, EstimatePath]:
        """Each rule's estimates and verdicts through the whole lot, by the rule's name."""
        given = self.record, self.scenario.lot_size
        return {rule.name: estimate_path(*given, rule, level=self.level) for rule in self.rules}

    @property
    def utility_lost(self) -> dict[str, float]:
        """The fraction of the peak that each rule lost."""
        lost = np.maximum(self.peak - self.utility, 0) / (self.peak or 1)
        return {name: float(lost[trial]) for name, trial in self.signals.items()}

    def measures(self) -> pd.DataFrame:
        """Return the signal and the four measures, one row a rule."""
        lost, lot_size = self.utility_lost, self.scenario.lot_size
        rows = [
            (name, t, t - self.peak_trial, self.reliability[t], lost[name], t / lot_size)
            for name, t in self.signals.items()
        ]
        return pd.DataFrame(rows, columns=["rule", "signal", *MEASURES]).set_index("rule")

    def to_frame(self) -> pd.DataFrame:
        """Return the truth and each rule's estimate, one row a trial."""
        actual = {"reliability": self.reliability, "utility": self.utility}
        estimates = {name: path.reliability for name, path in self.paths.items()}
        columns = {"outcome": ["", *self.record], **actual, **estimates}
        return pd.DataFrame(columns).rename_axis("trial")


def run_once(
    scenario: Scenario, rules: Sequence[Rule] = DEFAULT_RULES, *, seed: int = 1, level: float = 0.9
) -> Run:
    """Simulate one lot in full; it is the first run that `simulate` makes with this seed.

    The lot may have at most `MAX_PATH_TESTS` (100,000) units. `level` is as in `advise`.
    """
    if (lot_size := check.instance("scenario", scenario, Scenario).lot_size) > MAX_PATH_TESTS:
        check.refuse("lot_size", lot_size, f"at most {MAX_PATH_TESTS:,} unless you give a record")
    chosen, level = checked_rules(rules), check.number("level", level, above=0, below=1)
    draws, passed, actual = np.empty(lot_size), np.empty(lot_size, bool), np.empty(lot_size + 1)
    with np.errstate(over="ignore"):  # the generator's integers are meant to wrap round
        steps.uniforms(run_keys(check.seed(seed), 0, 1)[0], draws)
    peak, peak_trial = steps.grow(draws, scenario._truth(), lot_size, passed, actual)
    record = "".join(np.where(passed, "S", "F"))
    signals = {rule.name: first_signal(record, lot_size, rule) for rule in chosen}
    return Run(scenario, record, actual, float(peak), peak_trial, chosen, signals, level)


def simulate(
    scenario: Scenario,
    rule: Rule | None = None,
    runs: int = 1000,
    seed: int = 1,
    *,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Return lag, achieved_reliability, utility_lost and fraction_tested, one row a run.

    The rule is `LookAhead()` by default. The limits are `MAX_RUNS` (5,000,000) runs, and
    `MAX_UNITS` (5,000,000,000) for runs times lot size.
    """
    check.instance("scenario", scenario, Scenario)
    rule = LookAhead() if rule is None else checked_rule(rule)
    frame = pd.DataFrame(play([(scenario, rule, 0)], runs, seed, progress)[0], columns=MEASURES)
    return frame.astype({"lag": "int64"})


def checked_rules(rules: Any) -> tuple[Rule, ...]:
    """Return up to `MAX_RULES` rules with distinct names; one rule alone counts as a list."""
    listed = [rules] if isinstance(rules, Rule) else rules
    entries = check.items("rules", listed, fewest=1, most=MAX_RULES)
    chosen = tuple(dict.fromkeys(checked_rule(rule, "each of rules") for rule in entries))
    names = [rule.name for rule in chosen]
    if len(set(names)) < len(names):
        check.refuse("rules", names, "rules with different names")
    return chosen


def run_keys(seed: int, stream: int, runs: int) -> np.ndarray:
    """Return the number from which each run's outcomes follow."""
    return np.random.default_rng([stream, seed]).integers(2**64, size=runs, dtype=np.uint64)


def play(
    jobs: Sequence[Job], runs: Any, seed: Any, progress: Any, threads: Any = None
) -> np.ndarray:
    """Return the measures by job, run and measure. No result depends on the threads."""
    runs = check.whole("runs", runs, at_least=1, at_most=MAX_RUNS // len(jobs))
    lot_sizes = [job[0].lot_size for job in jobs]
    if (units := runs * sum(lot_sizes)) > MAX_UNITS:
        check.refuse("runs times lot_size, over all rules,", units, f"at most {MAX_UNITS:,}")
    seed = check.seed(seed)
    progress = check.progress(progress)
    if threads is None:
        threads = min(cpu_count() or 1, 8)
    threads = check.whole("threads", threads, at_least=1, at_most=MAX_THREADS)

    from reliagrowth_kit.taaf._solver import compiled

    out = np.empty((len(jobs), runs, len(MEASURES)))
    keys = {stream: run_keys(seed, stream, runs) for stream in {job[2] for job in jobs}}
    step = min(5_000, 200_000_000 // max(lot_sizes))  # short enough to report and to interrupt
    pieces = [(i, slice(j, j + step)) for i in range(len(jobs)) for j in range(0, runs, step)]

    def work(piece: tuple[int, slice]) -> None:
        (scenario, rule, stream), part = jobs[piece[0]], piece[1]
        out[piece] = compiled.play(scenario._truth(), scenario.lot_size, rule, keys[stream][part])

    pool = ThreadPoolExecutor(threads)
    try:
        for done, _ in enumerate(pool.map(work, pieces), 1):
            progress(done / len(pieces))
    finally:  # an interrupt should not have to wait for the pieces not yet begun
        pool.shutdown(cancel_futures=True)
    return out
