import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import office, opendocument, table, text

from .helpers import asked, counts, places, read, refusal, times, zipped


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def xlsx(rows, change=None, **other_sheets):
    book = openpyxl.Workbook()
    for sheet, content in [
        (book.active, rows),
        *((book.create_sheet(n), c) for n, c in other_sheets.items()),
    ]:
        for row in content:
            sheet.append(row)
    if change:
        change(book.active)
    return saved(book)


def ods(rows_xml, styles=""):
    content = (
        '<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x">'
        f"<office:automatic-styles>{styles}</office:automatic-styles><office:body>"
        f'<office:spreadsheet><table:table table:name="S">{rows_xml}</table:table></office:spreadsheet>'
        "</office:body></office:document-content>"
    )
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods_row(*cells, repeats=1):
    xml = "".join(
        c if c[0] == "<" else f"<table:table-cell><text:p>{c}</text:p></table:table-cell>" for c in cells
    )
    return f'<table:table-row table:number-rows-repeated="{repeats}">{xml}</table:table-row>'


DAY = datetime.date(2026, 3, 4)
HEADER = ["Stage", "Hours", "Failures", "Date", "Serial"]


def typical_xlsx():
    def change(sheet):
        sheet.merge_cells("B4:B5")
        sheet["F5"].number_format = "000000"

    rows = [
        [None, *HEADER],
        [None, "A", 1.234, 1, DAY, "001234"],
        [None, None, datetime.timedelta(hours=36.5), 0, DAY, 42],
    ]
    return xlsx([[], ["Endurance"], *rows], change)


def typical_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    sheet.write(1, 0, "Endurance")
    for column, title in enumerate(HEADER, 1):
        sheet.write(2, column, title)
    sheet.write_merge(3, 4, 1, 1, "A")
    sheet.write(3, 2, 1.234)
    sheet.write(4, 2, 36.5 / 24, xlwt.easyxf(num_format_str="[h]:mm"))
    for row, failures, serial in ((3, 1, "001234"), (4, 0, "000042")):
        sheet.write(row, 3, failures)
        sheet.write(row, 4, DAY, xlwt.easyxf(num_format_str="DD/MM/YYYY"))
        sheet.write(row, 5, serial)
    return saved(book)


def typical_ods():
    def cell(shown, **attributes):
        made = table.TableCell(**attributes)
        made.addElement(text.P(text=shown))
        return made

    def number(value, shown=""):
        return cell(shown, valuetype="float", value=value)

    stage, comment = cell("A", numberrowsspanned=2), office.Annotation()
    comment.addElement(text.P(text="a comment"))
    stage.addElement(comment)
    days = [cell("04/03/26", valuetype="date", datevalue="2026-03-04") for _ in range(2)]
    duration = cell("36:30", valuetype="time", timevalue="PT36H30M00S")
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="S")
    for cells in (
        [cell("")],
        [cell("Endurance")],
        [cell(title) for title in HEADER],
        [stage, number(1.234, "1,23"), number(1), days[0], cell("001234")],
        [table.CoveredTableCell(), duration, number(0), days[1], number(42, "000042")],
    ):
        sheet.addElement(row := table.TableRow())
        for made in cells:
            row.addElement(made)
    book.spreadsheet.addElement(sheet)
    return saved(book)


@pytest.mark.parametrize("make", [typical_xlsx, typical_xls, typical_ods])
def test_workbooks_are_known_by_content_and_read_alike(make):
    records = read([("results.csv", make())]).records
    assert [(r.row, r.stage, str(r.time), r.failures, r.date, r.serial) for r in records] == [
        (4, "A", "1.234", 1, DAY, "001234"),
        (5, "A", "36.5", 0, DAY, "000042"),
    ]


def test_which_sheet():
    one, two = [["stage", "result"], ["A", "pass"]], [["stage", "result"], ["B", "fail"]]
    data = xlsx(one, Second=two, Notes=[["Read me"]])
    assert [value for value, _ in refusal(data).questions[0].choices] == ["Sheet", "Second", "*"]
    assert counts(data, sheet="second") == [("B", 1, 1)]
    assert len(counts(data, sheet="*")) == 2
    assert asked(data, sheet="Gone") == ["sheet"]
    assert "Notes" in read(xlsx(one, Notes=[["Read me"]])).notices[0]


