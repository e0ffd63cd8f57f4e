"""The shapes of an upload and of an import in the API."""

import json
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from reltrack.imports import drafts, sources
from reltrack.imports.contents import READER_OPTIONS
from reltrack.imports.models import Import, Original, Status
from reltrack.imports.outcomes.content import DECISIONS
from reltrack.programs.models.source import Source
from reltrack.readers import MAX_ORDER_LENGTH
from reltrack.readers.limits import MAX_NAME_LENGTH
from reltrack.readers.model import CHOICES, STAGE_ORDERS, tidy

_LONG = {"columns": 100_000, "stage_order": MAX_ORDER_LENGTH}
_HELP = {
    "source": "Where the results come from, such as a master sheet or a station. It is created if need be.",
    "mode": "What the source's files are. It is needed once, and then remembered.",
    "change_mode": "Confirms a `mode` other than the source's.",
    "earlier_uploads": "Which imports without a source were this source's: `all`, `alike`, `none` or an id.",
    "as_before": "Whether the source's answers hold for a file with other columns than its earlier ones.",
    "known_units": "Where units are counted, what to do with those that the source has sent before.",
    "stage_order": f"The stages' names as a row of CSV, oldest first; or one of: {', '.join(STAGE_ORDERS)}.",
    "stage": "The stage of records that name none, such as a station's reports. It is created if need be.",
    "columns": 'A JSON object from header to field, such as {"Verdict": "result", "Run": "ignore"}.',
    "sheet": "The workbook's sheet, or * for all.",
    "encoding": "Such as utf-8 or gb18030.",
    "repeated_import": "Where a file resembles several imports, the id of the one it repeats, or `any`.",
    "clock_start": "In a failure log, the reading of the clock when this log begins.",
}


@extend_schema_field(OpenApiTypes.BINARY)
class _File(serializers.FileField):
    pass


class UploadSerializer(serializers.Serializer):
    """Options may also be given in the query string."""

    file = _File(allow_empty_file=True, help_text="Repeat it to send several files as one import.")
    dry_run = serializers.BooleanField(default=False, help_text="Answer with the preview, and store nothing.")
    background = serializers.BooleanField(
        default=False, help_text="Answer 202 at once; read the import until its status is not `storing`."
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        choices = CHOICES | DECISIONS
        for name in ("source", *DECISIONS, *READER_OPTIONS):
            optional: dict[str, Any] = {"required": False, "allow_blank": True, "help_text": _HELP.get(name)}
            if offered := choices.get(name):
                fields[name] = serializers.ChoiceField(list(offered.items()), **optional)
            else:
                fields[name] = serializers.CharField(max_length=_LONG.get(name, MAX_NAME_LENGTH), **optional)
        return fields

    def to_internal_value(self, data: Any) -> Any:
        # A misspelt `dry_run` must not store the file.
        if unknown := sorted(data.keys() - self.fields.keys()):
            raise serializers.ValidationError({name: ["There is no such option."] for name in unknown})
        return super().to_internal_value(data)

    def validate_source(self, name: str) -> str:
        if name and not tidy(name):
            raise serializers.ValidationError("A source needs a visible name.")
        return tidy(name)

    def validate_columns(self, text: str) -> dict[str, str]:
        try:
            mapping = json.loads(text or "{}")
            texts = "".join([*mapping, *mapping.values()]).encode()
        except (ValueError, TypeError, AttributeError, RecursionError):
            texts = b"\0"
        if b"\0" in texts:
            raise serializers.ValidationError(f"Give this as text. {_HELP['columns']}")
        return mapping


class ImportErrorSerializer(serializers.Serializer):
    file = serializers.CharField(allow_blank=True)
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_blank=True)
    message = serializers.CharField()


class ImportChoiceSerializer(serializers.Serializer):
    value = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]


class ImportQuestionSerializer(serializers.Serializer):
    option = serializers.CharField()
    message = serializers.CharField()
    choices = ImportChoiceSerializer(many=True)


class ImportReadingSerializer(ImportQuestionSerializer):
    chosen = serializers.CharField(allow_null=True)


