from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from reltrack.programs.models.product import Product
from reltrack.programs.models.program import Program


class Change(models.Model):
    """One entry of the history: who changed what, when, from what to what."""

    program_path = "program"

    program = models.ForeignKey(Program, models.CASCADE, related_name="changes")
    product = models.ForeignKey(Product, models.CASCADE, null=True, related_name="changes")
    revision = models.PositiveBigIntegerField(null=True)  # The product's, after the change.
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    actor_name = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)
    action = models.CharField(max_length=30)  # A past participle: "created", "deleted", ...
    subject_type = models.CharField(max_length=100)  # A model's label, such as "programs.stage".
    subject_id = models.BigIntegerField()
    subject_name = models.TextField()
    fields = models.JSONField(default=dict, encoder=DjangoJSONEncoder)  # Name -> [before, after].
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["product", "revision"], name="change_by_revision"),
            models.Index(fields=["product", "subject_type", "subject_id"], name="change_by_subject"),
        ]

    def __str__(self) -> str:
        return f"{self.actor_name} {self.action} {self.subject_name}"
