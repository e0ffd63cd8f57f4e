"""A manager builds a system from the sample program's products, in a real browser."""

from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in


def test_building_a_system(page, demo):
    sign_in(page)
    page.get_by_role("link", name="Sample program").first.click()
    page.locator(".tabs").get_by_role("link", name="Systems").click()
    check_page(page)
    page.get_by_role("link", name="New system").click()
    page.get_by_label("Name").fill("Cooled release")
    page.get_by_label("Requirement").fill("75")
    page.get_by_label("Release actuator").fill("1.5")
    page.get_by_label("Find a product").fill("co")
    page.get_by_role("button", name="Add all shown").click()
    expect(page.locator(".parts output")).to_contain_text("3 of")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_label("Release actuator")).to_have_attribute("aria-invalid", "true")
    check_page(page)

    page.get_by_label("Release actuator").fill("1")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("[data-field=mission_time]")).to_contain_text("“Motor controller” is timed")
    page.get_by_label("Mission time").fill("24")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".answer")).to_contain_text("over a mission of 24 hours is at least", timeout=30_000)
    expect(page.locator("tbody tr")).to_have_count(3)
    check_page(page)
