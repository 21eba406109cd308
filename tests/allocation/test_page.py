"""What is special to the allocation page."""

import base64
import csv
import io
import itertools
import re
import subprocess
import sys

import pytest
from hypothesis import given

from reliagrowth_kit import allocation
from reliagrowth_kit.allocation import published
from reliagrowth_kit.allocation.dashboard import dashboard
from reliagrowth_kit.allocation.plots._layout import lay_out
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


def test_opening_and_moving_the_budget_load_nothing_heavy():
    code = (
        "import sys; from reliagrowth_kit.allocation.dashboard import dashboard;"
        "page = dashboard(); page.set(budget=page.controls['budget'].max);"
        "sys.exit(page.error or bool({'pandas', 'scipy.stats'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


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
        (("1.1", "many", 0), "tests of '1.1' must be a number"),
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
