"""The lessons' form, and every number in their text.

In a markdown cell, ``769.4<!--= plan.value -->`` claims that the expression rounds to the number
before it (a % sign is understood), and ``<!--! plan.tests > 0 -->`` that a condition holds. Both
are evaluated once all of the notebook's code has run, as is the one after
``[...](#check:value~tolerance "hint")``.
"""

import re
from itertools import pairwise
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import nbformat
import pytest

from reliagrowth_kit import _catalog
from reliagrowth_kit.course import _figures

FOLDER = _catalog.notebook_folder()
LESSONS = _catalog.models()
CLAIM = re.compile(r"(?:([-−]?\d[\d,]*(?:\.(\d+))?)(%?)[*$]*)?<!--([=!])(.+?)-->", re.DOTALL)
CHECK = re.compile(r'\(#check:([-\d.e]+)(?:~([-\d.e]+))? "[^"]+"\)<!--=(.+?)-->', re.DOTALL)


def cells(name, kind):
    return [cell for cell in nbformat.read(FOLDER / name, 4).cells if cell.cell_type == kind]


def prose(name):
    return "\n\n".join(cell.source for cell in cells(name, "markdown"))


def false_claims(text, namespace):
    for number, decimals, percent, kind, source in CLAIM.findall(text):
        value = eval(source.strip(), namespace)
        if kind == "=":
            printed = float(number.replace(",", "").replace("−", "-"))
            error = abs(value * (100 if percent else 1) - printed)
            if not error <= 0.5000001 * 10.0 ** -len(decimals):
                yield f"{source.strip()} is {value}, not {number}{percent}"
        elif not value:
            yield f"{source.strip()} is false"


def test_a_stale_number_is_noticed():
    text = "1,234.6<!--= x --> 1,234.5<!--= x --> 50%<!--= 0.504 --> −2<!--= -2 --> <!--! x < 0 -->"
    found = list(false_claims(text, {"x": 1234.56}))
    assert found == ["x is 1234.56, not 1,234.5", "x < 0 is false"]


def written(svg):
    return [text for text in ElementTree.fromstring(svg).itertext() if text.strip()]


@pytest.mark.parametrize("model", LESSONS)
def test_numbers_answers_and_figures(model):
    namespace, pictures = _figures.run_lesson(model)
    page, text = namespace["page"], prose(LESSONS[model])
    assert page.error is None
    assert list(false_claims(CHECK.sub("", text), namespace)) == []
    checks = CHECK.findall(text)
    assert len(checks) == text.count("(#check:") > 0
    for value, tolerance, source in checks:
        assert abs(eval(source.strip(), namespace) - float(value)) <= float(tolerance or 0) + 1e-9
    stored = {path.name: path for path in (FOLDER / "figures").glob(f"{model}[-.]*svg")}
    assert stored.keys() == pictures.keys()
    for name, svg in pictures.items():
        mend = f"{name} is stale: python -m reliagrowth_kit.course._figures {model}"
        assert written(stored[name].read_bytes()) == written(svg), mend
    tries = re.findall(r"\(#try:([^\s)]*)\)", text)
    assert len(tries) == text.count("(#try:") > 0
    for query in tries:
        asked = dict(parse_qsl(query))
        page.reset()
        page._try(query)
        assert asked.keys() <= {"preset", "tab", *page.controls}, query
        assert page.fault is None and (page.error is None or page.offers), query
        assert page._shown[0] == asked.get("tab", page.tabs[0]), query


@pytest.mark.parametrize("model", LESSONS)
def test_form_of_a_lesson(model):
    every = nbformat.read(FOLDER / LESSONS[model], 4).cells
    dashboard, *rest = cells(LESSONS[model], "code")
    assert "dashboard()" in dashboard.source and not dashboard.metadata.get("tags")
    assert all("lesson" in cell.metadata.tags for cell in rest)
    assert not any(cell.outputs or cell.execution_count for cell in [dashboard, *rest])
    captions = [b.source for a, b in pairwise(every) if "figure" in a.metadata.get("tags", ())]
    assert captions and all(x.startswith(f"*Figure {i}.") for i, x in enumerate(captions, 1))
    sections = re.findall(r"^## (.+)", text := prose(LESSONS[model]), re.MULTILINE)
    assert [sections[0], *sections[-2:]] == ["What you will learn", "Summary", "Further reading"]
    exercises = text.partition("## Exercises")[2]
    assert "**Derive.**" in exercises and "**Code.**" in exercises
    assert any("check(" in cell.source for cell in rest)


def test_the_index_has_a_picture_of_every_page_in_the_order_of_the_course():
    cards = re.findall(r'<a href="(\w+\.ipynb)">.*?src="figures/(\w+)\.svg"', prose("index.ipynb"))
    assert cards == [(LESSONS[model], model) for model in _catalog.COURSE]
