"""A manager runs a whole review of the sample program, in a real browser."""

import re
import shutil
import subprocess

from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in, wait_until_drawn
from tests.support.processes import missing


def open_tab(page, name, within=None):
    page.locator(".tabs").get_by_role("link", name=name, exact=True).click()
    if within:
        page.locator(".subtabs").get_by_role("link", name=within, exact=True).click()


def press(page, role, name):
    """By keyboard alone: tab until it has the focus."""
    target = page.get_by_role(role, name=name).first
    expect(target).to_be_visible()
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return page.keyboard.press("Enter")
    raise AssertionError(f"The keyboard does not reach {name}")


def test_the_whole_review(page, demo, tmp_path):
    answer = page.locator(".answer").first
    sign_in(page)
    press(page, "link", "Sample program")
    expect(page.locator("tbody.products th a").first).to_have_text("Door latch")
    check_page(page)

    press(page, "link", "Door latch")
    expect(page.locator(".verdict")).to_contain_text("significantly worse")
    expect(answer).to_contain_text("reliability is at least 63.8%, going by “Rev C” alone")
    check_page(page)
    press(page, "button", "Start a new baseline")
    expect(page.locator(".verdict")).to_contain_text("“Rev C” was significantly worse")
    expect(answer).to_contain_text("reliability is at least 63.8%.")

    open_tab(page, "Analysis", "Comparisons")
    expect(page.locator("#stage-by-stage")).to_contain_text(re.compile("got worse", re.IGNORECASE))
    open_tab(page, "Plan")
    expect(answer).to_contain_text("To demonstrate 95%")
    open_tab(page, "Problems", "Failures by stage")
    expect(answer).to_contain_text("“Seal leak” is the commonest failure mode, with 9 of 13 failures")

    page.get_by_role("link", name="Seal leak").click()
    check_page(page)
    press(page, "link", "See all 9")
    press(page, "link", re.compile("^Exclude"))
    page.get_by_label("Reason").fill("The rig lost pressure")
    press(page, "button", "Exclude")
    open_tab(page, "Overview")
    expect(answer).to_contain_text("reliability is at least 66.5%")
    open_tab(page, "Data", "History")
    expect(page.locator("tbody tr").first).to_contain_text(
        re.compile("The rig lost pressure.*63.8% → 66.5%", re.DOTALL)
    )

    page.locator(".export summary").click()
    press(page, "link", re.compile("^Reports to print"))
    page.get_by_label("Name").fill("Design review")
    press(page, "button", "Freeze report")
    expect(page.get_by_role("heading", name="Design review")).to_be_visible()
    check_page(page)
    if not shutil.which("pdftotext"):
        missing("pdftotext")
    page.pdf(path=tmp_path / "report.pdf")
    printed = subprocess.run(
        ["pdftotext", tmp_path / "report.pdf", "-"], capture_output=True, text=True
    ).stdout
    assert all(text in printed for text in ("at least 66.5%", "90% lower limit", "Rev C"))
    assert "Sign out" not in printed


def test_an_open_page_follows_a_change_made_elsewhere(page, demo):
    (product,) = demo.api("GET", "products/?name=Parachute release")["results"]
    sign_in(page)
    page.goto(f"/products/{product['id']}/")
    expect(page.locator(".answer")).to_contain_text("no test results")
    stage = demo.create("stages", product=product["id"], name='<a href="/x">Drop</a>')
    demo.create("outcomes", stage=stage, trials=114, failures=0)
    expect(page.locator(".verdict")).to_contain_text("On course")
    wait_until_drawn(page)
    expect(page.locator(".chart")).to_contain_text('<a href="/x">Drop</a>')

    page.get_by_role("link", name='Edit <a href="/x">Drop</a>').click()
    question = page.get_by_role("group", name="Did the results decide")
    expect(question).to_be_hidden()
    page.get_by_label("Closed").check()
    question.get_by_label(re.compile(r"^\s*No")).check()
    check_page(page)
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".answer")).to_contain_text("The requirement of 98% is demonstrated.")


def test_the_product_form_costs_the_requirement_as_it_is_typed(page, demo):
    sign_in(page)
    page.goto("/programs/1/products/new/")
    page.get_by_label("Requirement").fill("95%")
    expect(page.locator("#cost-fixed")).to_contain_text("Showing 95% at 90% confidence takes 45 trials")
    check_page(page)


def test_the_growth_model_and_sample_pages(page, demo):
    sign_in(page)
    page.goto("/programs/1/?q=pump")
    page.get_by_role("link", name="Coolant pump").click()
    open_tab(page, "Analysis", "Growth model")
    expect(page.locator("main")).to_contain_text("The units wear out")
    expect(page.locator(".chart[data-state=drawn]")).to_have_count(3)  # The fleet, and the two of the model.
    page.goto(f"/samples/{demo.api('GET', 'samples/')['results'][0]['id']}/")
    check_page(page)
    expect(page.locator(".answer").first).to_contain_text("B10")
