from datetime import date

import pytest
from django.utils import timezone

from reltrack.api import outcome_list
from reltrack.programs import writes
from reltrack.programs.models import Membership, Outcome, Program


def ids(api, resource, **query):
    response = api.get(f"/api/v1/{resource}/", query)
    assert response.status_code == 200, response.json()
    return [row["id"] for row in response.json()["results"]]


def test_filters(api, manager, product, make_product):
    other = make_product([(5, 0)])
    stage = other.stages.get()
    outcome, moment = stage.outcomes.get(), timezone.now()
    writes.update(manager, outcome, {"date": date(2026, 5, 1)})
    assert ids(api, "products", product=other.pk) == [other.pk]
    assert ids(api, "products", program=product.program_id + 1) == []
    assert ids(api, "stages", product=other.pk) == ids(api, "stages", stage=stage.pk) == [stage.pk]
    assert len(ids(api, "outcomes", program=product.program_id)) == 5
    for query in (
        {"product": other.pk},
        {"stage": stage.pk},
        {"date": "2026-05-01"},
        {"date_from": "2026-05-01", "date_to": "2026-05-01"},
        {"changed_since": moment.isoformat()},
    ):
        assert ids(api, "outcomes", **query) == [outcome.pk], query
    assert len(ids(api, "outcomes", changed_since="2020-01-01")) == 5


def test_an_unescaped_plus_in_a_time_is_still_its_offset(api, product):
    assert api.get("/api/v1/outcomes/?changed_since=2020-01-01T00:00:00+02:00").json()["count"] == 4


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("product", "Valve"),
        ("product", "9" * 30),
        ("stage", "1.5"),
        ("changed_since", "yesterday"),
        ("changed_since", "0001-01-01T00:00:00+23:00"),
        ("date_from", "2026-02-30"),
        ("date_from", "03/04/2026"),
        ("excluded", "maybe"),
        ("serial", "a\0b"),
        ("ordering", "stage__product__program__name"),
    ],
)
def test_a_bad_filter_is_refused_not_ignored(api, name, value):
    response = api.get("/api/v1/outcomes/", {name: value})
    assert (response.status_code, list(response.json())) == (400, [name])


@pytest.mark.parametrize("word", ["no", "false", "False", "0"])
def test_the_words_for_no(api, manager, product, word):
    writes.update(manager, Outcome.objects.first(), {"excluded": True, "exclusion_reason": "Rig fault"})
    assert len(ids(api, "outcomes", excluded=word)) == 3


def test_pages_of_an_ordering_with_ties_and_blanks_hold_each_row_once(api, make_product):
    stage, days = make_product([(1, 0)]).stages.get(), [None, date(2026, 1, 1), date(2026, 1, 2)]
    Outcome.objects.bulk_create(
        Outcome(stage=stage, trials=1, failures=0, date=days[n % 3]) for n in range(9)
    )
    paged = [
        pk for page in (1, 2, 3) for pk in ids(api, "outcomes", ordering="-date", page_size=4, page=page)
    ]
    assert paged == [o.pk for day in reversed(days) for o in Outcome.objects.filter(date=day)]
    assert api.get("/api/v1/outcomes/?page_size=4&page=4").status_code == 404


@pytest.mark.parametrize("resource", ["programs", "products", "stages", "outcomes"])
def test_a_list_takes_three_queries(api, manager, make_product, django_assert_num_queries, resource):
    for name in "XYZ":
        writes.create(manager, Program, {"name": name})
        make_product([(5, 1), (6, 0)])
    with django_assert_num_queries(3):  # The token, the count and the page.
        assert len(ids(api, resource, ordering="-updated_at")) >= 3


@pytest.mark.parametrize("zone", ["UTC", "Asia/Kolkata"])
def test_a_listed_record_is_written_as_it_is_alone(api, manager, product, make_product, settings, zone):
    settings.TIME_ZONE = zone
    timed = make_product([("12.000000125", 1), (300, 0)], kind="timed").stages.first().outcomes.get()
    values = {"date": date(2026, 5, 1), "note": "Größe “2”", "excluded": True, "exclusion_reason": "Rig"}
    writes.update(manager, timed, values)
    alone = [api.get(f"/api/v1/outcomes/{each.pk}/").content for each in Outcome.objects.all()]
    assert api.get("/api/v1/outcomes/").content.endswith(b'"results":[' + b",".join(alone) + b"]}")


def test_a_long_list_follows_each_change_and_keeps_to_its_reader(
    api, api_of, manager, viewer, outsider, program, product, make_product, monkeypatch
):
    monkeypatch.setattr(outcome_list, "LONG_LIST", 1)
    monkeypatch.setattr(outcome_list, "_counted", {})
    elsewhere = make_product([(5, 0), (6, 1)], program=writes.create(manager, Program, {"name": "Rover"}))
    other, stage = make_product([(7, 0), (8, 1)]), product.stages.first()
    readers = [api, api_of(viewer), api_of(outsider)]

    def counts():
        for reader in readers:
            for query in ({}, {"program": program.pk}, {"program": elsewhere.program_id}):
                query |= {"page_size": 3, "page": "last"}
                quick, plain = (
                    reader.get("/api/v1/outcomes/", query | more).json() for more in ({}, {"ordering": "id"})
                )
                assert (quick["count"], quick["results"]) == (plain["count"], plain["results"])
        return [reader.get("/api/v1/outcomes/").json()["count"] for reader in readers]

    assert counts() == [8, 6, 0]
    assert outcome_list._counted.keys() == {product.pk, elsewhere.pk, other.pk}
    writes.create(manager, Outcome, {"stage": stage, "trials": 1, "failures": 0})
    assert counts() == [9, 7, 0]
    writes.delete(manager, stage)
    writes.delete(manager, other)
    assert counts() == [5, 3, 0]
    writes.restore(manager, other)
    Membership.objects.filter(user=viewer).delete()
    assert counts() == [7, 0, 0]
