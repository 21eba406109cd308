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
from reliagrowth_kit.bayes_stopping._solver import rules
from reliagrowth_kit.bayes_stopping._solver.mixture import Array, Mixture
from reliagrowth_kit.bayes_stopping.decision import _check_costs
from reliagrowth_kit.bayes_stopping.posterior import Posterior, Prior, _as_posterior

MAX_RUNS = 500_000
MAX_SIMULATION_WORK = 10**9
_BATCH = 4000
_MEANS = ("expected_stages", "expected_items", "final_reliability")
# What is logged of each run: three things that happened, then three as they were expected.
_LOG = ("stages", "tried", "failure", "mean_items", "mean_failure", "mean_loss")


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
    ways = {"fixed plan": _fixed_plan, "stage rule": _stage_rule, "item rule": _item_rule}
    logs = np.zeros((len(ways), runs), [(name, float) for name in _LOG]).view(np.recarray)
    for start in range(0, runs, _BATCH):
        size = min(_BATCH, runs - start)
        # Each design's true Q, and the items that it would take to fail, as [design, run].
        c = now.draw_counts(size, rng)
        failure = now.draw_future(rng.beta(now.q[c], now.p[c]), rng)
        # Geometric by inversion, in floats: a nearly perfect design outlasts any integer type.
        hazard = -np.log1p(-np.clip(failure, 1e-100, 1 - 1e-16))
        lengths = 1 + np.floor(rng.standard_exponential(failure.shape) / hazard)
        for follow, log in zip(ways.values(), logs[:, start : start + size], strict=True):
            follow(now, costs, lengths, log)
            log.failure = failure[log.stages.astype(int), np.arange(size)]
        report((start + size) / runs)

    fixed, by_stage, by_item = (_summarise(*way, costs) for way in zip(ways, logs, strict=True))
    saving = logs[1].mean_loss - logs[2].mean_loss
    inputs = posterior, costs.test, costs.release, loss, runs, seed
    saved = float(saving.mean()), _standard_error(saving)
    return Simulation(*inputs, fixed, by_stage, by_item, *saved)


def _fixed_plan(now: Mixture, costs: rules.Costs, lengths: Array, log: np.recarray) -> None:
    plans = rules.Plans(now, costs)
    ahead = int(plans.best)
    log.stages, log.tried = ahead, lengths[:ahead].sum(0)
    log.mean_items, log.mean_loss = plans.items[ahead], plans.losses[ahead]
    log.mean_failure = now.future_failure_moments(1)[ahead]


def _stage_rule(now: Mixture, costs: rules.Costs, lengths: Array, log: np.recarray) -> None:
    """Take all runs through the stages together, dropping each when no plan pays."""
    active, belief = np.arange(len(log)), now.after_successes(np.zeros((len(log), 1)))
    first = rules.Plans(now, costs)
    planned, log.mean_loss = first.best, first.losses[first.best]
    for length in lengths:
        plans, rows = rules.Plans(belief, costs), np.arange(len(active))
        best = plans.best
        log.mean_loss[active] -= plans.losses[rows, planned] - plans.losses[rows, best]
        log.mean_failure[active] = belief.failure_moment(1)
        going = best > 0
        active, planned = active[going], best[going] - 1
        if not len(active):
            break
        log.stages[active] += 1
        log.tried[active] += length[active]
        log.mean_items[active] += plans.items[going, 1]
        belief = _fail_and_fix(belief[going].after_successes(length[active, None] - 1))


def _item_rule(now: Mixture, costs: rules.Costs, lengths: Array, log: np.recarray) -> None:
    """Take all runs through the stages together, dropping each that stops before it fails."""
    active, belief = np.arange(len(log)), now.after_successes(np.zeros((len(log), 1)))
    for length in lengths:
        # Successes only push towards stopping: to try the failing item is to try them all.
        last_item = belief.after_successes(length[active, None] - 1)
        going = rules.item_rule_goes_on(last_item, costs)
        stopped, active, stopping = active[~going], active[going], belief[~going]
        successes = rules.successes_to_stop(stopping, costs)
        released = stopping.after_successes(successes[:, None])
        log.tried[stopped] += successes
        log.mean_failure[stopped] = released.failure_moment(1)
        log.mean_loss[stopped] = costs.release * released.failure_moment(costs.power)
        if not len(active):
            break
        log.stages[active] += 1
        log.tried[active] += length[active]
        belief = _fail_and_fix(last_item[going])
    log.mean_items = log.tried
    log.mean_loss += costs.test * log.tried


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


def _summarise(name: str, log: np.recarray, costs: rules.Costs) -> Outcome:
    return Outcome(
        name=name,
        expected_loss=float(log.mean_loss.mean()),
        standard_error=_standard_error(log.mean_loss),
        expected_stages=float(log.stages.mean()),
        expected_items=float(log.mean_items.mean()),
        final_reliability=max(1 - float(log.mean_failure.mean()), 0.0),
        losses=costs.test * log.tried + costs.release * log.failure**costs.power,
        stages=log.stages.copy(),
        items=log.tried.copy(),
        reliabilities=1 - log.failure,
    )
