"""What is special to the projection page."""

import re
from urllib.parse import urlencode

import pytest

from reliagrowth_kit import projection
from reliagrowth_kit.projection.dashboard import dashboard
from reliagrowth_kit.ui.blocks import Link
from tests.ui.pages import figures, open_page, text, words

FAILURES = "10,x,BD,0.8\n40,y,BD,0.6\n100,x,BD,0.8\n220,,A,\n400,z,BD,0.7\n700,x,BD,0.8\n"
HEADER = "Miles,Mode,Kind,Effectiveness\n"
BARE = "hours,mode\n10,x\n40,y\n100,x\n220,w\n400,z\n700,x\n"


@pytest.fixture
def page():
    return dashboard()


def answer_of_the_code(page):
    exec(page.code(), found := {})
    return found["answer"]


def test_it_opens_on_a_simulated_example_and_says_so(page):
    test = projection.example()
    assert page.result == projection.project(test.log, test.end)
    best = projection.best_fixes(page.result, budget=50_000)
    assert f"Make {len(best.modes)} of the 19" in page.answer and f"{best.mtbf:.1f}" in page.answer
    assert "Crow's 66.2" in page.answer and "simulated" in text(page)
    assert "if causes seldom recur" in page.answer and "those not yet seen" in page.answer


def test_a_projection_that_is_withheld_is_not_explained(page):
    page.set(log="hours,mode,kind,effectiveness,cost\n10,a,BD,0.7,5\n90,a,BD,0.7,5", end=400)
    assert page.result.projected is None
    assert "Stein's discounts" in page.answer and "Crow's" not in page.answer


def test_a_log_without_its_end_is_asked_for_it(page):
    page.controls["log"].load("mine.csv", (HEADER + FAILURES).encode())
    assert "how long the test ran" in page.error
    assert page.offers == ("It ended at the last failure, 700",)
    page.set(end=1000)
    assert "from 167 to about 268 miles" in page.answer and "Crow's 360" in page.answer
    assert "Your 6 failures in 1,000 miles" in text(page) and "no cost" in text(page)
    assert answer_of_the_code(page) == pytest.approx(267.762, rel=1e-5)
    page.set(end=500)
    assert "row 7: time must be at most the end" in page.error


def test_a_log_from_tracking_is_judged_mode_by_mode(monkeypatch):
    handed = {"v": 1, "log": BARE, "end": 1000, "unit": "cycles"}
    monkeypatch.setenv("QUERY_STRING", urlencode(handed))
    page = dashboard()
    assert "'x' has no kind" in page.error and page.values["log"] == BARE
    page.accept("List the modes under Your data, to fill in")
    assert "'x' has no kind" in page.error and "\nw," in page.values["modes"]
    page.accept("Take the rest as BD, 70% effective")
    assert page.error is None and len(page.result.delayed) == 4
    judged = "mode,kind,effectiveness,cost\nx,BD,80%,3\ny,BD,0.6,1\nz,BD,0.7,1\nw,A,,\n"
    page.set(modes=judged, budget=4)
    assert page.result.stein == pytest.approx(267.762, rel=1e-5)
    assert "Make 2 of the 3 delayed fixes, for 4" in page.answer and "cycles" in page.answer
    assert answer_of_the_code(page) == pytest.approx(1000 / (6 - 0.612254 * 3.1), rel=1e-5)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("100,,A,\n500,,A,\n", "nothing to project. .* is 500 miles"),
        ("10,a,BD,0.7\n40,b,BD,0.7\n100,c,BD,0.7\n", "No gain is proven.*No mode has repeated"),
        ("700,a,BD,0.7\n800,b,BD,0.7\n900,c,BD,0.7\n", "not thinning out"),
        ("10,x,BD,0.8\n100,x,BD,0.8\n220,,A,\n700,x,BD,0.8\n", "the delayed fix: .*511.*withheld"),
        ("10,x,BD,1\n40,y,BD,1\n100,x,BD,1\n400,z,BD,1\n700,x,BD,1\n", "about 516 miles"),
        ("1000,a,BD,0.7\n1000,b,BD,0.7\n1000,b,BD,0.7\n", "withheld"),
    ],
)
def test_small_logs_on_every_tab(page, rows, said):
    page.set(log=HEADER + rows, end=1000)
    assert re.search(said, " ".join([page.answer, *page.cautions]))
    for tab in page.tabs[:4]:
        page.show(tab)
        assert page.error is None and not re.search(r"\b(nan|inf|None)\b", text(page))


