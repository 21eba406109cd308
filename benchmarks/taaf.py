"""The study against plain Python, growth with size, and how much each rule loses."""

from __future__ import annotations

import math
import random

import numpy as np

from benchmarks.measure import Finding, Growth, Race, growth, medians
from reliagrowth_kit import taaf

LOGS = [math.log(max(t, 1)) for t in range(703)]


def plain_run(draw, curve, start, ceiling, q, lot_size, fries, u_max, a=0.7):
    """One run as published, on Python floats, with no wasted test.

    It skips a Fries forecast that cannot matter. The kit skips by a bound instead, which costs
    Python more than the one exponential that it saves.
    """
    r, peak, peak_trial, signal, reached = start, lot_size * curve[0], 1, 0, 0.0
    m = c = 0
    smoothed = log_sum = log_mean = step = f = s = 0.0
    for t in range(1, lot_size + 1):
        counts, u = m > 0, draw()
        if u < r:
            c += 1
        else:
            if not signal and fries:
                log_sum += LOGS[t]
                log_mean, step = log_sum / (m + 1), LOGS[m + 2] - LOGS[m + 1]
            elif not signal:
                x = (c + 1) / (c + 3)
                smoothed = a * x + (1 - a) * smoothed if m else x
            m, c = m + 1, 0
            if counts and u - r < q * (1 - r):
                r = curve[m]
        left = lot_size - t
        if counts and left * r > peak * (1 + 1e-13):
            peak, peak_trial = left * r, t
        if signal:
            if left * ceiling <= peak:
                break
        elif m:
            if fries:
                e, b = s, LOGS[t + 1] - log_mean
                if c == 0 and m > 1:
                    e = 1 - 1 / (t * (math.exp((LOGS[t] - log_mean) * step) - 1))
                s = 1 - 1 / ((t + 1) * (math.exp(b * step) - 1))
                if (left - 1) * s > left * e:
                    continue
                power = b * m / (m + 1) * (LOGS[m + 2] - LOGS[m + 1])
                f = 1 - 1 / ((t + 1) * (math.exp(power) - 1))
            else:
                e = a * (c + 1) / (c + 2) + (1 - a) * smoothed if c else smoothed
                s = a * (c + 2) / (c + 3) + (1 - a) * smoothed
                f = a * ((c + 1) / (c + 3) if c else 0.5) + (1 - a) * e
            then = max(f, s) if u_max else f * (1 - e) + s * e
            if counts and e > 0 and (left - 1) * then <= left * e:
                signal, reached = t, r
    if not signal:
        signal, reached = lot_size, r
    return signal - peak_trial, reached, 1 - (lot_size - signal) * reached / peak, signal / lot_size


def plain_study(runs: int) -> list:
    """Return each row's means and variances."""
    draw, rows = random.Random(1).random, []
    for fries, u_max in (True, True), (False, True), (False, False):
        for case in taaf.thesis_design(as_published=True):
            curve, start, ceiling, q, _ = case._truth()
            given = draw, curve.tolist(), start, ceiling, q, case.lot_size, fries, u_max
            measures = np.array([plain_run(*given) for _ in range(runs)])
            rows.append((measures.mean(axis=0), measures.var(axis=0, ddof=1)))
    return rows


def study_race() -> Race:
    plain: list = []
    kit, baseline = medians(taaf.study, lambda: plain.extend(plain_study(1000)), repeats=3)
    theirs, ours = np.mean([row[0][2] for row in plain]), taaf.study()["mean_utility_lost"].mean()
    note = f"mean utility lost {ours:.2%}, against {theirs:.2%} in plain Python"
    work = "`taaf.study`, 243 x 1000 runs"
    return Race(work, "the same algorithm in plain Python", kit, baseline, 40, note)


def losses(what: str, cases: list[taaf.Scenario], bar: float | None = None) -> Finding:
    lost = taaf.compare_rules(cases, runs=2000 if bar else 500).utility_lost
    measured = ", ".join(f"{name} {value:.2%}" for name, value in lost.items())
    if bar:
        target, met = f"look-ahead at most {bar:.1%}", lost["Look-ahead"] <= bar
    else:
        target = "look-ahead below U-max and U-exp"
        met = lost["Look-ahead"] < min(lost["U-max"], lost["U-exp"])
    return Finding(f"taaf: mean utility lost, {what}", measured, target, met)


def crossover(as_published: bool) -> Finding:
    cases = taaf.thesis_design(as_published=as_published)
    lot = taaf.loss_by_lot_size(cases, [taaf.UMax(), taaf.UExp()], runs=1000).crossover
    reading = "growth as published" if as_published else "clean growth"
    what = f"taaf: lot size at which U-max overtakes U-exp, {reading}"
    met = lot is not None and 75 < lot < 350
    return Finding(what, f"{lot:.0f}" if lot else "none", "between the thesis's 75 and 350", met)


def run() -> list[Race | Growth | Finding]:
    small, large = taaf.Scenario(lot_size=350), taaf.Scenario(lot_size=3500)
    same = taaf.study(200, threads=1).equals(taaf.study(200, threads=4))
    return [
        study_race(),
        Finding(
            "taaf: the study on 1 thread and on 4", "equal" if same else "unequal", "equal", same
        ),
        growth("`taaf.study`, 1,000 runs", "linear", taaf.study, lambda: taaf.study(10_000)),
        growth(
            "`taaf.compare_rules`, a lot of 350",
            "at most linear",
            lambda: taaf.compare_rules(small),
            lambda: taaf.compare_rules(large),
        ),
        growth(
            "`taaf.run_once`, a lot of 350",
            "linear",
            lambda: taaf.run_once(small),
            lambda: taaf.run_once(large),
        ),
        losses("the thesis's 81 scenarios", taaf.thesis_design(), 0.032),
        losses("the wide design", taaf.wide_design(), 0.052),
        *(
            losses(f"unusual growth: {kind}", cases)
            for kind, cases in taaf.unusual_designs().items()
        ),
        crossover(as_published=False),
        crossover(as_published=True),
    ]
