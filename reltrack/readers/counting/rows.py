"""A table's numbers, parsed but not yet counted."""

import datetime
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Rows:
    """One list a column, or None where the table has no such column. The steps change them in place."""

    layout: str
    stages: list[str]
    failures: list[Any]  # empty where only trials and successes are given
    trials: list[Any] | None = None  # of a timed table: how many units ran for the row's time
    successes: list[Any] | None = None
    time: list[Any] | None = None
    ended: list[Any] | None = None
    dates: list[datetime.date | None] | None = None
    labs: list[str] | None = None
    serials: list[str] | None = None
    modes: list[str] | None = None
    exclusions: dict[int, str] = field(default_factory=dict)  # index -> reason
    time_still_counts: set[int] = field(default_factory=set)  # where only the failure is excluded

    def groups(self, *columns: Iterable[Hashable] | None, limit: int | None = None) -> list[list[int]]:
        """The indexes of the rows that agree in these columns."""
        groups = defaultdict(list)
        indexes = range(len(self.stages))[:limit]
        keys = zip(indexes, *(column for column in columns if column is not None), strict=False)
        for key in keys:
            groups[key[1:]].append(key[0])
        return list(groups.values())
