"""The plan of an import of outcomes, which each step of the comparison adds to."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from reltrack.assessments.inputs import StageTotals
from reltrack.imports.contents import Plan
from reltrack.imports.outcomes.holdings import Holdings, Stored
from reltrack.programs.bulk import VALUES
from reltrack.readers import Reading, Record

_values = attrgetter(*VALUES)


@dataclass(kw_only=True)
class OutcomePlan(Plan):
    reading: Reading
    holdings: Holdings
    options: dict[str, Any]
    by_manager: bool
    keys: dict[str, str]  # A stage as the file spells it -> the key of the product's stage.
    new: list[Record]  # The records that no step has recognised so far.
    matches: list[tuple[Record, Stored]] = field(default_factory=list)
    matched: set[int] = field(default_factory=set)  # Ids of outcomes.
    matched_sources: set[int | None] = field(default_factory=set)
    corrections: list[tuple[Stored, dict[str, Any]]] = field(default_factory=list)
    withdrawn: list[Stored] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    fingerprints: list[tuple[str, str]] = field(default_factory=list)
    new_stages: dict[str, bool] = field(default_factory=dict)  # Name -> whether it starts a baseline.
    before: list[StageTotals] = field(default_factory=list)
    after: list[StageTotals] = field(default_factory=list)
    premises: Any = None  # What the previewed limit depends on besides the totals.

    def signature(self) -> str:
        # The summary lists only the first corrections.
        changes = ([(row.pk, values) for row, values in self.corrections], [r.pk for r in self.withdrawn])
        return hashlib.sha256(repr((super().signature(), changes, self.premises)).encode()).hexdigest()

    def is_equal(self, record: Record, row: Stored) -> bool:
        return _values(record) == _values(row) and self.keys[record.stage] == row.stage and not row.deleted

    def match(self, record: Record, row: Stored) -> None:
        """Note that the file's record is this stored one. Equal pairs are only counted, to save memory."""
        self.matched.add(row.pk)
        self.matched_sources.add(row.source)
        self.relies_on.update(self.holdings.imports_behind(row))
        if self.is_equal(record, row) and self.reading.layout != "failure_log":
            self.counts["already_stored"] += 1
        else:
            self.matches.append((record, row))

    def withdraw(self, row: Stored) -> None:
        self.withdrawn.append(row)
        self.relies_on.update(self.holdings.imports_behind(row))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
