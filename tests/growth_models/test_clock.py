from datetime import date
from fractions import Fraction

import numpy as np
import pytest

from reltrack.timeline.clock import NoClockError, Run, failure_times


def run(time, failures=1, day=None, **more):
    return Run(Fraction(time), failures, day and date(2026, 1, day), **more)


def test_runs_go_by_date_and_then_by_entry():
    runs = [run(30, day=9), run(10, day=2), run(5, 0, day=2), run(1, day=2)]
    assert failure_times(runs, Fraction(100)) == ([110, 116, 146], 1)


def test_undated_runs_keep_their_place_unless_the_dates_move_others():
    assert failure_times([run(1, day=2), run(2), run(4, day=3)])[0] == [1, 3, 7]
    with pytest.raises(NoClockError, match="some have no date"):
        failure_times([run(1, day=3), run(2), run(4, day=2)])


def test_a_log_keeps_its_own_order_and_moves_as_a_whole():
    later = [run(1, day=20, log=1), run(2, day=19, log=1), run(4, 0, log=1)]
    assert failure_times([*later, run(100, day=5, log=2)])[0] == [100, 101, 103]


@pytest.mark.parametrize("owner", ["serial", "lab"])
def test_units_that_ran_equally_long_are_pooled(owner):
    a, b = {owner: "A"}, {owner: "B"}
    runs = [run(10, **a), run(30, **a), run(60, 0, **a), run(25, **b), run(75, 0, **b)]
    assert failure_times(runs) == ([20, 50, 80], 2)


def test_pooled_times_are_the_sum_of_what_every_unit_had_run():
    chance = np.random.default_rng(1)
    gaps = {serial: [1, *chance.integers(1, 5, 6).tolist()] for serial in "ABCD"}
    runs = [
        run(gap, day=int(day), serial=serial)
        for serial, own in gaps.items()
        for gap, day in zip(own, np.cumsum(own), strict=True)
    ]
    totals = [sum(own) for own in gaps.values()]
    readings = sorted(reading for own in gaps.values() for reading in np.cumsum(own))
    assert len(set(totals)) > 1
    assert failure_times(runs)[0] == [sum(min(reading, total) for total in totals) for reading in readings]


@pytest.mark.parametrize(
    ("runs", "cause"),
    [
        ([run(10, serial="A"), run(20, serial="B")], "different times"),
        # Strung together by date, units that started together would show growth that is not there.
        ([run(10, day=2, serial="A"), run(20, day=3, serial="B")], "different times"),
        ([run(10, day=2, serial="A"), run(20, day=2, serial="B")], "different times"),
        (
            [run(9, day=2, lab="A"), run(1, 0, 3, lab="A"), run(2, day=8, lab="B"), run(8, 0, 9, lab="B")],
            "in step",
        ),
        ([run(1, serial="A"), run(1, serial="B"), run(1)], "whose they are"),
        ([run(1, serial="A", lab="North"), run(1, lab="South")], "whose they are"),
    ],
)
def test_units_are_not_pooled_on_a_guess(runs, cause):
    with pytest.raises(NoClockError, match=cause):
        failure_times(runs)


def test_one_unit_may_move_between_labs():
    assert failure_times([run(1, serial="A", lab="North"), run(2, serial="A", lab="South")]) == ([1, 3], 1)
