"""The tabs above a product's or a program's pages."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.urls import NoReverseMatch, reverse

from reltrack.results.analyses import ANALYSES, Analysis

register = template.Library()

_TABS = ("Overview", "Problems", "Plan", "Analysis", "Data")
_OTHER_PAGES = [
    Analysis("Failures by stage", tab="failures", under="Problems"),
    *(
        Analysis(name, tab=name.lower(), under="Data")
        for name in ("Records", "Imports", "History", "Reports")
    ),
]


@dataclass(frozen=True)
class Link:
    label: str
    address: str
    current: bool


@register.inclusion_tag("web/tabs.html", takes_context=True)
def product_tabs(context: template.Context) -> dict[str, Any]:
    """A tab opens its first page. The pages of the open tab stand in a second row."""
    pk, shown = context["product"].pk, context["tab"]
    pages: dict[str, list[Link]] = {name: [] for name in _TABS}
    pages["Overview"] = _link("Overview", "product", pk, shown == "overview")
    for page in sorted([*ANALYSES, *_OTHER_PAGES], key=lambda page: page.place):
        if page.tab:
            pages[page.under] += _link(page.label, f"product-{page.tab}", pk, shown == page.tab)
    tabs = [
        Link(name, links[0].address, any(link.current for link in links)) for name, links in pages.items()
    ]
    return {"of": "Product", "tabs": tabs, "pages": next((pages[t.label] for t in tabs if t.current), [])}


@register.inclusion_tag("web/tabs.html", takes_context=True)
def program_tabs(context: template.Context) -> dict[str, Any]:
    pk, shown = context["program"].pk, context["tab"]
    tabs = _link("Dashboard", "program", pk, shown == "dashboard")
    for name in ("systems", "reports", "history", "members"):
        tabs += _link(name.capitalize(), f"program-{name}", pk, shown == name)
    return {"of": "Program", "tabs": tabs}


def _link(label: str, route: str, pk: int, current: bool) -> list[Link]:
    try:
        return [Link(label, reverse(route, args=[pk]), current)]
    except NoReverseMatch:
        return []
