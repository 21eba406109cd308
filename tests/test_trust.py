"""The quick, seeded part of the trust table."""

import pytest

from benchmarks import trust
from reliagrowth_kit import _catalog


@pytest.mark.parametrize("model", _catalog.models())
def test_intervals_hold_and_advice_loses_little(model):
    rows = trust.rows(model, quick=True)
    assert rows and [row for row in rows if not row.met] == []