class ImportColumnSerializer(serializers.Serializer):
    header = serializers.CharField(allow_blank=True)
    field = serializers.CharField(allow_null=True)
    examples = serializers.ListField(child=serializers.CharField(allow_blank=True))


class ImportFileSerializer(serializers.ModelSerializer):
    class Meta:
        model = Original
        fields = ["id", "name", "size", "sha256"]


def _count(name: str, meaning: str) -> serializers.IntegerField:
    return serializers.IntegerField(source=f"report.{name}", default=0, help_text=meaning)


class ImportListSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null if nothing was kept.")
    product = serializers.IntegerField(source="product_id")
    content = serializers.CharField()
    name = serializers.CharField(allow_blank=True)
    source = serializers.CharField(source="source_name", allow_null=True)  # type: ignore[assignment]
    mode = serializers.CharField(source="report.mode", allow_null=True, help_text="`add` or `replace`.")
    status = serializers.ChoiceField(Status.choices)
    detail = serializers.CharField(source="report.detail", default="", allow_blank=True)
    sent_by = serializers.CharField()
    sent_at = serializers.DateTimeField()
    undone_by = serializers.CharField(allow_blank=True)
    undone_at = serializers.DateTimeField(allow_null=True)
    added = _count("added", "New records.")
    corrected = _count("corrected", "Stored records that it changes.")
    withdrawn = _count("withdrawn", "Stored records that it replaces.")
    already_stored = _count("already_stored", "Rows left out because the product has them.")


class ImportSerializer(ImportListSerializer):
    files = serializers.SerializerMethodField()
    options = serializers.DictField()
    percent_done = serializers.SerializerMethodField()
    errors = ImportErrorSerializer(source="report.errors", many=True, default=list)  # type: ignore[assignment]
    error_count = _count("error_count", "All errors; only the first are listed.")
    questions = ImportQuestionSerializer(source="report.questions", many=True, default=list)
    notices = serializers.ListField(source="report.notices", child=serializers.CharField(), default=list)
    columns = ImportColumnSerializer(source="report.columns", many=True, default=list)
    counted = serializers.CharField(
        source="report.counted", default="", allow_blank=True, help_text="How the rows were counted."
    )
    changeable = ImportReadingSerializer(
        source="report.changeable", many=True, default=list, help_text="Other ways to read the files."
    )
    stage_order = serializers.ListField(
        source="report.stage_order",
        child=serializers.CharField(),
        default=list,
        help_text="All of the product's stages afterwards, oldest first.",
    )
    withdrawals = serializers.ListField(
        source="report.withdrawals", child=serializers.DictField(), default=list, help_text="The first 100."
    )
    new_stages = serializers.ListField(
        source="report.new_stages", child=serializers.CharField(), default=list
    )
    stages = serializers.ListField(
        source="report.stages",
        child=serializers.DictField(),
        default=list,
        help_text="Each stage's totals, `before` and `after`.",
    )
    corrections = serializers.ListField(
        source="report.corrections",
        child=serializers.DictField(),
        default=list,
        help_text="The first 100, each with the old and the new value of its `fields`.",
    )
    before = serializers.DictField(
        source="report.before",
        allow_null=True,
        help_text="In a preview, the verdict and limit as they stand.",
    )
    after = serializers.DictField(
        source="report.after", allow_null=True, help_text="In a preview, the verdict and limit to come."
    )

    @extend_schema_field(ImportFileSerializer(many=True))
    def get_files(self, upload: Import) -> Any:
        return ImportFileSerializer(upload.files.all() if upload.pk else [], many=True).data

    def get_percent_done(self, upload: Import) -> int | None:
        return drafts.percent_done(upload)


class SourceSerializer(serializers.ModelSerializer):
    imports = serializers.IntegerField(source="import_count", help_text="How many are stored.")
    last_import_at = serializers.DateTimeField(allow_null=True)
    answers = serializers.SerializerMethodField(help_text="The options that its next upload starts from.")

    class Meta:
        model = Source
        fields = ["id", "product", "name", "mode", "imports", "last_import_at", "answers"]

    def get_answers(self, source: Source) -> dict[str, Any]:
        return sources.remembered(source)


class ImportRefusalSerializer(serializers.Serializer):
    detail = serializers.CharField()
