"""The shapes of samples, their values and their results in the API."""

from typing import Any

from rest_framework import serializers

from reltrack.api.records import RecordSerializer
from reltrack.imports.outcomes import same_file
from reltrack.imports.serializers import UploadSerializer
from reltrack.samples import importing, rules
from reltrack.samples.choices import LifeModel, Purpose
from reltrack.samples.models import Observation, Sample
from reltrack.samples.questions import MAX_QUESTIONS, MEASURE_NAMES
from reltrack.samples.wording import KINDS

_BOOKKEEPING = ["version", "created_at", "updated_at"]
_READER_OPTIONS = ("stage", "columns", "sheet", "one_means", "decimal", "encoding", "duration", "totals")


class _Strict(serializers.Serializer):
    def to_internal_value(self, data: Any) -> Any:
        # A misspelt `failed` must not turn a suspension into a failure.
        if hasattr(data, "keys") and (unknown := sorted(data.keys() - self.fields.keys())):
            raise serializers.ValidationError({name: ["There is no such field."] for name in unknown})
        return super().to_internal_value(data)


class SampleQuestionSerializer(_Strict):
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
            *["model", "shape", "confidence", "questions", "against_sample", "against_mean"],
            *["against_deviation", *_BOOKKEEPING],
        ]


class ObservationSerializer(RecordSerializer):
    failed = serializers.BooleanField(help_text="False for a suspended unit.")

    class Meta:
        model = Observation
        fields = [
            *["id", "sample", "value", "failed", "count", "serial", "note", "excluded", "exclusion_reason"],
            *_BOOKKEEPING,
        ]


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


class PostedValueSerializer(_Strict):
    value = serializers.FloatField(min_value=-rules.LARGEST_VALUE, max_value=rules.LARGEST_VALUE)
    failed = serializers.BooleanField(default=True, help_text="False for a suspended unit.")
    count = serializers.IntegerField(default=1, min_value=1, max_value=rules.MAX_UNITS)
    serial = serializers.CharField(default="", allow_blank=True, max_length=200)
    note = serializers.CharField(default="", allow_blank=True, max_length=2000)


class PostedValuesSerializer(_Strict):
    values = serializers.ListField(child=PostedValueSerializer(), min_length=1, max_length=rules.MAX_ROWS)
    dry_run = serializers.BooleanField(default=False, help_text="Answer with the preview, and store nothing.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | _decisions()


def _number(meaning: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=meaning)


def _text(meaning: str | None = None) -> serializers.CharField:
    return serializers.CharField(allow_null=True, help_text=meaning)


class _Figures(serializers.Serializer):
    estimate = _number("Null where unbounded, as is each limit.")
    lower_limit = _number("Each limit is one-sided.")
    upper_limit = _number()
    kind = serializers.ChoiceField(list(KINDS), allow_null=True)


class SampleAnswerSerializer(_Figures):
    measure = serializers.ChoiceField(MEASURE_NAMES)
    at = _number()
    up_to = _number()
    confidence = serializers.FloatField()
    side = serializers.ChoiceField(["lower", "upper"], help_text="The limit that the summary claims.")
    label = serializers.CharField()  # type: ignore[assignment]
    summary = serializers.CharField()
    cautions = serializers.ListField(child=serializers.CharField())
    reason = _text("Why this question has no answer.")


class SampleParameterSerializer(_Figures):
    name = serializers.CharField()


class BandPointSerializer(_Figures):
    fraction = serializers.FloatField()


class PlotPointSerializer(serializers.Serializer):
    value = serializers.FloatField()
    fraction = serializers.FloatField(
        help_text="The median rank; for a suspension, that of the failure before it."
    )
    count = serializers.IntegerField()
    failed = serializers.BooleanField()


class ProbabilityPlotSerializer(serializers.Serializer):
    points = PlotPointSerializer(many=True)
    thinned = serializers.BooleanField(help_text="Whether points were left out of a large sample.")
    band = BandPointSerializer(many=True)


class ModelRowSerializer(serializers.Serializer):
    model = serializers.ChoiceField(LifeModel.choices)
    shape = _number("An assumed Weibull shape.")
    chosen = serializers.BooleanField()
    aic = _number()
    aic_gap = _number("To the lowest AIC.")
    distance = _number("The largest gap to the Kaplan-Meier estimate.")
    answer = SampleAnswerSerializer(allow_null=True)
    reason = _text("Why this model cannot be fitted.")


class SampleResultSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    stage = serializers.IntegerField()
    stage_name = serializers.CharField()
    stale = serializers.BooleanField(help_text="True from a write until the recomputation lands.")
    error = _text("Why the recomputation failed.")
    revision = serializers.IntegerField(allow_null=True)
    computed_at = serializers.DateTimeField(allow_null=True)
    summary = serializers.CharField()
    reason = _text("Why there are no answers.")
    needs_assumed_shape = serializers.BooleanField(
        help_text="Too few failures: assume a shape, or the exponential."
    )
    purpose = serializers.ChoiceField(Purpose.choices)
    unit = serializers.CharField()
    model = serializers.ChoiceField(LifeModel.choices)
    shape = _number("An assumed Weibull shape.")
    confidence = serializers.FloatField()
    units = serializers.IntegerField()
    failures = serializers.IntegerField()
    censoring = serializers.ChoiceField(["complete", "type_2", "time", "random"], allow_null=True)
    answers = SampleAnswerSerializer(many=True)
    charted = SampleAnswerSerializer(
        allow_null=True, help_text="To the first question of its latest namesake."
    )
    parameters = SampleParameterSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())
    plot = ProbabilityPlotSerializer(allow_null=True)
    models = ModelRowSerializer(many=True)
