from typing import Any

from django.db import models
from django.utils import timezone


class StoredResult(models.Model):
    """A result that reads one product, with the revision of that product at which it was read."""

    revision = models.PositiveBigIntegerField()
    computed_at = models.DateTimeField(default=timezone.now)
    result = models.JSONField()
    basis: Any = None

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} {self.pk} at revision {self.revision}"


class StoredResultOfSeveral(StoredResult):
    """`basis` has the revision of each product that was read, and `revision` their sum."""

    basis = models.JSONField()

    class Meta:
        abstract = True
