"""The best test in the page's words, with the reasons to doubt it."""

import math

from reliagrowth_kit import cost_benefit as cb
from reliagrowth_kit._words import amount, counted, percent


def advice(
    best: cb.Optimum, unit: str, *, begun: bool, doubted: bool, cut_short: bool
) -> tuple[str, str]:
    """Return the headline and the detail."""
    low, high = best.flat_range()
    place = 2 - math.floor(math.log10(high or 1))
    low, high = round(low, place) or float(f"{low:.1g}"), round(high, place)
    fewest, most = cb.fault_range(best.case)
    faults = f"{amount(best.case.expected_faults, 2, whole=True)} faults"
    spread = f"(90% range {fewest:,} to {most:,})"
    if not fewest <= best.case.expected_faults <= most:
        spread = f"(skewed: the median is {cb.fault_range(best.case, 1e-9)[0]:,})"
    if not best.hours:
        then = f"Expect {faults} in the field {spread}, at a cost of {amount(best.cost)}."
        if 0 < best.case.expected_faults < 0.001:
            then = "The model expects under 0.001 faults in the field."
        if cut_short:
            return "The longest test allowed is used up.", then
        if doubted:
            headline = "The model would release, but is in doubt."
            return headline, f"On its prior, no further test pays for itself. {then}"
        return "Release now.", f"No further test pays for itself. {then}"
    return f"Test for {amount(best.hours, whole=True)}{' more' * begun} {unit}.", (
        f"Anything from about {amount(low)} to {amount(high)} {unit} costs within 1% of the best. "
        f"Expect a total cost of {amount(best.cost)}, which is {amount(best.saving, 2)} less than "
        f"if you released now, and to find {amount(best.faults_found, 2, whole=True)} of the "
        f"{faults}{' that remain' * begun} {spread}."
    )


def conflict(count: cb.FaultCount, unit: str) -> str | None:
    if not count.conflict:
        return None
    side, chance = ("many", count.at_least) if count.at_least < 0.5 else ("few", count.at_most)
    return (
        f"The record contradicts the prior: {counted(count.seen, 'fault')} in "
        f"{amount(count.hours, whole=True)} {unit}, where it expected {amount(count.expected, 2)}. "
        f"The chance of so {side} was {percent(max(chance, 1e-300))}."
    )


def alone(count: cb.FaultCount, times: tuple[float, ...], unit: str) -> str:
    if not count.hours:
        return ""
    slowest, fastest = count.bounds()
    if not count.seen:
        return f"The record alone: at least {amount(1 / fastest)} {unit} to a fault (95% bound)."
    late = sum(time > count.hours / 2 for time in times)
    return (
        f"The record alone: a fault every {amount(count.hours / count.seen)} {unit} (90% bounds "
        f"{amount(1 / fastest)} to {amount(1 / slowest)}), with {late:,} in the later half."
    )
