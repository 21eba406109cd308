"""Scenario files and links: what was stored keeps opening, and the rest is refused whole."""

import json
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliagrowth_kit import InputError
from reliagrowth_kit.ui import links, scenario
from tests.ui.pages import MODELS, open_page

STORED = Path(__file__).parent / "stored"
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=6,
)


@pytest.fixture(scope="module", params=MODELS)
def any_page(request):
    return open_page(request.param)


SAMPLES = sorted(path for path in STORED.glob("*/*.json") if path.stem != "links")


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_what_was_stored_opens_whole(path, monkeypatch):
    stored, page = json.loads(path.read_bytes()), open_page(path.stem)
    page.load(path.read_bytes())
    assert page.error is None and stored["values"].items() <= page.values.items()
    assert stored["pinned"].items() <= json.loads(page.save())["pinned"].items()
    query = json.loads(path.with_name("links.json").read_bytes())[path.stem]
    monkeypatch.setenv("QUERY_STRING", query)
    assert open_page(path.stem).values == page.values


def test_every_version_of_every_page_has_a_sample(any_page):
    spec = any_page._spec
    versions = [json.loads(x.read_bytes())["version"] for x in SAMPLES if x.stem == spec.model]
    assert sorted(versions) == list(range(1, spec.version + 1))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: "[]", "not a scenario file"),
        (lambda text: text.replace('"version": ', '"version": 9'), "newer release"),
        (lambda text: text.replace('"cost_benefit"', '"taaf"'), "belongs to the page 'taaf'"),
        (lambda text: text.replace('"fix_cost"', '"fixcost"'), "'fix_cost' is missing"),
        (lambda text: text.replace('"fix_cost": 50000', '"fix_cost": -1'), "fix_cost must be"),
        (lambda text: text.replace('"fix_cost": 50000', '"fix_cost": NaN'), "fix_cost must be"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_nothing_changes(damage, cause):
    page = open_page("cost_benefit")
    bad = damage(page.save())
    page.pin()
    page.set(hourly_cost=250)
    before = page.save()
    page.load(bad.encode(), "case.json")
    assert page.error.startswith("case.json was not loaded") and cause in page.error
    assert page.save() == before


@settings(max_examples=25)
@given(data=st.data())
def test_any_value_in_a_file_loads_or_is_refused(any_page, data):
    any_page.reset()
    content = json.loads(before := any_page.save())
    holder = data.draw(st.sampled_from([content, *[content["values"]] * 4]))
    holder[data.draw(st.sampled_from(sorted(holder)))] = data.draw(JSON)
    any_page.load(json.dumps(content))
    assert any_page.fault is None
    assert "was not loaded" not in (any_page.error or "") or any_page.save() == before


@given(data=st.data())
def test_any_link_gives_values_or_an_input_error(any_page, data):
    spec = any_page._spec
    name = data.draw(st.sampled_from(["v", *spec.controls]))
    query = urlencode({name: data.draw(st.text() | JSON.map(json.dumps))})
    with suppress(InputError):
        values = spec.changed(spec.defaults(), scenario.from_query(spec, query))
        assert spec.run(values).answer.headline


@pytest.mark.parametrize("query", ["hourly_cost=abc", "hourly_cost=-5", "detection=x", "v=99"])
def test_a_bad_link_gives_the_banner(query, monkeypatch):
    monkeypatch.setenv("QUERY_STRING", query)
    page = open_page("cost_benefit")
    assert page.error and page.fault is None and round(page.result.hours) == 1443
    page.reset()
    assert page.error is None


def test_a_link_keeps_the_prefix_and_drops_the_token(monkeypatch):
    folder = "https://hub.example/user/x/voila/render/notebooks/"
    monkeypatch.setenv("QUERY_STRING", query := "token=secret&hourly_cost=250")
    monkeypatch.setenv("VOILA_REQUEST_URL", f"{folder}4_cost_benefit.ipynb?{query}")
    link = open_page("cost_benefit").link()
    assert link.startswith(f"{folder}4_cost_benefit.ipynb?v=")
    assert "hourly_cost=250" in link and "secret" not in link
    monkeypatch.setenv("BINDER_LAUNCH_HOST", "https://binder.example/")
    monkeypatch.setenv("BINDER_REQUEST", "v2/gh/owner/copy/main")
    assert links.binder_url(link).startswith(
        "https://binder.example/v2/gh/owner/copy/main?urlpath=voila%2Frender%2Fnotebooks%2F4_"
    )


def test_empty_text_survives_a_hub_that_drops_blank_values(monkeypatch):
    page = open_page("bayes_stopping", record="")
    monkeypatch.setenv("QUERY_STRING", urlencode(parse_qsl(urlsplit(page.link()).query)))
    assert open_page("bayes_stopping").values == page.values
