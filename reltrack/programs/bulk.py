"""The write path for many records at once. Call these inside `writes.writing`, which holds the lock."""

import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from itertools import chain, islice
from operator import attrgetter
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import connection
from django.db.models import F, QuerySet
from django.utils import timezone

from reltrack import readers
from reltrack.programs import writes
from reltrack.programs.choices import Role
from reltrack.programs.models import Change, Outcome, Stage, Tracked
from reltrack.programs.models.source import Source
from reltrack.programs.rules import outcome_errors, stored_time
from reltrack.programs.writes import Write

T = TypeVar("T")

MEASURES = ("trials", "time", "failures", "ended_in_failure")
DETAILS = ("date", "lab", "serial", "record_id", "failure_mode", "note")
EXCLUSION = ("excluded", "exclusion_reason")
VALUES = (*MEASURES, *DETAILS, *EXCLUSION)
BY_IMPORT = "As an import has it."  # The reason given for what an import does to a stage.

_BATCH = 10_000
_ROWS_A_STATEMENT = 1_000
_IDS_A_QUERY = 900


def batches(items: Iterable[T], size: int = _IDS_A_QUERY) -> Iterator[list[T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def add_stage(write: Write, name: str, *, starts_baseline: bool = False) -> Stage:
    assert write.product
    values = {"product": write.product, "name": name, "starts_baseline": starts_baseline}
    stage = writes.create(write.actor, Stage, values)
    write.product.refresh_from_db(fields=["revision"])
    return stage


def change_stage(write: Write, stage: Stage, **values: Any) -> None:
    """Rename or move a stage as a file has it. A lab may not do that by hand, so the system does."""
    assert write.product
    write.require(Role.LAB)
    writes.update(None, stage, values, reason=BY_IMPORT)
    write.product.refresh_from_db(fields=["revision"])


def order_stages(write: Write, pks: Sequence[int]) -> None:
    """Put all of the product's stages in this order."""
    stages = {stage.pk: stage for stage in Stage.objects.filter(product=write.product)}
    present = list(stages)
    for place, pk in enumerate(pks):
        if present[place] != pk:
            change_stage(write, stages[pk], position=place + 1)
            present.insert(place, present.pop(present.index(pk)))


def restore_stage(write: Write, stage: Stage) -> None:
    assert write.product
    write.require(Role.LAB)
    writes.restore(None, stage)
    write.product.refresh_from_db(fields=["revision"])


def is_worked_on(stage: Stage) -> bool:
    """Whether someone has edited the stage, or it holds anything besides outcomes."""
    for relation in Stage._meta.related_objects:
        model = relation.related_model
        holds_others = isinstance(model, type) and issubclass(model, Tracked) and model is not Outcome
        if holds_others and model._default_manager.filter(**{relation.field.name: stage}).exists():
            return True
    history = Change.objects.filter(
        product=stage.product_id, subject_type="programs.stage", subject_id=stage.pk
    )
    return history.exclude(action__in=["created", "restored"]).exclude(reason=BY_IMPORT).exists()


def remove_stage_if_unused(write: Write, stage: Stage) -> bool:
    """Delete a stage that holds nothing and that nobody has worked on since it was made."""
    if stage.outcomes.exists() or is_worked_on(stage):
        return False
    _set_deleted(Stage.objects.filter(pk=stage.pk), timezone.now())
    stage.after_delete()
    write.log("deleted", stage, reason=BY_IMPORT)
    return True


def add_outcomes(
    write: Write,
    records: Sequence[readers.ReadRecord],
    stage_ids: Mapping[str, int],
    added_by: Change,
    progress: Callable[[float], None],
    source: Source | None = None,
) -> None:
    """Insert the records in their order. `progress` is told the share that is done."""
    write.require(Role.LAB)
    now = timezone.now()
    template = Outcome(added_by=added_by, source=source, created_at=now, updated_at=now)
    fields = [f for f in Outcome._meta.fields if not f.primary_key and f.name not in ("stage", *VALUES)]
    shared = {f.attname: f.get_db_prep_save(getattr(template, f.attname), connection) for f in fields}
    measures_of = attrgetter(*MEASURES)
    day = cache(connection.ops.adapt_datefield_value)
    for number, batch in enumerate(batches(records, _BATCH)):
        progress(number * _BATCH / len(records))
        checked = {each: _checked(write, *each) for each in set(map(measures_of, batch))}
        columns: dict[str, Sequence[Any]] = {
            "stage_id": [stage_ids[record.stage] for record in batch],
            **dict(zip(MEASURES, zip(*(checked[measures_of(r)] for r in batch), strict=True), strict=True)),
            **{name: list(map(attrgetter(name), batch)) for name in (*DETAILS, *EXCLUSION)},
        }
        columns["date"] = list(map(day, columns["date"]))
        _insert(columns, shared)


def change_outcomes(write: Write, changes: Mapping[int, Mapping[str, Any]]) -> None:
    """Give each outcome, by its id, new values. One that changes any of `MEASURES` must give them all."""
    write.require(Role.LAB)
    by_columns: dict[tuple[str, ...], list[list[Any]]] = {}
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    for pk, given in changes.items():
        values = dict(given)
        if values.keys() & MEASURES:
            values |= zip(MEASURES, _checked(write, *(values[name] for name in MEASURES)), strict=True)
        if "date" in values:
            values["date"] = connection.ops.adapt_datefield_value(values["date"])
        by_columns.setdefault(tuple(values), []).append([*values.values(), now, pk])
    # Uniqueness is checked row by row, so ids that pass from one record to another are given up first.
    for batch in batches(pk for pk, given in changes.items() if "record_id" in given):
        Outcome.with_deleted.filter(pk__in=batch).update(record_id="")
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        for columns, rows in by_columns.items():
            assignments = ", ".join(f"{quote(column)} = %s" for column in (*columns, "updated_at"))
            cursor.executemany(
                f"UPDATE {Outcome._meta.db_table} SET {assignments}, version = version + 1 WHERE id = %s",
                rows,
            )


def remove_added_by(write: Write, change: Change) -> None:
    """Those already deleted get a new deletion time too, so that restoring their stage leaves them out."""
    write.require(Role.LAB)
    _set_deleted(Outcome.with_deleted.filter(added_by=change), timezone.now())


def set_source(write: Write, added_by: QuerySet[Any], source: Source | None) -> None:
    """Hand the records of some imports, given by their entries in the history, to another source."""
    write.require(Role.LAB)
    Outcome.with_deleted.filter(added_by__in=added_by).update(source=source)


def set_deleted(write: Write, pks: Collection[int], at: datetime | None) -> None:
    """Delete outcomes or, with None, bring them back."""
    write.require(Role.LAB)
    for batch in batches(pks):
        _set_deleted(Outcome.with_deleted.filter(pk__in=batch), at)


def _set_deleted(records: QuerySet[Any], at: datetime | None) -> None:
    records.update(deleted_at=at, updated_at=timezone.now(), version=F("version") + 1)


def _checked(write: Write, trials: Any, time: Any, failures: int, ended: bool) -> tuple[Any, ...]:
    assert write.product
    if errors := outcome_errors(write.product.kind, trials, time, failures, ended):
        raise ValidationError(errors)
    return trials, None if time is None else f"{stored_time(time):f}", failures, ended


def _insert(columns: dict[str, Sequence[Any]], shared: dict[str, Any]) -> None:
    """`shared` has the values that are the same in every row."""
    for name, values in list(columns.items()):
        if name != "stage_id" and values.count(values[0]) == len(values):
            shared = shared | {name: columns.pop(name)[0]}
    names = ", ".join(map(connection.ops.quote_name, (*columns, *shared)))
    target, constants = f"{Outcome._meta.db_table} ({names})", tuple(shared.values())
    rows = zip(*columns.values(), strict=True)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            constants = tuple(
                None if value is None else str(value) for value in constants
            )  # Once for all rows.
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row + constants)
            return
        # Not executemany: it gives up Python's lock at each row, and beside a busy thread waits 5 ms for it.
        most = connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) - len(constants)
        marks = f"({', '.join(['%s'] * len(columns))})"
        for batch in batches(rows, min(most // len(columns), _ROWS_A_STATEMENT)):
            source = f"SELECT *{', %s' * len(constants)} FROM (VALUES {', '.join([marks] * len(batch))})"
            cursor.execute(f"INSERT INTO {target} {source}", [*constants, *chain.from_iterable(batch)])
