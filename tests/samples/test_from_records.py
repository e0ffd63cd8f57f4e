from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from estimation import NoAnswerError
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage
from reltrack.samples import rules
from reltrack.samples.from_records import units_of
from reltrack.samples.models import Observation

FAILED = {"failures": 1, "ended_in_failure": True}


@pytest.fixture
def run(manager, stage):
    def add(serial, time, **more):
        return writes.create(
            manager, Outcome, {"stage": stage, "serial": serial, "time": time, "failures": 0} | more
        )

    return add


def lives(stage, by_serial=True):
    units, notes = units_of(stage, by_serial=by_serial)
    return sorted((unit.value, unit.failed) for unit in units), " ".join(notes)


def test_a_serial_adds_up_in_date_order_to_its_first_failure(stage, run):
    run("a1", 900, date=date(2026, 3, 1))
    run("A1", 0.2, date=date(2026, 2, 1), **FAILED)
    run("A1 ", 0.1, date=date(2026, 1, 1))
    run("B", 40)
    run("B", 70, excluded=True, exclusion_reason="Rig fault", **FAILED)
    run("B", 2)
    run("C", 0)
    found, notes = lives(stage)
    assert found == [(0.3, True), (42, False)]
    assert "1 later record." in notes
    assert "1 excluded record," in notes


def test_each_record_is_a_unit_only_when_asked(stage, run):
    run("", 10, **FAILED)
    run("A", 20, **FAILED)
    run("A", 30)
    assert lives(stage, by_serial=False)[0] == [(10, True), (20, True), (30, False)]
    with pytest.raises(NoAnswerError, match="has no unit serial"):
        lives(stage)
    run("A", 5)
    with pytest.raises(NoAnswerError, match="“A” ran on"):
        lives(stage, by_serial=False)


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        ({"failures": 1, "record_id": "R7"}, "record R7 fell somewhere within its run"),
        ({"failures": 2, "ended_in_failure": True}, "has 2 failures"),
        ({"date": date(2026, 1, 1), **FAILED}, "has no date and others have one"),
    ],
)
def test_records_that_hide_a_life_are_refused(make_sample, run, analysed, record, reason):
    run("A", 10)
    run("A", 10, **record)
    result = analysed(make_sample(source="records_by_serial"))
    assert reason in result["summary"]
    assert result["answers"] == []


def test_too_many_records_are_refused(stage, run, monkeypatch):
    monkeypatch.setattr(rules, "MAX_RECORDS", 1)
    run("A", 1)
    run("A", 1)
    with pytest.raises(NoAnswerError, match="at most 1 records"):
        lives(stage)


def test_the_sample_follows_the_records(manager, make_sample, run, analysed):
    sample = make_sample(source="records", model="exponential")
    run("", 100, **FAILED)
    last = run("", 300, **FAILED)
    assert analysed(sample)["answers"][1]["estimate"] == pytest.approx(200)
    writes.update(manager, last, {"excluded": True, "exclusion_reason": "Wrong oil"})
    assert analysed(sample)["answers"][1]["estimate"] == pytest.approx(100)
    with pytest.raises(ValidationError, match="no values of its own"):
        writes.create(manager, Observation, {"sample": sample, "value": 1})


def test_only_lives_of_a_timed_product_come_from_records(make_sample, product):
    for settings in ({"stage": product.stages.first()}, {"purpose": "repair_time"}):
        with pytest.raises(ValidationError, match="Only a life sample of a timed product"):
            make_sample(source="records", **settings)


@pytest.mark.parametrize("clock_of", ["serial", "test"])
def test_a_failure_log_gives_lives_only_if_each_unit_has_its_clock(api, stage, clock_of):
    log = b"stage,serial,cumulative hours,event\nEVT,A,100,failure\nEVT,B,130,failure\nEVT,C,200,end\n"
    upload = {"file": SimpleUploadedFile("log.csv", log), "clock_of": clock_of}
    assert (
        api.post(f"/api/v1/products/{stage.product_id}/imports/", upload, format="multipart").status_code
        == 201
    )
    if clock_of == "serial":
        assert lives(stage)[0] == [(100, True), (130, True), (200, False)]
    else:
        with pytest.raises(NoAnswerError, match="one clock for the whole test"):
            lives(stage)


def test_a_unit_from_an_earlier_stage_is_noted(manager, pump, run):
    later = writes.create(manager, Stage, {"product": pump, "name": "DVT"})
    run("A", 500)
    run("a", 20, stage=later)
    assert lives(later) == (
        [(20, False)],
        "Only this stage's time counts, although 1 unit ran in an earlier stage.",
    )
