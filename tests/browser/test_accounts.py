from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in, watched_page

PASSPHRASE = "another passphrase"


def test_invite_join_reset_and_leave(page, browser, demo):
    sign_in(page)
    page.get_by_role("link", name="Sample program").click()
    page.locator(".export summary").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Stages as CSV").click()
    assert download.value.suggested_filename.endswith("-stages.csv")
    assert "lower limit" in download.value.path().read_text()

    page.get_by_role("link", name="Members").click()
    page.get_by_label("Who is it for?").fill("Ana")
    page.get_by_role("button", name="Create invitation link").click()
    link = page.locator("#secret").inner_text()
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    check_page(page)
    page.reload()
    expect(page.get_by_role("button", name="Revoke the invitation")).to_have_count(1)

    guest = watched_page(browser, demo.url)
    guest.goto(link)
    check_page(guest)
    guest.get_by_label("Username").fill("ana")
    for field in guest.locator("[type=password]").all():
        field.fill(PASSPHRASE)
    guest.get_by_role("button", name="Create account and join").click()
    guest.get_by_role("link", name="Members").click()

    page.reload()
    page.get_by_role("button", name="Reset password of ana").click()
    expect(page.locator("#secret")).to_contain_text(f"{demo.url}/reset/")
    page.reload()
    expect(page.get_by_role("heading", name="Members")).to_be_visible()

    guest.get_by_role("link", name="Leave").click()
    guest.get_by_role("button", name="Leave").click()
    expect(guest.get_by_role("status")).to_contain_text("no longer a member")
    guest.context.close()
    assert guest.problems == []
    assert {cookie["name"] for cookie in page.context.cookies()} == {"csrftoken", "demo_sessionid"}


def test_tokens_and_the_api_reference(page):
    sign_in(page)
    page.locator(".account summary").click()
    page.get_by_role("link", name="API tokens").click()
    page.get_by_label("Name", exact=True).fill("Power BI")
    page.get_by_role("button", name="Create token").click()
    expect(page.locator("#secret")).to_contain_text("rt_")
    check_page(page)

    page.get_by_role("link", name="API reference").click()
    operation = page.locator("#operations-programs-programs_create")
    operation.wait_for()
    check_page(page)
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table tbody .response-col_status")).to_contain_text("201")
