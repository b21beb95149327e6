import shutil

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    """Per module: while Playwright is up its event loop is running, which other tests must not inherit."""
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        pytest.skip("the page is tested in Chromium, and there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=QUIET)


@pytest.fixture
def open_page(browser, tmp_path):
    """Open HTML from a file, offline. The test fails on any console error, dialog, or request but for the file."""
    context = browser.new_context(offline=True)
    page, file, trouble = context.new_page(), tmp_path / "page.html", []
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)
    page.on("request", lambda request: request.url == file.as_uri() or trouble.append(request.url))

    def open_html(html, width=1366):
        page.set_viewport_size({"width": width, "height": 800})
        file.write_text(html, encoding="utf-8")
        page.goto(file.as_uri())
        return page

    yield open_html
    context.close()
    assert trouble == []
