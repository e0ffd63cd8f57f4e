from typing import Any

from django.db import models
from django.utils import timezone

from reltrack.assessments.digest import digest_of
from reltrack.results.models import StoredResult


class Assessment(StoredResult):
    """The result of one recomputation. Earlier ones are kept, to show how the limit moved."""

    program_path = "product__program"

    product = models.ForeignKey("programs.Product", models.CASCADE, related_name="assessments")
    last_data_at = models.DateTimeField(null=True)
    digest = models.JSONField(default=dict)
    sums: Any = None  # What it was computed from, on its way to the `Tally`.

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["product", "revision"], name="one_assessment_per_revision")
        ]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.digest = digest_of(
            self.result, timezone.localdate(self.last_data_at) if self.last_data_at else None
        )
        super().save(*args, **kwargs)


class Tally(models.Model):
    """The sums behind a product's latest assessment. Without them, its records are counted again."""

    product = models.OneToOneField("programs.Product", models.CASCADE, primary_key=True, related_name="+")
    revision = models.PositiveBigIntegerField()
    release = models.TextField()
    sums = models.JSONField()  # By stage id.

    def __str__(self) -> str:
        return f"tally of product {self.product_id} at revision {self.revision}"
