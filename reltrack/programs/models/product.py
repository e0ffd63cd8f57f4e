from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse

from reltrack.programs.choices import Kind, Method, TimeUnit
from reltrack.programs.models.program import Program
from reltrack.programs.models.record import LIVE, Tracked, refuse
from reltrack.programs.rules import MAX_TIME

LOWEST_CONFIDENCE, HIGHEST_CONFIDENCE = 0.5, 0.9999


def positive_or_null(field: str) -> Q:
    return Q(**{field: None}) | Q(**{f"{field}__gt": 0, f"{field}__lte": MAX_TIME})


class Product(Tracked):
    parent_field = "program"
    program_path = "program"

    program = models.ForeignKey(Program, models.CASCADE, related_name="products")
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=2000)
    kind = models.CharField(max_length=10, choices=Kind)
    confidence = models.FloatField(default=0.9, help_text="One-sided, from 0.5 to 0.9999.")
    method = models.CharField(max_length=15, choices=Method, default=Method.LEXICOGRAPHIC)
    requirement = models.FloatField(
        null=True, blank=True, help_text="A reliability such as 0.95 or, for a timed product, an MTBF."
    )
    mission_time = models.FloatField(
        null=True,
        blank=True,
        help_text="Timed products: also state the reliability over a mission this long.",
    )
    time_unit = models.CharField(
        max_length=10,
        choices=TimeUnit,
        default=TimeUnit.HOURS,
        help_text="Timed products: the unit of all times.",
    )

    method_changed_after_data = models.BooleanField(default=False, editable=False)
    revision = models.PositiveBigIntegerField(default=0, editable=False)
    # Drawn anew with each revision, because a restored backup gives out the same revisions again.
    revision_stamp = models.PositiveBigIntegerField(default=0, editable=False)
    assessment = models.OneToOneField(
        "assessments.Assessment", models.SET_NULL, null=True, editable=False, related_name="+"
    )

    class Meta:
        ordering = ["name", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["program", "name"], condition=LIVE, name="product_name_unique"),
            models.CheckConstraint(condition=~Q(name=""), name="product_has_name"),
            models.CheckConstraint(
                condition=Q(kind__in=Kind.values, method__in=Method.values, time_unit__in=TimeUnit.values),
                name="product_choices_known",
            ),
            models.CheckConstraint(
                condition=Q(confidence__range=(LOWEST_CONFIDENCE, HIGHEST_CONFIDENCE)),
                name="product_confidence_in_range",
            ),
            models.CheckConstraint(
                condition=positive_or_null("requirement")
                & (Q(kind=Kind.TIMED) | Q(requirement=None) | Q(requirement__lt=1)),
                name="product_requirement_in_range",
            ),
            models.CheckConstraint(
                condition=positive_or_null("mission_time") & (Q(kind=Kind.TIMED) | Q(mission_time=None)),
                name="product_mission_time_in_range",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("product", args=[self.pk])

    @property
    def owning_product(self) -> "Product":
        return self

    @property
    def timed(self) -> bool:
        return self.kind == Kind.TIMED

    def target_error(self, value: float | None) -> str | None:
        """Why `value` cannot be a required or planned reliability (or MTBF) of this product."""
        if value is None:
            return None
        if self.timed and not 0 < value <= MAX_TIME:
            return f"An MTBF must be above 0 and at most {MAX_TIME:,}, not {value:g}."
        if not self.timed and not 0 < value < 1:
            return f"A reliability must be above 0 and below 1 (0.95 means 95%), not {value:g}."
        return None

    def clean(self) -> None:
        errors = {}
        if not LOWEST_CONFIDENCE <= self.confidence <= HIGHEST_CONFIDENCE:
            errors["confidence"] = (
                f"Confidence must be from 0.5 to 0.9999 (0.9 means 90%), not {self.confidence:g}."
            )
        if error := self.target_error(self.requirement):
            errors["requirement"] = error
        if self.mission_time is not None:
            if not self.timed:
                errors["mission_time"] = "A pass/fail product has no mission time."
            elif not 0 < self.mission_time <= MAX_TIME:
                errors["mission_time"] = f"Mission time must be above 0 and at most {MAX_TIME:,}."
        refuse(errors)

    def prepare(self, before: dict[str, Any]) -> None:
        if Product.objects.filter(program=self.program, name=self.name).exclude(pk=self.pk).exists():
            refuse({"name": f"This program already has a product named “{self.name}”."})
        if not before.keys() & {"kind", "time_unit", "method"}:
            return
        # Deleted stages and records count too: they can be restored.
        stages = self.stages.model.with_deleted.filter(product=self)
        has_data = stages.filter(outcomes__isnull=False).exists()
        if has_data and "method" in before:
            self.method_changed_after_data = True
        if has_data or stages.exclude(planned_size=None, planned_value=None).exists():
            if "kind" in before:
                refuse({"kind": "The kind cannot change once the product has records or planned figures."})
            if "time_unit" in before and self.timed:
                refuse(
                    {"time_unit": "The unit cannot change once the product has records or planned figures."}
                )
