from django.db import models

from reltrack.programs.models.product import Product


class Mode(models.TextChoices):
    REPLACE = "replace", "The whole sheet so far: each file takes the place of the last"
    ADD = "add", "Only new results: each file adds to the earlier ones"


class Source(models.Model):
    """Where a product's results come from: a lab's master sheet, a station, a daily feed. Imports write it."""

    program_path = "product__program"

    product = models.ForeignKey(Product, models.CASCADE, related_name="sources")
    name = models.CharField(max_length=200)
    name_key = models.TextField(editable=False)
    mode = models.CharField(max_length=10, choices=Mode, blank=True)  # Blank for the imports of 0.1.0.

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["product", "name_key"], name="source_name_unique")]

    def __str__(self) -> str:
        return self.name
