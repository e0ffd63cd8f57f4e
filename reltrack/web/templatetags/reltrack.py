"""Filters and tags that every template has without loading them."""

import uuid
from datetime import datetime
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils import timezone

from reltrack import __version__, formatting
from reltrack.web.charts import Figure
from reltrack.web.static_files import plotly_style_ids
from reltrack.web.terms import MEANINGS

register = template.Library()

register.filter(formatting.amount)
register.filter(formatting.percent)
register.simple_tag(plotly_style_ids)


@register.filter
def moment(when: datetime) -> str:
    return timezone.localtime(when).strftime("%Y-%m-%d %H:%M %Z")


@register.simple_tag
def asset(path: str) -> str:
    """A static file's address, which changes with each release so that browsers may cache it."""
    return f"{static(path)}?v={__version__}"


@register.inclusion_tag("web/chart.html")
def chart(figure: Figure, description: str) -> dict[str, Any]:
    return {"figure": figure, "description": description, "id": f"figure-{uuid.uuid4().hex}"}


@register.inclusion_tag("web/term.html")
def term(name: str, words: str = "", meaning: str = "") -> dict[str, str]:
    """A word that explains itself when clicked, tapped or entered. `words` are shown in place of its name."""
    return {"words": words or name, "meaning": meaning or MEANINGS[name], "id": f"term-{uuid.uuid4().hex}"}
