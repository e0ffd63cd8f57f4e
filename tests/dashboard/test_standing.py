from datetime import date

import pytest

from reltrack.dashboard.standing import standing_of
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Stage
from reltrack.reports.freezing import freeze
from reltrack.samples.models import Observation, Requirement, Sample
from reltrack.systems.models import System


@pytest.fixture
def require_life(manager):
    """22 units that all last 500 hours demonstrate a B10 life of 500 hours, and no more."""

    def add(product, required):
        stage = product.stages.last() or writes.create(manager, Stage, {"product": product, "name": "A"})
        sample = writes.create(manager, Sample, {"stage": stage, "name": f"Seal {required}", "unit": "hours"})
        writes.create(manager, Observation, {"sample": sample, "value": 500, "failed": False, "count": 22})
        writes.update(manager, Sample.objects.get(pk=sample.pk), {"finished": True})
        values = {"product": product, "sample": sample, "measure": "life", "at": 0.9, "required": required}
        writes.create(manager, Requirement, values)
        run_pending()

    return add


def test_the_next_step_names_the_best_fix_only_where_testing_will_not_do(manager, make_product, record):
    product = make_product([(30, 0)], requirement=0.95)
    record(product, 5, 5, "Seal leak")
    record(product, 2, 2, "Jam")
    standing = standing_of(product)
    assert (standing.status, standing.cause) == ("short", "Seal leak: 5 of 7 failures in A")
    assert standing.next_step.startswith("Testing alone will not do. Fix “Seal leak”")
    writes.update(manager, product.problems.get(failure_mode="Jam"), {"due": date(2020, 1, 1)})
    waiting = standing_of(product)
    assert waiting.cause.endswith("(out of date)")
    assert waiting.flags == ["1 problem overdue"]
    product.refresh_from_db()
    writes.update(manager, product, {"requirement": 0.8})
    run_pending()
    assert "Seal leak" not in standing_of(product).next_step


def test_the_worst_requirement_leads(manager, program, pages, api, make_product, require_life):
    only_life, both = make_product(name="Seal"), make_product([(50, 0)], name="Pump", requirement=0.9)
    require_life(only_life, 500)
    require_life(both, 500)
    assert [standing_of(each).status for each in (only_life, both)] == ["demonstrated", "on_course"]
    freeze(manager, program, "Review")
    require_life(both, 5000)
    standing = standing_of(both)
    assert (standing.status, standing.cause) == (
        "not_shown_yet",
        "Life test: Seal 5000: B10 life ≥ 5,000 hours",
    )
    page = pages.get(f"/programs/{program.pk}/").text
    assert "No data" not in page.partition("<tbody")[2]
    for text in (
        "Reliability of 90%: on course",
        "Seal 500: B10 life ≥ 500 hours: demonstrated",
        "2 of 4 requirements demonstrated",
        "Went from “On course” to “Not shown yet”",
    ):
        assert text in page


def test_systems_head_the_dashboard_and_the_report(manager, program, product, pages):
    address, parts = f"/programs/{program.pk}/", [{"product": product.pk, "quantity": 2}]
    pages.get(address)
    values = {"program": program, "name": "Stack", "kind": "pass_fail", "parts": parts, "requirement": 0.9}
    writes.create(manager, System, values)
    assert "Out of date" in pages.get(address).text
    report = freeze(manager, program, "Review")
    for text in (pages.get(address).text, report.html):
        system, first_product = text.partition("<tbody")[2].split("</tr>")[:2]
        assert "Stack" in system
        assert "Weakest part: Valve" in system
        assert "Out of date" not in text
        assert "Valve" in first_product
    assert report.content["systems"][0]["status"] == "short"