def test_cells_without_a_value_to_trust():
    def change(sheet):
        sheet["C4"].number_format = "0%"

    rows = [
        ["stage", "trials", "failures"],
        ["A", "=5+5", 0],
        ["#N/A", 5, 0],
        ["A", 5, 1],
        ["=A2", "=B2", "=C2"],
    ]
    error = refusal(xlsx(rows, change))
    assert [(p.row, p.column) for p in error.problems][:4] == [
        (2, "trials"),
        (3, "stage"),
        (4, "failures"),
        (5, "stage"),
    ]
    assert "formula" in error.problems[0].message
    assert "100%" in error.problems[2].message


@pytest.mark.parametrize("stored", [None, 3])
def test_a_formula_needs_a_calculated_value(stored):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["stage", "trials", "failures"])
        sheet.write_row(1, 0, ["A", 10])
        sheet.write_formula(1, 2, "=1+2", value=stored or 0)
    if stored:
        assert counts(buffer.getvalue()) == [("A", 10, 3)]
    else:
        assert places(buffer.getvalue()) == [(2, "failures")]


def test_a_totals_row_of_formulas_is_left_out():
    rows = [["stage", "trials", "failures"], ["A", 10, 1], ["Total", "=SUM(B2:B2)", "=SUM(C2:C2)"]]
    assert counts(xlsx(rows)) == [("A", 10, 1)]


def test_a_merged_count_is_not_repeated():
    rows = [["stage", "trials", "failures"], ["A", 10, 1], ["B", None, 2]]
    assert places(xlsx(rows, lambda sheet: sheet.merge_cells("B2:B3"))) == [(3, "trials")]


def test_a_header_of_two_rows():
    rows = [["Stage", "Results"], [None, "Passed", "Failed"], ["A", 9, 1]]
    assert counts(xlsx(rows, lambda sheet: sheet.merge_cells("A1:A2"))) == [("A", 10, 1)]


def test_booleans_and_times_of_day():
    assert counts(xlsx([["stage", "passed"], [1, True], [1.5, False]])) == [("1", 1, 0), ("1.5", 1, 1)]
    assert times(xlsx([["stage", "hours", "failures"], ["A", datetime.time(12, 30), 0]])) == [("A", 12.5, 0)]


def test_a_sparse_sheet_is_refused():
    data = xlsx([["stage", "result"], ["A", "pass"]], lambda sheet: sheet.cell(1_048_576, 16_384, "x"))
    assert "stray cells" in str(refusal(data))


def test_repeated_rows_in_ods():
    head, empty = ods_row("stage", "result"), '<table:table-cell table:number-columns-repeated="16384"/>'
    data = ods(head + ods_row("A", "pass", empty, repeats=3) + ods_row(empty, repeats=1_048_000))
    assert [record.row for record in read(data).records] == [2, 3, 4]
    assert "spans more than" in str(refusal(ods(head + ods_row("A", "pass", repeats=10**9))))


def test_ods_cells_without_a_value_to_trust():
    percent = '<table:table-cell office:value-type="percentage" office:value="1"/>'
    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="float" office:value="0">'
        "<text:p>#DIV/0!</text:p></table:table-cell>"
    )
    rows = [ods_row("A", "5", cell) for cell in (percent, error, '<table:table-cell table:formula="of:=1"/>')]
    assert places(ods(ods_row("stage", "trials", "failures") + "".join(rows))) == [
        (n, "failures") for n in (2, 3, 4)
    ]


def test_damaged_workbooks():
    whole = zipfile.ZipFile(io.BytesIO(typical_xlsx()))
    parts = {name: whole.read(name) for name in whole.namelist()}
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].partition(b'<row r="5"')[0]
    for data in (zipped(parts), typical_xlsx()[:2000], typical_xls()[:1000]):
        assert "damaged" in str(refusal(data))


TRIALS = [["stage", "result", "notes"], ["A", "pass", "old"], ["A", "fail", "x"], ["A", "pass", "x"]]


