from datetime import date

import pytest
from django.utils import timezone

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Program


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
