from collections.abc import Collection
from typing import Any

from django.conf import settings
from django.core.validators import URLValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from reltrack.programs.choices import Role
from reltrack.programs.models import Outcome, Product, Stage, Tracked
from reltrack.programs.models.record import LIVE, refuse
from reltrack.programs.rules import date_errors
from reltrack.results.models import StoredResult


def mode_key(spelling: str) -> str:
    """Spellings that differ only in letter case or spacing are one mode."""
    return " ".join(spelling.split()).casefold()


def spellings_of(product: Product, keys: Collection[str]) -> list[str]:
    used = Outcome.objects.filter(stage__in=product.stages.all(), failures__gt=0).order_by()
    return [name for name in used.values_list("failure_mode", flat=True).distinct() if mode_key(name) in keys]


class Progress(models.TextChoices):
    OPEN = "open", "Open"
    PLANNED = "fix_planned", "Fix planned"
    FIXED = "fixed", "Fixed"
    VERIFIED = "verified", "Verified"
    WONT_FIX = "will_not_fix", "Will not fix"


TO_DO = (Progress.OPEN, Progress.PLANNED)
DONE = (Progress.FIXED, Progress.VERIFIED)
UNMERGED = Q(merged_into=None) | Q(merged_into__deleted_at__isnull=False)


