from typing import Any

from django import forms

from reltrack.programs.choices import Kind, TimeUnit
from reltrack.programs.forms import RecordForm
from reltrack.systems.models import MAX_QUANTITY, Parts, System, quantities, quantity_error
from reltrack.web.forms import target_field

KINDS = {
    Kind.PASS_FAIL: "Reliability: the chance that every part works. Parts may be pass/fail or timed",
    Kind.TIMED: "MTBF: the mean time between failures of any part. All parts are timed",
}


def _quantity(typed: str) -> int | None:
    whole = typed.isascii() and typed.isdigit() and len(typed) < 10
    return int(typed) if whole and int(typed) <= MAX_QUANTITY else None


class PartsWidget(forms.Widget):
    """A box for the quantity of each of the program's products. Its value is what was typed, by product id."""

    template_name = "systems/parts_widget.html"
    use_fieldset = True

    def __init__(self, system: System) -> None:
        super().__init__()
        self.products = system.choices().in_bulk()

    def value_from_datadict(self, data: Any, files: Any, name: str) -> dict[int, str]:
        # Not only the products shown: one that was deleted meanwhile must be refused, not dropped.
        ids = {key: key.removeprefix(f"{name}-") for key in data if key.startswith(f"{name}-")}
        return {int(pk): data[key].strip() for key, pk in ids.items() if pk.isdecimal() and len(pk) < 19}

    def format_value(self, value: dict[int, Any]) -> Any:
        rows = [(product, str(value.get(pk, ""))) for pk, product in self.products.items()]
        marked = [(product, typed, bool(typed) and _quantity(typed) is None) for product, typed in rows]
        return sorted(marked, key=lambda row: (not row[2], not row[1]))


class PartsField(forms.Field):
    def __init__(self, system: System) -> None:
        help_text = "How many of each product must work. Leave the others empty."
        super().__init__(widget=PartsWidget(system), label="Parts", help_text=help_text)
        self.error_messages["required"] = "Give at least one product a quantity."
        self.stored = quantities(system.parts)

    def to_python(self, value: Any) -> Parts:
        typed = {pk: value[pk] for pk in [*self.stored, *value] if value.get(pk)}  # In the stored order.
        if wrong := [pk for pk, text in typed.items() if _quantity(text) is None]:
            names = self.widget.products
            raise forms.ValidationError([quantity_error(names.get(pk, pk), typed[pk]) for pk in wrong])
        return [{"product": pk, "quantity": int(text)} for pk, text in typed.items() if int(text)]

    def has_changed(self, initial: Any, data: Any) -> bool:
        chosen = {pk: _quantity(text) for pk, text in data.items() if text and _quantity(text) != 0}
        return chosen != initial


class SystemForm(RecordForm):
    model = System
    field_names = [
        *["name", "description", "kind", "requirement", "confidence"],
        *["mission_time", "time_unit", "parts"],
    ]
    rare_fields = ["description"]
    help_texts = {
        "confidence": "How sure a claim must be. 90% is usual; surer takes more testing.",
        "mission_time": "Only for timed parts: how long they must run. Left empty, each has its own mission time.",
        "time_unit": "Of the MTBF or the mission time. The parts' times are converted to it.",
    }

    def adapt(self, record: System) -> None:
        self.fields["kind"] = forms.ChoiceField(label="Measure", choices=KINDS, widget=forms.RadioSelect)
        self.fields["requirement"] = target_field(
            self.data.get("kind", record.kind) == Kind.TIMED,
            label="Requirement",
            required=False,
            help_text="What the whole system must show: a reliability such as 95%, or an MTBF such as 500.",
        )
        self.fields["time_unit"].choices = [("", "as the timed parts"), *TimeUnit.choices]  # type: ignore[attr-defined]
        self.fields["parts"] = PartsField(record)
        self.initial.update(kind=record.kind or Kind.PASS_FAIL, parts=quantities(record.parts))
