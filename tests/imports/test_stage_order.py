"""Where a new stage goes among those that the product has."""

import pytest

from tests.imports.test_repeats import asked
from tests.imports.test_sources import FEED, SHEET, counts


def dated(*rows):
    return "\n".join(["stage,date,result", *(f"{row},pass" for row in rows)])


@pytest.mark.parametrize("options", [{}, FEED])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (counts("DVT,30,3"), counts("EVT,20,0"), ["EVT", "DVT"]),
        (counts("EVT,30,3", "PVT,9,0"), counts("DVT,20,0"), ["EVT", "DVT", "PVT"]),
        (dated("Blue,2026-05-01"), dated("Red,2026-03-01", "Tan,2026-06-01"), ["Red", "Blue", "Tan"]),
        (counts("Blue,30,3"), counts("Red,20,0"), ["Blue", "Red"]),
    ],
)
def test_names_and_dates_place_a_new_stage(send, api_of, lab, totals, first, second, expected, options):
    send(first, **options)
    assert send(second, by=api_of(lab), **options)["stage_order"] == list(totals()) == expected


@pytest.mark.parametrize("names", [["A", "B", "C"], ["February", "March"]])
def test_new_stages_that_seem_to_come_newest_first_are_asked_about(send, totals, names):
    send(counts("Pilot,9,1"), **SHEET)
    sheet = counts("Pilot,9,1", *(f"{name},9,1" for name in reversed(names)))
    order = ",".join(["Pilot", *names])
    assert asked(send(sheet, 409, **SHEET))["stage_order"][0] == order
    send(sheet, stage_order=order, **SHEET)
    send(sheet.replace(",9,", ",10,"), **SHEET)
    assert list(totals()) == ["Pilot", *names]


def test_without_a_source_letters_out_of_order_give_a_notice(send):
    (notice,) = send(counts("C,9,0", "B,9,1", "A,9,2"))["notices"]
    assert "Check the order of the stages" in notice


def test_names_against_dates_are_asked_about(send, totals):
    send(dated("DVT,2026-03-01"))
    assert asked(send(dated("EVT,2026-05-01"), 409)) == {"stage_order": ["EVT,DVT", "DVT,EVT"]}
    send(dated("EVT,2026-05-01"), stage_order="DVT,EVT")
    assert list(totals()) == ["DVT", "EVT"]


def test_a_sheet_places_a_stage_only_once_it_has_shown_its_direction(send, totals):
    send(counts("Blue,30,3"), **SHEET)
    assert "stage_order" in asked(send(counts("Red,9,0", "Blue,30,3"), 409, **SHEET))
    send(counts("Red,9,0", "Blue,30,3"), stage_order="Red,Blue", **SHEET)
    send(counts("Red,9,0", "Tan,5,0", "Blue,30,3"), **SHEET)
    assert list(totals()) == ["Red", "Tan", "Blue"]


def test_only_a_manager_reorders_existing_stages(send, undo, api_of, lab, totals):
    send(counts("Red,9,0", "Blue,30,3"))
    options = {"stage_order": "Blue,Tan,Red"}
    assert "Only a manager" in send(counts("Tan,5,0"), 400, by=api_of(lab), **options)["detail"]
    upload = send(counts("Tan,5,0"), **options)
    assert list(totals()) == ["Blue", "Tan", "Red"]
    undo(upload)
    assert list(totals()) == ["Red", "Blue"]
