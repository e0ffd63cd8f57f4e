"""Forms only parse what was typed. The rules are applied by the write path."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.html import format_html

from reltrack.formatting import percent
from reltrack.programs.forms import RecordForm
from reltrack.programs.models.record import LIVE
from reltrack.samples.choices import OPPOSITE, TIMES, LifeModel, Purpose, Source
from reltrack.samples.inputs import questions_of
from reltrack.samples.models import Observation, Requirement, Sample
from reltrack.samples.questions import MAX_QUESTIONS, MEASURES, Measure, Question
from reltrack.web.forms import AmountField, FractionField

_SOURCE_HELP = {
    Source.ENTERED: "Pasted, uploaded, typed or posted to the API.",
    Source.BY_SERIAL: "The records of each serial add up to its first failure. Without one, the unit is suspended.",
    Source.BY_RECORD: "Each record is the whole test of one unit that started as new.",
}
_GOALS = {
    "life": "B-life: the life that this share of units outlast is at least this time",
    "reliability": "Reliability at this time is at least this share",
    "repair_time": "Repair time: the time that covers this share of repairs is at most this time",
    "maintainability": "The repairs done in this time are at least this share",
    "mean": "Mean life is at least this time, or mean repair time at most",
}
_PARTS = ("measure", "at", "up_to")
_SPARE_ROWS = 3


class QuestionsWidget(forms.Widget):
    """A row for each question. Its value is a list of the rows as typed."""

    template_name = "samples/questions_widget.html"
    use_fieldset = True

    def __init__(self, measures: dict[str, Measure]) -> None:
        super().__init__()
        self.measures = measures

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[dict[str, str]]:
        rows = [
            {part: data.get(f"{name}-{n}-{part}", "").strip() for part in _PARTS}
            for n in range(MAX_QUESTIONS)
        ]
        return [row for row in rows if row["measure"]]

    def format_value(self, value: Any) -> Any:
        rows = [{part: self._typed(question, part) for part in _PARTS} for question in value or []]
        return [*rows, *[{}] * _SPARE_ROWS][:MAX_QUESTIONS]

    def _typed(self, question: Question, part: str) -> str:
        value = question.get(part, "")
        if isinstance(value, str):
            return value
        return (
            percent(value)
            if self.measures[question["measure"]].takes == "share"
            else repr(value).removesuffix(".0")
        )

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"measures": self.measures}


class QuestionsField(forms.Field):
    def __init__(self, measures: dict[str, Measure], **kwargs: Any) -> None:
        super().__init__(widget=QuestionsWidget(measures), required=False, **kwargs)
        self.measures = measures

    def to_python(self, value: Any) -> list[Question]:
        questions = []
        for number, row in enumerate(value, start=1):
            measure = self.measures.get(row["measure"])
            field = FractionField() if measure and measure.takes == "share" else forms.FloatField()
            try:
                numbers = {part: field.clean(row[part]) for part in _PARTS[1:] if row[part]}
            except forms.ValidationError:
                raise forms.ValidationError(
                    f"Question {number} needs a plain number, such as 1500.5."
                ) from None
            questions.append({"measure": row["measure"], **numbers})
        return questions


class SampleForm(RecordForm):
    model = Sample
    field_names = [
        "name",
        "purpose",
        "unit",
        "source",
        "stopped_by_clock",
        "finished",
        "note",
        "model",
        "shape",
        "confidence",
        "against_sample",
        "against_mean",
        "against_deviation",
        "questions",
    ]

    def adapt(self, record: Sample) -> None:
        self.fields["purpose"].label = "What it measures"
        self._offer_sources(record)
        if record.pk:
            del self.fields["purpose"]
            self.fields["model"].choices = LifeModel.choices  # type: ignore[attr-defined]
            self.fields["model"].required = self.fields["unit"].required = True
            self.fields["questions"] = QuestionsField(
                MEASURES[record.purpose],
                help_text=f"The first is charted across stages. Give values in {record.unit} and shares as 90%. "
                "With none, the usual questions are answered.",
            )
            self._usual = None if record.questions else questions_of(record)
            self.initial["questions"] = record.questions or self._usual
        else:  # Its questions depend on its purpose.
            self.fields.pop("questions", None)
            self.fields[
                "unit"
            ].help_text = "Such as cycles or MPa. Left out, a time is in the product's unit or hours."
            if "model" in self.fields:
                usual = ("", "As in the latest stage, or the usual one")
                self.fields["model"].choices = [usual, *LifeModel.choices]  # type: ignore[attr-defined]
        self._offer_other_side(record)

    def clean_questions(self) -> list[Question]:
        """Left as they are, the usual questions go on following the product's mission time."""
        return [] if self.cleaned_data["questions"] == self._usual else self.cleaned_data["questions"]

    def _offer_sources(self, record: Sample) -> None:
        if (record.stage.product.timed or record.from_records) and record.purpose == Purpose.LIFE:
            choices = [
                (s.value, format_html("<b>{}</b> <span>{}</span>", s.label, t))
                for s, t in _SOURCE_HELP.items()
            ]
            self.fields["source"] = forms.ChoiceField(
                label="Values", choices=choices, widget=forms.RadioSelect
            )
        else:
            del self.fields["source"]

    def _offer_other_side(self, record: Sample) -> None:
        if not record.pk or record.purpose not in OPPOSITE:
            for name in ("against_sample", "against_mean", "against_deviation"):
                self.fields.pop(name, None)
            return
        other = OPPOSITE[record.purpose]
        self.fields["against_sample"] = forms.ModelChoiceField(
            record.stage.samples.filter(purpose=other),
            required=False,
            empty_label="None",
            label=f"Sample of the {other}",
            help_text="For stress-strength reliability.",
        )
        self.fields["against_mean"].label = f"Or a known {other} ({record.unit})"
        self.fields["against_mean"].help_text = "A fixed value, or the mean of a normal distribution."
        self.fields["against_deviation"].label = f"Standard deviation of the known {other}"
        self.fields["against_deviation"].help_text = "Leave it empty for a fixed value."