class Problem(Tracked):
    """A failure mode, and what is being done about it."""

    parent_field = "product"
    program_path = "product__program"

    product = models.ForeignKey(Product, models.CASCADE, related_name="problems")
    failure_mode = models.CharField(max_length=200)
    key = models.TextField(editable=False)
    status = models.CharField(max_length=15, choices=Progress, default=Progress.OPEN)
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    due = models.DateField(null=True, blank=True)
    cause = models.TextField(blank=True, max_length=2000)
    fix = models.TextField(blank=True, max_length=2000)
    effectiveness = models.FloatField(
        null=True,
        blank=True,
        help_text="The share of its failures that the fix should remove. If empty, 70%.",
    )
    fixed_in = models.ForeignKey(
        Stage,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="fixes",
        help_text="The first stage that is tested with the fix in place.",
    )
    link = models.CharField(
        max_length=500,
        blank=True,
        validators=[
            URLValidator(["http", "https"], message="Enter an address such as https://host.example/1.")
        ],
        help_text="To this problem in your own tracker.",
    )
    merged_into = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="merged",
        help_text="The same mode in other words. Its failures then count there.",
    )

    # It appeared with its failures and nobody has touched it, so it also goes with them.
    automatic = models.BooleanField(default=False, editable=False)
    # What the records say. The review keeps these, and they are no part of the history.
    failures = models.PositiveBigIntegerField(default=0, editable=False)
    latest_failures = models.PositiveBigIntegerField(
        default=0, editable=False, help_text="In the latest stage with results."
    )
    first_seen_at = models.DateTimeField(
        null=True, editable=False, help_text="When its first failure reached reltrack."
    )
    returned_at = models.DateTimeField(
        null=True, editable=False, help_text="When it was found to have failed again after its fix."
    )
    finding = models.CharField(
        max_length=15, editable=False, help_text="improved, worse or cannot_tell; empty before a fix is in."
    )
    evidence = models.TextField(editable=False)
    stale = True  # Those figures are behind the data, as after any write. `current.with_staleness` finds out.

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["product", "key"], condition=LIVE, name="problem_mode_unique")
        ]

    def __str__(self) -> str:
        return self.failure_mode

    def get_absolute_url(self) -> str:
        return reverse("problem", args=[self.pk])

    @property
    def overdue(self) -> bool:
        late = self.due is not None and self.due < timezone.localdate()
        return late and self.status in TO_DO and not self.counts_in

    @property
    def counts_in(self) -> "Problem | None":
        return self.merged_into if self.merged_into and not self.merged_into.deleted_at else None

    def role_to_write(self, changed: Collection[str]) -> Role:
        return Role.LAB

    def clean(self) -> None:
        errors = date_errors(due=self.due)
        if not mode_key(self.failure_mode):
            errors["failure_mode"] = "A failure mode needs a visible name."
        if self.effectiveness is not None and not 0 <= self.effectiveness <= 1:
            errors["effectiveness"] = f"It must be from 0 to 1 (0.7 means 70%), not {self.effectiveness:g}."
        for name in ("fixed_in", "merged_into"):
            if (other := getattr(self, name)) and other.product_id != self.product_id:
                errors[name] = f"“{other}” belongs to another product."
        refuse(errors)

    def prepare(self, before: dict[str, Any]) -> None:
        self.automatic = False
        entered = before.keys() if self.pk else {"owner", "fix", "effectiveness", "fixed_in"}
        members = self.product.program.memberships
        if "owner" in entered and self.owner and not members.filter(user=self.owner).exists():
            refuse({"owner": f"“{self.owner}” is not a member of this program."})
        self._settle_status(before, entered)
        self._settle_name()
        self._settle_merging()

    def passes_on(self, changed: Collection[str]) -> "tuple[Problem, dict[str, Any]] | None":
        """A merge fills the blanks of the problem in which the failures now count."""
        if "merged_into" not in changed or not self.counts_in:
            return None
        target = Problem.objects.get(pk=self.counts_in.pk)
        while target.counts_in:
            target = target.counts_in
        names = ["due", "cause", "link"]
        if self.product.program.memberships.filter(user=self.owner).exists():
            names.append("owner")
        # A fix that was given up must not be credited, nor one fix with another's stage or effectiveness.
        is_another_fix = self.fix and target.fix not in ("", self.fix)
        if self.status in (Progress.PLANNED, *DONE) and not is_another_fix:
            names += ["fix", "effectiveness", "fixed_in"]
        values = {name: getattr(self, name) for name in names if getattr(target, name) in (None, "")}
        if "fix" in values and target.status == Progress.OPEN:
            values["status"] = self.status
        return target, values

    def _settle_status(self, before: dict[str, Any], entered: Collection[str]) -> None:
        """A problem follows its fix, on and back, and reopening it withdraws the stage. The history gets both."""
        status, tested = self.status, self.fixed_in and self.fixed_in.outcomes.exists()
        if status in (Progress.PLANNED, Progress.FIXED) and self._is_fix_withdrawn(before):
            self.status = Progress.PLANNED if self.fix or self.effectiveness else Progress.OPEN
        elif status in TO_DO and "status" not in before:
            if "fixed_in" in entered and self.fixed_in and (tested or status == Progress.OPEN):
                self.status = Progress.FIXED
            elif any(name in entered and getattr(self, name) for name in ("fix", "effectiveness")):
                self.status = Progress.PLANNED
        elif status in TO_DO and tested and "fixed_in" not in before:
            before["fixed_in"], self.fixed_in = self.fixed_in, None
        if status != self.status:
            before["status"] = status
        if self.status in DONE and not self.fixed_in:
            refuse({"fixed_in": "Say which stage first has the fix. If it is still to come, add it first."})

    def _is_fix_withdrawn(self, before: dict[str, Any]) -> bool:
        # A form cannot offer a deleted stage, so it clears that without being asked to.
        if "status" in before or self.fixed_in or getattr(before.get("fixed_in"), "deleted_at", None):
            return False
        return any(before.get(name) for name in ("fix", "effectiveness", "fixed_in"))

    def _settle_name(self) -> None:
        former, self.key = self.key, mode_key(self.failure_mode)
        if former not in ("", self.key) and spellings_of(self.product, [former]):
            refuse({"failure_mode": "Records use this name. Merge it into a problem that has the new one."})
        namesakes = Problem.objects.filter(product=self.product, key=self.key).exclude(pk=self.pk)
        namesakes.filter(automatic=True).delete()
        if other := namesakes.first():
            refuse({"failure_mode": f"“{other}” is already problem {other.pk}. Change that one."})

    def _settle_merging(self) -> None:
        target = self.merged_into_id
        while target:
            if target == self.pk:
                refuse({"merged_into": f"“{self.merged_into}” already counts as “{self}”."})
            target = Problem.objects.filter(pk=target).values_list("merged_into", flat=True).first()
        _keep(self.merged_into_id, "merged_into")


class Comment(Tracked):
    parent_field = "problem"
    program_path = "problem__product__program"

    problem = models.ForeignKey(Problem, models.CASCADE, related_name="comments")
    author = models.CharField(max_length=150)
    text = models.TextField("comment", max_length=2000)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.author} on {self.problem}"

    def get_absolute_url(self) -> str:
        return self.problem.get_absolute_url()

    def role_to_write(self, changed: Collection[str]) -> Role:
        return Role.LAB

    def prepare(self, before: dict[str, Any]) -> None:
        _keep(self.problem_id, "problem")


def _keep(pk: int | None, field: str) -> None:
    """A problem that something refers to must outlast its failures."""
    if pk and not Problem.with_deleted.filter(pk=pk).update(automatic=False):
        refuse({field: "That problem is no longer listed."})


class Review(StoredResult):
    """`result` is a `types.Reviewed`. `summary` stands apart, so that a list of products need not load it."""

    product = models.OneToOneField(Product, models.CASCADE, related_name="problem_review")
    summary = models.JSONField()
