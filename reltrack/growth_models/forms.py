from typing import Any

from django import forms

from reltrack.growth_models import plans
from reltrack.web.forms import AmountField, FractionField


class PlanForm(forms.Form):
    """The parameters of one curve. It only parses them: `plans.make_plan` has the rules."""

    def __init__(self, curve: str, time_unit: str, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        for name in plans.parameters_of(curve):
            parameter = plans.PARAMETERS[name]
            label = f"{parameter.label} ({time_unit})" if parameter.kind == "time" else parameter.label
            is_amount = parameter.kind in ("time", "trials")
            field = AmountField() if is_amount else FractionField(one_is_all=parameter.kind == "share")
            field.label, field.help_text = label, parameter.help
            self.fields[name] = field
