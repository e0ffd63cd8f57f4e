"""One filter set for each type of record, serving pages, the API and exports."""

import re
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters
from django_filters.fields import IsoDateTimeField

from reltrack.programs.models import Outcome, Product, Program, Stage
from reltrack.web.forms import DateInput


class IdFilter(filters.NumberFilter):
    """A plain number. It only narrows rows that are already the user's, so it reveals nothing."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"min_value": 0, "max_value": 2**63 - 1} | kwargs)


class _YesNoField(forms.Field):
    _WORDS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False, "": None}

    def to_python(self, value: Any) -> bool | None:
        try:
            return self._WORDS[(value or "").lower()]
        except KeyError:
            raise forms.ValidationError("Enter true or false.") from None


class YesNoFilter(filters.BooleanFilter):
    """The library's own filter takes a word that it does not know for "any"."""

    field_class = _YesNoField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"widget": forms.TextInput} | kwargs)


class DayFilter(filters.DateFilter):
    """Only as 2026-03-04: the month of 03/04/2026 would be a guess."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        messages = {"invalid": "Enter a date such as 2026-12-31."}
        super().__init__(*args, input_formats=["%Y-%m-%d"], error_messages=messages, **kwargs)


class _MomentField(IsoDateTimeField):
    def to_python(self, value: Any) -> Any:
        # In an address, an offset's plus sign that was not escaped arrives as a space.
        return super().to_python(value and re.sub(r"(T[\d:.]+) (\d\d:?\d\d)$", r"\1+\2", value))


class SinceFilter(filters.IsoDateTimeFilter):
    """Rows whose `field_name` is at or after a moment."""

    field_class = _MomentField

    def __init__(self, field_name: str) -> None:
        # At the calendar's very ends, the conversion to UTC would overflow.
        earliest, latest = datetime(1, 1, 3, tzinfo=UTC), datetime(9999, 12, 29, tzinfo=UTC)
        validators = [MinValueValidator(earliest), MaxValueValidator(latest)]
        super().__init__(field_name, "gte", validators=validators, help_text="An ISO 8601 date or time.")


class RecordFilter(filters.FilterSet):
    changed_since = SinceFilter("updated_at")


class ProgramFilter(RecordFilter):
    class Meta:
        model = Program
        fields = ["name"]


class ProductFilter(RecordFilter):
    program = IdFilter()
    product = IdFilter("id")

    class Meta:
        model = Product
        fields = ["name", "kind", "method"]


class StageFilter(RecordFilter):
    program = IdFilter("product__program")
    product = IdFilter()
    stage = IdFilter("id")
    closed = YesNoFilter()
    date_from = DayFilter("end_date", "gte", help_text="Stages that end on or after this date.")
    date_to = DayFilter("start_date", "lte", help_text="Stages that start on or before this date.")

    class Meta:
        model = Stage
        fields = ["name"]


class OutcomeFilter(RecordFilter):
    program = IdFilter("stage__product__program")
    product = IdFilter("stage__product")
    stage = IdFilter()
    q = filters.CharFilter(method="search", label="Search", widget=forms.SearchInput)
    failed = YesNoFilter(method="with_failures", label="Has failures")
    excluded = YesNoFilter(label="Excluded")
    date = DayFilter()
    failure_mode = filters.CharFilter(lookup_expr="iexact", label="Failure mode")
    date_from = DayFilter("date", "gte", label="From", widget=DateInput)
    date_to = DayFilter("date", "lte", label="To", widget=DateInput)

    class Meta:
        model = Outcome
        fields = ["lab", "serial", "record_id"]

    def search(self, outcomes: QuerySet[Outcome], name: str, text: str) -> QuerySet[Outcome]:
        columns = ("serial", "record_id", "lab", "failure_mode", "note")
        lookups: dict[str, Any] = {f"{column}__icontains": text for column in columns}
        return outcomes.filter(Q(_connector=Q.OR, **lookups))

    def with_failures(self, outcomes: QuerySet[Outcome], name: str, failed: bool) -> QuerySet[Outcome]:
        return outcomes.filter(failures__gt=0) if failed else outcomes.filter(failures=0)
