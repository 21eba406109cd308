"""Stop testing this lot? Test-analyze-and-fix for one-shot systems, after Maillart (1997).

Each test destroys a unit, and each failure may lead to a fix for all that remain. A stopping rule
tries to leave as many working units as it can::

    taaf.advise("SFSS", lot_size=75)                    # a real record
    taaf.compare_rules(taaf.Scenario(lot_size=350))     # the rules against a known truth

`textbook` has the thesis's method in a page, `rules` its symbols, and `lookahead` the kit's rule.
"""

from reliagrowth_kit.taaf.advice import (
    MAX_FAILURES,
    MAX_PATH_TESTS,
    Advice,
    EstimatePath,
    advise,
    estimate_path,
    weigh,
)
from reliagrowth_kit.taaf.comparison import (
    LossByLotSize,
    RuleComparison,
    compare_rules,
    loss_by_lot_size,
)
from reliagrowth_kit.taaf.designs import thesis_design, unusual_designs, wide_design
from reliagrowth_kit.taaf.experiment import FACTORS, anova, interaction, main_effects, study
from reliagrowth_kit.taaf.lookahead import LookAhead
from reliagrowth_kit.taaf.rules import FixedFraction, ReliabilityGoal, Rule, UExp, UMax
from reliagrowth_kit.taaf.scenario import GROWTH_MODELS, MAX_LOT_SIZE, Scenario
from reliagrowth_kit.taaf.simulation import (
    DEFAULT_RULES,
    MAX_RUNS,
    MAX_UNITS,
    MEASURES,
    Run,
    run_once,
    simulate,
)

__all__ = [
    "DEFAULT_RULES",
    "FACTORS",
    "GROWTH_MODELS",
    "MAX_FAILURES",
    "MAX_LOT_SIZE",
    "MAX_PATH_TESTS",
    "MAX_RUNS",
    "MAX_UNITS",
    "MEASURES",
    "Advice",
    "EstimatePath",
    "FixedFraction",
    "LookAhead",
    "LossByLotSize",
    "ReliabilityGoal",
    "Rule",
    "RuleComparison",
    "Run",
    "Scenario",
    "UExp",
    "UMax",
    "advise",
    "anova",
    "compare_rules",
    "estimate_path",
    "interaction",
    "loss_by_lot_size",
    "main_effects",
    "run_once",
    "simulate",
    "study",
    "thesis_design",
    "unusual_designs",
    "weigh",
    "wide_design",
]


def _warm_up() -> None:
    """Compile the simulation loop, which serves every rule."""
    compare_rules(Scenario(lot_size=5), runs=2)
