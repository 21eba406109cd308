"""A decision in the page's words."""

from __future__ import annotations

import math

from reliagrowth_kit.bayes_stopping import Decision


def money(decision: Decision) -> str:
    """Return a format for losses that suits any unit of currency."""
    size = decision.losses[0] or 1
    return f",.{min(max(3 - math.floor(math.log10(size)), 0), 12)}f"


def percent(reliability: float) -> str:
    """Return a format that keeps a high reliability from rounding to 100%."""
    return f".{max(-math.floor(math.log10(max(1 - reliability, 1e-9))) - 2, 1)}%"


def verdict(decision: Decision) -> str:
    """Say what to do, as a sentence without its full stop."""
    if decision.stop:
        return "Stop and release"
    if count := decision.successes_to_stop:
        run = "1 more success" if count == 1 else f"{count:,} more successes in a row"
        return f"Go on, but stop after {run}"
    if decision.best_stage > decision.posterior.stages_done:
        return f"Go on, and plan to stop after stage {decision.best_stage}"
    return "Go on"


def outlook(decision: Decision) -> str:
    """Say what is expected to follow."""
    belief, amount = decision.posterior, money(decision)
    loss = f"{decision.losses[0]:{amount}}"
    if decision.stop:
        further = min(decision.losses[1:], default=math.inf)
        if math.isfinite(further):
            why = f"The best plan with more stages would lose {further:{amount}}."
        elif belief.stages_done < belief.prior.stages:
            why = "One more stage has an infinite expected cost."
        else:
            why = "The prior allows no more stages."
        now = f"{belief.reliability:{percent(belief.reliability)}}"
        return f"Expect a reliability of {now} and a loss of {loss}. {why}"
    items, then = decision.expected_items, decision.final_reliability
    count = f"{items:,.1f}" if math.isfinite(items) else "endlessly many"
    unsaid = decision.successes_to_stop and decision.best_stage > belief.stages_done
    plan = f"Through stage {decision.best_stage}, expect" if unsaid else "Expect"
    return (
        f"{plan} {count} more items, costing {decision.expected_cost:{amount}}, a reliability of "
        f"{then:{percent(then)}} and a total loss of {decision.planned_loss:{amount}}, against "
        f"{loss} by releasing now."
    )
