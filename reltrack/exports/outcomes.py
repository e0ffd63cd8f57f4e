"""The outcomes table. `reltrack.readers` recognises these columns and reads them back."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from django.db.models import Count, F
from django_filters import FilterSet

from reltrack.exports.table import CHUNK_ROWS, Table
from reltrack.programs import access
from reltrack.programs.choices import Kind
from reltrack.programs.filters import OutcomeFilter, StageFilter
from reltrack.programs.models import Stage
from reltrack.programs.models.source import Source

_RECORD_FIELDS = (
    *("id", "date", "trials", "time", "failures", "ended_in_failure", "serial", "lab"),
    *("record_id", "failure_mode", "note", "excluded", "exclusion_reason"),
)
_WHOLE_STAGE_FILTERS = {"program", "product", "stage"}


def _records(user: access.Person, filters: FilterSet) -> Iterator[dict[str, Any]]:
    """Stage by stage. One without records gets a row without numbers: it may start a baseline."""
    given = {name for name, value in filters.form.cleaned_data.items() if value not in (None, "")}
    scope = {name: filters.form.cleaned_data[name] for name in given & _WHOLE_STAGE_FILTERS}
    stages = (
        StageFilter(scope, access.visible(user, Stage))
        .qs.order_by("product_id", "position")
        .values(
            *("pk", "name", "position", "starts_baseline"),
            program_name=F("product__program__name"),
            product_name=F("product__name"),
            kind=F("product__kind"),
            time_unit=F("product__time_unit"),
        )
    )
    records = (
        filters.qs.order_by("stage__product_id", "stage__position", "pk")
        .values("stage", "source", *_RECORD_FIELDS)
        .iterator(CHUNK_ROWS)
    )
    records = _with_distinct_ids(records, filters.qs)
    record = next(records, None)
    for stage in stages.iterator(CHUNK_ROWS):
        if stage["kind"] != Kind.TIMED:
            stage |= {"time_unit": None, "ended_in_failure": None}
        if (record is None or record["stage"] != stage["pk"]) and given <= _WHOLE_STAGE_FILTERS:
            yield dict.fromkeys(_RECORD_FIELDS) | stage
        while record is not None and record["stage"] == stage["pk"]:
            yield record | stage
            record = next(records, None)


def _with_distinct_ids(records: Iterator[dict[str, Any]], outcomes: Any) -> Iterator[dict[str, Any]]:
    """Two sources may use one id in a stage. With the source's name added, the file can be imported again."""
    shared, names = None, {}
    for record in records:
        if record["source"] and record["record_id"]:
            if shared is None:
                ids = outcomes.exclude(record_id="").order_by().values_list("stage", "record_id")
                shared = {row[:2] for row in ids.annotate(uses=Count("pk")).filter(uses__gt=1)}
            if (record["stage"], record["record_id"]) in shared:
                if record["source"] not in names:
                    names[record["source"]] = Source.objects.get(pk=record["source"]).name
                record["record_id"] += f" ({names[record['source']]})"
        yield record


OUTCOMES = Table(
    "outcomes",
    "A row for each test record, excluded ones too. One product's file can be imported again.",
    OutcomeFilter,
    {
        "id": itemgetter("id"),
        "program": itemgetter("program_name"),
        "product": itemgetter("product_name"),
        "stage": itemgetter("name"),
        "stage order": itemgetter("position"),
        "starts baseline": itemgetter("starts_baseline"),
        "date": itemgetter("date"),
        "trials": itemgetter("trials"),
        "time": itemgetter("time"),
        "time unit": itemgetter("time_unit"),
        "failures": itemgetter("failures"),
        "ended in failure": itemgetter("ended_in_failure"),
        "serial": itemgetter("serial"),
        "lab": itemgetter("lab"),
        "record id": itemgetter("record_id"),
        "failure mode": itemgetter("failure_mode"),
        "notes": itemgetter("note"),
        "excluded": itemgetter("excluded"),
        "exclusion reason": itemgetter("exclusion_reason"),
    },
    _records,
)
