from django.db import models

from reltrack.results.models import StoredResult


class GrowthFit(StoredResult):
    """A product's latest power-law fit. It is kept apart from the assessment, which many pages load."""

    program_path = "product__program"

    product = models.OneToOneField("programs.Product", models.CASCADE, related_name="growth_fit")


class GrowthPlan(models.Model):
    """The planned curve that a manager chose."""

    program_path = "product__program"

    product = models.OneToOneField("programs.Product", models.CASCADE, related_name="+")
    curve = models.CharField(max_length=20)  # A key of `plans.CURVES`.
    parameters = models.JSONField()
    # The curve means nothing in another unit, or on the clock of another baseline.
    time_unit = models.CharField(max_length=10)  # Empty for trials.
    baseline_stage_id = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return f"{self.curve} curve"
