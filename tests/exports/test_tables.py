import threading
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from reltrack.exports import xlsx_file
from reltrack.exports.tables import TABLES
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage
from tests.exports.files import AWKWARD, csv_rows, download, workbook, xlsx_rows

EVERY_TABLE = pytest.mark.parametrize("table", [table.name for table in TABLES])


def test_outcomes_csv_to_the_byte(api, manager, make_product):
    pump = make_product([("0.000000001", 0)], kind="timed", name="Pump", time_unit="km")
    values = {"time": Decimal(1200), "failures": 1, "ended_in_failure": True, "date": date(2026, 3, 4)}
    writes.create(manager, Outcome, {"stage": pump.stages.get(), "serial": "007", "note": "=a,b"} | values)
    writes.create(manager, Stage, {"product": pump, "name": "New", "position": 1, "starts_baseline": True})
    make_product([(14, 5)], name="Valve")
    first, second, third = Outcome.objects.values_list("pk", flat=True)
    assert download(api, "outcomes.csv").decode().split("\r\n") == [
        "\ufeffid,program,product,stage,stage order,starts baseline,date,trials,time,time unit,failures,"
        "ended in failure,serial,lab,record id,failure mode,notes,excluded,exclusion reason",
        ",Lander,Pump,New,1,yes,,,,km,,,,,,,,,",
        f"{first},Lander,Pump,A,2,no,,,0.000000001,km,0,no,,,,,,no,",
        f'{second},Lander,Pump,A,2,no,2026-03-04,,1200,km,1,yes,007,,,,"\'=a,b",no,',
        f"{third},Lander,Valve,A,1,no,,14,,,5,,,,,,,no,",
        "",
    ]


def test_results_are_the_stored_ones_and_say_when_they_are_stale(api, manager, product):
    (row,) = csv_rows(download(api, "products.csv"))
    assert float(row["lower limit"]) == product.assessment.result["lower_limit"]
    assert float(row["lower limit"]) == pytest.approx(0.67757, abs=5e-6)
    assert [row[name] for name in ("verdict", "trials", "time", "failures", "stale")] == [
        *("not_demonstrated", "68", "", "16", "no")
    ]
    writes.update(manager, product, {"confidence": 0.8})
    writes.create(manager, Stage, {"product": product, "name": "First", "position": 1})
    (row,) = csv_rows(download(api, "products.csv"))
    assert (row["stale"], row["confidence"]) == ("yes", "0.9")
    stages = xlsx_rows(download(api, "stages.xlsx"))
    assert [(s["stage"], s["trials"], s["stale"]) for s in stages[:2]] == [
        ("First", None, "yes"),
        ("A", 14, "yes"),
    ]
    assert stages[1]["lower limit"] == pytest.approx(0.43689, abs=5e-6)
    run_pending()
    assert {(s["stale"], s["confidence"]) for s in csv_rows(download(api, "stages.csv"))} == {("no", "0.8")}


def test_each_stage_gets_its_own_products_results(api, make_product):
    make_product([(10, 1), (20, 2)], name="Z")
    make_product(name="Without stages")
    make_product([(30, 0)], name="A", kind="timed")
    rows = xlsx_rows(download(api, "stages.xlsx"))
    assert [(r["product"], r["trials"], r["time"], r["observed"]) for r in rows] == [
        *[("Z", 10, None, 0.9), ("Z", 20, None, 0.9), ("A", None, 30, None)]
    ]


@EVERY_TABLE
def test_both_formats_hold_the_same_cells(api, manager, product, make_product, table, settings):
    settings.TIME_ZONE = "Asia/Shanghai"
    stage = make_product([("12.5", 1)], kind="timed", mission_time=2).stages.get()
    for day in (date(2026, 1, 31), date(1901, 1, 1)):
        writes.create(manager, Outcome, {"stage": stage, "time": 1, "failures": 0, "date": day})
    texts, cells = csv_rows(download(api, f"{table}.csv")), xlsx_rows(download(api, f"{table}.xlsx"))
    for text_row, cell_row in zip(texts, cells, strict=True):
        assert list(text_row) == list(cell_row)
        for text, cell in zip(text_row.values(), cell_row.values(), strict=True):
            parse = {datetime: datetime.fromisoformat, int: float, float: float}.get(type(cell), str)
            assert parse(text) == ("" if cell is None else cell)


def test_no_text_becomes_a_formula(api, manager, product):
    for text in AWKWARD:
        writes.create(
            manager, Outcome, {"stage": product.stages.last(), "trials": 1, "failures": 0, "note": text}
        )
    notes = [row["notes"] for row in csv_rows(download(api, "outcomes.csv"))[4:]]
    assert notes == [f"'{text}" for text in AWKWARD[:8]] + ["'plain", '\'="001"', *AWKWARD[10:]]
    cells = workbook(download(api, "outcomes.xlsx")).active["Q"][5:]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [(cell.value, cell.quotePrefix) for cell in cells[:4]] == [(text, True) for text in AWKWARD[:4]]


