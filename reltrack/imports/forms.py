"""The form of a preview: its source, answers to its questions, the stages' order, and what each column holds."""

from typing import Any

from django import forms

from reltrack.imports import sources
from reltrack.imports.contents import content_of
from reltrack.imports.lifecycle import map_columns
from reltrack.imports.models import Import
from reltrack.imports.outcomes.content import DECISIONS
from reltrack.imports.wording import for_page
from reltrack.readers import Column, join_stages
from reltrack.readers.limits import MAX_NAME_LENGTH
from reltrack.readers.model import CHOICES, STAGE_ORDERS, tidy

_IGNORE = "ignore"
_MOST_COLUMNS, _MOST_STAGES = 500, 400  # Django accepts 1,000 fields in a request.
_ORDER = "stage_order"
_NAME_STAGES = ("stage", "columns", "sheet", "blank_stage")  # Options that bear on which stages a file has.


class PreviewForm(forms.Form):
    def __init__(self, upload: Import, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.upload, self.origin = upload, sources.source_of(upload)
        # What holds where the upload itself gives no answer.
        self._implied = {q["option"]: q["chosen"] for q in upload.report.get("changeable", [])}
        if self.origin:
            columns = [Column(**column) for column in upload.report.get("columns", [])]
            self._implied |= sources.remembered(self.origin, columns) | {"mode": self.origin.mode}
            self._add_source()
        self._add_questions()
        self._add_places()
        self._add_columns()

    def apply(self) -> bool:
        """Put the answers in the import's options. Returns whether the preview no longer holds."""
        options, before = self.upload.options, dict(self.upload.options)
        for option in self._options:
            if not (answer := self.cleaned_data[option]):
                options.pop(option, None)
            elif option in (*options, *self._open) or answer != self._implied.get(option):
                options[option] = answer
        self._apply_columns()
        self._apply_order(stages_may_differ=any(options.get(o) != before.get(o) for o in _NAME_STAGES))
        if self.origin:
            self._apply_source()
        if self.upload.confirmable and "mode" in options and "mode" in self._open:
            before["mode"] = options["mode"]  # The preview holds for either.
        return options != before

    def _add_source(self) -> None:
        assert self.origin
        names = dict.fromkeys([*(s.name for s in sources.in_use(self.upload.product)), self.origin.name])
        self.fields["source"] = forms.ChoiceField(
            choices=[(name, name) for name in names], initial=self.origin.name, required=False
        )
        self.fields["new_source"] = forms.CharField(
            label="Or name a new source", max_length=MAX_NAME_LENGTH, required=False
        )

    def _add_questions(self) -> None:
        upload = self.upload
        self._open = {question["option"] for question in upload.report.get("questions", [])}
        questions = upload.asked | {q["option"]: q for q in upload.report.get("changeable", [])}
        questions |= {q["option"]: q for q in upload.report.get("questions", [])}
        if _ORDER not in self._open:  # Then each stage has a field for its place.
            questions.pop(_ORDER, None)
        # What the clock read at the start is never asked, but may be what an overlap calls for.
        if "clock_start" in questions.get("overlap", {}).get("message", ""):
            questions["clock_start"] = {"message": "The clock's reading when this log begins", "choices": []}
        if "stage" in upload.options:
            questions.setdefault("stage", {"message": "The stage of records that name none", "choices": []})
        for option, answer in self._implied.items():
            if answer and option not in ("columns", _ORDER):
                questions.setdefault(option, _remembered_question(option))
        for option, question in questions.items():
            answer = None if option in self._open else upload.options.get(option, self._implied.get(option))
            self.fields[option] = _answer_field(option, question, answer)
        self._options = list(questions)
        self.questions = [self[option] for option in questions if option in self._open]
        self.readings = [self[option] for option in questions if option not in (*self._open, "mode")]
        about_source = ("source", "new_source", "mode")
        self.source_fields = [self[name] for name in about_source if name in self.fields.keys() - self._open]

    def _add_places(self) -> None:
        names = self.upload.report.get(_ORDER, [])
        self.places = []
        for number, name in enumerate(names if 1 < len(names) <= _MOST_STAGES else [], start=1):
            self.fields[f"place-{number}"] = forms.IntegerField(
                label=name, min_value=1, max_value=len(names), initial=number, required=False
            )
            self.places.append(self[f"place-{number}"])

    def _add_columns(self) -> None:
        choices = [(_IGNORE, "Not read"), *content_of(self.upload).fields.items()]
        by_header = {column["header"]: column for column in reversed(self.upload.report.get("columns", []))}
        self.columns = []
        for number, column in enumerate(
            [c for c in reversed(by_header.values()) if c["header"]][:_MOST_COLUMNS]
        ):
            name = f"column-{number}"
            self.fields[name] = forms.ChoiceField(
                choices=choices, required=False, initial=column["field"] or _IGNORE, label=column["header"]
            )
            self.columns.append((column, self[name]))

    def _apply_columns(self) -> None:
        # Where the reader asks for a column to be confirmed, leaving it as it is does that.
        doubted = {e["column"] for e in self.upload.report.get("errors", []) if '"columns"' in e["message"]}
        chosen = {
            column["header"]: self.cleaned_data[field.name]
            for column, field in self.columns
            if self.cleaned_data[field.name]
            and (field.name in self.changed_data or column["header"] in doubted)
        }
        map_columns(self.upload, chosen)

    def _apply_order(self, *, stages_may_differ: bool) -> None:
        def rank(field: forms.BoundField) -> tuple[int, int]:
            """A stage that is given another's place takes it, and the other makes way."""
            place = self.cleaned_data[field.name] or field.initial
            return place, place - field.initial

        options, ordered = self.upload.options, sorted(self.places, key=rank)
        if ordered != self.places:
            options[_ORDER] = join_stages(str(field.label) for field in ordered)
        elif (stages_may_differ or self.upload.report.get("errors")) and options.get(
            _ORDER
        ) not in STAGE_ORDERS:
            options.pop(_ORDER, None)  # The list may be what stands in the way.

    def _apply_source(self) -> None:
        assert self.origin
        upload, name = self.upload, tidy(self.cleaned_data["new_source"]) or self.cleaned_data["source"]
        if not name or name == self.origin.name:
            return
        upload.options["source"] = name
        source = sources.source_of(upload)
        # These answers were about the other source. Only renaming a new one keeps its mode.
        is_renaming = source and not source.pk and not self.origin.pk
        for option in DECISIONS.keys() - ({"mode"} if is_renaming else set()):
            upload.options.pop(option, None)
            upload.asked.pop(option, None)


def _remembered_question(option: str) -> dict[str, Any]:
    choices = (CHOICES | DECISIONS).get(option) or {}
    return {
        "message": "Its files are" if option == "mode" else f"As answered before: {option.replace('_', ' ')}",
        "choices": [{"value": value, "label": label} for value, label in choices.items()],
    }


def _answer_field(option: str, question: dict[str, Any], answer: str | None) -> forms.Field:
    common: dict[str, Any] = {"label": for_page(question["message"]), "initial": answer}
    if choices := [(choice["value"], choice["label"]) for choice in question["choices"]]:
        return forms.ChoiceField(choices=choices, widget=forms.RadioSelect, required=False, **common)
    widget = forms.TextInput({"list": "stage-names", "autocomplete": "off"} if option == "stage" else None)
    return forms.CharField(max_length=MAX_NAME_LENGTH, widget=widget, required=False, **common)


class PasteForm(forms.Form):
    pasted = forms.CharField(required=False, strip=False)
    stage = forms.CharField(required=False, max_length=MAX_NAME_LENGTH)
    source = forms.CharField(required=False, max_length=MAX_NAME_LENGTH)
