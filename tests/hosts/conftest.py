"""Real hosts, each built from nothing. They need a network and minutes, so run them by name."""

from tests.browser.conftest import _needs_chromium, chromium, tab  # noqa: F401
