"""Release after this stage? Bayesian test-and-fix of a one-shot item.

Items are tried one at a time. A failure ends the stage and the design is changed, which can only
raise its reliability. After van Dorp, Mazzuchi and Soyer (1997), with

    (R_1, R_2 - R_1, ..., 1 - R_{m+1}) ~ Dirichlet(β α_1, ..., β α_{m+2})

the expected loss of releasing after stage e, once i stages are finished, is

    L(e) = C (E[N_{i+1}] + ... + E[N_e]) + K E[Q_{e+1}]        (Q² for quadratic loss).

====== ===================== ==============================================
Symbol Name                  Meaning
====== ===================== ==============================================
m      stages                most stages that can be run
R_j    mean (its average)    chance that an item works in stage j
Q_j    mean_failure          1 - R_j
N_j    stage_lengths         items tried in stage j, the failed one included
β      strength              how many tests the prior is worth
α      increments            expected steps from 0 through every R_j up to 1
C      test_cost             cost of trying one item
K      release_cost          loss from releasing a design that always fails
L(e)   expected_loss         as above
====== ===================== ==============================================
"""

from reliagrowth_kit._evidence import Weighing
from reliagrowth_kit.bayes_stopping.decision import (
    MAX_COST,
    MIN_COST,
    Decision,
    LossTable,
    advise,
    decide,
    loss_table,
)
from reliagrowth_kit.bayes_stopping.posterior import (
    MAX_DRAWN_VALUES,
    MAX_RECORD_LENGTH,
    MAX_STAGE_LENGTH,
    MAX_STAGES,
    MAX_STRENGTH,
    MIN_INCREMENT,
    MIN_STRENGTH,
    Band,
    Posterior,
    Prior,
)
from reliagrowth_kit.bayes_stopping.prior import fit_curve, weigh
from reliagrowth_kit.bayes_stopping.simulation import (
    MAX_RUNS,
    MAX_SIMULATION_WORK,
    Outcome,
    Simulation,
    simulate,
)

__all__ = [
    "MAX_COST",
    "MAX_DRAWN_VALUES",
    "MAX_RECORD_LENGTH",
    "MAX_RUNS",
    "MAX_SIMULATION_WORK",
    "MAX_STAGES",
    "MAX_STAGE_LENGTH",
    "MAX_STRENGTH",
    "MIN_COST",
    "MIN_INCREMENT",
    "MIN_STRENGTH",
    "Band",
    "Decision",
    "LossTable",
    "Outcome",
    "Posterior",
    "Prior",
    "Simulation",
    "Weighing",
    "advise",
    "decide",
    "fit_curve",
    "loss_table",
    "simulate",
    "weigh",
]
