"""The outcomes export reads back exactly."""

import csv
import io
import re
from datetime import date
from decimal import Decimal

import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from .helpers import read

HEADER = (
    "id,program,product,stage,stage order,starts baseline,date,trials,time,time unit,failures,"
    "ended in failure,serial,lab,record id,failure mode,notes,excluded,exclusion reason\r\n"
)
TIMED = (
    "1,P,X,Total,2,yes,2026-01-01,,1.234,minutes,1,yes,007,Lab,r1,'-5 V,''=x,no,\r\n"
    "2,P,X,Total,2,yes,,,0,minutes,1,yes,,,,,'kept,yes,'@rig\r\n"
    "3,P,X,'+A,1,no,2026-02-01,,1.234,minutes,2,no,,,,,,no,\r\n"
)


def check_timed(reading):
    assert (reading.kind, reading.time_unit) == ("timed", "minutes")
    assert (reading.stages, reading.baselines) == (["+A", "Total"], {"Total"})
    first, second, third = reading.records
    assert (first.time, first.ended_in_failure, first.date) == (Decimal("1.234"), True, date(2026, 1, 1))
    assert (first.serial, first.record_id, first.failure_mode, first.note) == ("007", "r1", "-5 V", "'=x")
    assert (second.time, second.note, second.excluded, second.exclusion_reason) == (0, "'kept", True, "@rig")
    assert (third.failures, third.ended_in_failure, third.record_id) == (2, False, "")


def test_timed_export():
    check_timed(read("\ufeff" + HEADER + TIMED))


def test_timed_export_as_a_workbook():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(csv.reader(io.StringIO(HEADER + TIMED))):
            sheet.write_row(number, 0, [float(c) if c in ("0", "1", "2", "1.234") else c for c in row])
    check_timed(read(buffer.getvalue()))


def test_pass_fail_export_with_an_empty_stage():
    reading = read(HEADER + "1,P,X,A,1,no,,10,,hours,2,no,,,,,,no,\r\n,P,X,B,2,yes,,,,hours,,,,,,,,,\r\n")
    assert (reading.kind, reading.stages, reading.baselines) == ("pass_fail", ["A", "B"], {"B"})
    assert [(record.trials, record.time, record.failures) for record in reading.records] == [(10, None, 2)]


def test_apostrophes_stay_in_other_tables():
    assert read("stage,result,notes\nA,pass,'=x\n").records[0].note == "'=x"


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.text(st.sampled_from("'=+-@\t\r\n\",; aé\x1a"), max_size=8))
def test_any_note_survives(note):
    buffer = io.StringIO()
    guarded = "'" + note if re.match(r"'*[=+\-@\t\r]", note) else note
    csv.writer(buffer).writerow(
        [1, "P", "X", "A", 1, "no", "", 1, "", "", 0, "no", "", "", "", "", guarded, "no", ""]
    )
    assert read("\ufeff" + HEADER + buffer.getvalue()).records[0].note == note
