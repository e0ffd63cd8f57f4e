import csv

import pytest

from reltrack.programs.models import Change
from reltrack.samples import rules

SAMPLES, VALUES = "/api/v1/samples/", "/api/v1/observations/"


def test_a_lab_adds_data_and_a_manager_says_how_it_is_judged(api, api_of, lab, viewer, outsider, stage):
    new = {"stage": stage.pk, "name": "Seal life"}
    assert api_of(viewer).post(SAMPLES, new).status_code == 403
    assert api_of(lab).post(SAMPLES, new | {"model": "normal"}).status_code == 403
    sample = api_of(lab).post(SAMPLES, new).json()
    assert (sample["model"], sample["unit"]) == ("weibull", "hours")
    address = f"{SAMPLES}{sample['id']}/"
    value = api_of(lab).post(VALUES, {"sample": sample["id"], "value": 5, "failed": False}).json()
    exclusion = {"excluded": True, "exclusion_reason": "Dropped"}
    assert api_of(lab).patch(f"{VALUES}{value['id']}/", exclusion).status_code == 403
    assert api_of(lab).patch(address, {"model": "normal"}).status_code == 403
    assert api.patch(address, {"model": "normal", "version": 1}).status_code == 200
    assert api.patch(address, {"model": "logistic", "version": 1}).status_code == 409
    assert Change.objects.first().fields == {"model": ["weibull", "normal"]}
    for hidden in (address, f"{address}result/", f"{VALUES}{value['id']}/"):
        assert api_of(outsider).get(hidden).status_code == 404


def test_the_result_is_stale_until_it_is_computed(api, make_sample, analysed):
    sample = make_sample("100 300 300+")
    address = f"{SAMPLES}{sample.pk}/"
    assert api.get(f"{address}result/").json()["stale"]
    assert api.patch(address, {"model": "exponential", "questions": [{"measure": "mean"}]}).status_code == 200
    analysed(sample)
    result = api.get(f"{address}result/").json()
    assert result["answers"][0]["lower_limit"] == pytest.approx(1400 / 7.77944)
    assert result["summary"] == "With 90% confidence, mean life is at least 179 hours."
    assert (result["stale"], result["censoring"], len(result["models"])) == (False, "type_2", 9)
    assert "changed after the values came in" in result["notes"][0]
    assert api.patch(address, {"stopped_by_clock": True}).json()["questions"] == [{"measure": "mean"}]
    assert analysed(sample)["answers"][0]["kind"] == "approximate"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"questions": [{"measure": "life", "at": 90}]}, "0.9 means 90%"),
        ({"questions": [{"measure": "life"}]}, "needs one share"),
        ({"questions": [{"at": 0.9}]}, "must ask for one of"),
        ({"questions": [{"measure": "mean", "confidence": 0.9}]}, "no such field"),
        ({"questions": [{"measure": "repair_time", "at": 0.9}]}, "must ask for one of"),
        ({"questions": [{"measure": "within", "at": 2, "up_to": 1}]}, "lower value first"),
        ({"questions": [{"measure": "reliability", "at": 1e300}]}, "out of range"),
        ({"questions": [{"measure": "mean"}] * 2}, "repeats"),
        ({"model": "normal", "shape": 2}, "only with the Weibull"),
        ({"shape": 0}, "from 0.1 to 100"),
        ({"confidence": 90}, "0.9 means 90%"),
        ({"against_mean": 3}, "Only a strength or a stress"),
        ({"purpose": "repair_time"}, "cannot change"),
        ({"source": "records"}, "values of its own"),
        ({"name": " other "}, "already has a sample"),
    ],
)
def test_bad_settings_are_refused(api, make_sample, change, message):
    make_sample(name="Other")
    answer = api.patch(f"{SAMPLES}{make_sample('1').pk}/", change)
    assert answer.status_code == 400
    assert message in answer.text


def test_stress_and_strength_must_share_a_unit(api, stage, make_sample):
    load = make_sample(name="Load", purpose="stress", unit="MPa")
    new = {"stage": stage.pk, "name": "Shaft", "purpose": "strength", "against_sample": load.pk}
    assert "Name the unit" in api.post(SAMPLES, new).text
    assert "same unit" in api.post(SAMPLES, new | {"unit": "psi"}).text
    assert api.post(SAMPLES, new | {"unit": "MPa"}).status_code == 201


def test_bad_values_and_one_too_many_are_refused(api, make_sample, monkeypatch):
    row = {"sample": make_sample("1").pk, "value": 2, "failed": True}
    for change in ({"value": -1}, {"value": "nan"}, {"value": 1e31}, {"count": 0}, {"count": 10**9}):
        assert api.post(VALUES, row | change).status_code == 400
    monkeypatch.setattr(rules, "MAX_ROWS", 2)
    assert api.post(VALUES, row).status_code == 201
    assert "at most 2 rows" in api.post(VALUES, row).text


def test_the_export_has_a_row_for_each_answer_and_none_for_outsiders(
    api, api_of, outsider, make_sample, analysed
):
    make_sample(name="Empty")
    analysed(make_sample("100 300", model="exponential"))

    def rows(client):
        text = b"".join(client.get("/api/v1/exports/samples.csv").streaming_content).decode("utf-8-sig")
        return list(csv.DictReader(text.splitlines()))

    empty, _, mean = rows(api)
    assert (empty["answer"], empty["lower limit"]) == ("There are no values to analyse yet.", "")
    assert (float(mean["lower limit"]), mean["kind of limit"]) == (pytest.approx(800 / 7.77944), "exact")
    assert rows(api_of(outsider)) == []
