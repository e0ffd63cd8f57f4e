from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db.models import Q

from reltrack.problems.current import problems_of
from reltrack.problems.models import Problem
from reltrack.problems.projection import METHODS
from reltrack.problems.types import Fix
from reltrack.programs.forms import RecordForm
from reltrack.web.forms import FractionField


def _effectiveness(**options: Any) -> FractionField:
    return FractionField(one_is_all=True, required=False, min_value=0, **options)


class ProblemForm(RecordForm):
    model = Problem
    field_names = [
        "failure_mode",
        "status",
        "owner",
        "due",
        "cause",
        "fix",
        "effectiveness",
        "fixed_in",
        "link",
    ]
    help_texts = {"status": "It moves on by itself when you enter a fix, or the stage in which that went in."}

    def adapt(self, record: Problem) -> None:
        fields: Any = self.fields
        members = Q(pk__in=record.product.program.memberships.values("user"), is_active=True)
        fields["owner"].queryset = User.objects.filter(members | Q(pk=record.owner_id)).order_by("username")
        fields["owner"].empty_label = "Nobody"
        fields["fixed_in"].queryset, fields["fixed_in"].empty_label = record.product.stages.all(), "Not yet"
        fields["effectiveness"] = _effectiveness(help_text=fields["effectiveness"].help_text)


class MergeForm(RecordForm):
    model = Problem
    field_names = ["merged_into"]
    help_texts = {
        "merged_into": "Its failures then count there, also in later imports. The records keep the lab's "
        "spelling, so you can undo this at any time."
    }

    def adapt(self, record: Problem) -> None:
        field: Any = self.fields["merged_into"]
        others = problems_of([record.product]) | record.product.problems.filter(pk=record.merged_into_id or 0)
        field.queryset = others.exclude(pk=record.pk).order_by("key")
        field.label, field.empty_label = f"“{record}” is the same as", "No other: keep it separate"


class CommentForm(forms.Form):
    text = forms.CharField(label="Add a comment", max_length=2000, widget=forms.Textarea(attrs={"rows": 3}))


class AssignForm(forms.Form):
    failure_mode = forms.CharField(
        max_length=200,
        help_text="One that is already listed, or a new one.",
        widget=forms.TextInput(attrs={"list": "modes"}),
    )


class WhatIfForm(forms.Form):
    """For each fix on offer, whether it goes in (`fixID`) and its effectiveness (`shareID`)."""

    method = forms.ChoiceField(choices=METHODS.items(), required=False, label="Model")

    def __init__(self, data: Any, offered: list[Fix]) -> None:
        # A fix that the address does not mention stays as it is stored.
        self.offered, self.asked = offered, [fix["id"] for fix in offered if f"share{fix['id']}" in data]
        super().__init__(data, label_suffix="")
        self.fields.update({f"share{pk}": _effectiveness() for pk in self.asked})

    def tried(self) -> dict[int, float | None]:
        usual = {fix["id"]: fix["effectiveness"] for fix in self.offered}
        shares = {pk: self.cleaned_data[f"share{pk}"] for pk in self.asked}
        return {
            pk: (usual[pk] if share is None else share) if f"fix{pk}" in self.data else None
            for pk, share in shares.items()
        }
