"""Wording that the figures and the page share."""

METHODS = {
    "paper": "The paper's estimates",
    "smoothed": "Smoothed estimates",
    "equal_counts": "Equal counts",
    "equal_spend": "Equal spend",
    "judgement": "Judgement",
    "prior": "From priors",
}


def shortened(name: str, most: int) -> str:
    """Fit a name on one line. Its middle goes, as long names tend to differ at their ends."""
    name = " ".join(name.splitlines())
    if len(name) <= most:
        return name
    tail = max(most // 3, 1)
    return f"{name[: max(most - tail - 1, 1)]}…{name[-tail:]}"
