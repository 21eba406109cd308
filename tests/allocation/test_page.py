"""What is special to the allocation page."""

import base64
import csv
import io
import itertools
import json
import re
from pathlib import Path
from urllib.parse import urlencode

import pytest
from hypothesis import given

from reliagrowth_kit import allocation
from reliagrowth_kit.allocation import published
from reliagrowth_kit.allocation.dashboard import dashboard
from reliagrowth_kit.allocation.plots._diagram import lay_out
from reliagrowth_kit.ui import exports
from reliagrowth_kit.ui.blocks import Table
from tests.allocation import oracle
from tests.ui.pages import figures, press, text, words

HEADER = "subsystem,component,unit_cost,tested,failed\n"
NAMES = ["<b>R&D</b>", "$5 $valve", "=1+1"]
AWKWARD = HEADER + "".join(f"A,{name},{i + 1},20,{i}\n" for i, name in enumerate(NAMES))


@pytest.fixture
def page():
    return dashboard()


def planned(page):
    return list(page.result.tests.values())


def tables(page):
    return [block for block in page._shown[1] if isinstance(block, Table)]


def enter(page, rows):
    page.show("What now?")
    press(page, "Enter this run's results")
    page.set(results="component,tests,failures\n" + "".join(f"{c},{n},{f}\n" for c, n, f in rows))
    press(page, "Add them and plan the next run")


@pytest.mark.parametrize("twins", [False, True])
def test_the_code_rebuilds_the_system_and_the_very_plan(page, twins):
    page.preset("Example 1 after run 1")
    if twins:
        page.set(components=HEADER + "A,a,1,20,2\nA,b,1,20,2\nB,c,1,20,2\nB,d,1,20,2\n")
    for budget in (0, 7, 55, 201, 600):
        page.set(budget=budget)
        exec(page.code(), found := {})
        assert found["plan"] == page.result


def test_the_printed_runs_entered_one_by_one(page):
    page.set(smooth=False)
    expected = [
        [12, 69, 0, 0, 36, 0, 0, 0, 0, 20, 49],
        [30, 0, 13, 4, 38, 0, 0, 0, 0, 38, 11],
        [12, 0, 0, 23, 60, 0, 0, 0, 0, 26, 48],
    ]
    for plan, run in zip(expected, published.printed_runs(1), strict=True):
        assert planned(page) == plan
        enter(page, zip(page.result.system.names, run.tests, run.failures, strict=True))
    assert page.result.system == published.example(1, after_run=3)
    shown = re.search(r"run 3, .* at 0\.9813, .* from ([\d.]+) to ([\d.]+)\.", text(page))
    assert list(map(float, shown.groups())) == pytest.approx([0.9696, 0.989], abs=5e-4)
    press(page, "Take back the last run")
    assert planned(page) == expected[2] and "4.1,100,10" in page.values["results"]


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        (("1.1", 5, 6), "at most its 5 tests"),
        (("1.1", 5, ""), "enter the failures of '1.1'"),
        (("1.1", "many", 0), "'many' is not a number"),
        (("9.9", 5, 0), "'9.9' is not a component"),
        (("1.1", 0, 0), "no test"),
    ],
)
def test_impossible_results_are_refused_and_stay_in_the_form(page, row, complaint):
    enter(page, [row])
    assert complaint in page.error and row[0] in page.values["results"]
    assert page.result.system == published.example(1)


def test_runs_go_when_another_system_is_loaded(page):
    page.preset("Example 1 after run 1")
    page.set(unit_cost=3)
    assert page.result.system.components[1].tested == 30 + 129
    page.set(components=AWKWARD)
    assert (page.error, page.values["runs"], page.values["component"]) == (None, "", NAMES[0])


