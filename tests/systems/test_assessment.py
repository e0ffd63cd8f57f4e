import math

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from scipy import stats

from reltrack.assessments import tasks as assessment_tasks
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage
from reltrack.systems.current import report_part, standings
from reltrack.systems.tasks import assessing


def change_latest(product, **values):
    writes.update(None, product.stages.last(), values)


def test_only_each_parts_latest_stage_counts(system, shown):
    result = shown(system)
    assert result["estimate"] == pytest.approx(261 / 266)
    assert result["lower_limit"] == pytest.approx(stats.beta.ppf(0.05, 22 * 261 / 266, 22 * 5 / 266 + 1))
    assert (result["weakest"], result["least_tested"]) == ("Pump", "Valve")
    assert [(part["name"], part["share"]) for part in result["parts"]] == [("Pump", 1), ("Valve", 0)]
    assert "at least 84.1% (an approximate limit)" in result["summary"]


def test_it_is_on_course_until_every_stage_is_finished(system, shown, valve, pump):
    change_latest(valve, closed=True)
    assert (shown(system)["status"], shown(system)["next_step"]) == ("on_course", "Finish testing “Pump”.")
    change_latest(pump, planned_size=266)
    assert (shown(system)["status"], shown(system)["next_step"]) == ("demonstrated", None)


@pytest.mark.parametrize(
    ("requirement", "status", "step"),
    [
        (None, "no_requirement", "Give the system a requirement"),
        (0.9, "not_shown_yet", "Test “Valve” more"),
        (0.99, "not_shown_yet", "Improve “Pump”"),
        (0.995, "short", "Improve “Pump”"),
    ],
)
def test_status_and_next_step(system, shown, requirement, status, step):
    result = shown(writes.update(None, system, {"requirement": requirement}))
    assert result["status"] == status
    assert result["next_step"].startswith(step)


def test_the_size_advised_is_the_least_that_is_enough(system, shown, valve):
    writes.update(None, system, {"requirement": 0.9})
    needed = {part["name"]: part["size_needed"] for part in shown(system)["parts"]}
    assert needed["Pump"] is None
    for trials, status in [(needed["Valve"] - 1, "not_shown_yet"), (needed["Valve"], "on_course")]:
        writes.update(None, valve.stages.last().outcomes.get(), {"trials": trials})
        assert shown(system)["status"] == status


@pytest.mark.parametrize("kind", ["pass_fail", "timed"])
def test_a_system_of_one_part_has_that_stages_classical_limits(make_product, make_system, shown, kind):
    product = make_product([(40, 3)], kind=kind)
    result, own = shown(make_system({product: 1}, kind=kind)), product.assessment.result
    assert result["lower_limit"] == pytest.approx(own["own_lower_limit"])
    assert result["upper_limit"] == pytest.approx(own["own_upper_limit"])


def test_parts_that_always_or_never_fail(make_product, make_system, shown):
    parts = {make_product([(5, 5)], name="Dud"): 1, make_product([(10, 1)]): 1}
    result = shown(make_system(parts, requirement=0.9))
    assert (result["status"], result["lower_limit"], result["weakest"]) == ("short", 0, "Dud")
    sound = make_product([(100, 0)], kind="timed")
    result = shown(make_system({sound: 1}, name="Sound", kind="timed", requirement=100))
    assert (result["estimate"], result["upper_limit"], result["weakest"]) == (None, None, None)
    assert "about 231 hours" in result["next_step"]


def test_it_says_where_a_size_was_not_fixed(system, shown, valve, pump):
    assert shown(system)["warnings"] == []
    change_latest(valve, closed=True, stopped_on_results=True)
    writes.update(None, pump, {"method": "sequential"})
    stopped, sequential, own = shown(system)["warnings"]
    assert "Read the warnings on “Pump”" in own  # Its method was changed after data arrived.
    assert "“Valve” was stopped on its results" in stopped
    assert "“Pump”" in sequential
    assert shown(system)["status"] == "on_course"


def test_a_new_baseline_without_data_leaves_no_limit(system, shown, valve):
    writes.create(None, Stage, {"product": valve, "name": "Redesign", "starts_baseline": True})
    result = shown(system)
    assert (result["status"], result["lower_limit"], result["estimate"]) == ("no_data", None, None)
    assert "“Valve” has no test results on its current baseline" in result["summary"]


def test_a_deleted_part_leaves_no_limit_until_it_is_restored(system, shown, pump):
    before = shown(system)
    writes.delete(None, pump)
    assert shown(system, wait=False)["stale"]
    result = shown(system)
    assert (result["stale"], result["status"], result["lower_limit"]) == (False, "no_data", None)
    assert "“Pump” has been deleted" in result["summary"]
    writes.restore(None, pump)
    assert shown(system, wait=False)["stale"]
    assert shown(system)["lower_limit"] == before["lower_limit"]


