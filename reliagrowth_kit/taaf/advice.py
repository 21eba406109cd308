"""Stop or go on? What a rule says about a real record of passes and failures."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._evidence import Weighing
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import amount, percent
from reliagrowth_kit.taaf._solver import steps
from reliagrowth_kit.taaf.lookahead import HORIZONS, Belief, LookAhead, failed
from reliagrowth_kit.taaf.rules import FixedFraction, ReliabilityGoal, Rule, UMax, checked_rule
from reliagrowth_kit.taaf.scenario import MAX_LOT_SIZE, checked_lot_size

MAX_FAILURES = 100_000
MAX_PATH_TESTS = 100_000

_FEW_FAILURES = (
    "With so few failures, reliability may well be higher: the broad prior expects a young "
    "design. If yours is mature, state your belief."
)
_DECLINE = "Failures are coming faster, yet look-ahead takes it that no fix does harm. Check them."
_NO_GROWTH = (
    "The record does not yet prove that the fixes help. If they do not, reliability is nearer {} "
    "and more tests gain nothing."
)

Record = str | Iterable[Any]


@dataclass(frozen=True, repr=False)
class Advice(Result):
    """A rule's verdict at the end of a record.

    Attributes
    ----------
    stop
        The verdict now, whatever was signalled earlier.
    reliability
        The rule's estimate now. A Fries estimate can be negative.
    first_signal
        The number of tests after which the rule first said stop, or None if it never has.
    why
        The ground for the verdict, as a clause; `reason` is the whole account.
    band
        Look-ahead only: the credible interval for the reliability now.
    if_failure, if_success
        The rule's forecasts of its estimate after one more test.
    outlook
        Look-ahead only: for batches of 1 to 64 more tests, the units gained less those destroyed.
    """

    record: str
    lot_size: int
    rule: Rule
    stop: bool
    reliability: float
    first_signal: int | None
    why: str
    band: tuple[float, float] | None
    if_failure: float
    if_success: float
    outlook: dict[int, float] | None = field(default=None, compare=False)

    _shown = ("stop", "reliability", "first_signal", "reason")

    @property
    def reason(self) -> str:
        """The verdict, why, and any earlier signal, in words."""
        text, first = f"{'Stop' if self.stop else 'Go on'}: {self.why}.", self.first_signal
        if first is None or first == self.tests:
            return text
        when = f"after test {first:,}" if first else "before the first test"
        return f"{text} The rule first signalled a stop {when}."

    @property
    def tests(self) -> int:
        """Units tested so far."""
        return len(self.record)

    @property
    def failures(self) -> int:
        """Failures so far."""
        return self.record.count("F")

    @property
    def remaining(self) -> int:
        """Units left."""
        return self.lot_size - self.tests

    @property
    def utility(self) -> float:
        """The working units estimated among those left; 0 where the estimate is negative."""
        return self.remaining * max(self.reliability, 0.0)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Where look-ahead's estimate leans on an assumption that the record does not bear out."""
        n, m, now = self.tests, self.failures, self.reliability
        if not isinstance(self.rule, LookAhead) or not n:
            return ()
        if self.rule.initial is not None and self.rule.initial == self.rule.limit:
            return ("Your belief has the same start and limit, so it expects no fix to help.",)
        if m < 3 and 4 * m < n < 500 and self.rule.initial is None:
            return (_FEW_FAILURES,)
        # Without a trend, the failures' mean place in the record is nearly normal about its middle.
        error = math.sqrt(m * (n - m) * (n + 1) / 12)
        lateness = (failed(self.record).sum() - m * (n + 1) / 2) / error if error else 0
        if m >= 3 and lateness > 1.645:
            return (_DECLINE,)
        if m >= 2 and lateness > -2 and now * m > 1.2 * (1 - now) * (n - m):
            return (_NO_GROWTH.format(percent((n - m + 1) / (n + 2), 0)),)
        return ()


