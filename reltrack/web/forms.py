"""Form rendering and error handling that all pages share."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting


class Renderer(TemplatesSetting):
    form_template_name = "web/form.html"
    field_template_name = "web/field.html"


class DateInput(forms.DateInput):
    input_type = "date"


class FractionField(forms.FloatField):
    """A number that may also be typed as a percentage: 95% is 0.95."""

    widget = forms.TextInput

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str) and value.strip().endswith("%"):
            try:
                value = Decimal(value.strip()[:-1]) / 100
            except (InvalidOperation, ArithmeticError):
                raise ValidationError(self.error_messages["invalid"], code="invalid") from None
        return super().to_python(value)


@contextmanager
def errors_into(form: forms.BaseForm) -> Iterator[None]:
    """Show a refusal from the write path beside the form's fields, and leave the block."""
    try:
        yield
    except ValidationError as error:
        for name, messages in error.update_error_dict({}).items():
            form.add_error(name if name in form.fields else None, ValidationError(messages))
