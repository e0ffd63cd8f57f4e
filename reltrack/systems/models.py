from collections import Counter
from typing import Any

from django.db import models
from django.urls import reverse

from reltrack.formatting import entered
from reltrack.programs.choices import Kind, TimeUnit
from reltrack.programs.models import Product, Program, Tracked
from reltrack.programs.models.record import LIVE, refuse
from reltrack.readers.units import UNITS, factor
from reltrack.results.models import StoredResultOfSeveral

MAX_PARTS, MAX_QUANTITY = 500, 1_000_000
SHORTEST_MISSION = 1e-9
Parts = list[dict[str, int]]


class MisfitError(ValueError):
    """A part's results cannot be put in its system's terms."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class System(Tracked):
    parent_field = "program"
    program_path = "program"

    program = models.ForeignKey(Program, models.CASCADE, related_name="systems")
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=2000)
    kind = models.CharField(max_length=10, choices=Kind)
    requirement = models.FloatField(
        null=True, blank=True, help_text="A reliability such as 0.95 or, for a timed system, an MTBF."
    )
    confidence = models.FloatField(default=0.9, help_text="One-sided, from 0.5 to 0.9999.")
    mission_time = models.FloatField(
        null=True,
        blank=True,
        help_text="How long timed parts must run in one mission. Left out, each has its own.",
    )
    time_unit = models.CharField(
        max_length=10,
        choices=TimeUnit,
        blank=True,
        help_text="Of the MTBF or the mission time. Left out, the one that the timed parts share.",
    )
    # One value, so that a change of parts is one versioned write. `products` follows it, for lookups.
    parts = models.JSONField(default=list, blank=True)
    products = models.ManyToManyField(Product, related_name="systems", editable=False)

    class Meta:
        ordering = ["name", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["program", "name"], condition=LIVE, name="system_name_unique")
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        links = System.products.through  # `products.set` would overlook deleted products.
        links.objects.filter(system=self).delete()
        links.objects.bulk_create(links(system=self, product_id=pk) for pk in quantities(self.parts))

    def get_absolute_url(self) -> str:
        return reverse("system", args=[self.pk])

    @property
    def timed(self) -> bool:
        return self.kind == Kind.TIMED

    def span(self, product: Product) -> float:
        """How much of a part's testing, in its own unit, makes one mission of this system, or one unit of its time."""
        if not product.timed:
            if self.timed:
                raise MisfitError(
                    "kind",
                    f"“{product}” is pass/fail, and so has no MTBF. "
                    "Make the system pass/fail, with a mission time for its timed parts.",
                )
            return 1
        length = 1 if self.timed else self.mission_time
        if length and UNITS[self.time_unit][0] == UNITS[product.time_unit][0]:
            return length * float(factor(self.time_unit, product.time_unit))
        if not self.timed and product.mission_time:
            return product.mission_time
        if not length:
            raise MisfitError(
                "mission_time", f"“{product}” is timed, so it or the system needs a mission time."
            )
        advice = "" if self.timed else " Give that product a mission time of its own."
        raise MisfitError(
            "time_unit",
            f"“{product}” is in {product.time_unit}, which cannot be converted to {self.time_unit}.{advice}",
        )

    def clean(self) -> None:
        if self.timed and self.mission_time is not None:
            refuse({"mission_time": "A system with an MTBF has no mission time."})
        if self.mission_time is not None and 0 < self.mission_time < SHORTEST_MISSION:
            refuse({"mission_time": f"Mission time must be at least {entered(SHORTEST_MISSION)}."})
        # The settings obey a product's rules, where only a timed one has a mission.
        Product(kind=self.kind, requirement=self.requirement, confidence=self.confidence).clean()
        Product(kind=Kind.TIMED, mission_time=self.mission_time).clean()
        if not 1 <= len(self.parts) <= MAX_PARTS:
            refuse({"parts": f"A system needs from 1 to {MAX_PARTS} parts, not {len(self.parts):,}."})

    def prepare(self, before: dict[str, Any]) -> None:
        if System.objects.filter(program=self.program, name=self.name).exclude(pk=self.pk).exists():
            refuse({"name": f"This program already has a system named “{self.name}”."})
        # Its parts may have changed under it. That must not keep it from being renamed or restored.
        if self._state.adding or before.keys() & {"parts", "kind", "mission_time", "time_unit"}:
            products = self._checked_products()
            self._settle_unit(products)
            for product in products:
                try:
                    self.span(product)
                except MisfitError as misfit:
                    refuse({misfit.field: str(misfit)})

    def in_words(self, name: str, old: Any, new: Any) -> tuple[Any, Any]:
        """Of a change of parts, only those that differ, by name."""
        if name != "parts":
            return old, new
        was, now = quantities(old or []), quantities(new)
        differing = {pk for pk, _ in was.items() ^ now.items()}
        products = Product.with_deleted.filter(program=self.program, pk__in=differing)
        old_text, new_text = (
            ", ".join(f"{side[each.pk]:,} × {each}" for each in products if each.pk in side) or None
            for side in (was, now)
        )
        return old_text, new_text

    def _checked_products(self) -> list[Product]:
        """The parts that are not deleted. A deleted one may stay, but not be added."""
        known = self.choices().in_bulk()
        times_listed = Counter(part["product"] for part in self.parts)
        for pk, quantity in quantities(self.parts).items():
            if pk not in known:
                refuse({"parts": f"This program has no product with the id {pk}."})
            if times_listed[pk] > 1:
                refuse({"parts": f"“{known[pk]}” is listed twice. List it once, with its quantity."})
            if not 1 <= quantity <= MAX_QUANTITY:
                refuse({"parts": quantity_error(known[pk], quantity)})
        return [known[pk] for pk in times_listed if not known[pk].deleted_at]

    def choices(self) -> models.QuerySet[Product]:
        present = System.products.through.objects.filter(system=self.pk or 0).values("product")
        return Product.with_deleted.filter(LIVE | models.Q(pk__in=present), program=self.program)

    def _settle_unit(self, products: list[Product]) -> None:
        if self.time_unit or not (self.timed or self.mission_time):
            return
        units = sorted({product.time_unit for product in products if product.timed}) or [TimeUnit.HOURS]
        if len(units) > 1:
            refuse({"time_unit": f"The parts are in {' and '.join(units)}. Choose the system's unit."})
        self.time_unit = units[0]


class SystemAssessment(StoredResultOfSeveral):
    system = models.OneToOneField(System, models.CASCADE, related_name="assessment")


def quantities(parts: Parts) -> dict[int, int]:
    """By product id."""
    return {part["product"]: part["quantity"] for part in parts}


def quantity_error(product: Product, given: object) -> str:
    return f"The quantity of “{product}” must be a whole number from 1 to {MAX_QUANTITY:,}, not “{given}”."
