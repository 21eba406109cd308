import os

import pytest
from playwright.sync_api import expect

from tests.browser import driver

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session", autouse=True)
def _needs_chromium():
    if not driver.chromium():
        reason = "browser tests need Chromium or Chrome on PATH"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


@pytest.fixture(scope="session")
def server():
    with driver.serve(env={"RELIAGROWTH_KERNELS": "lazy"}) as running:
        yield running


@pytest.fixture(scope="module")
def chromium():
    # Playwright keeps an event loop running, which later tests of other kinds must not inherit.
    with driver.browser() as context:
        yield context.browser


@pytest.fixture
def tab(chromium):
    """A new visitor's tab. It, and any tab opened from it, ends its kernel afterwards."""
    context = driver.new_context(chromium)
    yield context.new_page()
    for page in context.pages:
        driver.close(page)
    context.close()
