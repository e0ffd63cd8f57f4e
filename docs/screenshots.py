"""Retake the pictures of the README and the manual from the demo: `python -m docs.screenshots`."""

import tempfile
from contextlib import closing
from pathlib import Path

from tests.support.browser import chromium, sign_in, wait_until_drawn, watched_page
from tests.support.installation import Installation
from tests.support.sample_data import wait_until_idle

IMAGES = Path(__file__).parent / "images"
WIDTH = 1280
# Image name -> product, page and height.
SHOTS = {
    "product": ("Release actuator", "", 1160),
    "decline": ("Door latch", "", 760),
    "comparisons": ("Release actuator", "comparisons/", 800),
    "planner": ("Pin puller", "planner/", 780),
    "failures": ("Motor controller", "problems/", 1110),
}


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Installation(Path(folder))) as site,
        chromium() as browser,
    ):
        wait_until_idle(site.start("--demo"))
        products = {product["name"]: product["id"] for product in site.api("GET", "products/")["results"]}
        shots = {
            name: (f"/products/{products[product]}/{path}", height)
            for name, (product, path, height) in SHOTS.items()
        }
        page = watched_page(browser, site.url)
        sign_in(page)
        for name, (address, height) in (shots | {"dashboard": ("/programs/1/", 1260)}).items():
            page.set_viewport_size({"width": WIDTH, "height": height})
            page.goto(address)
            wait_until_drawn(page)
            page.screenshot(path=IMAGES / f"{name}.png")


if __name__ == "__main__":
    main()
