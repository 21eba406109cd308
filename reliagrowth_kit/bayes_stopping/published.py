"""The example of van Dorp, Mazzuchi and Soyer (1997), and their figures beside ours."""

from __future__ import annotations

from reliagrowth_kit._published import Comparison, read_table
from reliagrowth_kit.bayes_stopping.decision import decide
from reliagrowth_kit.bayes_stopping.losses import loss_table
from reliagrowth_kit.bayes_stopping.posterior import Posterior, Prior

__all__ = [
    "INCREMENTS",
    "RECORD",
    "RELEASE_COST",
    "STAGE_LENGTHS",
    "STRENGTH",
    "TEST_COST",
    "compare",
    "example",
    "example_prior",
]

STRENGTH = 50
INCREMENTS = (
    *(0.36, 0.34, 0.102, 0.0985, 0.0128, 0.0127),
    *(0.0126, 0.0125, 0.0124, 0.0123, 0.0122, 0.0120),
)
STAGE_LENGTHS = (1, 1, 1, 1, 3, 4, 7, 10)
RECORD = " ".join("S" * (length - 1) + "F" for length in STAGE_LENGTHS)
TEST_COST = 1000
RELEASE_COST = 1_000_000

_SOURCE = "van Dorp, Mazzuchi and Soyer (1997)"
_TOLERANCE = 0.051  # thousands: the printed rounding, and a little for ties
_ERRATA = (
    "Equation (2.4) lacks an expectation over the next stage's result. Equation (2.5) does not "
    "restate it: it searches fixed plans only and so bounds the least loss from above. Theorem 1 "
    "shows the rule best among fixed plans, not among all rules.",
    "The weights of (3.5) alternate in sign and are not probabilities. In double precision "
    "their sum loses most of its digits within ten short stages, or five long ones.",
    "In the denominator of (3.6), the upper Gamma function needs the index j, not j + 1 "
    "(perhaps a fault of the scanned copy).",
    "Equation (4.12) leaves out the weighted sum over the mixture. With it, stages 5 and 6 of "
    "the example are expected to take 23.568 items, as seen after stage 4.",
    "The sum in (2.6) runs over j, the exponent in (3.1) holds alpha_j, and the columns of "
    "Table 1 are stages 0 to 10 (all perhaps faults of the scanned copy).",
)


def example_prior() -> Prior:
    """Return the paper's prior over ten stages."""
    return Prior(STRENGTH, INCREMENTS)


def example() -> Posterior:
    """Return the belief after the paper's eight stages."""
    return example_prior().update(STAGE_LENGTHS)


def compare() -> list[Comparison]:
    """Recompute the paper's table of losses, and the figures in its text."""
    return [_compare_losses(), _compare_text()]


def _compare_losses() -> Comparison:
    printed = read_table("bayes_stopping", "bayes_stopping_losses")
    table = printed.rename(columns={"expected_loss_thousands": "printed"})
    rows = loss_table(example(), TEST_COST, RELEASE_COST).rows
    cells = zip(table["stages_done"], table["stop_after_stage"], strict=True)
    table["computed"] = [rows[done][stage - done] / 1000 for done, stage in cells]
    gaps = (table["computed"] - table["printed"]).abs()
    return Comparison(
        title=f"{_SOURCE}, Table 1: expected losses, in thousands",
        table=table.round(3),
        agrees=bool((gaps <= _TOLERANCE).all()),
        summary=(
            f"{(gaps <= _TOLERANCE).sum()} of {len(table)} losses are within {_TOLERANCE} "
            f"thousand; the largest difference is {gaps.max():.4f}."
        ),
        errata=_ERRATA,
    )


def _compare_text() -> Comparison:
    import pandas as pd

    at_start = decide(example_prior(), TEST_COST, RELEASE_COST)
    first_stop = loss_table(example(), TEST_COST, RELEASE_COST).first_stop
    table = pd.DataFrame(
        [
            ("stages planned before any test", 4, at_start.best_stage),
            ("items expected in those stages", 22.91, at_start.expected_items),
            ("stage after which testing stops", 8, first_stop),
        ],
        columns=["figure", "printed", "computed"],
    )
    gaps = (table["computed"] - table["printed"]).abs()
    return Comparison(
        title=f"{_SOURCE}, Section 5: the plan and the stop",
        table=table.round(4),
        agrees=bool((gaps <= 0.005).all()),
        summary=(
            f"{(gaps <= 0.005).sum()} of {len(table)} figures are within 0.005; the largest "
            f"difference is {gaps.max():.4f}."
        ),
    )
