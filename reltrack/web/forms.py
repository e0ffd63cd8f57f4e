"""Form rendering and error handling that all pages share."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal, InvalidOperation
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting

from reltrack.formatting import percent
from reltrack.readers.numbers import parse_number
from reltrack.readers.problems import BadCell


class Renderer(TemplatesSetting):
    form_template_name = "web/form.html"
    field_template_name = "web/field.html"


class DateInput(forms.DateInput):
    input_type = "date"


class _ReadBack(forms.TextInput):
    """A text box that says how its content was read."""

    template_name = "web/number.html"
    field: "AmountField"

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {
            "number": self.field,
            "reading": self.field.reading(value),
        }


class AmountField(forms.FloatField):
    """A number as people type it: 1500, 1 500, 1,500.5 or 2,5. A lone point is always a decimal point."""

    widget = _ReadBack

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.widget.field = self

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str) and (text := unicodedata.normalize("NFKC", value).strip()):
            try:
                value = float(self.read(text))
            except (ArithmeticError, ValueError):
                raise ValidationError(self.error_messages["invalid"], code="invalid") from None
        return super().to_python(value)

    def read(self, text: str) -> Decimal:
        if text.endswith("%"):
            raise ValidationError("Enter an amount here, not a percentage.")
        with suppress(InvalidOperation):
            return Decimal(text)
        numbers = set()
        for mark in ("point", "comma"):
            with suppress(BadCell):
                numbers.add(parse_number(text, mark))
        if len(numbers) > 1:
            either = " or ".join(f"{number.normalize():f}" for number in sorted(numbers))
            raise ValidationError(f"Is that {either}? Type it as one of those.")
        (number,) = numbers
        return number

    def written(self, value: float) -> str:
        """Text that reads back as exactly this value."""
        return repr(value).removesuffix(".0")

    def prepare_value(self, value: Any) -> Any:
        return self.written(value) if isinstance(value, float) else value

    def reading(self, typed: Any) -> str:
        """What the text was taken to mean, unless it says just that already or cannot be read."""
        with suppress(ValidationError):
            if (value := self.to_python(typed)) is not None and self.written(value) != str(typed).strip():
                return self.written(value)
        return ""


class FractionField(AmountField):
    """A share, typed as 95, 95%, 0.95 or 0,95. Without a percent sign, a number below 1 is a fraction.

    A bare 1 is 100%. Where that is no valid value, turn `one_is_all` off, and it is asked about.
    """

    is_share = True
    default_error_messages = {"invalid": "Enter a percentage, such as 95%."}

    def __init__(self, *, one_is_all: bool = True, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.one_is_all = one_is_all

    def read(self, text: str) -> Decimal:
        number = Decimal(text.removesuffix("%").replace(",", "."))
        if number > 100:
            raise ValidationError("A percentage cannot be over 100.")
        if text.endswith("%") or number > 1:
            return number / 100
        if number == 1 and not self.one_is_all:
            raise ValidationError("Is that 1% or 100%? Type it with a percent sign.")
        return number

    def written(self, value: float) -> str:
        return percent(value)


def target_field(timed: bool, **kwargs: Any) -> AmountField:
    """A required, planned or assumed figure: an MTBF or a reliability."""
    return AmountField(**kwargs) if timed else FractionField(one_is_all=False, **kwargs)


def readings(form: forms.BaseForm) -> str:
    """Sentences to follow the news that a form was saved: " Requirement was read as 95%."."""
    return "".join(
        f" {each.label} was read as {reading}."
        for each in form
        if isinstance(each.field, AmountField) and (reading := each.field.reading(each.data))
    )


@contextmanager
def errors_into(form: forms.BaseForm) -> Iterator[None]:
    """Show a refusal from the write path beside the form's fields, and leave the block."""
    try:
        yield
    except ValidationError as error:
        for name, messages in error.update_error_dict({}).items():
            form.add_error(name if name in form.fields else None, ValidationError(messages))
