"""Headless Chromium, and the checks that every page must pass."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from tests.support.installation import PASSWORD, USERNAME
from tests.support.processes import missing

WIDE, NARROW = {"width": 1280, "height": 800}, {"width": 375, "height": 740}


@contextmanager
def chromium():
    names = (
        os.environ.get("CHROMIUM", "chromium-headless-shell"),
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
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
    page.locator("[data-busy], .chart:not([data-state=drawn]):visible").first.wait_for(state="detached")


_LAYOUT_FAULTS = Path(__file__).with_name("layout_faults.js").read_text(encoding="utf-8")
_AXE = "async (runOnly) => (await axe.run({ resultTypes: ['violations'], ...(runOnly && { runOnly }) })).violations"
# What can differ on a phone, where words are hidden and tables change shape.
_RULES_OF_WIDTH = ["link-name", "button-name", "summary-name", "scrollable-region-focusable"]
_TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def faults_of(page, picture=None):
    """What axe-core finds serious, and what does not fit: on a wide screen, and then on a phone."""
    faults = []
    for size in (WIDE, NARROW):
        page.set_viewport_size(size)
        page.evaluate(_TWO_FRAMES)  # By then each chart has begun to follow the window.
        wait_until_drawn(page)
        if not page.evaluate("'axe' in window"):
            page.evaluate(Axe().axe_script)
        violations = page.evaluate(_AXE, None if size is WIDE else _RULES_OF_WIDTH)
        found = [
            (v["id"], v["nodes"][0]["html"]) for v in violations if v["impact"] in ("serious", "critical")
        ]
        faults += [(size["width"], fault) for fault in found + page.evaluate(_LAYOUT_FAULTS)]
        if picture:
            page.screenshot(
                path=f"{picture}-{size['width']}.png",
                full_page=True,
                clip={"x": 0, "y": 0, **size, "height": 2000},
            )
    page.set_viewport_size(WIDE)
    return faults


def check_page(page):
    faults = faults_of(page)
    assert not faults, f"{page.url}: {faults}"