def test_the_sliders_edit_one_row_and_spring_the_trap(page):
    page.preset("The paper's example 2")
    page.set(component="2.1")
    assert (page.values["tested"], page.values["failed"]) == (25, 5)
    page.set(failed=0)
    assert planned(page) == [0, 38, 35, 0, 29, 40, 0, 24]
    page.set(smooth=False)
    assert planned(page) == [7, 50, 0, 0, 35, 50, 0, 41]
    assert "No failure yet in '2.1'" in text(page)


@pytest.mark.parametrize(("name", "wrong"), [("budget", -1), ("unit_cost", -2), ("failed", 51)])
def test_impossible_numbers_reach_the_banner_until_mended(page, name, wrong):
    opening = page.values
    page.controls[name].value = wrong
    assert page.fault is None and str(wrong) in page.error
    page.controls[name].value = opening[name]
    assert (page.error, page.values) == (None, opening)


def test_a_typed_structure_and_the_plan_from_priors(page):
    rows = "S,A,1,0,0\nS,B,1,0,0\nS,C,2,0,0\nS,D,3,0,0\n"
    page.set(components=HEADER + rows, structure="series(parallel(A, series(B, C)), D)")
    page.set(prior_passes=[9, 4, 3, 18], prior_failures=[1, 2, 1, 2], first_budget=12)
    page.show("Run 0")
    summary, tests = (table.columns() for table in tables(page))
    assert tests["From priors"] == [6, 0, 0, 2]
    assert summary["Variance to expect"][-1] == pytest.approx(5.088969472e-3, rel=1e-9)
    assert min(summary["Variance to expect"][:-1]) > summary["Variance to expect"][-1]
    page.set(first_budget=6)
    assert "would get no test: Equal counts" in text(page)
    page.set(structure="print(1)")
    assert page.fault is None and "structure needs" in page.error


def test_campaigns_show_the_trap(page):
    page.show("Campaigns")
    assert f"no failure in {(1 - 0.25 * 2 / 30) ** 30:.0%} of campaigns" in text(page)
    page.set(campaigns=60)
    page.start()
    paper, smoothed, *_ = tables(page)[0].columns()["Bias"]
    assert paper < -0.3 < smoothed


def test_names_stay_text_in_page_figure_report_code_and_csv(page):
    page.controls["components"].load("mine.csv", AWKWARD.encode())
    enter(page, [(name, 3, 0) for name in NAMES])
    assert page.error is None and page.result.system.names == tuple(NAMES)
    for tab in ("Plan", "Variance", "Run 0"):
        page.show(tab)
        assert all(f" {name} " in words(figures(page)[0]) for name in NAMES)
        written = exports.to_csv(tables(page)[-1]).decode("utf-8-sig")
        assert [row[0] for row in csv.reader(io.StringIO(written))][1:] == [*NAMES[:2], "'=1+1"]
    assert "No failure yet in '<b>R&D</b>'" in text(page)
    report = page.report()
    first_figure = base64.b64decode(re.search(r'base64,([^"]*)', report)[1]).decode()
    assert NAMES[0] not in report
    assert all(f" {name} " in words(part) for name in NAMES for part in (report, first_figure))
    exec(page.code(), found := {})
    assert found["system"] == page.result.system


def test_a_gate_too_large_to_draw_becomes_bars(page):
    page.set(components=HEADER + "".join(f"A,p{i},1,10,{1 + i % 9}\n" for i in range(200)))
    page.accept("'A': one is enough")
    assert "the largest 12 of 200 components" in words(figures(page)[0])


@given(oracle.small_systems())
def test_boxes_do_not_overlap_or_leave_the_diagram(system):
    layout = lay_out(system, 650, 230)
    assert tuple(layout.centres) == system.names
    for (x1, y1), (x2, y2) in itertools.combinations(layout.centres.values(), 2):
        assert max(abs(x1 - x2), abs(y1 - y2)) > 0.8
    assert all(0 < x < layout.width and 0 < y < layout.height for x, y in layout.centres.values())


def test_posterior_variance_of_one_component():
    valve = allocation.Component("valve", 1)
    found = allocation.posterior_variance(valve, [30], priors=(9, 1))
    assert found == pytest.approx(0.9 * 0.1 / 11 * 10 / 40)


