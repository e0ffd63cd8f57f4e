"""What a meeting sees on the dashboard, and what it is handed on paper."""

import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in, wait_until_drawn
from tests.support.processes import missing, wait_for
from tests.support.sample_data import wait_until_idle

LONG = "Wide-Mouthed Hydraulic Manifold " * 6


def frozen(site, **values):
    """The report's address. On a slow machine, comparing every stage can take more than one try."""

    def freeze():
        return site.api("POST", "reports/", expect=(201, 400), json=values).get("id")

    return f"/reports/{wait_for(freeze, 'a frozen report')}/"


def printed(page, path, paper):
    """The text of each page."""
    if not shutil.which("pdftotext"):
        missing("pdftotext")
    wait_until_drawn(page)
    page.pdf(path=path, format=paper)
    text = subprocess.run(["pdftotext", path, "-"], capture_output=True, text=True, check=True).stdout
    return text.split("\f")[:-1]


def test_the_worst_product_its_cause_and_its_next_step_take_no_click(page, demo):
    wait_until_idle(demo)
    products = demo.api("GET", "programs/1/dashboard/")["products"]
    worst = products[0]
    assert worst["status"] == "short"
    sign_in(page)
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto("/programs/1/")
    row = page.locator("tbody.products tr").first
    for text in (worst["name"], "Falls short", worst["main_cause"], worst["next_step"]):
        expect(row.get_by_text(text, exact=True)).to_be_in_viewport(ratio=1)
    check_page(page)

    page.get_by_label("Product to pick out").select_option(label=worst["name"])
    page.get_by_role("button", name="Draw").click()
    expect(page.locator("#growth .legend")).to_contain_text(worst["name"])
    page.get_by_label("Status").select_option(label="Needs attention")
    page.get_by_role("button", name="Filter").click()
    expect(page.locator("tbody.products tr")).to_have_count(sum(bool(each["concerns"]) for each in products))


def test_a_report_prints_a_summary_and_at_most_a_page_a_product(page, demo, tmp_path):
    names = [each["name"] for each in demo.api("GET", "programs/1/dashboard/")["products"]]
    sign_in(page)
    page.goto(frozen(demo, program=1, name="Design review"))
    check_page(page)
    pages = printed(page, tmp_path / "brief.pdf", "A4")
    assert len(pages) <= len(names) + 2
    assert "demonstrated" in pages[0]
    assert pages[1].startswith(names[0])
    assert "Appendix" in pages[-1]
    page.get_by_role("link", name="Include the full detail").click()
    assert "Data revision" in "".join(printed(page, tmp_path / "full.pdf", "A4")[len(pages) :])


@pytest.fixture
def crowded(demo):
    """More products and stages than a page lists, and the longest texts."""
    program = demo.create("programs", name="Crowded")
    for number in range(12):
        values = {
            "name": f"{number} {LONG}",
            "description": LONG * 10,
            "kind": "pass_fail",
            "requirement": 0.9,
        }
        product = demo.create("products", program=program, **values)
        stages = range(9 if number == 0 else 1)
        rows = [
            f"{stage} {LONG},2026-0{stage + 1}-01,20,{12 if stage == 8 else 1},{LONG}" for stage in stages
        ]
        lab_file = "\n".join(["stage,date,trials,failures,failure mode", *rows])
        demo.api("POST", f"products/{product}/imports/", files={"file": ("lab.csv", lab_file)})
    wait_until_idle(demo)
    return program


def test_long_names_and_lists_do_not_spill_onto_more_pages(page, demo, crowded, tmp_path):
    sign_in(page)
    page.goto(frozen(demo, program=crowded, name=LONG, note=LONG * 10))
    pages = printed(page, tmp_path / "crowded.pdf", "Letter")
    assert "Only the worst of the 12 products" in pages[0]
    assert pages[1].startswith("0 Wide")
    assert "The appendix explains" in pages[1]
    assert len(pages) <= 12 + 2
    page.goto(f"/programs/{crowded}/")
    check_page(page)
