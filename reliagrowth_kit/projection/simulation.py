"""Simulated tests, whose true MTBF after any fixes is known."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._crow import limits
from reliagrowth_kit._results import Result


@dataclass(frozen=True, repr=False)
class SimulatedTest(Result):
    """A simulated `log` that ran to `end`, with the system's true failure `rate` at the end.

    `gains` holds the rate that each BD mode's fix truly removes.
    """

    log: tuple[dict[str, Any], ...]
    end: float
    rate: float
    gains: dict[str, float]

    _shown = ("end", "rate", "gains")

    def true_mtbf(self, fixed: Iterable[str] | None = None) -> float:
        """Return the true MTBF once the named modes are fixed, or all that were seen."""
        names = self.gains if fixed is None else fixed
        gain = sum(self.gains[check.choice("fixed", name, self.gains)] for name in set(names))
        return 1 / (self.rate - gain) if self.rate > gain else np.inf


def simulate(
    *,
    end: float = 2000,
    mtbf: float = 40,
    strategy: float = 0.9,
    modes: int = 200,
    repeats: float = 4,
    effectiveness: float = 0.7,
    fixed_at_once: float = 0,
    seed: int = 1,
) -> SimulatedTest:
    """Simulate a test of a system whose modes have Gamma rates.

    `mtbf` is what to expect before any fix. The share `strategy` of that rate belongs to `modes`
    that can be fixed, and `repeats` is their Stein's x. Each fix has a cost, and an effectiveness
    within 0.2 of the one given. The share `fixed_at_once` of these modes is BC, and the rest BD.
    """
    end, mtbf = limits.within("end", end), limits.within("mtbf", mtbf)
    check.number("mtbf", mtbf, at_least=2 * end / limits.MAX_FAILURES)
    strategy = check.number("strategy", strategy, above=0, at_most=1)
    count = check.whole("modes", modes, at_least=1, at_most=10_000)
    repeats = check.number("repeats", repeats, at_least=1e-3, at_most=1e3)
    mean = check.number("effectiveness", effectiveness, at_least=0, at_most=1)
    early = count * check.number("fixed_at_once", fixed_at_once, at_least=0, at_most=1)
    random = np.random.default_rng(check.seed(seed))
    rates = random.gamma(strategy * end / mtbf / repeats / count, repeats / end, count)
    rates = np.append(rates, (1 - strategy) / mtbf)  # the A modes, as one
    culprits = np.repeat(np.arange(count + 1), random.poisson(rates * end))
    times = end * (1 - random.random(len(culprits)))
    shares = np.round(mean + min(0.2, mean, 1 - mean) * random.uniform(-1, 1, count), 2)
    costs = 1000 * np.ceil(random.lognormal(2, 0.8, count))
    log, names, gains, rate = [], {count: "A"}, {}, float(rates.sum())
    for time, j in sorted(zip(times.tolist(), culprits.tolist(), strict=True)):
        kind, new = "A" if j == count else "BC" if j < early else "BD", j not in names
        name = names.setdefault(j, f"{kind}{len(names)}")
        row = {"time": min(float(f"{time:.4g}"), end), "mode": name, "kind": kind}
        if kind == "BD":
            row |= {"effectiveness": float(shares[j]), "cost": float(costs[j])}
            gains[name] = float(shares[j] * rates[j])
        elif kind == "BC" and new:
            rate -= float(shares[j] * rates[j])
        elif kind == "BC" and random.random() < shares[j]:
            continue  # the fix prevented this failure
        log.append(row)
    return SimulatedTest(tuple(log), end, rate, gains)


def example() -> SimulatedTest:
    """Return the simulated test on which the page and the lesson open. No real test is in it."""
    return simulate(seed=4)
