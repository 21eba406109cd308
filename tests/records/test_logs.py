"""Ordinary logs, each standing for a kind: read rightly, or asked about, and never misread."""

import csv
import io
from pathlib import Path

import pytest

from reliagrowth_kit import InputError, records

LOGS = Path(__file__).with_name("logs")
EXPECTED = list(csv.DictReader((LOGS / "expected.csv").read_text().splitlines()))


def short(reading):
    """Write a reading as expected.csv does."""
    if reading.record == "trials":
        return reading.data
    if reading.record == "failure_times":
        return " ".join(f"{time:g}" for time in reading.data)
    return " ".join("/".join(f"{x:g}" for x in row.values()) for row in reading.data)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_sample_logs(case):
    try:
        reading = records.understand(case["record"], LOGS / case["file"])
    except InputError as error:
        assert case["must"] != "read", error
        assert str(error).startswith("Row ") and error.form.header
        return
    assert case["must"] != "ask"
    assert short(reading) == case["data"]
    if case["record"] == "failure_times":
        assert reading.end == (float(case["end"]) if case["end"] else None)
    again = records.understand(case["record"], io.StringIO(reading.text))
    assert (again.data, again.end, again.unit) == (reading.data, reading.end, reading.unit)
