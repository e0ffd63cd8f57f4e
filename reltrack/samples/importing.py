"""A sample's values as a content of imports."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils import timezone

from reltrack.imports.contents import Content, Plan, read_options
from reltrack.imports.models import Fingerprint, Import
from reltrack.imports.originals import Files
from reltrack.programs.bulk import batches
from reltrack.programs.writes import ConflictError, Write
from reltrack.readers import (
    SAMPLE_FIELDS,
    Point,
    Problem,
    ReadError,
    SampleReading,
    read_sample,
    stage_key,
    units,
)
from reltrack.samples import rules
from reltrack.samples.choices import Purpose
from reltrack.samples.merging import Merge, ValuesPlan
from reltrack.samples.models import Observation, Sample

CONTENT = "sample"
TOO_LARGE = f"The values of a sample can take at most {rules.MAX_UPLOAD_BYTES // 10**6} MB."
SAME_UNIT = {"same": "They are the same unit"}


class SampleValues(Content):
    name = CONTENT
    fields = SAMPLE_FIELDS
    template = "samples/import.html"

    def read(self, upload: Import, files: Files) -> SampleReading:
        if sum(len(data) for _, data in files) > rules.MAX_UPLOAD_BYTES:
            raise ReadError([Problem("", None, "", TOO_LARGE)])
        sample = _sample_of(upload)
        options = read_options(upload.product, upload.options)
        clock_unit = sample.unit if units.UNITS.get(sample.unit, "?")[0] == "time" else None
        stage = options.stage or sample.stage.name
        # Strengths and repair times are often round without being read points.
        found_at = options.found_at or (None if sample.purpose == Purpose.LIFE else "exact")
        return read_sample(
            files, replace(options, kind=None, time_unit=clock_unit, stage=stage, found_at=found_at)
        )

    def plan(self, upload: Import, reading: SampleReading) -> ValuesPlan:
        sample = _sample_of(upload)
        plan = ValuesPlan(columns=reading.columns, notices=list(reading.notices))
        if sample.deleted_at or sample.from_records:
            why = "has been deleted" if sample.deleted_at else "is taken from the stage's records"
            plan.refuse(f"The sample “{sample}” {why}, and takes no values.")
        elif error := rules.size_error(len(reading.points), 0):
            plan.refuse(error)
        else:
            _check_unread_columns(plan, upload.options)
            points = _checked_points(plan, sample, reading, upload.options)
            if not (plan.problems or plan.unanswered):
                Merge(plan, upload, sample).add(points)
        if plan.summary:
            plan.summary["counted"] = reading.counted
        return plan

    def store(
        self, write: Write, upload: Import, plan: ValuesPlan, progress: Callable[[float], None]
    ) -> None:
        for batch in batches(row.pk for row in plan.withdrawn):
            _mark(
                Observation.objects.filter(pk__in=batch),
                deleted_at=timezone.now(),
                withdrawn_by=upload.change,
            )
        for row in plan.new:
            row.added_by = upload.change
        Observation.objects.bulk_create(plan.new, batch_size=2_000)
        Fingerprint.objects.bulk_create(
            Fingerprint(upload=upload, of_reading=digest) for digest in plan.digests
        )

    def undo(self, write: Write, upload: Import) -> list[str]:
        sample = _sample_of(upload)
        if sample.deleted_at:
            raise ConflictError(f"The sample “{sample}” has been deleted. Restore it first.")
        _mark(sample.observations.filter(added_by=upload.change), deleted_at=timezone.now())
        withdrawn = Observation.with_deleted.filter(sample=sample, withdrawn_by=upload.change)
        if _mark(withdrawn, deleted_at=None, withdrawn_by=None):
            if sample.from_records:
                raise ConflictError(
                    f"“{sample}” is now taken from the records, so no values can be put back."
                )
            if error := rules.size_error(*sample.size()):
                raise ConflictError(f"The values that this import replaced cannot be put back. {error}")
        return []

    def result_url(self, upload: Import) -> str:
        return reverse("sample", args=[upload.options["sample"]])


def _sample_of(upload: Import) -> Sample:
    samples = Sample.with_deleted.select_related("stage")
    return samples.get(pk=upload.options["sample"], stage__product=upload.product_id)


def _mark(rows: QuerySet[Observation], **values: Any) -> int:
    return rows.update(version=F("version") + 1, updated_at=timezone.now(), **values)


def _check_unread_columns(plan: Plan, options: dict[str, Any]) -> None:
    """An export of values can hold several samples and excluded rows, which must not all be counted."""
    mapped = set(map(stage_key, options.get("columns", {})))
    for column in plan.columns:
        if column.field or stage_key(column.header) not in ("excluded", "sample id"):
            continue
        warning = f"Every row counts, whatever the column “{column.header}” says."
        if stage_key(column.header) in mapped:  # Perhaps only remembered from an earlier import.
            plan.notices.append(warning)
        else:
            advice = 'Remove the rows that should not, then map it to "ignore" with the option "columns".'
            plan.problems.append(Problem("", None, column.header, f"{warning} {advice}"))


def _checked_points(
    plan: Plan, sample: Sample, reading: SampleReading, options: dict[str, Any]
) -> list[Point]:
    """The points in the sample's unit."""
    points, stated = reading.points, reading.unit
    if stated and stated != sample.unit:
        if stated not in units.UNITS or sample.unit not in units.UNITS:
            message = (
                f"The values are in {stated}, the sample in {sample.unit}. If those differ, convert them."
            )
            plan.decide(options, "unit", message, SAME_UNIT)
        elif units.UNITS[stated][0] != units.UNITS[sample.unit][0]:
            message = (
                f"The values are in {stated}, which cannot be converted to the sample's unit, {sample.unit}."
            )
            plan.problems.append(Problem("", None, "", message))
        else:
            factor = units.factor(stated, sample.unit)
            points = [_converted(point, factor) for point in points]
            plan.notices.append(f"The values were converted from {stated} to {sample.unit}.")
    for point in points:
        for name, message in rules.row_errors(
            sample.purpose, point.value, point.count, point.last_seen_working
        ).items():
            column = next((column.header for column in reading.columns if column.field == name), "")
            plan.problems.append(Problem(point.file, point.row, column, message))
    return points


def _converted(point: Point, factor: Fraction) -> Point:
    def scaled(value: float) -> float:
        return float(Decimal(repr(value)) * factor.numerator / factor.denominator)

    seen = point.last_seen_working
    return replace(point, value=scaled(point.value), last_seen_working=seen and scaled(seen))
