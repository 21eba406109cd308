"""What every page promises, whatever its model."""

import itertools
import math
import random
import re
import warnings
from urllib.parse import urlsplit

import numpy as np
import pytest

from reliagrowth_kit.ui import controls as kinds
from reliagrowth_kit.ui.blocks import Figure
from reliagrowth_kit.ui.canvas import Canvas
from reliagrowth_kit.ui.spec import YOUR_DATA
from reliagrowth_kit.ui.work import Moment
from tests.ui.pages import MODELS, figures, open_page, text, words

pytestmark = pytest.mark.parametrize("model", MODELS)
NONSENSE = re.compile(r"(?<![\w'])(nan|NaN|inf|Traceback|np\.\w+)(?![\w'])")
DRAWN = re.compile(r'id="(line2d|\w*Collection|QuadMesh|image|patch)_?\w*"[^>]*>\s*<[^>]*clip-path')


@pytest.fixture
def page(model):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield open_page(model)


def check(page, what):
    """The visible tab holds a result or a plain message."""
    if page.fault:
        raise AssertionError(f"{what}: {page.values}") from page.fault
    assert not NONSENSE.search(text(page)), (what, NONSENSE.search(text(page)), page.values)
    for svg in figures(page):
        assert DRAWN.search(svg) and " nan" not in svg, f"an empty figure, with {what}"


def tour(page, what, tabs=None, start=False, own=None):
    """Values that give an answer must draw on every tab, but the one that holds the control."""
    possible = not page._work.stale
    for tab in tabs or page.tabs:
        page.show(tab)
        if possible and own not in page._views[tab].controls:
            assert page.error is None and page._shown[0] == tab, (what, tab, page.error)
        if start:
            page.start()
        check(page, f"{what}, on {tab}")
    page.show(page.tabs[0])


def ends(control, values):
    """Return the extreme values that the mouse can give a control."""
    match control:
        case kinds.Number():
            return list(control.ends(values))
        case kinds.Numbers():
            now = values[control.name]
            places = {0, len(now) - 1} if now else ()
            return [control.moved(now, i, x) for i in places for x in control.ends(values)]
        case kinds.Choice():
            return list(control.options(values) if callable(control.options) else control.options)
        case kinds.Flag():
            return [False, True]
        case kinds.Steps():
            return [[], *([step] * 40 for step in control.options)]
        case kinds.Matrix():
            return [[[x] * len(row) for row in values[control.name]] for x in (0, 1)]
        case kinds.NumberList():
            return [[], [0], [1], [1] * 50]
    return ["", "?"]


def bring_into_sight(page, control):
    """Find a preset or a choice under which the control shows."""
    others = [c for c in page._full.controls.values() if isinstance(c, kinds.Choice | kinds.Flag)]
    for preset in page.presets:
        values = {**page._full.defaults(), **page._spec.preset(preset)}
        for change in [{}, *({c.name: x} for c in others for x in ends(c, values))]:
            if control.applies(found := page._full.changed(values, change)):
                return found
    raise AssertionError(f"No preset or choice shows {control.name}")


def test_every_control_at_both_ends(page):
    opening, others = page.answer, itertools.cycle(page.tabs[1:])
    for name, control in page._full.controls.items():
        if name in page._full.optional:
            continue
        holders = [view.title for view in page._full.views if control in view.controls]
        values = bring_into_sight(page, control)
        for end in ends(control, values):
            page._work.go_to(Moment(values))
            page.set(**{name: end})
            check(page, f"{name} = {end!r}")
            tour(page, f"{name} = {end!r}", [*holders, next(others)], own=control)
    page.reset()
    assert (page.error, page.answer) == (None, opening)


def test_random_combinations(page):
    rng, opening = random.Random(7), page.answer
    for turn in range(5):
        page.preset(rng.choice(page.presets))
        if turn % 3 == 0:
            page.pin()
        for control in rng.sample(list(page._spec.controls.values()), 6):
            values = page._work.values
            if isinstance(control, kinds.Number) and rng.random() < 0.6:
                page.set(**{control.name: rng.choice(control.stops(values))})
            elif not isinstance(
                control, kinds.Text | kinds.Sheet | kinds.NumberList | kinds.Matrix
            ):
                page.set(**{control.name: rng.choice(ends(control, values))})
            check(page, f"turn {turn}")
        tour(page, f"turn {turn}")
    page.reset()
    assert (page.error, page.answer) == (None, opening)


