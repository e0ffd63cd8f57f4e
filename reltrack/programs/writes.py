"""The one write path. Pages, the API and imports change records only through these functions.

Each checks the role, locks the product, validates, stores, logs the change and asks for a
recomputation, all in one transaction. An actor of None is the system itself, which needs no role.
"""

import secrets
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import F
from django.http import Http404
from django.utils import timezone

from reltrack.database import locked
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Change, Membership, Product, Program, Tracked

R = TypeVar("R", bound=Tracked)
Actor = access.Person | None

# One for each analysis that stores results. It is given what changed, and the product that this belongs to.
REQUEST_RESULTS: list[Callable[[models.Model, Product | None], None]] = []


class ConflictError(Exception):
    """The record is no longer as its editor saw it."""


@dataclass
class Write:
    """An open transaction that holds the lock on one product, or on a program."""

    actor: Actor
    program: Program
    product: Product | None

    def require(self, role: Role) -> None:
        if self.actor is not None:
            access.require(self.actor, self.program, role)

    def log(
        self,
        action: str,
        subject: models.Model,
        fields: Mapping[str, tuple[Any, Any]] | None = None,
        reason: str = "",
    ) -> Change:
        """Enter a change in the history, raise the product's revision and ask for its recomputation."""
        if self.product:
            self.product.revision += 1
            Product.with_deleted.filter(pk=self.product.pk).update(
                revision=self.product.revision, revision_stamp=secrets.randbits(48)
            )
        _request_results(subject, self.product)
        return Change.objects.create(
            program=self.program,
            product=self.product,
            revision=self.product.revision if self.product else None,
            actor_id=self.actor.pk if self.actor else None,
            actor_name=self.actor.get_username() if self.actor else "reltrack",
            action=action,
            subject_type=subject._meta.label_lower,
            subject_id=subject.pk,
            subject_name=str(subject),
            fields={
                name: [*map(_plain, in_words(subject, name, *pair))] for name, pair in (fields or {}).items()
            },
            reason=reason,
        )


@contextmanager
def writing(
    actor: Actor, record: Tracked, role: Role = Role.VIEWER, *, renames: bool = False
) -> Iterator[Write]:
    """Open a transaction and lock the record's product (or program), so that its writes come one at a time."""
    program, product = record.owning_program, record.owning_product
    with ExitStack() as locks:
        # A product's name must be free in its program. That lock comes first, so that no two writes deadlock.
        if product is None or (renames and record is product):
            program = locks.enter_context(locked(Program.with_deleted.all(), program.pk))
        if product is not None:
            product = locks.enter_context(locked(Product.with_deleted.all(), product.pk))
        write = Write(actor, program, product)
        write.require(role)
        yield write


def create(actor: Actor, model: type[R], values: Mapping[str, Any]) -> R:
    record = model(**values)
    if isinstance(record, Program):
        _create_program(actor, record)
        return record
    if values.get(model.parent_field) is None:
        raise ValidationError({model.parent_field: "This field is required."})
    with writing(actor, values[model.parent_field]) as write:
        _attach_to_fresh_parent(record)
        write.require(record.role_to_write(_filled_in(record)))
        _validate(record, {})
        record.save()
        if isinstance(record, Product):
            write.product = record
        filled_in = _filled_in(record)
        write.log("created", record, {name: (None, getattr(record, name)) for name in filled_in})
        _pass_on(actor, record, filled_in)
    return record


def update(
    actor: Actor, record: R, values: Mapping[str, Any], *, version: int | None = None, reason: str = ""
) -> R:
    """Change the given fields. With `version`, refuse if the record has changed since that version."""
    renames = isinstance(record, Product) and values.get("name", record.name) != record.name
    with writing(actor, record, renames=renames) as write:
        record = _reload(record)
        write.require(record.role_to_write([]))
        if version is not None and version != record.version:
            raise ConflictError(_conflict_message(record))
        stored = {name: getattr(record, name) for name in values}
        for name, value in values.items():
            setattr(record, name, value)
        if record.parent_field in values:
            _attach_to_fresh_parent(record)
            if (record.owning_program, record.owning_product) != (write.program, write.product):
                raise ValidationError({record.parent_field: "It cannot move to another product or program."})
        before = {name: old for name, old in stored.items() if old != getattr(record, name)}
        if before:
            write.require(record.role_to_write(before))
            _validate(record, before)
            _save_next_version(record)
            write.log(
                "changed",
                record,
                {name: (old, getattr(record, name)) for name, old in before.items()},
                reason,
            )
            _pass_on(actor, record, before)
    return _reload(record) if isinstance(record, Product) else record


