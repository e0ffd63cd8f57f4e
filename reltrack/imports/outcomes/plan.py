"""The plan of an import of outcomes, which each step of the comparison adds to."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from reltrack.assessments.inputs import StageTotals
from reltrack.imports.contents import Plan
from reltrack.imports.outcomes.holdings import Holdings, Stored
from reltrack.readers import Reading, Record


@dataclass(kw_only=True)
class OutcomePlan(Plan):
    reading: Reading
    holdings: Holdings
    options: dict[str, Any]
    by_manager: bool
    keys: dict[str, str]  # A stage as the file spells it -> the key of the product's stage.
    new: list[Record]  # The records that no step has recognised so far.
    matches: list[tuple[Record, Stored]] = field(default_factory=list)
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

    def rely_on_matches(self) -> None:
        rows = (*(row for _, row in self.matches), *self.withdrawn)
        self.relies_on = {pk for row in rows for pk in self.holdings.imports_behind(row) if pk}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
