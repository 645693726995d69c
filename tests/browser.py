"""Chromium for the tests of pages.

with chromium() as browser:            # or: `from tests.browser import browser` as a fixture
    with visit(browser, path_or_url) as seen:
        seen.page.click(...)           # leaving the block fails on any stray request or error
"""

import os
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Page, sync_playwright

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
# Only a failing test waits this long, but a loaded machine can need more than the usual 30 s.
_PATIENCE_MS = 180_000
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--disable-gpu",
    "--no-pings",
    "--no-proxy-server",
    # No name resolves, so even the browser's own services stay on this machine.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


def find_chromium():
    if chosen := os.environ.get("UNLISTED_CHROMIUM"):
        return shutil.which(chosen) or pytest.fail(f"UNLISTED_CHROMIUM: cannot run {chosen}")
    if found := next(filter(None, map(shutil.which, _PROGRAMS)), None):
        return found
    reason = "needs Chromium on PATH, or its path in UNLISTED_CHROMIUM"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@contextmanager
def chromium():
    program = find_chromium()
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=program, args=_QUIET, timeout=_PATIENCE_MS
        )
        try:
            yield launched
        finally:
            launched.close()


# Not for the session: while Playwright runs, no other test in the thread can start an event loop.
@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@dataclass
class Visit:
    page: Page
    outside_requests: list[str] = field(default_factory=list)
    """For anything but the page's own file or server. They are stopped, not sent."""
    errors: list[str] = field(default_factory=list)
    """Script errors, dialogs, and complaints on the console, the security policy's among them."""


@contextmanager
def visit(browser, target, *, width=1280, height=900, **context_options):
    """Opens a file's path or a URL. A test that expects errors clears them before it leaves."""
    url = target.absolute().as_uri() if isinstance(target, Path) else target
    home = urlsplit(url)
    context = browser.new_context(viewport={"width": width, "height": height}, **context_options)
    context.set_default_timeout(_PATIENCE_MS)
    seen = Visit(context.new_page())

    def is_outside(address):
        asked = urlsplit(address)
        if home.scheme == "file":
            return asked[:3] != home[:3]
        return asked[:2] != home[:2]

    def stop(route):
        seen.outside_requests.append(route.request.url)
        route.abort()

    def note_dialog(dialog):
        seen.errors.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    context.route(is_outside, stop)
    seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
    seen.page.on("console", lambda line: line.type == "error" and seen.errors.append(line.text))
    seen.page.on("dialog", note_dialog)
    try:
        seen.page.goto(url)
        yield seen
        seen.page.title()  # Events are delivered only during a call.
        assert seen.outside_requests == []
        assert seen.errors == []
    finally:
        context.close()
