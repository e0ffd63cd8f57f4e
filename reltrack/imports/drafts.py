"""Imports that wait in the database: for a task, for an answer, or for their sender to confirm them."""

import zipfile
from datetime import timedelta
from io import BytesIO

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from reltrack.imports import originals, progress
from reltrack.imports.models import BUSY, KEPT, Import, Status
from reltrack.imports.originals import Files
from reltrack.imports.tasks import advance

KEPT_FOR = timedelta(days=1)
# Up to these sizes an import takes about a second, and is done within the request.
QUICK_BYTES = 500_000
QUICK_STORED_RECORDS = 100_000


def begin(upload: Import, files: Files, status: Status, *, in_background: bool = False) -> None:
    """Save a new import, and have it previewed (READING) or stored without a preview (STORING)."""
    discard_abandoned()
    in_background = in_background or not _is_quick(upload, files)
    with transaction.atomic():
        upload.status = status
        upload.save()
        originals.keep(upload, files)
        if in_background:
            advance.request(upload.pk)
    if not in_background:
        _advance_now(upload)


def proceed(upload: Import, status: Status) -> None:
    """Have a draft previewed again with its present options (READING), or stored (STORING)."""
    small = sum(upload.files.values_list("size", flat=True)) <= QUICK_BYTES
    quick = small and _is_quick(upload, originals.load(upload))
    with transaction.atomic():
        idle = Import.objects.filter(pk=upload.pk, attempt=upload.attempt).exclude(status__in=KEPT + BUSY)
        started = idle.update(
            status=status, options=upload.options, asked=upload.asked, attempt=F("attempt") + 1
        )
        if started and not quick:
            advance.request(upload.pk)
    if started and quick:
        _advance_now(upload)
    upload.refresh_from_db()


def discard(upload: Import) -> bool:
    with transaction.atomic():
        draft = Import.objects.select_for_update().filter(pk=upload.pk).exclude(status__in=KEPT).first()
        return bool(draft and draft.delete())


def discard_abandoned() -> None:
    old = Import.objects.filter(sent_at__lt=timezone.now() - KEPT_FOR).exclude(status__in=KEPT)
    for draft in old.exclude(pk__in=advance.jobs().values("target")).only("pk"):
        discard(draft)


def percent_done(upload: Import) -> int | None:
    return progress.percent_stored(upload.pk) if upload.status == Status.STORING else None


def task_error(upload: Import) -> str:
    errors = advance.jobs().filter(target=upload.pk).values_list("error", flat=True)
    return (errors.first() or "") if upload.busy else ""


def resume_if_orphaned(upload: Import) -> None:
    """A draft is busy without a task if the server stopped in the middle of a quick import."""
    if upload.busy and not advance.jobs().filter(target=upload.pk).exists():
        advance.request(upload.pk)


def _advance_now(upload: Import) -> None:
    advance.work(upload.pk)
    upload.refresh_from_db()


def _is_quick(upload: Import, files: Files) -> bool:
    stages = upload.product.assessment.result["stages"] if upload.product.assessment else []
    stored = sum(stage["records"] for stage in stages)
    return stored <= QUICK_STORED_RECORDS and sum(_unzipped_size(data) for _, data in files) <= QUICK_BYTES


def _unzipped_size(data: bytes) -> int:
    if len(data) > QUICK_BYTES or not data.startswith(b"PK"):
        return len(data)
    try:
        members = zipfile.ZipFile(BytesIO(data)).infolist()
    except Exception:  # A damaged zip fails in many ways, and the reader names them.
        return len(data)
    # Workbooks and reports spend some ten times as many bytes on a record as a CSV does.
    return max(len(data), sum(member.file_size for member in members) // 10)
