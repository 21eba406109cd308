"""The example of Quigley and Walls, "Cost-Benefit Modelling for Reliability Growth"."""

from dataclasses import replace

from reliagrowth_kit._published import Comparison, read_table
from reliagrowth_kit.cost_benefit import Case, Lomax, break_even, optimize


def example() -> Case:
    """Return the paper's base case, whose earlier test saw 12 failures in 41,183 hours."""
    return Case(
        expected_faults=7,
        hourly_cost=500,
        fix_cost=50_000,
        penalty_ratio=10,
        annual_rate=0.05,
        detection=Lomax.from_test(failures=12, hours=41_183),
        field_discount=0.84,
    )


def compare() -> list[Comparison]:
    """Recompute the 63 optima of Tables 1 and 2."""
    printed = read_table("cost_benefit", "cost_benefit_optima")
    names = {"cost_per_hour": "C", "fix_cost": "V", "expected_faults": "faults"}
    names |= {"optimal_hours": "printed hours", "total_cost_millions": "printed millions"}
    table, base = printed.rename(columns=names), example()
    optima = [
        optimize(replace(base, hourly_cost=c, fix_cost=v, expected_faults=faults, penalty_ratio=k))
        for c, v, faults, k in table[["C", "V", "faults", "k"]].to_numpy().tolist()
    ]
    table["hours"] = [best.hours for best in optima]
    table["millions"] = [best.cost / 1e6 for best in optima]
    hours_off = (table["hours"] - table["printed hours"]).abs().max()
    # One cost is exactly 1.05, printed as 1.1; rounding keeps binary noise out of that tie.
    cost_off = round((table["millions"] - table["printed millions"]).abs().max(), 12)
    title = "Quigley and Walls, Tables 1 and 2: the cheapest test and its cost"
    summary = (
        f"{len(table)} optima, to agree within 1 hour and 0.05 million; the largest "
        f"differences are {hours_off:.2f} hours and {cost_off:.3f} million."
    )
    agrees = bool(hours_off <= 1 and cost_off <= 0.05)
    return [Comparison(title, table.round({"hours": 1, "millions": 3}), agrees, summary, _errata())]


def _errata() -> tuple[str, ...]:
    base = example()
    derived = replace(base, field_discount=None, field_mean_hours=30_000)
    sooner, later = (replace(derived, field_mean_hours=m) for m in (15_000, 45_000))
    dear_fix = replace(base, fix_cost=75_000)
    plan = break_even(base, 1000)

    def change(case: Case, start: Case = base) -> str:
        return f"{optimize(case).hours / optimize(start).hours - 1:+.1%}"

    return (
        "The sign of inequality (4) is reversed. With the denominator (P L - V) lambda the bound "
        "is positive, so a root of the slope is a minimum wherever the density is not rising.",
        "In the copy read, the sum of fixing costs has a squared exponent, perhaps from scanning. "
        "A fix at time x costs V exp(d (t - x)) at release.",
        "The example's first F is a density, and its 3424 stands for 41183 / 12 = 3432. The "
        "predictive intensity is said to decay exponentially; it falls as a power of time.",
        "The letter mu is used both for a mean time and for a rate.",
        f"The tables use L = 0.84, but the stated field mean of 30,000 hours gives "
        f"{derived.discount:.4f}.",
        f"Field means of 15,000 and 45,000 hours are said to move the optimum by +20% and -12%. "
        f"They move it by {change(sooner)} and {change(later)} from L = 0.84, and by "
        f"{change(sooner, derived)} and {change(later, derived)} from a mean of 30,000 hours.",
        f"A fix cost of 75,000 is said to lengthen the test by 80%; it is {change(dear_fix)}.",
        f"The break-even ratio of 7 lies between two different ones: some test pays above "
        f"{plan.testing_pays:.2f}, and a test of 1,000 hours above {plan.plan_pays:.2f}.",
        "The text refers to Tables 2a, 2b and 2c as figures.",
    )
