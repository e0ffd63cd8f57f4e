"""Forms only parse what was typed. The rules are applied by the write path."""

from typing import Any, ClassVar

from django import forms
from django.db import models
from django.utils.html import format_html

from reltrack.programs.choices import Kind, Method, Role
from reltrack.programs.models import Outcome, Product, Program, Record, Stage
from reltrack.web.forms import DateInput, FractionField

KIND_HELP = {
    Kind.PASS_FAIL: "Each trial succeeds or fails. The measure is reliability: the chance of success.",
    Kind.TIMED: "Units run for a time and failures are counted. The measure is mean time between failures (MTBF).",
}
METHOD_HELP = {
    Method.LEXICOGRAPHIC: "Recommended. Earlier stages lend their evidence, and the limit is never lower than the "
    "classical one. It helps most when the latest stage is small or has no failure.",
    Method.ADAPTIVE: "Gains more when several stages in a row are about equally reliable, but can be lower than "
    "the classical limit after a big improvement.",
    Method.CLASSICAL: "The latest stage alone. Choose it if reliability may fall from stage to stage, or if you "
    "will size a stage from the results of earlier ones.",
}


def _explained(help_by_choice: dict[Any, str]) -> list[tuple[str, str]]:
    return [
        (c.value, format_html("<b>{}</b> <span>{}</span>", c.label, text))
        for c, text in help_by_choice.items()
    ]


def _form_field(field: models.Field, **kwargs: Any) -> forms.Field | None:
    if field.name in {"confidence", "requirement", "planned_value"}:
        kwargs["form_class"] = FractionField
    elif isinstance(field, models.DateField):
        kwargs["widget"] = DateInput(format="%Y-%m-%d")
    elif isinstance(field, models.TextField):
        kwargs["widget"] = forms.Textarea(attrs={"rows": 3})
    elif isinstance(field, models.DecimalField):
        kwargs |= {"max_digits": None, "decimal_places": None}
    return field.formfield(**kwargs)


class RecordForm(forms.Form):
    model: ClassVar[type[Record]]
    field_names: ClassVar[list[str]]

    def __init__(self, data: Any, record: Record, role: Role) -> None:
        """`record` is the one being edited, or an unsaved one that has only its parent."""
        initial = forms.model_to_dict(record, self.field_names)
        super().__init__(data, initial=initial | {"version": record.version}, label_suffix="")
        self.fields = forms.fields_for_model(self.model, self.field_names, formfield_callback=_form_field)
        if record.pk:
            self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput)
        for name in self.field_names:
            if not role.includes(record.role_to_write([name])):
                del self.fields[name]
        self.adapt(record)

    def adapt(self, record: Any) -> None:
        """Fit the fields to the product at hand."""


class ProgramForm(RecordForm):
    model = Program
    field_names = ["name", "description"]


class ProductForm(RecordForm):
    model = Product
    field_names = [
        "name",
        "description",
        "kind",
        "requirement",
        "confidence",
        "time_unit",
        "mission_time",
        "method",
    ]

    def adapt(self, record: Product) -> None:
        self.fields["kind"] = forms.ChoiceField(choices=_explained(KIND_HELP), widget=forms.RadioSelect)
        self.fields["method"] = forms.ChoiceField(
            label="Method for the lower limit",
            choices=_explained(METHOD_HELP),
            widget=forms.RadioSelect,
            help_text="All three are exact. Choose before you see the results: picking the best-looking limit "
            "afterwards breaks its confidence, and a later change is noted on the assessment.",
        )
        self.initial["kind"] = record.kind or Kind.PASS_FAIL


class StageForm(RecordForm):
    model = Stage
    field_names = [
        "name",
        "what_changed",
        "position",
        "start_date",
        "end_date",
        "planned_size",
        "planned_value",
        "closed",
        "starts_baseline",
    ]

    def adapt(self, record: Stage) -> None:
        if "planned_size" in self.fields:
            timed, unit = record.product.timed, record.product.time_unit
            self.fields["planned_size"].label = f"Planned test time ({unit})" if timed else "Planned trials"
            self.fields["planned_value"].label = f"Planned MTBF ({unit})" if timed else "Planned reliability"
            if (size := record.planned_size) is not None and size.is_integer():
                self.initial["planned_size"] = int(size)


class OutcomeForm(RecordForm):
    model = Outcome
    field_names = [
        "stage",
        "trials",
        "time",
        "failures",
        "ended_in_failure",
        "date",
        "serial",
        "lab",
        "record_id",
        "failure_mode",
        "note",
        "excluded",
        "exclusion_reason",
    ]

    def adapt(self, record: Outcome) -> None:
        product = record.stage.product
        self.fields["stage"] = forms.ModelChoiceField(product.stages.all(), empty_label=None)
        for name in ["trials"] if product.timed else ["time", "ended_in_failure"]:
            del self.fields[name]
        self.fields["time" if product.timed else "trials"].required = True
        if product.timed:
            self.fields["time"].label = f"Test time ({product.time_unit})"
            self.initial["time"] = None if record.time is None else f"{record.time.normalize():f}"
