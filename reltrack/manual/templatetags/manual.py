from django import template
from django.utils.html import format_html

from reltrack.manual.pages import address

register = template.Library()


@register.simple_tag
def manual_link(target: str, text: str) -> str:
    """{% manual_link "glossary#status" "What this means" %}. A test checks that each target exists."""
    return format_html('<a href="{}">{}</a>', address(target), text)
