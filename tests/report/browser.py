"""Open a report in a real headless browser."""

import os
import shutil
from contextlib import contextmanager

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        (pytest.fail if os.environ.get("VBI_REQUIRE_BROWSER") else pytest.skip)("no Chromium on the path")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program) as browser:
        yield browser


@contextmanager
def opened(report):
    """The page on a phone's screen. Any console error or network request fails the test."""
    with chromium() as browser:
        page, faults = browser.new_page(viewport={"width": 360, "height": 740}, offline=True), []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("request", lambda request: request.url == report.as_uri() or faults.append(request.url))
        page.goto(report.as_uri())
        yield page
    assert not faults


def assert_sound(page):
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths
    assert all(widths)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("h1 + .opening .answer").inner_text()
    headings = set(page.locator("h2, h3").all_text_contents())
    assert {"What to do next", "Main results", "Assumptions", "Method", "Inputs"} <= headings
    assert "\ue000" not in page.text_content("body")
    # On A4 paper there is no scrolling, so every table must fit.
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 660, "height": 900})
    assert page.evaluate("document.documentElement.scrollWidth") <= 660
