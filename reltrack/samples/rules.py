"""What a sample may hold. docs/samples.md states the same figures."""

from reltrack.samples.choices import TIMES

MAX_SAMPLES_PER_PRODUCT = 200
MAX_REQUIREMENTS_PER_PRODUCT = 50
MAX_ROWS = 20_000
MAX_UNITS = 10**9
MAX_RECORDS = 100_000  # Of a stage whose records make a sample.
MAX_UPLOAD_BYTES = 10_000_000
SMALLEST_VALUE, LARGEST_VALUE = 1e-30, 1e30
LOWEST_SHAPE, HIGHEST_SHAPE = 0.1, 100


def number_error(value: float) -> str | None:
    if value and not SMALLEST_VALUE <= abs(value) <= LARGEST_VALUE:
        return (
            f"A value must be 0 or have a size from {SMALLEST_VALUE:g} to {LARGEST_VALUE:g}, not {value:g}."
        )
    return None


def row_errors(
    purpose: str, value: float, count: int, last_seen_working: float | None = None
) -> dict[str, str]:
    """Map each field at fault to its message."""
    errors = {}
    if error := number_error(value):
        errors["value"] = error
    elif value < 0 and purpose in TIMES:
        errors["value"] = f"A {purpose.replace('_', ' ')} cannot be negative, as {value:g} is."
    if (seen := last_seen_working) is not None:
        if purpose not in TIMES:
            errors["last_seen_working"] = "Only a life or a repair time can lie between two inspections."
        elif number_error(seen) or not 0 <= seen < value:
            errors["last_seen_working"] = (
                f"The last inspection passed must be 0 or more and before the failure was found ({value:g}), "
                f"not {seen:g}."
            )
    if not 1 <= count <= MAX_UNITS:
        errors["count"] = f"The count must be from 1 to {MAX_UNITS:,}, not {count}."
    return errors


def size_error(rows: int, units: int) -> str | None:
    if rows > MAX_ROWS:
        return (
            f"A sample can have at most {MAX_ROWS:,} rows, and this makes {rows:,}. "
            "Put equal values in one row, with a count."
        )
    if units > MAX_UNITS:
        return f"A sample can have at most {MAX_UNITS:,} units, and this makes {units:,}."
    return None
