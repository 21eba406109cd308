"""The classical fits: their speed and its growth. Their coverage is in the trust table."""

from __future__ import annotations

from numpy.typing import ArrayLike

from benchmarks.measure import Finding, Growth, Race, growth, medians
from reliagrowth_kit import tracking
from reliagrowth_kit.tracking import published

TRUTH = published.example_truth()


def _answer(times: ArrayLike, end: float | None = None) -> object:
    return tracking.advise(tracking.crow_amsaa(times, end), 200)


def run() -> list[Race | Growth | Finding]:
    times = published.example_times()
    tenfold, long, longest = (
        tracking.simulate_times(TRUTH, failures=n) for n in (10 * times.size, 10_000, 100_000)
    )
    few, many = (
        tracking.simulate_stages(tracking.stage_curve(n, initial=0.5, limit=0.92, pace=0.55), 40)
        for n in (8, 80)
    )
    seconds = medians(lambda: _answer(times, TRUTH.end), lambda: _answer(times), repeats=30)
    short = tracking.study(TRUTH, failures=10, runs=20_000)
    plain, corrected, _ = short.summary()["bias"]
    return [
        Finding(
            "tracking.crow_amsaa with its bounds, both verdicts and the advice",
            f"{seconds[0] * 1e3:.1f} ms ended at a set time, {seconds[1] * 1e3:.1f} at a failure",
            "under 10 ms",
            max(seconds) < 0.01,
        ),
        Finding(
            "tracking: bias of the growth rate from 10 failures, plain and corrected",
            f"{plain:+.3f} and {corrected:+.3f}",
            "smaller when corrected",
            abs(corrected) < abs(plain),
        ),
        growth(
            f"tracking.crow_amsaa, {times.size} and {tenfold.size} failures",
            "at most linear",
            lambda: _answer(times),
            lambda: _answer(tenfold),
        ),
        growth(
            "tracking.crow_amsaa, 10,000 and 100,000 failures",
            "linear",
            lambda: _answer(long),
            lambda: _answer(longest),
        ),
        growth(
            "tracking.stage_fits by likelihood, 8 and 80 stages",
            "linear",
            lambda: tracking.stage_fits(*few, "likelihood"),
            lambda: tracking.stage_fits(*many, "likelihood"),
        ),
    ]