HYDRAULICS = HEADER + (
    "Hydraulics,Pump,4,50,5\nHydraulics,Valve,2,50,4\nHydraulics,Accumulator,3,50,3\n"
    "Control,Relay,1,100,4\n"
)
TWO_GROUPS = HYDRAULICS + "Control,Spare relay,1,100,4\n"


def reliability(page):
    return allocation.estimate(page.result.system).reliability


def test_the_answer_gives_the_interval_now_and_after_the_run(page):
    plan = page.result
    now, after = (allocation.estimate(plan.system, planned=x) for x in (None, plan.tests))
    shown = [float(x) / 100 for x in re.findall(r"([\d.]+)%", page.answer)]
    expected = [now.reliability, 0.9, now.lower, now.upper, after.lower, after.upper]
    assert shown == pytest.approx(expected, abs=5e-4)
    assert now.lower < after.lower < after.upper < now.upper
    assert "conservative" in page.answer and "variance" not in page.answer
    assert any("not your data" in sentence for sentence in page.cautions)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("".join(f"S{i},p{i},1,50,{int(i == 0)}\n" for i in range(10)), "is 98.0%, .* of 9[01]"),
        ("".join(f"S{i},p{i},1,50,0\n" for i in range(10)), r"only bounded .* 94\.\d% to 100%"),
        ("A,a,1,20,20\n", "is 0%, with a 90% interval of 0% to 1[34]"),
        ("A,a,1,0,0\nB,b,1,20,1\n", "not yet measured, with a 90% interval of 0% to"),
        ("A,a,0.001,100000,10\n", r"is 99\.99%, .* of 99\.983\d*% to 99\.99[45]"),
        ("A,a,5000,20,1\n", "under the cheapest test's cost, 5,000"),
    ],
)
def test_records_unlike_the_papers(page, rows, said):
    page.set(components=HEADER + rows)
    assert re.search(said, page.answer) and not page.offers and "conservative" not in page.answer


def test_no_figure_until_the_structure_is_known(page):
    page.controls["components"].load("mine.csv", HYDRAULICS.encode())
    assert page.error is None and "'Hydraulics' need all" in page.answer and "%" not in page.answer
    page.show("Your data")
    assert "is estimated at" not in text(page)
    page.accept("'Hydraulics': all are needed")
    assert "reliability is 74.7%" in page.answer
    assert reliability(page) == pytest.approx(0.9 * 0.92 * 0.94 * 0.96)
    page.undo()
    page.accept("'Hydraulics': one is enough")
    assert reliability(page) == pytest.approx((1 - 0.1 * 0.08 * 0.06) * 0.96)
    assert "one is enough in 'Hydraulics'" in text(page) and not page.offers
    page.set(component="Pump", failed=10)
    assert reliability(page) == pytest.approx((1 - 0.2 * 0.08 * 0.06) * 0.96)
    exec(page.code(), found := {})
    assert found["plan"] == page.result


def test_each_subsystem_is_asked_about(page):
    page.set(components=TWO_GROUPS.replace("Pump,4", "Pump,2"))
    assert "Still the paper's: “Budget”." in text(page)
    assert "Each of the 2: all are needed" in page.offers
    page.accept("'Hydraulics': all are needed")
    assert "'Control' need all" in page.answer
    page.set(needs=page.values["needs"].replace("not said", "Parallel"))
    assert reliability(page) == pytest.approx(0.9 * 0.92 * 0.94 * (1 - 0.04**2))
    page.set(components=TWO_GROUPS.replace("Control", "Logic"))
    assert "'Logic' need all" in page.answer and "Hydraulics" not in page.answer


