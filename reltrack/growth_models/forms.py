from typing import Any

from django import forms

from reltrack.growth_models import plans
from reltrack.web.forms import FractionField


class PlanForm(forms.Form):
    """The parameters of one curve. It only parses them: `plans.make_plan` has the rules."""

    def __init__(self, curve: str, time_unit: str, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        for name in plans.parameters_of(curve):
            parameter = plans.PARAMETERS[name]
            label = f"{parameter.label} ({time_unit})" if parameter.is_time else parameter.label
            field = forms.FloatField if parameter.is_time else FractionField
            self.fields[name] = field(label=label, help_text=parameter.help)
