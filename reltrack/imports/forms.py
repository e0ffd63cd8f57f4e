"""The form of a preview: answers to its questions, and what each column holds."""

import re
from typing import Any

from django import forms

from reltrack.imports.contents import content_of
from reltrack.imports.lifecycle import map_columns
from reltrack.imports.models import Import
from reltrack.readers.limits import MAX_NAME_LENGTH

_IGNORE = "ignore"
_MOST_COLUMNS = 500  # Django accepts 1,000 fields in a request.
_OPTION_HINT = re.compile(r' Answer with the option "\w+".*\.$', re.DOTALL)


class PreviewForm(forms.Form):
    def __init__(self, upload: Import, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.upload = upload
        questions = dict(upload.asked)
        # What the clock read at the start is never asked, but may be what an overlap calls for.
        if "clock_start" in questions.get("overlap", {}).get("message", ""):
            questions["clock_start"] = {"message": "The clock's reading when this log begins", "choices": []}
        if "stage" in upload.options:
            questions.setdefault("stage", {"message": "The stage of records that name none", "choices": []})
        for option, question in questions.items():
            self.fields[option] = _answer_field(option, question, upload.options.get(option))
        self.questions = [self[option] for option in questions]
        choices = [(_IGNORE, "Not read"), *content_of(upload).fields.items()]
        by_header = {column["header"]: column for column in reversed(upload.report.get("columns", []))}
        self.columns = []
        for number, column in enumerate(
            [c for c in reversed(by_header.values()) if c["header"]][:_MOST_COLUMNS]
        ):
            name = f"column-{number}"
            self.fields[name] = forms.ChoiceField(
                choices=choices, required=False, initial=column["field"] or _IGNORE, label=column["header"]
            )
            self.columns.append((column, self[name]))

    def apply(self) -> bool:
        """Put the answers in the import's options. Returns whether that changed them."""
        upload, before = self.upload, dict(self.upload.options)
        for question in self.questions:
            if answer := self.cleaned_data[question.name]:
                upload.options[question.name] = answer
            else:
                upload.options.pop(question.name, None)
        # Where the reader asks for a column to be confirmed, leaving it as it is does that.
        doubted = {e["column"] for e in upload.report.get("errors", []) if '"columns"' in e["message"]}
        chosen = {
            column["header"]: self.cleaned_data[field.name]
            for column, field in self.columns
            if self.cleaned_data[field.name]
            and (field.name in self.changed_data or column["header"] in doubted)
        }
        map_columns(upload, chosen)
        return upload.options != before


def _answer_field(option: str, question: dict[str, Any], answer: str | None) -> forms.Field:
    common: dict[str, Any] = {"label": _OPTION_HINT.sub("", question["message"]), "initial": answer}
    if choices := [(choice["value"], choice["label"]) for choice in question["choices"]]:
        return forms.ChoiceField(choices=choices, widget=forms.RadioSelect, required=False, **common)
    widget = forms.TextInput({"list": "stage-names", "autocomplete": "off"} if option == "stage" else None)
    return forms.CharField(max_length=MAX_NAME_LENGTH, widget=widget, required=False, **common)


class PasteForm(forms.Form):
    pasted = forms.CharField(required=False, strip=False)
    stage = forms.CharField(required=False, max_length=MAX_NAME_LENGTH)
