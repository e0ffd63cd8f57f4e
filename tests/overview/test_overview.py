import re

from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Outcome
from reltrack.web.terms import MEANINGS, unexplained


def links(page, row):
    nav = re.search(rf'<nav class="{row}".*?</nav>', page.text, re.DOTALL)[0]
    return {
        label: bool(current) for current, label in re.findall(r'"( aria-current="\w+")?>([^<\n]+)</a>', nav)
    }


def test_a_page_stands_under_one_of_five_tabs(pages, product):
    page = pages.get(f"/products/{product.pk}/history/")
    assert links(page, "tabs") == dict.fromkeys(["Overview", "Problems", "Plan", "Analysis"], False) | {
        "Data": True
    }
    assert links(page, "subtabs") == {"Records": False, "Imports": False, "History": True, "Reports": False}


def test_it_settles_with_each_stages_comparison_and_then_follows_a_change(pages, make_product):
    product = make_product([(20, 10), (20, 0)])
    address = f"/products/{product.pk}/"
    assert pages.get(f"{address}overview/state/").json()["busy"]
    run_pending()
    page, state = pages.get(address), pages.get(f"{address}overview/state/").json()
    assert state == page.context["live"]
    assert not state["busy"]
    assert [s["comparison"] and s["comparison"]["label"] for s in page.context["result"]["stages"]] == [
        None,
        "Improved",
    ]

    writes.create(None, Outcome, {"stage": product.stages.last(), "trials": 1, "failures": 1})
    assert pages.get(f"{address}overview/state/").json()["token"] != state["token"]
    assert "Out of date" in pages.get(address).text


def test_after_a_decline_the_chart_ends_at_the_figures_of_the_status(pages, make_product):
    context = pages.get(f"/products/{make_product([(50, 0), (20, 8)]).pk}/").context
    traces = {trace["name"]: trace for trace in context["chart"]["data"]}
    assert traces["Estimate"]["y"][-1] == 0.6
    assert traces["90% lower limit"]["y"][-1] == context["result"]["headline"]["lower_limit"]
    assert traces["Observed"].get("visible", True)


def test_a_term_is_offered_unless_it_is_already_explained():
    explained = f'<button>limit</button><span id="a" class="meaning" popover>{MEANINGS["lower limit"]}</span>'
    assert unexplained(f'<p class="baseline">Its MTBF has a lower limit.</p>{explained}') == ["MTBF"]
