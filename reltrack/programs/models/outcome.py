from collections.abc import Collection
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce

from reltrack.programs.choices import Role
from reltrack.programs.models.record import LIVE, Tracked, refuse
from reltrack.programs.models.source import Source
from reltrack.programs.models.stage import Stage
from reltrack.programs.rules import MAX_COUNT, MAX_TIME, date_errors, outcome_errors, stored_time

_TRIALS = Q(trials__isnull=False, trials__range=(1, MAX_COUNT), failures__lte=F("trials"))
_TIME = Q(time__isnull=False, time__range=(0, MAX_TIME), failures__lte=MAX_COUNT)


class Outcome(Tracked):
    """One test record: trials and failures, or time and failures."""

    parent_field = "stage"
    program_path = "stage__product__program"

    # PostgreSQL would check each of the three foreign keys row by row, for longer than the import itself
    # takes. The write path reads what they point to under the product's lock, and never removes it.
    stage = models.ForeignKey(
        Stage, models.CASCADE, related_name="outcomes", db_index=False, db_constraint=False
    )
    trials = models.PositiveIntegerField(null=True, blank=True)
    time = models.DecimalField(max_digits=22, decimal_places=9, null=True, blank=True)
    failures = models.PositiveIntegerField()
    ended_in_failure = models.BooleanField(
        "the run ended at its failure",
        default=False,
        help_text="The failure's time is then known. Otherwise it fell somewhere within the run.",
    )
    date = models.DateField(null=True, blank=True)
    lab = models.CharField(max_length=200, blank=True)
    serial = models.CharField("unit serial", max_length=200, blank=True)
    record_id = models.CharField(
        max_length=200, blank=True, help_text="The lab's own id. A stage accepts each id once."
    )
    failure_mode = models.CharField(max_length=200, blank=True)
    note = models.TextField(blank=True, max_length=2000)
    excluded = models.BooleanField(
        default=False, help_text="Keep the record, but leave it out of every result."
    )
    exclusion_reason = models.TextField(blank=True, max_length=2000)
    # The import that brought the record in, as its entry in the history.
    added_by = models.ForeignKey(
        "programs.Change", models.RESTRICT, null=True, editable=False, db_constraint=False, related_name="+"
    )
    # Whose id `record_id` is. Typed records and uploads that name no source share one set of ids.
    source = models.ForeignKey(
        Source,
        models.RESTRICT,
        null=True,
        editable=False,
        db_index=False,
        db_constraint=False,
        related_name="+",
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = "record"
        indexes = [
            # Lists count their rows from this alone.
            models.Index(fields=["stage", "deleted_at", "updated_at"], name="outcome_by_stage"),
            # Problems are reviewed after every write, from the few records that failed.
            models.Index(fields=["stage", "deleted_at"], condition=Q(failures__gt=0), name="outcome_failed"),
        ]
        constraints = [
            models.UniqueConstraint(
                "stage",
                "record_id",
                Coalesce("source", 0, output_field=models.BigIntegerField()),
                condition=LIVE & ~Q(record_id=""),
                name="outcome_record_id_unique",
            ),
            models.CheckConstraint(
                condition=(_TRIALS & Q(time=None, ended_in_failure=False)) | (_TIME & Q(trials=None)),
                name="outcome_has_trials_or_time",
            ),
            models.CheckConstraint(
                condition=Q(ended_in_failure=False) | Q(failures__gt=0), name="outcome_ending_failure_exists"
            ),
            models.CheckConstraint(
                condition=Q(excluded=False) | ~Q(exclusion_reason=""), name="outcome_exclusion_has_reason"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.record_id or f'#{self.pk}'} in {self.stage}"

    def get_absolute_url(self) -> str:
        return self.stage.get_absolute_url()

    def role_to_write(self, changed: Collection[str]) -> Role:
        if not self._state.adding and {"excluded", "exclusion_reason"} & set(changed):
            return Role.MANAGER
        return Role.LAB

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        if self.time is not None:
            self.time = Decimal(str(self.time))
            if self.time.is_finite() and 0 <= self.time <= MAX_TIME:
                rounded = stored_time(self.time)
                if self.time and not rounded:
                    refuse(
                        {"time": f"A time of {self.time} is too small: times are kept to 9 decimal places."}
                    )
                self.time = rounded
        super().clean_fields({*(exclude or ()), "time"})

    def clean(self) -> None:
        errors = outcome_errors(
            self.stage.product.kind, self.trials, self.time, self.failures, self.ended_in_failure
        )
        errors |= date_errors(date=self.date)
        if self.excluded and not self.exclusion_reason.strip():
            errors["exclusion_reason"] = "Say why the record is excluded."
        refuse(errors)

    def prepare(self, before: dict[str, Any]) -> None:
        same_id = Outcome.objects.filter(stage=self.stage, record_id=self.record_id, source=self.source_id)
        if self.record_id and same_id.exclude(record_id="").exclude(pk=self.pk).exists():
            refuse(
                {"record_id": f"Stage “{self.stage}” already has a record with the id “{self.record_id}”."}
            )
