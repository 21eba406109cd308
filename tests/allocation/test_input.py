import contextlib
import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliagrowth_kit import InputError, allocation
from reliagrowth_kit._published import read_table
from reliagrowth_kit.allocation import Component, Run, from_table, parallel, published, series
from tests.allocation import oracle

ROW = {"subsystem": "s", "component": "a", "unit_cost": 1, "tested": 9, "failed": 1}
PAIR = series(Component("a", 1, 9, 1), Component("b", 2, 9, 2))


def rows(*names):
    return [ROW | {"component": name} for name in names]


@pytest.mark.parametrize("number", [1, 2])
def test_a_published_table_is_read_with_its_runs_added_up(number):
    system = from_table(read_table("allocation", f"allocation_example{number}"))
    assert system == published.example(number, after_run=3)
    assert all(name[1] == "." for name in system.names)
    assert [part.label for part in system.parts] == ["1", "2", "3", "4"]


def test_frames_and_dicts_agree():
    table = [
        ROW | {"max_tests": 3},
        ROW | {"component": "b"},
        ROW | {"subsystem": None, "component": 7},
    ]
    frame = pd.DataFrame(table, index=[5, 5, 2])
    assert from_table(frame) == from_table(frame.convert_dtypes()) == from_table(table)
    assert from_table(table).structure == "series(parallel(a, b), parallel(7))"
    assert [c.max_tests for c in from_table(frame).components] == [3, None, None]


def test_only_repeated_names_are_qualified():
    table = [*rows("a", "pump", "s.a"), ROW | {"subsystem": "t"}]
    assert from_table(table).names == ("s.a (2)", "pump", "s.a", "t.a")
    with pytest.raises(InputError, match=r"Did you mean 's\.a' or 't\.a'"):
        from_table([ROW, ROW | {"subsystem": "t"}], structure="series(a, a)")


def test_a_typed_structure():
    table = rows("pump", "a", "Squib B", "Bob's valve", "series", "x, y")
    text = """ Series (s.pump, parallel(a, "Squib B",\n Bob's valve ), series, “x, y”)"""
    pump, a, b, valve, word, xy = from_table(table).components
    assert from_table(table, structure=text) == series(pump, parallel(a, b, valve), word, xy)
    assert from_table(table, structure=" ") == from_table(table)
    assert from_table(rows("a"), structure="a") == series(a)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("series(a, pump", "closing bracket at character 15, but ends"),
        ("series(a,, pump)", "a name at character 10"),
        ("series()", "a name"),
        ("series(a, pump))", "nothing more"),
        ('series(a, "pump)', "closed pair of quotes"),
        ("print(a, pump)", r"series\(...\), parallel"),
        ("series(a, pmup)", "Did you mean 'pump'"),
        ("series(a)", "leaves out 'pump'"),
        ("series(a, pump, a)", "more than once"),
        pytest.param("series(" * 5000, "nested over 100", id="deep"),
        pytest.param("series(" + "a," * 5000, "over 1,000 components", id="wide"),
        pytest.param("a" * 2_000_000, "characters long", id="long"),
    ],
)
def test_a_bad_structure_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        from_table(rows("a", "pump"), structure=text)


NAMES = st.text(min_size=1).filter(str.strip) | st.sampled_from(
    ["<b>R&D</b>", "$5 $valve", "=1+1", '"', "{}"]
)


@given(st.lists(NAMES, min_size=1, max_size=8, unique=True), st.randoms(use_true_random=False))
def test_any_names_and_nesting_survive_being_typed(names, rng):
    system = oracle.random_tree([Component(name, 1, 9, 1) for name in names], rng)
    assert from_table(rows(*names), structure=system.structure) == system
    assert list(allocation.allocate(system, 5).tests) == names


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from(["series(", "parallel(", *"ab,,))(\"' "])).map("".join))
def test_any_text_gives_a_system_or_an_input_error(text):
    with contextlib.suppress(InputError):
        assert sorted(from_table(rows("a", "b"), structure=text).names) == ["a", "b"]


def test_the_limits_of_size_are_usable_and_enforced():
    system = Component("c", 1, 9, 1)
    for i in range(allocation.MAX_DEPTH):
        system = (series, parallel)[i % 2](system, Component(f"c{i}", 1, 9, 1))
    assert from_table(system.to_frame(), structure=system.structure) == system.after({}, {})
    assert allocation.allocate(system, 100).cost == 100
    with pytest.raises(InputError, match="depth"):
        series(system)
    assert allocation.allocate(from_table(rows(*range(1000))), 1000).cost == 1000
    with pytest.raises(InputError, match="1,000"):
        from_table(rows(*range(1001)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Component("a", -1), "unit_cost of 'a' must be above 0, not -1"),
        (lambda: Component("a", 1, 3, 4), "failed of 'a' must be at most the 3 tested, not 4"),
        (lambda: Component("a", 1, min_tests=3, max_tests=2), "max_tests"),
        (lambda: from_table(rows("a", "a")), "Row 2 .* twice"),
        (lambda: from_table([ROW | {"failed": math.nan}]), "Row 1 .* failed is missing"),
        (lambda: from_table([ROW, ROW | {"run": 1, "unit_cost": 2}]), "in every run"),
        (lambda: allocation.allocate(Component("a", 2, min_tests=3), 5), "at least 6"),
        (lambda: allocation.allocate(Component("a", 1), 5, smooth=False), "tested of 'a'"),
        (lambda: allocation.allocate(PAIR, 1e15), "at most 1,000,000,000,000 tests"),
        (lambda: allocation.estimate(Component("a", 1, 5), method="lognormal"), "'draws'"),
        (lambda: allocation.simulate(PAIR, [5], truth=[1, 1]), "never fails"),
        (lambda: allocation.simulate(PAIR, [5] * 100, campaigns=20_000), "campaigns"),
        (lambda: allocation.first_run(PAIR, 9, weights=[1, 2]), "judgement"),
        (lambda: PAIR.after({"c": 1}, {}), "name of a component"),
    ],
)
def test_impossible_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


