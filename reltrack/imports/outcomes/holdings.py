"""What a product already holds, in the form in which a file is compared with it."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from reltrack.imports.models import Correction, Import, Status
from reltrack.programs.bulk import BY_IMPORT, VALUES
from reltrack.programs.models import Change, Outcome, Product, Stage
from reltrack.readers import stage_key

UNCLAIMED = Q(source=None) | Q(source__mode="")  # Imports that named no source.
_DATE, _LAB = VALUES.index("date"), VALUES.index("lab")


class Stored(NamedTuple):
    """An outcome, with the field names of a file's record. `stage` is the stage's key."""

    pk: int
    stage: str
    upload: int | None  # The id of the import that added it.
    deleted: bool
    trials: int | None
    time: Decimal | None
    failures: int
    ended_in_failure: bool
    date: datetime.date | None
    lab: str
    serial: str
    record_id: str
    failure_mode: str
    note: str
    excluded: bool
    exclusion_reason: str


def from_json(name: str, value: Any) -> Any:
    """An outcome's field, as the history or a correction keeps it."""
    return Outcome._meta.get_field(name).to_python(value)  # type: ignore[union-attr]


class Holdings:
    """All of a product's records or, with `only`, those that the imports which meet that condition added."""

    def __init__(self, product: Product, only: Q | None = None) -> None:
        self.product, self._is_whole = product, only is None
        every_stage = list(Stage.with_deleted.filter(product=product))
        self.stages = {stage.name_key: stage for stage in every_stage if not stage.deleted_at}
        self._keys = {stage.pk: stage.name_key for stage in every_stage}
        self.names = {stage.name_key: stage.name for stage in (*every_stage, *self.stages.values())}
        every_import = product.imports.filter(status=Status.STORED, content="outcomes")
        self.imports: QuerySet[Import] = every_import.filter(only or Q())
        self._corrections = Correction.objects.filter(upload__in=every_import)

    def rows(self, condition: Q, stages: set[str] | None = None) -> Iterator[Stored]:
        """Live records, and those that a manager deleted: a later file must not bring them back."""
        undone = self.product.imports.filter(status=Status.UNDONE).values("change")
        withdrawn = self._corrections.filter(withdrawn=True).values("outcome")
        stage_ids = [pk for pk, key in self._keys.items() if stages is None or key in stages]
        if not self._is_whole:
            condition &= Q(added_by__in=self.imports.values("change"))
        outcomes = Outcome.with_deleted.filter(condition, stage__in=stage_ids).filter(
            Q(deleted_at=None) | ~(Q(added_by__in=undone) | Q(pk__in=withdrawn))
        )
        # Dates and labs recur, and a million copies of each would fill the memory.
        shared: Callable[[Any, Any], Any] = {}.setdefault
        keys, uploads = self._keys, self._uploads
        columns = outcomes.values_list("pk", "stage", "added_by", "deleted_at", *VALUES)
        for pk, stage, added_by, deleted_at, *values in columns.iterator(chunk_size=10_000):
            day, lab = values[_DATE], values[_LAB]
            values[_DATE], values[_LAB] = shared(day, day), shared(lab, lab)
            yield Stored._make((pk, keys[stage], uploads.get(added_by), bool(deleted_at), *values))

    def as_sent(self, row: Stored) -> Stored:
        """The record without the edits that people have made to it since it was last imported."""
        old: Any
        for fields in self.edits.get(row.pk, ()):
            for name, pair in fields.items():
                if name == "stage":
                    old, new = (self._present_key(stage_key(text)) for text in pair)
                else:
                    old, new = (from_json(name, value) for value in pair)
                if name in row._fields and getattr(row, name) == new:
                    row = row._replace(**{name: old})
        return row

    def was_edited(self, row: Stored, name: str) -> bool:
        return any(name in fields for fields in self.edits.get(row.pk, ()))

    def imports_behind(self, row: Stored) -> list[int]:
        correctors = self._correctors.get(row.pk, [])
        return [row.upload, *correctors] if row.upload else correctors

    def label(self, upload: int | None) -> str:
        return Import.objects.get(pk=upload).label if upload else "records entered by hand"

    @cached_property
    def edits(self) -> dict[int, list[dict[str, Any]]]:
        """The fields of each edit to each record, newest first."""
        edits = defaultdict(list)
        for pk, fields in self._changes("programs.outcome"):
            edits[pk].append(fields)
        return dict(edits)

    @cached_property
    def former_names(self) -> dict[str, str]:
        """The key that a renamed stage once had -> its key now."""
        live = {stage.pk: key for key, stage in self.stages.items()}
        renamings = reversed(list(self._changes("programs.stage")))
        return {stage_key(f["name"][0]): live[pk] for pk, f in renamings if "name" in f and pk in live}

    @cached_property
    def firsts(self) -> dict[int | None, int]:
        """For each import that continued others, the oldest of its line."""
        links = Import.relies_on.through.objects.filter(from_import__in=self.imports)
        firsts: dict[int | None, int] = {}
        for later, earlier in links.order_by("from_import").values_list("from_import", "to_import"):
            first = firsts.get(earlier, earlier)
            firsts[later] = min(first, firsts.get(later, first))
        return firsts

    @cached_property
    def of_others(self) -> set[int]:
        """The imports in view whose records and ids belong to a source other than the file's."""
        return set(self.imports.exclude(UNCLAIMED).values_list("pk", flat=True)) if self._is_whole else set()

    def line_of(self, upload: int) -> int:
        return self.firsts.get(upload, upload)

    @cached_property
    def with_exclusion_column(self) -> set[int]:
        columns = self.imports.values_list("pk", "report__columns")
        return {pk for pk, found in columns if any(column["field"] == "excluded" for column in found)}

    @cached_property
    def _uploads(self) -> dict[int, int]:
        return dict(self.imports.values_list("change", "pk"))

    @cached_property
    def _correctors(self) -> dict[int, list[int]]:
        correctors = defaultdict(list)
        for outcome, upload in self._corrections.values_list("outcome", "upload"):
            correctors[outcome].append(upload)
        return dict(correctors)

    def _present_key(self, key: str) -> str:
        return key if key in self.stages else self.former_names.get(key, key)

    def _changes(self, subject_type: str) -> Any:
        changes = Change.objects.filter(product=self.product, subject_type=subject_type, action="changed")
        return changes.exclude(reason=BY_IMPORT).values_list("subject_id", "fields")
