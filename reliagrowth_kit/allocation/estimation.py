"""System reliability from the components' results, with an interval.

With s passes and f failures, a component's reliability is drawn in three ways: *plain* from
Beta(s, f), *worse* from Beta(s, f + 1) and *better* from Beta(s + 1, f). The system's upper limit
is a quantile with every component better. Its lower limit takes worse along one cut set (a set of
components whose failure stops the system), and plain elsewhere. For one component that is Clopper
and Pearson's interval. Under redundancy it is conservative.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.random import Generator

from reliagrowth_kit import _checks as check
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import listed
from reliagrowth_kit.allocation._solver.tree import Floats, fold, grow, results
from reliagrowth_kit.allocation.system import Component, Part, PerComponent, System

MAX_DRAWS = 2_000_000
"""The most draws of the system's reliability."""
MAX_COMPONENT_DRAWS = 200_000_000
"""The most draws times components."""

_BATCH = 50_000
_Chances = tuple[Any, Any]  # r and q, each accurate when tiny: numbers, or arrays of draws


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """The system's `reliability`, and the `lower` and `upper` ends of its interval.

    It comes from each component's failed / tested, or 1/2 if that is untested. `unreliability` is
    accurate even when tiny. `variance` is the paper's, without smoothing.
    """

    system: System
    confidence: float
    method: str
    reliability: float
    unreliability: float
    lower: float
    upper: float
    variance: float
    warnings: tuple[str, ...]

    _shown = ("reliability", "lower", "upper", "confidence", "variance", "warnings")


