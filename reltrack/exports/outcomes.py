"""The outcomes table. `reltrack.readers` recognises these columns and reads them back."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property, lru_cache, partial
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db import connection
from django.db.models import Count, QuerySet
from django_filters import FilterSet

from reltrack.exports.table import CHUNK_ROWS, Cell, Table
from reltrack.programs import access
from reltrack.programs.choices import Kind
from reltrack.programs.filters import OutcomeFilter, StageFilter
from reltrack.programs.models import Outcome, Stage
from reltrack.programs.models.source import Source

_HEADERS = (
    *("id", "program", "product", "stage", "stage order", "starts baseline", "date", "trials", "time"),
    *("time unit", "failures", "ended in failure", "serial", "lab", "record id", "failure mode", "notes"),
    *("excluded", "exclusion reason"),
)
_STAGE_FIELDS = ("product__program__name", "product__name", "name", "position", "starts_baseline")
_RECORD_FIELDS = (
    *("stage", "source", "id", "date", "trials", "time", "failures", "ended_in_failure", "serial", "lab"),
    *("record_id", "failure_mode", "note", "excluded", "exclusion_reason"),
)
_WHOLE_STAGE_FILTERS = {"program", "product", "stage"}


def _rows(user: access.Person, filters: FilterSet) -> Iterator[list[Cell]]:
    """Stage by stage. One without records gets a row without numbers: it may start a baseline."""
    given = {name for name, value in filters.form.cleaned_data.items() if value not in (None, "")}
    scope = {name: filters.form.cleaned_data[name] for name in given & _WHOLE_STAGE_FILTERS}
    stages = StageFilter(scope, access.visible(user, Stage)).qs.order_by("product_id", "position")
    stages = stages.values_list("pk", "product__kind", "product__time_unit", *_STAGE_FIELDS)
    records = filters.qs.order_by("stage__product_id", "stage__position", "pk").values_list(*_RECORD_FIELDS)
    groups, ids = groupby(_as_stored(records), itemgetter(0)), _DistinctIds(filters.qs)
    exact = _time_reader()
    holder, group = next(groups, (None, iter(())))
    for stage, kind, time_unit, *where in stages.iterator(CHUNK_ROWS):
        timed = kind == Kind.TIMED
        unit = time_unit if timed else None
        if stage == holder:
            for _, source, pk, day, trials, time, failures, ended, serial, lab, own_id, *rest in group:
                yield [
                    pk, *where, day, trials, exact(time) if exact else time, unit, failures,
                    ended if timed else None, serial, lab,
                    ids.of(stage, source, own_id) if source and own_id else own_id, *rest,
                ]  # fmt: skip
            holder, group = next(groups, (None, group))
        elif given <= _WHOLE_STAGE_FILTERS:
            yield [None, *where, None, None, None, unit, *[None] * 9]


def _as_stored(rows: QuerySet[Any, Any]) -> Iterator[Any]:
    """Without Django's conversion of each value, which is slow on SQLite. Only its times need one."""
    with connection.chunked_cursor() as cursor:
        cursor.execute(*rows.query.sql_with_params())
        while chunk := cursor.fetchmany(CHUNK_ROWS):
            yield from chunk


def _time_reader() -> Callable[[Any], Cell] | None:
    """Django's own way from SQLite's float to a decimal, remembering recent values. PostgreSQL needs none."""
    column = Outcome._meta.get_field("time").cached_col
    for convert in connection.ops.get_db_converters(column):
        return lru_cache(CHUNK_ROWS)(partial(convert, expression=column, connection=connection))
    return None


class _DistinctIds:
    """Two sources may use one id in a stage. With the source's name added, the file can be imported again."""

    def __init__(self, outcomes: QuerySet[Outcome]) -> None:
        ids = outcomes.exclude(record_id="").order_by().values_list("stage", "record_id")
        self._repeats = ids.annotate(uses=Count("pk")).filter(uses__gt=1)
        self._name_of = cache(lambda source: Source.objects.get(pk=source).name)
        self._shared_in = lru_cache(1)(lambda stage: {row[1] for row in self._repeats.filter(stage=stage)})

    def of(self, stage: int, source: int, own_id: str) -> str:
        shared = stage in self._stages and own_id in self._shared_in(stage)
        return f"{own_id} ({self._name_of(source)})" if shared else own_id

    @cached_property
    def _stages(self) -> set[int]:
        return {row[0] for row in self._repeats.iterator(CHUNK_ROWS)}


OUTCOMES = Table(
    "outcomes",
    "A row for each test record, excluded ones too. One product's file can be imported again.",
    OutcomeFilter,
    {header: itemgetter(place) for place, header in enumerate(_HEADERS)},
    _rows,
    items_are_rows=True,
)
