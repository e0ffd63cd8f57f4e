"""The steps of counting, in their order. Each leaves at once a table that it has nothing to say about."""

from ..cells import repeat_at_dittos, spread_cells
from .blank_failures import read_blank_as_none
from .failure_lists import read_failure_list
from .fleet_logs import find_ages, find_fleet_units
from .other_results import choose_results, choose_time
from .passed_over import name_unread_columns
from .readings import ask_if_readings, note_meter
from .repeated_size import count_size_once, fill_size_down
from .running_counts import difference_running_counts
from .serial_ranges import name_serial_ranges
from .start_and_end import subtract_start_from_end
from .steps import find_unit_column, name_steps, one_trial_a_unit
from .units_on_test import ask_whose_time, find_units
from .validity import exclude_invalid

# step(table, options), before the table's layout is chosen.
FIND_COLUMNS = (
    subtract_start_from_end,
    read_failure_list,
    find_ages,
    find_fleet_units,
    find_units,
    choose_time,
    spread_cells,
)
# step(table, options), once titles and totals are gone and before the cells are parsed.
MEND_CELLS = (repeat_at_dittos, choose_results, fill_size_down, read_blank_as_none)
# step(rows, table, options), on the parsed numbers and before they are checked against each other.
COUNT_ROWS = (
    find_unit_column,
    count_size_once,
    difference_running_counts,
    ask_whose_time,
    exclude_invalid,
    name_steps,
    name_serial_ranges,
    note_meter,
    name_unread_columns,
)
# records = step(records, options, findings), on the whole upload, since a unit's rows may be in several files.
COUNT_RECORDS = (one_trial_a_unit, ask_if_readings)
