"""What the planning page says, away from its example too."""

import re

import numpy as np
import pytest
from pytest import approx

from reliagrowth_kit import planning
from reliagrowth_kit.planning import _homework
from reliagrowth_kit.planning.dashboard import dashboard
from reliagrowth_kit.ui.blocks import Link
from tests.ui.pages import open_page, text


def test_it_opens_on_the_chance_and_says_that_the_example_is_made_up():
    page = dashboard()
    assert "the chance of reaching the goal of 200 hours is 53%." in page.answer
    assert "66% pass the made-up final test of 2,000 hours allowing 12" in page.answer
    assert "made-up" in " ".join(page.cautions) and page.values["phases"] == ""


@pytest.mark.parametrize("settings", [{"goal": 298}, {"phases": "end,lag\n40,0"}])
def test_a_plan_that_is_not_credible_gives_no_chance(settings):
    page = dashboard(**settings)
    assert page.answer.startswith("This plan is not credible.") and "%" not in page.answer
    assert "not credible" in page.cautions[0]


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"goal": 290}, "Lower the goal"),
        ({"initial": 5000, "goal": 12_000}, "No lower goal"),
        ({"one_shot": True, "initial": 0.6, "goal": 0.84, "phases": "end,lag\n8,0"}, "No lower"),
        ({"one_shot": True, "initial": 0.91, "goal": 0.955}, "Lower the goal"),
    ],
)
def test_the_remedy_for_a_plan_that_is_not_credible_works(settings, advice):
    page = dashboard(**settings)
    assert advice in page.answer
    needed = int(re.search(r"for over ([\d,]+)", page.answer)[1].replace(",", ""))
    page.set(phases=f"end,lag\n{needed + 1},0")
    assert page.result.plan.credible and page.result.plan.modes < 6


def test_a_what_if_is_named_in_the_headline():
    assert dashboard(shortfall=0.1).answer.startswith("If fixes fall short by 0.1, the chance")


def test_typed_levels_keep_their_digits_and_simulated_ones_do_not():
    page = dashboard(initial=500_000, goal=1_234_500, phases="end\n4e7", length=3e6)
    assert "goal of 1,234,500 hours" in page.answer and "pass a final test" in page.answer
    assert re.search(r"between \d{3},000 and 1\.\d\d? million", page.answer)
    assert "goal of 98.95%" in dashboard(one_shot=True, initial=0.98, goal=0.9895).answer


def test_a_final_test_that_cannot_be_failed_is_refused():
    assert "allowed must be under the 10 trials" in dashboard(one_shot=True, length=10).error


def test_a_goal_past_the_ceiling_is_refused():
    page = dashboard(goal=300)
    assert page.error.startswith("Goal: 300 is out of reach") and "298.5" in page.error


def test_a_modest_goal_is_not_made_to_look_risky():
    assert "may do far better" in dashboard(goal=120).cautions[0]


def test_no_growth_is_needed():
    page = dashboard(goal=80)
    for tab in page.tabs:
        page.show(tab)
        assert page.error is None and page.answer.startswith("No growth is needed.")


@pytest.mark.parametrize(
    "phases",
    [
        "end,lag\n3000,100\n9000,",
        "End\tLag\n3000\t100\n9000\t500",
        "Phase;Cumulative hours;Lag\nDT1;3000;100\nDT2;9000;500",
    ],
)
def test_a_users_phases_replace_the_examples(phases):
    page = dashboard(phases=phases, unit="miles")
    assert page.error is None and page.result.plan.cutoffs == (2900, 8500)
    assert "Your 2 phases, 9,000 miles" in " ".join(page.cautions) and "hours" not in page.answer


def test_phases_out_of_order_name_the_row():
    assert "row 2" in dashboard(phases="end\n3000\n2000").error


def test_turning_to_one_shot_items_changes_nothing_that_was_typed():
    page = dashboard()
    page.set(one_shot=True)
    assert page.error is None and "goal of 90% is" in page.answer
    page.set(one_shot=False, goal=250)
    assert page.values["initial"] == 100
    page.set(one_shot=True)
    assert page.values["goal"] == 250 and "reliability" in page.error
    page.accept("Use the one-shot example")
    assert page.error is None


def test_the_one_shot_example_is_not_taken_for_the_users_settings():
    page = dashboard(one_shot=True)
    assert page.cautions[-1] == "All settings are still the example's."
    page.set(goal=0.88)
    assert page.cautions[-1] == "All settings but “Goal” are still the example's."


def test_the_idealized_curve_meets_a_near_goal_by_its_jump():
    page = dashboard(initial=50, goal=60, growth_rate=0.23)
    page.show("Idealized curve")
    assert "at 1,000 hours, by the jump to 64.94" in text(page)


@pytest.mark.parametrize("one_shot", [False, True])
def test_one_click_hands_the_steps_to_tracking(one_shot):
    page = dashboard(one_shot=one_shot)
    link = handed(page)
    rows = np.loadtxt(link.values["plan"].splitlines(), delimiter=",", skiprows=1)
    plan = page.result.plan
    assert (rows[:, 0], rows[:, 1]) == (approx(plan.ends), approx(plan.steps[:-1]))
    assert open_page(link.model, **link.values).error is None


def handed(page):
    return next(block for block in page._shown[1] if isinstance(block, Link))


@pytest.mark.parametrize(
    ("settings", "requirement", "design"),
    [
        ({}, 120, 200),
        ({"one_shot": True}, 0.8, 0.9),
        ({"goal": 250, "requirement": 150}, 150, 250),
        ({"goal": 250}, 250, 375),  # the example's requirement is not the user's
    ],
)
def test_the_requirement_reaches_the_final_test(settings, requirement, design):
    tracked = open_page("tracking", **handed(dashboard(**settings)).values)
    tracked.show("What now?")
    links = (x for x in tracked._shown[1] if isinstance(x, Link))
    final = next(x.values for x in links if x.model == "demonstration")
    assert (final["requirement"], final["design"]) == (requirement, design)


def test_a_plan_with_no_unit_of_its_own_leaves_the_logs():
    tracked = open_page("tracking", times="Miles\n21\n70\n160\n420\n900\n1700")
    tracked.set(**handed(dashboard()).values)
    assert "miles" in tracked.answer and "hours" not in tracked.answer


def test_a_lag_in_another_unit_is_refused():
    assert "'Lag (weeks)' is in weeks" in dashboard(phases="End,Lag (weeks)\n3000,4").error
    assert dashboard(phases="End (miles),Lag (miles)\n3000,4").error is None


def test_homework_is_a_credible_plan_that_its_data_give():
    for seed in range(15):
        work = _homework.draw(np.random.default_rng(seed))
        exec(work.data, {}, given := {})
        plan = planning.pm2(*given.values())
        assert plan.credible and work.questions[1].answer == plan.steps[1]
