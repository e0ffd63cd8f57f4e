"""Forms only parse what was typed. The rules are applied by the write path."""

from typing import Any, ClassVar

from django import forms
from django.db import models
from django.utils.html import format_html

from reltrack.formatting import amount, stage_size
from reltrack.programs.choices import Kind, Method, Role
from reltrack.programs.method_choice import MethodField
from reltrack.programs.models import Outcome, Product, Program, Stage, Tracked
from reltrack.programs.rules import has_run_plan, is_past_plan
from reltrack.web.forms import AmountField, DateInput, FractionField, target_field

KIND_HELP = {
    Kind.PASS_FAIL: "Each trial succeeds or fails. The measure is reliability: the chance of success.",
    Kind.TIMED: "Units run for a time and failures are counted. The measure is mean time between failures (MTBF).",
}


STOPPING_HELP = {
    False: (
        "No",
        "It would have ended here whatever they were: the size was agreed, or time or units ran out.",
    ),
    True: (
        "Yes",
        "It ended because they looked good enough, or too poor. The claim is then less sure than it says.",
    ),
}


def _described(label: str, text: str) -> str:
    return format_html("<b>{}</b> <span>{}</span>", label, text)


def _form_field(field: models.Field, **kwargs: Any) -> forms.Field | None:
    if field.name in {"confidence", "requirement", "planned_value"}:
        kwargs |= {"form_class": FractionField, "one_is_all": False}
    elif field.name in {"mission_time", "planned_size"}:
        kwargs["form_class"] = AmountField
    elif isinstance(field, models.DateField):
        kwargs["widget"] = DateInput(format="%Y-%m-%d")
    elif isinstance(field, models.TextField):
        kwargs["widget"] = forms.Textarea(attrs={"rows": 3})
    elif isinstance(field, models.DecimalField):
        kwargs |= {"max_digits": None, "decimal_places": None}
    return field.formfield(**kwargs)


class RecordForm(forms.Form):
    model: ClassVar[type[Tracked]]
    field_names: ClassVar[list[str]]
    rare_fields: ClassVar[list[str]] = []  # Folded away under "More settings".
    # In place of the model's, which are written for the API.
    help_texts: ClassVar[dict[str, str]] = {}

    def __init__(self, data: Any, record: Tracked, role: Role) -> None:
        """`record` is the one being edited, or an unsaved one that has only its parent."""
        initial = forms.model_to_dict(record, self.field_names)
        super().__init__(data, initial=initial | {"version": record.version}, label_suffix="")
        self.fields = forms.fields_for_model(
            self.model, self.field_names, formfield_callback=_form_field, help_texts=self.help_texts
        )
        if record.pk:
            self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput)
        for name in self.field_names:
            if not role.includes(record.role_to_write([name])):
                del self.fields[name]
        self.adapt(record)

    def adapt(self, record: Any) -> None:
        """Fit the fields to the product at hand."""

    def rare(self) -> list[forms.BoundField]:
        return [self[name] for name in self.rare_fields if name in self.fields]

    def rare_need_showing(self) -> bool:
        return any(
            field.errors or (self.is_bound and field.name in self.changed_data) for field in self.rare()
        )

    def record_values(self) -> dict[str, Any]:
        """What was entered for the record itself."""
        return {name: value for name, value in self.cleaned_data.items() if name in self.field_names}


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
    rare_fields = ["description", "mission_time"]
    help_texts = {
        "confidence": "How sure a claim must be. 90% is usual; surer takes more testing.",
        "time_unit": "The unit of the requirement and of all test times.",
        "mission_time": "Also state the chance of getting through a mission this long without a failure.",
    }

    def adapt(self, record: Product) -> None:
        self.fields["kind"] = forms.ChoiceField(
            choices=[(kind.value, _described(kind.label, text)) for kind, text in KIND_HELP.items()],
            widget=forms.RadioSelect,
        )
        self.initial["kind"] = record.kind or Kind.PASS_FAIL
        self.fields["requirement"] = target_field(
            self["kind"].value() == Kind.TIMED,
            label="Requirement",
            required=False,
            help_text="What you must show: a reliability such as 95% or, if timed, an MTBF such as 500.",
        )
        self.fields["method"] = MethodField(
            kind=self["kind"].value(),
            requirement=self._entered("requirement"),
            confidence=self._entered("confidence"),
            time_unit=self._entered("time_unit"),
        )

    def _entered(self, name: str) -> Any:
        """What the form shows in a field, or None if that is not valid."""
        try:
            return self.fields[name].clean(self[name].value())
        except forms.ValidationError:
            return None


