"""What will the delayed fixes buy? Projection from a failure log with modes.

A test ran to the time T and saw N failures. A mode is of kind A (never fixed), BC (fixed during
the test) or BD (to be fixed after it). In failure rates, each the reciprocal of an MTBF::

    demonstrated    r_D = N / T, or with BC modes the Crow-AMSAA rate at T
    apparent gain   g = sum d_j N_j / T
    potential       r_D - g
    projected       r_D - g + mean(d_j) h       h = m beta / T, the rate of new BD modes
    stein           r_D - theta g               theta = x / (1 + x), N_B ln(1 + x) / x = m

T is `end`. Of the m BD modes, mode j has N_j `failures`, which sum to N_B, and its fix has the
`effectiveness` d_j. The Crow-AMSAA fit to their first failures has the slope `beta`, and at T
the `new_mode_rate` h.
"""

from reliagrowth_kit.projection.estimates import Projection, project
from reliagrowth_kit.projection.fixes import FixCurve, Fixes, best_fixes, fix_curve
from reliagrowth_kit.projection.modes import Mode
from reliagrowth_kit.projection.simulation import SimulatedTest, example, simulate

__all__ = ["FixCurve", "Fixes", "Mode", "Projection", "SimulatedTest"]
__all__ += ["best_fixes", "example", "fix_curve", "project", "simulate"]
