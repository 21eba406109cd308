"""Does a record contradict the belief that look-ahead was given?"""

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
        log_ratio = _broad_evidence(text) - believed.log_evidence
    return Weighing(log_ratio, since, since)


@lru_cache(maxsize=2)
def _broad_evidence(text: str) -> float:
    return Belief(LookAhead()).observe(text).log_evidence