class ObservationForm(RecordForm):
    model = Observation
    field_names = [
        "value",
        "failed",
        "last_seen_working",
        "count",
        "serial",
        "note",
        "excluded",
        "exclusion_reason",
    ]

    def adapt(self, record: Observation) -> None:
        self.fields["value"].label = f"{record.sample.get_purpose_display()} ({record.sample.unit})"
        if record.sample.purpose in TIMES:
            self.fields["last_seen_working"].label = f"Last seen working ({record.sample.unit})"
        else:
            del self.fields["last_seen_working"]


class RequirementForm(RecordForm):
    """It asks for a share and a time. The measure says which of them is required, and which is `at`."""

    model = Requirement
    field_names = ["sample", "measure", "unchanged_until"]

    def adapt(self, record: Requirement) -> None:
        samples = Sample.with_deleted.filter(LIVE | Q(pk=record.sample_id), stage__product=record.product)
        fields: dict[str, Any] = self.fields
        fields["sample"].queryset = samples.filter(purpose__in=TIMES).select_related("stage").order_by("-pk")
        fields["sample"].label_from_instance = lambda sample: f"{sample} ({sample.unit}), {sample.stage}"
        fields["sample"].empty_label = None
        fields["measure"] = forms.ChoiceField(
            label="What is required", choices=_GOALS, widget=forms.RadioSelect
        )
        fields["share"] = FractionField(
            required=False, help_text="Those that must succeed: 90% for B10 life."
        )
        fields["time"] = AmountField(help_text="In the sample's unit.")
        fields["unchanged_until"].queryset = record.product.stages.all()
        fields["unchanged_until"].empty_label = "Only its own stage"
        fields["unchanged_until"].label = "The sample stands for stages up to"
        self.order_fields(["sample", "measure", "share", "time"])
        if record.pk:
            self.initial.update(
                {mine: getattr(record, name) for name, mine in _roles(record.measure).items()}
            )
        else:
            self.initial.update({"measure": "life", "share": 0.9})

    def clean(self) -> None:
        if self.cleaned_data.get("measure") != "mean" and self.cleaned_data.get("share", 0) is None:
            self.add_error("share", "Enter a share, such as 90%.")

    def record_values(self) -> dict[str, Any]:
        roles = _roles(self.cleaned_data["measure"])
        return (
            super().record_values()
            | {"at": None}
            | {name: self.cleaned_data[mine] for name, mine in roles.items()}
        )


def _roles(measure: str) -> dict[str, str]:
    """The requirement's field -> the form's."""
    if measure in ("reliability", "maintainability"):
        return {"at": "time", "required": "share"}
    return {"required": "time"} | ({} if measure == "mean" else {"at": "share"})


class AssumptionForm(forms.Form):
    """The way on for a sample with too few failures: a shape, or none for the exponential."""

    version = forms.IntegerField()
    model = forms.ChoiceField(
        choices=[(m.value, m.label) for m in (LifeModel.EXPONENTIAL, LifeModel.WEIBULL)]
    )
    shape = forms.FloatField(required=False)