def test_it_catches_up_when_it_or_its_program_is_restored(system, shown, pump, program):
    writes.delete(None, system)
    writes.delete(None, pump)
    run_pending()
    assert shown(writes.restore(None, system))["status"] == "no_data"
    writes.restore(None, pump)
    writes.delete(None, program)
    run_pending()
    writes.restore(None, program)
    assert (shown(system)["stale"], shown(system)["status"]) == (False, "on_course")


def test_a_part_that_was_taken_out_while_deleted_no_longer_counts(system, shown, valve, pump):
    writes.delete(None, pump)
    writes.update(None, system, {"parts": [{"product": valve.pk, "quantity": 1}]})
    assert shown(system)["lower_limit"] == pytest.approx(0.05 ** (1 / 44))


def test_it_stays_stale_and_names_a_part_whose_assessment_fails(system, shown, pump, monkeypatch):
    def fail(*args):
        raise ValueError("Too large.")

    before = shown(system)
    monkeypatch.setattr(assessment_tasks, "assess", fail)
    writes.create(None, Outcome, {"stage": pump.stages.get(), "trials": 9, "failures": 9})
    result = shown(system)
    assert (result["stale"], result["error"]) == (True, "“Pump” could not be assessed. Too large.")
    assert result["computed_at"] == before["computed_at"]


def test_units_are_converted(make_product, make_system, shown):
    fan = make_product([(1900 * 60, 3)], kind="timed", time_unit="minutes")
    parts = {fan: 2, make_product([(4600, 4)], kind="timed"): 1}
    with pytest.raises(ValidationError, match="are in hours and minutes"):
        make_system(parts, kind="timed")
    result = shown(make_system(parts, kind="timed", time_unit="hours", confidence=0.95))
    rate = 6 / 1900 + 4 / 4600
    assert result["estimate"] == pytest.approx(1 / rate)
    assert result["lower_limit"] == pytest.approx(950 / stats.gamma.ppf(0.95, 950 * rate + 1))
    assert result["parts"][0]["share"] == pytest.approx(6 / 1900 / rate)


def test_a_mix_of_kinds_uses_the_systems_mission_or_else_the_parts(make_product, make_system, shown, pump):
    fan = make_product([(6000, 2)], kind="timed", time_unit="minutes", mission_time=1)
    latch = make_product([(9000, 1)], kind="timed", time_unit="cycles", mission_time=30)
    result = shown(make_system({fan: 2, latch: 1, pump: 1}, mission_time=2, time_unit="hours"))
    reliability = 261 / 266 * math.exp(-2 * 120 * 2 / 6000 - 30 / 9000)
    assert result["estimate"] == pytest.approx(reliability)
    assert result["lower_limit"] == pytest.approx(
        stats.beta.ppf(0.1, 25 * reliability, 26 - 25 * reliability)
    )


@pytest.mark.parametrize(
    ("part", "settings", "field"),
    [
        ({"kind": "pass_fail"}, {"kind": "timed"}, "kind"),
        ({"time_unit": "km"}, {"kind": "timed", "time_unit": "hours"}, "time_unit"),
        ({"time_unit": "km"}, {"mission_time": 5, "time_unit": "hours"}, "time_unit"),
        ({"mission_time": None}, {}, "mission_time"),
    ],
)
def test_a_part_that_does_not_fit_is_refused_at_first_and_named_later(
    make_product, make_system, shown, part, settings, field
):
    fan = make_product(name="Fan", kind="timed", mission_time=None if settings else 5)
    system = make_system({fan: 1}, **settings)
    fan = writes.update(None, fan, part)
    stage = writes.create(None, Stage, {"product": fan, "name": "A"})
    writes.create(None, Outcome, {"stage": stage, "failures": 0, "time" if fan.timed else "trials": 90})
    with pytest.raises(ValidationError) as refusal:
        make_system({fan: 1}, name="Another", **settings)
    result = shown(writes.update(None, system, {"name": "Renamed"}))
    assert result["lower_limit"] is None
    assert refusal.value.message_dict[field][0] in result["summary"]


def test_queries_do_not_grow_with_the_parts(make_product, make_system):
    products, counts = [make_product([(50, 1)]) for _ in range(6)], []
    for size in (2, 6):
        system = make_system(dict.fromkeys(products[:size], 1), name=str(size))
        with CaptureQueriesContext(connection) as queries:
            assessing.refresh(system.pk)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_reports_part_has_the_figures_and_no_links(system, program):
    run_pending()
    html = report_part(standings(program))
    assert "84.1%" in html
    assert "266 trials" in html
    assert "<a " not in html
