"""The main job in a real browser: a lab's file goes in, and the chart comes out."""

from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in, wait_until_drawn
from tests.support.processes import ROOT

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def test_upload_then_the_chart_appears(page, demo):
    program = demo.create("programs", name="Uploads")
    product = demo.create("products", program=program, name="Igniter", kind="pass_fail", requirement=0.9)
    example = ROOT / "examples" / "igniter-counts.csv"
    sign_in(page)
    page.goto(f"/products/{product}/")
    page.get_by_label("Drop a lab's files here").set_input_files(example)
    expect(page.locator(".answer")).to_have_text("4 new records, 4 new stages.")
    check_page(page)
    page.get_by_label("The whole sheet so far").check()
    page.get_by_role("button", name="Confirm import").click()
    expect(page.locator(".answer")).to_contain_text("reaches the requirement of 90%")
    wait_until_drawn(page)
    expect(page.locator(".chart")).to_contain_text("Qualification")

    page.evaluate(DROP, ["longer.csv", example.read_text() + "Production,50,0,\n"])
    expect(page.locator(".answer")).to_have_text("1 new record, 1 new stage. Unchanged: 4 rows.")
    page.get_by_role("button", name="Confirm import").click()
    expect(page.locator(".chart")).to_contain_text("Production")
    assert [stage["trials"] for stage in demo.fresh_assessment(product)["stages"]] == [20, 25, 30, 45, 50]

    page.get_by_role("link", name="Data", exact=True).click()
    page.get_by_role("link", name="Imports").click()
    page.get_by_role("link", name="longer.csv").click()
    check_page(page)
