"""The README's first five minutes, step by step."""

from playwright.sync_api import expect

from tests.support.browser import sign_in
from tests.support.installation import USERNAME
from tests.support.processes import ROOT


def test_the_readmes_tour(page, demo):
    def follow(*names):
        for name in names:
            page.get_by_role("link", name=name, exact=name != story).first.click()

    def press(name):
        page.get_by_role("button", name=name).click()

    main, verdict, story = page.locator("main"), page.locator(".verdict"), "Sample program"
    sign_in(page)
    follow(story, "Door latch")
    expect(verdict).to_contain_text("“Seal leak” came back after a fix")

    follow(story, "Motor controller", "Problems")
    expect(main).to_contain_text("from 200 hours to about 526 hours")
    follow("Overheating", "Edit")
    page.get_by_label("Owner").select_option(label=USERNAME)
    press("Save")
    follow(story)
    expect(main).to_contain_text(f"“Overheating” ({USERNAME}, due")

    follow("Pin puller")
    expect(page.locator(".next-step")).to_contain_text("17 more trials without a failure")
    follow("Type results")
    page.get_by_role("textbox", name="Trials").nth(1).fill("17")
    page.get_by_role("textbox", name="Failures").nth(1).fill("0")
    press("Save results")
    expect(verdict).to_contain_text("The requirement of 90% is demonstrated.")

    follow(story, "New product")
    page.get_by_label("Name", exact=True).fill("Igniter")
    page.get_by_label("Requirement", exact=True).fill("90%")
    press("Save")
    page.get_by_label("Drop a lab's files here").set_input_files(ROOT / "examples" / "igniter-counts.csv")
    page.get_by_label("The whole sheet so far").check()
    press("Confirm import")
    expect(verdict).to_contain_text("at least 92.3%")

    follow(story, "Reports")
    page.get_by_label("Name").fill("Flight review")
    press("Freeze report")
    follow(story)
    expect(main).to_contain_text("Since Flight review")
