from typing import Any

from django.db import models
from django.utils import timezone

from reltrack.assessments.digest import digest_of


class Assessment(models.Model):
    """The result of one recomputation. Earlier ones are kept, to show how the limit moved."""

    program_path = "product__program"

    product = models.ForeignKey("programs.Product", models.CASCADE, related_name="assessments")
    revision = models.PositiveBigIntegerField()
    computed_at = models.DateTimeField(default=timezone.now)
    last_data_at = models.DateTimeField(null=True)
    digest = models.JSONField(default=dict)
    result = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["product", "revision"], name="one_assessment_per_revision")
        ]

    def __str__(self) -> str:
        return f"Assessment of product {self.product_id} at revision {self.revision}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.digest = digest_of(
            self.result, timezone.localdate(self.last_data_at) if self.last_data_at else None
        )
        super().save(*args, **kwargs)
