"""The example of van Dorp, Mazzuchi and Soyer (1997), and their figures beside ours."""

from typing import Any

from reliagrowth_kit._lazy import pd
from reliagrowth_kit._published import Comparison, read_table
from reliagrowth_kit.bayes_stopping.decision import decide, loss_table
from reliagrowth_kit.bayes_stopping.posterior import Posterior, Prior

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
    "Equation (2.4) lacks an expectation over the next stage's result. Equation (2.5) is given as "
    "a rewriting of it, but searches fixed plans only, and so bounds the least loss from above.",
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
    found = loss_table(example(), TEST_COST, RELEASE_COST)
    losses = read_table("bayes_stopping", "bayes_stopping_losses")
    losses = losses.rename(columns={"expected_loss_thousands": "printed"})
    cells = zip(losses["stages_done"], losses["stop_after_stage"], strict=True)
    losses["computed"] = [found.rows[done][stage - done] / 1000 for done, stage in cells]
    at_start = decide(example_prior(), TEST_COST, RELEASE_COST)
    figures = [
        ("stages planned before any test", 4, at_start.best_stage),
        ("items expected in those stages", 22.91, at_start.expected_items),
        ("stage after which testing stops", 8, found.first_stop),
    ]
    text = pd.DataFrame(figures, columns=["figure", "printed", "computed"])
    return [
        _compared("Table 1: expected losses, in thousands", losses, _TOLERANCE, _ERRATA),
        _compared("Section 5: the plan and the stop", text, 0.005, ()),
    ]


def _compared(title: str, table: Any, tolerance: float, errata: tuple[str, ...]) -> Comparison:
    gaps = (table["computed"] - table["printed"]).abs()
    close = gaps <= tolerance
    summary = (
        f"{close.sum()} of {len(table)} are within {tolerance}; the worst by {gaps.max():.4f}."
    )
    return Comparison(f"{_SOURCE}, {title}", table.round(4), bool(close.all()), summary, errata)
