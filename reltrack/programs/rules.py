"""What makes a test record valid, and a stage complete. Quick enough for each row of a large import."""

from datetime import date
from decimal import Context, Decimal

MAX_COUNT = 10**9
MAX_TIME = 10**12
YEARS = range(1901, 2200)

_SMALLEST_TIME = Decimal("1e-9")
_SIGNIFICANT = Context(prec=15)


def stored_time(time: Decimal) -> Decimal:
    """Round to what both databases hold exactly: 9 decimal places and, for SQLite, 15 digits."""
    return _SIGNIFICANT.plus(time.quantize(_SMALLEST_TIME))


def has_run_plan(size: float, planned_size: float | None) -> bool:
    """A sum of times may miss its plan by a rounding. One trial in a billion is not that."""
    return planned_size is not None and size >= planned_size * (1 - 5e-10)


def is_past_plan(size: float, planned_size: float | None) -> bool:
    return planned_size is not None and not has_run_plan(planned_size, size)


def date_errors(**dates: date | None) -> dict[str, str]:
    """A year such as 0026 is a slip of the keyboard, and no spreadsheet could hold it."""
    return {
        name: f"The year must be from {YEARS[0]} to {YEARS[-1]}, not {day.year}."
        for name, day in dates.items()
        if day and day.year not in YEARS
    }


def outcome_errors(
    kind: str, trials: int | None, time: Decimal | None, failures: int, ended_in_failure: bool
) -> dict[str, str]:
    """Map each field at fault to its message."""
    errors = {}
    if not 0 <= failures <= MAX_COUNT:
        errors["failures"] = f"Failures must be from 0 to {MAX_COUNT:,}, not {failures}."
    if kind == "pass_fail":
        if time is not None:
            errors["time"] = "A pass/fail product counts trials and has no test time."
        if ended_in_failure:
            errors["ended_in_failure"] = "Only a timed record can end in a failure."
        if trials is None:
            errors["trials"] = "A pass/fail record needs its number of trials."
        elif not 1 <= trials <= MAX_COUNT:
            errors["trials"] = f"Trials must be from 1 to {MAX_COUNT:,}, not {trials}."
        elif failures > trials:
            errors["failures"] = f"There are more failures ({failures}) than trials ({trials})."
        return errors
    if trials is not None:
        errors["trials"] = "A timed product records test time and has no trials."
    if ended_in_failure and not failures:
        errors["ended_in_failure"] = "A run without a failure cannot have ended in one."
    if time is None:
        errors["time"] = "A timed record needs its test time."
    elif not time.is_finite() or not 0 <= time <= MAX_TIME:
        errors["time"] = f"Time must be from 0 to {MAX_TIME:,}, not {time}."
    elif not time and failures and not ended_in_failure:
        errors["time"] = "Failures need some test time to have happened in."
    return errors
