import os
import shutil

import pytest

# These keep Chromium itself off the network.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs the package playwright")
    names = [os.environ.get("SALAD_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs Chromium on the PATH, or named in SALAD_BROWSER")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Open a file, far from UTC. The test fails on any error, pop-up or request for another."""
    context = browser.new_context(
        viewport={"width": 1300, "height": 900}, timezone_id="Asia/Kolkata", offline=True
    )
    context.set_default_timeout(120_000)
    trouble = []

    def open_page(file):
        page, address = context.new_page(), file.as_uri()
        own = (address, "data:", "blob:")
        page.on("console", lambda m: m.type in ("error", "warning") and trouble.append(m.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith(own) or trouble.append(r.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert trouble == []
