"""Crow's projection (with BC modes, Crow Extended) and Stein's."""

import math
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._crow import limits, verdicts
from reliagrowth_kit._crow.times import crow_amsaa
from reliagrowth_kit._crow.verdicts import Verdict
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit._words import amount, counted
from reliagrowth_kit.projection.modes import Mode, gather

_SIGNIFICANCE = 0.1  # as in tracking's verdicts
_FEW_FAILURES = 15


@dataclass(frozen=True, repr=False)
class Projection(Result):
    """The MTBF that the test `demonstrated`, and what it may be once every BD mode is fixed.

    Attributes
    ----------
    projected, stein
        Crow's and Stein's MTBFs. Crow's needs two BD modes and Stein's one; else None.
    potential
        The MTBF if the fixes gave all their apparent gain: too hopeful to be a forecast.
    theta, pace
        Stein's share of the BD failure rate found so far, and x / T, which checks a plan's pace.
    trend
        The Laplace test of all the failures. None with BC modes, or without every time.
    """

    modes: tuple[Mode, ...]
    end: float
    bias_corrected: bool
    demonstrated: float
    trend: Verdict | None = None
    potential: float | None = None
    stein: float | None = None
    theta: float = 0.0
    pace: float = 0.0
    projected: float | None = None
    beta: float | None = None
    new_mode_rate: float | None = None

    _shown = ("demonstrated", "projected", "stein", "potential", "bias_corrected", "cautions")

    @property
    def delayed(self) -> tuple[Mode, ...]:
        """The BD modes, in the order in which they were first seen."""
        return tuple(mode for mode in self.modes if mode.kind == "BD")

    @property
    def failures(self) -> int:
        """The failures of every kind."""
        return sum(mode.failures for mode in self.modes)

    @property
    def extended(self) -> bool:
        """Whether some mode was fixed during the test, which makes the method Crow Extended."""
        return any(mode.kind == "BC" for mode in self.modes)

    @cached_property
    def fit(self) -> Verdict:
        """The Cramér-von Mises test of the power law on the BD modes' first failures."""
        firsts = np.array([mode.first for mode in self.delayed if self.beta], float)
        return verdicts.cramer_von_mises(firsts / self.end, _SIGNIFICANCE, seed=1)

    def mtbf_bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """Return Crow's approximate (lower, upper) bounds on `projected`, each d_j as known."""
        if self.projected is None:
            check.complain("log", "needs two BD modes before Crow's projection has bounds.")
        rate, y = 1 / self.projected, limits.normal_point(confidence) ** 2 / self.end
        highest = rate + y / 2 + math.sqrt(y) * math.sqrt(rate + y / 4)
        return 1 / highest, highest / rate / rate  # the bounds on the rate multiply to its square

    def stein_bounds(
        self, confidence: float = 0.9, fixed: Collection[str] | None = None
    ) -> tuple[float, float]:
        """Return (lower, upper) bounds on the MTBF once the named BD modes are fixed, or all.

        They come from Stein's own model, each d_j as known. Given theta, T times the rate of mode
        j is theta Gamma(N_j), and that of the unseen modes is theta Gamma(a). A flat prior on theta
        and on ln a gives the whole rate a mean and a variance, to which a lognormal is fitted.
        """
        delayed = {mode.name: mode for mode in self.delayed}
        if not delayed:
            check.complain("log", "needs a BD mode before Stein's projection has bounds.")
        names = delayed if fixed is None else {check.choice("fixed", x, delayed) for x in fixed}
        n = np.array([mode.failures for mode in delayed.values()], float)
        stays = np.array([1 - (k in names) * (x.effectiveness or 0) for k, x in delayed.items()])
        m, shown = len(n), self.end / self.demonstrated
        others = shown - n.sum()
        doubt = 2 * shown**2 / self.failures if self.extended else others + 0.5

        u = np.linspace(-3.5, 3.5, 701)  # a grid of x, finest near the estimate
        x = (self.pace * self.end + 1 / m) * np.exp(np.sinh(u))
        theta, log = x / (1 + x), np.log1p(x)  # given theta, a is Gamma(m) / ln(1 + x)
        weight = (n.sum() + 1) * np.log(theta) - m * np.log(log) - log + np.log(np.cosh(u))
        weight = np.exp(weight - weight.max())
        means = others + theta * (stays @ n + m / log)
        spreads = doubt + theta**2 * (stays**2 @ n + m / log + m / log**2)
        mean = np.average(means, weights=weight)
        variance = np.average(spreads + (means - mean) ** 2, weights=weight)
        estimate = shown - self.theta * float((1 - stays) @ n)
        factor = math.exp(
            limits.normal_point(confidence) * math.sqrt(math.log1p(variance / estimate**2))
        )
        return self.end / estimate / factor, self.end / estimate * factor

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Reasons not to trust the projections, a sentence or two each."""
        return tuple(_cautions(self))

    def to_frame(self) -> Any:
        """Return a DataFrame with a row for each mode."""
        return pd.DataFrame(map(asdict, self.modes)).rename(columns={"name": "mode"})


def project(
    log: Any, end: float, *, bias_corrected: bool = True, achieved: float = 1
) -> Projection:
    """Project the MTBF after the delayed fixes.

    `log` is a DataFrame or a list of dicts, a row for each failure and in any order: its time on
    one clock, its mode, the mode's kind and, for a BD mode, the effectiveness of its fix (0 to 1)
    and perhaps its cost. Without BC modes, a row for each mode will do, with the columns first and
    failures in place of time. The test ended at the set time `end`.

    With `bias_corrected`, the slopes take N - 1 and m - 1 for N and m; the handbooks print both
    forms. Each fix removes the share `achieved` of what it was judged to.
    """
    end, corrected = limits.within("end", end), check.flag("bias_corrected", bias_corrected)
    modes, times = gather(log, end, check.number("achieved", achieved, at_least=0, at_most=1))
    count = sum(mode.failures for mode in modes)
    # Each rate is held as the failures that it would bring in the time T, so that a perfect fix
    # of every failure leaves exactly 0.
    shown, trend = float(count), None
    if any(mode.kind == "BC" for mode in modes):
        if len(times) < max(count, 2) or times[0] == end:
            check.complain("log", "has BC modes, so it needs two or more failures, each timed.")
        shown *= crow_amsaa(times, end, corrected).beta  # r_D = N beta / T
    elif len(times) == count:
        trend = verdicts.laplace(np.array(times) / end, _SIGNIFICANCE)
    result = Projection(modes, end, corrected, end / shown, trend)
    if not (delayed := result.delayed):
        return result

    m, gain = len(delayed), sum(mode.gain for mode in delayed)  # g = sum d_j N_j / T
    if gain > shown:
        check.complain(
            "log",
            "contradicts the growth curve: its BD modes alone fail faster than the curve allows "
            f"at the end, so the fixes would remove a rate of {amount(gain / end)} from one of "
            f"{amount(shown / end)}. Check the kinds, or leave out the early part of the test.",
        )
    left = shown - gain  # r_GP = r_D - g
    x = _pace(sum(mode.failures for mode in delayed) / m)
    stein = end / (left + gain / (1 + x))  # r_S = r_D - theta g
    potential = end / left if left else math.inf
    result = replace(result, potential=potential, stein=stein, theta=x / (1 + x), pace=x / end)
    if m == 1 or delayed[0].first == end:
        return result
    beta = crow_amsaa([mode.first or 0 for mode in delayed], end, corrected).beta
    mean = sum(mode.effectiveness or 0 for mode in delayed) / m
    projected = end / (left + mean * m * beta)  # r_P = r_GP + mean(d_j) h
    return replace(result, projected=projected, beta=beta, new_mode_rate=m * beta / end)


def _pace(repeats: float) -> float:
    """Solve x = repeats ln(1 + x) for x > 0. The equation is convex, so Newton's steps fall."""
    x = repeats**2 - 1  # above the root, as ln(1 + x) <= x / sqrt(1 + x)
    while x > 0 and (step := (x - repeats * math.log1p(x)) / (1 - repeats / (1 + x))) > 1e-14 * x:
        x -= step
    return x


