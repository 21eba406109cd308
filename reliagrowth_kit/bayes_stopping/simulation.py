"""The best fixed plan, the stage rule and the item rule, tried on the same simulated programs.

Each run draws a true growth curve from the belief, and the length that each stage would have.
Stage lengths are heavy-tailed: their variance is infinite once the prior's β E[Q] is 2 or less,
and a plain average would then have no standard error. So the averages use what each run expected,
given what it knew at the time, which keeps the mean and removes the tail:

- fixed plan: its expected loss, which is exact;
- stage rule: that, less the saving expected from each change of plan along the run;
- item rule: the items really tried, which the rule itself bounds, and the expected release loss.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Progress, Result
from reliagrowth_kit.bayes_stopping._solver import curve, rules
from reliagrowth_kit.bayes_stopping._solver.mixture import Array, Mixture
from reliagrowth_kit.bayes_stopping.decision import _check_costs
from reliagrowth_kit.bayes_stopping.posterior import Posterior, Prior, _as_posterior

MAX_RUNS = 500_000
MAX_SIMULATION_WORK = 10**9
_BATCH = 4000
_MEANS = ("expected_stages", "expected_items", "final_reliability")

# What is kept of each run: three things that happened, then three as they were expected.
_KEPT = 6
_STAGES, _ITEMS, _FAILURE, _MEAN_ITEMS, _MEAN_FAILURE, _MEAN_LOSS = range(_KEPT)


@dataclass(frozen=True, repr=False, eq=False)
class Outcome(Result):
    """How one way of stopping fared.

    `losses` (test cost plus release loss), `stages`, `items` and the `reliabilities` released
    are by run. The other figures are their means, and the standard error of the first.
    """

    name: str
    expected_loss: float
    standard_error: float
    expected_stages: float
    expected_items: float
    final_reliability: float
    losses: Array
    stages: Array
    items: Array
    reliabilities: Array

    _shown = ("expected_loss", "standard_error", *_MEANS)


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Result):
    """Three ways of stopping, compared.

    The `fixed_plan` keeps to the number of stages that looks best now. `item_saving` is what the
    item rule saves over the stage rule, and its standard error is from paired runs.
    """

    posterior: Posterior
    test_cost: float
    release_cost: float
    loss: str
    runs: int
    seed: int
    fixed_plan: Outcome
    stage_rule: Outcome
    item_rule: Outcome
    item_saving: float
    item_saving_error: float

    _shown = ("runs", "expected_losses", "item_saving", "item_saving_error")

    @property
    def outcomes(self) -> tuple[Outcome, Outcome, Outcome]:
        """The fixed plan, the stage rule and the item rule."""
        return self.fixed_plan, self.stage_rule, self.item_rule

    @property
    def expected_losses(self) -> dict[str, float]:
        """The expected loss of each, by name."""
        return {outcome.name: outcome.expected_loss for outcome in self.outcomes}

    def to_frame(self) -> pd.DataFrame:
        """Return the averages, with a row for each way of stopping."""
        columns = {name: [getattr(o, name) for o in self.outcomes] for name in Outcome._shown}
        return pd.DataFrame(columns, index=pd.Index(list(self.expected_losses), name="rule"))


def simulate(
    posterior: Posterior | Prior,
    test_cost: float,
    release_cost: float,
    *,
    loss: str = "linear",
    runs: int = 20_000,
    seed: int = 1,
    progress: Progress | None = None,
) -> Simulation:
    """Compare the ways of stopping on programs drawn from a prior, or onward from a posterior.

    The costs are as for `decide`, but tests must cost something. `runs` is from 2 to `MAX_RUNS`,
    and times the prior's stages squared at most `MAX_SIMULATION_WORK`.
    """
    posterior = _as_posterior(posterior)
    costs = _check_costs(test_cost, release_cost, loss)
    if not costs.test:
        _checks.refuse("test_cost", test_cost, "above 0 to compare the rules")
    most = min(MAX_RUNS, MAX_SIMULATION_WORK // posterior.prior.stages**2)
    runs, seed = _checks.whole("runs", runs, at_least=2, at_most=most), _checks.seed(seed)
    report = _checks.progress(progress)

    now, rng = posterior._history.now, np.random.default_rng(seed)
    ways = {"fixed plan": _follow_plan, "stage rule": _follow_stage_rule}
    ways["item rule"] = _follow_item_rule
    kept = np.empty((len(ways), _KEPT, runs))
    for start in range(0, runs, _BATCH):
        end = min(start + _BATCH, runs)
        programs = _draw_programs(now, end - start, rng)
        kept[..., start:end] = [follow(now, costs, *programs) for follow in ways.values()]
        report(end / runs)

    fixed, by_stage, by_item = (_summarise(*way, costs) for way in zip(ways, kept, strict=True))
    saving = kept[1, _MEAN_LOSS] - kept[2, _MEAN_LOSS]
    inputs = posterior, costs.test, costs.release, loss, runs, seed
    saved = float(saving.mean()), _standard_error(saving)
    return Simulation(*inputs, fixed, by_stage, by_item, *saved)


def _draw_programs(now: Mixture, runs: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw each design's true Q, and the items it would take to fail, both as [design, run]."""
    c = curve.draw_counts(now, runs, rng)
    failure = curve.draw_future(now, rng.beta(now.q[c], now.p[c]), rng)
    # Geometric by inversion, in floats: a nearly perfect design outlasts any integer type.
    hazard = -np.log1p(-np.clip(failure, 1e-100, 1 - 1e-16))
    return failure, 1 + np.floor(rng.standard_exponential(failure.shape) / hazard)


