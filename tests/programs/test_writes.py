from datetime import date
from decimal import Decimal
from math import inf, nan

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.http import Http404

from estimation import pass_fail_growth
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Change, Outcome, Product, Program, Stage


def stage_of(product, name):
    return product.stages.get(name=name)


def order(product):
    return [(stage.position, stage.name) for stage in product.stages.all()]


def refused(field, action, *arguments):
    changes = Change.objects.count()
    with pytest.raises(ValidationError) as caught:
        action(*arguments)
    assert list(caught.value.message_dict) == [field]
    assert Change.objects.count() == changes


@pytest.mark.parametrize(
    ("kind", "values", "field"),
    [
        ("pass_fail", {"trials": 3, "failures": 4}, "failures"),
        ("pass_fail", {"trials": 3, "failures": -1}, "failures"),
        ("pass_fail", {"trials": -3, "failures": 0}, "trials"),
        ("pass_fail", {"trials": 0, "failures": 0}, "trials"),
        ("pass_fail", {"trials": 10**9 + 1, "failures": 0}, "trials"),
        ("pass_fail", {"failures": 0}, "trials"),
        ("pass_fail", {"trials": 3, "failures": 0, "date": date(26, 3, 1)}, "date"),
        ("pass_fail", {"trials": 3}, "failures"),
        ("pass_fail", {"trials": 3, "failures": 0, "time": 2}, "time"),
        ("pass_fail", {"trials": 3, "failures": 0, "excluded": True}, "exclusion_reason"),
        ("timed", {"time": 5, "trials": 3, "failures": 0}, "trials"),
        *[("timed", {"time": time, "failures": 0}, "time") for time in (None, -1, nan, inf, 1e13, 1e-12)],
        ("timed", {"time": 0, "failures": 1}, "time"),
        ("timed", {"time": 5, "failures": 0, "ended_in_failure": True}, "ended_in_failure"),
    ],
)
def test_a_bad_outcome_is_refused_by_field(manager, make_product, kind, values, field):
    stage = make_product([(10, 1)], kind=kind).stages.get()
    refused(field, writes.create, manager, Outcome, {"stage": stage} | values)
    assert stage.outcomes.count() == 1


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        *[("pass_fail", "confidence", value) for value in (0.49, 0.99991, 90, nan)],
        *[("pass_fail", "requirement", value) for value in (0, 1, 95, nan)],
        *[("timed", "requirement", value) for value in (0, -5, inf, nan)],
        *[("timed", "mission_time", value) for value in (0, inf, nan)],
        ("pass_fail", "mission_time", 5),
        ("pass_fail", "method", "best"),
        ("pass_fail", "kind", "timed"),
        ("timed", "time_unit", "days"),
    ],
)
def test_a_bad_setting_is_refused_by_field(manager, make_product, kind, field, value):
    refused(field, writes.update, manager, make_product([(10, 1)], kind=kind), {field: value})


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"name": " b "}, "name"),
        ({"planned_size": 2.5}, "planned_size"),
        ({"planned_size": nan}, "planned_size"),
        ({"planned_value": 1.2}, "planned_value"),
        ({"position": 0}, "position"),
        ({"start_date": date(2026, 2, 1), "end_date": date(2026, 1, 1)}, "end_date"),
    ],
)
def test_a_bad_stage_is_refused_by_field(manager, product, values, field):
    refused(field, writes.update, manager, stage_of(product, "A"), values)


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (Outcome, {"failures": 21}),
        (Outcome, {"time": 1}),
        (Outcome, {"trials": None}),
        (Outcome, {"excluded": True}),
        (Product, {"confidence": 0.3}),
        (Product, {"requirement": 1}),
        (Product, {"mission_time": 1}),
        (Product, {"method": "best"}),
        (Stage, {"position": 1}),
        (Stage, {"name_key": "same"}),
        (Stage, {"planned_size": -1}),
    ],
)
def test_the_database_stands_behind_the_validation(product, model, values):
    with pytest.raises(IntegrityError), transaction.atomic():
        model.objects.update(**values)


def test_a_record_id_counts_once(manager, product):
    values = {"stage": stage_of(product, "A"), "trials": 1, "failures": 0, "record_id": "R-1"}
    first = writes.create(manager, Outcome, values)
    refused("record_id", writes.create, manager, Outcome, values)
    writes.delete(manager, first)
    writes.create(manager, Outcome, values)
    refused("record_id", writes.restore, manager, first)


def test_a_time_reads_back_as_it_was_stored(manager, make_product):
    stage = make_product([(1, 0)], kind="timed").stages.get()
    for time in ("0.001", "0.333333333333", "123456789012.345678", "1e12"):
        outcome = writes.create(manager, Outcome, {"stage": stage, "time": Decimal(time), "failures": 0})
        assert Outcome.objects.get(pk=outcome.pk).time == outcome.time
        assert float(outcome.time) == pytest.approx(float(time), rel=1e-14, abs=5e-10)


