from datetime import date

import pytest
from django.utils import timezone

from reltrack.jobs.dispatcher import run_pending
from reltrack.problems import current
from reltrack.problems.models import Problem, Review
from reltrack.programs import writes
from reltrack.programs.models import Outcome
from reltrack.results.catch_up import catch_up


def summary(product):
    product.refresh_from_db()
    return current.summaries([product])[product.pk]


@pytest.mark.parametrize(
    ("modes", "cause"),
    [
        ({"Seal leak": 4, "seal  LEAK": 1, "Crack": 2}, "Seal leak: 5 of 7 failures in DVT"),
        (
            {"Seal leak": 2, "Crack": 2, "": 3},
            "Crack and Seal leak: 2 each of 7 failures in DVT; 3 with no mode",
        ),
        ({"A": 1, "B": 1, "C": 1}, "3 modes tie: 1 each of 3 failures in DVT"),
        ({"": 2}, "No mode recorded for the 2 failures in DVT"),
        ({}, "No failure in DVT"),
    ],
)
def test_the_main_cause_is_that_of_the_latest_stage_with_results(tested, modes, cause):
    assert summary(tested(EVT=(30, {"Jam": 9}), DVT=(40, modes), PVT=(0, {})))["main_cause"] == cause


def test_the_best_fix_is_the_one_that_gains_most(tested, edit):
    product = tested(DVT=(40, {"Seal leak": 6, "Crack": 5, "Jam": 1}))
    assert summary(product)["best_fix"].startswith("Fix “Seal leak”: that gains most. If 70% effective")
    edit(product, "Seal leak", effectiveness=0.3)
    assert summary(product)["best_fix"].startswith("Fix “Crack”")
    edit(product, "Crack", status="will_not_fix")
    assert summary(product)["best_fix"].startswith("Put in the fix for “Seal leak”")
    edit(product, "Seal leak", status="will_not_fix")
    assert summary(product)["best_fix"] == ""


def test_new_returned_and_overdue_problems(tested, edit, django_assert_num_queries):
    start = timezone.now()
    product = tested(EVT=(30, {"Seal leak": 5, "Crack": 2}), DVT=(40, {"Seal leak": 1, "Jam": 2}))
    review = timezone.now()
    leak = edit(product, "Seal leak", fixed_in="DVT", due=date(2020, 1, 1))
    edit(product, "Jam", fixed_in="DVT")  # First seen there: not a return.
    crack = edit(product, "Crack", due=date(2020, 1, 1))
    with django_assert_num_queries(1):
        returned = current.summaries([product])[product.pk]["returned"]
    assert returned == [{"id": leak.pk, "failure_mode": "Seal leak"}]
    assert [current.first_seen_since([product], since).count() for since in (start, review)] == [3, 0]
    assert list(current.returned_since([product], review)) == [leak]
    assert list(current.overdue([product])) == [crack]
    later = timezone.now()
    edit(product, "Seal leak", cause="Worn tool")
    assert not current.returned_since([product], later)


def test_an_untouched_problem_goes_with_its_failures_and_an_edited_one_stays(manager, tested, edit):
    product = tested(DVT=(40, {"Seal leak": 6, "Crack": 5}))
    edit(product, "Crack", cause="Stress riser")
    for outcome in Outcome.objects.filter(failures__gt=0):
        writes.delete(manager, outcome)
    assert summary(product)["stale"]
    run_pending()
    assert not summary(product)["stale"]
    assert list(product.problems.values_list("failure_mode", "failures")) == [("Crack", 0)]


def test_modes_stored_before_there_were_problems_appear_at_start_up(tested):
    product = tested(DVT=(40, {"Seal leak": 6}))
    Review.objects.all().delete()
    Problem.objects.all().delete()
    catch_up()
    run_pending()
    assert product.problems.get().failures == 6


def test_a_deleted_problem_starts_afresh_and_can_be_restored(manager, tested, edit):
    product = tested(DVT=(40, {"Seal leak": 6}))
    problem = edit(product, "Seal leak", cause="Worn tool")
    writes.delete(manager, problem)
    run_pending()
    assert product.problems.get().cause == ""
    writes.restore(manager, problem)
    run_pending()
    assert list(product.problems.values_list("cause", "failures")) == [("Worn tool", 6)]
