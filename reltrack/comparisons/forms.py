from django import forms
from django.http import QueryDict

from reltrack.comparisons.answers import comparable_products
from reltrack.comparisons.pairs import sides_of
from reltrack.programs import access
from reltrack.programs.models import Product


def _choice(label: str, choices: list[tuple[int, str]]) -> forms.Field:
    return forms.TypedChoiceField(
        label=label,
        choices=choices,
        coerce=int,
        error_messages={"invalid_choice": "Choose one from the list."},
    )


class TwoStagesForm(forms.Form):
    def __init__(self, product: Product, query: QueryDict) -> None:
        super().__init__(query if "stage" in query or "against" in query else None)
        stages = list(product.stages.values_list("pk", "name"))
        self.offered = len(stages) > 1
        self.fields |= {"stage": _choice("Stage", stages), "against": _choice("Against", stages)}
        tested = [side["stage_id"] for side in sides_of(product)]
        if len(tested) > 1:
            self.initial = {"stage": tested[-1], "against": tested[0]}


class TwoProductsForm(forms.Form):
    prefix = "product"

    def __init__(self, user: access.Person, product: Product, query: QueryDict) -> None:
        super().__init__(query if "product-against" in query else None)
        others = comparable_products(user, product).values_list("pk", "name", "program", "program__name")
        choices = [
            (pk, name if program == product.program_id else f"{name} ({program_name})")
            for pk, name, program, program_name in others
        ]
        self.offered = bool(choices)
        self.fields["against"] = _choice("Another product", choices)
