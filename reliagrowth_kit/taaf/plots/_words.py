"""The study's measures, factors and levels, in a reader's words."""

MEASURES = {  # the label and the format
    "utility_lost": ("Utility lost", ".2%"),
    "fraction_tested": ("Share of the lot tested", ".2%"),
    "achieved_reliability": ("Reliability achieved", ".3f"),
    "lag": ("Lag (tests past the peak)", ",.1f"),
}
_FACTORS = {
    "estimator": "Estimator",
    "rule": "Rule",
    "true_model": "True curve",
    "growth_level": "Growth",
    "lot_size": "Lot size",
    "limiting_reliability": "Limit",
    "fix_probability": "Fix chance",
}
_LEVELS = {"u_max": "U-max", "u_exp": "U-exp", "lloyd_lipow": "Lloyd-Lipow"}


def term(name: str) -> str:
    """Name a factor, or a pair such as "rule x lot_size"."""
    return " × ".join(_FACTORS[factor] for factor in name.split(" x "))


def level(value: object) -> str:
    return _LEVELS.get(value, value.capitalize()) if isinstance(value, str) else f"{value:g}"
