"""Whatever comes in, the outcome is a reading whose text reads back, or an InputError."""

import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from reliagrowth_kit import InputError, records

KINDS = ["trials", "failure_times", "log", "stages", "intervals", "components"]
seeded = settings(max_examples=100, derandomize=True, deadline=None, database=None)

WORDS = "result time gap n f end component cost run total pass fail S F 0 1 7 1,250 1.234 2,5 1e308"
pieces = st.sampled_from([*WORDS.split(), *",,;\t  \n\n\n\r\"'|:=-#$(", "sep=", "é", "\ufeff"])


def check(source):
    for kind in KINDS:
        source.seek(0)
        try:
            reading = records.understand(kind, source)
        except InputError:
            continue
        assert reading.data or reading.end
        assert records.understand(kind, io.StringIO(reading.text)).data == reading.data


@seeded
@given(st.binary() | st.binary().map(b"PK\x03\x04".__add__))
def test_any_bytes(content):
    check(io.BytesIO(content))


@seeded
@given(st.text(st.characters()) | st.lists(pieces, max_size=30).map("".join))
def test_any_text(text):
    check(io.StringIO(text))


@seeded
@given(st.sampled_from(KINDS), st.lists(st.tuples(st.integers(0, 200), pieces), max_size=4))
def test_damaged_templates(kind, edits):
    text = records.template(kind)
    for position, piece in edits:
        position %= len(text)
        text = text[:position] + piece + text[position + 1 :]
    check(io.StringIO(text))


@seeded
@given(st.lists(st.tuples(st.text(), st.text()), min_size=1, max_size=3))
def test_any_names(labels):
    writer = csv.writer(file := io.StringIO())
    writer.writerows([("subsystem", "component", "cost"), *[(*pair, 2) for pair in labels]])
    check(file)


@seeded
@given(st.lists(st.floats(1e-300, 1e300), min_size=1, max_size=8))
def test_times_are_read_exactly(times):
    text = "cumulative time\n" + "\n".join(f"{time:.17e}" for time in times)
    assert records.understand("failure_times", io.StringIO(text)).data == tuple(sorted(times))
    check(io.StringIO(text))


@seeded
@given(
    st.lists(st.tuples(st.integers(1, 10**9), st.integers(0, 10**7)), min_size=1, max_size=6),
    st.sampled_from(",;\t|"),
    st.sampled_from([".", ",", ".,", ",.", ", ", ".'", ",\u202f"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([[], [["Lot 7"], []]]),
)
def test_any_locale_gives_the_same_table(rows, separator, marks, encoding, ending, title):
    rows = sorted(dict(rows).items())
    local = str.maketrans({".": marks[0], ",": marks[1:]})
    cells = [[f"{n:,}".translate(local), f"{t / 100:,.2f}".translate(local)] for t, n in rows]
    writer = csv.writer(file := io.StringIO(), delimiter=separator, lineterminator=ending)
    writer.writerows([*title, ["Failures", "End (h)"], *cells])
    reading = records.understand("intervals", io.BytesIO(file.getvalue().encode(encoding)))
    assert reading.data == tuple({"end": t / 100, "failures": n} for t, n in rows)
