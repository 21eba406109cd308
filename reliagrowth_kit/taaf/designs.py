"""Sets of scenarios on which to judge a rule."""

from itertools import product
from typing import Any

import numpy as np

from reliagrowth_kit.taaf.scenario import GROWTH_MODELS, Scenario

LEVELS = ("low", "mid", "high")
RATES = {"fries": (0.8, 0.65, 0.5), "lloyd_lipow": (0.5, 0.35, 0.2), "gompertz": (0.9, 0.8, 0.7)}
_LOT_SIZES = (75, 350, 700)
_LIMITS = (0.85, 0.9, 0.95)
_FIX_PROBABILITIES = (0.85, 0.9, 0.95)


def thesis_design(*, as_published: bool = False) -> list[Scenario]:
    """Return Maillart's 81 scenarios: for each curve, a third of a 3^4 factorial design."""
    return [
        Scenario(
            growth,
            RATES[growth][rate],
            _LOT_SIZES[lot],
            limit=_LIMITS[limit],
            fix_probability=_FIX_PROBABILITIES[(2 * rate + lot + 2 * limit) % 3],
            as_published=as_published,
        )
        for growth, lot, limit, rate in product(GROWTH_MODELS, range(3), range(3), range(3))
    ]


def wide_design() -> list[Scenario]:
    """Return 75 scenarios on the same curves: lots of 30 to 2,000 and starts of 0.2 to 0.93."""
    ends = [(0.2, 0.7), (0.3, 0.95), (0.5, 0.99), (0.85, 0.99), (0.93, 0.97)]
    return [
        Scenario(growth, rate, lot_size, initial, limit, 0.9)
        for lot_size, (initial, limit), growth in product((30, 150, 2000), ends, GROWTH_MODELS)
        for rate in ([limit - initial] if growth == "lloyd_lipow" else RATES[growth][::2])
    ]


def unusual_designs() -> dict[str, list[Scenario]]:
    """Return 12 scenarios for each of six kinds of growth that the thesis did not try."""
    fixes = np.arange(200.0)
    shapes: dict[str, Any] = {  # the share of the way from the start to the limit
        "S-shaped": 1 - np.exp(-((fixes / 8) ** 3)),
        "step": fixes >= 5,
        "straight": np.minimum(fixes / 20, 1),
        "slow": 1 - 0.97**fixes,
        "no growth": 0 * fixes,
        "decline": -0.2 * (1 - 0.8**fixes),
    }
    ends = [(0.2, 0.6), (0.4, 0.9), (0.7, 0.98)]
    return {
        kind: [
            Scenario("custom", lot_size=lot, fix_probability=0.8, curve=low + (high - low) * share)
            for lot, (low, high) in product((50, 200, 1000, 5000), ends)
        ]
        for kind, share in shapes.items()
    }
