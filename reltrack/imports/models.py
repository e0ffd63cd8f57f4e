from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone


class Status(models.TextChoices):
    READING = "reading", "Being read"
    INVALID = "invalid", "Cannot be read yet"
    NEEDS_DECISION = "needs_decision", "Needs a decision"
    NOTHING_NEW = "nothing_new", "Nothing new"
    READY = "ready", "Not yet confirmed"
    STORING = "storing", "Being stored"
    STORED = "stored", "Stored"
    UNDONE = "undone", "Undone"


BUSY = (Status.READING, Status.STORING)
KEPT = (Status.STORED, Status.UNDONE)  # With any other status an import is a draft, and has changed nothing.


class Import(models.Model):
    """One upload: its files, who sent it, how it was read and what it did."""

    program_path = "product__program"

    product = models.ForeignKey("programs.Product", models.CASCADE, related_name="imports")
    content = models.CharField(max_length=20, default="outcomes")  # The `name` of a `contents.Content`.
    # Set once it is stored. Until then the option `source` has the name.
    source = models.ForeignKey("programs.Source", models.RESTRICT, null=True, related_name="imports")
    name = models.CharField(max_length=250)
    status = models.CharField(max_length=20, choices=Status, default=Status.READING, db_index=True)
    sender = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    sent_by = models.CharField(max_length=150)
    sent_at = models.DateTimeField(default=timezone.now)
    options = models.JSONField(default=dict)  # The reader's options, and the answers to decisions.
    asked = models.JSONField(default=dict)  # Each question so far by its option, so that answers can change.
    report = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    signature = models.CharField(max_length=64, blank=True)  # Of the plan that the report describes.
    # Raised whenever a draft is given new work, so that a slow task cannot overwrite a newer result.
    attempt = models.PositiveIntegerField(default=0)
    change = models.OneToOneField("programs.Change", models.RESTRICT, null=True, related_name="+")
    # The imports that this one left rows out for, or corrected. They cannot be undone before it.
    relies_on = models.ManyToManyField("self", symmetrical=False, related_name="relied_on_by")
    undone_by = models.CharField(max_length=150, blank=True)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @property
    def busy(self) -> bool:
        return self.status in BUSY

    @property
    def is_draft(self) -> bool:
        return self.status not in KEPT

    @property
    def confirmable(self) -> bool:
        """A new source's first preview is whole before its mode is said, so one step can do both."""
        return self.status == Status.READY or (self.status == Status.NEEDS_DECISION and bool(self.signature))

    @property
    def source_name(self) -> str | None:
        return self.source.name if self.source else self.options.get("source")

    @property
    def label(self) -> str:
        """Tells it from other imports of the same name."""
        return (
            f"“{self.name}” (import {self.pk}, {timezone.localtime(self.sent_at):%Y-%m-%d}, {self.sent_by})"
        )


class Receipt(models.Model):
    """The answer that a request with an `Idempotency-Key` was given."""

    product = models.ForeignKey("programs.Product", models.CASCADE, related_name="+")
    key = models.CharField(max_length=64)  # A digest of the key, its sender, and its source or sample.
    files = models.CharField(max_length=64)  # A digest of their bytes.
    options = models.JSONField()
    upload = models.ForeignKey(Import, models.CASCADE, null=True, related_name="+")
    answer = models.JSONField(encoder=DjangoJSONEncoder)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "key"], name="receipt_key_unique")]

    def __str__(self) -> str:
        return self.key


class Original(models.Model):
    """A file as it was sent."""

    upload = models.ForeignKey(Import, models.CASCADE, related_name="files")
    name = models.CharField(max_length=250)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Chunk(models.Model):
    """A compressed piece of an original. Database drivers copy a value several times over."""

    original = models.ForeignKey(Original, models.CASCADE, related_name="chunks")
    data = models.BinaryField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"piece {self.pk}"


class Fingerprint(models.Model):
    """A file, or a member of a zip, whose records an import took."""

    upload = models.ForeignKey(Import, models.CASCADE, related_name="fingerprints")
    of_bytes = models.CharField(max_length=64, db_index=True)
    of_reading = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.of_bytes


CARRIED = "Carried over from the record that this one replaces."  # A reason in the history.
WAS_DELETED = {"deleted": [True, True]}  # The fields of a withdrawal that found its record deleted already.


class Correction(models.Model):
    """What an import did to a record that was there before it."""

    upload = models.ForeignKey(Import, models.CASCADE, related_name="corrections")
    outcome = models.ForeignKey("programs.Outcome", models.CASCADE, related_name="+")
    fields = models.JSONField(default=dict, encoder=DjangoJSONEncoder)  # Name -> [before, after].
    withdrawn = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"correction of record {self.outcome_id}"
