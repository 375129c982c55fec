import os
import shutil

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import PATIENCE

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture
def api(service):
    with httpx.Client(base_url=service.web_url, timeout=PATIENCE, trust_env=False) as client:
        yield client
    for job in service.client.jobs():
        if not job.ended:
            service.client.wait(service.client.cancel(job.id).id)


@pytest.fixture(scope="module")
def browser():
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else BROWSERS
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "needs a browser: apt-get install chromium, or set CHROMIUM to the path of Chrome"
        )
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    """A tab that fails its test on a script error, a dialog, or a request to another host."""
    faults = []
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE * 1000)
        tab = context.new_page()
        tab.on("pageerror", faults.append)
        tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        tab.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        local = ("http://127.0.0.1:", "file:", "data:")
        tab.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
        yield tab
    assert faults == []