def test_stages_keep_a_gapless_order(manager, product):
    writes.update(manager, stage_of(product, "D"), {"position": 2})
    assert order(product) == [(1, "A"), (2, "D"), (3, "B"), (4, "C")]
    writes.update(manager, stage_of(product, "A"), {"position": 99})
    assert order(product) == [(1, "D"), (2, "B"), (3, "C"), (4, "A")]
    writes.create(manager, Stage, {"product": product, "name": "E", "position": 1})
    gone = stage_of(product, "B")
    writes.delete(manager, gone)
    assert order(product) == [(1, "E"), (2, "D"), (3, "C"), (4, "A")]
    writes.restore(manager, gone)
    assert order(product) == [(1, "E"), (2, "D"), (3, "B"), (4, "C"), (5, "A")]


def test_every_kind_of_change_is_recomputed(manager, product, assessed):
    def expect(successes, trials, **settings):
        assert Product.objects.get().revision > Product.objects.get().assessment.revision
        result = assessed(product)
        assert not result["stale"]
        assert result["lower_limit"] == pass_fail_growth(successes, trials, **settings).lower_limit

    extra = writes.create(manager, Outcome, {"stage": stage_of(product, "D"), "trials": 5, "failures": 0})
    expect([9, 16, 11, 21], [14, 19, 15, 25])
    writes.update(manager, extra, {"stage": stage_of(product, "C"), "failures": 1})
    expect([9, 16, 15, 16], [14, 19, 20, 20])
    writes.update(manager, extra, {"excluded": True, "exclusion_reason": "Rig fault"})
    expect([9, 16, 11, 16], [14, 19, 15, 20])
    writes.update(manager, stage_of(product, "B"), {"position": 4})
    expect([9, 11, 16, 16], [14, 15, 20, 19])
    writes.update(manager, stage_of(product, "D"), {"starts_baseline": True})
    expect([16, 16], [20, 19])
    writes.delete(manager, stage_of(product, "B"))
    expect([16], [20])
    writes.update(manager, product, {"confidence": 0.8})
    expect([16], [20], confidence=0.8)


def test_restoring_brings_back_only_what_was_deleted_together(manager, program, product, assessed):
    separately = stage_of(product, "A").outcomes.get()
    writes.delete(manager, separately)
    before = assessed(product)
    writes.delete(manager, program)
    assert (Program.objects.count(), Product.objects.count(), Outcome.objects.count()) == (0, 0, 0)
    writes.restore(manager, program)
    assert Outcome.objects.count() == 3
    assert assessed(product) == before


def test_a_change_pending_when_its_program_is_deleted_is_recomputed_on_restore(
    manager, program, product, assessed
):
    writes.update(manager, product, {"confidence": 0.8})
    writes.delete(manager, program)
    run_pending()
    writes.restore(manager, program)
    assert (assessed(product)["stale"], assessed(product)["confidence"]) == (False, 0.8)


def test_nothing_is_added_to_or_restored_into_a_deleted_stage(manager, product):
    stage = stage_of(product, "A")
    outcome = stage.outcomes.get()
    writes.delete(manager, stage)
    refused("stage", writes.create, manager, Outcome, {"stage": stage, "trials": 1, "failures": 0})
    refused("stage", writes.restore, manager, outcome)


def test_a_record_stays_in_its_product(manager, product, make_product):
    other = make_product([(5, 0)])
    refused(
        "stage", writes.update, manager, other.stages.get().outcomes.get(), {"stage": stage_of(product, "A")}
    )
    refused("product", writes.update, manager, stage_of(product, "D"), {"product": other})


def test_the_second_of_two_editors_gets_a_conflict(manager, lab, product):
    outcome = stage_of(product, "A").outcomes.get()
    writes.update(lab, outcome, {"failures": 6}, version=outcome.version)
    with pytest.raises(writes.ConflictError, match="lab changed this record"):
        writes.update(manager, outcome, {"failures": 1}, version=outcome.version)
    assert Outcome.objects.get(pk=outcome.pk).failures == 6


def test_a_lab_adds_data_and_decides_nothing(lab, product):
    stage = writes.create(lab, Stage, {"product": product, "name": "E"})
    outcome = writes.create(lab, Outcome, {"stage": stage, "trials": 2, "failures": 1})
    for forbidden in (
        lambda: writes.create(lab, Stage, {"product": product, "name": "F", "starts_baseline": True}),
        lambda: writes.create(lab, Stage, {"product": product, "name": "F", "position": 1}),
        lambda: writes.update(lab, stage, {"closed": True}),
        lambda: writes.update(lab, outcome, {"excluded": True, "exclusion_reason": "Inconvenient"}),
        lambda: writes.update(lab, product, {"requirement": 0.5}),
        lambda: writes.delete(lab, outcome),
    ):
        with pytest.raises(PermissionDenied):
            forbidden()


def test_the_write_path_checks_access_itself(viewer, outsider, product):
    values = {"stage": stage_of(product, "A"), "trials": 1, "failures": 0}
    with pytest.raises(PermissionDenied):
        writes.create(viewer, Outcome, values)
    with pytest.raises(Http404):
        writes.create(outsider, Outcome, values)