def _follow_plan(now: Mixture, costs: rules.Costs, failure: Array, lengths: Array) -> Array:
    plans = rules.plans(now, costs)
    ahead = int(plans.best)
    kept = np.empty((_KEPT, failure.shape[1]))
    kept[_STAGES], kept[_ITEMS], kept[_FAILURE] = ahead, lengths[:ahead].sum(0), failure[ahead]
    kept[_MEAN_ITEMS], kept[_MEAN_LOSS] = plans.items[ahead], plans.losses[ahead]
    kept[_MEAN_FAILURE] = curve.future_failure_moments(now, 1)[ahead]
    return kept


def _follow_stage_rule(now: Mixture, costs: rules.Costs, failure: Array, lengths: Array) -> Array:
    """Take all runs through the stages together, dropping each when no plan pays."""
    kept, active, belief = _start(now, failure.shape[1])
    first = rules.plans(now, costs)
    kept[_MEAN_LOSS] = first.losses[first.best]
    planned = np.full(len(active), first.best)
    for ahead in range(len(failure)):
        plans, rows = rules.plans(belief, costs), np.arange(len(active))
        losses, best = plans.losses, plans.best
        kept[_MEAN_LOSS, active] -= losses[rows, planned] - losses[rows, best]
        going = best > 0
        _release(kept, active[~going], ahead, failure, _select(belief, ~going))
        active, planned = active[going], best[going] - 1
        if not len(active):
            break
        length = lengths[ahead, active]
        kept[_ITEMS, active] += length
        kept[_MEAN_ITEMS, active] += plans.items[going, 1]
        belief = _fail_and_fix(_select(belief, going).after_successes(length[:, None] - 1))
    return kept


def _follow_item_rule(now: Mixture, costs: rules.Costs, failure: Array, lengths: Array) -> Array:
    """Take all runs through the stages together, dropping each that stops before it fails."""
    kept, active, belief = _start(now, failure.shape[1])
    for ahead in range(len(failure)):
        length = lengths[ahead, active]
        # Successes only push towards stopping: to try the failing item is to try them all.
        last_item = belief.after_successes(length[:, None] - 1)
        going = rules.item_rule_goes_on(last_item, costs)
        stopped, stopping = active[~going], _select(belief, ~going)
        successes = rules.successes_to_stop(stopping, costs)
        released = stopping.after_successes(successes[:, None])
        _release(kept, stopped, ahead, failure, released)
        kept[_ITEMS, stopped] += successes
        kept[_MEAN_LOSS, stopped] = costs.release * released.failure_moment(costs.power)
        active = active[going]
        if not len(active):
            break
        kept[_ITEMS, active] += length[going]
        belief = _fail_and_fix(_select(last_item, going))
    kept[_MEAN_ITEMS] = kept[_ITEMS]
    kept[_MEAN_LOSS] += costs.test * kept[_ITEMS]
    return kept


def _start(now: Mixture, runs: int) -> tuple[Array, np.ndarray, Mixture]:
    """Return an empty log, the numbers of the runs still going, and a belief for each."""
    tried, log_weights = np.full((runs, 1), now.tried), np.tile(now.log_weights, (runs, 1))
    beliefs = Mixture(now.shapes, now.design, tried, log_weights)
    return np.zeros((_KEPT, runs)), np.arange(runs), beliefs


def _release(kept: Array, runs: np.ndarray, ahead: int, failure: Array, belief: Mixture) -> None:
    kept[_STAGES, runs], kept[_FAILURE, runs] = ahead, failure[ahead, runs]
    kept[_MEAN_FAILURE, runs] = belief.failure_moment(1)


def _select(belief: Mixture, chosen: np.ndarray) -> Mixture:
    tried = np.asarray(belief.tried)[chosen]
    return Mixture(belief.shapes, belief.design, tried, belief.log_weights[chosen])


def _fail_and_fix(belief: Mixture) -> Mixture:
    """Move many runs to the next design with one matrix product."""
    failed = belief.after_failure()
    # Plain weights are safe here: data drawn from the model revive a weight of 1e-300 only
    # with about that chance.
    thinning = np.exp(failed.shapes.log_thinning(failed.design, len(failed.q)))
    log_weights = np.log(np.maximum(failed.weights @ thinning, 1e-300))
    return Mixture(failed.shapes, failed.design + 1, failed.tried, log_weights)


def _standard_error(values: Array) -> float:
    # Shifted, so that equal values give exactly 0.
    return float((values - values[0]).std(ddof=1) / np.sqrt(len(values)))


def _summarise(name: str, kept: Array, costs: rules.Costs) -> Outcome:
    return Outcome(
        name=name,
        expected_loss=float(kept[_MEAN_LOSS].mean()),
        standard_error=_standard_error(kept[_MEAN_LOSS]),
        expected_stages=float(kept[_STAGES].mean()),
        expected_items=float(kept[_MEAN_ITEMS].mean()),
        final_reliability=max(1 - float(kept[_MEAN_FAILURE].mean()), 0.0),
        losses=costs.test * kept[_ITEMS] + costs.release * kept[_FAILURE] ** costs.power,
        stages=kept[_STAGES].copy(),
        items=kept[_ITEMS].copy(),
        reliabilities=1 - kept[_FAILURE],
    )
