from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in

PASTE = """text => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def type_keys(page, text):
    """Playwright would type a tab as a character."""
    for key in text:
        page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def open_new_grid(page, demo, name, kind):
    product = demo.create("products", program=demo.create("programs", name=name), name=name, kind=kind)
    sign_in(page)
    page.goto(f"/products/{product}/type/")


def test_from_an_empty_program_to_a_verdict_in_eight_clicks(page, demo):
    sign_in(page)
    clicks = []
    page.expose_function("countClick", lambda: clicks.append(1))
    page.add_init_script("addEventListener('pointerdown', () => countClick(), true)")
    page.goto(f"/programs/{demo.create('programs', name='Empty')}/")

    page.get_by_role("link", name="New product").first.click()
    page.get_by_label("Name", exact=True).click()
    page.keyboard.type("Latch")
    page.get_by_label("Requirement", exact=True).click()
    page.keyboard.type("90")
    expect(page.locator("#requirement-reading")).to_have_text("Read as 90%")
    check_page(page)
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("Requirement was read as 90%.")
    page.get_by_role("link", name="Type results").first.click()
    expect(page.get_by_role("textbox", name="Stage").first).to_be_focused()
    type_keys(page, "EVT\t10\t3\nDVT\t20\t1\nPVT\t30\t0")
    page.get_by_role("button", name="Save results").click()

    expect(page.locator("main")).to_contain_text("Added 3 stages and 3 records (60 trials, 4 failures).")
    expect(page.locator(".answer").first).to_contain_text("With 90% confidence, reliability is at least 9")
    assert len(clicks) == 6


def test_keys_paste_and_errors(page, demo):
    open_new_grid(page, demo, "Pump", "timed")
    type_keys(page, "".join(f"Rev {letter}\t100\t1\n" for letter in "ABCDE"))
    for key in ["ArrowUp", "ArrowRight", "ArrowUp", "x"]:
        page.keyboard.press(key)
    with page.expect_navigation():
        page.evaluate(PASTE, "Failures\tStage\tMinutes\n0\tRev G\t1.234,5\n0\tRev F\t90\n")
    wrong = page.get_by_role("textbox", name="Test time").nth(3)
    expect(wrong).to_be_focused()
    expect(wrong).to_have_accessible_description('"x" is not a number.')
    check_page(page)
    wrong.fill("100")
    page.get_by_label("Put it before “Rev G”").check()
    page.keyboard.press("Control+Enter")
    expect(page.locator("main")).to_contain_text("Added 7 stages and 7 records (522.075 hours, 5 failures).")


def test_the_planner_says_how_it_reads_a_figure_as_it_is_typed(page, demo):
    program = demo.create("programs", name="Planned")
    product = demo.create("products", program=program, name="Pin", kind="pass_fail", requirement=0.9)
    sign_in(page)
    page.goto(f"/products/{product}/planner/")
    page.get_by_label("Hoped-for reliability").fill("98,5")
    expect(page.locator("#hoped_value-reading")).to_have_text("Read as 98.5%")
    check_page(page)


def test_without_javascript(browser, demo):
    with browser.new_context(base_url=demo.url, java_script_enabled=False) as context:
        page = context.new_page()
        open_new_grid(page, demo, "Valve", "pass_fail")
        page.get_by_text("Paste from a spreadsheet").click()
        page.get_by_label("Copied cells").fill("EVT\t10\t3\nDVT\t20\t1")
        page.get_by_role("button", name="Put into the grid").click()
        page.get_by_role("textbox", name="Stage").nth(5).fill("PVT")
        page.get_by_role("button", name="More rows").click()
        page.get_by_role("textbox", name="Stage").nth(9).press("Enter")
        expect(page.locator("main")).to_contain_text("Added 3 stages and 2 records")


def test_the_manual_opens_from_the_app(page, demo):
    sign_in(page)
    page.locator(".account summary").click()
    page.get_by_role("link", name="Manual").first.click()
    check_page(page)
    page.get_by_role("link", name="Running a review").click()
    check_page(page)
    assert page.locator("article img").first.evaluate("image => image.naturalWidth") > 0