@dataclass(frozen=True, repr=False, eq=False)
class EstimatePath(Result):
    """A rule's estimate, verdict and (for look-ahead) credible band; entry t is after test t."""

    record: str
    lot_size: int
    rule: Rule
    reliability: np.ndarray
    stop: np.ndarray
    lower: np.ndarray | None = None
    upper: np.ndarray | None = None

    _shown = ("rule", "first_signal", "reliability")

    @property
    def first_signal(self) -> int | None:
        """The number of tests after which the rule first said stop, or None."""
        return int(self.stop.argmax()) if self.stop.any() else None

    @property
    def utility(self) -> np.ndarray:
        """The working units estimated among those left; 0 where the estimate is negative."""
        return (self.lot_size - np.arange(len(self.stop))) * np.maximum(self.reliability, 0)

    def to_frame(self) -> pd.DataFrame:
        """Return the path, one row a trial."""
        names = ("reliability", "lower", "upper", "utility", "stop")
        columns = {name: values for name in names if (values := getattr(self, name)) is not None}
        return pd.DataFrame({"outcome": ["", *self.record], **columns}).rename_axis("trial")


def advise(
    record: Record, lot_size: int, rule: Rule | None = None, *, level: float = 0.9
) -> Advice:
    """Say whether to stop testing, judged at the end of the record.

    `record` is a string such as "SSFS" (case, spaces and commas are ignored), or a list of those
    letters or of True (success) and False, with at most `MAX_FAILURES` failures. `lot_size` counts
    the units before the first test. The rule is `LookAhead()` by default, which is the one to
    prefer, and `level` is the probability of its credible interval.
    """
    text, lot_size, rule, level = _checked(record, lot_size, rule, level)
    left, band, outlook = lot_size - len(text), None, None
    if isinstance(rule, LookAhead):
        belief, t = _until_signal(text, lot_size, rule)
        belief.observe(text[t:])  # with no more verdicts needed, whole stages go at once
        now, (if_failure, if_success) = belief.mean(), belief.forecasts()
        net = belief.margins(left, now)
        stop = bool(net.max() <= 0)
        outlook = {h: x for h, x in zip(HORIZONS, net.tolist(), strict=True) if h <= left}
        first = t if stop or t < len(text) else None
        band = belief.band(level)
        why = _why_look_ahead(left, now, belief.growth(), net)
    else:
        estimates, stops = steps.trace(text, lot_size, rule._settings(lot_size))
        (now, if_failure, if_success), stop = estimates[-1].tolist(), bool(stops[-1])
        first = int(stops.argmax()) if stops.any() else None
        why = _why(text, lot_size, rule, now, if_failure, if_success, stop)

    why = why if left else "no units are left"
    return Advice(
        text, lot_size, rule, stop, now, first, why, band, if_failure, if_success, outlook
    )


def estimate_path(
    record: Record, lot_size: int, rule: Rule | None = None, *, level: float = 0.9
) -> EstimatePath:
    """Follow a rule's estimate and verdict along a record, with the parameters of `advise`.

    The record may have at most `MAX_PATH_TESTS` (100,000) tests.
    """
    text, lot_size, rule, level = _checked(record, lot_size, rule, level)
    check.whole("record (its length)", len(text), at_most=MAX_PATH_TESTS)
    if not isinstance(rule, LookAhead):
        estimates, stops = steps.trace(text, lot_size, rule._settings(lot_size))
        return EstimatePath(text, lot_size, rule, estimates[:, 0], stops)

    belief = Belief(rule)
    mean, stop = np.empty(len(text) + 1), np.empty(len(text) + 1, bool)
    band = np.empty((len(text) + 1, 2))
    for t, letter in enumerate(["", *text]):
        mean[t], band[t] = belief.observe(letter).mean(), belief.band(level)
        stop[t] = belief.margins(lot_size - t, mean[t]).max() <= 0
    return EstimatePath(text, lot_size, rule, mean, stop, band[:, 0], band[:, 1])


def weigh(record: Record, rule: LookAhead) -> Weighing:
    """Weigh a record against the belief in `rule`, with the broad prior as its rival.

    The belief stands without the guard's curves, which would excuse any long record. The result's
    `successes` and `trials` are the tests since the last fix. With no belief the ratio is 1.
    """
    text, rule = _checked_record(record), check.instance("rule", rule, LookAhead)
    log_ratio, since = 0.0, len(text.rpartition("F")[2])
    if rule.initial is not None or rule.limit is not None:
        believed = Belief(rule, guarded=False).observe(text)
        log_ratio = _broad_evidence(text) - believed.log_evidence
    return Weighing(log_ratio, since, since)


