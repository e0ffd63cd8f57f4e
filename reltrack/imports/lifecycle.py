"""The life of an import, whatever it holds: read, plan, store, undo.

Files are read and compared with the stored data outside any lock. Under the product's lock the plan is
made again if the product has changed meanwhile, and only then carried out.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError
from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from reltrack.database import snapshot
from reltrack.imports import originals, progress, sources
from reltrack.imports.contents import Plan, content_of
from reltrack.imports.models import KEPT, Import, Status
from reltrack.imports.originals import Files
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Product
from reltrack.programs.writes import ConflictError, Write, writing
from reltrack.readers import Problem, Question, ReadError
from reltrack.results.events import Failed, tell

IMPORTING = "import"  # As the task of a failure that listeners hear of. Its target is the product.
CHANGED_MEANWHILE = "The product changed after the preview, so nothing was stored. Check this new preview."
_RESULT_FIELDS = ("status", "report", "signature", "asked")


def visible_imports(user: access.Person) -> QuerySet[Import]:
    """A draft is its sender's alone."""
    imports = access.visible(user, Import).select_related("source")
    return imports.filter(status__in=KEPT) | imports.filter(sender=user.pk)


def new_import(
    user: Any, product: Product, files: Files, options: Mapping[str, Any], content: str = "outcomes"
) -> Import:
    """An unsaved import. Without a source, it starts from the column mapping of the product's last one."""
    access.require(user, product.program, Role.LAB)
    upload = Import(
        product=product,
        content=content,
        name=originals.name_of(files),
        sender=user,
        sent_by=user.get_username(),
        options={name: value for name, value in options.items() if value and name != "columns"},
    )
    if "source" not in upload.options:
        map_columns(upload, sources.last_columns(product.pk, content))
    map_columns(upload, options.get("columns") or {})
    return upload


def map_columns(upload: Import, mapping: Mapping[str, str]) -> None:
    if mapping:
        upload.options["columns"] = sources.merged_columns(upload.options.get("columns", {}), mapping)


def preview(upload: Import, files: Files) -> None:
    """Work out the import's status and report. It changes nothing but a saved draft."""
    _, plan = _read_and_plan(upload, files)
    _finish_preview(upload, plan)


def store(upload: Import, files: Files, on_stored: Callable[[], None] = lambda: None) -> None:
    """Store the import if it is ready and, where it was previewed, still does what the preview showed.

    An unsaved import is saved, with its files, only if it is stored. Its status says what happened.
    `on_stored` runs within the transaction.
    """
    shown, shown_report = upload.signature, upload.report
    reading, plan = _read_and_plan(upload, files)
    if plan and upload.status == Status.READY:
        with writing(upload.sender, upload.product, Role.LAB) as write:
            assert write.product
            if upload.pk and not _unchanged_draft(upload).select_for_update().exists():
                return
            if write.product.revision != upload.product.revision or write.product.deleted_at:
                plan = _plan(upload, reading)
            if upload.status == Status.READY and shown in ("", upload.signature):
                upload.report = shown_report | upload.report  # Keeps the forecast.
                _carry_out(write, upload, plan, files)
                on_stored()
                return
    if shown and shown != upload.signature and upload.status != Status.NEEDS_DECISION:
        upload.report["notices"].insert(0, CHANGED_MEANWHILE)
    _finish_preview(upload, plan)


def refuse(upload: Import, message: str) -> None:
    _describe_refusal(upload, ReadError([Problem("", None, "", message)]))
    _finish_preview(upload, None)


def tell_if_refused(upload: Import) -> None:
    """For an import that nobody is watching, such as a rig's."""
    if upload.status in (Status.INVALID, Status.NEEDS_DECISION):
        tell(Failed(IMPORTING, upload.product_id, upload.report["detail"]))


def may_undo(user: access.Person, upload: Import) -> bool:
    needed = Role.LAB if upload.sender_id == user.pk else Role.MANAGER
    return access.role_in(user, upload.product.program).includes(needed)


