"""Numbers and findings in words, for the page and its figures."""

from __future__ import annotations

import math

from reliagrowth_kit.tracking import Advice


def amount_format(x: float) -> str:
    """Return the format that gives a time three digits, or all of its whole part."""
    return ",.0f" if 100 <= x < 1e12 else ".3g"


def amount(x: float) -> str:
    return format(x, amount_format(x))


def capital(words: str) -> str:
    return words[0].upper() + words[1:]


def percent(share: float) -> str:
    """Write a level that the user has set, with no digit lost."""
    return f"{100 * share:.6g}%"


def headline(advice: Advice) -> str:
    if advice.goodness_of_fit and advice.goodness_of_fit.significant:
        return "The growth model does not fit."
    return {
        "improving": "Reliability is growing.",
        "getting worse": "Reliability is getting worse.",
        "no clear trend": "There is no clear trend.",
    }[advice.trend.verdict]


def outlook(advice: Advice, target: float, unit: str | None) -> str:
    """Say when the fit meets the target: in a `unit` of time, or without one in stages."""
    goal = f"the target of {f'{target:,.6g}' if unit else percent(target)}"
    if not advice.remaining:
        return f"The estimate already meets {goal}."
    if advice.remaining == math.inf:
        return f"The fit never reaches {goal}."
    if unit:
        return (
            f"The fit reaches {goal} at {amount(advice.reached)} {unit}, after "
            f"{amount(advice.remaining)} more."
        )
    return (
        f"The fit reaches {goal} in stage {advice.reached:,}, after {advice.remaining:,.0f} more."
    )
