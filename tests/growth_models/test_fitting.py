"""From a lab's file, or entered records, to the stored fit."""

import random
from datetime import date

import pytest

from estimation import power_law
from reltrack.assessments.tasks import recompute
from reltrack.demo.growth_models import FAILURE_TIMES
from reltrack.growth_models import compute, refit
from reltrack.growth_models.models import GrowthFit
from reltrack.growth_models.serializers import GrowthModelSerializer
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Product
from reltrack.timeline import failure_times

# ReliaWiki's Crow-AMSAA example, stopped at its last failure.
TIMES_22 = (
    "2.7 10.3 12.5 30.6 57.0 61.3 80.0 109.5 125.0 128.6 143.8 167.9 229.2 296.7 320.6 328.2 366.2 396.7 421.1 "
    "438.2 501.2 620.0"
)


def log(*rows, extra=""):
    return "\n".join([f"stage,cumulative hours,event{extra}", *rows])


def shuffled(rows):
    return random.Random(5).sample(rows, len(rows))


def times(model):
    assert model["model"] == "individual", model["notes"]
    return [point["at"] for point in model["observed"]]


@pytest.mark.parametrize("boundary", [None, 100])
def test_the_27_failures_of_mil_hdbk_189_from_a_tied_and_unsorted_log(timed, upload, fitted, boundary):
    rows = [f"{'A' if boundary and float(t) < boundary else 'B'},{t},failure" for t in FAILURE_TIMES.split()]
    upload(timed, log(*shuffled([*rows, "B,300,end", *([f"A,{boundary},end"] if boundary else [])])))
    model = fitted(timed)
    assert times(model) == [float(time) for time in FAILURE_TIMES.split()]
    assert (model["stopped_at"], model["tested"], model["limits_are_exact"]) == ("time", 300, True)
    assert (model["beta"], model["scale"]) == pytest.approx((0.7163, 0.4538), abs=1e-4)
    assert model["estimate"] == pytest.approx(15.51, abs=0.005)
    assert model["fit_test"]["statistic"] == pytest.approx(0.0911, abs=1e-4)
    assert model["further_testing"] == pytest.approx(
        300 * ((20 / model["estimate"]) ** (1 / (1 - model["beta"])) - 1)
    )
    assert model["revision"] == Product.objects.get(pk=timed.pk).assessment.revision


def test_the_limits_are_crows_coefficients_at_the_products_confidence(make_product, upload, fitted):
    product = make_product(kind="timed", confidence=0.95)
    upload(product, log(*[f"A,{t},failure" for t in FAILURE_TIMES.split()], "A,300,end"))
    model = fitted(product)
    multipliers = [model[limit] / model["estimate"] for limit in ("lower_limit", "upper_limit")]
    assert multipliers == pytest.approx([0.6361, 1.6818], abs=1e-4)  # MIL-HDBK-189, 90% two-sided.


def test_22_failures_stopped_at_the_last(timed, upload, fitted):
    upload(timed, log(*shuffled([f"A,{time},failure" for time in TIMES_22.split()])))
    model = fitted(timed)
    assert model["stopped_at"] == "failure"
    assert (model["beta"], model["scale"]) == pytest.approx((0.6142, 0.4239), abs=1e-4)
    # The printed intensity, 0.0217906, comes from the rounded β and λ.
    assert model["estimate"] == pytest.approx(620 / (22 * model["beta"]))
    assert round(model["estimate"]) == 46


def test_reliasofts_grouped_example(make_product, fitted):
    model = fitted(make_product([(62, 12), (38, 6), (87, 15), (23, 3), (140, 18), (150, 16)], kind="timed"))
    assert (model["model"], model["limits_are_exact"]) == ("grouped", False)
    assert (model["beta"], model["scale"], model["estimate"]) == pytest.approx(
        (0.81361, 0.44585, 8.7792), abs=1e-4
    )
    assert "without saying when" in model["notes"][0]
    assert "an approximate limit" in model["summary"]


