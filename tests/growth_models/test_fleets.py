"""From a log of units with their own ages to whether they wear out."""

import csv
import io
import math

import pytest
from scipy import stats

from estimation import fit_fleet
from reltrack.growth_models.models import GrowthFit
from reltrack.growth_models.serializers import GrowthModelSerializer
from reltrack.programs import writes
from reltrack.programs.models import Outcome
from reltrack.reports import freezing

WEARING = {"X": ([60, 80, 90, 95], 100), "Y": ([110, 130, 140, 145], 150), "<i>Z": ([], 40)}


def log(units, stage="A", header=True):
    rows = ["stage,serial,cumulative hours,event"] if header else []
    for unit, (ages, end) in units.items():
        rows += [f"{stage},{unit},{age},failure" for age in ages]
        rows += [f"{stage},{unit},{end},end"] if end else []
    return "\n".join(rows) + "\n"


def test_a_fleet_is_fitted_by_age_and_never_on_one_clock(timed, upload, fitted):
    upload(timed, log(WEARING))
    model = fitted(timed)
    (fleet,) = model["fleets"]
    fit = fit_fleet(*zip(*WEARING.values(), strict=True))
    assert (model["model"], model["pooled_stages"]) == (None, [])
    assert (fleet["units"], fleet["units_without_failure"], fleet["trend"]) == (3, 1, "wearing_out")
    assert (fleet["beta"], fleet["scale"]) == pytest.approx((fit.beta, fit.scale))
    points = {point["age"]: point for point in fleet["points"]}
    assert [points[age]["mean_failures"] for age in (60, 100, 150)] == [0.5, 2, 6]
    assert (points[95]["lower_limit"], points[95]["upper_limit"]) == fit.mean_failures_limits(95)
    assert (points[110]["units"], points[110]["lower_limit"]) == (1, None)
    assert points[150]["fitted"] == pytest.approx(fit.scale * 150**fit.beta)
    assert GrowthModelSerializer(data=model).is_valid()


@pytest.mark.parametrize(
    ("ages", "start"),
    [
        ([1, 3, 8], "The units improve with age"),
        ([20, 50, 80], "The data cannot tell, at 90%"),
        ([], "The data cannot tell whether"),
        ([0, 50], "The data cannot tell whether"),
    ],
)
def test_the_answer(timed, upload, fitted, ages, start):
    upload(timed, log({"X": (ages, 100), "Y": (ages, 100)}))
    assert fitted(timed)["fleets"][0]["summary"].startswith(start)


def test_without_ends_there_is_a_fair_test_but_no_curve(timed, upload, fitted):
    upload(timed, log({"X": ([30, 70], None), "Y": ([20, 50, 90], None)}), clock_of="serial", repeated="each")
    (fleet,) = fitted(timed)["fleets"]
    assert (fleet["beta"], fleet["points"]) == (None, [])
    assert "2 units (X, Y) stop at a failure" in fleet["reason"]
    statistic = 2 * math.log(70 / 30 * 90 / 20 * 90 / 50)
    assert fleet["p_value"] == pytest.approx(2 * stats.chi2.sf(statistic, 6))


def test_one_unit_that_stops_at_a_failure_is_named(timed, upload, fitted):
    upload(timed, log(WEARING | {"W": ([70], 70)}))
    (fleet,) = fitted(timed)["fleets"]
    assert fleet["beta"] > 1
    assert "1 unit (W) stop at a failure" in fleet["notes"][0]


def test_a_fix_between_stages_is_not_taken_for_age(timed, upload, fitted):
    before, after = ([10, 25, 40, 55, 70, 85], 100), ([450], 900)
    upload(timed, log({"X": before, "Y": before}) + log({"X": after, "Y": after}, "B", header=False))
    model = fitted(timed)
    assert [(f["stage"], f["trend"], f["units_run_before"]) for f in model["fleets"]] == [
        ("B", "not_shown", 2),
        ("A", "not_shown", 0),
    ]
    assert (model["model"], model["trend"]) == ("grouped", "growth")


def test_excluding_a_failure_leaves_the_later_ages(timed, upload, fitted, manager):
    upload(timed, log(WEARING))
    first = Outcome.objects.get(serial="X", time=60)
    writes.update(manager, first, {"excluded": True, "exclusion_reason": "Rig fault"})
    assert [point["age"] for point in fitted(timed)["fleets"][0]["points"]][:3] == [80, 90, 95]


def test_entered_runs_are_a_fleet_once_a_unit_runs_on_after_a_failure(timed, add_run, fitted):
    add_run(timed, "A", 10, serial="X")
    add_run(timed, "A", 40, 0, serial="Y")
    assert fitted(timed)["fleets"] == []
    add_run(timed, "A", 20, 0, serial="X")
    assert [point["age"] for point in fitted(timed)["fleets"][0]["points"]] == [10, 30, 40]


def test_records_of_no_unit_are_not_left_out_in_silence(timed, upload, fitted, add_run):
    upload(timed, log(WEARING))
    add_run(timed, "A", 10)
    (fleet,) = fitted(timed)["fleets"]
    assert "do not say which unit" in fleet["reason"]
    assert (fleet["trend"], fleet["units_without_failure"]) == (None, 1)


def test_the_page_the_export_and_the_report(timed, upload, fitted, pages, api, manager):
    upload(timed, log(WEARING | {"<i>W": ([70], 70)}))
    (fleet,) = fitted(timed)["fleets"]
    report = freezing.freeze(manager, timed, "Review")
    report.refresh_from_db()
    for html in (pages.get(f"/products/{timed.pk}/growth-model/").text, report.html):
        assert fleet["summary"] in html
        assert "Mean cumulative failures" in html
        assert "<i>W" not in html
    content = b"".join(api.get("/api/v1/exports/fleets.csv").streaming_content)
    (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    assert (row["stage"], row["trend"], float(row["beta"])) == ("A", "wearing_out", fleet["beta"])


def test_a_fit_stored_without_fleets_still_opens(timed, fitted):
    fitted(timed)
    fit = GrowthFit.objects.get()
    del fit.result["fleets"]
    fit.save()
    assert fitted(timed)["fleets"] == []