ODD = [
    *(math.nan, math.inf, -1, 0, 1, 0.5, 1e308, 1e-308, 10**400, True, None, "", "x", 1j, object()),
    *(
        [],
        [1],
        [[1, 2]],
        [None, None],
        [1e308, 1e-308],
        [1e-308, 0],
        [[1], "x"],
        {1},
        {},
        {"a": "x"},
    ),
    *(
        np.array(1.0),
        np.ones((2, 2)),
        np.array([1, 0]),
        np.array([True, False]),
        pd.NA,
        pd.DataFrame(),
        pd.Series([1, None]),
    ),
    pd.DataFrame({"a": [1, 2]}),
]
CALLS = [
    (
        Component,
        {"name": "a", "unit_cost": 1, "tested": 2, "failed": 1, "min_tests": 0, "max_tests": 2},
    ),
    (allocation.System, {"kind": "series", "parts": [PAIR], "label": ""}),
    (from_table, {"table": [ROW], "structure": "a"}),
    (lambda **row: from_table([row]), ROW | {"run": 0, "max_tests": 1}),
    (PAIR.after, {"tests": [1, 1], "failures": [0, 1]}),
    (allocation.allocate, {"system": PAIR, "budget": 9, "smooth": True, "tolerance": 0}),
    (allocation.variance_shares, {"system": PAIR, "tests": [1, 1], "smooth": True}),
    (allocation.budget_curve, {"system": PAIR, "budgets": [9], "smooth": True, "progress": None}),
    (allocation.estimate, {"system": PAIR, "confidence": 0.9, "draws": 100, "seed": 1}),
    (allocation.estimate, {"system": PAIR, "confidence": 0.9, "method": "lognormal"}),
    (allocation.first_run, {"system": PAIR, "budget": 9, "method": "prior", "priors": (9, 1)}),
    (allocation.first_run, {"system": PAIR, "budget": 9, "method": "judgement", "weights": [1, 2]}),
    (allocation.posterior_variance, {"system": PAIR, "tests": [1, 1], "priors": (9, 1)}),
    (allocation.no_failure_chances, {"system": PAIR, "truth": [0.9, 1], "failure_scale": 1}),
    (allocation.split_budget, {"total": 9, "runs": 2, "first_fraction": 0.5}),
    (allocation.replay, {"system": PAIR, "runs": [], "smooth": True, "progress": None}),
    (
        lambda **run: allocation.replay(PAIR, [Run(**run)]),
        {"tests": [1, 1], "failures": {}, "budget": 3},
    ),
    (
        allocation.simulate,
        {
            "system": PAIR,
            "budgets": [9],
            "truth": None,
            "failure_scale": 1,
            "campaigns": 2,
            "seed": 1,
        },
    ),
    (published.example, {"number": 1, "after_run": 0}),
]


@pytest.mark.parametrize(("function", "arguments"), CALLS)
def test_any_argument_gives_a_result_or_an_input_error(function, arguments):
    assert repr(function(**arguments))
    for name in arguments:
        for value in ODD:
            with contextlib.suppress(InputError):
                assert "nan" not in repr(function(**arguments | {name: value}))


def test_a_page_needs_neither_pandas_nor_matplotlib():
    code = (
        "import sys; from reliagrowth_kit import allocation as a; s = a.published.example();"
        "a.allocate(s, 200).shares_after; a.estimate(s); a._warm_up();"
        "sys.exit(bool({'pandas', 'matplotlib', 'ipywidgets', 'scipy.stats'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_needs_column_puts_a_subsystem_in_series():
    rows = [
        {"subsystem": group, "component": name, "unit_cost": 1, "tested": 10, "failed": 1}
        for group, name in ("Aa", "Ab", "Bc", "Bd")
    ]
    assert allocation.from_table(rows).structure == "series(parallel(a, b), parallel(c, d))"
    rows[1]["needs"] = "All"
    assert allocation.from_table(rows).structure == "series(series(a, b), parallel(c, d))"
    for word in ("one", "two"):
        with pytest.raises(InputError, match="needs must be") as error:
            allocation.from_table([rows[0] | {"needs": word}, *rows[1:]])
        assert error.value.parameter == "table"
