"""The paper's table of expected losses: every plan, as it looked after each finished stage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from reliagrowth_kit._results import Result
from reliagrowth_kit.bayes_stopping._solver import rules
from reliagrowth_kit.bayes_stopping._solver.mixture import Array
from reliagrowth_kit.bayes_stopping.decision import _check_costs
from reliagrowth_kit.bayes_stopping.posterior import Posterior, Prior, _as_posterior

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class LossTable(Result):
    """The paper's Table 1 for any data.

    Attributes
    ----------
    rows
        Row i holds L(i), ..., L(m) as they stood just after stage i.
    best_stages
        For each row, the stage with the least loss.
    """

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
        import pandas as pd

        lines = [
            (done, stage, value, stage == self.best_stages[done])
            for done, row in enumerate(self.rows)
            for stage, value in enumerate(row, done)
        ]
        return pd.DataFrame(
            lines, columns=["stages_done", "stop_after_stage", "expected_loss", "best"]
        )


def loss_table(
    posterior: Posterior | Prior, test_cost: float, release_cost: float, *, loss: str = "linear"
) -> LossTable:
    """Return the expected losses before any test and after each finished stage; see `decide`."""
    posterior = _as_posterior(posterior)
    costs = _check_costs(test_cost, release_cost, loss)
    history = posterior._history
    beliefs = [*(stage.start for stage in history.finished), history.last_start]
    plans = [rules.plans(belief, costs) for belief in beliefs]
    rows = tuple(plan.losses for plan in plans)
    best = tuple(done + int(plan.best) for done, plan in enumerate(plans))
    return LossTable(posterior, costs.test, costs.release, loss, rows, best)
