"""The plan of an import of outcomes, which each step of the comparison adds to."""

import hashlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from reltrack.assessments.inputs import StageTotals
from reltrack.formatting import amount, counted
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
    order_is_assumed: bool = False  # The file's stages were ordered as the source's earlier files were.
    from_zero: list[ReadRecord] | None = None  # Where meters began above zero: the records had they not.
    meters: dict[str, str] = field(default_factory=dict)  # A unit -> its last reading, if that must be kept.
    meters_moved: bool = False
    postponed: set[str] = field(default_factory=set)  # Open questions on which the effect does not depend.
    adopted: list[int] = field(default_factory=list)  # Ids of imports that the source takes over.
    matches: list[tuple[ReadRecord, Stored]] = field(default_factory=list)
    matched: set[int] = field(default_factory=set)  # Ids of outcomes.
    matched_uploads: set[int | None] = field(default_factory=set)
    corrections: list[tuple[Stored, dict[str, Any]]] = field(default_factory=list)
    withdrawn: list[Stored] = field(default_factory=list)
    forgotten: list[Stored] = field(
        default_factory=list
    )  # Deleted records that the sheet has now dropped too.
    # Records that are stored again to keep a log in order: id() of each -> the row that it was, and its edits.
    carried: dict[int, tuple[Stored, dict[str, Any]]] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    fingerprints: list[tuple[str, str]] = field(default_factory=list)
    new_stages: dict[str, bool] = field(default_factory=dict)  # Name -> whether it starts a baseline.
    renamed: dict[str, str] = field(default_factory=dict)  # A stage's key -> its new name.
    successors: dict[str, str] = field(default_factory=dict)  # A stage's key -> where its rows go.
    emptied: list[str] = field(default_factory=list)  # Keys of the stages to remove.
    order: list[str] = field(default_factory=list)  # Keys of the stages afterwards, oldest first.
    before: list[StageTotals] = field(default_factory=list)
    after: list[StageTotals] = field(default_factory=list)
    premises: Any = None  # What the previewed limit depends on besides the totals.

    def signature(self) -> str:
        # The summary lists only the first corrections.
        changes = ([(row.pk, values) for row, values in self.corrections], [r.pk for r in self.withdrawn])
        return hashlib.sha256(repr((super().signature(), changes, self.premises)).encode()).hexdigest()

    def run(self, *steps: Callable[["OutcomePlan"], None]) -> None:
        """Each step works on what the ones before it left, so the first open decision stops them."""
        for step in steps:
            if not (self.unanswered - self.postponed or self.problems):
                step(self)

    @property
    def lasting_mode(self) -> str:
        """The source's mode after the import."""
        return (self.source and self.options.get("change_mode") == "once" and self.source.mode) or self.mode

    @property
    def added(self) -> list[ReadRecord]:
        """The new records, but for those that only keep a deleted one's place."""
        hidden = {key for key, (row, _) in self.carried.items() if row.deleted}
        return [record for record in self.new if id(record) not in hidden] if hidden else self.new

    def totals(self) -> str:
        """The product's, once the plan is carried out."""
        product, size = self.holdings.product, sum(stage.exposure for stage in self.after)
        tested = (
            f"{amount(float(size))} {product.time_unit}" if product.timed else counted(int(size), "trial")
        )
        return f"{tested} and {counted(sum(stage.failures for stage in self.after), 'failure')} in all"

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
