"""One filter set for each type of record, serving pages, the API and exports."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from reltrack.programs.models import Outcome, Product, Program, Stage
from reltrack.web.forms import DateInput


class IdFilter(filters.NumberFilter):
    """A plain number. It only narrows rows that are already the user's, so it reveals nothing."""

    field_class = forms.IntegerField


class RecordFilter(filters.FilterSet):
    changed_since = filters.IsoDateTimeFilter("updated_at", "gte", help_text="An ISO 8601 date or time.")


class ProgramFilter(RecordFilter):
    class Meta:
        model = Program
        fields = ["name"]


class ProductFilter(RecordFilter):
    program = IdFilter()

    class Meta:
        model = Product
        fields = ["name", "kind"]


class StageFilter(RecordFilter):
    program = IdFilter("product__program")
    product = IdFilter()
    date_from = filters.DateFilter("end_date", "gte", help_text="Stages that end on or after this date.")
    date_to = filters.DateFilter("start_date", "lte", help_text="Stages that start on or before this date.")

    class Meta:
        model = Stage
        fields = ["name", "closed"]


class OutcomeFilter(RecordFilter):
    program = IdFilter("stage__product__program")
    product = IdFilter("stage__product")
    stage = IdFilter()
    q = filters.CharFilter(method="search", label="Search", widget=forms.SearchInput)
    failed = filters.BooleanFilter(method="with_failures", label="Has failures")
    failure_mode = filters.CharFilter(lookup_expr="iexact", label="Failure mode")
    date_from = filters.DateFilter("date", "gte", label="From", widget=DateInput)
    date_to = filters.DateFilter("date", "lte", label="To", widget=DateInput)

    class Meta:
        model = Outcome
        fields = ["excluded", "date", "lab", "serial", "record_id"]

    def search(self, outcomes: QuerySet[Outcome], name: str, text: str) -> QuerySet[Outcome]:
        columns = ("serial", "record_id", "lab", "failure_mode", "note")
        lookups: dict[str, Any] = {f"{column}__icontains": text for column in columns}
        return outcomes.filter(Q(_connector=Q.OR, **lookups))

    def with_failures(self, outcomes: QuerySet[Outcome], name: str, failed: bool) -> QuerySet[Outcome]:
        return outcomes.filter(failures__gt=0) if failed else outcomes.filter(failures=0)
