from rest_framework import serializers

from reltrack.api.records import BOOKKEEPING, RecordSerializer
from reltrack.programs.models import Outcome, Product, Program, Stage


class ProgramSerializer(RecordSerializer):
    class Meta:
        model = Program
        fields = ["id", "name", "description", *BOOKKEEPING]


class ProductSerializer(RecordSerializer):
    class Meta:
        model = Product
        fields = [
            *["id", "program", "name", "description", "kind", "confidence", "method"],
            *["requirement", "mission_time", "time_unit", "revision", *BOOKKEEPING],
        ]


class StageSerializer(RecordSerializer):
    class Meta:
        model = Stage
        fields = [
            *["id", "product", "name", "position", "what_changed", "start_date", "end_date"],
            *[
                "planned_size",
                "planned_value",
                "closed",
                "stopped_on_results",
                "starts_baseline",
                *BOOKKEEPING,
            ],
        ]


class OutcomeSerializer(RecordSerializer):
    product = serializers.IntegerField(source="stage.product_id", read_only=True)
    time = serializers.DecimalField(max_digits=None, decimal_places=None, required=False, allow_null=True)

    class Meta:
        model = Outcome
        fields = [
            *["id", "product", "stage", "trials", "time", "failures", "ended_in_failure", "date", "lab"],
            *["serial", "record_id", "failure_mode", "note", "excluded", "exclusion_reason", *BOOKKEEPING],
        ]
