import pytest

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage

QUESTION = "Did the results decide when testing stopped?"


@pytest.fixture
def stage(make_product):
    return make_product([(25, 0)], requirement=0.9).stages.get()


def close(pages, stage, **entries):
    stage.refresh_from_db()
    form = {
        "name": stage.name,
        "version": stage.version,
        "planned_size": stage.planned_size or "",
        "closed": "on",
    }
    return pages.post(f"/stages/{stage.pk}/edit/", form | entries)


@pytest.mark.parametrize("planned", [None, 40])
@pytest.mark.parametrize(
    ("answer", "word", "beside_status"),
    [(True, "yes", "because of its results"), (False, "no", "Its results did not decide that")],
)
def test_closing_early_asks_and_keeps_the_answer(
    manager, pages, stage, assessed, planned, answer, word, beside_status
):
    writes.update(manager, stage, {"planned_size": planned})
    assert close(pages, stage).context["form"].errors == {
        "stopped_on_results": ["Answer this to close the stage."]
    }
    assert not Stage.objects.get().closed
    close(pages, stage, stopped_on_results=answer)
    assert assessed(stage.product)["status"] == "demonstrated"
    assert beside_status in pages.get(f"/products/{stage.product_id}/").text
    history = pages.get(f"/products/{stage.product_id}/history/").text
    assert f"the results decided when it stopped: (empty) → {word}" in history
    assert "On course → Demonstrated" in history
    assert (
        f'value="{answer}" id="id_stopped_on_results_{int(answer)}" checked'
        in pages.get(f"/stages/{stage.pk}/edit/").text
    )


def test_a_stage_past_its_plan_keeps_its_warning_until_it_is_answered_for(manager, pages, stage, assessed):
    stage = writes.update(manager, stage, {"planned_size": 20})
    assert QUESTION in pages.get(f"/stages/{stage.pk}/edit/").text
    assert close(pages, stage).status_code == 302
    assert "against 20 planned" in " ".join(assessed(stage.product)["warnings"])
    close(pages, stage, stopped_on_results=False)
    assert "against 20 planned" not in " ".join(assessed(stage.product)["warnings"])


def test_nothing_is_asked_where_it_does_not_matter(manager, pages, make_product, stage):
    complete = writes.update(manager, stage, {"planned_size": 25})
    for each in (complete, make_product([(25, 0)], method="sequential").stages.get()):
        assert QUESTION not in pages.get(f"/stages/{each.pk}/edit/").text
        assert close(pages, each).status_code == 302


def test_the_api_takes_the_answer_but_does_not_need_it(api, stage, assessed):
    address = f"/api/v1/stages/{stage.pk}/"
    assert api.patch(address, {"stopped_on_results": True}).status_code == 400
    assert api.patch(address, {"closed": True}).json()["stopped_on_results"] is None
    assert "Nobody has said" in assessed(stage.product)["notes"][0]
    assert api.patch(address, {"stopped_on_results": True}).json()["stopped_on_results"] is True
    assert api.patch(address, {"closed": False}).json()["stopped_on_results"] is None


def test_the_browser_asks_before_a_closed_stage_takes_a_record(manager, pages, stage):
    other = writes.create(manager, Stage, {"product": stage.product, "name": "B"})
    moving = writes.create(manager, Outcome, {"stage": other, "trials": 1, "failures": 0})
    writes.update(manager, stage, {"closed": True})
    form = {"stage": stage.pk, "trials": 1, "failures": 0, "version": 1}
    assert "“A” is closed" in pages.get(f"/stages/{stage.pk}/outcomes/new/").text
    for address in (f"/stages/{other.pk}/outcomes/new/", f"/outcomes/{moving.pk}/edit/"):
        before = stage.outcomes.count()
        assert list(pages.post(address, form).context["form"].errors) == ["into_closed_stage"]
        pages.post(address, form | {"into_closed_stage": "on"})
        assert stage.outcomes.count() == before + 1


@pytest.mark.parametrize("method", ["lexicographic", "sequential"])
def test_a_change_to_a_closed_stage_is_warned_of_until_it_is_closed_again(
    manager, api, make_product, assessed, method
):
    product = make_product([("0.333333333", 0)], kind="timed", method=method)
    stage = writes.update(manager, product.stages.get(), {"closed": True})
    assert assessed(product)["warnings"] == []
    api.post("/api/v1/outcomes/", {"stage": stage.pk, "time": 2, "failures": 1})
    (warning,) = assessed(product)["warnings"]
    assert "was closed with 0 failures in 0.333333333 hours, and now has 1 in 2.33" in warning
    for closed in (False, True):
        writes.update(manager, stage, {"closed": closed})
    assert assessed(product)["warnings"] == []


def test_a_stage_entered_as_closed_may_be_filled_once(manager, make_product, assessed):
    product = make_product()
    stage = writes.create(manager, Stage, {"product": product, "name": "A", "closed": True})
    for warnings in (0, 1):
        writes.create(manager, Outcome, {"stage": stage, "trials": 5, "failures": 0})
        assert len(assessed(product)["warnings"]) == warnings