def test_the_one_shot_example_of_mil_hdbk_189c(product, fitted):
    model = fitted(product)
    assert model["model"] == "discrete"
    assert (model["beta"], model["scale"]) == pytest.approx((0.78, 0.595), abs=1e-3)
    assert [1 - point["estimate"] for point in model["curve"]] == pytest.approx(
        [0.333, 0.234, 0.206, 0.19], abs=1e-3
    )


def test_the_schema_describes_the_whole_answer(product, timed, fitted):
    for model in (fitted(product), fitted(timed)):
        described = GrowthModelSerializer(data=model)
        assert described.is_valid(), described.errors
        assert model.keys() == described.fields.keys()


def test_a_log_that_is_continued_or_corrected(timed, upload, fitted):
    upload(timed, log("A,10,failure", "A,35,failure", "A,50,end"))
    upload(timed, log("A,10,failure", "A,22,failure", "A,35,failure", "A,50,end"), overlap="replace")
    assert times(fitted(timed)) == [10, 22, 35]
    upload(timed, log("B,90,failure", "B,61,failure", "B,120,end"), clock_start="50")
    model = fitted(timed)
    assert (times(model), model["tested"]) == ([10, 22, 35, 61, 90], 120)


def test_a_logs_clock_outranks_its_dates(timed, upload, fitted):
    rows = ["A,10,failure,2026-03-09", "A,35,failure,2026-03-02", "A,50,end,"]
    upload(timed, log(*rows, extra=",date"))
    assert times(fitted(timed)) == [10, 35]


def test_a_row_of_a_log_may_hold_tied_failures(timed, upload, fitted):
    upload(timed, log("A,10,failure,2", "A,35,failure,1", "A,50,end,0", extra=",failures"))
    assert times(fitted(timed)) == [10, 10, 35]


def test_serials_on_one_clock_only_name_the_unit_that_failed(timed, upload, fitted):
    upload(timed, log("A,10,failure,X", "A,20,failure,Y", "A,45,failure,X", "A,50,end,", extra=",serial"))
    model = fitted(timed)
    assert (times(model), model["pooled_stages"]) == ([10, 20, 45], [])
    assert model["fleets"] == []


@pytest.mark.parametrize("sent", ["in one file", "in one import", "apart"])
def test_units_with_their_own_clocks_are_a_fleet(timed, upload, fitted, sent):
    x, y = ["A,10,failure,X", "A,45,failure,X", "A,50,end,X"], ["A,20,failure,Y", "A,50,end,Y"]
    if sent == "in one file":
        upload(timed, log(*x, *y, extra=",serial"))
    elif sent == "in one import":
        upload(timed, log(*x, extra=",serial"), log(*y, extra=",serial"))
    else:
        upload(timed, log(*x, extra=",serial"))
        upload(timed, log(*y, extra=",serial"), clock_start="0")
    model = fitted(timed)
    assert (model["model"], model["tested"]) == (None, 100)
    assert [point["age"] for point in model["fleets"][0]["points"]] == [10, 20, 45, 50]


def test_runs_of_units_side_by_side_are_pooled(timed, add_run, fitted):
    for time, failures, serial in [(10, 1, "X"), (35, 1, "X"), (5, 0, "X"), (20, 1, "Y"), (30, 0, "Y")]:
        add_run(timed, "A", time, failures, serial=serial)
    model = fitted(timed)
    assert (times(model), model["tested"]) == ([20, 40, 90], 100)
    assert "started together" in model["notes"][1]


def test_units_that_cannot_be_pooled_get_the_grouped_fit(timed, add_run, fitted):
    for stage, time, serial in [("A", 5, "X"), ("A", 9, "Y"), ("B", 40, "X")]:
        add_run(timed, stage, time, serial=serial)
    model = fitted(timed)
    assert model["model"] == "grouped"
    assert "In “A”, 2 units or labs ran for different times" in model["notes"][0]


def test_a_run_with_several_failures_gives_only_the_last_ones_time(timed, add_run, fitted):
    add_run(timed, "A", 10, 3)
    add_run(timed, "B", 30)
    assert fitted(timed)["model"] == "grouped"


