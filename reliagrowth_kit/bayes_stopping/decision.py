"""Stop or go on? The paper's stage rule, and the item rule.

The stage rule goes on if some loss L(e), as in the package's docstring, is below that of releasing
now. The item rule also goes on while a single item is worth its cost, so it can start a stage that
it will not finish. Money already spent is not counted. Neither rule is exactly optimal.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliagrowth_kit import _checks
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result
from reliagrowth_kit.bayes_stopping._solver import rules
from reliagrowth_kit.bayes_stopping._solver.mixture import Array
from reliagrowth_kit.bayes_stopping.posterior import Posterior, Prior, _as_posterior

MIN_COST = 1e-9
MAX_COST = 1e15
_LONG_STAGE = 1000  # items
_POWERS = {"linear": 1, "quadratic": 2}


@dataclass(frozen=True, repr=False, eq=False)
class Decision(Result):
    """What a rule says now, and what is expected to follow.

    `stop` says whether to release the design in hand. `best_stage` ends the best fixed plan,
    which has the least `expected_loss`, the sum of `testing_losses` and `release_losses`.

    Attributes
    ----------
    expected_stages, expected_items, expected_cost, final_reliability, planned_loss
        What is still to come under the present plan. That is to test through `best_stage`; or,
        where only the item rule goes on, until the next failure or `successes_to_stop`. Later
        results revise the plan, and `simulate` gives the averages that allow for this.
    successes_to_stop
        The item rule stops after this many more successes in a row. None under the stage rule,
        and where tests are free and so never stop paying.
    item_value
        The fall in release loss expected from one more item, to set against `test_cost`.
    one_stage_stop, convex
        What the paper's shortcut says, which looks only one stage ahead; and whether the gains
        from the remaining fixes never rise, so that it is sure to agree with the stage rule.
    """

    posterior: Posterior
    test_cost: float
    release_cost: float
    loss: str
    rule: str
    stop: bool
    best_stage: int
    expected_stages: float
    expected_items: float
    final_reliability: float
    planned_loss: float
    successes_to_stop: int | None
    item_value: float
    one_stage_stop: bool
    testing_losses: Array
    release_losses: Array

    _shown = ("rule", "stop", "best_stage", "expected_items", "expected_cost", "advice")

    @property
    def expected_cost(self) -> float:
        return self.test_cost * self.expected_items if self.test_cost else 0.0

    @property
    def convex(self) -> bool:
        return self._first_rise is None

    @property
    def _first_rise(self) -> int | None:
        """The first later stage whose fix is expected to gain more than the one before."""
        gains = self.posterior.prior.increments
        later = range(self.posterior.stages_done + 2, len(gains) - 1)
        return next((k for k in later if gains[k] > gains[k - 1] * (1 + 1e-12)), None)

    @property
    def stopping_stages(self) -> np.ndarray:
        """The stages after which one can still release; the first means now."""
        return np.arange(self.posterior.stages_done, self.posterior.prior.stages + 1)

    @property
    def losses(self) -> Array:
        """The expected loss at each of `stopping_stages`; infinite past an endless stage."""
        return self.testing_losses + self.release_losses

    @property
    def expected_loss(self) -> pd.Series:
        """`losses` as a Series, by the last stage tested."""
        return self.to_frame()["expected_loss"]

    def to_frame(self) -> pd.DataFrame:
        """Return the expected loss and its two parts, by the last stage tested."""
        parts = {"testing": self.testing_losses, "release": self.release_losses}
        index = pd.Index(self.stopping_stages, name="stop_after_stage")
        return pd.DataFrame(parts, index).assign(expected_loss=self.losses)

    def item_values(self, successes: Sequence[int]) -> Array:
        """Return what `item_value` would be after each number of further successes in a row."""
        counts = _checks.numbers(
            "successes", successes, fewest=1, most=10_000, at_least=0, at_most=1e30
        )
        later = self.posterior._history.now.after_successes(np.array(counts)[:, None])
        return rules.item_value(later, _check_costs(self.test_cost, self.release_cost, self.loss))

    @property
    def advice(self) -> str:
        """The decision and its reason, in words."""
        done = self.posterior.stages_done
        if done == self.posterior.prior.stages:
            return "Stop and release: every stage that the prior allows is finished."
        if self.stop:
            what = "stage" if self.rule == "stage" else "stage, nor even one more item,"
            return f"Stop and release: no further {what} is expected to repay its cost."
        if self.best_stage > done:
            text = f"Go on: the best fixed plan tests to the end of stage {self.best_stage}."
        else:
            text = "Go on: one more item is worth its cost, though a whole stage is not."
        if count := self.successes_to_stop:
            text += f" Stop after {_run_of(count)}; after a failure, decide again."
        return text

    @property
    def cautions(self) -> tuple[str, ...]:
        """Where the paper's conditions fail for this case, in words."""
        notes = []
        done = self.posterior.stages_done
        if rise := self._first_rise:
            misled = self.one_stage_stop and self.best_stage > done
            notes.append(
                f"The fix after stage {rise} is expected to gain more than the one before it, so "
                "the paper's convexity condition fails. Looking only one stage ahead "
                f"{'would' if misled else 'could'} stop too early; this advice weighs every stage."
            )
        endless = np.isinf(self.posterior.expected_lengths)
        if endless.any():
            entry = " Only the item rule can enter such a stage." if self.test_cost else ""
            notes.append(
                f"From stage {done + 1 + endless.argmax()} on, a stage's expected length is "
                f"infinite: the prior gives real weight to a design that almost never fails.{entry}"
            )
        if self.rule == "stage" and self.posterior.successes_since and len(endless):
            notes.append(
                f"Stage {done + 1} is unfinished, and the paper decides only after a failure. "
                "The item rule is made for this case."
            )
        return tuple(notes)


