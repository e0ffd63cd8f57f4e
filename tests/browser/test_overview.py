"""The Overview as a review uses it: on one screen, with its words explained and its chart on a slide."""

import struct
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.support.browser import sign_in, wait_until_drawn

NAME = "Valve <b>& seat"


@pytest.fixture(scope="module")
def valve(demo):
    program = demo.create("programs", name="Valves")
    product = demo.create("products", program=program, name=NAME, kind="pass_fail", requirement=0.9)
    for name, modes in {"EVT": {"Seal leak": 6}, "DVT": {"Seal leak": 5, "Stuck": 2}}.items():
        stage = demo.create("stages", product=product, name=name)
        demo.create("outcomes", stage=stage, trials=20, failures=0)
        for mode, count in modes.items():
            demo.create("outcomes", stage=stage, trials=count, failures=count, failure_mode=mode)
    demo.fresh_assessment(product)
    return f"/products/{product}/"


def test_every_product_shows_status_cause_next_step_and_chart_without_scrolling(page, demo, valve):
    sign_in(page)
    page.route("**/plotly.min.js*", lambda route: None)  # The fold does not wait for it.
    for product in demo.api("GET", "products/")["results"]:
        page.goto(f"/products/{product['id']}/", wait_until="domcontentloaded")
        parts = [".verdict", ".next-step"]
        if demo.fresh_assessment(product["id"])["lower_limit"] is not None:
            parts += [".cause", ".growth .chart"]
        for part in parts:
            expect(page.locator(f".review {part}"), product["name"]).to_be_in_viewport(
                ratio=0.99, timeout=10_000
            )


def test_it_reads_before_the_chart_is_drawn_and_does_not_move_after(page, valve):
    held = []
    sign_in(page)
    page.route("**/plotly.min.js*", lambda route: held.append(route))
    page.goto(valve, wait_until="domcontentloaded")
    expect(page.locator(".cause")).to_contain_text("Seal leak: 5 of 7 failures in DVT")
    expect(page.locator("tbody tr").last).to_contain_text("Cannot tell yet")
    expect(page.locator("[data-busy]")).to_have_count(0)
    before = page.locator("#upload").bounding_box()
    held[0].continue_()
    wait_until_drawn(page)
    assert page.locator("#upload").bounding_box() == before

    meaning = page.locator(".verdict").get_by_text("the one to sign off on")
    expect(meaning).to_be_hidden()
    page.locator(".verdict").get_by_role("button", name="Lower limit").press("Enter")
    expect(meaning).to_be_in_viewport(ratio=1)


def test_the_chart_shows_more_on_request_and_downloads_as_a_slide(page, valve):
    sign_in(page)
    page.goto(valve)
    wait_until_drawn(page)
    expect(page.locator(".legendtext", has_text="Classical limit")).to_have_count(0)
    page.get_by_label("Also show").check()
    expect(page.locator(".legendtext", has_text="Classical limit")).to_have_count(1)

    files = {}
    for kind in ("PNG", "SVG"):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Download the chart as {kind}").click()
        assert download.value.suggested_filename == f"valve-b-seat-growth-by-stage.{kind.lower()}"
        files[kind] = download.value.path().read_bytes()
    assert struct.unpack(">II", files["PNG"][16:24]) == (1920, 1080)
    texts = set(ElementTree.fromstring(files["SVG"]).itertext())
    assert {f"{NAME}: Growth by stage", "Classical limit", "DVT"} <= texts
