"""The planner's what-if figures. They travel in the address."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from reltrack.planner import classical
from reltrack.planner.chances import MOST_STAGES, PlannedStage, figure_errors
from reltrack.planner.targets import NEW_STAGE, open_to_planning
from reltrack.programs.models import Product, Stage
from reltrack.web.forms import AmountField, target_field


def _value_field(product: Product, **options: Any) -> forms.Field:
    return target_field(product.timed, required=False, **options)


class RecommendationForm(forms.Form):
    def __init__(self, product: Product, query: QueryDict) -> None:
        super().__init__(query)
        self.fields["hoped_value"] = _value_field(
            product,
            label=f"Hoped-for MTBF ({product.time_unit})" if product.timed else "Hoped-for reliability",
        )
        choices = [
            *((stage.pk, stage.name) for stage in open_to_planning(product)),
            (NEW_STAGE, "A new stage"),
        ]
        # `recommend` checks the stage, and can say why one is refused.
        self.fields["stage"] = forms.CharField(
            label="Stage", required=False, widget=forms.Select(choices=choices)
        )

    def show(self, hoped_value: str, stage_id: int | None) -> None:
        """Show what was taken for the fields that were left empty."""
        self.fields["hoped_value"].widget.attrs["placeholder"] = hoped_value
        self.data = {"hoped_value": self.data.get("hoped_value", ""), "stage": stage_id or NEW_STAGE}


class PlanForm(forms.Form):
    """A row for each stage of the baseline, and always an empty one for a further stage."""

    def __init__(self, product: Product, stages: Sequence[Stage], query: QueryDict) -> None:
        super().__init__(query if "size_1" in query else None)
        self.product = product
        self.plan: list[PlannedStage] = []
        typed = [n for n in range(1, MOST_STAGES + 1) if query.get(f"size_{n}") or query.get(f"value_{n}")]
        count = min(max([len(stages), *typed]) + 1, MOST_STAGES)
        self.names = [stage.name for stage in stages[:count]]
        self.names += [f"Further stage {n}" for n in range(1, count - len(self.names) + 1)]
        size, value = ("Test time", "Assumed MTBF") if product.timed else ("Trials", "Assumed reliability")
        for n, name in enumerate(self.names, start=1):
            self.fields[f"size_{n}"] = AmountField(required=False, label=f"{size} of {name}")
            self.fields[f"value_{n}"] = _value_field(product, label=f"{value} of {name}")
        for n, stage in enumerate(stages[:count], start=1):
            self.initial[f"size_{n}"] = stage.planned_size
            self.initial[f"value_{n}"] = stage.planned_value

    def rows(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for n, name in enumerate(self.names, start=1):
            yield name, [self[f"size_{n}"], self[f"value_{n}"]]

    def clean(self) -> None:
        for n in range(1, len(self.names) + 1):
            names = {"planned_size": f"size_{n}", "planned_value": f"value_{n}"}
            if any(name in self.errors for name in names.values()):
                continue
            size, value = (self.cleaned_data[name] for name in names.values())
            for figure, messages in figure_errors(self.product, size, value).items():
                self.add_error(names[figure], messages[0])
            if size is not None and value is not None:
                self.plan.append(PlannedStage(size, value))
            elif size is not None or value is not None:
                missing = f"size_{n}" if size is None else f"value_{n}"
                self.add_error(missing, "Give both figures, or neither to leave the stage out.")


class ClassicalForm(forms.Form):
    def __init__(self, product: Product, query: QueryDict) -> None:
        super().__init__(query if "max_failures" in query or "assumed_value" in query else None)
        self.fields["assumed_value"] = _value_field(
            product,
            label=f"Assumed MTBF ({product.time_unit})" if product.timed else "Assumed reliability",
            initial=classical.planned_final_value(product),
        )
        self.fields["max_failures"] = forms.IntegerField(
            label="Most failures to allow",
            required=False,
            min_value=0,
            max_value=classical.MOST_FAILURES,
            initial=classical.USUAL_FAILURES,
        )
