from collections.abc import Collection
from typing import Any

from django.db import models
from django.db.models import Count, Q, Sum
from django.urls import reverse

from reltrack.programs.choices import Role
from reltrack.programs.models import Product, Stage
from reltrack.programs.models.product import HIGHEST_CONFIDENCE, LOWEST_CONFIDENCE
from reltrack.programs.models.record import LIVE, Tracked, refuse
from reltrack.readers import stage_key
from reltrack.readers.units import UNIT_WORDS
from reltrack.results.models import StoredResult
from reltrack.samples import rules
from reltrack.samples.choices import OPPOSITE, TIMES, USUAL_MODEL, LifeModel, Purpose, Source
from reltrack.samples.questions import MEASURES, REQUIRABLE, Goal, goal_errors, questions_error

# What a lab knows of its test. How the sample is judged is the manager's.
_FACTS = {"stage", "name", "purpose", "unit", "source", "stopped_by_clock", "note"}


class Sample(Tracked):
    """Lives, strengths, stresses or repair times of one stage, and the questions put to them."""

    parent_field = "stage"
    program_path = "stage__product__program"

    stage = models.ForeignKey(Stage, models.CASCADE, related_name="samples")
    name = models.CharField(
        max_length=200, help_text="Samples with one name and unit are followed from stage to stage."
    )
    name_key = models.TextField(editable=False)
    purpose = models.CharField(max_length=20, choices=Purpose, default=Purpose.LIFE)
    unit = models.CharField(
        max_length=40,
        blank=True,
        help_text="Such as hours, cycles or MPa. Changing it later does not convert the values.",
    )
    source = models.CharField(max_length=20, choices=Source, default=Source.ENTERED)
    stopped_by_clock = models.BooleanField(
        "the test was stopped by the clock",
        default=False,
        help_text="Not at a planned number of failures. With survivors, limits are approximate.",
    )
    finished = models.BooleanField(
        "the test has ended as planned",
        default=False,
        help_text="Until then, or until its stage is closed, a requirement can only be on course.",
    )
    note = models.TextField(blank=True, max_length=2000)

    model = models.CharField(
        max_length=30,
        choices=LifeModel,
        blank=True,
        help_text="Choose it before you see the results: a later change is noted beside them.",
    )
    shape = models.FloatField(
        "assumed shape",
        null=True,
        blank=True,
        help_text="Weibull only: a shape known from experience. The model then needs no failure.",
    )
    confidence = models.FloatField(
        null=True, blank=True, help_text="One-sided. Left out, it is the product's."
    )
    questions = models.JSONField(default=list, blank=True)
    against_sample = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="For stress-strength reliability: the other side, as a sample of this stage.",
    )
    against_mean = models.FloatField(
        null=True, blank=True, help_text="Or the other side as a known value, in this sample's unit."
    )
    against_deviation = models.FloatField(
        null=True, blank=True, help_text="Its standard deviation, if it is normal and not a fixed value."
    )
    model_changed_after_data = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["stage", "name_key"], condition=LIVE, name="sample_name_unique"),
            models.CheckConstraint(
                condition=Q(purpose__in=Purpose.values, source__in=Source.values, model__in=LifeModel.values),
                name="sample_choices_known",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("sample", args=[self.pk])

    @property
    def from_records(self) -> bool:
        return self.source != Source.ENTERED

    @property
    def confidence_level(self) -> float:
        return self.confidence or self.stage.product.confidence

    def namesakes(self) -> models.QuerySet["Sample"]:
        """Its series: the samples of this name, purpose and unit in every stage."""
        alike = Sample.objects.filter(name_key=self.name_key, purpose=self.purpose, unit=self.unit)
        return alike.filter(stage__product=self.stage.product_id).select_related("stage__product")

    def role_to_write(self, changed: Collection[str]) -> Role:
        return Role.LAB if self._state.adding and _FACTS.issuperset(changed) else Role.MANAGER

    def clean(self) -> None:
        errors = self._against_errors()
        if self.confidence is not None and not LOWEST_CONFIDENCE <= self.confidence <= HIGHEST_CONFIDENCE:
            errors["confidence"] = (
                f"Confidence must be from 0.5 to 0.9999 (0.9 means 90%), not {self.confidence:g}."
            )
        if self.shape is not None:
            if self.model != LifeModel.WEIBULL:
                errors["shape"] = "A shape can be assumed only with the Weibull model."
            elif not rules.LOWEST_SHAPE <= self.shape <= rules.HIGHEST_SHAPE:
                errors["shape"] = (
                    f"The shape must be from {rules.LOWEST_SHAPE} to {rules.HIGHEST_SHAPE}, not {self.shape:g}."
                )
        if error := questions_error(self.purpose, self.questions):
            errors["questions"] = error
        refuse(errors)

    def _against_errors(self) -> dict[str, str]:
        names = ("against_sample", "against_mean", "against_deviation")
        given = [name for name in names if getattr(self, name) is not None]
        if given and self.purpose not in OPPOSITE:
            return {given[0]: "Only a strength or a stress can be set against the other."}
        if self.against_sample and len(given) > 1:
            return {given[1]: "Give either a sample or a known value, not both."}
        if given == ["against_deviation"]:
            return {"against_mean": "A known deviation needs its mean."}
        if (self.against_deviation or 0) < 0:
            return {"against_deviation": "A deviation cannot be negative."}
        return {name: error for name in names[1:] if (error := rules.number_error(getattr(self, name) or 0))}

    def prepare(self, before: dict[str, Any]) -> None:
        self.name_key = stage_key(self.name)
        if not self.name_key:
            refuse({"name": "A sample needs a visible name."})
        others = Sample.objects.filter(stage__product=self.stage.product).exclude(pk=self.pk)
        if namesake := others.filter(stage=self.stage, name_key=self.name_key).first():
            refuse({"name": f"Stage “{self.stage}” already has a sample named “{namesake}”."})
        if not before and others.count() >= rules.MAX_SAMPLES_PER_PRODUCT:
            refuse({"name": f"A product can have at most {rules.MAX_SAMPLES_PER_PRODUCT} samples."})
        if "purpose" in before:
            refuse({"purpose": "What a sample measures cannot change. Make a new sample."})
        if self._state.adding:
            self._follow(others.filter(name_key=self.name_key, purpose=self.purpose))
        self.model = self.model or USUAL_MODEL[self.purpose]
        self._settle_unit()
        if self._state.adding or before.keys() & {"source", "unit"}:
            self._check_source()
        newly_paired = self._state.adding or before.keys() & {"against_sample", "stage", "unit"}
        if self.against_sample and newly_paired and (reason := self.why_not_against(self.against_sample)):
            refuse({"against_sample": reason})
        if before.keys() & {"model", "shape"} and (self.from_records or self.observations.exists()):
            self.model_changed_after_data = True

    def why_not_against(self, other: "Sample") -> str | None:
        wanted = OPPOSITE[self.purpose]
        if other.deleted_at:
            return f"The sample “{other}” has been deleted."
        if other.stage_id != self.stage_id or other.purpose != wanted:
            return f"“{other}” is not a {wanted} sample of this stage."
        if other.unit != self.unit:
            return f"“{other}” is in {other.unit} and this sample in {self.unit}. They need the same unit."
        return None

    def _follow(self, namesakes: models.QuerySet["Sample"]) -> None:
        """A new sample is judged as its namesake in the latest stage is, unless it says otherwise."""
        latest = namesakes.order_by("stage__position").last()
        if latest is None:
            return
        if not self.from_records:
            self.unit = self.unit or latest.unit
        if not self.model:
            self.model, self.shape = latest.model, latest.shape
        self.confidence = self.confidence or latest.confidence
        if self._usual_unit() == latest.unit:  # These hold values in that unit.
            self.questions = self.questions or latest.questions
            if self.against_sample is None and self.against_mean is None:
                self.against_mean, self.against_deviation = latest.against_mean, latest.against_deviation

    def _usual_unit(self) -> str:
        if unit := self.unit.strip():
            # A time may be spelt in many ways; other units, such as MPa and mPa, are left as typed.
            return unit if self.purpose in OPPOSITE else UNIT_WORDS.get(unit.casefold(), unit)
        if self.purpose == Purpose.LIFE and self.stage.product.timed:
            return str(self.stage.product.time_unit)
        return "" if self.purpose in OPPOSITE else "hours"

    def _settle_unit(self) -> None:
        self.unit = self._usual_unit()
        if not self.unit:
            refuse({"unit": f"Name the unit of the {self.purpose}, such as MPa or kN."})

    def _check_source(self) -> None:
        if not self.from_records:
            return
        product = self.stage.product
        if not product.timed or self.purpose != Purpose.LIFE:
            refuse({"source": "Only a life sample of a timed product can be taken from the records."})
        if self.unit != product.time_unit:
            refuse({"unit": f"The records are in {product.time_unit}."})
        if self.pk and self.observations.exists():
            refuse({"source": "This sample has values of its own. Make a new sample for the records."})

    def size(self, without: int | None = None) -> tuple[int, int]:
        """The rows and units of its own values, excluded ones too."""
        totals = self.observations.exclude(pk=without or 0).aggregate(
            rows=Count("pk"), units=Sum("count", default=0)
        )
        return totals["rows"], totals["units"]


class Observation(Tracked):
    """`count` units that failed at a value, were found failed at it, or were suspended at it."""

    parent_field = "sample"
    program_path = "sample__stage__product__program"

    sample = models.ForeignKey(Sample, models.CASCADE, related_name="observations")
    value = models.FloatField()
    failed = models.BooleanField(
        default=True,
        help_text="Otherwise suspended: it still worked at this value, or was still in repair.",
    )
    last_seen_working = models.FloatField(
        null=True,
        blank=True,
        help_text="If the failure was found at an inspection: the last one that it passed, or 0 if none. "
        "Left out, it failed exactly at its value.",
    )
    count = models.PositiveIntegerField(default=1)
    serial = models.CharField("unit serial", max_length=200, blank=True)
    note = models.TextField(blank=True, max_length=2000)
    excluded = models.BooleanField(
        default=False, help_text="Keep the value, but leave it out of every result."
    )
    exclusion_reason = models.TextField(blank=True, max_length=2000)
    # The imports that brought the value in and that replaced it, as their entries in the history.
    added_by = models.ForeignKey(
        "programs.Change", models.RESTRICT, null=True, editable=False, related_name="+"
    )
    withdrawn_by = models.ForeignKey(
        "programs.Change", models.RESTRICT, null=True, editable=False, related_name="+"
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = "value"
        constraints = [
            models.CheckConstraint(
                condition=Q(count__range=(1, rules.MAX_UNITS)), name="observation_has_units"
            ),
            models.CheckConstraint(
                condition=Q(excluded=False) | ~Q(exclusion_reason=""), name="observation_exclusion_has_reason"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.value:.12g} in {self.sample}"

    def get_absolute_url(self) -> str:
        return self.sample.get_absolute_url()

    def role_to_write(self, changed: Collection[str]) -> Role:
        return Role.MANAGER if {"excluded", "exclusion_reason"} & set(changed) else Role.LAB

    def clean(self) -> None:
        errors = rules.row_errors(self.sample.purpose, self.value, self.count, self.last_seen_working)
        if not self.failed and self.last_seen_working is not None:
            errors["last_seen_working"] = (
                "Leave this out for a suspended unit: its value is its last inspection."
            )
        if self.excluded and not self.exclusion_reason.strip():
            errors["exclusion_reason"] = "Say why the value is excluded."
        refuse(errors)

    def prepare(self, before: dict[str, Any]) -> None:
        if "sample" in before:
            refuse({"sample": "A value cannot move to another sample."})
        if self.sample.from_records:
            refuse(
                {
                    "sample": f"“{self.sample}” is taken from the stage's records, and has no values of its own."
                }
            )
        rows, units = self.sample.size(without=self.pk)
        if error := rules.size_error(rows + 1, units + self.count):
            refuse({"count": error})


class Analysis(StoredResult):
    """A sample's latest result. `revision` is the product's revision at which its inputs last held."""

    sample = models.OneToOneField(Sample, models.CASCADE, primary_key=True, related_name="analysis")
    software_version = models.CharField(max_length=50)
    inputs_digest = models.CharField(max_length=64)
    computed_at = models.DateTimeField()
    details = models.JSONField()  # The plot and the other models, which lists do not load.


class Requirement(Tracked):
    """What a sample and its namesakes must show. It is the product's, so that it outlives any one of them."""

    parent_field = "product"
    program_path = "product__program"

    product = models.ForeignKey(Product, models.CASCADE, related_name="life_requirements")
    sample = models.ForeignKey(
        Sample,
        models.CASCADE,
        related_name="+",
        help_text="It is judged on the latest stage that has values in a sample of this name and unit.",
    )
    measure = models.CharField(max_length=20, choices=[(name, name) for name in REQUIRABLE])
    at = models.FloatField(
        null=True,
        blank=True,
        help_text="As in a question: a share (0.9 for B10 life), a time, or null for a mean.",
    )
    required = models.FloatField(help_text="A time in the sample's unit, or a share such as 0.95.")
    unchanged_until = models.ForeignKey(
        Stage,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="An earlier stage's sample stands for later stages up to this one, as nothing that it tests "
        "has changed.",
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = "life requirement"

    def __str__(self) -> str:
        return self.goal.name

    def get_absolute_url(self) -> str:
        return reverse("product-samples", args=[self.product_id]) + f"#requirement-{self.pk}"

    @property
    def goal(self) -> Goal:
        purpose = self.sample.purpose
        measure = MEASURES[purpose][self.measure]
        return Goal(purpose, measure, self.at, self.required, self.sample.unit, self.sample.name)

    def clean(self) -> None:
        if self.sample.stage.product_id != self.product_id or self.sample.purpose not in TIMES:
            refuse({"sample": "Choose a life or repair time sample of this product."})
        errors = goal_errors(self.sample.purpose, self.measure, self.at, self.required)
        if self.unchanged_until and self.unchanged_until.product_id != self.product_id:
            errors["unchanged_until"] = "Choose a stage of this product."
        refuse(errors)

    def prepare(self, before: dict[str, Any]) -> None:
        if not before and self.product.life_requirements.count() >= rules.MAX_REQUIREMENTS_PER_PRODUCT:
            refuse(
                {
                    "sample": f"A product can have at most {rules.MAX_REQUIREMENTS_PER_PRODUCT} life requirements."
                }
            )


class Judgement(StoredResult):
    requirement = models.OneToOneField(Requirement, models.CASCADE, related_name="judgement")
