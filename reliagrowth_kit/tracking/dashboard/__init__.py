"""The live page of `tracking`."""

from typing import Any

from reliagrowth_kit.tracking.dashboard import _answer, _record, _settings, _views
from reliagrowth_kit.ui.page import Page
from reliagrowth_kit.ui.spec import Spec

__all__ = ["dashboard"]

_SPEC = Spec(
    model="tracking",
    title="Is reliability growing?",
    groups=_settings.GROUPS,
    presets={
        "A simulated test": {},
        "A short test": {"test_length": 300},
        "No true growth": {"growth_rate": 0, "first_failure": 100},
        "Against a plan": {"plan": "end,planned\n1000,70\n2000,120\n4000,175"},
        "Counts per interval": {"record": "intervals"},
        "One-shot stages": {"record": "stages"},
        "Your own failure times": {"source": "own"},
        "Getting worse": {"source": "own", "times": _settings.WORSE},
        "Two bursts of failures": {"source": "own", "times": _settings.BURSTS},
    },
    compute=_record.compute,
    answer=_answer.answer,
    code=_record.code,
    views=_views.VIEWS,
    follow=_settings.follow,
    version=2,
    older={1: {"plan": "", "until": 0, "change_at": 0, "requirement": 0}},
    assumptions=[
        "One design is tested under steady conditions, and its fixes go in as the test runs.",
        "Failures in time follow a power law, and the end of the test was chosen in advance.",
        "One-shot trials are independent, and the design changes only between stages.",
        "A forecast and its bounds assume that fixing goes on as before.",
        "The fits and tests are the classical ones. The advice is a rule of thumb without costs.",
    ],
)


def dashboard(**settings: Any) -> Page:
    """Return the page, open on a simulated test but for any controls set by name."""
    return Page(_SPEC, **settings)
