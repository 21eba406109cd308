"""The two stopping rules, for one program or many at once, in the symbols of `mixture`.

With n = 1 for linear loss and 2 for quadratic, testing from design j through stage e removes the
share 1 - (B_{e+1})_n / (B_j)_n of the release loss K E[Q_j^n], whatever the data.

Stage rule: go on if that is worth the expected items for some e.
Item rule: also go on if one item is worth its cost. It brings a fix only by failing, so it is
worth K E[Q_j^(n+1)] times the share that one fix removes.

A success lowers every E[Q^n] and raises E[1/Q]. So once a rule says stop, more successes leave
it so, and the first such count can be found by bisection.
"""

from typing import NamedTuple

import numpy as np

from reliagrowth_kit.bayes_stopping._solver.mixture import Array, Mixture, log_run

_SUMMED_TERMS = 5000


class Costs(NamedTuple):
    test: float  # C
    release: float  # K
    power: int  # n


class Plans:
    """The fixed plans on offer: entry k of the last axis tests k more stages and then releases."""

    def __init__(self, now: Mixture, costs: Costs) -> None:
        self.release = costs.release * now.future_failure_moments(costs.power)
        self.items = np.zeros_like(self.release)
        self.items[..., 1:] = now.future_lengths()[..., :-1].cumsum(-1)
        # Free tests stay free in a stage of infinite mean length.
        self.testing = costs.test * self.items if costs.test else np.zeros_like(self.items)
        self.losses = self.testing + self.release
        # Not a difference of two losses, in which a tiny gain would round away.
        saved = self.release[..., :1] * np.append(0, share_removed(now, costs.power))
        self.pays = saved > self.testing

    @property
    def best(self) -> np.ndarray:
        """The plan with the least loss; 0, release now, unless another pays."""
        return np.where(self.pays, self.losses, np.inf).argmin(-1)


def share_removed(now: Mixture, power: int) -> Array:
    """Return the share of the release loss that 1, 2, ... more fixes remove."""
    tail = now.shapes.tail[now.design :]
    share = now.shapes.gain[now.design :].cumsum() / tail[0]
    return share if power == 1 else share * (tail[0] + tail[1:] + 1) / (tail[0] + 1)


def item_value(now: Mixture, costs: Costs) -> Array:
    """Return the fall in release loss expected from one more item."""
    one_fix = share_removed(now, costs.power)[:1].sum()  # 0 when no fix is left
    return costs.release * one_fix * now.failure_moment(costs.power + 1)


def item_rule_goes_on(now: Mixture, costs: Costs) -> np.ndarray:
    return (item_value(now, costs) > costs.test) | Plans(now, costs).pays.any(-1)


def successes_to_stop(now: Mixture, costs: Costs) -> Array:
    """Return how many more successes in a row make the item rule stop, if tests are not free."""

    def goes_on(successes: Array) -> np.ndarray:
        return item_rule_goes_on(now.after_successes(successes[..., None]), costs)

    low = np.full(now.log_weights.shape[:-1], -1.0)
    high = np.zeros_like(low)
    while (going := goes_on(high)).any():
        low, high = np.where(going, high, low), np.where(going, 4 * high + 4, high)
    for _ in range(int(np.ceil(np.log2((high - low).max(initial=1))))):
        middle = np.ceil((low + high) / 2)
        going = goes_on(middle)
        low, high = np.where(going, middle, low), np.where(going, high, middle)
    return high


def expected_items_within(now: Mixture, most: int) -> float:
    """Return the items expected up to the next failure, if no more than `most` are tried."""
    if most <= _SUMMED_TERMS:
        k = np.arange(most - 1)[:, None]
        return 1 + float(((now.p + k) / (now.total + k)).cumprod(0).sum(0) @ now.weights)
    # The sum of E[R^k] telescopes, to a ratio that is 0/0 at q = 1: step just past that.
    q = np.where(abs(now.q - 1) < 1e-6, 1 + 1e-6, now.q)
    logs = np.array([log_run(a, b, float(most)) for a, b in zip(now.p, q, strict=True)])
    sums = (-(now.p + q - 1) * np.expm1(logs) - most * np.exp(logs)) / (q - 1)
    return float(np.clip(sums @ now.weights, 1, float(most)))


def removed_within(now: Mixture, most: int, power: int) -> float:
    """Return the fall in E[Q^power] from testing to the next failure, or `most` successes."""
    survives = np.exp(min(now.log_chance_of_run(float(most)), 0))
    # The fix comes only with a failure, so it acts on E[Q^power; some item of the run fails].
    unfixed = survives * now.after_successes(float(most)).failure_moment(power)
    return float(share_removed(now, power)[0] * (now.failure_moment(power) - unfixed))
