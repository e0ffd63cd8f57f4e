"""The shapes of a growth model and a plan, for the schema. `compute` and `plans` make the values."""

from typing import Any

from rest_framework import serializers

from reltrack.growth_models import plans, wording
from reltrack.programs.choices import Kind, TimeUnit


def _optional(meaning: str) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=meaning)


class GrowthPlanInputSerializer(serializers.Serializer):
    curve = serializers.ChoiceField(list(plans.CURVES))
    dry_run = serializers.BooleanField(default=False, help_text="Answer with the plan, and store nothing.")

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name, parameter in plans.PARAMETERS.items():
            curves = " and ".join(curve for curve in plans.CURVES if name in plans.parameters_of(curve))
            fields[name] = serializers.FloatField(required=False, help_text=f"For {curves}. {parameter.help}")
        return fields


class GrowthPlanStageSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    time = _optional("Its planned time, or else its time so far. Null from the first stage with neither.")
    ends_at = _optional("Cumulative test time.")
    planned_value = _optional("The curve's average MTBF over the stage, to four digits.")


class GrowthPlanPointSerializer(serializers.Serializer):
    at = serializers.FloatField(help_text="Cumulative test time.")
    failures = serializers.FloatField()
    mtbf = serializers.FloatField()


class GrowthPlanSerializer(serializers.Serializer):
    curve = serializers.ChoiceField(list(plans.CURVES))
    parameters = serializers.DictField(child=serializers.FloatField())
    reaches_requirement_at = _optional("Cumulative test time. Null if never, or without a requirement.")
    growth_potential = _optional("PM2 only: the MTBF that endless testing would approach.")
    stages = GrowthPlanStageSerializer(many=True)
    points = GrowthPlanPointSerializer(many=True)


class GrowthFitTestSerializer(serializers.Serializer):
    name = serializers.CharField()
    statistic = serializers.FloatField()
    p_value = serializers.FloatField()
    degrees_of_freedom = serializers.IntegerField(allow_null=True)
    rejected = serializers.BooleanField(help_text="The p-value is below 0.05.")


class GrowthTrendTestSerializer(serializers.Serializer):
    name = serializers.CharField()
    statistic = serializers.FloatField()
    p_growth = serializers.FloatField(help_text="One-sided.")
    p_decline = serializers.FloatField(help_text="One-sided.")


class GrowthStageSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    tested = serializers.FloatField(help_text="Its own test time, or trials.")
    failures = serializers.IntegerField()
    ends_at = serializers.FloatField()
    cumulative_failures = serializers.IntegerField()
    observed = _optional("Its own MTBF, or reliability. Null if unbounded.")
    planned_value = _optional("As stored on the stage.")


class ObservedFailuresSerializer(serializers.Serializer):
    at = serializers.FloatField()
    failures = serializers.IntegerField(help_text="Cumulative.")


class FittedPointSerializer(serializers.Serializer):
    at = serializers.FloatField(help_text="Cumulative test time, or trials.")
    failures = serializers.FloatField(help_text="Expected by then.")
    failures_lower = serializers.FloatField()
    failures_upper = serializers.FloatField()
    estimate = serializers.FloatField(help_text="MTBF, or reliability.")
    lower_limit = serializers.FloatField()
    upper_limit = serializers.FloatField()


class GrowthModelSerializer(serializers.Serializer):
    stale = serializers.BooleanField(help_text="The data has changed since this was fitted.")
    error = serializers.CharField(allow_null=True, help_text="Why the latest recomputation failed.")
    revision = serializers.IntegerField(allow_null=True, help_text="The product's, when this was fitted.")
    computed_at = serializers.DateTimeField(allow_null=True)
    summary = serializers.CharField(help_text="The findings in words.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="What the fit rests on.")
    model = serializers.ChoiceField(list(wording.MODELS), allow_null=True, help_text="Null without a fit.")
    reason = serializers.CharField(allow_null=True, help_text="Why there is no fit.")
    times_unknown_because = serializers.CharField(allow_null=True, help_text="Why stage totals are fitted.")
    pooled_stages = serializers.ListField(child=serializers.CharField(), help_text="With units side by side.")
    kind = serializers.ChoiceField(Kind.values)
    confidence = serializers.FloatField(help_text="Of every limit, one-sided.")
    requirement = _optional("A reliability, or an MTBF.")
    time_unit = serializers.ChoiceField(TimeUnit.values, allow_null=True)
    baseline = serializers.CharField(allow_null=True, help_text="The stage at which the clock restarts.")
    tested = serializers.FloatField(help_text="Test time, or trials, on the current baseline.")
    failures = serializers.IntegerField()
    excluded_records = serializers.IntegerField()
    stopped_at = serializers.ChoiceField(["time", "failure"], allow_null=True)
    limits_are_exact = serializers.BooleanField(allow_null=True, help_text="Those in `curve` never are.")
    trend = serializers.ChoiceField(list(wording.TRENDS), allow_null=True)
    beta = _optional("Maximum likelihood. Below 1 means growth.")
    beta_lower = _optional("At `confidence`.")
    beta_upper = _optional("At `confidence`.")
    beta_unbiased = _optional("Bias-corrected. Only with known failure times.")
    scale = _optional("λ, by maximum likelihood.")
    estimate = _optional("The MTBF now, or the latest stage's reliability, by maximum likelihood.")
    lower_limit = _optional("On `estimate`. Not rounded, and not the limit of the verdict.")
    upper_limit = _optional("On `estimate`.")
    mtbf_bias_corrected = _optional("From `beta_unbiased`.")
    further_testing = _optional("Time, or trials, until `estimate` meets the requirement. Null if never.")
    fit_test = GrowthFitTestSerializer(allow_null=True)
    trend_tests = GrowthTrendTestSerializer(many=True)
    stages = GrowthStageSerializer(many=True, help_text="Those of the current baseline that have results.")
    observed = ObservedFailuresSerializer(many=True, help_text="At most 200 failures, or the stages' ends.")
    curve = FittedPointSerializer(many=True)
    plan = GrowthPlanSerializer(allow_null=True)
