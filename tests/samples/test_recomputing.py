import pytest

from reltrack.assessments.catch_up import catch_up
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Stage
from reltrack.samples import tasks
from reltrack.samples.current import product_results
from reltrack.samples.models import Analysis, Observation, Sample
from reltrack.samples.series import series_of


def test_a_write_marks_results_stale_and_only_changed_inputs_are_refitted(
    manager, pump, make_sample, analysed, stored
):
    sample = make_sample("10 20 30", model="exponential")
    first = analysed(sample)
    writes.update(manager, pump, {"description": "New"})
    assert stored(sample)["stale"]
    second = analysed(sample)
    assert (second["computed_at"], second["revision"]) == (first["computed_at"], first["revision"] + 1)
    writes.update(manager, pump, {"confidence": 0.95, "mission_time": 5})
    labels = [(answer["label"], answer["confidence"]) for answer in analysed(sample)["answers"]]
    assert labels == [("B10 life", 0.95), ("Reliability at 5 hours", 0.95), ("Mean life", 0.95)]


def test_the_mission_time_is_converted_to_the_unit_or_not_asked(manager, pump, make_sample, analysed):
    writes.update(manager, pump, {"mission_time": 2})
    assert analysed(make_sample("100", unit="min", model="exponential"))["answers"][1]["at"] == 120
    assert len(analysed(make_sample("9", name="B", unit="cycles", model="exponential"))["answers"]) == 2


def test_a_write_during_the_fit_leaves_the_result_stale(manager, make_sample, stored, monkeypatch):
    sample, analyse = make_sample("10"), tasks.analyse

    def overtaken(inputs):
        writes.create(manager, Observation, {"sample": sample, "value": 20})
        return analyse(inputs)

    monkeypatch.setattr(tasks, "analyse", overtaken)
    tasks.recompute_samples.work(sample.stage.product_id)
    assert (stored(sample)["units"], stored(sample)["stale"]) == (1, True)


def test_a_slow_fit_does_not_overwrite_a_newer_one(manager, make_sample, stored, monkeypatch):
    sample, analyse = make_sample("10"), tasks.analyse

    def overtaken(inputs):
        monkeypatch.undo()
        writes.create(manager, Observation, {"sample": sample, "value": 10})
        tasks.recompute_samples.work(sample.stage.product_id)
        return analyse(inputs)

    monkeypatch.setattr(tasks, "analyse", overtaken)
    tasks.recompute_samples.work(sample.stage.product_id)
    assert (stored(sample)["units"], stored(sample)["stale"]) == (2, False)


def test_a_failure_is_shown_and_holds_back_nothing_else(
    pump, make_sample, stored, assessed, pages, monkeypatch
):
    broken, sound, analyse = make_sample("1", name="Broken"), make_sample("2"), tasks.analyse
    monkeypatch.setattr(
        tasks, "analyse", lambda inputs: 1 / 0 if inputs.data.name == "Broken" else analyse(inputs)
    )
    assert not assessed(pump)["stale"]
    assert not stored(sound)["stale"]
    assert "“Broken” could not be analysed" in pages.get(broken.get_absolute_url()).text
    assert pages.get(f"/samples/{broken.pk}/state/").json()["busy"] is False


def test_results_of_another_release_are_recomputed(make_sample, analysed, stored, monkeypatch):
    sample = make_sample("10")
    first = analysed(sample)
    for module in ("tasks", "inputs", "current"):
        monkeypatch.setattr(f"reltrack.samples.{module}.__version__", "99.0")
    assert stored(sample)["stale"]
    catch_up()
    run_pending()
    assert not stored(sample)["stale"]
    assert Analysis.objects.get().computed_at > first["computed_at"]


def test_stress_strength_follows_the_other_sample(manager, make_sample, analysed):
    load = make_sample("30 32 35", name="Load", purpose="stress", unit="kN")
    shaft = make_sample("40 44 45", name="Shaft", purpose="strength", unit="kN", against_sample=load)
    before = analysed(shaft)["answers"][0]["lower_limit"]
    writes.create(manager, Observation, {"sample": load, "value": 43})
    assert analysed(shaft)["answers"][0]["lower_limit"] < before
    writes.delete(manager, load)
    assert "“Load” has been deleted" in analysed(shaft)["summary"]


def test_every_stage_answers_the_latest_stages_first_question(manager, pump, make_sample, analysed):
    first = make_sample("100 300", model="exponential", confidence=0.8)
    later = writes.create(manager, Stage, {"product": pump, "name": "DVT"})
    second = make_sample("500 700", stage=later, name="SEAL life")
    assert (second.model, second.confidence) == ("exponential", 0.8)
    writes.update(manager, second, {"questions": [{"measure": "mean"}], "confidence": 0.9})
    assert analysed(first)["answers"][0]["label"] == "B10 life"
    (series,) = series_of(product_results(pump))
    estimates, limits = (trace["y"] for trace in series.chart["data"])
    assert estimates == pytest.approx([200, 600])
    assert limits == pytest.approx([800 / 7.77944, 2400 / 7.77944])  # 2T over the chi-square quantile.

    # Halfway through a change of question, the two answers do not share a line.
    writes.update(manager, second, {"questions": [{"measure": "life", "at": 0.5}]})
    tasks._refit(second.pk)
    assert series_of(product_results(pump))[0].chart is None


def test_samples_go_and_return_with_their_stage(manager, stage, make_sample, analysed):
    sample = make_sample("10 10")
    writes.delete(manager, stage)
    assert not Sample.objects.exists()
    assert not Observation.objects.exists()
    writes.restore(manager, stage)
    assert analysed(sample)["units"] == 2
