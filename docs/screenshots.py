"""Retake the manual's screenshots from the demo: `python -m docs.screenshots`."""

import tempfile
from contextlib import closing
from pathlib import Path

from tests.support.browser import chromium, sign_in, wait_until_drawn, watched_page
from tests.support.installation import Installation

IMAGES = Path(__file__).parent / "images"
WIDTH = 1100
# Image name -> product, page and height.
SHOTS = {
    "product": ("Release actuator", "", 1160),
    "decline": ("Door latch", "", 560),
    "comparisons": ("Release actuator", "comparisons/", 760),
    "planner": ("Isolation valve", "planner/", 1100),
    "failures": ("Coolant pump", "failures/", 900),
}


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Installation(Path(folder))) as site,
        chromium() as browser,
    ):
        site.start("--demo")
        products = {product["name"]: product["id"] for product in site.api("GET", "products/")["results"]}
        shots = {
            name: (f"/products/{products[product]}/{path}", height)
            for name, (product, path, height) in SHOTS.items()
        }
        page = watched_page(browser, site.url)
        sign_in(page)
        for name, (address, height) in (shots | {"dashboard": ("/programs/1/", 1900)}).items():
            page.set_viewport_size({"width": WIDTH, "height": height})
            page.goto(address)
            wait_until_drawn(page)
            page.screenshot(path=IMAGES / f"{name}.png")


if __name__ == "__main__":
    main()
