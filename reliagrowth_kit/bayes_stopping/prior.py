"""Is the prior to be believed? The record is weighed against it, and can suggest another.

The rival is one constant reliability, uniform from 0 to 1, under which a record of s successes
and f failures has the chance B(s + 1, f + 1).
"""

import math
from typing import Any

from reliagrowth_kit import _checks
from reliagrowth_kit._evidence import Weighing, log_uniform_evidence
from reliagrowth_kit.bayes_stopping.posterior import MAX_STAGES, Posterior, Prior, _as_posterior

_GROWTH_RATES = (0.0, 0.15, 0.4)


def weigh(posterior: Posterior | Prior) -> Weighing:
    """Weigh a posterior's record against its prior; `conflict` says that the prior has failed."""
    belief = _as_posterior(posterior)
    trials = belief.items_tried
    successes = trials - belief.stages_done
    return Weighing(
        log_uniform_evidence(successes, trials) - belief.log_evidence, successes, trials
    )


def fit_curve(record: str, *, final: float = 0.99) -> dict[str, Any]:
    """Return the arguments of `Prior.from_curve` for a weak prior that fits a record of S and F.

    The start and the speed are those under which the record is likeliest. A record says nothing
    of fixes still to come, so room is left for many, and the curve still ends at `final`:
    higher if the record is about that good already, lower only if the record rules it out. The
    prior is made from the record, so it is given the weight of only about one failure.
    """
    from scipy.optimize import minimize_scalar

    final = _checks.number("final", final, above=0, below=1)
    roomy = Prior.from_curve(initial=0.5, final=0.9, growth_rate=0, strength=1, stages=MAX_STAGES)
    seen = roomy.update_from_record(record)
    lengths, since = seen.stage_lengths, seen.successes_since
    later, trials = lengths[len(lengths) // 2 :], seen.items_tried
    # The chance of failure by Laplace's rule, from the later stages unless they are the worse.
    lately = min((len(later) + 1) / (sum(later) + since + 2), (len(lengths) + 1) / (trials + 2))

    def curve(log_failure: float, growth_rate: float, last_failure: float) -> dict[str, Any]:
        first, last = (float(f"{q:.2g}") for q in (math.exp(log_failure), last_failure))
        return {
            "initial": round(1 - first, 14),
            "final": round(1 - min(first, last), 14),
            "growth_rate": growth_rate,
            "strength": float(f"{min(max(4, 1.25 / first), 1e9):.2g}"),
            "stages": min(2 * len(lengths) + 10, MAX_STAGES),
        }

    def misfit(*shape: float) -> float:
        return weigh(Prior.from_curve(**curve(*shape)).update(lengths, since)).log_ratio

    # A rarer first failure would need a prior worth more than a quarter of the record.
    ends = (math.log(5 / max(trials, 15)), math.log(1 - 1 / (min(trials, 98) + 2)))
    search = {"bounds": ends, "options": {"xatol": 0.1}}
    for last in (min(1 - final, lately / 4), lately / 2, lately):
        fits = {
            rate: minimize_scalar(misfit, args=(rate, last), **search) for rate in _GROWTH_RATES
        }
        rate = min(fits, key=lambda rate: fits[rate].fun)
        if fits[rate].fun < math.log(5):
            break
    return curve(fits[rate].x, rate, last)
