"""What else relies on a record, for whoever deletes it. An analysis adds a function in its `analysis.py`."""

from collections.abc import Callable

from reltrack.programs.models import Tracked

USES: list[Callable[[Tracked], str]] = []  # Each gives some sentences, or "" if it has no use for the record.


def uses_of(record: Tracked) -> str:
    return " ".join(filter(None, (use(record) for use in USES)))
