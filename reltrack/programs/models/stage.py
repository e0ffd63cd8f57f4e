from collections.abc import Collection
from typing import Any

from django.db import models
from django.db.models import F, Q, Sum
from django.utils import timezone

from reltrack.programs.choices import Role
from reltrack.programs.models.product import Product, positive_or_null
from reltrack.programs.models.record import LIVE, Tracked, refuse
from reltrack.programs.rules import MAX_COUNT, MAX_TIME, date_errors
from reltrack.readers import stage_key

MAX_STAGES_PER_PRODUCT = 1000


class Stage(Tracked):
    parent_field = "product"
    program_path = "product__program"

    product = models.ForeignKey(Product, models.CASCADE, related_name="stages")
    name = models.CharField(max_length=200)
    name_key = models.TextField(editable=False)
    position = models.PositiveIntegerField(
        blank=True, help_text="1 is the oldest stage. Left out, it goes last."
    )
    what_changed = models.TextField(blank=True, max_length=2000)
    start_date = models.DateField(null=True, blank=True)
    end_date = models.DateField(null=True, blank=True)
    planned_size = models.FloatField(
        null=True, blank=True, help_text="Trials, or test time. Fix it before the stage's results come in."
    )
    planned_value = models.FloatField(
        null=True, blank=True, help_text="The reliability, or MTBF, that the plan expects of this stage."
    )
    closed = models.BooleanField(default=False, help_text="Testing is finished.")
    stopped_on_results = models.BooleanField(
        null=True,
        blank=True,
        help_text="For a closed stage: did its results decide when it stopped? Null if nobody has said.",
    )
    # Its size and failures when it was closed, if it had any, so that a later change shows however it came.
    totals_at_closing = models.JSONField(null=True, editable=False)
    starts_baseline = models.BooleanField(
        "starts a new baseline",
        default=False,
        help_text="Earlier stages then lend nothing to this one or later ones.",
    )

    class Meta:
        ordering = ["product_id", "position"]
        constraints = [
            models.UniqueConstraint(fields=["product", "name_key"], condition=LIVE, name="stage_name_unique"),
            models.UniqueConstraint(
                fields=["product", "position"], condition=LIVE, name="stage_position_unique"
            ),
            models.CheckConstraint(condition=~Q(name=""), name="stage_has_name"),
            models.CheckConstraint(condition=Q(end_date__gte=F("start_date")), name="stage_dates_in_order"),
            models.CheckConstraint(
                condition=positive_or_null("planned_size") & positive_or_null("planned_value"),
                name="stage_plan_in_range",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return self.product.get_absolute_url()

    def role_to_write(self, changed: Collection[str]) -> Role:
        # A lab's file may name a new stage. Its order, plan and baseline are the manager's.
        plain = {"product", "name", "what_changed", "start_date", "end_date"}
        return Role.LAB if self._state.adding and plain.issuperset(changed) else Role.MANAGER

    def clean(self) -> None:
        errors = date_errors(start_date=self.start_date, end_date=self.end_date)
        if self.start_date and self.end_date and self.end_date < self.start_date:
            errors["end_date"] = "The stage cannot end before it starts."
        if error := self.product.target_error(self.planned_value):
            errors["planned_value"] = error
        if (size := self.planned_size) is not None:
            if self.product.timed and not 0 < size <= MAX_TIME:
                errors["planned_size"] = (
                    f"Planned time must be above 0 and at most {MAX_TIME:,}, not {size:g}."
                )
            if not self.product.timed and not (1 <= size <= MAX_COUNT and size == int(size)):
                errors["planned_size"] = (
                    f"Planned trials must be a whole number from 1 to {MAX_COUNT:,}, not {size:g}."
                )
        if self.position == 0:
            errors["position"] = "Positions start at 1."
        refuse(errors)

    def prepare(self, before: dict[str, Any]) -> None:
        self._settle_closing(before)
        self.name_key = stage_key(self.name)
        if not self.name_key:
            refuse({"name": "A stage needs a visible name."})
        others = self._others()
        if namesake := others.filter(name_key=self.name_key).first():
            refuse({"name": f"This product already has a stage named “{namesake.name}”."})
        if before and "position" not in before:
            return
        last = others.count() + 1
        if last > MAX_STAGES_PER_PRODUCT:
            refuse({"name": f"A product can have at most {MAX_STAGES_PER_PRODUCT:,} stages."})
        self.position = min(self.position or last, last)
        if before or self.position < last:
            self._renumber_others(leave_free=self.position)

    def totals(self) -> tuple[float, int]:
        """The trials or time, and the failures, of the records that count."""
        sums = self.outcomes.filter(excluded=False).aggregate(
            size=Sum("time" if self.product.timed else "trials", default=0),
            failures=Sum("failures", default=0),
        )
        return float(sums["size"]), sums["failures"]

    def _settle_closing(self, before: dict[str, Any]) -> None:
        if not self.closed:
            if self.stopped_on_results is not None and "closed" not in before:
                refuse({"stopped_on_results": "This can be said only of a closed stage."})
            self.stopped_on_results = self.totals_at_closing = None
        elif "closed" in before:
            totals = self.totals()
            self.totals_at_closing = list(totals) if any(totals) else None

    def after_delete(self) -> None:
        self._renumber_others(leave_free=MAX_STAGES_PER_PRODUCT + 1)

    def _others(self) -> models.QuerySet["Stage"]:
        return Stage.objects.filter(product=self.product).exclude(pk=self.pk)

    def _renumber_others(self, leave_free: int) -> None:
        wanted = {}
        for rank, (pk, position) in enumerate(self._others().values_list("pk", "position"), start=1):
            if position != (place := rank + (rank >= leave_free)):
                wanted[pk] = place
        # Uniqueness is checked row by row, so the movers first step out of each other's way.
        Stage.objects.filter(pk__in=[*wanted, self.pk]).update(
            position=F("position") + 2 * MAX_STAGES_PER_PRODUCT
        )
        for pk, place in wanted.items():
            Stage.objects.filter(pk=pk).update(
                position=place, version=F("version") + 1, updated_at=timezone.now()
            )
