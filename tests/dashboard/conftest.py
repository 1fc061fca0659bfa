import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.shared_data import require

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
]
PATIENCE_MS = 60_000  # only turns a hang into a failure


@pytest.fixture(scope="module")
def browser():
    """Closed after each module, since its event loop would be in the way of asyncio tests."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    require(path, "Chromium is not on the PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def refusals():
    """The statuses that a test provokes. Chromium logs each as an error."""
    return set()


@pytest.fixture
def page(browser, service, refusals):
    """Fails its test on an exception, a console error, a breach of the policy or a request to elsewhere."""
    context = browser.new_context(base_url=service.url, timezone_id="Asia/Tokyo", has_touch=True)
    context.set_default_timeout(PATIENCE_MS)
    page, faults = context.new_page(), []

    def check_message(message):
        status = re.match(r"Failed to load resource: .* status of (\d+)", message.text)
        if message.type == "error" and not (status and int(status[1]) in refusals):
            faults.append(message.text)

    def check_request(request):
        if not request.url.removeprefix("blob:").startswith("http://127.0.0.1:"):
            faults.append(request.url)

    page.add_init_script(
        "addEventListener('securitypolicyviolation', (it) => console.error(it.violatedDirective))"
    )
    page.on("console", check_message)
    page.on("request", check_request)
    page.on("pageerror", lambda error: faults.append(error.stack))
    yield page
    context.close()
    assert not faults
