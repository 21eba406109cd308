"""Will this program reach its goal? Growth planning, after Ellner and Hall's PM2.

Failure modes are found on test, and fixed between its phases. `pm2` draws the curve that climbs
from the initial MTBF to the goal, and the steps that the phases take along it::

    M(t) = M_I / (1 - s d b t / (1 + b t))
    b    = q / ((1 - q) C),    q = (1 - M_I / M_G) / (s d)

=======  ==========================================================================
M_I      ``initial``; for one-shot items, -1 / ln of the initial reliability
M_G      ``goal``, likewise
s        ``strategy``: the share of the initial failure rate that is fixed once seen
d        ``effectiveness``: the share of a mode's rate that its fix removes
C        the last cut-off: the latest of a phase's end less its lag
q        the share of the fixable rate that must be found by C
b        the pace at which modes are found, per unit of test time
=======  ==========================================================================

`simulate` gives the chance of the goal and of the final test. `Idealized` is Duane's older curve.
"""

from reliagrowth_kit.planning.duane import Idealized, growth_rate_for
from reliagrowth_kit.planning.plan import Plan, pm2
from reliagrowth_kit.planning.simulation import Programs, simulate

__all__ = ["Idealized", "Plan", "Programs", "growth_rate_for", "pm2", "simulate"]
