"""The band and the advice of bayes_stopping, against growth curves that the page is not told."""

from __future__ import annotations

import numpy as np
from scipy.stats import binom

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import bayes_stopping as bs
from reliagrowth_kit._evidence import exact_bounds
from reliagrowth_kit.bayes_stopping import published

TEST_COST = 1000
PAPER = published.example_prior()
DESIGNS = np.arange(bs.MAX_STAGES + 1)

# A prior, the loss if all shipped items fail, and the trials after which the band is judged.
RIGHT = {
    "the paper's prior": (PAPER, 1e6, 30),
    "a vague prior, 0.9 to 0.99": (
        bs.Prior.from_curve(initial=0.9, final=0.99, growth_rate=0.35, strength=10),
        1e8,
        60,
    ),
    "a prior of 0.999 to 0.9999": (
        bs.Prior.from_curve(initial=0.999, final=0.9999, growth_rate=0.35, strength=5000),
        1e10,
        3000,
    ),
}
# True reliabilities by design, all met with the paper's prior and costs.
FAR_OFF = {
    "stuck at 0.3": np.full(DESIGNS.size, 0.3),
    "stuck at 0.8": np.full(DESIGNS.size, 0.8),
    "0.97 from the start": np.full(DESIGNS.size, 0.97),
    "slow growth from 0.3": 0.97 - 0.67 * 0.9**DESIGNS,
    "very slow growth from 0.1": 0.97 - 0.87 * 0.96**DESIGNS,
    "decline from 0.9": 0.5 + 0.4 * 0.8**DESIGNS,
}
LONG = ("stuck at 0.3", "very slow growth from 0.1", "decline from 0.9")  # scores of stages each
Cases = dict[str, tuple[bs.Prior, float, np.ndarray]]


def _believe(prior: bs.Prior, record: str) -> bs.Posterior:
    """Do as the page bids: in a conflict, or with no stage left, take the fitted prior."""
    if record.count("F") < prior.stages:
        belief = prior.update_from_record(record)
        if not bs.weigh(belief).conflict:
            return belief
    fitted = bs.Prior.from_curve(**bs.fit_curve(record, final=prior.mean[-1]))
    return fitted.update_from_record(record)


def _trials(truth: np.ndarray, record: str, most: int, rng: np.random.Generator) -> str:
    """Test up to the next failure, but at most so many items."""
    items = rng.geometric(max(1 - truth[record.count("F")], 1e-12))
    return record + ("S" * most if items > most else "S" * (items - 1) + "F")


def _band_holds(
    prior: bs.Prior, truth: np.ndarray, trials: int, rng: np.random.Generator, *, refit: bool
) -> bool:
    record = ""
    while len(record) < trials and record.count("F") < len(truth) - 1:
        record = _trials(truth, record, trials - len(record), rng)
    belief = _believe(prior, record) if refit else prior.update_from_record(record)
    lower, upper = belief.quantiles([0.05, 0.95])
    return bool(lower - 1e-12 <= truth[belief.stages_done] <= upper + 1e-12)


def _cost(
    prior: bs.Prior, truth: np.ndarray, release_cost: float, rng: np.random.Generator, *, page: bool
) -> float:
    """Run one program by the page, looking now and then, or by the paper's rule alone."""
    record = ""
    while record.count("F") < len(truth) - 1:
        belief = _believe(prior, record) if page else prior.update_from_record(record)
        prior = belief.prior
        decision = (bs.advise if page else bs.decide)(belief, TEST_COST, release_cost)
        if decision.stop:
            break
        look = decision.successes_to_stop or max(belief.successes_since, 4)
        record = _trials(truth, record, look if page else 10**5, rng)
    return TEST_COST * len(record) + release_cost * (1 - truth[record.count("F")])


def _least_cost(truth: np.ndarray, release_cost: float) -> float:
    failure = np.maximum(1 - truth, 1e-300)
    return float(
        min(TEST_COST * np.append(0, np.cumsum(1 / failure[:-1])) + release_cost * failure)
    )


def _loss(what: str, cases: Cases) -> Loss:
    """The page may lose no more on average than the paper's rule does."""
    ours, paper = _losses(cases, page=True), float(np.mean([*_losses(cases, page=False).values()]))
    where = max(ours, key=ours.__getitem__)
    what += f" (the paper's rule alone: {paper:.0%})"
    return Loss(what, float(np.mean(list(ours.values()))), float(ours[where]), where, paper)


def _coverage(what: str, held: dict[str, float], warned: str = "") -> Coverage:
    where = min(held, key=held.__getitem__)
    return Coverage(f"bayes_stopping: {what}", 0.9, float(held[where]), where, warned)


def _losses(cases: Cases, *, page: bool) -> dict[str, float]:
    rng = np.random.default_rng(2)
    return {
        name: sum(_cost(prior, truth, cost, rng, page=page) for truth in truths)
        / sum(_least_cost(truth, cost) for truth in truths)
        - 1
        for name, (prior, cost, truths) in cases.items()
    }


def _record_alone() -> dict[str, float]:
    held = {}
    for n in (5, 30, 300):
        lower, upper = np.transpose([exact_bounds(s, n) for s in range(n + 1)])
        for r in (0.3, 0.65, 0.9, 0.99, 0.9999):
            chances = binom.pmf(np.arange(n + 1), n, r)
            held[f"{n} trials at {r}"] = float(chances[(lower <= r) & (r <= upper)].sum())
    return held


def run(quick: bool) -> list[Coverage | Loss]:
    rng = np.random.default_rng(1)
    bands, programs = (600, 4) if quick else (1200, 16)
    right: Cases = {}
    held, held_far_off = {}, {}
    for name, (prior, cost, trials) in RIGHT.items():
        truths = prior.update().sample(bands)
        right[name] = prior, cost, truths[: 2 * programs]
        if prior is PAPER or not quick:
            held[name] = np.mean([_band_holds(prior, t, trials, rng, refit=False) for t in truths])
    wrong: Cases = {}
    for name, truth in FAR_OFF.items():
        if not (quick and name in LONG):
            wrong[name] = PAPER, 1e6, np.tile(truth, (programs, 1))
            runs = range(3 * programs // (1 + 2 * quick))
            held_far_off[name] = np.mean(
                [_band_holds(PAPER, truth, 30, rng, refit=True) for _ in runs]
            )
    warned = "The band is called the prior's, and the record's own bounds stand beside it."
    return [
        _coverage("band of the design in hand, prior right", held),
        _coverage("the same after 30 trials, prior far off", held_far_off, warned),
        _coverage("bounds from the record alone", _record_alone()),
        _loss("bayes_stopping: when to stop, prior right", right),
        _loss("bayes_stopping: when to stop, prior far off", wrong),
    ]