def test_late_and_excluded_records(timed, add_run, fitted):
    add_run(timed, "A", 30, date=date(2026, 2, 1))
    add_run(timed, "A", 10, date=date(2026, 1, 1))
    add_run(timed, "A", 500, 4, ended_in_failure=False, excluded=True, exclusion_reason="Rig fault")
    add_run(timed, "B", 7, 0)
    model = fitted(timed)
    assert (times(model), model["tested"], model["stopped_at"]) == ([10, 40], 47, "time")


def test_the_clock_ends_at_the_stage_totals(timed, add_run, fitted, assessed):
    for _ in range(3):
        add_run(timed, "A", "0.333333333")
    model = fitted(timed)
    assert times(model)[-1] == assessed(timed)["stages"][0]["time"] == 1
    assert model["stopped_at"] == "failure"


def test_a_new_baseline_restarts_the_clock(timed, manager, add_run, fitted):
    add_run(timed, "Old", 99, 5, ended_in_failure=False)
    add_run(timed, "New", 10)
    writes.update(manager, add_run(timed, "New", 30).stage, {"starts_baseline": True})
    model = fitted(timed)
    assert (times(model), model["baseline"]) == ([10, 40], "New")


@pytest.mark.parametrize(
    ("runs", "reason"),
    [
        ([], "no test results"),
        ([(10, 0)], "no failures"),
        ([(10, 1), (5, 0)], "only one failure"),
        ([(10, 1), (0, 1), (5, 0)], "same time"),
        ([(0, 1), (10, 1)], "time 0"),
    ],
)
def test_too_little_gives_a_reason(timed, add_run, fitted, assessed, pages, runs, reason):
    for time, failures in runs:
        add_run(timed, "A", time, failures)
    model = fitted(timed)
    assert model["beta"] is None
    assert reason in model["reason"]
    assert not assessed(timed)["stale"]
    assert reason in pages.get(f"/products/{timed.pk}/growth-model/").text


@pytest.mark.parametrize("kind", ["timed", "pass_fail"])
def test_failures_in_the_first_stage_only(make_product, fitted, kind):
    assert "first stage" in fitted(make_product([(10, 3), (10, 0), (10, 0)], kind=kind))["reason"]


def test_a_fault_in_the_fit_spares_the_assessment(timed, add_run, fitted, assessed, monkeypatch):
    monkeypatch.setattr(power_law, "fit_power_law", lambda *_, **__: 1 / 0)
    add_run(timed, "A", 10)
    assert "could not be computed" in fitted(timed)["reason"]
    assert not assessed(timed)["stale"]


def test_a_recomputation_cut_short_after_the_assessment_finishes_the_fit(product, fitted):
    GrowthFit.objects.all().delete()
    recompute.work(product.pk)
    assert fitted(product)["model"] == "discrete"


def test_records_newer_than_the_totals_are_not_fitted_with_them(timed, add_run):
    add_run(timed, "A", 10)
    read_before = Product.objects.get(pk=timed.pk)
    add_run(timed, "A", 20)
    refit.refit(read_before, [])
    assert GrowthFit.objects.get(product=timed).revision == timed.revision


def test_records_are_not_read_when_they_cannot_help(make_product, add_run, fitted, monkeypatch):
    monkeypatch.setattr("reltrack.problems.first_times.MOST_RECORDS", 0)  # The projection reads them too.
    monkeypatch.setattr(failure_times, "_runs_by_stage", lambda *_: pytest.fail("records were read"))
    assert fitted(make_product([(10, 3), (50, 2)], kind="timed"))["model"] == "grouped"
    monkeypatch.setattr(failure_times, "MAX_RECORDS", 2)
    product = make_product(kind="timed")
    for stage, time in [("A", 1), ("A", 2), ("B", 9)]:
        add_run(product, stage, time)
    assert "more than 2 records" in fitted(product)["times_unknown_because"]


def test_a_long_log_is_stored_thinned(timed, upload, fitted):
    upload(timed, log(*[f"A,{number**1.5:.3f},failure" for number in range(1, 1001)]))
    run_pending()
    model = fitted(timed)
    assert model["failures"] == model["observed"][-1]["failures"] == 1000
    assert len(model["observed"]) <= compute.MOST_POINTS
    assert all(
        point["at"] == pytest.approx(point["failures"] ** 1.5, abs=1e-3) for point in model["observed"]
    )
