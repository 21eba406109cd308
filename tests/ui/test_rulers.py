import io
from datetime import date
from xml.etree import ElementTree

import pytest
from matplotlib.dates import ConciseDateFormatter

from reliagrowth_kit.ui import theme
from reliagrowth_kit.ui.blocks import Figure
from reliagrowth_kit.ui.canvas import Canvas


def texts(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return {text.text: (float(text.get("x")), float(text.get("y"))) for text in found}


@pytest.mark.parametrize(("log", "y"), [("", (0, 0.9)), ("xy", (0.003, 0.8)), ("x", (0.9, -0.3))])
def test_tick_labels_stand_where_matplotlib_puts_them(log, y):
    def draw(ax):
        theme.axes(ax, "<b>R&D</b> $5 $", "", x=(3, 41_000), y=y, log=log, percent="y")

    canvas, theirs = Canvas(), io.BytesIO()
    ours = texts(canvas.svg(block := Figure(draw, "")))
    canvas.png(block)
    with theme.mpl.rc_context(theme.RC):
        canvas.figure.savefig(theirs, format="svg")
    expected = texts(theirs.getvalue())
    assert ours.keys() == expected.keys() and len(ours) > 6
    for text, place in expected.items():
        assert ours[text] == pytest.approx(place, abs=0.5), text


@pytest.mark.parametrize(
    ("scale", "values", "label"),
    [
        ("linear", [0, 1e7], "10M"),
        ("linear", [1e7, 1e7 + 5], "10.000002M"),
        ("log", [1, 1e4], "100"),
    ],
)
def test_an_axis_left_as_it_comes_needs_no_offset_and_no_math_text(scale, values, label):
    def draw(ax):
        ax.plot([0, 1], values)
        ax.set_yscale(scale)

    found = texts(Canvas().svg(Figure(draw, "")))
    assert label in found and not any("$" in text for text in found)


@pytest.mark.parametrize(("dx", "dy"), [(0, 0), (6, 4), (-6, -4), (0, 9)])
def test_labels_and_their_boxes_stand_where_matplotlib_puts_them(dx, dy):
    def draw(ax):
        theme.axes(ax, "", "", x=(0, 10), y=(1, 1000), log="y")
        theme.label(ax, 4, 30, "<b>R&D</b> $5 $", dx=dx, dy=dy)
        theme.mark(ax, 8 + dx / 2, "Stop here")
        ax.set_title("A title")

    canvas, theirs = Canvas(), io.BytesIO()
    ours = canvas.svg(block := Figure(draw, ""))
    canvas.png(block)
    with theme.mpl.rc_context(theme.RC):
        canvas.figure.savefig(theirs, format="svg")
        box = canvas.figure.axes[0].texts[-1].get_window_extent(dpi=72)
    for text, place in texts(theirs.getvalue()).items():
        assert texts(ours)[text] == pytest.approx(place, abs=1), text
    rectangle = ElementTree.fromstring(ours).find(".//{*}g/{*}rect")
    edges = float(rectangle.get("x")), float(rectangle.get("width"))
    assert edges == pytest.approx((box.x0 - 1, box.width + 2), abs=1.5)


def test_an_axis_of_another_kind_keeps_its_offset():
    def draw(ax):
        ax.plot([date(2020, 5, 1), date(2020, 5, 9)], [0, 1])
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))

    assert "2020-May" in texts(Canvas().svg(Figure(draw, "")))