def _cautions(result: Projection) -> Iterator[str]:
    delayed = result.delayed
    seen = sum(mode.failures for mode in delayed)
    if not delayed:
        yield "There is nothing to project: no mode is of kind BD, to be fixed later."
    elif not result.theta:
        yield "No mode has repeated, so the gain from the fixes is unproven."
    elif seen < _FEW_FAILURES:
        yield f"The projections are rough: they rest on {counted(seen, 'BD failure')}."
    if delayed and result.projected is None:
        why = "one BD mode" if len(delayed) == 1 else "modes first seen at the very end"
        yield f"Crow's projection is withheld: {why} cannot show how fast new ones come."
    if result.beta and result.beta >= 1:
        yield (
            f"New modes are not thinning out (their slope beta is {amount(result.beta)}), so many "
            "more are to come. That can put Crow's projection below the demonstrated MTBF."
        )
    steady = sum(mode.failures for mode in result.modes if mode.kind != "BC")
    if delayed and result.extended and result.demonstrated > result.end / steady:
        yield (
            "The growth curve flatters this design, and so every projection: the modes not yet "
            f"fixed, by themselves, showed an MTBF of only {amount(result.end / steady)}."
        )
    if result.fit.significant:
        yield "The BD modes' first failures do not fit the curve behind Crow's projection."
    if result.trend and result.trend.significant:
        yield (
            f"The failure times show a trend ({result.trend.verdict}), yet with no BC mode the "
            "method takes it that nothing changed during the test."
        )
    if len({"".join(mode.name.casefold().split()) for mode in delayed}) < len(delayed):
        yield "Some names differ only in capitals or spaces, and count as two modes."
