"""The shape of an assessment, for the schema. A test holds it to what `assessments.compute` gives."""

from rest_framework import serializers

from reltrack.programs.choices import Kind, Method, TimeUnit

STATUSES = ["demonstrated", "on_course", "short", "not_shown_yet", "no_requirement", "no_data"]
VERDICTS = ["demonstrated", "not_demonstrated", "below_requirement", "no_requirement", "no_data"]


def _figure(meaning: str) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=meaning)


class StageAssessmentSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True)
    name = serializers.CharField()
    what_changed = serializers.CharField(allow_blank=True)
    closed = serializers.BooleanField()
    stopped_on_results = serializers.BooleanField(allow_null=True)
    starts_baseline = serializers.BooleanField()
    date = serializers.DateField(allow_null=True, help_text="Where the stage stands on a chart by date.")
    last_record_date = serializers.DateField(allow_null=True)
    planned_size = _figure("Trials, or test time.")
    planned_value = _figure("The reliability, or MTBF, that the plan expects.")
    records = serializers.IntegerField(help_text="Those that count.")
    excluded_records = serializers.IntegerField()
    trials = serializers.IntegerField(allow_null=True, help_text="Null for a timed product.")
    time = _figure("Null for a pass/fail product.")
    failures = serializers.IntegerField()
    observed = _figure("The reliability, or MTBF, of this stage's records alone.")
    estimate = _figure(
        "Given that no stage is worse than the one before. Null without data, or if unbounded."
    )
    lower_limit = _figure("From this stage and the earlier ones of its baseline.")
    classical_lower_limit = _figure("From this stage alone.")


class DeclineSerializer(serializers.Serializer):
    significant = serializers.BooleanField()
    p_value = serializers.FloatField()
    stages_pooled = serializers.IntegerField()


class HeadlineSerializer(serializers.Serializer):
    estimate = _figure("The latest stage's own, where it contradicts the pooled one.")
    lower_limit = _figure("The limit that `status` rests on.")
    stage_alone = serializers.BooleanField(help_text="The test for a decline fired, so history is left out.")


class FurtherTestingSerializer(serializers.Serializer):
    more_failures = serializers.IntegerField()
    size = serializers.FloatField(help_text="Trials, the failed ones included, or time.")


class NextStepSerializer(serializers.Serializer):
    action = serializers.CharField(help_text="Such as test, finish, plan, fix or close.")
    sentence = serializers.CharField()
    stage = serializers.CharField(
        allow_null=True, help_text="The stage to act on. Null for one yet to be added."
    )
    new_baseline = serializers.BooleanField(help_text="That stage must first start a new baseline.")
    options = FurtherTestingSerializer(many=True, help_text="Any one of these demonstrates the requirement.")
    fix_likely = serializers.BooleanField()


class AssessmentSerializer(serializers.Serializer):
    stale = serializers.BooleanField(help_text="The data has changed since this was computed.")
    error = serializers.CharField(allow_null=True, help_text="Why the latest recomputation failed.")
    revision = serializers.IntegerField(allow_null=True, help_text="The product's, when this was computed.")
    computed_at = serializers.DateTimeField(allow_null=True)
    status = serializers.ChoiceField(STATUSES, help_text="Of the requirement on reliability or MTBF.")
    overall_status = serializers.ChoiceField(
        STATUSES,
        allow_null=True,
        help_text="The worst of all its requirements, as on pages. Null while a life requirement is stale.",
    )
    summary = serializers.CharField(help_text="The status in words.")
    headline = HeadlineSerializer(help_text="The figures that pages lead with.")
    next_step = NextStepSerializer(allow_null=True)
    further_testing = FurtherTestingSerializer(
        many=True, allow_null=True, help_text="Under the sequential method: for 0, 1 and 2 more failures."
    )
    verdict = serializers.ChoiceField(
        VERDICTS, help_text="`lower_limit` and `estimate` against the requirement."
    )
    provisional = serializers.BooleanField(help_text="The latest stage is still open.")
    kind = serializers.ChoiceField(Kind.values)
    method = serializers.ChoiceField(Method.values)
    method_changed_after_data = serializers.BooleanField()
    confidence = serializers.FloatField(help_text="One-sided.")
    requirement = _figure("A reliability, or an MTBF.")
    mission_time = _figure("In `time_unit`.")
    time_unit = serializers.ChoiceField(TimeUnit.values, allow_null=True)
    latest_stage = serializers.CharField(allow_null=True, help_text="The stage that the figures are about.")
    latest_stage_id = serializers.IntegerField(allow_null=True)
    estimate = _figure("The reliability, or MTBF. Null without data, or if unbounded.")
    lower_limit = _figure("By `method`, at `confidence`. Not rounded.")
    classical_lower_limit = _figure("From the latest stage alone.")
    own_lower_limit = _figure(
        "From the latest stage alone: sequential under that method, otherwise classical."
    )
    own_upper_limit = _figure("The latest stage's classical upper limit. Null if unbounded.")
    classical_extra_testing = _figure(
        "The further trials, or time, without a failure that the latest stage alone would need for this limit."
    )
    mission_reliability = _figure("Over `mission_time`.")
    mission_reliability_lower_limit = _figure("Over `mission_time`.")
    behind_plan = serializers.BooleanField()
    decline = DeclineSerializer(allow_null=True, help_text="Is the latest stage worse than earlier ones?")
    warnings = serializers.ListField(child=serializers.CharField())
    regression = serializers.CharField(allow_null=True, help_text="A decline that the baseline set aside.")
    notes = serializers.ListField(child=serializers.CharField())
    stages = StageAssessmentSerializer(many=True, help_text="Oldest first.")
    software_version = serializers.CharField()
