"""Will it pass? The demonstration test that ends a growth program.

The design is frozen, so its failure rate is constant. `fixed_length` runs for T and passes with at
most c failures; `sequential` decides as soon as the record allows; `assurance` takes credit for
the growth test. Every plan can `judge` a running log::

    OC(M) = PoissonCDF(c; T / M)            the chance of passing at a true MTBF M
    T(c)  = M_R G(1 - u; a + c) - b         with no credit, a = 1 and b = 0

=======  ==========================================================================
M_R      ``requirement``: an MTBF or, for one-shot items, a reliability
M_D      ``design``: what the design is thought to have
u        ``consumer_risk``: the chance of passing at M_R
v        ``producer_risk``: the chance of failing at M_D
G(p; k)  the p-quantile of Gamma(k, 1)
a, b     the failures and the test time that the growth test is worth
=======  ==========================================================================

One-shot items count trials, and their law is binomial.
"""

from reliagrowth_kit._acceptance import MAX_ALLOWED
from reliagrowth_kit.demonstration.credit import Assurance, Credit, assurance
from reliagrowth_kit.demonstration.fixed import FixedLength, fixed_length
from reliagrowth_kit.demonstration.judging import Demonstration, Verdict
from reliagrowth_kit.demonstration.wald import MAX_SEQUENTIAL, Sequential, sequential

__all__ = [
    "MAX_ALLOWED",
    "MAX_SEQUENTIAL",
    "Assurance",
    "Credit",
    "Demonstration",
    "FixedLength",
    "Sequential",
    "Verdict",
    "assurance",
    "fixed_length",
    "sequential",
]
