import pytest

from .helpers import asked, read, refusal, times

ROWS = "A,u1,30,failure\nA,u1,100,end\nA,u2,120,end\n"
OWN = [("A", 30, 1), ("A", 70, 0), ("A", 120, 0)]


@pytest.mark.parametrize("header", ["serial,age", "unit,Age (hours)", "vehicle,Vehicle age"])
def test_an_age_is_the_units_own_clock(header):
    assert times(f"stage,{header},event\n{ROWS}") == OWN


def test_ages_of_no_unit_are_not_put_on_one_clock():
    assert refusal("stage,age,event\nA,30,failure\nA,50,failure\n", kind="timed").problems
    assert asked("stage,serial,age,event\nA,u1,30,failure\nA,u2,50,failure\nA,,90,end\n") == ["clock_of"]


def test_ages_are_converted():
    text = f"stage,serial,age (days),event\n{ROWS}"
    assert times(text, time_unit="hours")[0] == ("A", 720, 1)


def test_ages_without_ends_are_read_with_a_notice():
    reading = read("stage,serial,age,event\nA,u1,30,failure\nA,u2,50,failure\n")
    assert reading.clock_of == "serial"
    assert any('2 unit(s), such as "u1", have no "end"' in notice for notice in reading.notices)


@pytest.mark.parametrize("unit", ["Engine no", "Pump"])
def test_a_column_that_may_name_the_units_is_asked_about(unit):
    text = f"stage,{unit},cumulative hours,event\n{ROWS}"
    assert asked(text) == ["clock_of"]
    assert times(text, clock_of="serial") == OWN
    assert sum(time for _, time, _ in times(text, clock_of="test")) == 120


def test_vehicles_without_ends_are_asked_about():
    assert asked("stage,vehicle,cumulative hours,event\nA,u1,30,failure\nA,u2,50,failure\n") == ["clock_of"]


def test_a_column_that_only_says_what_failed_is_not():
    text = "stage,system,cumulative hours,event\nA,brakes,30,failure\nA,steering,50,failure\nA,,90,end\n"
    assert read(text).clock_of == "test"


def test_a_new_unit_in_each_stage_may_have_started_from_zero():
    text = "stage,serial,cumulative hours,event\nA,u1,50,end\nB,u2,70,failure\nB,u2,120,end\n"
    assert asked(text) == ["clock_of"]
    assert times(text, clock_of="serial")[1] == ("B", 70, 1)