def test_typed_numbers_far_past_the_sliders(page):
    for name, control in page._spec.controls.items():
        if isinstance(control, kinds.Number):
            values = bring_into_sight(page, control)
            for x in (-1, 0, 1e-300, 0.999999, 1e300):
                page._work.go_to(Moment(values))
                page.set(**{name: x})
                check(page, f"{name} = {x}")


def test_impossible_input_shows_in_the_banner_until_it_is_mended(page):
    opening = page.answer
    for name, control in page._spec.controls.items():
        before = page.controls[name].value
        for wrong in (math.nan, None, {"a": 1}):
            page.controls[name].value = wrong
            assert page.fault is None and name in page.error and "must be" in text(page)
            assert page.answer == opening
        page.controls[name].value = before
        assert page.error is None, control.label
    assert page.answer == opening


def test_slow_work_and_the_report(page):
    tour(page, "the opening example", start=True)
    report = page.report()
    assert page.answer.split(".")[0] in words(report) and not NONSENSE.search(words(report))
    assert all(sentence in words(report) for sentence in page.cautions)
    assert "<img" in report and not re.search(r'(src|href)="(?!data:)', report)


def test_each_preset_has_an_answer_code_a_file_and_a_link(model, page, monkeypatch):
    answers = set()
    for preset in page.presets:
        page.preset(preset)
        assert page.error is None
        tour(page, preset)
        answers.add(page.answer)
        exec(page.code(), namespace := {})
        assert namespace["answer"] == pytest.approx(page._work.run.answer.value, rel=1e-9)
        loaded = open_page(model)
        loaded.load(page.save())
        with monkeypatch.context() as patch:
            patch.setenv("QUERY_STRING", urlsplit(page.link()).query)
            linked = open_page(model)
        for other in (loaded, linked):
            assert (other.error, other.values, other.answer) == (None, page.values, page.answer)
    assert len(answers) > 1


def test_the_way_in(page):
    main = [view.title for view in page._full.views if not view.more]
    assert main[1] == YOUR_DATA and main[-1] == "Share" and len(main) <= 5
    assert page._work.run.answer.basis and page.conflict is None and figures(page)


def test_a_pin_shows_in_the_answer_and_the_main_figure(page):
    numbers = [c for c in page._spec.controls.values() if isinstance(c, kinds.Number)]
    slider = next(c for c in numbers if c.applies(page.values)).at(page.values)
    name, stops = slider.name, slider.stops(page.values)
    moved = next(x for x in stops[len(stops) // 3 :] if x != slider.default)
    page.pin()
    page.set(**{name: moved})
    assert f"Changed: {slider.label}" in text(page)
    both = figures(page)
    page.pin(False)
    assert "Pinned" not in text(page) and figures(page) != both


def test_a_reused_figure_looks_like_a_new_one(page):
    def plain(svg):
        parts = re.split(r"(-?\d+\.?\d*)", re.sub(r'id="[^"]*"|#[pm][0-9a-f]{10}', "", svg))
        return "".join(parts[::2]), [float(number) for number in parts[1::2]]

    for tab in page.tabs[:-3]:
        page.show(tab)
        for preset in (page.presets[-1], page.presets[0]):
            page.preset(preset)
            blocks = [block for block in page._shown[1] if isinstance(block, Figure)]
            for block, svg in zip(blocks, figures(page), strict=True):
                new, reused = plain(Canvas().svg(block).decode()), plain(svg)
                # The SVG's numbers are rounded to six decimals.
                same = new[0] == reused[0] and np.allclose(new[1], reused[1], rtol=0, atol=2e-6)
                assert same, (tab, preset)


def test_a_phone_gets_the_figure_at_its_own_size(page):
    page._resize(narrow=True)
    check(page, "a narrow window")
    assert page.error is None and all('width="345.6pt"' in svg for svg in figures(page))
