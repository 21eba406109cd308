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
"""

from reliagrowth_kit.demonstration.credit import Assurance, Credit, assurance
from reliagrowth_kit.demonstration.fixed import fixed_length
from reliagrowth_kit.demonstration.judging import Demonstration, Verdict
from reliagrowth_kit.demonstration.wald import Sequential, sequential

__all__ = ["Assurance", "Credit", "Demonstration", "Sequential", "Verdict"]
__all__ += ["assurance", "fixed_length", "sequential"]
