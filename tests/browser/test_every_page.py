"""Every page of the demo, on a wide screen and on a phone. A new route joins by itself."""

import os
from pathlib import Path

from django.urls import get_resolver

from tests.support.browser import faults_of, sign_in
from tests.support.processes import ROOT


def routes():
    """Each page's address, with `%(pk)s` for its object. Those that hold a secret or a file's name are left out."""
    for name, entries in get_resolver().reverse_dict.lists():
        for [(address, arguments), *_], *_ in entries if isinstance(name, str) else ():
            if set(arguments) <= {"pk"} and (name == "api-docs" or not address.startswith("api/")):
                yield name, f"/{address}"


def fullest_pages(demo, address, candidates):
    """Of each group of objects, the one whose page has the most on it."""
    for ids in candidates:
        answers = [demo.session.get(demo.url + address % {"pk": pk}, allow_redirects=False) for pk in ids]
        assert all(answer.status_code < 500 for answer in answers), address
        if pages := [each for each in answers if each.status_code == 200 and "<main" in each.text]:
            yield max(pages, key=lambda each: len(each.text)).url


def test_every_page_is_accessible_and_fits_a_phone(page, demo):
    """Set SCREENSHOTS to a folder, to keep a picture of each."""
    products = demo.api("GET", "products/")["results"]
    by_kind = [[each["id"] for each in products if each["kind"] == kind] for kind in ("pass_fail", "timed")]
    new = demo.create("products", program=products[0]["program"], name="Empty", kind="pass_fail")
    uploaded = demo.create("products", program=products[0]["program"], name="Uploaded", kind="pass_fail")
    file = ("counts.csv", (ROOT / "examples" / "igniter-counts.csv").read_bytes())
    demo.api("POST", f"products/{uploaded}/imports/", files={"file": file})
    demo.fresh_assessment(uploaded)
    demo.create("reports", program=products[0]["program"], product=products[0]["id"], name="Review")

    sign_in(page)
    faults, seen, folder = {}, set(), os.environ.get("SCREENSHOTS")
    for name, address in sorted(routes()):
        candidates = [[1, 2, 3] if "%" in address else [0]]
        if name.startswith("product") and not name.endswith(("state", "new", "edit", "delete", "restore")):
            candidates = [*by_kind, [new]] if name == "product" else by_kind
        for number, url in enumerate(fullest_pages(demo, address, candidates)):
            seen.add(name)
            page.goto(url)
            page.evaluate(
                "for (const each of document.querySelectorAll('details:not(.menu)')) each.open = true"
            )
            if found := faults_of(page, folder and Path(folder, f"{name}-{number}")):
                faults[url] = found
                print(url, found)
    assert not faults, "\n".join(f"{url}: {found}" for url, found in faults.items())
    assert seen >= {
        "home",
        "program",
        "product",
        "product-planner",
        "sample",
        "import",
        "report",
        "stage-edit",
    }
