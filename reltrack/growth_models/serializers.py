from typing import Any

from rest_framework import serializers

from reltrack.api.typed import serializer_of
from reltrack.growth_models import plans, types


class GrowthPlanInputSerializer(serializers.Serializer):
    curve = serializers.ChoiceField(list(plans.CURVES))
    dry_run = serializers.BooleanField(default=False, help_text="Answer with the plan, and store nothing.")

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name, parameter in plans.PARAMETERS.items():
            curves = " and ".join(curve for curve in plans.CURVES if name in plans.parameters_of(curve))
            fields[name] = serializers.FloatField(required=False, help_text=f"For {curves}. {parameter.help}")
        return fields


GrowthPlanSerializer = serializer_of(types.GrowthPlan)
GrowthModelSerializer = serializer_of(types.GrowthModel, nullable=tuple(types.Figures.__annotations__))
