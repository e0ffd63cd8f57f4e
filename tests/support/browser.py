"""Headless Chromium, and the checks that every page must pass."""

import os
import shutil
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.support.installation import PASSWORD, USERNAME
from tests.support.processes import missing

WIDE, NARROW = {"width": 1280, "height": 900}, {"width": 375, "height": 740}


@contextmanager
def chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        missing("Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


def watched_page(browser, site_url):
    """A page that collects, in `.problems`, console complaints and any request to another host."""
    page = browser.new_context(viewport=WIDE, base_url=site_url).new_page()
    page.set_default_timeout(60_000)
    page.problems = []
    page.on("console", lambda m: m.type in ("error", "warning") and page.problems.append(m.text))
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    page.on(
        "request", lambda r: r.url.startswith((site_url, "data:", "blob:")) or page.problems.append(r.url)
    )
    return page


def sign_in(page, username=USERNAME, password=PASSWORD):
    page.goto("/sign-in/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def wait_until_drawn(page):
    page.wait_for_load_state()
    page.locator("[data-busy], .chart:not([data-state=drawn])").first.wait_for(state="detached")


def check_page(page):
    """Nothing serious for axe-core, and no sideways scrolling on a phone."""
    wait_until_drawn(page)
    violations = Axe().run(page).response["violations"]
    serious = [(v["id"], v["nodes"][0]["html"]) for v in violations if v["impact"] in ("serious", "critical")]
    assert not serious, f"{page.url}: {serious}"
    page.set_viewport_size(NARROW)
    for _ in range(50):  # Charts resize a moment after the window.
        if (width := page.evaluate("document.documentElement.scrollWidth")) <= NARROW["width"]:
            break
        page.wait_for_timeout(100)
    page.set_viewport_size(WIDE)
    assert width <= NARROW["width"], f"{page.url} is {width} pixels wide on a phone"
