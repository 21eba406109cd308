"""The signs of an ambitious plan.

The limits for the share of the potential follow MIL-HDBK-189C, as quoted by others. The rest are
this kit's rules of thumb.
"""

from __future__ import annotations

from dataclasses import dataclass

from reliagrowth_kit import _acceptance, _checks
from reliagrowth_kit._results import Result
from reliagrowth_kit.planning.plan import Plan


@dataclass(frozen=True, repr=False)
class Ratio(Result):
    """A figure, the ends of its `medium` band, and its `risk`: "low", "medium" or "high"."""

    name: str
    value: float
    medium: tuple[float, float]
    risk: str

    _shown = ("name", "value", "risk")


def risk_ratios(
    plan: Plan, consumer_risk: float | None = None, producer_risk: float | None = None
) -> list[Ratio]:
    """Rate a plan, and any risks of its final test. A reliability R counts as an MTBF -1 / ln R."""
    plan = _checks.instance("plan", plan, Plan)
    gain = _acceptance.rate(plan.initial, plan.one_shot) / _acceptance.rate(
        plan.goal, plan.one_shot
    )
    reach = gain * (1 - plan.strategy * plan.effectiveness)
    found = [
        _rated("Goal over growth potential", reach, 0.7, 0.8),
        _rated("Goal over start", gain, 2, 3),
        _rated("Share of the rate that can be fixed", plan.strategy, 0.9, 0.96),
        _rated("Share that a fix removes", plan.effectiveness, 0.7, 0.8, edge="low"),
    ]
    for who, risk in (("consumer", consumer_risk), ("producer", producer_risk)):
        if risk is not None:
            risk = _acceptance.share(f"{who}_risk", risk, at_least=0, at_most=1)
            found.append(_rated(f"Final test: {who}'s risk", risk, 0.2, 0.3, edge="low"))
    return found


def _rated(name: str, value: float, low: float, high: float, edge: str = "medium") -> Ratio:
    """`edge` is the word for a value of exactly `low`."""
    x = float(f"{value:.12g}")
    risk = edge if x == low else "low" if x < low else "medium" if x <= high else "high"
    return Ratio(name, x, (low, high), risk)
