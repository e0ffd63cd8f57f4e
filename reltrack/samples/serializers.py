"""The shapes of samples, their values and their results in the API."""

from typing import Any

from rest_framework import serializers

from reltrack.api.records import BOOKKEEPING, RecordSerializer, StrictSerializer
from reltrack.api.typed import serializer_of
from reltrack.imports.outcomes import same_file
from reltrack.imports.serializers import UploadSerializer
from reltrack.programs.models import Tracked
from reltrack.samples import importing, rules
from reltrack.samples.models import Observation, Requirement, Sample
from reltrack.samples.questions import MAX_QUESTIONS, MEASURE_NAMES
from reltrack.samples.types import RequirementResult, SampleResult

_READER_OPTIONS = (
    "stage",
    "columns",
    "sheet",
    "one_means",
    "decimal",
    "encoding",
    "duration",
    "totals",
    "meanings",
    "count_column",
    "found_at",
    "read_counts",
)


class SampleQuestionSerializer(StrictSerializer):
    measure = serializers.ChoiceField(MEASURE_NAMES)
    at = serializers.FloatField(
        required=False, help_text="A share such as 0.9, or a value in the sample's unit."
    )
    up_to = serializers.FloatField(required=False, help_text="For `within`: the band's upper end.")


class SampleSerializer(RecordSerializer):
    product = serializers.IntegerField(source="stage.product_id", read_only=True)
    questions = serializers.ListField(
        child=SampleQuestionSerializer(),
        required=False,
        max_length=MAX_QUESTIONS,
        help_text="The first is charted across stages. With none, the usual ones are answered.",
    )

    class Meta:
        model = Sample
        fields = [
            *["id", "product", "stage", "name", "purpose", "unit", "source", "stopped_by_clock", "note"],
            *["finished", "model", "shape", "confidence", "questions", "against_sample", "against_mean"],
            *["against_deviation", *BOOKKEEPING],
        ]


class ObservationSerializer(RecordSerializer):
    failed = serializers.BooleanField(help_text="False for a suspended unit.")

    class Meta:
        model = Observation
        fields = [
            *["id", "sample", "value", "failed", "count", "serial", "note", "excluded", "exclusion_reason"],
            *["last_seen_working", *BOOKKEEPING],
        ]


class RequirementSerializer(RecordSerializer):
    product = serializers.IntegerField(source="product_id", read_only=True)

    class Meta:
        model = Requirement
        fields = ["id", "product", "sample", "measure", "at", "required", "unchanged_until", *BOOKKEEPING]

    def create(self, validated_data: dict[str, Any]) -> Tracked:
        return super().create(validated_data | {"product": validated_data["sample"].stage.product})


def _decisions() -> dict[str, serializers.Field]:
    return {
        "existing": serializers.CharField(
            required=False,
            allow_blank=True,
            max_length=20,
            help_text="If the sample has values: `add`, `replace`, or the id of the one import to replace.",
        ),
        "same_file": serializers.ChoiceField(
            list(same_file.CHOICES.items()), required=False, allow_blank=True
        ),
    }


class SampleUploadSerializer(UploadSerializer):
    """Options may also be given in the query string."""

    def get_fields(self) -> dict[str, serializers.Field]:
        usual = super().get_fields()
        usual["stage"].help_text = "In a table of several stages, the one to read, if not the sample's."
        unit = serializers.ChoiceField(list(importing.SAME_UNIT.items()), required=False, allow_blank=True)
        kept = {name: usual[name] for name in ("file", "dry_run", "background", *_READER_OPTIONS)}
        return kept | _decisions() | {"unit": unit}


class PostedValueSerializer(StrictSerializer):
    value = serializers.FloatField(min_value=-rules.LARGEST_VALUE, max_value=rules.LARGEST_VALUE)
    failed = serializers.BooleanField(default=True, help_text="False for a suspended unit.")
    last_seen_working = serializers.FloatField(
        default=None,
        allow_null=True,
        help_text="For a failure found at an inspection: the last one that it passed, or 0 if none.",
    )
    count = serializers.IntegerField(default=1, min_value=1, max_value=rules.MAX_UNITS)
    serial = serializers.CharField(default="", allow_blank=True, max_length=200)
    note = serializers.CharField(default="", allow_blank=True, max_length=2000)


class PostedValuesSerializer(StrictSerializer):
    values = serializers.ListField(child=PostedValueSerializer(), min_length=1, max_length=rules.MAX_ROWS)
    dry_run = serializers.BooleanField(default=False, help_text="Answer with the preview, and store nothing.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | _decisions()


SampleResultSerializer = serializer_of(SampleResult)
RequirementResultSerializer = serializer_of(RequirementResult)
