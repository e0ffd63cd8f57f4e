"""An exported outcomes file imports into a new product and gives the same assessment."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reltrack.exports import xlsx_file
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage
from tests.exports.files import AWKWARD, download

KEPT = (
    *("stage__name", "trials", "time", "failures", "ended_in_failure", "date", "lab", "serial", "record_id"),
    *("failure_mode", "note", "excluded", "exclusion_reason"),
)
TIMES = ["0.333333333", "1.234", "1234", "0.000000001", "123456789012.345", "12.5"]
EXCLUDED = {"excluded": True, "exclusion_reason": "=rig fault"}


def records(product):
    return list(
        Outcome.objects.filter(stage__product=product).order_by("stage__position", "pk").values(*KEPT)
    )


def without_ids(assessment):
    ours = dict.fromkeys(["revision", "computed_at", "latest_stage_id"])
    return assessment | ours | {"stages": [stage | {"id": None} for stage in assessment["stages"]]}


@pytest.mark.parametrize("kind", [{"kind": "pass_fail"}, {"kind": "timed", "time_unit": "minutes"}], ids=str)
@pytest.mark.parametrize(("extension", "baseline"), [("csv", "-Empty"), ("xlsx", "All excluded")])
def test_round_trip(api, manager, make_product, assessed, extension, kind, baseline):
    source, copy = make_product(**kind), make_product(**kind)

    def stage(name, **values):
        values |= {"product": source, "name": name, "starts_baseline": name in (baseline, "=阶段 1")}
        return writes.create(manager, Stage, values)

    def add(stage, n, **values):
        size = {"trials": 10 + n}
        if source.timed:
            size = {"time": Decimal(TIMES[n % len(TIMES)]), "ended_in_failure": n % 3 == 1}
        writes.create(manager, Outcome, {"stage": stage, "failures": n % 3} | size | values)

    # Neither the order of creation nor that of the dates is the stages' order.
    last, total, oldest = stage("001"), stage("Total", position=1), stage("=阶段 1", position=1)
    stage("-Empty", position=2)
    add(stage("All excluded", position=3), 2, **EXCLUDED)
    add(last, 1, date=date(2026, 3, 4), record_id="r1")
    add(last, 5, date=date(1901, 1, 1), **EXCLUDED)
    add(total, 2, record_id="r1")
    for _ in range(2):
        add(total, 3)  # Identical rows are separate trials.
    for n, text in enumerate(AWKWARD):
        texts = dict.fromkeys(["lab", "serial", "record_id", "failure_mode", "note"], text)
        add(oldest, n, date=date(2026, 12, 1 + n), **texts)

    file = SimpleUploadedFile(f"a.{extension}", download(api, f"outcomes.{extension}", product=source.pk))
    response = api.post(f"/api/v1/products/{copy.pk}/imports/", {"file": file}, format="multipart")
    assert response.status_code == 201, response.text
    assert records(copy) == records(source)
    expected = without_ids(assessed(source))
    assert [s["name"] for s in expected["stages"]] == ["=阶段 1", "-Empty", "All excluded", "Total", "001"]
    assert expected["lower_limit"] > 0
    assert without_ids(assessed(copy)) == expected


def test_a_workbook_of_several_sheets(api, product, make_product, monkeypatch):
    monkeypatch.setattr(xlsx_file, "SHEET_ROWS", 3)
    copy, file = make_product(), SimpleUploadedFile("a.xlsx", download(api, "outcomes.xlsx"))
    api.post(f"/api/v1/products/{copy.pk}/imports/", {"file": file, "sheet": "*"}, format="multipart")
    assert records(copy) == records(product)
