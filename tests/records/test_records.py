from datetime import date

import pytest
from plotly.graph_objects import Figure

from reltrack.programs import writes
from reltrack.programs.models import Change, Outcome


@pytest.fixture
def with_modes(manager, make_product):
    product = make_product([(10, 1), (10, 0)])
    first, second = product.stages.all()
    for stage, failures, mode, more in [
        (first, 3, "Seal leak", {"serial": "SN-7"}),
        (second, 1, "seal  LEAK", {"date": date(2026, 5, 1)}),
        (first, 2, "Crack", {}),
        (second, 9, "Crack", {"excluded": True, "exclusion_reason": "Rig fault"}),
    ]:
        writes.create(
            manager,
            Outcome,
            {"stage": stage, "trials": 10, "failures": failures, "failure_mode": mode} | more,
        )
    return product


def test_the_pareto_counts_each_failure_once(api, pages, with_modes):
    body = api.get(f"/api/v1/products/{with_modes.pk}/failure-modes/").json()
    assert [(m["name"], m["by_stage"], m["cumulative_share"]) for m in body["modes"]] == [
        ("Seal leak", [3, 1], 4 / 7),
        ("Crack", [2, 0], 6 / 7),
        ("", [1, 0], 1),
    ]
    assert (
        body["summary"]
        == "“Seal leak” is the commonest failure mode, with 4 of 7 failures. It was last seen in “B”."
    )
    figure = Figure(pages.get(f"/products/{with_modes.pk}/failures/").context["figure"])
    assert [list(trace.y) for trace in figure.data[:2]] == [[3, 2, 1], [1, None, None]]


def test_many_stages_and_modes_are_pooled_without_loss(manager, pages, make_product):
    product = make_product([(10, 1)] * 15)
    for outcome in Outcome.objects.all():
        writes.update(manager, outcome, {"failure_mode": f"Mode {outcome.pk}"})
    bars = pages.get(f"/products/{product.pk}/failures/").context["figure"]["data"][:-1]
    assert (len(bars), len(bars[0]["y"])) == (8, 13)
    assert sum(count or 0 for bar in bars for count in bar["y"]) == 15


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("", 6),
        ("q=sn-7", 1),
        ("failed=true", 5),
        ("excluded=true", 1),
        ("failure_mode=crack", 2),
        ("date_from=2026-05-01", 1),
        ("date_to=soon", 0),
    ],
)
def test_filters(pages, with_modes, query, count):
    assert pages.get(f"/products/{with_modes.pk}/records/?{query}").context["page"].paginator.count == count


def test_excluding_and_restoring_each_need_a_reason(pages, product, assessed):
    outcome = Outcome.objects.last()
    assert pages.post(f"/outcomes/{outcome.pk}/exclude/", {"version": 1}).context["form"].errors.keys() == {
        "reason"
    }
    pages.post(f"/outcomes/{outcome.pk}/exclude/", {"version": 1, "reason": "Rig fault"})
    assert assessed(product)["latest_stage"] == "C"
    pages.post(f"/outcomes/{outcome.pk}/include/", {"version": 2, "reason": "The rig was sound"})
    assert assessed(product)["latest_stage"] == "D"
    assert [change.reason for change in Change.objects.all()[:2]] == ["The rig was sound", "Rig fault"]