def estimate(
    system: Part,
    *,
    confidence: float = 0.9,
    method: str = "cut_set",
    planned: PerComponent | None = None,
    draws: int | None = None,
    seed: int = 1,
) -> Estimate:
    """Estimate the system's reliability, with an interval.

    `confidence` is two-sided. The `method` "cut_set" holds in long series. "draws" takes each q
    from Beta(failed + 1/2, passed + 1/2), and lies too low in a series. "lognormal" is a closed
    form, too narrow after planning with the paper's estimates.

    With `planned` tests, the result is the one to expect after them, if each component goes on
    failing at its present rate. `draws` is at least 100; its default is 10,000, falling to 2,000
    as the components go from 10 to 50.
    """
    system = System._of(system)
    confidence = check.number("confidence", confidence, above=0, below=1)
    check.choice("method", method, ("cut_set", "draws", "lognormal"))
    m = len(system.components)
    draws = min(max(100_000 // m, 2000), 10_000) if draws is None else draws
    most = min(MAX_DRAWS, MAX_COMPONENT_DRAWS // m)
    draws = check.whole("draws", draws, at_least=100, at_most=most)
    rng = np.random.default_rng(check.seed(seed))

    passed, failed = results(system)
    if planned is not None:
        more, size = np.array(system._counts("planned", planned), float), passed + failed
        now = np.array([passed, failed])
        passed, failed = now + more * np.where(size > 0, now / np.maximum(size, 1), 0.5)
    untested = 0.5 * (passed + failed == 0)
    r, q = point_estimate(system, passed + untested, failed + untested)
    variance = grow(fold(system), passed + untested, failed + untested).start
    if method != "lognormal":
        low, high = limits(system, passed, failed, rng, confidence, draws, method)
        low, high = (min(low, q), max(high, q)) if method == "cut_set" else (low, high)
    elif q == 0:
        allowed = "'cut_set' or 'draws' while the estimated unreliability is 0"
        check.refuse("method", method, allowed)
    else:
        spread = math.sqrt(math.log1p(variance / q / q))
        z = -NormalDist().inv_cdf((1 - confidence) / 2)
        low, high = (q * math.exp(spread**2 / 2 + side * z * spread) for side in (-1, 1))

    warnings = data_warnings(system, smooth=True)
    if q == 0 and not failed.all():
        why = "only because some components have not yet failed"
        warnings.append(f"The estimate is 1 {why}. Go by the interval's lower end.")
    lower, upper = (r if x == q else max(0.0, 1 - x) for x in (high, low))
    return Estimate(system, confidence, method, r, q, lower, upper, variance, tuple(warnings))


def _join(kind: str, one: _Chances, two: _Chances) -> _Chances:
    (r1, q1), (r2, q2) = one, two
    return (r1 * r2, q1 + r1 * q2) if kind == "series" else (r1 + q1 * r2, q1 * q2)


def _combine(part: Part, leaves: Iterator[_Chances]) -> _Chances:
    """Return a part's (r, q) from its components'."""
    if isinstance(part, Component):
        return next(leaves)
    return reduce(partial(_join, part.kind), (_combine(inner, leaves) for inner in part.parts))


def point_estimate(system: System, passed: Floats, failed: Floats) -> tuple[float, float]:
    """Return the system's (r, q) at the components' observed proportions."""
    size = passed + failed
    r, q = _combine(system, zip((passed / size).tolist(), (failed / size).tolist(), strict=True))
    return min(r, 1.0) if q else 1.0, min(q, 1.0) if r else 1.0


def _cut_set(
    part: Part, leaves: Iterator[tuple[int, tuple[float, float]]]
) -> tuple[_Chances, _Chances, list[int]]:
    """Return a part's mean (r, q) when plain and when worse, and the components taken worse."""
    if isinstance(part, Component):
        i, (s, f) = next(leaves)
        plain = (s / (s + f), f / (s + f)) if s else (0.0, 1.0)
        return plain, (s / (s + f + 1), (f + 1) / (s + f + 1)), [i]
    plains, worse, cuts = map(list, zip(*(_cut_set(p, leaves) for p in part.parts), strict=True))
    if part.kind == "series":  # one part is enough: that whose mean falls by the largest factor
        falls = [(w[1] - q) / r if r else math.inf for (r, q), w in zip(plains, worse, strict=True)]
        k = falls.index(max(falls))
        worse, cuts = [*plains[:k], worse[k], *plains[k + 1 :]], [cuts[k]]
    join = partial(_join, part.kind)
    return reduce(join, plains), reduce(join, worse), [i for cut in cuts for i in cut]


@lru_cache(maxsize=32)  # a new plan leaves most components' counts as they were
def _better_and_worse(seed: tuple[int, int], s: float, f: float, in_cut: bool, size: int) -> Floats:
    """Draw q with one more pass; and with one more failure if `in_cut`, or else plain."""
    # Beta(a, b) is Ga / (Ga + Gb), and G(a + 1) is Ga plus an exponential: one set serves both.
    rng = np.random.default_rng(seed)
    one = rng.standard_exponential(size)
    good, bad = rng.standard_gamma(s, size), rng.standard_gamma(f, size)
    worse = bad + one if in_cut else bad
    return np.array([bad / (good + one + bad), worse / (good + worse)])


def limits(
    system: System,
    passed: Floats,
    failed: Floats,
    rng: Generator,
    confidence: float,
    draws: int,
    method: str = "cut_set",
) -> tuple[float, float]:
    """Return the limits of the system's unreliability, from draws of its components'."""
    seen = list(enumerate(zip(passed.tolist(), failed.tolist(), strict=True)))
    cut = set(_cut_set(system, iter(seen))[2])

    def leaves(size: int) -> Iterator[_Chances]:
        """Yield a first row of draws for the low limit, and a last for the high one."""
        key = 0 if method == "draws" else int(rng.integers(2**63))
        for i, (s, f) in seen:
            if method == "draws":
                q = rng.beta(f + 0.5, s + 0.5, (1, size))
            else:
                q = _better_and_worse((key, i), s, f, i in cut or not s, size)
            yield 1 - q, q

    sizes = [min(_BATCH, draws - done) for done in range(0, draws, _BATCH)]
    sample = np.sort(np.hstack([_combine(system, leaves(size))[1] for size in sizes]))
    tail = round((draws - 1) * (1 - confidence) / 2 - 1e-9)
    return float(sample[0, tail]), float(sample[-1, -1 - tail])


def data_warnings(system: System, smooth: bool) -> list[str]:
    """Return a sentence for each kind of component whose results say too little."""
    trap = (
        "The paper's estimates take that as certain, and plan no tests of such a component or of "
        "those in {} with it."
    )
    warnings = []
    if names := _listing(c for c in system.components if not c.tested):
        warnings.append(f"No tests yet of {names}: counted as an even chance.")
    if names := _listing(c for c in system.components if c.tested and not c.failed):
        why = "The data bound such a component's failure probability, but do not measure it."
        warnings.append(f"No failure yet in {names}. {why if smooth else trap.format('parallel')}")
    if names := _listing(c for c in system.components if c.tested and c.failed == c.tested):
        why = "Check that failures and passes are not swapped."
        warnings.append(f"No pass yet in {names}. {why if smooth else trap.format('series')}")
    return warnings


def _listing(components: Iterator[Component]) -> str:
    return listed((f"'{c.name}'" for c in components), 8)
