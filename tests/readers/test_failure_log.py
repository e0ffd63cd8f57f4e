from .helpers import asked, places, read, times

HEAD = "stage,cumulative hours,event\n"
UNITS = "stage,cumulative hours,event,serial\n"


def test_tied_and_unsorted_times():
    reading = read(HEAD + "B,300,end\nA,100,end\nA,40.1,failure\nB,150,F\nA,100,failure\nA,40.1,failure\n")
    assert (reading.layout, reading.stages) == ("failure_log", ["A", "B"])
    assert [(r.stage, str(r.time), r.failures, r.ended_in_failure, r.row) for r in reading.records] == [
        ("A", "40.1", 1, True, 4),
        ("A", "0.0", 1, True, 7),
        ("A", "59.9", 1, True, 6),
        ("B", "50", 1, True, 5),
        ("B", "150", 0, False, 2),
    ]


def test_a_clock_that_restarts():
    text = HEAD + "A,30,failure\nA,100,end\nB,20,failure\nB,200,end\n"
    assert times(text) == [("A", 30, 1), ("A", 70, 0), ("B", 20, 1), ("B", 180, 0)]
    assert places(text, clock="continuous")


def test_a_slight_overlap_is_asked():
    text = HEAD + "A,100,end\nB,95,failure\nB,200,end\n"
    assert asked(text) == ["clock"]
    assert times(text, clock="per_stage") == [("A", 100, 0), ("B", 95, 1), ("B", 105, 0)]


def test_stages_listed_against_the_clock_are_asked():
    assert asked(HEAD + "A,500,end\nB,300,end\n") == ["clock"]
    assert asked(HEAD + "A,400,failure\nA,500,end\nB,100,failure\nB,300,end\n") == ["clock"]


def test_a_failure_after_the_end():
    assert places(HEAD + "A,100,end\nA,120,failure\n") == [(3, "")]


def test_units_with_their_own_clocks():
    text = UNITS + "A,30,failure,u1\nA,100,end,u1\nA,100,end,u2\n"
    assert times(text) == [("A", 30, 1), ("A", 70, 0), ("A", 100, 0)]


def test_serials_that_name_the_failed_unit():
    text = UNITS + "A,30,failure,u1\nA,50,failure,u2\n"
    assert times(text + "A,100,end,\n") == [("A", 30, 1), ("A", 20, 1), ("A", 50, 0)]
    assert asked(text) == ["clock_of"]
    assert times(text, clock_of="serial") == [("A", 30, 1), ("A", 50, 1)]


def test_a_log_that_goes_on():
    later = HEAD + "B,150,failure\n"
    assert times([("1.csv", HEAD + "A,100,end\n"), ("2.csv", later)]) == [("A", 100, 0), ("B", 50, 1)]
    assert times(later, clock_start="100") == [("B", 50, 1)]


def test_an_excluded_failure_keeps_its_running_time():
    records = read("stage,cumulative hours,event,excluded\nA,30,failure,yes\nA,50,end,\n").records
    assert [(r.time, r.failures, r.excluded) for r in records] == [
        (30, 0, False),
        (0, 1, True),
        (20, 0, False),
    ]


def test_plain_hours_beside_events_are_asked():
    text = "stage,hours,event\nA,30,failure\nA,50,end\n"
    assert asked(text) == ["times"]
    assert times(text, times="cumulative") == [("A", 30, 1), ("A", 20, 0)]
    assert times(text, times="per_run") == [("A", 30, 1), ("A", 50, 0)]


def test_failures_counted_between_readings():
    records = read("stage,Cum. time (min),failures\nA,60,3\nA,180,0\n").records
    assert [(r.time, r.failures, r.ended_in_failure) for r in records] == [(1, 3, False), (2, 0, False)]