def decide(
    posterior: Posterior | Prior,
    test_cost: float,
    release_cost: float,
    *,
    loss: str = "linear",
    rule: str = "stage",
) -> Decision:
    """Say whether to release the design in hand or to go on testing.

    A prior stands for the moment before any test. Each cost is 0, or from `MIN_COST` to
    `MAX_COST`. `loss` is "linear" or "quadratic" in the chance of failure at release. `rule` is
    "stage", the paper's, or "item", which can stop in mid-stage.
    """
    posterior = _as_posterior(posterior)
    costs = _check_costs(test_cost, release_cost, loss)
    rule = _checks.choice("rule", rule, ("stage", "item"))
    now = posterior._history.now
    plans = rules.Plans(now, costs)
    value = float(rules.item_value(now, costs))
    ahead = int(plans.best)
    stop = ahead == 0 and not (rule == "item" and value > costs.test)

    run = 0 if rule == "item" and stop else None
    if rule == "item" and not stop and costs.test:
        run = max(int(rules.successes_to_stop(now, costs)), 1)

    stages, items = float(ahead), float(plans.items[ahead])
    reliability = float(posterior.mean[now.design + ahead])
    planned = float(plans.losses[ahead])
    if run and not ahead:
        stages = -math.expm1(min(now.log_chance_of_run(float(run)), 0))
        items = rules.expected_items_within(now, run)
        reliability = min(reliability + rules.removed_within(now, run, 1), 1.0)
        planned += costs.test * items - costs.release * rules.removed_within(now, run, costs.power)

    return Decision(
        posterior=posterior,
        test_cost=costs.test,
        release_cost=costs.release,
        loss=loss,
        rule=rule,
        stop=stop,
        best_stage=now.design + ahead,
        expected_stages=stages,
        expected_items=items,
        final_reliability=reliability,
        planned_loss=planned,
        successes_to_stop=run,
        item_value=value,
        one_stage_stop=not plans.pays[:2].any(),
        testing_losses=plans.testing,
        release_losses=plans.release,
    )


def advise(
    posterior: Posterior | Prior, test_cost: float, release_cost: float, *, loss: str = "linear"
) -> Decision:
    """Follow the stage rule, unless it stops only because a whole stage cannot be afforded.

    Where the next stage is expected to take over 1,000 items, or endlessly many, and the item
    rule goes on, this returns the item rule's decision. The parameters are as for `decide`.
    """
    by_stage = decide(posterior, test_cost, release_cost, loss=loss)
    long = (by_stage.posterior.expected_lengths[:1] > _LONG_STAGE).any()
    if by_stage.stop and long and by_stage.item_value > by_stage.test_cost:
        return decide(by_stage.posterior, test_cost, release_cost, loss=loss, rule="item")
    return by_stage


@dataclass(frozen=True, repr=False, eq=False)
class LossTable(Result):
    """The paper's Table 1 for any data. Row i of `rows` holds L(i), ..., L(m) after stage i."""

    posterior: Posterior
    test_cost: float
    release_cost: float
    loss: str
    rows: tuple[Array, ...]
    best_stages: tuple[int, ...]

    _shown = ("best_stages", "first_stop")

    @property
    def first_stop(self) -> int | None:
        """The stage after which the stage rule first said stop, if it has."""
        return next((i for i, best in enumerate(self.best_stages) if best == i), None)

    def to_frame(self) -> pd.DataFrame:
        """Return one line for each loss: stages_done, stop_after_stage, expected_loss, best."""
        lines = [
            (done, stage, value, stage == self.best_stages[done])
            for done, row in enumerate(self.rows)
            for stage, value in enumerate(row, done)
        ]
        names = ["stages_done", "stop_after_stage", "expected_loss", "best"]
        return pd.DataFrame(lines, columns=names)


def loss_table(
    posterior: Posterior | Prior, test_cost: float, release_cost: float, *, loss: str = "linear"
) -> LossTable:
    """Return the expected losses before any test and after each finished stage; see `decide`."""
    posterior = _as_posterior(posterior)
    costs = _check_costs(test_cost, release_cost, loss)
    plans = [rules.Plans(belief, costs) for belief in posterior._history.starts]
    rows = tuple(plan.losses for plan in plans)
    best = tuple(done + int(plan.best) for done, plan in enumerate(plans))
    return LossTable(posterior, costs.test, costs.release, loss, rows, best)


def _run_of(successes: int) -> str:
    return "1 more success" if successes == 1 else f"{successes:,} more successes in a row"


def _check_costs(test_cost: float, release_cost: float, loss: str) -> rules.Costs:
    def cost(name: str, value: float) -> float:
        value = _checks.number(name, value, at_least=0, at_most=MAX_COST)
        if 0 < value < MIN_COST:
            _checks.refuse(name, value, f"0 or at least {MIN_COST:g}")
        return value

    power = _POWERS[_checks.choice("loss", loss, _POWERS)]
    return rules.Costs(cost("test_cost", test_cost), cost("release_cost", release_cost), power)