class StageForm(RecordForm):
    model = Stage
    use_required_attribute = False  # The question about stopping is hidden while the stage is open.
    field_names = [
        "name",
        "what_changed",
        "position",
        "start_date",
        "end_date",
        "planned_size",
        "planned_value",
        "closed",
        "stopped_on_results",
        "starts_baseline",
    ]
    rare_fields = ["position", "start_date", "end_date", "planned_value", "starts_baseline"]
    help_texts = {
        "name": "A stage is one version of the design, such as EVT or Rev B.",
        "planned_size": "How much you will test. Fix it before the results come in.",
        "starts_baseline": "Tick this after a redesign: results of earlier stages then no longer count.",
    }

    def adapt(self, record: Stage) -> None:
        if "planned_size" in self.fields:
            timed, unit = record.product.timed, record.product.time_unit
            self.fields["planned_size"].label = f"Planned test time ({unit})" if timed else "Planned trials"
            measure = "mean time between failures" if timed else "chance of success"
            self.fields["planned_value"] = target_field(
                timed,
                label=f"Planned MTBF ({unit})" if timed else "Planned reliability",
                required=False,
                help_text=f"The {measure} that you expect of this stage.",
            )
        if "stopped_on_results" in self.fields:
            self._ask_why_it_stopped(record)

    def _ask_why_it_stopped(self, stage: Stage) -> None:
        """Only where the answer matters: a size had to be fixed, and the stage has not kept to one."""
        size = stage.totals()[0] if stage.pk else 0
        overran = is_past_plan(size, stage.planned_size)
        as_planned = has_run_plan(size, stage.planned_size) and not overran
        matters = stage.product.method != Method.SEQUENTIAL and not as_planned
        if stage.stopped_on_results is None and not (size and matters):
            del self.fields["stopped_on_results"]
            return
        plan = f"of {amount(stage.planned_size)} planned" if stage.planned_size else "with no planned size"
        run = stage_size(size, stage.product.time_unit if stage.product.timed else None)
        self.fields["stopped_on_results"] = forms.TypedChoiceField(
            label="Did the results decide when testing stopped?",
            help_text=f"It has run {run}, {plan}. Your answer is kept in the history, and shown beside the status.",
            choices=[(str(answer), _described(*text)) for answer, text in STOPPING_HELP.items()],
            coerce=lambda answer: answer == "True",
            empty_value=None,
            required=bool(self.data.get("closed")) and not stage.closed and not overran,
            error_messages={"required": "Answer this to close the stage."},
            widget=forms.RadioSelect,
        )

    def record_values(self) -> dict[str, Any]:
        values = super().record_values()
        return values | {"stopped_on_results": None} if values.get("closed") is False else values


class OutcomeForm(RecordForm):
    model = Outcome
    use_required_attribute = False  # The question about a closed stage lapses if another is chosen.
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
        self._ask_if_closed(record)

    def _ask_if_closed(self, record: Outcome) -> None:
        chosen = str(self.data.get("stage", record.stage_id))
        if record.pk and chosen == str(record.stage_id):
            return
        for stage in record.stage.product.stages.filter(closed=True):
            if str(stage.pk) == chosen:
                self.fields["into_closed_stage"] = forms.BooleanField(
                    label=f"“{stage}” is closed. Add this record to it all the same",
                    help_text="A warning will say that its results changed. New testing belongs in a new stage.",
                    error_messages={"required": "Tick this, or choose an open stage."},
                )
                self.order_fields(["stage", "into_closed_stage"])
