from collections.abc import Collection
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from reltrack.programs.choices import Role

if TYPE_CHECKING:
    from reltrack.programs.models import Product, Program

LIVE = models.Q(deleted_at=None)
M = TypeVar("M", bound=models.Model)


class LiveManager(models.Manager[M]):
    def get_queryset(self) -> models.QuerySet[M]:
        return super().get_queryset().filter(LIVE)


class Tracked(models.Model):
    """Something that people edit. It is written only through `programs.writes`, and deleting only hides it."""

    parent_field: ClassVar[str]  # The foreign key to the record that holds this one; "" for a program.
    program_path: ClassVar[str]  # The lookup that leads to its program, for the access check.

    version = models.PositiveIntegerField(default=1, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    updated_at = models.DateTimeField(default=timezone.now, editable=False)
    deleted_at = models.DateTimeField(null=True, editable=False)

    objects: ClassVar[LiveManager[Self]] = LiveManager()
    with_deleted: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True

    @property
    def parent(self) -> "Tracked | None":
        return getattr(self, self.parent_field) if self.parent_field else None

    @property
    def owning_program(self) -> "Program":
        return getattr(self, self.parent_field).owning_program

    @property
    def owning_product(self) -> "Product | None":
        return self.parent.owning_product if self.parent else None

    def role_to_write(self, changed: Collection[str]) -> Role:
        """The least role that may set these fields (for a new record: give them other than their defaults)."""
        return Role.MANAGER

    def prepare(self, before: dict[str, Any]) -> None:
        """Check a change against stored data and settle derived fields, just before saving.

        `before` has the former value of each changed field, and is empty for a new or restored record.
        """

    def passes_on(self, changed: Collection[str]) -> "tuple[Tracked, dict[str, Any]] | None":
        """Another record of its product, and the values that it takes once these fields have been saved."""
        return None

    def after_delete(self) -> None:
        """Tidy up what the record leaves behind."""


Record = Tracked  # Its name in release 0.1.0.


def refuse(errors: dict[str, str]) -> None:
    if errors:
        raise ValidationError(errors)