@pytest.mark.parametrize(("limit", "sizes"), [(5, [4]), (4, [3, 1]), (3, [2, 2])])
def test_rows_past_a_sheets_limit_go_on_in_the_next(api, product, monkeypatch, limit, sizes):
    monkeypatch.setattr(xlsx_file, "SHEET_ROWS", limit)
    book = workbook(download(api, "outcomes.xlsx"))
    assert book.sheetnames == ["outcomes", "outcomes 2"][: len(sizes)]
    assert [(sheet["A1"].value, sheet.max_row - 1) for sheet in book] == [("id", size) for size in sizes]
    assert [cell.value for sheet in book for cell in sheet["H"][1:]] == [14, 19, 15, 20]


@EVERY_TABLE
def test_filters_narrow_and_never_widen(api, api_of, outsider, product, make_product, table):
    other = make_product([(5, 0)], name="Other")
    assert {r["product"] for r in csv_rows(download(api, f"{table}.csv", product=other.pk))} <= {"Other"}
    assert csv_rows(download(api, f"{table}.csv", program=product.program_id + 1)) == []
    for filters in ({}, {"program": product.program_id}, {"product": product.pk}):
        assert xlsx_rows(download(api_of(outsider), f"{table}.xlsx", **filters)) == []
    refused = api.get(f"/api/v1/exports/{table}.csv?product=Valve", headers={"Accept": "text/csv"})
    assert (refused.status_code, list(refused.json())) == (400, ["product"])


def test_deleted_rows_and_stages_filtered_empty_are_left_out(api, manager, product, make_product):
    writes.delete(manager, make_product([(5, 0)]))
    writes.delete(manager, product.stages.first())
    writes.create(manager, Stage, {"product": product, "name": "Empty"})
    assert [row["stage"] for row in csv_rows(download(api, "outcomes.csv"))] == ["B", "C", "D", "Empty"]
    assert [row["stage"] for row in csv_rows(download(api, "outcomes.csv", excluded="false"))] == [
        "B",
        "C",
        "D",
    ]
    assert [row["product"] for row in csv_rows(download(api, "products.csv"))] == ["Valve"]


@pytest.mark.slow
@EVERY_TABLE
def test_queries_do_not_grow_with_the_rows(api, product, make_product, table):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            download(api, f"{table}.csv")
        return len(captured)

    few = queries()
    for _ in range(3):
        make_product([(5, 1), (6, 0)])
    assert queries() == few <= 4


def test_the_file_is_named_for_a_product_that_the_user_may_see(api, api_of, outsider, make_product):
    product = make_product(name='Valve"; a=<b>/..')
    address = f"/api/v1/exports/stages.csv?product={product.pk}"
    assert api.get(address)["Content-Disposition"] == 'attachment; filename="valve-ab-stages.csv"'
    assert (
        api_of(outsider).get(address)["Content-Disposition"] == 'attachment; filename="reltrack-stages.csv"'
    )


def test_pages_link_to_their_exports(pages, product):
    assert f"/api/v1/exports/outcomes.xlsx?product={product.pk}" in pages.get(product.get_absolute_url()).text
    dashboard = pages.get(product.program.get_absolute_url()).text
    assert f"/api/v1/exports/products.csv?program={product.program_id}" in dashboard
    assert len(csv_rows(download(pages, "stages.csv", product=product.pk))) == 4


@pytest.mark.django_db(transaction=True)
def test_a_download_sees_one_moment_and_holds_up_no_writer(api, manager, product):
    first, *_, last = product.stages.all()
    Outcome.objects.bulk_create(Outcome(stage=first, trials=1, failures=0) for _ in range(5000))

    def write():
        writes.update(manager, last, {"position": 1})
        writes.delete(manager, last.outcomes.get())
        connection.close()

    chunks = iter(api.get("/api/v1/exports/outcomes.csv").streaming_content)
    start = next(chunks) + next(chunks)
    writer = threading.Thread(target=write)
    writer.start()
    writer.join(60)
    assert not writer.is_alive()
    rows = csv_rows(start + b"".join(chunks))
    assert (len(rows), rows[-1]["stage"], rows[-1]["stage order"]) == (5004, "D", "4")
    assert Outcome.objects.count() == 5003


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_broken_off_download_ends_its_transaction(api, product, extension):
    stage = product.stages.first()
    Outcome.objects.bulk_create(Outcome(stage=stage, trials=1, failures=0) for _ in range(2500))
    response = api.get(f"/api/v1/exports/outcomes.{extension}")
    for _ in response.streaming_content:
        if connection.in_atomic_block:
            break
    assert connection.in_atomic_block
    response.close()
    assert not connection.in_atomic_block
