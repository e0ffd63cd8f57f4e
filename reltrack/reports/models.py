from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone


class Report(models.Model):
    """What was known at a review. It keeps its own figures and its own rendering, so nothing later alters it."""

    program_path = "program"

    program = models.ForeignKey("programs.Program", models.CASCADE, related_name="reports")
    product = models.ForeignKey(
        "programs.Product", models.RESTRICT, null=True, blank=True, related_name="reports"
    )
    name = models.CharField(max_length=200)
    note = models.TextField(blank=True, max_length=2000)
    frozen_by = models.CharField(max_length=150, editable=False)
    frozen_at = models.DateTimeField(default=timezone.now, editable=False)
    software_version = models.CharField(max_length=50, editable=False)
    content = models.JSONField(editable=False)
    html = models.TextField(editable=False)
    # By product id. The dashboard compares with these, and need not load the whole content.
    statuses = models.JSONField(default=dict, editable=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A frozen report cannot be changed.")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])
