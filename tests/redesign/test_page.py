"""What is special to the redesign page."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from reliagrowth_kit import InputError, redesign
from reliagrowth_kit.redesign import plots, published, textbook
from reliagrowth_kit.redesign.dashboard import _SPEC, _settings, dashboard
from tests.redesign import cases
from tests.ui.pages import buttons, figures, press, text

REFIT = "Use a prior that fits the record"


@pytest.fixture
def page():
    return dashboard()


def test_it_opens_on_the_papers_example(page):
    assert page.result.program == published.example()
    assert page.answer.startswith("Redesign first. Expect 769 working systems, against 100 ")
    page.preset("Accelerated tests")
    assert page.result.program == published.accelerated_example()


@pytest.mark.parametrize(("states", "value"), [(4, 724.662), (5, 698.017), (8, 660.466)])
def test_the_lists_follow_the_number_of_states(page, states, value):
    page.controls["states"].value = states
    assert page.result.value == pytest.approx(value, rel=1e-4)
    assert np.shape(page.values["transition"]) == (states, states)


def test_the_number_of_states_follows_the_reliabilities(page):
    page.set(prior=[0.2, 0.3, 0.5])
    page.set(reliabilities=[0.1, 0.2, 0.3, 0.4, 0.5])
    assert (page.values["states"], page.values["prior"]) == (5, [0.2, 0, 0.3, 0, 0.5])


@pytest.mark.parametrize("states", [0, 1, 9, 10**9])
def test_an_impossible_number_of_states_is_refused(page, states):
    page.set(states=states)
    assert "from 2 to 8" in page.error
    page.set(states=3)
    assert page.error is None


def test_acceleration_stops_at_its_maximum(page):
    page.preset("Accelerated tests")
    page.set(reliabilities=[0.8, 0.85, 0.9])
    assert page.values["acceleration"] == page.controls["acceleration"].max == 5
    page.set(acceleration=6)
    assert "at most 5" in page.error


def test_editing_the_matrix_puts_it_in_use(page):
    ladder = [[0, 1, 0], [0, 0, 1], [0, 0, 1]]
    page.controls["transition"].value = ladder
    assert page.result.value == pytest.approx(990 * 0.9)
    page.set(transition=[[0, 0.9, 0], *ladder[1:]])
    assert "row 1 must sum to 1" in page.error
    page.set(own_matrix=False)
    assert page.error is None and page.result.program == published.example()


def test_the_editable_matrix_starts_as_the_sliders_left_it(page):
    page.set(states=8, stay=0, improve=0.37)
    page.set(own_matrix=True)
    expected = redesign.transition_matrix(8, 0, 0.37)
    assert np.array(page.result.program.transition) == pytest.approx(expected, abs=5e-5)


def test_what_now_agrees_with_bayes_rule_and_the_plain_recursion(page):
    page.set(budget=50)
    page.show("What now?")
    press(page, "Redesigned", "Test passed", "Test passed", "Take off the last", "Test failed")
    weights = np.array([0.7625 * 0.1 * 0.9, 0.11875 * 0.5 * 0.5, 0.11875 * 0.9 * 0.1])
    now = page.result.program
    assert now.budget == 35 and now.prior == pytest.approx(weights / weights.sum())
    assert page.result.action_values == pytest.approx(textbook.action_values(now))


def test_an_impossible_outcome_is_explained_and_undone(page):
    page.preset("Accelerated tests")
    page.show("What now?")
    press(page, "Test passed")
    assert "state 1, where every test fails" in page.error
    press(page, "Undo")
    assert page.error is None
    press(page, "Test passed")
    page.accept(REFIT)
    assert (page.error, page.conflict, page.result.program.prior[0]) == (None, None, 0)


def test_the_game_refuses_overspending_and_hides_the_truth_until_the_end(page):
    page.set(budget=12, redesign_cost=3)
    page.show("Game")
    press(page, "Test", "Redesign")
    press(page, "Test")
    assert "4 left of the budget" in page.error
    press(page, "Undo")
    assert "True state" not in text(page)
    press(page, "Build")
    assert "You built 4 systems" in text(page) and "Build" not in buttons(page)
    page.set(choices=[*page.values["choices"], "build"])
    assert page.error is None
    page.set(seed=2)
    assert page.values["choices"] == []


def test_a_saved_game_comes_back(page):
    page.set(states=4, budget=80, choices=["redesign", "test"])
    other = dashboard()
    other.load(page.save())
    assert other.values == page.values and other.values["choices"] == ["redesign", "test"]


def test_the_map_paints_each_belief_as_the_recursion_decides():
    matrix = redesign.transition_matrix(3, stay=0.05, improve=0.75)
    found = redesign.policy_map(redesign.Program(20, 2.5, 4, (0, 0.4, 1), matrix, (1, 0, 0)))
    layers = plots.policy(found, Figure().subplots()).patches
    seen = set()
    for prior in [(0.9, 0.05, 0.05), (0.05, 0.9, 0.05), (0.05, 0.05, 0.9), (0.45, 0.02, 0.53)]:
        point = (prior[2] + prior[1] / 2, prior[1] * 3**0.5 / 2)
        top = max(i for i, layer in enumerate(layers) if layer.get_path().contains_point(point))
        values = textbook.action_values(redesign.Program(20, 2.5, 4, (0, 0.4, 1), matrix, prior))
        assert redesign.ACTIONS[top] == max(values, key=values.get)
        seen.add(top)
    assert len(seen) == 3


def test_it_opens_on_the_map_which_moves_with_the_matrix(page):
    (before,) = figures(page)
    assert "You are here" in before and "769: best" in before and "765: loses 4.4" in before
    assert "within 1%: testing" in page.answer
    page.set(improve=0.75)
    assert figures(page) != [before] and "848: best" in text(page)


def test_real_money_and_a_choice_of_moves(page):
    page.set(budget=2_400_000, unit_cost=8000, test_cost=35_000, redesign_cost=120_000)
    assert round(page.result.value, 2) == 137.93 and "spends 896,000 of" in page.answer
    page.set(budget=7999)
    assert page.answer.startswith("The budget buys no system.")
    page.set(budget=1e7, unit_cost=500, test_cost=1234.56, redesign_cost=25_000)
    assert any("rounds some up" in caution for caution in page.cautions)
    page.preset("A choice of moves")
    assert page.result.program == cases.CHOICE and page.answer.startswith("Choose “bench” first.")
    page.show("Your data")
    press(page, "bench fail")
    assert page.answer.startswith("Choose “overhaul” next.")
    exec(page.code(), found := {})
    assert found["answer"] == page.result.value
    page.set(moves=[], choices=["bench", "overhaul", "build"])
    page.show("Game")
    assert "You built 60 systems" in text(page)


def test_extra_moves_are_a_table_whose_names_stay_text(page):
    name = "<b>$5 $R&D</b>"
    page.set(extra_moves=f"Name;Kind;Price;Chances\n{name};Redesign;4;0.05 0.75\n")
    assert page.result.first_action == name and page.result.value > 847
    for tab in ("Best move", "Tree", "Your data"):
        page.show(tab)
        assert page.error is None and name in text(page)
    page.set(extra_moves=cases.CHOICE.extra_moves)
    assert page.result.program.extra_moves == cases.CHOICE.extra_moves
    page.set(states=4)
    assert "'bench': 3 chances do not fit 4 states" in page.error


def test_a_conflict_leads_and_is_mended_in_one_click(page):
    page.set(prior=[0, 0, 1], moves=["fail"] * 10)
    assert page.answer.startswith(page.conflict) and "910 million" in page.conflict
    assert "build" not in page.conflict.lower()
    assert "0 of 10 passed (90% bounds 0% to 25.9%)" in page.cautions[0]
    page.accept(REFIT)
    assert page.conflict is None and page.answer.startswith("Redesign next.")
    page.undo()
    assert page.conflict and page.values["prior"] == [0, 0, 1]


@pytest.mark.parametrize(
    "settings",
    [
        {"reliabilities": [0.99, 0.999, 0.9999], "moves": ["pass", "fail"] * 4},
        {"stay": 0, "improve": 1, "moves": ["redesign", "redesign", *["fail"] * 9]},
        {"extra_moves": [cases.BENCH], "moves": ["bench fail"] * 16, "budget": 2000},
    ],
)
def test_the_offer_also_mends_what_no_prior_over_the_states_could(settings):
    page = dashboard(**{"prior": [0, 0.5, 0.5], **settings})
    assert page.conflict
    page.accept(REFIT)
    assert (page.error, page.conflict) == (None, None) and page.result.first_action != "build"


def test_a_belief_far_from_the_present_design_is_doubted_short_of_a_conflict(page):
    page.set(
        moves=["redesign", "fail", "fail", "fail"] * 20
        + ["redesign"]
        + ["pass", "pass", "fail"] * 30
    )
    assert page.conflict is None
    assert "since the last redesign: 60 of 90 passed" in page.cautions[0]
    assert "far from the record" in page.cautions[1]


@pytest.mark.parametrize(
    "log",
    [
        "fail redesign pass pass",
        "Failed, Redesigned, Test passed, OK",
        "FRPP",
        "Move\nfail\nredesign\npass\npass",
        "Step;Action;Result\n1;Test;Fail\n2;Redesign;\n3;Test;Pass\n4;Test;Pass",
        "Shot,Config,Outcome\n3,B,hit\n2,B,hit\n1,A,miss",
        "Date\tWhat\tResult\n2025-03-04\ttest\tpass\n2025-03-03\ttest\tpass\n"
        "2025-02-01\tredesign\t-\n2025-01-09\ttest\tfail",
        "move,times\nfail,1\nredesign,1\npass,2",
    ],
)
def test_a_history_in_any_layout_gives_the_same_moves(log):
    assert _settings.MOVES.steps(_SPEC.defaults() | {"moves": log}) == [
        "fail",
        "redesign",
        "pass",
        "pass",
    ]


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("redesign, pass, mend", "'mend' is no move"),
        ("move,result\nredesign,\ntest,", "Row 3.*has no result"),
        ("move,result\nredesign,pass\ntest,fail", "Row 2.*cannot have that result"),
        ("result,trials\npass,12\nfail,3", "may be a count"),
        ("result,redesigned after?\nfail,yes\npass,", "may mark a redesign"),
        ("result,remark\nfail,\npass,new seal: first after the fix", "Row 3.*may mark"),
        ("move,times\npass,20000", "limit"),
    ],
)
def test_a_doubtful_history_is_asked_about(log, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        _settings.MOVES.steps(_SPEC.defaults() | {"moves": log})
    assert refusal.value.parameter == "moves"


def test_a_history_is_uploaded_added_to_and_cleared(page):
    page.preset("Three moves in")
    page.show("Your data")
    assert "the example's 3 moves" in text(page)
    press(page, "Test failed")
    assert page.values["moves"] == ["fail"]
    page.set(extra_moves=[cases.BENCH])
    field, log = page.controls["moves"], b"Nr;Art;Ergebnis\n1;bench;gut\n2;Umbau;\n"
    field.load("log.csv", log)
    assert "was not loaded" in page.error and page.values["moves"] == ["fail"]
    words = {"gut": "pass", "Umbau": "redesign"}
    field.load("log.csv", log, {"columns": {"result": "Ergebnis"}, "values": words})
    assert page.error is None and page.result.program.budget == 935
    press(page, "Test passed")
    assert page.values["moves"] == ["bench pass", "redesign", "pass"]
    field._clear()
    assert page.values["moves"] == [] and "No moves are entered" in text(page)


def test_the_certificate_is_drawn_in_systems_whatever_the_currency():
    certificate = redesign.certify(redesign.solve(cases.MONEY), resolution=1)
    assert plots.bounds(certificate, Figure().subplots()).get_xlim() == (0, 300)


def test_the_outcome_of_a_reliable_design_fills_its_figure(page):
    page.set(reliabilities=[0.99, 0.999, 0.9999], prior=[0.3, 0.4, 0.3])
    ax = plots.outcome(redesign.outcome_distribution(page.result), Figure().subplots())
    assert 950 < ax.get_xlim()[0] < 990
