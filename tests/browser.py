"""Headless Chromium for tests. A test module imports both fixtures, `browser` and `tab`."""

import shutil
from contextlib import contextmanager

import pytest

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = ["--disable-gpu", "--disable-quic"]


@contextmanager
def chromium():
    """Playwright's handle on the browser that is found on PATH."""
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        started = driver.chromium.launch(executable_path=program, args=_FLAGS)
        yield started
        started.close()


# Playwright runs an event loop in this thread, which must not outlast the module that uses it.
@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def tab(browser):
    """A Playwright page without a network. The test fails if a script does, or asks for one."""
    context = browser.new_context(viewport={"width": 1280, "height": 800}, offline=True)
    page, faults = context.new_page(), []

    def note_if_remote(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            faults.append(f"a request for {request.url}")

    page.on("pageerror", faults.append)
    page.on("request", note_if_remote)
    yield page
    context.close()
    assert faults == []
