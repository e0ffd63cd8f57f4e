"""One row of a sample, as read."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Point:
    """`count` units that failed at `value`, or were still working at it."""

    value: float
    failed: bool
    count: int = 1
    serial: str = ""
    note: str = ""
    row: int = 0
    file: str = ""
    last_seen_working: float | None = None  # if they were found failed at `value`; 0 if never
