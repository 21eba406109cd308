"""Does a record contradict the belief that look-ahead was given, and what belief would fit it?"""

import math
from functools import lru_cache

from reliagrowth_kit import _checks as check
from reliagrowth_kit._evidence import Weighing
from reliagrowth_kit.taaf.advice import Record, checked_record
from reliagrowth_kit.taaf.lookahead import Belief, LookAhead


def weigh(record: Record, rule: LookAhead) -> Weighing:
    """Weigh a record against the belief in `rule`, with the broad prior as its rival.

    The belief stands without the guard's curves, which would excuse any long record. The result's
    `successes` and `trials` are the tests since the last fix. With no belief the ratio is 1.
    """
    text, rule = checked_record(record), check.instance("rule", rule, LookAhead)
    log_ratio, since = 0.0, len(text.rpartition("F")[2])
    if rule.initial is not None or rule.limit is not None:
        believed = Belief(rule, guarded=False).observe(text)
        log_ratio = broad_belief(text).log_evidence - believed.log_evidence
    return Weighing(log_ratio, since, since)


def fit_prior(record: Record) -> LookAhead:
    """Return a weak belief in the start and the limit that the broad prior finds in a record.

    Where no rising curve fits, as after a steep decline, it is the broad prior itself.
    """
    text = checked_record(record)
    initial, limit = map(_rounded, broad_belief(text).ends())
    rule = LookAhead(initial=initial, limit=limit, strength=5)
    return LookAhead() if weigh(text, rule).conflict else rule


@lru_cache(maxsize=2)
def broad_belief(text: str) -> Belief:
    """Return the broad prior after a record. It is shared, so it must not observe any more."""
    return Belief(LookAhead()).observe(text)


def _rounded(reliability: float) -> float:
    """Keep two figures of the chance of a failure."""
    return round(reliability, 1 - math.floor(math.log10(1 - reliability)))
