"""Filters and tags that every template has without loading them."""

import uuid
from datetime import datetime
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils import timezone
from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString

from reltrack import formatting
from reltrack.web.charts import Figure
from reltrack.web.static_files import plotly_style_ids, version_of
from reltrack.web.terms import MEANINGS, unexplained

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
    return f"{static(path)}?v={version_of(path)}"


@register.inclusion_tag("web/chart.html")
def chart(figure: Figure, description: str, title: str = "") -> dict[str, Any]:
    """A download is named for the page's product and `title`, or else the heading above the chart."""
    return {"figure": figure, "description": description, "title": title, "id": f"figure-{uuid.uuid4().hex}"}


@register.simple_tag(takes_context=True)
def term(context: template.Context, name: str, words: str = "", meaning: str = "") -> SafeString:
    """A word that explains itself when clicked, tapped or entered. `words` are shown in place of its name."""
    if context.get("frozen"):
        return escape(words or name)
    return format_html(
        '<button type="button" class="term" popovertarget="term-{0}">{1}</button>'
        '<span id="term-{0}" class="meaning" popover>{2}</span>',
        uuid.uuid4().hex,
        words or name,
        meaning or MEANINGS[name],
    )


@register.simple_block_tag(takes_context=True)
def explained(context: template.Context, content: SafeString) -> SafeString:
    """Follow sentences that were composed elsewhere with the terms that they use."""
    names = [] if context.get("frozen") else unexplained(content)
    terms = format_html_join(" · ", "{}", ([term(context, name)] for name in names))
    return content + format_html('<p class="fine-print terms">Explain: {}</p>', terms) if names else content