def struck_xlsx(*cells):
    def change(sheet):
        for cell in cells:
            sheet[cell].font = openpyxl.styles.Font(strike=True)

    return xlsx(TRIALS, change)


def struck_text_xlsx():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(TRIALS):
            sheet.write_row(index, 0, row)
        sheet.write_rich_string(2, 1, book.add_format({"font_strikeout": True}), "fa", "il")
    return buffer.getvalue()


def struck_ods():
    struck = '<table:table-cell table:style-name="ce1"><text:p>fail</text:p></table:table-cell>'
    style = (
        '<style:style style:name="ce1"><style:text-properties style:text-line-through-style="solid"/>'
        "</style:style>"
    )
    return ods("".join(ods_row(*(struck if c == "fail" else c for c in row)) for row in TRIALS), style)


@pytest.mark.parametrize("make", [lambda: struck_xlsx("A3", "B3", "C2"), struck_text_xlsx, struck_ods])
def test_struck_rows_are_asked_about(make):
    data = make()
    assert asked(data) == ["struck_rows"]
    reading = read(data, struck_rows="skip")
    assert [record.row for record in reading.records] == [2, 4]
    assert "row 3" in reading.notices[0]
    assert len(counts(data, struck_rows="keep")) == 3


def test_a_strike_follows_its_cell_through_reshaping():
    def change(sheet):
        sheet["B2"].font = openpyxl.styles.Font(strike=True)

    data = xlsx([["EVT", "DVT"], ["pass", "fail"], ["fail", "pass"]], change)
    assert counts(data, struck_rows="skip") == [("EVT", 1, 0), ("EVT", 1, 1), ("DVT", 1, 0)]


def test_hidden_rows_count_with_a_notice():
    def change(sheet):
        sheet.row_dimensions[3].hidden = True

    rows = [ods_row(*row) for row in TRIALS]
    rows[2] = rows[2].replace("<table:table-row", '<table:table-row table:visibility="filter"')
    for data in (xlsx(TRIALS, change), ods("".join(rows))):
        reading = read(data)
        assert len(reading.records) == 3
        assert "hidden" in reading.notices[0]
        assert counts(data, hidden_rows="skip") == [("A", 1, 0)] * 2


def test_stages_that_differ_only_by_their_number_format():
    def formats(**codes):
        return lambda sheet: [setattr(sheet[cell], "number_format", code) for cell, code in codes.items()]

    def number(shown):
        value = f'office:value-type="float" office:value="{float(shown)}"'
        return f"<table:table-cell {value}><text:p>{shown}</text:p></table:table-cell>"

    expected = [("1.1", 9, 3), ("1.10", 8, 1), ("2.0", 7, 0)]
    body = "".join(ods_row(number(stage), str(n), str(f)) for stage, n, f in expected)
    expected[2] = ("2", 7, 0)  # as version 0.1.0 stored it, so that sending it again makes no second stage
    rows = [["build", "trials", "failures"], [1.1, 9, 3], [1.1, 8, 1], [2, 7, 0]]
    assert counts(xlsx(rows, formats(A3="0.00", A4="0.0", B2="0.00"))) == expected
    assert counts(xlsx(list(zip(*rows, strict=True)), formats(C1="0.00", D1="0.0"))) == expected
    assert counts(ods(ods_row(*rows[0]) + body)) == expected


def test_a_stage_that_lost_its_zero_is_pointed_out():
    rows = [["build", "trials", "failures"], [1.9, 9, 3], [1.1, 8, 1]]
    assert "1.10" in read(xlsx(rows)).notices[0]


@pytest.mark.parametrize("stated", ["A0", "A1:A1", "A1:C0", "", "C9:A1", "A1:XFD1048576"])
def test_a_wrong_stated_dimension_is_ignored(stated):
    whole = zipfile.ZipFile(io.BytesIO(xlsx(TRIALS)))
    parts = {name: whole.read(name) for name in whole.namelist()}
    sheet = parts["xl/worksheets/sheet1.xml"]
    assert b'ref="A1:C4"' in sheet
    parts["xl/worksheets/sheet1.xml"] = sheet.replace(b'ref="A1:C4"', f'ref="{stated}"'.encode())
    assert len(counts(zipped(parts))) == 3