@pytest.mark.parametrize(
    ("log", "said"),
    [
        ("hours\n10\n50\n", "names no modes"),
        ("hours,event\n1000,end\n", "holds no failure"),
        ("", "is empty"),
        (HEADER + "5,x,DB,0.7\n", "Row 2"),
        (HEADER + "5,x,BD,70\n", "Row 2"),
        (HEADER + "5,x,BD,0.7\n9,y,BD,\n", "row 3: the mode 'y' has no effectiveness"),
    ],
)
def test_a_bad_log_reaches_the_banner(page, log, said):
    opening = page.answer
    page.set(log=log, end=1000)
    assert page.fault is None and said in page.error and page.answer == opening


def test_an_end_that_differs_from_the_logs_is_pointed_out(page):
    page.set(end=3000)
    assert "The log ends at 2,000" in text(page)
    page.accept("Take the end from the log")
    assert page.result.end == 2000


def test_costs_in_millions_change_no_decision(page):
    before = page.answer
    lines = (f"{m.name},{m.cost / 1e6}\n" for m in page.result.delayed)
    page.set(modes="mode,cost\n" + "".join(lines), budget=0.05)
    assert page.answer == before.replace("50,000", "0.05")
    assert 0.159 <= page.controls["budget"].max <= 0.16


def test_a_target_and_the_link_to_demonstration(page):
    page.set(target=60)
    least = projection.fix_curve(page.result).reaching(60)
    assert f"It takes {least.cost:,.0f}" in page.answer
    page.set(target=90)
    assert "cannot bring the estimate to 90" in page.answer
    page.set(target=40, unit="miles")
    link = next(block for block in page._shown[1] if isinstance(block, Link))
    test = open_page(link.model, **link.values)
    assert test.error is None and "miles" in test.answer
    assert (test.values["requirement"], test.values["design"]) == (40, 55.9)


def test_a_target_out_of_reach_is_not_swapped_for_an_easier_requirement(page):
    (link,) = (block for block in page._shown[1] if isinstance(block, Link))
    assert "a guessed requirement of 37.3" in link.text
    page.set(target=90)
    assert not any(isinstance(block, Link) for block in page._shown[1])


def test_the_cost_of_a_target_buys_it(page):
    modes = "mode,cost\nx,1250000\ny,480500\nz,2750000\n"
    page.set(log=HEADER + FAILURES, end=1000, modes=modes, target=230)
    assert "It takes 1,730,500" in page.answer
    page.set(budget=1_730_500)
    assert "for 1,730,500" in page.answer and "about 240 miles" in page.answer


def test_a_fix_that_does_nothing_is_not_advised(page):
    page.set(log=HEADER + FAILURES.replace("0.6", "0"), end=1000)
    assert page.answer.startswith("Make 2 of the 3 delayed fixes")
    page.set(achieved=0)
    assert page.answer.startswith("No gain is proven.")


def test_modes_named_for_their_kinds_are_not_all_taken_as_bd(page):
    page.set(log="hours,mode\n10,BD1\n20,A\n50,BD1\n70,BC2\n90,Axle\n", end=100)
    page.accept("Take the rest as BD, 70% effective")
    assert [mode.kind for mode in page.result.modes] == ["BD", "A", "BC", "BD"]


def test_a_curve_that_beats_the_unfixed_modes_is_doubted(page):
    early = "".join(f"{t},early {t},BC,\n" for t in range(1, 21))
    steady = "".join(f"{50 * i},steady {i % 4},BD,0.5\n" for i in range(1, 20))
    page.set(log=HEADER + early + steady, end=1000)
    assert page.result.demonstrated > 1000 / 19
    assert "flatters" in page.cautions[0] and "only 52.6" in page.cautions[0]
    page.preset("Some fixes made during the test")
    assert "flatters" not in text(page)


def test_long_names_stay_apart_in_the_chart(page):
    rows = (f"{t},Hydraulic pump {x} seal leak,BD,0.7\n" for t, x in ((5, "shaft"), (9, "drive")))
    page.set(log=HEADER + "".join(rows), end=100)
    assert all(f"{x} seal leak" in words(figures(page)[0]) for x in ("shaft", "drive"))


def test_names_stay_text(page):
    names = ["<b>R&D</b>", "$5 $valve", "=1+1"]
    rows = (f"{10 * i + j + 1},{name},BD,0.7\n" for i, name in enumerate(names) for j in range(3))
    page.set(log=HEADER + "".join(rows), end=100)
    page.accept("List the modes under Your data")
    assert page.error is None and [mode.name for mode in page.result.modes] == names
    assert "no mode named" not in text(page) and names[0] not in page.report()
    assert all(f" {name} " in words(figures(page)[0]) for name in names)
    assert answer_of_the_code(page) == page.result.stein
