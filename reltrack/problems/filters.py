from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from reltrack.problems.current import is_overdue
from reltrack.problems.models import UNMERGED, Comment, Problem, Progress, mode_key
from reltrack.programs.filters import IdFilter, RecordFilter, YesNoFilter


class ProblemFilter(RecordFilter):
    program = IdFilter("product__program")
    product = IdFilter()
    q = filters.CharFilter(method="search", label="Search", widget=forms.SearchInput)
    failure_mode = filters.CharFilter(method="named")
    status = filters.ChoiceFilter(choices=Progress.choices, empty_label="Any")
    owner = filters.CharFilter("owner__username", help_text="A username.")
    overdue = YesNoFilter(method="flagged")
    returned = YesNoFilter(method="flagged")
    merged = YesNoFilter(method="flagged")

    class Meta:
        model = Problem
        fields = ["finding"]

    def search(self, problems: QuerySet[Problem], name: str, text: str) -> QuerySet[Problem]:
        columns = ("failure_mode", "cause", "fix", "owner__username")
        lookups: dict[str, Any] = {f"{column}__icontains": text for column in columns}
        return problems.filter(Q(_connector=Q.OR, **lookups))

    def named(self, problems: QuerySet[Problem], name: str, text: str) -> QuerySet[Problem]:
        return problems.filter(key=mode_key(text))

    def flagged(self, problems: QuerySet[Problem], name: str, wanted: bool) -> QuerySet[Problem]:
        flag = {"overdue": is_overdue(), "returned": ~Q(returned_at=None), "merged": ~UNMERGED}[name]
        return problems.filter(flag if wanted else ~flag)


class CommentFilter(RecordFilter):
    program = IdFilter("problem__product__program")
    product = IdFilter("problem__product")
    problem = IdFilter()

    class Meta:
        model = Comment
        fields = ["author"]
