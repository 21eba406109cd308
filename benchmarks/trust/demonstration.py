"""Verdicts and bounds of the demonstration tests, against simulated logs and growth tests."""

from __future__ import annotations

import itertools

import numpy as np

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import demonstration as demo

_TERMS = [(100, 150), (100, 300), (0.3, 0.6), (0.8, 0.9), (0.9999, 0.99995)]


def _verdict(test: demo.Demonstration, truth: float, random: np.random.Generator) -> demo.Verdict:
    count = 4 * test.allowed + 30
    if not test.one_shot:
        times = random.exponential(truth, count).cumsum()
        return test.judge(times[times <= test.length], test.length)
    return test.judge(
        np.where(random.random(int(test.length)) < truth, b"S", b"F").tobytes().decode()
    )


def _loss(what: str, found: dict[str, float], limit: float) -> Loss:
    where = max(found, key=found.__getitem__)
    return Loss(what, float(np.mean(list(found.values()))), found[where], where, limit)


def _coverage(what: str, found: dict[str, float]) -> Coverage:
    where = min(found, key=found.__getitem__)
    return Coverage(what, 0.9, found[where], where)


def _growth_tests(expected: float, runs: int, random: np.random.Generator) -> zip:
    """Draw the failures and the estimated MTBF of growth tests whose true current MTBF is 1."""
    n = random.poisson(expected, runs)
    n = n[n >= 3]  # the page takes no credit for fewer
    # The fitted beta is beta n / Gamma(n), whatever beta is, and the MTBF is T / (n beta).
    return zip(n.tolist(), (expected * random.gamma(n) / n**2).tolist(), strict=True)


def run(quick: bool) -> list[Coverage | Loss]:
    random, runs = np.random.default_rng(1), 400 if quick else 4000
    held, wrong, credited, passed, misled = {}, {}, {}, {}, {}
    for low, high in _TERMS[: 4 if quick else None]:
        fixed, wald = (
            f(low, high, 0.2, 0.2, low < 1) for f in (demo.fixed_length, demo.sequential)
        )
        for truth, mistake in ((low, "accept"), (high, "reject")):
            count = runs // (10 if fixed.length > 10_000 else 1)
            for kind, test in (("sequential", wald), ("fixed length", fixed)):
                verdicts = [_verdict(test, truth, random) for _ in range(count)]
                where = f"{kind}, {low} against {high}, truth {truth}"
                wrong[where] = float(np.mean([v.decision == mistake for v in verdicts]))
            bounds = np.array([verdict.bounds() for verdict in verdicts])
            held[where] = float(np.mean((bounds[:, 0] <= truth) & (truth <= bounds[:, 1])))
    for expected in (5, 30, 1000):
        fits = _growth_tests(expected, 10 * runs, random)
        # A bound at 90% holds when the credit gives the truth or more a chance of at most 0.9.
        credits = (demo.Credit(a := n * n / (2 * n + 1), a * m) for n, m in fits)
        credited[f"{expected} failures"] = float(
            np.mean([c.chance_above(1) <= 0.9 for c in credits])
        )
    for expected, (believed, found) in itertools.product((5, 30, 300), ((1, passed), (2, misled))):
        fits = _growth_tests(expected, runs // 2, random)
        tests = [demo.assurance(1, 1.5, 0.2, 0.2, n, believed * m) for n, m in fits]
        found[f"{expected} failures"] = float(np.mean([test.consumer_risk for test in tests]))
    name = "demonstration: "
    return [
        _coverage(name + "bounds from the log alone", held),
        _coverage(name + "the credit's lower bound on the MTBF", credited),
        _loss(name + "wrong verdicts at the two named levels, 20% asked", wrong, 0.22),
        _loss(name + "passes at the requirement, with a sound credit", passed, 0.5),
        _loss(name + "the same, if the growth test flatters twofold (the page warns)", misled, 1),
    ]
