"""Fixed-length and assurance plans."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reliagrowth_kit import InputError
from reliagrowth_kit.demonstration import Credit, assurance, fixed_length, sequential

A = {"requirement": 100, "design": 150, "growth_failures": 30, "growth_mtbf": 120, "loss": 0.1}


@pytest.mark.parametrize(
    ("design", "allowed", "shortest", "printed", "longest"),
    [(1.5, 17, 21.4394, 21.5, 21.5512), (3, 2, 4.27903, 4.3, 4.60513)],
)
def test_the_handbooks_plans(design, allowed, shortest, printed, longest):
    test = fixed_length(1, design, 0.2, 0.2)
    assert test.allowed == allowed == fixed_length(1, design, length=printed).allowed
    assert (test.length, sequential(1, design).length) == approx((shortest, longest), abs=5e-5)


def test_reliawikis_examples():
    mtbf = -500 / math.log(0.85)
    assert fixed_length(mtbf, 2 * mtbf, 0.1, allowed=2).length == approx(16_374, abs=0.5)
    assert fixed_length(0.8, 0.9, 0.1, one_shot=True, allowed=0).length == 11


def test_a_set_length():
    test = fixed_length(120, 180, 0.2, length=2000)
    assert test.allowed == 12
    assert test.chance_of_passing([120, 180]) == approx([0.15265, 0.67648], abs=5e-6)
    assert (test.grow_to(0.8), test.grow_to(0.8, 0.1)) == approx((201.814, 224.238), abs=5e-4)


def test_one_shot_items():
    test = fixed_length(0.8, 0.9, 0.2, 0.2, one_shot=True)
    assert (test.length, test.allowed) == (39, 5)
    assert (test.consumer_risk, test.producer_risk) == approx((0.180013, 0.190259), abs=5e-7)
    assert test.grow_to(0.9) == approx(0.917144, abs=5e-7)
    assert test.chance_of_passing([0, 1]) == approx([0, 1])
    works = [
        fixed_length(0.8, 0.9, one_shot=True, length=n).producer_risk <= 0.2 for n in range(39, 45)
    ]
    assert works == [True, False, False, False, False, True]
    assert fixed_length(0.5, 0.9, 0.25, one_shot=True, allowed=0).length == 2
    assert fixed_length(0.5, 0.9, 0.25, one_shot=True, length=2).allowed == 0


@pytest.mark.parametrize(
    ("terms", "length", "allowed"),
    [
        ((2500, 3000, 0.2, 0.2), 234_230, 85),
        ((100, 200, 0.1, 0.3), 1053.21, 6),
        ((100, 200, 0.3, 0.1), 920.895, 7),
        ((100, 101, 0.2, 0.2), 2_875_928, 28_616),
    ],
)
def test_both_risks(terms, length, allowed):
    test = fixed_length(*terms)
    assert (test.length, test.allowed) == (approx(length, rel=5e-6), allowed)
    assert fixed_length(*terms, allowed=allowed - 1).producer_risk > terms[3]
    assert fixed_length(*terms, length=test.length).allowed == allowed


def test_one_step_less():
    test = fixed_length(2500, 3000, allowed=84)
    assert (round(test.length), round(test.producer_risk, 4)) == (231_616, 0.2015)


def test_no_failures_allowed_is_hard_on_a_good_design():
    test = fixed_length(100, 200, 0.2, allowed=0)
    assert (test.length, test.grow_to(0.8)) == approx((160.944, 721.257), abs=5e-4)
    assert test.chance_of_passing(200) == approx(0.447, abs=5e-4)


def test_longer_is_not_always_better():
    chances = [fixed_length(100, 150, length=t).chance_of_passing(150) for t in (1590, 1700, 1702)]
    assert chances == approx([0.732, 0.652, 0.748], abs=5e-4)


def test_one_shot_plans_are_the_smallest_that_a_search_of_every_size_finds():
    random = np.random.default_rng(3)
    for _ in range(60):
        low, u, v = random.uniform(0.02, 0.97), *random.uniform(0.03, 0.45, 2)
        test = fixed_length(low, high := low + (1 - low) * random.uniform(0.1, 0.9), u, v, True)
        n = np.arange(1, test.length + 1)
        most = stats.binom.ppf(u, n, 1 - low) - 1
        works = (most >= 0) & (stats.binom.cdf(most, n, 1 - high) >= 1 - v)
        assert list(n[works]) == [test.length] and most[-1] == test.allowed


@pytest.mark.parametrize("make", [fixed_length, sequential])
@pytest.mark.parametrize(
    ("terms", "parameter", "words"),
    [
        ((100, 100), "design", "above the requirement"),
        ((100, 200, 0.5, 0.5), "producer_risk", "sum to under 1"),
        ((100, 200, 0, 0.2), "consumer_risk", "at least"),
        ((100, 200, 0.2, 20), "producer_risk", "no percentage"),
        ((100, 100.001), "design", "limit"),
        ((0.8, 0.80001, 0.2, 0.2, True), "design", "limit"),
        ((0.8, 1, 0.2, 0.2, True), "design", "below 1"),
        ((math.inf, 200), "requirement", "finite"),
    ],
)
def test_refusals(make, terms, parameter, words):
    with pytest.raises(InputError, match=words) as caught:
        make(*terms)
    assert caught.value.parameter == parameter


def test_a_length_that_cannot_work():
    with pytest.raises(InputError, match=r"too short even with no failures; it needs 160\.9"):
        fixed_length(100, 150, length=150)
    with pytest.raises(InputError, match="limit"):
        fixed_length(100, 150, length=1e12)


def test_nists_example():
    found = assurance(500, 1300, 0.2, 0.2, credit=Credit(2.863, 1522.46))
    assert (found.allowed, round(found.length)) == (2, 1756)


def test_credit_for_a_growth_test():
    test = assurance(**A)
    assert (test.credit.failures, test.credit.time) == approx((14.7541, 1593.44), rel=5e-6)
    assert (test.length, test.allowed) == (approx(1612.88, abs=5e-3), 13)
    assert fixed_length(100, 150).length == approx(2143.94, abs=5e-3)
    figures = test.assurance, test.below_after_pass, test.consumer_risk
    assert figures == approx((0.430572, 0.100244, 0.264158), abs=5e-7)


def test_assurance_agrees_with_designs_drawn_from_the_prior():
    test, random = assurance(**A), np.random.default_rng(1)
    rates = random.gamma(test.credit.failures, 1 / test.credit.time, 200_000)
    passed = random.poisson(rates * test.length) <= test.allowed
    assert passed.mean() == approx(test.assurance, abs=0.004)
    assert np.mean(rates[passed] > 0.01) == approx(test.below_after_pass, abs=0.004)


def test_a_strong_growth_test_and_a_weak_one():
    shown = assurance(**A | {"growth_mtbf": 140})
    assert (shown.length, shown.credit.chance_above(100)) == (0, approx(0.8434, abs=5e-5))
    half = assurance(**A | {"growth_mtbf": 140, "weight": 0.5})
    assert (round(half.length, 2), half.allowed, round(half.consumer_risk, 3)) == (21.79, 0, 0.804)
    weak = assurance(**A | {"growth_mtbf": 70})
    assert (round(weak.length, 2), weak.allowed, round(weak.assurance, 4)) == (4627.77, 35, 0.0167)


def test_a_flat_prior_gives_the_classical_plan():
    flat, classical = assurance(100, 150, credit=Credit(1, 0)), fixed_length(100, 150)
    assert (flat.length, flat.allowed) == (classical.length, classical.allowed)
    assert flat.assurance is None and flat.below_after_pass is None
    assert not flat.credit.conflict(500, 10)


def test_assurance_allows_the_fewest_failures_that_do():
    random, c = np.random.default_rng(5), np.arange(3000)
    for _ in range(40):
        u, v, a = *random.uniform(0.05, 0.45, 2), 10 ** random.uniform(-1, 2.5)
        design, b = random.uniform(1.2, 3), a * random.uniform(0.6, 1.3)
        lengths = np.maximum(stats.gamma.isf(u, a + c) - b, 0)
        first = np.argmax(stats.poisson.cdf(c, lengths / design) >= 1 - v)
        assert assurance(1, design, u, v, credit=Credit(a, b)).allowed == first


def test_a_log_is_weighed_against_the_credit():
    credit = assurance(**A).credit
    law = stats.nbinom(credit.failures, credit.time / (credit.time + 500))
    assert credit.tails(9, 500) == approx((law.cdf(9), law.sf(8)))
    assert [credit.conflict(r, 500) for r in (0, 5, 15)] == [False, False, True]
    assert credit.conflict(0, 2000) and not credit.conflict(0, 0)