def undo(user: access.Person, upload: Import) -> None:
    with writing(user, upload.product, Role.LAB) as write:
        if not may_undo(user, upload):
            raise PermissionDenied("Only its sender or a manager can undo an import.")
        upload.refresh_from_db()
        if upload.status != Status.STORED:
            raise ConflictError("This import is not stored, so there is nothing to undo.")
        if later := upload.relied_on_by.filter(status=Status.STORED).first():
            raise ConflictError(
                f"The later import {later.label} repeats or corrects records of this one. Undo it first."
            )
        write.log("undid", upload)
        upload.report["notices"] = content_of(upload).undo(write, upload)
        upload.status, upload.undone_by, upload.undone_at = Status.UNDONE, user.get_username(), timezone.now()
        upload.save()
        upload.fingerprints.all().delete()


def _read_and_plan(upload: Import, files: Files) -> tuple[Any, Plan | None]:
    if upload.sender is None:  # To the write path, None is the system itself.
        raise PermissionDenied("The account that sent this import no longer exists.")
    try:
        reading = content_of(upload).read(upload, files)
    except ReadError as error:
        _describe_refusal(upload, error)
        return None, None
    with snapshot():
        return reading, _plan(upload, reading)


def _plan(upload: Import, reading: Any) -> Plan:
    read_for = upload.product
    product = Product.objects.select_related("program", "assessment").filter(pk=read_for.pk).first()
    if product is None:
        raise Http404
    upload.product = product
    if (product.kind, product.time_unit) == (read_for.kind, read_for.time_unit):
        plan = content_of(upload).plan(upload, reading)
    else:
        message = "The product's kind or time unit changed while the file was being read. Send it again."
        plan = Plan(problems=[Problem("", None, "", message)])
    waiting = [question for question in plan.decisions if question.option in plan.unanswered]
    if plan.problems or waiting:
        _describe_refusal(upload, ReadError(plan.problems, waiting, plan.columns))
        upload.status = Status.INVALID if plan.problems else Status.NEEDS_DECISION
    else:
        _describe_refusal(upload, ReadError(columns=plan.columns))
        upload.status = Status.READY if plan.changes_anything else Status.NOTHING_NEW
        upload.report["detail"] = plan.detail
    if plan.summary and not plan.problems:  # Even with an open question, if the effect does not depend on it.
        upload.report |= plan.summary | {"effect": plan.detail, "notices": list(plan.notices)}
        upload.signature = plan.signature()
    upload.report["changeable"] = [_question_json(q) | {"chosen": q.chosen} for q in plan.changeable]
    upload.asked |= {question.option: _question_json(question) for question in plan.decisions}
    return plan


def _describe_refusal(upload: Import, error: ReadError) -> None:
    questions = [_question_json(question) for question in error.questions]
    upload.status, upload.signature = Status.INVALID, ""
    upload.asked |= {question["option"]: question for question in questions}
    upload.report = {
        "detail": "Nothing was stored. " + str(error).partition("\n")[0],
        "errors": [asdict(problem) for problem in error.problems],
        "error_count": error.problem_count,
        "questions": questions,
        "notices": [],
        "columns": [asdict(column) for column in error.columns],
    }


def _question_json(question: Question) -> dict[str, Any]:
    choices = [{"value": value, "label": label} for value, label in question.choices]
    return {"option": question.option, "message": question.message, "choices": choices}


def _finish_preview(upload: Import, plan: Plan | None) -> None:
    if upload.confirmable:
        upload.report |= content_of(upload).forecast(upload, plan)
    if upload.pk:
        _unchanged_draft(upload).update(**{name: getattr(upload, name) for name in _RESULT_FIELDS})


def _unchanged_draft(upload: Import) -> QuerySet[Import]:
    return Import.objects.filter(pk=upload.pk, attempt=upload.attempt).exclude(status__in=KEPT)


def _carry_out(write: Write, upload: Import, plan: Plan, files: Files) -> None:
    content = content_of(upload)
    if not upload.pk:
        upload.save()
        originals.keep(upload, files)
    content.prepare(write, upload, plan)
    upload.change = write.log("imported", upload, reason=plan.detail)
    try:
        with progress.reporting(upload.pk) as report:
            content.store(write, upload, plan, report)
    except IntegrityError as error:
        raise ValidationError(
            "A record of this upload clashes with another, as when two have one id in one stage."
        ) from error
    upload.status = Status.STORED
    upload.save()
    upload.relies_on.set(plan.relies_on)
