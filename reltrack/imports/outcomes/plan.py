"""The plan of an import of outcomes, which each step of the comparison adds to."""

import hashlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from reltrack.assessments.inputs import StageTotals
from reltrack.imports.contents import Plan
from reltrack.imports.outcomes.holdings import Holdings, Stored
from reltrack.imports.outcomes.same_file import Part
from reltrack.programs.bulk import VALUES
from reltrack.programs.models.source import Source
from reltrack.readers import Reading, ReadRecord

_values = attrgetter(*VALUES)


@dataclass(kw_only=True)
class OutcomePlan(Plan):
    reading: Reading
    parts: list[Part]
    holdings: Holdings
    options: dict[str, Any]
    by_manager: bool
    keys: dict[str, str]  # A stage as the file spells it -> the key of the product's stage.
    new: list[ReadRecord]  # The records that no step has recognised so far.
    source: Source | None = None  # Unsaved, if it is new.
    mode: str = ""
    by_hand: bool = False  # Someone is answering in the preview.
    postponed: set[str] = field(default_factory=set)  # Open questions on which the effect does not depend.
    adopted: list[int] = field(default_factory=list)  # Ids of imports that the source takes over.
    matches: list[tuple[ReadRecord, Stored]] = field(default_factory=list)
    matched: set[int] = field(default_factory=set)  # Ids of outcomes.
    matched_uploads: set[int | None] = field(default_factory=set)
    corrections: list[tuple[Stored, dict[str, Any]]] = field(default_factory=list)
    withdrawn: list[Stored] = field(default_factory=list)
    forgotten: list[int] = field(default_factory=list)  # Deleted records that the sheet has now dropped too.
    counts: Counter[str] = field(default_factory=Counter)
    fingerprints: list[tuple[str, str]] = field(default_factory=list)
    new_stages: dict[str, bool] = field(default_factory=dict)  # Name -> whether it starts a baseline.
    renamed: dict[str, str] = field(default_factory=dict)  # A stage's key -> its new name.
    successors: dict[str, str] = field(
        default_factory=dict
    )  # A stage's key -> that of the one its rows go to.
    emptied: list[str] = field(default_factory=list)  # Keys of the stages to remove.
    order: list[str] = field(default_factory=list)  # Keys of the stages afterwards, oldest first.
    before: list[StageTotals] = field(default_factory=list)
    after: list[StageTotals] = field(default_factory=list)
    premises: Any = None  # What the previewed limit depends on besides the totals.

    def signature(self) -> str:
        # The summary lists only the first corrections.
        changes = ([(row.pk, values) for row, values in self.corrections], [r.pk for r in self.withdrawn])
        return hashlib.sha256(repr((super().signature(), changes, self.premises)).encode()).hexdigest()

    def name_of(self, key: str) -> str:
        """A stage's name after the import."""
        new = (name for name in self.new_stages if self.keys[name] == key)
        return self.renamed.get(key) or (
            self.holdings.names[key] if key in self.holdings.stages else next(new)
        )

    def read_as(self, option: str) -> str | None:
        """The answer by which the files were read, whether it was given or the reader chose it."""
        chosen = (question.chosen for question in self.reading.changeable if question.option == option)
        return next(chosen, self.options.get(option))

    def is_equal(self, record: ReadRecord, row: Stored) -> bool:
        return _values(record) == _values(row) and self.keys[record.stage] == row.stage and not row.deleted

    def match(self, record: ReadRecord, row: Stored) -> None:
        """Note that the file's record is this stored one. Equal pairs are only counted, to save memory."""
        self.recognise(row)
        if self.is_equal(record, row) and self.reading.layout != "failure_log":
            self.counts["already_stored"] += 1
        else:
            self.matches.append((record, row))

    def recognise(self, row: Stored) -> None:
        self.matched.add(row.pk)
        self.matched_uploads.add(row.upload)
        self.relies_on.update(self.holdings.imports_behind(row))

    def withdraw(self, row: Stored) -> None:
        self.withdrawn.append(row)
        self.relies_on.update(self.holdings.imports_behind(row))


Step = Callable[[OutcomePlan], None]