@pytest.mark.parametrize("name", ["1.10", "=1+1", "<b>R&D</b>", "a; b", "needs", "# 1"])
def test_any_subsystem_can_be_answered_for(page, name):
    page.set(components=HEADER + f"{name},a,1,10,1\n{name},b,1,10,1\n")
    page.accept(page.offers[1])
    assert (page.error, page.offers, reliability(page)) == (None, (), pytest.approx(0.99))


def test_a_column_or_a_typed_structure_answers(page):
    lines = TWO_GROUPS.splitlines()
    words = ["needs", "all", "", "", "one", "one"]
    page.set(components="".join(f"{a},{b}\n" for a, b in zip(lines, words, strict=True)))
    assert not page.offers
    assert reliability(page) == pytest.approx(0.9 * 0.92 * 0.94 * (1 - 0.04**2))
    page.set(components=HYDRAULICS, structure="series(Relay, Valve, parallel(Pump, Accumulator))")
    assert not page.offers and reliability(page) == pytest.approx(0.96 * 0.92 * 0.994)


def test_a_slider_keeps_the_example_redundant_and_not_yours(page):
    page.set(failed=9)
    assert not page.offers and "example 1 with your changes" in text(page)
    assert page.result.system.structure == published.example(1).structure


def test_version_1_keeps_its_redundancy(page, monkeypatch):
    stored = json.loads((Path(__file__).parents[1] / "ui/stored/v1/allocation.json").read_text())
    runs = "run,name,tests,failures\n1,Relay,10,1\n"
    stored["values"] |= {"components": HYDRAULICS, "runs": runs}
    page.load(json.dumps(stored))
    monkeypatch.setenv("QUERY_STRING", urlencode({"v": 1, "components": HYDRAULICS, "runs": runs}))
    for opened in (page, dashboard()):
        assert (opened.error, opened.offers, opened.values["components"]) == (None, (), HYDRAULICS)
        assert reliability(opened) == pytest.approx((1 - 0.1 * 0.08 * 0.06) * (1 - 5 / 110))


@pytest.mark.parametrize(
    "file",
    [
        "Component;Tested;Failed\n1.2;30;2\n4.1;5;0\n",
        "Run\tPart\tTests\tFailures\n1\t1.2\t10\t2\n2\t1.2\t20\t0\n2\t4.1\t5\t0\n",
    ],
)
def test_run_results_can_be_uploaded(page, file):
    page.controls["runs"].load("results.csv", file.encode())
    assert page.result.system == published.example(1).after({"1.2": 30, "4.1": 5}, {"1.2": 2})
    assert re.search("later runs? of yours", text(page))


def test_a_slider_keeps_what_an_example_needs(page):
    page.preset("The same parts, all needed")
    opening = page.values
    page.set(failed=12)
    assert reliability(page) == pytest.approx(0.9 * 0.9 * 0.9 * 0.85 * 79 / 80)
    page.set(failed=2)
    assert page.values == opening


def test_a_budget_too_small_for_the_parts_that_matter_is_pointed_out(page):
    page.set(components=HEADER + "A,pump,12000,20,2\nB,relay,5,100,0\n")
    assert "buys no test of 'pump'" in page.cautions[0]
    assert page.answer.startswith("This run would teach little: most of the doubt is in 'pump'")
    page.set(smooth=False)  # the relay then seems perfect, and nothing is planned
    assert page.result.cost == 0 and "the budget buys no test" in page.answer
    page.set(budget=120_000, smooth=True)
    assert not re.search("teach little|buys no test", " ".join([page.answer, *page.cautions]))


def test_a_dear_part_that_hardly_matters_is_not_blamed_for_a_small_gain(page):
    page.set(components=HEADER + "A,pump,12000,9000,2\nB,relay,150,100,9\n")
    assert page.result.reduction < 0.05 and page.answer.startswith("Make 1 test of 'relay'.")


def test_an_examples_structure_is_not_laid_on_another_table(page):
    page.preset("A nested system")
    page.set(components=HEADER + "A,pump,1,20,2\nA,valve,5,100,0\n")
    assert page.error is None and page.answer.startswith("Does 'A' need all")