def delete(actor: Actor, record: Tracked) -> Change:
    """Hide a record and all that it holds. `restore` brings them back."""
    with writing(actor, record, Role.MANAGER) as write:
        record = _reload(record)
        record.deleted_at = timezone.now()
        _mark_contents(type(record), record.pk, was=None, becomes=record.deleted_at)
        _save_next_version(record)
        record.after_delete()
        return write.log("deleted", record)


def restore(actor: Actor, record: R) -> R:
    """Bring back a deleted record with what was deleted along with it."""
    with writing(actor, record, Role.MANAGER, renames=True) as write:
        record = type(record).with_deleted.get(pk=record.pk)
        if record.deleted_at is not None:
            _attach_to_fresh_parent(record)
            _mark_contents(type(record), record.pk, was=record.deleted_at, becomes=None)
            record.deleted_at = None
            _validate(record, {})
            _save_next_version(record)
            write.log("restored", record)
            if isinstance(record, Program):  # Its products were not recomputed while they were deleted.
                for product in record.products.all():
                    _request_results(product, product)
    return record


def in_words(record: models.Model, name: str, old: Any, new: Any) -> tuple[Any, Any]:
    """A field's change as people read it. A record whose values would not be plain has an `in_words` of its own."""
    return record.in_words(name, old, new) if hasattr(record, "in_words") else (old, new)


def _request_results(changed: models.Model, product: Product | None) -> None:
    for request in REQUEST_RESULTS:
        request(changed, product)


@transaction.atomic
def _create_program(actor: Actor, program: Program) -> None:
    if actor is not None:
        access.require_creator(actor)
    _validate(program, {})
    program.save()
    if isinstance(actor, User):
        Membership.objects.create(program=program, user=actor, role=Role.MANAGER)
    Write(actor, program, None).log("created", program, {"name": (None, program.name)})


def _reload(record: R) -> R:
    fresh = type(record).objects.filter(pk=record.pk).first()
    if fresh is None:
        raise Http404
    return fresh


def _attach_to_fresh_parent(record: Tracked) -> None:
    """What the caller read before the lock was taken may be out of date."""
    if parent := record.parent:
        fresh = type(parent).objects.filter(pk=parent.pk).first()
        if fresh is None:
            message = f"The {parent._meta.verbose_name} “{parent}” has been deleted."
            raise ValidationError({record.parent_field: message})
        setattr(record, record.parent_field, fresh)


def _validate(record: Tracked, before: dict[str, Any]) -> None:
    # Unlike full_clean, this reaches the rules between fields only once each field is sound.
    record.clean_fields(exclude=[f.name for f in record._meta.fields if f.is_relation or not f.editable])
    record.clean()
    record.prepare(before)


def _pass_on(actor: Actor, record: Tracked, changed: Collection[str]) -> None:
    if passed := record.passes_on(changed):
        update(actor, *passed, reason=f"Taken from “{record}”.")


def _save_next_version(record: Tracked) -> None:
    record.version += 1
    record.updated_at = timezone.now()
    record.save()


def _filled_in(record: Tracked) -> list[str]:
    return [
        field.name
        for field in record._meta.fields
        if field.editable and not field.primary_key and field.value_from_object(record) != field.get_default()
    ]


def _mark_contents(
    model: type[Tracked], pk: int, *, was: datetime | None, becomes: datetime | None, path: str = ""
) -> None:
    """Contents share their holder's deletion time, which tells them from ones deleted separately."""
    for relation in model._meta.related_objects:
        child = relation.related_model
        if (
            isinstance(child, type)
            and issubclass(child, Tracked)
            and relation.field.name == child.parent_field
        ):
            lookup = f"{child.parent_field}__{path}" if path else child.parent_field
            child.with_deleted.filter(**{lookup: pk}, deleted_at=was).update(
                deleted_at=becomes, updated_at=timezone.now(), version=F("version") + 1
            )
            _mark_contents(child, pk, was=was, becomes=becomes, path=lookup)


def _conflict_message(record: Tracked) -> str:
    last = Change.objects.filter(
        program=record.owning_program, subject_type=record._meta.label_lower, subject_id=record.pk
    ).first()
    who = last.actor_name if last and last.at >= record.updated_at else "Someone"
    return (
        f"{who} changed this {record._meta.verbose_name} after you opened it, so your change was not saved."
    )


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return str(value) if isinstance(value, models.Model) else value
