"""What the demonstration page says of a plan, of a log and of a credit."""

import re

import pytest
from pytest import approx

from reliagrowth_kit.demonstration.dashboard import dashboard
from reliagrowth_kit.ui.blocks import Link
from tests.ui.pages import open_page

S = {"plan": "sequential", "design": 200, "consumer_risk": 0.1, "producer_risk": 0.1}
S |= {"handbook": True}
A = {"growth_failures": 30, "growth_mtbf": 120}


def under(page):
    return " ".join(page.cautions)


def test_it_opens_on_the_classical_plan():
    page = dashboard()
    assert page.answer.startswith("Test for 2,144 hours, and pass with at most 17 failures.")
    page.set(one_shot=True)
    assert page.answer.startswith("Test for 39 trials, and pass with at most 5 failures.")
    assert page.cautions[-1] == "All settings are still the example's."


@pytest.mark.parametrize(
    ("settings", "opening"),
    [
        (S | {"times": "5 10 30"}, "Reject: the test was failed at 30 hours"),
        (S | {"times": "5 10 40"}, "Continue: accept at 855 hours if nothing else fails."),
        (S | {"times": "450 451 452 453 454 455 456"}, "Accept: the test was passed at 439"),
        (S | {"end": 500}, "Accept: the test was passed at 439 hours."),
        ({"times": "Miles\n210\n260\n390"}, "Continue: accept at 2,144 miles"),
        ({"one_shot": True, "record": "F" * 9}, "Reject: the test was failed at 6 trials"),
        ({"one_shot": True, "record": "S" * 39}, "Accept"),
        ({"one_shot": True, "record": "S" * 12, "plan": "sequential"}, "Accept"),
    ],
)
def test_a_log_is_judged(settings, opening):
    page = dashboard(**settings)
    page.show("Your data")
    assert page.error is None and page.answer.startswith(opening)
    assert "Your log" in under(page) and "The log alone" in under(page)
    exec(page.code(), found := {})
    assert found["verdict"].decision == opening.partition(":")[0].lower()


def test_a_pass_that_the_rest_of_the_log_belies_is_not_the_headline():
    page = dashboard(**S, times=" ".join(map(str, range(450, 480))))
    assert "under the requirement" in page.answer and "30 failures came after it" in under(page)


def test_a_rounded_length_does_not_contradict_itself():
    page = dashboard(design=200, consumer_risk=0.1, producer_risk=0.3, end=1053)
    assert "accept at 1,053 hours if nothing else fails. That is 0.207 hours more." in page.answer
    assert "it needs 160.94" in dashboard(plan="length", length=160.9).error


@pytest.mark.parametrize(
    "settings", [{"design": 10_000}, {"one_shot": True, "requirement": 0.9999, "design": 0.99999}]
)
def test_a_short_sequential_test_lasts_no_longer_than_its_slowest_pass(settings):
    page = dashboard(plan="sequential", **settings)
    test = page.result
    assert test.allowed == 0 and test.length == test.judge("" if test.one_shot else []).at
    assert f"{test.length:,.0f} {'trials' if test.one_shot else 'hours'} at most" in page.answer


@pytest.mark.parametrize(
    ("settings", "trend"),
    [
        ({"times": "900 1300 1500 1650 1750 1830 1900 1950 1990 2020 2050", "end": 2150}, True),
        ({"one_shot": True, "record": "S" * 39 + "F" * 5}, True),
        ({"one_shot": True, "record": "F" * 9}, False),
        ({"times": "900 990 1000"}, False),
    ],
)
def test_a_failure_rate_that_climbs_is_pointed_out(settings, trend):
    assert ("trend (getting worse)" in under(dashboard(**settings))) == trend


def test_a_log_can_take_back_the_word_that_no_test_is_needed():
    page = dashboard(growth_failures=30, growth_mtbf=140, end=200)
    assert page.answer.startswith("With credit, no test is needed")
    page.set(times="20 60 100 150 190")
    assert page.conflict is None
    assert page.answer.startswith("Test after all: with the log, the requirement has a chance of 6")


def test_growth_is_not_planned_for_a_test_that_a_poor_credit_has_lengthened():
    page = dashboard(growth_failures=300, growth_mtbf=60)
    (link,) = (block for block in page._shown[1] if isinstance(block, Link))
    assert (link.values["length"], link.values["allowed"]) == (2143.94, 17)


def test_no_growth_test_is_invented_unasked():
    page = dashboard(times="150 800", plan="assurance")
    assert "growth_failures" in page.error
    page.accept("Use a made-up growth test")
    assert "A made-up growth test of 30 failures" in under(page)


def test_a_typed_end_is_never_overwritten():
    page = dashboard(end=1000, times="150 8000")
    assert "8,000" in page.error and page.values["end"] == 1000
    page.set(times="150 800")
    assert page.error is None and "2 failures in 1,000 hours" in under(page)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "1,613 hours, and pass with at most 13"),
        ({"growth_mtbf": 140}, "no test is needed.*84.3%"),
        (
            {"growth_mtbf": 140, "weight": 0.5},
            "21.8 hours.*The prior, not the test, decides.*80.4%",
        ),
        ({"growth_mtbf": 70}, "^Grow first.*1.7%.*4,628 hours"),
    ],
)
def test_a_credit_stands_beside_the_classical_plan(settings, words):
    page = dashboard(**A | settings)
    assert re.search(words, f"{page.answer} {under(page)}") and page.conflict is None
    assert "With no credit, test for 2,144 hours" in page.answer


@pytest.mark.parametrize("mtbf", [120, 140])
def test_a_log_that_contradicts_the_credit_leads(mtbf):
    page = dashboard(growth_failures=30, growth_mtbf=mtbf, times="5 9 20 31 44 50 61 75 80")
    assert page.answer.startswith("The log contradicts the credit: 9 failures in 80 hours")
    assert "8.89 hours" in under(page)
    page.accept("Take no credit for the growth test")
    assert page.conflict is None and page.result.allowed == 17
    assert page.answer.startswith("Continue") and "A pass is unlikely" in under(page)


@pytest.mark.parametrize("settings", [{"growth_failures": 2}, {"growth_mtbf": 70, "weight": 0.02}])
def test_less_trust_cannot_buy_a_token_test(settings):
    page = dashboard(**A | settings)
    assert "too few" in page.error and page.offers == ("Take no credit for the growth test",)


@pytest.mark.parametrize(
    "settings",
    [
        {"plan": "length", "requirement": 120, "design": 180},
        {"one_shot": True, "requirement": 0.999, "design": 0.9999},
        {"plan": "sequential", "unit": "miles"},
        A,
    ],
)
def test_one_click_takes_the_level_to_grow_to_back_to_planning(settings):
    page = dashboard(**settings)
    (link,) = (block for block in page._shown[1] if isinstance(block, Link))
    planned = open_page(link.model, **link.values)
    assert planned.error is None
    assert planned.result.plan.goal == approx(page.result.grow_to(0.8, 0.1), rel=5e-4)
    final = planned.result.final_test(*(planned.values[x] for x in ("length", "allowed", "loss")))
    assert final.on_the_curve == approx(0.8, abs=0.02)