@lru_cache(maxsize=2)
def _broad_evidence(text: str) -> float:
    return Belief(LookAhead()).observe(text).log_evidence


def first_signal(text: str, lot_size: int, rule: Rule) -> int:
    """Return where a rule stops in the record of a whole lot, reading no further than that."""
    if isinstance(rule, LookAhead):
        return _until_signal(text, lot_size, rule)[1]
    passed, logs = [letter == "S" for letter in text], steps.logarithms(len(text)).data
    return steps.first_signal(passed, lot_size, rule._settings(lot_size), logs)


def _checked_record(record: Any) -> str:
    """Return a record as a string of S and F."""
    if not isinstance(record, str):
        record = "".join(map(_letter, check.items("record", record, most=MAX_LOT_SIZE)))
    check.whole("record (its length)", len(record), at_most=3 * MAX_LOT_SIZE)
    text = check.letters("record", record)
    check.whole("record (its failures)", text.count("F"), at_most=MAX_FAILURES)
    return text


def _checked(record: Any, lot_size: Any, rule: Any, level: Any) -> tuple[str, int, Rule, float]:
    lot_size, text = checked_lot_size(lot_size), _checked_record(record)
    rule = LookAhead() if rule is None else checked_rule(rule)
    if len(text) > lot_size:
        check.refuse("lot_size", lot_size, f"at least the {len(text):,} tests in the record")
    return text, lot_size, rule, check.number("level", level, above=0, below=1)


def _letter(outcome: Any) -> str:
    if isinstance(outcome, bool | np.bool_):
        return "S" if outcome else "F"
    # 0 and 1 are refused, because logs differ on which of them is the failure.
    if not isinstance(outcome, str) or len(outcome) != 1 or outcome not in "SFsf":
        check.refuse("record (each entry)", outcome, "'S' or True (success), 'F' or False")
    return outcome


def _until_signal(text: str, lot_size: int, rule: LookAhead) -> tuple[Belief, int]:
    """Return the belief and the tests made, at the first signal or else at the record's end."""
    belief = Belief(rule)
    for t, letter in enumerate(text):
        if belief.margins(lot_size - t, belief.mean()).max() <= 0:
            return belief, t
        belief.observe(letter)
    return belief, len(text)


def _why_look_ahead(left: int, now: float, growth: np.ndarray, net: np.ndarray) -> str:
    best = int(net.argmax())
    tests, kept = HORIZONS[best], max(left - HORIZONS[best], 0)
    gain = amount(round(kept * growth[best], 4), 2)
    trade = (
        f"testing {tests} more should add about {gain} working units through fixes, and destroy "
        f"{amount(tests * now, 2)}"
    )
    if net[best] <= 0:
        return f"{trade}; no larger batch pays either"
    close = kept * growth[best] < 1.05 * tests * now
    return f"{trade}; with what it also teaches, that just pays" if close else trade


def _why(text: str, lot_size: int, rule: Rule, e: float, f: float, s: float, stop: bool) -> str:
    left = lot_size - len(text)
    if isinstance(rule, FixedFraction):
        return f"the plan is to test {rule._tests(lot_size):,}, and {len(text):,} have been tested"
    if isinstance(rule, ReliabilityGoal):
        if not text:
            return "nothing has been tested yet"
        relation = "has reached" if stop else "is below"
        return f"the estimate, {e:.3f}, {relation} the goal of {rule.goal:g}"
    if not stop and "F" not in text[:-1]:
        return "this rule makes its first check at the test after the first failure"
    if e <= 0:
        return f"the estimate, {e:.3f}, is not yet positive, so the rule cannot judge"
    if isinstance(rule, UMax):
        words, then = ("if it fails", f) if rule._as_written else ("at best", max(f, s))
    else:
        words, then = "on average", f * (1 - e) + s * e
    return (
        f"stopping now leaves an estimated {left * e:,.2f} working units, and one more test "
        f"would leave {(left - 1) * then:,.2f} {words}"
    )
